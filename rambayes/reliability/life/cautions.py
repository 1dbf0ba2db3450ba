"""What a reader must know of a fit of lives: thin data, and questions that lie beyond them."""

from __future__ import annotations

from collections.abc import Iterator

from rambayes.language import Text, say
from rambayes.reliability.life.accelerated import stress_notices
from rambayes.reliability.life.data import Lives
from rambayes.reliability.life.modes import other_verdict
from rambayes.reliability.life.results import BEYOND_THE_DATA, LifeResult
from rambayes.reliability.life.rivals import rival_notices
from rambayes.results import Notice, note, warning
from rambayes.uncertainty.assessment import reaches


def notices_of(result: LifeResult, lives: Lives) -> Iterator[Notice]:
    """Every warning and note, the gravest first."""
    yield from _thin_data(result)
    yield from stress_notices(result)
    yield from other_verdict(result)
    yield from _beyond_the_data(result)
    if result.failures:
        yield from rival_notices(result.rivals, result.unit, result.reliability, result.confidence)
    yield from _against_the_record(result)
    if lives.failed_new:
        text = say("Some items failed at age 0, so the model allows for duds.")
        yield note("duds-seen", text)
    if result.at is not None and result.unit.name and result.unit.hours != 1:
        text = say("The age asked is {age}, in the table's unit.", age=result.unit.text(result.at))
        yield note("age-unit", text)


def _thin_data(result: LifeResult) -> Iterator[Notice]:
    if result.mle is not None:
        return
    if result.failures:
        text = say(
            "These data have no maximum-likelihood estimate: the failures do not grow with age "
            "in a way that fixes the distribution. The bounds and the belief still hold, but any "
            "posterior leans on its prior. Consider --shape or, for stored items, --duds."
        )
    elif result.assumed.shape is None and result.posterior is None:
        text = say(
            "No item failed, so there is no estimate, and nothing shows the shape. The bounds "
            "allow for every shape. If earlier data give one, state it with --shape, or "
            "as --prior-range shape=LOW:HIGH for a posterior."
        )
    else:
        text = say(
            "No item failed, so there is no estimate, only bounds. Nothing here checks the shape "
            "assumed, and any posterior leans on its prior."
        )
    yield warning("no-estimate" if result.failures else "no-failure", text)


def _beyond_the_data(result: LifeResult) -> Iterator[Notice]:
    """Of the age asked about and the shelf life or, if neither was asked for, of B10."""
    ages, oldest = {}, result.unit.text(result.oldest)
    if result.at is not None:
        ages[say("The age asked")] = result.at
    if shelf := result.shelf_life:
        ages[say("The age up to which the reliability is shown")] = shelf.bayesian or shelf.evidence
    for name, age in (ages or {Text("B10"): result.b10.mle or 0}).items():
        if age > result.oldest * (1 + 1e-9):
            text = say(
                "{name}, {age}, lies beyond the oldest item ({oldest}). The answer there comes "
                "from the distribution assumed, and a new way of failing would not have shown yet.",
                name=name,
                age=result.unit.text(age),
                oldest=say("as worn as by {age} of use", age=oldest) if result.stress else oldest,
            )
            yield warning(BEYOND_THE_DATA, text)
            return


def _against_the_record(result: LifeResult) -> Iterator[Notice]:
    free, own = result.distribution_free, result.evidence
    if own is None or result.stress:
        return
    if free is None:
        text = say(
            "There is no belief without a distribution, because items left or joined the record "
            "between the inspections of others."
        )
        yield note("no-distribution-free", text)
    elif reaches(max(own.belief, result.probability or 0), result.confidence) and reaches(
        1 - free.plausibility, result.confidence
    ):
        text = say(
            "The distribution does not describe these data at the age asked. It meets the "
            "requirement, but the failures themselves leave that a plausibility of only "
            "{plausibility:.1%}.",
            plausibility=free.plausibility,
        )
        yield warning("model-misfit", text)
