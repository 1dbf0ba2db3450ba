"""The best design that can be had with no search: the formula, corrected by pilot runs."""

import logging
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rambayes.optimisation import calibration
from rambayes.optimisation.approximation import Approximation, Quote
from rambayes.optimisation.family import best_design, family_around, rank, shortfall
from rambayes.optimisation.levers import Choices, Plan
from rambayes.optimisation.problem import Problem
from rambayes.system.design import Shares

PILOT_EFFORT = 4

_STEPS_PAST_THE_BEST = 2

_log = logging.getLogger(__name__)


class Guess(NamedTuple):
    """A design, and the corrected formula for its outfit."""

    model: Approximation
    plan: Plan


def first_guess(problem: Problem) -> Guess:
    """Intervals stay as they are, since no formula here can price them."""
    _log.info("running pilots, to correct the formula")
    levers, level = problem.levers, problem.goal.required
    outfit = problem.outfit(replace(levers.present(), crews=levers.most().crews))
    if levers.has_menus:
        outfit = best_design(Approximation.of(problem, outfit), outfit.start, level).plan.outfit
    start = limit = problem.simulate(Plan(outfit, outfit.start), PILOT_EFFORT, "pilot")
    if levers.has_shares:
        limit = problem.simulate(Plan(outfit, outfit.limit), PILOT_EFFORT, "pilot")
    model = calibration.measured(Approximation.of(problem, outfit), start, limit)
    plan = best_design(model, outfit.start, level).plan
    if levers.are_smooth:
        return Guess(model, plan)
    if levers.crews or levers.assemblies:
        plan = _with_crews_and_assemblies(model.refitted(plan.outfit), plan.shares).plan
    model = calibration.moved_to(model, problem.simulate(plan, PILOT_EFFORT, "pilot"))
    plan = best_design(model, plan.shares, level).plan
    return Guess(model.refitted(plan.outfit), plan)


def _with_crews_and_assemblies(model: Approximation, shares: Shares) -> Quote:
    """Add one at a time, by Ao gained for the cost, for as long as the whole design gets better."""
    problem, levers = model.problem, model.problem.levers
    level = problem.goal.required

    def under(choices: Choices) -> Approximation:
        refitted = model.refitted(problem.outfit(choices))
        return calibration.queued(refitted, shares) if levers.crews else refitted

    current = under(replace(model.outfit.choices, crews=_fewest_crews(model, shares)))
    found: list[Quote] = []
    while True:
        found.append(family_around(current, shares)(level))
        best = min(found, key=lambda quote: rank(quote, level, levers.has_shares))
        steps = [under(choices) for choices in _one_more(problem, current.outfit.choices)]
        is_past = not any(best is quote for quote in found[-_STEPS_PAST_THE_BEST:])
        is_short = problem.goal.target and shortfall(best, level, levers.has_shares)
        if not steps or (is_past and not is_short):
            return best
        gains = np.array([step.availability(shares) for step in steps]) - current.availability(
            shares
        )
        costs = np.array([step.cost(shares) for step in steps]) - current.cost(shares)
        current = steps[int(np.argmax(gains / np.maximum(costs, 1e-12)))]


def _fewest_crews(model: Approximation, shares: Shares) -> int | None:
    """Fewer than the work calls for are not worth a look."""
    engine, crews, rows = model.outfit.engine, model.problem.levers.crews, model.rows
    work = rows.response(shares.mtbf).failures @ (rows.mttr * (1 - shares.mttr))
    return crews and int(np.clip(work / (engine.ships * engine.hours), *crews))


def _one_more(problem: Problem, choices: Choices) -> list[Choices]:
    levers = problem.levers
    steps = [
        Choices(quantities={name: choices.quantities[name] + 1})
        for name, (_, most) in levers.assemblies.items()
        if choices.quantities[name] < most
    ]
    if levers.crews and choices.crews and choices.crews < levers.crews[1]:
        steps.append(Choices(crews=choices.crews + 1))
    return [choices.joined(step) for step in steps]
