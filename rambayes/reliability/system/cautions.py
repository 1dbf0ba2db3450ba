"""Reasons to doubt a system's answer: records that contradict each other, and parts with none."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy import special

from rambayes.language import say
from rambayes.reliability.prior_checks import CONFLICT_LEVEL
from rambayes.reliability.system.belief import TreeBelief
from rambayes.reliability.system.classical import equivalent_of_children
from rambayes.reliability.system.tree import Item
from rambayes.results import Notice, listed, warning
from rambayes.sampling.families import Prior
from rambayes.sampling.influence import PRIOR_CONFLICT

_LEVELS = (np.arange(2000) + 0.5) / 2000
_LEAST_CHANCE_SHOWN = 0.001
_DEFAULT_PRIOR_LEVEL = 0.005


def contradictions(whole: Item, belief: TreeBelief, confidence: float) -> dict[str, Notice]:
    """A warning for each assembly whose own trials are too unlike those of its rows.

    Too many failures are judged by Fisher's exact test, against the trials that the rows are worth;
    too few, against the high end of the rows' evidence. The whole has the usual two-sided level,
    and the other assemblies share one.
    """
    tested = [item for item in whole.walk(needed=True) if item.children and item.trials]
    others, found = sum(item is not whole for item in tested), {}
    for item in tested:
        level = CONFLICT_LEVEL / 2 / (1 if item is whole else others)
        rows = equivalent_of_children(item, confidence, with_priors=True)
        so_many, so_few = 1.0, belief.chance_of_so_few[item.name]
        if rows.successes > 0:
            so_many = item.chance_of_so_many(
                special.betaincinv(rows.successes, rows.failures + 1, _LEVELS)
            )
        if min(so_many, so_few) < level or item.name in belief.irreconcilable:
            text = _contradiction(item, so_many, so_few)
            if item.name in belief.irreconcilable:
                text += say(
                    " Dempster's rule cannot join records so far apart, so belief takes the worse "
                    "of the two and plausibility the better."
                )
            found[item.name] = warning("tests-conflict", text)
    return found


def _contradiction(item: Item, so_many: float, so_few: float) -> str:
    if so_many < so_few:
        extreme = say("so many failures")
        advice = say(
            "The answer blends records that conflict, and is probably too high. Something may fail "
            "only when assembled or in flight: give it a row of its own under {name}, with no "
            "trials.",
            name=item.name,
        )
    else:
        extreme = say("so few failures")
        advice = say(
            "The answer blends records that conflict. The parts may have been tested harder than "
            "they are used, or have more redundancy than the table says."
        )
    return say(
        "The tests of {name} contradict those of its parts, which give {extreme} ({failures:,} in "
        "{trials:,}) a chance of at most {chance:.1%}. {advice}",
        name=item.name,
        extreme=extreme,
        failures=item.failures,
        trials=item.trials,
        chance=max(min(so_many, so_few), _LEAST_CHANCE_SHOWN),
        advice=advice,
    )


def untested_notices(whole: Item) -> list[Notice]:
    """A warning of needed parts that no trial has exercised, alone or in an assembly."""
    names = [part.name for part in _untested(whole)]
    if not names:
        return []
    text = say(
        "Nothing has tested {names}, alone or in an assembly. The posterior takes the prior's word "
        "there, and the classical bound and belief can show nothing.",
        names=listed(names),
    )
    return [warning("untested-parts", text)]


def _untested(item: Item) -> Iterator[Item]:
    if not item.trials and not item.children:
        yield item
    elif not item.trials:
        for child in item.needed_children:
            yield from _untested(child)


def prior_conflicts(whole: Item, priors: Mapping[str, Prior]) -> list[Notice]:
    """Warnings of parts whose own trials are unlikely under their priors, given by part.

    A share of the whole's prior is no one's opinion. But for many copies in series it expects each
    to be very good, so it is tested, at a stricter level, against too many failures.
    """
    copied = {part.name for item in whole.walk() if item.need > 1 for part in item.parts()}
    stated: list[str] = []
    shared: list[str] = []
    for part in whole.parts(needed=True):
        prior = priors[part.name]
        reliability = prior.ppf(_LEVELS)
        so_many, so_few = part.chance_of_so_many(reliability), part.chance_of_so_few(reliability)
        if not prior.is_default and 2 * min(so_many, so_few) < CONFLICT_LEVEL:
            stated.append(part.name)
        elif prior.is_default and part.name in copied and so_many < _DEFAULT_PRIOR_LEVEL:
            shared.append(part.name)
    texts = []
    if stated:
        texts.append(
            say(
                "The trials of {names} conflict with the prior that you gave. The answer is a "
                "compromise between the two, so show it beside a run without that prior.",
                names=listed(stated),
            )
        )
    if shared:
        texts.append(
            say(
                "The trials of {names} conflict with the share of the whole system's prior that "
                "falls to so many copies, and the posterior is a compromise. Check the quantity "
                "and the need, or give the part a prior of its own.",
                names=listed(shared),
            )
        )
    return [warning(PRIOR_CONFLICT, text) for text in texts]
