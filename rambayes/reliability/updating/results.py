"""What `update` reports. A ratio is field over predicted, so above 1 is worse than predicted."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.records.parts import PartRecord, Unmatched
from rambayes.reliability.updating.parts import Parts, Prediction
from rambayes.results import Bounds, Floats, Notice, Quantiles, Record, Summary, live
from rambayes.sampling import sampler
from rambayes.uncertainty.likelihood import UNBOUNDED, Belief
from rambayes.uncertainty.paired import paired_quantities
from rambayes.uncertainty.quantity import Quantity, QuantitySource

FAR_WORSE = 2.0
"""A part is far worse than predicted if the low end of its ratio's 90% interval reaches this."""

BELIEF_RESTS_ON = say(
    "Belief and plausibility from an update bound what all parts share: a common factor on their "
    "failure rates, and another on their MTTRs. Those bounds come from the likelihood with no "
    "prior, and for the factor a belief of 90% is about as strict as a one-sided confidence of "
    "98.4%. How the parts differ from each other, with those that have no record, is taken from "
    "the posterior, so this is no independent check of that."
)


class Classical(Bounds):
    """Failures over those predicted, with the two-sided 90% bounds of a Poisson count."""

    failures: int
    predicted: float
    ratio: float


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


class UpdateResult(sampler.Sampled, QuantitySource):
    """`ratio` is the mean of the population of parts, and so the factor for a new prediction.

    `variation` is the standard deviation of the ratios within a subsystem, over their mean.
    `far_worse` names rows, the worst first. `concerns` has the inputs that a warning bears on, by
    its code, where that is not all of them. `system` is the system with the updated list.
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
    system: Any = live()

    def quantities(self) -> dict[str, Quantity]:
        """`ratio`, every `ROW.mtbf` and, if repairs were timed, every `ROW.mttr`.

        Their draws are joint, and so is their evidence.
        """
        if self.trace is None or self.seed is None:
            raise InputError(say("This result holds no draws: JSON leaves them out. Fit it again."))
        rows = self.parts
        predictions = {
            name: Prediction(row.subsystem, row.predicted_mtbf, row.predicted_mttr)
            for name, row in rows.items()
        }
        parts = Parts.of(predictions, self.records, self.repair_scatter)
        rates, repairs = parts.draw(self.trace, self.seed)
        order = [parts.part_of[name] for name in rows]
        mtbf, mttr = np.array([(row.mtbf, row.mttr) for row in predictions.values()]).T[..., None]
        offered = {
            "ratio": Quantity(self.ratio.median, self.trace["ratio"][parts.kept(self.trace)])
        }
        mtbfs = np.minimum(mtbf / rates.ratios[order], UNBOUNDED)
        offered |= self._offer("mtbf", mtbfs, *rates.factors())
        if repairs:
            offered |= self._offer("mttr", mttr * repairs.ratios[order], *repairs.factors())
        origin = object()
        return {key: replace(q, origin=origin, key=key) for key, q in offered.items()}

    def _offer(self, time: str, draws: Floats, least: Floats, most: Floats) -> dict[str, Quantity]:
        """Both times are inversely proportional to the factor that the parts share."""
        points = [getattr(row, time) for row in self.parts.values()]
        quantities = paired_quantities(points, draws, 1 / most, 1 / least)
        return {f"{name}.{time}": q for name, q in zip(self.parts, quantities, strict=True)}

    def _bears_on(self, notice: Notice, key: str) -> bool:
        return notice.code not in self.concerns or key in self.concerns[notice.code]
