"""What the design buys, and what it would cost to ask for less, or for belief."""

from rambayes.optimisation.results import LeverKind, OptimizationResult
from rambayes.report.assessment import measure_name
from rambayes.report.section import Column, Table
from rambayes.report.sections.optimisation.purchases import lever_names
from rambayes.report.sections.simulation.money import amount, in_currency
from rambayes.report.wording import Words, gap, given, given_percent, number

_NAMED = 3


def price(design: OptimizationResult, t: Words) -> str:
    """The design's cost beside the present one, and what it was proved to reach."""
    cost, start = design.cost.mean, design.start.cost.mean
    if not (design.changes or design.earnings or design.decisions):
        return t(
            "The search found nothing worth buying. The cost stays at {cost}.",
            cost=amount(cost, design.currency),
        )
    words = {
        "cost": amount(cost, design.currency),
        "change": amount(abs(gap(cost, start)), design.currency),
        "hours": given(design.hours),
    }
    if cost >= start:
        return t(
            "The design costs {change} more than carrying on as now: {cost} in all over {hours} "
            "hours.",
            **words,
        )
    return t(
        "The design costs {change} less than carrying on as now: {cost} in all over {hours} hours.",
        **words,
    )


def alternatives(design: OptimizationResult, believed: OptimizationResult | None, t: Words) -> str:
    """What the design was chosen for, and the cost of asking for less or for belief."""
    sentences = []
    if (caution := design.caution) and (asked := design.assessments):
        goals = (f"{measure_name(n, t)} {given_percent(own.required)}" for n, own in asked.items())
        sentences.append(
            t(
                "It is the cheapest that was found with {road} {level} for: {goals}.",
                goals=", ".join(goals),
                road=t("belief") if caution.road == "belief" else t("probability"),
                level=given_percent(caution.assurance),
            )
        )
        if (saving := gap(design.cost.mean, caution.nominal.cost.mean)) > 0:
            sentences.append(
                t(
                    "Ignoring the uncertainty would save {saving}.",
                    saving=amount(saving, design.currency),
                )
            )
    if believed and believed.caution:
        level = given_percent(believed.caution.assurance)
        extra = gap(believed.cost.mean, design.cost.mean)
        if extra > 0:
            sentences.append(
                t(
                    "A design for a belief of {level} costs a further {extra}.",
                    level=level,
                    extra=amount(extra, design.currency),
                )
            )
        else:
            sentences.append(t("A design for a belief of {level} costs no more.", level=level))
    return " ".join(sentences)


def shopping_table(design: OptimizationResult, t: Words) -> Table:
    """A row for each kind of lever, with its largest items."""
    columns = [
        Column(t("Kind of lever")),
        Column(t("Largest items")),
        Column(in_currency(t("Net cost"), design.currency)),
        Column(t("Points of Ao lost without it"), _points),
        Column(t("Points of mission success"), _points),
    ]
    rows: list[tuple[object, ...]] = [
        (
            lever_names(t)[earning.lever],
            _first_few(_items(design, earning.lever, t), t),
            earning.cost,
            100 * earning.availability.mean,
            100 * earning.mission.mean if earning.mission else None,
        )
        for earning in design.earnings
    ]
    if "options" not in (e.lever for e in design.earnings) and (
        made := _items(design, "options", t)
    ):
        # A whole assembly brings its own rows, so the design cannot be simulated without it.
        rows.insert(0, (lever_names(t)["options"], _first_few(made, t), None, None, None))
    return Table("purchases", t("What to buy"), columns, rows).without_empty_columns()


def _points(points: float) -> str:
    """A small gain keeps a second decimal, or what was bought for it would seem to earn nothing."""
    decimals = 2 if 0.005 <= points < 0.05 else 1
    return f"{round(points, decimals) + 0:.{decimals}f}"


def _first_few(items: list[str], t: Words) -> str:
    named = "; ".join(items[:_NAMED])
    more = len(items) - _NAMED
    return t("{named}; and {more} more", named=named, more=more) if more > 0 else named


def _items(design: OptimizationResult, lever: LeverKind, t: Words) -> list[str]:
    if lever in ("spares", "depot_spares"):
        return _stocks(design, "ship" if lever == "spares" else "depot")
    if lever in ("mtbf", "mttr"):
        return _shares(design, lever, t)
    if lever == "aldt":
        return [t("down to {hours} hours", hours=number(design.design.aldt))]
    steps = [
        f"{decision.name or ''} {_shown(decision.before)} → {_shown(decision.after)}".strip()
        for decision in design.decisions
        if decision.lever == lever
    ]
    return [t("{step} hours", step=step) for step in steps] if lever == "every" else steps


def _stocks(design: OptimizationResult, place: str) -> list[str]:
    """The stocks that rise: those that save most ship-hours first, or else the dearest."""
    rises = []
    for line in design.allowances:
        before, after = getattr(line.before, place) or 0, getattr(line.stock, place) or 0
        if after > before:
            text = f"{_part_name(design, line.part)} {before} → {after}"
            rises.append((line.hours_saved or 0, (after - before) * (line.price or 0), text))
    return [text for *_, text in sorted(rises, reverse=True)]


def _part_name(design: OptimizationResult, part: str) -> str:
    """A board knows a part by its row's name, and not by its number."""
    rows = [unit.name for unit in design.system.units if unit.part_name == part]
    return rows[0] if len(rows) == 1 else f"{part} ({rows[0]}, …)" if rows else part


def _shares(design: OptimizationResult, lever: str, t: Words) -> list[str]:
    """The rows that gain most Ao, and then the others that change by a percent or more."""
    key, sign = ("mtbf_gain", "+") if lever == "mtbf" else ("mttr_cut", "-")
    shares = {name: getattr(unit, key) for name, unit in design.design.units.items()}
    leading = [change.unit for change in design.changes if change.lever == lever and change.unit]
    others = sorted((name for name in shares if shares[name] >= 0.01), key=shares.__getitem__)
    names = dict.fromkeys([*leading, *reversed(others)])
    return [f"{name} {sign}{shares[name]:.0%}" for name in names] or [t("each under 1%")]


def _shown(value: str | float | None) -> str:
    return "-" if value is None else value if isinstance(value, str) else given(round(value))
