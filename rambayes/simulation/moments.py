"""Running means of replications, and their Monte Carlo intervals."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from scipy import special

from rambayes.language import say
from rambayes.results import Estimate, Floats, Notice, warning

_ENOUGH_REPLICATIONS, _ENOUGH_FAILURES = 10, 30


@dataclass(frozen=True, eq=False)
class Moments:
    """The mean and the squared deviations of named measures, which merge without cancellation."""

    count: int
    mean: dict[str, Any]
    squares: dict[str, Any]

    @classmethod
    def of(cls, rows: Mapping[str, Floats]) -> Moments:
        """From measures whose first axis is the replication."""
        mean, squares = {}, {}
        for name, values in rows.items():
            shifted = np.subtract(values, values[0], dtype=float)
            offset = shifted.mean(axis=0)
            mean[name] = values[0] + offset
            squares[name] = np.einsum("i...,i...->...", shifted, shifted) - len(values) * offset**2
        return cls(len(values), mean, squares)

    @classmethod
    def merged(cls, parts: Iterable[Moments]) -> Moments:
        """All the parts together."""
        return reduce(cls.__add__, parts)

    def __add__(self, other: Moments) -> Moments:
        count = self.count + other.count
        mean, squares = {}, {}
        for name, own in self.mean.items():
            gap = other.mean[name] - own
            mean[name] = own + gap * (other.count / count)
            between = gap**2 * (self.count * other.count / count)
            squares[name] = self.squares[name] + other.squares[name] + between
        return Moments(count, mean, squares)

    def with_sum(self, name: str, total: Any) -> Moments:
        """One more measure, of which only the sum is known. Its mean can be used, but no error."""
        return Moments(self.count, self.mean | {name: total / self.count}, self.squares | {name: 0})

    def only(self, *names: str) -> Moments:
        """Some of the measures."""
        mean = {name: self.mean[name] for name in names}
        return Moments(self.count, mean, {name: self.squares[name] for name in names})

    def error(self, name: str) -> Any:
        """The standard error of a mean, which one replication cannot tell."""
        if self.count == 1:
            return np.full_like(self.mean[name], np.inf)
        return np.sqrt(np.maximum(self.squares[name], 0) / (self.count * (self.count - 1)))

    @property
    def reach(self) -> float:
        """The standard errors on each side of a 95% interval."""
        return float(special.stdtrit(max(self.count - 1, 1), 0.975))

    def estimate(self, name: str, *, most: float = np.inf) -> Estimate:
        """A mean that lies between 0 and `most`."""
        return interval(self.mean[name], self.reach * self.error(name), most)

    def estimates(self, name: str, *, most: float = np.inf) -> list[Estimate]:
        """The same, for a measure with several columns."""
        margins = (self.reach * self.error(name)).tolist()
        return [
            interval(m, e, most) for m, e in zip(self.mean[name].tolist(), margins, strict=True)
        ]

    def ratio(self, top: str, bottom: str) -> Estimate | None:
        """A ratio of means, by the delta method. The measure 'top+bottom' gives the covariance."""
        if self.mean[bottom] == 0:
            return None
        ratio = self.mean[top] / self.mean[bottom]
        if self.count == 1:
            return interval(ratio, np.inf, np.inf)
        a, b, both = (self.error(name) ** 2 for name in (top, bottom, f"{top}+{bottom}"))
        variance = max(0, a + ratio**2 * b - ratio * (both - a - b))
        return interval(ratio, self.reach * np.sqrt(variance) / self.mean[bottom], np.inf)


def interval(mean: float, margin: float, most: float) -> Estimate:
    """An estimate whose interval is cut off at 0 and at `most`."""
    return Estimate(mean=mean, low=max(0, mean - margin), high=min(most, mean + margin))


def share_interval(met: int, count: int) -> Estimate:
    """A share with Clopper and Pearson's 95% interval, which has a width even at 0 and at 1."""
    return Estimate(
        mean=met / count,
        low=special.betaincinv(met, count - met + 1, 0.025) if met else 0,
        high=special.betaincinv(met + 1, count - met, 0.975) if met < count else 1,
    )


def interval_notices(moments: Moments, ships: int = 1) -> list[Notice]:
    """A warning if a run saw too little for its interval of Ao to be trusted.

    Give the `ships` if the measure of system failures is for the mean one.
    """
    noisy = moments.error("availability") > 0
    if moments.count < _ENOUGH_REPLICATIONS and noisy:
        text = say(
            "The intervals cannot be trusted with so few replications ({count}).",
            count=moments.count,
        )
        return [warning("few-replications", text)]
    seen = round(moments.mean["system_failures"] * moments.count * ships)
    if seen < _ENOUGH_FAILURES and (seen == 0 or noisy):
        text = say(
            "The replications saw few failures of the system ({seen} in all), so Ao may be lower "
            "than its interval shows. More replications would tell.",
            seen=seen,
        )
        return [warning("few-failures", text)]
    return []
