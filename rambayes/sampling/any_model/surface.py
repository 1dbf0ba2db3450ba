"""A model's likelihood, with its priors left out, laid out for `Likelihood` to search.

Of a prior, only the kind of number is kept: positive, a share, in order, adding up to 1. The limits
of a uniform or a truncated prior are an opinion like the rest of it, and go. The posterior's draws
only say where to start, and how long a step is.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rambayes.results import Floats
from rambayes.sampling import stack
from rambayes.sampling.density import Factors
from rambayes.sampling.evaluation import evaluate, evaluator, replaced
from rambayes.uncertainty.likelihood import Axis, Likelihood
from rambayes.uncertainty.search import Box, Function, Term, values_of

_LOGARITHMIC = "log", "logodds", "simplex"
_REACH_IN_LOGS = 20.0
_REACH_IN_WIDTHS = 40.0
"""How far the search goes beyond both the posterior and the likelihood's peak."""
_DRAWS_TRIED = 400
_STARTS = 4
_STEPS_TRIED = 2.0 ** np.arange(-30, 31)
_SPIKE = 1e-3
"""A peak that is so much narrower than the likelihood about the posterior is not a maximum."""
_FAR_OUT = 60.0


class Surface:
    """The `likelihood` over some of the free variables, and graphs of them as its quantities.

    It `has_maximum` unless it rises without limit, as when a spread can shrink onto one point.
    """

    def __init__(
        self, model: Any, factors: Factors, draws: Mapping[str, Floats], answers: Sequence[Any]
    ) -> None:
        from pytensor.tensor import stack as stacked

        tried = np.linspace(0, len(next(iter(draws.values()))) - 1, _DRAWS_TRIED).astype(int)
        scales = [_Scale(model, factors, name, values[tried]) for name, values in draws.items()]
        natural = {scale.value: scale.natural for scale in scales}
        outputs = replaced([factors.log_likelihood(), stacked(list(answers))], natural)
        example = {scale.free: np.median(scale.draws, axis=0) for scale in scales}
        self._evaluate = evaluator(outputs, example, compiled=True)
        self._last: tuple[bytes, list[Floats]] = b"", []

        points = np.hstack([scale.draws.reshape(len(tried), -1) for scale in scales]).T
        in_logs = np.concatenate([np.full(s.draws[0].size, s.is_logarithmic) for s in scales])
        self.likelihood, self.has_maximum = self._searched(points, in_logs)

    def quantity(self, number: int) -> Function:
        """One of the answers, at the likelihood's points."""
        return lambda points: self._at(points * self._unit[:, None])[1][:, number]

    def _at(self, points: Floats) -> list[Floats]:
        """A search asks for the likelihood and an answer at the same points, in turn."""
        if (key := points.tobytes()) != self._last[0]:
            self._last = key, self._evaluate(points.T)
        return self._last[1]

    def _height(self, points: Floats) -> Floats:
        heights = self._at(points)[0]
        return np.where(heights < np.inf, heights, -np.inf)

    def _searched(self, draws: Floats, in_logs: Any) -> tuple[Likelihood, bool]:
        """A prior may hold the posterior far from the peak, or be far narrower than it."""
        centre, spread = np.median(draws, axis=1), draws.std(axis=1) + 1e-300
        starts = draws[:, np.argsort(-values_of(self._height, draws))[:_STARTS]]
        widths = self._widths(starts[:, 0], spread)
        step = np.where(in_logs, np.minimum(widths, 1), widths)
        far = np.where(in_logs, _REACH_IN_LOGS, np.inf)
        peak, _ = Box(centre - far, centre + far, step).climb(starts[:, 0], Term(self._height, 1))

        self._unit = np.where(in_logs, 1, np.maximum(spread, self._widths(peak, spread)))
        reach = np.where(in_logs, _REACH_IN_LOGS, _REACH_IN_WIDTHS)
        low, high = np.sort([centre / self._unit, peak / self._unit], axis=0)
        likelihood = Likelihood.of(
            lambda points: self._height(points * self._unit[:, None]),
            [Axis(*ends) for ends in zip(low - reach, high + reach, strict=True)],
            starts=np.column_stack([peak, starts]).T / self._unit,
        )
        at_best = self._widths(likelihood.best * self._unit, spread)
        return likelihood, bool((at_best > _SPIKE * np.minimum(widths, spread)).all())

    def _widths(self, point: Floats, spread: Floats) -> Floats:
        """Along each axis, the least step that changes the log-likelihood by 1/2, if any does."""
        here, widths = values_of(self._height, point[:, None])[0], spread.copy()
        for axis, direction in enumerate(np.diag(spread)):
            steps = np.outer(direction, _STEPS_TRIED)
            ahead, behind = (values_of(self._height, point[:, None] + s) for s in (steps, -steps))
            changed = ~(np.isclose(ahead, here, 0, 0.5) & np.isclose(behind, here, 0, 0.5))
            at_a_wall = np.isinf(ahead) ^ np.isinf(behind)
            if (telling := changed & ~at_a_wall).any():
                widths[axis] *= _STEPS_TRIED[telling.argmax()]
        return widths


class _Scale:
    """A variable's `value` in terms of a `free` one, which may be any number, and its `draws`."""

    def __init__(self, model: Any, factors: Factors, name: str, draws: Floats) -> None:
        self.value, self._draws = factors.values[name], {factors.values[name]: draws}
        self._inputs = model[name].owner.inputs
        transform = self._without_limits(model.rvs_to_transforms[model[name]], factors)
        self.is_logarithmic = getattr(transform, "name", "") in _LOGARITHMIC
        if transform is None:
            self.free, self.draws = self.value.type(), draws
            self.natural = self.free
            return
        forward = factors.of(transform.forward(self.value, *self._inputs))
        self.free = forward.type()
        natural = factors.of(transform.backward(self.free, *self._inputs))
        self.natural = self.value.type.filter_variable(natural)
        (found,) = evaluate([forward], self._draws)
        self.draws = np.nan_to_num(found, posinf=_REACH_IN_LOGS, neginf=-_REACH_IN_LOGS)

    def _without_limits(self, transform: Any, factors: Factors) -> Any:
        """Limits from 0 or more up to 1 mark a share; any others from 0 up, a positive number."""
        from pytensor.tensor import full_like

        transforms = stack.pymc().distributions.transforms
        if parts := getattr(transform, "transform_list", None):
            kept = (self._without_limits(part, factors) for part in parts)
            return transforms.Chain([part for part in kept if part is not None])
        if getattr(transform, "name", "") != "interval":
            return transform
        ends = [
            factors.of(transform.backward(full_like(self.value, far), *self._inputs))
            for far in (-_FAR_OUT, _FAR_OUT)
        ]
        if factors.needed_by(ends) not in ([], [self.value.name]):
            return None
        low, high = np.sort(evaluate(ends, {self.value: self._draws[self.value][:1]}), axis=0)
        if (low < 0).any():
            return None
        return transforms.logodds if np.allclose(high, 1, rtol=1e-12) else transforms.log
