"""Work orders as each part's failures, hours of running and repair times."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rambayes.analytic.running import Exposure, has_waits
from rambayes.errors import InputError
from rambayes.language import plural, say
from rambayes.readers.ledger import tell, understood
from rambayes.readers.reliability.failure_orders import Failures, read_failures
from rambayes.readers.reliability.part_names import covered_rows, match_names, written_names
from rambayes.readers.reliability.usage import Hours, Usage, read_usage
from rambayes.readers.roster import Systems
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.table import Table
from rambayes.readers.timeline import Period
from rambayes.reliability.dispersion import dispersion_notices
from rambayes.reliability.updating.records import PartRecord, PartRecords, Reason, repair_scatter
from rambayes.results import Floats, Integers, listed, note, warning
from rambayes.system.description import System
from rambayes.system.design import Times

_MUCH_DOWN, _MOST_DOWN = 0.25, 0.75
"""Shares of a part's hours. The first gets a warning, and no more than the second is taken off."""
_TOO_QUIET = 7
"""Where so many failures were to be expected, none comes one time in a thousand."""
_CHANCE_REPEATS = 0.02


class Coverage(NamedTuple):
    """What the orders cover, as `read_part_records` was told."""

    hours: Hours | None
    period: Period | None
    systems: Systems | None
    covers: Sequence[str] | None


def records_of_orders(
    table: Table, system: System, coverage: Coverage, *, elapsed: bool, options: TableOptions
) -> PartRecords:
    """A covered row with no order has its hours and no failure."""
    by_ship = not isinstance(coverage.hours, int | float | None)
    failures = read_failures(table, system, coverage.period, coverage.systems, by_ship=by_ship)
    counts = np.array(table.counts("failures") if "failures" in table else [1] * len(table), float)
    times, include_waits = _repair_times(table, system, failures, elapsed=elapsed)
    table.check()
    exposure = Exposure.of(system)
    usage = read_usage(coverage.hours, system, exposure, failures.ships, coverage.period, options)
    running, covered = usage.running(exposure), covered_rows(system, coverage.covers)
    barred: dict[int, Reason] = dict.fromkeys(np.flatnonzero(running == 0).tolist(), "idle")
    barred |= dict.fromkeys(np.flatnonzero(~covered).tolist(), "not covered")
    names, name_of = written_names(table, "name")
    matches = match_names(table, system, names, name_of[failures.lines], barred)
    if not coverage.covers:
        _refuse_a_choice_of_parts(table, name_of, failures)
    record_of = matches.record_of_name[name_of[failures.lines]]
    used, size = record_of >= 0, len(system.units)

    def by_record(values: Floats) -> Floats:
        return np.bincount(record_of[used], values[used], size).astype(float)

    each = counts[failures.lines]
    timed = (times > 0) & (each > 0)
    count, repairs, repair_hours = map(by_record, (each, each * timed, times * timed))
    running = running * covered
    if failures.within is None:
        down = count * _outages(system, matches.record_of_row, running, repairs, repair_hours)
    else:
        down = by_record(failures.within)
    calendar = (failures.ships.calendar or 0) * len(usage.ships)
    in_use = min(1, usage.hours() / calendar) if calendar else exposure.share_in_use
    planned = np.bincount(matches.record_of_row, running, size)
    down_to_running = np.divide(down, planned, out=np.zeros(size), where=planned > 0)
    outage, of_row = down / np.maximum(count, 1), matches.record_of_row
    stopped = exposure.lost(outage[of_row], in_use, down_to_running[of_row])
    running = _less_down_time(table, system, matches.record_of_row, running, stopped, down)
    hours: dict[int, dict[str, float]] = defaultdict(dict)
    for row in np.flatnonzero(running).tolist():
        hours[matches.record_of_row[row]][system.units[row].name] = running[row]
    records = tuple(
        PartRecord(
            hours=rows,
            failures=int(count[i]),
            repairs=int(repairs[i]),
            repair_hours=repair_hours[i],
        )
        for i, rows in hours.items()
    )
    _warn_of_quiet_subsystems(table, system, running, count[matches.record_of_row])
    _warn_of_repeats(table, system, failures, name_of)
    _compare_ships(usage, failures, each)
    with table.building():
        understood(table.label, _summary(failures, usage))
        unmatched = matches.unmatched(table, system, failures.lines, name_of, counts)
        scatter = _scatter(record_of, times, used & timed & (each == 1))
        return PartRecords(records, unmatched, scatter, include_waits)


def _summary(failures: Failures, usage: Usage) -> str:
    return say(
        "{orders}; {ships} with {hours:,.0f} hours of use in all",
        orders=failures.summary,
        ships=plural(len(usage.ships), "ship"),
        hours=usage.hours(),
    )


def _repair_times(
    table: Table, system: System, failures: Failures, *, elapsed: bool
) -> tuple[Floats, bool]:
    """Each failure's repair time, which is 0 if it is not known, and whether they include waits."""
    if elapsed and failures.length is None:
        raise InputError(
            say(
                "--elapsed needs each order's start and end, or duration, but {label} has none.",
                label=table.label,
            )
        )
    if "repair" in table and not elapsed:
        times = np.nan_to_num(table.numbers("repair", "hours", optional=True))[failures.lines]
    elif failures.length is None:
        return np.zeros(len(failures.lines)), False
    elif elapsed or not (has_waits(system) or _only_dates(table, failures)):
        times = failures.length
    else:
        why = say("the system adds its own waits for a delay, spares or crews")
        text = say(
            "{label}: the MTTRs stay as predicted. An order's time from start to end holds any "
            "waiting, and {why}. Give a column of repair times, or add --elapsed to take that time "
            "as the repair's.",
            label=table.label,
            why=why if has_waits(system) else say("is known only in whole days"),
        )
        tell(warning("repairs-not-timed", text))
        return np.zeros(len(failures.lines)), False
    if untimed := int(np.sum(times == 0)):
        text = say(
            "{label}: {untimed:,} of the {total:,} failures have no repair time above 0, and count "
            "only as failures. If they are the long ones that are still open, the MTTRs are too "
            "low.",
            label=table.label,
            untimed=untimed,
            total=len(times),
        )
        tell(note("untimed-repairs", text))
    return times, times is failures.length


def _only_dates(table: Table, failures: Failures) -> bool:
    return failures.in_whole_days and {"start", "end"} <= table.headings.keys()


def _scatter(record_of: Integers, times: Floats, usable: NDArray[np.bool_]) -> float:
    order = np.argsort(record_of[usable], kind="stable")
    edges = np.flatnonzero(np.diff(record_of[usable][order])) + 1
    return repair_scatter(np.split(times[usable][order], edges))


def _mean_of_rows(record_of_row: Integers, values: Floats, weights: Floats) -> Floats:
    """For each record."""
    total, weight = (
        np.bincount(record_of_row, w, len(values)) for w in (values * weights, weights)
    )
    return np.divide(total, weight, out=np.zeros(len(values)), where=weight > 0)


def _outages(
    system: System, record_of_row: Integers, running: Floats, repairs: Floats, repair_hours: Floats
) -> Floats:
    """Each record's mean outage where orders have no end: its repair, and the system's delay."""
    times = Times.of(system)
    predicted = _mean_of_rows(record_of_row, times.mttr, running / times.mtbf)
    return np.divide(repair_hours, repairs, out=predicted, where=repairs > 0) + times.aldt


def _less_down_time(
    table: Table,
    system: System,
    record_of_row: Integers,
    running: Floats,
    stopped: Floats,
    down: Floats,
) -> Floats:
    """A copy cannot fail while it is down. Each such hour costs `stopped` hours of running."""
    lost = down * _mean_of_rows(record_of_row, stopped, running)
    total = np.bincount(record_of_row, running, len(running))
    share = np.divide(lost, total, out=np.zeros(len(total)), where=total > 0)[record_of_row]
    if much := [system.units[row].name for row in np.flatnonzero(share > _MUCH_DOWN)]:
        text = say(
            "{label}: by their orders, these parts were down for over a quarter of the time, which "
            "was taken off their hours: {names}. If they went on working while an order was open, "
            "their rates are too high.",
            label=table.label,
            names=listed(much),
        )
        tell(warning("mostly-down", text))
    return running * (1 - np.minimum(share, _MOST_DOWN))


def _refuse_a_choice_of_parts(table: Table, name_of: Integers, failures: Failures) -> None:
    """The parts whose orders were left out would seem never to have failed."""
    for heading, chosen in table.chosen_by.items():
        of_orders = heading.column in ("system", "state") or failures.ships.left_out
        kept, dropped = set(name_of[chosen].tolist()), set(name_of[~chosen].tolist())
        is_of_parts = heading.column == "name" or len(dropped) < np.sum(~chosen)
        if not of_orders and dropped and is_of_parts and not kept & dropped:
            raise InputError(
                say(
                    "{label}: the choice by {header!r} leaves out whole parts, which would then "
                    "seem never to have failed. Say which subsystems or rows the chosen orders "
                    "cover, with --covers.",
                    label=table.label,
                    header=heading.text,
                )
            )


def _warn_of_quiet_subsystems(table: Table, system: System, running: Floats, seen: Floats) -> None:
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
            label=table.label,
            names=listed(quiet),
        )
        tell(warning("quiet-subsystems", text))


def _warn_of_repeats(table: Table, system: System, failures: Failures, name_of: Integers) -> None:
    """An export often has a line for each task or material of one order."""
    if failures.start is None or any(unit.common_cause for unit in system.units):
        return
    keys = np.column_stack([failures.ship, name_of[failures.lines], failures.start])
    repeated = np.delete(failures.lines, np.unique(keys, axis=0, return_index=True)[1])
    if len(repeated) > _CHANCE_REPEATS * len(keys):
        text = say(
            "{label}: some rows repeat an earlier one's ship, part and start, and each was counted "
            "as a failure: {rows}. If they are lines of one order, the rates are too high.",
            label=table.label,
            rows=listed(table.row_numbers[line] for line in repeated),
        )
        tell(warning("repeated-orders", text))


def _compare_ships(usage: Usage, failures: Failures, counts: Floats) -> None:
    names = failures.ships.names
    if len(names) > 1:
        seen = np.bincount(failures.ship, counts, len(names)).astype(float)
        hours = np.array([usage.hours(name) for name in names])
        for notice in dispersion_notices(names, seen, hours * seen.sum() / hours.sum()):
            tell(notice)
