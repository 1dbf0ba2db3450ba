"""Time elements from a field log."""

from rambayes.language import plural
from rambayes.report import shared
from rambayes.report.section import Column, Section, Table
from rambayes.report.sections.targets.elements import (
    element_name,
    measure_names,
    measures_phrase,
    year_figure,
)
from rambayes.report.wording import Words, fine_percent, given, number, precise
from rambayes.targets.field import FieldResult


def section(result: FieldResult, t: Words) -> Section:
    """The fleet's measures, with classical bounds."""
    rows = [
        (
            name,
            getattr(result, key),
            *(getattr(result.bounds.get(key), end, None) for end in ("low", "high")),
        )
        for key, name in measure_names(t).items()
    ]
    return Section(
        t("Field records"),
        "exact",
        [_headline(result, t), _overlap(result, t)],
        [
            Table(
                "measures",
                t("Measures, with classical confidence bounds"),
                [
                    Column(t("Measure")),
                    *shared.range_columns(t, t("Value"), 90, lambda v: number(v, 4)),
                ],
                rows,
            ),
            Table(
                "elements",
                t("Time elements"),
                [Column(t("Element")), Column(t("For a year"), precise)],
                [(element_name(t, name), value) for name, value in result.elements.items()],
            ),
            Table(
                "systems",
                t("Each system, as logged"),
                [
                    Column(t("System")),
                    Column(t("Hours")),
                    Column(t("Failures"), given),
                    Column("Ao", fine_percent),
                    Column(t("Gap hours")),
                    Column(t("Overlap hours")),
                ],
                [
                    (name, s.hours, s.elements["CM"], s.availability, s.gap_hours, s.overlap_hours)
                    for name, s in result.systems.items()
                ],
                detail=True,
            ),
        ],
        [year_figure(t, result.elements)],
        _assumptions(result, t),
    )


def _headline(result: FieldResult, t: Words) -> str:
    headline = t(
        "{hours} hours in all on {systems}, with {failures}, give {measures}.",
        hours=number(result.hours),
        systems=plural(len(result.systems), "system"),
        failures=plural(result.failures, "failure"),
        measures=measures_phrase(t, result.mtbf, result.mttr, result.availability),
    )
    if any(notice.code == "no-period" for notice in result.notices):
        return headline + t(" MTBF and Ao are too low, since the log's period was not given.")
    if result.gaps_are == "OT":
        headline += t(" All time with no row is taken as operating time.")
    return headline + _mtbf_bounds(result, t)


def _mtbf_bounds(result: FieldResult, t: Words) -> str:
    if (bounds := result.bounds.get("mtbf")) is None:
        return ""
    low, high = number(bounds.low), number(bounds.high)
    if not result.failures:
        return t(
            " If the failure rate is constant, the MTBF is at least {low} hours at 95% confidence.",
            low=low,
        )
    return t(
        " If the failure rate is constant, the MTBF lies from {low} to {high} hours at 90% "
        "confidence.",
        low=low,
        high=high,
    )


def _overlap(result: FieldResult, t: Words) -> str:
    if (overlap := result.overlap) is None:
        return ""
    sentence = t(
        "Repairs overlap. Each took {repair} hours on average, and together they made {outages}, "
        "with {outage} hours of repair in each.",
        repair=number(overlap.mean_repair),
        outages=plural(overlap.outages, "outage"),
        outage=number(overlap.mean_outage),
    )
    if between := overlap.time_between_outages:
        sentence += t(" There were {hours} operating hours for each outage.", hours=number(between))
    return sentence


def _assumptions(result: FieldResult, t: Words) -> list[str]:
    absent = [element_name(t, name) for name in ("TPM", "TALDT") if not result.elements[name]]
    return [
        t(
            "MTBF (mean time between failures) is the operating hours for each failure, and MTTR "
            "(mean time to repair) the hours under repair for each, without delays. Ao "
            "(operational availability) is the share of all time that a system was up."
        ),
        t(
            "Ao counts only the down time that is logged. The log has none of: {elements}.",
            elements="; ".join(absent),
        )
        if absent
        else "",
        t("Each system's record is the stated period, and rows are cut to it.")
        if result.period_stated
        else t(
            "Where --from or --to is not given, a system's record runs from its first row or to "
            "its last."
        ),
        t("A system that has no row is counted only if --systems gives it."),
        t(
            "The log has no operating (OT) row. If the systems stood idle at times, their MTBF in "
            "operating hours is lower than this."
        )
        if result.gaps_are == "OT"
        else "",
        t(
            "Each corrective (CM) row is a failure, but rows that only a delay separates are one. "
            "Where rows overlap, an hour counts once: for a delay inside a repair, then for "
            "repair, preventive work, delay, operating and alert."
        ),
        t(
            "The bounds take the systems to be alike, and times to failure and to repair to be "
            "exponential. Real repair times often spread more, which would widen them."
        ),
    ]
