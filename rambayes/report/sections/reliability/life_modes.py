"""What modes of failure add to a section on lives: each, all together, and the gain without one."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from rambayes.reliability.life.distributions import Competing
from rambayes.reliability.life.fitting import Fitted
from rambayes.reliability.life.results import Lasting, LifeResult
from rambayes.report import assessment, comparison, drawing, shared
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.sections.reliability.life_figures import Paper, group_style
from rambayes.report.sections.reliability.life_tables import in_unit, share
from rambayes.report.sections.reliability.life_words import age_text, bounded, bounded_age
from rambayes.report.wording import Words, chance, given, likely
from rambayes.uncertainty.assessment import Assessment

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def added_to(whole: Section, result: LifeResult, together: Lasting, t: Words) -> Section:
    """The section, whose answers take all the failures as one, with the modes told apart."""
    figure = Figure(
        "modes",
        t("Probability plot by mode. Each mode's points take the other failures as suspensions."),
        partial(_by_mode, result=result, t=t),
    )
    assumption = t(
        "The modes act independently, and removing one leaves the others as they are. The data "
        "cannot check that."
    )
    if result.posterior:
        assumption += t(" Each mode has the default priors.")
    return replace(
        whole,
        answers=[*whole.answers, _together(result, together, t), _best_removed(result, t)],
        tables=[whole.tables[0], _each(result, t), _gains(result, together, t), *whole.tables[1:]],
        figures=[figure, *whole.figures],
        assumptions=[*whole.assumptions, assumption],
    )


def _measure(result: LifeResult, lasting: Lasting, t: Words) -> str:
    """The reliability at the age asked or, if none was, B10."""
    if result.at is None or lasting.bounds is None:
        return t("B10 is {b10}", b10=bounded_age(result, t, lasting.b10))
    return t(
        "the reliability at age {age} is {value}",
        age=age_text(result, t, result.at, given),
        value=bounded(t, Fitted(mle=lasting.reliability, **dict(lasting.bounds)), share),
    )


def _together(result: LifeResult, together: Lasting, t: Words) -> str:
    sentence = t(
        "So far the {count} modes of failure were taken as one. With a distribution for each, "
        "{measure}.",
        count=len(result.modes),
        measure=_measure(result, together, t),
    )
    if together.evidence is None or result.reliability is None:
        return sentence
    level = result.confidence
    found = Assessment.of(result.reliability, level, together.probability, together.evidence)
    supports = [t("belief {bel}", bel=chance(together.evidence.belief, level))]
    if together.probability is not None:
        supports.insert(0, t("probability {p}", p=likely(together.probability, level)))
    return sentence + t(
        " The requirement is then {standing}: {supports}.",
        standing=assessment.standing(t, found),
        supports=", ".join(supports),
    )


def _best_removed(result: LifeResult, t: Words) -> str:
    without = {name: mode.without for name, mode in result.modes.items() if mode.without}
    name = max(without, key=lambda n: (without[n].reliability or 0, without[n].b10.mle or 0))
    return t(
        "By the estimates, removing {name!r} would gain most: without it, {measure}.",
        name=name,
        measure=_measure(result, without[name], t),
    )


def _each(result: LifeResult, t: Words) -> Table:
    size, has_shapes = result.unit.size, result.distribution != "exponential"
    columns = [
        Column(t("Mode")),
        Column(t("Failures"), given),
        *shared.range_columns(t, t("Shape"), 90),
        Column(in_unit(result, t, t("Scale"))),
        Column(in_unit(result, t, "B10")),
        Column(t("Reliability"), share),
    ]
    rows = [
        (
            name,
            mode.failures,
            mode.mle.shape if has_shapes else None,
            mode.shape and mode.shape.low,
            mode.shape and mode.shape.high,
            mode.mle.scale / size,
            mode.b10.mle and mode.b10.mle / size,
            mode.reliability,
        )
        for name, mode in result.modes.items()
    ]
    return Table("modes", t("Each mode of failure, as if it were the only one"), columns, rows)


def _gains(result: LifeResult, together: Lasting, t: Words) -> Table:
    size = result.unit.size
    cases = [(t("(none)"), together)]
    cases += [(name, mode.without) for name, mode in result.modes.items() if mode.without]
    b10 = in_unit(result, t, "B10")
    if result.at is None:
        columns = [*shared.range_columns(t, b10, 90), Column(t("Posterior median"))]
    else:
        columns = [Column(b10), *shared.range_columns(t, t("Reliability"), 90, share)]
        columns += [Column(t("Posterior median"), share)]
        columns += comparison.support_columns(t, result.confidence)

    def cells(own: Lasting) -> list[float | None]:
        if own.bounds is None:
            median = own.b10_posterior.median if own.b10_posterior else None
            return [age and age / size for age in (own.b10.mle, own.b10.low, own.b10.high, median)]
        return [
            own.b10.mle and own.b10.mle / size,
            own.reliability,
            own.bounds.low,
            own.bounds.high,
            own.posterior.median if own.posterior else None,
            own.probability,
            own.evidence.belief if own.evidence else None,
            own.evidence.plausibility if own.evidence else None,
        ]

    rows = [(name, *cells(own)) for name, own in cases]
    title = t("What removing a mode would gain")
    return Table("gains", title, [Column(t("Removed")), *columns], rows)


def _by_mode(ax: Axes, result: LifeResult, t: Words) -> None:
    paper = Paper(ax, result, t)
    ages = np.geomspace(result.probability_plot[0].age, result.probability_plot[-1].age, 100)
    for index, (name, mode) in enumerate(result.modes.items()):
        style = group_style(index)
        paper.line(ages, mode.law.reliability(ages), color=style["color"], linewidth=1.2)
        paper.points(mode.observed, label=drawing.label(name), **style)
    together = Competing([mode.law for mode in result.modes.values()]).reliability(ages)
    paper.line(ages, together, label=t("All modes"), **drawing.MAIN)
    paper.points(result.observed, label=t("All failures"), markerfacecolor="none")
    paper.finish(ages[0], ages[-1], together[[0, -1]])
