"""Exact one-sided confidence bounds for lognormal times, from the mean and spread of their logs."""

from __future__ import annotations

import math

import numpy as np
from scipy import optimize, special, stats

from rambayes.results import Floats, Record

_ANGLES = (np.arange(20_000) + 0.5) * np.pi / 20_000


class LogTimes(Record):
    """So many logarithms of hours, their mean, and their standard deviation (over n - 1)."""

    count: int
    mean: float
    sd: float

    @classmethod
    def of(cls, hours: Floats) -> LogTimes:
        """Those of some times."""
        logs = np.log(hours)
        return cls(count=len(logs), mean=logs.mean(), sd=logs.std(ddof=1))

    def percentile_high(self, share: float, confidence: float) -> float:
        """The tolerance limit: with this confidence, at least this share of times lie below it.

        It is exp(mean + sd t / sqrt(n)), with t the quantile of the noncentral t distribution that
        has n - 1 degrees of freedom and the noncentrality z_share sqrt(n).
        """
        root = math.sqrt(self.count)
        t = stats.nct.ppf(confidence, self.count - 1, special.ndtri(share) * root)
        return _exp(self.mean + self.sd * t / root)

    def mean_high(self, confidence: float) -> float:
        """The upper bound on the mean time (Land 1971)."""
        reach = 1.0
        while not self._chance_below(reach) < 1 - confidence < self._chance_below(-reach):
            reach *= 2
        excess = optimize.brentq(lambda x: self._chance_below(x) - (1 - confidence), -reach, reach)
        return _exp(self.mean + excess)

    def _chance_below(self, excess: float) -> float:
        """The chance of times as short as these, if ln MTTR is `excess` above their mean log.

        Let y be the logs less ln MTTR, r the length of that vector, and a its angle from the line
        on which all are equal and negative. Given r, whatever the true spread, a has the density

            sin(a)^(n - 2) exp(sqrt(n) r cos(a) / 2)
        """
        n = self.count
        along, across = math.sqrt(n) * excess, math.sqrt(n - 1) * self.sd
        pull = math.sqrt(n) * math.hypot(along, across) / 2
        weights = special.softmax((n - 2) * np.log(np.sin(_ANGLES)) + pull * np.cos(_ANGLES))
        below = np.cumsum(weights) - weights / 2
        return float(np.interp(math.atan2(across, along), _ANGLES, below, left=0))


def _exp(power: float) -> float:
    """Very few times can put a bound beyond any number."""
    with np.errstate(over="ignore"):
        return float(np.exp(power))
