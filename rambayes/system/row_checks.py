"""Finds what is wrong with the rows of a parts list, each error with its row and its column."""

import graphlib
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from rambayes import limits
from rambayes.errors import suggestion
from rambayes.language import say
from rambayes.system.description import Assembly, Row, System, Unit
from rambayes.system.parts import PART_FACTS, children_of, needed, rows_of

LONGEST_MTBF = 1e15
SHAPES = {"weibull": (0.1, 100), "lognormal": (0.01, 5)}

COST = (0, 1e18)
_RANGES: dict[str, tuple[float, float]] = {
    "mttr": (0, 1e12),
    "repair_effect": (0, 1),
    "discard_share": (0, 1),
    "spares": (0, 1e12),
    "development_cost": COST,
    "investment_cost": COST,
    "repair_cost": COST,
    "mtbf_gain": (0, 100),
    "max_mtbf_gain": (0, 100),
    "mttr_cut": (0, 1),
    "max_mttr_cut": (0, 1),
    "common_cause": (0, 1),
    "depot_spares": (0, 1e12),
    "turnaround": (0, limits.HOURS),
    "price": COST,
    "weight": (0, 1e18),
    "volume": (0, 1e18),
    "local_share": (0, 1),
    "local_turnaround": (0, limits.HOURS),
    "condemned": (0, 1),
    "lead_time": (0, limits.HOURS),
    "dormancy": (0, 1),
}


class BadCell(NamedTuple):
    """A sentence on one cell of a row."""

    row: Row
    column: str
    text: str

    @property
    def sentence(self) -> str:
        """The text, after the name of its row."""
        return say("unit {name}: {text}", name=self.row.name, text=self.text)


def row_errors(system: System) -> Iterator[BadCell]:
    """The errors of each row, of the rows that share a part, and of the rival makes."""
    for unit in (*system.units, *system.rivals):
        for column, text in (*_unit_errors(unit), *_copy_errors(unit)):
            yield BadCell(unit, column, text)
    for assembly in system.assemblies:
        for column, text in (*range_errors(assembly, {"price": COST}), *_copy_errors(assembly)):
            yield BadCell(assembly, column, text)
    yield from _part_errors(system)
    yield from _rival_errors(system)


def range_errors(
    record: object, ranges: Mapping[str, tuple[float, float]]
) -> Iterator[tuple[str, str]]:
    """Each field that is given and lies outside its range, with a sentence."""
    for key, (low, high) in ranges.items():
        if (value := getattr(record, key)) is not None and not low <= value <= high:
            text = say(
                "{key} must be from {low:g} to {high:g}, but is {value:g}.",
                key=key,
                low=low,
                high=high,
                value=value,
            )
            if (low, high) == (0, 1) and 1 < value <= 100:
                text += say(" For {value:g}%, write {share:g}.", value=value, share=value / 100)
            yield key, text


def out_of_range(
    place: str, record: object, ranges: Mapping[str, tuple[float, float]]
) -> list[str]:
    """The same sentences, each after the place of the record in its file."""
    return [place + text for _, text in range_errors(record, ranges)]


def _unit_errors(unit: Unit) -> Iterator[tuple[str, str]]:
    if not 0 < unit.mtbf <= LONGEST_MTBF:
        yield "mtbf", say("mtbf must be above 0 and at most 1e15, but is {mtbf:g}.", mtbf=unit.mtbf)
    for time in ("life", "repair"):
        yield from _shape_errors(unit, time)
    yield from range_errors(unit, _RANGES)
    if not 0 < unit.duty <= 1:
        yield "duty", say("duty must be above 0 and at most 1, but is {duty:g}.", duty=unit.duty)
    if unit.life == "fixed" and unit.repair_effect == 0 and unit.discard_share == 0:
        text = say("a fixed life with repair_effect 0 would fail again at once, forever.")
        yield "repair_effect", text
    if unit.common_cause and unit.life != "exponential":
        text = say(
            "common_cause needs an exponential life, but the life is {life}.", life=unit.life
        )
        yield "common_cause", text
    if unit.test_every is not None and not 0 < unit.test_every <= limits.HOURS:
        text = say(
            "test_every must be above 0 and at most 1e8 hours, but is {hours:g}.",
            hours=unit.test_every,
        )
        yield "test_every", text
    if unit.hidden and unit.test_every is None:
        text = say(
            "a hidden failure is found only by a test, so it would never be repaired. Give "
            "test_every, the hours between tests."
        )
        yield "hidden", text


def _shape_errors(unit: Unit, time: str) -> Iterator[tuple[str, str]]:
    kind, key = getattr(unit, time), f"{time}_shape"
    if kind in SHAPES and getattr(unit, key) is None:
        yield key, say("a {kind} {time} needs a {key}.", kind=kind, time=time, key=key)
    elif kind in SHAPES:
        yield from range_errors(unit, {key: SHAPES[kind]})
    elif getattr(unit, key) is not None:
        text = say(
            "{key} has no meaning when {time} is {kind}. Set {time}, or empty {key}.",
            key=key,
            time=time,
            kind=kind,
        )
        yield key, text


def _copy_errors(row: Row) -> Iterator[tuple[str, str]]:
    yield from range_errors(row, {"quantity": (1, limits.UNITS)})
    if not 0 <= needed(row) <= max(row.quantity, 0) and row.need is not None:
        text = say(
            "need must be from 0 to the quantity, {quantity}, but is {need}.",
            quantity=row.quantity,
            need=row.need,
        )
        yield "need", text
    if row.standby and row.need == 0:
        yield "standby", say("with a need of 0, copies on standby would never run.")
    yield from range_errors(row, {"max_quantity": (row.quantity, limits.UNITS)})


def _part_errors(system: System) -> Iterator[BadCell]:
    """The makes of one row are never fitted together, so they may differ."""
    first: dict[tuple[str, str], Unit] = {}
    for unit in (*system.units, *system.rivals):
        for key in PART_FACTS:
            if (value := getattr(unit, key)) is None:
                continue
            other = first.setdefault((unit.part_name, key), unit)
            if other.name != unit.name and getattr(other, key) != value:
                text = say(
                    "the part {part!r} has {key} {value:g} here, but {earlier:g} for {other}. A "
                    "part has one {key}: give it once, or the same in each of its rows.",
                    part=unit.part_name,
                    key=key,
                    value=value,
                    earlier=getattr(other, key),
                    other=other.name,
                )
                yield BadCell(unit, key, text)


def _rival_errors(system: System) -> Iterator[BadCell]:
    present = {unit.name: unit for unit in system.units}
    seen = {(unit.name, unit.option) for unit in system.units}
    for rival in system.rivals:
        if rival.name not in present or rival.parent != present[rival.name].parent:
            text = say("a rival make must have the name and the parent of a unit.")
            yield BadCell(rival, "option", text)
        elif (rival.name, rival.option) in seen:
            text = say("the option {option!r} is listed twice.", option=rival.option)
            yield BadCell(rival, "option", text)
        seen.add((rival.name, rival.option))


def tree_errors(system: System) -> Iterator[BadCell]:
    """The errors in how rows with different names belong to assemblies."""
    children, rows = children_of(system), rows_of(system)
    for row in rows.values():
        if row.parent and row.parent not in children:
            text = say(
                "there is no assembly {parent!r}. {hint}",
                parent=row.parent,
                hint=suggestion(row.parent, children),
            )
            yield BadCell(row, "parent", text)
        elif isinstance(row, Assembly) and not children[row.name]:
            yield BadCell(row, "name", say("no row has this assembly as its parent."))
    parents = {row.name: [row.parent] for row in system.assemblies if row.parent}
    if loop := find_loop(parents):
        text = say("its parents go round in a loop: {loop}.", loop=" -> ".join(loop))
        yield BadCell(rows[loop[0]], "parent", text)


def find_loop(graph: Mapping[str, Iterable[str]]) -> list[str]:
    """A path of names that comes back to its start, if the graph has one."""
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return list(reversed(error.args[1]))
    return []
