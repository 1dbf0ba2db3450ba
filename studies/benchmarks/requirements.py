"""The frigates under three tight requirements, against three simpler ways to meet them.

    OMP_NUM_THREADS=1 python studies/benchmarks/requirements.py [SEEDS [TRIALS [REPLICATIONS]]]

Every method's design is aimed and proved in the same way, and is given the CPU time that ours took.
Costs are told as new spending: the design's life-cycle cost less the present one. Each seed's
measures go to standard error, to show that all three requirements bind.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest import mock

from coupled import SAMPLERS
from optimiser import OURS, PILOTS, PROVING, table, timed

import rambayes as rb
from rambayes.optimisation.allocation.initial import initial_design
from rambayes.optimisation.goal import FIELDS, Goal
from rambayes.optimisation.problem import Evaluation, Problem
from rambayes.optimisation.search import study
from rambayes.optimisation.search.proof import aimed_at_each, prove
from rambayes.optimisation.search.solving import Solver
from rambayes.optimisation.search.storage import open_store

HOURS = 43_800
GOAL = Goal(target=0.947, ready=5, ready_target=0.968, ready_for="exercise", mission_target=0.975)
FRIGATES = Path(__file__).parents[2] / "models/frigate/class.xlsx"


def searched(problem: Problem, trials: int) -> Evaluation:
    """All that `optimize` does to find and prove a design."""
    initial = initial_design(problem)
    with open_store(None) as store:
        solver = Solver(initial.problem, problem.start, initial.problem.simulate)
        return solver.solve(store.study("benchmark", {}), trials, initial).proved


def at_random(problem: Problem, trials: int) -> Evaluation:
    """The same, with Optuna's random sampler."""
    with mock.patch.object(study, "sampler", SAMPLERS["random"]):
        return searched(problem, trials)


def no_search(problem: Problem, times_as_long: float) -> Evaluation:
    """The formula's design at its own worths, with any spare time spent on longer runs."""
    problem = replace(problem, replications=round(times_as_long * problem.replications))
    initial = initial_design(problem)
    problem = initial.problem
    return prove(problem, problem.simulate, aimed_at_each(problem.simulate, initial), 0)[-1]


def one_after_another(problem: Problem, trials: int) -> Evaluation:
    """Design for Ao, keep all that it bought, add ships ready, and then the mission."""
    system, later = problem.system, list(GOAL.requirements)
    while later:
        later.pop(0)
        dropped = {FIELDS[name]: None for name in later} | (
            {"ready": None} if "ready" in later else {}
        )
        stage = Problem.of(system, HOURS, replace(GOAL, **dropped), threads=1)
        stage = replace(stage, replications=problem.replications, seed=problem.seed)
        proved = searched(stage, max(trials // 3, 2))
        system = proved.design.improvements.applied_to(proved.design.described)
    return proved


def one_seed(seed: int, trials: int, replications: int) -> dict[str, tuple[float, float]]:
    """Each method's new spending and CPU seconds, on one core."""
    options = {"replications": replications, "threads": 1}
    problem = Problem.of(rb.read_system(FRIGATES), HOURS, GOAL, **options)
    problem.simulate(problem.start, 1)  # loads the simulator
    before, seconds = timed(problem.simulate, problem.start, PROVING + PILOTS)
    present, problem = before.cost.mean, replace(problem, seed=seed)
    ours = timed(searched, problem, trials)
    runs = {
        OURS: ours,
        "the formula, with no search": timed(no_search, problem, ours[1] / seconds),
        "a random sampler": timed(at_random, problem, trials),
        "one requirement after another": timed(one_after_another, problem, trials),
    }
    for name, (run, seconds) in runs.items():
        reached = {key: round(found.mean, 4) for key, found in run.measures.items()}
        reached["every"] = run.design.system.maintenance[0].every
        print(seed, name, round(run.cost.mean - present), round(seconds), reached, file=sys.stderr)
        assert run.score.low >= 0, f"{name} failed its proof"
    return {name: (run.cost.mean - present, seconds) for name, (run, seconds) in runs.items()}


def main(seeds: str = "10", trials: str = "24", replications: str = "60") -> None:
    """Run the seeds, one to a core."""
    run = partial(one_seed, trials=int(trials), replications=int(replications))
    with ProcessPoolExecutor() as pool:
        table(list(pool.map(run, range(1, int(seeds) + 1))))


if __name__ == "__main__":
    main(*sys.argv[1:])
