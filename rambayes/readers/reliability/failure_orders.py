"""The corrective orders of a period, out of work orders as they are kept."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rambayes.errors import InputError
from rambayes.language import plural, say
from rambayes.readers.ledger import tell
from rambayes.readers.orders import read_orders
from rambayes.readers.reliability.part_names import folded, written_names
from rambayes.readers.reliability.usage import Ships
from rambayes.readers.roster import ONE_SYSTEM, Systems, read_roster
from rambayes.readers.tables import vocabulary
from rambayes.readers.tables.grid import text_of
from rambayes.readers.tables.table import Table
from rambayes.readers.timeline import Period
from rambayes.results import Floats, Integers, listed, warning
from rambayes.system.description import System
from rambayes.targets.field import STATES

_CORRECTIVE = list(STATES).index("CM")
_REPEATS_TO_JUDGE = 10


@dataclass(frozen=True, eq=False)
class Failures:
    """The `lines` of the table that are failures in the period, and for each its `ship`.

    `start` and `length` are in hours, and None if the table does not give them. `within` is the
    part of each length that lies in the period. Times that are `in_whole_days` have no time of day.
    """

    lines: Integers
    ship: Integers
    ships: Ships
    summary: str
    start: Floats | None = None
    length: Floats | None = None
    within: Floats | None = None
    in_whole_days: bool = False


def read_failures(
    table: Table, system: System, period: Period | None, systems: Systems | None, *, by_ship: bool
) -> Failures:
    """An order belongs to the period in which it began. `by_ship` says that hours are given so."""
    written = _unify_ships(table, system, systems)
    if "end" in table and not {"start", "duration"} & table.headings.keys():
        table.headings["start"] = table.headings.pop("end")
    roster = systems if written else None

    def ships(names: tuple[str, ...], calendar: float | None) -> Ships:
        count = len(names) if written else _count_of_ships(table, system, systems, by_ship=by_ship)
        return Ships(names, [name for name in written if name not in names], count, calendar)

    if not {"start", "end"} & table.headings.keys():
        if any(end is not None for end in period or ()):
            raise InputError(
                say("{label} has no dates, so --from and --to cannot apply.", label=table.label)
            )
        words = table.choices("state", vocabulary.STATES, "" if "state" in table else "CM")
        names, ship = read_roster(table, np.zeros(len(table), bool), roster)
        length = table.numbers("duration", "hours", optional=True) if "duration" in table else None
        table.check()
        counted = table.chosen & (ship >= 0)
        lines = np.flatnonzero(counted & (np.array(words) == "CM"))
        own = None if length is None else np.nan_to_num(length[lines])
        summary = _summary(table, len(lines), int(counted.sum()))
        return Failures(lines, ship[lines], ships(names, None), summary, length=own, within=own)

    found = read_orders(table, period, roster)
    timeline, (first, last) = found.timeline, (end[found.system] for end in found.spans)
    inside = (found.start >= first) & ((found.start < last) | (timeline.end is None))
    kept = inside & (found.state == _CORRECTIVE)
    start, end = found.start[kept], found.end[kept]
    has_lengths = len({"start", "end", "duration"} & table.headings.keys()) > 1
    begins, ends = found.spans[0].min(), found.spans[1].max()
    summary = _summary(table, len(start), int(inside.sum())) + say(
        ", from {first} to {last}", first=timeline.shown(begins), last=timeline.shown(ends)
    )
    return Failures(
        found.rows[kept],
        found.system[kept],
        ships(found.names, ends - begins if timeline.is_bounded else None),
        summary,
        start=start,
        length=end - start if has_lengths else None,
        within=np.minimum(end, last[kept]) - start if has_lengths else None,
        in_whole_days=timeline.is_midnight(start),
    )


def _summary(table: Table, failures: int, orders: int) -> str:
    counted = plural(orders, "order")
    if "state" in table:
        return say("{failures:,} corrective of {orders}", failures=failures, orders=counted)
    if "failures" in table:
        return say("{rows} that count failures", rows=plural(orders, "row"))
    return say("{orders}, each taken as a failure", orders=counted)


def _count_of_ships(table: Table, system: System, systems: Systems | None, *, by_ship: bool) -> int:
    """Of orders that do not name them."""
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
                'each of which would add its hours. Add --columns "{header}=ignore" or, if they '
                'are ships, "{header}=system".',
                label=table.label,
                header=table.headings["system"].text,
                names=listed(ships, 3),
            )
        )
