"""A proved design laid out for its reader: what is bought, what it costs, and what it earns."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from rambayes.optimisation.approximation import Approximation
from rambayes.optimisation.levers import Choices, Plan
from rambayes.optimisation.problem import Problem, Reading
from rambayes.optimisation.results import (
    Allowance,
    Change,
    CostParts,
    Decision,
    Earning,
    LeverKind,
)
from rambayes.results import Estimate, Floats
from rambayes.simulation.redesign import Design, Interval, Stock, UnitDesign
from rambayes.system.choices import makes
from rambayes.system.description import System
from rambayes.system.design import Shares
from rambayes.system.parts import Part, copies, parts_of, rows_of

_CHANGES_LISTED = 20
_EARNING_EFFORT = 2
_ROW_COSTS = ("development", "investment", "repair", "equipment", "spares")


def _row_costs(reading: Reading) -> Floats:
    """For each row, the parts of its cost in the order of `_ROW_COSTS`."""
    engine = reading.plan.outfit.engine
    development, investment, repair = engine.prices.by_unit(reading.plan.shares)
    price, spares = np.zeros((2, len(repair)))
    for part in parts_of(engine.system).values():
        price[list(part.rows)] = part.price or 0
        spares[list(part.rows)] = (part.price or 0) * _items(part, engine.ships) / len(part.rows)
    equipment = price * engine.ships * copies(engine.system)
    repairs = repair * reading.moments.mean["failures"]
    return np.column_stack([development, investment, repairs, equipment, spares])


def _items(part: Part, ships: int) -> int:
    return ships * (part.spares or 0) + (part.depot_spares or 0)


def _stock(part: Part) -> Stock:
    return Stock(ship=part.spares, depot=part.depot_spares)


def _stocked(system: System) -> list[Part]:
    return [p for p in parts_of(system).values() if (p.spares, p.depot_spares) != (None, None)]


def design_of(problem: Problem, reading: Reading) -> Design:
    """The times and the whole numbers of a design."""
    outfit, shares = reading.plan.outfit, reading.plan.shares
    system, costs = outfit.engine.system, _row_costs(reading).sum(axis=1)
    times = problem.times_of(outfit).improved(shares)
    units = {
        unit.name: UnitDesign(
            mtbf=times.mtbf[i],
            mttr=times.mttr[i],
            mtbf_gain=shares.mtbf[i],
            mttr_cut=shares.mttr[i],
            subsystem=unit.subsystem,
            cost=costs[i],
        )
        for i, unit in enumerate(system.units)
    }
    return Design(
        aldt=times.aldt,
        aldt_cut=shares.aldt,
        units=units,
        spares={part.name: _stock(part) for part in _stocked(system)},
        quantities={name: row.quantity for name, row in rows_of(system).items()},
        options={name: offered[0].option for name, offered in makes(system).items()},
        crews=system.crews,
        maintenance={level.name: Interval(every=level.every) for level in system.maintenance},
    )


def cost_parts(reading: Reading) -> CostParts:
    """The whole cost in its parts."""
    prices = reading.plan.outfit.engine.prices
    parts = dict(zip(_ROW_COSTS, _row_costs(reading).sum(axis=0), strict=True)) | prices.fixed
    parts["investment"] += prices.aldt * reading.plan.shares.aldt**2
    return CostParts(**parts, maintenance=reading.moments.mean["maintenance_cost"])


def cost_by_subsystem(reading: Reading) -> dict[str, CostParts]:
    """The rows' costs by top-level subsystem, the dearest first."""
    totals: dict[str, Floats] = defaultdict(lambda: np.zeros(len(_ROW_COSTS)))
    for unit, costs in zip(
        reading.plan.outfit.engine.system.units, _row_costs(reading), strict=True
    ):
        totals[unit.top_subsystem] += costs
    return {
        name: CostParts(**dict(zip(_ROW_COSTS, totals[name], strict=True)))
        for name in sorted(totals, key=lambda name: -totals[name].sum())
    }


def allowances(before: System, after: System) -> list[Allowance]:
    """Every limited stock, in the order of the parts list."""
    earlier, ships = parts_of(before), after.fleet.ships
    return [
        Allowance(
            part=part.name,
            stock=_stock(part),
            before=_stock(earlier[part.name]) if part.name in earlier else Stock(ship=0, depot=0),
            items=_items(part, ships),
            price=part.price,
            cost=(part.price or 0) * _items(part, ships),
            weight=part.weight and part.weight * (part.spares or 0),
            volume=part.volume and part.volume * (part.spares or 0),
        )
        for part in _stocked(after)
    ]


def decisions(before: System, after: System) -> list[Decision]:
    """The crews, the intervals, the quantities and the makes that have changed."""

    def values(system: System) -> dict[tuple[LeverKind, str | None], Any]:
        return {
            ("crews", None): system.crews,
            **{("every", level.name): level.every for level in system.maintenance},
            **{("quantities", name): row.quantity for name, row in rows_of(system).items()},
            **{("options", unit.name): unit.option for unit in system.units},
        }

    old = values(before)
    return [
        Decision(lever=lever, name=name, before=old[lever, name], after=value)
        for (lever, name), value in values(after).items()
        if value != old[lever, name]
    ]


def earnings(problem: Problem, plan: Plan) -> list[Earning]:
    """For each kind of lever that was used, the design beside the same with that kind undone."""
    undone = {kind: _without(problem, plan, kind) for kind in get_args(LeverKind)}
    undone = {kind: other for kind, other in undone.items() if other != plan}
    if not undone:
        return []
    whole, found = problem.simulate(plan, _EARNING_EFFORT, "earnings"), []
    for kind, other in undone.items():
        less = problem.simulate(other, _EARNING_EFFORT, "earnings")
        gain = whole.availability.mean - less.availability.mean
        margin = math.hypot(
            *((r.availability.high - r.availability.low) / 2 for r in (whole, less))
        )
        availability = Estimate(mean=gain, low=gain - margin, high=gain + margin)
        found.append(
            Earning(lever=kind, cost=whole.cost.mean - less.cost.mean, availability=availability)
        )
    return sorted(found, key=lambda earning: -earning.availability.mean)


def _without(problem: Problem, plan: Plan, kind: LeverKind) -> Plan:
    outfit = plan.outfit
    if kind in Shares._fields:
        return Plan(outfit, plan.shares._replace(**{kind: getattr(outfit.start, kind)}))
    if not getattr(outfit.choices, kind):
        return plan
    outfit = problem.outfit(replace(outfit.choices, **{kind: getattr(Choices(), kind)}))
    return Plan(outfit, outfit.within_limits(plan.shares))


def main_changes(model: Approximation, shares: Shares) -> list[Change]:
    """The shares whose undoing would cost the most Ao, by the corrected formula."""
    start, prices = model.outfit.start, model.outfit.engine.prices
    importance, ratios = model.tangent(shares).by_row, model.ratios(shares)
    times = model.problem.times_of(model.outfit)
    before, after = times.improved(start), times.improved(shares)
    costs = {"mtbf": prices.development, "mttr": prices.investment, "aldt": prices.aldt}
    changes = []
    for lever, price in costs.items():
        old, new = getattr(start, lever), getattr(shares, lever)
        lost = importance * (model.ratios(shares._replace(**{lever: old})) - ratios)
        lost = lost.sum() if lever == "aldt" else lost
        columns = getattr(before, lever), getattr(after, lever), price * (new**2 - old**2), lost
        rows = np.column_stack(columns)
        changes += [
            Change(
                unit=None if lever == "aldt" else model.units[i].name,
                lever=lever,
                **dict(zip(("before", "after", "cost", "availability_gain"), rows[i], strict=True)),
            )
            for i in np.argsort(-rows[:, 3], kind="stable")[:_CHANGES_LISTED].tolist()
            if rows[i, 0] != rows[i, 1]
        ]
    return sorted(changes, key=lambda change: -change.availability_gain)[:_CHANGES_LISTED]
