"""A SimPy model that does only what a steady ship needs, so that SimPy is timed at its best."""

import random

import simpy
from simpy_model import Steps

from rambayes.system.description import Group, System, Unit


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
