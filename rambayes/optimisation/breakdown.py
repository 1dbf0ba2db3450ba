"""A proved design laid out for its reader: what is bought, and what it costs."""

import numpy as np

from rambayes.optimisation.candidate import Candidate
from rambayes.optimisation.earnings import without
from rambayes.optimisation.problem import Evaluation, Problem
from rambayes.optimisation.results import Allowance, Change, CostParts, Decision
from rambayes.optimisation.surrogate.model import Surrogate
from rambayes.results import Floats
from rambayes.simulation.allocation import MeanTimes, subsystem_figures
from rambayes.simulation.measures import Measures
from rambayes.simulation.moments import Moments
from rambayes.simulation.money import cost_by_kind
from rambayes.simulation.results import PartResult
from rambayes.system.choices import choices_of
from rambayes.system.costs import stock_cost
from rambayes.system.description import System
from rambayes.system.design import column
from rambayes.system.makes import assembly_options, with_assembly_makes
from rambayes.system.parts import Part, copies, parts_of
from rambayes.system.redesign import Design, Interval, Stock, UnitDesign

_CHANGES_LISTED = 20
_DETAIL_EFFORT = 4


def _row_costs(run: Evaluation) -> dict[str, Floats]:
    """Each kind of cost that belongs to rows, by row.

    The kernel discounts the fleet's failures together, so each row has its share of the total.
    """
    engine = run.design.engine
    development, investment, repair = engine.prices.by_unit(run.design.improvements)
    price, spares, purchase = np.zeros((3, len(repair)))
    for part in parts_of(engine.system).values():
        price[list(part.rows)] = part.price or 0
        spares[list(part.rows)] = stock_cost(part, engine.ships) / len(part.rows)
        purchase[list(part.rows)] = (part.price or 0) * part.bought_again

    def shared_out(kind: str, a_failure: Floats) -> Floats:
        by_row = a_failure * run.moments.mean["failures"]
        return by_row * (run.moments.mean[f"{kind}_cost"] / (by_row.sum() or 1))

    return {
        "development": development,
        "investment": investment,
        "repair": shared_out("repair", repair),
        "purchase": shared_out("purchase", purchase * column(engine.system, "discard_share")),
        "equipment": price * engine.ships * copies(engine.system),
        "spares": spares,
    }


def _stock(part: Part) -> Stock:
    return Stock(ship=part.spares, depot=part.depot_spares)


def _stocked(system: System) -> list[Part]:
    return [p for p in parts_of(system).values() if (p.spares, p.depot_spares) != (None, None)]


def design_of(problem: Problem, run: Evaluation) -> Design:
    """The times and the whole numbers of a design."""
    system, improvements = run.design.system, run.design.improvements
    times, choices = problem.times_of(run.design).improved(improvements), choices_of(system)
    costs = np.sum(list(_row_costs(run).values()), axis=0)
    units = {
        unit.name: UnitDesign(
            mtbf=times.mtbf[i],
            mttr=times.mttr[i],
            mtbf_gain=improvements.mtbf[i],
            mttr_cut=improvements.mttr[i],
            subsystem=unit.subsystem,
            cost=costs[i],
        )
        for i, unit in enumerate(system.units)
    }
    return Design(
        aldt=times.aldt,
        aldt_cut=improvements.aldt,
        units=units,
        spares={part.name: _stock(part) for part in _stocked(system)},
        quantities=choices["quantities"],
        options=choices["options"],
        crews=system.crews,
        benches=choices["benches"],
        scenario=system.scenario or "",
        maintenance={level.name: Interval(every=level.every) for level in system.maintenance},
    )


def cost_parts(run: Evaluation) -> CostParts:
    """The whole cost in its parts."""
    costs = cost_by_kind(run.design.engine, run.design.improvements, run.moments)
    return CostParts(**{kind: cost.mean for kind, cost in costs.items()})


def cost_by_subsystem(run: Evaluation) -> dict[str, CostParts]:
    """The rows' costs by top-level subsystem, the dearest first."""
    names, costs = (
        np.array([unit.top_subsystem for unit in run.design.system.units]),
        _row_costs(run),
    )
    totals = {
        name: CostParts(**{kind: by_row[names == name].sum() for kind, by_row in costs.items()})
        for name in dict.fromkeys(names.tolist())
    }
    return dict(sorted(totals.items(), key=lambda pair: -sum(dict(pair[1]).values())))


def allowances(before: System, model: Surrogate) -> list[Allowance]:
    """Every limited stock, in the order of the parts list."""
    after, earlier, ships = model.design.system, parts_of(before), model.design.engine.ships
    bare = model.at(without(model.problem, model.design, ["spares", "depot_spares"]))
    lost = model.importance * (bare.ratios - model.ratios) / (1 + bare.ratios)
    lost += (
        model.scale * model.slopes.by_together * (bare.waiting.together - model.waiting.together)
    )
    return [
        Allowance(
            part=part.name,
            stock=_stock(part),
            before=_stock(earlier[part.name]) if part.name in earlier else Stock(ship=0, depot=0),
            items=ships * (part.spares or 0) + (part.depot_spares or 0),
            price=part.price,
            cost=stock_cost(part, ships),
            hours_saved=lost[list(part.rows)].sum() * model.problem.ship_hours,
            weight=part.weight and part.weight * (part.spares or 0),
            volume=part.volume and part.volume * (part.spares or 0),
        )
        for part in _stocked(after)
    ]


def in_detail(
    problem: Problem, design: Candidate
) -> tuple[dict[str, PartResult], dict[str, float]]:
    """Each part's demand, fill rates and losses, and each mission's Ao, from a run of their own."""
    measures, batch = Measures(design.engine), problem.batch(design, _DETAIL_EFFORT, "parts")
    moments = Moments.merged(design.engine.run(batch, measures))
    by_mission = {name: own.availability.mean for name, own in measures.missions(moments).items()}
    return measures.parts(moments), by_mission


def subsystems(problem: Problem, design: Candidate) -> dict[str, MeanTimes]:
    """The MTBF and the MTTR that a design gives each subsystem, for its contract."""
    return subsystem_figures(design.system, problem.times_of(design).improved(design.improvements))


def decisions(before: System, after: System) -> list[Decision]:
    """The crews, the benches, the intervals, the quantities and the makes that have changed."""
    new, present = choices_of(after), choices_of(before)["options"]
    old = choices_of(with_assembly_makes(before, new["options"]))
    old["options"] |= {name: present[name] for name in assembly_options(before)}
    counts = [
        Decision(lever=lever, name=None, before=old[lever], after=new[lever])
        for lever in ("crews", "benches")
        if new[lever] != old[lever]
    ]
    return counts + [
        Decision(lever=lever, name=name, before=old[lever][name], after=value)
        for lever in ("every", "quantities", "options")
        for name, value in new[lever].items()
        if value != old[lever][name]
    ]


def main_changes(model: Surrogate) -> list[Change]:
    """The improvements whose undoing would cost the most Ao, by the corrected formula."""
    design, changes = model.design, []
    prices, times = design.engine.prices, model.problem.times_of(design)
    before, after = times.improved(design.least), times.improved(design.improvements)
    costs = {"mtbf": prices.development, "mttr": prices.investment, "aldt": prices.aldt}
    for lever, price in costs.items():
        undone = model.at(without(model.problem, design, [lever]))
        lost = model.importance * (undone.ratios - model.ratios)
        cost = price * (
            getattr(design.improvements, lever) ** 2 - getattr(design.least, lever) ** 2
        )
        names = [None] if lever == "aldt" else [unit.name for unit in design.system.units]
        gain = lost.sum() if lever == "aldt" else lost
        rows = np.column_stack([getattr(before, lever), getattr(after, lever), cost, gain])
        changes += [
            Change(unit=name, lever=lever, before=old, after=new, cost=cost, availability_gain=gain)
            for name, (old, new, cost, gain) in zip(names, rows, strict=True)
            if old != new
        ]
    return sorted(changes, key=lambda change: -change.availability_gain)[:_CHANGES_LISTED]
