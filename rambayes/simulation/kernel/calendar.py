"""Missions and scheduled maintenance. `Run.phase` is the mission, or NONE during maintenance."""

import numpy as np

from rambayes.simulation.kernel import variates
from rambayes.simulation.kernel.arrays import EXPONENTIAL, MAINTENANCE, MISSION, NONE, Sim
from rambayes.simulation.kernel.blame import charge_down_time, review_blame
from rambayes.simulation.kernel.compiler import inlined
from rambayes.simulation.kernel.lives import life_left
from rambayes.simulation.kernel.logic import trace
from rambayes.simulation.kernel.queues import ONE, duty_clock, refresh_front, start_life


@inlined
def next_segment(sim: Sim) -> None:
    """Move on to the next mission, to maintenance that is due, or to a new operation."""
    run, last = sim.run, len(sim.model.phases) - 1
    charge_down_time(sim)
    close_mission(sim)
    if run.phase != NONE and run.phase < last:
        phase, level = run.phase + 1, NONE
    else:
        # After maintenance comes an operation, unless there are no missions to make one of.
        level = _due_level(sim) if run.phase != NONE or not sim.settings.operation else NONE
        phase = 0 if level == NONE else NONE
    run.phase, run.segment_start, run.clean = phase, run.now, 1
    _set_needs(sim)
    if phase == NONE:
        _start_maintenance(sim, level)
    else:
        _start_mission(sim)


@inlined
def close_mission(sim: Sim) -> None:
    """Add up the mission that is ending, or that the horizon cuts short."""
    run = sim.run
    if run.phase != NONE:
        totals = sim.phase_totals[run.phase]
        totals.ticks += run.now - run.segment_start
        if run.now == run.segment_end:
            totals.finished += 1
            totals.clean += run.clean


@inlined
def _due_level(sim: Sim) -> int:
    """The longest maintenance that is due, the first listed among equals. It clears the rest."""
    levels, chosen = sim.model.levels, NONE
    for i in range(len(levels)):
        if sim.state.next_due[i] <= sim.run.now:
            sim.state.next_due[i] = (sim.run.now // levels[i].every + 1) * levels[i].every
            if chosen == NONE or levels[i].ticks > levels[chosen].ticks:
                chosen = i
    return chosen


@inlined
def _set_needs(sim: Sim) -> None:
    """Mark the functions that are needed, and run only the clocks of the duties in use."""
    run, model = sim.run, sim.model
    run.broken = 0
    for f in range(model.phase_needs.shape[1]):
        function = sim.state.nodes[sim.settings.first_function + f]
        function.needed = run.phase != NONE and model.phase_needs[run.phase, f]
        run.broken += function.needed and function.slack < 0
    for d in range(len(model.duties)):
        duty = sim.state.duties[d]
        running = int(run.phase != NONE and model.phase_runs[run.phase, d])
        if running != duty.running:
            duty.running, duty.offset = running, run.clock - duty.offset
            refresh_front(duty, sim.state.queues[model.duties[d].base + ONE])


@inlined
def _start_mission(sim: Sim) -> None:
    run = sim.run
    if run.phase == 0:
        run.operation += 1
        run.operation_end = min(run.now + sim.settings.operation, sim.settings.horizon + 1)
    run.segment_end = run.now + sim.model.phases[run.phase].ticks
    if not sim.settings.operation:
        for i in range(len(sim.model.levels)):
            run.segment_end = min(run.segment_end, sim.state.next_due[i])
    trace(sim, run.now, MISSION, run.phase)
    review_blame(sim)


@inlined
def _start_maintenance(sim: Sim, index: int) -> None:
    """Make working units younger. The hazard that each can still bear is exponential whatever its
    past, so it carries over, and no new random number is needed."""
    level = sim.model.levels[index]
    sim.run.segment_end = sim.run.now + level.ticks
    trace(sim, sim.run.now, MAINTENANCE, index)
    for i in range(len(sim.model.units) if level.age_kept < 1 else 0):
        u = np.uint64(i)
        unit, state = sim.model.units[u], sim.state.units[u]
        if unit.life != EXPONENTIAL and sim.state.nodes[u].slack >= 0:
            left = state.due if state.resting else state.due - duty_clock(sim, u)
            age = state.age + (state.span - left)
            state.age = age * level.age_kept
            hazard = max(state.fatal_hazard - variates.hazard_by(unit, age), 0.0)
            start_life(sim, u, life_left(sim, u, hazard))
