"""A ship's MTBF and MTTR, shared out among its subsystems."""

from collections.abc import Mapping

from rambayes.report import drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.wording import Words, number, percent
from rambayes.simulation.allocation import AllocationResult, MeanTimes

_MOST_BARS = 15


def section(result: AllocationResult, t: Words) -> Section:
    """What each subsystem's contract must ask, beside what its parts are predicted to give."""
    answer = t(
        "For the ship to have an MTBF of {mtbf} hours and an MTTR of {mttr} hours, every "
        "subsystem's MTBF must be at least {longer} times its prediction, and its MTTR at most "
        "{slower} times.",
        mtbf=number(result.mtbf),
        mttr=number(result.mttr),
        longer=number(result.mtbf / result.predicted.mtbf),
        slower=number(result.mttr / result.predicted.mttr if result.mttr else 1),
    )
    predicted = t(
        "The parts list predicts an MTBF of {mtbf} hours and an MTTR of {mttr} hours.",
        mtbf=number(result.predicted.mtbf),
        mttr=number(result.predicted.mttr),
    )
    caption = t("Each subsystem's share of the ship's failures.")
    return Section(
        shared.system_title(t("Allocation"), result.system_name, None),
        "exact",
        [answer, predicted],
        [allocation_table(result.subsystems, result.predicted_subsystems, t)],
        [Figure("shares", caption, lambda ax: _shares(ax, result, t))],
        [
            t(
                "An MTBF here is between failures of any unit, whether or not redundancy keeps the "
                "ship up. It is in the ship's hours of use, with every copy running at its duty."
            ),
            t(
                "All subsystems are asked for the same relative change. What it costs, and whether "
                "it gives the Ao required, are questions for optimize and simulate."
            ),
        ],
    )


def allocation_table(
    required: Mapping[str, MeanTimes], predicted: Mapping[str, MeanTimes], t: Words
) -> Table:
    """The figures for each subsystem's contract, beside those that it has now."""
    headings = t("MTBF required"), t("MTTR required"), t("MTBF predicted"), t("MTTR predicted")
    columns = [
        Column(t("Subsystem")),
        *(Column(heading, lambda value: number(value, 4)) for heading in headings),
        Column(t("Share of failures"), percent),
    ]

    def cells(times: MeanTimes | None) -> tuple[float | None, float | None]:
        return (times.mtbf, times.mttr) if times else (None, None)

    rows = [
        (name, *cells(own), *cells(predicted.get(name)), own.share)
        for name, own in required.items()
    ]
    return Table("allocation", t("MTBF and MTTR by subsystem, in hours"), columns, rows)


def _shares(ax: Axes, result: AllocationResult, t: Words) -> None:
    names = list(result.subsystems)[:_MOST_BARS]
    drawing.bars(ax, names, [result.subsystems[name].share for name in names])
    drawing.finish(ax, t("Share of failures"), "", percent="x")
