"""A unit's way from failure to repair: the spare, the delay, the crew and the work."""

from typing import Any

import numpy as np

from rambayes.simulation.kernel import variates
from rambayes.simulation.kernel.arrays import (
    FAILURE,
    NEVER,
    NONE,
    REPAIR_STARTS,
    REPAIRED,
    STOCK_OUT,
    UNIT_MASK,
    Sim,
)
from rambayes.simulation.kernel.compiler import inlined
from rambayes.simulation.kernel.logic import (
    go_down,
    list_failed,
    review_blame,
    spread,
    trace,
    unlist_failed,
)
from rambayes.simulation.kernel.queues import (
    ONE,
    key_of,
    place,
    queue_failure,
    start_life,
    whole_ticks,
)


@inlined
def fail(sim: Sim, u: Any) -> None:
    """Fail a unit, and plan its repair as far as that is known."""
    unit, state, run = sim.model.units[u], sim.state.units[u], sim.run
    trace(sim, run.now, FAILURE, u)
    sim.totals.failures += 1
    sim.totals.repair_cost += unit.repair_cost
    sim.unit_totals[u].failures += 1
    queue_failure(sim, u, NEVER)
    list_failed(sim, u)
    spread(sim, u, -1)
    if run.broken and not run.was_broken:
        go_down(sim, np.int64(u))  # type: ignore[arg-type]
    state.age = (state.age + state.span) * unit.age_kept
    state.spare_at = run.now
    if unit.discard_share and variates.uniform(state.stream, variates.DISCARD) < unit.discard_share:
        _replace(sim, u)
    state.ready_at = state.spare_at + _delay(sim, state.stream)
    if sim.settings.crews == NONE:
        _start_repair(sim, u, state.ready_at)
    else:
        state.start_at = NEVER
        _queue(sim, sim.settings.down_base, u, key_of(state.ready_at, u))


@inlined
def _queue(sim: Sim, base: Any, u: Any, key: int) -> None:
    place(sim.state.queues, base, sim.settings.first_leaf + u, key)


@inlined
def _replace(sim: Sim, u: Any) -> None:
    """Take a spare from the stock on board or, with none left, from shore after the operation."""
    unit, state, totals = sim.model.units[u], sim.state.units[u], sim.unit_totals[u]
    state.age = 0.0
    totals.spares_used += 1
    if unit.spares == NONE:
        return
    if state.stocked_in != sim.run.operation:
        state.stock, state.stocked_in = unit.spares, sim.run.operation
    if state.stock:
        state.stock -= 1
    else:
        trace(sim, sim.run.now, STOCK_OUT, u)
        state.spare_at = sim.run.operation_end
        totals.stock_outs += 1
        totals.waited += state.spare_at - sim.run.now


@inlined
def _delay(sim: Sim, stream: Any) -> int:
    delays, low, high = sim.model.delays, 0, len(sim.model.delays) - 1
    chance = variates.uniform(stream, variates.DELAY_PATH) if high else 0.0
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if chance < delays[middle].cumulative else (middle + 1, high)
    return delays[low].ticks


@inlined
def _start_repair(sim: Sim, u: Any, time: int) -> None:
    state = sim.state.units[u]
    trace(sim, time, REPAIR_STARTS, u)
    state.start_at = time
    length = whole_ticks(sim, variates.repair_time(sim.model.units[u], state.stream))
    _queue(sim, sim.settings.down_base, u, key_of(time + length, u))


@inlined
def finish_step(sim: Sim, u: Any) -> None:
    """End a failed unit's delay, so that it waits for a crew, or else end its repair."""
    state = sim.state.units[u]
    _queue(sim, sim.settings.down_base, u, NEVER)
    if state.start_at == NEVER:
        _queue(sim, sim.settings.waiting_base, u, key_of(sim.run.now, u))
        return
    trace(sim, sim.run.now, REPAIRED, u)
    sim.run.free_crews += 1
    state.stream += variates.PURPOSES * variates.GOLDEN
    unlist_failed(sim, u)
    start_life(sim, u, variates.exponential(state.stream, variates.LIFE))
    spread(sim, u, 1)
    if sim.run.was_broken and sim.run.phase != NONE:
        review_blame(sim)


@inlined
def crew_can_start(sim: Sim) -> bool:
    """Whether a unit is waiting and a crew is free."""
    return sim.state.queues[sim.settings.waiting_base + ONE] != NEVER and sim.run.free_crews > 0


@inlined
def assign_crew(sim: Sim) -> None:
    """Start on the unit that has been ready longest."""
    u = np.uint64(sim.state.queues[sim.settings.waiting_base + ONE] & UNIT_MASK)
    _queue(sim, sim.settings.waiting_base, u, NEVER)
    sim.run.free_crews -= 1
    sim.unit_totals[u].waited += sim.run.now - sim.state.units[u].ready_at
    _start_repair(sim, u, sim.run.now)
