"""Classical confidence bounds on beta, and on the MTBF or reliability at the end of a test.

Crow's (1982) bounds are exact for systems that all ran from 0 to one age T, and for one system that
stopped at a failure. With n failures, W = sum ln(T / t) and z = W * (time on test) / MTBF:

    stopped at a set time   2 beta W is chi-square with 2n degrees of freedom, and given W,
                            P(n failures) is in proportion to z^n / (n! (n - 1)!)
    stopped at a failure    2 beta W is chi-square with 2(n - 1), and z is the product of
                            independent Gamma(n) and Gamma(n - 1) variables

Every other record has likelihood-ratio bounds, which are approximate.
"""

from collections.abc import Callable
from operator import attrgetter
from typing import Literal

import numpy as np
from scipy import special

from rambayes.growth.law import Searched
from rambayes.growth.records import CrowData, Stages
from rambayes.records.histories import FailureTimes
from rambayes.results import TAILS, Bounds, Record

_SPREADS_SUMMED = 12
_NODES = 400


class Classical(Record):
    """Two-sided 90% bounds on `beta` and on the present MTBF or reliability (`low`, `high`).

    `demonstrated` is the one-sided lower bound on the latter, at the confidence that was asked for.
    """

    method: Literal["Crow", "likelihood ratio", "no failure"]
    beta: Bounds
    low: float
    high: float
    demonstrated: float


def crow_bounds(data: CrowData, confidence: float) -> Classical | None:
    """Crow's exact bounds, or None if the record is of another design or has too few failures."""
    if not isinstance(data, FailureTimes):
        return None
    (starts, ends), count = data.windows, len(data.times)
    if starts.any() or np.ptp(ends) > 0:
        return None
    sum_of_logs = float(np.log(ends[0] / data.times).sum())
    stopped_at_failure = len(ends) == 1 and ends[0] in data.times
    if sum_of_logs <= 0:
        return None

    def mtbf(tail: float, *, upper: bool) -> float:
        """The MTBF that the true one lies below, or for an `upper` bound above, so often."""
        below = 1 - tail if upper else tail
        if stopped_at_failure:
            z = _solve(lambda z: _product_above(z, count), below, count)
        elif upper and count == 1:
            return np.inf
        else:
            z = _solve(lambda z: _at_most(z, count - 1 if upper else count), below, count)
        return float(sum_of_logs * ends.sum() / z)

    freedom = count - 1 if stopped_at_failure else count
    low, high = special.gammaincinv(freedom, TAILS) / sum_of_logs
    return Classical(
        method="Crow",
        beta=Bounds(low=low, high=high),
        low=mtbf(TAILS[0], upper=False),
        high=mtbf(TAILS[0], upper=True),
        demonstrated=mtbf(1 - confidence, upper=False),
    )


def likelihood_bounds(data: CrowData, searched: Searched, confidence: float) -> Classical:
    """Likelihood-ratio bounds.

    For stages with no failure those would be far too narrow. But the likelihood is then the chance
    of doing so well, and so its own level gives exact bounds.
    """
    likelihood, present = searched.likelihood, searched.quantity(attrgetter("present"))
    most = 1 if isinstance(data, Stages) else np.inf
    if isinstance(data, Stages) and not any(data.failures):
        low, least = (likelihood.bounds(present, belief=c).low for c in (TAILS[1], confidence))
        any_slope = Bounds(low=0, high=np.inf)
        return Classical(method="no failure", beta=any_slope, low=low, high=1, demonstrated=least)
    both, one = likelihood.bounds(present), likelihood.bounds(present, abs(2 * confidence - 1))
    return Classical(
        method="likelihood ratio",
        beta=likelihood.bounds(searched.quantity(attrgetter("beta"))),
        low=both.low,
        high=min(both.high, most),
        demonstrated=min(one.low if confidence >= 0.5 else one.high, most),
    )


def _solve(falling: Callable[[float], float], chance: float, count: int) -> float:
    """The z at which a probability has fallen to this chance. It lies about count^2."""
    from scipy.optimize import brentq

    centre, spread = 2 * np.log(count), 1 / np.sqrt(count)
    ends = centre - 100 * spread, centre + 20 * spread
    return float(np.exp(brentq(lambda u: falling(np.exp(u)) - chance, *ends)))


def _at_most(z: float, count: int) -> float:
    """P(at most `count` failures, given W). The terms peak at sqrt(z), give or take its root."""
    peak, reach = np.sqrt(z), _SPREADS_SUMMED * (1 + z**0.25)
    counts = np.arange(max(1, int(peak - reach)), int(peak + reach))
    logs = counts * np.log(z) - special.gammaln(counts + 1) - special.gammaln(counts)
    return float(special.softmax(logs)[counts <= count].sum())


def _product_above(z: float, count: int) -> float:
    """P(Gamma(count) * Gamma(count - 1) > z), by the trapezoid rule in the first's logarithm."""
    ends = special.gammaincinv(count, 1e-16), special.gammainccinv(count, 1e-16)
    first = np.geomspace(*ends, _NODES)
    weights = special.softmax(count * np.log(first) - first)
    return float(weights @ special.gammaincc(count - 1, z / first))
