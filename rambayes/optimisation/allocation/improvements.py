"""Marginal analysis of the improvements, by a Lagrange multiplier on availability.

The least cost C for an Ao, or the best Ao for a cost, is where C - p Ao is least for some
multiplier p: the price of availability. Near a given design Ao falls linearly with the load on
each row's copies, by their importance I. So the Lagrangian has one term for the ALDT, and for each
row one of

    development x^2 + investment y^2 + repair (1 + x^2) failures(x) + p I load + p shortage(x)
    load = rate(x) (MTTR (1 - y) + ALDT (1 - z) + wait(x))

where the shortage is the Ao lost in waiting for spares. It is quadratic in the cuts, so that
y = p I rate MTTR / (2 investment) within its limits, and z likewise. Each gain x is found on a
grid. Then p is set to meet the level, and the whole is repeated around the new design until it
stops moving. This is Han et al.'s availability gained for each unit of cost, for all levers at
once. Under other requirements, their blend stands in for Ao, and is taken as linear in the cuts.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from rambayes.analytic.rows import Rows, Waiting
from rambayes.optimisation.surrogate.model import Surrogate
from rambayes.results import Floats
from rambayes.system.design import Improvements

_GRID = 33
_ROUNDS = 40
_UNDAMPED_ROUNDS = 4
_SETTLED = 2e-3
_LOG_PRICES = (-20.0, 25.0)
"""The range of the multiplier, as logarithms of its ratio to the cost of the dearest design."""
_CUT_STEP = 1e-3


class _Stakes(NamedTuple):
    """What is lost: for a row's load, at each gain, for want of a cut, for a crew's hour."""

    load: Floats
    shortage: Floats
    mttr_cut: Floats
    aldt_cut: float
    crew_hour: float


@dataclass(frozen=True, eq=False)
class Allocation:
    """The best improvements under `model` for any blend, as `reference` measures it.

    The weights are factors on what the formula expects from each row, each lever and a crew's time.
    """

    model: Surrogate
    reference: Surrogate
    row_weights: Floats | float = 1.0
    mttr_weight: float = 1.0
    aldt_weight: float = 1.0
    crew_weight: float = 1.0

    def __call__(self, level: float) -> Surrogate:
        """Importance depends on the design, so solve, take it again at the answer, and repeat."""
        around = self.reference.design.improvements
        for turn in range(_ROUNDS):
            found = self._solve(level, self.reference.improved(around))
            if np.abs(np.hstack(found) - np.hstack(around)).max() < _SETTLED:
                break
            around = found if turn < _UNDAMPED_ROUNDS else around.toward(found, 0.5)
        return self.reference.improved(found)

    @cached_property
    def _grid(self) -> Improvements:
        """Every row's gains, with no cuts."""
        return Improvements(self._gain_at(np.arange(_GRID)[:, None]), np.zeros(1), 0)

    @cached_property
    def _rows_on_grid(self) -> Rows:
        return self.model.corrected.at(self._grid)

    @cached_property
    def _waiting_on_grid(self) -> Waiting:
        model = self.reference
        return model.weighted(model.formula.waiting(model.corrected.at(self._grid), model.supply))

    @cached_property
    def _cost_on_grid(self) -> Floats:
        development, _, repair = self.model.design.engine.prices.by_unit(self._grid)
        return development + self.model.cost_of_failures(self._rows_on_grid, repair)

    def _stakes(self, around: Surrogate) -> _Stakes:
        """In Ao, or else in the blend."""
        present, waiting = around.design.improvements, self._waiting_on_grid
        ratios = around.ratios_of(around.rows, around.rows.load, waiting)
        shortage = around.importance * ratios
        shortage += around.scale * around.slopes.by_together * waiting.together
        crew_hour = around.crowding * around.problem.ship_hours
        if around.problem.goal.is_plain:
            return _Stakes(
                around.copy_importance, shortage - shortage[-1], np.zeros(1), 0, crew_hour
            )

        def lost(tried: Improvements, waits: Waiting = around.waiting) -> Floats:
            rows = around.corrected.at(tried)
            losses = around.row_losses(0 * rows.mtbf, rows, waits, tried.aldt)
            return around.blend * around.blend_of(losses)

        with_ao = around.blended({n: loss.with_availability for n, loss in around.losses.items()})
        worth = around.blend * with_ao / max(around.availability, 1e-9)
        shortage = worth * shortage + lost(present._replace(mtbf=self._grid.mtbf), waiting)
        # Three designs at once: as it is, with less of each cut in MTTR, and with less in the ALDT.
        less_mttr, less_aldt = _CUT_STEP * np.eye(3)[1:, :, None]
        as_now, *eased = lost(
            Improvements(present.mtbf, present.mttr - less_mttr, present.aldt - less_aldt)
        )
        by_mttr, by_aldt = eased - as_now
        return _Stakes(
            load=worth * around.copy_importance,
            shortage=shortage - shortage[-1],
            mttr_cut=by_mttr / _CUT_STEP,
            aldt_cut=float(by_aldt.sum()) / _CUT_STEP,
            crew_hour=worth * crew_hour,
        )

    def _solve(self, level: float, around: Surrogate) -> Improvements:
        """The improvements that meet the level, which is taken as linear around another design."""
        from scipy.optimize import brentq

        goal, present, stakes = (
            around.problem.goal,
            around.design.improvements,
            self._stakes(around),
        )
        load = stakes.load
        if self.model is not self.reference:
            load = self.model.at(around.design).copy_importance * self.row_weights
        weighted = stakes._replace(load=load, crew_hour=self.crew_weight * stakes.crew_hour)
        dearest = max(self.model.improved(around.design.most).cost, 1e-9)

        def lost(tried: Improvements) -> float:
            by_row = stakes.load * around.corrected.at(tried).load - stakes.mttr_cut * tried.mttr
            by_row += self._at_gains(stakes.shortage, tried.mtbf)
            return float(by_row.sum()) - stakes.aldt_cut * tried.aldt

        with_no_loss = around.blend + lost(present)

        def best_at(log_price: float) -> Improvements:
            return self._at_price(dearest * math.exp(log_price), weighted, present.aldt)

        def surplus(log_price: float) -> float:
            if goal.budget is None:
                return with_no_loss - lost(best_at(log_price)) - level
            return goal.left_over(around.improved(best_at(log_price)).cost) - level

        best, safest = _LOG_PRICES if goal.budget is None else _LOG_PRICES[::-1]
        if surplus(best) >= 0:
            return best_at(best)
        if surplus(safest) <= 0:
            return best_at(safest)
        return best_at(brentq(surplus, *_LOG_PRICES, xtol=1e-6))

    def _at_price(self, price: float, stakes: _Stakes, aldt_cut: float) -> Improvements:
        """The improvements with the least Lagrangian."""
        design, grid = self.model.design, self._rows_on_grid
        _, repairing = self._best_mttr_cuts(price, stakes, grid)
        before_repair = grid.aldt * (1 - aldt_cut) + grid.unseen + grid.wait
        waiting = price * (stakes.load * grid.load_an_hour * before_repair + stakes.shortage)
        place = _place_of_least(self._cost_on_grid + repairing + waiting)
        gains = np.clip(self._gain_at(place), design.least.mtbf, design.most.mtbf)

        rows = self.model.corrected.at(self._grid._replace(mtbf=gains))
        cuts, _ = self._best_mttr_cuts(price, stakes, rows)
        to_delay = stakes.load @ rows.load_an_hour * rows.aldt + stakes.aldt_cut
        benefit = price * to_delay * self.aldt_weight
        aldt = _best_cut(benefit, design.engine.prices.aldt, design.least.aldt, design.most.aldt)
        return Improvements(gains, cuts, float(aldt))

    def _best_mttr_cuts(self, price: float, stakes: _Stakes, rows: Rows) -> tuple[Floats, Floats]:
        """The best cut of each of some uncut rows, and its part of the Lagrangian."""
        design, investment = self.model.design, self.model.design.engine.prices.investment
        repair_hour = stakes.load * rows.load_an_hour + stakes.crew_hour * rows.failures
        uncut = price * repair_hour * rows.mttr
        benefit = uncut * self.mttr_weight + price * stakes.mttr_cut
        cuts = _best_cut(benefit, investment, design.least.mttr, design.most.mttr)
        return cuts, uncut + investment * cuts**2 - benefit * cuts

    def _gain_at(self, place: np.ndarray) -> Floats:
        """The grid is even in the logarithm of the MTBF."""
        low, high = np.log1p(self.model.corrected.gains)
        return np.expm1(low + (high - low) * place / (_GRID - 1))

    def _at_gains(self, values: Floats, gains: Floats) -> Floats:
        """Each row's value at its gain, between the points of the grid."""
        place, rows = self.model.corrected.along(gains) * (_GRID - 1), np.arange(len(gains))
        below = np.clip(place.astype(int), 0, _GRID - 2)
        left, right = values[below, rows], values[below + 1, rows]
        return left + (place - below) * (right - left)


def _best_cut(benefit: Any, cost: Any, low: Any, high: Any) -> Floats:
    """The cut s between `low` and `high` that minimises cost * s^2 - benefit * s."""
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
