"""An accelerated test level by level: what each shows alone, and two checks of the model.

Both checks are likelihood-ratio tests, on the levels that have failures:

    one shape    a shape and a scale for each level, against one shape and a scale for each
    the law      one shape and a scale for each level, against the scales that the law gives
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np
from scipy import special

from rambayes.language import say
from rambayes.reliability.life import curves
from rambayes.reliability.life.data import Lives
from rambayes.reliability.life.distributions import Law
from rambayes.reliability.life.fitting import Assumed, Fit
from rambayes.reliability.life.results import LifeResult, Stress, StressLevel
from rambayes.reliability.life.stress import StressLaw, law_name
from rambayes.reliability.life.terms import Terms
from rambayes.results import Floats, Notice, warning
from rambayes.uncertainty.search import Box, Term

SIGNIFICANT = 0.05
MOST_LEVELS_APART = 12
"""More levels than this are measured stresses rather than chosen ones, with few items at each."""
_LIKE_KELVINS = 250


def at_use(lives: Lives, law: Law) -> Lives:
    """Each age as that at which the item would have been as worn at the stress of use."""
    ratios = np.exp(-law.coefficient * lives.from_use)
    return replace(lives.scaled(ratios), stress=None, from_use=None)


def stress_of(lives: Lives, fit: Fit, law: StressLaw, use: float) -> Stress:
    """The levels, the checks, and how far the stress of use lies from those with failures."""
    best, stresses = cast(Law, fit.best), cast(Floats, lives.stress)
    tested, first = np.unique(stresses, return_index=True)
    from_use = cast(Floats, lives.from_use)[first]
    failing = np.isin(tested, stresses[lives.failed])
    nearest = np.argmin(np.where(failing, np.abs(from_use), np.inf))
    is_inside = from_use[failing].min() <= 0 <= from_use[failing].max()
    levels, alone = [], []
    for stress, distance in zip(tested, from_use, strict=True):
        own = replace(lives.rows(stresses == stress), stress=None, from_use=None)
        is_apart = own.failures and len(tested) <= MOST_LEVELS_APART
        alone.append(_alone(own, fit.assumed) if is_apart else None)
        levels.append(
            StressLevel(
                stress=stress,
                items=own.items,
                failures=own.failures,
                oldest=own.ages.max(),
                scale=best.under(distance).scale,
                acceleration=best.scale / best.under(distance).scale,
                mle=alone[-1] and alone[-1].parameters,
                observed=curves.observed(own, best.under(distance)) if own.failures else (),
            )
        )
    apart = {stress: own for stress, own in zip(tested, alone, strict=True) if own}
    return Stress(
        unit=lives.stress_unit,
        law=law,
        use=use,
        coefficient=best.coefficient,
        nearest=tested[nearest],
        beyond=0 if is_inside else abs(from_use[nearest]) / np.ptp(from_use[failing]),
        acceleration=fit.fitted(lambda law: np.exp(-law.coefficient * from_use[nearest])),
        levels=levels,
        one_shape_p_value=_test_one_shape(lives, apart, best),
        law_p_value=_test_the_law(lives, fit),
    )


def _alone(level: Lives, assumed: Assumed) -> Fit | None:
    """One level's own fit, if its failures can fix the parameters."""
    own = assumed.model_copy(update={"accelerated": False})
    if level.failures < own.estimated or own.obstacle(level):
        return None
    fit = Fit.of(level, Terms.of(level), own)
    return fit if fit.best else None


def _test_one_shape(lives: Lives, apart: dict[float, Fit], best: Law) -> float | None:
    fits = list(apart.values())
    if len(fits) < 2 or fits[0].assumed.shape is not None:
        return None
    each_its_own = sum(fit.likelihood.maximum for fit in fits)
    common = _with_free_scales(lives, list(apart), best, shape_is_free=True)
    return _p_value(each_its_own - common, len(fits) - 1)


def _test_the_law(lives: Lives, fit: Fit) -> float | None:
    """Any law passes through two levels, so this takes three."""
    stresses = cast(Floats, lives.stress)
    failing = np.unique(stresses[lives.failed]).tolist()
    if not 2 < len(failing) <= MOST_LEVELS_APART:
        return None
    lives = lives.rows(np.isin(stresses, failing))
    by_law = Fit.of(lives, Terms.of(lives), fit.assumed).likelihood.maximum
    best, shape_is_free = cast(Law, fit.best), fit.assumed.shape is None
    free = _with_free_scales(lives, failing, best, shape_is_free=shape_is_free)
    return _p_value(free - by_law, len(failing) - 2)


def _with_free_scales(
    lives: Lives, stresses: Sequence[float], best: Law, *, shape_is_free: bool
) -> float:
    """The greatest log-likelihood of these levels with one shape, and a scale for each.

    The search is over ln spread and each level's location, as steps away from the `best` law.
    """
    terms = [Terms.of(lives.rows(lives.stress == stress)) for stress in stresses]

    def log_likelihood(steps: Floats) -> Any:
        spread = best.spread * np.exp(steps[0] * shape_is_free)
        laws = (replace(best, location=best.location + step, spread=spread) for step in steps[1:])
        pairs = zip(terms, laws, strict=True)
        return sum(own.log_likelihood(law.as_column(), with_duds=False) for own, law in pairs)

    step = np.array([1, *[best.spread] * len(terms)]) / math.sqrt(lives.failures)
    box = Box(np.full(len(step), -20.0), np.full(len(step), 20.0), step)
    return box.climb(np.zeros(len(step)), Term(log_likelihood, least_unit=1))[1]


def _p_value(gain: float, parameters: int) -> float:
    """Of a gain in log-likelihood from so many more parameters."""
    return float(special.chdtrc(parameters, 2 * max(gain, 0)))


def stress_notices(result: LifeResult) -> Iterator[Notice]:
    """Warnings of a model that the test itself disputes, and of a long extrapolation."""
    if (stress := result.stress) is None or (coefficient := result.classical.coefficient) is None:
        return
    shortens = coefficient.low > 0 if stress.law == "arrhenius" else coefficient.high < 0
    if not shortens:
        text = say(
            "These data do not show that a higher {name!r} shortens life. Check that it is the "
            "stress that was raised.",
            name=stress.unit.name,
        )
        yield warning("no-acceleration", text)
    if stress.unit.symbol == "°C" and stress.use > _LIKE_KELVINS:
        text = say(
            "The temperatures were taken as °C. If they are kelvins, put (K) in the header of "
            "{name!r}.",
            name=stress.unit.name,
        )
        yield warning("may-be-kelvins", text)
    if (p := stress.one_shape_p_value) is not None and p < SIGNIFICANT:
        text = say(
            "The shape differs between the stress levels (p = {p:.2g}), but the answer takes one "
            "for all. A high stress may have brought a way of failing that use will not: see the "
            "probability plot, and leave such a level out with --without.",
            p=p,
        )
        yield warning("shapes-differ", text)
    if (p := stress.law_p_value) is not None and p < SIGNIFICANT:
        text = say(
            "The lives at the stress levels do not follow the {law} (p = {p:.2g}), so it cannot "
            "be trusted to carry them to the stress of use. See the plot of life against stress.",
            law=law_name(stress.law),
            p=p,
        )
        yield warning("law-misfit", text)
    if stress.beyond > 1:
        text = say(
            "The stress of use is farther from the levels at which items failed than those are "
            "from one another. The bounds take the {law} as true all the way, which the test "
            "cannot show.",
            law=law_name(stress.law),
        )
        yield warning("far-extrapolation", text)
