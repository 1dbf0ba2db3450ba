"""A design's improvements, and the times that it gives.

Every array has a value for each row of `System.units`, however many copies the row has.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rambayes.results import Floats
from rambayes.system.delays import mean_delay
from rambayes.system.description import System


class Improvements(NamedTuple):
    """The shares by which each MTBF rises, each MTTR falls, and the ALDT falls."""

    mtbf: Floats
    mttr: Floats
    aldt: float

    @classmethod
    def of(cls, system: System) -> Improvements:
        """The design that a system already has."""
        return cls(column(system, "mtbf_gain"), column(system, "mttr_cut"), system.aldt_cut)

    @classmethod
    def most_for_sale(cls, system: System) -> Improvements:
        """How far each can go. One whose cost is not given stays where it is."""
        gains = [0 if u.development_cost is None else u.max_mtbf_gain for u in system.units]
        cuts = [0 if u.investment_cost is None else u.max_mttr_cut for u in system.units]
        aldt_cut = 0.0 if system.aldt_cost is None else system.max_aldt_cut
        own = cls.of(system)
        return cls(np.maximum(own.mtbf, gains), np.maximum(own.mttr, cuts), max(own.aldt, aldt_cut))

    def toward(self, other: Improvements, part: float) -> Improvements:
        """Those that lie a part of the way from these to others."""
        return Improvements(
            self.mtbf + part * (other.mtbf - self.mtbf),
            self.mttr + part * (other.mttr - self.mttr),
            self.aldt + part * (other.aldt - self.aldt),
        )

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
    common_cause: Floats | None = None

    @classmethod
    def of(cls, system: System) -> Times:
        """A system's times before its design."""
        return cls(
            mtbf=column(system, "mtbf"),
            mttr=column(system, "mttr"),
            aldt=mean_delay(system.in_force()),
            life_shape=column(system, "life_shape"),
            repair_effect=column(system, "repair_effect"),
            common_cause=column(system, "common_cause"),
        )

    def improved(self, improvements: Improvements) -> Times:
        """The times under a design."""
        return self._replace(
            mtbf=self.mtbf * (1 + improvements.mtbf),
            mttr=self.mttr * (1 - improvements.mttr),
            aldt=self.aldt * (1 - improvements.aldt),
        )


def column(system: System, key: str) -> Floats:
    """One number of every unit, with 0 where it is not given."""
    return np.array([getattr(unit, key) or 0 for unit in system.units], float)
