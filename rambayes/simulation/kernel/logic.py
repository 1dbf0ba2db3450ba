"""Which groups and functions work, who rests on standby, and who is to blame for down time."""

from typing import Any

import numpy as np

from rambayes.simulation.kernel.arrays import DOWN, NEVER, NONE, UP, Sim
from rambayes.simulation.kernel.compiler import inlined
from rambayes.simulation.kernel.queues import duty_clock, key_of, queue_failure


@inlined
def trace(sim: Sim, time: int, event: int, index: Any) -> None:
    """Record an event while there is room, which there is only in a traced replication."""
    if sim.run.traced < len(sim.state.trace):
        row = sim.state.trace[sim.run.traced]
        row.time, row.event, row.index = time, event, index
        sim.run.traced += 1


@inlined
def spread(sim: Sim, u: Any, change: int) -> None:
    """Carry a unit's failure (-1) or repair (+1) up through all that it flips."""
    nodes, stack = sim.state.nodes, sim.state.stack
    flipped_at = -1 if change < 0 else 0
    nodes[u].slack = flipped_at
    stack[0], height = u, 1
    while height:
        height -= 1
        node = sim.model.nodes[stack[height]]
        for link in range(node.first_parent, node.end_parent):
            p = sim.model.links[link]
            parent = nodes[p]
            parent.slack += change
            if sim.model.nodes[p].standby:
                assign_standby(sim, p)
            if parent.slack == flipped_at:
                sim.run.broken -= change * parent.needed
                stack[height] = p
                height += 1


@inlined
def assign_standby(sim: Sim, g: Any) -> None:
    """A member rests while enough of those listed before it work."""
    group, working = sim.model.nodes[g], 0
    for link in range(group.first_member, group.end_member):
        m = sim.model.links[link]
        member, rests = sim.state.nodes[m], int(working >= group.need)
        working += member.slack >= 0
        if rests != member.resting:
            member.resting = rests
            for below in range(sim.model.nodes[m].first_unit, sim.model.nodes[m].end_unit):
                _rest(sim, sim.model.links[below], 1 if rests else -1)


@inlined
def _rest(sim: Sim, u: Any, change: int) -> None:
    """Count a reason for a unit to rest, or one fewer; stop or restart its ageing as needed."""
    state = sim.state.units[u]
    before = state.resting
    state.resting += change
    if sim.state.nodes[u].slack >= 0 and (before == 0 or state.resting == 0):
        state.due -= change * duty_clock(sim, u)
        queue_failure(sim, u, NEVER if state.resting else key_of(state.due, u))


@inlined
def keeps_system_down(sim: Sim, u: int) -> bool:
    """Whether a chain of failed nodes leads from a unit to a needed function."""
    nodes, stack = sim.state.nodes, sim.state.stack
    if u == NONE or nodes[u].slack >= 0:
        return False
    sim.run.visit += 1
    stack[0], height = np.uint64(u), 1
    while height:
        height -= 1
        node = sim.model.nodes[stack[height]]
        for link in range(node.first_parent, node.end_parent):
            p = sim.model.links[link]
            if nodes[p].slack < 0 and nodes[p].visited != sim.run.visit:
                if nodes[p].needed:
                    return True
                nodes[p].visited = sim.run.visit
                stack[height] = p
                height += 1
    return False


@inlined
def go_down(sim: Sim, culprit: int) -> None:
    """Count a system failure."""
    sim.run.culprit, sim.run.clean, sim.run.was_broken = culprit, 0, 1
    sim.totals.system_failures += 1
    trace(sim, sim.run.now, DOWN, culprit)


@inlined
def review_blame(sim: Sim) -> None:
    """The culprit stays to blame while it keeps the system down; then the longest failed that does."""
    run = sim.run
    if run.broken == 0:
        if run.was_broken:
            trace(sim, run.now, UP, NONE)
        run.culprit, run.was_broken = NONE, 0
        return
    u = run.culprit
    if not keeps_system_down(sim, u):
        u = run.oldest
        while not keeps_system_down(sim, u):
            u = sim.state.units[u].newer
    run.culprit, run.clean = u, 0
    if not run.was_broken:
        go_down(sim, u)


@inlined
def list_failed(sim: Sim, u: Any) -> None:
    """Add a unit to the end of the chain of failed ones."""
    units, run = sim.state.units, sim.run
    units[u].older, units[u].newer = run.newest, NONE
    if run.newest == NONE:
        run.oldest = u
    else:
        units[run.newest].newer = u
    run.newest = u


@inlined
def unlist_failed(sim: Sim, u: Any) -> None:
    """Take a unit out of the chain of failed ones."""
    units, run = sim.state.units, sim.run
    older, newer = units[u].older, units[u].newer
    if older == NONE:
        run.oldest = newer
    else:
        units[older].newer = newer
    if newer == NONE:
        run.newest = older
    else:
        units[newer].older = older
