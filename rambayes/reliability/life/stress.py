"""How life depends on stress: ln(scale) = a + b g(stress), with one shape at every stress.

    Arrhenius    g = 11604.518 / kelvins    b is the activation energy, in electronvolts
    power law    g = ln(stress)             b is the power, below 0 if stress shortens life

A temperature is in degrees Celsius unless its unit is K or °F.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from rambayes import checks, limits
from rambayes.errors import InputError
from rambayes.language import Text, say
from rambayes.reliability.life.data import Lives, StressUnit
from rambayes.results import Floats

StressLaw: TypeAlias = Literal["arrhenius", "power"]

_KELVINS_PER_ELECTRONVOLT = 11604.518
_TO_KELVINS = {"°C": (273.15, 1.0), "K": (0.0, 1.0), "°F": (459.67, 5 / 9)}
"""What is added to a temperature, and what the sum is multiplied by."""


def law_name(law: StressLaw) -> Text:
    """A law in a few words."""
    return say("Arrhenius law") if law == "arrhenius" else say("power law")


def on_scale(law: StressLaw, unit: StressUnit, stress: Any) -> Floats:
    """g(stress)."""
    if law == "power":
        return np.log(stress)
    zero, degree = _TO_KELVINS[unit.symbol]
    return _KELVINS_PER_ELECTRONVOLT / (np.add(stress, zero) * degree)


def accelerated(lives: Lives, law: StressLaw | None, at_stress: float | None) -> Lives:
    """The lives with each row's distance from the stress of use, if they have stresses."""
    checks.kind(lives, Lives, say("the lives that read_lives gives"))
    if lives.stress is None and law is None and at_stress is None:
        return lives
    if lives.stress is None or law is None or at_stress is None:
        raise InputError(
            say(
                "An accelerated test needs all three of the column of stresses (--stress HEADER), "
                "the law (--law arrhenius for a temperature, or --law power) and the stress of "
                "use (--at-stress S)."
            )
        )
    checks.one_of("law", law, get_args(StressLaw))
    unit = lives.stress_unit
    if law == "arrhenius" and not unit.symbol:
        unit = unit.model_copy(update={"symbol": "°C"})
    _check_range(law, unit, np.append(lives.stress, at_stress))
    _check_levels(unit, np.unique(lives.stress), np.unique(lives.stress[lives.failed]))
    from_use = on_scale(law, unit, lives.stress) - on_scale(law, unit, at_stress)
    return replace(lives, stress_unit=unit, from_use=from_use)


def _check_range(law: StressLaw, unit: StressUnit, stresses: Floats) -> None:
    if not np.isfinite(stresses).all():
        raise InputError(say("Every stress must be a finite number."))
    least = unit.text(stresses.min())
    if law == "power":
        if stresses.min() <= 0:
            raise InputError(
                say("The power law needs every stress above 0, but one is {stress}.", stress=least)
            )
    elif unit.symbol not in _TO_KELVINS:
        raise InputError(
            say(
                "The Arrhenius law is for temperatures, but {name!r} is in {unit}. For another "
                "stress, use --law power.",
                name=unit.name,
                unit=unit.symbol,
            )
        )
    elif stresses.min() <= -_TO_KELVINS[unit.symbol][0]:
        raise InputError(
            say("A temperature of {stress} is at or below absolute zero.", stress=least)
        )


def _check_levels(unit: StressUnit, tested: Floats, failed: Floats) -> None:
    checks.within_limit(say("The number of stress levels"), len(tested), limits.STRESS_LEVELS)
    needed = say("To show how life depends on stress, items must fail at two levels or more.")
    if len(tested) == 1:
        cause = say("Every item was tested at one stress level, {at}.", at=unit.text(tested[0]))
    elif len(failed) == 1:
        cause = say("Items failed at only one stress level, {at}.", at=unit.text(failed[0]))
    elif len(failed) == 0:
        cause = say("No item failed at any stress level.")
    else:
        return
    raise InputError(cause + " " + needed)
