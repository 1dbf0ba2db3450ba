"""What a growth section says of delayed fixes."""

import numpy as np

from rambayes.growth.fixes import MTBFS, Fixes
from rambayes.growth.results import GrowthResult
from rambayes.language import plural
from rambayes.report import assessment, drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Table
from rambayes.report.sections.growth.figures import SEEN, level_name
from rambayes.report.wording import Words, given, number
from rambayes.units import unit_name

_MOST_REACH = 6
"""The axis stops at so many times the highest lower bound, since an upper one may be infinite."""


def _names(t: Words) -> dict[str, str]:
    return {
        "demonstrated": t("Demonstrated"),
        "projected": t("After the fixes"),
        "potential": t("Growth potential"),
    }


def _has_ranges(fixes: Fixes) -> bool:
    return any(mode.low != mode.high for mode in fixes.modes)


def demonstrated(result: GrowthResult, t: Words) -> str:
    """The handbook's one value, for a record that has modes but no delayed fix."""
    if not (result.fixes and result.fixes.demonstrated):
        return ""
    return t(
        "By the handbook (MIL-HDBK-189), the test demonstrated an MTBF of {mtbf} {unit}.",
        mtbf=number(result.fixes.demonstrated),
        unit=unit_name(result.unit),
    )


def answers(result: GrowthResult, fixes: Fixes, t: Words) -> list[str]:
    """The verdicts after the fixes and before them, the handbook's values, and our own."""
    return [*_verdicts(result, fixes, t), _handbook(result, fixes, t), _uncertainty(fixes, t)]


def _verdicts(result: GrowthResult, fixes: Fixes, t: Words) -> list[str]:
    if not (result.requirement and result.evidence and fixes.evidence):
        return []
    words = {"goal": given(result.requirement), "unit": unit_name(result.unit)}
    claims = {
        "projected_mtbf": t("MTBF after the delayed fixes at least {goal} {unit}", **words),
        "mtbf": t("MTBF before those fixes at least {goal} {unit}", **words),
    }
    after, before = (assessment.sentence(t, claims[key], result.assessments[key]) for key in claims)
    return [after + t(" It rests on the effectiveness stated, which no test has shown."), before]


def _handbook(result: GrowthResult, fixes: Fixes, t: Words) -> str:
    sentence = demonstrated(result, t)
    if fixes.projected:
        sentence += t(
            " Fixing the {modes} of class BD projects it to {mtbf}.",
            modes=plural(sum(mode.kind == "BD" for mode in fixes.modes), "mode"),
            mtbf=number(fixes.projected),
        )
    if _has_ranges(fixes) and fixes.projected_low and fixes.projected_high:
        sentence += t(
            " With every fix at the low end of its range that is {low}, and at the high end "
            "{high}.",
            low=number(fixes.projected_low),
            high=number(fixes.projected_high),
        )
    if fixes.potential:
        sentence += t(
            " The growth potential, if every such mode were found and fixed as well, is {mtbf}.",
            mtbf=number(fixes.potential),
        )
    return sentence


def _uncertainty(fixes: Fixes, t: Words) -> str:
    projected = fixes.estimates["projected"]
    sentence = t(
        "The MTBF after the fixes has approximate 90% confidence bounds of {span}.",
        span=t.span(number(projected.bounds.low), number(projected.bounds.high)),
    )
    if projected.posterior:
        median = shared.credible(t, projected.posterior)
        sentence += t(" Its posterior median is {median}.", median=median)
    return sentence


def tables(result: GrowthResult, fixes: Fixes, t: Words) -> list[Table]:
    """The three MTBFs, and the modes with the most failures first."""
    names = _names(t)
    mtbfs = Table(
        "fixes",
        t("{name} before and after the delayed fixes, with 90% bounds", name=level_name(result, t)),
        [
            Column(t("Quantity")),
            Column(t("Handbook"), lambda value: number(value, 4)),
            Column(t("Classical low")),
            Column(t("Classical high")),
            *shared.range_columns(t, t("Posterior median"), 90),
        ],
        [
            (
                names[name],
                getattr(fixes, name),
                own.bounds.low,
                own.bounds.high,
                *shared.median_row(own.posterior),
            )
            for name, own in fixes.estimates.items()
        ],
    )
    has_ranges = _has_ranges(fixes)
    shares = t("Effectiveness"), t.within("range", "From"), t.within("range", "To")
    modes = Table(
        "modes",
        t("Failure modes"),
        [
            Column(t("Mode")),
            Column(t.within("mode", "Class")),
            Column(t("Failures"), given),
            Column(t("First seen ({unit})", unit=unit_name(result.unit))),
            *(Column(heading, lambda share: f"{share:.3g}") for heading in shares),
        ],
        [
            (
                *(mode.name, mode.kind, mode.failures, mode.first, mode.effectiveness),
                *((mode.low, mode.high) if has_ranges else (None, None)),
            )
            for mode in sorted(fixes.modes, key=lambda mode: -mode.failures)
        ],
        detail=True,
    )
    return [mtbfs, modes]


def figures(result: GrowthResult, fixes: Fixes, t: Words) -> list[Figure]:
    """The three MTBFs side by side."""
    caption = t("The MTBF before the delayed fixes, after them, and if every BD mode were fixed.")
    return [Figure("fixes", caption, lambda ax: _draw(ax, result, fixes, t))]


def _draw(ax: Axes, result: GrowthResult, fixes: Fixes, t: Words) -> None:
    estimates, rows = [fixes.estimates[name] for name in MTBFS], range(len(MTBFS))
    points = [getattr(fixes, name) or np.nan for name in MTBFS]
    lows, highs = np.array([(own.bounds.low, own.bounds.high) for own in estimates]).T
    posteriors = [own.posterior for own in estimates if own.posterior]
    ends = [*highs, *points, *(own.high for own in posteriors)]
    right = 1.05 * max(min(np.nanmax(ends), _MOST_REACH * lows.max()), result.requirement or 0)
    widths = np.minimum(highs, 2 * right) - lows
    ax.barh(rows, widths, 0.45, lows, label=t("90% bounds"), **drawing.EVIDENCE)
    for row, own in enumerate(posteriors):
        label = None if row else t("Posterior, 90% band")
        ax.plot([own.low, own.high], [row, row], label=label, **drawing.MAIN)
        ax.plot(own.median, row, marker="|", markersize=14, markeredgewidth=2, color=drawing.BLUE)
    ax.plot(points, rows, label=t("Handbook"), **SEEN)
    if result.requirement:
        ax.axvline(result.requirement, label=t("Requirement"), **drawing.MARK)
    drawing.name_rows(ax, list(_names(t).values()))
    ax.set_xlim(0, right)
    drawing.finish(ax, level_name(result, t), "")


def assumptions(fixes: Fixes, t: Words) -> list[str]:
    """Those of the extended model."""
    lines = [
        t(
            "Crow's extended model: modes of class A are not fixed, BC are fixed during the test, "
            "and BD after it. A fix removes its share of that mode's failures, and adds none."
        ),
        t(
            "The bounds, the posterior and the belief let only the A and BC failures follow a "
            "trend, so they need not centre on the handbook's values."
        ),
    ]
    if _has_ranges(fixes):
        lines.append(
            t(
                "Belief takes every fix at the low end of its range, and plausibility at the high "
                "end. The probability moves them all together, evenly from end to end."
            )
        )
    else:
        lines.append(
            t("Each effectiveness is taken as exact. To allow for doubt, give it a range.")
        )
    return lines
