"""Crow's power-law growth models by maximum likelihood, and a test for trend.

The expected failures by time (or trial) t are lambda * t^beta. Times are divided by the end of the
test before they are raised to a power, which keeps every term near 1.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import Field
from scipy import special

from rambayes.growth.records import CrowData, GroupedFailures, Stages
from rambayes.records.histories import FailureTimes
from rambayes.results import Floats, Record

TREND_LEVEL = 0.1
_LOG_BETA_RANGE = (-6.0, 4.0)


class CrowEstimate(Record):
    """Plain estimates, with the instantaneous MTBF at the end or the last stage's reliability."""

    beta: float
    lambda_: float = Field(alias="lambda")
    mtbf: float | None = None
    reliability: float | None = None


class Trend(Record):
    """A two-sided test of a constant failure rate. `direction` is judged at the 10% level."""

    test: Literal["chi-square", "likelihood ratio"]
    statistic: float
    p_value: float
    direction: Literal["growth", "deterioration", "none"]


def shares(starts: Floats, ends: Floats, beta: Any, scale: float) -> Any:
    """(end / scale)^beta - (start / scale)^beta for each window."""
    started = starts > 0
    return (ends / scale) ** beta - started * np.where(started, starts / scale, 1.0) ** beta


def estimate(data: CrowData) -> CrowEstimate | None:
    """The maximum-likelihood estimate, or None where the record is too thin to have one."""
    starts, ends = data.windows
    end = float(ends.max())
    if isinstance(data, Stages):
        beta = _best_stage_beta(data)
        if beta is None:
            return None
        chances = _stage_chances(data, beta)
        total = float(chances @ data.trials)
        return _estimate(beta, total, end, reliability=1 - chances[-1])
    failures = len(data.times) if isinstance(data, FailureTimes) else sum(data.failures)
    beta = _root(lambda b: _score(data, b)) if failures else None
    if beta is None:
        return None
    total = failures / shares(starts, ends, beta, end).sum()
    return _estimate(beta, total, end, mtbf=end / (total * beta))


def _estimate(beta: float, total: float, end: float, **current: float) -> CrowEstimate | None:
    if abs(beta * math.log(end)) > 650:  # so steep that no float can hold lambda
        return None
    scale = math.exp(math.log(total) - beta * math.log(end))
    return CrowEstimate.model_validate({"beta": beta, "lambda": scale, **current})


def _root(score: Callable[[float], float]) -> float | None:
    from scipy.optimize import brentq

    low, high = np.exp(_LOG_BETA_RANGE)
    return brentq(score, low, high, xtol=1e-14) if score(low) > 0 > score(high) else None


def _score(data: FailureTimes | GroupedFailures, beta: float) -> float:
    """The slope of the log-likelihood in beta, with lambda at its best."""
    starts, ends = data.windows
    end = ends.max()
    if isinstance(data, FailureTimes):
        slopes = sum(
            sign * special.xlogy((t / end) ** beta, t / end).sum()
            for sign, t in ((1, ends), (-1, starts))
        )
        times = data.times
        mean_log = slopes / shares(starts, ends, beta, end).sum()
        return len(times) * (1 / beta - mean_log) + np.log(times / end).sum()
    ratio = (starts / ends) ** beta
    slopes = np.log(ends / end) - special.xlogy(ratio, starts / ends) / (1 - ratio)
    return float(slopes @ data.failures)


def _stage_chances(data: Stages, beta: float) -> Floats:
    """Each stage's chance of failure at this beta, with lambda at its best."""
    from scipy.optimize import brentq

    starts, ends = data.windows
    shape = shares(starts, ends, beta, ends[-1]) / data.trials
    shape /= shape.max()
    passes, failures = np.subtract(data.trials, data.failures), sum(data.failures)

    def score(worst: float) -> float:
        return failures / worst - passes @ (shape / (1 - worst * shape))

    top = 1 - 1e-14
    return shape * (top if score(top) >= 0 else brentq(score, 1e-15, top, xtol=1e-16))


def _stage_log_likelihood(data: Stages, chances: Floats) -> float:
    passes = np.subtract(data.trials, data.failures)
    return float(np.sum(special.xlogy(data.failures, chances) + special.xlog1py(passes, -chances)))


def _best_stage_beta(data: Stages) -> float | None:
    from scipy.optimize import minimize_scalar

    if sum(data.failures) == 0:
        return None

    def loss(log_beta: float) -> float:
        return min(1e300, -_stage_log_likelihood(data, _stage_chances(data, math.exp(log_beta))))

    grid = np.linspace(*_LOG_BETA_RANGE, 101)
    losses = np.array([loss(point) for point in grid])
    best = int(np.argmin(losses))
    if min(losses[0], losses[-1]) <= losses[best] + 1e-9:
        return None
    around = grid[best - 1], grid[best + 1]
    return math.exp(minimize_scalar(loss, bounds=around, options={"xatol": 1e-11}).x)


def trend(data: CrowData, mle: CrowEstimate | None) -> Trend | None:
    """Test for a trend, or give None where the record is too thin.

    The chi-square test is exact, but looks only inside each window. Where the windows differ, much
    of a trend lies between them, and the test is the likelihood ratio of the power law to a
    constant rate.
    """
    if isinstance(data, FailureTimes):
        alike = len(np.unique(np.column_stack(data.windows), axis=0)) == 1
        return _chi_square_trend(data) if alike else _trend_over_windows(data)
    starts, ends = data.windows
    counts = np.array(data.failures, float)
    if counts.sum() == 0:
        return None
    steady = counts.sum() * (ends - starts) / ends[-1]
    falling = (counts - steady) @ ends < 0 if mle is None else mle.beta < 1
    beta = math.exp(_LOG_BETA_RANGE[0 if falling else 1]) if mle is None else mle.beta
    if isinstance(data, Stages):
        fitted = _stage_log_likelihood(data, _stage_chances(data, beta))
        gain = fitted - _stage_log_likelihood(data, steady / data.trials)
    else:
        expected = counts.sum() * shares(starts, ends, beta, ends[-1])
        gain = special.xlogy(counts, expected / steady).sum()
    statistic = max(0.0, 2 * gain)
    return _trend("likelihood ratio", statistic, special.chdtrc(1, statistic), bool(falling))


def _trend_over_windows(data: FailureTimes) -> Trend | None:
    """A record that stops at a failure may have been meant to, or may just not say when it ended.

    Its last failure is evidence in the first case. In the second it only marks the window's end,
    and counting it would show deterioration where there is none. A trend must hold both ways.
    """
    whole = _likelihood_ratio_trend(data)
    if whole is None or all(system.end is not None for system in data.systems):
        return whole
    trimmed = tuple(
        replace(s, times=tuple(sorted(s.times)[:-1]), end=s.until) if s.end is None else s
        for s in data.systems
    )
    rest = _likelihood_ratio_trend(FailureTimes(trimmed))
    if rest is None:
        return None
    if {whole.direction, rest.direction} == {"growth", "deterioration"}:
        return _trend("likelihood ratio", 0, 1, falling=False)
    return max(whole, rest, key=lambda found: found.p_value)


def _likelihood_ratio_trend(data: FailureTimes) -> Trend | None:
    """With lambda at its best, ln L = n ln(beta / sum of shares) + (beta - 1) sum ln(t / T)."""
    times, (starts, ends) = data.times, data.windows
    if not len(times):
        return None

    def log_likelihood(beta: float) -> float:
        exposure = shares(starts, ends, beta, ends.max()).sum()
        return (
            len(times) * math.log(beta / exposure) + (beta - 1) * np.log(times / ends.max()).sum()
        )

    falling = _score(data, 1.0) < 0
    beta = _root(lambda b: _score(data, b)) or math.exp(_LOG_BETA_RANGE[0 if falling else 1])
    statistic = max(0.0, 2 * (log_likelihood(beta) - log_likelihood(1.0)))
    return _trend("likelihood ratio", statistic, special.chdtrc(1, statistic), falling)


def _chi_square_trend(data: FailureTimes) -> Trend | None:
    """At a constant rate, failures are uniform over each test. One that ends its test is not."""
    places = []
    for system in data.systems:
        times = sorted(system.times)[: -1 if system.until in system.times else None]
        places += [(time - system.start) / (system.until - system.start) for time in times]
    places = [place for place in places if place > 0]
    if not places:
        return None
    statistic = -2 * np.log(places).sum()
    above = special.chdtrc(2 * len(places), statistic)
    below = special.chdtr(2 * len(places), statistic)
    return _trend("chi-square", statistic, 2 * min(above, below), bool(above < below))


def _trend(
    test: Literal["chi-square", "likelihood ratio"], statistic: float, p: float, falling: bool
) -> Trend:
    direction = "none" if p >= TREND_LEVEL else "growth" if falling else "deterioration"
    return Trend(test=test, statistic=statistic, p_value=min(p, 1), direction=direction)
