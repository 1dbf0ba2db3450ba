"""Work orders as each part's failures, hours of running and repair times."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from statistics import fmean

import numpy as np

from rambayes.analytic.running import Exposure
from rambayes.language import say
from rambayes.records.parts import PartOrders, PartRecord, PartRecords, Use, hours_by_ship
from rambayes.reliability.dispersion import dispersion_notices
from rambayes.reliability.updating.repair_times import repair_times
from rambayes.results import Floats, Integers, Notice, listed, warning
from rambayes.system.description import System
from rambayes.system.design import Times

_MUCH_DOWN, _MOST_DOWN = 0.25, 0.95
"""Shares of a part's hours. The first gets a warning, and no more than the second is taken off."""
_LEAST_IDLE = 1e-9
_TOO_QUIET = 7
"""Where so many failures were to be expected, none comes one time in a thousand."""


def running_hours(use: Iterable[Use], exposure: Exposure) -> Floats:
    """Each row's hours of running, over all its copies, had none ever been down."""
    each = {"": exposure.running} | exposure.by_mission
    return np.sum([spell.hours * each[spell.mission] for spell in use], axis=0)


def totals_of(
    orders: PartOrders, system: System, *, elapsed: bool
) -> tuple[PartRecords, list[Notice]]:
    """A covered row with no order has its hours and no failure."""
    times, log = repair_times(orders, system, elapsed=elapsed), orders.log
    failures, repairs = (_by_record(orders, log.count * kept) for kept in (1, times.finished > 0))
    repair_hours, open_hours = (
        _by_record(orders, hours * (log.count > 0)) for hours in (times.finished, times.so_far)
    )
    exposure = Exposure.of(system)
    planned = running_hours(orders.use, exposure) * orders.covered
    if log.has_lengths:
        down = np.minimum(log.end, log.spans[1][log.system]) - log.start
    else:
        down = log.count * _outages(orders, system, planned, repairs, repair_hours)[orders.record]
    share_lost = _share_lost(orders, exposure, planned, down)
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
            open_hours=open_hours[i],
        )
        for i, rows in hours.items()
    )
    notices = [*times.notices, *_mostly_down(orders, system, share_lost)]
    notices += _quiet_subsystems(orders, system, running, failures[orders.record_of_row])
    notices += _unlike_ships(orders)
    found = PartRecords(records, orders.unmatched, times.scatter, times.include_waits, orders)
    return found, notices


def _by_record(orders: PartOrders, values: Floats | Integers) -> Floats:
    """The sum over each record's orders."""
    used = orders.record >= 0
    return np.bincount(orders.record[used], values[used], len(orders.record_of_row)).astype(float)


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


def _share_lost(orders: PartOrders, exposure: Exposure, planned: Floats, down: Floats) -> Floats:
    """A copy cannot fail while it is down. This is the share of each row's running that it cost.

    Each order is `down` for so many hours. A long one runs on into idle time, and so costs less
    for each of them.
    """
    of_row, axis, in_use = orders.record_of_row, orders.log.axis, exposure.share_in_use
    if axis.start is not None and axis.end is not None:
        in_use = min(1, fmean(hours_by_ship(orders.use).values()) / (axis.end - axis.start))
    used, while_needed = orders.record >= 0, np.zeros(len(down))
    use, spell = (
        _mean_of_rows(orders, of_each_row, planned)[orders.record[used]]
        for of_each_row in (exposure.use, exposure.spell)
    )
    outages = _over(down, orders.log.count)[used]
    while_needed[used] = down[used] * _share_in_use(outages, in_use * use, spell)
    in_all = _by_record(orders, down)
    needed = _over(_by_record(orders, while_needed), in_all)
    down_to_running = _over(in_all, np.bincount(of_row, planned, len(planned)))
    lost = exposure.lost(needed[of_row], down_to_running[of_row])
    return (down_to_running * _mean_of_rows(orders, lost, planned))[of_row]


def _share_in_use(outage: Floats, use: Floats, spell: Floats) -> Floats:
    """The share of an outage for which its row is needed, if spells of use have a set length.

    An outage begins in use. The chance of still being in use falls by 1 / spell an hour, until it
    is the row's share u of the calendar. With x = outage / (spell (1 - u)), its mean is

        u + (1 - u) (1 - x / 2)   up to x = 1, and   u + (1 - u) / (2 x)   beyond.

    Spells that end at random would double that last term, and so leave far too few hours to a part
    that fails in most of them.
    """
    idle = np.maximum(1 - use, _LEAST_IDLE)
    x = outage / (spell * idle)
    return use + idle * np.where(x < 1, 1 - x / 2, 1 / (2 * np.maximum(x, 1)))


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
    names, by_ship = orders.log.names, hours_by_ship(orders.use)
    if len(names) < 2:
        return []
    seen = np.bincount(orders.log.system, orders.log.count, len(names)).astype(float)
    hours = np.array([by_ship[name] for name in names])
    return dispersion_notices(names, seen, hours * seen.sum() / hours.sum())
