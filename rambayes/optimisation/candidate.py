"""A design as the search handles it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rambayes.simulation.engine import Engine
from rambayes.system.choices import choices_of, with_choices
from rambayes.system.description import System
from rambayes.system.design import Improvements


@dataclass(frozen=True, eq=False)
class Candidate:
    """A system with its makes, copies, stocks, crews and intervals, and improvements to its times.

    The improvements lie between the `least`, which the system already has, and the `most` that are
    for sale. Two candidates are equal if they would be simulated alike. The engine's system has its
    scenario folded in, and the one `described` has not.
    """

    described: System
    engine: Engine
    improvements: Improvements
    least: Improvements
    most: Improvements

    @classmethod
    def of(
        cls, system: System, hours: float, threads: int | None, ready_for: str | None
    ) -> Candidate:
        """The design that a system already has."""
        engine, present = Engine(system, hours, threads, ready_for), Improvements.of(system)
        return cls(system, engine, present, present, Improvements.most_for_sale(system))

    @property
    def system(self) -> System:
        """The system in its scenario in force, before the improvements."""
        return self.engine.system

    def improved(self, wanted: Improvements) -> Candidate:
        """The same with other improvements, or the nearest that it can have."""
        mtbf = np.clip(wanted.mtbf, self.least.mtbf, self.most.mtbf)
        mttr = np.clip(wanted.mttr, self.least.mttr, self.most.mttr)
        aldt = min(max(wanted.aldt, self.least.aldt), self.most.aldt)
        return replace(self, improvements=Improvements(mtbf, mttr, float(aldt)))

    def changed(self, **choices: Any) -> Candidate:
        """The same with other choices, as `with_choices` takes them."""
        system, engine = with_choices(self.described, **choices), self.engine
        if system is self.described:
            return self
        other = Candidate.of(system, engine.hours, engine.threads, engine.ready_for)
        return other.improved(self.improvements)

    def chooses_as(self, other: Candidate) -> bool:
        """Whether the two differ in nothing but their improvements."""
        return self.engine is other.engine or choices_of(self.system) == choices_of(other.system)

    def __hash__(self) -> int:
        return hash(np.hstack(self.improvements).tobytes())

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Candidate)
            and np.array_equal(np.hstack(self.improvements), np.hstack(other.improvements))
            and self.chooses_as(other)
        )
