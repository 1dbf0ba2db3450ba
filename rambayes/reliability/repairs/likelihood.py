"""The likelihood of a Weibull life under imperfect repair, and the search for its highest maximum.

With the cumulative hazard H(t) = (t / scale)^shape, a spell from age v to age w adds H(v) - H(w) to
the log-likelihood, and ln H'(w) as well if it ends in a failure. For N failures that is

    N ln(shape) + (shape - 1) sum(ln w) - N ln(S / N) + N (excess - exp(excess))

    where S = sum(w^shape - v^shape) over all spells, and scale^shape = S / (N exp(excess))

So `excess`, the logarithm of the failures expected over those seen, is best at 0 whatever the other
two are. The rest has one hill in the shape, but may have several in the effect.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from rambayes.records.histories import FailureTimes
from rambayes.reliability.repairs.spells import Pace, Spells
from rambayes.results import Floats
from rambayes.uncertainty.likelihood import Axis, Likelihood

SHAPES = Axis(np.log(0.05), np.log(100))
_AXES = SHAPES, Axis(0, 1, "both"), Axis(-15, 5)
"""Of the points that are searched: the logarithm of the shape, the effect, and the excess."""

_EFFECTS = np.unique(
    [*np.linspace(0, 1, 101), *np.geomspace(1e-5, 0.1, 33), *(1 - np.geomspace(1e-6, 0.05, 20))]
)
"""Finer at the ends: a small effect adds up over many repairs, and a young age may matter much."""
_MOST_PEAKS = 6
_GOLDEN_STEPS = 32
_NEW = 1e-200
"""The age of a new unit, whose logarithm must be finite."""
_CELLS_AT_ONCE = 1_000_000
_FAR_TAIL = 500.0
_PACE_ROUNDS = 6
_PACE_SAMPLE = 200, 500
"""The repairs, and the systems, that are simulated to find a pace."""


class LogAges(NamedTuple):
    """The logarithm of the age at the start and at the end of each counted spell."""

    start: Any
    end: Any

    @classmethod
    def of(cls, spells: Spells, ages: Any, xp: Any = np) -> LogAges:
        places = np.flatnonzero(spells.counted)
        start = ages[..., places]
        return cls(xp.log(start + _NEW), xp.log(start + spells.length[places]))

    def hazards(self, shape: Any, log_scale: Any, xp: Any = np) -> Any:
        """H(w) - H(v) for each spell: the failures that the model expects of it."""
        return -xp.exp(shape * (self.end - log_scale)) * xp.expm1(shape * (self.start - self.end))

    def best_log_scale(self, shape: Any, failures: int, xp: Any = np) -> Any:
        """ln(S / N) / shape, with the spells' axis kept. The oldest age keeps S within range."""
        oldest = self.end.max(axis=-1, keepdims=True)
        expected = self.hazards(shape, oldest, xp).sum(axis=-1, keepdims=True)
        return oldest + xp.log(expected / failures) / shape

    def log_rates(self, spells: Spells, shape: Any, log_scale: Any, xp: Any = np) -> Any:
        """The sum of ln H'(w) over the failures, with the spells' axis kept."""
        at_failures = self.end[..., np.flatnonzero(spells.failed)].sum(axis=-1, keepdims=True)
        return spells.failures * (xp.log(shape) - shape * log_scale) + (shape - 1) * at_failures


class Values(NamedTuple):
    """What follows from some points. `latest_age` is the mean after the latest repairs."""

    log_likelihood: Floats
    shape: Floats
    log_scale: Floats
    latest_age: Floats

    @property
    def mean_life(self) -> Floats:
        return np.exp(self.log_scale + special.gammaln(1 + 1 / self.shape))

    @property
    def current_mtbf(self) -> Floats:
        """The mean life that is left at the latest age: scale e^H Gamma(1 / shape, H) / shape."""
        power = 1 / self.shape
        log_hazard = self.shape * (np.log(self.latest_age + _NEW) - self.log_scale)
        near = np.exp(np.minimum(log_hazard, np.log(_FAR_TAIL)))
        exact = self.mean_life * np.exp(near) * special.gammaincc(power, near)
        far = np.maximum(log_hazard, np.log(_FAR_TAIL))
        series = np.exp(self.log_scale + (power - 1) * far) / (1 - (power - 1) * np.exp(-far))
        return np.where(near < _FAR_TAIL * 0.999, exact, power * series)


class RepairLikelihood:
    """A record's likelihood, at points with a row each for ln(shape), the effect and the excess."""

    def __init__(self, spells: Spells) -> None:
        self.spells = spells
        self._last: tuple[bytes, Values] | None = None

    @classmethod
    def of(cls, data: FailureTimes) -> RepairLikelihood:
        """Any unobserved repairs are imagined at the pace that the fit itself implies."""
        likelihood = cls(Spells.of(data))
        for _ in range(0 if likelihood.spells.seen.all() else _PACE_ROUNDS):
            likelihood = cls(Spells.of(data, likelihood._pace()))
        return likelihood

    def _pace(self) -> Pace:
        """The mean time of each repair at the highest maximum, with fixed random numbers."""
        values, effect = self.at(self.peaks[:, :1]), self.peaks[1, 0]
        shape, age, spacings = values.shape[0], np.zeros(_PACE_SAMPLE[1]), [0.0]
        for exposure in np.random.default_rng(0).exponential(size=_PACE_SAMPLE):
            failed_at = (age**shape + exposure) ** (1 / shape)
            spacings.append(np.mean(failed_at - age))
            age = (1 - effect) * failed_at
        return Pace(np.exp(values.log_scale[0]) * np.cumsum(spacings))

    def at(self, points: Floats) -> Values:
        """A search asks for the likelihood and a quantity in turn, so the last answer is kept."""
        key = points.tobytes()
        if self._last is None or self._last[0] != key:
            batches = 1 + points.shape[1] * len(self.spells.length) // _CELLS_AT_ONCE
            parts = [self._at(*some[:, :, None]) for some in np.array_split(points, batches, 1)]
            self._last = key, Values(*np.concatenate(parts, axis=1)[:, :, 0])
        return self._last[1]

    def _at(self, log_shape: Floats, effect: Floats, excess: Floats) -> tuple[Floats, ...]:
        spells, shape = self.spells, np.exp(log_shape)
        ages = spells.ages(effect)
        logs = LogAges.of(spells, ages)
        log_scale = logs.best_log_scale(shape, spells.failures) - excess / shape
        height = logs.log_rates(spells, shape, log_scale) - spells.failures * np.exp(excess)
        failed_at = ages[:, spells.latest] + spells.length[spells.latest]
        left = np.where(spells.overhauled[spells.latest], 0, (1 - effect) * failed_at)
        return height, shape, log_scale, left.mean(axis=1, keepdims=True)

    def best_at(self, effects: Floats) -> Floats:
        """The best point that has each of these effects."""
        spells = self.spells
        logs = LogAges.of(spells, spells.ages(effects[:, None]))

        def height(log_shape: Floats) -> Floats:
            shape = np.exp(log_shape)[:, None]
            return logs.log_rates(spells, shape, logs.best_log_scale(shape, spells.failures))[:, 0]

        low, high = (np.full(len(effects), end) for end in SHAPES[:2])
        return np.array([_golden_search(height, low, high), effects, np.zeros(len(effects))])

    def _profile_at(self, effects: Floats) -> Floats:
        return self.at(self.best_at(effects)).log_likelihood

    @cached_property
    def profile(self) -> tuple[Floats, Floats]:
        """Effects from 0 to 1, and the highest log-likelihood at each."""
        return _EFFECTS, self._profile_at(_EFFECTS)

    @cached_property
    def peaks(self) -> Floats:
        """The top of each hill in the profile, the highest first."""
        effects, heights = self.profile
        padded = np.pad(heights, 1, constant_values=-np.inf)
        tops = np.flatnonzero((heights > padded[:-2]) & (heights >= padded[2:]))
        tops = tops[np.argsort(-heights[tops])][:_MOST_PEAKS]
        sides = (effects.take(tops + step, mode="clip") for step in (-1, 1))
        refined = _golden_search(self._profile_at, *sides)
        is_higher = self._profile_at(refined) > heights[tops]  # an end of the range may be the top
        peaks = self.best_at(np.where(is_higher, refined, effects[tops]))
        return peaks[:, np.argsort(-self.at(peaks).log_likelihood)]

    def searched(self) -> Likelihood:
        """Ready to give bounds and belief. Every hill is known, so each search starts from them."""
        return Likelihood.of(
            lambda points: self.at(points).log_likelihood, _AXES, starts=self.peaks.T, searches=2
        )


def _golden_search(height: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """The top of one hill in each of several ranges, all searched at once."""
    share = (5**0.5 - 1) / 2
    best = low + share * (high - low)
    top = height(best)
    for _ in range(_GOLDEN_STEPS):
        trial = low + high - best
        reached = height(trial)
        loser = np.where(reached > top, best, trial)
        best, top = np.where(reached > top, trial, best), np.maximum(reached, top)
        low, high = np.where(loser < best, loser, low), np.where(loser < best, high, loser)
    return best
