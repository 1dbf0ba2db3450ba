"""Simulates a system by the rules of Han et al. 2013, and gathers what users ask of it."""

from rambayes import checks, limits
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.preparing import in_one_step
from rambayes.simulation.engine import Engine
from rambayes.simulation.missions import MissionEngine
from rambayes.simulation.running import Effort, Simulation, Wanted
from rambayes.simulation.success import PRECISION, check_precision
from rambayes.simulation.uncertain.sources import (
    Gathered,
    Sources,
    UncertainInputs,
    gather_inputs,
    inputs_for_makes,
    unrecorded_notices,
)
from rambayes.system.description import System
from rambayes.system.redesign import Design, design_notices, with_design, with_rows_of

REPLICATIONS = 1000


def prepare_simulation(
    system: System,
    *,
    hours: float,
    replications: int | None = None,
    precision: float | None = None,
    target: float | None = None,
    ready: int | None = None,
    ready_target: float | None = None,
    ready_for: str | None = None,
    mission_target: float | None = None,
    mission_scenario: str | None = None,
    uncertain: UncertainInputs | None = None,
    uncertain_from: Sources | None = None,
    design: Design | None = None,
    draws: int | None = None,
    trace: int = 0,
    threads: int | None = None,
    seed: int | None = None,
) -> Simulation:
    """Simulate a system, or a fleet of them, from new for `hours`.

    Give `replications` (1,000 by default), or a `precision`: the half-width wanted for Ao's 95%
    interval. `target` is the Ao wanted, and `ready_target` the share of the time wanted with at
    least `ready` ships up, or with `ready_for`, able to do that mission. `mission_target` is the
    chance wanted that one ship finishes an operation of `mission_scenario`, which by default is the
    one in force. That chance is found to within the `precision`, or else 0.005.

    `uncertain` maps `aldt`, and names like `pump.mtbf`, `pump.mttr`,
    `pump.life_shape` and `pump.repair_effect`, to posterior draws, evidence or quantities, or a
    row's name to a whole fit of its lives. `uncertain_from` gives all other inputs that one or more
    results offer, such as an update. So many `draws` of them are simulated: by default 200, or
    1,000 where a verdict needs them. A `design`, from a
    result of `optimize`, is built into the system first. `trace` is the number of events to list
    from the first ship of the first replication. A seed gives the same result on any number of
    threads.
    """
    if replications is not None and precision is not None:
        raise InputError(say("Give either replications or a precision, not both."))
    shares = {"precision": precision, "target": target, "ready_target": ready_target}
    shares["mission_target"] = mission_target
    for name, value in shares.items():
        if value is not None:
            checks.probability(name, value)
    checks.count("trace", trace, most=limits.TRACE)
    if draws is not None:
        checks.count("draws", draws, least=20, most=limits.DRAWS)
    system = system if design is None else with_rows_of(system, design)
    gathered = gather_inputs(system, uncertain, uncertain_from)
    gathered = gathered if design is None else _redesigned(gathered, design)
    engine, mission = Engine(gathered.system, hours, threads, ready_for), None
    if mission_target or mission_scenario:
        mission = MissionEngine(gathered.system, mission_scenario, threads)
        check_precision(mission, precision or PRECISION)
    check_ready(engine.ships, ready, ready_target)
    count = REPLICATIONS if replications is None else replications
    engine.check_size(count)
    wanted = Wanted(target, ready, ready_target, mission_target)
    effort = Effort(count, precision, draws, trace, checks.seed(seed))
    return Simulation(gathered, engine, mission, wanted, effort)


simulate = in_one_step(prepare_simulation, "simulate")


def _redesigned(present: Gathered, design: Design) -> Gathered:
    system = with_design(present.system, design)
    carried = inputs_for_makes(present.quantities, present.system, system)
    remade = {name: q for name, q in carried.items() if q is not present.quantities[name]}
    notices = design_notices(present.system, design) + unrecorded_notices(remade)
    return Gathered(system, carried, present.notices + notices)


def check_ready(ships: int, ready: int | None, ready_target: float | None) -> None:
    """Require a number of ships that the fleet has, if a share of the time is wanted."""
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
