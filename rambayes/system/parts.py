"""What follows from a parts list: its tree of rows, their copies, and the parts that they share."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from rambayes.errors import InputError, suggestion
from rambayes.language import say
from rambayes.results import Integers
from rambayes.system.description import WHOLE_SYSTEM, Row, System, Unit

PART_FACTS: tuple[str, ...] = ("spares", "depot_spares", "turnaround", "price", "weight", "volume")
PART_FACTS += ("local_share", "local_turnaround", "condemned", "lead_time")
"""The columns that describe a part. They may stand in any of its rows, and are never added up."""
_facts_of: Callable[[Unit], Sequence[Any]] = attrgetter(*PART_FACTS)


class Part(NamedTuple):
    """An item of supply. `rows` are those of `System.units` that use it.

    It is `in_demand` if some failure needs a spare of it. A stock of None has no limit.
    """

    name: str
    rows: tuple[int, ...]
    in_demand: bool
    spares: int | None
    depot_spares: int | None
    turnaround: float | None
    price: float | None
    weight: float | None
    volume: float | None
    local_share: float | None
    local_turnaround: float | None
    condemned: float | None
    lead_time: float | None

    @property
    def bought_again(self) -> float:
        """The share of the removed items that are scrapped."""
        return (1 - (self.local_share or 0)) * (self.condemned or 0)

    def total_stock(self, ships: int) -> int | None:
        """The spares on all the ships and at the depot, as far as those have a limit."""
        if self.spares is None and self.depot_spares is None:
            return None
        return ships * (self.spares or 0) + (self.depot_spares or 0)


def parts_of(system: System) -> dict[str, Part]:
    """The parts by name, in the order of their first rows."""
    parts: dict[str, Part] = {}
    rows: dict[str, list[int]] = defaultdict(list)
    for index, unit in enumerate(system.units):
        rows[unit.part_name].append(index)
    for name, indices in rows.items():
        units = [system.units[index] for index in indices]
        facts = _facts_of(units[0])
        for unit in units[1:]:
            facts = [
                own if given is None else given
                for own, given in zip(facts, _facts_of(unit), strict=True)
            ]
        in_demand = any(unit.discard_share > 0 for unit in units)
        parts[name] = Part(name, tuple(indices), in_demand, *facts)
    return parts


def labels_of(part: Part, system: System) -> dict[str, str]:
    """A part's identifying columns. Where its rows differ, each of their values is listed."""
    cells: dict[str, list[str]] = defaultdict(list)
    for row in part.rows:
        for header, cell in system.units[row].labels:
            cells[header].append(cell)
    return {header: ", ".join(dict.fromkeys(found)) for header, found in cells.items()}


def needed(row: Row) -> int:
    """How many of a row's copies must work."""
    return row.quantity if row.need is None else row.need


def rows_of(system: System) -> dict[str, Row]:
    """The units and the assemblies, by name."""
    rows: tuple[Row, ...] = (*system.units, *system.assemblies)
    return {row.name: row for row in rows}


def children_of(system: System) -> dict[str, list[Row]]:
    """The rows that belong to each assembly."""
    children: dict[str, list[Row]] = {assembly.name: [] for assembly in system.assemblies}
    for row in rows_of(system).values():
        if row.parent in children:
            children[row.parent].append(row)
    return children


def ancestors(row: Row, rows: Mapping[str, Row]) -> list[Row]:
    """The assemblies that hold a row, from its parent outward."""
    found = []
    while row.parent:
        row = rows[row.parent]
        found.append(row)
    return found


def copies_on_board(row: Row, rows: Mapping[str, Row]) -> int:
    """A row's quantity times those of the assemblies that hold it."""
    return row.quantity * math.prod(assembly.quantity for assembly in ancestors(row, rows))


def copies(system: System) -> Integers:
    """The copies of each of `System.units` on one ship."""
    rows = rows_of(system)
    return np.array([copies_on_board(unit, rows) for unit in system.units], np.int64)


def functions_of(system: System) -> dict[str, tuple[str, ...]]:
    """The system's functions or, if it lists none, one that needs all its top rows and groups."""
    if system.functions:
        return system.functions
    held = {member for group in system.groups.values() for member in group.of}
    top_rows = [row.name for row in rows_of(system).values() if not row.parent]
    return {WHOLE_SYSTEM: tuple(name for name in (*top_rows, *system.groups) if name not in held)}


def functions_for(system: System, mission: str) -> set[str]:
    """All that the missions of one name need, in the scenario in force or else in any other."""
    elsewhere = [m for scenario in system.scenarios.values() for m in scenario.missions or ()]
    known = [*system.in_force().missions], [*system.missions, *elsewhere]
    for missions in known:
        if named := [m for m in missions if m.name == mission]:
            return {function for m in named for function in system.needs(m)}
    if mission in system.mission_functions:
        return set(system.mission_functions[mission])
    if not (names := [*dict.fromkeys(m.name for m in known[1]), *system.mission_functions]):
        text = say("There is no mission {name!r}: the system has no [[missions]].", name=mission)
        raise InputError(text)
    hint = suggestion(mission, names)
    raise InputError(say("There is no mission {name!r}. {hint}", name=mission, hint=hint))
