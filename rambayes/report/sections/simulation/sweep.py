"""Ao when every unit is improved alike."""

from rambayes.language import plural
from rambayes.report import drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.wording import Words, fine_percent, given, given_percent, percent
from rambayes.simulation.sweep import SweepResult

_MOST_FIGURES = 6


def section(result: SweepResult, t: Words) -> Section:
    """A heat map and a table for each cut in ALDT."""
    means = {(c.aldt_cut, c.mtbf_gain, c.mttr_cut): c.availability.mean for c in result.cells}
    delays, gains, cuts = (sorted({key[i] for key in means}) for i in range(3))
    scale = min(means.values()), max(means.values())
    span = t.span(percent(scale[0]), percent(scale[1]))
    answer = t(
        "With every unit improved alike, the average ship's operational availability (Ao) is "
        "{span}, from the worst combination tried to the best.",
        span=span,
    )
    if result.target:
        goal, estimates = given_percent(result.target), [c.availability for c in result.cells]
        met = sum(e.low >= result.target for e in estimates)
        answer += t(
            " In {met} of the {count} combinations that average reaches {goal}, if the inputs "
            "are exact.",
            count=len(means),
            met=met,
            goal=goal,
        )
        if close := sum(e.low < result.target <= e.high for e in estimates):
            answer += t(" It takes more replications to tell for another {close}.", close=close)
    names = t("ALDT cut"), t("MTBF gain"), t("MTTR cut")

    def figure(delay: float) -> Figure:
        def draw(ax: Axes) -> None:
            grid = [[means[delay, gain, cut] for cut in cuts] for gain in gains]
            texts = [[percent(value) for value in row] for row in grid]
            drawing.heat_map(
                ax,
                grid,
                texts,
                list(map(given_percent, gains)),
                list(map(given_percent, cuts)),
                scale,
            )
            drawing.finish(ax, names[2], names[1])

        cut = given_percent(delay)
        return Figure(f"aldt {cut}", t("Ao with ALDT cut by {cut}.", cut=cut), draw)

    return Section(
        shared.system_title(t("Sweep"), result.system_name, result.scenario),
        "simulated",
        [answer],
        [
            Table(
                "grid",
                t("Ao, by MTTR cut"),
                [
                    *(Column(name, given_percent) for name in names[:2]),
                    *(Column(f"MTTR -{given_percent(cut)}", fine_percent) for cut in cuts),
                ],
                [
                    (delay, gain, *(means[delay, gain, cut] for cut in cuts))
                    for delay in delays
                    for gain in gains
                ],
            ),
            Table(
                "cells",
                t("Every cell, with its interval"),
                [
                    *(Column(name, given_percent) for name in names),
                    *shared.range_columns(t, "Ao", 95, fine_percent),
                ],
                [
                    (c.aldt_cut, c.mtbf_gain, c.mttr_cut, *shared.mean_row(c.availability))
                    for c in result.cells
                ],
                detail=True,
                shown=0,
            ),
        ],
        [figure(delay) for delay in delays[:_MOST_FIGURES]],
        [
            t(
                "Each cell is {replications} of {hours} hours, on the same random numbers.",
                replications=plural(result.replications, "replication"),
                hours=given(result.hours),
            ),
            t(
                "The shares come on top of any design that the system has. Whether they can be "
                "had, and at what cost, is not considered."
            ),
        ],
    )
