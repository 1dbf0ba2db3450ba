"""Growth as its engineers draw it. On logarithmic axes a power law is a straight line."""

from typing import Any

import numpy as np

from rambayes.growth.results import GrowthResult
from rambayes.report import drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Figure
from rambayes.report.wording import Words, given_percent
from rambayes.units import unit_name

SEEN: dict[str, Any] = {"color": "black", "marker": "o", "markersize": 4, "linestyle": "none"}

_MARGIN = 1.25
_MOST_REACH = 4
"""A band is cut off at so many times the rest, or an open one would flatten the curve."""


def figures_of(result: GrowthResult, t: Words) -> list[Figure]:
    """The level, the record so far, and the check of fit: as many as the result has numbers for."""
    figures = []
    if result.posterior or result.mle:
        caption = t(
            "The {name} over the record, and beyond it if the trend goes on.",
            name=level_name(result, t),
        )
        if result.stretches and result.data != "stages":
            caption += t(" Each point is the plain MTBF over some neighbouring failures.")
        if result.curve[0].evidence:
            caption += band_caption(t, result.confidence)
        figures.append(Figure("level", caption, lambda ax: _level(ax, result, t)))
    if result.cumulative and result.systems > 1:
        caption = t(
            "The mean cumulative function: the failures of one system by each age, from those "
            "that were being observed then. It bends up if they fail more as they age."
        )
        if not np.isclose(result.cumulative[-1].observed, result.cumulative[-1].at):
            caption += t(" Ages at which no system was observed add nothing.")
        figures.append(Figure("cumulative", caption, lambda ax: _fleet(ax, result, t)))
    elif result.cumulative:
        caption = t(
            "Duane's plot of the average so far. Points that bend away from the line do not "
            "follow one power law."
        )
        figures.append(Figure("cumulative", caption, lambda ax: _duane(ax, result, t)))
    caption = t("Failures seen, beside the model's.")
    return [*figures, Figure("check", caption, lambda ax: _check(ax, result, t))]


def band_caption(t: Words, confidence: float) -> str:
    """How to read the band of the evidence."""
    return t(
        " A requirement below the band of the evidence has a belief of {level} or more.",
        level=given_percent(confidence),
    )


def level_name(result: GrowthResult, t: Words) -> str:
    """What the record measures."""
    if result.data == "stages":
        return t("reliability")
    return t("MTBF ({unit})", unit=unit_name(result.unit))


def across(result: GrowthResult, t: Words) -> str:
    """What the record runs along."""
    if result.data == "stages":
        return t.within("cumulative", "Trials")
    return t("Cumulative {unit} of one system", unit=unit_name(result.unit))


def _level(ax: Axes, result: GrowthResult, t: Words) -> None:
    curve, is_timed = result.curve, result.data != "stages"
    x, posterior = [point.at for point in curve], [p.posterior for p in curve if p.posterior]
    best = [point.mle for point in curve if point.mle is not None]
    seen = [stretch.value for stretch in result.stretches]
    edges = np.array([(p.evidence.low, p.evidence.high) for p in curve if p.evidence])
    limits = (0.0, 1.0)
    if is_timed:
        centres = [
            *best,
            *(p.median for p in posterior),
            *seen,
            *filter(None, [result.requirement]),
        ]
        ends = [*edges.ravel(), *(end for p in posterior for end in (p.low, p.high))]
        limits = _limits(centres, ends)
    if len(edges):
        low, high = edges.clip(limits[0] / 2, limits[1] * 2 if is_timed else 1).T
        ax.fill_between(x, low, high, label=t("Evidence"), **drawing.EVIDENCE)
    if posterior:
        ax.fill_between(x, [p.low for p in posterior], [p.high for p in posterior], **drawing.BAND)
        ax.plot(x, [p.median for p in posterior], label=t("Posterior, 90% band"), **drawing.MAIN)
    if best:
        ax.plot(x, best, label=t("Maximum likelihood"), **drawing.SECOND)
    if seen:
        ax.plot([stretch.at for stretch in result.stretches], seen, label=t("Seen"), **SEEN)
    ax.axvline(result.end, label=t("End of the record"), **drawing.PLAIN)
    if result.requirement:
        ax.axhline(result.requirement, label=t("Requirement"), **drawing.MARK)
    if is_timed:
        _log_log(ax, (x[0], x[-1]), limits)
        drawing.finish(ax, across(result, t), level_name(result, t))
    else:
        drawing.finish(ax, across(result, t), t("Reliability"), percent="y")


def _limits(centres: list[float], ends: list[float]) -> tuple[float, float]:
    """Room for the lines and the points, and for as much of the bands as lies near them."""
    shown = [value for value in centres if 0 < value < np.inf]
    near = np.clip([*shown, *ends], min(shown) / _MOST_REACH, max(shown) * _MOST_REACH)
    return near.min() / _MARGIN, near.max() * _MARGIN


def _log_log(ax: Axes, along: tuple[float, float], upward: tuple[float, float]) -> None:
    ax.set(xlim=along, ylim=upward)
    shared.logarithmic(ax)
    shared.logarithmic(ax, upward=True)


def _duane(ax: Axes, result: GrowthResult, t: Words) -> None:
    points = [point for point in result.cumulative if point.observed > 0] or result.cumulative
    x, seen = [p.at for p in points], [(p.observed or p.at) / p.failures for p in points]
    ax.plot(x, seen, label=t("Seen"), **SEEN)
    fitted = {p.at: p.observed / p.fitted for p in points if p.fitted}
    if fitted:
        ax.plot(list(fitted), list(fitted.values()), label=t("Power law"), **drawing.SECOND)
    _log_log(ax, _limits([*x, result.end], []), _limits(seen, list(fitted.values())))
    up = t("Trials for each failure so far")
    if result.data != "stages":
        up = t("Cumulative MTBF ({unit})", unit=unit_name(result.unit))
    drawing.finish(ax, across(result, t), up)


def _fleet(ax: Axes, result: GrowthResult, t: Words) -> None:
    """Linear axes, as is usual, on which a constant rate is straight."""
    points = result.cumulative
    x = [0, *(point.at for point in points), result.end]

    def steps(values: list[float]) -> list[float]:
        return [0, *values, values[-1]]

    if bounds := [point.bounds for point in points if point.bounds]:
        low, high = steps([b.low for b in bounds]), steps([b.high for b in bounds])
        ax.fill_between(x, low, high, step="post", label=t("90% bounds"), **drawing.BAND)
    seen = steps([point.failures for point in points])
    ax.step(x, seen, where="post", color="black", linewidth=1.2, label=t("Seen"))
    if result.mle:
        fitted = [point.fitted or 0 for point in points]
        ax.plot(x[:-1], [0, *fitted], label=t("Power law"), **drawing.SECOND)
    ax.set(xlim=(0, result.end), ylim=(0, None))
    drawing.finish(ax, across(result, t), t("Failures of one system so far"))


def _check(ax: Axes, result: GrowthResult, t: Words) -> None:
    periods = result.periods
    edges = [periods[0].start, *(p.end for p in periods)]
    if bands := [p.predicted for p in periods if p.predicted]:
        ax.stairs(
            [b.high for b in bands],
            edges,
            baseline=[b.low for b in bands],
            fill=True,
            label=t("Predicted, 90%"),
            **drawing.BAND,
        )
    if result.mle:
        ax.stairs(
            [p.fitted or 0 for p in periods],
            edges,
            baseline=None,
            label=t("Fitted"),
            **drawing.SECOND,
        )
    ax.plot(
        [(p.start + p.end) / 2 for p in periods],
        [p.failures for p in periods],
        "ko",
        label=t("Seen"),
        clip_on=False,
    )
    ax.set_ylim(bottom=0)
    drawing.finish(ax, across(result, t), t("Failures in the period"), whole="y")
