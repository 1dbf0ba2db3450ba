"""A design as shares of improvement, and the times that it gives.

Every array has a value for each row of `System.units`, however many copies the row has.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rambayes.results import Floats
from rambayes.system.delays import mean_delay
from rambayes.system.description import System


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


def column(system: System, key: str) -> Floats:
    """One number of every unit, with 0 where it is not given."""
    return np.array([getattr(unit, key) or 0 for unit in system.units], float)
