"""Phrases that the sentences about lives share."""

from __future__ import annotations

from collections.abc import Callable

from rambayes.reliability.life.results import Fitted, LifeResult
from rambayes.reliability.life.rivals import model_name
from rambayes.report.wording import Words, number


def age_text(
    result: LifeResult, t: Words, age: float, show: Callable[[float], str] = number
) -> str:
    """An age in the table's unit."""
    return t.of(result.unit.after(show(age / result.unit.size)))


def model_text(result: LifeResult, t: Words) -> str:
    """The model used, in a few words."""
    return t.of(model_name(result.assumed))


def bounded(t: Words, value: Fitted, show: Callable[[float], str]) -> str:
    """An estimate with its bounds, or the bounds alone."""
    span = t.span(show(value.low), show(value.high))
    if value.mle is None:
        return t("{span} (90% bounds)", span=span)
    return t("{estimate} (90% bounds {span})", estimate=show(value.mle), span=span)


def bounded_age(result: LifeResult, t: Words, value: Fitted) -> str:
    """The same for an age."""
    span = t.span(*(number(end / result.unit.size) for end in (value.low, value.high)))
    estimate = age_text(result, t, value.mle or 0)
    return t("{estimate} (90% bounds {span})", estimate=estimate, span=span)
