"""Any PyMC model two ways: as a posterior, and as evidence from its likelihood."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from rambayes import checks, defaults
from rambayes.errors import InputError
from rambayes.language import Text, say
from rambayes.results import Floats
from rambayes.sampling import sampler
from rambayes.sampling.any_model.asked import Asked, asked_of, check_potentials
from rambayes.sampling.any_model.belief import Believed, beliefs, latent_variables
from rambayes.sampling.any_model.results import ModelAnswer, ModelResult, draws_of
from rambayes.sampling.density import Factors, Potentials
from rambayes.sampling.evaluation import evaluate
from rambayes.sampling.influence import power_scaled
from rambayes.sampling.trace import Trace
from rambayes.uncertainty.evidence import Evidence
from rambayes.uncertainty.likelihood import with_open_ends
from rambayes.uncertainty.quantity import STORED_FOCAL_ELEMENTS, Comparison, Support

if TYPE_CHECKING:
    import pymc as pm


def fit_model(
    model: pm.Model,
    answers: Iterable[str] | str = (),
    *,
    at_least: Mapping[str, float] | None = None,
    at_most: Mapping[str, float] | None = None,
    confidence: float = defaults.CONFIDENCE,
    potentials: Potentials | None = None,
    draws: int = defaults.DRAWS,
    seed: int | None = None,
) -> ModelResult:
    """Sample any PyMC model, and weigh its answers by the posterior and by the likelihood alone.

    `answers` name its free or deterministic variables, or single numbers of them, as `rate[A]`.
    `at_least` and `at_most` give requirements by the same names, to be met at `confidence`.
    `potentials` says of each `pm.Potential` whether it is part of the 'likelihood' or the 'prior'.
    Where there can be no belief, a notice gives the reason.
    """
    checks.kind(model, sampler.pymc().Model, say("a PyMC model"))
    checks.probability("confidence", confidence)
    sampler.check_draws(draws)
    check_potentials(model, potentials or {})
    seed = checks.seed(seed)
    names = [answers] if isinstance(answers, str) else answers
    asked = asked_of(model, names, at_least or {}, at_most or {})

    trace, diagnostics = sampler.sample(model, seed=seed, draws=draws, potentials=potentials)
    # The model is the user's, who may change it or its data before the groups are wanted.
    trace = replace(trace, predictions=dict(trace.predictions()).copy)
    drawn = {name: draws_of(trace, one.variable, one.place) for name, one in asked.items()}
    for name, values in drawn.items():
        if np.isnan(values).any():
            raise InputError(say("{name} is not a number in some of the draws.", name=name))

    factors = Factors(model, potentials)
    believed, unbounded, notices = beliefs(model, factors, trace, asked, drawn)
    labelled = {Text(name): values for name, values in drawn.items()}
    sensitivity, _ = power_scaled(
        _log_priors(model, factors, trace), labelled, diagnostics.ess_bulk
    )
    return ModelResult(
        answers={
            name: _answer(one, drawn[name], believed.get(name), name in unbounded, confidence)
            for name, one in asked.items()
        },
        sensitivity=sensitivity,
        **sampler.fitted(seed, trace, diagnostics, notices),
    )


def _answer(
    asked: Asked, draws: Floats, believed: Believed | None, unbounded: bool, confidence: float
) -> ModelAnswer:
    """With no belief, the posterior's quantiles stand in the place of the evidence."""
    levels = (np.arange(STORED_FOCAL_ELEMENTS) + 0.5) / STORED_FOCAL_ELEMENTS
    quantiles = np.quantile(draws, levels)
    evidence, estimate, precise = believed or (
        Evidence.merged(quantiles, quantiles, np.ones(len(levels))),
        None,
        None,
    )
    support = asked.within and Support.of(draws, evidence, asked.within, confidence)
    if support and precise:
        support = support.model_copy(update=dict(precise))
    point = float(np.median(draws)) if estimate is None else estimate
    value = with_open_ends(Comparison.of(point, draws, evidence, support))
    return ModelAnswer(
        **dict(value) | {"based_on": "evidence" if believed else "posterior"},
        variable=asked.variable,
        place=asked.place,
        unbounded=unbounded,
    )


def _log_priors(model: Any, factors: Factors, trace: Trace) -> dict[str, Floats]:
    """Each prior's log density at each draw, on the scale on which it is sampled.

    The distribution of a latent variable is a part of the model, and not a prior.
    """
    latent = latent_variables(model, factors, trace)
    logs = {name: log.sum() for name, log in factors.priors.items() if name not in latent}
    for name in logs.keys() & factors.values.keys():
        if (transform := model.rvs_to_transforms[model[name]]) is not None:
            inputs = model[name].owner.inputs
            free = transform.forward(factors.values[name], *inputs)
            logs[name] += factors.of(transform.log_jac_det(free, *inputs)).sum()
    if not logs:
        return {}
    found = evaluate([*logs.values()], {v: trace[name] for name, v in factors.values.items()})
    return {
        # Rounding can put a draw on the edge of what its prior allows.
        name: np.where(np.isfinite(log), log, log[np.isfinite(log)].min(initial=0))
        for name, log in zip(logs, found, strict=True)
    }
