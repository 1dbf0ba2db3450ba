"""Two SimPy models of the rules in docs/simulation.md. They share no code with the simulator.

`FullModel` follows every rule, and the tests check the simulator against it. `lean_availability`
does only what a steady ship needs, so that SimPy is timed at its best.
"""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Generator, Iterable
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any, TypeAlias

import simpy

from rambayes.simulation.system import Group, Maintenance, Mission, System, Unit

Steps: TypeAlias = Generator[simpy.Event, Any, Any]

_NORMAL = NormalDist()


def time_left(kind: str, mean: float, shape: float | None, age: float, rng: random.Random) -> float:
    """Draw the rest of a time that has already lasted `age`."""
    if kind == "exponential":
        return mean * rng.expovariate(1)
    if kind == "fixed" or shape is None or mean == 0:
        return mean - age
    if kind == "weibull":
        scale = mean / math.gamma(1 + 1 / shape)
        return scale * ((age / scale) ** shape + rng.expovariate(1)) ** (1 / shape) - age
    median = mean * math.exp(-(shape**2) / 2)
    survival = _NORMAL.cdf(math.log(median / age) / shape) if age else 1
    return median * math.exp(-shape * _NORMAL.inv_cdf(survival * rng.random())) - age


def _tally() -> dict[str, float]:
    return defaultdict(float)


@dataclass
class Outcome:
    """One replication's totals: down hours by cause, and the rest by unit or by mission."""

    availability: float = 1
    system_failures: int = 0
    down: dict[str, float] = field(default_factory=_tally)
    blamed: dict[str, float] = field(default_factory=_tally)
    failures: dict[str, float] = field(default_factory=_tally)
    spares_used: dict[str, float] = field(default_factory=_tally)
    stock_outs: dict[str, float] = field(default_factory=_tally)
    mission_down: dict[str, float] = field(default_factory=_tally)
    finished: dict[str, float] = field(default_factory=_tally)
    succeeded: dict[str, float] = field(default_factory=_tally)


class _Diagram:
    """Which units, groups and functions work. A function is a group that needs all it lists."""

    def __init__(self, system: System) -> None:
        functions = {f"function {f}": Group(need=len(m), of=m) for f, m in system.functions.items()}
        self.groups = system.groups | functions
        self.parents: dict[str, list[str]] = defaultdict(list)
        for name, group in self.groups.items():
            for member in group.of:
                self.parents[member].append(name)
        self.failed: set[str] = set()
        self._beneath: dict[str, set[str]] = {}
        self._standby = [group for group in self.groups.values() if group.standby]

    def set(self, name: str, *, failed: bool) -> None:
        if failed != (name in self.failed):
            self.failed ^= {name}
            for parent in self.parents[name]:
                group = self.groups[parent]
                working = len(group.of) - len(self.failed.intersection(group.of))
                self.set(parent, failed=working < group.need)

    def units(self, names: Iterable[str]) -> frozenset[str]:
        found: list[str] = []
        for name in names:
            if name not in self._beneath:
                group = self.groups.get(name)
                self._beneath[name] = {*self.units(group.of)} if group else {name}
            found += self._beneath[name]
        return frozenset(found)

    def resting(self) -> frozenset[str]:
        spare: list[str] = []
        for group in self._standby:
            working = [i for i, member in enumerate(group.of) if member not in self.failed]
            if len(working) >= group.need:
                spare += group.of[working[group.need - 1] + 1 :]
        return self.units(spare)

    def breaks(self, name: str, needed: frozenset[str]) -> bool:
        return name in self.failed and (
            name in needed or any(self.breaks(parent, needed) for parent in self.parents[name])
        )


class FullModel:
    """One replication, with a process for each unit and one for the calendar."""

    def __init__(self, system: System, seed: int) -> None:
        self.system, self.rng = system.in_force(), random.Random(seed)
        self.env, self.diagram, self.outcome = simpy.Environment(), _Diagram(system), Outcome()
        self.mission: Mission | None = None
        self.needed = self.in_use = self.ageing = frozenset[str]()
        self.stage: dict[str, str] = {}  # of each failed unit, the oldest failure first
        self.culprit: str | None = None
        self.was_down = self.spoilt = False
        self.booked_until = 0.0
        self.taken: Counter[str] = Counter()
        self.back_in_port = self.env.event()
        self.free_crews = self.system.crews or math.inf
        self.waiting: list[tuple[float, int, simpy.Event]] = []
        self.env.process(self._calendar())
        self.processes = {
            unit.name: self.env.process(self._unit(row, unit))
            for row, unit in enumerate(system.units)
        }

    def run(self, hours: float) -> Outcome:
        """Simulate from new."""
        self.env.run(until=hours)
        self._book()
        self.outcome.availability = 1 - sum(self.outcome.down.values()) / hours
        return self.outcome

    def _book(self) -> None:
        """Charge the time since the last change. Every change calls this first."""
        passed, self.booked_until = self.env.now - self.booked_until, self.env.now
        if self.mission is None:
            self.outcome.down["scheduled"] += passed
        elif self.culprit:
            self.outcome.down[self.stage[self.culprit]] += passed
            self.outcome.blamed[self.culprit] += passed
            self.outcome.mission_down[self.mission.name] += passed

    def _review(self, failed: str | None = None) -> None:
        """After a change, find whether the system is down, who is to blame, and who ages."""
        down = not self.needed.isdisjoint(self.diagram.failed)
        if self.mission:
            suspects = [self.culprit or failed, *self.stage] if down else []
            guilty = (name for name in suspects if name and self.diagram.breaks(name, self.needed))
            self.culprit = next(guilty, None)
            self.outcome.system_failures += down and not self.was_down
            self.was_down, self.spoilt = down, self.spoilt or down
        before, self.ageing = self.ageing, self.in_use - self.diagram.resting()
        if down and self.system.while_down == "stop":
            self.ageing = frozenset()
        self._interrupt(sorted(before ^ self.ageing), 0)

    def _interrupt(self, names: Iterable[str], effect: float) -> None:
        for name in names:
            if name not in self.stage and self.processes[name] is not self.env.active_process:
                self.processes[name].interrupt(effect)

    def _calendar(self) -> Steps:
        yield self.env.timeout(0)  # let the units start first
        system, env = self.system, self.env
        due = [level.every for level in system.maintenance]
        while True:
            wait = min(due, default=math.inf) - env.now
            for mission in system.missions:
                yield from self._mission(mission)
            if not system.missions and wait > 0:
                everything = tuple(system.functions)
                yield from self._mission(
                    Mission(name="", hours=min(wait, 1e99), functions=everything)
                )
            self.taken.clear()
            self.back_in_port.succeed()
            self.back_in_port = env.event()
            levels = []
            for i, level in enumerate(system.maintenance):
                while due[i] <= env.now + 1e-9:
                    due[i] += level.every
                    levels.append(level)
            if levels:
                yield from self._maintain(max(levels, key=lambda level: level.hours))

    def _enter(self, mission: Mission | None) -> None:
        self._book()
        functions = self.system.needs(mission) if mission else ()
        self.mission, self.spoilt = mission, False
        self.needed = frozenset(f"function {name}" for name in functions)
        self.in_use = self.diagram.units(self.needed)
        self._review()

    def _mission(self, mission: Mission) -> Steps:
        self._enter(mission)
        yield self.env.timeout(mission.hours)
        self.outcome.finished[mission.name] += 1
        self.outcome.succeeded[mission.name] += not self.spoilt

    def _maintain(self, level: Maintenance) -> Steps:
        self._enter(None)
        self._interrupt(self.processes, level.effect)
        yield self.env.timeout(level.hours)

    def _unit(self, row: int, unit: Unit) -> Steps:
        name, age, env = unit.name, 0.0, self.env
        while True:
            age = (yield from self._wear(unit, age)) * (1 - unit.repair_effect)
            self.outcome.failures[name] += 1
            self._set_stage(name, "spares")
            self.diagram.set(name, failed=True)
            self._review(name)
            if self.rng.random() < unit.discard_share:
                age = 0
                yield from self._fetch_spare(unit)
            self._set_stage(name, "delay")
            yield env.timeout(self._delay() * (1 - self.system.aldt_cut))
            self._set_stage(name, "crew")
            if self.system.crews:
                self.waiting.append((env.now, row, crew := env.event()))
                env.process(self._send_crews())
                yield crew
            self._set_stage(name, "repair")
            mttr = unit.mttr * (1 - unit.mttr_cut)
            yield env.timeout(time_left(unit.repair, mttr, unit.repair_shape, 0, self.rng))
            if self.system.crews:
                self.free_crews += 1
                env.process(self._send_crews())
            self._book()
            del self.stage[name]
            self.diagram.set(name, failed=False)
            self._review()

    def _set_stage(self, name: str, stage: str) -> None:
        self._book()
        self.stage[name] = stage

    def _wear(self, unit: Unit, age: float) -> Steps:
        """Work until failure, and give the age then. Maintenance draws the life afresh."""
        mtbf, env = unit.mtbf * (1 + unit.mtbf_gain), self.env
        left = time_left(unit.life, mtbf, unit.life_shape, age, self.rng)
        while True:
            began, ageing = env.now, unit.name in self.ageing
            try:
                yield env.timeout(max(left, 0)) if ageing else env.event()
                return age + left
            except simpy.Interrupt as interrupt:
                used = (env.now - began) * ageing
                age, left = age + used, left - used
                if interrupt.cause:
                    age *= 1 - interrupt.cause
                    left = time_left(unit.life, mtbf, unit.life_shape, age, self.rng)

    def _fetch_spare(self, unit: Unit) -> Steps:
        self.outcome.spares_used[unit.name] += 1
        self.taken[unit.name] += 1
        if unit.spares is not None and self.taken[unit.name] > unit.spares:
            self.outcome.stock_outs[unit.name] += 1
            yield self.back_in_port

    def _delay(self) -> float:
        if not isinstance(self.system.aldt, str):
            return self.system.aldt
        tree = self.system.delays[self.system.aldt]
        step = next(iter(tree.values()))
        hours = step.hours
        while step.next:
            step = tree[self.rng.choices(list(step.next), list(step.next.values()))[0]]
            hours += step.hours
        return hours

    def _send_crews(self) -> Steps:
        """Wait until all who become ready at this instant have queued, so that rows break ties."""
        yield _LastOfInstant(self.env)
        self.waiting.sort(key=lambda entry: entry[:2])
        while self.waiting and self.free_crews:
            self.free_crews -= 1
            self.waiting.pop(0)[2].succeed()


class _LastOfInstant(simpy.Event):
    """Happens now, after every event of normal priority."""

    def __init__(self, env: simpy.Environment) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, simpy.events.EventPriority(2))


def lean_availability(system: System, hours: float, seed: int) -> float:
    """One replication's Ao for exponential units, single or in groups, that are all in series."""
    env, draw = simpy.Environment(), random.Random(seed).expovariate
    aldt, broken, since, down = float(system.aldt), 0, 0.0, 0.0

    def run(unit: Unit, slack: list[int]) -> Steps:
        nonlocal broken, since, down
        failure_rate, repair_rate, timeout = 1 / unit.mtbf, 1 / unit.mttr, env.timeout
        while True:
            yield timeout(draw(failure_rate))
            slack[0] -= 1
            if slack[0] == -1:
                broken += 1
                if broken == 1:
                    since = env.now
            yield timeout(aldt + draw(repair_rate))
            slack[0] += 1
            if slack[0] == 0:
                broken -= 1
                if broken == 0:
                    down += env.now - since

    units = {unit.name: unit for unit in system.units}
    for block in series_blocks(system):
        slack = [len(block.of) - block.need]
        for name in block.of:
            env.process(run(units[name], slack))
    env.run(until=hours)
    return 1 - (down + (hours - since if broken else 0)) / hours


def series_blocks(system: System) -> list[Group]:
    """What a steady ship's functions list, with a single unit as a group of one."""
    names = dict.fromkeys(name for members in system.functions.values() for name in members)
    return [system.groups.get(name) or Group(need=1, of=(name,)) for name in names]
