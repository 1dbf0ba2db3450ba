"""Crow's power-law models."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rambayes.growth.misfit import MISFIT
from rambayes.growth.results import GrowthResult
from rambayes.language import plural
from rambayes.report import assessment, shared
from rambayes.report.section import Column, Section, Table
from rambayes.report.sections.growth import fixes
from rambayes.report.sections.growth.figures import across, figures_of, level_name
from rambayes.report.wording import (
    Words,
    chance,
    given,
    given_percent,
    likely,
    number,
    percent,
    rounded_down,
)
from rambayes.results import Summary
from rambayes.uncertainty.assessment import reaches
from rambayes.units import unit_name

_WEAK_EVIDENCE = 0.05


def section(result: GrowthResult, t: Words) -> Section:
    """Any verdict, the trend, the present level and its projection; or those of delayed fixes."""
    title, tables = t("Reliability trend"), [_estimates(result, t), _periods(result, t)]
    figures, assumptions = figures_of(result, t), _assumptions(result, t)
    if result.fixes and result.fixes.estimates:
        title = t("The MTBF after delayed fixes")
        answers = [*fixes.answers(result, result.fixes, t), _trend(result, t)]
        if result.project != 2 * result.end:
            answers.append(t("Without the delayed fixes: ") + _projection(result, t))
        tables = [
            *fixes.tables(result, result.fixes, t),
            *(replace(x, detail=True) for x in tables),
        ]
        figures = [*fixes.figures(result, result.fixes, t), *figures]
        assumptions = [*fixes.assumptions(result.fixes, t), *assumptions[1:]]
    else:
        answers = [
            _verdict(result, t),
            _headline(result, t),
            _classical(result, t),
            fixes.demonstrated(result, t),
            _plain_record(result, t),
            _projection(result, t),
        ]
    answers = [answer for answer in answers if answer]
    if any(notice.code == MISFIT for notice in result.notices):
        answers[0] += t(" But the model does not fit this record, so do not rely on these figures.")
    return Section(
        title, "sampled" if result.posterior else "exact", answers, tables, figures, assumptions
    )


def _amount(result: GrowthResult, value: float, t: Words) -> str:
    unit = t.within("unit", "trials") if result.data == "stages" else unit_name(result.unit)
    return t("{amount:,.10g} {unit}", amount=round(value, 2), unit=unit)


def _shown(result: GrowthResult) -> Callable[[float], str]:
    return percent if result.data == "stages" else number


def _present(result: GrowthResult) -> tuple[float | None, Summary | None]:
    """The MTBF or the reliability, by maximum likelihood and in the posterior."""
    name = "reliability" if result.data == "stages" else "mtbf"
    return getattr(result.mle, name, None), getattr(result.posterior, name, None)


def _verdict(result: GrowthResult, t: Words) -> str:
    if not (result.requirement and result.evidence):
        return ""
    if result.data == "stages":
        goal = given_percent(result.requirement)
        claim = t("the last stage's reliability at least {goal}", goal=goal)
    else:
        goal, unit = given(result.requirement), unit_name(result.unit)
        claim = t("present MTBF at least {goal} {unit}", goal=goal, unit=unit)
    return assessment.sentence(t, claim, next(iter(result.assessments.values())))


def _headline(result: GrowthResult, t: Words) -> str:
    best, now = _present(result)
    estimates = [shared.credible(t, now, _shown(result))] if now else []
    if best is not None:
        estimates.append(t("{best} by maximum likelihood", best=_shown(result)(best)))
    headline, values = _trend(result, t), t(", or ").join(estimates)
    if estimates and result.data == "stages":
        headline += t(" The model puts the last stage's reliability at {values}.", values=values)
    elif estimates:
        headline += t(
            " At the end of the record, {end}, the model's MTBF in {unit} is {values}.",
            end=_amount(result, result.end, t),
            unit=unit_name(result.unit),
            values=values,
        )
    if result.requirement and result.posterior and not result.evidence:  # as version 0.1 saved it
        headline += t(
            " The chance that it is at least {goal} is {chances}.",
            goal=(given_percent if result.data == "stages" else given)(result.requirement),
            chances=likely(result.posterior.probability),
        )
    return headline


def _classical(result: GrowthResult, t: Words) -> str:
    if (bounds := result.classical) is None:
        return ""
    words = {
        "level": given_percent(result.confidence),
        "method": {
            "Crow": t("Crow's exact bound"),
            "likelihood ratio": t("an approximate likelihood-ratio bound"),
            "no failure": t("an exact bound, since nothing failed"),
        }[bounds.method],
    }
    if result.data == "stages":
        sentence = t(
            "At a classical confidence of {level}, the last stage's reliability is at least "
            "{least} ({method}).",
            least=_percent_shown(bounds.demonstrated),
            **words,
        )
    else:
        sentence = t(
            "At a classical confidence of {level}, the present MTBF is at least {least} {unit} "
            "({method}).",
            least=rounded_down(bounds.demonstrated),
            unit=unit_name(result.unit),
            **words,
        )
    is_believed = result.evidence and reaches(result.evidence.belief, result.confidence)
    if result.requirement and bounds.demonstrated >= result.requirement and not is_believed:
        sentence += t(" That meets the requirement. Belief does not, since it is stricter.")
    return sentence


def _percent_shown(share: float) -> str:
    """A reliability that has been shown, so never rounded up."""
    places = max(1, len(percent(share).partition(".")[2]) - 1)
    return percent(math.floor(share * 10 ** (places + 2)) / 10 ** (places + 2))


def _plain_record(result: GrowthResult, t: Words) -> str:
    """What the record shows with no model, to set beside the model's value."""
    if result.data == "stages":
        last = result.periods[-1]
        return t(
            "The last stage itself passed {passed:,.0f} of {trials}.",
            passed=last.end - last.start - last.failures,
            trials=plural(last.end - last.start, "trial"),
        )
    if not (result.exposure and result.failures):
        return ""
    return t(
        "With no trend, {failures} in {exposure} would be an MTBF of {mtbf}.",
        failures=plural(result.failures, "failure"),
        exposure=_amount(result, result.exposure, t),
        mtbf=number(result.exposure / result.failures),
    )


def _projection(result: GrowthResult, t: Words) -> str:
    posterior, best = result.posterior, result.curve[-1].mle
    if posterior:
        value = shared.credible(t, posterior.projected, _shown(result))
    elif best is not None:
        value = t("{best} by maximum likelihood", best=_shown(result)(best))
    else:
        return ""
    sentence = t(
        "If the model's trend goes on to {later}, its value will be {projected}.",
        later=_amount(result, result.project, t),
        projected=value,
    )
    if result.requirement and posterior:
        met = likely(posterior.projected_probability, result.confidence)
        sentence += t(" The chance of meeting the requirement is then {chance}.", chance=met)
    if evidence := result.projected_evidence:
        sentence += t(
            " The requirement then has belief {bel} and plausibility {pl}.",
            bel=chance(evidence.belief, result.confidence),
            pl=chance(evidence.plausibility, result.confidence),
        )
    if result.trend is None or result.trend.direction == "none":
        sentence += t(" The record does not show that there is a trend to go on.")
    return sentence


def _estimates(result: GrowthResult, t: Words) -> Table:
    """With delayed fixes the posterior is another model's, and has a table of its own."""
    mle, bounds, (best, now) = result.mle, result.classical, _present(result)
    is_delayed = bool(result.fixes and result.fixes.estimates)
    posterior = None if is_delayed else result.posterior
    rows: list[tuple[str, Any, Any, Any]] = [
        (t("Shape, beta"), mle and mle.beta, bounds and bounds.beta, posterior and posterior.beta),
        (t("Scale, lambda"), mle and mle.lambda_, None, None),
        (t("Present {name}", name=level_name(result, t)), best, bounds, posterior and now),
    ]
    if not is_delayed:
        later = t("At {later}", later=_amount(result, result.project, t))
        rows.append((later, result.curve[-1].mle, None, posterior and posterior.projected))
    cells = [
        (name, point, ends and ends.low, ends and ends.high, *shared.median_row(drawn))
        for name, point, ends, drawn in rows
    ]
    columns = [
        Column(t("Quantity")),
        Column(t("Maximum likelihood"), lambda v: number(v, 4)),
        Column(t("Classical low")),
        Column(t("Classical high")),
        *shared.range_columns(t, t("Posterior median"), 90),
    ]
    title = t("The power law's estimates, with 90% bounds")
    return Table("estimates", title, columns, cells if posterior or mle or bounds else [])


def _assumptions(result: GrowthResult, t: Words) -> list[str]:
    lines = [
        t(
            "Expected failures rise as lambda * t^beta (Crow's model): beta below "
            "1 is improvement, and above 1 deterioration."
        ),
        t(
            "The trend's p is how often a constant failure rate would give so strong a trend; "
            "under 0.1 counts as one. No clear trend does not show that the rate is constant."
        ),
    ]
    if result.data != "stages":
        lines.append(
            t("MTBF is the mean time between failures at that moment, not the average so far.")
        )
    if result.systems > 1:
        lines.append(
            t(
                "The {systems} are taken to be alike, each on its own clock. The end of the record "
                "is the greatest age that any reached.",
                systems=plural(result.systems, "system"),
            )
        )
    if result.failure_terminated:
        lines.append(
            t(
                "A system with no stated end is taken to have stopped at its last failure. If it "
                "ran on, give --end or --to."
            )
        )
    if result.posterior:
        lines.append(
            t(
                "The posterior predictive p-value is {p_value}; near 0 means a poor match.",
                p_value=number(result.posterior.predictive_p_value, 2),
            )
        )
    if any(point.evidence for point in result.curve) or result.evidence:
        lines.append(shared.likelihood_belief(t))
    if result.mle and result.fit_check is None and len(result.periods) < 3:
        lines.append(t("The model can match any two periods, so its fit cannot be checked."))
    return lines


def _trend(result: GrowthResult, t: Words) -> str:
    if result.trend is None:
        return t("The record is too short to show a trend.")
    p = "p < 0.001" if result.trend.p_value < 0.001 else f"p = {number(result.trend.p_value, 2)}"
    is_weak = result.trend.direction != "none" and result.trend.p_value >= _WEAK_EVIDENCE
    sentence = {
        "growth": t("The record shows reliability growth ({p}).", p=p),
        "deterioration": t("The record shows deterioration ({p}).", p=p),
        "none": t("The record shows no clear trend ({p}).", p=p),
    }[result.trend.direction]
    return sentence + (t(" The evidence for that is weak.") if is_weak else "")


def _periods(result: GrowthResult, t: Words) -> Table:
    columns = [
        Column(t("From")),
        Column(t("To")),
        Column(t("Failures"), given),
        Column(t("Fitted")),
        *shared.range_columns(t, t("Predicted"), 90, lambda v: f"{v:,.0f}"),
    ]
    rows = [
        (p.start, p.end, p.failures, p.fitted, *shared.median_row(p.predicted))
        for p in result.periods
    ]
    return Table(
        "periods",
        t("Failures by period: {axis}", axis=across(result, t)),
        columns,
        rows,
        detail=True,
    )
