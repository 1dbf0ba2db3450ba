"""What a system costs. Every array has a value for each row of `System.units`."""

from __future__ import annotations

from dataclasses import dataclass

from rambayes.results import Floats
from rambayes.system.description import System
from rambayes.system.design import Shares, column
from rambayes.system.parts import Part, copies, copies_on_board, parts_of, rows_of


@dataclass(frozen=True, eq=False)
class Prices:
    """The cost coefficients of Han et al. 2013, in which every improvement costs its square.

    They are for the whole fleet: development is paid once, and the rest for each ship. `fixed` is
    the cost of the items fitted, the items in stock, and the crews.
    """

    development: Floats
    investment: Floats
    repair: Floats
    aldt: float
    fixed: dict[str, float]

    @classmethod
    def of(cls, system: System) -> Prices:
        """A system's coefficients, with 0 for those not given."""
        ships = system.fleet.ships
        return cls(
            development=column(system, "development_cost"),
            investment=ships * column(system, "investment_cost"),
            repair=column(system, "repair_cost"),
            aldt=ships * (system.aldt_cost or 0.0),
            fixed=_fixed_costs(system.in_force()),
        )

    def by_unit(self, shares: Shares) -> tuple[Floats, Floats, Floats]:
        """Each unit's development cost, investment cost, and cost of one repair."""
        x, y, _ = shares
        return self.development * x**2, self.investment * y**2, self.repair * (1 + x**2)

    def by_kind(self, shares: Shares) -> dict[str, float]:
        """The costs that do not depend on failures or maintenance. Investment has the ALDT's."""
        development, investment, _ = (float(costs.sum()) for costs in self.by_unit(shares))
        investment += self.aldt * shares.aldt**2
        return {"development": development, "investment": investment} | self.fixed

    def up_front(self, shares: Shares) -> float:
        """All those costs together."""
        return sum(self.by_kind(shares).values())


def stock_cost(part: Part, ships: int) -> float:
    """The price of a part's spares on all the ships and at the depot, where they have a limit."""
    return (part.price or 0.0) * (ships * (part.spares or 0) + (part.depot_spares or 0))


def _fixed_costs(system: System) -> dict[str, float]:
    ships, fitted, rows = system.fleet.ships, copies(system).tolist(), rows_of(system)
    parts = parts_of(system).values()
    one_ship = sum((part.price or 0.0) * fitted[row] for part in parts for row in part.rows)
    one_ship += sum((a.price or 0.0) * copies_on_board(a, rows) for a in system.assemblies)
    return {
        "equipment": ships * one_ship,
        "spares": sum(stock_cost(part, ships) for part in parts),
        "crews": ships * (system.crews or 0) * (system.crew_cost or 0.0),
    }
