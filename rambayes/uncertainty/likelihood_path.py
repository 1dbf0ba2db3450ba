"""Belief from the likelihood of many counts at once, as a parts list's records give them.

Each part has an unknown k, and the likelihood k^count exp(-k exposure). For a failure rate, k is
field over predicted, and the exposure is the number of failures predicted. A part's drop is how
far its log-likelihood lies below its maximum:

    drop(k) = k exposure - count - count ln(k exposure / count)

The belief that a loss is at most x is 1 - exp(-D), where D is the least sum of drops at which the
loss reaches x (Denoeux 2014). So there is one budget D for the whole list, and ignorance does not
compound. Where the loss has the slopes g by ln k, a budget is best spent at

    k = (count + u g) / exposure

for the one u that uses it up. Since g depends on k, this is repeated until it settles.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import special

from rambayes.results import Floats
from rambayes.uncertainty.counts import CountRecord, likely_totals

Loss: TypeAlias = Callable[[Floats], tuple[float, Floats]]
"""Its value for these k, and its slope by the logarithm of each."""

_NO_FAILURES = 1e-9
"""Stands in for a count of 0, so that every k has a logarithm."""
_ROOTS_OF_DROPS = np.linspace(0, 3, 13)
"""Where a path is worked out. Between them it is nearly straight, and past them lies 0.01%."""
_RIVALS, _RIVAL_STEPS, _MOST_STEPS = 4, 2, 30
_SETTLED = 1e-4
_PARTNER_FAILURES = 0.05


class LikelihoodPath:
    """For each budget of likelihood, the k that make a loss greatest, or else least."""

    def __init__(self, records: list[CountRecord], loss: Loss, *, worst: bool) -> None:
        self._count = np.array([record.count or _NO_FAILURES for record in records])
        self._exposure = np.array([record.exposure for record in records])
        self._has_failed = self._count > _NO_FAILURES
        self._loss = loss
        self.likeliest = self._count / self._exposure
        path = [self.likeliest]
        for drop in _ROOTS_OF_DROPS[1:] ** 2:
            path.append(self._worst(path[-1], drop) if worst else self._best(path[-1], drop))
        self._path = np.array(path)

    def at(self, levels: Floats) -> Floats:
        """A row of k for each relative likelihood. One that falls toward 0 does so by ratios."""
        roots, columns = np.sqrt(-np.log(levels)), []
        for own in self._path.T:
            if own[-1] < own[0]:
                columns.append(np.exp(np.interp(roots, _ROOTS_OF_DROPS, np.log(own))))
            else:
                columns.append(np.interp(roots, _ROOTS_OF_DROPS, own))
        return np.transpose(columns)

    def _worst(self, start: Floats, drop: float) -> Floats:
        """A thin record may do most harm with the whole budget to itself, so the likeliest such
        parts are tried as starts too."""
        _, slopes = self._loss(start)
        least, most = likely_totals(self._count * self._has_failed, np.exp(-drop))
        ends = np.maximum(np.where(slopes < 0, least, most), _NO_FAILURES) / self._exposure
        starts, parts = [start], np.arange(len(start))
        harm = self._harm(ends)
        for part in np.argsort(-harm)[:_RIVALS]:
            # The others are not quite without failures, or a redundant partner could never join in.
            others = np.maximum(self.likeliest, _PARTNER_FAILURES / self._exposure)
            starts.append(np.where(parts == part, ends, others))
        tried = [self._climbed(k, drop, _RIVAL_STEPS) for k in starts]
        return self._climbed(max(tried, key=lambda k: self._loss(k)[0]), drop, _MOST_STEPS)

    def _harm(self, k: Floats) -> Floats:
        """Roughly what each part adds to the loss by moving to k from its likeliest value."""
        moved = np.minimum(k, self.likeliest) / np.maximum(k, self.likeliest)
        return np.abs(self._loss(k)[1]) * (1 - moved)

    def shares_of_loss(self, level: float) -> Floats:
        """Each part's share of the loss that the path has added by this relative likelihood."""
        harm = self._harm(self.at(np.array([level]))[0])
        return harm / (harm.sum() or 1)

    def _climbed(self, k: Floats, drop: float, steps: int) -> Floats:
        """The loss is convex in ln k, or nearly, so each step can only add to it."""
        before = -np.inf
        for _ in range(steps):
            loss, slopes = self._loss(k)
            k = self._spent(slopes, drop)
            if abs(loss - before) <= _SETTLED * loss:
                break
            before = loss
        return k

    def _best(self, k: Floats, drop: float) -> Floats:
        """There is one least loss, but whole steps would swing about it."""
        for step in range(_MOST_STEPS):
            loss, slopes = self._loss(k)
            aim = self._spent(-slopes * self._has_failed, drop)
            if slopes @ np.log(k / aim) <= _SETTLED * loss:
                break
            k = k * (aim / k) ** (2 / (step + 3))
        return k

    def _spent(self, slopes: Floats, drop: float) -> Floats:
        """The k that go furthest along these slopes for this sum of drops."""
        from scipy import optimize

        if not np.any(slopes):
            return self.likeliest
        slopes = slopes / np.abs(slopes).max()

        def totals(u: float) -> Floats:
            return np.maximum(self._count + u * slopes, self._count * _NO_FAILURES)

        def excess(u: float) -> float:
            return float(special.kl_div(self._count, totals(u)).sum()) - drop

        most = 1.0
        while excess(most) < 0 and most < 1 / _NO_FAILURES:
            most *= 4
        u = optimize.brentq(excess, 0, most, rtol=1e-6) if excess(most) > 0 else most
        return totals(u) / self._exposure
