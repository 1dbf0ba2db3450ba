"""A unit's way from failure to repair: being seen, the spare, the port, the delay and the crew."""

from typing import Any

import numpy as np

from rambayes.simulation.kernel.arrays import (
    FAILURE,
    FOUND,
    NEVER,
    NONE,
    REPAIR_STARTS,
    REPAIRED,
    SHOCK,
    STOCK_OUT,
    Sim,
)
from rambayes.simulation.kernel.blame import (
    charge_down_time,
    go_down,
    list_failed,
    review_blame,
    ring_end,
    unlist_failed,
)
from rambayes.simulation.kernel.compiler import inlined
from rambayes.simulation.kernel.lives import needs_spare, next_life, next_shock, wear_out
from rambayes.simulation.kernel.logic import spread, trace
from rambayes.simulation.kernel.masking import skip_masked_failures
from rambayes.simulation.kernel.ports import next_port
from rambayes.simulation.kernel.queues import (
    attend_at,
    key_of,
    pop,
    push,
    queue_failure,
    queue_new_failure,
    start_life,
    usage_clock,
)
from rambayes.simulation.kernel.stocks import (
    join_queue,
    leave_queue,
    replace_item,
    review_stock,
    take_item,
    take_until_port,
)


@inlined
def fail(sim: Sim, u: Any) -> None:
    """Fail a unit, and plan its repair as far as that is known."""
    unit, state, run = sim.model.units[u], sim.state.units[u], sim.run
    trace(sim, run.now, FAILURE, u)
    queue_failure(sim, u, NEVER)
    list_failed(sim, u)
    spread(sim, u, -1)
    if run.broken and not run.was_broken:
        go_down(sim, np.int64(u))  # type: ignore[arg-type]
    discarded = wear_out(sim, u, run.year)
    if unit.hidden or (unit.dormant and state.resting):
        state.seen_at = NEVER
        _await_spare(state)
        every = sim.model.rows[unit.row].test_every
        attend_at(sim, u, -(-run.now // every) * every if every else NEVER)
    else:
        _see(sim, u, discarded)


@inlined
def attend(sim: Sim, u: Any) -> None:
    """Find an unseen failure, or count that one which asked for a spare has not had it at once."""
    unit, state = sim.model.units[u], sim.state.units[u]
    attend_at(sim, u, NEVER)
    if state.seen_at == NEVER:
        trace(sim, sim.run.now, FOUND, u)
        _see(sim, u, needs_spare(unit, state))
    else:
        _count_stock_out(sim, u)


@inlined
def _see(sim: Sim, u: Any, discarded: bool) -> None:
    """Take any spare that a failure needs, or start to wait for it."""
    unit, state = sim.model.units[u], sim.state.units[u]
    state.seen_at = spare_at = sim.run.now
    if discarded:
        sim.unit_totals[unit.row].spares_used += 1
        if unit.orders:
            replace_item(sim, u)
            if sim.state.stocks[unit.part].waiting or not take_item(sim, unit.part):
                _await_spare(state)
                join_queue(sim, u)
                if sim.state.stocks[unit.part].in_doubt:
                    attend_at(sim, u, sim.run.now)  # the depot may yet have one for this instant
                else:
                    _count_stock_out(sim, u)
                return
        elif unit.part != NONE and not take_until_port(sim, unit.part):
            _count_stock_out(sim, u)
            spare_at = sim.run.operation_end
    _plan_repair(sim, u, spare_at)


@inlined
def _await_spare(state: Any) -> None:
    state.spare_at = state.delay_at = state.ready_at = state.start_at = NEVER


@inlined
def _count_stock_out(sim: Sim, u: Any) -> None:
    unit = sim.model.units[u]
    trace(sim, sim.run.now, STOCK_OUT, u)
    sim.unit_totals[unit.row].stock_outs += 1
    sim.part_totals[unit.part].stock_outs += 1


@inlined
def deliver(sim: Sim, p: int) -> None:
    """Give the items of a part that are now on board to the places that have waited longest."""
    charge_down_time(sim)
    while sim.state.stocks[p].waiting and take_item(sim, p):
        u = leave_queue(sim, p)
        attend_at(sim, u, NEVER)
        _plan_repair(sim, u, sim.run.now)
    review_stock(sim, p)


@inlined
def read_news(sim: Sim) -> None:
    """Look again at the stocks that were in doubt, now that the depot has answered."""
    sim.run.has_news, u = 0, sim.state.failed[ring_end(sim)].older
    while u != ring_end(sim) and sim.run.in_doubt:
        p = sim.model.units[u].part
        if p != NONE and sim.state.stocks[p].in_doubt:
            deliver(sim, p)
        u = sim.state.failed[u].older


@inlined
def close_waits(sim: Sim) -> None:
    """At the horizon, count the waits of the places that have no spare yet."""
    for p in range(len(sim.model.parts)):
        while sim.state.stocks[p].waiting:
            u = leave_queue(sim, p)
            _count_waits(sim, u, sim.settings.horizon + 1, sim.settings.horizon + 1)


@inlined
def _count_waits(sim: Sim, u: Any, spare_at: int, delay_at: int) -> None:
    unit, seen_at = sim.model.units[u], sim.state.units[u].seen_at
    sim.unit_totals[unit.row].waited += delay_at - seen_at
    if spare_at > seen_at:
        sim.part_totals[unit.part].waited += min(spare_at, sim.settings.horizon) - seen_at


@inlined
def _plan_repair(sim: Sim, u: Any, spare_at: int) -> None:
    """All else follows from when a unit has its spare, but for any wait for a crew."""
    state = sim.state.units[u]
    state.spare_at = spare_at
    state.delay_at = next_port(sim, spare_at) if sim.model.units[u].needs_port else spare_at
    if state.delay_at > state.seen_at:
        _count_waits(sim, u, spare_at, state.delay_at)
    state.ready_at = state.delay_at + state.delay
    if sim.settings.crews == NONE:
        _start_repair(sim, u, state.ready_at)
    else:
        state.start_at = NEVER
        push(sim.state.waiting, key_of(state.ready_at, u))


@inlined
def strike(sim: Sim, shock: Any) -> None:
    """A common-cause shock makes every working copy of its row due to fail at this instant.

    That includes copies on standby, unless none is running: then the row is not in use.
    """
    row, units = sim.model.rows[sim.model.units[shock].row], sim.state.units
    queue_failure(sim, shock, start_life(sim, shock, next_shock(sim, shock)))
    in_use = False
    for u in range(row.first_unit, row.end_unit):
        in_use |= sim.state.nodes[u].slack >= 0 and not units[u].resting
    if not in_use:
        return
    trace(sim, sim.run.now, SHOCK, row.first_unit)
    clock = usage_clock(sim, shock)
    for u in range(row.first_unit, row.end_unit):
        if sim.state.nodes[u].slack >= 0:
            units[u].due = 0 if units[u].resting else clock
            queue_failure(sim, u, key_of(clock, u))


@inlined
def assign_crew(sim: Sim, u: Any) -> None:
    """Start on the unit whose delay ended first."""
    state, run = sim.state.units[u], sim.run
    pop(sim.state.waiting)
    run.free_crews -= 1
    totals = sim.unit_totals[sim.model.units[u].row]
    waited = run.now - state.ready_at
    totals.waited += waited
    totals.crew_waited += waited
    sim.totals.repairs += 1
    sim.totals.crew_worked += min(state.repair, sim.settings.horizon - run.now)
    _start_repair(sim, u, run.now)


@inlined
def _start_repair(sim: Sim, u: Any, time: int) -> None:
    trace(sim, time, REPAIR_STARTS, u)
    state = sim.state.units[u]
    state.start_at = time
    push(sim.state.repairs, key_of(time + state.repair, u))


@inlined
def finish_repair(sim: Sim, u: Any) -> None:
    """Put the unit whose repair ends first back to work, and free its crew."""
    trace(sim, sim.run.now, REPAIRED, u)
    pop(sim.state.repairs)
    sim.run.free_crews += 1
    unlist_failed(sim, u)
    queue_new_failure(sim, u, start_life(sim, u, next_life(sim, u)))
    spread(sim, u, 1)
    if sim.run.was_broken and sim.run.phase != NONE:
        review_blame(sim)
    if sim.model.units[u].masked_by != NONE and not len(sim.trace):
        skip_masked_failures(sim, np.uint64(sim.model.units[u].masked_by))
