"""What a system costs.

What is bought at the start is year 0. A cost that falls in year y, counted from 1, is worth
1 / (1 + discount_rate)^y of itself. The crews' cost is spread evenly over the horizon.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rambayes.results import Floats
from rambayes.system.description import System
from rambayes.system.design import Improvements, column
from rambayes.system.parts import Part, copies, copies_on_board, parts_of, rows_of

YEAR = 8760


@dataclass(frozen=True, eq=False)
class Prices:
    """The cost coefficients of Han et al. 2013, in which every improvement costs its square.

    They are by row of `System.units`, for the whole fleet: development is paid once, and the rest
    for each ship. `fixed` is the present value of the items fitted, the items in stock, the crews
    and the benches, and `crews` their cost before discounting. `discounts` has each year's factor,
    and `year_shares` its share of the horizon.
    """

    development: Floats
    investment: Floats
    repair: Floats
    aldt: float
    fixed: dict[str, float]
    crews: float
    discounts: Floats
    year_shares: Floats

    @classmethod
    def of(cls, system: System, hours: float) -> Prices:
        """A system's coefficients, with 0 for those not given."""
        ships, factors = system.fleet.ships, discounts(system, hours)
        year_shares = np.diff(np.minimum(YEAR * np.arange(len(factors) + 1), hours)) / hours
        fixed = _fixed_costs(system.in_force())
        return cls(
            development=column(system, "development_cost"),
            investment=ships * column(system, "investment_cost"),
            repair=column(system, "repair_cost"),
            aldt=ships * (system.aldt_cost or 0.0),
            fixed=fixed
            | {"crews": fixed["crews"] * float(np.average(factors, weights=year_shares))},
            crews=fixed["crews"],
            discounts=factors,
            year_shares=year_shares,
        )

    @property
    def mean_discount(self) -> float:
        """The present value of 1 that is spent evenly over the horizon."""
        return float(np.average(self.discounts, weights=self.year_shares))

    def by_unit(self, shares: Improvements) -> tuple[Floats, Floats, Floats]:
        """Each unit's development cost, investment cost, and cost of one repair."""
        x, y, _ = shares
        return self.development * x**2, self.investment * y**2, self.repair * (1 + x**2)

    def by_kind(self, shares: Improvements) -> dict[str, float]:
        """The costs that do not depend on failures or maintenance. Investment has the ALDT's."""
        development, investment, _ = (float(costs.sum()) for costs in self.by_unit(shares))
        investment += self.aldt * shares.aldt**2
        return {"development": development, "investment": investment} | self.fixed

    def up_front(self, shares: Improvements) -> float:
        """All those costs together."""
        return sum(self.by_kind(shares).values())


def discounts(system: System, hours: float) -> Floats:
    """What 1 is worth today, if it is spent in each year that a horizon reaches into."""
    return (1 + system.discount_rate) ** -np.arange(1.0, math.ceil(hours / YEAR) + 1)


def stock_cost(part: Part, ships: int) -> float:
    """The price of a part's spares on all the ships and at the depot, where they have a limit."""
    return (part.price or 0.0) * (part.total_stock(ships) or 0)


def _fixed_costs(system: System) -> dict[str, float]:
    ships, fitted, rows = system.fleet.ships, copies(system).tolist(), rows_of(system)
    parts = parts_of(system).values()
    one_ship = sum((part.price or 0.0) * fitted[row] for part in parts for row in part.rows)
    one_ship += sum((a.price or 0.0) * copies_on_board(a, rows) for a in system.assemblies)
    costs = {
        "equipment": ships * one_ship,
        "spares": sum(stock_cost(part, ships) for part in parts),
        "crews": ships * (system.crews or 0) * (system.crew_cost or 0.0),
    }
    if (depot := system.depot) and depot.benches and depot.bench_cost:
        costs["benches"] = depot.benches * depot.bench_cost
    return costs
