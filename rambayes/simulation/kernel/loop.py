"""The event loop."""

from typing import Any

import numpy as np

from rambayes.simulation.kernel.arrays import (
    MESSAGES_A_TURN,
    NEVER,
    NONE,
    UNIT_BITS,
    UNIT_MASK,
    Array,
    Model,
    Shared,
    Sim,
    State,
    Totals,
)
from rambayes.simulation.kernel.calendar import next_segment
from rambayes.simulation.kernel.checkpoints import pass_checkpoint
from rambayes.simulation.kernel.compiler import entry, inlined, pasted
from rambayes.simulation.kernel.lives import first_life
from rambayes.simulation.kernel.logic import assign_standby
from rambayes.simulation.kernel.masking import skip_masked_failures
from rambayes.simulation.kernel.messages import report_change
from rambayes.simulation.kernel.prefetch import fetch_state
from rambayes.simulation.kernel.queues import clear, fill_tree, key_of, next_failure
from rambayes.simulation.kernel.repairs import assign_crew, fail, finish_repair, strike
from rambayes.simulation.kernel.shore import await_shore, next_turn, open_shore
from rambayes.simulation.kernel.supply import order_spare
from rambayes.simulation.kernel.ziggurat import GOLDEN, mix


@entry
def replicate(
    model: Model, states: State, shared: Shared, totals: Totals, seed: Any, first: int, stop: Array
) -> bool:
    """Fill each row of `totals` with a replication. False if stopped, or if one never ends."""
    horizon = model.settings[0].horizon
    for row in range(len(totals.system)):
        replication = mix(seed + np.uint64(first + row) * GOLDEN)
        open_shore(model, shared)
        for ship in range(len(model.ships)):
            sim = _view(model, states, shared, totals, row, ship)
            _reset_ship(sim, ship)
            _start_units(sim, replication ^ model.ships[ship].luck)
            await_shore(shared.turns, sim.run, sim.state.messages, horizon)
        while True:
            ship = next_turn(model, states, shared, totals.parts[row], totals.ships_up[row])
            if ship == NONE:
                break
            sim = _view(model, states, shared, totals, row, ship)
            fetch_state(sim.state, len(model.ships))
            if not _take_turn(sim, stop):
                return False
            await_shore(shared.turns, sim.run, sim.state.messages, horizon)
        _add_up(model, totals.system[row], totals.units[row])
    return True


@pasted
def _view(model: Model, states: State, shared: Shared, totals: Totals, row: int, ship: int) -> Sim:
    settings = model.settings[0]
    state = State(
        states.run[ship],
        states.units[ship],
        states.nodes[ship],
        states.usages[ship],
        states.queues[ship],
        states.repairs[ship],
        states.waiting[ship],
        states.stocks[ship],
        states.slots[ship],
        states.messages[ship],
    )
    room = len(shared.trace) if ship == settings.traced_ship else 0
    return Sim(
        model,
        state,
        settings,
        state.run,
        totals.system[row],
        totals.phases[row],
        totals.units[row],
        totals.parts[row],
        totals.timeline[row],
        totals.spread,
        shared.stack,
        shared.visited,
        shared.keys,
        shared.trace[:room],
    )


@inlined
def _reset_ship(sim: Sim, ship: int) -> None:
    model, state, run = sim.model, sim.state, sim.run
    run.now = run.clock = run.segment_end = run.operation = run.last_port = run.events = 0
    run.broken = run.was_broken = run.charged_until = run.traced = 0
    run.sent = run.read = run.reported_down = run.awaits_answer = run.turns = 0
    run.down = run.down_before_year = run.bin = 0
    run.phase = run.culprit = run.oldest = run.newest = NONE
    run.ship, run.free_crews = ship, sim.settings.crews
    run.bin_end, run.year_end = sim.settings.horizon // len(sim.timeline), sim.settings.year
    run.checkpoint = min(run.bin_end, run.year_end)
    clear(state.repairs)
    clear(state.waiting)
    for i in range(len(state.queues)):
        state.queues[i] = NEVER
    for p in range(len(model.parts)):
        state.stocks[p].taken = state.stocks[p].operation = 0
    for d in range(len(model.usages)):
        state.usages[d].running = state.usages[d].offset = 0
    for n in range(len(model.nodes)):
        state.nodes[n].slack, state.nodes[n].resting = model.nodes[n].full_slack, 0


@inlined
def _start_units(sim: Sim, luck: Any) -> None:
    model = sim.model
    for u in range(np.uint64(len(model.units))):
        unit, state = model.units[u], sim.state.units[u]
        state.resting, state.due = 0, first_life(sim, u, luck)
        sim.state.queues[model.usages[unit.usage].tree + unit.leaf] = key_of(state.due, u)
    for d in range(len(model.usages)):
        fill_tree(sim.state.queues, model.usages[d])
    for n in range(np.uint64(sim.settings.units), np.uint64(len(model.nodes))):
        node = model.nodes[n]
        if node.standby:
            assign_standby(sim, n)
        elif node.masks and not len(sim.trace):
            skip_masked_failures(sim, n)


@inlined
def _take_turn(sim: Sim, stop: Array) -> bool:
    """Run a ship to the horizon, or until it must wait for the shore. False if it was stopped."""
    run, settings = sim.run, sim.settings
    while run.events < settings.most_events and not stop[0]:
        run.events += 1
        repair, failure = sim.state.repairs[1], next_failure(sim)
        waiting = sim.state.waiting[1] if run.free_crews else NEVER
        repair_at, failure_at = repair >> UNIT_BITS, _calendar_time(sim, failure >> UNIT_BITS)
        crew_at = max(waiting >> UNIT_BITS, run.now)
        time = min(repair_at, failure_at, crew_at, run.segment_end, run.checkpoint)
        run.clock += 0 if settings.stops and run.broken else time - run.now
        run.now = time
        if time == run.checkpoint:
            pass_checkpoint(sim)
            if time == settings.horizon:
                return True
        elif time == repair_at:
            finish_repair(sim, np.uint64(repair & UNIT_MASK))
        elif time == failure_at:
            u = np.uint64(failure & UNIT_MASK)
            if failure & UNIT_MASK >= settings.units:
                strike(sim, u)
            elif sim.model.units[u].orders and not order_spare(sim, u):
                return True
            else:
                fail(sim, u)
        elif time == crew_at:
            assign_crew(sim, np.uint64(waiting & UNIT_MASK))
        else:
            next_segment(sim)
        if settings.ships > 1:
            report_change(sim)
        if run.sent >= MESSAGES_A_TURN:
            return True
    return False


@inlined
def _calendar_time(sim: Sim, clock: int) -> int:
    """When the clock by which units age will show a time, if nothing changes before."""
    run = sim.run
    wait = clock - run.clock
    return NEVER if sim.settings.stops and run.broken and wait > 0 else run.now + wait


@inlined
def _add_up(model: Model, totals: Any, unit_totals: Array) -> None:
    failures, cost = 0, 0.0
    for row in range(len(model.rows)):
        failures += unit_totals[row].failures
        cost += unit_totals[row].failures * model.rows[row].repair_cost
    totals.failures, totals.repair_cost = failures, cost
