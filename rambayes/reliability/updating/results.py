"""What `update` reports. A ratio is field over predicted, so above 1 is worse than predicted."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.records.parts import PartRecord, Unmatched
from rambayes.reliability.updating.delay import Delay
from rambayes.reliability.updating.parts import Parts, Prediction
from rambayes.reliability.updating.ratios import FailureRatios, Ratios
from rambayes.results import Bounds, Floats, Notice, Quantiles, Record, Summary, live
from rambayes.sampling import sampler
from rambayes.uncertainty.counts import (
    CountRecord,
    likely_totals,
    recorded_time,
    relative_likelihood,
)
from rambayes.uncertainty.likelihood import UNBOUNDED, Belief
from rambayes.uncertainty.quantity import Quantity, QuantitySource

FAR_WORSE = 2.0
"""A part is far worse than predicted if the low end of its ratio's 90% interval reaches this."""

_TREND_LEVEL = 0.01


class Classical(Bounds):
    """Failures over those predicted, with the two-sided 90% bounds of a Poisson count."""

    failures: int
    predicted: float
    ratio: float

    def at_most(self, ratio: float) -> Belief:
        """The support for a true ratio no higher than this, from this record's likelihood alone."""
        likelihood = relative_likelihood(self.failures, ratio * self.predicted)
        if ratio < self.ratio:
            return Belief(belief=0, plausibility=likelihood)
        return Belief(belief=1 - likelihood, plausibility=1)

    def believed(self, belief: float) -> Bounds:
        """The ends that each have this belief, from the same likelihood."""
        low, high = likely_totals(self.failures, 1 - belief)
        return Bounds(low=low / self.predicted, high=high / self.predicted)


class UpdatedPart(Record):
    """One row. `rate` is for each hour that a copy runs.

    `mtbf` is 1 over the mean rate, and `mttr` the mean MTTR: those of the updated list. `classical`
    is the row's own record alone, or the one that it shares with other rows. `option` is the make
    that was fitted.
    """

    subsystem: str
    predicted_mtbf: float
    predicted_mttr: float
    mtbf: float
    mttr: float
    rate: Summary
    ratio: Quantiles
    repair_ratio: Quantiles | None
    classical: Classical | None
    option: str = ""


class UpdatedSubsystem(Record):
    """The mean ratio of a subsystem's population of parts, beside its records alone."""

    parts: int
    ratio: Quantiles
    repair_ratio: Quantiles | None
    classical: Classical | None


class OnRecord(Record):
    """The parts on record taken together: their rate over their predicted rate, three ways.

    Each end of `bounds` has a belief of 95%. `probability` and `evidence` are for a ratio of at
    most 1, which is that they fail no more often than predicted.
    """

    classical: Classical
    posterior: Quantiles
    bounds: Bounds
    probability: float
    evidence: Belief


class Quarter(Record):
    """The failures of one quarter of a year, and those that the list predicts for its use."""

    name: str
    failures: int
    predicted: float


class Trend(Bounds):
    """`change` is the failure rate at the end of the record over that at its start, with its 90%
    confidence bounds. `p_value` is two-sided, for a steady rate.

    Unless the `use_is_dated`, the hours of use were taken to be spread evenly over the record.
    """

    p_value: float
    change: float
    use_is_dated: bool
    quarters: tuple[Quarter, ...]

    @property
    def is_shown(self) -> bool:
        """Whether the rate changed by more than chance explains."""
        return self.p_value < _TREND_LEVEL


class Surprise(Record):
    """A row's later failures, those expected, and the two-sided chance of so wide a gap."""

    observed: int
    expected: float
    p_value: float


class Since(Bounds):
    """The failures from `date` on, and those expected from the earlier orders, with a 90% range.

    `surprises` names the rows whose counts chance cannot explain, the most surprising first, and
    `parts` has their counts. Rows that share a record share those.
    """

    date: str
    observed: int
    expected: float
    surprises: tuple[str, ...]
    parts: dict[str, Surprise]


class UpdateResult(sampler.Sampled, QuantitySource):
    """`ratio` is the mean of the population of parts, and so the factor for a new prediction.

    `variation` is the standard deviation of the ratios within a subsystem, over their mean.
    `far_worse` names rows, the worst first. `concerns` has the inputs that a warning bears on, by
    its code, where that is not all of them. `system` is the system with the updated list and
    delay. `trend`, `delay` and `since` are None unless work orders show them.
    """

    kind = "update"
    system_name: str
    ratio: Quantiles
    variation: Quantiles
    repair_ratio: Quantiles | None
    on_record: OnRecord
    subsystems: dict[str, UpdatedSubsystem]
    parts: dict[str, UpdatedPart]
    far_worse: tuple[str, ...]
    records: tuple[PartRecord, ...]
    unmatched: tuple[Unmatched, ...]
    repair_scatter: float
    repairs_include_waits: bool
    concerns: dict[str, tuple[str, ...]]
    trend: Trend | None = None
    delay: Delay | None = None
    since: Since | None = None
    system: Any = live()

    def quantities(self) -> dict[str, Quantity]:
        """`ratio`, every `ROW.mtbf` and, if the records time them, every `ROW.mttr` and `aldt`.

        Their draws are joint. Each row's times carry the record that their belief rests on.
        """
        if self.trace is None or self.seed is None:
            raise InputError(say("This result holds no draws: JSON leaves them out. Fit it again."))
        trace, seed = self.trace, self.seed
        predictions = {
            name: Prediction(row.subsystem, row.predicted_mtbf, row.predicted_mttr)
            for name, row in self.parts.items()
        }
        parts = Parts.of(predictions, self.records, self.repair_scatter)
        kept, (rates, repairs) = parts.kept(trace), parts.draw(trace, seed)

        def offer(time: str, ratios: Ratios, factors: Floats) -> Iterator[tuple[str, Quantity]]:
            """`factors` has each part's true time over its prediction."""
            records, population = (
                _count_records(ratios),
                partial(ratios.of_new_part, trace, kept, seed),
            )
            for name, row in self.parts.items():
                part, predicted = parts.part_of[name], getattr(predictions[name], time)
                quantity = recorded_time(
                    getattr(row, time),
                    np.minimum(predicted * factors[part], UNBOUNDED),
                    predicted=predicted,
                    record=records[part] if predicted else None,
                    make=row.option,
                    population=population,
                )
                yield f"{name}.{time}", quantity

        offered = {"ratio": Quantity(self.ratio.median, trace["ratio"][kept])}
        offered.update(offer("mtbf", parts.failures, 1 / rates.ratios))
        if parts.repairs and repairs:
            offered.update(offer("mttr", parts.repairs, repairs.ratios))
        if self.delay:
            offered["aldt"] = self.delay.quantity(len(kept), np.random.default_rng([seed, 1]))
        origin = object()
        return {key: replace(q, origin=origin, key=key) for key, q in offered.items()}

    def _bears_on(self, notice: Notice, key: str) -> bool:
        return notice.code not in self.concerns or key in self.concerns[notice.code]


def _count_records(ratios: Ratios) -> list[CountRecord | None]:
    """Hours with no failure bound an MTBF from below. No finished repair bounds nothing."""
    bounded = ratios.exposure if isinstance(ratios, FailureRatios) else ratios.count
    each = zip(ratios.count.tolist(), ratios.exposure.tolist(), bounded > 0, strict=True)
    return [CountRecord(count, exposure) if known else None for count, exposure, known in each]
