"""How fast the simulator is, beside RePyability and SimPy, and how it scales.

    python studies/benchmarks/simulator.py [SYSTEM.toml] [--release FOLDER] [--only PART ...]

A system file must describe a steady ship: exponential units, single or in groups, all in series.
Times are medians over several rounds, less the time of a shorter run, so they leave out start-up.
With a checkout of an earlier release in FOLDER, that takes its turns too, in a process of its own.
It takes about five minutes, and longer the first time, when RePyability compiles. Each of its runs
has a start-up that varies by half a second, so they must be long.
"""

import argparse
import os
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from ships import steady_ship, with_depot
from simpy_lean import lean_availability, series_blocks
from simpy_model import FullModel

from rambayes.readers.simulation.systems import read_system
from rambayes.simulation.analysis import simulate
from rambayes.system.description import Row, System
from rambayes.system.parts import copies as copies_of_rows

HOURS = 87_600
MODELS = Path(__file__).parents[2] / "models"
CREWS = 3
RELEASE_MODELS = {"warship/ship.toml": 400, "fleet/fleet.toml": 1200, "frigate/class.xlsx": 600}
"""The release's own models, which use no rule that it lacks, and the replications of each."""
RELEASED = """
import sys, time
from rambayes import System, simulate
system = System.model_validate_json(input())
for line in sys.stdin:
    start = time.process_time()
    ao = simulate(system, hours=87_600, replications=int(line), threads=1, seed=1).availability
    print(ao.mean, (ao.high - ao.mean) / 1.96, time.process_time() - start, flush=True)
"""


class Answer(NamedTuple):
    """A simulated Ao and its standard error, and any CPU seconds that another process spent."""

    mean: float
    error: float
    elsewhere: float = 0.0


Runner: TypeAlias = Callable[[int], Answer]
"""Simulates so many replications."""


def ours(system: System, hours: float = HOURS, threads: int = 1) -> Runner:
    """The whole of `simulate`, with every result that it reports."""

    def run(count: int) -> Answer:
        ao = simulate(system, hours=hours, replications=count, threads=threads, seed=1).availability
        return Answer(ao.mean, (ao.high - ao.mean) / 1.96)

    return run


def released(system: System, folder: Path) -> Runner:
    """The same, by an earlier release."""
    process = subprocess.Popen(
        [sys.executable, "-c", RELEASED],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder.resolve())},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )
    print(system.model_dump_json(exclude_defaults=True), file=process.stdin, flush=True)

    def run(count: int) -> Answer:
        assert process.stdout
        print(count, file=process.stdin, flush=True)
        return Answer(*map(float, process.stdout.readline().split()))

    return run


def repyability(system: System) -> Runner:
    """Its compiled engine as a plain simulation, with a curve as coarse as ours."""
    from repyability import PerfectReliability, RepairableRBD
    from surpyval import Exponential  # type: ignore[attr-defined]

    components: dict[str, object] = {
        unit.name: {
            "reliability": Exponential.from_params([1 / unit.mtbf]),
            "repairability": Exponential.from_params([1 / unit.mttr], gamma=system.aldt),
        }
        for unit in system.units
    }
    edges, votes, last = [], {}, "input"
    for block in series_blocks(system):
        edges += [(last, name) for name in block.of]
        last = block.of[0]
        if len(block.of) > 1:
            last = f"after {last}"
            edges += [(name, last) for name in block.of]
            components[last], votes[last] = PerfectReliability, block.need
    diagram = RepairableRBD(
        [*edges, (last, "output")], components, k=votes, repair_crews=system.crews
    )

    def run(count: int) -> Answer:
        result = diagram.availability(
            HOURS,
            mc_samples=count,
            seed=1,
            engine="numba",
            curve_points=40,
            control_variate=False,
            conditional=False,
        )
        return _answer(list(np.asarray(result.uptimes) / HOURS))

    return run


def lean_simpy(system: System) -> Runner:
    """A SimPy model that finds nothing but Ao."""
    return lambda count: _answer([lean_availability(system, HOURS, i) for i in range(count)])


def full_simpy(system: System) -> Runner:
    """A SimPy model of all the rules."""
    return lambda n: _answer([FullModel(system, i).run(HOURS).availability for i in range(n)])


def _answer(values: list[float]) -> Answer:
    return Answer(float(np.mean(values)), float(np.std(values, ddof=1) / np.sqrt(len(values))))


def marginal(
    jobs: list[tuple[Runner, int]], repeats: int, clock: Callable[[], float] = time.process_time
) -> tuple[list[float], list[Answer]]:
    """Each job's milliseconds for one more replication, and its answer.

    The jobs take turns, and are compared within each round, so that a busy spell on the machine
    slows them alike.
    """
    sizes = np.array([(max(2, count // 5), count) for _, count in jobs])
    seconds, answers = np.empty((repeats, *sizes.shape)), [run(2) for run, _ in jobs]
    for turn, job, size in np.ndindex(seconds.shape):
        start = clock()
        answers[job] = jobs[job][0](int(sizes[job, size]))
        seconds[turn, job, size] = clock() - start + answers[job].elsewhere
    costs = (1000 * np.diff(seconds) / np.diff(sizes))[..., 0]
    return (np.median(costs / costs[:, :1], axis=0) * np.median(costs[:, 0])).tolist(), answers


def compare(system: System, jobs: dict[str, tuple[Runner, int]], repeats: int) -> None:
    """Print each time over that of the first job, and stop if one finds another Ao."""
    print(f"\n{system.name}: {copies_of_rows(system).sum()} units, {HOURS:,} hours, one core")
    costs, answers = marginal(list(jobs.values()), repeats)
    for name, cost, ao in zip(jobs, costs, answers, strict=True):
        print(
            f"  {name:<22}{cost:9.3f} ms a replication {cost / costs[0]:7.2f} x"
            f"   Ao {ao.mean:.4f} +- {1.96 * ao.error:.4f}"
        )
        if abs(ao.mean - answers[0].mean) > 5 * np.hypot(ao.error, answers[0].error):
            raise SystemExit(f"{name} finds another Ao, so it did not simulate the same system.")


def tenfold(system: System) -> System:
    """Ten copies of a system in series, with ten times the crews."""

    def renamed(names: tuple[str, ...], copy: int) -> tuple[str, ...]:
        return tuple(f"{name} {copy}" for name in names)

    def copied(row: Row, copy: int) -> Row:
        names = {"name": f"{row.name} {copy}", "parent": row.parent and f"{row.parent} {copy}"}
        return row.model_copy(update=names)

    copies = range(10)
    units = tuple(copied(unit, c) for c in copies for unit in system.units)
    assemblies = tuple(copied(assembly, c) for c in copies for assembly in system.assemblies)
    groups = {
        f"{name} {c}": group.model_copy(update={"of": renamed(group.of, c)})
        for c in copies
        for name, group in system.groups.items()
    }
    functions = {
        name: tuple(member for c in copies for member in renamed(members, c))
        for name, members in system.functions.items()
    }
    changes = {"units": units, "assemblies": assemblies, "groups": groups, "functions": functions}
    return system.model_copy(update=changes | {"crews": system.crews and 10 * system.crews})


def scaling(system: System, count: int) -> None:
    """Print what a second thread gains, and what ten times the size costs."""
    threaded = [(ours(system, threads=threads), 2 * count) for threads in (1, 2)]
    (one, two), _ = marginal(threaded, 9, time.perf_counter)
    print(f"  {'two threads':<22}{one / two:9.2f} x as fast")
    larger = [(ours(system, 10 * HOURS), count // 10), (ours(tenfold(system)), count // 4)]
    (base, *costs), _ = marginal([(ours(system), count), *larger], 9)
    for label, cost in zip(("hours", "units"), costs, strict=True):
        print(f"  {'ten times the ' + label:<22}{cost / base:9.2f} x as long")


def fleets(warship: System) -> None:
    """Print what a ship costs in a fleet with a depot, against one by itself."""
    print("\nFleets of the warship with a depot, one core")
    jobs = [(ours(with_depot(warship, ships)), 600 // ships) for ships in (12, 120)]
    (one, twelve, many), _ = marginal([(ours(warship), 600), *jobs], 11)
    ratio = twelve / (12 * one)
    print(f"  {'12 ships':<22}{twelve:9.3f} ms a replication {ratio:7.2f} x 12 single ones")
    print(f"  {'120 ships':<22}{many:9.3f} ms a replication {many / twelve:7.2f} x 12 ships")


def memory(warship: System) -> None:
    """Print the peak that Python and NumPy allocate. The compiled code allocates nothing."""
    print(f"\nPeak memory, {warship.fleet.ships} of the warship")
    ships = warship.fleet.ships
    for hours, count in ((HOURS, 120 // ships), (HOURS, 3600 // ships), (30 * HOURS, 120 // ships)):
        tracemalloc.start()
        result = simulate(warship, hours=hours, replications=count, threads=1, seed=1)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"  {count:>6,} replications of {hours:>9,} hours"
            f"{result.failures.mean * count * ships:>12,.0f} failures{peak / 1e6:6.1f} MB"
        )


def peers(steady: System, warship: System) -> None:
    """Beside RePyability and SimPy."""
    jobs = {
        "rambayes": (ours(steady), 5000),
        "RePyability (numba)": (repyability(steady), 1500),
        "SimPy (lean)": (lean_simpy(steady), 30),
    }
    compare(steady, jobs, repeats=7)
    scaling(steady, 2000)
    jobs = {"rambayes": (ours(warship), 1000), "SimPy (all rules)": (full_simpy(warship), 5)}
    compare(warship, jobs, repeats=3)
    scaling(warship, 400)


def few_crews(steady: System) -> None:
    """Beside RePyability where our short cut is off. It would hold a crew through any delay."""
    changes = {"name": f"{steady.name}, {CREWS} crews, no delay", "crews": CREWS, "aldt": 0}
    ship = steady.model_copy(update=changes)
    jobs = {"rambayes": (ours(ship), 2000), "RePyability (numba)": (repyability(ship), 1000)}
    compare(ship, jobs, repeats=7)


def beside_release(steady: System, folder: Path) -> None:
    """On the steady ship and the release's models."""
    runs = [(steady.name, steady, 4000)]
    runs += [(f, read_system(folder / "models" / f), count) for f, count in RELEASE_MODELS.items()]
    for name, system, count in runs:
        theirs = released(_as_the_release_knows(system), folder)
        jobs = {"release": (theirs, count), "rambayes": (ours(system), count)}
        compare(system.model_copy(update={"name": name}), jobs, repeats=15)


def _as_the_release_knows(system: System) -> System:
    """Less its labels, and its rival makes, which are not simulated."""
    units = tuple(unit.model_copy(update={"labels": ()}) for unit in system.units)
    return system.model_copy(update={"units": units, "rivals": (), "currency": ""})


def main() -> None:
    """Run every part, or those named."""
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("system", nargs="?", type=Path, help="a steady ship's system file")
    parser.add_argument("--release", type=Path, help="a checkout of an earlier release")
    parts = ["peers", "crews", "release", "fleets", "memory"]
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    steady = read_system(arguments.system) if arguments.system else steady_ship()
    warship = read_system(MODELS / "warship" / "ship.toml")
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    if "peers" in arguments.only:
        peers(steady, warship)
    if "crews" in arguments.only:
        few_crews(steady)
    if "release" in arguments.only and arguments.release:
        beside_release(steady, arguments.release)
    if "fleets" in arguments.only:
        fleets(warship)
    if "memory" in arguments.only:
        memory(warship)
        memory(with_depot(warship, 12))


if __name__ == "__main__":
    main()
