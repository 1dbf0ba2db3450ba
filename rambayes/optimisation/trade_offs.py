"""Which requirements bind, and what one more point of each would cost, by the surrogate."""

from dataclasses import replace
from typing import Any

from rambayes.optimisation.allocation.curves import balanced, curve_around, shortfall
from rambayes.optimisation.goal import FIELDS
from rambayes.optimisation.problem import Evaluation
from rambayes.optimisation.results import Requirement
from rambayes.optimisation.surrogate import correction
from rambayes.optimisation.surrogate.model import Surrogate

_POINT = 0.01
_BINDING = 0.01
"""A requirement binds if this share of the new spending could be saved without it."""


def requirements(model: Surrogate, proved: Evaluation) -> dict[str, Requirement]:
    """At the proved design, with its crews, benches, intervals and assemblies as they are."""
    goal = model.problem.goal
    # Under uncertain inputs the formula gives point values, so each is asked for those, less slack.
    slacks = {name: proved.judged[name].mean - least for name, least in goal.requirements.items()}
    if not slacks:
        return {}
    model = correction.moved_to(model, proved)
    tightest = min(slacks, key=lambda name: slacks[name] / goal.unit(name))
    spare = slacks[tightest] / goal.unit(tightest) if len(slacks) > 1 else 0
    asked = {name: model.measures[name] - slacks[name] + spare * goal.unit(name) for name in slacks}
    cost, found = _least_cost(model, asked) or model.cost, {}
    for name, required in goal.requirements.items():
        binds = model.new_spending > 0
        if others := {other: value for other, value in asked.items() if other != name}:
            saving = cost - (_least_cost(model, others) or cost)
            binds = binds and (name == tightest or saving > _BINDING * model.new_spending)
        dearer = _least_cost(model, asked | {name: asked[name] + _POINT})
        found[name] = Requirement(
            required=required,
            reached=proved.measures[name],
            binds=binds,
            point_cost=None if dearer is None or required + _POINT >= 1 else max(dearer - cost, 0),
        )
    return found


def _least_cost(model: Surrogate, asked: dict[str, float]) -> float | None:
    """None if no design meets these requirements."""
    if not all(0 < value < 1 for value in asked.values()):
        return None
    fields: dict[str, Any] = {field: asked.get(name) for name, field in FIELDS.items()}
    ready = model.problem.goal.ready if "ready" in asked else None
    goal = replace(model.problem.goal, ready=ready, mission_scenario=None, **fields)
    formulas = {name: model.formulas[name] for name in asked}
    model = replace(model, problem=replace(model.problem, goal=goal), formulas=formulas)
    best = curve_around(balanced(model))(goal.required)
    return None if shortfall(best, goal.required) else best.cost
