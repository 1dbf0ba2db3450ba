"""The least cost over a range of targets or starting times."""

from rambayes.optimisation.results import FrontierPoint, FrontierResult
from rambayes.report import drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.sections.optimisation import purchases
from rambayes.report.sections.optimisation.tables import search_limits
from rambayes.report.sections.simulation.money import amount, cost_basis, in_currency
from rambayes.report.wording import Words, fine_percent, given, given_percent, number, percent

_POINTS_TOLD = 8


def section(result: FrontierResult, t: Words) -> Section:
    """Cost against what was varied, and what is bought along the way."""
    title = t("The least life-cycle cost found")
    figures = [Figure("costs", f"{title}.", lambda ax: _draw_costs(ax, result, t))]
    if any(point.cost_parts for point in result.points):
        caption = t("Where the money goes at each point.")
        figures.append(Figure("spending", caption, lambda ax: _draw_spending(ax, result, t)))
    method = t(
        "Each point is its own short search over {hours} hours, checked on fresh replications.",
        hours=given(result.hours),
    )
    return Section(
        shared.system_title(t("Cost frontier"), result.system_name, result.scenario),
        "simulated",
        _least_costs(result, t) + _shortcomings(result, t),
        [_points(result, title, t), _bought(result, t), _allowances(result, t)],
        figures,
        [method, cost_basis(result.discount_rate, result.currency, t), search_limits(t)],
    )


def _varied(result: FrontierResult, t: Words) -> str:
    return {
        "target": t("Target Ao"),
        "ready": t("Time with {ships} or more ships ready", ships=result.ready or 1),
        "mission": t("Mission success"),
        "mtbf": t("Starting MTBF longer by"),
        "mttr": t("Starting MTTR shorter by"),
        "aldt": t("Starting ALDT shorter by"),
    }[result.vary]


def _least_costs(result: FrontierResult, t: Words) -> list[str]:
    costs = [
        t(
            "{cost} at {value}",
            cost=amount(point.cost.mean, result.currency),
            value=given_percent(point.value),
        )
        for point in result.points
        if point.cost
    ]
    if not costs:
        return []
    held, by = "", t("the target for average operational availability (Ao)")
    if result.target:
        held = t(" for an average Ao of {target}", target=given_percent(result.target))
    if result.ready_target or result.mission_target:
        held = t(" with the other requirements held")
    if result.vary in ("ready", "mission"):
        by = t("the requirement “{name}”", name=_varied(result, t))
    elif result.vary != "target":
        by = t("a better starting {time}", time=result.vary.upper())
    listed = "; ".join(costs[:_POINTS_TOLD])
    return [t("The least cost found{held}, by {by}: {costs}.", held=held, by=by, costs=listed)]


def _points(result: FrontierResult, title: str, t: Words) -> Table:
    columns = [
        Column(_varied(result, t), given_percent),
        Column(t("Least cost found")),
        Column(t("Improving all alike")),
        Column(t("Cost of the margin")),
        *shared.range_columns(t, "Ao", 95, fine_percent),
        Column(t("Time with {ships} or more ships ready", ships=result.ready or 1), fine_percent),
        Column(t("Mission success"), fine_percent),
        Column(t("Remark")),
    ]
    rows = [
        (
            point.value,
            point.cost and point.cost.mean,
            point.uniform_cost,
            point.margin_cost and point.margin_cost.mean,
            *shared.mean_row(point.availability),
            *((found := point.measures.get(name)) and found.mean for name in ("ready", "mission")),
            _remark(result, point, t),
        )
        for point in result.points
    ]
    return Table("points", in_currency(title, result.currency), columns, rows)


def _bought(result: FrontierResult, t: Words) -> Table:
    """A column for each point: the parts of its cost, then every decision that some point makes."""
    points = [(p.value, p.cost_parts, p.decisions) for p in result.points if p.cost_parts]
    rows: list[tuple[object, ...]] = [
        (in_currency(name, result.currency), *(getattr(parts, key) for _, parts, _ in points))
        for key, name in purchases.costs_in_use(t, (parts for _, parts, _ in points)).items()
    ]
    made = [{purchases.decision_name(d, t): d for d in decisions} for _, _, decisions in points]
    for name, first in {name: d for own in made for name, d in own.items()}.items():
        rows.append((name, *(own[name].after if name in own else first.before for own in made)))
    columns = [
        Column(_varied(result, t)),
        *(Column(given_percent(v), _amount) for v, _, _ in points),
    ]
    return Table(
        "bought", t("What is bought along the way"), columns, rows if points else [], shown=16
    )


def _amount(value: float) -> str:
    return given(value) if value == round(value) else number(value)


def _allowances(result: FrontierResult, t: Words) -> Table:
    """Each stock that differs between points, on board and at the depot."""
    designs = {point.value: point.design for point in result.points if point.design}
    rows = []
    for part in dict.fromkeys(part for design in designs.values() for part in design.spares):
        stocks = [design.spares.get(part) for design in designs.values()]
        for key, place in (("ship", t("On each ship")), ("depot", t("At the depot"))):
            counts = [stock and getattr(stock, key) for stock in stocks]
            if len(set(counts)) > 1:
                rows.append((part, place, *counts))
    columns = [
        Column(t("Part")),
        Column(t("Stock")),
        *(Column(given_percent(v), given) for v in designs),
    ]
    return Table("allowances", t("The stocks that change along the way"), columns, rows, shown=10)


def _draw_costs(ax: Axes, result: FrontierResult, t: Words) -> None:
    least = {point.value: point.cost.mean for point in result.points if point.cost}
    ax.plot(
        list(least), list(least.values()), marker="o", label=t("Least cost found"), **drawing.MAIN
    )
    if alike := {point.value: point.uniform_cost for point in result.points if point.uniform_cost}:
        values, costs, label = list(alike), list(alike.values()), t("Improving all alike")
        ax.plot(values, costs, marker="s", markersize=4, label=label, **drawing.SECOND)
    ax.set_ylim(bottom=0)
    drawing.finish(
        ax,
        _varied(result, t),
        purchases.cost_axis(t("Life-cycle cost"), result.currency),
        percent="x",
    )


def _draw_spending(ax: Axes, result: FrontierResult, t: Words) -> None:
    spent = {given_percent(p.value): dict(p.cost_parts) for p in result.points if p.cost_parts}
    purchases.draw_costs(ax, spent, t)
    drawing.finish(
        ax, purchases.cost_axis(t("Life-cycle cost"), result.currency), _varied(result, t)
    )


def _too_close(result: FrontierResult, point: FrontierPoint) -> bool:
    """Whether a point was missed only for want of replications to prove it."""
    asked = {
        "target": result.target,
        "ready": result.ready_target,
        "mission": result.mission_target,
    }
    reached = point.measures | {"target": point.availability}
    asked |= {result.vary: point.value} if result.vary in asked else {}
    return not point.cost and all(reached[n].high >= least for n, least in asked.items() if least)


def _remark(result: FrontierResult, point: FrontierPoint, t: Words) -> str:
    if point.cost:
        return t("the start is enough") if point.start_is_enough else ""
    return t("too near the limits to prove") if _too_close(result, point) else t("out of reach")


def _shortcomings(result: FrontierResult, t: Words) -> list[str]:
    """How rough the costs are, and the points that have none."""
    sentences = []
    margins = [
        p.margin_cost.high / max(p.new_spending or p.cost.mean, p.margin_cost.high)
        for p in result.points
        if p.cost and p.cost.mean and p.margin_cost
    ]
    if any(margins):
        sentences.append(
            t(
                "Up to {share} of the new spending only buys the margin above the target that the "
                "proof needs. More replications would shrink it.",
                share=percent(max(margins)),
            )
        )
    close = [p for p in result.points if _too_close(result, p)]
    if beyond := [p for p in result.points if not p.cost and p not in close]:
        sentences.append(t("The target is out of reach at {missed}.", missed=_values(beyond)))
    if close:
        sentences.append(
            t("The target is too near the limits to prove at {missed}.", missed=_values(close))
        )
    return sentences


def _values(points: list[FrontierPoint]) -> str:
    return ", ".join(given_percent(point.value) for point in points)
