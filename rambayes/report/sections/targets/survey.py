"""Conversion factors from a survey."""

from rambayes.report import comparison, drawing
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.wording import (
    Words,
    given,
    number,
)
from rambayes.results import listed
from rambayes.targets.survey import SurveyResult


def section(result: SurveyResult, t: Words) -> Section:
    """Each factor, and how it was reached."""
    groups = [(name, g) for name, question in result.questions.items() for g in question.groups]
    screened = [(name, g.group, s.respondent, s.change) for name, g in groups for s in g.screened]
    total = len(screened) + sum(len(g.kept) for _, g in groups)
    medians = sum(g.statistic == "median" for _, g in groups)
    factors = listed((f"{name} {number(factor)}" for name, factor in result.factors.items()), 8)
    question, group = Column(t("Question")), Column(t("Group"))
    statistics = {"mean": t("mean"), "median": t("median")}
    return Section(
        t("Conversion factors"),
        "sampled",
        [
            t("The experts' answers give these conversion factors: {factors}.", factors=factors),
            _least_certain(result, t),
            t(
                "Screening dropped {screened:,} of {total:,} answers as outliers. In {medians:,} "
                "of {groups:,} cases a group's answers to a question were skewed, so their median "
                "is used.",
                screened=len(screened),
                total=total,
                medians=medians,
                groups=len(groups),
            ),
        ],
        [
            Table(
                "factors",
                t("Factors"),
                [
                    question,
                    Column(t("Category")),
                    *(Column(h, lambda v: number(v, 4)) for h in (t("Factor"), t("Plain mean"))),
                ],
                [
                    (name, q.category, q.factor, q.plain_mean)
                    for name, q in result.questions.items()
                ],
            ),
            *comparison.comparison_tables(t, result.comparison),
            Table(
                "groups",
                t("Each group's factor"),
                [
                    question,
                    group,
                    Column(t("Weight")),
                    Column(t("Kept"), given),
                    Column(t("Dropped"), given),
                    Column(t("Skewness"), lambda v: f"{v:.2f}"),
                    Column(t("Statistic")),
                    Column(t("Factor")),
                ],
                [
                    (
                        name,
                        g.group,
                        g.weight,
                        len(g.kept),
                        len(g.screened),
                        g.skewness,
                        statistics[g.statistic],
                        g.factor,
                    )
                    for name, g in groups
                ],
            ),
            Table(
                "screened",
                t("Answers screened out"),
                [
                    question,
                    group,
                    Column(t("Respondent")),
                    Column(t("Change (%)"), given),
                ],
                screened,
                shown=15,
            ),
        ],
        [
            Figure(
                "factors",
                t("Each factor, with its 90% ranges."),
                lambda ax: _draw(ax, result, t),
            )
        ],
        [
            t(
                "A factor is 1 plus the change that the experts expect, weighted by group: 1.2 "
                "means 20% more. The plain mean takes every answer, with no weights."
            ),
            t(
                "Answers more than {fence} interquartile ranges (the spread of the middle half) "
                "beyond their group's quartiles are dropped. A skewness beyond ±1 calls for the "
                "median (Bae et al. 2024).",
                fence=given(result.fence),
            ),
            t(
                "The ranges show how well the groups' weighted mean is known, not "
                "whether the experts are right."
            )
            + t(
                " They take the experts to be independent, and rest on the answers kept, so "
                "screening narrows them. The evidence allows for one more expert in each group, "
                "with any answer from the lowest given to the highest."
            ),
        ],
    )


def _least_certain(result: SurveyResult, t: Words) -> str:
    """The widest range, on either road, so that no factor is read as a measurement."""
    spans = {}
    for name, value in result.comparison.items():
        bounds, credible = value.bounds, value.posterior or value.bounds
        spans[name] = min(bounds.low, credible.low), max(bounds.high, credible.high)
    name = max(spans, key=lambda name: spans[name][1] - spans[name][0])
    return t(
        "These are opinions, not measurements. The widest 90% range is that of {question}: {span}.",
        question=name,
        span=t.span(*map(number, spans[name])),
    )


def _draw(ax: Axes, result: SurveyResult, t: Words) -> None:
    names = list(result.comparison)[:16]
    values, y = [result.comparison[name] for name in names], range(len(names))
    widths, lefts = [v.bounds.high - v.bounds.low for v in values], [v.bounds.low for v in values]
    ax.barh(y, widths, 0.55, lefts, label=t("Evidence"), **drawing.EVIDENCE)
    if posteriors := [value.posterior for value in values if value.posterior]:
        ax.hlines(
            y,
            [p.low for p in posteriors],
            [p.high for p in posteriors],
            label=t("Credible interval"),
            **drawing.MAIN,
        )
    ax.plot([value.point for value in values], y, "ko", label=t("Factor"))
    ax.plot(
        [result.questions[name].plain_mean for name in names],
        y,
        "kx",
        label=t("Plain mean"),
    )
    ax.use_sticky_edges = False
    drawing.name_rows(ax, names)
    drawing.finish(ax, t("Conversion factor"), "")
