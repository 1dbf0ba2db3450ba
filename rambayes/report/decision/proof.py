"""A report gives a claim one figure. That of a design's own proof has far more draws."""

from typing import Any

from rambayes.optimisation.results import Caution, OptimizationResult
from rambayes.results import Estimate
from rambayes.simulation.results import SimulationResult, required_measures
from rambayes.simulation.uncertain.analysis import AllAtOnce, Uncertainty


def with_proved_support(checked: SimulationResult, design: OptimizationResult) -> SimulationResult:
    """The simulated design, with the proof's support for each requirement that it was proved on."""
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
