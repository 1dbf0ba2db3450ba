"""Searching a box of a few parameters: a scatter of points finds the hills, and SLSQP climbs them.

Functions take many points at once, as an array with a row for each parameter and a column for each
point, and give a value for each point. A value that is not a number counts as minus infinity.
"""

import contextlib
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rambayes.results import Floats

Function: TypeAlias = Callable[[Floats], ArrayLike]

_POINTS_PER_PARAMETER = 32
_MOST_GENERATIONS = 300
_GATHERED = 0.5
"""The scatter ends when half of its points are within this of the best."""
_POINTS_COMPARED = 600
_DIFFERENCE_STEP = 1e-4
_VIOLATION_ALLOWED = 1e-6
_MOST_RESTARTS = 12
_MOST_READINGS = 80
_NO_HEADWAY = 0.01
_LINEAR_RANGE = 10.0
_LARGEST = 1e150


def values_of(function: Function, points: Floats) -> Floats:
    """A function at each point. Far corners of a box may overflow, which is no fault."""
    with np.errstate(all="ignore"):
        values = np.asarray(function(points), float)
    return np.where(np.isnan(values), -np.inf, values)


def scatter(function: Function, low: Floats, high: Floats, starts: Floats) -> tuple[Floats, Floats]:
    """Every point that differential evolution tries on its way up, and the value at each.

    The population closes in from the whole box, so it leaves points at every height and on every
    broad hill. Its random numbers are fixed: the same function gives the same points.
    """
    rng, size = np.random.default_rng(0), _POINTS_PER_PARAMETER * len(low)
    low, high = low[:, None], high[:, None]
    population = np.hstack([starts, rng.uniform(low, high, (len(low), size))])
    size, heights = population.shape[1], values_of(function, population)
    points, values = [population], [heights]
    for _ in range(_MOST_GENERATIONS):
        better_half = np.argsort(-heights)[: size // 2]
        if heights[better_half[-1]] > heights[better_half[0]] - _GATHERED:
            break
        one, other = (population[:, rng.permutation(size)] for _ in range(2))
        bases = population[:, rng.choice(better_half, size)]
        trials = np.clip(bases + rng.uniform(0.2, 1, size) * (one - other), low, high)
        points.append(trials)
        values.append(values_of(function, trials))
        population = np.where(values[-1] >= heights, trials, population)
        heights = np.maximum(values[-1], heights)
    return np.hstack(points), np.concatenate(values)


def spread_out(points: Floats, scores: Floats, most: int) -> list[Floats]:
    """The best point, then the best that is a standard deviation away from those before it."""
    chosen: list[Floats] = []
    spread = points.std(axis=1, keepdims=True) + 1e-300 if most > 1 and scores.size else 1.0
    while scores.size and len(chosen) < most:
        chosen.append(points[:, np.argmax(scores)])
        apart = (np.abs(points - chosen[-1][:, None]) > spread).any(axis=0)
        points, scores = points[:, apart], scores[apart]
    return chosen


def other_hills(function: Function, points: Floats, values: Floats, most: int) -> list[Floats]:
    """Points of a scatter that a valley parts from the nearest higher point."""
    some = np.arange(0, len(values), len(values) // _POINTS_COMPARED + 1)
    some = some[np.argsort(-values[some])]
    points, values = points[:, some], values[some]
    scaled = points / (points.std(axis=1, keepdims=True) + 1e-300)
    distances = sum(np.subtract.outer(row, row) ** 2 for row in scaled)
    higher = np.where(np.tri(len(values), k=-1, dtype=bool), distances, np.inf).argmin(axis=1)
    parted = values_of(function, (points + points[:, higher]) / 2) < values
    return spread_out(points[:, parted], values[parted], most)


def has_valley(function: Function, lower: Floats, higher: Floats) -> bool:
    """Whether the straight path between two points dips below the lower of them."""
    path = values_of(function, lower[:, None] + np.outer(higher - lower, np.linspace(0, 1, 20)))
    return bool(path.min() < path[0] - 1e-6)


class Term(NamedTuple):
    """A function to raise, or to keep at 0 or more.

    The optimiser sees it divided by its slope, or by `least_unit` if that is larger. So the units
    of a quantity do not matter, and a log-likelihood, which is flat at its top, keeps its own.
    """

    function: Function
    least_unit: float = 1e-300


@dataclass(frozen=True, eq=False)
class Box:
    """The parameters' limits, and the size of a natural step in each."""

    low: Floats
    high: Floats
    step: Floats

    def climb(self, start: Floats, goal: Term, limits: Sequence[Term] = ()) -> tuple[Floats, float]:
        """The highest point of `goal` near `start` at which no limit is negative, and its height.

        The height is minus infinity if no such point was found. A quantity may change by many
        powers of ten on the way, so after a long climb the search starts again in fresh units.
        """
        best, height = np.clip(start, self.low, self.high), -np.inf
        for _ in range(_MOST_RESTARTS):
            point, reached, converged = self._slsqp(best, [goal, *limits])
            if not reached > height:
                break
            steps = np.max(np.abs(point - best) / self.step)
            best, height = point, reached
            if height == np.inf or steps <= (1 if converged else _NO_HEADWAY):
                break
        return best, height

    def _slsqp(self, start: Floats, terms: Sequence[Term]) -> tuple[Floats, float, bool]:
        """The best allowed point that one run visits, its height, and whether the run converged."""
        from scipy import optimize

        converged = False
        with (
            np.errstate(all="ignore"),
            warnings.catch_warnings(),
            contextlib.suppress(_StalledError),
        ):
            # SciPy 1.15 warns when rounding takes a step past a bound, and puts it back.
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            ground = _Ground(self, start, terms)
            limits = {
                "type": "ineq",
                "fun": lambda x: ground.at(x).values[1:],
                "jac": lambda x: ground.at(x).slopes[1:],
            }
            converged = optimize.minimize(
                lambda x: -ground.at(x).values[0],
                np.zeros(len(start)),
                jac=lambda x: -ground.at(x).slopes[0],
                method="SLSQP",
                bounds=optimize.Bounds(ground.low[:, 0], ground.high[:, 0]),
                constraints=[limits] if len(terms) > 1 else [],
                options={"ftol": 1e-7 if len(terms) > 1 else 1e-12, "maxiter": 60},
            ).success
        return ground.best, ground.height, bool(converged)


class _StalledError(Exception):
    """The optimiser is making no headway, as happens against a cliff in the likelihood."""


class _Reading(NamedTuple):
    values: Floats
    slopes: Floats


class _Ground:
    """A goal and its limits as the optimiser sees them, by the number of steps from a start.

    Each is in its own unit, and in logarithms when a step goes far too far. The ground remembers
    the `best` point so far that keeps the limits, and its `height`.
    """

    def __init__(self, box: Box, start: Floats, terms: Sequence[Term]) -> None:
        self.best, self.height = start, -np.inf
        self._start, self._step, self._terms = start[:, None], box.step[:, None], terms
        self._ends = box.low[:, None], box.high[:, None]
        self.low, self.high = ((end - self._start) / self._step for end in self._ends)
        each = np.eye(len(start))
        self._stencil = _DIFFERENCE_STEP * np.hstack([np.zeros((len(start), 1)), each, -each])
        here = np.zeros(len(start))
        first = self._measured(here)
        self._units = np.maximum(abs(first.slopes).max(axis=1), [t.least_unit for t in terms])
        self._origins = np.append(first.values[0], np.zeros(len(terms) - 1))
        self._readings = {here.tobytes(): self._tamed(first)}

    def at(self, x: Floats) -> _Reading:
        if (key := x.tobytes()) not in self._readings:
            self._readings[key] = self._tamed(self._measured(x))
            if len(self._readings) > _MOST_READINGS:
                raise _StalledError
        return self._readings[key]

    def _measured(self, x: Floats) -> _Reading:
        """Values and central differences, from one call of each function."""
        around = np.minimum(np.maximum(x[:, None] + self._stencil, self.low), self.high)
        points = (self._start + self._step * around).clip(*self._ends)  # against rounding
        raw = np.array([term.function(points) for term in self._terms], float)
        values = np.minimum(np.fmax(raw, -_LARGEST), _LARGEST)
        ahead, behind = slice(1, len(x) + 1), slice(len(x) + 1, None)
        widths = (around[:, ahead] - around[:, behind]).diagonal() + 1e-300
        slopes = (values[:, ahead] - values[:, behind]) / widths
        slopes[values.min(axis=1) == -_LARGEST] = 0
        slack = _VIOLATION_ALLOWED * abs(slopes[1:]).max(axis=1)
        if raw[0, 0] > self.height and (values[1:, 0] >= -slack).all():
            self.best, self.height = points[:, 0], float(raw[0, 0])
        return _Reading(values[:, 0], slopes)

    def _tamed(self, reading: _Reading) -> _Reading:
        relative = (reading.values - self._origins) / self._units / _LINEAR_RANGE
        relative = np.minimum(np.maximum(relative, -_LARGEST), _LARGEST)
        slopes = reading.slopes / (self._units * np.hypot(1, relative))[:, None]
        return _Reading(_LINEAR_RANGE * np.arcsinh(relative), slopes)
