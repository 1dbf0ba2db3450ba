"""Costs in their currency: the sentence, and the table and the figure of cost by year."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from rambayes.report import drawing
from rambayes.report.section import Column, Figure, Table
from rambayes.report.wording import Words, given, given_percent, number
from rambayes.simulation.money import YearCost

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_YEARS_SHOWN = 41
_FILLS = {
    "repair": (drawing.BLUE, ""),
    "maintenance": (drawing.ORANGE, "///"),
    "purchase": (drawing.GREEN, "..."),
    "crews": ("#b3b3b3", "xx"),
}


def cost_names(t: Words) -> dict[str, str]:
    """Every kind of cost."""
    return {
        "development": t("Development cost"),
        "investment": t("Investment cost"),
        "equipment": t("Cost of items fitted"),
        "spares": t("Cost of spares"),
        "benches": t("Cost of benches"),
        "crews": t("Cost of crews"),
        "repair": t("Repair cost"),
        "maintenance": t("Maintenance cost"),
        "purchase": t("Cost of items bought again"),
    }


def in_currency(heading: str, currency: str) -> str:
    """The heading of a cost, with its unit if it has one."""
    return f"{heading} ({currency})" if currency else heading


def amount(value: float, currency: str) -> str:
    """A cost in a sentence."""
    return f"{number(value)} {currency}".rstrip()


def cost_basis(rate: float, currency: str, t: Words) -> str:
    """What a life-cycle cost is counted in."""
    basis = t("Costs are added up with no discounting.")
    if rate:
        basis = t(
            "The life-cycle cost is a present value at {rate} a year. What is bought at the start "
            "is not discounted, and each later cost is discounted from the end of its year.",
            rate=given_percent(rate),
        )
    return basis if currency else basis + t(" They are in the unit of the prices given.")


def yearly_table(years: Sequence[YearCost], currency: str, t: Words) -> Table:
    """Each year's cost by kind, with its sum and its present value."""
    names = {k: name for k, name in cost_names(t).items() if any(k in y.parts for y in years)}
    is_discounted = any(year.present_value != year.cost for year in years)
    headings = *names.values(), t("Total"), t("Present value"), t("Items bought again")
    rows = [
        (
            year.year,
            *map(year.parts.get, names),
            year.cost,
            year.present_value if is_discounted else None,
            year.items_bought or None,
        )
        for year in years
        if names
    ]
    title = in_currency(t("Cost by year and by kind"), currency)
    columns = [Column(t("Year"), given), *map(Column, headings)]
    return Table("cost_by_year", title, columns, rows, detail=True, shown=_YEARS_SHOWN)


def yearly_figures(years: Sequence[YearCost], currency: str, t: Words) -> list[Figure]:
    """The years after the start. What is bought then would dwarf them, so the caption has it."""
    if not any(year.cost for year in years[1:]):
        return []
    caption = t(
        "Cost by year and by kind, after the {start} spent at the start.",
        start=amount(years[0].cost, currency),
    )
    return [Figure("cost", caption, lambda ax: _stacked(ax, years[1:], currency, t))]


def _stacked(ax: Axes, years: Sequence[YearCost], currency: str, t: Words) -> None:
    edges, below = np.arange(len(years) + 1) + 0.5, np.zeros(len(years))
    for kind, (colour, hatch) in _FILLS.items():
        if (costs := np.array([year.parts.get(kind, 0) for year in years])).any():
            style: dict[str, Any] = {"facecolor": colour, "hatch": hatch, "edgecolor": "white"}
            label = cost_names(t)[kind]
            ax.stairs(below + costs, edges, baseline=below, fill=True, label=label, lw=0, **style)
            below = below + costs
    if any(year.present_value != year.cost for year in years):
        present = [year.present_value for year in years]
        ax.stairs(present, edges, baseline=None, label=t("Present value"), color="black")
    drawing.finish(ax, t("Year"), drawing.label(in_currency(t("Cost"), currency)), whole="x")
