"""A log as lives: the times from each repair to the next failure."""

import numpy as np

from rambayes.records.log import CM, Log
from rambayes.records.states import is_failure
from rambayes.results import Floats


def lives(log: Log) -> tuple[Floats, Floats]:
    """The least and the most that each life lasted; the most is infinite if it was cut short.

    A system is new when its record begins, and after each repair or overhaul. A failure that comes
    before the last repair has ended is known only to be sooner than any other.
    """
    ages, failed = [], []
    for _, own, first, last in log.by_system():
        is_new = is_failure(own) & own.in_period
        if log.axis.start is None:
            is_new &= own.start > first
        renewed = first
        for i in np.flatnonzero((own.state == CM) | own.is_overhaul).tolist():
            if is_new[i] or (own.is_overhaul[i] and renewed < own.start[i] < last):
                ages.append(max(0.0, own.start[i] - renewed))
                failed.append(is_new[i])
            if own.start[i] < last or is_new[i]:
                renewed = max(renewed, own.end[i])
        if renewed < last:
            ages.append(last - renewed)
            failed.append(False)
    low = np.array(ages)
    shortest = low[low > 0].min(initial=np.inf)
    return low, np.where(failed, np.maximum(low, shortest), np.inf)
