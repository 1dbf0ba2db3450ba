"""Reliability, availability and maintainability: Bayesian, Dempster-Shafer and simulated.

The names here are the public API. Each is imported on first use, so `import rambayes` is instant.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rambayes.bayes.defects import defects_model, fit_defects
    from rambayes.bayes.evidence import combine_evidence, evidence_model
    from rambayes.bayes.growth import fit_growth, growth_model
    from rambayes.bayes.pooling import fit_pool, pool_model
    from rambayes.bayes.reliability import fit_reliability, reliability_model
    from rambayes.bayes.survey import fit_survey, survey_model
    from rambayes.errors import InputError, InputWarning, RambayesError
    from rambayes.exact.evidence import Evidence
    from rambayes.exact.field import summarize_log
    from rambayes.exact.growth_plans import plan_growth
    from rambayes.exact.mixture import BetaMixture
    from rambayes.exact.mtbf_plans import plan_mtbf
    from rambayes.exact.plans import plan_test
    from rambayes.exact.readiness import required_availability
    from rambayes.exact.sensitivity import plan_sensitivity
    from rambayes.exact.sequential import plan_sequential
    from rambayes.exact.similarity import SimilarSystem
    from rambayes.exact.targets import Element, set_targets
    from rambayes.optimisation.analysis import optimize
    from rambayes.optimisation.frontier import frontier
    from rambayes.readers.elements import read_targets
    from rambayes.readers.evidence import read_evidence
    from rambayes.readers.histories import read_growth, read_pool
    from rambayes.readers.logs import read_log
    from rambayes.readers.options import TableOptions
    from rambayes.readers.similar import read_similar
    from rambayes.readers.surveys import read_survey
    from rambayes.readers.systems import read_system
    from rambayes.results import Result
    from rambayes.simulation.analysis import simulate
    from rambayes.simulation.sweep import sweep
    from rambayes.simulation.system import System
    from rambayes.study.outputs import write_report
    from rambayes.study.running import run_study
    from rambayes.study.saved import load_results

__all__ = [
    "BetaMixture",
    "Element",
    "Evidence",
    "InputError",
    "InputWarning",
    "RambayesError",
    "Result",
    "SimilarSystem",
    "System",
    "TableOptions",
    "combine_evidence",
    "defects_model",
    "evidence_model",
    "fit_defects",
    "fit_growth",
    "fit_pool",
    "fit_reliability",
    "fit_survey",
    "frontier",
    "growth_model",
    "load_results",
    "optimize",
    "plan_growth",
    "plan_mtbf",
    "plan_sensitivity",
    "plan_sequential",
    "plan_test",
    "pool_model",
    "read_evidence",
    "read_growth",
    "read_log",
    "read_pool",
    "read_similar",
    "read_survey",
    "read_system",
    "read_targets",
    "reliability_model",
    "required_availability",
    "run_study",
    "set_targets",
    "simulate",
    "summarize_log",
    "survey_model",
    "sweep",
    "write_report",
]

_HOMES = {
    "bayes.defects": "defects_model fit_defects",
    "bayes.evidence": "combine_evidence evidence_model",
    "bayes.growth": "fit_growth growth_model",
    "bayes.pooling": "fit_pool pool_model",
    "bayes.reliability": "fit_reliability reliability_model",
    "bayes.survey": "fit_survey survey_model",
    "errors": "InputError InputWarning RambayesError",
    "exact.evidence": "Evidence",
    "exact.field": "summarize_log",
    "exact.growth_plans": "plan_growth",
    "exact.mixture": "BetaMixture",
    "exact.mtbf_plans": "plan_mtbf",
    "exact.plans": "plan_test",
    "exact.readiness": "required_availability",
    "exact.sensitivity": "plan_sensitivity",
    "exact.sequential": "plan_sequential",
    "exact.similarity": "SimilarSystem",
    "exact.targets": "Element set_targets",
    "optimisation.analysis": "optimize",
    "optimisation.frontier": "frontier",
    "readers.elements": "read_targets",
    "readers.evidence": "read_evidence",
    "readers.histories": "read_growth read_pool",
    "readers.logs": "read_log",
    "readers.options": "TableOptions",
    "readers.similar": "read_similar",
    "readers.surveys": "read_survey",
    "readers.systems": "read_system",
    "results": "Result",
    "simulation.analysis": "simulate",
    "simulation.sweep": "sweep",
    "simulation.system": "System",
    "study.outputs": "write_report",
    "study.running": "run_study",
    "study.saved": "load_results",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(importlib.import_module(f"rambayes.{module}"), name)
        raise AttributeError(f"module 'rambayes' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
