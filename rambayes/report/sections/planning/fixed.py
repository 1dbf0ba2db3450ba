"""Fixed pass/fail plans."""

import numpy as np

from rambayes.language import plural
from rambayes.planning.fixed import Plan, PlanResult
from rambayes.reliability.sample_size import pass_chance
from rambayes.report import drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.wording import Words, chance, given, given_percent


def section(result: PlanResult, t: Words) -> Section:
    """The trials to run, and the risks that they carry."""
    need, first = result.requirement, result.plans[0]
    goal = given_percent(need.reliability)
    design, risk = given_percent(need.design_reliability), given_percent(need.producer_risk)
    answers = [
        _headline(result, t),
        t(
            "A design whose true reliability is {design} fails that test "
            "{producer_risk} of the time.",
            design=design,
            producer_risk=chance(first.producer_risk),
        ),
    ]
    for plan, how in (
        (result.balanced, t("classical")),
        (result.balanced_with_prior, t("Bayesian")),
    ):
        if plan:
            answers.append(
                t(
                    "The smallest {how} plan that also keeps that risk to {risk} is {plan}.",
                    how=how,
                    risk=risk,
                    plan=_plan(t, plan),
                )
            )

    figures = [
        Figure(
            "passing",
            t("The chance of passing, by true reliability."),
            lambda ax: _passing(ax, result, t),
        )
    ]
    if len(result.plans) > 1:
        figures.append(
            Figure(
                "trials",
                t("Trials needed."),
                lambda ax: _trials(ax, result, t),
            )
        )
    return Section(
        t("Test plan"),
        "exact",
        answers,
        [
            _table(result, t),
            shared.prior_table(t, result.prior, [s.credited for s in result.similar]),
        ],
        figures,
        [
            shared.independent_trials(t),
            t(
                "The consumer's risk is the chance of passing at a true reliability of "
                "{goal}, and the producer's risk that of failing at {design}. Neither "
                "uses the prior.",
                goal=goal,
                design=design,
            ),
            (
                t(
                    "Each similar system stands for the new one in proportion to its "
                    "weight (Lee et al. 2014)."
                )
                if result.similar
                else ""
            ),
        ],
    )


def _headline(result: PlanResult, t: Words) -> str:
    need, first = result.requirement, result.plans[0]
    words = {
        "goal": given_percent(need.reliability),
        "level": given_percent(need.confidence),
        "plan": _plan(t, first),
    }
    if not result.prior:
        return t("To show a reliability of {goal} at {level} confidence, run {plan}.", **words)
    return t(
        "If {prior} is right, {plan} will make it {level} probable that the reliability is at "
        "least {goal}. A design that only just misses that passes {risk} of the time.",
        prior=shared.prior_name(t, result.prior),
        risk=chance(first.consumer_risk),
        **words,
    ) + _saving(t, first)


def _plan(t: Words, plan: Plan) -> str:
    if not plan.trials:
        return t("no trials at all")
    allowed = shared.failures_allowed(t, plan.failures)
    return t("{trials} with {allowed}", trials=plural(plan.trials, "trial"), allowed=allowed)


def _saving(t: Words, plan: Plan) -> str:
    counts = {"classical": plan.classical_trials, "change": abs(plan.trials_saved)}
    if plan.trials_saved >= 0:
        return t(
            " The classical plan needs {classical:,}, so the prior saves {change:,}.", **counts
        )
    return t(" The classical plan needs {classical:,}, so the prior adds {change:,}.", **counts)


def _table(result: PlanResult, t: Words) -> Table:
    headings = (
        t("Failures allowed"),
        t("Trials"),
        t("Classical trials"),
        t("Trials saved"),
    )
    rows = [
        (
            p.failures,
            p.trials,
            *((p.classical_trials, p.trials_saved) if result.prior else (None, None)),
            p.consumer_risk,
            p.producer_risk,
            p.prior_pass_chance,
        )
        for p in result.plans
    ]
    columns = [*(Column(heading, given) for heading in headings), *shared.risk_columns(t)]
    return Table("plans", t("Plans"), columns, rows, shown=100)


def _passing(ax: Axes, result: PlanResult, t: Words) -> None:
    goal = result.requirement.reliability
    x = np.linspace(max(0, 1 - 2.5 * (1 - goal)), 1, 200)
    chosen = np.unique(np.linspace(0, len(result.plans) - 1, 3).round().astype(int))
    for i, style in zip(chosen, drawing.SERIES, strict=False):
        n, r = result.plans[i].trials, result.plans[i].failures
        name = t("{trials}, {r:,} may fail", trials=plural(n, "trial"), r=r)
        ax.plot(x, pass_chance(n, r, x), label=name, **style)
    ax.axvline(goal, label=t("Requirement"), **drawing.MARK)
    ax.locator_params(axis="x", nbins=5)
    drawing.finish(ax, t("True reliability"), t("Chance of passing"), percent="xy")


def _trials(ax: Axes, result: PlanResult, t: Words) -> None:
    plans = sorted(result.plans, key=lambda plan: plan.failures)
    x = [plan.failures for plan in plans]
    if result.prior:
        ax.plot(
            x,
            [p.trials for p in plans],
            marker="o",
            label=t("With the prior"),
            **drawing.MAIN,
        )
    ax.plot(
        x,
        [p.classical_trials for p in plans],
        marker="s",
        markersize=4,
        label=t("Classical"),
        **drawing.SECOND,
    )
    drawing.finish(ax, t("Failures allowed"), t("Trials"), whole="xy")
