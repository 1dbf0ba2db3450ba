"""The answers of a user's own PyMC model, Bayesian beside Dempster-Shafer."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rambayes.report import assessment, comparison, priors, shared
from rambayes.report.section import Figure, Section
from rambayes.report.wording import Words, given, number
from rambayes.sampling.any_model.results import ModelAnswer, ModelResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHOWN = 6
"""Answers with a sentence and a figure. The table has them all."""


def section(result: ModelResult, t: Words) -> Section:
    """The verdicts, and then each answer's range."""
    answers = result.answers
    leading = sorted(answers, key=lambda name: answers[name].requirement is None)[:_SHOWN]
    has_belief = any(answer.based_on == "evidence" for answer in answers.values())
    of_belief = [
        shared.likelihood_belief(t),
        t(
            "Of each prior, the likelihood keeps only the kind of number, such as positive or a "
            "share. A point value is the maximum-likelihood estimate where there is one, and "
            "otherwise the posterior's median."
        ),
    ]
    return Section(
        t("Your own model"),
        "sampled",
        [
            *(_verdict(t, name, answer) for name, answer in answers.items()),
            *(_estimate(t, name, answers[name]) for name in leading),
        ],
        [*comparison.comparison_tables(t, answers), priors.sensitivity_table(result, t)],
        [_figure(t, name, answers[name]) for name in leading],
        [
            t("The model, its priors and its units are yours. Its fit to the data is not checked."),
            *(of_belief if has_belief else ()),
        ],
        checks=[*filter(None, [priors.sensitivity_sentence(result, t)])],
    )


def _verdict(t: Words, name: str, answer: ModelAnswer) -> str:
    if not (answer.requirement and answer.assessment):
        return ""
    low, high = answer.requirement.low, answer.requirement.high
    claim = t("{name} between {low} and {high}", name=name, low=given(low), high=given(high))
    if high == np.inf:
        claim = t("{name} at least {low}", name=name, low=given(low))
    elif low == -np.inf:
        claim = t("{name} at most {high}", name=name, high=given(high))
    return assessment.sentence(t, claim, answer.assessment)


def _estimate(t: Words, name: str, answer: ModelAnswer) -> str:
    assert answer.posterior
    words = {"name": name, "value": shared.credible(t, answer.posterior)}
    if answer.based_on != "evidence":
        return t("{name} is {value}, by the posterior alone.", **words)
    bounds = t.span(number(answer.bounds.low), number(answer.bounds.high))
    return t("{name} is {value}. With no prior, the data allow {bounds}.", **words, bounds=bounds)


def _figure(t: Words, name: str, answer: ModelAnswer) -> Figure:
    """The evidence may run on without end, so only its part near the posterior is drawn."""
    required = (answer.requirement.low, answer.requirement.high) if answer.requirement else ()
    marks = [*answer.percentiles, answer.point, *filter(np.isfinite, required)]
    room = np.ptp(marks)
    low, high = min(marks) - room / 2, max(marks) + room / 2
    least, most = low - room, high + room
    near = [
        focal.model_copy(update={"low": max(focal.low, least), "high": min(focal.high, most)})
        for focal in answer.focal
    ]
    whole = comparison.comparison_figure(t, name, name, answer.model_copy(update={"focal": near}))

    def draw(ax: Axes) -> None:
        whole.draw(ax)
        if room:
            ax.set_xlim(*np.clip(ax.get_xlim(), low, high))

    return whole._replace(draw=draw)
