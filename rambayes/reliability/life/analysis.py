"""A life distribution three ways: by maximum likelihood, as a posterior, and as evidence."""

from __future__ import annotations

from functools import partial
from operator import methodcaller

import numpy as np

from rambayes import checks, defaults
from rambayes.errors import InputError
from rambayes.language import Text, say
from rambayes.noticing import passes_notices
from rambayes.reliability.life import curves, model, nonparametric, rivals
from rambayes.reliability.life.accelerated import at_use, stress_of
from rambayes.reliability.life.cautions import notices_of
from rambayes.reliability.life.data import Lives
from rambayes.reliability.life.distributions import Distribution, Law
from rambayes.reliability.life.fitting import Assumed, Fit
from rambayes.reliability.life.forecast import Survivors
from rambayes.reliability.life.modes import Modes
from rambayes.reliability.life.priors import priors_of
from rambayes.reliability.life.results import Forecast, LifeResult, ShelfLife
from rambayes.reliability.life.stress import StressLaw, accelerated
from rambayes.reliability.life.terms import Terms
from rambayes.results import Floats, Summary, with_notices
from rambayes.sampling import sampler
from rambayes.sampling.priors import PriorRanges
from rambayes.uncertainty.assessment import verdict
from rambayes.uncertainty.likelihood import UNBOUNDED

_OFFERED = ("mean_life", "shape", "b10", "reliability", "coefficient")
_SHARES = {"duds": 1.0, "reliability": 1.0}
"""The measures that have a greatest value."""
_FARTHEST_SHOWN = 2.0
"""Curves follow a shelf life or B10 only up to so many times the oldest age."""


@passes_notices
def fit_life(
    lives: Lives,
    *,
    distribution: Distribution = defaults.DISTRIBUTION,
    at: float | None = None,
    reliability: float | None = None,
    confidence: float = defaults.CONFIDENCE,
    shape: float | None = None,
    duds: bool = False,
    period: float | None = None,
    law: StressLaw | None = None,
    at_stress: float | None = None,
    prior_range: PriorRanges | None = None,
    exact: bool = False,
    draws: int = defaults.DRAWS,
    seed: int | None = None,
) -> LifeResult:
    """Fit a distribution to lives, and weigh a `reliability` of at least so much `at` an age.

    `at`, `period` and any age in `prior_range` are in the table's own unit, but the result's times
    are in hours. `reliability` alone gives the age up to which it holds. `shape` fixes the shape,
    and `duds` allows for items that never worked. Failures among the survivors are forecast for one
    more `period`. `exact` skips PyMC.

    Lives that have stresses need a `law`, and every answer is then for use `at_stress`. Lives that
    have modes of failure are also fitted mode by mode.
    """
    lives = accelerated(lives, law, at_stress)
    assumed = Assumed.of(lives, distribution, shape, duds)
    _check(lives, assumed, at, reliability, confidence, period)
    sampler.check_draws(draws)
    priors = priors_of(lives, assumed, prior_range)
    at = at and at * lives.unit.size
    terms = Terms.of(lives)
    fit = Fit.of(lives, terms, assumed)
    measures, modes = assumed.measures(at), Modes.of(lives, fit)
    in_use = _in_use(lives, fit)

    trace = diagnostics = drawn = None
    sampled: dict[str, Floats] = {}
    drawn_by_mode: dict[str, Law] = {}
    shape_is_known = assumed.shape is not None or "shape" in priors.stated
    if exact or not (lives.failures or shape_is_known):
        seed = None
    else:
        seed, build = checks.seed(seed), partial(model.build, lives, assumed)
        trace, diagnostics = sampler.fit(build, priors, seed=seed, draws=draws)
        drawn = model.drawn_law(trace, assumed, lives.unit.size)
        sampled = {name: np.minimum(of(drawn), UNBOUNDED) for name, of in measures.items()}
        if modes.fits:
            trace, drawn_by_mode = modes.sample(trace, seed=seed, draws=draws)

    compared = rivals.compare(
        lives, terms, fit, at=at, reliability=reliability, confidence=confidence
    )
    evidence, probability, free, roads = compared[0].evidence, None, None, None
    if at and reliability and evidence:
        free = None if assumed.accelerated else nonparametric.support(lives, at, reliability)
        if sampled:
            probability = float(np.mean(sampled["reliability"] >= reliability))
            roads = verdict(probability, evidence.belief, confidence)
    classical = {
        name: fit.fitted(of, most=_SHARES.get(name, np.inf)) for name, of in measures.items()
    }
    shelf_life = _shelf_life(fit, drawn, reliability, confidence) if reliability else None
    answers = _answers(lives, sampled, drawn, reliability) if drawn else {}
    oldest = float(in_use.ages.max())
    of_interest = (shelf_life.mle if shelf_life else classical["b10"].mle) or 0
    until = max(oldest, at or min(of_interest, _FARTHEST_SHOWN * oldest))
    result = LifeResult(
        distribution=distribution,
        stated_shape=shape,
        unit=lives.unit,
        one_shot=lives.one_shot,
        items=lives.items,
        failures=lives.failures,
        oldest=oldest,
        at=at,
        reliability=reliability,
        confidence=confidence,
        mle=fit.parameters,
        b10=classical["b10"],
        classical=classical,
        posterior={name: Summary.of(values) for name, values in sampled.items()} or None,
        probability=probability,
        evidence=evidence,
        distribution_free=free,
        verdict=roads,
        shelf_life=shelf_life,
        forecast=_forecast(lives, fit, drawn, period, seed),
        rivals=compared,
        curve=curves.by_age(in_use, fit, drawn, until, confidence),
        probability_plot=curves.for_the_plot(in_use, fit, until) if fit.best else (),
        observed=curves.observed(in_use, fit.best),
        offered={
            name: fit.offered(measures[name], drawn, most=_SHARES.get(name, UNBOUNDED))
            for name in _OFFERED
            if name in measures
        },
        stress=None if law is None or at_stress is None else stress_of(lives, fit, law, at_stress),
        only_modes=lives.only_modes,
        modes=modes.each(drawn_by_mode, at, reliability),
        all_modes=modes.all(drawn_by_mode, at, reliability) if modes.fits else None,
        **sampler.fitted(seed, trace, diagnostics, modes.notices, priors=priors, answers=answers),
    )
    return with_notices(result, notices_of(result, lives))


def _check(
    lives: Lives,
    assumed: Assumed,
    at: float | None,
    reliability: float | None,
    confidence: float,
    period: float | None,
) -> None:
    checks.probability("confidence", confidence)
    if at is not None:
        checks.positive("at", at)
    if reliability is not None:
        checks.probability("reliability", reliability)
    if period is not None:
        checks.positive("period", period)
        if lives.only_modes:
            raise InputError(say("A forecast is of all failures. Leave out the choice of modes."))
        if not _has_survivors_in_use(lives):
            raise InputError(say("No item is still in use, so there is no period to forecast."))
    if obstacle := assumed.obstacle(lives):
        raise InputError(obstacle)


def _has_survivors_in_use(lives: Lives) -> bool:
    is_in_use = not lives.one_shot and lives.from_use is None
    return is_in_use and not lives.only_modes and lives.failures < lives.items


def _in_use(lives: Lives, fit: Fit) -> Lives:
    """The lives as they would have been at the stress of use, if they were tested at others."""
    if not fit.assumed.accelerated:
        return lives
    if fit.best is None:
        raise InputError(
            say(
                "These failures cannot fix both the distribution and how it depends on the stress. "
                "If earlier data give the shape, state it with --shape."
            )
        )
    return at_use(lives, fit.best)


def _answers(
    lives: Lives, sampled: dict[str, Floats], drawn: Law, reliability: float | None
) -> dict[Text, Floats]:
    """The draws of the number that the result leads with. An age is in the table's unit."""
    if "reliability" in sampled:
        return {say("the reliability at the age asked"): sampled["reliability"]}
    if reliability is None:
        return {Text("B10"): sampled["b10"] / lives.unit.size}
    ages = np.minimum(drawn.age_at(reliability), UNBOUNDED) / lives.unit.size
    return {say("the age up to which the reliability holds"): ages}


def _shelf_life(fit: Fit, drawn: Law | None, reliability: float, confidence: float) -> ShelfLife:
    age = methodcaller("age_at", reliability)
    return ShelfLife(
        mle=fit.estimate(age),
        classical=fit.bounds(age, confidence).low,
        bayesian=drawn and np.quantile(np.minimum(age(drawn), UNBOUNDED), 1 - confidence),
        evidence=fit.age_believed(reliability, confidence),
    )


def _forecast(
    lives: Lives, fit: Fit, drawn: Law | None, period: float | None, seed: int | None
) -> Forecast | None:
    """By default the period is a round number, about a tenth of the oldest age."""
    if not _has_survivors_in_use(lives):
        return None
    size = lives.unit.size
    period = size * (period or curves.round_step(lives.ages.max() / size / 15))
    survivors = Survivors.of(lives, period)
    count = lives.items - lives.failures
    return Forecast(
        period=period,
        survivors=count,
        expected=fit.fitted(survivors.expected, most=count),
        predicted=drawn and Summary.of(survivors.draws(drawn, np.random.default_rng(seed))),
    )
