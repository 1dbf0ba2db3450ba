"""The four kinds of record that a growth model is fitted to."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from rambayes import checks, limits
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.records.histories import FailureTimes
from rambayes.reliability.mixture import check_trials
from rambayes.results import Floats
from rambayes.units import HOURS


@dataclass(frozen=True)
class GroupedFailures:
    """Failures counted over consecutive periods, each given by its end in cumulative time."""

    ends: tuple[float, ...]
    failures: tuple[int, ...]
    unit: str = HOURS

    def __post_init__(self) -> None:
        _check_periods(len(self.ends), len(self.failures))
        for before, end, count in zip((0, *self.ends), self.ends, self.failures, strict=False):
            checks.count("failures", count)
            if not before < end < np.inf:
                raise InputError(
                    say(
                        "Cumulative times must rise, but {end:g} follows {before:g}.",
                        end=end,
                        before=before,
                    )
                )

    @cached_property
    def windows(self) -> tuple[Floats, Floats]:
        """The start and the end of each period."""
        return np.array((0, *self.ends[:-1]), float), np.array(self.ends, float)


@dataclass(frozen=True)
class Stages:
    """One-shot trials in stages, with design changes between them. Counts are not cumulative."""

    trials: tuple[int, ...]
    failures: tuple[int, ...]

    def __post_init__(self) -> None:
        _check_periods(len(self.trials), len(self.failures))
        for trials, failures in zip(self.trials, self.failures, strict=True):
            checks.count(say("A stage's trials"), trials, least=1)
            check_trials(trials, failures)

    @cached_property
    def windows(self) -> tuple[Floats, Floats]:
        """The cumulative trials before and after each stage."""
        ends = np.cumsum(self.trials, dtype=float)
        return ends - self.trials, ends


@dataclass(frozen=True)
class Outcomes:
    """One-shot trials in order, true for a success, with a fix after each miss."""

    successes: tuple[bool, ...]

    def __post_init__(self) -> None:
        checks.count(
            say("The number of trials"), len(self.successes), least=1, most=limits.OUTCOMES
        )


CrowData: TypeAlias = FailureTimes | GroupedFailures | Stages
GrowthData: TypeAlias = CrowData | Outcomes


def _check_periods(periods: int, counts: int) -> None:
    if periods != counts:
        raise InputError(
            say(
                "There are {periods} periods but {counts} counts of failures.",
                periods=periods,
                counts=counts,
            )
        )
    checks.count(say("The number of periods or stages"), periods, least=2, most=limits.OUTCOMES)
