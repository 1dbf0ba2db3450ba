"""Weibull, lognormal and exponential lives, as one form.

With z = (ln t - location) / spread, and a share `duds` that never worked,

    Weibull      R(t) = (1 - duds) exp(-e^z)     shape = 1 / spread     scale = e^location
    lognormal    R(t) = (1 - duds) Phi(-z)       shape = spread         scale = e^location

The exponential is the Weibull of shape 1. The formulas serve both NumPy and PyMC, through `Maths`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from scipy import special

Distribution: TypeAlias = Literal["weibull", "lognormal", "exponential"]
DISTRIBUTIONS: tuple[Distribution, ...] = ("weibull", "lognormal", "exponential")

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
_NEWTON_STEPS = 6


class Maths(NamedTuple):
    """The functions that the likelihood needs, from one library."""

    exp: Callable[[Any], Any]
    log: Callable[[Any], Any]
    expm1: Callable[[Any], Any]
    log_normal_tail: Callable[[Any], Any]


NUMPY = Maths(np.exp, np.log, np.expm1, lambda z: special.log_ndtr(-z))


def spread_of(distribution: Distribution, shape: Any) -> Any:
    """The spread of a shape. The same turns a spread into its shape."""
    return shape if distribution == "lognormal" else 1 / shape


def standard_quantile(distribution: Distribution, failed: Any) -> Any:
    """The z by which a share of the sound items has failed."""
    if distribution == "lognormal":
        return special.ndtri(failed)
    return np.log(-np.log1p(-failed))


@dataclass(frozen=True)
class Law:
    """A distribution of lives, at one or many values of its parameters.

    In an accelerated test it is the one at the stress of use, and its location moves by the
    `coefficient` for each unit of distance from there.
    """

    distribution: Distribution
    location: Any
    spread: Any
    duds: Any = 0.0
    maths: Maths = NUMPY
    coefficient: Any = 0.0

    @classmethod
    def of(cls, distribution: Distribution, shape: Any, scale: Any, duds: Any = 0.0) -> Law:
        """The law of a shape and a scale."""
        return cls(distribution, np.log(scale), spread_of(distribution, shape), duds)

    def under(self, from_use: Any) -> Law:
        """The law at a stress that is so far from that of use. None stands for no distance."""
        if from_use is None:
            return self
        return replace(self, location=self.location + self.coefficient * from_use)

    def log_survival(self, log_age: Any) -> Any:
        """ln S, for an item that was sound when new."""
        z = (log_age - self.location) / self.spread
        if self.distribution == "lognormal":
            return self.maths.log_normal_tail(z)
        return -self.maths.exp(z)

    def log_hazard(self, log_age: Any) -> Any:
        """ln(f / S)."""
        z = (log_age - self.location) / self.spread
        per_age = -self.maths.log(self.spread) - log_age
        if self.distribution == "lognormal":
            return per_age - z**2 / 2 - _LOG_ROOT_TWO_PI - self.maths.log_normal_tail(z)
        return per_age + z

    def log_reliability(self, age: Any) -> Any:
        """ln R, which counts the duds. The age may be 0."""
        with np.errstate(divide="ignore", over="ignore"):
            return np.log1p(-self.duds) + self.log_survival(np.log(age))

    def reliability(self, age: Any) -> Any:
        """The share that works at an age."""
        return np.exp(self.log_reliability(age))

    def age_at(self, reliability: Any) -> Any:
        """The age at which the reliability falls to a value: 0 if the duds alone take it there."""
        with np.errstate(divide="ignore", over="ignore"):
            failed = np.maximum(1 - reliability / np.subtract(1, self.duds), 0)
            z = standard_quantile(self.distribution, failed)
            return np.exp(self.location + self.spread * z)

    @property
    def shape(self) -> Any:
        """Weibull's beta, or the standard deviation of a lognormal's logarithm."""
        return spread_of(self.distribution, self.spread)

    @property
    def scale(self) -> Any:
        """Weibull's eta, or a lognormal's median."""
        with np.errstate(over="ignore"):
            return np.exp(self.location)

    @property
    def mean(self) -> Any:
        """The mean life of the items that were sound when new."""
        with np.errstate(over="ignore"):
            if self.distribution == "lognormal":
                return np.exp(self.location + self.spread**2 / 2)
            return np.exp(self.location + special.gammaln(1 + self.spread))

    def as_column(self) -> Law:
        """The same with a row for each value of the parameters, to meet a row of ages."""
        location, spread, duds, coefficient = (
            np.asarray(value)[..., None]
            for value in (self.location, self.spread, self.duds, self.coefficient)
        )
        return Law(self.distribution, location, spread, duds, coefficient=coefficient)


@dataclass(frozen=True)
class Competing:
    """The life of an item that ends at the first of several laws' failures."""

    laws: Sequence[Law]

    def log_reliability(self, age: Any) -> Any:
        """ln R."""
        return sum(law.log_reliability(age) for law in self.laws)

    def reliability(self, age: Any) -> Any:
        """The share that works at an age."""
        return np.exp(self.log_reliability(age))

    def age_at(self, reliability: float) -> Any:
        """The age at which the reliability falls to a value.

        By then no mode alone has passed that value, and some mode has taken an even share of the
        fall. Between those two ages ln(-ln R) is nearly straight in ln(age), so Newton's method
        settles in a few steps.
        """
        even_share = reliability ** (1 / len(self.laws))
        with np.errstate(all="ignore"):
            first, last = (
                np.log(np.min([law.age_at(r) for law in self.laws], axis=0))
                for r in (even_share, reliability)
            )
            log_age = last
            for _ in range(_NEWTON_STEPS):
                hazard = -sum(law.log_survival(log_age) for law in self.laws)
                growth = sum(np.exp(law.log_hazard(log_age) + log_age) for law in self.laws)
                step = np.log(hazard / -np.log(reliability)) * hazard / growth
                log_age = np.clip(log_age - np.nan_to_num(step), first, last)
            return np.exp(log_age)
