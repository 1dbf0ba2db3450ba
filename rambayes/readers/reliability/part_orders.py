"""Work orders as the failures of the parts on a list."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rambayes.analytic.running import Exposure
from rambayes.errors import InputError
from rambayes.language import plural, say
from rambayes.readers.events import check_spans, read_events, summary
from rambayes.readers.ledger import tell, understood
from rambayes.readers.reliability.part_names import covered_rows, folded, match_names, written_names
from rambayes.readers.reliability.usage import Hours, Ships, read_usage
from rambayes.readers.roster import ONE_SYSTEM, Systems
from rambayes.readers.tables.grid import text_of
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.table import Table
from rambayes.readers.timeline import Moment, Period, moment_on
from rambayes.records.log import ALDT, CM, Log
from rambayes.records.parts import PartOrders, Reason, hours_by_ship
from rambayes.records.states import is_failure
from rambayes.reliability.updating.orders import running_hours
from rambayes.results import Floats, Integers, listed, warning
from rambayes.system.description import System
from rambayes.system.parts import copies

_CHANCE_REPEATS = 0.02
_REPEATS_TO_JUDGE = 10


class Coverage(NamedTuple):
    """What the orders cover, as `read_part_records` was told."""

    hours: Hours | None
    period: Period | None
    systems: Systems | None
    covers: Sequence[str] | None
    since: Moment | None


def read_part_orders(
    table: Table, system: System, coverage: Coverage, options: TableOptions
) -> PartOrders:
    """The corrective orders of the period, each with the record that its part belongs to."""
    ships = _ships(table, system, coverage)
    orders = ships.log.where(ships.log.in_period)
    names, name_of = written_names(table, "name")
    repair = table.numbers("repair", "hours", optional=True)
    failures = _failures(orders, name_of, repair)
    table.check()
    use = read_usage(coverage.hours, system, ships, coverage.period, options)
    running, covered = (
        running_hours(use, Exposure.of(system)),
        covered_rows(system, coverage.covers),
    )
    barred: dict[int, Reason] = dict.fromkeys(np.flatnonzero(running == 0).tolist(), "idle")
    barred |= dict.fromkeys(np.flatnonzero(~covered).tolist(), "not covered")
    matches = match_names(table, system, names, name_of[failures.rows], barred)
    if not coverage.covers:
        _refuse_a_choice_of_parts(table, name_of, ships)
    with table.building():
        hours = hours_by_ship(use)
        text = say(
            "{orders}; {ships} with {hours:,.0f} hours of use in all",
            orders=summary(table, orders),
            ships=plural(len(hours), "ship"),
            hours=sum(hours.values()),
        )
        understood(table.label, text)
        counts = np.bincount(failures.rows, failures.count, len(table)).astype(float)
        has_both_ends = "start" in table and "end" in table
        found = PartOrders(
            label=table.label,
            log=failures,
            record=matches.record_of_name[name_of[failures.rows]],
            repair=repair[failures.rows] if "repair" in table else None,
            record_of_row=matches.record_of_row,
            covered=covered,
            unmatched=matches.unmatched(table, system, failures.rows, name_of, counts),
            use=use,
            in_whole_days=has_both_ends and failures.axis.is_midnight(failures.start),
            since=_since(table, failures, coverage.since),
        )
    if failures.has_moments:
        _warn_of_repeats(table, system, found, name_of[failures.rows])
    return found


def _failures(orders: Log, name_of: Integers, repair: Floats) -> Log:
    """A part's repair that goes on after a delay is one order. Its `repair` times are added up."""
    kept, end, is_open = orders.state == CM, orders.end.copy(), orders.is_open.copy()
    for _, own, _, _ in orders.by_system() if ALDT in orders.state else ():
        begun: dict[int, int] = {}
        is_repair = own.state == CM
        for row, is_new in zip(own.rows[is_repair], is_failure(own)[is_repair], strict=True):
            i = int(np.searchsorted(orders.rows, row))
            if is_new:
                begun.clear()
            if (first := begun.setdefault(name_of[row], i)) != i:
                kept[i], end[first], is_open[first] = False, end[i], is_open[i]
                repair[orders.rows[first]] += repair[row]
    return replace(orders, end=end, is_open=is_open).where(kept)


def _since(table: Table, log: Log, since: Moment | None) -> float | None:
    if since is not None and not log.has_moments:
        raise InputError(say("{label} has no dates, so --since cannot apply.", label=table.label))
    return moment_on(log.axis, "--since", since)


def _ships(table: Table, system: System, coverage: Coverage) -> Ships:
    written = _unify_ships(table, system, coverage.systems)
    counts = np.array(table.counts("failures")) if "failures" in table else None
    log = read_events(table, coverage.period, coverage.systems if written else None, counts)
    if log.has_moments:
        check_spans(table, log)
    total = len(log.names) if written else _count_of_ships(table, system, coverage)
    return Ships(log, not set(written) <= set(log.names), total)


def _count_of_ships(table: Table, system: System, coverage: Coverage) -> int:
    """Of orders that do not name them."""
    systems, by_ship = coverage.systems, not isinstance(coverage.hours, int | float | None)
    if systems is not None:
        return systems if isinstance(systems, int) else len(systems)
    if system.fleet.ships > 1 and not by_ship:
        raise InputError(
            say(
                "{label} names no ship, and the system is a fleet of {ships}. Say how many ships "
                "the orders are from, as in --systems {ships}.",
                label=table.label,
                ships=system.fleet.ships,
            )
        )
    return 1


def _unify_ships(table: Table, system: System, systems: Systems | None) -> list[str]:
    """Give each ship one spelling, since every ship adds its hours; and list them."""
    if "system" not in table:
        return []
    stated = () if systems is None or isinstance(systems, int) else map(text_of, systems)
    spelling = {folded(name): name for name in stated}
    texts, text_of_line = written_names(table, "system")
    names = [spelling.setdefault(folded(text), text) for text in texts]
    position = table.headings["system"].position
    for row, text in zip(table.rows, text_of_line.tolist(), strict=True):
        row[position] = names[text]
    ships = list(dict.fromkeys(filter(None, names)))
    if systems is None:
        _warn_of_bare_names(table, ships)
    if not table.headings["system"].mapped:
        _check_that_they_are_ships(table, system, ships)
    return ships or [ONE_SYSTEM]


def _warn_of_bare_names(table: Table, ships: list[str]) -> None:
    """A footnote under the table would pass for one more ship."""
    lines = zip(table.cells("system"), table.cells("name"), strict=True)
    with_parts = {ship for ship, part in lines if part != ""}
    if with_parts and (bare := [ship for ship in ships if ship not in with_parts]):
        text = say(
            "{label}: {names} under {header!r} has no row that names a part, but was counted as a "
            "ship. If it is none, delete its row.",
            label=table.label,
            names=listed(map(repr, bare)),
            header=table.headings["system"].text,
        )
        tell(warning("ships-without-orders", text))


def _check_that_they_are_ships(table: Table, system: System, ships: list[str]) -> None:
    """A column of subsystems or of serial numbers would multiply the hours many times."""
    on_list = {folded(name) for unit in system.units for name in (unit.name, unit.top_subsystem)}
    pairs = set(zip(table.cells("system"), table.cells("name"), strict=True))
    parts = {part for _, part in pairs}
    each_part_has_one = len(pairs) == len(parts) <= len(table) - _REPEATS_TO_JUDGE
    each_has_one_part = len(pairs) == len(ships) >= _REPEATS_TO_JUDGE and len(parts) > 1
    are_on_list = all(folded(ship) in on_list for ship in ships)
    if len(ships) > 1 and (are_on_list or each_part_has_one or each_has_one_part):
        raise InputError(
            say(
                "{label}: {header!r} ({names}) seems to describe the parts, and not to name ships, "
                "each of which would add its hours. If they are ships, add --columns "
                '"{header}=system"; if not, --columns "{header}=ignore".',
                label=table.label,
                header=table.headings["system"].text,
                names=listed(ships, 3),
            )
        )


def _refuse_a_choice_of_parts(table: Table, name_of: Integers, ships: Ships) -> None:
    """The parts whose orders were left out would seem never to have failed."""
    for heading, chosen in table.chosen_by.items():
        of_orders = heading.column in ("system", "state") or ships.some_left_out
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


def _warn_of_repeats(table: Table, system: System, orders: PartOrders, part: Integers) -> None:
    """An export often has a line for each task or material of one order."""
    log = orders.log
    keys = np.column_stack([log.system, part, log.start])
    is_repeat = np.ones(len(keys), bool)
    is_repeat[np.unique(keys, axis=0, return_index=True)[1]] = False
    share, at_once = (values[orders.record] for values in _common_causes(system, orders))
    is_struck = share > 0
    expected, deviation = share.sum(), np.sqrt(share @ at_once)
    if np.sum(is_repeat & is_struck) <= expected + 3 * deviation + at_once.max(initial=0):
        is_repeat &= ~is_struck
    if is_repeat.sum() > _CHANCE_REPEATS * len(keys):
        text = say(
            "{label}: some rows repeat an earlier one's ship, part and start, and each was counted "
            "as a failure: {rows}. If they are lines of one order, the rates are too high.",
            label=table.label,
            rows=listed(table.row_numbers[line] for line in log.rows[is_repeat]),
        )
        tell(warning("repeated-orders", text))


def _common_causes(system: System, orders: PartOrders) -> tuple[Floats, Floats]:
    """The share of each record's orders that a common cause makes repeats, and how many at once.

    With n copies, of which k run, shocks at the rate b fail all n, and single failures come at
    k (1 - b). The last place is for orders with no record.
    """
    share, at_once = np.zeros((2, len(system.units) + 1))
    for unit, n, record in zip(system.units, copies(system), orders.record_of_row, strict=True):
        if b := unit.common_cause:
            k = (unit.need or n) if unit.standby else n
            share[record] = max(share[record], b * (n - 1) / (b * n + k * (1 - b)))
            at_once[record] = max(at_once[record], n - 1)
    return share, at_once
