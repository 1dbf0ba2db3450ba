"""The options' losses, and their Ao against their cost."""

from functools import partial

import numpy as np

from rambayes.comparison.results import ComparisonResult, Option
from rambayes.report import drawing
from rambayes.report.drawing import Axes
from rambayes.report.section import Figure
from rambayes.report.sections.simulation.money import in_currency
from rambayes.report.wording import Words


def figures(result: ComparisonResult, t: Words) -> list[Figure]:
    """The losses lead, if there is a penalty."""
    caption = t("Each option's Ao against its cost.")
    against_cost = Figure("options", caption, partial(_options, result, t))
    if not result.choice:
        return [against_cost]
    caption = t("Each option's expected loss (dot), and the range that the evidence allows.")
    height = 1.3 + 0.4 * len(result.options)
    return [Figure("losses", caption, partial(_losses, result, t), height=height), against_cost]


def _losses(result: ComparisonResult, t: Words, ax: Axes) -> None:
    losses = [option.loss for option in result.options.values() if option.loss]
    for row, loss in enumerate(losses):
        ax.barh(row, loss.high - loss.low, 0.5, loss.low, **drawing.EVIDENCE)
        ax.plot(loss.expected, row, "o", color=drawing.BLUE)
    ax.use_sticky_edges = False
    drawing.name_rows(ax, list(result.options))
    drawing.finish(ax, drawing.label(in_currency(t("Loss"), result.currency)), "")


def _options(result: ComparisonResult, t: Words, ax: Axes) -> None:
    middle = np.mean([option.cost.mean for option in result.options.values()])
    for name, option in result.options.items():
        cost, (value, low, high) = option.cost.mean, availability_range(option)
        ax.plot([cost, cost], [low, high], **drawing.MAIN)
        ax.plot(cost, value, "o", color=drawing.BLUE)
        shift, side = (7, "left") if cost <= middle else (-7, "right")
        place = {"xytext": (shift, 0), "textcoords": "offset points", "ha": side, "va": "center"}
        ax.annotate(drawing.label(name), (cost, value), **place)  # type: ignore[arg-type]
    if found := next(iter(result.options.values())).assessments.get("availability"):
        ax.axhline(found.required, label=t("Requirement"), **drawing.MARK)
    ax.margins(0.1)
    drawing.finish(ax, drawing.label(in_currency(t("Cost"), result.currency)), t("Ao"), percent="y")


def availability_range(option: Option) -> tuple[float, float, float]:
    """The middle and the ends: over the draws if there are any, or else of the estimate."""
    if spread := option.spread:
        return spread.median, spread.low, spread.high
    return option.availability.mean, option.availability.low, option.availability.high
