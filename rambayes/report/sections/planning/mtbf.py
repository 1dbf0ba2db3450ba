"""Test hours that demonstrate an MTBF."""

import math

import numpy as np

from rambayes.language import plural
from rambayes.planning.mtbf import MtbfPlan, MtbfPlanResult, mtbf_pass_chance
from rambayes.report import drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.wording import Words, chance, given, given_percent


def section(result: MtbfPlanResult, t: Words) -> Section:
    """The hours to run, and the risks that they carry."""
    first, informed = result.plans[0], result.prior_hours is not None
    design = given(result.design_mtbf)
    answers = [
        _headline(result, t),
        t(
            "A design whose true MTBF is {design} hours fails that test "
            "{producer_risk} of the time.",
            design=design,
            producer_risk=chance(first.producer_risk),
        ),
    ]
    if result.balanced:
        risk, plan = given_percent(result.producer_risk), _plan(t, result.balanced)
        answers.append(
            t(
                "The shortest classical plan that also keeps that risk to {risk} is {plan}.",
                risk=risk,
                plan=plan,
            )
        )

    def draw(ax: Axes) -> None:
        x = np.linspace(result.mtbf / 4, 2 * result.design_mtbf, 200)
        chosen = np.unique(np.linspace(0, len(result.plans) - 1, 3).round().astype(int))
        for i, style in zip(chosen, drawing.SERIES, strict=False):
            hours, r = result.plans[i].hours, result.plans[i].failures
            name = t("{hours} h, {r:,} may fail", hours=_hours(hours), r=r)
            ax.plot(x, mtbf_pass_chance(hours, r, x), label=name, **style)
        ax.axvline(result.mtbf, label=t("Requirement"), **drawing.MARK)
        drawing.finish(
            ax,
            t("True MTBF (hours)"),
            t("Chance of passing"),
            percent="y",
        )

    columns = [
        Column(t("Failures allowed"), given),
        Column(t("Test hours"), _hours),
        Column(t("Classical hours"), _hours),
        *shared.risk_columns(t),
    ]
    rows = [
        (
            p.failures,
            p.hours,
            p.classical_hours if informed else None,
            p.consumer_risk,
            p.producer_risk,
            p.prior_pass_chance,
        )
        for p in result.plans
    ]
    worth, hours = result.prior_failures or 0, given(result.prior_hours or 0)
    return Section(
        t("MTBF demonstration plan"),
        "exact",
        answers,
        [Table("plans", t("Plans"), columns, rows, shown=100)],
        [
            Figure(
                "passing",
                t("The chance of passing, by true MTBF."),
                draw,
            )
        ],
        [
            t("The failure rate is constant, and the test stops at a set time."),
            (
                t(
                    "What is known beforehand is worth {failures} in {hours} hours.",
                    failures=plural(worth, "failure"),
                    hours=hours,
                )
                if informed
                else ""
            ),
        ],
    )


def _headline(result: MtbfPlanResult, t: Words) -> str:
    first = result.plans[0]
    words = {
        "goal": given(result.mtbf),
        "level": given_percent(result.confidence),
        "plan": _plan(t, first),
    }
    if result.prior_failures is None or result.prior_hours is None:
        return t("To show an MTBF of {goal} hours at {level} confidence, run {plan}.", **words)
    return t(
        "If the prior of {failures} in {hours} hours is right, {plan} will make it {level} "
        "probable that the MTBF is at least {goal} hours. A design that only just misses that "
        "passes {risk} of the time. The classical plan needs {classical} hours.",
        failures=plural(result.prior_failures, "failure"),
        hours=given(result.prior_hours),
        risk=chance(first.consumer_risk),
        classical=_hours(first.classical_hours),
        **words,
    )


def _hours(hours: float) -> str:
    """Rounded up, since a shorter test would miss its confidence."""
    step = 1 if hours >= 100 else 10.0 ** (math.floor(math.log10(hours or 1)) - 2)
    return given(round(math.ceil(hours / step - 1e-9) * step, 12))


def _plan(t: Words, plan: MtbfPlan) -> str:
    allowed = shared.failures_allowed(t, plan.failures)
    hours = _hours(plan.hours)
    return t("{hours} hours with {allowed}", hours=hours, allowed=allowed)
