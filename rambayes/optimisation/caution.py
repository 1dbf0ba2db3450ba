"""Designs that meet each requirement with a stated assurance, when inputs are uncertain.

The search runs at one pessimistic set of inputs: the mean of the draws that are only just good
enough. The design is then aimed and proved on the draws themselves.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import optuna

from rambayes.language import say
from rambayes.optimisation.allocation.curves import balanced, best_design
from rambayes.optimisation.allocation.initial import PILOT_EFFORT, in_units_of_noise, initial_design
from rambayes.optimisation.candidate import Candidate
from rambayes.optimisation.problem import Evaluation, Problem
from rambayes.optimisation.search.solving import Solution, Solver
from rambayes.optimisation.surrogate.model import Surrogate
from rambayes.results import Floats
from rambayes.simulation.engine import stream
from rambayes.simulation.uncertain.inputs import Road, UncertainTimes
from rambayes.simulation.uncertain.losses import mission_loss, readiness_loss
from rambayes.simulation.uncertain.nested import Draws, Spread
from rambayes.simulation.uncertain.sources import inputs_for_makes
from rambayes.system.choices import with_choices
from rambayes.system.design import Times
from rambayes.system.parts import functions_for

_DRAWS_RANKED = 4000
_DRAWS_AT_ONCE = 250
_MOST_DRAWS = 25_000
_FIRST_DRAWS_SHORT = 20
"""The first draws are so many that about this number fall short of the assured Ao."""
_FIRST_REPLICATIONS = 2
_LEAST_EVENTS = 500_000
"""For each unit of effort. A system that seldom fails needs many replications, but quick ones."""
_MORE_MISSIONS = 20
"""The draws get so many times the missions of a run at one set of inputs."""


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
    """Scores a design by the values that a share `level` of the inputs' draws reach on a road."""

    problem: Problem
    inputs: UncertainTimes
    road: Road
    level: float

    @property
    def what(self) -> str:
        """How sure the score is, in words."""
        road = say("belief") if self.road == "belief" else say("probability")
        return road + f" {self.level:g}"

    def __call__(self, design: Candidate, effort: float, *purpose: object) -> Evaluation:
        """The evaluation at the point values, with its score on the assured values."""
        problem, goal = self.problem, self.problem.goal
        centre = problem.simulate(design, effort / 2, "centre", *purpose)
        # Ao is always reported, but gets only a glance unless it counts.
        efforts = {"availability": min(effort, 1) if goal.requirements else effort}
        efforts |= dict.fromkeys(goal.requirements, effort)
        spreads = {name: self._spread(centre, name, efforts[name], purpose) for name in efforts}
        judged = {name: spread.assured(self.level).estimate for name, spread in spreads.items()}
        support = {name: spreads[name].support(least) for name, least in goal.requirements.items()}
        score, slacks = goal.estimated_score(judged, centre.cost), goal.slacks(judged)
        return centre._replace(judged=judged, score=score, slacks=slacks, support=support)

    def _spread(
        self, centre: Evaluation, name: str, effort: float, purpose: tuple[object, ...]
    ) -> Spread:
        """One measure over draws of its own, since what hurts one most need not hurt another."""
        problem, design, ready_for = self.problem, centre.design, self.problem.goal.ready_for
        engine, moments, inputs = design.engine, centre.moments, self.inputs_of(design)
        first, each = math.ceil(_FIRST_DRAWS_SHORT / (1 - self.level)), _FIRST_REPLICATIONS
        budget = effort * max(problem.replications, _LEAST_EVENTS / problem.start.engine.events)
        if name == "mission":
            engine, moments = problem.mission_engine(design), centre.missions
            inputs = inputs.following(mission_loss(engine.system))
            budget = _MORE_MISSIONS * problem.mission_batch(design, effort).count
            each = max(each, int(budget / (4 * first)))
        elif name == "ready" and ready_for is not None:
            functions = functions_for(design.described, ready_for)
            inputs = inputs.following(readiness_loss(design.system, functions))
        most, improvements = max(first, min(_MOST_DRAWS, int(budget / each))), design.improvements
        rows = inputs.draw(self.road, most, stream(problem.seed, "inputs", *purpose), improvements)
        numbers = stream(problem.seed, "draws", *purpose)
        draws = Draws(engine, inputs, improvements, moments, numbers, problem.goal.ready)
        draws.add(rows[:first], each)
        self._sharpen(draws, name, rows, budget)
        return draws.spread(name)

    def solve(
        self, solver: Solver, study: optuna.Study, trials: int | None, initial: Surrogate
    ) -> Solution:
        """Search at the design point, and prove a target on the draws themselves."""
        if self.problem.goal.requirements:
            solver = replace(solver, evaluate=self, assured=self.what)
            solver.check_reach(self(solver.safest, 3, "reach"))
        initial = initial_design(replace(self.problem, times=self.design_point(initial)))
        if not self.problem.goal.is_plain:
            assurance, initial = self._aligned(initial)
            solver = replace(solver, evaluate=assurance)
        found = replace(solver, problem=initial.problem).solve(study, trials, initial)
        return replace(found, model=found.model.for_problem(self.problem))

    def _aligned(self, initial: Surrogate) -> tuple[Assurance, Surrogate]:
        """One design point cannot suit every measure, so each requirement is moved to suit it."""
        own = initial.problem.simulate(initial.design, PILOT_EFFORT, "gauge")
        assured = self(initial.design, PILOT_EFFORT, "gauge")
        goal = in_units_of_noise(self.problem.goal, assured)
        gaps = {n: own.measures[n].mean - assured.judged[n].mean for n in goal.requirements}
        model = initial.for_problem(replace(initial.problem, goal=goal.moved_by(gaps)))
        assurance = replace(self, problem=replace(self.problem, goal=goal))
        return assurance, best_design(balanced(model), goal.required)

    def inputs_of(self, design: Candidate) -> UncertainTimes:
        """The uncertain inputs of the makes that a design fits."""
        present = self.problem.start.system
        carried = inputs_for_makes(self.inputs.quantities, present, design.system)
        return UncertainTimes(design.engine, carried)

    def _sharpen(self, draws: Draws, name: str, rows: Floats, budget: float) -> None:
        """Spend the budget on whichever widens the margin more: noise, or too few draws."""
        while True:
            found, counts = draws.spread(name).assured(self.level), draws.counts
            unused = rows[len(counts) : 2 * len(counts)]
            if found.from_draws > found.from_noise and len(unused) and 2 * draws.spent <= budget:
                draws.add(unused, int(counts.min()))
                continue
            near = counts[found.undecided]
            behind = found.undecided[near <= near.max() / 2] if np.ptp(near) else found.undecided
            if draws.spent + counts[behind].sum() > budget:
                return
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
