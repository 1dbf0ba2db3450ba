"""The cheapest design that reaches a target Ao, or the best Ao for a budget.

The problem is that of Han et al. 2013, with more levers, and with Optuna for its search.
"""

import logging
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import optuna

from rambayes import checks, defaults, limits
from rambayes.errors import InputError, refuse
from rambayes.language import say
from rambayes.optimisation.allocation.initial import initial_design
from rambayes.optimisation.allocation.reach import refuse_hopeless, safest
from rambayes.optimisation.caution import Assurance
from rambayes.optimisation.problem import Goal, Problem
from rambayes.optimisation.results import OptimizationResult
from rambayes.optimisation.search.proof import PROOF_EFFORT
from rambayes.optimisation.search.solving import Solution, Solver, replications_needed
from rambayes.optimisation.search.storage import Place, Store, digest, is_url, open_store
from rambayes.optimisation.summary import summarise, with_caution
from rambayes.optimisation.surrogate.model import Surrogate
from rambayes.preparing import in_one_step
from rambayes.results import Notice
from rambayes.simulation.uncertain.inputs import UncertainTimes
from rambayes.simulation.uncertain.sources import Sources, UncertainInputs, gather_inputs
from rambayes.system.description import System
from rambayes.uncertainty.quantity import Quantity, Uncertain

_RUNS_A_TRIAL = 4
_NOMINAL_TRIALS = 8
"""By default, for the design that ignores uncertainty, which starts from the cautious one."""
_REPLICATIONS_FOR_DRAWS = 1000
"""With so many for a trial, the proof can afford the most draws that it ever takes."""

_log = logging.getLogger(__name__)


def prepare_optimization(
    system: System,
    *,
    hours: float,
    target: float | None = None,
    budget: float | None = None,
    trials: int | None = None,
    replications: int | None = None,
    uncertain: UncertainInputs | None = None,
    uncertain_from: Sources | None = None,
    assurance: float = defaults.ASSURANCE,
    road: Literal["probability", "belief"] = defaults.ROAD,
    storage: Place = None,
    study_name: str = defaults.STUDY_NAME,
    threads: int | None = None,
    seed: int | None = None,
) -> Callable[[], OptimizationResult]:
    """Find the least life-cycle cost with Ao >= `target`, or the best Ao with cost <= `budget`.

    It sets whatever has a cost: MTBFs, MTTRs, the ALDT, spares, makes, copies, crews and intervals.
    Without `trials`, the search runs up to 40, and stops sooner where more would not pay.
    `replications` is for one trial, and sizes every other run too. With `uncertain` or
    `uncertain_from`, as for `simulate`, the Ao that counts is the one reached with probability or
    belief `assurance`.
    `storage` is a journal file or a database URL, where a stopped study is resumed.
    """
    _check_options(trials, assurance, road)
    goal = _goal(target, budget)
    system, quantities, taken = gather_inputs(system, uncertain, uncertain_from)
    problem = Problem.of(system, hours, goal, replications=replications, threads=threads)
    runs = _RUNS_A_TRIAL * (trials or defaults.SEARCH_TRIALS) + 3 * PROOF_EFFORT
    problem.start.engine.check_size(problem.replications * runs)
    _check_certifying(quantities)
    identity = _identity(problem, seed)
    if is_url(storage) or (storage is not None and os.path.exists(storage)):
        with open_store(storage) as store:
            store.check(study_name, identity)
    if not quantities:
        refuse_hopeless(problem)
    request = _Request(
        trials, replications, quantities, assurance, road, storage, study_name, identity
    )
    return lambda: _optimize(problem, request, taken)


optimize = in_one_step(prepare_optimization, "optimize")


@dataclass(frozen=True)
class _Request:
    """The options of a run, once they are checked."""

    trials: int | None
    replications: int | None
    uncertain: Mapping[str, Uncertain] | None
    assurance: float
    road: Literal["probability", "belief"]
    storage: Place
    study_name: str
    identity: dict[str, Any]


def _optimize(problem: Problem, request: _Request, taken: list[Notice]) -> OptimizationResult:
    inputs = UncertainTimes(problem.start.engine, request.uncertain) if request.uncertain else None
    times = inputs.point if inputs else problem.times
    with open_store(request.storage) as store:
        problem = replace(problem, times=times, seed=_seed(store, request))
        quick = safest(problem)
        Solver(problem, quick.design, problem.simulate).check_reach(quick)
        identity = request.identity | {"seed": problem.seed}
        point = digest(times.mtbf.tolist(), times.mttr.tolist(), times.aldt)
        study = store.study(request.study_name, identity | {"inputs": point})
        initial = initial_design(problem)
        if request.replications is None:
            fewest = min(problem.replications, _REPLICATIONS_FOR_DRAWS) if inputs else 0
            problem = replace(problem, replications=max(replications_needed(initial), fewest))
        solver = Solver(problem, quick.design, problem.simulate)
        if inputs is None:
            solution = solver.solve(study, request.trials, initial)
            return summarise(problem, solution, study, store.label)

        assurance = Assurance(problem, inputs, request.road, request.assurance)
        name = f"{request.study_name}, {assurance.road} {assurance.level:g}"
        draws = [f"{value:.9g}" for value in assurance.ranked_draws().std(axis=0)]
        own_study = store.study(name, identity | {"point": point, "spread": digest(draws)})
        cautious = _solve_cautiously(solver, assurance, initial, own_study, request.trials)
        _log.info("searching again, for a design that ignores the uncertain inputs")
        starts, trials = {}, request.trials
        if cautious.winner and problem.levers.has_coupled:
            starts["cautious"], trials = cautious.winner.params, trials or _NOMINAL_TRIALS
        nominal = solver.solve(study, trials, initial, starts)
        result = summarise(problem, cautious, own_study, store.label)
    return with_caution(result, assurance, cautious.proved, nominal.proved, taken)


def _solve_cautiously(
    solver: Solver,
    assurance: Assurance,
    initial: Surrogate,
    study: optuna.Study,
    trials: int | None,
) -> Solution:
    """Search at a pessimistic set of inputs, and prove a target on the draws themselves."""
    problem = solver.problem
    if problem.goal.target:
        solver = replace(solver, evaluate=assurance, what=assurance.what)
        solver.check_reach(assurance(solver.safest, 3, "reach"))
    pessimistic = replace(problem, times=assurance.design_point(initial))
    found = replace(solver, problem=pessimistic).solve(study, trials, initial_design(pessimistic))
    return replace(found, model=found.model.for_problem(problem))


def _goal(target: float | None, budget: float | None) -> Goal:
    if (target is None) == (budget is None):
        raise InputError(say("Give either a target for Ao or a budget, and not both."))
    if target is not None:
        checks.probability("target", target)
    if budget is not None:
        checks.positive("budget", budget)
    return Goal(target, budget)


def _check_options(trials: int | None, assurance: float, road: str) -> None:
    if trials is not None:
        checks.count("trials", trials, least=2, most=limits.SEARCH_TRIALS)
    checks.one_of("road", road, ("probability", "belief"))
    if not 0.5 <= assurance <= 0.999:
        raise InputError(
            say("assurance must be from 0.5 to 0.999, but is {assurance:g}.", assurance=assurance)
        )


def _check_certifying(uncertain: Mapping[str, Uncertain]) -> None:
    refuse(
        say(
            "No assurance can rest on {name}, since its range does not say how sure it is. Take "
            "it from the combined evidence or from a posterior, or write a number in the system.",
            name=name,
        )
        for name, value in uncertain.items()
        if not Quantity.of(value).certifies
    )


def _identity(problem: Problem, seed: int | None) -> dict[str, Any]:
    """What a stored study must have in common with the run that resumes it."""
    engine, unused = problem.start.engine, {"name", "scenario", "scenarios"}
    identity: dict[str, Any] = {
        "system": digest(engine.system.model_dump(exclude=unused, exclude_defaults=True)),
        "hours": float(engine.hours),
        "target": problem.goal.target,
        "replications": problem.replications,
    }
    if problem.goal.budget is not None:
        identity["budget"] = float(problem.goal.budget)
    return identity | ({} if seed is None else {"seed": checks.seed(seed)})


def _seed(store: Store, request: _Request) -> int:
    """The seed that was given or stored. Workers that start together derive the same one."""
    known = request.identity | store.check(request.study_name, request.identity)
    if "seed" not in known and is_url(request.storage):
        return int(digest(request.identity), 16) % 2**31
    return checks.seed(known.get("seed"))
