"""The log-likelihood of lives, as a few weighted sums whose length does not grow with the data.

A row adds its count times ln f(t), ln S(low) or ln(S(low) - S(high)), less ln S(entry). Here that
is split into what the item survived and how it ended:

    survived from new to low        ln S(low)
    survived from entry to low      ln S(low) - ln S(entry)
    failed at t                     ln(f(t) / S(t))
    failed between low and high     ln(1 - S(high) / S(low))
    failed by high                  ln(1 - (1 - duds) S(high))

Each is a smooth function of the logarithms of the ages. So where there are many different ages,
those in a narrow bin are replaced by a few with the same mean, covariance and skew. For single
ages that is Gauss's two-point quadrature. Many spans since entry are taken together instead, as
minus the integral of the hazard times the number at risk, which is free of their cancellation.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rambayes.reliability.life.data import Lives
from rambayes.reliability.life.distributions import Law
from rambayes.results import Floats, Integers


class Detail(NamedTuple):
    """A sum over `most_kept` different ages is kept as it is, and a longer one is binned.

    There are so many bins of equal width, cut again into as many of equal counts.
    """

    most_kept: int
    bins_of_ages: int
    bins_of_pairs: int


FINE = Detail(1000, 64, 12)
COARSE = Detail(200, 24, 7)
"""For the sampler, which takes the sums a hundred thousand times."""

_STRETCHES = 20_000
_TINY = 1e-300


class Sum(NamedTuple):
    """Logarithms of ages, as one row or as the two ends of spans, and the items at each.

    In an accelerated test, each also has its distance from the stress of use.
    """

    log_ages: Floats
    weights: Floats
    from_use: Floats | None = None


_NOTHING = Sum(np.empty((1, 0)), np.empty(0))
_SUMS = "survived", "survived_since_entry", "exposure", "failed_at", "failed_between", "failed_by"


@dataclass(frozen=True)
class Terms:
    """The sums, the items known to have been `sound` when new, and those known to be duds."""

    survived: Sum
    survived_since_entry: Sum
    failed_at: Sum
    failed_between: Sum
    failed_by: Sum
    sound: Floats
    duds: Floats
    exposure: Sum = _NOTHING

    @classmethod
    def of(cls, lives: Lives, detail: Detail = FINE) -> Terms:
        """The shortest sums for a table. Only the rows of one stress are ever taken together."""
        if lives.from_use is None:
            return cls._of_alike(lives, detail)
        levels = {
            distance: cls._of_alike(lives.rows(lives.from_use == distance), detail)
            for distance in np.unique(lives.from_use).tolist()
        }
        sums = {
            name: _side_by_side({d: getattr(terms, name) for d, terms in levels.items()})
            for name in _SUMS
        }
        sound, duds = np.sum([(terms.sound, terms.duds) for terms in levels.values()], axis=0)
        return cls(**sums, sound=sound, duds=duds)

    @classmethod
    def _of_alike(cls, lives: Lives, detail: Detail) -> Terms:
        def joined(rows: Any, *ends: Floats) -> Sum:
            return _joined(Sum(np.log([end[rows] for end in ends]), lives.count[rows]), detail)

        terms = cls._sorted(lives, joined)
        spans, exposure = terms.survived_since_entry, _NOTHING
        if len(spans.weights) > detail.most_kept:
            spans, exposure = _NOTHING, _binned(_at_risk(spans), detail)
        return cls(
            survived=_binned(terms.survived, detail),
            survived_since_entry=spans,
            failed_at=_binned(terms.failed_at, detail),
            failed_between=_binned(terms.failed_between, detail),
            failed_by=_binned(terms.failed_by, detail),
            sound=terms.sound.sum(keepdims=True),
            duds=terms.duds.sum(keepdims=True),
            exposure=exposure,
        )

    @classmethod
    def by_row(cls, lives: Lives) -> Terms:
        """Sums that all have a place for each row, with a harmless age where it has no weight."""
        own_ages = np.where(lives.ages > 0, lives.ages, lives.ages.max())

        def placed(rows: Any, *ends: Floats) -> Sum:
            harmless = (own_ages / 2, own_ages)[-len(ends) :]
            log_ages = np.log([np.where(rows, *pair) for pair in zip(ends, harmless, strict=True)])
            return Sum(log_ages, lives.count * rows)

        return cls._sorted(lives, placed)

    @classmethod
    def _sorted(cls, lives: Lives, gather: Callable[..., Sum]) -> Terms:
        low, high, entry = lives.low, lives.high, lives.entry
        inspected = lives.failed & (low < high)
        return cls(
            survived=gather((entry == 0) & (low > 0), low),
            survived_since_entry=gather((entry > 0) & (low > entry), entry, low),
            failed_at=gather(lives.exact, low),
            failed_between=gather(inspected & (low > 0), low, high),
            failed_by=gather(inspected & (low == 0), high),
            sound=lives.count * ((entry == 0) & ((low > 0) | ~lives.failed)),
            duds=lives.count * (high == 0),
        )

    def parts(self, law: Law, *, with_duds: bool) -> Iterator[Any]:
        """The weighted terms of each sum that has any."""
        log, exp, expm1 = law.maths.log, law.maths.exp, law.maths.expm1

        def through(own: Law, ends: Floats) -> Any:
            return own.log_survival(ends[1]) - own.log_survival(ends[0])

        def failed_by(own: Law, ages: Floats) -> Any:
            return log(own.duds - (1 - own.duds) * expm1(own.log_survival(ages[0])) + _TINY)

        sums: list[tuple[Sum, Callable[[Law, Floats], Any]]] = [
            (self.survived, lambda own, ages: own.log_survival(ages[0])),
            (self.survived_since_entry, through),
            (self.exposure, lambda own, ages: -exp(own.log_hazard(ages[0]) + ages[0])),
            (self.failed_at, lambda own, ages: own.log_hazard(ages[0])),
            (self.failed_between, lambda own, ends: log(_TINY - expm1(through(own, ends)))),
            (self.failed_by, failed_by),
        ]
        for (log_ages, weights, from_use), term in sums:
            if weights.any():
                yield term(law.under(from_use), log_ages) * weights
        if with_duds:
            yield log(1 - law.duds + _TINY) * self.sound + log(law.duds + _TINY) * self.duds

    def log_likelihood(self, law: Law, *, with_duds: bool) -> Any:
        """The log-likelihood, for a law of single values or for each row of `law.as_column()`."""
        return sum(part.sum(axis=-1) for part in self.parts(law, with_duds=with_duds))


def _side_by_side(levels: Mapping[float, Sum]) -> Sum:
    """One sum from those at each distance from the stress of use."""
    used = {distance: own for distance, own in levels.items() if len(own.weights)}
    if not used:
        return _NOTHING
    return Sum(
        np.hstack([own.log_ages for own in used.values()]),
        np.concatenate([own.weights for own in used.values()]),
        np.repeat(list(used), [len(own.weights) for own in used.values()]),
    )


def _joined(whole: Sum, detail: Detail) -> Sum:
    """Equal ages joined, unless the first rows show that too many would be left."""
    log_ages = whole.log_ages
    keys = log_ages[0] if len(log_ages) == 1 else log_ages[0] + 1j * log_ages[1]
    if len(np.unique(keys[: 10 * detail.most_kept])) > detail.most_kept:
        return whole
    _, first, place = np.unique(keys, return_index=True, return_inverse=True)
    return Sum(log_ages[:, first], np.bincount(place, whole.weights).astype(float))


def _binned(whole: Sum, detail: Detail) -> Sum:
    """Many different ages replaced by a few in each bin."""
    if len(whole.weights) <= detail.most_kept:
        return whole
    if len(whole.log_ages) == 1:
        return _matched(whole.log_ages, whole.weights, detail.bins_of_ages)
    # A span goes by its end and by ln(end / start - 1), so that its ends stay in order.
    starts, ends = whole.log_ages
    lengths = np.maximum(ends - starts, np.finfo(float).eps)
    spans = np.array([ends, lengths + np.log(-np.expm1(-lengths))])
    (ends, growths), weights, _ = _matched(spans, whole.weights, detail.bins_of_pairs)
    return Sum(np.array([ends - np.logaddexp(0, growths), ends]), weights)


def _at_risk(spans: Sum) -> Sum:
    """The middles of short stretches of ln(age), and each one's length times the items at risk."""
    cuts = np.linspace(spans.log_ages.min(), spans.log_ages.max(), _STRETCHES)
    places = np.concatenate([*spans.log_ages, cuts])
    order = np.argsort(places)
    at_risk = np.cumsum(np.concatenate([spans.weights, -spans.weights, 0 * cuts])[order])[:-1]
    places = places[order]
    middles, weights = (places[:-1] + places[1:]) / 2, at_risk * np.diff(places)
    return Sum(middles[None, weights > 0], weights[weights > 0])


def _matched(values: Floats, counts: Floats, cuts: int) -> Sum:
    """For each bin, two points on each principal axis, which keep its variance and its skew."""
    size, bins = len(values), np.zeros(len(counts), np.int64)
    for row in values:
        bins = bins * (2 * cuts + 1) + _bin_of(row, cuts)
    totals = np.bincount(bins, counts)
    bins, totals = (np.cumsum(totals > 0) - 1)[bins], totals[totals > 0]

    def mean_of(each: Floats) -> Floats:
        return np.bincount(bins, counts * each) / totals

    means = np.array([mean_of(row) for row in values])
    centred = values - means[:, bins]
    covariances = np.transpose([[mean_of(a * b) for a in centred] for b in centred])
    points, weights = [], []
    for axis in np.linalg.eigh(covariances).eigenvectors.transpose(2, 1, 0):
        along = (centred * axis[:, bins]).sum(axis=0)
        variance = mean_of(along * along) + _TINY
        middle = mean_of(along * along * along) / variance / 2
        reach = np.sqrt(size * variance + middle**2)
        for side in (-1, 1):
            points.append(means + axis * (middle + side * reach))
            weights.append(totals / size * (1 - side * middle / reach) / 2)
    return Sum(np.hstack(points), np.concatenate(weights))


def _bin_of(values: Floats, count: int) -> Integers:
    shares = np.linspace(0, 1, count + 1)[1:-1]
    even = values.min() + shares * np.ptp(values)
    some = values[:: len(values) // 10_000 + 1]
    return np.searchsorted(np.sort(np.append(even, np.quantile(some, shares))), values)
