"""The repair times that can be fitted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from rambayes import checks, limits
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.reliability.life.data import AgeUnit
from rambayes.results import Floats

_LEAST_REPAIRS = 3
_ALL_ALIKE = 1e-3


@dataclass(frozen=True, eq=False)
class Demonstration:
    """The `hours` that each repair took, and the `unit` in which its table gave them."""

    hours: Floats
    unit: AgeUnit = field(default_factory=lambda: AgeUnit.of_time(1))


RepairHours: TypeAlias = "Demonstration | Sequence[float] | Floats"


def hours_of(times: RepairHours) -> Floats:
    """The times in hours, if they can fix a lognormal."""
    try:
        hours = np.array(times.hours if isinstance(times, Demonstration) else times, float).ravel()
    except (TypeError, ValueError):
        raise InputError(
            say("Repair times are a list of hours, or what read_repair_times gives.")
        ) from None
    checks.within_limit(say("The number of repairs"), len(hours), limits.REPAIRS)
    if len(hours) < _LEAST_REPAIRS:
        raise InputError(
            say(
                "A mean and a spread need at least {least} repair times, but there are {count}.",
                least=_LEAST_REPAIRS,
                count=len(hours),
            )
        )
    for extreme in (hours.min(), hours.max()):
        checks.positive(say("A repair time"), float(extreme))
    if np.log(hours).std() < _ALL_ALIKE:
        raise InputError(
            say(
                "Every repair took the same time, so nothing shows how they vary. Check that these "
                "are measured times, and not a standard allowance."
            )
        )
    return hours
