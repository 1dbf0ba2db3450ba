"""How the ships of a fleet keep in step.

Ships meet in only two places: the depot, and the count of ships that are up. So each runs on by
itself, with its arrays in the processor's cache, and leaves messages for the shore. Its turn ends
when it must hear from the depot before its next event, or has sent its fill. The shore reads all
the ships' messages in the order of time, and gives the next turn to the first ship that it catches
up with.
"""

from typing import Any

from rambayes.simulation.kernel.arrays import (
    CAME_UP,
    NEVER,
    NONE,
    UNIT_BITS,
    UNIT_MASK,
    WENT_DOWN,
    Array,
    Model,
    Shared,
    State,
    Totals,
)
from rambayes.simulation.kernel.compiler import inlined
from rambayes.simulation.kernel.depot import fill_orders, open_depot, take_order
from rambayes.simulation.kernel.queues import ONE, empty, enter

DEPOT_IS_FULL = -2


@inlined
def open_shore(model: Model, shared: Shared) -> None:
    """Start a replication, with every ship up."""
    shared.shore[0].ships_up, shared.shore[0].counted_until = len(model.ships), 0
    empty(shared.turns)
    open_depot(model, shared)


@inlined
def await_shore(turns: Array, run: Any, messages: Array) -> None:
    """Queue a ship by its first unread message, or else by when it can go on."""
    enter(turns, run.ship, messages[run.read].time if run.read < run.sent else run.resume_at)


@inlined
def next_turn(model: Model, states: State, shared: Shared, totals: Totals, row: int) -> int:
    """Read messages until a ship is to go on, and give that ship. NONE once all have finished."""
    shore, ships_up = shared.shore[0], totals.ships_up[row]
    while min(shared.turns[ONE], shared.depot_agenda[ONE]) != NEVER:
        now, ship = shared.turns[ONE] >> UNIT_BITS, shared.turns[ONE] & UNIT_MASK
        if shared.depot_agenda[ONE] >> UNIT_BITS <= now:
            now, p = shared.depot_agenda[ONE] >> UNIT_BITS, shared.depot_agenda[ONE] & UNIT_MASK
        else:
            run = states.run[ship]
            if run.read == run.sent:
                run.read = run.sent = 0
                run.heard_until = now
                return ship
            message = states.messages[ship, run.read]
            run.read += 1
            await_shore(shared.turns, run, states.messages[ship])
            if message.subject in (CAME_UP, WENT_DOWN):
                _count_ships_up(shore, ships_up, now)
                shore.ships_up += 1 if message.subject == CAME_UP else -1
                continue
            if not take_order(model, shared, totals.system[row], ship, message):
                return DEPOT_IS_FULL
            p = message.subject
        fill_orders(model, states, shared, totals.parts[row], p, now)
    _count_ships_up(shore, ships_up, model.settings[0].horizon)
    return NONE


@inlined
def _count_ships_up(shore: Any, ships_up: Array, time: int) -> None:
    ships_up[shore.ships_up] += time - shore.counted_until
    shore.counted_until = time
