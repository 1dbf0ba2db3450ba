"""The warship's least cost by each method, at an equal number of simulated replications.

    python studies/benchmarks/optimiser.py [SEEDS]
    python studies/benchmarks/optimiser.py steady      # against optima that can be computed

Every method's design is aimed at the target and proved in the same way, so no luck is left in it.
"""

import sys
import time
import warnings
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import optuna
from genetic import REPLICATIONS, Genetic
from least_cost import least_cost
from scipy import stats
from ships import steady_ship

import rambayes as rb
from rambayes.optimisation.allocation import Family, line_family
from rambayes.optimisation.approximation import Approximation
from rambayes.optimisation.problem import Problem, upper_limits
from rambayes.optimisation.proof import AIMING_EFFORT, PROOF_EFFORT, prove
from rambayes.optimisation.search import Search
from rambayes.simulation.design import Shares
from rambayes.simulation.engine import Engine

SHIP = Path(__file__).parents[2] / "models" / "warship" / "ship.toml"
HOURS, TARGET, SIZE, OURS = 87_600, 0.85, 250, "rambayes"


def measured(method: Callable[[], float]) -> tuple[float, float, int]:
    """A method's proved cost, its CPU seconds and its replications."""
    counts, run = [], Engine.run

    def counted(engine: Engine, batch: Any, reduce: Any) -> Any:
        counts.append(batch.count)
        return run(engine, batch, reduce)

    started = time.process_time()
    with mock.patch.object(Engine, "run", counted):
        cost = method()
    return cost, time.process_time() - started, sum(counts)


def one_seed(seed: int) -> dict[str, tuple[float, float, int]]:
    """Each method on one core."""
    warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    ship = rb.read_system(SHIP)
    engine = Engine(ship, HOURS, threads=1)
    problem = Problem(engine, engine.times, upper_limits(ship), TARGET, SIZE, seed)
    pilots = (problem.simulate(shares, 4, "pilot") for shares in (problem.start, problem.limit))
    formula = Approximation.of(problem).measured(*pilots)
    rows = {
        OURS: measured(
            lambda: (
                rb.optimize(
                    ship, hours=HOURS, target=TARGET, replications=SIZE, threads=1, seed=seed
                ).cost.mean
            )
        )
    }
    trials = (rows[OURS][2] - SIZE * (AIMING_EFFORT + PROOF_EFFORT + 3)) // REPLICATIONS

    def proved(family: Family) -> float:
        return prove(problem, problem.simulate, family, TARGET)[0].cost.mean

    def through(design: Shares) -> float:
        """A design that is past the target is eased back to it, and one that is short is raised."""
        down, up = (
            line_family(formula, problem.start, design),
            line_family(formula, design, problem.limit),
        )
        level = formula.availability(design)[0]
        return proved(lambda wanted: down(wanted) if wanted < level else up(wanted))

    search = Search(formula)
    return rows | {
        "the formula alone": measured(lambda: proved(search.family(search.starts["analytic"]))),
        "corrected by pilot runs": measured(
            lambda: proved(search.family(search.starts["measured"]))
        ),
        "hybrid GA": measured(lambda: through(Genetic(formula, trials, hybrid=True).best())),
        "plain GA": measured(lambda: through(Genetic(formula, trials, hybrid=False).best())),
        "all units alike": measured(
            lambda: proved(line_family(formula, problem.start, problem.limit))
        ),
    }


def warship(seeds: int) -> None:
    """Print the table, with a two-sample t-test of each method against ours."""
    runs = defaultdict(list)
    with ProcessPoolExecutor() as pool:
        for rows in pool.map(one_seed, range(1, seeds + 1)):
            print({name: round(row[0]) for name, row in rows.items()}, file=sys.stderr)
            for name, row in rows.items():
                runs[name].append(row)
    ours = np.array(runs[OURS])[:, 0]
    print("| Method | Proved cost | SD | Against ours | CPU seconds | Replications | t-test p |")
    for name, values in runs.items():
        cost, seconds, replications = np.array(values).T
        p = "" if name == OURS else f"{stats.ttest_ind(cost, ours, equal_var=False).pvalue:.0e}"
        print(
            f"| {name} | {cost.mean():,.0f} | {cost.std(ddof=1):,.0f} | "
            f"{cost.mean() / ours.mean():.3f} | {seconds.mean():.0f} | {replications.mean():,.0f} "
            f"| {p} |"
        )


def steady() -> None:
    """Print how far above the true least cost we land on generated steady ships."""
    print("| Units | Target | Least cost | Ours | Excess | Seconds |")
    for seed, units in enumerate((30, 100, 312, 312)):
        ship = steady_ship(units, seed)
        start = rb.simulate(ship, hours=1, seed=seed).exact_availability or 0
        target, started = round(1 - 0.7 * (1 - start), 3), time.perf_counter()
        ours = rb.optimize(ship, hours=HOURS, target=target, seed=seed).cost.mean
        seconds, least = time.perf_counter() - started, least_cost(ship, HOURS, target)
        print(
            f"| {units} | {target} | {least:,.0f} | {ours:,.0f} | {ours / least - 1:.2%} | "
            f"{seconds:.0f} |"
        )


if __name__ == "__main__":
    argument = [*sys.argv, "10"][1]
    steady() if argument == "steady" else warship(int(argument))
