"""A report gives a claim one figure, though several of a study's sections may estimate it."""

from typing import Any

from rambayes.comparison.results import ComparisonResult, Loss, Option
from rambayes.optimisation.results import Caution, OptimizationResult
from rambayes.results import Estimate
from rambayes.simulation.results import SimulationResult, required_measures
from rambayes.simulation.uncertain.analysis import AllAtOnce, Uncertainty


def with_proved_support(checked: SimulationResult, design: OptimizationResult) -> SimulationResult:
    """The simulated design, with the support from the proof, which has far more draws."""
    if (caution := design.caution) is None:
        return checked
    supports = caution.supports or ({"availability": caution.support} if caution.support else {})
    changes: dict[str, Any] = {}
    for name, measure in required_measures(checked).items():
        if not (measure.spread and name in supports):
            continue
        spread = _proved(measure.spread, supports[name], caution)
        if name == "availability":
            changes["uncertainty"] = spread
        else:
            holder = "fleet" if name == "ready" else name
            changes[holder] = getattr(checked, holder).model_copy(update={"uncertainty": spread})
    proved = checked.model_copy(update=changes)
    if checked.all_at_once:
        joint = _within_its_parts(checked.all_at_once, proved, caution.road)
        return proved.model_copy(update={"all_at_once": joint})
    return proved


def _proved(spread: Uncertainty, support: Estimate, caution: Caution) -> Uncertainty:
    """The proof's own test has shown that the support reaches the assurance."""
    low = min(max(support.low, caution.assurance), support.mean)
    road = caution.road if spread.has_evidence else "probability"
    return spread.model_copy(update={road: support.model_copy(update={"low": low})})


def _within_its_parts(joint: AllAtOnce, proved: SimulationResult, road: str) -> AllAtOnce:
    """Meeting all at once can have no more support than meeting any one."""
    supports = [getattr(measure.spread, road) for measure in required_measures(proved).values()]
    if getattr(joint, road) is None:
        return joint
    least = min([getattr(joint, road), *supports], key=lambda support: support.mean)
    return joint.model_copy(update={road: least})


def with_board_figures(
    compared: ComparisonResult,
    name: str,
    present: SimulationResult | None,
    design: OptimizationResult | None,
    checked: SimulationResult | None,
) -> ComparisonResult:
    """The options, with the page's figures for the first one and for the design of this `name`.

    The penalty in each loss stays as it was weighed, on the draws that all the options share.
    """
    options, first = dict(compared.options), next(iter(compared.options))
    options[first] = _restated(options[first], present, design.start.cost if design else None)
    if design and name in options and options[name].is_design:
        options[name] = _restated(options[name], checked, design.cost)
    return compared.model_copy(update={"options": options})


def _restated(option: Option, case: SimulationResult | None, cost: Estimate | None) -> Option:
    cost = cost or (case or option).cost
    changes: dict[str, Any] = {"cost": cost}
    if option.loss:
        shift = cost.mean - option.cost.mean
        changes["loss"] = Loss(**{end: value + shift for end, value in option.loss})
    if case:
        changes |= {
            "assessments": case.assessments,
            "availability": case.availability,
            "measures": {name: own.at_point for name, own in required_measures(case).items()},
            "spread": case.uncertainty.availability if case.uncertainty else None,
        }
    return option.model_copy(update=changes)
