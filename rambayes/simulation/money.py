"""A simulated fleet's cost, by kind and by year."""

import numpy as np

from rambayes.results import Estimate, Floats, Record
from rambayes.simulation.engine import Engine
from rambayes.simulation.kernel.arrays import Totals
from rambayes.simulation.moments import Moments
from rambayes.system.design import Improvements

RUNNING = ("repair", "maintenance", "purchase")
"""The kinds of cost that the kernel counts. A purchase replaces an item that was condemned."""

_ALWAYS_LISTED = ("development", "investment", "repair")
"""The three costs of Han et al. 2013."""


class YearCost(Record):
    """The whole fleet's mean cost in one year, and its `parts` by kind. Neither is discounted.

    Year 0 is what is bought at the start. `items_bought` replace those that were condemned.
    """

    year: int
    cost: float
    present_value: float
    parts: dict[str, float]
    items_bought: float = 0.0


def cost_measures(engine: Engine, totals: Totals) -> dict[str, Floats]:
    """Each replication's present values, by kind and together."""
    found = {f"{kind}_cost": totals.system[f"{kind}_cost"] for kind in RUNNING}
    return found | {"running_cost": engine.running_cost(totals)}


def with_yearly_costs(moments: Moments, totals: Totals) -> Moments:
    """A block's moments, with what `cost_by_year` needs."""
    for key in (*RUNNING, "items"):
        moments = moments.with_sum(f"yearly_{key}", totals.costs[key])
    return moments


def life_cycle_cost(engine: Engine, design: Improvements, moments: Moments) -> Estimate:
    """The present value of all the costs."""
    up_front = engine.prices.up_front(design)
    return Estimate(**{end: up_front + cost for end, cost in moments.estimate("running_cost")})


def cost_by_kind(engine: Engine, design: Improvements, moments: Moments) -> dict[str, Estimate]:
    """The present value of each kind of cost that the system has."""
    sure = engine.prices.by_kind(design).items()
    parts = {kind: Estimate(mean=cost, low=cost, high=cost) for kind, cost in sure}
    parts |= {kind: moments.estimate(f"{kind}_cost") for kind in RUNNING}
    return {kind: cost for kind, cost in parts.items() if cost.mean or kind in _ALWAYS_LISTED}


def cost_by_year(engine: Engine, design: Improvements, moments: Moments) -> list[YearCost]:
    """From year 0 to the last that the horizon reaches into, unless nothing costs anything."""
    prices = engine.prices
    if not life_cycle_cost(engine, design, moments).mean:
        return []
    at_start = prices.by_kind(design)
    by_year = {kind: moments.mean[f"yearly_{kind}"] for kind in RUNNING}
    at_start.pop("crews")
    by_year["crews"] = prices.crews * prices.year_shares
    years = [at_start]
    years += [{k: costs[y] for k, costs in by_year.items()} for y in range(len(prices.discounts))]
    discounts, items = np.append(1, prices.discounts), np.append(0, moments.mean["yearly_items"])
    return [
        YearCost(
            year=year,
            cost=sum(parts.values()),
            present_value=sum(parts.values()) * discounts[year],
            parts={kind: cost for kind, cost in parts.items() if cost},
            items_bought=items[year],
        )
        for year, parts in enumerate(years)
    ]
