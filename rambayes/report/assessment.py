"""The words for how a requirement stands, wherever it is reported."""

from collections.abc import Callable
from functools import partial

from rambayes import defaults
from rambayes.report.section import Column
from rambayes.report.wording import Words, chance, given_percent, likely
from rambayes.results import listed
from rambayes.uncertainty.assessment import Assessment, needs_more_draws

_SAMPLING_SLACK = 0.005


def standing(t: Words, found: Assessment) -> str:
    """To follow 'the requirement is'. The two analyses are named only where both were made."""
    words = {
        "missed": t("missed"),
        "missed-if-exact": t("missed, if the inputs are exact"),
        "probably-missed": t("missed on probability only"),
        "not-judged": t("beyond what these inputs can judge"),
        "not-shown": t("not shown"),
        "met-if-exact": t("met, if the inputs are exact"),
        "believed": t("met"),
        "probably-met": t("met on probability only"),
    }
    if found.probability is not None and found.belief is not None:
        words |= {
            "missed": t("missed under both analyses"),
            "not-shown": t("shown by neither analysis"),
            "believed": t("met under Dempster-Shafer only"),
            "probably-met": t("met under the Bayesian analysis only"),
            "met": t("met under both analyses"),
        }
    return words[found.standing]


def sentence(t: Words, claim: str, found: Assessment, *, combined: bool = False) -> str:
    """How a claim stands, on what support, and why the analyses differ.

    Evidence that is not `combined` from sources comes from the data alone.
    """
    words = {"claim": claim, "standing": standing(t, found)}
    level, supports = found.confidence, []
    p, bel, pl = _counted(level) if found.intervals else _calculated(level)
    if found.probability is not None:
        supports.append(t("probability {p}", p=p(found.probability)))
    if found.belief is not None:
        supports.append(t("belief {bel}", bel=bel(found.belief)))
    if found.plausibility is not None:
        supports.append(t("plausibility {pl}", pl=pl(found.plausibility)))
    if not supports:
        return t("The requirement ({claim}) is {standing}.", **words)
    return t(
        "At {at} confidence, the requirement ({claim}) is {standing}: {supports}.",
        at=given_percent(level),
        supports=", ".join(supports),
        **words,
    ) + _why_they_differ(t, found, combined)


def _calculated(level: float) -> list[Callable[[float], str]]:
    return [partial(show, against=level) for show in (likely, chance, chance)]


def _counted(level: float) -> list[Callable[[float], str]]:
    """Whole percents, never rounded up to the level. All of the draws, or none, is no certainty.

    A belief of 0 and a plausibility of 1 claim nothing, so they stand.
    """

    def whole(least: int, most: int, share: float) -> str:
        rounded = round(100 * share)
        if share < level <= rounded / 100:
            rounded -= 1
        return f"{min(max(rounded, least), most)}%"

    return [partial(whole, 1, 99), partial(whole, 0, 99), partial(whole, 1, 100)]


def support_columns(t: Words, level: float = defaults.CONFIDENCE) -> list[Column]:
    """For support that was counted over draws, and its verdict."""
    headings = t("Probability"), t("Belief"), t("Plausibility")
    return [*map(Column, headings, _counted(level)), Column(t("Verdict"))]


def support_cells(found: Assessment, t: Words) -> tuple[float | str | None, ...]:
    """The cells under `support_columns`."""
    verdict = standing(t, found)
    if needs_more_draws(found):
        verdict = t("{standing} (more draws could change it)", standing=verdict)
    return found.probability, found.belief, found.plausibility, verdict


def measure_name(name: str, t: Words) -> str:
    """That of one of a simulation's assessments."""
    return {
        "availability": t("Ao"),
        "ready": t("Enough ships ready"),
        "mission": t("Mission success"),
        "all": t("All at once"),
    }[name]


def too_near(t: Words, level: float) -> str:
    """To follow a verdict that the draws leave open."""
    near = given_percent(level)
    return t(
        " The draws cannot tell a support from {near}, so more draws could change this.", near=near
    )


def _why_they_differ(t: Words, found: Assessment, combined: bool) -> str:
    if needs_more_draws(found):
        return too_near(t, found.confidence)
    if found.standing != found.model_copy(update={"hangs_on": ()}).at(found.confidence).standing:
        return t(
            " The evidence cannot settle it, since it hangs on parts with no record: {names}.",
            names=listed(found.hangs_on),
        )
    p, belief, plausibility = found.probability, found.belief, found.plausibility
    if p is None or belief is None or plausibility is None:
        return ""
    if not belief - _SAMPLING_SLACK <= p <= plausibility + _SAMPLING_SLACK:
        if combined:
            return t(
                " The probability lies outside those bounds, because the model weighs the "
                "sources in another way than the rule that combines them."
            )
        return t(" The probability lies outside those bounds, because only it rests on a prior.")
    if found.verdict == "bayesian" and belief < found.confidence:
        return t(" The probability shares out by a prior what belief leaves undecided.")
    return ""
