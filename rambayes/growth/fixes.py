"""The MTBF after delayed fixes, by Crow's (2004) extended model as MIL-HDBK-189 gives it.

With N failures in a total test time T, and K modes of kind BD that were first seen at X_i and have
N_i failures and an effectiveness d_i, the failure rates are

    demonstrated   N b / T                        b = (N - 1) / sum ln(T / t), or 1 with no BC mode
    potential      demonstrated - sum(d_i N_i) / T
    projected      potential + mean(d_i) K c / T  c = (K - 1) / sum ln(T / X_i)

K c / T is the rate at which new BD modes were still appearing, which no fix has reached.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from pydantic import Field

from rambayes.growth.crow import Trend
from rambayes.growth.exposure import time_observed
from rambayes.language import say
from rambayes.records.histories import FailureTimes, Mode
from rambayes.results import Bounds, Floats, Notice, Record, Summary, note, warning
from rambayes.uncertainty.likelihood import Belief

MTBFS = ("demonstrated", "projected", "potential")

_AT_ONCE = 1e-300
"""The share of the test given to a failure at the very moment that observation began."""
_FEW_MODES = 5
_FAR_APART = 1.25


class ModeCount(Record):
    """A mode's failures, the age at the first, and for one of kind BD its fix's effectiveness."""

    name: str
    kind: Literal["A", "BC", "BD"]
    failures: int
    first: float
    effectiveness: float | None
    low: float | None
    high: float | None


class FixEstimate(Record):
    """An MTBF in our own model. The 90% likelihood-ratio `bounds` allow for any ranges too."""

    mle: float
    bounds: Bounds
    posterior: Summary | None


class Fixes(Record):
    """The handbook's three MTBFs, each None if its failure rate comes out at 0 or less.

    `projected_low` and `projected_high` have every fix at that end of its range. `beta` and
    `new_modes_beta` are the handbook's slopes, b and c. If there is a BD mode, `estimates` has the
    three MTBFs with their uncertainty, and `probability` and `evidence` weigh the requirement
    against the projected one.
    """

    demonstrated: float | None
    projected: float | None
    potential: float | None
    projected_low: float | None
    projected_high: float | None
    beta: float
    new_modes_beta: float
    modes: tuple[ModeCount, ...]
    estimates: dict[str, FixEstimate] = Field(default_factory=dict)
    probability: float | None = None
    evidence: Belief | None = None


@dataclass(frozen=True, eq=False)
class Streams:
    """A record's failures in three streams, each by the total test time of all systems until then.

    They are the `others`, of kinds A and BC; the `firsts` of each mode in `delayed`; and those
    modes' `repeats`.
    """

    data: FailureTimes
    test_time: float
    others: Floats
    firsts: Floats
    repeats: Floats
    delayed: tuple[Mode, ...]
    fixed_in_test: bool

    @classmethod
    def of(cls, data: FailureTimes) -> Streams:
        """The streams of a record that has modes."""

        def in_test_time(ages: list[float]) -> Floats:
            return time_observed(data.windows, np.array(ages, float)).clip(_AT_ONCE * whole, whole)

        whole = float(np.sum(data.windows[1] - data.windows[0]))
        delayed = tuple(mode for mode in data.modes if mode.kind == "BD")
        return cls(
            data,
            whole,
            in_test_time([age for mode in data.modes if mode.kind != "BD" for age in mode.times]),
            in_test_time([min(mode.times) for mode in delayed]),
            in_test_time([age for mode in delayed for age in sorted(mode.times)[1:]]),
            delayed,
            any(mode.kind == "BC" for mode in data.modes),
        )

    @cached_property
    def has_ranges(self) -> bool:
        """Whether any effectiveness is a range."""
        return any(mode.low < mode.high for mode in self.delayed)

    @cached_property
    def mean_ranges(self) -> Floats:
        """The low and the high effectiveness: a row of means over the modes, and over repeats."""
        ends = np.array([(mode.low, mode.high) for mode in self.delayed])
        repeats = [len(mode.times) - 1 for mode in self.delayed]
        weighted = np.average(ends, axis=0, weights=repeats if any(repeats) else None)
        return np.array([ends.mean(axis=0), weighted])

    def sum_of_logs(self, times: Floats) -> float:
        """The sum of ln(T / t), which is all that times say of a power law's slope."""
        return float(np.log(self.test_time / times).sum())


def handbook(streams: Streams) -> Fixes:
    """The point values."""

    def slope(times: Floats, otherwise: float) -> float:
        spread = streams.sum_of_logs(times)
        return (len(times) - 1) / spread if len(times) > 1 and spread > 0 else otherwise

    def mtbf(failures: float) -> float | None:
        return streams.test_time / failures if failures > 1e-9 else None

    every = np.concatenate([streams.others, streams.firsts, streams.repeats])
    beta = slope(every, otherwise=1) if streams.fixed_in_test else 1
    new_modes_beta = slope(streams.firsts, otherwise=0)
    counts = np.array([len(mode.times) for mode in streams.delayed])
    stated, low, high = (
        np.array([getattr(mode, end) for mode in streams.delayed])
        for end in ("effectiveness", "low", "high")
    )
    demonstrated, removable = len(every) * beta, counts - new_modes_beta
    return Fixes(
        demonstrated=mtbf(demonstrated),
        projected=mtbf(demonstrated - stated @ removable),
        potential=mtbf(demonstrated - stated @ counts),
        projected_low=mtbf(demonstrated - low @ removable),
        projected_high=mtbf(demonstrated - high @ removable),
        beta=beta,
        new_modes_beta=new_modes_beta,
        modes=[_count(mode) for mode in streams.data.modes],
    )


def _count(mode: Mode) -> ModeCount:
    is_delayed = mode.kind == "BD"
    return ModeCount(
        name=mode.name,
        kind=mode.kind,
        failures=len(mode.times),
        first=min(mode.times),
        effectiveness=mode.effectiveness if is_delayed else None,
        low=mode.low if is_delayed else None,
        high=mode.high if is_delayed else None,
    )


def fix_notices(streams: Streams, fixes: Fixes, trend: Trend | None) -> Iterator[Notice]:
    """Where the record is not what the handbook's formulas take it for."""
    if not streams.delayed:
        yield note("no-delayed-fix", say("No mode is of class BD, so no fix is left to project."))
        return
    if not streams.fixed_in_test and trend and trend.direction != "none":
        text = say(
            "No mode was fixed during the test (class BC), so the failure rate is taken to be "
            "constant, but the record shows a trend. Check the classes and the test conditions."
        )
        yield warning("trend-without-fixes", text)
    if len(streams.delayed) < _FEW_MODES:
        text = say(
            "Too few BD modes ({count}) have been seen to tell how many more there are. Rely on "
            "the bounds, and not on the handbook's projection.",
            count=len(streams.delayed),
        )
        yield warning("few-modes", text)
    elif fixes.new_modes_beta >= 1:
        text = say(
            "New BD modes were appearing as fast at the end of the test as at its start (slope "
            "{slope:.2f}). Many are still unseen, so these fixes will gain little.",
            slope=fixes.new_modes_beta,
        )
        yield warning("modes-still-appearing", text)
    if fixes.projected is None or fixes.potential is None:
        text = say(
            "The handbook's formula takes away all the failures that are left, or more, so it has "
            "no value for some MTBFs. Rely on the bounds."
        )
        yield warning("handbook-has-no-value", text)
    if (fixes.projected or 0) > _FAR_APART * fixes.estimates["projected"].mle:
        text = say(
            "The handbook's projection, {handbook:,.1f}, may flatter the design: the model "
            "behind the bounds and the verdict gives {own:,.1f}. The handbook corrects its slopes "
            "for bias, and lets failures that were not fixed share in the growth.",
            handbook=fixes.projected,
            own=fixes.estimates["projected"].mle,
        )
        yield warning("handbook-is-higher", text)
