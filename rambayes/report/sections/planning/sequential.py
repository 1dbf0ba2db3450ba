"""Sequential pass/fail plans."""

from rambayes.planning.sequential import SequentialResult
from rambayes.report import drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.wording import (
    Words,
    chance,
    given,
    given_percent,
    number,
)


def section(result: SequentialResult, t: Words) -> Section:
    """The stopping rule, and what it saves."""
    need, fixed = result.requirement, result.fixed
    goal, design = given_percent(need.reliability), given_percent(need.design_reliability)
    poor, good = (number(at.mean_trials) for at in (result.at_requirement, result.at_design))
    risks = chance(result.consumer_risk), chance(result.producer_risk)
    rule = Table(
        "rule",
        t("After each trial, find your failures so far; between the two, go on"),
        [
            Column(t("Failures so far"), given),
            Column(t("Reject up to trial"), given),
            Column(t("Accept from trial"), given),
        ],
        [(b.failures, b.reject_until, b.accept_from) for b in result.boundaries],
        shown=10_000,
    )
    beside = Table(
        "risks",
        t("Beside the fixed plan"),
        [
            Column(t("Plan")),
            Column(t("Most trials"), given),
            *(Column(t("Expected at {at}", at=at)) for at in (goal, design)),
            *shared.risk_columns(t)[:2],
        ],
        [
            (
                t("Sequential"),
                result.most_trials,
                result.at_requirement.mean_trials,
                result.at_design.mean_trials,
                result.consumer_risk,
                result.producer_risk,
            ),
            (t("Fixed"), *[fixed.trials] * 3, fixed.consumer_risk, fixed.producer_risk),
        ],
    )
    resting = ""
    if result.prior:
        resting = t(
            " Both rest on {prior}: a design that only just misses {goal} passes this rule {risk} "
            "of the time.",
            prior=shared.prior_name(t, result.prior),
            goal=goal,
            risk=risks[0],
        )
    return Section(
        t("Sequential test plan"),
        "exact",
        [
            t(
                "Stopping as soon as the result is clear takes {good} trials on "
                "average if the reliability is {design}, and {poor} if it is {goal}, "
                "against {trials:,} for the fixed plan. It never takes more than "
                "{most_trials:,}.",
                good=good,
                design=design,
                poor=poor,
                goal=goal,
                trials=fixed.trials,
                most_trials=result.most_trials,
            )
            + resting,
            t(
                "The consumer's risk is {risks} and the producer's {risks2}.",
                risks=risks[0],
                risks2=risks[1],
            ),
        ],
        [rule, beside, shared.prior_table(t, result.prior)],
        [
            Figure(
                "rule",
                t("Go on while between the lines."),
                lambda ax: _rule(ax, result, t),
            ),
            Figure(
                "trials",
                t("Expected trials, by true reliability."),
                lambda ax: _trials(ax, result, t),
            ),
        ],
        [
            shared.independent_trials(t),
            t("The rule is fixed beforehand, and each result is known before the next trial."),
        ],
    )


def _rule(ax: Axes, result: SequentialResult, t: Words) -> None:
    for key, name, marker, style in (
        ("accept_from", t("Accept on or below"), "o", drawing.MAIN),
        ("reject_until", t("Reject on or above"), "x", drawing.SECOND),
    ):
        rows = [b for b in result.boundaries if getattr(b, key) is not None]
        ax.plot(
            [getattr(b, key) for b in rows],
            [b.failures for b in rows],
            marker=marker,
            markersize=4,
            label=name,
            **style,
        )
    ax.set_xlim(left=0)
    drawing.finish(ax, t("Trials so far"), t("Failures so far"), whole="xy")


def _trials(ax: Axes, result: SequentialResult, t: Words) -> None:
    x, y = zip(*((point.reliability, point.mean_trials) for point in result.curve), strict=True)
    ax.plot(x, y, label=t("Sequential"), **drawing.MAIN)
    ax.axhline(result.fixed.trials, label=t("Fixed"), **drawing.SECOND)
    ax.set_ylim(0, 1.1 * max(*y, result.fixed.trials, 1))
    drawing.finish(
        ax,
        t("True reliability"),
        t("Expected trials"),
        percent="x",
    )
