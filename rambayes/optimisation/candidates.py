"""The whole numbers worth weighing for each row and each shared part, and what each would do.

A candidate's loss is the fall in log A that its row causes, with all the other rows as they are in
a given design. In a series system these losses add up exactly.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from rambayes.optimisation.approximation import Approximation
from rambayes.optimisation.levers import share_limits
from rambayes.optimisation.retiming import factors
from rambayes.optimisation.rows import Corrections, Duty, Rows
from rambayes.results import Floats, Integers
from rambayes.system.description import Unit
from rambayes.system.design import Shares

CANDIDATE = np.dtype(
    [
        ("row", np.int64),
        ("make", np.int64),
        ("quantity", float),
        ("spares", float),
        ("depot_spares", float),
        ("sets_stock", bool),
    ]
)
"""A make is a place in `Candidates.makes`. A stock with no limit is inf. A candidate does not set
the stock of a part that other rows use too."""

_ROW_LOSSES = np.geomspace(1e-6, 20, 18)
"""Minus the logarithms of the availabilities at which each row's effect on the system is taken."""
_ROWS_AT_ONCE = 200
_CANDIDATES_AT_ONCE = 1000
_MOST_LEVELS = 32
"""Of one stock or quantity, besides those near the present one."""
_NEAR = 4


class Candidates:
    """Lists and weighs the alternatives to one design."""

    def __init__(self, model: Approximation, around: Shares) -> None:
        self._model, self._around, levers = model, around, model.problem.levers
        self.makes = [make for row in levers.makes for make in row]
        self._row_of = np.repeat(np.arange(len(levers.makes)), [len(row) for row in levers.makes])
        self._users: dict[str, list[int]] = defaultdict(list)
        for row, unit in enumerate(model.units):
            self._users[unit.part_name].append(row)
        self._others = [
            [user for user in self._users.get(make.part_name, ()) if user != row]
            for make, row in zip(self.makes, self._row_of.tolist(), strict=True)
        ]
        self._ratios = model.ratios(around)
        self.blocks = float(model.blocks_at(self._ratios[None])[0])
        """A at the design itself."""
        self._log_effects = np.log(self._effects())
        self._rows = self._rows_of_makes()
        self._demand = model.demand(model.rows, around.mtbf)
        self._other_demand = self._of_others(self._demand)
        self._other_places = self._of_others(model.rows.places * (model.rows.discard_share > 0))

    def column(self, key: str) -> Floats:
        """One number of every make, with 0 where it is not given."""
        return np.array([getattr(make, key) or 0 for make in self.makes], float)

    def share_ranges(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Every make's least and greatest gain in MTBF, and its least and greatest cut in MTTR."""
        most_gain, most_cut = np.array([share_limits(make) for make in self.makes]).T
        return self.column("mtbf_gain"), most_gain, self.column("mttr_cut"), most_cut

    def present(self) -> np.ndarray:
        """Each row as it is."""
        units = self._model.units
        return np.array(
            [
                (row, make, fitted.quantity, *_stocks(fitted), not self._others[make])
                for make, row in enumerate(self._row_of.tolist())
                if self.makes[make].option == (fitted := units[row]).option
            ],
            CANDIDATE,
        )

    def of_rows(self) -> np.ndarray:
        """Every make of every row, in every quantity and with every stock, in order of row."""
        return np.array(list(self._of_rows()), CANDIDATE)

    def _of_rows(self) -> Iterator[tuple[object, ...]]:
        units = self._model.units
        a_copy = self._model.demand(self._rows, self._rows.least_gain) / self._rows.quantity
        for make, row in enumerate(self._row_of.tolist()):
            unit, others = self.makes[make], self._others[make]
            most = unit.max_quantity or unit.quantity
            stocks = (
                [_stocks(units[others[0]])]
                if others
                else self._stock_levels(unit, a_copy[make] * most, units[row])
            )
            for quantity in _levels(unit.quantity, most, units[row].quantity):
                yield from ((row, make, quantity, *stock, not others) for stock in stocks)

    def of_shared_parts(self) -> Iterator[np.ndarray]:
        """For each part that rows share, those rows (across) with each of its stocks (down)."""
        present = self.present()
        for part, users in self._users.items():
            if len(users) > 1 and part in self._model.problem.levers.stocks:
                unit, fitted = self.makes[present["make"][users[0]]], self._model.units[users[0]]
                stocks = np.array(self._stock_levels(unit, self._demand[users].sum(), fitted))
                table = np.tile(present[users], (len(stocks), 1))
                table["spares"], table["depot_spares"] = stocks[:, :1], stocks[:, 1:]
                yield table

    def _stock_levels(self, unit: Unit, demand: float, fitted: Unit) -> list[tuple[float, float]]:
        """The pairs of stocks, on board and at the depot, from the least up to an ample one."""
        if unit.part_name not in self._model.problem.levers.stocks or unit.spares is None:
            return [_stocks(unit)]
        supply, at_depot = self._model.supply, [math.inf]
        turnaround = 0 if unit.depot_spares is None else unit.turnaround or 0
        ample = _ample(demand * (supply.under_way[-1] + turnaround), fitted)
        on_board = _levels(unit.spares, ample, fitted.spares or 0)
        if unit.depot_spares is not None:
            ample = _ample(demand * supply.ships * turnaround, fitted)
            at_depot = _levels(unit.depot_spares, ample, fitted.depot_spares or 0)
        return list(itertools.product(on_board, at_depot))

    def weigh(self, candidates: np.ndarray, gains: Floats, cuts: Floats) -> tuple[Floats, Floats]:
        """The cost apart from stocks, and the loss, by candidate, by its gains and by its cuts."""
        starts = range(0, len(candidates), _CANDIDATES_AT_ONCE)
        batches = (slice(first, first + _CANDIDATES_AT_ONCE) for first in starts)
        found = [
            self._weigh(candidates[some, None, None], gains[some, :, None], cuts[some, None, :])
            for some in batches
        ]
        costs, losses = zip(*found, strict=True)
        return np.concatenate(costs), np.concatenate(losses)

    def _weigh(self, candidates: np.ndarray, gain: Floats, cut: Floats) -> tuple[Floats, Floats]:
        model, make, row = self._model, candidates["make"], candidates["row"]
        rows = self._rows.only(make)
        modelled = np.isfinite(rows.spares)
        rows = replace(
            rows,
            quantity=candidates["quantity"],
            spares=np.where(modelled, candidates["spares"], np.inf),
            depot_spares=np.where(modelled, candidates["depot_spares"], np.inf),
        )
        own, failures = model.demand(rows, gain), rows.response(gain).failures
        demand, places = own + self._other_demand[make], rows.places + self._other_places[make]
        waiting = rows.waiting(own, demand, places, model.supply)
        ratio = model.emphasised(rows, row, rows.copy_ratio(gain, cut, self._around.aldt), waiting)
        crew_hour = model.crowding / max(model.offset + model.scale * self.blocks, 1e-9)
        loss = self._loss(row, ratio) + crew_hour * failures * rows.mttr * (1 - cut)
        price, development, investment, repair = self._prices[:, make]
        cost = (
            model.supply.ships * (price * rows.places + investment * cut**2)
            + development * gain**2
            + repair * (1 + gain**2) * failures
        )
        return cost, loss

    @cached_property
    def _prices(self) -> Floats:
        keys = ("price", "development_cost", "investment_cost", "repair_cost")
        return np.array([self.column(key) for key in keys])

    def _of_others(self, by_row: Floats) -> Floats:
        """For each make, the sum over the other rows that use its part."""
        values = by_row.tolist()
        return np.array([sum(values[user] for user in others) for others in self._others], float)

    def _effects(self) -> Floats:
        """For each row and each of `_ROW_LOSSES`, the fall in log A from when it is perfect."""
        ratios, count = np.expm1(np.append(0, _ROW_LOSSES)), len(self._ratios)
        logs = []
        for first in range(0, count, _ROWS_AT_ONCE):
            rows = np.arange(first, min(first + _ROWS_AT_ONCE, count))
            cases = np.tile(self._ratios, (len(rows), len(ratios), 1))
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

    def _rows_of_makes(self) -> Rows:
        """Every make, with its row's corrections. Its times are scaled as the present one's are."""
        model, index = self._model, self._row_of
        stated, times = model.problem.engine.times, model.problem.times
        return Rows.of(
            self.makes,
            model.problem.levers.stocks,
            mtbf=self.column("mtbf") * factors(times.mtbf, stated.mtbf)[index],
            mttr=self.column("mttr") * factors(times.mttr, stated.mttr)[index],
            place=Duty(*(values[index] for values in model.rows.place)),
            corrections=Corrections(*(values[index] for values in model.corrections)),
            aldt=model.rows.aldt,
            running_hours=model.rows.running_hours,
        )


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
