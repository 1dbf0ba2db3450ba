"""The optimiser against its rivals, and against optima that can be computed.

    python studies/benchmarks/optimiser.py warship [SEEDS]   # every lever priced, at equal CPU time
    python studies/benchmarks/optimiser.py steady            # only times, with a known optimum
    python studies/benchmarks/optimiser.py fleet             # twelve ships of 300 parts

On the warship every method's design is aimed at the target and proved in the same way, so no luck
is left in it. Set OMP_NUM_THREADS=1, or idle threads count as CPU time.
"""

import json
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import Any
from unittest import mock

import numpy as np
from coupled import SAMPLERS, spared_fleet
from genetic import Genetic
from least_cost import least_cost
from priced_warship import priced_warship
from scipy import stats
from ships import steady_ship

import rambayes as rb
from rambayes.optimisation.allocation.curves import Curve, curve_around, straight_line
from rambayes.optimisation.allocation.initial import initial_design
from rambayes.optimisation.goal import Goal
from rambayes.optimisation.levers import Levers
from rambayes.optimisation.problem import Problem
from rambayes.optimisation.search import study as search
from rambayes.optimisation.search.proof import AIMING_EFFORT, PROOF_EFFORT, prove
from rambayes.optimisation.search.solving import Solver
from rambayes.optimisation.search.spaces import space_for
from rambayes.optimisation.search.storage import open_store
from rambayes.optimisation.surrogate import correction

HOURS, TARGET, REPLICATIONS, TRIALS, OURS = 87_600, 0.85, 30, 24, "rambayes"
PROVING = AIMING_EFFORT + PROOF_EFFORT + 6
"""The effort that a proof takes."""
PILOTS = 12


def proved(problem: Problem, curve: Curve) -> float:
    """The cost of the curve's design that passes the proof."""
    return prove(problem, problem.simulate, curve, TARGET)[-1].cost.mean


def searched(problem: Problem, trials: int = TRIALS) -> float:
    """All that `optimize` does to find and prove a design."""
    with open_store(None) as store:
        solver = Solver(problem, problem.start, problem.simulate)
        return solver.solve(
            store.study("benchmark", {}), trials, initial_design(problem)
        ).proved.cost.mean


def at_random(problem: Problem) -> float:
    """The same, with Optuna's random sampler."""
    with mock.patch.object(search, "sampler", SAMPLERS["random"]):
        return searched(problem)


def no_search(problem: Problem, efforts: float) -> float:
    """The initial design, with the search's time spent on longer pilots and a tighter proof."""
    problem = replace(problem, replications=round(REPLICATIONS * efforts / (PROVING + PILOTS)))
    return proved(problem, curve_around(initial_design(problem)))


def genetic(problem: Problem, seconds: float) -> float:
    """Its best design has its improvements eased back to the target, or raised to it."""
    started, initial = time.process_time(), initial_design(problem)
    design = Genetic(initial).best(seconds - (time.process_time() - started))
    model = correction.moved_to(initial, problem.simulate(design, 1, "genetic"))
    down = straight_line(model, design.least, design.improvements)
    up = straight_line(model, design.improvements, design.most)
    level = model.availability
    return proved(problem, lambda wanted: down(wanted) if wanted < level else up(wanted))


def one_kind_after_another(problem: Problem, seconds: float) -> float:
    """Spares, then makes and copies, then crews, then intervals. Each is kept once it is chosen.

    The improvements stay free throughout, so that each kind is weighed against them.
    """
    deadline, system = time.process_time() + seconds, problem.system
    for kind in ("stocks", "fittings", "crews", "intervals"):
        stage = Problem.of(system, HOURS, problem.goal, replications=REPLICATIONS, threads=1)
        stage = replace(stage, levers=_only(stage.levers, kind), seed=problem.seed)
        model = initial_design(stage)
        if stage.levers.has_coupled:
            trying = search.Search(stage, space_for(model), TARGET)
            with open_store(None) as store:
                study = store.study(kind, {})
                trying.run(study, 6, {})
                while kind == "intervals" and time.process_time() < deadline - seconds / 8:
                    trying.run(study, len(study.trials) + 1, {})
                _, root = trying.final(study)[0]
            model = correction.moved_to(root.curve(root.level), root.last)
        system = model.design.system
    return proved(stage, curve_around(model))


def _only(levers: Levers, kind: str) -> Levers:
    fitted = [(row[0].model_copy(update={"max_quantity": None}),) for row in levers.makes]
    return replace(
        levers,
        makes=levers.makes if kind == "fittings" else fitted,
        stocks=levers.stocks if kind == "stocks" else set(),
        counts=levers.counts if kind == "crews" else {},
        intervals=levers.intervals if kind == "intervals" else {},
    )


def timed(method: Callable[..., Any], *arguments: object) -> tuple[Any, float]:
    """A method's answer and its CPU seconds."""
    started = time.process_time()
    return method(*arguments), time.process_time() - started


def one_seed(seed: int) -> dict[str, tuple[float, float]]:
    """Each method on one core, with the time that ours took. Costs are beyond the present one."""
    options = {"replications": REPLICATIONS, "threads": 1, "seed": seed}
    problem = Problem.of(priced_warship(), HOURS, Goal(TARGET), **options)
    problem.simulate(problem.start, 1)  # loads the simulator
    an_effort = timed(lambda: problem.simulate(problem.start, 4).objective)[1] / 4
    ours = timed(searched, problem)
    before_the_proof = ours[1] - PROVING * an_effort
    rows = {
        OURS: ours,
        "no search": timed(no_search, problem, 0.9 * ours[1] / an_effort),
        "a random sampler": timed(at_random, problem),
        "one kind of lever after another": timed(one_kind_after_another, problem, before_the_proof),
        "the paper's hybrid GA": timed(genetic, problem, before_the_proof),
    }
    present = replace(problem, seed=0).simulate(problem.start, 20).cost.mean
    rows = {name: (cost - present, seconds) for name, (cost, seconds) in rows.items()}
    print(json.dumps({"seed": seed} | rows), file=sys.stderr, flush=True)
    return rows


def table(seeds: list[dict[str, tuple[float, float]]]) -> None:
    """Print each method against ours, with a t-test paired by seed."""
    runs = defaultdict(list)
    for rows in seeds:
        for name, row in rows.items():
            runs[name].append(row)
    ours = np.array(runs[OURS])[:, 0]
    print("| Method | Cost above the present | SD | More than ours | CPU seconds | p |")
    for name, values in runs.items():
        cost, seconds = np.array(values).T
        p = "" if name == OURS else f"{stats.ttest_rel(cost, ours).pvalue:.1g}"
        more = cost.mean() - ours.mean()
        print(
            f"| {name} | {cost.mean():,.0f} | {cost.std(ddof=1):,.0f} | {more:,.0f} | "
            f"{seconds.mean():.0f} | {p} |"
        )


def warship(seeds: str = "10") -> None:
    """Run the seeds, one to a core."""
    with ProcessPoolExecutor() as pool:
        table(list(pool.map(one_seed, range(1, int(seeds) + 1))))


def steady() -> None:
    """Print how far above the true least cost we land on generated steady ships."""
    print("| Units | Target | Least cost | Ours | Excess | Trials | Seconds |")
    for seed, units in enumerate((30, 100, 312, 312)):
        ship = steady_ship(units, seed)
        start = rb.simulate(ship, hours=1, seed=seed).exact_availability or 0
        target, started = round(1 - 0.7 * (1 - start), 3), time.perf_counter()
        ours = rb.optimize(ship, hours=HOURS, target=target, seed=seed)
        seconds, least = time.perf_counter() - started, least_cost(ship, HOURS, target)
        print(
            f"| {units} | {target} | {least:,.0f} | {ours.cost.mean:,.0f} | "
            f"{ours.cost.mean / least - 1:.2%} | {len(ours.history)} | {seconds:.0f} |"
        )


def fleet() -> None:
    """Print how long a large fleet's design takes, with the defaults."""
    wall, cpu = time.perf_counter(), time.process_time()
    found = rb.optimize(spared_fleet(ships=12, parts=300), hours=HOURS, target=TARGET, seed=1)
    print(found)
    print(f"{time.perf_counter() - wall:.0f} s, of which CPU {time.process_time() - cpu:.0f} s")


if __name__ == "__main__":
    {"warship": warship, "steady": steady, "fleet": fleet}[sys.argv[1]](*sys.argv[2:])
