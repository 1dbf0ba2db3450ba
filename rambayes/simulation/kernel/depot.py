"""The depot, which mends or buys again the items that ships send, and fills their orders in turn.

Items take the benches in the order of their arrival, so each one's return to the shelf is known as
it arrives, and waits in its part's heap. The earliest goes to the oldest order. Where a part's
items come back in order, that is settled at once. Otherwise a later one could overtake it, so the
order stays open, on the depot's agenda, until the item is there.
"""

from typing import Any

from rambayes.simulation.kernel.arrays import NEVER, NONE, Array, Model, Shared, State
from rambayes.simulation.kernel.compiler import inlined
from rambayes.simulation.kernel.queues import clear, empty, enter, pop, push
from rambayes.simulation.kernel.stocks import note_shipment


@inlined
def open_depot(model: Model, shared: Shared) -> None:
    """Start a replication, with full shelves and idle benches."""
    empty(shared.depot_agenda)
    clear(shared.benches)
    for p in range(len(model.parts)):
        stock = shared.depot_stocks[p]
        stock.taken = stock.orders = stock.filled = 0
        clear(shared.returns[model.parts[p].first_return :])


@inlined
def take_order(model: Model, shared: Shared, totals: Any, ship: int, order: Any) -> bool:
    """Take in an order and its failed item. False if there is no room to note them."""
    part, stock = model.parts[order.subject], shared.depot_stocks[order.subject]
    settings = model.settings[0]
    if order.work == NONE:
        back_at = order.time + part.lead_time
    else:
        back_at = _off_the_bench(settings, shared.benches, totals, order.time, order.work)
    if part.depot_spares == NONE:
        return True
    if stock.orders - stock.filled > part.backorder_mask:
        return False
    push(shared.returns[part.first_return :], min(back_at, settings.horizon + 1))
    backorder = shared.backorders[part.first_backorder + (stock.orders & part.backorder_mask)]
    backorder.time, backorder.ship = order.time, ship
    stock.orders += 1
    return True


@inlined
def _off_the_bench(settings: Any, benches: Array, totals: Any, time: int, work: int) -> int:
    """When an item is mended. `benches` is a heap of when each that has been used is free."""
    if settings.benches == NONE:
        return time + work
    start = time
    if benches[0] == settings.benches:
        start = max(time, benches[1])
        pop(benches)
    end = min(start + work, settings.horizon + 1)
    push(benches, end)
    totals.bench_repairs += 1
    totals.bench_waited += min(start, settings.horizon) - time
    totals.bench_worked += min(end, settings.horizon) - min(start, settings.horizon)
    return end


@inlined
def fill_orders(
    model: Model, states: State, shared: Shared, part_totals: Array, p: int, now: int
) -> None:
    """Ship a part's oldest orders, as far as their items are settled."""
    part, stock, horizon = model.parts[p], shared.depot_stocks[p], model.settings[0].horizon
    returns = shared.returns[part.first_return :]
    while stock.filled < stock.orders:
        order = shared.backorders[part.first_backorder + (stock.filled & part.backorder_mask)]
        shipped = order.time
        if stock.taken < part.depot_spares:
            stock.taken += 1
        elif part.in_order or returns[1] <= now:
            shipped = max(shipped, returns[1])
            pop(returns)
        else:
            break
        stock.filled += 1
        part_totals[p].depot_stock_outs += shipped > order.time
        part_totals[p].depot_waited += min(shipped, horizon) - order.time
        note_shipment(part, states.stocks[order.ship, p], states.slots[order.ship], shipped)
        if states.stocks[order.ship, p].in_doubt:
            _wake(states.run[order.ship], shared.turns, order.ship, now)
    if not part.in_order:
        enter(shared.depot_agenda, p, returns[1] if stock.filled < stock.orders else NEVER)


@inlined
def _wake(run: Any, turns: Array, ship: int, now: int) -> None:
    """Give a ship that waits to hear of a shipment its next turn now, and not at its next event."""
    run.has_news = 1
    if now < run.resume_at < NEVER:
        run.resume_at = max(now, run.now)
        if run.read == run.sent:
            enter(turns, ship, run.resume_at)
