"""A log as lives: the times from each renewal to the next failure."""

import numpy as np

from rambayes.records.log import CM, Log
from rambayes.records.states import is_failure, tallies
from rambayes.results import Floats


def runs_during_repairs(log: Log) -> bool:
    """Whether any failure came while its system was being repaired."""
    return any(own.outages < own.failures for own in tallies(log).values())


def lives(log: Log) -> tuple[Floats, Floats]:
    """The least and the most that each life lasted; the most is infinite if it was cut short.

    A system is new when its record begins, and when each repair or overhaul ends; or when that
    begins, if it `runs_during_repairs`. With no period, the first row only starts the clock. Of
    failures at one moment, all but the first are known only to be sooner than any other.
    """
    ages, failed, runs = [], [], runs_during_repairs(log)
    for _, own, first, last in log.by_system():
        is_new = is_failure(own)
        counts = is_new & own.in_period & ((log.axis.start is not None) | (own.start > first))
        renews = (is_new if runs else own.state == CM) | own.is_overhaul
        renewed = first
        for i in np.flatnonzero(renews & (counts | (own.start < last))).tolist():
            if counts[i] or (own.is_overhaul[i] and renewed < own.start[i]):
                ages.append(max(0.0, own.start[i] - renewed))
                failed.append(counts[i])
            renewed = max(renewed, own.start[i] if runs else own.end[i])
        if renewed < last:
            ages.append(last - renewed)
            failed.append(False)
    low = np.array(ages)
    shortest = low[low > 0].min(initial=np.inf)
    return low, np.where(failed, np.maximum(low, shortest), np.inf)
