"""The event loop."""

from typing import Any

import numpy as np

from rambayes.simulation.kernel.arrays import (
    FINISHED,
    MESSAGES_A_TURN,
    NEVER,
    NONE,
    OUT_OF_ROOM,
    STOPPED,
    UNIT_BITS,
    UNIT_MASK,
    Array,
    Model,
    Shared,
    Sim,
    State,
    Totals,
)
from rambayes.simulation.kernel.blame import ring_end
from rambayes.simulation.kernel.calendar import next_segment
from rambayes.simulation.kernel.checkpoints import pass_checkpoint
from rambayes.simulation.kernel.compiler import entry, inlined, pasted
from rambayes.simulation.kernel.lives import first_life
from rambayes.simulation.kernel.logic import assign_standby
from rambayes.simulation.kernel.masking import skip_masked_failures
from rambayes.simulation.kernel.messages import report_change
from rambayes.simulation.kernel.ports import next_due
from rambayes.simulation.kernel.prefetch import fetch_state
from rambayes.simulation.kernel.queues import ONE, clear, empty, fill_tree, key_of, next_failure
from rambayes.simulation.kernel.repairs import (
    assign_crew,
    attend,
    close_waits,
    deliver,
    fail,
    finish_repair,
    read_news,
    strike,
)
from rambayes.simulation.kernel.shore import DEPOT_IS_FULL, await_shore, next_turn, open_shore
from rambayes.simulation.kernel.stocks import fill_stock
from rambayes.simulation.kernel.ziggurat import GOLDEN, mix


@entry
def replicate(
    model: Model, states: State, shared: Shared, totals: Totals, seed: Any, first: int, stop: Array
) -> int:
    """Fill each row of `totals` with a replication. One that never ends is STOPPED too."""
    for row in range(len(totals.system)):
        replication = mix(seed + np.uint64(first + row) * GOLDEN)
        open_shore(model, shared)
        for ship in range(len(model.ships)):
            sim = _view(model, states, shared, totals, row, ship)
            _reset_ship(sim, ship)
            _start_units(sim, replication ^ model.ships[ship].luck)
            await_shore(shared.turns, sim.run, sim.state.messages)
        while True:
            ship = next_turn(model, states, shared, totals, row)
            if ship == NONE:
                break
            if ship == DEPOT_IS_FULL:
                return OUT_OF_ROOM
            sim = _view(model, states, shared, totals, row, ship)
            fetch_state(sim.state, len(model.ships))
            if not _take_turn(sim, stop):
                return STOPPED
            await_shore(shared.turns, sim.run, sim.state.messages)
        _add_up(model, shared.costs, totals, row)
    return FINISHED


@pasted
def _view(model: Model, states: State, shared: Shared, totals: Totals, row: int, ship: int) -> Sim:
    settings = model.settings[0]
    state = State(
        states.run[ship],
        states.units[ship],
        states.waits[ship],
        states.failed[ship],
        states.nodes[ship],
        states.usages[ship],
        states.queues[ship],
        states.repairs[ship],
        states.waiting[ship],
        states.agenda[ship],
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
        shared.costs,
        shared.stack,
        shared.visited,
        shared.keys,
        shared.trace[:room],
    )


@inlined
def _reset_ship(sim: Sim, ship: int) -> None:
    model, state, run = sim.model, sim.state, sim.run
    run.now = run.clock = run.segment_end = run.operation = run.last_port = run.events = 0
    run.broken = run.was_broken = run.unready = run.charged_until = run.traced = 0
    run.sent = run.read = run.reported_down = run.turns = 0
    run.resume_at = run.heard_until = run.in_doubt = run.has_news = 0
    run.down = run.down_before_year = run.bin = run.year = 0
    run.phase = run.last_mission = run.culprit = NONE
    run.next_due = next_due(model.levels, model.first_due[ship], 0)
    state.failed[ring_end(sim)].older = state.failed[ring_end(sim)].newer = ring_end(sim)
    run.ship, run.free_crews = ship, sim.settings.crews
    run.bin_end, run.year_end = sim.settings.horizon // len(sim.timeline), sim.settings.year
    run.checkpoint = min(run.bin_end, run.year_end)
    clear(state.repairs)
    clear(state.waiting)
    empty(state.queues)
    empty(state.agenda)
    for p in range(len(model.parts)):
        fill_stock(state.stocks[p])
    for d in range(len(model.usages)):
        state.usages[d].running = state.usages[d].offset = 0
    for n in range(len(model.nodes)):
        state.nodes[n].slack, state.nodes[n].resting = model.nodes[n].full_slack, 0
    for f in range(len(model.ready_needs)):
        state.nodes[sim.settings.first_function + f].wanted = model.ready_needs[f]


@inlined
def _start_units(sim: Sim, luck: Any) -> None:
    model = sim.model
    for u in range(np.uint64(len(model.units))):
        unit, state = model.units[u], sim.state.units[u]
        state.resting, state.due = 0, first_life(sim, u, luck)
        sim.state.queues[unit.tree + unit.leaf] = key_of(state.due, u)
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
    if run.has_news:
        read_news(sim)
    while run.events < settings.most_events and not stop[0]:
        run.events += 1
        repair, failure = sim.state.repairs[1], next_failure(sim)
        waiting = sim.state.waiting[1] if run.free_crews else NEVER
        repair_at, failure_at = repair >> UNIT_BITS, _calendar_time(sim, failure >> UNIT_BITS)
        crew_at = max(waiting >> UNIT_BITS, run.now)
        planned_at = min(sim.state.agenda[ONE] >> UNIT_BITS, run.checkpoint)
        time = min(repair_at, failure_at, min(crew_at, run.segment_end, planned_at))
        if run.in_doubt and (run.sent or time > run.heard_until):
            run.resume_at = time
            return True
        run.clock += 0 if settings.stops and run.broken else time - run.now
        run.now = time
        if time == planned_at:
            if time < run.checkpoint:
                _follow_agenda(sim)
            else:
                pass_checkpoint(sim)
                if time == settings.horizon:
                    close_waits(sim)
                    run.resume_at = NEVER
                    return True
        elif time == repair_at:
            finish_repair(sim, np.uint64(repair & UNIT_MASK))
        elif time == failure_at:
            u = np.uint64(failure & UNIT_MASK)
            if failure & UNIT_MASK >= settings.units:
                strike(sim, u)
            else:
                fail(sim, u)
        elif time == crew_at:
            assign_crew(sim, np.uint64(waiting & UNIT_MASK))
        else:
            next_segment(sim)
        if settings.reports:
            report_change(sim)
        if run.sent >= MESSAGES_A_TURN:
            run.resume_at = run.now
            return True
    return False


@inlined
def _follow_agenda(sim: Sim) -> None:
    subject, parts = sim.state.agenda[ONE] & UNIT_MASK, len(sim.model.parts)
    if subject < parts:
        deliver(sim, subject)
    else:
        attend(sim, np.uint64(subject - parts))


@inlined
def _calendar_time(sim: Sim, clock: int) -> int:
    """When the clock by which units age will show a time, if nothing changes before."""
    run = sim.run
    wait = clock - run.clock
    return NEVER if sim.settings.stops and run.broken and wait > 0 else run.now + wait


@inlined
def _add_up(model: Model, costs: Array, totals: Totals, replication: int) -> None:
    """Count the failures, and move the years' costs into the totals."""
    system = totals.system[replication]
    for row in range(len(model.rows)):
        system.failures += totals.units[replication, row].failures
    for year in range(len(costs)):
        spent, discount = costs[year], model.discounts[year]
        system.repair_cost += discount * spent.repair
        system.maintenance_cost += discount * spent.maintenance
        system.purchase_cost += discount * spent.purchase
        totals.costs[year].repair += spent.repair
        totals.costs[year].maintenance += spent.maintenance
        totals.costs[year].purchase += spent.purchase
        totals.costs[year].items += spent.items
        spent.items, spent.repair, spent.maintenance, spent.purchase = 0, 0.0, 0.0, 0.0
