"""The cheapest design that meets the requirements, or the best Ao for a budget.

The problem is that of Han et al. 2013, with more levers, and with Optuna for its search.
"""

import logging
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

from rambayes import checks, defaults, limits
from rambayes.errors import InputError, refuse
from rambayes.language import say
from rambayes.optimisation.allocation.assemblies import best_assemblies
from rambayes.optimisation.allocation.initial import initial_design
from rambayes.optimisation.allocation.reach import refuse_hopeless, safest
from rambayes.optimisation.caution import Assurance, at_point_values
from rambayes.optimisation.goal import Goal
from rambayes.optimisation.problem import Problem
from rambayes.optimisation.results import OptimizationResult
from rambayes.optimisation.search.identity import identity
from rambayes.optimisation.search.proof import PROOF_EFFORT
from rambayes.optimisation.search.solving import Solver, replications_needed
from rambayes.optimisation.search.storage import Place, is_url, open_store
from rambayes.optimisation.summary import summarise, with_caution
from rambayes.preparing import in_one_step
from rambayes.results import Notice
from rambayes.simulation.uncertain.inputs import UncertainTimes
from rambayes.simulation.uncertain.sources import Sources, UncertainInputs, gather_inputs
from rambayes.system.description import System
from rambayes.system.makes import assembly_options, make_of, with_assembly_makes
from rambayes.system.validation import check_system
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
    ready: int | None = None,
    ready_target: float | None = None,
    ready_for: str | None = None,
    mission_target: float | None = None,
    mission_scenario: str | None = None,
    budget: float | None = None,
    buy: Sequence[str] | None = None,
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
    """Find the least life-cycle cost that meets the requirements, or the best Ao for a `budget`.

    The requirements are any of three, as for `simulate`: an Ao of `target`; at least `ready` ships
    (ready for the mission `ready_for`) for a share `ready_target` of the time; and a chance
    `mission_target` of finishing an operation of `mission_scenario`.
    It sets whatever has a cost, or only the kinds of lever to `buy`: mtbf, mttr, aldt, spares,
    makes, copies, crews, benches and intervals. With a discount rate, a cost is a present value.
    Without `trials`, the search runs up to 40, and stops sooner where more would not pay.
    `replications` is for one trial, and sizes every other run too. With `uncertain` or
    `uncertain_from`, as for `simulate`, each must be met with probability or belief `assurance`.
    `storage` is a journal file or a database URL, where a stopped study is resumed.
    """
    _check_options(trials, assurance, road)
    goal = Goal(target, budget, ready, ready_target, ready_for, mission_target, mission_scenario)

    def posed(described: System) -> tuple[Problem, dict[str, Quantity], list[Notice]]:
        fitted, quantities, taken = gather_inputs(described, uncertain, uncertain_from)
        _check_certifying(quantities)
        problem = Problem.of(
            fitted, hours, goal, buy=buy, replications=replications, threads=threads
        )
        return problem, quantities, taken

    problem, quantities, _ = posed(system)
    if has_rival_assemblies := bool(problem.start.described.rival_assemblies):
        _check_rival_assemblies(system, uncertain or {})
    runs = _RUNS_A_TRIAL * (trials or defaults.SEARCH_TRIALS) + 3 * PROOF_EFFORT
    problem.start.engine.check_size(problem.replications * runs)
    asked = identity(problem, system, quantities, seed)
    if is_url(storage) or (storage is not None and os.path.exists(storage)):
        with open_store(storage) as store:
            store.check(study_name, asked)
    if not (quantities or has_rival_assemblies):
        refuse_hopeless(problem)

    def at_point(described: System, seed: int) -> Problem:
        own, quantities, _ = posed(described)
        if quantities:
            own = at_point_values(own, UncertainTimes(own.start.engine, quantities))
        return replace(own, seed=seed)

    def run() -> OptimizationResult:
        with open_store(storage) as store:
            known = asked | {"seed": store.seed(study_name, asked)}
            problem_of, chosen = partial(at_point, seed=known["seed"]), system
            if has_rival_assemblies:
                chosen = best_assemblies(system, problem_of)
            seeded, (_, quantities, taken) = problem_of(chosen), posed(chosen)
            inputs = UncertainTimes(seeded.start.engine, quantities) if quantities else None
            present = seeded if chosen is system else problem_of(system)
            quick = safest(seeded)
            Solver(seeded, quick.design, seeded.simulate).check_reach(quick)
            study = store.study(study_name, known)
            initial = initial_design(seeded)
            seeded = initial.problem
            if replications is None:
                fewest = min(seeded.replications, _REPLICATIONS_FOR_DRAWS) if inputs else 0
                seeded = replace(seeded, replications=max(replications_needed(initial), fewest))
            solver = Solver(seeded, quick.design, seeded.simulate)
            if inputs is None:
                return summarise(
                    seeded, solver.solve(study, trials, initial), study, store, present
                )

            assured = Assurance(seeded, inputs, road, assurance)
            own_study = store.study(f"{study_name}, {road} {assurance:g}", known)
            cautious = assured.solve(solver, own_study, trials, initial)
            _log.info(say("searching again, for a design that ignores the uncertain inputs"))
            if cautious.winner and seeded.levers.has_coupled:
                starts = {"cautious": cautious.winner.params}
                nominal = solver.solve(study, trials or _NOMINAL_TRIALS, initial, starts)
            else:
                nominal = solver.solve(study, trials, initial)
            result = summarise(seeded, cautious, own_study, store, present)
        return with_caution(result, assured, cautious.proved, nominal.proved, taken)

    return run


optimize = in_one_step(prepare_optimization, "optimize")


def _check_options(trials: int | None, assurance: float, road: str) -> None:
    if trials is not None:
        checks.count("trials", trials, least=2, most=limits.SEARCH_TRIALS)
    checks.one_of("road", road, ("probability", "belief"))
    if not 0.5 <= assurance <= 0.999:
        raise InputError(
            say("assurance must be from 0.5 to 0.999, but is {assurance:g}.", assurance=assurance)
        )


def _check_rival_assemblies(system: System, uncertain: UncertainInputs) -> None:
    """Each make must fit the system, and none may win by having no uncertain input of its own."""
    for name, options in assembly_options(system).items():
        for option in options:
            check_system(with_assembly_makes(system, {name: option}))
        rows = {unit.name for unit in make_of(system, name).units}
        refuse(
            say(
                "The uncertain input {input} describes one make of {name}, so its rivals cannot be "
                "weighed against it. Take the inputs from an update, or leave makes out of --buy.",
                input=given,
                name=name,
            )
            for given in uncertain
            if given in rows or given.rpartition(".")[0] in rows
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
