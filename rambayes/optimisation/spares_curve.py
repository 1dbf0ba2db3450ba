"""Availability against the money spent on spares, with all the rest of a design as it is."""

from dataclasses import replace

from rambayes.optimisation.allocation.menus import Menus
from rambayes.optimisation.goal import Goal
from rambayes.optimisation.problem import Evaluation, Problem
from rambayes.optimisation.results import SparesPoint
from rambayes.optimisation.surrogate import correction
from rambayes.optimisation.surrogate.model import Surrogate
from rambayes.system.choices import choices_of
from rambayes.system.redesign import Design, with_design

_SHARES_SPENT = (0, 0.2, 0.4, 0.6, 0.8, 1.25, 1.5, 2)
"""Of what the design adds to the stocks."""
_EFFORT = 2


def spares_curve(problem: Problem, design: Design, proved: Evaluation) -> list[SparesPoint]:
    """The design itself, and the best stocks by marginal analysis for less money and for more."""
    engine, choices = proved.design.engine, choices_of(proved.design.system)
    bare = with_design(problem.system, design.model_copy(update={"spares": {}}))
    goal = Goal(budget=proved.cost.mean or 1)
    spares = Problem.of(bare, engine.hours, goal, buy=["spares"], threads=engine.threads)
    spent = engine.prices.fixed["spares"] - spares.start.engine.prices.fixed["spares"]
    if spent <= 0:
        return []
    times = problem.times_of(proved.design)
    spares = replace(spares, times=times, replications=problem.replications, seed=problem.seed)
    stocked = spares.start.changed(spares=choices["spares"], depot_spares=choices["depot_spares"])
    model = correction.moved_to(Surrogate.of(spares, stocked), proved._replace(design=stocked))
    menus, points = Menus(model), {}
    for share in _SHARES_SPENT:
        tried = menus.select(goal.left_over(model.cost + (share - 1) * spent))
        if (cost := tried.engine.prices.fixed["spares"]) not in points:
            points[cost] = spares.simulate(tried, _EFFORT, "spares").availability
    points[engine.prices.fixed["spares"]] = proved.availability
    return [SparesPoint(cost=cost, availability=points[cost]) for cost in sorted(points)]
