"""Designs that reach the target with a stated assurance, when inputs are uncertain.

The search runs at one pessimistic set of inputs: the mean of the draws that are only just good
enough. The design is then aimed and proved on the draws themselves.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import optuna

from rambayes.language import say
from rambayes.optimisation.allocation.initial import initial_design
from rambayes.optimisation.candidate import Candidate
from rambayes.optimisation.problem import Evaluation, Problem
from rambayes.optimisation.search.solving import Solution, Solver
from rambayes.optimisation.surrogate.model import Surrogate
from rambayes.results import Floats
from rambayes.simulation.engine import stream
from rambayes.simulation.uncertain.inputs import Road, UncertainTimes
from rambayes.simulation.uncertain.nested import Assured, Draws
from rambayes.simulation.uncertain.sources import inputs_for_makes
from rambayes.system.choices import with_choices
from rambayes.system.design import Times

_DRAWS_RANKED = 4000
_DRAWS_AT_ONCE = 250
_MOST_DRAWS = 25_000
_FIRST_DRAWS_SHORT = 20
"""The first draws are so many that about this number fall short of the assured Ao."""
_FIRST_REPLICATIONS = 2
_LEAST_EVENTS = 500_000
"""For each unit of effort. A system that seldom fails needs many replications, but quick ones."""


def at_point_values(problem: Problem, inputs: UncertainTimes) -> Problem:
    """The problem at the inputs' point values, with each rival make at its own."""
    present, biases = problem.start.system, {}
    row_of = {unit.name: unit for unit in present.units}
    for rival in present.rivals:
        fitted = with_choices(present, options={rival.name: rival.option})
        carried = inputs_for_makes(inputs.quantities, present, fitted)
        for key in ("mtbf", "mttr"):
            if (name := f"{rival.name}.{key}") in carried and (stated := getattr(rival, key)):
                as_present = stated * inputs.values[name] / getattr(row_of[rival.name], key)
                biases[rival.name, rival.option, key] = carried[name].value / (as_present or 1)
    return replace(problem, times=inputs.point, biases=biases)


@dataclass(frozen=True, eq=False)
class Assurance:
    """Scores a design by the Ao that a share `level` of the inputs' draws reach on a road."""

    problem: Problem
    inputs: UncertainTimes
    road: Road
    level: float

    @property
    def what(self) -> str:
        """The score, in words."""
        road = say("belief") if self.road == "belief" else say("probability")
        return say("the Ao reached with {road} {assurance:g}", road=road, assurance=self.level)

    def __call__(self, design: Candidate, effort: float, *purpose: object) -> Evaluation:
        """The evaluation at the point values, with the assured Ao as its score."""
        problem, seed, engine = self.problem, self.problem.seed, design.engine
        centre = problem.simulate(design, effort / 2, "centre", *purpose)
        inputs, first = (
            self.inputs_of(design),
            math.ceil(_FIRST_DRAWS_SHORT / (1 - self.level)),
        )
        budget = effort * max(problem.replications, _LEAST_EVENTS / problem.start.engine.events)
        most = max(first, min(_MOST_DRAWS, int(budget / _FIRST_REPLICATIONS)))
        rows = inputs.draw(self.road, most, stream(seed, "inputs", *purpose), design.improvements)
        draws = Draws(
            engine, inputs, design.improvements, centre.moments, stream(seed, "draws", *purpose)
        )
        draws.add(rows[:first], _FIRST_REPLICATIONS)
        score, target = self._sharpened(draws, rows, budget).estimate, problem.goal.target
        support = draws.spread().support(target) if target else None
        return centre._replace(score=score, support=support)

    def solve(
        self, solver: Solver, study: optuna.Study, trials: int | None, initial: Surrogate
    ) -> Solution:
        """Search at the design point, and prove a target on the draws themselves."""
        if self.problem.goal.target:
            solver = replace(solver, evaluate=self, what=self.what)
            solver.check_reach(self(solver.safest, 3, "reach"))
        solver = replace(solver, problem=replace(self.problem, times=self.design_point(initial)))
        found = solver.solve(study, trials, initial_design(solver.problem))
        return replace(found, model=found.model.for_problem(self.problem))

    def inputs_of(self, design: Candidate) -> UncertainTimes:
        """The uncertain inputs of the makes that a design fits."""
        present = self.problem.start.system
        carried = inputs_for_makes(self.inputs.quantities, present, design.system)
        return UncertainTimes(design.engine, carried)

    def _sharpened(self, draws: Draws, rows: Floats, budget: float) -> Assured:
        """Spend the budget on whichever widens the margin more: noise, or too few draws."""
        while True:
            found, counts = draws.spread().assured(self.level), draws.counts
            unused = rows[len(counts) : 2 * len(counts)]
            if found.from_draws > found.from_noise and len(unused) and 2 * draws.spent <= budget:
                draws.add(unused, int(counts.min()))
                continue
            near = counts[found.undecided]
            behind = found.undecided[near <= near.max() / 2] if np.ptp(near) else found.undecided
            if draws.spent + counts[behind].sum() > budget:
                return found
            draws.lengthen(behind, counts[behind])

    def ranked_draws(self) -> Floats:
        """The draws from which the design point is taken."""
        return self.inputs.draw(self.road, _DRAWS_RANKED, stream(self.problem.seed, "point"))

    def design_point(self, model: Surrogate) -> Times:
        """The mean inputs among the draws whose Ao, by the formula, is near the assured one."""
        draws = [self.inputs.times(row) for row in self.ranked_draws()]
        starts = range(0, len(draws), _DRAWS_AT_ONCE)
        values = np.concatenate(
            [model.availabilities(draws[i : i + _DRAWS_AT_ONCE]) for i in starts]
        )
        ranks = (np.argsort(np.argsort(-values, kind="stable")) + 0.5) / len(values)
        width = max(min(self.level, 1 - self.level) / 3, 5 / len(values))
        near = [draws[i] for i in np.flatnonzero(np.abs(ranks - self.level) < width)]
        means = {
            key: np.mean([getattr(times, key) for times in near], axis=0)
            for key, value in near[0]._asdict().items()
            if value is not None
        }
        means["mtbf"] = 1 / np.mean([1 / times.mtbf for times in near], axis=0)
        return Times(**means)
