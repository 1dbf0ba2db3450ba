"""What every fit shows of its priors: a sentence, two tables and a figure."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from rambayes.language import plural
from rambayes.report import drawing
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.wording import Words, number
from rambayes.sampling.influence import SLIGHT, STRONG, PriorUpdate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from rambayes.sampling.sampler import Sampled

_ROWS_SHOWN = 6
_SMOOTHING = 0.3


def with_priors(section: Section, result: Sampled, t: Words) -> Section:
    """The section of a fit that has priors, with all that is said of them at the end."""
    caption = t(
        "Priors beside their posteriors, drawn to one height. Where they are alike, the data "
        "added little."
    )
    return replace(
        section,
        checks=[*section.checks, *filter(None, [sensitivity_sentence(result, t)])],
        tables=[*section.tables, _priors_table(result, t), sensitivity_table(result, t)],
        figures=[*section.figures, Figure("priors", caption, lambda ax: _draw(ax, result, t))],
    )


def _points(shift: float) -> int:
    return max(1, math.ceil(100 * shift))


def sensitivity_sentence(result: Sampled, t: Words) -> str:
    """How far the answers depend on the priors."""
    if not result.sensitivity:
        return ""
    worst = max(result.sensitivity, key=lambda answer: answer.shift)
    degree = t("little") if worst.shift < SLIGHT else t("somewhat")
    return t(
        "The answer depends {degree} on the priors: giving {prior} half or twice its weight moves "
        "a probability about {answer} by up to {points}.",
        degree=t("strongly") if worst.shift >= STRONG else degree,
        prior=t("the prior for {name}", name=worst.prior),
        answer=worst.text,
        points=plural(_points(worst.shift), "percentage point"),
    )


def _priors_table(result: Sampled, t: Words) -> Table:
    headings = t("Prior low"), t("Prior high"), t("Posterior low"), t("Posterior high")
    return Table(
        "prior-ranges",
        t("The priors, which --prior-range can replace (90% ranges)"),
        [Column(t("Name")), Column(t("Meaning")), Column(t("Source")), *map(Column, headings)],
        [
            (
                p.name,
                t.of(p.text),
                t("yours") if p.stated else t("default"),
                p.prior.low,
                p.prior.high,
                p.posterior.low,
                p.posterior.high,
            )
            for p in result.priors
        ],
        shown=max(_ROWS_SHOWN, sum(p.stated for p in result.priors)),
    )


def sensitivity_table(result: Sampled, t: Words) -> Table:
    """The answers under weaker and stronger priors."""
    headings = t("Median"), t("{level}% low", level=90), t("{level}% high", level=90)
    return Table(
        "sensitivity",
        t("Each answer if the prior that moves it most had another weight"),
        [
            Column(t("Quantity")),
            Column(t("Prior")),
            Column(t("Weight"), lambda weight: f"{weight:g}"),
            *(Column(heading, lambda value: number(value, 4)) for heading in headings),
        ],
        [
            (t.of(answer.text), answer.prior, weight, value.median, value.low, value.high)
            for answer in sorted(result.sensitivity, key=lambda answer: -answer.shift)
            for weight, value in ((0.5, answer.weaker), (1, answer.used), (2, answer.stronger))
        ],
        detail=True,
        shown=12,
    )


def _draw(ax: Axes, result: Sampled, t: Words) -> None:
    """A panel for each prior, one above another, since each has an axis of its own."""
    drawn = [prior for prior in result.priors if prior.prior_curve]
    ax.set_axis_off()
    for row, prior in enumerate(drawn):
        height = 1 / len(drawn)
        labels = 0.13  # of the whole height, for a panel's numbers and its name
        panel = ax.inset_axes((0.03, 1 - (row + 1) * height + labels, 0.94, height - labels))
        _panel(panel, prior, t)
    ax.plot([], [], label=t("Prior"), **drawing.SECOND)
    ax.plot([], [], label=t("Posterior"), **drawing.MAIN)
    drawing.finish(ax, "", "")


def _panel(ax: Axes, prior: PriorUpdate, t: Words) -> None:
    """Densities on the prior's own scale. Each has the same height, so that both can be seen."""
    line, back = _scale(prior)
    for quantiles, style in (
        (prior.prior_curve, drawing.SECOND),
        (prior.posterior_curve, drawing.MAIN),
    ):
        x, heights = _density(line(np.array(quantiles)))
        ax.plot(x, heights, **style)
    ax.fill_between(x, heights, **drawing.BAND)
    ticks = [float(_rounded(back(at), prior)) for at in np.linspace(*ax.get_xlim(), 7)[1:-1]]
    ticks = [tick for tick in ticks if prior.support.low < tick < prior.support.high]
    ax.set_xticks(line(np.array(ticks)), [f"{tick:,.12g}" for tick in ticks], fontsize=8.5)
    ax.set(yticks=[], ylim=(0, 1.05))
    ax.spines[["left", "top", "right"]].set_visible(False)
    ax.set_xlabel(drawing.label(f"{prior.name}: {t.of(prior.text)}", 78), size=8.5, labelpad=1)
    ax.tick_params(pad=1, length=2)


def _scale(prior: PriorUpdate) -> tuple[Any, Any]:
    """From a value to its place along the axis, and back."""
    upper = prior.support.high
    if prior.scale == "logit":
        return (
            lambda x: special.logit(np.clip(x / upper, 1e-300, 1 - 1e-16)),
            lambda at: upper * special.expit(at),
        )
    return (np.log, np.exp) if prior.scale == "log" else (np.asarray, np.asarray)


def _rounded(value: float, prior: PriorUpdate) -> float:
    """To the fewest digits that keep it near its place on the axis."""
    line, _ = _scale(prior)
    width = np.ptp(line(np.array([*prior.prior_curve, *prior.posterior_curve])))
    for digits in range(1, 13):
        rounded = float(f"{value:.{digits}g}")
        if abs(line(rounded) - line(value)) < width / 30:
            return rounded
    return value


def _density(quantiles: Any) -> tuple[Any, Any]:
    """A smooth curve of height 1. The quantiles are drawn in, so that smoothing adds no spread."""
    width = max(_SMOOTHING * quantiles.std(), 1e-12)
    centres = quantiles.mean() + (quantiles - quantiles.mean()) * np.sqrt(1 - _SMOOTHING**2)
    x = np.linspace(centres[0] - 3 * width, centres[-1] + 3 * width, 120)
    heights = np.exp(-(((x[:, None] - centres) / width) ** 2) / 2).sum(axis=1)
    return x, heights / heights.max()
