"""Small problems with coupled levers.

python studies/benchmarks/coupled.py boat [SEEDS]       # against all of its designs
python studies/benchmarks/coupled.py samplers [SEEDS]   # Optuna's samplers on a plant
"""

import itertools
import sys
from collections.abc import Sequence
from unittest import mock

import numpy as np
import optuna

import rambayes as rb
from rambayes.optimisation.goal import Goal
from rambayes.optimisation.problem import Problem
from rambayes.optimisation.search import study
from rambayes.simulation.engine import stream

HOURS, TARGET = 8760, 0.87
INTERVALS = tuple(range(400, 3201, 200))


def _seeded(kind: type[optuna.samplers.BaseSampler], **options: object) -> object:
    return lambda seed, turn: kind(seed=stream(seed, "sampler", turn) % 2**32, **options)


SAMPLERS = {
    "TPE (ours)": study.sampler,
    "random": _seeded(optuna.samplers.RandomSampler),
    "Sobol": lambda seed, turn: optuna.samplers.QMCSampler(scramble=True, seed=seed),
    "NSGA-II": _seeded(optuna.samplers.NSGAIISampler, population_size=8),
}


def small_boat() -> rb.System:
    """Wear sets the demand for spares, and both set the crews' load."""
    wearing = {"life": "weibull", "life_shape": 2.2, "repair_effect": 0.5}
    spared = {"discard_share": 0.6, "spares": 0}
    return rb.System(
        name="Small boat",
        units=[
            {"name": "engine", "mtbf": 900, "mttr": 40, "price": 420, "repair_cost": 30}
            | wearing
            | spared,
            {
                "name": "pump",
                "quantity": 3,
                "need": 2,
                "mtbf": 500,
                "mttr": 45,
                "price": 130,
                "repair_cost": 8,
            }
            | wearing
            | spared,
            {"name": "radar", "mtbf": 700, "mttr": 15, "price": 260, "repair_cost": 12} | spared,
            {"name": "winch", "quantity": 4, "need": 3, "mtbf": 600, "mttr": 35, "repair_cost": 5},
        ],
        missions=[{"name": "patrol", "hours": 400}],
        maintenance=[
            {
                "name": "overhaul",
                "every": 3200,
                "hours": 12,
                "effect": 0.9,
                "cost": 40,
                "every_range": (400, 3200),
            }
        ],
        crews=1,
        max_crews=3,
        crew_cost=500,
    )


def wearing_plant() -> rb.System:
    """Only coupled levers are for sale: the crews, and three levels of maintenance."""
    machines = {"name": "machine", "quantity": 4, "need": 3, "mtbf": 1500, "mttr": 40}
    machines |= {"life": "weibull", "life_shape": 2.5, "repair_effect": 0.1, "repair_cost": 60}
    levels = [
        {"name": "service", "every": 1000, "hours": 2, "effect": 0.25, "cost": 10},
        {"name": "repair", "every": 4000, "hours": 8, "effect": 0.6, "cost": 35},
        {"name": "overhaul", "every": 8000, "hours": 24, "effect": 1, "cost": 90},
    ]
    ranged = [level | {"every_range": (100, 10_000)} for level in levels]
    return rb.System(units=[machines], maintenance=ranged, crews=1, max_crews=4, crew_cost=300)


def spared_fleet(ships: int, parts: int, seed: int = 0) -> rb.System:
    """A fleet with a depot, in which stocks, shares, crews and an interval are all for sale."""
    rng = np.random.default_rng(seed)

    def around(typical: float, spread: float = 1.0) -> float:
        return float(f"{typical * np.exp(rng.uniform(-spread, spread)):.3g}")

    units = []
    for i in range(parts):
        quantity, need = [(1, 1), (2, 1), (1, 1), (3, 2), (2, 2)][i % 5]
        life = {"life": "weibull", "life_shape": 1.6} if i % 3 == 0 else {}
        mtbf = around(150 * parts if need == quantity else 30 * parts)
        units.append(
            {
                "name": f"part-{i}",
                "quantity": quantity,
                "need": need,
                "mtbf": mtbf,
                "mttr": around(12),
            }
            | {
                "discard_share": 0.8,
                "spares": 0,
                "depot_spares": 0,
                "turnaround": around(1500, 0.7),
            }
            | {
                "price": around(40, 1.5),
                "repair_cost": around(3),
                "development_cost": around(15_000),
            }
            | life
        )
    refit = {"name": "refit", "every": 8760, "hours": 120, "effect": 0.6, "cost": 150}
    return rb.System(
        name=f"{ships} ships of {parts} parts",
        units=units,
        missions=[{"name": "patrol", "hours": 500}],
        maintenance=[refit | {"every_range": (3000, 26_280)}],
        fleet={"ships": ships},
        depot={"shipping": 96},
        aldt=4,
        crews=1,
        max_crews=4,
        crew_cost=1500,
    )


def best_of_all(
    system: rb.System,
    replications: int,
    crews: Sequence[int] = (1, 2, 3),
    stocks: Sequence[int] = range(5),
) -> tuple[float, int]:
    """The least cost that meets the target, and the number of designs.

    All are simulated briefly. Those that could still be the best are then simulated at length.
    """
    problem = Problem.of(system, HOURS, Goal(TARGET), replications=replications, threads=1, seed=99)
    parts = sorted(problem.levers.stocks)
    left = designs = [
        problem.start.changed(
            crews=count, every={"overhaul": every}, spares=dict(zip(parts, held, strict=True))
        )
        for count in crews
        for every in INTERVALS
        for held in itertools.product(stocks, repeat=len(parts))
    ]
    for effort in (0.005, 0.1, 1):
        runs = [problem.simulate(design, effort) for design in left]
        sure = min(run.cost.high for run in runs if run.availability.low >= TARGET)
        left = [
            run.design
            for run in runs
            if run.availability.high + run.margin >= TARGET
            and 2 * run.cost.low - run.cost.mean <= sure
        ]
    return min(run.cost.mean for run in runs if run.availability.mean >= TARGET), len(designs)


def boat(seeds: str = "10") -> None:
    """Print how far above the best of all the designs we land."""
    least, designs = best_of_all(small_boat(), 20_000)
    print(f"The best of {designs:,} designs costs {least:,.0f}.")
    for seed in range(1, int(seeds) + 1):
        found = rb.optimize(small_boat(), hours=HOURS, target=TARGET, replications=1500, seed=seed)
        print(f"Seed {seed}: {found.cost.mean:,.0f}, {found.cost.mean / least - 1:+.2%}")


def samplers(seeds: str = "10") -> None:
    """Print the cost that each sampler comes to in the default number of trials."""
    options = {"hours": 43_800, "target": 0.97, "replications": 60, "threads": 1}
    print("| Sampler | Mean cost | Standard error | Worst |")
    for name, sampler in SAMPLERS.items():
        with mock.patch.object(study, "sampler", sampler):
            found = [rb.optimize(wearing_plant(), seed=s, **options) for s in range(int(seeds))]
        costs = np.array([one.cost.mean for one in found])
        error = costs.std(ddof=1) / len(costs) ** 0.5
        print(f"| {name} | {costs.mean():,.0f} | {error:,.0f} | {costs.max():,.0f} |", flush=True)


if __name__ == "__main__":
    {"boat": boat, "samplers": samplers}[sys.argv[1]](*sys.argv[2:])
