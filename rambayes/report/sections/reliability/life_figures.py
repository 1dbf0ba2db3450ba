"""The figures of a life distribution: the probability plot, and reliability by age."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from rambayes.reliability.life.distributions import Law, standard_quantile
from rambayes.reliability.life.results import AtAge, LifeResult, Observed
from rambayes.reliability.life.rivals import AS_GOOD, model_name
from rambayes.report import drawing, shared
from rambayes.report.section import Figure
from rambayes.report.sections.reliability.life_tables import in_unit
from rambayes.report.wording import Words, given_percent
from rambayes.results import Bounds, Floats, Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

POINTS: dict[str, Any] = {"color": "black", "marker": "o", "markersize": 3.5, "linestyle": ""}
_SHARES_MARKED = (0.1, 0.5, 0.01, 0.9, 0.001, 0.99, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 0.9999)
_SHARES_MARKED_IF_ROOM = (0.2, 0.02, 0.05, 0.3, 0.7, 0.002, 0.005, 0.999, 2e-4, 5e-4)
_MOST_MARKS = 12
_COLOURS = drawing.VERMILION, drawing.GREY, drawing.ORANGE, "#CC79A7", "#56B4E9"
_MARKERS = "os^vP*X<"


def figures(result: LifeResult, t: Words) -> list[Figure]:
    """For stored items the reliability comes first, and for others the probability plot."""
    by_age = Figure(
        "reliability",
        t(
            "Reliability by age. It is above the lower edge of the evidence with a belief of "
            "{level}, and below the upper edge with the same.",
            level=given_percent(result.confidence),
        ),
        partial(_reliability, result=result, t=t),
    )
    if not result.probability_plot:
        return [by_age]
    paper = Figure(
        "probability",
        t("Probability plot. Where the distribution fits, the points follow its line."),
        partial(_probability_plot, result=result, t=t),
    )
    return [by_age, paper] if result.one_shot else [paper, by_age]


def _fitted(result: LifeResult, ages: Floats) -> list[tuple[str, Floats]]:
    """The reliability under the model used, and under the best other one if that fits as well."""
    others = [r for r in result.rivals[1:] if r.excess_aic <= result.rivals[0].excess_aic + AS_GOOD]
    curves: list[tuple[str, Floats]] = []
    for rival in (result.rivals[0], *sorted(others, key=lambda r: r.excess_aic)):
        if (mle := rival.mle) is not None:
            law = Law.of(rival.assumed.distribution, mle.shape, mle.scale, mle.duds or 0)
            curves.append((model_name(rival.assumed), law.reliability(ages)))
    return curves[:2] if result.mle else []


class Paper:
    """Probability paper, on which the result's distribution is a straight line."""

    def __init__(self, ax: Axes, result: LifeResult, t: Words) -> None:
        self._ax, self._result, self._t = ax, result, t
        self._size = result.unit.size
        self._shown: list[float] = []

    def height(self, failed: Any) -> Floats:
        """Where a share that has failed is plotted."""
        return standard_quantile(self._result.distribution, np.clip(failed, 1e-15, 1 - 1e-15))

    def line(self, ages: Floats, reliability: Floats, **style: Any) -> None:
        """A fitted distribution."""
        self._ax.plot(ages / self._size, self.height(1 - reliability), **style)

    def points(self, observed: Sequence[Observed], **style: Any) -> None:
        """What the data show with no distribution assumed."""
        seen = [point for point in observed if point.age > 0 and 0 < point.position < 1]
        heights = self.height([point.position for point in seen])
        self._ax.plot([p.age / self._size for p in seen], heights, **(POINTS | style))
        self._shown += heights.tolist()

    def finish(self, first: float, last: float, reliabilities: Any) -> None:
        """Rule the paper between two ages, with room for the points and for these reliabilities."""
        ax, result, t = self._ax, self._result, self._t
        shown = [*self._shown, *self.height(np.clip(np.subtract(1, reliabilities), 1e-4, 0.999))]
        if result.at and result.reliability:
            shown.append(self.height(1 - result.reliability))
            _requirement(ax, t, result.at / self._size, shown[-1])
        margin = 0.3 + np.ptp(shown) / 12
        low, high = min(shown) - margin, max(shown) + margin
        marks: list[float] = []
        for share in (*_SHARES_MARKED, *_SHARES_MARKED_IF_ROOM):
            gaps = np.abs(self.height(marks) - self.height(share))
            if low <= self.height(share) <= high and (gaps > (high - low) / _MOST_MARKS).all():
                marks.append(share)
        labels = [f"{100 * share:.6f}".rstrip("0").rstrip(".") + "%" for share in marks]
        ax.set_yticks(self.height(marks), labels)
        ax.set_ylim(low, high)
        ax.set_xlim(first / self._size, last / self._size * 1.1)
        shared.logarithmic(ax)
        drawing.finish(ax, drawing.label(in_unit(result, t, t("Age"))), t("Share failed"))

    def band(self) -> None:
        """The 90% bounds of the model used."""
        band = self._result.probability_plot
        ages = np.array([point.age for point in band]) / self._size
        least, most = self.height([(1 - p.bounds.high, 1 - p.bounds.low) for p in band]).T
        self._ax.fill_between(ages, least, most, label=self._t("90% bounds"), **drawing.BAND)


def group_style(index: int) -> dict[str, Any]:
    """The colour and the marker of one of several groups of items."""
    return {"color": _COLOURS[index % len(_COLOURS)], "marker": _MARKERS[index % len(_MARKERS)]}


def _probability_plot(ax: Axes, result: LifeResult, t: Words) -> None:
    paper = Paper(ax, result, t)
    paper.band()
    ages = np.geomspace(result.probability_plot[0].age, result.probability_plot[-1].age, 100)
    fitted = _fitted(result, ages)
    for (name, reliability), style in zip(fitted, (drawing.MAIN, drawing.SECOND), strict=False):
        paper.line(ages, reliability, label=t.of(name), **style)
    paper.points(result.observed, label=_data_label(result, t))
    paper.finish(ages[0], ages[-1], fitted[0][1][[0, -1]])


def _data_label(result: LifeResult, t: Words) -> str:
    return t("The data, carried to use") if result.stress else t("The data alone")


def _reliability(ax: Axes, result: LifeResult, t: Words) -> None:
    size, curve = result.unit.size, list(result.curve)
    if curve[0].age > 0:
        certain = Summary.of(np.ones(1)) if result.posterior else None
        curve.insert(0, AtAge(age=0, mle=1, bounds=Bounds(low=1, high=1), posterior=certain))
    ages = np.array([point.age for point in curve])
    low, high = ([getattr(p.bounds, end) for p in curve] for end in ("low", "high"))
    ax.fill_between(ages / size, low, high, label=t("Evidence"), **drawing.EVIDENCE)
    if posteriors := [point.posterior for point in curve if point.posterior]:
        low, high = (
            [getattr(posterior, end) for posterior in posteriors] for end in ("low", "high")
        )
        ax.fill_between(ages / size, low, high, label=t("Posterior, 90% band"), **drawing.BAND)
    line = np.linspace(0, ages[-1], 200)
    styles = drawing.MAIN, drawing.SECOND
    for (name, reliability), style in zip(_fitted(result, line), styles, strict=False):
        ax.plot(line / size, reliability, label=t.of(name), **style)
    if seen := result.observed:
        shares = [1 - point.failed for point in seen]
        ax.plot([p.age / size for p in seen], shares, label=_data_label(result, t), **POINTS)
    if result.at and result.reliability:
        _requirement(ax, t, result.at / size, result.reliability)
    elif result.reliability:
        ax.axhline(result.reliability, label=t("Requirement"), **drawing.MARK)
    if ages[-1] > 1.1 * result.oldest:
        ax.axvline(result.oldest / size, label=t("Oldest item"), **drawing.PLAIN)
    ax.set_xlim(left=0)
    age = drawing.label(in_unit(result, t, t("Age")))
    drawing.finish(ax, age, t("Reliability"), percent="y")


def _requirement(ax: Axes, t: Words, age: float, height: float) -> None:
    style = {"color": drawing.GREEN, "marker": "D", "markersize": 7, "linestyle": ""}
    ax.plot([age], [height], label=t("Requirement"), **style)  # type: ignore[arg-type]
