"""The event loop."""

from typing import Any

import numpy as np

from rambayes.simulation.kernel import variates
from rambayes.simulation.kernel.arrays import (
    NEVER,
    NONE,
    UNIT_BITS,
    UNIT_MASK,
    Array,
    Model,
    Sim,
    State,
    Totals,
)
from rambayes.simulation.kernel.calendar import close_mission, next_segment
from rambayes.simulation.kernel.compiler import entry, inlined
from rambayes.simulation.kernel.logic import assign_standby
from rambayes.simulation.kernel.queues import ONE, find_next_failure, start_life
from rambayes.simulation.kernel.repairs import assign_crew, crew_can_start, fail, finish_step


@entry
def replicate(
    model: Model, state: State, totals: Totals, seed: Any, first: int, stop: Array
) -> bool:
    """Fill each row of `totals` with a replication. False if stopped, or past the limit of events."""
    for row in range(len(totals.system)):
        sim = Sim(
            model,
            state,
            model.settings[0],
            state.run[0],
            totals.system[row],
            totals.phases[row],
            totals.units[row],
            totals.timeline[row],
        )
        _start_new(sim, variates.mix(seed + np.uint64(first + row) * variates.GOLDEN))
        if not _run_to_horizon(sim, stop):
            return False
    return True


@inlined
def _start_new(sim: Sim, replication: Any) -> None:
    model, state, run = sim.model, sim.state, sim.run
    run.now = run.clock = run.segment_end = run.operation = run.traced = run.bin = 0
    run.broken = run.was_broken = 0
    run.phase = run.culprit = run.oldest = run.newest = NONE
    run.free_crews, run.bin_end = sim.settings.crews, sim.settings.horizon // len(sim.timeline)
    for i in range(len(state.queues)):
        state.queues[i] = NEVER
    for i in range(len(model.levels)):
        state.next_due[i] = model.levels[i].every
    for d in range(len(model.duties)):
        state.duties[d].running, state.duties[d].offset, state.duties[d].front = 0, 0, NEVER
    for n in range(len(model.nodes)):
        state.nodes[n].slack, state.nodes[n].resting = model.nodes[n].full_slack, 0
    for u in range(len(model.units)):
        unit = state.units[u]
        unit.age, unit.resting, unit.stocked_in = 0.0, 0, NONE
        unit.stream = variates.mix(replication ^ model.units[u].name_hash)
        start_life(sim, np.uint64(u), variates.exponential(unit.stream, variates.LIFE))
    for n in range(len(model.units), len(model.nodes)):
        if model.nodes[n].standby:
            assign_standby(sim, np.uint64(n))


@inlined
def _run_to_horizon(sim: Sim, stop: Array) -> bool:
    run, horizon = sim.run, sim.settings.horizon
    for _ in range(sim.settings.most_events):
        if stop[0]:
            return False
        find_next_failure(sim)
        step = sim.state.queues[sim.settings.down_base + ONE]
        step_at, failure_at = step >> UNIT_BITS, _next_failure_time(sim)
        time = min(step_at, failure_at, run.segment_end, run.bin_end)
        if min(step_at, failure_at) > run.now and crew_can_start(sim):
            assign_crew(sim)
            continue
        _advance(sim, time)
        if time == run.bin_end:
            _close_bin(sim)
            if time == horizon:
                close_mission(sim)
                return True
        elif time == step_at:
            finish_step(sim, np.uint64(step & UNIT_MASK))
        elif time == failure_at:
            fail(sim, np.uint64(run.next_failure & UNIT_MASK))
        else:
            next_segment(sim)
    return False


@inlined
def _next_failure_time(sim: Sim) -> int:
    run = sim.run
    wait = (run.next_failure >> UNIT_BITS) - run.clock
    return NEVER if sim.settings.stops and run.broken and wait > 0 else run.now + wait


@inlined
def _advance(sim: Sim, time: int) -> None:
    """Move the clocks on, and charge any down time to its cause."""
    run, totals = sim.run, sim.totals
    passed = time - run.now
    if run.broken:
        culprit = sim.state.units[np.uint64(run.culprit)]
        spare_at = min(max(culprit.spare_at, run.now), time)
        ready_at = min(max(culprit.ready_at, run.now), time)
        start_at = min(max(culprit.start_at, run.now), time)
        totals.spares += spare_at - run.now
        totals.delay += ready_at - spare_at
        totals.crew += start_at - ready_at
        totals.repair += time - start_at
        totals.down += passed
        sim.unit_totals[np.uint64(run.culprit)].blamed += passed
        sim.phase_totals[np.uint64(run.phase)].down += passed
        run.clock -= passed * sim.settings.stops
    elif run.phase == NONE:
        totals.scheduled += passed
        totals.down += passed
    run.now = time
    run.clock += passed


@inlined
def _close_bin(sim: Sim) -> None:
    run = sim.run
    sim.timeline[run.bin] = sim.totals.down
    run.bin += 1
    run.bin_end = sim.settings.horizon * (run.bin + 1) // len(sim.timeline)
