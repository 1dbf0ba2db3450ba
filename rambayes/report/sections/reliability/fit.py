"""Posterior reliability, beside Dempster-Shafer bounds."""

from functools import partial

import numpy as np

from rambayes.language import plural
from rambayes.reliability.mixture import BetaMixture
from rambayes.reliability.trial_belief import TrialBelief
from rambayes.reliability.trials import FitResult
from rambayes.report import assessment, comparison, drawing, shared
from rambayes.report.drawing import Axes
from rambayes.report.section import Column, Figure, Section, Table
from rambayes.report.wording import Words, chance, given_percent, likely, percent


def section(result: FitResult, t: Words) -> Section:
    """Whether the trials show the requirement, on each road."""
    exact, evidence, goal = result.exact, result.evidence, given_percent(result.reliability)
    claim = t("reliability at least {goal}", goal=goal)
    estimate = shared.credible(t, exact, percent)
    estimates = [
        (name, s.mean, *shared.median_row(s), s.probability)
        for name, s in ((t("Closed form"), exact), ("PyMC", result.sampled))
        if s
    ]
    judged = partial(likely, against=result.confidence)
    prior = shared.prior_table(t, result.prior)
    return Section(
        t("Posterior reliability"),
        "sampled" if result.sampled else "exact",
        [
            assessment.sentence(t, claim, result.assessments["reliability"], combined=True)
            + _resting(result, t),
            t(
                "After {trials} with {failures}, the reliability is {estimate}.",
                trials=plural(result.trials, "trial"),
                failures=plural(result.failures, "failure"),
                estimate=estimate,
            ),
        ],
        [
            Table(
                "methods" if result.sampled else "posterior",
                t("The posterior reliability"),
                [
                    Column(t("Method")),
                    Column(t("Mean"), percent),
                    *shared.range_columns(t, t("Median"), 90, percent),
                    Column(t("Chance of at least {goal}", goal=goal), judged),
                ],
                estimates,
            ),
            Table(
                "support",
                t("Support for {claim}", claim=claim),
                [
                    *comparison.support_columns(t, result.confidence),
                    Column(t("Conflict"), chance),
                    Column(
                        t("Belief, own trials alone"), partial(chance, against=result.confidence)
                    ),
                ],
                [
                    (
                        exact.probability,
                        evidence.belief,
                        evidence.plausibility,
                        evidence.conflict,
                        evidence.own_belief,
                    )
                ],
            ),
            Table(
                "prior",
                t("The prior, and its weights after the trials"),
                [*prior.columns[:4], Column(t("Weight after"))],
                [(*row[:4], c.weight) for row, c in zip(prior.rows, exact.components, strict=True)],
                detail=True,
            ),
        ],
        [
            Figure(
                "support",
                t("Support for each level of reliability."),
                lambda ax: _support(ax, result, t),
            ),
            Figure(
                "density",
                t("The reliability before and after the trials."),
                lambda ax: _density(ax, result, t),
            ),
        ],
        [
            shared.independent_trials(t),
            t(
                "The prior is a mixture of beta distributions (Lee et al. 2014). The "
                "answers come from its closed form."
            ),
            t(
                "Belief and plausibility combine the same records by Dempster's rule, "
                "with ignorance in place of the uniform part. With no history, belief "
                "is the classical confidence."
            ),
        ],
    )


def _resting(result: FitResult, t: Words) -> str:
    """What the verdict owes to earlier records, which enter belief as well as the probability."""
    if result.prior_is_opinion:
        return t(
            " The probability rests on your prior range, and the other two on the trials alone."
        )
    if all(c.weight == 0 or (c.a, c.b) == (1, 1) for c in result.prior):
        return ""
    sentence = t(" All three rest on {prior}.", prior=shared.prior_name(t, result.prior))
    own = result.evidence
    if own.own_belief is None or own.own_plausibility is None:
        return sentence
    return sentence + t(
        " This system's {trials} alone: belief {bel}, plausibility {pl}.",
        trials=plural(result.trials, "trial"),
        bel=chance(own.own_belief, result.confidence),
        pl=chance(own.own_plausibility, result.confidence),
    )


def _grid(result: FitResult) -> np.ndarray:
    low, high = (
        min(result.exact.low, result.reliability),
        max(result.exact.high, result.reliability),
    )
    return np.linspace(max(0, low - (high - low)), min(1, high + (high - low)), 402)[1:-1]


def _support(ax: Axes, result: FitResult, t: Words) -> None:
    x, bounds = _grid(result), TrialBelief(result.evidence.parts)
    band = t("Belief to plausibility")
    ax.fill_between(x, bounds.belief(x), bounds.plausibility(x), label=band, **drawing.EVIDENCE)
    posterior = BetaMixture.from_components(result.exact.components)
    ax.plot(x, posterior.sf(x), label=t("Posterior"), **drawing.MAIN)
    ax.axvline(result.reliability, label=t("Requirement"), **drawing.MARK)
    ax.axhline(result.confidence, label=t("Confidence"), **drawing.PLAIN)
    ax.locator_params(axis="x", nbins=6)
    drawing.finish(
        ax,
        t("Reliability"),
        t("Support for at least this"),
        percent="xy",
    )


def _density(ax: Axes, result: FitResult, t: Words) -> None:
    x = _grid(result)
    if result.trace is not None:
        counts, edges = np.histogram(result.trace["reliability"], 50, (x[0], x[-1]))
        heights = counts / len(result.trace["reliability"]) / np.diff(edges)
        ax.stairs(heights, edges, fill=True, label=t("PyMC draws"), **drawing.BAND)
    density = BetaMixture.from_components(result.exact.components).pdf(x)
    ax.plot(x, density, label=t("Posterior"), **drawing.MAIN)
    ax.plot(
        x,
        BetaMixture.from_components(result.prior).pdf(x),
        label=t("Prior"),
        **drawing.SECOND,
    )
    ax.axvline(result.reliability, label=t("Requirement"), **drawing.MARK)
    ax.set_ylim(bottom=0)
    ax.locator_params(axis="x", nbins=6)
    drawing.finish(ax, t("Reliability"), t("Density"), percent="x")
