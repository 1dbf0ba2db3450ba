"""The steps from a problem to a proved design."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import optuna

from rambayes.optimisation.allocation.curves import Curve, curve_around, straight_line
from rambayes.optimisation.allocation.initial import PILOT_EFFORT
from rambayes.optimisation.allocation.reach import OutOfReachError
from rambayes.optimisation.candidate import Candidate
from rambayes.optimisation.earnings import earnings, without
from rambayes.optimisation.problem import Evaluation, Evaluator, Problem
from rambayes.optimisation.search.proof import (
    PROOF_EFFORT,
    aimed_at_each,
    find_root,
    proof_margin,
    prove,
)
from rambayes.optimisation.search.spaces import Settings, space_for
from rambayes.optimisation.search.storage import format_of
from rambayes.optimisation.search.study import FINAL_EFFORT, Search
from rambayes.optimisation.surrogate import correction
from rambayes.optimisation.surrogate.model import Surrogate
from rambayes.results import Estimate
from rambayes.system.choices import choices_of

_WORTH_CHANGING = 0.01
"""A design that is already enough is changed only to save this share of its cost."""
_FINALISTS_PROVED = 3
_FINER_PROOF = math.sqrt(FINAL_EFFORT / PROOF_EFFORT)
"""The margin of the proof, over that of a run in the final round."""
_UNIFORM_EFFORT = 3
_NOISE_WANTED = 0.003
"""The 95% margin of one trial's value, as a share of it. The proof's then costs about 0.1%."""
_LIGHTEST = 1 / 4
_MARGINS_SPANNED = 10


@dataclass(frozen=True, eq=False)
class Solution:
    """The proof of a design, and how it was come by. `stages` holds values from the final round."""

    model: Surrogate
    proved: Evaluation
    attempts: int = 1
    start_is_enough: bool = False
    winner: optuna.trial.FrozenTrial | None = None
    stages: dict[str, float] = field(default_factory=dict)
    margin_cost: Estimate | None = None


@dataclass(frozen=True, eq=False)
class Solver:
    """Proves designs by `evaluate`, and falls back on the `safest`.

    `assured` says in words how sure that makes the score, if inputs are uncertain.
    """

    problem: Problem
    safest: Candidate
    evaluate: Evaluator
    assured: str = ""

    def check_reach(self, quick: Evaluation) -> None:
        """Refuse a goal that the safest design cannot be shown to reach, given a quick run."""
        if quick.score.low < self.problem.goal.required <= quick.score.high:
            quick = self.evaluate(self.safest, PROOF_EFFORT, "limit")
        if not self._holds(quick):
            raise OutOfReachError(self.problem, quick, self.assured)

    def solve(
        self,
        study: optuna.Study,
        trials: int | None,
        initial: Surrogate,
        starts: Mapping[str, Settings] | None = None,
    ) -> Solution:
        """Search from an initial design and any further `starts`, and prove the winner."""
        problem, levers, is_enough = self.problem, self.problem.levers, self._start_is_enough()
        if is_enough and not levers.has_coupled and (kept := self._unforced(initial)):
            return kept
        search = Search(problem, space_for(initial), *self._aim(study, initial.design))
        search.run(study, trials, dict(starts or {}))
        finalists, attempts = search.final(study), []
        stages = search.stages(finalists)
        for trial, root in finalists[: _FINALISTS_PROVED if levers.has_coupled else 1]:
            curve, level, model = root.curve, root.level, root.curve(root.level)
            if not problem.is_smooth:  # the final round's longer run corrects the formula again
                model = correction.moved_to(model, root.last)
                curve, level = curve_around(model), root.last.score.mean
            if problem.goal.has_several:
                curve, level = aimed_at_each(self.evaluate, model), 0
                model = curve(level)
            if leaner := _without_idle_levers(curve, level, root.last):
                attempts += prove(problem, self.evaluate, leaner, level)
            if leaner and self._holds(attempts[-1]):
                curve = leaner
            else:
                attempts += prove(problem, self.evaluate, curve, level)
            if self._holds(proved := attempts[-1]):
                model = model.at(proved.design)
                margin = _margin_cost(curve, model, proved)
                model = model.for_problem(problem)
                return Solution(model, proved, len(attempts), is_enough, trial, stages, margin)
        if not self._holds(proved := self.evaluate(self.safest, PROOF_EFFORT, "last resort")):
            raise OutOfReachError(problem, proved, self.assured)
        return Solution(initial.at(self.safest), proved, len(attempts) + 1, stages=stages)

    def _holds(self, run: Evaluation) -> bool:
        return run.score.low >= self.problem.goal.required

    def _start_is_enough(self) -> bool:
        """Whether the starting design is proved to meet the requirements."""
        problem = self.problem
        if problem.goal.budget is not None:
            return False
        quick = problem.simulate(problem.start, 1, "start")
        if quick.score.mean + 2 * quick.margin < problem.goal.required:
            return False
        quick = self.evaluate(problem.start, PILOT_EFFORT, "start")
        if self._holds(quick) or quick.score.high < problem.goal.required:
            return self._holds(quick)
        return self._holds(self.evaluate(problem.start, PROOF_EFFORT, "enough"))

    def _unforced(self, initial: Surrogate) -> Solution | None:
        """The design when availability has no price, or the start if that saves too little."""
        cheapest, start = curve_around(initial)(-math.inf), initial.at(self.problem.start)
        model = cheapest if cheapest.cost < (1 - _WORTH_CHANGING) * start.cost else start
        proved = self.evaluate(model.design, PROOF_EFFORT, "enough")
        return Solution(model, proved, start_is_enough=True) if self._holds(proved) else None

    def _aim(self, study: optuna.Study, design: Candidate) -> tuple[float, float]:
        """The score at which trials are compared, and a shift in their objective.

        These make a trial's value foretell the proved design's. They allow for the proof's margin,
        and for an `evaluate` that differs from the search's own runs. The trials of a study in
        format 1 were valued at exactly the target, and stay so.
        """
        problem = self.problem
        if format_of(study) == 1:
            return problem.goal.required, 0
        own = judged = problem.simulate(design, PILOT_EFFORT, "gauge")
        if self.evaluate != problem.simulate:
            judged = self.evaluate(design, PILOT_EFFORT, "gauge")
        aim = problem.goal.required + proof_margin(problem, judged, PILOT_EFFORT)
        shift = judged.objective - own.objective if problem.goal.budget is None else 0
        return aim + own.score.mean - judged.score.mean, shift


def _without_idle_levers(curve: Curve, level: float, run: Evaluation) -> Curve | None:
    """The curve less the kinds of lever that earn nothing measurable, if any can be spared.

    Such a kind saves no money, and adds less to each measure than the proof could tell.
    """
    model = curve(level)
    problem, goal = model.problem, model.problem.goal
    finest = {
        name: _FINER_PROOF * (run.measures[name].high - run.measures[name].mean)
        for name in goal.requirements or ["availability"]
    }
    # Crews and benches with no limit, and an interval outside its range, cannot be gone back to.
    start = choices_of(problem.start.system)
    fixed = {kind for kind in problem.levers.counts if start[kind] is None}
    fixed |= (
        set() if problem.levers.present_intervals.items() <= start["every"].items() else {"every"}
    )
    idle = [
        earning.lever
        for earning in earnings(problem, model.design, "idle")
        if earning.lever not in fixed and (earning.cost_high or 0) >= 0
        if all(
            (gain := getattr(earning, name)).low <= 0 or gain.mean < finest[name] for name in finest
        )
    ]

    def leaner(wanted: float) -> Surrogate:
        whole = curve(wanted)
        lost = whole.level - whole.at(without(problem, whole.design, idle)).level
        found = curve(wanted + lost) if problem.levers.has_improvements else whole
        return found.at(without(problem, found.design, idle))

    if not idle:
        return None
    found = leaner(level)
    at_stake = model.new_spending if goal.budget is None else model.objective
    is_enough = found.level >= min(level, model.level) - _FINER_PROOF * run.margin / 2
    return (
        leaner
        if is_enough and found.objective <= model.objective + _WORTH_CHANGING * at_stake
        else None
    )


def replications_needed(initial: Surrogate) -> int:
    """Fewer replications than the problem's, if their noise hardly bears on the objective.

    No formula tells how it bears through an interval, so a problem with one keeps them all.
    """
    problem, goal = initial.problem, initial.problem.goal
    if problem.levers.are_smooth or problem.levers.intervals or not goal.is_plain:
        return problem.replications
    run = problem.simulate(initial.design, 1, "gauge")
    curve, span = curve_around(initial), _MARGINS_SPANNED * run.margin
    rise = abs(curve(goal.required + span).objective - curve(goal.required - span).objective) / 2
    direct = abs(goal.objective(run.availability.low, run.cost.high) - run.objective)
    noise = math.hypot(rise / _MARGINS_SPANNED, direct) / max(run.objective, 1e-300)
    return math.ceil(min(max((noise / _NOISE_WANTED) ** 2, _LIGHTEST), 1) * problem.replications)


def _margin_cost(curve: Curve, model: Surrogate, proved: Evaluation) -> Estimate:
    """What would be saved, or could yet be spent, by easing the design back to exactly the goal."""
    goal = model.problem.goal
    if goal.budget is not None:
        mean, low, high = (max(goal.budget - cost, 0) for _, cost in proved.cost)
        return Estimate(mean=mean, low=high, high=low)

    def saved(score: float) -> float:
        return max(0, model.objective - curve(model.level - (score - goal.required)).objective)

    return Estimate(**{end: saved(score) for end, score in proved.score})


def uniform_cost(solution: Solution) -> float:
    """The cost of reaching the proved design's Ao by improving all units alike."""
    model, aim = solution.model, solution.proved.availability.mean
    curve = straight_line(model, model.design.least, model.design.most)

    def run(design: Candidate) -> Evaluation:
        return model.problem.simulate(design, _UNIFORM_EFFORT, "uniform")

    return find_root(curve, run, aim, aim, runs=4).objective
