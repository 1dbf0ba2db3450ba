"""A life distribution: the answer, what each assumption buys, and the rival models."""

from __future__ import annotations

from rambayes.language import plural
from rambayes.reliability.life.results import LifeResult
from rambayes.report import assessment, shared
from rambayes.report.section import Section
from rambayes.report.sections.reliability import life_figures, life_modes, life_stress, life_tables
from rambayes.report.sections.reliability.life_words import (
    age_text,
    bounded,
    bounded_age,
    model_text,
)
from rambayes.report.wording import (
    Words,
    chance,
    given,
    given_percent,
    number,
    rounded_down,
)
from rambayes.results import listed
from rambayes.uncertainty.assessment import reaches


def section(result: LifeResult, t: Words) -> Section:
    """How long the items last, and whether that meets the requirement."""
    sentences = _verdict, _at_the_age, _shelf_life, _lives, _ageing, _forecast
    headline, *others = (text for sentence in sentences if (text := sentence(result, t)))
    if result.only_modes:
        modes = t.of(listed(result.only_modes))
        headline = t("For failure by {modes} alone: {answer}", modes=modes, answer=headline)
    whole = Section(
        t("Stored one-shot items") if result.one_shot else t("Life data"),
        "sampled" if result.posterior else "exact",
        [headline, *others],
        life_tables.tables(result, t),
        life_figures.figures(result, t),
        _assumptions(result, t),
    )
    if result.stress:
        return life_stress.added_to(whole, result, result.stress, t)
    if result.all_modes and len(result.modes) > 1:
        return life_modes.added_to(whole, result, result.all_modes, t)
    return whole


def _verdict(result: LifeResult, t: Words) -> str:
    if not (result.evidence and result.at and result.reliability):
        return ""
    level, evidence = result.confidence, result.evidence
    claim = t(
        "reliability at least {goal} at age {age}",
        goal=given_percent(result.reliability),
        age=age_text(result, t, result.at, given),
    )
    why = t(" That assumes the {model}.", model=model_text(result, t))
    if free := result.distribution_free:
        why += t(
            " With no distribution assumed, belief is {bel} and plausibility {pl}.",
            bel=chance(free.belief, level),
            pl=chance(free.plausibility, level),
        )
        if reaches(free.belief, level) and not reaches(evidence.belief, level):
            why += t(" That belief is an ordinary confidence, which is less strict, and is enough.")
    return assessment.sentence(t, claim, result.assessments["reliability"]) + why


def _at_the_age(result: LifeResult, t: Words) -> str:
    if result.at is None or result.classical.reliability is None:
        return ""
    return t(
        "The reliability at age {age} is {value}.",
        age=age_text(result, t, result.at, given),
        value=bounded(t, result.classical.reliability, life_tables.share),
    )


def _shelf_life(result: LifeResult, t: Words) -> str:
    if (shelf := result.shelf_life) is None or result.reliability is None:
        return ""

    def shown(age: float) -> str:
        if age < life_tables.NO_AGE * result.oldest:
            return t("at no age")
        return t("up to age {age}", age=age_text(result, t, age, rounded_down))

    roads = t("belief shows it {shown}", shown=shown(shelf.evidence))
    if shelf.bayesian is not None:
        roads = t(
            "the posterior shows it {shown}, and {roads}", shown=shown(shelf.bayesian), roads=roads
        )
    words = {
        "model": model_text(result, t),
        "goal": given_percent(result.reliability),
        "level": given_percent(result.confidence),
        "roads": roads,
    }
    if result.one_shot:
        return t(
            "The shelf life, for a reliability of {goal} at {level} confidence under the {model}: "
            "{roads}.",
            **words,
        )
    return t(
        "For a reliability of {goal} at {level} confidence under the {model}, {roads}.", **words
    )


def _lives(result: LifeResult, t: Words) -> str:
    if result.b10.mle is None:
        return _without_estimate(result, t)
    sentence = t(
        "From {items} with {failures}, the {model} puts B10, the age by which 10% have "
        "failed, at {b10}.",
        items=plural(result.items, "item"),
        failures=plural(result.failures, "failure"),
        model=model_text(result, t),
        b10=bounded_age(result, t, result.b10),
    )
    if duds := result.classical.duds:
        sentence += t(" The share of duds is {share}.", share=bounded(t, duds, life_tables.share))
    if result.one_shot:
        return sentence
    mean = bounded_age(result, t, result.classical.mean_life)
    if result.mean_is_beyond_the_data:
        return sentence + t(" The mean life, which lies beyond the data, is {mean}.", mean=mean)
    return sentence + t(" The mean life is {mean}.", mean=mean)


def _without_estimate(result: LifeResult, t: Words) -> str:
    sentence = t(
        "From {items} with {failures}, the {model} gives no estimate.",
        items=plural(result.items, "item"),
        failures=plural(result.failures, "failure"),
        model=model_text(result, t),
    )
    if result.b10.low < life_tables.NO_AGE * result.oldest:
        return sentence
    return sentence + t(
        " B10, the age by which 10% have failed, is at least {age} (95% confidence).",
        age=age_text(result, t, result.b10.low, rounded_down),
    )


def _ageing(result: LifeResult, t: Words) -> str:
    if (shape := result.classical.shape) is None or shape.mle is None:
        return ""
    value = bounded(t, shape, number)
    if result.distribution != "weibull":
        return t("The shape, the standard deviation of ln(life), is {shape}.", shape=value)
    if shape.low > 1:
        return t("The shape is {shape}, so the failure rate rises with age.", shape=value)
    if shape.high < 1:
        return t("The shape is {shape}, so the failure rate falls with age.", shape=value)
    return t(
        "The shape is {shape}, so the data do not show whether the failure rate rises with age.",
        shape=value,
    )


def _forecast(result: LifeResult, t: Words) -> str:
    if (forecast := result.forecast) is None or forecast.expected.mle is None:
        return ""
    sentence = t(
        "If the {survivors} still working each run for another {period}, the failures to expect "
        "are {expected}.",
        survivors=plural(forecast.survivors, "item"),
        period=age_text(result, t, forecast.period, given),
        expected=bounded(t, forecast.expected, number),
    )
    if (count := forecast.predicted) is None:
        return sentence
    span = t.span(given(round(count.low)), given(round(count.high)))
    return sentence + t(" Allowing for chance, the count will be {span} (90%).", span=span)


def _assumptions(result: LifeResult, t: Words) -> list[str]:
    assumptions = [
        t(
            "Each item was tested once, at an age that had nothing to do with its condition. One "
            "that failed had failed at some time before that age."
        )
        if result.one_shot
        else t(
            "The items are alike and independent, each row is one life with no repair, and no "
            "item was withdrawn because it was about to fail."
        ),
    ]
    if result.failures:
        assumptions += [
            t("The 90% bounds are likelihood-ratio bounds, which are rough with few failures."),
            shared.likelihood_belief(t),
        ]
    else:
        assumptions.append(
            t("With no failure the bounds are exact, and belief is a confidence level.")
        )
    if result.distribution_free:
        assumptions.append(t("With no distribution assumed, belief is a confidence level."))
    if result.classical.duds:
        assumptions.append(
            t("Reliability and B-lives count the duds. The scale and the mean life leave them out.")
        )
    if not result.unit.name:
        assumptions.append(t("The table names no unit, so ages are shown as they stand in it."))
    return assumptions
