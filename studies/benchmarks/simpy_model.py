"""A SimPy model of the rules in the manual, which the tests check the simulator against.

It shares with the simulator only the description of a system, and the hours by which each ship's
maintenance is staggered. Where the simulator keeps only counts and times, here every item is an
object that moves from shelf to ship, and every wait is a wait.
"""

import itertools
import math
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any, TypeAlias

import simpy
from simpy_diagram import Diagram

from rambayes.simulation.stagger import maintenance_leads
from rambayes.system.description import Maintenance, Mission, System, Unit

Steps: TypeAlias = Generator[simpy.Event, Any, Any]
Chances: TypeAlias = Callable[[int, str, int], tuple[float, float]]
"""For a ship, a copy and its nth failure, the two uniform numbers that decide the item's fate."""

ARRIVAL, FOUND, REPAIR, FAILURE, CREW, CALENDAR = range(6)
"""The order of a ship's events at one instant."""

_NORMAL = NormalDist()
_SHOCK = "shock"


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
    """One replication's sums over the fleet: hours by cause, and the rest by row, part or mission.

    `events` has each ship's (time, event, name), and `ships_up` the hours with so many up, or
    ready. `spent` is by year. `overrun` is the row and the mission of the first outage beyond
    its grace, and `bench_times` has when each item came to the benches, got one, and left it.
    """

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
    lost: dict[str, float] = field(default_factory=_tally)
    bought: dict[str, float] = field(default_factory=_tally)
    mended: dict[str, float] = field(default_factory=_tally)
    spent: dict[int, float] = field(default_factory=lambda: defaultdict(float))
    overrun: tuple[str, str] | None = None
    bench_times: list[list[float]] = field(default_factory=list)
    crew_waits: list[float] = field(default_factory=list)
    ships_up: dict[int, float] = field(default_factory=lambda: defaultdict(float))
    events: list[list[tuple[float, str, str]]] = field(default_factory=list)


class _Timer(simpy.Event):
    """A timeout that takes its turn among those of one instant, after all that is untimed."""

    def __init__(self, env: simpy.Environment, delay: float, turn: int) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, simpy.events.EventPriority(2 + turn), delay)


class Shelf:
    """A stock that serves its demands in order. `waits` has when each was made, and when met."""

    def __init__(self, env: simpy.Environment, stock: int | None) -> None:
        self.env, self.items, self.waits = env, simpy.Store(env), list[list[float]]()
        self.items.items = [object() for _ in range(stock or 0)]
        self.is_limited = stock is not None

    def take(self) -> Steps:
        """Wait for an item."""
        self.waits.append(wait := [self.env.now, math.inf])
        item = (yield self.items.get()) if self.is_limited else object()
        wait[1] = self.env.now
        return item

    def hours_waited(self) -> list[float]:
        """By each demand so far."""
        return [min(met, self.env.now) - made for made, met in self.waits]


def _fact(system: System, part: str, key: str) -> Any:
    values = (getattr(unit, key) for unit in system.units if (unit.part or unit.name) == part)
    return next((value for value in values if value is not None), None)


class FullModel:
    """One replication of a fleet, with a process for each unit, calendar and item on its way."""

    def __init__(
        self, system: System, seed: int, ready_for: str | None = None, fates: Chances | None = None
    ) -> None:
        self.system, self.rng = system.in_force(), random.Random(seed)
        self.env, self.outcome = simpy.Environment(), Outcome()
        self.fates = fates or (lambda *_: (self.rng.random(), self.rng.random()))
        named = [mission for mission in self.system.missions if mission.name == ready_for]
        self.wanted = {f"function {f}" for mission in named for f in system.needs(mission)}
        self.asks_readiness = ready_for is not None
        benches = system.depot and system.depot.benches
        self.benches = simpy.Resource(self.env, benches) if benches else None
        self.parts = {unit.part or unit.name for unit in system.units if unit.discard_share}
        self.depot = {p: Shelf(self.env, _fact(system, p, "depot_spares")) for p in self.parts}
        self.on_their_way: Counter[str] = Counter()
        self.counted_until = 0.0
        intervals = [level.every for level in self.system.maintenance]
        leads = maintenance_leads(intervals, system.fleet.ships).round(6).tolist()
        self.ships = [_Ship(self, number, lead) for number, lead in enumerate(leads)]

    def run(self, hours: float) -> Outcome:
        """Simulate from new."""
        self.env.run(until=hours)
        for ship in self.ships:
            ship.book()
        self.outcome.availability = 1 - sum(self.outcome.down.values()) / hours / len(self.ships)
        self.outcome.events = [ship.events for ship in self.ships]
        return self.outcome

    def count_ships_up(self) -> None:
        """Charge the time since the last change on any ship."""
        up = sum(ship.mission is not None and self._is_ready(ship) for ship in self.ships)
        self.outcome.ships_up[up] += self.env.now - self.counted_until
        self.counted_until = self.env.now

    def _is_ready(self, ship: "_Ship") -> bool:
        if self.asks_readiness:
            return self.wanted.isdisjoint(ship.diagram.failed)
        return not ship.culprit

    def spend(self, cost: float) -> None:
        """Book a cost in the present year, counted from 1."""
        self.outcome.spent[int(self.env.now // 8760) + 1] += cost

    def return_item(self, part: str, *, condemned: bool) -> Steps:
        """A failed item's way back to the depot's shelf, or that of the one bought in its place."""
        self.on_their_way[part] += 1
        if condemned:
            self.outcome.bought[part] += 1
            self.spend(_fact(self.system, part, "price"))
            yield _Timer(self.env, _fact(self.system, part, "lead_time"), 0)
        else:
            yield from self._mend(part)
        self.on_their_way[part] -= 1
        self.depot[part].items.put(object())

    def _mend(self, part: str) -> Steps:
        assert self.system.depot
        turnaround = _fact(self.system, part, "turnaround") or 0
        hours = time_left(self.system.depot.repair, turnaround, None, 0, self.rng)
        if not (self.benches and turnaround):
            yield _Timer(self.env, hours, 0)
            return
        self.outcome.bench_times.append(times := [self.env.now, math.inf, math.inf])
        with self.benches.request() as bench:
            yield bench
            times[1:] = self.env.now, self.env.now + hours
            yield _Timer(self.env, hours, 0)


class _Ship:
    def __init__(self, fleet: FullModel, number: int, lead: float) -> None:
        self.fleet, self.number, self.diagram = fleet, number, Diagram(fleet.system)
        self.system, self.env, self.rng = fleet.system, fleet.env, fleet.rng
        self.outcome, self.events = fleet.outcome, list[tuple[float, str, str]]()
        self.mission: Mission | None = None
        self.needed = self.in_use = self.running = self.ageing = frozenset[str]()
        self.dormant = frozenset(n for n, unit in self.diagram.copies.items() if unit.dormancy)
        self.ageing_at_rest = frozenset[str]()
        self.calls: dict[str, simpy.Event] = {}  # for each unit that failed at rest, unseen
        self.stage: dict[str, str] = {}  # of each failed unit, the oldest failure first
        self.culprit: str | None = None
        self.was_down = self.spoilt = False
        self.booked_until = self.down_since = 0.0
        self.shelves = {p: Shelf(self.env, _fact(self.system, p, "spares")) for p in fleet.parts}
        self.taken: Counter[str] = Counter()
        self.back_in_port, self.in_port_at = self.env.event(), -1.0
        self.has_sailed = True
        self.free_crews = self.system.crews or math.inf
        self.waiting: list[tuple[float, int, simpy.Event]] = []
        self.env.process(self._calendar(lead))
        self.processes = {
            name: self.env.process(self._unit(place, name, unit))
            for place, (name, unit) in enumerate(self.diagram.copies.items())
        }
        for unit in self.system.units:
            if unit.common_cause:
                self.env.process(self._shocks(unit))

    def _after(self, hours: float, kind: int, place: int = 0) -> simpy.Event:
        """At one instant, the first ship's events come first, by kind and then by unit."""
        turn = 1 + (self.number * (CALENDAR + 1) + kind) * len(self.diagram.copies) + place
        return _Timer(self.env, max(hours, 0), turn)

    def _log(self, event: str, name: str) -> None:
        self.events.append((self.env.now, event, name))

    def book(self) -> None:
        """Charge the time since the last change. Every change calls this first."""
        self.fleet.count_ships_up()
        passed, self.booked_until = self.env.now - self.booked_until, self.env.now
        if self.mission is None:
            self.outcome.down["scheduled"] += passed
        elif self.culprit:
            unit, stage = self.diagram.copies[self.culprit], self.stage[self.culprit]
            self.outcome.down[stage] += passed
            self.outcome.blamed[unit.name] += passed
            self.outcome.mission_down[self.mission.name] += passed
            if stage == "spares":
                self.outcome.lost[unit.part or unit.name] += passed
            if passed and self.env.now - self.down_since > self.mission.grace:
                self.outcome.overrun = self.outcome.overrun or (unit.name, self.mission.name)

    def _review(self, failed: str | None = None) -> None:
        """After a change, find whether the system is down, who is to blame, and who ages."""
        down = not self.needed.isdisjoint(self.diagram.failed)
        if self.mission:
            suspects = [self.culprit or failed, *self.stage] if down else []
            guilty = (name for name in suspects if name and self.diagram.breaks(name, self.needed))
            self.culprit = next(guilty, None)
            if down != self.was_down:
                self._log("system down" if down else "system up", self.culprit or "")
            self.outcome.system_failures += down and not self.was_down
            self.down_since = self.down_since if self.was_down else self.env.now
            self.was_down, self.spoilt = down, self.spoilt or down
        running, stopped = self.in_use - self.diagram.resting(), self.system.while_down == "stop"
        changed = running ^ self.running
        self.running, before = running, self.ageing
        self.ageing = frozenset() if down and stopped else running
        if self.dormant:
            changed |= self._review_dormant(is_halted=not self.mission or (down and stopped))
        self._interrupt(sorted(changed | (before ^ self.ageing) if stopped else changed), 0)

    def _review_dormant(self, *, is_halted: bool) -> frozenset[str]:
        """Call on those that are now wanted, and give those whose ageing at rest starts or ends."""
        for name in sorted(self.running.intersection(self.calls)):
            self.calls.pop(name).succeed()
        before = self.ageing_at_rest
        self.ageing_at_rest = frozenset() if is_halted else self.dormant - self.running
        return before ^ self.ageing_at_rest

    def _interrupt(self, names: Iterable[str], cause: float | str) -> None:
        for name in names:
            if name not in self.stage and self.processes[name] is not self.env.active_process:
                self.processes[name].interrupt(cause)

    def _calendar(self, lead: float) -> Steps:
        yield self.env.timeout(0)  # let the units start first
        system, env = self.system, self.env
        due = [level.every - lead % level.every for level in system.maintenance]
        gone = sum(mission.hours for mission in system.missions) * self.number / system.fleet.ships
        while True:
            wait = min(due, default=math.inf) - env.now
            for mission in system.missions:
                if gone < mission.hours:
                    yield from self._mission(mission, gone, is_last=mission is system.missions[-1])
                gone = max(gone - mission.hours, 0)
            if not system.missions and wait > 0:
                everything = tuple(self.diagram.functions)
                mission = Mission(name="", hours=min(wait, 1e99), functions=everything)
                yield from self._mission(mission, 0, is_last=False)
            self.taken.clear()
            levels = []
            for i, level in enumerate(system.maintenance):
                while due[i] <= env.now + 1e-9:
                    due[i] += level.every
                    levels.append(level)
            if levels:
                yield from self._maintain(max(levels, key=lambda level: level.hours))

    def _enter(self, mission: Mission | None) -> None:
        self.book()
        functions = self.system.needs(mission) if mission else ()
        self.mission, self.spoilt, self.has_sailed = mission, False, True
        self.needed = frozenset(f"function {name}" for name in functions)
        self.in_use = self.diagram.units(self.needed)
        self._review()

    def _mission(self, mission: Mission, gone: float, *, is_last: bool) -> Steps:
        self._log("mission starts", mission.name)
        self._enter(mission)
        end = self._after(mission.hours - gone, CALENDAR)
        if is_last:
            yield self._after(mission.hours - gone, ARRIVAL)
            self.back_in_port.succeed()
            self.back_in_port, self.in_port_at = self.env.event(), self.env.now
            self.has_sailed = False
        yield end
        if not gone:
            self.outcome.finished[mission.name] += 1
            self.outcome.succeeded[mission.name] += not self.spoilt

    def _maintain(self, level: Maintenance) -> Steps:
        self._log("maintenance starts", level.name)
        self._enter(None)
        self.fleet.spend(level.cost)
        self._interrupt(self.processes, level.effect)
        yield self._after(level.hours, CALENDAR)

    def _until_port(self) -> Steps:
        if self.has_sailed:
            yield self.back_in_port

    def _unit(self, place: int, name: str, unit: Unit) -> Steps:
        age = 0.0
        for failure in itertools.count(1):
            age = (yield from self._wear(place, name, unit, age)) * (1 - unit.repair_effect)
            self._log("failure", name)
            self.outcome.failures[unit.name] += 1
            self.fleet.spend(unit.repair_cost * (1 + unit.mtbf_gain**2))
            is_unseen = unit.hidden or (name in self.dormant and name not in self.running)
            self._set_stage(name, "unseen" if is_unseen else "spares")
            self.diagram.set(name, failed=True)
            self._review(name)
            is_removed = self.rng.random() < unit.discard_share
            if is_unseen:
                yield from self._until_found(place, name, unit)
                self._set_stage(name, "spares")
            if is_removed:
                age = 0
                yield from self._fetch_spare(unit, self.fleet.fates(self.number, name, failure))
            if not unit.at_sea:
                self._set_stage(name, "port")
                yield from self._until_port()
            self._set_stage(name, "delay")
            yield self._after(self._delay() * (1 - self.system.aldt_cut), ARRIVAL)
            yield from self._repair(place, name, unit)
            self.book()
            del self.stage[name]
            self.diagram.set(name, failed=False)
            self._review()

    def _until_found(self, place: int, name: str, unit: Unit) -> Steps:
        call = self.env.event()
        if not unit.hidden:
            self.calls[name] = call
        if unit.test_every:
            call |= self._after(-self.env.now % unit.test_every, ARRIVAL)
        yield call
        self.calls.pop(name, None)
        yield self._after(0, FOUND, place)
        self._log("failure found", name)

    def _repair(self, place: int, name: str, unit: Unit) -> Steps:
        env = self.env
        self._set_stage(name, "crew")
        if self.system.crews:
            self.waiting.append((ready := env.now, place, crew := env.event()))
            env.process(self._send_crews())
            yield crew
            self.outcome.crew_waits.append(env.now - ready)
        self._set_stage(name, "repair")
        self._log("repair starts", name)
        mttr = unit.mttr * (1 - unit.mttr_cut)
        yield self._after(
            time_left(unit.repair, mttr, unit.repair_shape, 0, self.rng), REPAIR, place
        )
        self._log("repaired", name)
        if self.system.crews:
            self.free_crews += 1
            env.process(self._send_crews())

    def _set_stage(self, name: str, stage: str) -> None:
        self.book()
        self.stage[name] = stage

    def _wear(self, place: int, name: str, unit: Unit, age: float) -> Steps:
        """Work until failure, and give the age then. Maintenance draws the life afresh."""
        mtbf, env = unit.mtbf * (1 + unit.mtbf_gain) / (1 - (unit.common_cause or 0)), self.env
        left = time_left(unit.life, mtbf, unit.life_shape, age, self.rng)
        while True:
            began, pace = env.now, unit.duty if name in self.ageing else 0
            if name in self.ageing_at_rest:
                pace = unit.duty * (unit.dormancy or 0)
            due_as_all_stops = left <= 0 and (name in self.running or name in self.dormant)
            try:
                will_fail = pace or due_as_all_stops
                yield self._after(left / (pace or 1), FAILURE, place) if will_fail else env.event()
                return age + left
            except simpy.Interrupt as interrupt:
                used = (env.now - began) * pace
                age, left = age + used, left - used
                if interrupt.cause == _SHOCK:
                    return age
                if interrupt.cause:
                    age *= 1 - interrupt.cause
                    left = time_left(unit.life, mtbf, unit.life_shape, age, self.rng)

    def _shocks(self, unit: Unit) -> Steps:
        """They come at all times, but count only while a copy of the row is ageing."""
        copies = [name for name, row in self.diagram.copies.items() if row is unit]
        rate = (unit.common_cause or 0) * unit.duty / (unit.mtbf * (1 + unit.mtbf_gain))
        while True:
            yield self.env.timeout(self.rng.expovariate(rate))
            if any(name in self.ageing and name not in self.stage for name in copies):
                for name in copies:
                    self._interrupt([name], _SHOCK)
                    yield self.env.timeout(0)

    def _fetch_spare(self, unit: Unit, chances: tuple[float, float]) -> Steps:
        part = unit.part or unit.name
        self.outcome.spares_used[unit.name] += 1
        if self.system.depot:
            if chances[0] < (_fact(self.system, part, "local_share") or 0):
                self.env.process(self._mend_on_board(part))
            else:
                condemned = chances[1] < (_fact(self.system, part, "condemned") or 0)
                self.env.process(self.fleet.return_item(part, condemned=condemned))
                self.env.process(self._order(part))
            self.outcome.stock_outs[unit.name] += 1
            asked = self.env.now
            yield from self.shelves[part].take()
            self.outcome.stock_outs[unit.name] -= self.env.now == asked
            return
        self.taken[part] += 1
        stock = _fact(self.system, part, "spares")
        if stock is not None and self.taken[part] > stock:
            self.outcome.stock_outs[unit.name] += 1
            self.shelves[part].waits.append(wait := [self.env.now, math.inf])
            yield from self._until_port()
            wait[1] = self.env.now

    def _mend_on_board(self, part: str) -> Steps:
        self.outcome.mended[part] += 1
        self.fleet.on_their_way[part] += 1
        yield self._after(_fact(self.system, part, "local_turnaround"), ARRIVAL)
        self.fleet.on_their_way[part] -= 1
        self.shelves[part].items.put(object())

    def _order(self, part: str) -> Steps:
        depot = self.system.depot
        assert depot
        item = yield from self.fleet.depot[part].take()
        self.fleet.on_their_way[part] += 1
        yield self._after(depot.shipping, ARRIVAL)
        if depot.delivery == "port" and self.system.missions and self.in_port_at != self.env.now:
            yield self.back_in_port
        self.fleet.on_their_way[part] -= 1
        self.shelves[part].items.put(item)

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
        yield self._after(0, CREW)
        self.waiting.sort(key=lambda entry: entry[:2])
        while self.waiting and self.free_crews:
            self.free_crews -= 1
            self.waiting.pop(0)[2].succeed()
