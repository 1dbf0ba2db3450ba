"""The other models of the same lives, and whether the choice among them decides the answer."""

from __future__ import annotations

from collections.abc import Sequence

from rambayes.language import Text, say
from rambayes.reliability.life.data import AgeUnit, Lives
from rambayes.reliability.life.distributions import DISTRIBUTIONS
from rambayes.reliability.life.fitting import B10, Assumed, Fit
from rambayes.reliability.life.results import OTHER_DECISION, Rival
from rambayes.reliability.life.terms import Terms
from rambayes.results import Notice, warning
from rambayes.uncertainty.assessment import reaches

AS_GOOD = 4.0
"""The data do not tell apart two models whose Akaike criteria are this close."""
_OTHER_ESTIMATE, _OTHER_SHELF_LIFE = 1.25, 1.1
"""Two answers are different if their ratio is more than this."""
_USUAL_SHAPES = {"weibull": (1, 2, 3), "lognormal": (0.5, 1, 2), "exponential": ()}


def model_name(assumed: Assumed) -> Text:
    """A model in a few words."""
    name = {
        "weibull": say("Weibull model"),
        "lognormal": say("lognormal model"),
        "exponential": say("exponential model"),
    }[assumed.distribution]
    if assumed.shape is not None and assumed.distribution != "exponential":
        name = say("{model} of shape {shape:g}", model=name, shape=assumed.shape)
    return say("{model} with duds", model=name) if assumed.duds else name


def compare(
    lives: Lives,
    terms: Terms,
    own: Fit,
    *,
    at: float | None,
    reliability: float | None,
    confidence: float,
) -> list[Rival]:
    """The answers of the model used, and then of the others that the data allow."""
    fits = [own, *(Fit.of(lives, terms, other).hasty() for other in _others(lives, own.assumed))]
    least = min(fit.aic for fit in fits)
    return [
        Rival(
            assumed=fit.assumed,
            mle=fit.parameters,
            excess_aic=fit.aic - least,
            b10=fit.estimate(B10),
            least_b10=None if lives.failures else fit.bounds(B10).low,
            reliability=at and fit.estimate(lambda law: law.reliability(at)),
            evidence=fit.support(at, reliability) if at and reliability else None,
            shelf_life=reliability and fit.age_believed(reliability, confidence),
        )
        for fit in fits
    ]


def _others(lives: Lives, used: Assumed) -> list[Assumed]:
    """Each distribution, and duds or none. With no failure, some shapes that might be stated."""
    if not lives.failures:
        shapes = _USUAL_SHAPES[used.distribution] if used.shape is None else ()
        return [used.model_copy(update={"shape": shape}) for shape in shapes]
    others = [Assumed.of(lives, name, None, used.duds) for name in DISTRIBUTIONS]
    if lives.one_shot and not (lives.failed_new or used.accelerated):
        others.append(used.model_copy(update={"duds": not used.duds}))
    return [other for other in others if other != used and not other.obstacle(lives)]


def rival_notices(
    rivals: Sequence[Rival], unit: AgeUnit, reliability: float | None, confidence: float
) -> list[Notice]:
    """Warnings of a model that fits better, and of one that fits as well and answers otherwise."""
    own, others = rivals[0], sorted(rivals[1:], key=lambda rival: rival.excess_aic)
    notices = []
    if own.excess_aic > AS_GOOD:
        best = others[0].assumed
        option = say("--distribution {name}", name=best.distribution)
        option += say(" and --duds") if best.duds else ""
        text = say(
            "The {rival} fits these data clearly better than the {model}: its Akaike "
            "criterion is lower by {excess:,.1f}. Try {option}.",
            rival=model_name(best),
            model=model_name(own.assumed),
            excess=own.excess_aic,
            option=option,
        )
        notices.append(warning("rival-fits-better", text))
    for rival in others:
        # A simpler model only assumes more, and the evidence of the model used allows for it.
        is_simpler = rival.assumed.estimated < own.assumed.estimated
        if is_simpler or rival.excess_aic > min(own.excess_aic, AS_GOOD) + AS_GOOD:
            continue
        difference = _other_verdict(own, rival, reliability, confidence)
        if difference := difference or _other_number(own, rival, unit):
            text = say(
                "The choice of model matters here. The {rival} fits about as well as the "
                "{model} or better, and {difference}.",
                rival=model_name(rival.assumed),
                model=model_name(own.assumed),
                difference=difference,
            )
            notices.append(warning(OTHER_DECISION, text))
    return notices


def _other_verdict(own: Rival, rival: Rival, reliability: float | None, confidence: float) -> str:
    """How a rival would change the decision on the requirement, or '' if it would not."""
    ours, theirs = own.evidence, rival.evidence
    if ours is None or theirs is None or reliability is None:
        return ""
    if reaches(ours.belief, confidence) != reaches(theirs.belief, confidence):
        return say(
            "gives the requirement a belief of {theirs:.1%} in place of {ours:.1%}",
            theirs=theirs.belief,
            ours=ours.belief,
        )
    if reaches(1 - ours.plausibility, confidence) != reaches(1 - theirs.plausibility, confidence):
        return say(
            "gives the requirement a plausibility of {theirs:.1%} in place of {ours:.1%}",
            theirs=theirs.plausibility,
            ours=ours.plausibility,
        )
    if own.reliability is None or rival.reliability is None:
        return ""
    if (own.reliability >= reliability) == (rival.reliability >= reliability):
        return ""
    return _other_reliability(own.reliability, rival.reliability)


def _other_number(own: Rival, rival: Rival, unit: AgeUnit) -> str:
    """How a rival's shelf life, reliability or B10 differs, or '' if they come to the same."""
    if own.evidence is None:
        ours, theirs = own.shelf_life, rival.shelf_life
        if ours is not None and theirs is not None and _apart(ours, theirs, _OTHER_SHELF_LIFE):
            return say(
                "its belief shows the reliability up to age {theirs} in place of {ours}",
                theirs=unit.text(theirs),
                ours=unit.text(ours),
            )
        ours, theirs = own.reliability, rival.reliability
        if ours is not None and theirs is not None and _apart(1 - ours, 1 - theirs):
            return _other_reliability(ours, theirs)
    if own.b10 is None or rival.b10 is None or not _apart(own.b10, rival.b10):
        return ""
    return say(
        "puts B10 at {theirs} in place of {ours}",
        theirs=unit.text(rival.b10),
        ours=unit.text(own.b10),
    )


def _other_reliability(ours: float, theirs: float) -> Text:
    return say(
        "puts the reliability at {theirs:.4g}% in place of {ours:.4g}%",
        theirs=100 * theirs,
        ours=100 * ours,
    )


def _apart(one: float, other: float, ratio: float = _OTHER_ESTIMATE) -> bool:
    return max(one, other) > ratio * min(one, other)
