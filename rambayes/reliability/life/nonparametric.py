"""What lives show with no distribution: an estimate of the curve, and belief in a reliability.

Where d_j of the n_j at risk fail at an age up to t, and n(t) are still at risk after t,

    U = the product of Beta(n_j - d_j + 1, d_j)        Pl(R(t) >= r)  = P(U >= r)
    L = U Beta(n(t), 1), or 0 if n(t) = 0              Bel(R(t) >= r) = P(L >= r)

With no censoring this is Dempster's pair for pass/fail trials.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import special

from rambayes.reliability.life.data import Lives
from rambayes.reliability.trial_belief import PooledCounts, TrialBelief
from rambayes.results import Floats
from rambayes.uncertainty.likelihood import Belief

_SAME_AGE = 1e-9
_MOST_INSPECTION_AGES = 200
_MOST_ITERATIONS = 2000
_SETTLED = 1e-6
_EXACT_RATES = 500
_SERIES_TERMS, _AVERAGED_TERMS, _DAMPING = 160, 12, 18.4


def estimate(lives: Lives) -> tuple[Floats, Floats]:
    """The ages of failure, and the share that has failed by each.

    It is Kaplan and Meier's estimate for exact ages, and Turnbull's for inspections. With late
    entry, the shares are of those that reached the first entry.
    """
    if lives.one_shot:
        from scipy.optimize import isotonic_regression

        ages, tested, failed = lives.tests_by_age()
        return ages, isotonic_regression(failed / tested, weights=tested).x
    if not (lives.failed & (lives.low < lives.high)).any():
        ages, failures, at_risk = _risk_sets(lives, lives.ages)
        return ages, 1 - np.cumprod(1 - failures / at_risk)
    return _turnbull(lives)


def support(lives: Lives, age: float, reliability: float) -> Belief | None:
    """Bel and Pl that the reliability at an age is at least so high.

    A failure between inspections counts from the first of them for belief, and from the second for
    plausibility. That is sound only if no item left or joined between them; otherwise None.
    """
    before, after = age * (1 - _SAME_AGE), age * (1 + _SAME_AGE)
    if lives.one_shot:
        return _one_shot_support(lives, before, after, reliability)
    inspected = lives.failed & (lives.low < lives.high)
    doubtful = inspected & (lives.low < before)
    if doubtful.any():
        changes = np.unique(np.append(lives.low[~lives.failed], lives.entry))
        passed = np.searchsorted(changes, lives.low[doubtful], side="right")
        if (passed < np.searchsorted(changes, np.minimum(lives.high[doubtful], before))).any():
            return None
    soonest = np.where(inspected, np.nextafter(lives.low, np.inf), lives.ages)
    soonest[inspected & ~doubtful] = np.maximum(soonest[inspected & ~doubtful], 2 * after)
    fewest, limit = _fewest_at_risk(lives, soonest, before, after), -math.log(reliability)
    belief = _sum_is_below(np.append(_rates(lives, soonest, after), fewest), limit) if fewest else 0
    plausibility = _sum_is_below(_rates(lives, lives.ages, after), limit)
    return Belief(belief=min(belief, plausibility), plausibility=plausibility)


def _one_shot_support(lives: Lives, before: float, after: float, reliability: float) -> Belief:
    """Reliability cannot rise with age, so older items speak for it and younger ones against."""

    def pair(rows: NDArray[np.bool_]) -> TrialBelief:
        counts = lives.count * rows
        passed, failed = counts @ ~lives.failed, counts @ lives.failed
        return TrialBelief((PooledCounts(weight=1, successes=passed, failures=failed),))

    belief = float(pair(lives.ages >= before).belief(reliability))
    plausibility = float(pair(lives.ages <= after).plausibility(reliability))
    return Belief(belief=min(belief, plausibility), plausibility=max(belief, plausibility))


def _count_below(values: Floats, counts: Floats, ages: Floats) -> Floats:
    order = np.argsort(values)
    return np.append(0, np.cumsum(counts[order]))[np.searchsorted(values[order], ages)]


def _count_entered(lives: Lives, ages: Floats) -> Floats:
    """An item that failed at the very age of its entry was at risk then."""
    late = lives.entry > 0
    entry, counts = lives.entry[late], lives.count[late]
    entry = np.where(lives.high[late] == entry, np.nextafter(entry, 0), entry)
    return lives.items - counts.sum() + _count_below(entry, counts, ages)


def _at_risk(lives: Lives, ends: Floats, ages: Floats) -> Floats:
    """The items whose records began before each age, and had not ended before it."""
    return _count_entered(lives, ages) - _count_below(ends, lives.count, ages)


def _risk_sets(lives: Lives, ends: Floats) -> tuple[Floats, Floats, Floats]:
    """The ages of failure, and the failures and the items at risk at each."""
    ages, place = np.unique(ends[lives.failed], return_inverse=True)
    failures = np.bincount(place, lives.count[lives.failed]).astype(float)
    return ages, failures, _at_risk(lives, ends, ages)


def _fewest_at_risk(lives: Lives, ends: Floats, before: float, after: float) -> float:
    """n(t). With late entry it is the fewest at any age up to t, since a life may end unseen."""
    outlived = np.where(lives.failed, ends > after, ends >= before) & (lives.entry < before)
    entries = np.unique(lives.entry[(lives.entry > 0) & (lives.entry < before)])
    return float(_at_risk(lives, ends, entries).min(initial=lives.count[outlived].sum()))


def _rates(lives: Lives, ends: Floats, until: float) -> Floats:
    """-ln Beta(n - d + 1, d) is a sum of exponential variables, of rates n, n - 1 ... n - d + 1."""
    ages, failures, at_risk = _risk_sets(lives, ends)
    tied = failures[ages <= until].astype(np.int64)
    earlier = np.arange(tied.sum()) - np.repeat(np.cumsum(tied) - tied, tied)
    return np.repeat(at_risk[ages <= until], tied) - earlier


def _sum_is_below(rates: Floats, limit: float) -> float:
    """P(a sum of exponential variables <= limit), by inverting its Laplace transform.

    That is a Fourier series, which Euler's averaging sums to 1e-7. Of very
    many variables, those that vary least are taken together as one gamma variable.
    """
    means = np.sort(1 / rates)[::-1]
    mean, deviation = means.sum(), math.sqrt(means @ means)
    if not mean - 7 * deviation < limit < mean + 30 * deviation:
        return float(limit > mean)
    certain = max(0.0, mean - 10 * deviation)
    k, span = np.arange(_SERIES_TERMS + _AVERAGED_TERMS), limit - certain
    s = (_DAMPING + 2j * np.pi * k) / (2 * span)
    log_transform = s * certain - np.log1p(np.outer(s, means[:_EXACT_RATES])).sum(axis=1)
    if len(rest := means[_EXACT_RATES:]):
        scale = rest @ rest / rest.sum()
        log_transform -= rest.sum() / scale * np.log1p(s * scale)
    terms = (-1.0) ** k * (np.exp(log_transform) / s).real
    sums = math.exp(_DAMPING / 2) / span * (np.cumsum(terms) - terms[0] / 2)
    weights = special.binom(_AVERAGED_TERMS - 1, np.arange(_AVERAGED_TERMS))
    return float(np.clip(np.average(sums[-_AVERAGED_TERMS:], weights=weights), 0, 1))


def _turnbull(lives: Lives) -> tuple[Floats, Floats]:
    """Share each failure out over the ages that it may have had, and estimate again, until settled.

    Of very many different ages, a few hundred stand for all.
    """
    failed, ages = lives.failed, np.unique(lives.high[lives.failed])
    if len(ages) > _MOST_INSPECTION_AGES:
        ages = ages[np.linspace(0, len(ages) - 1, _MOST_INSPECTION_AGES).astype(int)]
    size = len(ages)
    last = np.searchsorted(ages, lives.high[failed])
    first = np.minimum(np.searchsorted(ages, lives.low[failed], side="right"), last)
    spans, place = np.unique(first * size + last, return_inverse=True)
    (first, last), counts = np.divmod(spans, size), np.bincount(place, lives.count[failed])
    left = _count_below(lives.low[~failed], lives.count[~failed], ages)
    watched = _count_entered(lives, ages) - left
    share_failed = np.linspace(0, 0.5, size + 1)
    for _ in range(_MOST_ITERATIONS):
        weights = counts / np.maximum(share_failed[last + 1] - share_failed[first], 1e-12)
        steps = np.bincount(first, weights, size + 1) - np.bincount(last + 1, weights, size + 1)
        failures = np.diff(share_failed) * np.cumsum(steps)[:-1]
        at_risk = watched - (np.cumsum(failures) - failures)
        hazards = np.clip(failures / np.maximum(at_risk, 1e-12), 0, 1 - 1e-6)
        earlier, share_failed = share_failed, np.append(0, 1 - np.cumprod(1 - hazards))
        if np.abs(share_failed - earlier).max() < _SETTLED:
            break
    return ages, share_failed[1:]
