"""The words for how a requirement stands, wherever it is reported."""

from collections.abc import Callable, Sequence

from rambayes.report.wording import Words, chance, given_percent, likely
from rambayes.results import Estimate, listed
from rambayes.uncertainty.assessment import Assessment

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


def sentence(
    t: Words,
    claim: str,
    found: Assessment,
    *,
    combined: bool = False,
    show: Callable[[float], str] | None = None,
) -> str:
    """How a claim stands, on what support, and why the analyses differ.

    Evidence that is not `combined` from sources comes from the data alone. `show` rounds a support
    that is less sharp than usual.
    """
    words = {"claim": claim, "standing": standing(t, found)}
    level, supports = found.confidence, []
    if (p := found.probability) is not None:
        supports.append(t("probability {p}", p=show(p) if show else likely(p, level)))
    if (belief := found.belief) is not None:
        supports.append(t("belief {bel}", bel=show(belief) if show else chance(belief, level)))
    if (pl := found.plausibility) is not None:
        supports.append(t("plausibility {pl}", pl=show(pl) if show else chance(pl, level)))
    if not supports:
        return t("The requirement ({claim}) is {standing}.", **words)
    return t(
        "At {at} confidence, the requirement ({claim}) is {standing}: {supports}.",
        at=given_percent(level),
        supports=", ".join(supports),
        **words,
    ) + _why_they_differ(t, found, combined)


def share_of_draws(supports: Sequence[Estimate], level: float) -> Callable[[float], str]:
    """How to show these simulated supports. None of the draws, or all of them, is no certainty."""
    most = max((support.high for support in supports if support.mean == 0), default=0)
    least = min((support.low for support in supports if support.mean == 1), default=1)
    ends = {0.0: f"≤{chance(most)}", 1.0: f"≥{chance(least)}"}
    return lambda share: ends.get(share) or chance(share, level)


def _why_they_differ(t: Words, found: Assessment, combined: bool) -> str:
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
