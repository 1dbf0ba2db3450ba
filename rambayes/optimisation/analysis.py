"""The cheapest design that meets the requirements, or the best Ao for a budget.

The problem is that of Han et al. 2013, with more levers, and with Optuna for its search.
"""

import logging
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Literal

from rambayes import checks, defaults, limits
from rambayes.errors import InputError, refuse
from rambayes.language import say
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
    fitted, quantities, taken = gather_inputs(system, uncertain, uncertain_from)
    problem = Problem.of(fitted, hours, goal, buy=buy, replications=replications, threads=threads)
    runs = _RUNS_A_TRIAL * (trials or defaults.SEARCH_TRIALS) + 3 * PROOF_EFFORT
    problem.start.engine.check_size(problem.replications * runs)
    _check_certifying(quantities)
    asked = identity(problem, system, quantities, seed)
    if is_url(storage) or (storage is not None and os.path.exists(storage)):
        with open_store(storage) as store:
            store.check(study_name, asked)
    if not quantities:
        refuse_hopeless(problem)

    def run() -> OptimizationResult:
        inputs = UncertainTimes(problem.start.engine, quantities) if quantities else None
        at_point = at_point_values(problem, inputs) if inputs else problem
        with open_store(storage) as store:
            known = asked | {"seed": store.seed(study_name, asked)}
            seeded = replace(at_point, seed=known["seed"])
            quick = safest(seeded)
            Solver(seeded, quick.design, seeded.simulate).check_reach(quick)
            study = store.study(study_name, known)
            initial = initial_design(seeded)
            seeded = initial.problem
            if replications is None:
                fewest = min(problem.replications, _REPLICATIONS_FOR_DRAWS) if inputs else 0
                seeded = replace(seeded, replications=max(replications_needed(initial), fewest))
            solver = Solver(seeded, quick.design, seeded.simulate)
            if inputs is None:
                return summarise(seeded, solver.solve(study, trials, initial), study, store)

            assured = Assurance(seeded, inputs, road, assurance)
            own_study = store.study(f"{study_name}, {road} {assurance:g}", known)
            cautious = assured.solve(solver, own_study, trials, initial)
            _log.info("searching again, for a design that ignores the uncertain inputs")
            if cautious.winner and problem.levers.has_coupled:
                starts = {"cautious": cautious.winner.params}
                nominal = solver.solve(study, trials or _NOMINAL_TRIALS, initial, starts)
            else:
                nominal = solver.solve(study, trials, initial)
            result = summarise(seeded, cautious, own_study, store)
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
