"""Formulas for each requirement: Ao, ships ready, and mission success.

Each gives a design's *loss*, which is minus the logarithm of one ship's measure. Losses nearly add
up over the rows, so marginal analysis can weigh any blend of them as it weighs Ao alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import special

from rambayes.analytic.approximation import Approximation
from rambayes.analytic.blocks import Blocks
from rambayes.analytic.missions import Operation
from rambayes.analytic.rows import Rows, Waiting
from rambayes.analytic.running import Exposure
from rambayes.optimisation.candidate import Candidate
from rambayes.optimisation.problem import Evaluation, Problem
from rambayes.results import Floats
from rambayes.system.description import Mission
from rambayes.system.parts import functions_for

if TYPE_CHECKING:
    from rambayes.optimisation.surrogate.model import Surrogate

_TINY = 1e-12
_PRIOR_MISSIONS_LOST = 30
_TELLING = 0.05
"""With enough ships ready for less of the time than this, a run says little of their dependence."""


class Loss(NamedTuple):
    """A design's loss, and how it moves: with minus the logarithm of Ao, or else with each row.

    `of_rows` takes any rows, their waits, the cut in the ALDT, and their index in the system.
    """

    total: float
    with_availability: float = 0.0
    of_rows: Callable[[Rows, Waiting, Any, Any], Floats] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Formula:
    """That of Ao itself, on which the others build. Runs set a `factor` on any other's loss."""

    factor: Any = 1.0

    def like(self, other: Formula) -> Formula:
        """This formula with another's correction."""
        return replace(self, factor=other.factor)

    def loss(self, model: Surrogate) -> Loss:
        """At the surrogate's design."""
        return Loss(-math.log(max(model.availability, _TINY)), with_availability=1)

    def measure(self, loss: float) -> float:
        """The measure that a loss gives."""
        return math.exp(-loss)

    def allowed(self, measure: float) -> float:
        """The loss that gives a measure."""
        return -math.log(min(max(measure, _TINY), 1 - _TINY))

    def moved_to(self, model: Surrogate, run: Evaluation) -> Formula:
        """The formula made to agree with a run of the surrogate's design."""
        return self


@dataclass(frozen=True, eq=False, kw_only=True)
class ShipsReady(Formula):
    """The ships take turns in maintenance, which leaves one the share `outside` of the time.

    The others are taken as independent. Runs set the `factor` by one ship's readiness, and the
    `scale` by the fleet's, which makes up for turns that overlap and for the shared depot.
    `blocks` are those of the mission to be ready for. With none, a ship is ready while it is up.
    """

    ships: int
    ready: int
    blocks: Blocks | None
    outside: float
    scale: float = 1.0

    def like(self, other: Any) -> Formula:
        """This formula with another's corrections."""
        return replace(self, factor=other.factor, outside=other.outside, scale=other.scale)

    def loss(self, model: Surrogate) -> Loss:
        """At the surrogate's design."""
        if self.blocks is None:
            return Loss(self.factor * super().loss(model).total, with_availability=self.factor)
        hours = model.design.engine.hours

        def ratios(rows: Rows, waiting: Waiting) -> Floats:
            return rows.ratio(rows.load_by_the_calendar(hours), waiting.at_least)

        ratio, together = ratios(model.rows, model.waiting), model.waiting.together
        found = self.blocks.evaluate(ratio, together, np.ones(len(self.blocks.nodes)))
        up = max(found.availability, _TINY)
        by_row, by_together = found.by_ratio * (1 + ratio) / up, found.by_together / up

        def of_rows(rows: Rows, waiting: Waiting, aldt_cut: Any, index: Any) -> Floats:
            alone = by_row[index] * np.log1p(ratios(rows, waiting))
            return self.factor * (alone + by_together[index] * waiting.together)

        return Loss(-self.factor * math.log(up * model.rows.outside_maintenance), 0, of_rows)

    def measure(self, loss: float) -> float:
        """The share of the time with enough ships ready."""
        each = min(math.exp(-loss) / self.outside, 1)
        fewest, one_more = divmod(self.ships * self.outside, 1)
        enough = [
            special.betainc(self.ready, afloat - self.ready + 1, each)
            if afloat >= self.ready
            else 0
            for afloat in (fewest, fewest + 1)
        ]
        return self.scale * float((1 - one_more) * enough[0] + one_more * enough[1])

    def allowed(self, measure: float) -> float:
        """The loss that gives a measure, or else the least that there can be."""
        from scipy.optimize import brentq

        least, most = super().allowed(self.outside), super().allowed(0)
        if not self.measure(most) < measure < self.measure(least):
            return most if measure <= self.measure(most) else least
        return brentq(lambda loss: self.measure(loss) - measure, least, most)

    def moved_to(self, model: Surrogate, run: Evaluation) -> Formula:
        """The formula made to agree with a run of the surrogate's design."""
        loss = super().allowed(run.measures["readiness"].mean)
        outside = 1 - run.moments.mean["laid_up"] / model.problem.ship_hours
        factor = self.factor * loss / max(self.loss(model).total, _TINY)
        moved = replace(self, factor=factor, outside=max(outside, _TINY), scale=1.0)
        seen, expected = run.measures["ready"].mean, moved.measure(loss)
        return replace(moved, scale=seen / expected) if min(seen, expected) > _TELLING else moved


@dataclass(frozen=True, eq=False, kw_only=True)
class MissionSuccess(Formula):
    """The loss is the operation's outages beyond their grace, with a `factor` on each row's."""

    operation: Operation
    aldt: float | None
    """The scenario's own ALDT, if it has one."""

    def _rows(
        self, rows: Rows, waiting: Waiting, aldt_cut: Any, index: Any
    ) -> tuple[Floats, Floats]:
        """Their outages, and their x."""
        aldt = rows.aldt if self.aldt is None else self.aldt * (1 - aldt_cut)
        outages, x = self.operation.outages(replace(rows, aldt=aldt), waiting, index)
        return (self.factor[index] if np.ndim(self.factor) else 1) * outages, x

    def loss(self, model: Surrogate) -> Loss:
        """At the surrogate's design."""
        outages, x = self._rows(model.rows, model.waiting, model.design.improvements.aldt, ...)
        importance, through_partners = self.operation.slopes(outages, x)

        def of_rows(rows: Rows, waiting: Waiting, aldt_cut: Any, index: Any) -> Floats:
            own_outages, own_x = self._rows(rows, waiting, aldt_cut, index)
            return importance[index] * own_outages + through_partners[index] * own_x

        return Loss(max(float(importance @ outages), _TINY), 0, of_rows)

    def moved_to(self, model: Surrogate, run: Evaluation) -> Formula:
        """Each row's factor follows the missions that it ended, shrunk toward the formula."""
        outages, x = self._rows(model.rows, model.waiting, model.design.improvements.aldt, ...)
        expected, count = self.operation.importance(x) * outages + _TINY, run.missions.count
        ended = count * run.missions.mean["ended"]
        seen = self.allowed((count - ended.sum() + 0.5) / (count + 1))
        foretold = ended.sum() * expected / expected.sum()
        change = (ended + _PRIOR_MISSIONS_LOST) / (foretold + _PRIOR_MISSIONS_LOST)
        return replace(self, factor=self.factor * change * seen / (change @ expected))


def formulas_for(problem: Problem, design: Candidate) -> dict[str, Formula]:
    """One for each requirement. They serve for any design with the same assemblies."""
    goal, system = problem.goal, design.system
    formulas = {} if goal.target is None else {"availability": Formula()}
    if goal.ready_target is not None:
        blocks = None
        if goal.ready_for is not None:
            needed = tuple(functions_for(design.described, goal.ready_for))
            missions = (Mission(name=goal.ready_for, hours=1, functions=needed),)
            asked = system.model_copy(update={"missions": missions, "scenario": None})
            blocks = Approximation.of(asked).blocks
        outside = Exposure.of(system).outside_maintenance
        formulas["ready"] = ShipsReady(
            ships=system.fleet.ships, ready=goal.ready or 1, blocks=blocks, outside=outside
        )
    if goal.mission_target is not None:
        engine = problem.mission_engine(design)
        own_aldt = None if engine.system.aldt == system.aldt else engine.times.aldt
        formulas["mission"] = MissionSuccess(operation=Operation.of(engine.system), aldt=own_aldt)
    return formulas
