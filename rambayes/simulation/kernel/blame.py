"""Which unit is to blame for the system's down time, and what that unit is waiting for."""

from typing import Any

import numpy as np

from rambayes.simulation.kernel.arrays import DOWN, NONE, UP, Sim
from rambayes.simulation.kernel.compiler import inlined
from rambayes.simulation.kernel.logic import trace
from rambayes.simulation.kernel.stocks import shipped_at


@inlined
def charge_down_time(sim: Sim) -> None:
    """Book any down time since the last call. Call it before the culprit or the phase changes."""
    run, totals = sim.run, sim.totals
    start, end = run.charged_until, run.now
    run.charged_until = end
    if run.phase == NONE:
        totals.scheduled += end - start
        run.down += end - start
    elif run.culprit != NONE:
        u = np.uint64(run.culprit)
        unit, culprit = sim.model.units[u], sim.state.units[u]
        seen_at = min(max(culprit.seen_at, start), end)
        spare_at = min(max(culprit.spare_at, start), end)
        delay_at = min(max(culprit.delay_at, start), end)
        ready_at = min(max(culprit.ready_at, start), end)
        start_at = min(max(culprit.start_at, start), end)
        totals.unseen += seen_at - start
        totals.spares += spare_at - seen_at
        totals.port += delay_at - spare_at
        totals.delay += ready_at - delay_at
        totals.crew += start_at - ready_at
        totals.repair += end - start_at
        run.down += end - start
        sim.unit_totals[unit.row].blamed += end - start
        sim.phase_totals[np.uint64(run.phase)].down += end - start
        if spare_at > seen_at:
            part = sim.part_totals[unit.part]
            part.lost += spare_at - seen_at
            if unit.orders:
                part.depot_lost += min(max(shipped_at(sim, u), seen_at), spare_at) - seen_at
        if not totals.overrun and end > max(start, run.down_since + _grace(sim)):
            totals.overrun, totals.overrun_row, totals.overrun_phase = 1, unit.row, run.phase


@inlined
def _grace(sim: Sim) -> int:
    return sim.model.phases[np.uint64(sim.run.phase)].grace


@inlined
def keeps_system_down(sim: Sim, u: int) -> bool:
    """Whether a chain of failed nodes leads from a unit to a needed function."""
    nodes, stack = sim.state.nodes, sim.stack
    if u == NONE or nodes[u].slack >= 0:
        return False
    visited = sim.visited
    visited[-1] += 1
    stack[0], height = np.uint64(u), 1
    while height:
        height -= 1
        node = sim.model.nodes[stack[height]]
        for link in range(node.first_parent, node.end_parent):
            p = sim.model.links[link]
            if nodes[p].slack < 0 and visited[p] != visited[-1]:
                if nodes[p].needed:
                    return True
                visited[p] = visited[-1]
                stack[height] = p
                height += 1
    return False


@inlined
def go_down(sim: Sim, culprit: int) -> None:
    """Count a system failure."""
    sim.run.culprit, sim.run.clean, sim.run.was_broken = culprit, 0, 1
    sim.run.charged_until = sim.run.down_since = sim.run.now
    sim.totals.system_failures += 1
    trace(sim, sim.run.now, DOWN, culprit)


@inlined
def review_blame(sim: Sim) -> None:
    """Blame the culprit while it keeps the system down; then the longest failed that does."""
    run = sim.run
    charge_down_time(sim)
    if run.broken == 0:
        if run.was_broken:
            trace(sim, run.now, UP, NONE)
        run.culprit, run.was_broken = NONE, 0
        return
    u: Any = run.culprit
    if not keeps_system_down(sim, u):
        u = np.int64(sim.state.failed[ring_end(sim)].newer)
        while not keeps_system_down(sim, u):
            u = np.int64(sim.state.failed[u].newer)
    run.culprit, run.clean = u, 0
    if not run.was_broken:
        go_down(sim, u)


@inlined
def ring_end(sim: Sim) -> Any:
    """The link that closes the ring of failed units: the oldest is `newer` than it."""
    return np.uint64(sim.settings.units)


@inlined
def list_failed(sim: Sim, u: Any) -> None:
    """Add a unit to the ring of failed ones, as the newest."""
    failed, end = sim.state.failed, ring_end(sim)
    newest = failed[end].older
    failed[u].older, failed[u].newer = newest, end
    failed[newest].newer = failed[end].older = u


@inlined
def unlist_failed(sim: Sim, u: Any) -> None:
    """Take a unit out of the ring of failed ones."""
    failed = sim.state.failed
    older, newer = failed[u].older, failed[u].newer
    failed[older].newer, failed[newer].older = newer, older
