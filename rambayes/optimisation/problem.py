"""What is to be optimised: a system, its levers, a goal, and how a design is evaluated."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from rambayes import checks
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.optimisation.candidate import Candidate
from rambayes.optimisation.goal import Goal
from rambayes.optimisation.levers import KINDS, Levers, limited_to
from rambayes.results import Estimate, Floats, Integers, listed
from rambayes.simulation.analysis import check_ready
from rambayes.simulation.engine import Batch, Engine, stream
from rambayes.simulation.kernel.arrays import Totals
from rambayes.simulation.missions import MissionEngine
from rambayes.simulation.moments import Moments, share_interval
from rambayes.simulation.money import cost_measures, life_cycle_cost, with_yearly_costs
from rambayes.system.description import System, Unit
from rambayes.system.design import Times
from rambayes.system.features import features_of

_EVENTS_A_TRIAL = 4_000_000
_IN_THE_FORMULA = {"missions", "maintenance", "standby", "common cause", "delay", "depot"}
_IN_THE_FORMULA |= {"stock on board", "benches", "random turnaround", "repair on board"}
_IN_THE_FORMULA |= {"condemnation", "dormancy", "hidden failures", "tests"}
_LEFT_TO_PILOTS = {"stop while down", "distributions", "crews", "repair in port"}
"""With those in the formula, the features of a system that the surrogate allows for."""
_MISSIONS_A_TRIAL = 800, 20_000
"""Between these, a trial spends about a quarter as much on missions as on the horizon."""
_MISSIONS_LOST = 100
"""A high target takes more missions, so that about this many are lost in a trial."""


class Evaluation(NamedTuple):
    """What a simulation of one design showed, and what that means for the goal.

    `measures` may have `availability`, `readiness`, `ready` and `mission`. The score and the
    `slacks` rest on the values `judged`, which under uncertain inputs are those assured. `support`
    is then the share of their draws that meet each requirement.
    """

    design: Candidate
    measures: dict[str, Estimate]
    judged: dict[str, Estimate]
    cost: Estimate
    score: Estimate
    objective: float
    moments: Moments
    missions: Moments
    slacks: Mapping[str, float]
    support: Mapping[str, Estimate] = MappingProxyType({})

    @property
    def availability(self) -> Estimate:
        """The mean ship's Ao."""
        return self.measures["availability"]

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
        start = Candidate.of(limited_to(system, kinds), hours, threads, goal.ready_for)
        engine = start.engine
        check_ready(engine.ships, goal.ready, goal.ready_target)
        if others := features_of(system) - _IN_THE_FORMULA - _LEFT_TO_PILOTS:
            names = listed(sorted(others))
            text = say(
                "optimize cannot allow for these, though simulate can: {names}.", names=names
            )
            raise InputError(text)
        count, levers = trial_replications(engine, replications), Levers.of(engine.system, kinds)
        problem = cls(system, start, levers, goal, engine.times, count, seed)
        if goal.mission_target is not None:
            problem.mission_engine(start)  # refuses an unknown scenario, or one with no missions
        return problem

    @property
    def is_smooth(self) -> bool:
        """Whether one formula serves all trials: only Ao counts, and only times are for sale."""
        return self.levers.are_smooth and self.goal.is_plain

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

    def mission_engine(self, design: Candidate) -> MissionEngine:
        """The design on the operation that it must finish."""
        return MissionEngine(design.described, self.goal.mission_scenario, design.engine.threads)

    def mission_batch(self, design: Candidate, effort: float, *purpose: object) -> Batch:
        """As `batch`, for that operation."""
        engine, operation = self.start.engine, self._operation_events
        telling = _MISSIONS_LOST / (1 - (self.goal.mission_target or 0))
        affordable = self.replications * engine.events / (4 * operation)
        count = np.clip(max(affordable, telling), *_MISSIONS_A_TRIAL)
        return self.batch(design, effort, "mission", *purpose)._replace(count=round(effort * count))

    @cached_property
    def _operation_events(self) -> float:
        engine = self.mission_engine(self.start)
        return max(engine.events, engine.layout.structure.units)

    def simulate(self, design: Candidate, effort: float, *purpose: object) -> Evaluation:
        """Simulate a design."""
        engine, goal, batch = design.engine, self.goal, self.batch(design, effort, *purpose)
        moments = Moments.merged(engine.run(batch, partial(self._moments, engine)))
        names = ("availability", "readiness", "ready")
        measures = {name: moments.estimate(name, most=1) for name in names if name in moments.mean}
        missions = Moments(0, {}, {})
        if goal.mission_target is not None:
            at_sea, batch = (
                self.mission_engine(design),
                self.mission_batch(design, effort, *purpose),
            )
            missions = Moments.merged(at_sea.run(batch, partial(_mission_moments, at_sea)))
            met = round(missions.mean["mission"] * missions.count)
            measures["mission"] = share_interval(met, missions.count)
        cost = life_cycle_cost(engine, design.improvements, moments)
        score = goal.estimated_score(measures, cost)
        objective = goal.objective(measures["availability"].mean, cost.mean)
        slacks = goal.slacks(measures)
        return Evaluation(
            design, measures, measures, cost, score, objective, moments, missions, slacks
        )

    def replicate(self, design: Candidate, effort: float, purpose: str) -> dict[str, Floats]:
        """Each replication's cost, its Ao, and any other measure that has a requirement."""
        engine, names = design.engine, {"availability", *self.goal.requirements} - {"mission"}
        up_front = engine.prices.up_front(design.improvements)

        def measure(totals: Totals) -> dict[str, Floats]:
            return self._measures(engine, totals) | {"cost": up_front + engine.running_cost(totals)}

        blocks = list(engine.run(self.batch(design, effort, purpose), measure))
        found = {name: np.concatenate([b[name] for b in blocks]) for name in (*names, "cost")}
        if self.goal.mission_target is not None:
            at_sea, batch = self.mission_engine(design), self.mission_batch(design, effort, purpose)
            found["mission"] = np.concatenate(list(at_sea.run(batch, at_sea.success)))
        return found

    def _measures(self, engine: Engine, totals: Totals) -> dict[str, Floats]:
        found = {"availability": engine.availability(totals), "at_least": engine.readiness(totals)}
        found["readiness"] = engine.mean_readiness(totals)
        if self.goal.ready_target is not None:
            found["ready"] = found["at_least"][:, self.goal.ready]
        return found

    def _moments(self, engine: Engine, totals: Totals) -> Moments:
        """Counts and hours are for the whole fleet."""
        hour, system = engine.layout.ticks_an_hour, totals.system
        counted = {"system_failures": system["system_failures"], "crew": system["crew"] / hour}
        counted["laid_up"] = system["scheduled"] / hour
        moments = Moments.of(
            self._measures(engine, totals) | cost_measures(engine, totals) | counted
        )
        # Only the rows' means are wanted, and their spread would cost as much again.
        moments = moments.with_sum("failures", totals.units["failures"].sum(axis=0))
        for key in ("waited", "crew_waited", "blamed"):
            moments = moments.with_sum(key, totals.units[key].sum(axis=0) / hour)
        return with_yearly_costs(moments, totals)


def _mission_moments(engine: MissionEngine, totals: Totals) -> Moments:
    """Success, and the missions that each row ended."""
    success = engine.success(totals)
    ended = np.bincount(
        totals.system["overrun_row"][success == 0], minlength=len(engine.system.units)
    )
    return Moments.of({"mission": success}).with_sum("ended", ended)
