"""Simulates a system by the rules of Han et al. 2013, and gathers what users ask of it."""

import math
from collections.abc import Callable

from rambayes import checks, defaults, limits
from rambayes.analytic.steady_state import exact_availability
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.preparing import in_one_step
from rambayes.simulation.engine import Batch, Engine, stream
from rambayes.simulation.kernel.arrays import ONE_YEAR, WHOLE_HORIZON
from rambayes.simulation.measures import Measures
from rambayes.simulation.moments import Moments, interval_notices
from rambayes.simulation.money import cost_by_kind, cost_by_year, life_cycle_cost
from rambayes.simulation.results import SimulationResult
from rambayes.simulation.tracing import first_events
from rambayes.simulation.uncertain.analysis import propagate_inputs
from rambayes.simulation.uncertain.inputs import UncertainTimes
from rambayes.simulation.uncertain.sources import (
    Gathered,
    Sources,
    UncertainInputs,
    gather_inputs,
    inputs_for_makes,
    unrecorded_notices,
)
from rambayes.system.delays import DelayPath
from rambayes.system.description import System
from rambayes.system.design import Times
from rambayes.system.diagram import diagram_of, single_points
from rambayes.system.notices import cost_notices, model_notices
from rambayes.system.redesign import Design, design_notices, with_design

REPLICATIONS = 1000
_PILOT = 100
_TO_SPARE = 1.05
"""A little more than a precision seems to take, so that one more round is seldom needed."""


def prepare_simulation(
    system: System,
    *,
    hours: float,
    replications: int | None = None,
    precision: float | None = None,
    target: float | None = None,
    ready: int | None = None,
    ready_target: float | None = None,
    uncertain: UncertainInputs | None = None,
    uncertain_from: Sources | None = None,
    design: Design | None = None,
    draws: int = defaults.INPUT_DRAWS,
    trace: int = 0,
    threads: int | None = None,
    seed: int | None = None,
) -> Callable[[], SimulationResult]:
    """Simulate a system, or a fleet of them, from new for `hours`.

    Give `replications` (1,000 by default), or a `precision`: the half-width wanted for Ao's 95%
    interval. `target` is the Ao wanted, and `ready_target` the share of the time wanted with at
    least `ready` ships up. `uncertain` maps `aldt`, and names like `pump.mtbf`, `pump.mttr`,
    `pump.life_shape` and `pump.repair_effect`, to posterior draws, evidence or quantities, or a
    row's name to a whole fit of its lives. `uncertain_from` gives all other inputs that one or more
    results offer, such as an update. So many `draws` of them are simulated. A `design`, from a
    result of `optimize`, is built into the system first. `trace` is the number of events to list
    from the first ship of the first replication. A seed gives the same result on any number of
    threads.
    """
    if replications is not None and precision is not None:
        raise InputError(say("Give either replications or a precision, not both."))
    shares = {"precision": precision, "target": target, "ready_target": ready_target}
    for name, value in shares.items():
        if value is not None:
            checks.probability(name, value)
    checks.count("trace", trace, most=limits.TRACE)
    checks.count("draws", draws, least=20, most=limits.DRAWS)
    gathered = gather_inputs(system, uncertain, uncertain_from)
    system, quantities, taken = gathered if design is None else _redesigned(gathered, design)
    engine = Engine(system, hours, threads)
    _check_ready(engine.ships, ready, ready_target)
    count = REPLICATIONS if replications is None else replications
    engine.check_size(count)
    seed = checks.seed(seed)

    def run() -> SimulationResult:
        inputs = UncertainTimes(engine, quantities) if quantities else None
        batch = Batch(
            times=inputs.point if inputs else engine.times,
            shares=engine.shares,
            stream=stream(seed),
            count=_PILOT if precision else count,
            target=target or 0.0,
        )
        measures = Measures(engine, ready)
        moments = Moments.merged(engine.run(batch, measures))
        if precision:
            moments = _sharpened(moments, precision, engine, batch, measures)

        times, structure = batch.times.improved(engine.shares), engine.layout.structure
        notices = interval_notices(moments, engine.ships) + taken
        notices += model_notices(engine.system, structure) + cost_notices(engine.system)
        fleet, uncertainty = measures.fleet(moments, ready_target), None
        if inputs:
            targets = {"availability": target} | ({"ready": ready_target} if ready else {})
            found, doubts = propagate_inputs(
                engine, inputs, moments, targets=targets, ready=ready, draws=draws, seed=seed
            )
            uncertainty, notices = found["availability"], notices + doubts
            fleet = fleet.model_copy(update={"uncertainty": found.get("ready")})
        return SimulationResult(
            system_name=system.name,
            scenario=system.scenario,
            hours=hours,
            replications=moments.count,
            seed=seed,
            target=target,
            availability=moments.estimate("availability", most=1),
            exact_availability=exact_availability(engine.system, structure, times),
            failures=moments.estimate("failures"),
            system_failures=moments.estimate("system_failures"),
            mtbf=moments.ratio("running", "system_failures"),
            mean_down_time=moments.ratio("unscheduled", "system_failures"),
            cost=life_cycle_cost(engine, engine.shares, moments),
            cost_parts=cost_by_kind(engine, engine.shares, moments),
            cost_by_year=cost_by_year(engine, engine.shares, moments),
            currency=system.currency,
            discount_rate=system.discount_rate,
            benches=measures.benches(moments),
            items_bought=measures.items_bought(moments),
            down_hours={cause: moments.estimate(cause) for cause in measures.causes},
            spares_used=measures.of_spares(moments, "spares_used"),
            stock_outs=measures.of_spares(moments, "stock_outs"),
            aldt=times.aldt,
            delay_paths=_stretched_paths(engine, times),
            missions=measures.missions(moments),
            timeline=measures.timeline(moments),
            subsystems=measures.subsystems(moments),
            units=measures.units(moments),
            trace=first_events(engine, batch, trace) if trace else (),
            uncertainty=uncertainty,
            by_ship=measures.variation(moments, WHOLE_HORIZON, target),
            by_year=measures.variation(moments, ONE_YEAR, target),
            crew_wait=measures.crew_wait(moments),
            crews=measures.crews(moments),
            backorders=measures.of_spares(moments, "backorders"),
            parts=measures.parts(moments),
            fleet=fleet,
            diagram=diagram_of(engine.system),
            single_points=single_points(engine.system, structure),
            notices=notices,
        )

    return run


simulate = in_one_step(prepare_simulation, "simulate")


def _redesigned(present: Gathered, design: Design) -> Gathered:
    system = with_design(present.system, design)
    carried = inputs_for_makes(present.quantities, present.system, system)
    remade = {name: q for name, q in carried.items() if q is not present.quantities[name]}
    notices = design_notices(present.system, design) + unrecorded_notices(remade)
    return Gathered(system, carried, present.notices + notices)


def _check_ready(ships: int, ready: int | None, ready_target: float | None) -> None:
    if ready is None:
        if ready_target is not None:
            raise InputError(say("ready_target needs ready: the number of ships wanted up."))
        return
    checks.count("ready", ready, least=1)
    if ready > ships:
        raise InputError(
            say(
                "ready ({ready}) cannot be more than the system's fleet.ships ({ships}).",
                ready=ready,
                ships=ships,
            )
        )


def _sharpened(
    moments: Moments, precision: float, engine: Engine, batch: Batch, measures: Measures
) -> Moments:
    """Add replications until Ao's interval reaches no further than `precision` on each side."""
    most = min(limits.REPLICATIONS, limits.EVENTS / engine.events)
    while (margin := moments.reach * moments.error("availability")) > precision:
        if margin * math.sqrt(_TO_SPARE * moments.count / most) > precision:
            raise InputError(
                say(
                    "A precision of {precision:g} would take more than the limit of "
                    "{most:,.0f} replications. {count:,} gave {margin:.2g}; each halving "
                    "takes four times as many.",
                    precision=precision,
                    most=most,
                    count=moments.count,
                    margin=margin,
                )
            )
        wanted = math.ceil(_TO_SPARE * moments.count * (margin / precision) ** 2)
        more = batch._replace(first=moments.count, count=wanted - moments.count)
        moments += Moments.merged(engine.run(more, measures))
    return moments


def _stretched_paths(engine: Engine, times: Times) -> list[DelayPath]:
    stretch = times.aldt / engine.times.aldt if engine.times.aldt else 1
    paths = [path for path in engine.layout.paths if path.steps]
    return [path.model_copy(update={"hours": path.hours * stretch}) for path in paths]
