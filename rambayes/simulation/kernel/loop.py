"""The event loop."""

from typing import Any

import numpy as np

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
from rambayes.simulation.kernel.blame import charge_down_time
from rambayes.simulation.kernel.calendar import close_mission, next_segment
from rambayes.simulation.kernel.compiler import entry, inlined
from rambayes.simulation.kernel.lives import first_life
from rambayes.simulation.kernel.logic import assign_standby
from rambayes.simulation.kernel.queues import next_failure, start_life
from rambayes.simulation.kernel.repairs import assign_crew, fail, finish_repair
from rambayes.simulation.kernel.shelters import skip_hidden_failures
from rambayes.simulation.kernel.ziggurat import GOLDEN, mix


@entry
def replicate(
    model: Model, state: State, totals: Totals, seed: Any, first: int, stop: Array
) -> bool:
    """Fill each row of `totals` with a replication. False if stopped, or if one never ends."""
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
        _reset(sim)
        _start_units(sim, mix(seed + np.uint64(first + row) * GOLDEN))
        if not _run_to_horizon(sim, stop):
            return False
        _add_up(sim)
    return True


@inlined
def _reset(sim: Sim) -> None:
    model, state, run = sim.model, sim.state, sim.run
    run.now = run.clock = run.segment_end = run.operation = run.traced = run.bin = 0
    run.broken = run.was_broken = run.charged_until = run.events = 0
    run.phase = run.culprit = run.oldest = run.newest = NONE
    run.free_crews, run.bin_end = sim.settings.crews, sim.settings.horizon // len(sim.timeline)
    state.repairs[0], state.repairs[1] = state.waiting[0], state.waiting[1] = 0, NEVER
    for i in range(len(state.queues)):
        state.queues[i] = NEVER
    for i in range(len(model.levels)):
        state.next_due[i] = model.levels[i].every
    for d in range(len(model.duties)):
        state.duties[d].running, state.duties[d].offset, state.duties[d].front = 0, 0, NEVER
    for n in range(len(model.nodes)):
        state.nodes[n].slack, state.nodes[n].resting = model.nodes[n].full_slack, 0


@inlined
def _start_units(sim: Sim, replication: Any) -> None:
    model = sim.model
    for u in range(np.uint64(len(model.units))):
        sim.state.units[u].resting, sim.state.units[u].stocked_in = 0, NONE
        start_life(sim, u, first_life(sim, u, replication))
    for n in range(np.uint64(len(model.units)), np.uint64(len(model.nodes))):
        node = model.nodes[n]
        if node.standby:
            assign_standby(sim, n)
        elif node.shelters and not len(sim.state.trace):
            skip_hidden_failures(sim, n)


@inlined
def _run_to_horizon(sim: Sim, stop: Array) -> bool:
    run, settings = sim.run, sim.settings
    while run.events < settings.most_events and not stop[0]:
        run.events += 1
        repair, failure = sim.state.repairs[1], next_failure(sim)
        waiting = sim.state.waiting[1] if run.free_crews else NEVER
        repair_at, failure_at = repair >> UNIT_BITS, _calendar_time(sim, failure >> UNIT_BITS)
        crew_at = max(waiting >> UNIT_BITS, run.now)
        time = min(repair_at, failure_at, crew_at, run.segment_end, run.bin_end)
        run.clock += 0 if settings.stops and run.broken else time - run.now
        run.now = time
        if time == run.bin_end:
            _close_bin(sim)
            if time == settings.horizon:
                return True
        elif time == repair_at:
            finish_repair(sim, np.uint64(repair & UNIT_MASK))
        elif time == failure_at:
            fail(sim, np.uint64(failure & UNIT_MASK))
        elif time == crew_at:
            assign_crew(sim, np.uint64(waiting & UNIT_MASK))
        else:
            next_segment(sim)
    return False


@inlined
def _calendar_time(sim: Sim, clock: int) -> int:
    """When the clock by which units age will show a time, if nothing changes before."""
    run = sim.run
    wait = clock - run.clock
    return NEVER if sim.settings.stops and run.broken and wait > 0 else run.now + wait


@inlined
def _close_bin(sim: Sim) -> None:
    run = sim.run
    charge_down_time(sim)
    sim.timeline[run.bin] = sim.totals.down
    run.bin += 1
    run.bin_end = sim.settings.horizon * (run.bin + 1) // len(sim.timeline)


@inlined
def _add_up(sim: Sim) -> None:
    close_mission(sim)
    failures, cost = 0, 0.0
    for u in range(len(sim.model.units)):
        failures += sim.unit_totals[u].failures
        cost += sim.unit_totals[u].failures * sim.model.units[u].repair_cost
    sim.totals.failures, sim.totals.repair_cost = failures, cost
