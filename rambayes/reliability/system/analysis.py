"""Joins the tests of parts, assemblies and the whole into one answer for the system."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Literal

import numpy as np

from rambayes import checks, defaults
from rambayes.language import say
from rambayes.noticing import passes_notices
from rambayes.reliability.mixture import BetaMixture
from rambayes.reliability.prior_checks import prior_alone_notices
from rambayes.reliability.system import cautions, importance
from rambayes.reliability.system.as_prior import mixture_from_draws
from rambayes.reliability.system.belief import TreeBelief
from rambayes.reliability.system.classical import equivalent
from rambayes.reliability.system.model import build_model, check_tests
from rambayes.reliability.system.priors import PARTS, WHOLE, part_priors, system_priors
from rambayes.reliability.system.results import (
    ASSEMBLIES,
    ClassicalBound,
    RowResult,
    SystemResult,
)
from rambayes.reliability.system.tree import Item, SystemTests, reliabilities
from rambayes.reliability.trial_belief import combine_trials
from rambayes.results import Floats, Summary
from rambayes.sampling import sampler
from rambayes.sampling.families import Prior
from rambayes.sampling.priors import PriorRanges, Priors
from rambayes.uncertainty.assessment import verdict
from rambayes.uncertainty.likelihood import Belief
from rambayes.uncertainty.quantity import Comparison, Support

_PRIOR_DRAWS = 2000


@passes_notices
def fit_system(
    data: SystemTests,
    *,
    reliability: float | None = None,
    confidence: float = defaults.CONFIDENCE,
    prior_range: PriorRanges | None = None,
    exact: bool = False,
    draws: int = defaults.DRAWS,
    seed: int | None = None,
) -> SystemResult:
    """Estimate a system's reliability from tests at every level, and weigh it >= `reliability`.

    By default the whole has a uniform prior, shared out among its parts. `prior_range` gives your
    own 90% range for the whole, as 'reliability', or for parts, as 'part[NAME]'.
    `exact` skips PyMC, and leaves the classical bound, belief and plausibility.
    """
    check_tests(data)
    if reliability is not None:
        checks.probability("reliability", reliability)
    checks.probability("confidence", confidence)
    sampler.check_draws(draws)
    whole = data.whole
    priors = system_priors(whole, prior_range)
    of_parts = part_priors(whole, priors)
    belief, classical = TreeBelief(whole), _classical(whole, confidence)
    contradictions = cautions.contradictions(whole, belief, confidence)
    notices = [*contradictions.values(), *cautions.untested_notices(whole)]
    before = _before(whole, of_parts)

    trace = diagnostics = mixture = mixture_error = None
    sampled: dict[str, Floats] = {}
    if not exact:
        seed = checks.seed(seed)
        trace, diagnostics = sampler.fit(
            partial(build_model, whole), priors, seed=seed, draws=draws
        )
        sampled = reliabilities(whole, dict(zip(of_parts, trace[PARTS].T, strict=True)))
        if assemblies := [i.name for i in whole.walk() if i.children and i is not whole]:
            columns = np.column_stack([sampled[name] for name in assemblies])
            trace = trace.extended({ASSEMBLIES: columns}, assembly_name=assemblies)
        mixture, mixture_error = mixture_from_draws(trace[WHOLE])
        notices += cautions.prior_conflicts(whole, of_parts)
        if reliability is not None:
            notices += prior_alone_notices(float(np.mean(before >= reliability)), confidence)

    of_whole, support = sampled.get(whole.name), None
    if reliability is not None:
        support = Support.of(of_whole, belief.evidence, (reliability, np.inf), confidence)
    point = (classical.estimate or 0.0) if of_whole is None else float(np.median(of_whole))
    comparison = Comparison.of(point, of_whole, belief.evidence, support)
    probability = support.probability if support else None
    met = None
    if support and not contradictions:
        met = verdict(probability or 0, support.belief, confidence)
    return SystemResult(
        reliability=reliability,
        confidence=confidence,
        classical=classical,
        posterior=comparison.posterior,
        probability=probability,
        evidence=support and Belief(belief=support.belief, plausibility=support.plausibility),
        own_evidence=_own_evidence(whole, reliability),
        verdict=met,
        comparison=comparison,
        **_of_rows(whole, sampled, confidence),
        contradicted=tuple(contradictions),
        prior_for=_prior_for(priors),
        before=Summary.of(before).model_dump(exclude={"mean"}),
        fitted_prior=mixture.components if mixture else (),
        prior_error=mixture_error,
        **sampler.fitted(
            None if exact else seed,
            trace,
            diagnostics,
            notices,
            priors=priors,
            answers=None if of_whole is None else {say("the system's reliability"): of_whole},
        ),
    )


def _classical(item: Item, confidence: float) -> ClassicalBound:
    worth = equivalent(item, confidence)
    return ClassicalBound(
        estimate=worth.estimate if worth.trials else None,
        low=worth.lower_bound(confidence),
        trials=worth.trials,
        failures=worth.failures,
    )


def _before(whole: Item, priors: Mapping[str, Prior]) -> Floats:
    """The whole's reliability under the parts' priors, by a fixed Latin hypercube."""
    rng, levels = np.random.default_rng(0), (np.arange(_PRIOR_DRAWS) + 0.5) / _PRIOR_DRAWS
    of_parts = {name: prior.ppf(rng.permutation(levels)) for name, prior in priors.items()}
    return reliabilities(whole, of_parts)[whole.name]


def _prior_for(priors: Priors) -> Literal["whole", "parts"] | None:
    if WHOLE not in priors:
        return "parts"
    return "whole" if priors.stated else None


def _own_evidence(whole: Item, reliability: float | None) -> Belief | None:
    if reliability is None or not (whole.trials and whole.children):
        return None
    own, _ = combine_trials(BetaMixture(), whole.trials, whole.failures)
    return Belief(belief=own.belief(reliability), plausibility=own.plausibility(reliability))


def _of_rows(whole: Item, draws: Mapping[str, Floats], confidence: float) -> dict[str, Any]:
    """The result's fields about single rows."""
    parents = {child.name: item.name for item in whole.walk() for child in item.children}
    gains = importance.gains(whole, draws) if draws else {}
    narrowings = importance.narrowings(whole, draws)
    rows = [
        RowResult(
            name=item.name,
            parent=parents.get(item.name),
            is_part=not item.children,
            quantity=item.quantity,
            need=item.need,
            trials=item.trials,
            failures=item.failures,
            classical=_classical(item, confidence),
            posterior=Summary.of(draws[item.name]) if draws else None,
            gain=gains[item.name].value if draws else None,
            narrowing=narrowings[item.name].value if draws else None,
        )
        for item in whole.walk()
    ]
    if not draws:
        return {"rows": rows}
    return {
        "rows": rows,
        "limiting": importance.leading({part.name: gains[part.name] for part in whole.parts()}),
        "test_next": importance.leading({name: narrowings[name] for name in parents}),
    }
