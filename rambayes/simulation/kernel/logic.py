"""Which groups and functions work, and who rests on standby."""

from typing import Any

import numpy as np

from rambayes.simulation.kernel.arrays import NEVER, Sim
from rambayes.simulation.kernel.compiler import inlined
from rambayes.simulation.kernel.queues import (
    ONE,
    attend_at,
    failure_at_rest,
    key_of,
    life_after_rest,
    queue_failure,
    usage_clock,
)


@inlined
def trace(sim: Sim, time: int, event: int, index: Any) -> None:
    """Record an event while there is room, which there is only in a traced replication.

    That replication ends when the room does, since Ctrl-C cannot reach it.
    """
    if sim.run.traced < len(sim.trace):
        row = sim.trace[sim.run.traced]
        row.time, row.event, row.index = time, event, index
        sim.run.traced += 1
        if sim.run.traced == len(sim.trace):
            sim.run.events = sim.settings.most_events


@inlined
def spread(sim: Sim, u: Any, change: int) -> None:
    """Carry a unit's failure (-1) or repair (+1) up through all that it flips."""
    nodes, stack = sim.state.nodes, sim.stack
    flipped_at = -1 if change < 0 else 0
    nodes[u].slack = flipped_at
    node, height = sim.model.nodes[u], np.uint64(0)
    while True:
        for link in range(node.first_parent, node.end_parent):
            p = sim.model.links[link]
            parent = nodes[p]
            parent.slack += change
            if sim.model.nodes[p].standby:
                assign_standby(sim, p)
            if parent.slack == flipped_at:
                sim.run.broken -= change * parent.needed
                sim.run.unready -= change * parent.wanted
                stack[height] = p
                height += ONE
        if not height:
            return
        height -= ONE
        node = sim.model.nodes[stack[height]]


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
                rest(sim, sim.model.links[below], 1 if rests else -1)


@inlined
def rest(sim: Sim, u: Any, change: int) -> None:
    """Count a reason for a unit to rest, or one fewer, and change the pace of its ageing.

    Calling on a unit shows whether it failed at rest, unless its failures are hidden.
    """
    state = sim.state.units[u]
    before = state.resting
    state.resting += change
    if before and state.resting:
        return
    if sim.state.nodes[u].slack < 0:
        if before and state.seen_at == NEVER and not sim.model.units[u].hidden:
            attend_at(sim, u, sim.run.now)
        return
    if state.resting:
        state.due -= usage_clock(sim, u)
        key = failure_at_rest(sim, u)
    else:
        state.due = life_after_rest(sim, u) + usage_clock(sim, u)
        key = key_of(state.due, u)
    queue_failure(sim, u, key)
