"""Missions and scheduled maintenance. `Run.phase` is the mission, or NONE during maintenance."""

import numpy as np

from rambayes.simulation.kernel import variates
from rambayes.simulation.kernel.arrays import EXPONENTIAL, MAINTENANCE, MISSION, NONE, Sim
from rambayes.simulation.kernel.blame import charge_down_time, review_blame
from rambayes.simulation.kernel.compiler import inlined
from rambayes.simulation.kernel.lives import life_left
from rambayes.simulation.kernel.logic import rest, trace
from rambayes.simulation.kernel.ports import due_level, next_due
from rambayes.simulation.kernel.queues import (
    ONE,
    life_after_rest,
    queue_failure,
    refresh_front,
    start_life,
    usage_clock,
)


@inlined
def next_segment(sim: Sim) -> None:
    """Move on to the next mission, to maintenance that is due, or to a new operation."""
    run, last = sim.run, len(sim.model.phases) - 1
    charge_down_time(sim)
    close_mission(sim)
    if run.operation == 0:
        phase, level = sim.model.ships[run.ship].first_phase, NONE
    elif run.phase != NONE and run.phase < last:
        phase, level = run.phase + 1, NONE
    elif run.phase == NONE and sim.settings.operation:
        phase, level = 0, NONE  # an operation follows maintenance, if there are missions
    else:
        level = _maintenance_due(sim)
        phase, run.last_port = 0 if level == NONE else NONE, run.now
        run.operation += 1
    run.phase, run.segment_start, run.clean = phase, run.now, 1
    _set_needs(sim)
    if phase == NONE:
        _start_maintenance(sim, level)
    else:
        _call_on_dormant_units(sim)
        _start_mission(sim)


@inlined
def _maintenance_due(sim: Sim) -> int:
    """The level that runs at this end of an operation, or NONE."""
    run = sim.run
    if run.now < run.next_due:
        return NONE
    levels, first_due = sim.model.levels, sim.model.first_due[run.ship]
    run.next_due = next_due(levels, first_due, run.now)
    return due_level(levels, first_due, run.last_port, run.now)


@inlined
def close_mission(sim: Sim) -> None:
    """Add up the mission that is ending. One that was cut short at either end is not finished."""
    run = sim.run
    if run.phase != NONE:
        phase, ticks = np.uint64(run.phase), run.now - run.segment_start
        totals = sim.phase_totals[phase]
        totals.ticks += ticks
        if ticks == sim.model.phases[phase].ticks:
            totals.finished += 1
            totals.clean += run.clean


@inlined
def _set_needs(sim: Sim) -> None:
    """Mark the functions that are needed, and run only the clocks of the usages in use."""
    run, model = sim.run, sim.model
    phase = np.uint64(len(model.phases) if run.phase == NONE else run.phase)
    first_function, broken = np.uint64(sim.settings.first_function), 0
    for f in range(np.uint64(model.phase_needs.shape[1])):
        function = sim.state.nodes[first_function + f]
        function.needed = model.phase_needs[phase, f]
        broken += function.needed & (function.slack < 0)
    run.broken = broken
    for d in range(np.uint64(len(model.usages))):
        usage, running = sim.state.usages[d], int(model.phase_runs[phase, d])
        if running != usage.running:
            usage.running, usage.offset = running, run.clock - usage.offset
            refresh_front(sim, d, sim.state.queues[model.usages[d].tree + ONE])


@inlined
def _call_on_dormant_units(sim: Sim) -> None:
    """Their clock runs in every mission, and one that does not use them is a reason to rest."""
    model, run = sim.model, sim.run
    for i in range(len(model.dormant)):
        was_used = run.last_mission == NONE or model.dormant_use[run.last_mission, i]
        if model.dormant_use[run.phase, i] != was_used:
            rest(sim, model.dormant[i], 1 if was_used else -1)
    run.last_mission = run.phase


@inlined
def _start_mission(sim: Sim) -> None:
    run = sim.run
    run.segment_end = run.now + sim.model.phases[np.uint64(run.phase)].ticks
    if run.operation == 0:
        ship = sim.model.ships[run.ship]
        run.operation, run.operation_end, run.segment_end = 1, ship.operation_end, ship.phase_end
    elif run.phase == 0:
        run.operation_end = min(run.now + sim.settings.operation, sim.settings.horizon + 1)
    if not sim.settings.operation:
        run.segment_end = next_due(sim.model.levels, sim.model.first_due[run.ship], run.now)
    trace(sim, run.now, MISSION, run.phase)
    if run.broken | run.was_broken:
        review_blame(sim)


@inlined
def _start_maintenance(sim: Sim, index: int) -> None:
    """Make working units younger. The hazard that each can still bear is exponential whatever its
    past, so it carries over, and no new random number is needed."""
    level, run = sim.model.levels[index], sim.run
    run.segment_end = run.now + level.ticks
    run.operation_end = min(run.segment_end + sim.settings.operation, sim.settings.horizon + 1)
    sim.costs[run.year].maintenance += level.cost
    trace(sim, run.now, MAINTENANCE, index)
    if level.age_kept == 1:
        return
    for u in range(np.uint64(sim.settings.units)):
        unit, state = sim.model.units[u], sim.state.units[u]
        if unit.life != EXPONENTIAL and sim.state.nodes[u].slack >= 0:
            left = life_after_rest(sim, u) if state.resting else state.due - usage_clock(sim, u)
            age = state.age + (state.span - left)
            state.age = age * level.age_kept
            hazard = max(state.fatal_hazard - variates.hazard_by(unit, age), 0.0)
            queue_failure(sim, u, start_life(sim, u, life_left(sim, u, hazard)))
