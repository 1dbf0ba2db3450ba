"""A formula for the Ao and the cost of a design.

`analytic.approximation` gives the system's availability A between maintenances. Then

    Ao = offset + scale A

The formula alone has no offset, and its scale is the share of the time outside maintenance.
`correction` sets both from runs of the simulator, with the rows' and the blocks' corrections.

Under any other requirement, marginal analysis works on a blend of all their losses, each weighted
by its worth over the loss that it allows.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rambayes.analytic.approximation import STEP, Approximation
from rambayes.analytic.blocks import Slopes
from rambayes.analytic.rows import Rows, Waiting
from rambayes.analytic.running import maintenance_rates
from rambayes.analytic.stocks import Supply
from rambayes.optimisation.candidate import Candidate
from rambayes.optimisation.problem import Problem
from rambayes.optimisation.surrogate.requirements import Formula, Loss, formulas_for
from rambayes.optimisation.surrogate.rows import CorrectedRows
from rambayes.results import Floats, Integers
from rambayes.system.design import Improvements, Times


@dataclass(frozen=True, eq=False)
class Surrogate:
    """The formula at one design. Its `level` is its own estimate of the design's score.

    The two weights are on the parts of the formula that assume most about independence.
    """

    problem: Problem
    design: Candidate
    formula: Approximation
    corrected: CorrectedRows
    log_severity: Floats
    offset: float
    scale: float
    maintenance_cost: float
    formulas: Mapping[str, Formula]
    worth: Mapping[str, float] = field(default_factory=dict)
    spares_weight: float = 1.0
    redundancy_weight: float = 1.0
    crowding: float = 0.0
    """Roughly the Ao that one more hour of any repair loses, by keeping a crew from the rest."""

    @classmethod
    def of(cls, problem: Problem, design: Candidate) -> Surrogate:
        """The formula alone, with no simulation."""
        formula, system = Approximation.of(design.system), design.system
        no_correction = np.zeros((2, len(system.units)))
        an_hour = maintenance_rates(system) @ [level.cost for level in system.maintenance]
        return cls(
            problem,
            design,
            formula,
            _rows(problem, design, formula, no_correction, no_correction),
            log_severity=np.zeros(len(formula.blocks.nodes)),
            offset=0,
            scale=formula.rows.outside_maintenance,
            maintenance_cost=float(an_hour) * problem.discounted_hours,
            formulas=formulas_for(problem, design),
        )

    def at(self, design: Candidate) -> Surrogate:
        """The formula at another design, with the same corrections."""
        if design.engine is self.design.engine:
            return replace(self, design=design)
        old, log_severity = self.formula.blocks, self.log_severity
        same_blocks = design.system.assemblies == self.design.system.assemblies
        formula = Approximation.of(design.system, old if same_blocks else None)
        formulas = self.formulas
        if (new := formula.blocks) is not old:
            formulas = {
                n: f.like(formulas[n]) for n, f in formulas_for(self.problem, design).items()
            }
            by_row = _means(old.row_of, log_severity[old.block_of], len(formula.units))
            log_severity = _means(new.block_of, by_row[new.row_of], len(new.nodes))
        moved = replace(
            self, design=design, formula=formula, log_severity=log_severity, formulas=formulas
        )
        return moved.for_problem(self.problem)

    def improved(self, improvements: Improvements) -> Surrogate:
        """The formula at the same choices, with other improvements."""
        return self.at(self.design.improved(improvements))

    def for_problem(self, problem: Problem) -> Surrogate:
        """The formula with the same corrections, at another problem's times."""
        rows = _rows(
            problem, self.design, self.formula, self.corrected.log_factor, self.corrected.wait
        )
        return replace(self, problem=problem, corrected=rows)

    def with_corrections(self, log_factor: Floats, wait: Floats) -> Surrogate:
        """The formula with other corrections to its rows."""
        return replace(self, corrected=replace(self.corrected, log_factor=log_factor, wait=wait))

    @cached_property
    def rows(self) -> Rows:
        """The rows under the design."""
        return self.corrected.at(self.design.improvements)

    @cached_property
    def supply(self) -> Supply:
        """How stocks are refilled, with the design's wait for benches."""
        return self.formula.supply_for(self.rows)

    @cached_property
    def waiting(self) -> Waiting:
        """How each row waits for spares."""
        return self.weighted(self.formula.waiting(self.rows, self.supply))

    def weighted(self, waiting: Waiting) -> Waiting:
        """Any waits for spares, with their weight in them."""
        return waiting._replace(
            at_least=np.minimum(self.spares_weight * waiting.at_least, 1),
            together=np.minimum(self.spares_weight * waiting.together, 1 - 1e-9),
        )

    @cached_property
    def ratios(self) -> Floats:
        """Every row's down-time ratio."""
        return self.ratios_of(self.rows, self.rows.load, self.waiting)

    @property
    def failures(self) -> Floats:
        """Each row's failures, in the whole fleet over the horizon."""
        return self.rows.failures * self.problem.ship_hours

    def redundant(self, rows: Rows, index: Any = ...) -> NDArray[np.bool_]:
        """Whether rows, at this `index` in the system, can lose a copy with the system still up."""
        return self.formula.blocks.backed_up[index] | (rows.quantity > rows.need)

    def ratios_of(self, rows: Rows, load: Floats, waiting: Waiting, index: Any = ...) -> Floats:
        """The down-time ratios of any rows, with the weight of redundancy in them."""
        ratio = rows.ratio(load, waiting.at_least)
        return ratio * np.where(self.redundant(rows, index), self.redundancy_weight, 1)

    def blocks_at(self, ratios: Floats) -> Floats:
        """A for each of many sets of the rows' ratios."""
        return self.formula.blocks.availabilities(
            ratios, self.waiting.together, np.exp(self.log_severity)
        )

    @cached_property
    def slopes(self) -> Slopes:
        """A and its slopes."""
        return self.formula.blocks.evaluate(
            self.ratios, self.waiting.together, np.exp(self.log_severity)
        )

    @property
    def availability(self) -> float:
        """The design's Ao."""
        return self.offset + self.scale * self.slopes.availability

    @property
    def importance(self) -> Floats:
        """The Ao that is lost for more down-time ratio in each row."""
        return self.scale * self.slopes.by_ratio

    @cached_property
    def copy_importance(self) -> Floats:
        """The Ao that is lost for more load on each row's copies."""
        step = STEP * (self.rows.load + STEP)
        raised = self.ratios_of(self.rows, self.rows.load + step, self.waiting)
        return self.importance * (raised - self.ratios) / step

    def availabilities(self, draws: list[Times]) -> Floats:
        """The design's Ao under each of many sets of times for the present makes."""
        draws = [self.problem.times_of(self.design, times) for times in draws]
        stated = self.corrected.stated.with_times(
            mtbf=np.array([times.mtbf for times in draws]),
            mttr=np.array([times.mttr for times in draws]),
            aldt=np.array([[times.aldt] for times in draws]),
        )
        rows = replace(self.corrected, stated=stated).at(self.design.improvements)
        waiting = self.weighted(self.formula.waiting(rows, self.supply))
        ratios, severity = self.ratios_of(rows, rows.load, waiting), np.exp(self.log_severity)
        up = self.formula.blocks.availabilities(ratios, waiting.together, severity)
        return self.offset + self.scale * up

    @cached_property
    def cost(self) -> float:
        """The design's life-cycle cost."""
        prices, improvements = self.design.engine.prices, self.design.improvements
        failures = self.cost_of_failures(self.rows, prices.by_unit(improvements)[2])
        return prices.up_front(improvements) + float(failures.sum()) + self.maintenance_cost

    def cost_of_failures(self, rows: Rows, a_repair: Floats) -> Floats:
        """The present value of any rows' repairs, and of the items that they buy again."""
        return (a_repair + rows.purchase) * rows.failures * self.problem.discounted_hours

    @cached_property
    def new_spending(self) -> float:
        """What the design costs beyond the start, before any saving on repairs or maintenance."""
        start, design = self.problem.start, self.design
        before = start.engine.prices.by_kind(start.improvements)
        after = design.engine.prices.by_kind(design.improvements)
        return sum(max(cost - before.get(kind, 0), 0) for kind, cost in after.items())

    @cached_property
    def losses(self) -> dict[str, Loss]:
        """The design's loss for each requirement."""
        return {name: formula.loss(self) for name, formula in self.formulas.items()}

    @property
    def measures(self) -> dict[str, float]:
        """Ao, and any other measure that has a requirement."""
        found = {
            name: self.formulas[name].measure(loss.total) for name, loss in self.losses.items()
        }
        return found | {"availability": self.availability}

    @cached_property
    def level(self) -> float:
        """The design's score."""
        return self.problem.goal.score(self.measures, self.cost)

    def allowed(self, level: float) -> dict[str, float]:
        """The loss at which each requirement has this slack."""
        goal = self.problem.goal
        return {
            name: self.formulas[name].allowed(required + level * goal.unit(name))
            for name, required in goal.requirements.items()
        }

    @cached_property
    def weights(self) -> dict[str, float]:
        """Each requirement's share in the blend."""
        raw = {name: self.worth.get(name, 1) / loss for name, loss in self.allowed(0).items()}
        return {name: weight / sum(raw.values()) for name, weight in raw.items()}

    def blended(self, losses: Mapping[str, float]) -> float:
        """The weighted mean of a loss for each requirement."""
        return sum(self.weights[name] * loss for name, loss in losses.items())

    @cached_property
    def blend(self) -> float:
        """What marginal analysis sets: the level, or else the measure of the blended loss."""
        if self.problem.goal.is_plain:
            return self.level
        return math.exp(-self.blended({name: loss.total for name, loss in self.losses.items()}))

    def row_losses(
        self, to_ao: Floats, rows: Rows, waiting: Waiting, aldt_cut: Any, index: Any = ...
    ) -> Floats:
        """Any rows' parts of each requirement's loss, on a last axis, given their parts of Ao's."""
        if self.problem.goal.is_plain:
            return to_ao[..., None]
        found = [
            loss.with_availability * to_ao
            + (loss.of_rows(rows, waiting, aldt_cut, index) if loss.of_rows else 0)
            for loss in self.losses.values()
        ]
        return np.stack(np.broadcast_arrays(*found), axis=-1)

    def blend_of(self, losses: Floats) -> Floats:
        """The weighted mean of those."""
        return losses @ (list(self.weights.values()) or [1.0])

    @property
    def objective(self) -> float:
        """What is minimised."""
        return self.problem.goal.objective(self.availability, self.cost)


def _rows(
    problem: Problem, design: Candidate, formula: Approximation, log_factor: Floats, wait: Floats
) -> CorrectedRows:
    times = problem.times_of(design)
    rows = formula.rows.with_times(times.mtbf, times.mttr, times.aldt)
    stated = problem.levers.with_stocks_for_sale(rows, formula.units)
    gains = np.array([design.least.mtbf, design.most.mtbf])
    return CorrectedRows(stated, gains, log_factor, wait, _may_rest(design))


def _may_rest(design: Candidate) -> Floats:
    structure, units = design.engine.layout.structure, design.system.units
    may_rest = np.zeros(len(units))
    for node in np.flatnonzero(structure.standby).tolist():
        first = structure.members[node][0]
        is_one_row = first < structure.units and units[structure.row_of[first]].quantity > 1
        if not is_one_row:
            may_rest[structure.row_of[structure.units_beneath(node)]] = 1
    return may_rest


def _means(groups: Integers, values: Floats, count: int) -> Floats:
    return np.bincount(groups, values, count) / np.maximum(np.bincount(groups, minlength=count), 1)
