"""A part's MTBF or MTTR with the record that it rests on, or with none.

The record is a count and an exposure, whose likelihood is k^count exp(-k exposure). The part's
time is its prediction over k.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from rambayes.results import Floats
from rambayes.uncertainty.evidence import Evidence, slice_levels
from rambayes.uncertainty.likelihood import UNBOUNDED
from rambayes.uncertainty.quantity import STORED_FOCAL_ELEMENTS, Quantity

Population: TypeAlias = Callable[[str, str], Floats]
"""Draws of the true time over the predicted one, for a new part of this name and subsystem."""

_LEAST_DROP = 1e-9
_LEAST_LEVEL = 1e-4
_BORROWED_DRAWS = 4000


def likely_totals(count: Any, level: Any) -> tuple[Floats, Floats]:
    """The least and the greatest S at which S^count exp(-S) is a share `level` of its maximum."""
    drop, some = -np.log(level), np.where(count > 0, count, 1)
    height = -np.exp(-1 - np.maximum(drop / some, _LEAST_DROP))
    least, most = (-count * special.lambertw(height, branch).real for branch in (0, -1))
    return least, np.where(count > 0, most, drop)


def relative_likelihood(count: float, total: float) -> float:
    """S^count exp(-S) at S = `total`, over its maximum."""
    return float(np.exp(-special.kl_div(count, total)))


@dataclass(frozen=True, eq=False)
class CountRecord:
    """One part's record. Rows that share a record share this object."""

    count: float
    exposure: float


@dataclass(frozen=True, eq=False, kw_only=True)
class RecordedTime(Quantity):
    """A row's MTBF or MTTR, which is `predicted` over k. With no `record` it has no evidence.

    It describes that prediction of that `make`, and no other.
    """

    predicted: float
    record: CountRecord | None = None
    make: str = ""
    population: Population | None = field(default=None, repr=False)


def recorded_time(
    point: float, draws: Floats, *, predicted: float, record: CountRecord | None, **others: Any
) -> RecordedTime:
    """With the nested intervals of its own likelihood, for when it is used alone."""
    evidence = None
    if record:
        levels = slice_levels(STORED_FOCAL_ELEMENTS)
        totals = likely_totals(record.count, np.maximum(levels[:-1], _LEAST_LEVEL))
        hours = predicted * record.exposure
        longest, shortest = (hours / np.maximum(total, hours / UNBOUNDED) for total in totals)
        evidence = Evidence(shortest, longest, np.diff(levels), np.ones(len(shortest), bool))
    return RecordedTime(point, draws, evidence, predicted=predicted, record=record, **others)


class NewPartTime(RecordedTime):
    """The time of a part that has taken the place of one on record, or has joined the list."""


def without_record(
    like: Quantity, *, was: float, predicted: float, name: str, subsystem: str
) -> NewPartTime:
    """The same time as `like`, for a part of which only the prediction is known.

    It comes from the population that an update measured. Failing that, all there is to go by is
    how far `like` lies from its own prediction, which `was` so many hours.
    """
    shared: dict[str, Any] = {"origin": like.origin, "source": like.source, "predicted": predicted}
    if not (isinstance(like, RecordedTime) and like.population):
        draws = like.draws
        if draws is None and like.evidence:
            draws = like.evidence.pignistic_draws(_BORROWED_DRAWS, np.random.default_rng(0))
        scale = like.scale * predicted / was
        return NewPartTime(
            like.point, draws, key=like.key, scale=scale, doubts=like.doubts, **shared
        )
    factors, time = like.population(name, subsystem), like.key.rpartition(".")[2]
    mean = 1 / np.mean(1 / factors) if time == "mtbf" else np.mean(factors)
    draws = np.minimum(predicted * factors, UNBOUNDED)
    key = f"new {name}.{time}"
    return NewPartTime(predicted * mean, draws, key=key, population=like.population, **shared)
