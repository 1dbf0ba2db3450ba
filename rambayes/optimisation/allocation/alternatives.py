"""The whole numbers worth weighing for each row and each shared part, and what each would do.

An alternative's loss is the fall in log A that its row causes, with all the other rows as they are
in a given design. In a series system these losses add up exactly. Under other requirements it has a
loss for each.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rambayes.analytic.rows import PLACE, Rows
from rambayes.optimisation.surrogate.model import Surrogate
from rambayes.optimisation.surrogate.rows import CorrectedRows
from rambayes.results import Floats, Integers
from rambayes.system.costs import Prices
from rambayes.system.description import Unit
from rambayes.system.design import Improvements

ALTERNATIVE = np.dtype(
    [
        ("row", np.int64),
        ("make", np.int64),
        ("quantity", float),
        ("spares", float),
        ("depot_spares", float),
        ("sets_stock", bool),
    ]
)
"""A make is a place in `Alternatives.makes`. A stock with no limit is inf. An alternative does not
set the stock of a part that other rows use too."""

_ROW_LOSSES = np.geomspace(1e-6, 20, 18)
"""Minus the logarithms of the availabilities at which each row's effect on the system is taken."""
_ROWS_AT_ONCE = 200
_ALTERNATIVES_AT_ONCE = 1000
_MOST_LEVELS = 32
"""Of one stock or quantity, besides those near the present one."""
_NEAR = 4
_QUEUE_REACH = 5
"""The standard deviations of the wait for a bench that an ample stock covers."""
_PRICES_BY_ROW = "development", "investment", "repair"


class Alternatives:
    """Lists and weighs the alternatives to the surrogate's design."""

    def __init__(self, model: Surrogate) -> None:
        self._model, self._fitted, levers = model, model.formula.units, model.problem.levers
        self._catalogue, self.makes = levers.catalogue, levers.catalogue.units
        self._prices = Prices.of(self._catalogue, model.design.engine.hours)
        self._row_of = np.repeat(np.arange(len(levers.makes)), [len(row) for row in levers.makes])
        self._users: dict[str, list[int]] = defaultdict(list)
        for row, unit in enumerate(self._fitted):
            self._users[unit.part_name].append(row)
        self._others = [
            [user for user in self._users.get(make.part_name, ()) if user != row]
            for make, row in zip(self.makes, self._row_of.tolist(), strict=True)
        ]
        self._log_effects = np.log(self._effects())
        slopes, together = model.slopes, model.waiting.together
        self._weight_of_blocks = (
            slopes.by_together * (1 - together) / max(slopes.availability, 1e-300)
        )
        self._rows = self._rows_of_makes()
        self._other_demand = self._of_others(model.rows.demand)
        self._other_places = self._of_others(model.rows.places * (model.rows.discard_share > 0))

    def present(self) -> np.ndarray:
        """Each row as it is."""
        return np.array(
            [
                (row, make, fitted.quantity, *_stocks(fitted), not self._others[make])
                for make, row in enumerate(self._row_of.tolist())
                if self.makes[make].option == (fitted := self._fitted[row]).option
            ],
            ALTERNATIVE,
        )

    def of_rows(self) -> Iterator[tuple[object, ...]]:
        """Every make of every row, in every quantity and with every stock, in order of row."""
        rows = self._rows.at(Improvements.of(self._catalogue))
        pipelines = self._pipelines(rows) / rows.quantity
        for make, row in enumerate(self._row_of.tolist()):
            unit, fitted, others = self.makes[make], self._fitted[row], self._others[make]
            most = unit.max_quantity or unit.quantity
            if others:
                stocks = [_stocks(self._fitted[others[0]])]
            else:
                stocks = self._stock_levels(unit, pipelines[:, make] * most, fitted)
            for quantity in _levels(unit.quantity, most, fitted.quantity):
                yield from ((row, make, quantity, *stock, not others) for stock in stocks)

    def of_shared_parts(self) -> Iterator[np.ndarray]:
        """For each part that rows share, those rows (across) with each of its stocks (down)."""
        present, pipelines = self.present(), self._pipelines(self._model.rows)
        for part, users in self._users.items():
            if len(users) > 1 and part in self._model.problem.levers.stocks:
                unit, fitted = self.makes[present["make"][users[0]]], self._fitted[users[0]]
                stocks = np.array(self._stock_levels(unit, pipelines[:, users].sum(axis=1), fitted))
                table = np.tile(present[users], (len(stocks), 1))
                table["spares"], table["depot_spares"] = stocks[:, :1], stocks[:, 1:]
                yield table

    def _pipelines(self, rows: Rows) -> Floats:
        """The most items that a row has on their way to one ship, and to the depot's shelf."""
        supply, stock = self._model.supply, rows.stock(rows.demand, rows.places)
        queued = _QUEUE_REACH * stock.benched * math.sqrt(supply.bench_wait_variance)
        ashore = (stock.ashore(supply) + queued) * np.isfinite(rows.depot_spares)
        return np.array([stock.on_the_way(supply.under_way[-1]) + ashore, supply.ships * ashore])

    def _stock_levels(
        self, unit: Unit, pipelines: Floats, fitted: Unit
    ) -> list[tuple[float, float]]:
        """The pairs of stocks, on board and at the depot, from the least up to an ample one."""
        if unit.part_name not in self._model.problem.levers.stocks or unit.spares is None:
            return [_stocks(unit)]
        to_ship, to_depot = (_ample(pipeline, fitted) for pipeline in pipelines)
        on_board, at_depot = _levels(unit.spares, to_ship, fitted.spares or 0), [math.inf]
        if unit.depot_spares is not None:
            at_depot = _levels(unit.depot_spares, to_depot, fitted.depot_spares or 0)
        return list(itertools.product(on_board, at_depot))

    def weigh(self, alternatives: np.ndarray, gains: Floats, cuts: Floats) -> tuple[Floats, Floats]:
        """The cost apart from stocks, and the losses: by alternative, by gain and by cut."""
        starts = range(0, len(alternatives), _ALTERNATIVES_AT_ONCE)
        batches = (slice(first, first + _ALTERNATIVES_AT_ONCE) for first in starts)
        found = [
            self._weigh(alternatives[some, None, None], gains[some, :, None], cuts[some, None, :])
            for some in batches
        ]
        costs, losses = zip(*found, strict=True)
        return np.concatenate(costs), np.concatenate(losses)

    def _weigh(self, alternatives: np.ndarray, gain: Floats, cut: Floats) -> tuple[Floats, Floats]:
        model, make, row = self._model, alternatives["make"], alternatives["row"]
        improvements = Improvements(gain, cut, model.design.improvements.aldt)
        rows = self._rows.only(make).at(improvements)
        modelled = np.isfinite(rows.spares)
        rows = replace(
            rows,
            quantity=alternatives["quantity"],
            spares=np.where(modelled, alternatives["spares"], np.inf),
            depot_spares=np.where(modelled, alternatives["depot_spares"], np.inf),
        )
        demand, places = (
            rows.demand + self._other_demand[make],
            rows.places + self._other_places[make],
        )
        waiting = model.weighted(rows.waiting(demand, places, model.supply))
        failures = rows.failures * model.problem.ship_hours
        crew_hour = model.crowding / max(model.availability, 1e-9)
        loss = self._loss(row, model.ratios_of(rows, rows.load, waiting, row))
        loss = loss - self._weight_of_blocks[row] * np.log1p(-waiting.together)
        by_make = {key: getattr(self._prices, key)[make] for key in _PRICES_BY_ROW}
        development, investment, repair = replace(self._prices, **by_make).by_unit(improvements)
        equipment = model.supply.ships * rows.price * rows.places
        cost = equipment + development + investment + model.cost_of_failures(rows, repair)
        loss = loss + crew_hour * failures * rows.mttr
        return cost, model.row_losses(loss, rows, waiting, improvements.aldt, row)

    def _of_others(self, by_row: Floats) -> Floats:
        """For each make, the sum over the other rows that use its part."""
        values = by_row.tolist()
        return np.array([sum(values[user] for user in others) for others in self._others], float)

    def _effects(self) -> Floats:
        """For each row and each of `_ROW_LOSSES`, the fall in log A from when it is perfect."""
        ratios, count = np.expm1(np.append(0, _ROW_LOSSES)), len(self._fitted)
        logs = []
        for first in range(0, count, _ROWS_AT_ONCE):
            rows = np.arange(first, min(first + _ROWS_AT_ONCE, count))
            cases = np.tile(self._model.ratios, (len(rows), len(ratios), 1))
            cases[np.arange(len(rows)), :, rows] = ratios
            found = self._model.blocks_at(cases.reshape(-1, count))
            logs.append(np.log(np.maximum(found, 1e-300)).reshape(len(rows), -1))
        table = np.vstack(logs)
        return np.maximum(table[:, :1] - table[:, 1:], 1e-18)

    def _loss(self, row: Integers, ratio: Floats) -> Floats:
        """Rows' effects at these ratios: a power law within the table, and linear below it."""
        own = np.maximum(np.log1p(ratio), 1e-300) / _ROW_LOSSES[0]
        place = np.maximum(np.log(own), 0) / math.log(_ROW_LOSSES[1] / _ROW_LOSSES[0])
        below = np.minimum(place.astype(int), len(_ROW_LOSSES) - 2)
        left, right = self._log_effects[row, below], self._log_effects[row, below + 1]
        return np.exp(left + (place - below) * (right - left)) * np.minimum(own, 1)

    def _rows_of_makes(self) -> CorrectedRows:
        """Every make, with its row's corrections."""
        problem, corrected = self._model.problem, self._model.corrected.only(self._row_of)
        place = {key: getattr(corrected.stated, key) for key in PLACE}
        rows = problem.levers.with_stocks_for_sale(Rows.of(self.makes, **place), self.makes)
        mtbf, mttr = problem.mean_times(self.makes, self._row_of, problem.times)
        rows = rows.with_times(mtbf, mttr, problem.times.aldt)
        ends = Improvements.of(self._catalogue), Improvements.most_for_sale(self._catalogue)
        return replace(corrected, stated=rows, gains=np.array([end.mtbf for end in ends]))


def _stocks(unit: Unit) -> tuple[float, float]:
    return (
        math.inf if unit.spares is None else unit.spares,
        math.inf if unit.depot_spares is None else unit.depot_spares,
    )


def _ample(pipeline: float, unit: Unit) -> int:
    """A stock that hardly ever runs out. A common cause calls for a spare for each copy at once."""
    batch = unit.quantity if unit.common_cause else 1
    return math.ceil(pipeline + 5 * math.sqrt(pipeline) + 2 * batch)


def _levels(least: int, most: int, present: int) -> list[float]:
    """Whole numbers over a range: all of them, or a spread and those near the present one."""
    most = max(least, most, present)
    spread = range(least, most, math.ceil((most - least + 1) / _MOST_LEVELS))
    near = range(max(least, present - _NEAR), min(most, present + _NEAR))
    return sorted({*spread, *near, most})
