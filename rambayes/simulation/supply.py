"""Turns a system's parts into the kernel's table of them, and sizes their stocks' scratch space."""

from typing import NamedTuple

import numpy as np

from rambayes.results import Integers
from rambayes.simulation.kernel import arrays
from rambayes.simulation.kernel.arrays import NONE, Array
from rambayes.system.description import System
from rambayes.system.parts import Part, copies

_USUAL_BACKORDERS = 64
"""The room for the orders of ships that never wait, which have no bound. It grows when needed."""


class Supply(NamedTuple):
    """The kernel's parts, and the slots that they take on a ship and at the depot."""

    parts: Array
    ship_slots: int = 0
    returns: int = 0
    backorders: int = 0


def supply_of(system: System, parts: list[Part], horizon: int, hour: float, room: int) -> Supply:
    """For a `horizon` in ticks, so many an `hour`. The depot has `room` times the usual space."""
    table = np.zeros(len(parts), arrays.PART)
    for key in ("spares", "depot_spares"):
        stocks = [getattr(part, key) for part in parts]
        table[key] = [NONE if stock is None else stock for stock in stocks]
    if not (depot := system.depot):
        return Supply(table)
    for key in ("turnaround", "local_turnaround", "lead_time"):
        ticks = np.rint([hour * (getattr(part, key) or 0) for part in parts])
        table[key] = np.minimum(ticks, horizon + 1)
    table["mean_turnaround"] = [hour * (part.turnaround or 0) for part in parts]
    for key in ("local_share", "condemned", "price"):
        table[key] = [getattr(part, key) or 0 for part in parts]
    takes_a_bench = (table["turnaround"] > 0) & bool(depot.benches)
    table["sent"] = (table["depot_spares"] != NONE) | takes_a_bench
    one_way_back = np.isin(table["condemned"], (0, 1))
    table["in_order"] = one_way_back & (depot.repair == "fixed")

    # A ship lacks at most its stock of a part, and an item for each place where one is fitted.
    on_board = copies(system).tolist()
    places = np.array([sum(on_board[row] for row in part.rows) for part in parts], np.int64)
    is_limited = table["spares"] != NONE
    most_lacking = np.where(is_limited, table["spares"] + places, 0)
    ring = _ring_lengths(most_lacking + 1)
    rings = ring * np.where(table["local_share"] > 0, 2, 1)
    table["ship_mask"], table["first_shipped"] = ring - 1, _starts(rings)
    table["first_mended"] = table["first_shipped"] + ring

    most_open = np.where(is_limited, system.fleet.ships * most_lacking, room * _USUAL_BACKORDERS)
    backorders = _ring_lengths(np.where(table["in_order"], 1, most_open))
    table["backorder_mask"], table["first_backorder"] = backorders - 1, _starts(backorders)
    heaps = 2 + np.maximum(table["depot_spares"], 0) + backorders
    table["first_return"] = _starts(heaps)
    return Supply(table, int(rings.sum()), int(heaps.sum()), int(backorders.sum()))


def is_followed(part: Part, system: System) -> bool:
    """Whether the kernel must know that a failure takes this part, and not just some spare."""
    has_limit = part.spares is not None or part.depot_spares is not None
    takes_a_bench = part.turnaround and system.depot and system.depot.benches
    return bool(has_limit or takes_a_bench or part.local_share or part.condemned)


def _ring_lengths(least: Integers) -> Integers:
    return np.array([1 << (length - 1).bit_length() for length in least.tolist()], np.int64)


def _starts(lengths: Integers) -> Integers:
    return np.cumsum(lengths) - lengths
