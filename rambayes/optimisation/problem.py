"""What is to be optimised: a system, its levers, the goal, and how a design is evaluated."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from rambayes import checks
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.optimisation.candidate import Candidate
from rambayes.optimisation.levers import KINDS, Levers, limited_to
from rambayes.results import Estimate, Floats, Integers, listed
from rambayes.simulation.engine import Batch, Engine, stream
from rambayes.simulation.kernel.arrays import Totals
from rambayes.simulation.moments import Moments
from rambayes.simulation.money import cost_measures, life_cycle_cost, with_yearly_costs
from rambayes.system.description import System, Unit
from rambayes.system.design import Times
from rambayes.system.features import features_of

_EVENTS_A_TRIAL = 4_000_000
_IN_THE_FORMULA = {"missions", "maintenance", "standby", "common cause", "delay", "depot"}
_IN_THE_FORMULA |= {"stock on board", "benches", "random turnaround", "repair on board"}
_IN_THE_FORMULA |= {"condemnation"}
_LEFT_TO_PILOTS = {"stop while down", "distributions", "crews", "repair in port"}
"""With those in the formula, the features of a system that the surrogate allows for."""

ROUNDING = 1e-12
"""A budget may be spent to the last unit, whatever its sum comes to in floats."""


@dataclass(frozen=True)
class Goal:
    """The least cost with Ao >= `target`, or else the least 1 - Ao with cost <= `budget`.

    Either way a design has an objective to minimise, and a score that must reach `required`. Under
    a budget, the score is the share of it that is left over.
    """

    target: float | None = None
    budget: float | None = None

    def __post_init__(self) -> None:
        if (self.target is None) == (self.budget is None):
            raise InputError(say("Give either a target for Ao or a budget, and not both."))
        if self.target is not None:
            checks.probability("target", self.target)
        if self.budget is not None:
            checks.positive("budget", self.budget)

    @property
    def required(self) -> float:
        """The least score."""
        return self.target or 0.0

    def score(self, availability: float, cost: float) -> float:
        """What has to reach `required`."""
        return availability if self.budget is None else 1 - cost / self.budget + ROUNDING

    def objective(self, availability: float, cost: float) -> float:
        """What is minimised."""
        return cost if self.budget is None else 1 - availability


class Evaluation(NamedTuple):
    """What a simulation of one design showed, and what that means for the goal.

    Under uncertain inputs, `support` is the share of their draws with which it meets the target.
    """

    design: Candidate
    availability: Estimate
    cost: Estimate
    score: Estimate
    objective: float
    moments: Moments
    support: Estimate | None = None

    @property
    def margin(self) -> float:
        """How far the lower 95% bound lies below the score."""
        return self.score.mean - self.score.low


Evaluator = Callable[..., Evaluation]
"""Scores a design as `Problem.simulate` does, given its effort and its purpose."""


def trial_replications(engine: Engine, replications: int | None) -> int:
    """The replications of one trial: as given, or a fixed amount of work whatever the system."""
    if replications is None:
        # The kernel is several times as fast where it can skip failures that redundancy masks.
        events = _EVENTS_A_TRIAL * (3 if engine.layout.skips_masked_failures else 1)
        ranges = [level.every_range for level in engine.system.maintenance if level.every_range]
        more_often = sum(engine.ships * engine.hours / shortest for shortest, _ in ranges)
        return int(np.clip(events / (engine.events + more_often), 20, 20_000))
    checks.count("replications", replications, least=10)
    return replications


@dataclass(frozen=True, eq=False)
class Problem:
    """Find the best setting of the `levers` for a `goal`, when the present makes have `times`.

    `start` is the design that the system already has. Every run's size is a multiple, its effort,
    of one trial's `replications`.
    """

    system: System
    start: Candidate
    levers: Levers
    goal: Goal
    times: Times
    replications: int
    seed: int
    biases: Mapping[tuple[str, str, str], float] = field(default_factory=dict)
    """A rival make's mean time is off its stated one as the present make's is, times any factor
    that stands here under its name, its option and that time."""

    @classmethod
    def of(
        cls,
        system: System,
        hours: float,
        goal: Goal,
        *,
        buy: Collection[str] | None = None,
        replications: int | None = None,
        threads: int | None = None,
        seed: int = 0,
    ) -> Problem:
        """At the system's own times. Only the kinds of lever to `buy` are for sale, if given."""
        checks.kind(system, System, say("a System, as read_system gives"))
        kinds = KINDS if buy is None else [buy] if isinstance(buy, str) else buy
        engine = Engine(limited_to(system, kinds), hours, threads)
        if others := features_of(system) - _IN_THE_FORMULA - _LEFT_TO_PILOTS:
            names = listed(sorted(others))
            text = say(
                "optimize cannot allow for these, though simulate can: {names}.", names=names
            )
            raise InputError(text)
        count, levers = trial_replications(engine, replications), Levers.of(engine.system, kinds)
        return cls(system, Candidate.of(engine), levers, goal, engine.times, count, seed)

    @property
    def ship_hours(self) -> float:
        """The horizon, over all the ships."""
        return self.start.engine.ships * self.start.engine.hours

    @property
    def discounted_hours(self) -> float:
        """The present value of 1 for each ship in each hour."""
        return self.ship_hours * self.start.engine.prices.mean_discount

    def times_of(self, design: Candidate, times: Times | None = None) -> Times:
        """The times of the makes that are fitted, given the problem's or other `times`."""
        times, units = times or self.times, design.system.units
        pairs = zip(self.start.system.units, units, strict=True)
        if not any(is_rival := [old.option != new.option for old, new in pairs]):
            return times
        mtbf, mttr = self.mean_times(units, np.arange(len(units)), times)
        own, columns = design.engine.times._replace(mtbf=mtbf, mttr=mttr), times._asdict()
        for key, given in columns.items():
            if np.ndim(given):
                columns[key] = np.where(is_rival, getattr(own, key), given)
        return Times(**columns)

    def mean_times(self, makes: Sequence[Unit], rows: Integers, times: Times) -> list[Floats]:
        """The MTBFs and the MTTRs of any makes of these rows, given the present ones' `times`."""
        found = []
        for key in ("mtbf", "mttr"):
            given, stated = getattr(times, key), getattr(self.start.engine.times, key)
            off_by = np.divide(given, stated, out=np.ones(len(stated)), where=stated > 0)
            own = [getattr(m, key) * self.biases.get((m.name, m.option, key), 1) for m in makes]
            found.append(own * off_by[rows])
        return found

    def batch(self, design: Candidate, effort: float, *purpose: object) -> Batch:
        """A design's replications. Those for one purpose share their random numbers."""
        count = max(10, round(effort * self.replications))
        random_stream = stream(self.seed, "design", *purpose)
        return Batch(self.times_of(design), design.improvements, random_stream, count)

    def simulate(self, design: Candidate, effort: float, *purpose: object) -> Evaluation:
        """Simulate a design."""
        engine, goal, batch = design.engine, self.goal, self.batch(design, effort, *purpose)
        moments = Moments.merged(engine.run(batch, partial(_measure, engine)))
        cost = life_cycle_cost(engine, design.improvements, moments)
        availability = moments.estimate("availability", most=1)
        score = Estimate(
            mean=goal.score(availability.mean, cost.mean),
            low=goal.score(availability.low, cost.high),
            high=goal.score(availability.high, cost.low),
        )
        objective = goal.objective(availability.mean, cost.mean)
        return Evaluation(design, availability, cost, score, objective, moments)


def _measure(engine: Engine, totals: Totals) -> Moments:
    """Counts and hours are for the whole fleet."""
    hour = engine.layout.ticks_an_hour
    moments = Moments.of(
        {
            "availability": engine.availability(totals),
            "readiness": engine.readiness(totals),
            **cost_measures(engine, totals),
            "system_failures": totals.system["system_failures"],
            "crew": totals.system["crew"] / hour,
        }
    )
    for key, scale in (("failures", 1), ("waited", hour), ("crew_waited", hour), ("blamed", hour)):
        # Only the rows' means are wanted, and their spread would cost as much again.
        moments = moments.with_sum(key, totals.units[key].sum(axis=0) / scale)
    return with_yearly_costs(moments, totals)
