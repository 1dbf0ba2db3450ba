"""What a fit of lives returns. Ages are in hours, unless the table's unit is not a time."""

from __future__ import annotations

from dataclasses import replace
from typing import Generic, TypeVar

import numpy as np

from rambayes.language import say
from rambayes.reliability.life.data import AgeUnit
from rambayes.reliability.life.distributions import Distribution
from rambayes.reliability.life.fitting import Assumed, Parameters
from rambayes.reliability.life.model import drawn_law
from rambayes.results import Bounds, Notice, Record, Summary, warning
from rambayes.sampling import sampler
from rambayes.uncertainty.assessment import Assessment, Verdict
from rambayes.uncertainty.evidence import Evidence
from rambayes.uncertainty.likelihood import UNBOUNDED, Belief
from rambayes.uncertainty.quantity import Comparison, Quantity, QuantitySource

Value = TypeVar("Value")

OTHER_DECISION = "model-decides"
BEYOND_THE_DATA = "beyond-the-data"

_MEAN_BEYOND_THE_DATA = warning(
    "mean-beyond-the-data",
    say(
        "Most items outlive the oldest one seen, so the mean life comes from the tail of the "
        "distribution assumed, which the data cannot check."
    ),
)
_LOW_END = warning(
    "low-end-taken",
    say(
        "The data set no upper limit to this value and there is no posterior, so the low end of "
        "the evidence stands in for one."
    ),
)
_TAKEN_AS_HOURS = warning(
    "unit-not-stated",
    say("The life table names no unit, so its ages were taken as hours. Give life a --unit."),
)


class Fitted(Bounds):
    """A maximum-likelihood estimate, if there is one, and its two-sided 90% bounds."""

    mle: float | None


class Measures(Record, Generic[Value]):
    """By `b10`, 10% of the items have failed, duds included. `reliability` is at the age asked."""

    shape: Value | None = None
    scale: Value
    duds: Value | None = None
    mean_life: Value
    b1: Value
    b10: Value
    b50: Value
    reliability: Value | None = None


class ShelfLife(Record):
    """The age up to which the required reliability holds.

    `classical` is the one-sided bound at the confidence. Up to `bayesian` the
    probability reaches the confidence, and up to `evidence` the belief does.
    """

    mle: float | None
    classical: float
    bayesian: float | None
    evidence: float


class Forecast(Record):
    """Failures among the survivors in one more period: those expected, and the number itself."""

    period: float
    survivors: int
    expected: Fitted
    predicted: Summary | None


class Rival(Record):
    """One model's answers. `excess_aic` is its Akaike criterion less that of the best model.

    With no failure there is no `b10`, and `least_b10` is its lower bound.
    """

    assumed: Assumed
    mle: Parameters | None
    excess_aic: float
    b10: float | None
    least_b10: float | None
    reliability: float | None
    evidence: Belief | None
    shelf_life: float | None


class AtAge(Record):
    """The reliability at an age, and the trials made at it if items are tested once."""

    age: float
    mle: float | None
    bounds: Bounds
    posterior: Summary | None = None
    trials: int | None = None
    failures: int | None = None


class Observed(Record):
    """The share failed by an age with no distribution assumed, and where it is plotted."""

    age: float
    failed: float
    position: float


class LifeResult(sampler.Sampled, QuantitySource):
    """A life distribution, and the support for a `reliability` of at least so much `at` an age.

    `rivals` begins with the model used. The bounds of `curve` are the evidence's at the confidence,
    and those of `probability_plot` are 90% likelihood-ratio bounds.
    """

    kind = "life"
    distribution: Distribution
    stated_shape: float | None
    unit: AgeUnit
    one_shot: bool
    items: int
    failures: int
    oldest: float
    at: float | None
    reliability: float | None
    confidence: float
    mle: Parameters | None
    b10: Fitted
    classical: Measures[Fitted]
    posterior: Measures[Summary] | None
    probability: float | None
    evidence: Belief | None
    distribution_free: Belief | None
    verdict: Verdict | None
    shelf_life: ShelfLife | None
    forecast: Forecast | None
    rivals: tuple[Rival, ...]
    curve: tuple[AtAge, ...]
    probability_plot: tuple[AtAge, ...]
    observed: tuple[Observed, ...]
    offered: dict[str, Comparison]

    @property
    def assumed(self) -> Assumed:
        """The model used."""
        return self.rivals[0].assumed

    @property
    def mean_is_beyond_the_data(self) -> bool:
        """Whether half of the items outlive the oldest one seen."""
        median = self.classical.b50.mle
        return median is None or median > self.oldest

    def _assess(self) -> dict[str, Assessment]:
        if self.reliability is None:
            return {}
        found = Assessment.of(self.reliability, self.confidence, self.probability, self.evidence)
        return {"reliability": found}

    def quantities(self) -> dict[str, Quantity]:
        """`mtbf` (the mean life in hours), `life_shape`, `b10`, and `reliability` at the age asked.

        Where ages are not times, the mean life is `mean_life`. An exponential has no `life_shape`.
        """
        offered = {name: self._offer(name) for name in self.offered}
        doubts = list(offered["mean_life"].doubts)
        if self.mean_is_beyond_the_data:
            doubts.append(_MEAN_BEYOND_THE_DATA)
        if not self.unit.name:
            doubts.append(_TAKEN_AS_HOURS)
        if self.stated_shape is not None:
            offered["shape"] = Quantity(self.stated_shape)
        offered["mean_life"] = replace(offered["mean_life"], doubts=tuple(doubts))
        is_time = self.unit.hours or not self.unit.name
        keys = {"mean_life": "mtbf" if is_time else "mean_life", "shape": "life_shape"}
        return {keys.get(name, name): quantity for name, quantity in offered.items()}

    def _offer(self, name: str) -> Quantity:
        value = self.offered[name]
        if self.trace is not None:
            drawn = drawn_law(self.trace, self.assumed, self.unit.size)
            return value.quantity(
                np.minimum(self.assumed.measures(self.at)[name](drawn), UNBOUNDED)
            )
        if self.mle is not None and value.bounds.high < np.inf:
            return value.quantity(None)
        # Spreading each mass over an interval with no upper end would make any life seem likely.
        evidence = Evidence.from_focal(value.focal)
        lows = np.array([evidence.quantile(level).low for level in (np.arange(200) + 0.5) / 200])
        point = np.median(lows) if self.mle is None else value.point
        return Quantity(float(point), lows, evidence, doubts=(_LOW_END,))

    def _bears_on(self, notice: Notice, key: str) -> bool:
        about_the_question = notice.code in (OTHER_DECISION, BEYOND_THE_DATA)
        return key in ("b10", "reliability") or not about_the_question
