"""Each kind of result: its class, and the module of its section. Both are imported on first use."""

import pkgutil
from collections.abc import Callable
from typing import Any, NamedTuple

from rambayes import checks
from rambayes.language import say
from rambayes.report.section import Section
from rambayes.report.wording import Words
from rambayes.results import Result


class Kind(NamedTuple):
    """`result` is a class below `rambayes`, and `section` a module below `report.sections`."""

    result: str
    section: str


KINDS = {
    "plan": Kind("planning.fixed:PlanResult", "planning.fixed"),
    "plan-sensitivity": Kind("planning.sensitivity:SensitivityResult", "planning.sensitivity"),
    "plan-sequential": Kind("planning.sequential:SequentialResult", "planning.sequential"),
    "plan-mtbf": Kind("planning.mtbf:MtbfPlanResult", "planning.mtbf"),
    "plan-growth": Kind("growth.plans:GrowthPlanResult", "growth.plans"),
    "growth": Kind("growth.results:GrowthResult", "growth.power_law"),
    "growth-defects": Kind("growth.defects:DefectsResult", "growth.defects"),
    "fit": Kind("reliability.trials:FitResult", "reliability.fit"),
    "fit-system": Kind("reliability.system.results:SystemResult", "reliability.system"),
    "fit-mtbf": Kind("reliability.hours:MtbfResult", "reliability.hours"),
    "fit-mttr": Kind(
        "reliability.maintainability.results:MttrResult", "reliability.maintainability"
    ),
    "life": Kind("reliability.life.results:LifeResult", "reliability.life"),
    "repairs": Kind("reliability.repairs.results:RepairsResult", "reliability.repairs"),
    "pool": Kind("reliability.pooling:PoolResult", "reliability.pool"),
    "update": Kind("reliability.updating.results:UpdateResult", "reliability.update"),
    "fit-model": Kind("sampling.any_model.results:ModelResult", "any_model"),
    "evidence": Kind("evidence.results:EvidenceResult", "evidence"),
    "survey": Kind("targets.survey:SurveyResult", "targets.survey"),
    "field": Kind("targets.field:FieldResult", "targets.field"),
    "targets": Kind("targets.elements:TargetsResult", "targets.targets"),
    "readiness": Kind("targets.readiness:ReadinessResult", "targets.readiness"),
    "simulate": Kind("simulation.results:SimulationResult", "simulation.simulate"),
    "compare": Kind("comparison.results:ComparisonResult", "comparison"),
    "sweep": Kind("simulation.sweep:SweepResult", "simulation.sweep"),
    "allocate": Kind("simulation.allocation:AllocationResult", "simulation.allocation"),
    "optimize": Kind("optimisation.results:OptimizationResult", "optimisation.optimize"),
    "frontier": Kind("optimisation.results:FrontierResult", "optimisation.frontier"),
}


def result_type(kind: str) -> type[Result]:
    """The class of the results of a kind."""
    checks.one_of(say("The kind of result"), kind, KINDS)
    return pkgutil.resolve_name(f"rambayes.{KINDS[kind].result}")


def section_builder(kind: str) -> Callable[[Any, Words], Section]:
    """The function that lays out a result of a kind."""
    return pkgutil.resolve_name(f"rambayes.report.sections.{KINDS[kind].section}:section")
