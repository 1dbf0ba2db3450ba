"""Gathers a solution into the result that users get, with the doubts that go with it."""

import logging
import math
from dataclasses import replace

import optuna

from rambayes.language import say
from rambayes.optimisation import breakdown
from rambayes.optimisation.allocation.initial import PILOT_EFFORT
from rambayes.optimisation.caution import Assurance
from rambayes.optimisation.levers import KINDS, stowage_limits
from rambayes.optimisation.problem import Evaluation, Goal, Problem
from rambayes.optimisation.results import (
    Caution,
    FleetDesign,
    OptimizationResult,
    Outcome,
    TrialRecord,
)
from rambayes.optimisation.retiming import with_times
from rambayes.optimisation.search.solving import Solution, uniform_cost
from rambayes.optimisation.search.storage import Store
from rambayes.optimisation.search.trials import feasible, finished
from rambayes.optimisation.spares_curve import spares_curve
from rambayes.results import Estimate, Notice, listed, note, warning
from rambayes.simulation.moments import interval_notices
from rambayes.simulation.money import cost_by_year
from rambayes.simulation.uncertain.sources import inputs_for_makes, unrecorded_notices
from rambayes.system.notices import cost_notices, model_notices
from rambayes.system.redesign import with_design
from rambayes.uncertainty.quantity import input_notices

_DEAR_MARGIN = 0.05
_ASSURED_EFFORT = 10

_log = logging.getLogger(__name__)


def summarise(
    problem: Problem, solution: Solution, study: optuna.Study, store: Store
) -> OptimizationResult:
    """The result, as if no input were uncertain."""
    _log.info("working out what each kind of lever earns")
    proved, goal, engine = solution.proved, problem.goal, problem.start.engine
    design, moments = proved.design, proved.moments
    before, after = engine.system, design.system
    start = problem.simulate(problem.start, PILOT_EFFORT, "pilot")
    is_certain = problem.times is engine.times
    compared = problem.levers.are_smooth and is_certain and goal.target
    reported = breakdown.design_of(problem, proved)
    system = with_design(problem.system, reported)
    if not is_certain:
        system = with_times(system, problem.times_of(design))
    return OptimizationResult(
        system_name=system.name,
        scenario=system.scenario,
        hours=engine.hours,
        target=goal.target,
        budget=goal.budget,
        seed=problem.seed,
        design=reported,
        availability=proved.availability,
        cost=proved.cost,
        replications=moments.count,
        replication_sd=moments.error("availability") * math.sqrt(moments.count),
        attempts=solution.attempts,
        margin_cost=solution.margin_cost,
        fleet=_fleet(proved),
        start=_outcome(start),
        start_is_enough=solution.start_is_enough,
        uniform_cost=uniform_cost(solution) if compared and not solution.start_is_enough else None,
        cost_parts=breakdown.cost_parts(proved),
        start_cost_parts=breakdown.cost_parts(start),
        cost_by_subsystem=breakdown.cost_by_subsystem(proved),
        changes=breakdown.main_changes(solution.model),
        decisions=breakdown.decisions(before, after),
        allowances=breakdown.allowances(before, after),
        stowage=stowage_limits(after),
        earnings=breakdown.earnings(problem, design),
        stages={k: v if goal.target else 1 - v for k, v in solution.stages.items()},
        history=[_record(goal, trial) for trial in finished(study)],
        winner=solution.winner and solution.winner.number,
        storage=store.label,
        study_name=study.study_name,
        currency=system.currency,
        discount_rate=system.discount_rate,
        cost_by_year=cost_by_year(design.engine, design.improvements, moments),
        parts=breakdown.parts(problem, design),
        spares_curve=spares_curve(problem, reported, proved) if problem.levers.stocks else (),
        buy=None if problem.levers.kinds == KINDS else problem.levers.kinds,
        caution=None,
        study=study,
        system=system,
        notices=[
            *problem.levers.notices(),
            *model_notices(after, design.engine.layout.structure),
            *cost_notices(after),
            *interval_notices(moments),
            *_rough_notices(goal, solution),
            *store.notices(),
        ],
    )


def with_caution(
    result: OptimizationResult,
    assurance: Assurance,
    proved: Evaluation,
    nominal: Evaluation,
    taken: list[Notice],
) -> OptimizationResult:
    """The same result with its assurance, the design that ignores it, and the inputs' doubts.

    `taken` says where the inputs came from.
    """
    assured = proved if result.target else assurance(proved.design, _ASSURED_EFFORT, "assured")
    inputs, units = assurance.inputs_of(proved.design), proved.design.system.units
    unrecorded = [units[row].name for row in inputs.rows[inputs.field_mtbfs(recorded=False)]]
    caution = Caution(
        hangs_on=unrecorded if assurance.road == "belief" else (),
        inputs=assurance.inputs.values,
        road=assurance.road,
        assurance=assurance.level,
        assured=assured.score,
        support=_proved_support(proved, assurance.level),
        nominal=_outcome(nominal),
        nominal_assured=assurance(nominal.design, _ASSURED_EFFORT, "assured").score,
        nominal_design=breakdown.design_of(assurance.problem, nominal),
    )
    notices = (*result.notices, *taken, *_input_notices(result, assurance))
    notices += tuple(_independence_notices(assurance, proved, result.target or assured.score.low))
    return result.model_copy(update={"caution": caution, "notices": notices})


def _proved_support(proved: Evaluation, level: float) -> Estimate | None:
    """The design passed a 95% bound on the assured Ao, so its support is no less than the level."""
    support = proved.support
    return support and support.model_copy(update={"low": max(support.low, level)})


def _outcome(run: Evaluation) -> Outcome:
    return Outcome(availability=run.availability, cost=run.cost)


def _fleet(run: Evaluation) -> FleetDesign | None:
    ships = run.design.engine.ships
    at_least = run.moments.mean["readiness"].tolist()
    return FleetDesign(ships=ships, at_least=at_least) if ships > 1 else None


def _record(goal: Goal, trial: optuna.trial.FrozenTrial) -> TrialRecord:
    record = TrialRecord(number=trial.number, cost=trial.value, feasible=feasible(trial))
    if goal.budget is None:
        return record
    values = {"cost": trial.user_attrs["cost"], "availability": 1 - record.cost}
    return record.model_copy(update=values)


def _rough_notices(goal: Goal, solution: Solution) -> list[Notice]:
    cost, margin = solution.proved.cost.mean, solution.margin_cost
    if solution.stages and solution.winner is None:
        text = say(
            "No design that the search found passed its check, so this is the safest design and "
            "may be far from the best. Give more trials or more replications."
        )
        return [warning("last-resort", text)]
    if goal.budget is not None or margin is None or margin.high <= _DEAR_MARGIN * cost:
        return []
    text = say(
        "This design is rough: about {share:.0%} of its cost, and perhaps {most:.0%}, only buys "
        "the margin that it takes to prove the target through the simulation's noise. Four times "
        "the replications would about halve that.",
        share=margin.mean / cost,
        most=margin.high / cost,
    )
    return [warning("dear-margin", text)]


def _input_notices(result: OptimizationResult, assurance: Assurance) -> list[Notice]:
    quantities = assurance.inputs.quantities
    notices = input_notices(quantities.values())
    if assurance.road == "belief" and not assurance.inputs.has_evidence:
        text = say("No input has evidence, so the belief here is only the posterior probability.")
        notices.append(note("posterior-input", text))
    carried = inputs_for_makes(quantities, assurance.problem.start.system, result.system)
    remade = {name: q for name, q in carried.items() if q is not quantities[name]}
    return notices + unrecorded_notices(remade)


def _independence_notices(
    assurance: Assurance, proved: Evaluation, promised: float
) -> list[Notice]:
    """A warning if the promised Ao would lack its belief with an input's sources averaged."""
    if assurance.road != "belief" or assurance.inputs.averaged is None:
        return []
    averaging = replace(assurance, inputs=assurance.inputs.averaged)
    reached = averaging(proved.design, _ASSURED_EFFORT, "assured").score.mean
    if reached >= promised:
        return []
    text = say(
        "The assurance holds only if the sources of {names} are independent. If they share their "
        "information, they should be averaged, and {what} is then only {reached:.2%}.",
        names=listed(name for name, q in assurance.inputs.quantities.items() if q.averaged),
        what=assurance.what,
        reached=reached,
    )
    return [warning("needs-independence", text)]
