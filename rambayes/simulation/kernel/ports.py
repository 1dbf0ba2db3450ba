"""When maintenance falls due, and when operations end. Failures change neither, so both can be
worked out ahead. `first_due` is one ship's first due time of each level."""

from rambayes.simulation.kernel.arrays import NEVER, NONE, Array, Sim
from rambayes.simulation.kernel.compiler import called, inlined


@inlined
def _due_after(first: int, every: int, time: int) -> int:
    return first + (time - first + every) // every * every


@called
def next_due(levels: Array, first_due: Array, time: int) -> int:
    """The first time after this one at which some maintenance falls due."""
    earliest = NEVER
    for i in range(len(levels)):
        earliest = min(earliest, _due_after(first_due[i], levels[i].every, time))
    return earliest


@called
def due_level(levels: Array, first_due: Array, since: int, time: int) -> int:
    """The longest maintenance that fell due after `since` and by `time`; the first among equals."""
    chosen = NONE
    for i in range(len(levels)):
        is_due = _due_after(first_due[i], levels[i].every, since) <= time
        if is_due and (chosen == NONE or levels[i].ticks > levels[chosen].ticks):
            chosen = i
    return chosen


@inlined
def next_port(sim: Sim, time: int) -> int:
    """The first end of an operation at or after a time, or else a time past the horizon."""
    run, levels = sim.run, sim.model.levels
    previous, end = run.last_port, run.operation_end
    while end < time and end <= sim.settings.horizon:
        level = NONE
        if end >= run.next_due:
            level = due_level(levels, sim.model.first_due[run.ship], previous, end)
        in_dock = 0 if level == NONE else levels[level].ticks
        previous, end = end, end + in_dock + sim.settings.operation
    return min(end, sim.settings.horizon + 1)
