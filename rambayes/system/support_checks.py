"""Finds what is wrong with a system's fleet, depot, stocks and crews."""

from collections.abc import Iterator

from rambayes import limits
from rambayes.language import say
from rambayes.results import listed
from rambayes.system.description import System
from rambayes.system.parts import copies_on_board, parts_of, rows_of
from rambayes.system.row_checks import COST, out_of_range

_RANGES = {"aldt_cut": (0, 1), "max_aldt_cut": (0, 1), "aldt_cost": COST, "crew_cost": COST}


def support_errors(system: System) -> Iterator[str]:
    """One sentence for each error."""
    yield from out_of_range("", system, _RANGES)
    yield from out_of_range("", system, {"max_crews": (system.crews or 1, limits.UNITS)})
    yield from out_of_range("stowage.", system.stowage, {"weight": (0, 1e18), "volume": (0, 1e18)})
    yield from out_of_range("fleet.", system.fleet, {"ships": (1, limits.SHIPS)})
    yield from _depot_errors(system) if system.depot else _errors_with_no_depot(system)
    yield from _fate_errors(system)
    yield from _rate_errors(system.discount_rate)
    in_port = [unit.name for unit in system.units if not unit.at_sea]
    if in_port and not _always_has_missions(system):
        yield say(
            "unit {name}: a repair that waits for port needs missions, since a ship is in port at "
            "the end of each operation. Add [[missions]], or leave at_sea empty.",
            name=in_port[0],
        )


def _rate_errors(rate: float) -> Iterator[str]:
    if not 0 <= rate < 1:
        text = say(
            "discount_rate is a share a year, from 0 to below 1, but is {rate:g}.", rate=rate
        )
        if 1 <= rate < 100:
            text += say(" For {value:g}%, write {share:g}.", value=rate, share=rate / 100)
        yield text


def size_errors(system: System) -> Iterator[str]:
    """The limits on the copies of a sound tree of rows."""
    rows = rows_of(system)
    units = sum(copies_on_board(unit, rows) for unit in system.units)
    if units > limits.UNITS:
        yield say(
            "With its quantities, the system has {units:,} units, past the limit of {most:,}.",
            units=units,
            most=limits.UNITS,
        )
    elif system.fleet.ships <= limits.SHIPS and units * system.fleet.ships > limits.FLEET_UNITS:
        yield say(
            "The fleet has {units:,} units in all its ships, past the limit of {most:,}.",
            units=units * system.fleet.ships,
            most=limits.FLEET_UNITS,
        )


def _always_has_missions(system: System) -> bool:
    if not system.scenarios:
        return bool(system.missions)
    return all(
        system.missions if scenario.missions is None else scenario.missions
        for scenario in system.scenarios.values()
    )


def _errors_with_no_depot(system: System) -> Iterator[str]:
    limited = [unit.name for unit in system.units if unit.spares is not None]
    at_depot = [unit.name for unit in system.units if unit.depot_spares is not None]
    if at_depot:
        yield say(
            "unit {name}: depot_spares needs a depot. Add [depot] with its shipping time, or "
            "leave depot_spares empty.",
            name=at_depot[0],
        )
    elif limited and not _always_has_missions(system):
        yield say(
            "unit {name}: limited spares need missions or a depot, since nothing else refills "
            "them. Add [[missions]] or [depot], or leave spares empty.",
            name=limited[0],
        )


def _fate_errors(system: System) -> Iterator[str]:
    """What items that are mended on board, or condemned, need beside their share."""
    parts = parts_of(system).values()
    needs = ("local_share", "local_turnaround"), ("condemned", "lead_time"), ("condemned", "price")
    for share, key in needs:
        if lacking := [p.name for p in parts if getattr(p, share) and getattr(p, key) is None]:
            yield say(
                "{share} needs a {key}, which is not given for {parts}. Give it, or leave {share} "
                "empty.",
                share=share,
                key=key,
                parts=listed(lacking),
            )
    if not system.depot and (names := [p.name for p in parts if p.local_share or p.condemned]):
        yield say(
            "local_share and condemned need a depot, since without one every stock is refilled for "
            "free. Add [depot] with its shipping time, or leave them empty for {parts}.",
            parts=listed(names),
        )


def _depot_errors(system: System) -> Iterator[str]:
    assert system.depot
    depot, parts = system.depot, [part for part in parts_of(system).values() if part.in_demand]
    ranges = {"shipping": (0, limits.HOURS), "benches": (1, limits.UNITS), "bench_cost": COST}
    yield from out_of_range("depot.", depot, ranges)
    yield from out_of_range("depot.", depot, {"max_benches": (depot.benches or 1, limits.UNITS)})
    if depot.benches and all(part.depot_spares is None for part in parts):
        yield say(
            "depot.benches needs a depot that can run short, but no part that a failure needs has "
            "depot_spares. Give depot_spares and a turnaround, or leave benches out."
        )
    mended = [
        p for p in parts if p.depot_spares is not None and 1 not in (p.condemned, p.local_share)
    ]
    if lacking := [part.name for part in mended if part.turnaround is None]:
        yield say(
            "The depot's stock of {parts} has no turnaround, so nothing would refill it. Give the "
            "hours until a failed item is back on the shelf, or leave depot_spares empty.",
            parts=listed(lacking),
        )
    waits_for_delivery = any(part.spares is not None for part in parts)
    if waits_for_delivery and depot.delivery == "port" and not _always_has_missions(system):
        yield say(
            "depot: delivery in port needs missions, since a ship is in port at the end of each "
            'operation. Add [[missions]], or set delivery = "anywhere".'
        )
    items = sum(part.total_stock(system.fleet.ships) or 0 for part in parts)
    if items > limits.STOCK:
        yield say(
            "The ships and the depot stock {items:,} items, past the limit of {most:,}. Leave a "
            "stock empty if it never runs out.",
            items=items,
            most=limits.STOCK,
        )
