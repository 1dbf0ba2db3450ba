"""Moves along a curve of designs to the goal, and proves one on fresh replications."""

import logging
import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rambayes.language import say
from rambayes.optimisation.allocation.curves import (
    TOLERANCE,
    Curve,
    balanced,
    best_of,
    curve_around,
    keeping_choices,
)
from rambayes.optimisation.candidate import Candidate
from rambayes.optimisation.problem import Evaluation, Evaluator, Problem
from rambayes.optimisation.surrogate import correction
from rambayes.optimisation.surrogate.model import Surrogate

AIMING_EFFORT = 30
PROOF_EFFORT = 50

_ROUGH_EFFORT = 3
_ROUGH_RUNS = 5
_EASY_EFFORT = 10
"""Of the proof of a design that is far inside the goal, and that no finer aim could change."""
_ATTEMPTS = 9
_SLOPES = (0.25, 4)
"""The range within which two runs are believed on how the score moves with the level."""
_NINETEEN_IN_TWENTY = 1.645 / 1.96
"""A one-sided 95% bound, as a share of the margin of a two-sided one."""

_log = logging.getLogger(__name__)


class Root(NamedTuple):
    """The level at which a curve should hit an aim, its values there, and the last run made."""

    curve: Curve
    level: float
    score: float
    objective: float
    last: Evaluation


def find_root(
    curve: Curve, run: Callable[[Candidate], Evaluation], level: float, aim: float, runs: int
) -> Root:
    """Move the level by the secant method, until the score is within its noise of the aim.

    It also stops when the runs are used up, or when the curve has no other design to offer.
    """
    below, above, slope, earlier = -math.inf, math.inf, 1.0, None
    following = curve(level)
    for _ in range(runs):
        tried, last = following, run(following.design)
        gap = aim - last.score.mean
        if earlier and earlier[0] != tried.level:
            slope = float(np.clip((earlier[1] - gap) / (tried.level - earlier[0]), *_SLOPES))
        earlier = tried.level, gap
        below, above = (tried.level, above) if gap > 0 else (below, tried.level)
        level = tried.level + gap / slope
        is_near = abs(gap) <= max(last.margin, TOLERANCE)
        if not (is_near or below < level < above):
            level = (below + above) / 2
        following = curve(level)
        if is_near or following.design == tried.design:
            break
    score = last.score.mean + slope * (following.level - tried.level)
    return Root(curve, level, score, last.objective + following.objective - tried.objective, last)


def aimed_at_each(evaluate: Evaluator, model: Surrogate) -> Curve:
    """A curve whose design for a level of 0 has the proof's margin on each of several requirements.

    One level cannot move them apart, so what the formula has wrong in one would be bought as slack
    in the others. Two runs measure its error in each.
    """
    _log.info(say("aiming the best design at the goal"))
    for effort in (AIMING_EFFORT / 2, AIMING_EFFORT):
        run = evaluate(model.design, effort, "aim", effort)
        aim = proof_margin(model.problem, run, effort)
        curve = _aligned(model, run, aim, keep_choices=effort == AIMING_EFFORT)
        model = curve(0)
    return curve


def _aligned(model: Surrogate, run: Evaluation, aim: float, keep_choices: bool = True) -> Curve:
    """Move each requirement by the formula's error in a run of its design, and by a slack."""
    problem, goal = model.problem, model.problem.goal
    if not run.support:  # under uncertain inputs, the run and the formula are at different times
        model = correction.moved_to(model, run)
    gaps = {
        name: (goal.slack(name, model.measures[name]) - slack + aim) * goal.unit(name)
        for name, slack in run.slacks.items()
    }
    model = model.for_problem(replace(problem, goal=goal.moved_by(gaps)))
    curves = [
        keeping_choices(curve_around(each), each) if keep_choices else curve_around(each)
        for each in (model, balanced(model))
    ]
    best = best_of([curve(0) for curve in curves], 0)
    return next(curve for curve in curves if curve(0) is best)


def prove(problem: Problem, evaluate: Evaluator, curve: Curve, level: float) -> list[Evaluation]:
    """Check designs on numbers that played no part in choosing them, until one's lower bound holds.

    The aim is far enough above the goal for about 19 first attempts in 20 to pass. Each further
    attempt is a safer design, on new numbers. Gives them all; the last may have failed too.
    Under several requirements, the curve must come from `aimed_at_each`.
    """
    required, effort, aim = problem.goal.required, PROOF_EFFORT, 0.0
    if not problem.goal.has_several:
        curve, level, aim, effort = _aimed(problem, evaluate, curve, level)
    attempts: list[Evaluation] = []
    while len(attempts) < _ATTEMPTS:
        model = curve(level)
        if attempts and model.design == attempts[-1].design:
            break
        _log.info(say("checking the design on fresh replications"))
        attempts.append(run := evaluate(model.design, effort, "proof", len(attempts) + 1))
        if run.score.low >= required:
            break
        caution = 1.5 ** (len(attempts) - 1)
        if problem.goal.has_several:
            curve = _aligned(model, run, caution * proof_margin(problem, run, effort))
        else:
            level = model.level + caution * max(aim - run.score.mean, run.margin / 2)
    return attempts


def _aimed(
    problem: Problem, evaluate: Evaluator, curve: Curve, level: float
) -> tuple[Curve, float, float, int]:
    """The curve and the level to prove, the score that they aim at, and the effort it needs."""
    _log.info(say("aiming the best design at the goal"))
    required, effort = problem.goal.required, PROOF_EFFORT
    rough = find_root(
        curve,
        lambda tried: evaluate(tried, _ROUGH_EFFORT, "rough aim"),
        level,
        required,
        _ROUGH_RUNS,
    )
    aim, noise = required + proof_margin(problem, rough.last, _ROUGH_EFFORT), 2 * rough.last.margin
    level = rough.level + aim - required
    if all(curve(level + step).design == rough.last.design for step in (-noise, noise)):
        effort = _EASY_EFFORT if rough.last.score.low - noise >= required else effort
    else:
        model = curve(level)
        aimed = evaluate(model.design, AIMING_EFFORT, "aim")
        aim = required + proof_margin(problem, aimed, AIMING_EFFORT)
        level = model.level + aim - aimed.score.mean
        curve = keeping_choices(curve, model) if problem.levers.has_menus else curve
    return curve, level, aim, effort


def proof_margin(problem: Problem, run: Evaluation, effort: float) -> float:
    """How far above the goal to aim, going by a run that took so much effort."""
    aiming, proving = (
        run.margin * math.sqrt(effort / later) for later in (AIMING_EFFORT, PROOF_EFFORT)
    )
    rounding = TOLERANCE * (1 - problem.goal.required) * problem.levers.has_improvements
    return max(proving + _NINETEEN_IN_TWENTY * math.hypot(aiming, proving), rounding)
