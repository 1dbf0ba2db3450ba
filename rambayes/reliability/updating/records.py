"""What the field has recorded of the rows of a parts list."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from rambayes.results import Floats, Record

Reason: TypeAlias = Literal["unknown", "assembly", "idle", "not covered"]

_EXPONENTIAL_WEIGHT = 5
"""The scatter starts at that of exponential times, as if so many repairs had shown it."""
_MOST_VARIANCE = 1e9


class PartRecord(Record):
    """The record of one row, or of several that the records do not tell apart.

    `hours` has each row's hours of use over all its copies. `repairs` counts the failures whose
    repair was timed, and `repair_hours` is their sum.
    """

    hours: dict[str, float]
    failures: int
    repairs: int = 0
    repair_hours: float = 0.0


class Unmatched(Record):
    """A name in the records whose failures could not be used, and the file's lines that have it.

    It is `unknown` to the list, or an `assembly` whose rows have records of their own, or a row
    that is `idle` by the system's structure, or one `not covered` by the records.
    """

    name: str
    reason: Reason
    failures: int
    lines: tuple[int, ...]
    nearest: str = ""


@dataclass(frozen=True)
class PartRecords:
    """Field records by part. A row that is in none of them has no record.

    `scatter` is the standard deviation of one part's repair times over their mean. Those times
    `include_waits` if they ran from an order's start to its end.
    """

    records: tuple[PartRecord, ...]
    unmatched: tuple[Unmatched, ...] = ()
    scatter: float = 1.0
    include_waits: bool = False


def repair_scatter(times_by_part: Iterable[Floats]) -> float:
    """The coefficient of variation that the parts' repair times share, by the method of moments.

    For n gamma times with a squared coefficient v, n sum(t^2) / sum(t)^2 - 1 has the mean
    v (n - 1) / (n + v), whatever the part's own MTTR.
    """
    from scipy import optimize

    several = [times for times in times_by_part if len(times) > 1]
    counts = np.array([len(times) for times in several])
    seen = np.array([times.var() / times.mean() ** 2 for times in several])

    def excess(variance: float) -> float:
        expected = variance * (counts - 1) / (counts + variance)
        return float(counts @ (seen - expected)) + _EXPONENTIAL_WEIGHT * (1 - variance)

    return float(np.sqrt(optimize.brentq(excess, 0, _MOST_VARIANCE)))
