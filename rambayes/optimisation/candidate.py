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
    for sale. Two candidates are equal if they would be simulated alike.
    """

    engine: Engine
    improvements: Improvements
    least: Improvements
    most: Improvements

    @classmethod
    def of(cls, engine: Engine) -> Candidate:
        """The design that a system already has."""
        present = Improvements.of(engine.system)
        return cls(engine, present, present, Improvements.most_for_sale(engine.system))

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
        system = with_choices(self.system, **choices)
        if system is self.system:
            return self
        engine = Engine(system, self.engine.hours, self.engine.threads)
        return Candidate.of(engine).improved(self.improvements)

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
