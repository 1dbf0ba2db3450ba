"""One model of a table's lives, fitted by maximum likelihood."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import attrgetter, methodcaller
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from rambayes import checks
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.reliability.life.data import Lives
from rambayes.reliability.life.distributions import (
    DISTRIBUTIONS,
    Distribution,
    Law,
    spread_of,
    standard_quantile,
)
from rambayes.reliability.life.terms import Terms
from rambayes.results import TAILS, Bounds, Floats, Record
from rambayes.uncertainty.likelihood import UNBOUNDED, Axis, Belief, Likelihood
from rambayes.uncertainty.quantity import Comparison
from rambayes.uncertainty.search import Function

Measure: TypeAlias = Callable[[Law], Any]
"""Anything that follows from a law, such as its B10 life."""

B10: Measure = methodcaller("age_at", 0.9)

_LEVEL = Axis(-50, 50)
"""z at an age within the data. Unlike the scale, it hardly depends on the shape."""
_LOG_SPREAD = Axis(-10, 10)
_STEEP, _FLAT = (-1.5, -4.0), 1.5
"""Values of ln spread. Duds compete with a late, sudden fall, and with an early, slow one."""
_LOG_ACCELERATION = Axis(-60, 60)
"""ln of the ratio of the lives at the two ends of the stresses tested."""
_DUDS = Axis(0, 1, closed="both")
_SHAPES_STATED = (0.01, 100)


class Assumed(Record):
    """A distribution, its shape if that is not to be estimated, and whether there may be duds.

    If the test was `accelerated`, the scale depends on the stress.
    """

    distribution: Distribution
    shape: float | None = None
    duds: bool = False
    accelerated: bool = False

    @classmethod
    def of(cls, lives: Lives, distribution: str, shape: float | None, duds: bool) -> Assumed:
        """Check a user's choices against the data. A failure at age 0 brings in duds."""
        checks.kind(lives, Lives, say("the lives that read_lives gives"))
        checks.one_of("distribution", distribution, DISTRIBUTIONS)
        if shape is not None and distribution == "exponential":
            raise InputError(say("An exponential life has no shape to state."))
        if shape is not None and not _SHAPES_STATED[0] <= shape <= _SHAPES_STATED[1]:
            raise InputError(
                say("shape must lie between 0.01 and 100, but is {shape:g}.", shape=shape)
            )
        fixed = 1.0 if distribution == "exponential" else shape
        duds, accelerated = duds or lives.failed_new > 0, lives.from_use is not None
        if duds and accelerated:
            raise InputError(
                say("An accelerated test cannot allow for duds, or for failures at age 0.")
            )
        return cls(distribution=distribution, shape=fixed, duds=duds, accelerated=accelerated)

    @property
    def estimated(self) -> int:
        """How many numbers are estimated."""
        return 1 + (self.shape is None) + self.duds + self.accelerated

    def measures(self, at: float | None) -> dict[str, Measure]:
        """What a result reports, by name."""
        measures: dict[str, Measure] = {
            "scale": attrgetter("scale"),
            "mean_life": attrgetter("mean"),
            "b1": methodcaller("age_at", 0.99),
            "b10": B10,
            "b50": methodcaller("age_at", 0.5),
        }
        if self.shape is None:
            measures["shape"] = attrgetter("shape")
        if self.duds:
            measures["duds"] = attrgetter("duds")
        if self.accelerated:
            measures["coefficient"] = attrgetter("coefficient")
        if at:
            measures["reliability"] = methodcaller("reliability", at)
        return measures

    def obstacle(self, lives: Lives) -> str:
        """Why failures such as these cannot fix the parameters, or '' if they may."""
        if not lives.failures:
            return ""
        state = say("State the shape with --shape, or use --distribution exponential.")
        known = np.concatenate([lives.low, lives.high[lives.failed], lives.entry])
        known, exact = known[known > 0], lives.low[lives.exact]
        if self.shape is None and len(exact):
            if lives.low.max() == exact[0] == lives.high[lives.high > 0].min():
                return say(
                    "Every failure is at the age {age} and no item is older, so the data cannot "
                    "fix a shape. {state}",
                    age=lives.unit.text(exact[0]),
                    state=state,
                )
        elif self.shape is None and known.min() == known.max():
            return say(
                "Every item was tested at one age, {age}, so the data cannot fix a shape. {state} "
                "For the reliability at that age alone, use rambayes fit.",
                age=lives.unit.text(known[0]),
                state=state,
            )
        return ""


class Parameters(Record):
    """Maximum-likelihood estimates. A lognormal's scale is its median."""

    shape: float
    scale: float
    duds: float | None
    log_likelihood: float


class Fitted(Bounds):
    """A maximum-likelihood estimate, if there is one, and its two-sided 90% bounds."""

    mle: float | None


class Reference(NamedTuple):
    """An age in the midst of the failures and, in an accelerated test, their mean distance from
    the stress of use. `span` is the distance between the ends of the stresses tested.
    """

    age: float
    from_use: float = 0.0
    span: float = 1.0

    @classmethod
    def of(cls, lives: Lives) -> Reference:
        """That of a table."""
        if lives.from_use is None:
            return cls(lives.typical_age)
        middle = np.average(lives.from_use, weights=lives.count * lives.failed)
        return cls(lives.typical_age, float(middle), float(np.ptp(lives.from_use)))


@dataclass(frozen=True, eq=False)
class Fit:
    """The likelihood of a model, over z at the `reference`, ln spread, and any third parameter.

    That is the share of duds, or the logarithm of the acceleration.
    """

    assumed: Assumed
    reference: Reference
    likelihood: Likelihood
    any_failed: bool

    @classmethod
    def of(cls, lives: Lives, terms: Terms, assumed: Assumed) -> Fit:
        """Find the maximum."""
        reference = Reference.of(lives)
        if assumed.duds:
            # A sudden fall at the oldest survivor's age is often another maximum.
            reference = Reference(float(lives.low.max()) or reference.age)

        def log_likelihood(points: Floats) -> Floats:
            law = _law(assumed, reference, points).as_column()
            return terms.log_likelihood(law, with_duds=assumed.duds)

        failed = (lives.failures + 0.5) / (lives.items + 1)
        axes = {_LEVEL: standard_quantile(assumed.distribution, failed / 2)}
        if assumed.shape is None:
            axes[_LOG_SPREAD] = 0.0
        if assumed.duds:
            axes[_DUDS] = failed / 2
        if assumed.accelerated:
            axes[_LOG_ACCELERATION] = 0.0
        # Without duds or late entry the log-likelihood is concave in z and 1 / spread.
        searches = 3 if assumed.duds else 1
        starts = [list(axes.values())]
        if assumed.duds and assumed.shape is None:
            starts += [[starts[0][0], log_spread, failed] for log_spread in _STEEP]
            starts.append([standard_quantile(assumed.distribution, failed), _FLAT, 0.0])
        likelihood = Likelihood.of(log_likelihood, list(axes), starts=starts, searches=searches)
        return cls(assumed, reference, likelihood, lives.failures > 0)

    @property
    def best(self) -> Law | None:
        """The law of the highest likelihood, if the data have one."""
        has_one = self.any_failed and self.likelihood.attained
        return self.law(self.likelihood.best) if has_one else None

    @property
    def parameters(self) -> Parameters | None:
        """The same, as a result gives it."""
        if (law := self.best) is None:
            return None
        duds, maximum = law.duds if self.assumed.duds else None, self.likelihood.maximum
        return Parameters(shape=law.shape, scale=law.scale, duds=duds, log_likelihood=maximum)

    @property
    def aic(self) -> float:
        """Akaike's criterion: the lower, the better the model for its number of parameters."""
        return 2 * (self.assumed.estimated - self.likelihood.maximum)

    def hasty(self) -> Fit:
        """The same fit, which tries each question only from its maxima and from one other place."""
        return replace(self, likelihood=replace(self.likelihood, searches=1))

    def law(self, points: Floats) -> Law:
        """The law at the likelihood's points."""
        return _law(self.assumed, self.reference, points)

    def quantity(self, measure: Measure) -> Function:
        """A measure as a function of the likelihood's points."""
        return lambda points: measure(self.law(points))

    def estimate(self, measure: Measure) -> float | None:
        """A measure's maximum-likelihood estimate, if there is one."""
        return None if self.best is None else float(measure(self.best))

    def support(self, age: float, reliability: float) -> Belief:
        """Bel and Pl that the reliability at an age is at least so high."""
        log_reliability = self.quantity(lambda law: law.log_reliability(age))
        return self.likelihood.support(log_reliability, at_least=math.log(reliability))

    def bounds(self, measure: Measure, one_sided: float = TAILS[1]) -> Bounds:
        """A measure's classical bounds, each at a one-sided confidence.

        They are likelihood-ratio bounds. With no failure those would be far too narrow, but the
        likelihood is then the chance of doing so well, which gives exact bounds (Weibayes).
        """
        if not self.any_failed:
            return self.likelihood.bounds(self.quantity(measure), belief=one_sided)
        bounds = self.likelihood.bounds(self.quantity(measure), abs(2 * one_sided - 1))
        return bounds if one_sided >= 0.5 else Bounds(low=bounds.high, high=bounds.low)

    def fitted(self, measure: Measure, *, most: float = math.inf) -> Fitted:
        """A measure's estimate and bounds. For a share, give `most` as 1."""
        bounds = self.bounds(measure)
        return Fitted(mle=self.estimate(measure), low=bounds.low, high=min(bounds.high, most))

    def offered(
        self, measure: Measure, drawn: Law | None, *, most: float = UNBOUNDED
    ) -> Comparison:
        """A measure's evidence, beside its posterior if the law has been `drawn`."""
        draws = np.minimum(measure(drawn), UNBOUNDED) if drawn else None
        return self.hasty().likelihood.comparison(self.quantity(measure), draws, most=most)

    def age_believed(self, reliability: float, belief: float) -> float:
        """The greatest age at which a reliability still has this belief."""
        age = self.quantity(lambda law: law.age_at(reliability))
        return self.likelihood.bounds(age, belief=belief).low


def _law(assumed: Assumed, reference: Reference, points: Floats) -> Law:
    level = points[0]
    if assumed.shape is None:
        spread = np.exp(points[1])
    else:
        spread = np.full_like(level, spread_of(assumed.distribution, assumed.shape))
    duds = points[-1] if assumed.duds else 0.0
    coefficient = points[-1] / reference.span if assumed.accelerated else 0.0
    location = math.log(reference.age) - level * spread - coefficient * reference.from_use
    return Law(assumed.distribution, location, spread, duds, coefficient=coefficient)
