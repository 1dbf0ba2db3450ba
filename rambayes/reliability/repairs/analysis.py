"""Fits the simulator's rule of repair to failure histories."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from operator import itemgetter

import numpy as np
from scipy import special

from rambayes import checks, defaults
from rambayes.language import say
from rambayes.preparing import in_one_step
from rambayes.records.histories import FailureTimes
from rambayes.reliability.dispersion import dispersion_notices
from rambayes.reliability.repairs import cautions
from rambayes.reliability.repairs.likelihood import LogAges, RepairLikelihood
from rambayes.reliability.repairs.model import EFFECT, MTBF, SHAPE, build_model, repair_priors
from rambayes.reliability.repairs.results import (
    Cumulative,
    EffectProfile,
    RepairFit,
    RepairPosterior,
    RepairsResult,
)
from rambayes.reliability.repairs.spells import Spells
from rambayes.results import Floats, Notice
from rambayes.sampling import sampler
from rambayes.sampling.priors import PriorRanges, Priors
from rambayes.sampling.trace import Trace
from rambayes.uncertainty.likelihood import Belief
from rambayes.uncertainty.search import Function

_AGES_DRAWN = 150
_LEAST_PLAUSIBILITY = 0.01
"""A lower maximum is not worth listing."""


def prepare_repairs(
    data: FailureTimes,
    *,
    mtbf: float | None = None,
    confidence: float = defaults.CONFIDENCE,
    prior_range: PriorRanges | None = None,
    exact: bool = False,
    draws: int = defaults.DRAWS,
    seed: int | None = None,
) -> Callable[[], RepairsResult]:
    """Estimate a new unit's mean life, its Weibull shape, and the share of age a repair removes.

    A required `mtbf`, in the record's unit, is weighed against a new unit and against those now in
    service. `prior_range` gives your own 90% range for 'mtbf', 'life_shape' or 'repair_effect'.
    `exact` skips PyMC, and leaves the maximum likelihood, belief and plausibility.
    """
    likelihood = RepairLikelihood.of(data)
    if mtbf is not None:
        checks.positive("mtbf", mtbf)
    checks.probability("confidence", confidence)
    sampler.check_draws(draws)
    priors = repair_priors(likelihood.spells, data.unit, prior_range)
    cautions.check_fit(likelihood)
    chosen_seed = None if exact else checks.seed(seed)
    return partial(_fit, data, likelihood, priors, mtbf, confidence, draws, chosen_seed)


fit_repairs = in_one_step(prepare_repairs, "fit_repairs")


def _fit(
    data: FailureTimes,
    likelihood: RepairLikelihood,
    priors: Priors,
    required: float | None,
    confidence: float,
    draws: int,
    seed: int | None,
) -> RepairsResult:
    """With no `seed`, nothing is sampled."""
    spells, searched = likelihood.spells, likelihood.searched()
    mle, *others = (_fit_at(likelihood, peak) for peak in likelihood.peaks.T)
    new, old = (_fit_at(likelihood, point) for point in likelihood.best_at(np.array([1.0, 0.0])).T)
    constant = _fit_at(likelihood, np.zeros(3)).model_copy(update={"repair_effect": None})
    numbers: dict[str, Function] = {
        "mtbf": lambda points: likelihood.at(points).mean_life,
        "current_mtbf": lambda points: likelihood.at(points).current_mtbf,
        "shape": lambda points: np.exp(points[0]),
        "repair_effect": itemgetter(1),
    }
    trace = diagnostics = None
    sampled: dict[str, Floats] = {}
    if seed is not None:
        build = partial(build_model, likelihood)
        trace, diagnostics = sampler.fit(build, priors, seed=seed, draws=draws)
        sampled = _sampled(likelihood, trace)
        trace = trace.extended({"current_mtbf": sampled["current_mtbf"]})

    at_least = None if required is None else (required, np.inf)
    within = {"mtbf": at_least, "current_mtbf": at_least}
    values = {
        name: searched.comparison(
            number, sampled.get(name), within=within.get(name), confidence=confidence
        )
        for name, number in numbers.items()
    }
    bounds = {name: searched.bounds(number) for name, number in numbers.items()}
    notices = [
        *cautions.requirement_notices(values),
        *cautions.effect_notices(bounds["repair_effect"]),
        *cautions.record_notices(data, spells),
        *_dispersion_notices(data, spells, mle),
    ]
    answers = None
    if sampled:
        answers = {
            say("a new unit's mean life"): sampled["mtbf"],
            say("the repair effect"): sampled["repair_effect"],
        }
        if not priors.stated:
            notices += cautions.unvisited_notices([mle, *others], sampled["repair_effect"])
    effects, heights = likelihood.profile
    support = values["mtbf"].requirement
    return RepairsResult(
        unit=data.unit,
        systems=len(data.systems),
        failures=spells.failures,
        overhauls=sum(len(set(history.overhauls)) for history in data.systems),
        exposure=spells.exposure,
        mle=mle,
        other_maxima=[fit for fit in others if fit.plausibility >= _LEAST_PLAUSIBILITY],
        as_good_as_new=new,
        as_bad_as_old=old,
        constant_rate=constant,
        bounds=bounds,
        posterior=RepairPosterior(**{k: v.posterior for k, v in values.items()})
        if sampled
        else None,
        comparison=values,
        required_mtbf=required,
        confidence=confidence,
        probability=support.probability if support else None,
        evidence=support and Belief(belief=support.belief, plausibility=support.plausibility),
        profile=EffectProfile(
            effects=effects.tolist(), plausibility=np.exp(heights - mle.log_likelihood).tolist()
        ),
        cumulative=_cumulative(spells, mle, new, old),
        **sampler.fitted(seed, trace, diagnostics, notices, priors=priors, answers=answers),
    )


def _fit_at(likelihood: RepairLikelihood, point: Floats) -> RepairFit:
    values = likelihood.at(np.column_stack([point, likelihood.peaks[:, 0]]))
    height, highest = values.log_likelihood
    return RepairFit(
        shape=values.shape[0],
        scale=np.exp(values.log_scale[0]),
        repair_effect=point[1],
        mtbf=values.mean_life[0],
        current_mtbf=values.current_mtbf[0],
        log_likelihood=height,
        plausibility=np.exp(min(height - highest, 0)),
    )


def _sampled(likelihood: RepairLikelihood, trace: Trace) -> dict[str, Floats]:
    mtbf, shape, effect = trace[MTBF], trace[SHAPE], trace[EFFECT]
    on_the_ridge = likelihood.at(np.array([np.log(shape), effect, np.zeros_like(shape)]))
    values = on_the_ridge._replace(log_scale=np.log(mtbf) - special.gammaln(1 + 1 / shape))
    return {
        "mtbf": mtbf,
        "current_mtbf": values.current_mtbf,
        "shape": shape,
        "repair_effect": effect,
    }


def _expected(spells: Spells, fit: RepairFit, until: Floats) -> Floats:
    """The failures that a fit expects of each counted spell, with a row for each age `until`."""
    logs = LogAges.of(spells, spells.ages(fit.repair_effect))
    run = np.clip(until[:, None] - spells.start, 0, spells.length)[:, spells.counted]
    so_far = logs._replace(end=np.log(np.exp(logs.start) + run))
    return so_far.hazards(fit.shape, np.log(fit.scale))


def _dispersion_notices(data: FailureTimes, spells: Spells, fit: RepairFit) -> list[Notice]:
    names, system = [history.name for history in data.systems], spells.system[spells.counted]
    seen, expected = (
        np.bincount(system, each, len(names)).astype(float)
        for each in (spells.failed, _expected(spells, fit, np.array([np.inf]))[0])
    )
    return dispersion_notices(names, seen, expected)


def _cumulative(spells: Spells, *fits: RepairFit) -> Cumulative:
    ends = (spells.start + spells.length)[spells.counted]
    ages = np.linspace(0, ends.max(), _AGES_DRAWN)
    fitted, new, old = (_expected(spells, fit, ages).sum(axis=1).tolist() for fit in fits)
    return Cumulative(
        ages=ages.tolist(),
        seen=np.searchsorted(np.sort(ends[spells.failed]), ages, side="right").tolist(),
        fitted=fitted,
        as_good_as_new=new,
        as_bad_as_old=old,
    )
