"""What is for sale in a system.

A lever with no cost stays where it is. What a system already has is never undone: no improvement,
stock, quantity or number of crews goes below its present value.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from rambayes import checks
from rambayes.analytic.rows import Rows
from rambayes.errors import refuse
from rambayes.language import say
from rambayes.results import Notice, listed, note, warning
from rambayes.system.choices import makes, with_part_facts
from rambayes.system.description import Assembly, Depot, Row, System, Unit
from rambayes.system.design import Improvements
from rambayes.system.parts import children_of, parts_of

KINDS = ("mtbf", "mttr", "aldt", "spares", "makes", "copies", "crews", "benches", "intervals")
"""The kinds of lever, as users name them."""
_LIMITS = {"mtbf": "max_mtbf_gain", "mttr": "max_mttr_cut"}


@dataclass(frozen=True, eq=False)
class Levers:
    """A system's levers. A range holds the least and the most that may be chosen.

    `makes` has every row's, the present one first, each with all the facts of its part filled in
    and with no `max_quantity` unless more copies are for sale. `stocks` names parts, and `counts`
    may have the crews and the benches. Only some `kinds` of lever may be on offer.
    """

    system: System
    makes: list[tuple[Unit, ...]]
    stocks: set[str]
    counts: dict[str, tuple[int, int]]
    intervals: dict[str, tuple[float, float]]
    assemblies: dict[str, tuple[int, int]]
    kinds: Collection[str]

    @classmethod
    def of(cls, system: System, kinds: Collection[str] = KINDS) -> Levers:
        """From a sound system whose scenario is in force, and which is `limited_to` the kinds."""
        _check_stowage(system)
        counts = {
            kind: (present or 1, most)
            for kind, (present, cost, most) in _counts(system).items()
            if kind in kinds and cost is not None and most and most != present
        }
        levels = system.maintenance if "intervals" in kinds else ()
        intervals = {level.name: level.every_range for level in levels if level.every_range}
        units = _makes_for_sale(system)
        priced = {row[0].name for row in units if row[0].price is not None}
        assemblies = {
            assembly.name: (assembly.quantity, assembly.max_quantity)
            for assembly in system.assemblies
            if assembly.max_quantity
            and assembly.max_quantity > assembly.quantity
            and _is_priced(assembly, children_of(system), priced)
        }
        stocks = {
            make.part_name
            for row in units
            for make in row
            if "spares" in kinds and make.discard_share and None not in (make.price, make.spares)
        }
        return cls(system, units, stocks, counts, intervals, assemblies, kinds)

    @cached_property
    def catalogue(self) -> System:
        """Every make as a row of one list, for its columns of limits and prices."""
        units = tuple(make for row in self.makes for make in row)
        return self.system.model_copy(update={"units": units})

    @cached_property
    def has_fittings(self) -> bool:
        """Whether some row's make or quantity is to be chosen."""
        return any(len(row) > 1 or row[0].max_quantity for row in self.makes)

    @cached_property
    def has_improvements(self) -> bool:
        """Whether some MTBF or MTTR, or the ALDT, is for sale."""
        least, most = Improvements.of(self.catalogue), Improvements.most_for_sale(self.catalogue)
        in_units = (most.mtbf > least.mtbf).any() or (most.mttr > least.mttr).any()
        return bool(in_units or most.aldt > least.aldt)

    @property
    def has_menus(self) -> bool:
        """Whether there are whole numbers that can be chosen row by row and part by part."""
        return bool(self.stocks) or self.has_fittings

    @property
    def has_coupled(self) -> bool:
        """Whether there are levers that bear on many rows at once."""
        return bool(self.counts or self.intervals or self.assemblies)

    @property
    def are_smooth(self) -> bool:
        """Whether nothing but improvements is for sale."""
        return not (self.has_menus or self.has_coupled)

    @property
    def most_counts(self) -> dict[str, int]:
        """The most crews and benches that there can be, where they are for sale."""
        return {kind: most for kind, (_, most) in self.counts.items()}

    @property
    def present_intervals(self) -> dict[str, float]:
        """The intervals that are for sale as they now stand, brought within their ranges."""
        every = {level.name: level.every for level in self.system.maintenance}
        return {name: float(np.clip(every[name], *ends)) for name, ends in self.intervals.items()}

    def with_stocks_for_sale(self, rows: Rows, units: Sequence[Unit]) -> Rows:
        """The formula's rows with no limit on any other stock, since pilots measure its waits."""
        for_sale = [unit.part_name in self.stocks for unit in units]
        spares, depot_spares = np.where(for_sale, [rows.spares, rows.depot_spares], np.inf)
        return replace(rows, spares=spares, depot_spares=depot_spares)

    def notices(self) -> list[Notice]:
        """What might be expected to be a lever, but is not."""
        return self._unpriced_improvements() + self._unpriced_numbers() + self._stowage_notices()

    def _unpriced_improvements(self) -> list[Notice]:
        system = self.system
        if not (self.has_improvements or self.are_smooth or self.kinds != KINDS):
            return []
        names = ["ALDT"] if system.aldt_cost is None and system.aldt and system.max_aldt_cut else []
        for unit in system.units:
            if unit.development_cost is None and unit.max_mtbf_gain > 0:
                names.append(f"{unit.name} MTBF")
            if unit.investment_cost is None and unit.max_mttr_cut > 0:
                names.append(f"{unit.name} MTTR")
        text = say(
            "These have no cost (development_cost, investment_cost or aldt_cost), so "
            "they were left as they are: {names}.",
            names=listed(names),
        )
        return [warning("not-for-sale", text)] if names else []

    def _unpriced_numbers(self) -> list[Notice]:
        system, offered, notices = self.system, makes(self.system), []
        names = [
            unit.name
            for unit, row in zip(system.units, self.makes, strict=True)
            if len(row) < len(offered.get(unit.name, ()))
            or (_may_grow(unit) and not row[0].max_quantity)
        ]
        names += [
            a.name for a in system.assemblies if _may_grow(a) and a.name not in self.assemblies
        ]
        if "spares" in self.kinds and (self.has_menus or self.kinds != KINDS):
            parts = parts_of(system).values()
            names += [
                p.name for p in parts if p.in_demand and p.spares is not None and p.price is None
            ]
        if names:
            text = say(
                "These lack a price, so their stocks, copies or makes were not chosen: {names}.",
                names=listed(dict.fromkeys(names)),
            )
            notices.append(warning("no-price", text))
        texts = {
            "crews": say("The number of crews was not chosen: that takes crew_cost and max_crews."),
            "benches": say(
                "The number of benches was not chosen: that takes bench_cost and max_benches."
            ),
        }
        for kind, (_, cost, most) in _counts(system).items():
            if kind in self.kinds and (cost is None) != (most is None):
                notices.append(warning(f"{kind}-not-for-sale", texts[kind]))
        return notices

    def _stowage_notices(self) -> list[Notice]:
        parts, notices = parts_of(self.system).values(), []
        for measure in stowage_limits(self.system):
            if lacking := [
                p.name for p in parts if p.name in self.stocks and getattr(p, measure) is None
            ]:
                text = say(
                    "These have no {column}, so they take up none of the stowage: {names}.",
                    column=measure,
                    names=listed(lacking),
                )
                notices.append(note("no-stowage", text))
        return notices


def limited_to(system: System, kinds: Collection[str]) -> System:
    """The system with the limits of all other kinds of lever closed up."""
    for kind in kinds:
        checks.one_of("buy", kind, KINDS)
    if not (closed := set(KINDS) - set(kinds)):
        return system
    in_rows: dict[str, Any] = {"max_quantity": None} if "copies" in closed else {}
    in_units = in_rows | {key: 0 for kind, key in _LIMITS.items() if kind in closed}
    rivals = () if "makes" in closed else system.rivals
    changes: dict[str, Any] = {
        "units": tuple(unit.model_copy(update=in_units) for unit in system.units),
        "rivals": tuple(unit.model_copy(update=in_units) for unit in rivals),
        "rival_assemblies": () if "makes" in closed else system.rival_assemblies,
        "assemblies": tuple(row.model_copy(update=in_rows) for row in system.assemblies),
    }
    return system.model_copy(update=changes | ({"max_aldt_cut": 0} if "aldt" in closed else {}))


def _counts(system: System) -> dict[str, tuple[int | None, float | None, int | None]]:
    """How many crews and benches there are, the cost of one, and the most that there may be."""
    depot = system.depot or Depot()
    return {
        "crews": (system.crews, system.crew_cost, system.max_crews),
        "benches": (depot.benches, depot.bench_cost, depot.max_benches),
    }


def _may_grow(row: Row) -> bool:
    return (row.max_quantity or 0) > row.quantity


def _makes_for_sale(system: System) -> list[tuple[Unit, ...]]:
    """A make with no price is no rival to one that has a price."""
    offered = makes(system)
    every_make = [make for unit in system.units for make in offered.get(unit.name, (unit,))]
    rows: dict[str, list[Unit]] = defaultdict(list)
    for make in with_part_facts(system, every_make):
        has_copies = make.price is not None and _may_grow(make)
        rows[make.name].append(
            make if has_copies else make.model_copy(update={"max_quantity": None})
        )
    return [
        tuple(m for m in row if (m.price is None) == (row[0].price is None))
        for row in rows.values()
    ]


def _is_priced(row: Row, children: Mapping[str, list[Row]], priced: set[str]) -> bool:
    if isinstance(row, Assembly):
        beneath = (_is_priced(child, children, priced) for child in children[row.name])
        return row.price is not None or any(beneath)
    return row.name in priced


def stowage_limits(system: System) -> dict[str, float]:
    """The most weight and volume that one ship's spares may have, where there is a limit."""
    return {measure: most for measure, most in system.stowage if most is not None}


def stowed(system: System, measure: str) -> float:
    """The weight or the volume of one ship's spares."""
    return sum((p.spares or 0) * (getattr(p, measure) or 0) for p in parts_of(system).values())


def overstowed(system: System) -> dict[str, float]:
    """The limits of stowage that a system's spares are past."""
    limits = stowage_limits(system)
    return {key: most for key, most in limits.items() if stowed(system, key) > most * (1 + 1e-9)}


def _check_stowage(system: System) -> None:
    refuse(
        say(
            "The present spares already come to {used:g}, past stowage.{measure} of {most:g}. "
            "Lower them, since the search only adds to a stock.",
            used=stowed(system, measure),
            measure=measure,
            most=most,
        )
        for measure, most in overstowed(system).items()
    )
