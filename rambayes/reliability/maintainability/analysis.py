"""Fits a lognormal to repair times. With m and s the mean and the spread of their logarithm,

    MTTR = exp(m + s^2 / 2)        Mmax = exp(m + z_p s)

where Mmax is the time within which a share p of repairs end.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from functools import partial
from operator import attrgetter, methodcaller

import numpy as np
from scipy import stats

from rambayes import checks, defaults
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.noticing import passes_notices
from rambayes.reliability.life.data import AgeUnit, Lives
from rambayes.reliability.life.distributions import Law
from rambayes.reliability.life.fitting import Assumed, Fit, Measure
from rambayes.reliability.life.terms import Terms
from rambayes.reliability.maintainability.classical import LogTimes
from rambayes.reliability.maintainability.model import MTTR, SHAPE, build_model, mttr_priors
from rambayes.reliability.maintainability.results import (
    ClassicalBounds,
    LognormalCheck,
    MttrFit,
    MttrResult,
)
from rambayes.reliability.maintainability.times import Demonstration, RepairHours, hours_of
from rambayes.results import Floats, Notice, warning
from rambayes.sampling import sampler
from rambayes.sampling.priors import PriorRanges

DOUBTFUL_P_VALUE = 0.05
FEW_REPAIRS = 10


@passes_notices
def fit_mttr(
    times: RepairHours,
    *,
    mttr: float | None = None,
    mmax: float | None = None,
    percentile: float = 0.9,
    confidence: float = defaults.CONFIDENCE,
    prior_range: PriorRanges | None = None,
    exact: bool = False,
    draws: int = defaults.DRAWS,
    seed: int | None = None,
) -> MttrResult:
    """Estimate the MTTR, and the time Mmax within which a share `percentile` of repairs end.

    `times` are in hours, and so are `mttr` and `mmax`, which are the most that is allowed.
    `prior_range` gives your own 90% range for 'mttr' or 'repair_shape'. `exact` skips PyMC, and
    leaves the classical bounds, belief and plausibility.
    """
    hours, required = hours_of(times), {"mttr": mttr, "mmax": mmax}
    unit = times.unit if isinstance(times, Demonstration) else AgeUnit.of_time(1)
    _check_options(required, percentile, confidence)
    sampler.check_draws(draws)
    priors = mttr_priors(hours, prior_range)
    measures: dict[str, Measure] = {
        MTTR: attrgetter("mean"),
        "mmax": methodcaller("age_at", 1 - percentile),
        "median": attrgetter("scale"),
        SHAPE: attrgetter("shape"),
    }
    trace = diagnostics = answers = None
    sampled: dict[str, Floats] = {}
    seed = None if exact else checks.seed(seed)
    if seed is not None:
        trace, diagnostics = sampler.fit(
            partial(build_model, hours), priors, seed=seed, draws=draws
        )
        drawn = Law("lognormal", np.log(trace[MTTR]) - trace[SHAPE] ** 2 / 2, trace[SHAPE])
        sampled = {key: measure(drawn) for key, measure in measures.items()}
        trace = trace.extended({key: sampled[key] for key in ("mmax", "median")})
        answers = {say("the MTTR"): sampled[MTTR], say("the time Mmax"): sampled["mmax"]}

    lives, logs = Lives.of(hours, hours), LogTimes.of(hours)
    fit = Fit.of(lives, Terms.of(lives), Assumed(distribution="lognormal"))
    best = Law("lognormal", logs.mean, np.log(hours).std())
    check = _check_lognormal(hours, percentile)
    notices = _doubts(hours, check, unit)
    within = {key: (-np.inf, most) for key, most in required.items() if most is not None}
    return MttrResult(
        unit=unit,
        hours=hours.tolist(),
        percentile=percentile,
        confidence=confidence,
        mle=MttrFit(**{key: measure(best) for key, measure in measures.items()}),
        bounds={key: fit.bounds(measure) for key, measure in measures.items()},
        classical=ClassicalBounds(
            mttr_high=logs.mean_high(confidence),
            mmax_high=logs.percentile_high(percentile, confidence),
        ),
        check=check,
        comparison={
            key: fit.likelihood.comparison(
                fit.quantity(measure),
                sampled.get(key),
                within=within.get(key),
                confidence=confidence,
            )
            for key, measure in measures.items()
        },
        **sampler.fitted(seed, trace, diagnostics, notices, priors=priors, answers=answers),
    )


def _check_options(required: dict[str, float | None], percentile: float, confidence: float) -> None:
    for name, most in required.items():
        if most is not None:
            checks.positive(name, most)
    checks.probability("confidence", confidence)
    checks.probability("percentile", percentile)
    if percentile < 0.5:
        raise InputError(
            say(
                "percentile is the share of repairs that must end in time, such as 0.9 or 0.95, "
                "but is {percentile:g}.",
                percentile=percentile,
            )
        )


def _check_lognormal(hours: Floats, percentile: float) -> LognormalCheck:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that the p-value is rough for more than 5,000 times
        p_value = stats.shapiro(np.log(hours)).pvalue
    return LognormalCheck(p_value=p_value, mttr=hours.mean(), mmax=np.quantile(hours, percentile))


def _doubts(hours: Floats, check: LognormalCheck, unit: AgeUnit) -> Iterator[Notice]:
    if check.p_value < DOUBTFUL_P_VALUE:
        text = say(
            "The repair times do not look lognormal (p = {p:.2g}), and every bound and verdict "
            "assumes that they are. The times' own mean is {mttr}, and their own Mmax {mmax}. Look "
            "at the probability plot for waits, coarse rounding, or two kinds of task.",
            p=check.p_value,
            mttr=unit.text(check.mttr),
            mmax=unit.text(check.mmax),
        )
        yield warning("not-lognormal", text)
    if len(hours) < FEW_REPAIRS:
        text = say(
            "{count} repairs are too few to check the lognormal, and the likelihood's bounds and "
            "belief are then too hopeful. Rely on the classical bounds.",
            count=len(hours),
        )
        yield warning("few-repairs", text)
