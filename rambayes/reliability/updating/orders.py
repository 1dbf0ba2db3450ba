"""Work orders as each part's failures, hours of running and repair times."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from rambayes.analytic.running import Exposure, has_waits
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.records.parts import PartOrders, PartRecord, PartRecords, Use
from rambayes.reliability.dispersion import dispersion_notices
from rambayes.results import Floats, Integers, Notice, listed, note, warning
from rambayes.system.description import System
from rambayes.system.design import Times

_MUCH_DOWN, _MOST_DOWN = 0.25, 0.75
"""Shares of a part's hours. The first gets a warning, and no more than the second is taken off."""
_TOO_QUIET = 7
"""Where so many failures were to be expected, none comes one time in a thousand."""
_EXPONENTIAL_WEIGHT = 5
"""The scatter starts at that of exponential times, as if so many repairs had shown it."""
_MOST_VARIANCE = 1e9


def running_hours(use: Iterable[Use], exposure: Exposure) -> Floats:
    """Each row's hours of running, over all its copies, had none ever been down."""
    each = {"": exposure.running} | exposure.by_mission
    return np.sum([spell.hours * each[spell.mission] for spell in use], axis=0)


def totals_of(
    orders: PartOrders, system: System, *, elapsed: bool
) -> tuple[PartRecords, list[Notice]]:
    """A covered row with no order has its hours and no failure."""
    times, include_waits, notices = _repair_times(orders, system, elapsed=elapsed)
    timed, exposure = (times > 0) & (orders.log.count > 0), Exposure.of(system)
    failures, repairs, repair_hours = (
        _by_record(orders, values)
        for values in (orders.log.count, orders.log.count * timed, times * timed)
    )
    planned = running_hours(orders.use, exposure) * orders.covered
    if not orders.log.has_lengths:
        down = failures * _outages(orders, system, planned, repairs, repair_hours)
    else:
        log = orders.log
        down = _by_record(orders, np.minimum(log.end, log.spans[1][log.system]) - log.start)
    share_lost = _share_lost(orders, exposure, planned, down, failures)
    running = planned * (1 - np.minimum(share_lost, _MOST_DOWN))
    hours: dict[int, dict[str, float]] = defaultdict(dict)
    for row in np.flatnonzero(running).tolist():
        hours[orders.record_of_row[row]][system.units[row].name] = running[row]
    records = tuple(
        PartRecord(
            hours=rows,
            failures=int(failures[i]),
            repairs=int(repairs[i]),
            repair_hours=repair_hours[i],
        )
        for i, rows in hours.items()
    )
    notices += _mostly_down(orders, system, share_lost)
    notices += _quiet_subsystems(orders, system, running, failures[orders.record_of_row])
    notices += _unlike_ships(orders)
    scatter = _scatter(orders.record, times, (orders.record >= 0) & timed & (orders.log.count == 1))
    return PartRecords(records, orders.unmatched, scatter, include_waits, orders), notices


def _by_record(orders: PartOrders, values: Floats | Integers) -> Floats:
    """The sum over each record's orders."""
    used = orders.record >= 0
    return np.bincount(orders.record[used], values[used], len(orders.record_of_row)).astype(float)


def _repair_times(
    orders: PartOrders, system: System, *, elapsed: bool
) -> tuple[Floats, bool, list[Notice]]:
    """Each failure's repair time, which is 0 if it is not known, and whether they include waits."""
    length = orders.log.end - orders.log.start
    if elapsed and not orders.log.has_lengths:
        raise InputError(
            say(
                "--elapsed needs each order's start and end, or duration, but {label} has none.",
                label=orders.label,
            )
        )
    if orders.repair is not None and not elapsed:
        times = np.nan_to_num(orders.repair)
    elif not orders.log.has_lengths:
        return np.zeros(len(orders.log.count)), False, []
    elif elapsed or not (has_waits(system) or orders.in_whole_days):
        times = length
    else:
        why = say("the system adds its own waits for a delay, spares or crews")
        text = say(
            "{label}: the MTTRs stay as predicted. An order's time from start to end holds any "
            "waiting, and {why}. Give a column of repair times, or add --elapsed to take that time "
            "as the repair's.",
            label=orders.label,
            why=why if has_waits(system) else say("is known only in whole days"),
        )
        return np.zeros(len(orders.log.count)), False, [warning("repairs-not-timed", text)]
    text = say(
        "{label}: {untimed:,} of the {total:,} failures have no repair time above 0, and count "
        "only as failures. If they are the long ones that are still open, the MTTRs are too "
        "low.",
        label=orders.label,
        untimed=int(np.sum(times == 0)),
        total=len(times),
    )
    return times, times is length, [] if times.all() else [note("untimed-repairs", text)]


def _scatter(record: Integers, times: Floats, usable: NDArray[np.bool_]) -> float:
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


def _over(totals: Floats | Integers, sizes: Floats | Integers) -> Floats:
    """0 where there is nothing to divide by."""
    return np.divide(totals, sizes, out=np.zeros(len(sizes)), where=sizes > 0)


def _mean_of_rows(orders: PartOrders, values: Floats, weights: Floats) -> Floats:
    """For each record."""
    of_row, size = orders.record_of_row, len(values)
    return _over(np.bincount(of_row, values * weights, size), np.bincount(of_row, weights, size))


def _outages(
    orders: PartOrders, system: System, running: Floats, repairs: Floats, repair_hours: Floats
) -> Floats:
    """Each record's mean outage where orders have no end: its repair, and the system's delay."""
    times = Times.of(system)
    predicted = _mean_of_rows(orders, times.mttr, running / times.mtbf)
    return np.divide(repair_hours, repairs, out=predicted, where=repairs > 0) + times.aldt


def _share_lost(
    orders: PartOrders, exposure: Exposure, planned: Floats, down: Floats, failures: Floats
) -> Floats:
    """A copy cannot fail while it is down. This is the share of each row's running that it cost."""
    of_row, in_use = orders.record_of_row, exposure.share_in_use
    axis = orders.log.axis
    if axis.start is not None and axis.end is not None:
        calendar = (axis.end - axis.start) * len({spell.ship for spell in orders.use})
        in_use = min(1, sum(spell.hours for spell in orders.use) / calendar)
    down_to_running = _over(down, np.bincount(of_row, planned, len(planned)))
    lost = exposure.lost(_over(down, failures)[of_row], in_use, down_to_running[of_row])
    return (down_to_running * _mean_of_rows(orders, lost, planned))[of_row]


def _mostly_down(orders: PartOrders, system: System, share_lost: Floats) -> Iterator[Notice]:
    if much := [system.units[row].name for row in np.flatnonzero(share_lost > _MUCH_DOWN)]:
        text = say(
            "{label}: by their orders, these parts were down for over a quarter of the time, which "
            "was taken off their hours: {names}. If they went on working while an order was open, "
            "their rates are too high.",
            label=orders.label,
            names=listed(much),
        )
        yield warning("mostly-down", text)


def _quiet_subsystems(
    orders: PartOrders, system: System, running: Floats, seen: Floats
) -> Iterator[Notice]:
    """`seen` has the failures of each row's record."""
    names, place = np.unique([unit.top_subsystem for unit in system.units], return_inverse=True)
    predicted = np.bincount(place, running / Times.of(system).mtbf)
    failures = np.bincount(place, seen)
    ratio = min(1, failures.sum() / predicted[failures > 0].sum()) if failures.any() else 0
    if quiet := names[(failures == 0) & (ratio * predicted > _TOO_QUIET)].tolist():
        text = say(
            "{label}: there is no failure at all in {names}, where many were predicted. They count "
            "as free of failures. If the orders do not cover them, name what they do with "
            "--covers.",
            label=orders.label,
            names=listed(quiet),
        )
        yield warning("quiet-subsystems", text)


def _unlike_ships(orders: PartOrders) -> list[Notice]:
    names = orders.log.names
    if len(names) < 2:
        return []
    seen = np.bincount(orders.log.system, orders.log.count, len(names)).astype(float)
    hours = np.array([sum(s.hours for s in orders.use if s.ship == name) for name in names])
    return dispersion_notices(names, seen, hours * seen.sum() / hours.sum())
