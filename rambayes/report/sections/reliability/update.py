"""A parts list updated by field records."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rambayes.language import plural
from rambayes.reliability.updating.ratios import NO_SUBSYSTEM
from rambayes.reliability.updating.results import (
    FAR_WORSE,
    Classical,
    UpdatedPart,
    UpdatedSubsystem,
    UpdateResult,
)
from rambayes.report import drawing, shared
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.sections.reliability import update_checks
from rambayes.report.wording import Words, chance, given, likely, number, rounded_down
from rambayes.results import Quantiles, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROWS_DRAWN = 16
_WORST_SHOWN = 10


def section(result: UpdateResult, t: Words) -> Section:
    """How the field compares with the predictions: overall, by subsystem and by part."""
    return Section(
        shared.system_title(t("Predictions updated by field records"), result.system_name, None),
        "sampled",
        [
            _overall(result, t),
            _on_record(result, t),
            _worst(result, t),
            _repairs(result, t),
            *update_checks.answers(result, t),
        ],
        [
            _parts(result, t),
            _subsystems(result, t),
            _far_worse(result, t),
            *update_checks.tables(result, t),
            _three_ways(result, t),
            _unmatched(result, t),
        ],
        [*_figures(result, t), *update_checks.figures(result, t)],
        [*_assumptions(result, t), *update_checks.assumptions(result, t)],
        finding=t(
            "From {failures}: parts fail at {ratio} times their predicted rate on average.",
            failures=plural(result.on_record.classical.failures, "failure"),
            ratio=shared.credible(t, result.ratio),
        ),
    )


def _named_subsystems(result: UpdateResult, t: Words) -> list[tuple[str, UpdatedSubsystem]]:
    return [
        (t("rows in no subsystem") if name == NO_SUBSYSTEM else name, found)
        for name, found in result.subsystems.items()
    ]


def _overall(result: UpdateResult, t: Words) -> str:
    answer = t(
        "In the field, parts like these fail at {ratio} times their predicted rate on average.",
        ratio=shared.credible(t, result.ratio),
    )
    if len(result.subsystems) > 1:
        ranked = sorted(_named_subsystems(result, t), key=lambda pair: pair[1].ratio.median)
        (best, low), (worst, high) = ranked[0], ranked[-1]
        answer += t(
            " By subsystem, that runs from {low} ({best}) to {high} ({worst}).",
            low=number(low.ratio.median),
            best=best,
            high=number(high.ratio.median),
            worst=worst,
        )
    return answer


def _on_record(result: UpdateResult, t: Words) -> str:
    found = result.on_record
    return t(
        "The parts on record had {failures} where {predicted} were predicted. That together they "
        "fail no more often than predicted has probability {p}, belief {bel} and plausibility "
        "{pl}.",
        failures=plural(found.classical.failures, "failure"),
        predicted=number(found.classical.predicted),
        p=likely(found.probability),
        bel=chance(found.evidence.belief),
        pl=likely(found.evidence.plausibility) if found.evidence.plausibility < 1 else chance(1),
    )


def _worst(result: UpdateResult, t: Words) -> str:
    if not result.far_worse:
        return t("No part is shown to fail at twice its predicted rate or more.")
    return t(
        "Far worse than predicted, at twice the rate or more with 95% probability: {names}.",
        names=listed(result.far_worse),
    )


def _repairs(result: UpdateResult, t: Words) -> str:
    if result.repair_ratio is None:
        return t("The records time no repair, so the MTTRs stay as predicted.")
    answer = t(
        "Repairs take {ratio} times their predicted MTTR on average, going by {repairs}.",
        ratio=shared.credible(t, result.repair_ratio),
        repairs=plural(sum(record.repairs for record in result.records), "timed repair"),
    )
    if result.repairs_include_waits:
        answer += t(" Each runs from its order's start to its end, and so holds any waiting.")
    return answer


def _counts(classical: Classical | None) -> tuple[float | None, ...]:
    return (classical.failures, classical.predicted) if classical else (None, None)


def _count_columns(t: Words) -> list[Column]:
    return [Column(t("Failures"), given), Column(t("Failures predicted"))]


def _parts(result: UpdateResult, t: Words) -> Table:
    hours = {row: own for record in result.records for row, own in record.hours.items()}
    first = {
        r: next(iter(rec.hours)) for rec in result.records for r in rec.hours if len(rec.hours) > 1
    }
    columns = [
        Column(t("Part")),
        Column(t("Hours run")),
        *_count_columns(t),
        Column(t("Predicted MTBF")),
        *shared.range_columns(t, t("Updated MTBF"), 90),
        Column(t("Least MTBF, with 90% belief"), rounded_down),
        Column(t("Predicted MTTR")),
        Column(t("Updated MTTR")),
        Column(t("Counted with")),
    ]
    rows = [
        (
            name,
            hours.get(name),
            *_counts(part.classical if first.get(name, name) == name else None),
            part.predicted_mtbf,
            *(part.mtbf, 1 / part.rate.high, 1 / part.rate.low),
            part.classical and part.predicted_mtbf / part.classical.believed(0.9).high,
            *((part.predicted_mttr, part.mttr) if result.repair_ratio else (None, None)),
            "" if first.get(name, name) == name else first[name],
        )
        for name, part in result.parts.items()
    ]
    return Table("parts", t("Every part, with times in hours"), columns, rows, detail=True)


def _subsystems(result: UpdateResult, t: Words) -> Table:
    columns = [
        Column(t("Subsystem")),
        Column(t("Parts"), given),
        *_count_columns(t),
        *shared.range_columns(t, t("Mean ratio"), 90),
        Column(t("MTTR ratio")),
    ]
    rows = [
        (
            name,
            found.parts,
            *_counts(found.classical),
            *shared.median_row(found.ratio),
            found.repair_ratio.median if found.repair_ratio else None,
        )
        for name, found in _named_subsystems(result, t)
    ]
    title = t("Field over predicted, by subsystem")
    return Table("subsystems", title, columns, rows if len(rows) > 1 else [])


def _far_worse(result: UpdateResult, t: Words) -> Table:
    columns = [
        Column(t("Part")),
        *_count_columns(t),
        *shared.range_columns(t, t("Ratio of rates"), 90),
        Column(t("Belief in twice or more"), chance),
        Column(t("Predicted MTBF")),
        Column(t("Updated MTBF")),
    ]
    parts = ((name, result.parts[name]) for name in result.far_worse)
    rows = [
        (
            name,
            *_counts(p.classical),
            *shared.median_row(p.ratio),
            1 - p.classical.at_most(FAR_WORSE).plausibility,
            p.predicted_mtbf,
            p.mtbf,
        )
        for name, p in parts
        if p.classical
    ]
    return Table("far_worse", t("Far worse than predicted"), columns, rows, shown=_WORST_SHOWN)


def _three_ways(result: UpdateResult, t: Words) -> Table:
    found = result.on_record
    rows = [
        (
            t("Classical (Poisson)"),
            found.classical.ratio,
            found.classical.low,
            found.classical.high,
        ),
        (t("Bayesian"), *shared.median_row(found.posterior)),
        ("Dempster-Shafer", None, found.bounds.low, found.bounds.high),
    ]
    columns = [Column(t("Analysis")), *shared.range_columns(t, t("Ratio of rates"), 90)]
    title = t("The parts on record together: field over predicted")
    return Table("on_record", title, columns, rows)


def _unmatched(result: UpdateResult, t: Words) -> Table:
    reasons = {
        "unknown": t("not on the list"),
        "assembly": t("an assembly whose rows have their own records"),
        "idle": t("never runs, or is on standby"),
        "not covered": t("outside --covers"),
    }
    columns = [
        Column(t("Name in the records")),
        Column(t("Failures"), given),
        Column(t("Why")),
        Column(t("Nearest name")),
        Column(t("Rows of the file")),
    ]
    rows = [
        (u.name or t("(empty)"), u.failures, reasons[u.reason], u.nearest, t.of(listed(u.lines, 8)))
        for u in result.unmatched
    ]
    return Table("unmatched", t("Records that match no part"), columns, rows, shown=_WORST_SHOWN)


def _assumptions(result: UpdateResult, t: Words) -> list[str]:
    unrecorded = sum(part.classical is None for part in result.parts.values())
    found = [
        t(
            "Each part fails at a constant rate, the same on every ship. Within a subsystem, "
            "nothing known beforehand marks one prediction as better than another, so a short "
            "record is pulled toward the rest."
        ),
        t(
            "Rows with no record ({count:,}) take their subsystem's ratio, with all its spread.",
            count=unrecorded,
        )
        if unrecorded
        else "",
        t(
            "Belief in a part comes from the likelihood of its own record, and owes nothing to the "
            "other parts or to a prior. A part with no record has none."
        ),
        shared.likelihood_belief(t),
        t(
            "An updated MTBF is 1 over the mean failure rate. --out writes the updated list as a "
            "workbook for simulate, which takes those numbers as exact; to carry their uncertainty "
            "too, use --uncertain-from."
        ),
    ]
    if result.repair_ratio:
        found.append(
            t(
                "The standard deviation of one part's repair times is taken as {scatter} times "
                "their mean.",
                scatter=number(result.repair_scatter, 2),
            )
        )
    return found


def _figures(result: UpdateResult, t: Words) -> list[Figure]:
    recorded = {name: part for name, part in result.parts.items() if part.classical}
    worst = sorted(recorded.items(), key=lambda pair: -pair[1].ratio.low)[:_ROWS_DRAWN]
    figures = [
        Figure(
            "parts",
            t("The parts that are most surely worse than predicted."),
            lambda ax: _ratios(ax, {name: (p.ratio, p.classical) for name, p in worst}, t),
        ),
        Figure(
            "predictions",
            t("Every part's updated MTBF against its prediction."),
            lambda ax: _against_predictions(ax, list(result.parts.values()), t),
        ),
    ]
    if len(result.subsystems) > 1:
        ranked = sorted(_named_subsystems(result, t), key=lambda pair: -pair[1].ratio.median)
        rows = {name: (found.ratio, found.classical) for name, found in ranked[:_ROWS_DRAWN]}
        caption = t("The mean ratio of each subsystem's parts.")
        figures.append(Figure("subsystems", caption, lambda ax: _ratios(ax, rows, t)))
    return figures


def _ratios(ax: Axes, rows: dict[str, tuple[Quantiles, Classical | None]], t: Words) -> None:
    median, low, high = np.array([shared.median_row(ratio) for ratio, _ in rows.values()], float).T
    own = [found.ratio if found and found.failures else np.nan for _, found in rows.values()]
    places = np.arange(len(rows))
    ax.set_xscale("log")
    ax.hlines(places, low, high, zorder=2, **drawing.MAIN)
    ax.plot(median, places, "o", color=drawing.BLUE, label=t("Updated, 90% interval"))
    ax.plot(own, places, "x", color=drawing.VERMILION, label=t("Own record alone"))
    ax.axvline(1, label=t("As predicted"), **drawing.MARK)
    shared.logarithmic(ax)
    drawing.name_rows(ax, list(rows))
    drawing.finish(ax, t("Field failure rate over predicted"), "")


def _against_predictions(ax: Axes, parts: list[UpdatedPart], t: Words) -> None:
    predicted, updated = np.array([(part.predicted_mtbf, part.mtbf) for part in parts]).T
    has_record = np.array([part.classical is not None for part in parts])
    ends = min(predicted.min(), updated.min()) / 1.5, max(predicted.max(), updated.max()) * 1.5
    ax.set(xscale="log", yscale="log", xlim=ends, ylim=ends)
    ax.plot(ends, ends, label=t("As predicted"), **drawing.MARK)
    for chosen, mark, color, label in (
        (has_record, ".", drawing.BLUE, t("With a record")),
        (~has_record, "+", drawing.VERMILION, t("With no record")),
    ):
        if chosen.any():
            ax.plot(predicted[chosen], updated[chosen], mark, color=color, label=label)
    shared.logarithmic(ax)
    shared.logarithmic(ax, upward=True)
    drawing.finish(ax, t("Predicted MTBF (hours)"), t("Updated MTBF (hours)"))
