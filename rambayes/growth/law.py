"""The power law at many values of its parameters at once, and its likelihood."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from rambayes.growth.crow import CrowEstimate, shares
from rambayes.growth.exposure import PowerSum
from rambayes.growth.records import CrowData, GroupedFailures, Stages
from rambayes.records.histories import FailureTimes
from rambayes.results import Floats
from rambayes.uncertainty.likelihood import Axis, Likelihood
from rambayes.uncertainty.search import Function

LOG_BETA = Axis(-12, 12)
LOG_EXCESS = Axis(-25, 10)
"""The logarithm of the failures expected over those seen."""

_LOG_ODDS = Axis(-35, 35)


class Law(Protocol):
    """A growth model's answers, with a value for each of many sets of parameters."""

    @property
    def beta(self) -> Floats:
        """The slope of the expected failures at the end of the test, on logarithmic axes."""

    @property
    def present(self) -> Floats:
        """The MTBF at the end of the test, or the last stage's reliability."""

    def level(self, at: float) -> Floats:
        """The instantaneous MTBF at an age, or the reliability of a trial."""

    def expected(self, edges: Floats) -> Floats:
        """The failures expected in each period, from the systems on test in it."""


class Searched(NamedTuple):
    """A model's likelihood, and the law at each of its points."""

    likelihood: Likelihood
    law: Callable[[Floats], Law]

    def quantity(self, measure: Callable[[Law], Floats]) -> Function:
        """Anything that follows from the law, as a function of the likelihood's points."""
        return lambda points: measure(self.law(points))


@dataclass(frozen=True)
class PowerLaw:
    """One system expects `total` * (t / T)^beta failures by t, where the test ends at T."""

    data: CrowData
    beta: Floats
    total: Floats

    @classmethod
    def estimated(cls, data: CrowData, mle: CrowEstimate) -> PowerLaw:
        """The law at its maximum-likelihood estimate."""
        total = mle.lambda_ * data.windows[1].max() ** mle.beta
        return cls(data, np.array([mle.beta]), np.array([total]))

    @property
    def present(self) -> Floats:
        starts, ends = self.data.windows
        if isinstance(self.data, Stages):
            return self._reliability(starts[-1], ends[-1])
        return self.level(ends.max())

    def level(self, at: float) -> Floats:
        if isinstance(self.data, Stages):
            return self._reliability(at - 1, at)
        end = self.data.windows[1].max()
        return end / (self.total * self.beta) * (at / end) ** (1 - self.beta)

    def _reliability(self, after: float, last: float) -> Floats:
        """Of the trials from one after `after` to the `last`."""
        share = (last / self.data.windows[1][-1]) ** self.beta
        if after > 0:
            share = share * -np.expm1(self.beta * np.log1p((after - last) / last))
        return np.clip(1 - self.total * share / (last - after), 0, 1)

    def expected(self, edges: Floats) -> Floats:
        if not isinstance(self.data, FailureTimes):
            share = shares(edges[:-1], edges[1:], self.beta[:, None], edges[-1])
            return self.total[:, None] * share.clip(0)
        starts, ends = self.data.windows
        so_far = [
            PowerSum.of(starts[starts < edge], np.minimum(ends, edge)[starts < edge], edges[-1])
            for edge in edges
        ]
        share = np.diff(np.column_stack([each.at(self.beta) for each in so_far]))
        return self.total[:, None] * share.clip(0)


def searched_power_law(data: CrowData, mle: CrowEstimate | None) -> Searched | None:
    """The likelihood, or None for a timed test that sets no limit to the rate at its end.

    That is so with no failure, since beta may be as high as we like; and with failures only at the
    very end, where the likelihood rises with beta for ever.
    """
    log_beta = np.log(mle.beta) if mle else 0.0
    if isinstance(data, Stages):
        return _of_stages(data, log_beta)
    if isinstance(data, GroupedFailures):
        return _of_counts(data, log_beta) if any(data.failures) else None
    return _of_times(data, log_beta) if np.any(data.times < data.windows[1].max()) else None


def log_period_shares(windows: tuple[Floats, Floats], beta: Floats) -> Floats:
    """ln((end / T)^beta - (start / T)^beta), with a column for each of consecutive periods."""
    starts, ends = windows
    with np.errstate(divide="ignore"):
        log_ratios = np.log1p((starts - ends) / ends)
    slope = beta[:, None]
    return slope * np.log(ends / ends[-1]) + np.log(-np.expm1(slope * log_ratios))


def poisson_fall(count: float, log_excess: Floats) -> Floats:
    """The log-likelihood of a count less its maximum, if count * exp(log_excess) is expected."""
    return count * (log_excess - np.expm1(log_excess))


def _of_times(data: FailureTimes, start: float) -> Searched:
    """The count and the failures' places are independent, and only the places bear on beta."""
    starts, ends = data.windows
    exposure, count = PowerSum.of(starts, ends, ends.max()), len(data.times)
    sum_of_logs = np.log(data.times / ends.max()).sum()

    def log_likelihood(points: Floats) -> Floats:
        beta, log_excess = np.exp(points[0]), points[1]
        of_places = count * np.log(beta / exposure.at(beta)) + beta * sum_of_logs
        return of_places + poisson_fall(count, log_excess)

    def law(points: Floats) -> Law:
        beta, excess = np.exp(points)
        return PowerLaw(data, beta, count * excess / exposure.at(beta))

    axes = [LOG_BETA, LOG_EXCESS]
    return Searched(Likelihood.of(log_likelihood, axes, starts=[(start, 0)], searches=1), law)


def _of_counts(data: GroupedFailures, start: float) -> Searched:
    counts = np.array(data.failures, float)

    def log_likelihood(points: Floats) -> Floats:
        of_places = log_period_shares(data.windows, np.exp(points[0])) @ counts
        return of_places + poisson_fall(counts.sum(), points[1])

    def law(points: Floats) -> Law:
        beta, excess = np.exp(points)
        return PowerLaw(data, beta, counts.sum() * excess)

    axes = [LOG_BETA, LOG_EXCESS]
    return Searched(Likelihood.of(log_likelihood, axes, starts=[(start, 0)], searches=1), law)


def _of_stages(data: Stages, start: float) -> Searched:
    """Over ln beta and the log-odds of failure in the worst stage, so that no chance passes 1."""
    trials, failures = np.array(data.trials, float), np.array(data.failures, float)

    def log_chances(points: Floats) -> Floats:
        shape = log_period_shares(data.windows, np.exp(points[0])) - np.log(trials)
        return shape - shape.max(axis=1, keepdims=True) + special.log_expit(points[1])[:, None]

    def log_likelihood(points: Floats) -> Floats:
        logs = log_chances(points)
        return logs @ failures + np.log(-np.expm1(logs)) @ (trials - failures)

    def law(points: Floats) -> Law:
        return PowerLaw(data, np.exp(points[0]), np.exp(log_chances(points)) @ trials)

    worst = special.logit(np.max((failures + 0.5) / (trials + 1)))
    axes = [LOG_BETA, _LOG_ODDS]
    return Searched(Likelihood.of(log_likelihood, axes, starts=[(start, worst)], searches=2), law)
