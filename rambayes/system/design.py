"""A design as shares of improvement, the times that it gives, and what it costs.

Every array has a value for each row of `System.units`, however many copies the row has.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rambayes.results import Floats
from rambayes.system.delays import mean_delay
from rambayes.system.description import System
from rambayes.system.parts import copies, copies_on_board, parts_of, rows_of


class Shares(NamedTuple):
    """Each MTBF rises by `mtbf`, each MTTR falls by `mttr`, and the ALDT falls by `aldt`."""

    mtbf: Floats
    mttr: Floats
    aldt: float

    @classmethod
    def of(cls, system: System) -> Shares:
        """The design that a system already has."""
        return cls(column(system, "mtbf_gain"), column(system, "mttr_cut"), system.aldt_cut)

    def applied_to(self, system: System) -> System:
        """The system with this design."""
        units = tuple(
            unit.model_copy(update={"mtbf_gain": x, "mttr_cut": y})
            for unit, x, y in zip(system.units, self.mtbf.tolist(), self.mttr.tolist(), strict=True)
        )
        return system.model_copy(update={"units": units, "aldt_cut": float(self.aldt)})


class Times(NamedTuple):
    """The mean times that one run uses, and how units wear. None stands for the system's own."""

    mtbf: Floats
    mttr: Floats
    aldt: float
    life_shape: Floats | None = None
    repair_effect: Floats | None = None

    @classmethod
    def of(cls, system: System) -> Times:
        """A system's times before its design."""
        return cls(
            mtbf=column(system, "mtbf"),
            mttr=column(system, "mttr"),
            aldt=mean_delay(system.in_force()),
            life_shape=column(system, "life_shape"),
            repair_effect=column(system, "repair_effect"),
        )

    def improved(self, shares: Shares) -> Times:
        """The times under a design."""
        return self._replace(
            mtbf=self.mtbf * (1 + shares.mtbf),
            mttr=self.mttr * (1 - shares.mttr),
            aldt=self.aldt * (1 - shares.aldt),
        )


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

    def improvements(self, shares: Shares) -> float:
        """The development and the investment, with that in the ALDT."""
        development, investment, _ = self.by_unit(shares)
        return float(development.sum() + investment.sum() + self.aldt * shares.aldt**2)

    def up_front(self, shares: Shares) -> float:
        """All the cost that does not depend on failures or on maintenance."""
        return self.improvements(shares) + sum(self.fixed.values())


def _fixed_costs(system: System) -> dict[str, float]:
    """A stock with no limit cannot be priced, and neither can crews with none."""
    ships, fitted = system.fleet.ships, copies(system).tolist()
    equipment = spares = 0.0
    for part in parts_of(system).values():
        if part.price:
            equipment += part.price * ships * sum(fitted[row] for row in part.rows)
            spares += part.price * (ships * (part.spares or 0) + (part.depot_spares or 0))
    rows = rows_of(system)
    for assembly in system.assemblies:
        equipment += (assembly.price or 0) * ships * copies_on_board(assembly, rows)
    crews = ships * (system.crews or 0) * (system.crew_cost or 0.0)
    return {"equipment": equipment, "spares": spares, "crews": crews}


def column(system: System, key: str) -> Floats:
    """One number of every unit, with 0 where it is not given."""
    return np.array([getattr(unit, key) or 0 for unit in system.units], float)
