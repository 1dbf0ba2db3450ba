"""A ship's spares.

With a depot, a stock has three sources: the items that it started with, those that the depot ships,
and those mended on board. The depot fills orders as they came, and mending takes a fixed time, so
each of the last two is a ring of times in order. Whichever item is on board first goes to the place
that has waited longest.

A ship learns of a shipment only when the depot has decided on it. While a wait could end with one
that it has not heard of, the stock is in doubt, and the ship keeps in step with the shore.
"""

from typing import Any

import numpy as np

from rambayes.simulation.kernel import variates, ziggurat
from rambayes.simulation.kernel.arrays import NEVER, NONE, Array, Sim
from rambayes.simulation.kernel.compiler import inlined
from rambayes.simulation.kernel.lives import whole_ticks
from rambayes.simulation.kernel.messages import send
from rambayes.simulation.kernel.ports import next_port
from rambayes.simulation.kernel.queues import enter


@inlined
def fill_stock(stock: Any) -> None:
    """Start a replication."""
    stock.taken = stock.operation = stock.waiting = stock.in_doubt = 0
    stock.ordered = stock.shipped = stock.fitted = stock.mending = stock.refitted = 0


@inlined
def take_until_port(sim: Sim, p: int) -> bool:
    """With no depot, each operation starts with a full stock. False if it has run out."""
    stock = sim.state.stocks[p]
    if stock.operation != sim.run.operation:
        stock.taken, stock.operation = 0, sim.run.operation
    stock.taken += 1
    return stock.taken <= sim.model.parts[p].spares


@inlined
def replace_item(sim: Sim, u: Any) -> None:
    """Mend a unit's removed item on board, or else send it ashore and order another."""
    p, stream, now = sim.model.units[u].part, sim.state.units[u].stream, sim.run.now
    part, stock = sim.model.parts[p], sim.state.stocks[p]
    if part.local_share and _befalls(stream, variates.MENDED_ON_BOARD, part.local_share):
        sim.part_totals[p].mended += 1
        slot = part.first_mended + (stock.mending & part.ship_mask)
        sim.state.slots[slot] = now + part.local_turnaround
        stock.mending += 1
        return
    work = part.turnaround
    if part.condemned and _befalls(stream, variates.CONDEMNED, part.condemned):
        sim.part_totals[p].bought += 1
        spent = sim.costs[sim.run.year]
        spent.purchase += part.price
        spent.items += 1
        work = NONE
    elif sim.settings.random_turnaround:
        drawn = ziggurat.exponential(variates.item_bits(stream, variates.TURNAROUND))
        work = whole_ticks(sim, part.mean_turnaround * drawn)
    stock.ordered += 1
    if part.sent:
        send(sim, p, work)
    if part.depot_spares == NONE:
        note_shipment(part, stock, sim.state.slots, now)


@inlined
def _befalls(stream: Any, fate: Any, share: float) -> bool:
    return ziggurat.uniform(variates.item_bits(stream, fate)) < share


@inlined
def note_shipment(part: Any, stock: Any, slots: Array, time: int) -> None:
    """The depot ships the item of a ship's oldest open order at this time."""
    slots[part.first_shipped + (stock.shipped & part.ship_mask)] = time
    stock.shipped += 1


@inlined
def shipped_at(sim: Sim, u: Any) -> int:
    """When the depot ships the item that a waiting unit counts on, as far as that is known."""
    p, order = sim.model.units[u].part, sim.state.waits[u].order
    part = sim.model.parts[p]
    if order < 0:
        return 0
    if order >= sim.state.stocks[p].shipped:
        return NEVER
    return sim.state.slots[part.first_shipped + (order & part.ship_mask)]


@inlined
def take_item(sim: Sim, p: int) -> bool:
    """Take an item, if one is known to be on board."""
    spares, stock = sim.model.parts[p].spares, sim.state.stocks[p]
    if stock.taken < spares:
        stock.taken += 1
    elif spares == NONE:
        pass
    elif _next_mended(sim, p) <= sim.run.now:
        stock.refitted += 1
    elif _next_arrival(sim, p) <= sim.run.now:
        stock.fitted += 1
    else:
        return False
    return True


@inlined
def _next_mended(sim: Sim, p: int) -> int:
    part, stock = sim.model.parts[p], sim.state.stocks[p]
    if stock.refitted == stock.mending:
        return NEVER
    return sim.state.slots[part.first_mended + (stock.refitted & part.ship_mask)]


@inlined
def _next_arrival(sim: Sim, p: int) -> int:
    """When the depot's next item is on board. If it already is, this may be any time up to now."""
    part, stock = sim.model.parts[p], sim.state.stocks[p]
    if stock.fitted == stock.shipped:
        return NEVER
    shipped = sim.state.slots[part.first_shipped + (stock.fitted & part.ship_mask)]
    arrival = min(shipped + sim.settings.shipping, sim.settings.horizon + 1)
    if sim.settings.delivers_in_port and arrival > sim.run.last_port:
        return next_port(sim, arrival)
    return arrival


@inlined
def join_queue(sim: Sim, u: Any) -> None:
    """Wait for an item. If all those being mended come first, it will be that of `order`."""
    p = sim.model.units[u].part
    stock = sim.state.stocks[p]
    sim.state.waits[u].order = stock.ordered - sim.model.parts[p].spares - 1
    if stock.waiting:
        sim.state.waits[stock.last].behind = u
    else:
        stock.first = u
    stock.last = u
    stock.waiting += 1
    review_stock(sim, p)


@inlined
def leave_queue(sim: Sim, p: int) -> Any:
    """The unit that has waited longest for a part."""
    stock = sim.state.stocks[p]
    u = np.uint64(stock.first)
    stock.first = sim.state.waits[u].behind
    stock.waiting -= 1
    return u


@inlined
def review_stock(sim: Sim, p: int) -> None:
    """Put the next delivery that is waited for on the agenda, and see if the stock is in doubt."""
    stock = sim.state.stocks[p]
    in_doubt = int(stock.shipped < min(stock.ordered, stock.fitted + stock.waiting))
    sim.run.in_doubt += in_doubt - stock.in_doubt
    stock.in_doubt = in_doubt
    time = min(_next_mended(sim, p), _next_arrival(sim, p)) if stock.waiting else NEVER
    enter(sim.state.agenda, p, max(time, sim.run.now))
