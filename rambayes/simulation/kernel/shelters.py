"""A short cut past the failures that redundancy hides, which in most systems are nearly all.

A shelter is a redundant group that shares nothing beneath it, so a failure there that is repaired
before the next one there can affect nothing else. Where units age by the calendar and never queue,
such failures are counted ahead of time and stay out of the event loop. They draw the numbers that
they would have drawn in it, so the results are the same to the last bit.
"""

from typing import Any

import numpy as np

from rambayes.simulation.kernel.arrays import NEVER, UNIT_BITS, UNIT_MASK, Sim
from rambayes.simulation.kernel.compiler import inlined
from rambayes.simulation.kernel.lives import next_life, wear_out
from rambayes.simulation.kernel.queues import key_of, queue_failure

_MOST_AT_ONCE = 1000
"""Then the event loop takes a turn, since that is where a request to stop is heard."""


@inlined
def skip_hidden_failures(sim: Sim, g: Any) -> None:
    """If all of a shelter's units work, carry them forward to the next outages that overlap."""
    shelter, links = sim.model.nodes[g], sim.model.links
    for link in range(shelter.first_unit, shelter.end_unit):
        if sim.state.nodes[links[link]].slack < 0:
            return
    skipped = 0
    while skipped < _MOST_AT_ONCE and _skip_one(sim, shelter):
        skipped += 1
    sim.run.events += skipped
    for link in range(shelter.first_unit, shelter.end_unit):
        u = links[link]
        queue_failure(sim, u, key_of(sim.state.units[u].due, u))


@inlined
def _skip_one(sim: Sim, shelter: Any) -> bool:
    first = second = NEVER
    for link in range(shelter.first_unit, shelter.end_unit):
        key = key_of(sim.state.units[sim.model.links[link]].due, sim.model.links[link])
        first, second = min(first, key), min(second, max(first, key))
    u = np.uint64(first & UNIT_MASK)
    state = sim.state.units[u]
    repaired_at = state.due + state.delay + state.repair
    if repaired_at >= min(second >> UNIT_BITS, sim.settings.horizon):
        return False
    wear_out(sim, u)
    state.due = repaired_at + next_life(sim, u)
    return True
