"""What a design must achieve, and the one score that says whether it does."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from rambayes import checks
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.results import Estimate

ROUNDING = 1e-12
"""A budget may be spent to the last unit, whatever its sum comes to in floats."""


@dataclass(frozen=True)
class Goal:
    """The least cost that meets the requirements, or else the least 1 - Ao within a `budget`.

    Either way a design has an objective to minimise, and a score that must reach `required`. With
    only a `target`, the score is Ao, and under a budget it is the share of that which is left over.
    With any other requirement it is the least of their slacks, each in its own unit.
    """

    target: float | None = None
    budget: float | None = None
    ready: int | None = None
    ready_target: float | None = None
    ready_for: str | None = None
    mission_target: float | None = None
    mission_scenario: str | None = None
    units: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if bool(self.requirements) == (self.budget is not None):
            raise InputError(
                say(
                    "Give either a target for Ao, for ships ready or for mission success, or else "
                    "a budget, and not both."
                )
            )
        for name in ("target", "ready_target", "mission_target"):
            if getattr(self, name) is not None:
                checks.probability(name, getattr(self, name))
        if self.budget is not None:
            checks.positive("budget", self.budget)
        if self.ready is not None and self.ready_target is None:
            raise InputError(say("To design for ships ready, give --ready-target SHARE as well."))
        if self.mission_scenario is not None and self.mission_target is None:
            raise InputError(say("To design for a mission, give --mission-target SHARE as well."))

    @property
    def requirements(self) -> dict[str, float]:
        """The least value of each measure that has one."""
        given = self.target, self.ready_target, self.mission_target
        return {name: value for name, value in zip(FIELDS, given, strict=True) if value is not None}

    @property
    def is_plain(self) -> bool:
        """Whether no measure counts but Ao."""
        return self.ready_target is None and self.mission_target is None

    @property
    def has_several(self) -> bool:
        """Whether there are requirements to weigh against each other."""
        return len(self.requirements) > 1

    @property
    def required(self) -> float:
        """The least score."""
        return (self.target or 0.0) if self.is_plain else 0.0

    def unit(self, name: str) -> float:
        """So much of a measure is a slack of 1. Until its noise is known, all that it may miss."""
        return self.units.get(name, 1 - self.requirements[name])

    def slack(self, name: str, value: float) -> float:
        """How far a measure is above its requirement, in its unit."""
        return (value - self.requirements[name]) / self.unit(name)

    def slacks(self, measures: Mapping[str, Estimate]) -> dict[str, float]:
        """Each requirement's."""
        return {name: self.slack(name, measures[name].mean) for name in self.requirements}

    def moved_by(self, gaps: Mapping[str, float]) -> Goal:
        """The goal with each requirement so much higher, but at most halfway to 0 or to 1."""
        moved: dict[str, Any] = {
            FIELDS[name]: min(max(required + gaps[name], required / 2), (1 + required) / 2)
            for name, required in self.requirements.items()
        }
        return replace(self, **moved)

    def left_over(self, cost: float) -> float:
        """The share of the budget that a cost leaves."""
        return 1 - cost / (self.budget or 1) + ROUNDING

    def score(self, measures: Mapping[str, float], cost: float) -> float:
        """What has to reach `required`."""
        if self.is_plain:
            return measures["availability"] if self.budget is None else self.left_over(cost)
        return min(self.slack(name, measures[name]) for name in self.requirements)

    def estimated_score(self, measures: Mapping[str, Estimate], cost: Estimate) -> Estimate:
        """The score with its interval, whose lower end holds only if every requirement's does."""
        costs = {"mean": cost.mean, "low": cost.high, "high": cost.low}
        ends = {end: {name: getattr(m, end) for name, m in measures.items()} for end in costs}
        return Estimate(**{end: self.score(ends[end], costs[end]) for end in costs})

    def objective(self, availability: float, cost: float) -> float:
        """What is minimised."""
        return cost if self.budget is None else 1 - availability

    def in_words(self, name: str, assured: str = "") -> str:
        """A measure's name, with any words for how sure it is."""
        measure = say("mission success") if name == "mission" else "Ao"
        if name == "ready":
            measure = say("the time with {ships} or more ships ready", ships=self.ready or 1)
        if not assured:
            return measure
        return say("{measure} reached with {assured}", measure=measure, assured=assured)


FIELDS = {"availability": "target", "ready": "ready_target", "mission": "mission_target"}
"""The field of a goal, and of a result, that holds each measure's requirement."""
