"""The availability that keeps a fleet ready."""

from rambayes.report import drawing
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.wording import (
    Words,
    fine_percent,
    given,
    given_percent,
)
from rambayes.targets.readiness import ReadinessResult


def section(result: ReadinessResult, t: Words) -> Section:
    """The Ao needed, by the size of the fleet."""
    level, needed = given_percent(result.probability), fine_percent(result.availability)
    headings = t("Systems in the fleet"), t("Ao needed")
    rows = [(size.fleet, size.availability) for size in result.other_fleets]

    def draw(ax: Axes) -> None:
        ax.plot(*zip(*rows, strict=True), marker="o", **drawing.MAIN)
        ax.axvline(result.fleet, label=t("This fleet"), **drawing.MARK)
        drawing.finish(ax, *headings, percent="y", whole="x")

    title = t("The Ao needed, by the size of the fleet")
    return Section(
        t("Readiness"),
        "exact",
        [
            t(
                "For {ready:,} of {fleet:,} systems to be ready {level} of the time, each needs an "
                "availability (Ao) of {needed}, if they go down independently.",
                ready=result.ready,
                fleet=result.fleet,
                level=level,
                needed=needed,
            )
        ],
        [
            Table(
                "fleets",
                title,
                [Column(headings[0], given), Column(headings[1], fine_percent)],
                rows,
            )
        ],
        [Figure("fleets", f"{title}.", draw)],
        [t("The systems are up or down independently, with the same Ao.")],
    )
