"""Marginal analysis of the shares, by a Lagrange multiplier on availability.

The least cost C for an Ao, or the best Ao for a cost, is where C - p Ao is least for some
multiplier p: the price of availability. Near a given design Ao falls linearly with the down-time
ratio r_i of each row's copies, by their importance I_i. So the Lagrangian has one term for the
ALDT, and for each row one of

    development x^2 + investment y^2 + repair (1 + x^2) failures(x) + p I r + p shortage(x)
    r = rate(x) (MTTR (1 - y) + ALDT (1 - z) + wait(x))

where the shortage is the Ao lost in waiting for spares. It is quadratic in the cuts, so that
y = p I rate MTTR / (2 investment) within its limits, and z likewise. Each gain x is found on a
grid. Then p is set to meet the level, and the whole is repeated around the new design until it
stops moving. This is Han et al.'s availability gained for each unit of cost, for all levers at
once.
"""

import math
from typing import NamedTuple

import numpy as np

from rambayes.optimisation.approximation import Approximation
from rambayes.results import Floats
from rambayes.system.design import Shares

_GRID = 33
_ROUNDS = 40
_UNDAMPED_ROUNDS = 4
_SETTLED = 2e-3
_LOG_PRICES = (-20.0, 25.0)
"""The range of the multiplier, as logarithms of its ratio to the cost of the dearest design."""


class Weights(NamedTuple):
    """Factors on what the formula expects from each row, each lever and the crews' time."""

    rows: Floats | float = 1.0
    mttr: float = 1.0
    aldt: float = 1.0
    crews: float = 1.0


class _Losses(NamedTuple):
    """The Ao lost for each row's down-time ratio, for its spares by gain, and for a crew's hour."""

    importance: Floats
    shortage: Floats
    crew_hour: float


class Allocation:
    """The best shares under `model` for any level, as `reference` measures levels."""

    def __init__(self, model: Approximation, reference: Approximation, weights: Weights) -> None:
        self._model, self._reference, self._weights = model, reference, weights
        self._start, self._limit = model.outfit.start, model.outfit.limit
        self._prices = prices = model.outfit.engine.prices
        self._low, self._high = np.log1p(self._start.mtbf), np.log1p(self._limit.mtbf)
        gains = self._gain_at(np.arange(_GRID)[:, None])
        self._grid, self._waiting = model.rows.response(gains), reference.waiting(gains)
        repairs = prices.repair * (1 + gains**2) * self._grid.failures
        self._cost_of_gains = prices.development * gains**2 + repairs
        self._dearest = max(model.cost(self._limit), 1e-9)

    def __call__(self, level: float, around: Shares) -> Shares:
        """Importance depends on the design, so solve, take it again at the answer, and repeat."""
        for turn in range(_ROUNDS):
            shares = self._solve(level, around)
            if np.abs(np.hstack(shares) - np.hstack(around)).max() < _SETTLED:
                break
            around = shares if turn < _UNDAMPED_ROUNDS else between(around, shares, 0.5)
        return shares

    def _solve(self, level: float, around: Shares) -> Shares:
        """The design that meets the level, with Ao taken as linear around another design."""
        from scipy.optimize import brentq

        reference, weights, goal = self._reference, self._weights, self._reference.problem.goal
        tangent = reference.tangent(around)
        ratios = reference.row_ratio(reference.rows.copy_ratio(*around), self._waiting)
        shortage = tangent.by_row * (ratios - ratios[-1])
        own = tangent if self._model is reference else self._model.tangent(around)
        losses = _Losses(own.by_copy * weights.rows, shortage, weights.crews * reference.crowding)

        def lost(shares: Shares) -> float:
            to_repairs = tangent.by_copy @ reference.rows.copy_ratio(*shares)
            return float(to_repairs + self._at_gains(shortage, shares.mtbf).sum())

        with_no_loss = tangent.availability + lost(around)

        def design(log_price: float) -> Shares:
            return self._at_price(self._dearest * math.exp(log_price), losses, around.aldt)

        def surplus(log_price: float) -> float:
            shares = design(log_price)
            if goal.budget is None:
                return with_no_loss - lost(shares) - level
            return goal.score(math.nan, reference.cost(shares)) - level

        best, safest = _LOG_PRICES if goal.budget is None else _LOG_PRICES[::-1]
        if surplus(best) >= 0:
            return design(best)
        if surplus(safest) <= 0:
            return design(safest)
        return design(brentq(surplus, *_LOG_PRICES, xtol=1e-6))

    def _at_price(self, price: float, losses: _Losses, aldt_cut: float) -> Shares:
        """The shares with the least Lagrangian."""
        rows, grid, start, limit = self._model.rows, self._grid, self._start, self._limit
        crew_hour, down_hour = price * losses.crew_hour, price * losses.importance * grid.rate
        _, repairing = self._best_mttr_cuts(down_hour + crew_hour * grid.failures)
        waiting = down_hour * (rows.aldt * (1 - aldt_cut) + grid.wait) + price * losses.shortage
        place = _place_of_least(self._cost_of_gains + repairing + waiting)
        gains = np.clip(self._gain_at(place), start.mtbf, limit.mtbf)

        response = rows.response(gains)
        down_hour = price * losses.importance * response.rate
        cuts, _ = self._best_mttr_cuts(down_hour + crew_hour * response.failures)
        benefit = down_hour.sum() * rows.aldt * self._weights.aldt
        aldt = _best_cut(benefit, self._prices.aldt, start.aldt, limit.aldt)
        return Shares(gains, cuts, float(aldt))

    def _best_mttr_cuts(self, repair_hour: Floats) -> tuple[Floats, Floats]:
        """Each best cut and its part of the Lagrangian, given the price of an hour of MTTR."""
        investment, uncut = self._prices.investment, repair_hour * self._model.rows.mttr
        benefit = uncut * self._weights.mttr
        cuts = _best_cut(benefit, investment, self._start.mttr, self._limit.mttr)
        return cuts, uncut + investment * cuts**2 - benefit * cuts

    def _gain_at(self, place: Floats | np.ndarray) -> Floats:
        """The grid is even in the logarithm of the MTBF."""
        return np.expm1(self._low + (self._high - self._low) * place / (_GRID - 1))

    def _at_gains(self, values: Floats, gains: Floats) -> Floats:
        """Each row's value at its gain, between the points of the grid."""
        along = (np.log1p(gains) - self._low) / np.maximum(self._high - self._low, 1e-12)
        place, rows = along * (_GRID - 1), np.arange(len(gains))
        below = np.clip(place.astype(int), 0, _GRID - 2)
        left, right = values[below, rows], values[below + 1, rows]
        return left + (place - below) * (right - left)


def _best_cut(
    benefit: Floats | float, cost: Floats | float, low: Floats | float, high: Floats | float
) -> Floats:
    """The share s between `low` and `high` that minimises cost * s^2 - benefit * s."""
    return np.minimum(np.maximum(benefit / np.maximum(2 * cost, 1e-100), low), high)


def _place_of_least(values: Floats) -> Floats:
    """Where each column is least, between its rows by a parabola through the nearest three."""
    best, columns = values.argmin(axis=0), np.arange(values.shape[1])
    middle = np.clip(best, 1, _GRID - 2)
    left, centre, right = (values[middle + step, columns] for step in (-1, 0, 1))
    bend = left - 2 * centre + right
    curved = bend > 1e-14 * np.abs(centre)
    vertex = middle + np.divide(left - right, 2 * bend, out=np.zeros_like(bend), where=curved)
    return np.where(curved, np.clip(vertex, 0, _GRID - 1), best)


def between(a: Shares, b: Shares, part: float) -> Shares:
    """The shares that lie a part of the way from one design to another."""
    return Shares(
        a.mtbf + part * (b.mtbf - a.mtbf),
        a.mttr + part * (b.mttr - a.mttr),
        a.aldt + part * (b.aldt - a.aldt),
    )
