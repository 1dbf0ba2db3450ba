"""A unit's way from failure to repair: the spare, the delay, the crew and the work."""

from typing import Any

import numpy as np

from rambayes.simulation.kernel.arrays import (
    FAILURE,
    NEVER,
    NONE,
    REPAIR_STARTS,
    REPAIRED,
    STOCK_OUT,
    Sim,
)
from rambayes.simulation.kernel.blame import go_down, list_failed, review_blame, unlist_failed
from rambayes.simulation.kernel.compiler import inlined
from rambayes.simulation.kernel.lives import next_life, wear_out
from rambayes.simulation.kernel.logic import spread, trace
from rambayes.simulation.kernel.queues import key_of, pop, push, queue_failure, start_life
from rambayes.simulation.kernel.shelters import skip_hidden_failures


@inlined
def fail(sim: Sim, u: Any) -> None:
    """Fail a unit, and plan its repair as far as that is known."""
    state, run = sim.state.units[u], sim.run
    trace(sim, run.now, FAILURE, u)
    queue_failure(sim, u, NEVER)
    list_failed(sim, u)
    spread(sim, u, -1)
    if run.broken and not run.was_broken:
        go_down(sim, np.int64(u))  # type: ignore[arg-type]
    state.spare_at = run.now
    if wear_out(sim, u) and sim.model.units[u].spares != NONE:
        _take_spare(sim, u)
    state.ready_at = state.spare_at + state.delay
    if sim.settings.crews == NONE:
        _start_repair(sim, u, state.ready_at)
    else:
        state.start_at = NEVER
        push(sim.state.waiting, key_of(state.ready_at, u))


@inlined
def _take_spare(sim: Sim, u: Any) -> None:
    """Take a spare from the stock on board or, with none left, from shore after the operation."""
    state, totals = sim.state.units[u], sim.unit_totals[u]
    if state.stocked_in != sim.run.operation:
        state.stock, state.stocked_in = sim.model.units[u].spares, sim.run.operation
    if state.stock:
        state.stock -= 1
    else:
        trace(sim, sim.run.now, STOCK_OUT, u)
        state.spare_at = sim.run.operation_end
        totals.stock_outs += 1
        totals.waited += state.spare_at - sim.run.now


@inlined
def assign_crew(sim: Sim, u: Any) -> None:
    """Start on the unit whose delay ended first."""
    pop(sim.state.waiting)
    sim.run.free_crews -= 1
    sim.unit_totals[u].waited += sim.run.now - sim.state.units[u].ready_at
    _start_repair(sim, u, sim.run.now)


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
    start_life(sim, u, next_life(sim, u))
    spread(sim, u, 1)
    if sim.run.was_broken and sim.run.phase != NONE:
        review_blame(sim)
    if sim.model.units[u].shelter != NONE and not len(sim.state.trace):
        skip_hidden_failures(sim, np.uint64(sim.model.units[u].shelter))
