"""Marginal analysis: at one price for availability, each lever moves as far as it pays.

This is Han et al.'s availability gained for each unit of cost, solved for all levers at once.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rambayes.optimisation.approximation import Approximation
from rambayes.results import Floats
from rambayes.simulation.design import Shares

Family = Callable[[float], Shares]
"""Designs by level: the Ao that the corrected formula gives them."""

_GRID = 33
_ROUNDS = 40
_SETTLED = 2e-3
_LOG_PRICES = (-20.0, 25.0)


class Worth(NamedTuple):
    """How many times the formula's worth each unit, each lever and the crews' time is given."""

    units: Floats | float = 1.0
    mttr: float = 1.0
    aldt: float = 1.0
    crews: float = 0.0


class Allocation:
    """The cheapest design under `model` for any level, as `reference` measures levels."""

    def __init__(self, model: Approximation, reference: Approximation, worth: Worth) -> None:
        self._model, self._reference, self._worth = model, reference, worth
        self._problem = problem = model.problem
        self._prices = prices = problem.engine.prices
        self._low, self._high = np.log1p(problem.start.mtbf), np.log1p(problem.limit.mtbf)
        gains = self._gain(np.arange(_GRID)[:, None])
        self._rate, self._wait, failures = model.response(gains)
        self._failures = failures
        self._own_cost = prices.development * gains**2 + prices.repair * (1 + gains**2) * failures
        self._unit_price = max(model.cost(problem.limit), 1e-9)
        self._last = problem.start

    def __call__(self, level: float) -> Shares:
        """Units' importance depends on the design, so solve, weigh them again, and repeat."""
        around = self._last
        for turn in range(_ROUNDS):
            shares = self._solve(level, around)
            if np.abs(np.hstack(shares) - np.hstack(around)).max() < _SETTLED:
                break
            around = _between(around, shares, 1.0 if turn < 4 else 0.5)
        self._last = shares
        return shares

    def unforced(self) -> Shares:
        """The design when availability is worth nothing: only gains that save more in repairs."""
        return self._at_price(0, self._low, self._problem.start.aldt)

    def _solve(self, level: float, around: Shares) -> Shares:
        from scipy.optimize import brentq

        reached, slopes = self._reference.availability(around)
        value = slopes if self._model is self._reference else self._model.availability(around)[1]
        value = value * self._worth.units
        allowed = slopes @ self._reference.load(around) + reached - level

        def design(log_price: float) -> Shares:
            return self._at_price(self._unit_price * math.exp(log_price), value, around.aldt)

        def surplus(log_price: float) -> float:
            return float(allowed - slopes @ self._reference.load(design(log_price)))

        low, high = _LOG_PRICES
        if surplus(low) >= 0:
            return design(low)
        return design(high if surplus(high) <= 0 else brentq(surplus, low, high, xtol=1e-6))

    def _at_price(self, price: float, importance: Floats, aldt_cut: float) -> Shares:
        """Each unit's best gain and cut, when Ao has this price."""
        times, start, limit = self._problem.times, self._problem.start, self._problem.limit
        crew_hour = price * self._worth.crews * self._reference.crowding
        down_hour = price * importance * self._rate
        repairs = self._repairs(down_hour, crew_hour * self._failures)[1]
        total = self._own_cost + repairs + down_hour * (times.aldt * (1 - aldt_cut) + self._wait)
        gain = np.clip(self._gain(_least_place(total)), start.mtbf, limit.mtbf)
        rate, _, failures = self._model.response(gain)
        down_hour = price * importance * rate
        pull = down_hour.sum() * times.aldt * self._worth.aldt
        aldt = _share(pull, self._prices.aldt, start.aldt, limit.aldt)
        return Shares(gain, self._repairs(down_hour, crew_hour * failures)[0], float(aldt))

    def _repairs(self, down_hour: Floats, crew_hour: Floats) -> tuple[Floats, Floats]:
        """The best cut in MTTR, and what repairs then cost, given the price of an hour of it."""
        problem, price = self._problem, self._prices.investment
        uncut = (down_hour + crew_hour) * problem.times.mttr
        pull = uncut * self._worth.mttr
        cuts = _share(pull, price, problem.start.mttr, problem.limit.mttr)
        return cuts, uncut + cuts * (price * cuts - pull)

    def _gain(self, place: Floats | np.ndarray) -> Floats:
        return np.expm1(self._low + (self._high - self._low) * place / (_GRID - 1))


def _share(
    pull: Floats | float, cost: Floats | float, low: Floats | float, high: Floats | float
) -> Floats:
    """The share s that minimises cost * s^2 - pull * s."""
    return np.minimum(np.maximum(pull / np.maximum(2 * cost, 1e-100), low), high)


def _least_place(total: Floats) -> Floats:
    """Where each column is least, between its rows by a parabola."""
    best, columns = total.argmin(axis=0), np.arange(total.shape[1])
    middle = np.clip(best, 1, _GRID - 2)
    left, centre, right = (total[middle + step, columns] for step in (-1, 0, 1))
    bend = left - 2 * centre + right
    curved = bend > 1e-14 * np.abs(centre)
    vertex = middle + np.divide(left - right, 2 * bend, out=np.zeros_like(bend), where=curved)
    return np.where(curved, np.clip(vertex, 0, _GRID - 1), best)


def _between(a: Shares, b: Shares, part: float) -> Shares:
    return Shares(
        a.mtbf + part * (b.mtbf - a.mtbf),
        a.mttr + part * (b.mttr - a.mttr),
        a.aldt + part * (b.aldt - a.aldt),
    )


def line_family(reference: Approximation, start: Shares, limit: Shares) -> Family:
    """Designs in which every lever goes the same part of the way from one design to another."""
    from scipy.optimize import brentq

    def design(level: float) -> Shares:
        def surplus(part: float) -> float:
            return reference.availability(_between(start, limit, part))[0] - level

        if surplus(0) >= 0 or surplus(1) <= 0:
            return start if surplus(0) >= 0 else limit
        return _between(start, limit, brentq(surplus, 0, 1, xtol=1e-7))

    return design
