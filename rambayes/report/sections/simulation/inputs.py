"""What a simulation says of its uncertain inputs: which they were, and which matter most."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from rambayes.language import plural, say
from rambayes.report import drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Table
from rambayes.report.wording import Words
from rambayes.results import listed
from rambayes.simulation.uncertain.analysis import Uncertainty
from rambayes.simulation.uncertain.margins import FAR_OFF
from rambayes.simulation.uncertain.ranking import Ranking
from rambayes.uncertainty.assessment import Assessment, reaches

MOST_LISTED = 10

_NAMED = 3
_WORTH_NAMING = 0.02
_STANDS_OUT = 0.1
_MUCH_UNEXPLAINED = 0.25


def input_names(inputs: Mapping[str, float]) -> str:
    """A few inputs by name, or the number of many."""
    if len(inputs) <= MOST_LISTED:
        return listed(inputs)
    return say("{count:,} inputs", count=len(inputs))


def _share(value: float, decimals: int = 0) -> str:
    return f"{round(100 * value, decimals) + 0:.{decimals}f}%"


def what_to_test(spread: Uncertainty | None, t: Words) -> str:
    """The inputs that most of the doubt about Ao comes from, and what would narrow it."""
    if spread is None or (ranking := spread.ranking) is None:
        return ""
    leading = list(ranking.shares.items())[:_NAMED]
    answer = t(
        "The inputs with the largest shares of the spread in Ao: {inputs}.",
        inputs=", ".join(
            f"{input_in_words(name, t)} ({_share(share.mean)})" for name, share in leading
        ),
    )
    name, share = leading[0]
    if share.mean >= _STANDS_OUT:
        answer += " " + _advice(name, t)
    else:
        answer += t(
            " None stands out, so more records of the whole system would narrow Ao more than a "
            "test of any one part."
        )
    if ranking.unexplained > _MUCH_UNEXPLAINED:
        answer += t(
            " This ranking is rough: {share} of the spread comes from inputs that matter only "
            "together.",
            share=_share(ranking.unexplained),
        )
    return answer


def break_even_sentence(factor: float, t: Words) -> str:
    """How much higher the failure rates may be, for a requirement that is met."""
    if factor == FAR_OFF:
        return t("The verdict would stand even with {factor} times the failures.", factor=FAR_OFF)
    return t(
        "The verdict stands unless the true failure rates are more than {share} above those "
        "recorded, as lost work orders would make them.",
        share=f"{math.floor(100 * (factor - 1))}%",
    )


def grounds(spread: Uncertainty | None, found: Assessment, t: Words) -> str:
    """To follow a verdict: how near it is to changing, and what belief lacks."""
    if spread is None:
        return ""
    answer = " " + break_even_sentence(spread.break_even, t) if spread.break_even else ""
    lacks_belief = not reaches(found.belief, found.confidence)
    if spread.held_down_by and lacks_belief and found.standing not in ("missed", "probably-missed"):
        leading = list(spread.held_down_by.items())[:_NAMED]
        named = (
            f"{input_in_words(name, t)} ({_share(s)})" for name, s in leading if s >= _WORTH_NAMING
        )
        if names := ", ".join(named):
            answer += t(" Belief is held down by thin records, above all of {names}.", names=names)
    return answer


def input_in_words(name: str, t: Words) -> str:
    row, _, field = name.rpartition(".")
    return {
        "aldt": "ALDT",
        "mtbf": t("the MTBF of {row}", row=row),
        "mttr": t("the MTTR of {row}", row=row),
        "life_shape": t("the life shape of {row}", row=row),
        "repair_effect": t("the repair effect of {row}", row=row),
        "common_cause": t("the common cause of {row}", row=row),
    }[field]


def _advice(name: str, t: Words) -> str:
    row, _, field = name.rpartition(".")
    return {
        "aldt": t("To narrow Ao, first record how long repairs really wait before they start."),
        "mtbf": t("To narrow Ao, first get more test or field hours on {row}.", row=row),
        "mttr": t("To narrow Ao, first time more repairs of {row}.", row=row),
        "common_cause": t("To narrow Ao, first record how often {row} fail together.", row=row),
        "life_shape": t("To narrow Ao, first run more of {row} to failure.", row=row),
        "repair_effect": t(
            "To narrow Ao, first follow more of {row} through several repairs.", row=row
        ),
    }[field]


def ranking_table(spread: Uncertainty, t: Words) -> Table:
    """The leading inputs, and the rest together."""
    columns = [
        Column(t("Input")),
        *shared.range_columns(t, t("Share of the variance"), 95, partial(_share, decimals=1)),
    ]
    rows: list[tuple[str | float | None, ...]] = []
    if ranking := spread.ranking:
        rows += [(name, *shared.mean_row(share)) for name, share in ranking.shares.items()]
        if others := len(spread.inputs) - len(ranking.shares):
            rows.append(
                (
                    t("The other {inputs}", inputs=plural(others, "input")),
                    ranking.others,
                    None,
                    None,
                )
            )
        rows.append((t("Inputs acting together"), ranking.unexplained, None, None))
    return Table("ranking", t("Where the doubt about Ao comes from"), columns, rows)


def ranking_figures(spread: Uncertainty | None, t: Words) -> list[Figure]:
    """The same as bars."""
    if spread is None or (ranking := spread.ranking) is None:
        return []
    caption = t("The leading inputs' shares of the variance of Ao, with their 95% intervals.")
    return [Figure("ranking", caption, lambda ax: _draw(ax, ranking, t))]


def _draw(ax: Axes, ranking: Ranking, t: Words) -> None:
    mean, low, high = np.array([shared.mean_row(share) for share in ranking.shares.values()]).T
    drawing.bars(ax, [input_in_words(name, t) for name in ranking.shares], mean)
    ax.hlines(range(len(mean)), low, high, color="black", linewidth=1.2)
    ax.locator_params(axis="x", nbins=5)
    drawing.finish(ax, t("Share of the variance"), "", percent="x")


def input_assumptions(spread: Uncertainty | None, t: Words) -> list[str]:
    """What the range of Ao and the ranking rest on."""
    if spread is None:
        return []
    found = [t("Only the inputs that are listed as uncertain vary. The rest are taken as exact.")]
    if spread.ranking:
        found.append(
            t(
                "An input's share is of the doubt about the average Ao, and not of the down time. "
                "It shows what to measure next, not what to improve."
            )
        )
    return found
