"""How long the repairs of work orders took, and how long the open ones have taken so far.

The long repairs are the likeliest to be open when the record ends. So an open one is censored: its
hours add to its part's, but it does not count as a repair.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import special

from rambayes.analytic.running import has_waits
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.records.log import Mask
from rambayes.records.parts import PartOrders
from rambayes.results import Floats, Integers, Notice, listed, note, warning
from rambayes.system.description import System
from rambayes.system.design import Times

_EXPONENTIAL_WEIGHT = 5
"""The scatter starts at that of exponential times, as if so many repairs had shown it."""
_MOST_VARIANCE = 1e9
_WAITS_TRIED = (np.arange(100) + 0.5) / 100
_TOO_LONG = 10
"""An order that would mean so many of its part's mean repairs is open for some other reason."""


class RepairTimes(NamedTuple):
    """Each order's hours of repair, `finished` or `so_far`, which are 0 where they are not known.

    They `include_waits` if they run from the order's start.
    """

    finished: Floats
    so_far: Floats
    include_waits: bool
    scatter: float
    notices: list[Notice]


def repair_times(orders: PartOrders, system: System, *, elapsed: bool) -> RepairTimes:
    """Those of the column of repair times or, where that counts no wait twice, the lengths."""
    log, none = orders.log, np.zeros(len(orders.record))
    if elapsed and not log.has_lengths:
        raise InputError(
            say(
                "--elapsed needs each order's start and end, or duration, but {label} has none.",
                label=orders.label,
            )
        )
    if orders.repair is not None and not elapsed:
        finished, include_waits = np.nan_to_num(orders.repair), False
        so_far, notices = _open_repairs(orders, system, finished)
    elif not log.has_lengths:
        return RepairTimes(none, none, False, 1, [])
    elif elapsed or not (has_waits(system) or orders.in_whole_days):
        length, include_waits, notices = log.end - log.start, True, []
        finished, so_far = length * ~log.is_open, length * log.is_open
    else:
        why = say("the system adds its own waits for a delay, spares or crews")
        text = say(
            "{label}: the MTTRs stay as predicted. An order's time from start to end holds any "
            "waiting, and {why}. Give a column of repair times, or add --elapsed to take that time "
            "as the repair's.",
            label=orders.label,
            why=why if has_waits(system) else say("is known only in whole days"),
        )
        return RepairTimes(none, none, False, 1, [warning("repairs-not-timed", text)])
    if untimed := int(np.sum(finished + so_far == 0)):
        text = say(
            "{label}: {untimed:,} of the {total:,} failures have no repair time above 0, and count "
            "only as failures. If they are the long ones that are still open, the MTTRs are too "
            "low.",
            label=orders.label,
            untimed=untimed,
            total=len(finished),
        )
        notices.append(note("untimed-repairs", text))
    scatter = _scatter(orders.record, finished, _is_one_timed_repair(orders, finished))
    return RepairTimes(finished, so_far, include_waits, scatter, notices)


def _is_one_timed_repair(orders: PartOrders, times: Floats) -> Mask:
    return (orders.record >= 0) & (times > 0) & (orders.log.count == 1)


def waits_of(orders: PartOrders) -> Floats:
    """Each closed order's time from start to end, less its repair time, or else NaN."""
    log = orders.log
    if orders.repair is None or not log.has_lengths:
        return np.full(len(log.start), np.nan)
    known = _is_one_timed_repair(orders, orders.repair) & ~log.is_open
    return np.where(known, log.end - log.start - orders.repair, np.nan)


def _open_repairs(
    orders: PartOrders, system: System, finished: Floats
) -> tuple[Floats, list[Notice]]:
    """How much of each open order's time is to be expected to have been repair.

    Its wait w is like those of the closed orders. That it is still open after a time t makes each
    w as likely as exp(-(t - w) / mean repair), or as 1 if it would be waiting yet.
    """
    log, waits, so_far = orders.log, waits_of(orders), np.zeros(len(finished))
    is_open = log.is_open & (orders.record >= 0) & (finished == 0)
    if np.isnan(waits).all() or not is_open.any():
        return so_far, []
    mean = _mean_repairs(orders, system, finished)[orders.record[is_open]]
    tried = np.maximum(np.nanquantile(waits, _WAITS_TRIED), 0)
    hours = np.maximum((log.end - log.start)[is_open, None] - tried, 0)
    expected = np.sum(hours * special.softmax(-hours / mean[:, None], axis=1), axis=1)
    too_long = expected > _TOO_LONG * mean
    so_far[is_open] = expected * ~too_long
    if not too_long.any():
        return so_far, []
    rows = np.flatnonzero(np.isin(orders.record_of_row, orders.record[is_open][too_long]))
    text = say(
        "{label}: orders for these parts have been open far longer than the other orders' waits "
        "and repairs can explain, and were left out of the MTTRs: {names}. If the parts are really "
        "still down, Ao is lower than this update implies.",
        label=orders.label,
        names=listed(system.units[row].name for row in rows),
    )
    return so_far, [warning("long-open-orders", text)]


def _mean_repairs(orders: PartOrders, system: System, finished: Floats) -> Floats:
    """Roughly, for each record: its finished repairs, and one more that is as the list suggests."""
    timed, size = _is_one_timed_repair(orders, finished), len(system.units)
    record, times = orders.record[timed], finished[timed]
    predicted = np.zeros(size)
    np.maximum.at(predicted, orders.record_of_row, Times.of(system).mttr)
    predicted[predicted == 0] = times.mean()
    suggested = predicted * times.sum() / predicted[record].sum()
    return (np.bincount(record, times, size) + suggested) / (np.bincount(record, None, size) + 1)


def _scatter(record: Integers, times: Floats, usable: Mask) -> float:
    order = np.argsort(record[usable], kind="stable")
    edges = np.flatnonzero(np.diff(record[usable][order])) + 1
    return repair_scatter(np.split(times[usable][order], edges))


def repair_scatter(times_by_part: Iterable[Floats]) -> float:
    """The coefficient of variation that the parts' repair times share, by the method of moments.

    For n gamma times with a squared coefficient v, n sum(t^2) / sum(t)^2 - 1 has the mean
    v (n - 1) / (n + v), whatever the part's own MTTR.
    """
    from scipy import optimize

    several = [times for times in times_by_part if len(times) > 1]
    counts = np.array([len(times) for times in several])
    seen = np.array([times.var() / times.mean() ** 2 for times in several])

    def excess(variance: float) -> float:
        expected = variance * (counts - 1) / (counts + variance)
        return float(counts @ (seen - expected)) + _EXPONENTIAL_WEIGHT * (1 - variance)

    return float(np.sqrt(optimize.brentq(excess, 0, _MOST_VARIANCE)))
