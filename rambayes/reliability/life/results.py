"""What a fit of lives returns. Ages are in hours, unless the table's unit is not a time."""

from __future__ import annotations

from dataclasses import replace
from typing import Generic, TypeVar, cast

import numpy as np
from pydantic import Field

from rambayes.language import say
from rambayes.reliability.life.data import AgeUnit, StressUnit
from rambayes.reliability.life.distributions import Competing, Distribution, Law
from rambayes.reliability.life.fitting import Assumed, Measure, Parameters
from rambayes.reliability.life.fitting import Fitted as Fitted
from rambayes.reliability.life.model import drawn_law
from rambayes.reliability.life.stress import StressLaw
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


class Measures(Record, Generic[Value]):
    """By `b10`, 10% of the items have failed, duds included. `reliability` is at the age asked."""

    shape: Value | None = None
    scale: Value
    duds: Value | None = None
    mean_life: Value
    b1: Value
    b10: Value
    b50: Value
    coefficient: Value | None = None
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


class StressLevel(Record):
    """The items tested at one stress. `mle` is their own fit, and `scale` is the one by the law.

    An hour here ages an item as much as `acceleration` hours of use.
    """

    stress: float
    items: int
    failures: int
    oldest: float
    scale: float
    acceleration: float
    mle: Parameters | None
    observed: tuple[Observed, ...]


class Stress(Record):
    """How life depends on stress. Under Arrhenius the `coefficient` is an activation energy in eV.

    Of the levels at which items failed, `nearest` is the nearest to that of `use`, and has this
    `acceleration`. Use lies `beyond` those levels by so many times their span, on the law's scale.
    A p-value is None where there are too few levels or failures for its test.
    """

    unit: StressUnit
    law: StressLaw
    use: float
    coefficient: float
    nearest: float
    beyond: float
    acceleration: Fitted
    one_shape_p_value: float | None
    law_p_value: float | None
    levels: tuple[StressLevel, ...]


class Lasting(Record):
    """How long items would last against some of the modes of failure.

    The `reliability` is the estimate at the age asked, with its 90% `bounds` and its `posterior`.
    The `probability` and the `evidence` are for the requirement.
    """

    b10: Fitted
    b10_posterior: Summary | None
    reliability: float | None = None
    bounds: Bounds | None = None
    posterior: Summary | None = None
    probability: float | None = None
    evidence: Belief | None = None


class Mode(Lasting):
    """One mode of failure as if it were the only one, and all the others `without` it."""

    failures: int
    assumed: Assumed
    mle: Parameters
    shape: Fitted | None
    without: Lasting | None
    observed: tuple[Observed, ...]
    offered: dict[str, Comparison]

    @property
    def law(self) -> Law:
        """The distribution of the highest likelihood."""
        return Law.of(self.assumed.distribution, self.mle.shape, self.mle.scale)


class AllModes(Lasting):
    """The modes together, each with its own distribution."""

    offered: dict[str, Comparison]


class LifeResult(sampler.Sampled, QuantitySource):
    """A life distribution, and the support for a `reliability` of at least so much `at` an age.

    `rivals` begins with the model used. The bounds of `curve` are the evidence's at the confidence,
    and those of `probability_plot` are 90% likelihood-ratio bounds.

    With a `stress`, everything is at the stress of use, and `oldest` and `observed` are the tested
    ages carried there. Only `modes` and `all_modes` tell the modes of failure apart. If there are
    `only_modes`, failures by any other were taken as suspensions.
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
    stress: Stress | None = None
    only_modes: tuple[str, ...] = ()
    modes: dict[str, Mode] = Field(default_factory=dict)
    all_modes: AllModes | None = None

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
        An accelerated test adds `coefficient`. Modes of failure add `all_modes.b10` and
        `all_modes.reliability`, and each its own `NAME.mtbf` and `NAME.life_shape`.
        """
        drawn = self.trace and drawn_law(self.trace, self.assumed, self.unit.size)
        offered = self._life(self.offered, self.assumed, drawn, self.mean_is_beyond_the_data)
        by_mode = self._drawn_by_mode()
        for name, mode in self.modes.items():
            is_beyond = mode.law.age_at(0.5) > self.oldest
            own = self._life(mode.offered, mode.assumed, by_mode.get(name), is_beyond)
            offered |= {f"{name}.{key}": quantity for key, quantity in own.items()}
        if self.all_modes:
            measures = self.assumed.measures(self.at)
            together = cast(Law, Competing(list(by_mode.values()))) if by_mode else None
            for key, value in self.all_modes.offered.items():
                offered[f"all_modes.{key}"] = self._offer(value, measures[key], together)
        return offered

    def _drawn_by_mode(self) -> dict[str, Law]:
        if self.trace is None or not self.modes:
            return {}
        shapes, scales = self.trace["mode_shape"].T, self.trace["mode_scale"].T * self.unit.size
        each = zip(self.modes, shapes, scales, strict=True)
        return {name: Law.of(self.distribution, shape, scale) for name, shape, scale in each}

    def _life(
        self, values: dict[str, Comparison], assumed: Assumed, drawn: Law | None, is_beyond: bool
    ) -> dict[str, Quantity]:
        """One distribution's quantities. Its mean `is_beyond` the data if most outlive them."""
        measures = assumed.measures(self.at)
        offered = {name: self._offer(v, measures[name], drawn) for name, v in values.items()}
        doubts = list(offered["mean_life"].doubts)
        if is_beyond:
            doubts.append(_MEAN_BEYOND_THE_DATA)
        if not self.unit.name:
            doubts.append(_TAKEN_AS_HOURS)
        if assumed.shape is not None and self.distribution != "exponential":
            offered["shape"] = Quantity(assumed.shape)
        offered["mean_life"] = replace(offered["mean_life"], doubts=tuple(doubts))
        is_time = self.unit.hours or not self.unit.name
        keys = {"mean_life": "mtbf" if is_time else "mean_life", "shape": "life_shape"}
        return {keys.get(name, name): quantity for name, quantity in offered.items()}

    def _offer(self, value: Comparison, measure: Measure, drawn: Law | None) -> Quantity:
        if drawn is not None:
            return value.quantity(np.minimum(measure(drawn), UNBOUNDED))
        if self.mle is not None and value.bounds.high < np.inf:
            return value.quantity(None)
        # Spreading each mass over an interval with no upper end would make any life seem likely.
        evidence = Evidence.from_focal(value.focal)
        lows = np.array([evidence.quantile(level).low for level in (np.arange(200) + 0.5) / 200])
        point = np.median(lows) if self.mle is None else value.point
        return Quantity(float(point), lows, evidence, doubts=(_LOW_END,))

    def _bears_on(self, notice: Notice, key: str) -> bool:
        about_the_question = notice.code in (OTHER_DECISION, BEYOND_THE_DATA)
        return key.rpartition(".")[2] in ("b10", "reliability") or not about_the_question
