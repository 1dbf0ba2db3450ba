"""What is for sale in a system, and a design as a setting of all those levers.

A lever with no cost stays where it is. What a system already has is never undone: no share, stock,
quantity or number of crews goes below its present value.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from rambayes.errors import refuse
from rambayes.language import say
from rambayes.results import Notice, listed, note, warning
from rambayes.simulation.engine import Engine
from rambayes.system.choices import makes, with_choices
from rambayes.system.description import Assembly, Row, System, Unit
from rambayes.system.design import Shares
from rambayes.system.parts import PART_FACTS, children_of, parts_of


@dataclass(frozen=True)
class Choices:
    """The decisions that are not shares, as `with_choices` takes them."""

    options: Mapping[str, str] = field(default_factory=dict)
    quantities: Mapping[str, int] = field(default_factory=dict)
    spares: Mapping[str, int] = field(default_factory=dict)
    depot_spares: Mapping[str, int] = field(default_factory=dict)
    crews: int | None = None
    every: Mapping[str, float] = field(default_factory=dict)

    def applied_to(self, system: System) -> System:
        """The system with these decisions. The stocks of makes that are not fitted are left out."""
        system = with_choices(system, options=self.options)
        fitted = {unit.part_name for unit in system.units}
        return with_choices(
            system,
            quantities=self.quantities,
            spares={part: n for part, n in self.spares.items() if part in fitted},
            depot_spares={part: n for part, n in self.depot_spares.items() if part in fitted},
            crews=self.crews,
            every=self.every,
        )

    def joined(self, other: Choices) -> Choices:
        """These decisions with another's in their place, wherever it makes any."""
        tables: dict[str, Any] = {
            key.name: {**getattr(self, key.name), **getattr(other, key.name)}
            for key in fields(self)
            if key.name != "crews"
        }
        return Choices(crews=other.crews or self.crews, **tables)


@dataclass(frozen=True, eq=False)
class Outfit:
    """The system under some choices, ready to be simulated at any shares."""

    choices: Choices
    engine: Engine

    @property
    def start(self) -> Shares:
        """The shares that it already has."""
        return self.engine.shares

    @cached_property
    def limit(self) -> Shares:
        """How far each share can go."""
        system = self.engine.system
        gains, cuts = np.array([share_limits(unit) for unit in system.units]).T
        most_aldt_cut = 0.0 if system.aldt_cost is None else system.max_aldt_cut
        return Shares(gains, cuts, max(system.aldt_cut, most_aldt_cut))

    def within_limits(self, shares: Shares) -> Shares:
        """The nearest shares that it can have."""
        start, limit = self.start, self.limit
        return Shares(
            np.clip(shares.mtbf, start.mtbf, limit.mtbf),
            np.clip(shares.mttr, start.mttr, limit.mttr),
            min(max(shares.aldt, start.aldt), limit.aldt),
        )


def share_limits(unit: Unit) -> tuple[float, float]:
    """The most that a unit's gain in MTBF and its cut in MTTR can be."""
    gain = 0.0 if unit.development_cost is None else unit.max_mtbf_gain
    cut = 0.0 if unit.investment_cost is None else unit.max_mttr_cut
    return max(gain, unit.mtbf_gain), max(cut, unit.mttr_cut)


@dataclass(frozen=True, eq=False)
class Plan:
    """A whole design. Two are equal if they would be simulated alike."""

    outfit: Outfit
    shares: Shares

    def __hash__(self) -> int:
        return hash(np.hstack(self.shares).tobytes())

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Plan)
            and np.array_equal(np.hstack(self.shares), np.hstack(other.shares))
            and self.outfit.engine.system == other.outfit.engine.system
        )


@dataclass(frozen=True, eq=False)
class Levers:
    """A system's levers. A range holds the least and the most that may be chosen.

    `makes` has every row's, the present one first, each with all the facts of its part filled in
    and with no `max_quantity` unless more copies are for sale. `stocks` names parts.
    """

    system: System
    makes: list[tuple[Unit, ...]]
    stocks: set[str]
    crews: tuple[int, int] | None
    intervals: dict[str, tuple[float, float]]
    assemblies: dict[str, tuple[int, int]]

    @classmethod
    def of(cls, system: System) -> Levers:
        """From a sound system whose scenario is in force."""
        _check_stowage(system)
        crews = None
        if system.crew_cost is not None and system.max_crews not in (None, system.crews):
            crews = system.crews or 1, system.max_crews or 1
        intervals = {m.name: m.every_range for m in system.maintenance if m.every_range}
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
            if make.discard_share and None not in (make.price, make.spares)
        }
        return cls(system, units, stocks, crews, intervals, assemblies)

    @cached_property
    def has_fittings(self) -> bool:
        """Whether some row's make or quantity is to be chosen."""
        return any(len(row) > 1 or row[0].max_quantity for row in self.makes)

    @cached_property
    def has_shares(self) -> bool:
        """Whether some MTBF or MTTR, or the ALDT, is for sale."""
        units = (unit for row in self.makes for unit in row)
        in_units = any(share_limits(unit) != (unit.mtbf_gain, unit.mttr_cut) for unit in units)
        return in_units or self.system.aldt_cost is not None

    @property
    def has_menus(self) -> bool:
        """Whether there are whole numbers that can be chosen row by row and part by part."""
        return bool(self.stocks) or self.has_fittings

    @property
    def has_coupled(self) -> bool:
        """Whether there are levers that bear on many rows at once."""
        return bool(self.crews or self.intervals or self.assemblies)

    @property
    def are_smooth(self) -> bool:
        """Whether nothing but shares is for sale."""
        return not (self.has_menus or self.has_coupled)

    def present(self) -> Choices:
        """The coupled levers as they now stand, brought within their ranges."""
        every = {level.name: level.every for level in self.system.maintenance}
        return Choices(
            quantities={name: least for name, (least, _) in self.assemblies.items()},
            crews=self.crews and (self.system.crews or self.crews[1]),
            every={
                name: float(np.clip(every[name], *ends)) for name, ends in self.intervals.items()
            },
        )

    def most(self) -> Choices:
        """The same with all the crews and assemblies that there can be."""
        quantities = {name: most for name, (_, most) in self.assemblies.items()}
        return replace(self.present(), quantities=quantities, crews=self.crews and self.crews[1])

    def notices(self) -> list[Notice]:
        """What might be expected to be a lever, but is not."""
        return self._unpriced_shares() + self._unpriced_numbers() + self._stowage_notices()

    def _unpriced_shares(self) -> list[Notice]:
        system = self.system
        if not (self.has_shares or self.are_smooth):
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
        if self.stocks or self.has_fittings:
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
        if (system.crew_cost is None) != (system.max_crews is None):
            text = say("The number of crews was not chosen: that takes crew_cost and max_crews.")
            notices.append(warning("crews-not-for-sale", text))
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


def _may_grow(row: Row) -> bool:
    return (row.max_quantity or 0) > row.quantity


def _makes_for_sale(system: System) -> list[tuple[Unit, ...]]:
    """A make with no price is no rival to one that has a price."""
    offered = makes(system)
    users: dict[str, list[Unit]] = defaultdict(list)
    for unit in system.units:
        users[unit.part_name].append(unit)

    def filled(make: Unit) -> Unit:
        others = [unit for unit in users[make.part_name] if unit.name != make.name]
        facts: dict[str, Any] = {
            key: value
            for unit in (*others, make)
            for key in PART_FACTS
            if (value := getattr(unit, key)) is not None
        }
        if "price" not in facts or not _may_grow(make):
            facts["max_quantity"] = None
        return make.model_copy(update=facts)

    rows = [tuple(map(filled, offered.get(unit.name, (unit,)))) for unit in system.units]
    return [tuple(m for m in row if (m.price is None) == (row[0].price is None)) for row in rows]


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
