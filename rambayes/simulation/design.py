"""A design as shares of improvement, the times that it gives, and what it costs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rambayes.results import Floats
from rambayes.simulation.delays import mean_delay
from rambayes.simulation.system import System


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
    """The mean times that one run uses."""

    mtbf: Floats
    mttr: Floats
    aldt: float

    @classmethod
    def of(cls, system: System) -> Times:
        """A system's times before its design."""
        return cls(column(system, "mtbf"), column(system, "mttr"), mean_delay(system.in_force()))

    def improved(self, shares: Shares) -> Times:
        """The times under a design."""
        return Times(
            self.mtbf * (1 + shares.mtbf),
            self.mttr * (1 - shares.mttr),
            self.aldt * (1 - shares.aldt),
        )


@dataclass(frozen=True, eq=False)
class Prices:
    """The cost coefficients of Han et al. 2013, in which every improvement costs its square."""

    development: Floats
    investment: Floats
    repair: Floats
    aldt: float

    @classmethod
    def of(cls, system: System) -> Prices:
        """A system's coefficients, with 0 for those not given."""
        keys = ("development_cost", "investment_cost", "repair_cost")
        development, investment, repair = (column(system, key) for key in keys)
        return cls(development, investment, repair, system.aldt_cost or 0.0)

    def by_unit(self, shares: Shares) -> tuple[Floats, Floats, Floats]:
        """Each unit's development cost, investment cost, and cost of one repair."""
        x, y, _ = shares
        return self.development * x**2, self.investment * y**2, self.repair * (1 + x**2)

    def up_front(self, shares: Shares) -> float:
        """All the cost that does not depend on failures."""
        development, investment, _ = self.by_unit(shares)
        return float(development.sum() + investment.sum() + self.aldt * shares.aldt**2)


def column(system: System, key: str) -> Floats:
    """One number of every unit, with 0 where it is not given."""
    return np.array([getattr(unit, key) or 0 for unit in system.units], float)
