"""Priority queues, and the clocks by which units age.

Failures are many and can be withdrawn, so they wait in tournament trees. So do the events of an
agenda, which can be moved. Repairs are few at a time, and wait in binary heaps.

No step through a tree or a heap branches on a key. The processor would guess such a branch wrong
half the time, which costs more than going all the way.
"""

from typing import Any

import numpy as np

from rambayes.simulation.kernel.arrays import NEVER, UNIT_BITS, Array, Sim
from rambayes.simulation.kernel.compiler import inlined

ONE = np.uint64(1)
ROOT_TREE = np.uint64(0)
"""The base of an array's first tree. Among the queues, that one has a leaf for each usage."""


@inlined
def key_of(time: int, unit: Any) -> int:
    """The queue key of a unit's event."""
    return (time << UNIT_BITS) | np.int64(unit)  # type: ignore[return-value]


@inlined
def place(queues: Array, base: Any, leaf: Any, key: int) -> int:
    """Set a leaf of the tree at `base`, and give the tree's least key."""
    queues[base + leaf] = key
    while leaf > ONE:
        key = min(key, queues[base + (leaf ^ ONE)])
        leaf >>= ONE
        queues[base + leaf] = key
    return key


@inlined
def fill_tree(queues: Array, usage: Any) -> None:
    """Set all of a tree from its leaves, which is quicker than placing each."""
    base, node = usage.tree, usage.leaves - ONE
    while node:
        queues[base + node] = min(queues[base + node + node], queues[base + node + node + ONE])
        node -= ONE


@inlined
def clear(heap: Array) -> None:
    """Empty a heap. `heap[0]` is its size, and `heap[1]` its least key or else NEVER."""
    heap[0], heap[1] = 0, NEVER


@inlined
def push(heap: Array, key: int) -> None:
    """Add a key."""
    heap[0] += 1
    hole = np.uint64(heap[0])
    while hole > ONE:
        parent = heap[hole >> ONE]
        heap[hole], key = max(key, parent), min(key, parent)
        hole >>= ONE
    heap[hole] = key


@inlined
def pop(heap: Array) -> None:
    """Remove the least key."""
    last, hole = np.uint64(heap[0]), ONE
    key = heap[last]
    heap[0] -= 1
    while hole + hole < last:
        child = hole + hole
        child += np.uint64(heap[child + ONE] < heap[child])
        heap[hole], key = min(key, heap[child]), max(key, heap[child])
        hole = child
    heap[hole] = key
    heap[last] = NEVER


@inlined
def usage_clock(sim: Sim, u: Any) -> int:
    """How long the unit's usage has been in use."""
    usage = sim.state.usages[sim.model.units[u].usage]
    return sim.run.clock - usage.offset if usage.running else usage.offset


@inlined
def refresh_front(sim: Sim, d: Any, least: int) -> None:
    """Enter a usage's next failure, on the run's clock, in the tree of all the usages."""
    usage = sim.state.usages[d]
    front = least + (usage.offset << UNIT_BITS) if usage.running and least != NEVER else NEVER
    place(sim.state.queues, ROOT_TREE, sim.model.usages[d].leaf, front)


@inlined
def next_failure(sim: Sim) -> int:
    """The key of the earliest of the usages' next failures."""
    return sim.state.queues[ROOT_TREE + ONE]


@inlined
def queue_failure(sim: Sim, u: Any, key: int) -> None:
    """Enter a unit's failure in its usage's queue, or withdraw it with NEVER."""
    unit = sim.model.units[u]
    least = place(sim.state.queues, np.uint64(unit.tree), np.uint64(unit.leaf), key)
    refresh_front(sim, unit.usage, least)


@inlined
def queue_new_failure(sim: Sim, u: Any, key: int) -> None:
    """The same for a unit that has none queued. It can only lower keys, and seldom the least."""
    unit, queues = sim.model.units[u], sim.state.queues
    tree, node = np.uint64(unit.tree), np.uint64(unit.leaf)
    if key < queues[tree + ONE]:
        refresh_front(sim, unit.usage, key)
    while node:
        queues[tree + node] = min(queues[tree + node], key)
        node >>= ONE


@inlined
def start_life(sim: Sim, u: Any, life: int) -> int:
    """Let a working unit fail when it has been used so much longer. Gives the key to queue."""
    state = sim.state.units[u]
    state.due = life
    if state.resting:
        return failure_at_rest(sim, u)
    state.due += usage_clock(sim, u)
    return key_of(state.due, u)


@inlined
def failure_at_rest(sim: Sim, u: Any) -> int:
    """The key of the failure of a unit that rests from now on, with its life left in `due`."""
    unit, state = sim.model.units[u], sim.state.units[u]
    if not unit.dormant:
        return NEVER
    sim.state.waits[u].rested_at = clock = usage_clock(sim, u)
    life = min(state.due / sim.model.rows[unit.row].dormancy + 0.5, sim.settings.longest)
    return key_of(clock + int(life), u)


@inlined
def life_after_rest(sim: Sim, u: Any) -> int:
    """The use that a working unit has left, after its rest so far."""
    unit, state = sim.model.units[u], sim.state.units[u]
    if not unit.dormant:
        return state.due
    rested = usage_clock(sim, u) - sim.state.waits[u].rested_at
    aged = rested * sim.model.rows[unit.row].dormancy
    return max(state.due - int(aged + 0.5), 0)


@inlined
def enter(agenda: Array, subject: Any, time: int) -> None:
    """Set the one time that a subject has in an agenda, or withdraw it with NEVER."""
    key = NEVER if time == NEVER else key_of(time, subject)
    leaf = np.uint64((len(agenda) >> 1) + np.int64(subject))
    if agenda[leaf] != key:
        place(agenda, ROOT_TREE, leaf, key)


@inlined
def attend_at(sim: Sim, u: Any, time: int) -> None:
    """Put a failed unit on the ship's agenda, where the units come after the parts."""
    enter(sim.state.agenda, len(sim.model.parts) + np.int64(u), time)


@inlined
def empty(tree: Array) -> None:
    """Withdraw everything."""
    for i in range(len(tree)):
        tree[i] = NEVER
