"""Reliability along the ages: for the table by age, and for the probability plot."""

from __future__ import annotations

import math

import numpy as np

from rambayes.reliability.life import nonparametric
from rambayes.reliability.life.data import Lives
from rambayes.reliability.life.distributions import Law
from rambayes.reliability.life.fitting import Fit
from rambayes.reliability.life.results import AtAge, Observed
from rambayes.results import Bounds, Floats, Summary

_MOST_ROUND_AGES = 12
_MOST_TEST_AGES = 30
_PLOTTED_AGES = 8
_MOST_POINTS = 200


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 ... that is at least so large."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least * (1 - 1e-9))


def by_age(
    lives: Lives, fit: Fit, drawn: Law | None, until: float, confidence: float
) -> list[AtAge]:
    """The reliability at round ages or, for items tested once, at the ages of their tests."""
    step = round_step(until / lives.unit.size / _MOST_ROUND_AGES) * lives.unit.size
    first = 0 if fit.assumed.duds else 1
    ages = np.array([step * k for k in range(first, math.ceil(until / step - 1e-9) + 1)])
    has_test_ages = lives.one_shot and not fit.assumed.accelerated
    tested = np.unique(lives.ages) if has_test_ages else np.empty(0)
    if not 1 < len(tested) <= _MOST_TEST_AGES:
        return _along(fit, drawn, ages, belief=confidence)
    ages = np.concatenate([ages[ages < tested[0]], tested, ages[ages > tested[-1]]])
    points = []
    for point in _along(fit, drawn, ages, belief=confidence):
        counts = lives.count * (lives.ages == point.age)
        seen = {"trials": int(counts.sum()), "failures": int(counts @ lives.failed)}
        points.append(point.model_copy(update=seen) if counts.any() else point)
    return points


def for_the_plot(lives: Lives, fit: Fit, until: float) -> list[AtAge]:
    """The reliability at ages that are evenly spaced on a logarithmic axis."""
    first = lives.high[lives.high > 0].min(initial=lives.ages.max())
    return _along(fit, None, np.geomspace(min(first, until / 2) / 1.2, until, _PLOTTED_AGES))


def observed(lives: Lives, best: Law | None) -> list[Observed]:
    """The nonparametric estimate. A failure at a known age is plotted at the middle of its step."""
    ages, failed = nonparametric.estimate(lives)
    position = failed
    if lives.exact.any():
        position = (failed + np.append(0, failed[:-1])) / 2
    if lives.entry.min() > 0 and best is not None:
        unseen = 1 - best.reliability(lives.entry.min())
        failed, position = (unseen + (1 - unseen) * share for share in (failed, position))
    shown = np.arange(len(ages))
    if len(ages) > _MOST_POINTS:  # most closely at both ends, which the plot stretches
        from_the_end = np.geomspace(1, len(ages) / 2, _MOST_POINTS // 2).astype(int) - 1
        shown = np.unique([from_the_end, len(ages) - 1 - from_the_end])
    return [Observed(age=ages[i], failed=failed[i], position=position[i]) for i in shown]


def _along(fit: Fit, drawn: Law | None, ages: Floats, belief: float | None = None) -> list[AtAge]:
    band = fit.likelihood.band(
        lambda points, age: fit.law(points).log_reliability(age), ages, belief=belief
    )
    return [
        AtAge(
            age=age,
            mle=fit.best and fit.best.reliability(age),
            bounds=Bounds(low=math.exp(logs.low), high=math.exp(logs.high)),
            posterior=drawn and Summary.of(drawn.reliability(age)),
        )
        for age, logs in zip(ages, band, strict=True)
    ]
