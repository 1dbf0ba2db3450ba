"""A short cut past the failures that redundancy masks, which in most systems are nearly all.

In a redundant group that shares nothing beneath it, a failure that is repaired before the next one
there can affect nothing else. Where units age by the calendar and never queue, such failures are
counted ahead of time and stay out of the event loop. They draw the numbers that they would have
drawn in it, so every time and count is the same to the last bit.
"""

from typing import Any

import numpy as np

from rambayes.simulation.kernel.arrays import NEVER, UNIT_BITS, UNIT_MASK, Array, Sim
from rambayes.simulation.kernel.compiler import inlined
from rambayes.simulation.kernel.lives import next_life, wear_out, year_of
from rambayes.simulation.kernel.queues import key_of, queue_failure

_MOST_AT_ONCE = 1000
"""Then the event loop takes a turn, since that is where a request to stop is heard."""


@inlined
def skip_masked_failures(sim: Sim, g: Any) -> None:
    """If all of a group's units work, carry them forward to the next outages that overlap."""
    group, units, keys = sim.model.nodes[g], sim.state.units, sim.keys
    beneath = sim.model.links[group.first_unit : group.end_unit]
    for i in range(len(beneath)):
        if sim.state.nodes[beneath[i]].slack < 0:
            return
        keys[i] = key_of(units[beneath[i]].due, i)
    skipped, horizon = 0, sim.settings.horizon
    while skipped < _MOST_AT_ONCE:
        first, second = _two_least(keys, len(beneath))
        place = np.uint64(first & UNIT_MASK)
        u = beneath[place]
        repaired_at = (first >> UNIT_BITS) + units[u].delay + units[u].repair
        if repaired_at >= min(second >> UNIT_BITS, horizon):
            break
        if wear_out(sim, u, year_of(sim, first >> UNIT_BITS)):
            sim.unit_totals[sim.model.units[u].row].spares_used += 1
        keys[place] = key_of(repaired_at + next_life(sim, u), place)
        skipped += 1
    sim.run.events += skipped
    for i in range(len(beneath)):
        u = beneath[i]
        units[u].due = keys[i] >> UNIT_BITS
        queue_failure(sim, u, key_of(units[u].due, u))


@inlined
def _two_least(keys: Array, count: int) -> tuple[int, int]:
    first = second = NEVER
    for i in range(np.uint64(count)):
        first, second = min(first, keys[i]), min(second, max(first, keys[i]))
    return first, second
