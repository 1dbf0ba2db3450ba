"""Gathers a solution into the result that users get, with the doubts that go with it."""

import logging
import math
from dataclasses import replace

import optuna

from rambayes.language import say
from rambayes.optimisation import breakdown
from rambayes.optimisation.allocation.initial import PILOT_EFFORT
from rambayes.optimisation.caution import Assurance
from rambayes.optimisation.earnings import earnings
from rambayes.optimisation.goal import Goal
from rambayes.optimisation.levers import KINDS, stowage_limits
from rambayes.optimisation.problem import Evaluation, Problem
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
from rambayes.optimisation.trade_offs import requirements
from rambayes.results import Notice, listed, note, warning
from rambayes.simulation.moments import interval_notices
from rambayes.simulation.money import cost_by_year
from rambayes.simulation.uncertain.sources import inputs_for_makes, unrecorded_notices
from rambayes.system.description import System
from rambayes.system.notices import cost_notices, idle_time_notices, model_notices
from rambayes.system.redesign import with_design
from rambayes.uncertainty.quantity import input_notices

_DEAR_MARGIN = 0.05
_MOSTLY = 0.5
_ASSURED_EFFORT = 10

_log = logging.getLogger(__name__)


def summarise(
    problem: Problem, solution: Solution, study: optuna.Study, store: Store, present: Problem
) -> OptimizationResult:
    """The result, as if no input were uncertain. The `present` problem has the starting rows."""
    _log.info(say("working out what each kind of lever earns"))
    proved, goal, engine = solution.proved, problem.goal, problem.start.engine
    design, moments = proved.design, proved.moments
    before, after = present.start.system, design.system
    start = replace(present, replications=problem.replications).simulate(
        present.start, PILOT_EFFORT, "pilot"
    )
    is_certain = problem.times is engine.times
    compared = problem.is_smooth and is_certain and goal.target
    reported = breakdown.design_of(problem, proved)
    system = with_design(problem.system, reported)
    if not is_certain:
        system = with_times(system, problem.times_of(design))
    parts, by_mission = breakdown.in_detail(problem, design)
    result = OptimizationResult(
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
        start_is_enough=solution.start_is_enough and before == engine.system,
        uniform_cost=uniform_cost(solution) if compared and not solution.start_is_enough else None,
        cost_parts=breakdown.cost_parts(proved),
        start_cost_parts=breakdown.cost_parts(start),
        cost_by_subsystem=breakdown.cost_by_subsystem(proved),
        changes=breakdown.main_changes(solution.model),
        decisions=breakdown.decisions(before, after),
        allowances=breakdown.allowances(before, solution.model),
        stowage=stowage_limits(after),
        earnings=earnings(problem, design),
        stages={k: 1 - v if goal.budget else v for k, v in solution.stages.items()},
        history=[_record(goal, trial) for trial in finished(study)],
        winner=solution.winner and solution.winner.number,
        storage=store.label,
        study_name=study.study_name,
        currency=system.currency,
        discount_rate=system.discount_rate,
        cost_by_year=cost_by_year(design.engine, design.improvements, moments),
        parts=parts,
        subsystems=breakdown.subsystems(problem, design),
        start_subsystems=breakdown.subsystems(present, present.start),
        spares_curve=spares_curve(problem, reported, proved) if problem.levers.stocks else (),
        buy=None if problem.levers.kinds == KINDS else problem.levers.kinds,
        requirements=requirements(solution.model, proved),
        ready=goal.ready,
        ready_for=goal.ready_for,
        readiness=proved.measures["readiness"] if goal.ready_for else None,
        mission_scenario=goal.mission_scenario,
        mission_success=proved.measures.get("mission"),
        caution=None,
        study=study,
        system=system,
        notices=[
            *problem.levers.notices(),
            *model_notices(after, design.engine.layout.structure),
            *cost_notices(after),
            *(() if goal.ready_for else idle_time_notices(after, by_mission)),
            *interval_notices(moments),
            *_wear_notices(before, proved),
        ],
    )
    notices = *result.notices, *_rough_notices(result), *store.notices()
    return result.model_copy(update={"notices": notices})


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
    assured = (
        proved if result.requirements else assurance(proved.design, _ASSURED_EFFORT, "assured")
    )
    inputs, units = assurance.inputs_of(proved.design), proved.design.system.units
    unrecorded = [units[row].name for row in inputs.rows[inputs.field_mtbfs(recorded=False)]]
    # The design passed a 95% bound on each assured value, so its support is no less than the level.
    supports = {
        name: support.model_copy(update={"low": max(support.low, assurance.level)})
        for name, support in proved.support.items()
    }
    caution = Caution(
        hangs_on=unrecorded if assurance.road == "belief" else (),
        inputs=assurance.inputs.values,
        road=assurance.road,
        assurance=assurance.level,
        assured=assured.judged["availability"],
        support=supports.get("availability"),
        supports=supports,
        nominal=_outcome(nominal),
        nominal_assured=assurance(nominal.design, _ASSURED_EFFORT, "assured").judged[
            "availability"
        ],
        nominal_design=breakdown.design_of(assurance.problem, nominal),
    )
    notices = (*result.notices, *taken, *_input_notices(result, assurance))
    promised = assurance.problem.goal.requirements or {"availability": caution.assured.low}
    notices += tuple(_independence_notices(assurance, proved, promised))
    return result.model_copy(update={"caution": caution, "notices": notices})


def _outcome(run: Evaluation) -> Outcome:
    others = {name: run.measures.get(name) for name in ("ready", "mission")}
    return Outcome(availability=run.availability, cost=run.cost, **others)


def _fleet(run: Evaluation) -> FleetDesign | None:
    ships = run.design.engine.ships
    at_least = run.moments.mean["at_least"].tolist()
    return FleetDesign(ships=ships, at_least=at_least) if ships > 1 else None


def _record(goal: Goal, trial: optuna.trial.FrozenTrial) -> TrialRecord:
    record = TrialRecord(number=trial.number, cost=trial.value, feasible=feasible(trial))
    if goal.budget is None:
        return record
    values = {"cost": trial.user_attrs["cost"], "availability": 1 - record.cost}
    return record.model_copy(update=values)


def _wear_notices(before: System, proved: Evaluation) -> list[Notice]:
    """A warning if an interval grows while most failures come from parts that cannot wear."""
    after, failures = proved.design.system, proved.moments.mean["failures"]
    pairs = zip(before.maintenance, after.maintenance, strict=True)
    stretched = [new for old, new in pairs if new.every > old.every]
    ageless = failures @ [unit.life == "exponential" for unit in after.units]
    share = ageless / failures.sum() if failures.any() else 1
    names = [level.name for level in stretched if share > _MOSTLY or not level.effect]
    text = say(
        "The design lengthens the interval of {names}, but the model gives that maintenance little "
        "or no wear to prevent: {share:.0%} of the failures come from parts with exponential "
        "lives, and only a level's effect takes age away. If the parts do wear, give their lives "
        "before you adopt the longer interval.",
        names=listed(names),
        share=share,
    )
    return [warning("stretched-without-wear", text)] if names else []


def _rough_notices(result: OptimizationResult) -> list[Notice]:
    margin = result.margin_cost
    if result.stages and result.winner is None:
        text = say(
            "No design that the search found passed its check, so this is the safest design and "
            "may be far from the best. Give more trials or more replications."
        )
        return [warning("last-resort", text)]
    if result.budget or margin is None or margin.high <= _DEAR_MARGIN * result.new_spending:
        return []
    cost = max(result.new_spending, margin.high)
    text = say(
        "This design is rough: about {share:.0%} of its new spending, and perhaps {most:.0%}, only "
        "buys the margin that it takes to prove the target through the simulation's noise. Give "
        "more replications to cut that.",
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
    assurance: Assurance, proved: Evaluation, promised: dict[str, float]
) -> list[Notice]:
    """A warning if a promised value would lack its belief with an input's sources averaged."""
    if assurance.road != "belief" or assurance.inputs.averaged is None:
        return []
    averaging = replace(assurance, inputs=assurance.inputs.averaged)
    reached = averaging(proved.design, _ASSURED_EFFORT, "assured").judged
    name = min(promised, key=lambda name: reached[name].mean - promised[name])
    if reached[name].mean >= promised[name]:
        return []
    text = say(
        "The assurance holds only if the sources of {names} are independent. If they share their "
        "information, they should be averaged, and {what} is then only {reached:.2%}.",
        names=listed(name for name, q in assurance.inputs.quantities.items() if q.averaged),
        what=assurance.problem.goal.in_words(name, assurance.what),
        reached=reached[name].mean,
    )
    return [warning("needs-independence", text)]
