"""A unit's way from failure to repair: the spare, the port, the delay, the crew and the work."""

from typing import Any

import numpy as np

from rambayes.simulation.kernel.arrays import (
    FAILURE,
    NEVER,
    NONE,
    REPAIR_STARTS,
    REPAIRED,
    SHOCK,
    Sim,
)
from rambayes.simulation.kernel.blame import go_down, list_failed, review_blame, unlist_failed
from rambayes.simulation.kernel.compiler import inlined
from rambayes.simulation.kernel.lives import next_life, next_shock, wear_out
from rambayes.simulation.kernel.logic import spread, trace
from rambayes.simulation.kernel.masking import skip_masked_failures
from rambayes.simulation.kernel.ports import next_port
from rambayes.simulation.kernel.queues import (
    key_of,
    pop,
    push,
    queue_failure,
    start_life,
    usage_clock,
)
from rambayes.simulation.kernel.supply import take_spare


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
    state.spare_at = run.now
    if wear_out(sim, u) and unit.part != NONE:
        take_spare(sim, u)
    state.delay_at = next_port(sim, state.spare_at) if unit.needs_port else state.spare_at
    sim.unit_totals[unit.row].waited += state.delay_at - run.now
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
    start_life(sim, shock, next_shock(sim, shock))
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
    totals.waited += run.now - state.ready_at
    totals.crew_waited += run.now - state.ready_at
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
    start_life(sim, u, next_life(sim, u))
    spread(sim, u, 1)
    if sim.run.was_broken and sim.run.phase != NONE:
        review_blame(sim)
    if sim.model.units[u].masked_by != NONE and not len(sim.trace):
        skip_masked_failures(sim, np.uint64(sim.model.units[u].masked_by))
