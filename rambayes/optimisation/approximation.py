"""A formula for the Ao and the cost of any design.

`Rows` gives each row's down-time ratio, and `Blocks` the system's availability A from them. Then

    Ao = offset + scale A

The formula alone has no offset, and its scale is the share of the time outside maintenance.
`calibration` sets both from runs of the simulator, with the rows' and the blocks' corrections.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rambayes.analytic.blocks import Blocks
from rambayes.analytic.stocks import Supply
from rambayes.optimisation.levers import Outfit, Plan
from rambayes.optimisation.problem import Problem
from rambayes.optimisation.rows import Corrections, Duty, Rows
from rambayes.results import Floats, Integers
from rambayes.simulation.engine import Engine
from rambayes.system.description import Unit
from rambayes.system.design import Shares, Times
from rambayes.system.parts import PART_FACTS, copies, parts_of

_STEP = 1e-5
"""The relative step of a numerical slope."""


class Quote(NamedTuple):
    """A design, with the formula's values for it. Its level is the formula's value of its score."""

    plan: Plan
    level: float
    objective: float
    model: Approximation


class Tangent(NamedTuple):
    """Ao at a design, and what it loses for more down-time ratio in each row, and in its copies."""

    availability: float
    by_row: Floats
    by_copy: Floats


class Emphasis(NamedTuple):
    """Factors on the two parts of the formula that assume most about independence."""

    spares: float = 1.0
    redundancy: float = 1.0


@dataclass(frozen=True, eq=False)
class Approximation:
    """The formula for one outfit, at any shares."""

    problem: Problem
    outfit: Outfit
    blocks: Blocks
    corrections: Corrections
    log_severity: Floats
    offset: float
    scale: float
    maintenance_cost: float
    emphasis: Emphasis = field(default_factory=Emphasis)
    crowding: float = 0.0
    """Roughly the Ao that one more hour of any repair loses, by keeping a crew from the rest."""

    @classmethod
    def of(cls, problem: Problem, outfit: Outfit) -> Approximation:
        """The formula alone, with no simulation."""
        engine, blocks = outfit.engine, _blocks(outfit.engine)
        levels = engine.system.maintenance
        return cls(
            problem,
            outfit,
            blocks,
            Corrections(*np.zeros((4, len(engine.system.units)))),
            log_severity=np.zeros(len(blocks.nodes)),
            offset=0,
            scale=_running_share(engine),
            maintenance_cost=engine.ships * sum(m.cost * (engine.hours // m.every) for m in levels),
        )

    def refitted(self, outfit: Outfit) -> Approximation:
        """The formula for another outfit, with the same corrections."""
        if outfit is self.outfit:
            return self
        if outfit.engine.system.assemblies == self.outfit.engine.system.assemblies:
            return replace(self, outfit=outfit)
        old, new, rows = self.blocks, _blocks(outfit.engine), len(self.units)
        by_row = _means(old.row_of, self.log_severity[old.block_of], rows)
        log_severity = _means(new.block_of, by_row[new.row_of], len(new.nodes))
        return replace(self, outfit=outfit, blocks=new, log_severity=log_severity)

    @cached_property
    def units(self) -> list[Unit]:
        """The makes that are fitted, each with all the facts of its part."""
        system = self.outfit.engine.system
        units = list(system.units)
        for part in parts_of(system).values():
            for row in part.rows if len(part.rows) > 1 else ():
                facts = {key: getattr(part, key) for key in PART_FACTS}
                units[row] = units[row].model_copy(update=facts)
        return units

    @cached_property
    def part_of(self) -> Integers:
        """A number for each row's part."""
        return np.unique([unit.part_name for unit in self.units], return_inverse=True)[1]

    @cached_property
    def supply(self) -> Supply:
        """How stocks are refilled."""
        return Supply.of(self.outfit.engine.system)

    @cached_property
    def rows(self) -> Rows:
        """The outfit's rows, before any shares."""
        engine, times = self.outfit.engine, self.problem.times_of(self.outfit)
        return Rows.of(
            self.units,
            self.problem.levers.stocks,
            mtbf=times.mtbf,
            mttr=times.mttr,
            place=_duty(engine),
            corrections=self.corrections,
            aldt=times.aldt,
            running_hours=_running_share(engine) * engine.hours * engine.ships,
        )

    @property
    def redundant(self) -> NDArray[np.bool_]:
        """Whether each row can lose a copy, or be lost, with the system still up."""
        return self.blocks.backed_up | (self.rows.quantity > self.rows.need)

    def demand(self, rows: Rows, gain: Floats) -> Floats:
        """Each row's calls for spares an hour, on one ship."""
        engine = self.outfit.engine
        return rows.response(gain).failures * rows.discard_share / (engine.ships * engine.hours)

    def of_part(self, values: Floats) -> Floats:
        """For each row, on the last axis, the sum over all the rows that share its part."""
        totals = np.zeros(values.shape[::-1])
        np.add.at(totals, self.part_of, values.T)
        return totals[self.part_of].T

    def waiting(self, gain: Floats, rows: Rows | None = None) -> Floats:
        """The chances that at least 1, 2, ... of each row's copies wait for a spare."""
        rows = rows or self.rows
        own, places = self.demand(rows, gain), self.of_part(rows.places * (rows.discard_share > 0))
        return rows.waiting(own, self.of_part(own), np.maximum(places, 1), self.supply)

    def emphasised(self, rows: Rows, index: Any, copy_ratio: Floats, waiting: Floats) -> Floats:
        """The down-time ratios of some `rows`, which have this `index` in the system."""
        ratio = rows.row_ratio(copy_ratio, np.minimum(waiting * self.emphasis.spares, 1))
        redundant = self.blocks.backed_up[index] | (rows.quantity > rows.need)
        return ratio * np.where(redundant, self.emphasis.redundancy, 1)

    def row_ratio(self, copy_ratio: Floats, waiting: Floats) -> Floats:
        """Every row's down-time ratio, from its copies' and from its waits for spares."""
        return self.emphasised(self.rows, ..., copy_ratio, waiting)

    def ratios(self, shares: Shares) -> Floats:
        """Every row's down-time ratio at a design."""
        return self.row_ratio(self.rows.copy_ratio(*shares), self.waiting(shares.mtbf))

    def blocks_at(self, ratios: Floats) -> Floats:
        """A for each of many sets of the rows' ratios."""
        return self.blocks.availabilities(ratios, np.exp(self.log_severity))

    def availability(self, shares: Shares) -> float:
        """Ao at a design."""
        value = self.blocks.evaluate(self.ratios(shares), np.exp(self.log_severity))[0]
        return self.offset + self.scale * value

    def tangent(self, shares: Shares) -> Tangent:
        """Ao and its slopes at a design."""
        copy_ratio, waiting = self.rows.copy_ratio(*shares), self.waiting(shares.mtbf)
        step = _STEP * (copy_ratio + _STEP)
        ratio, raised = self.row_ratio(np.array([copy_ratio, copy_ratio + step]), waiting)
        value, slopes, _ = self.blocks.evaluate(ratio, np.exp(self.log_severity))
        by_row = self.scale * slopes
        return Tangent(self.offset + self.scale * value, by_row, by_row * (raised - ratio) / step)

    def availabilities(self, shares: Shares, draws: Sequence[Times]) -> Floats:
        """One design's Ao under each of many sets of times."""
        rows = replace(
            self.rows,
            mtbf=np.array([times.mtbf for times in draws]),
            mttr=np.array([times.mttr for times in draws]),
            aldt=np.array([[times.aldt] for times in draws]),
        )
        ratios = self.row_ratio(rows.copy_ratio(*shares), self.waiting(shares.mtbf, rows))
        return self.offset + self.scale * self.blocks_at(ratios)

    def cost(self, shares: Shares) -> float:
        """The life-cycle cost."""
        prices = self.outfit.engine.prices
        repairs = prices.by_unit(shares)[2] @ self.rows.response(shares.mtbf).failures
        return prices.up_front(shares) + float(repairs) + self.maintenance_cost

    def quote(self, shares: Shares) -> Quote:
        """The outfit at these shares, as the goal sees it."""
        goal, values = self.problem.goal, (self.availability(shares), self.cost(shares))
        return Quote(Plan(self.outfit, shares), goal.score(*values), goal.objective(*values), self)


def _phase_hours(engine: Engine) -> Floats:
    return np.array([mission.hours for mission in engine.system.missions] or [1.0])


def _blocks(engine: Engine) -> Blocks:
    quantities = [unit.quantity for unit in engine.system.units]
    return Blocks(engine.layout.structure, quantities, _phase_hours(engine))


def _running_share(engine: Engine) -> float:
    return 1 / (1 + sum(level.hours / level.every for level in engine.system.maintenance))


def _duty(engine: Engine) -> Duty:
    structure, hours, units = engine.layout.structure, _phase_hours(engine), engine.system.units
    in_use = structure.in_use()[structure.first_copies]
    spells = np.maximum(np.sum(in_use & ~np.roll(in_use, 1, axis=1), axis=1), 1)
    dormant = np.zeros(len(units))
    for node in np.flatnonzero(structure.standby).tolist():
        first = structure.members[node][0]
        is_one_row = first < structure.units and units[structure.row_of[first]].quantity > 1
        if not is_one_row:
            dormant[structure.row_of[structure.units_beneath(node)]] = 1
    sets = copies(engine.system) / np.array([unit.quantity for unit in units])
    return Duty(sets, in_use @ hours / hours.sum(), in_use @ hours / spells, dormant)


def _means(groups: Integers, values: Floats, count: int) -> Floats:
    return np.bincount(groups, values, count) / np.maximum(np.bincount(groups, minlength=count), 1)
