"""Fits Crow's growth models: by maximum likelihood, in PyMC, and by belief."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import attrgetter, methodcaller
from typing import TYPE_CHECKING, Any

import numpy as np

from rambayes import checks, defaults
from rambayes.errors import InputError
from rambayes.growth import classical, crow, misfit, observed
from rambayes.growth.crow import Trend
from rambayes.growth.fitting import Fit, Question
from rambayes.growth.fixes import MTBFS, Fixes, FixEstimate, fix_notices, handbook
from rambayes.growth.law import Law, searched_power_law
from rambayes.growth.records import CrowData, GroupedFailures, Stages
from rambayes.growth.results import (
    CurvePoint,
    GrowthPosterior,
    GrowthResult,
    Period,
    offered_as,
)
from rambayes.language import say
from rambayes.preparing import in_one_step
from rambayes.records.histories import FailureTimes
from rambayes.results import Bounds, Floats, Notice, Summary, warning
from rambayes.sampling import sampler
from rambayes.sampling.counts import poisson
from rambayes.sampling.priors import PriorRanges, Priors
from rambayes.sampling.trace import Trace
from rambayes.uncertainty.quantity import Comparison

if TYPE_CHECKING:
    import pymc as pm

_CURVE_POINTS = 20
"""Up to the end of the test. A quarter as many lie beyond it."""
_KINDS = {FailureTimes: "times", GroupedFailures: "grouped", Stages: "stages"}
_MOST_CELLS = 5_000_000
_LEAST_DRAWS = 200
_RECORD = say(
    "failure times, grouped failures or stages from read_growth (fit_defects takes outcomes)"
)


def growth_model(data: CrowData, *, prior_range: PriorRanges | None = None) -> pm.Model:
    """The unsampled model: `beta`, and one system's `expected_failures` by the end of the test.

    If the record has fixes that are delayed, it is Crow's extended model, with a `projected_mtbf`.

    The default priors take growth and deterioration to be equally likely::

        beta                        ~ LogNormal(1, 0.8)
        expected_failures           ~ LogNormal(20, 2.5)
        worst_stage_failure_chance  ~ Uniform(0, 1)       for stages, in place of the last

    The extended model has three streams of failures, each with an expected count::

        other_failures  ~ LogNormal(10, 2.5)   the A and BC failures
        other_beta      ~ LogNormal(1, 0.8)    their slope; 1 with no BC mode
        new_modes       ~ LogNormal(10, 2.5)   the first failure of each BD mode
        new_modes_beta  ~ Uniform(0, 1)        modes with steady rates are found ever more slowly
        repeats         ~ LogNormal(10, 2.5)   the later failures of BD modes

    Its `beta` is the slope of all three together at the end of the test.

    Observed are the `spells` up to each failure or end of a window, one stream after another; or
    else the `failures` of each period or stage.
    """
    checks.kind(data, CrowData, _RECORD)
    fit = Fit(data)
    return fit.model(fit.priors(prior_range))


def prepare_growth(
    data: CrowData,
    *,
    mtbf: float | None = None,
    reliability: float | None = None,
    confidence: float = defaults.CONFIDENCE,
    project: float | None = None,
    prior_range: PriorRanges | None = None,
    exact: bool = False,
    draws: int = defaults.DRAWS,
    seed: int | None = None,
) -> Callable[[], GrowthResult]:
    """Fit Crow-AMSAA to failure times or grouped failures, or Crow's discrete model to stages.

    `mtbf` or `reliability` is the requirement, to be met at `confidence`. The trend is projected to
    `project`, an age or a number of trials, twice the test by default. Failures with modes that
    are fixed after the test also give the MTBF after those fixes. `prior_range` gives your own 90%
    range for a parameter, such as 'beta'. `exact` skips PyMC, and leaves the maximum likelihood,
    the classical bounds, belief and plausibility.
    """
    _check(data, mtbf, reliability, project)
    checks.probability("confidence", confidence)
    sampler.check_draws(draws)
    fit = Fit(data)
    question = Question(mtbf or reliability, confidence, project or 2 * fit.end)
    chosen_seed = None if exact else checks.seed(seed)
    return partial(_result, fit, question, fit.priors(prior_range), draws, chosen_seed)


fit_growth = in_one_step(prepare_growth, "fit_growth")


def growth_keys(data: CrowData) -> list[str]:
    """The quantities that a sampled fit of this record will offer."""
    fit = Fit(data)
    return [offered_as(name, fit.unit) for name in fit.answers]


def _check(
    data: CrowData, mtbf: float | None, reliability: float | None, project: float | None
) -> None:
    """Require the kind of requirement that the data can speak to."""
    checks.kind(data, CrowData, _RECORD)
    if isinstance(data, Stages) and mtbf is not None:
        raise InputError(say("One-shot stages have no MTBF. State a required reliability."))
    if not isinstance(data, Stages) and reliability is not None:
        raise InputError(
            say("Failure times give an MTBF, not a reliability. State a required mtbf.")
        )
    if mtbf is not None:
        checks.positive("mtbf", mtbf)
    if reliability is not None:
        checks.probability("reliability", reliability)
    end = data.windows[1].max()
    if project is not None and not end <= project <= 1000 * end:
        raise InputError(
            say(
                "project ({project:g}) must lie between the end of the test ({end:g}) and "
                "1,000 times that.",
                project=project,
                end=end,
            )
        )


def _result(
    fit: Fit, question: Question, priors: Priors, draws: int, seed: int | None
) -> GrowthResult:
    """With no `seed`, nothing is sampled."""
    data, mle = fit.data, fit.mle
    trace = diagnostics = drawn = posterior = replicas = None
    edges, counts = observed.periods(data)
    if seed is not None:
        trace, diagnostics = sampler.fit(fit.model, priors, seed=seed, draws=draws)
        trace = fit.completed(trace)
        drawn = fit.drawn(trace)
        expected = fit.drawn(_thinned(trace, _MOST_CELLS // len(counts))).expected(edges)
        replicas = _replicate(data, expected, np.random.default_rng(seed))
        posterior = _posterior(fit, question, drawn, counts, replicas, expected)
    fitted = fit.best.expected(edges)[0] if fit.best else None
    trials = np.array(data.trials, float) if isinstance(data, Stages) else None
    fit_check = None if fitted is None else misfit.check_fit(counts, fitted, trials)
    trend = crow.trend(data, mle)

    notices = misfit.misfit_notices(posterior.predictive_p_value) if posterior else []
    if fit_check and fitted is not None and fit_check.p_value < misfit.MISFIT_LEVEL:
        notices = [misfit.misfit_warning(fit_check, edges, counts, fitted)]
    notices += _notices(fit, trend)
    fixes = _fixes(fit, question, drawn)
    if fit.streams and fixes:
        notices += fix_notices(fit.streams, fixes, trend)
    stretches = observed.stretches(data)
    labels = {
        "mtbf": say("the present MTBF"),
        "reliability": say("the last stage's reliability"),
        "projected_mtbf": say("the MTBF after the delayed fixes"),
    }
    answers = {labels[name]: trace[name] for name in fit.answers} if trace else None
    return GrowthResult(
        data=_KINDS[type(data)],
        systems=len(data.systems) if isinstance(data, FailureTimes) else 1,
        failures=int(counts.sum()),
        end=fit.end,
        failure_terminated=isinstance(data, FailureTimes)
        and any(system.end is None for system in data.systems),
        project=question.project,
        requirement=question.required,
        confidence=question.confidence,
        mle=mle,
        trend=trend,
        classical=_classical(fit, question.confidence),
        posterior=posterior,
        evidence=question.belief(fit, attrgetter("present")),
        projected_evidence=question.belief(fit, methodcaller("level", question.project)),
        fixes=fixes,
        comparison=_comparisons(fit, question, trace, fixes),
        periods=_periods(edges, counts, fitted, replicas),
        curve=_curve(fit, question, drawn, stretches[0].at if stretches else fit.end),
        stretches=stretches,
        cumulative=observed.mean_cumulative(data, mle),
        unit=fit.unit,
        exposure=np.sum(np.diff(data.windows, axis=0)),
        fit_check=fit_check,
        **sampler.fitted(seed, trace, diagnostics, notices, priors=priors, answers=answers),
    )


def _thinned(trace: Trace, most: int) -> Trace:
    """About `most` of the draws, or all of them if they are fewer."""
    step = max(1, len(trace["beta"]) // max(most, _LEAST_DRAWS))
    return replace(trace, posterior=trace.posterior.isel(draw=slice(None, None, step)))


def _replicate(data: CrowData, expected: Floats, rng: np.random.Generator) -> Any:
    """Draw the periods' failures again."""
    if isinstance(data, Stages):
        return rng.binomial(data.trials, np.clip(expected / data.trials, 0, 1))
    return poisson(rng, expected)


def _posterior(
    fit: Fit,
    question: Question,
    law: Law,
    counts: Floats,
    replicas: Floats,
    expected: Floats,
) -> GrowthPosterior:
    now, later = law.present, law.level(question.project)
    one_shot = isinstance(fit.data, Stages)
    return GrowthPosterior(
        beta=Summary.of(law.beta),
        growth_probability=np.mean(law.beta < 1),
        mtbf=None if one_shot else Summary.of(now),
        reliability=Summary.of(now) if one_shot else None,
        projected=Summary.of(later),
        probability=question.probability(now),
        projected_probability=question.probability(later),
        predictive_p_value=misfit.predictive_p_value(counts, replicas, expected),
    )


def _classical(fit: Fit, confidence: float) -> classical.Classical | None:
    if exact := classical.crow_bounds(fit.data, confidence):
        return exact
    searched = searched_power_law(fit.data, fit.mle) if fit.delayed else fit.searched
    return searched and classical.likelihood_bounds(fit.data, searched, confidence)


def _comparisons(
    fit: Fit, question: Question, trace: Trace | None, fixes: Fixes | None
) -> dict[str, Comparison]:
    """Each answer on both roads. Its point value is the handbook's, the estimate or the median."""
    stated = {}
    if fit.delayed and fixes:
        stated = {"mtbf": fixes.demonstrated, "projected_mtbf": fixes.projected}
    comparisons = {}
    for name, measure in fit.answers.items():
        draws = trace[name] if trace else None
        point = stated.get(name) or (measure(fit.best)[0] if fit.best else None)
        if point is None and draws is not None:
            point = np.median(draws)
        if point is not None:
            comparisons[name] = question.comparison(fit, measure, float(point), draws)
    return comparisons


def _fixes(fit: Fit, question: Question, drawn: Law | None) -> Fixes | None:
    if fit.streams is None:
        return None
    fixes, searched = handbook(fit.streams), fit.searched
    if not (fit.delayed and searched):
        return fixes
    estimates = {
        name: FixEstimate(
            mle=getattr(fit.best, name)[0],
            bounds=searched.likelihood.bounds(searched.quantity(attrgetter(name))),
            posterior=drawn and Summary.of(getattr(drawn, name)),
        )
        for name in MTBFS
    }
    projected = attrgetter("projected")
    weighed = {
        "probability": drawn and question.probability(projected(drawn)),
        "evidence": question.belief(fit, projected),
    }
    return fixes.model_copy(update={"estimates": estimates, **weighed})


def _periods(
    edges: Floats, counts: Floats, fitted: Floats | None, replicas: Floats | None
) -> list[Period]:
    return [
        Period(
            start=edges[i],
            end=edges[i + 1],
            failures=int(count),
            fitted=None if fitted is None else fitted[i],
            predicted=None if replicas is None else Summary.of(replicas[:, i]),
        )
        for i, count in enumerate(counts)
    ]


def _curve(fit: Fit, question: Question, drawn: Law | None, first_point: float) -> list[CurvePoint]:
    """From before the first observed point, at ages that suit a logarithmic axis."""
    first = max(min(first_point / 1.5, fit.end / 4), fit.data.windows[0].min())
    if isinstance(fit.data, Stages):
        first = max(first, 1)
    within = np.geomspace(first, fit.end, _CURVE_POINTS)
    beyond = np.geomspace(fit.end, question.project, _CURVE_POINTS // 4 + 1)
    ages = np.union1d(within, beyond).tolist()
    band: list[Bounds | None] = [None] * len(ages)
    if searched := fit.searched:
        found = searched.likelihood.band(
            lambda points, age: searched.law(points).level(age), ages, belief=question.confidence
        )
        band = [Bounds(low=ends.low, high=min(ends.high, fit.most)) for ends in found]
    return [
        CurvePoint(
            at=age,
            mle=fit.best and fit.best.level(age)[0],
            posterior=drawn and Summary.of(drawn.level(age)),
            evidence=ends,
        )
        for age, ends in zip(ages, band, strict=True)
    ]


def _notices(fit: Fit, trend: Trend | None) -> list[Notice]:
    notices = []
    if trend and trend.direction == "deterioration":
        text = say("The record shows deterioration: failures are coming faster as time goes on.")
        notices.append(warning("deterioration", text))
    if fit.mle is None:
        text = say(
            "The record is too thin for a maximum-likelihood estimate, so any "
            "posterior leans on its prior."
        )
        if fit.searched is None:
            text += say(
                " It sets no limit to the failure rate at its end. If you can take that rate to "
                "be constant, use fit-mtbf."
            )
        notices.append(warning("no-estimate", text))
    elif isinstance(fit.data, FailureTimes):
        notices += misfit.history_notices(fit.data, fit.mle.beta)
    return notices
