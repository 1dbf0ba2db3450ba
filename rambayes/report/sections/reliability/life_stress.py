"""What an accelerated test adds to a section on lives: the law, its checks, and its reach."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, cast

import numpy as np

from rambayes.reliability.life.accelerated import MOST_LEVELS_APART, SIGNIFICANT
from rambayes.reliability.life.distributions import Law
from rambayes.reliability.life.fitting import Fitted, Parameters
from rambayes.reliability.life.results import LifeResult, Stress
from rambayes.reliability.life.stress import law_name, on_scale
from rambayes.report import drawing, shared
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.sections.reliability.life_figures import POINTS, Paper, group_style
from rambayes.report.sections.reliability.life_tables import in_unit
from rambayes.report.sections.reliability.life_words import bounded
from rambayes.report.wording import Words, given, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TICKS = 9


def added_to(whole: Section, result: LifeResult, stress: Stress, t: Words) -> Section:
    """The section, whose answers are all at the stress of use, with what they rest on."""
    headline, *others = whole.answers
    at_use = t("For use at {stress}: {answer}", stress=_at(stress, stress.use), answer=headline)
    figures = [
        Figure(
            "stress",
            t("Life against stress. The law makes the lines straight, and carries them to use."),
            partial(_life_against_stress, result=result, stress=stress, t=t),
        )
    ]
    if len(stress.levels) <= MOST_LEVELS_APART:
        caption = t("Probability plot by stress. With one shape, the points follow parallel lines.")
        figures.append(Figure("levels", caption, partial(_by_level, result=result, t=t)))
    assumption = t(
        "Each item ran at one steady stress, and failed in the way that it would in use. Stress "
        "changes only the scale, by the {law}.",
        law=t.of(law_name(stress.law)),
    )
    return replace(
        whole,
        title=t("Accelerated life test"),
        answers=[at_use, _law(result, stress, t) + _reach(stress, t), *others],
        checks=_checks(result, stress, t),
        tables=[whole.tables[0], _levels(result, stress, t), *whole.tables[1:]],
        figures=[*figures, *whole.figures],
        assumptions=[assumption, *whole.assumptions],
    )


def _at(stress: Stress, level: float) -> str:
    text = stress.unit.text(level)
    return text if stress.unit.symbol else f"{stress.unit.name} {text}"


def _law(result: LifeResult, stress: Stress, t: Words) -> str:
    value = bounded(t, cast(Fitted, result.classical.coefficient), number)
    if stress.law == "arrhenius":
        return t("By the Arrhenius law, the activation energy in eV is {value}.", value=value)
    return t("By the power law, life goes as the stress to the power {value}.", value=value)


def _reach(stress: Stress, t: Words) -> str:
    if not stress.beyond:
        return t(" The stress of use lies among those at which items failed.")
    return t(
        " The answer is extrapolated from {nearest}, the nearest stress at which items failed, by "
        "{beyond} times the span of such stresses. That multiplies life by {factor}.",
        nearest=_at(stress, stress.nearest),
        beyond=number(stress.beyond, 2),
        factor=bounded(t, stress.acceleration, number),
    )


def _checks(result: LifeResult, stress: Stress, t: Words) -> list[str]:
    """What passed, and what could not be checked. A check that failed is a warning."""
    said = []
    if (p := stress.one_shape_p_value) is None:
        if result.assumed.shape is None:
            said.append(t("Too few items failed at each level to check that they share a shape."))
    elif p >= SIGNIFICANT:
        said.append(t("The levels do not dispute a common shape (p = {p:.2g}).", p=p))
    if (p := stress.law_p_value) is None:
        said.append(t("The law was not checked: that takes failures at three to twelve levels."))
    elif p >= SIGNIFICANT:
        said.append(t("The levels with failures do not dispute the law (p = {p:.2g}).", p=p))
    return said


def _stress_heading(stress: Stress, t: Words) -> str:
    name, symbol = stress.unit.name, stress.unit.symbol
    return t("{name} ({unit})", name=name, unit=symbol) if symbol else name


def _levels(result: LifeResult, stress: Stress, t: Words) -> Table:
    size, has_shapes = result.unit.size, result.assumed.shape is None
    columns = [
        Column(_stress_heading(stress, t), given),
        Column(t("Items"), given),
        Column(t("Failures"), given),
        Column(t("Own shape")),
        Column(in_unit(result, t, t("Own scale"))),
        Column(in_unit(result, t, t("Scale by the law"))),
        Column(t("Acceleration")),
    ]
    rows = [
        (
            level.stress,
            level.items,
            level.failures,
            level.mle.shape if level.mle and has_shapes else None,
            level.mle and level.mle.scale / size,
            level.scale / size,
            level.acceleration,
        )
        for level in stress.levels
    ]
    return Table("levels", t("Each stress level, alone and by the law"), columns, rows)


def _law_at_use(result: LifeResult) -> Law:
    mle = cast(Parameters, result.mle)
    return Law.of(result.distribution, mle.shape, mle.scale)


def _life_against_stress(ax: Axes, result: LifeResult, stress: Stress, t: Words) -> None:
    """The stress rises to the right, on the scale on which the law is a straight line."""
    place, size = partial(on_scale, stress.law, stress.unit), result.unit.size
    tested = [level.stress for level in stress.levels]
    ends = place(np.array([min(*tested, stress.use), max(*tested, stress.use)]))
    ends += np.diff(ends) * [-0.05, 0.05]
    ratios = np.exp(stress.coefficient * (ends - place(stress.use)))
    law = _law_at_use(result)
    for name, reliability, style in (("B10", 0.9, drawing.MAIN), ("B50", 0.5, drawing.SECOND)):
        ax.plot(ends, law.age_at(reliability) * ratios / size, label=name, **style)
    failures = [
        (place(level.stress), point.age / size)
        for level in stress.levels
        for point in level.observed
        if point.failed > 0
    ]
    ax.plot(*zip(*failures, strict=True), label=t("Failures"), **POINTS)
    if working := [level for level in stress.levels if level.failures < level.items]:
        style = POINTS | {"marker": "^", "markersize": 7, "markerfacecolor": "none"}
        oldest = [(place(level.stress), level.oldest / size) for level in working]
        ax.plot(*zip(*oldest, strict=True), label=t("Oldest item, where some still work"), **style)
    bounds = np.clip([result.b10.low, result.b10.high], *law.age_at(0.9) * np.array([1e-3, 1e3]))
    style = {"color": drawing.BLUE, "marker": "_", "markersize": 9}
    ax.plot([place(stress.use)] * 2, bounds / size, label=t("B10 in use, 90% bounds"), **style)
    ticks: list[float] = []
    for level in (stress.use, tested[-1], *tested):
        if all(abs(place(level) - place(tick)) > np.ptp(ends) / _MOST_TICKS for tick in ticks):
            ticks.append(level)
    ax.set_xticks(place(np.array(ticks)), [given(tick) for tick in ticks])
    ax.set_xlim(*ends)
    ax.set_ylim(ax.dataLim.y0 / 1.5, ax.dataLim.y1 * 1.5)
    shared.logarithmic(ax, upward=True)
    age = in_unit(result, t, t("Age"))
    drawing.finish(ax, drawing.label(_stress_heading(stress, t), 60), drawing.label(age))


def _by_level(ax: Axes, result: LifeResult, t: Words) -> None:
    paper, stress, law = Paper(ax, result, t), cast(Stress, result.stress), _law_at_use(result)
    failing = [level for level in stress.levels if level.observed]
    last = max(result.probability_plot[-1].age, *(level.oldest for level in failing))
    first = min(result.probability_plot[0].age, *(own.observed[0].age / 1.5 for own in failing))
    ages = np.geomspace(first, last, 100)
    for index, level in enumerate(failing):
        style = group_style(index)
        reliability = law.reliability(ages * level.acceleration)
        paper.line(ages, reliability, color=style["color"], linewidth=1.2)
        paper.points(level.observed, label=drawing.label(_at(stress, level.stress)), **style)
    paper.band()
    label = drawing.label(t("Use, {stress}", stress=_at(stress, stress.use)))
    paper.line(ages, law.reliability(ages), label=label, **drawing.MAIN)
    paper.finish(first, last, [0.9])
