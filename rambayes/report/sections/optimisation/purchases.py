"""What a design buys: where its money goes, what each kind of lever earns, and the allowances."""

from collections.abc import Iterable, Mapping

import numpy as np

from rambayes.optimisation.results import CostParts, Decision, OptimizationResult, spending_by_kind
from rambayes.report import drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Table
from rambayes.report.sections.simulation.money import cost_names, in_currency
from rambayes.report.sections.simulation.support_tables import part_name
from rambayes.report.wording import Words, fine_percent, given, number, percent

_LEAST_TOLD = 0.005
_COST_COLOURS = {
    "development": drawing.BLUE,
    "investment": drawing.ORANGE,
    "repair": "#d9d9d9",
    "equipment": drawing.GREY,
    "spares": drawing.GREEN,
    "crews": drawing.VERMILION,
    "maintenance": "#56B4E9",
    "benches": "#CC79A7",
    "purchase": "#F0E442",
}


def lever_names(t: Words) -> dict[str, str]:
    """Each kind of lever."""
    return {
        "mtbf": t("Longer MTBFs"),
        "mttr": t("Shorter MTTRs"),
        "aldt": t("Shorter ALDT"),
        "spares": t("Spares on board"),
        "depot_spares": t("Spares at the depot"),
        "options": t("Other makes"),
        "quantities": t("More copies"),
        "crews": t("More crews"),
        "every": t("Maintenance intervals"),
        "benches": t("More benches"),
    }


def costs_in_use(t: Words, designs: Iterable[CostParts]) -> dict[str, str]:
    """The names of the parts of the cost that any of these designs has, or else Han et al.'s."""
    used = {key for parts in designs for key, cost in parts if cost}
    used = used or {"development", "investment", "repair"}
    return {key: name for key, name in cost_names(t).items() if key in used}


def cost_axis(name: str, currency: str) -> str:
    """The label of an axis of costs."""
    return drawing.label(in_currency(name, currency))


def points(share: float) -> str:
    """A difference in Ao, in percentage points."""
    return number(100 * share, 2)


def whole_assemblies(result: OptimizationResult) -> set[str]:
    """The assemblies that have makes."""
    return result.design.options.keys() - result.design.units.keys()


def spending_sentences(result: OptimizationResult, t: Words) -> list[str]:
    """Where the money goes, what earns most, and the decisions that bear on the whole ship."""
    sentences, names = [], cost_names(t)
    before, total = result.start_cost_parts, result.new_spending
    rises = spending_by_kind(before, result.cost_parts) if before else {}
    shares = {key: rise / total for key, rise in rises.items() if rise > _LEAST_TOLD * total}
    if len(shares) > 1:
        parts = ", ".join(
            f"{names[key].lower()} {percent(share, 0)}"
            for key, share in sorted(shares.items(), key=lambda pair: -pair[1])
        )
        sentences.append(t("Where the new spending goes: {parts}.", parts=parts))
    if len(result.earnings) > 1 and (first := result.earnings[0]).availability.low > 0:
        sentences.append(
            t(
                "The kind of lever that earns most: {lever}. Without it, Ao would be {points} "
                "percentage points lower.",
                lever=lever_names(t)[first.lever],
                points=points(first.availability.mean),
            )
        )
    for decision in result.decisions:
        if decision.lever == "crews":
            sentences.append(t("Repair crews on each ship: {crews}.", crews=_value(decision.after)))
        elif decision.lever == "benches":
            sentences.append(t("Benches at the depot: {count}.", count=_value(decision.after)))
        elif decision.lever == "options" and decision.name in whole_assemblies(result):
            text = t("{name} changes its make, from {before} to {after}.", **dict(decision))
            sentences.append(text)
        elif decision.lever == "every":
            sentences.append(
                t(
                    "The maintenance {name!r} falls due every {after} hours, in place of {before}.",
                    name=decision.name,
                    after=_value(decision.after),
                    before=_value(decision.before),
                )
            )
    for measure, limit in result.stowage.items():
        sentences.append(
            t(
                "One ship's spares have a {measure} of {used}, within the limit of {limit}.",
                measure=t("weight") if measure == "weight" else t("volume"),
                used=number(sum(getattr(line, measure) or 0 for line in result.allowances), 4),
                limit=given(limit),
            )
        )
    return sentences


def _value(value: str | float | None) -> str:
    return "-" if value is None else value if isinstance(value, str) else given(value)


def decision_name(decision: Decision, t: Words) -> str:
    """What was decided, and for which row or level of maintenance."""
    return {
        "crews": t("Crews on each ship"),
        "benches": t("Benches at the depot"),
        "every": t("Hours between {name}", name=decision.name),
        "quantities": t("Copies of {name}", name=decision.name),
        "options": t("Make of {name}", name=decision.name),
    }[decision.lever]


def decisions_table(result: OptimizationResult, t: Words) -> Table:
    """The crews, intervals, copies and makes that change."""
    columns = [Column(t("Decision")), Column(t("Starting"), given), Column(t("Chosen"), given)]
    rows = [(decision_name(d, t), d.before, d.after) for d in result.decisions]
    return Table("decisions", t("Crews, intervals, copies and makes"), columns, rows, shown=12)


def allowance_table(result: OptimizationResult, t: Words) -> Table:
    """Every limited stock, the dearest first."""
    counts = (
        t("On each ship"),
        t("At the depot"),
        t("Before, on each ship"),
        t("Before, at the depot"),
        t("Items in all"),
    )
    price, cost = (in_currency(name, result.currency) for name in (t("Price"), t("Cost")))
    amounts = (price, cost, t("Weight on a ship"), t("Volume on a ship"))
    columns = [Column(t("Part")), *(Column(name, given) for name in counts), *map(Column, amounts)]
    had_stocks = any(line.before.ship or line.before.depot for line in result.allowances)
    rows = []
    for line in sorted(result.allowances, key=lambda line: -line.cost):
        before = (line.before.ship, line.before.depot) if had_stocks else (None, None)
        values = line.items, line.price, line.cost, line.weight, line.volume
        name = part_name(line.part, part) if (part := result.parts.get(line.part)) else line.part
        rows.append((name, line.stock.ship, line.stock.depot, *before, *values))
    is_unpriced = not any(line.price is not None for line in result.allowances)
    return Table("allowances", t("The allowance list"), columns, rows, is_unpriced, shown=10)


def earnings_table(result: OptimizationResult, t: Words) -> Table:
    """The design beside the same design without each kind of lever."""
    names = lever_names(t)
    columns = [
        Column(t("Kind of lever")),
        Column(in_currency(t("Net cost"), result.currency)),
        *shared.range_columns(t, t("Points of Ao lost without it"), 95, lambda v: f"{v:.2f}"),
    ]
    columns += [Column(t("Points of ships ready")), Column(t("Points of mission success"))]
    rows = [
        (
            names[e.lever],
            e.cost,
            *(100 * value for _, value in e.availability),
            *(gain and round(100 * gain.mean, 2) for gain in (e.ready, e.mission)),
        )
        for e in result.earnings
    ]
    title = t("What each kind of lever earns, with all the others in place")
    return Table("earnings", title, columns, rows)


def spending_table(result: OptimizationResult, t: Words) -> Table:
    """Each part of the cost, before and after."""
    designs = [parts for parts in (result.start_cost_parts, result.cost_parts) if parts]
    rows = [
        (name, result.start_cost_parts and getattr(designs[0], key), getattr(designs[-1], key))
        for key, name in costs_in_use(t, designs).items()
    ]
    rows.append((t("All"), result.start.cost.mean, result.cost.mean))
    columns = [Column(t("Part of the cost")), Column(t("Starting")), Column(t("Chosen"))]
    return Table("spending", in_currency(t("Where the money goes"), result.currency), columns, rows)


def readiness_table(result: OptimizationResult, t: Words) -> Table:
    """How many ships are up, from all of them down."""
    shares = list(enumerate(result.fleet.at_least))[:0:-1] if result.fleet else []
    ships = t("Ships ready, at least") if result.ready_for else t("Ships up, at least")
    columns = [Column(ships, given), Column(t("Share of the time"), fine_percent)]
    return Table("readiness", t("The fleet's readiness"), columns, shares, shown=6)


def spares_curve_table(result: OptimizationResult, t: Words) -> Table:
    """What less money for spares would lose, and what more would gain."""
    columns = [
        Column(in_currency(t("Cost of spares"), result.currency)),
        *shared.range_columns(t, "Ao", 95, fine_percent),
    ]
    rows = [(point.cost, *shared.mean_row(point.availability)) for point in result.spares_curve]
    title = t("Ao against the money spent on spares, with the rest of the design as it is")
    return Table("spares_curve", title, columns, rows, detail=True)


def draw_spares_curve(ax: Axes, result: OptimizationResult, t: Words) -> None:
    """The curve, with the design on it and any target across it."""
    costs = [point.cost for point in result.spares_curve]
    reached = [point.availability.mean for point in result.spares_curve]
    ax.plot(costs, reached, marker="o", markersize=4, label=t("Best stocks found"), **drawing.MAIN)
    chosen = result.cost_parts.spares, result.availability.mean
    ax.plot(*chosen, "D", color=drawing.VERMILION, label=t("Chosen"))
    if result.target:
        ax.axhline(result.target, label=t("Target Ao"), **drawing.SECOND)
    drawing.finish(ax, cost_axis(t("Cost of spares"), result.currency), "Ao", percent="y")


def draw_earnings(ax: Axes, result: OptimizationResult, t: Words) -> None:
    """A bar for each kind of lever, with its 95% interval."""
    names, gains = lever_names(t), [earning.availability for earning in result.earnings]
    means = [100 * gain.mean for gain in gains]
    drawing.bars(ax, [names[earning.lever] for earning in result.earnings], means)
    margins = [100 * (gain.high - gain.mean) for gain in gains]
    ax.errorbar(means, range(len(means)), xerr=margins, fmt="none", ecolor="black", linewidth=1)
    drawing.finish(ax, t("Points of Ao lost without it"), "")


def draw_costs(ax: Axes, rows: Mapping[str, Mapping[str, float]], t: Words) -> None:
    """A named bar for each row, split into the parts of its cost."""
    left = np.zeros(len(rows))
    for key, name in cost_names(t).items():
        costs = [own.get(key, 0) for own in rows.values()]
        if any(costs):
            ax.barh(range(len(rows)), costs, 0.65, left, color=_COST_COLOURS[key], label=name)
            left += costs
    drawing.name_rows(ax, list(rows))
    ax.locator_params(axis="x", nbins=4)
