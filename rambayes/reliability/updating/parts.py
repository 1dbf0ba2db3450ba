"""A parts list and its records as the model takes them, and the model's draws by row again."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rambayes.records.parts import PartRecord
from rambayes.reliability.updating.ratios import (
    NO_SUBSYSTEM,
    FailureRatios,
    RatioDraws,
    Ratios,
    RepairRatios,
)
from rambayes.results import Integers
from rambayes.sampling import sampler
from rambayes.sampling.priors import PriorRanges, Priors

if TYPE_CHECKING:
    import pymc as pm

_MOST_DRAWS = 4000
_FEWEST_DRAWS = 1000
_MOST_CELLS = 8_000_000
"""A long list gets fewer draws of each part, so that they fit in memory."""


class Prediction(NamedTuple):
    """A row's predicted times, in hours."""

    subsystem: str
    mtbf: float
    mttr: float


@dataclass(frozen=True, eq=False)
class Parts:
    """A part is a row, or the rows that share a record. `part_of` gives each row's."""

    part_of: dict[str, int]
    failures: FailureRatios
    repairs: RepairRatios | None

    @classmethod
    def of(
        cls, predictions: Mapping[str, Prediction], records: Sequence[PartRecord], scatter: float
    ) -> Parts:
        """The records' parts come first, and then the rows that have none."""
        recorded = {row for record in records for row in record.hours}
        unrecorded = (row for row in predictions if row not in recorded)
        parts = [*records, *(PartRecord(hours={row: 0}, failures=0) for row in unrecorded)]
        names = [next(iter(part.hours)) for part in parts]
        labels = [predictions[name].subsystem or NO_SUBSYSTEM for name in names]
        listed = dict.fromkeys(row.subsystem or NO_SUBSYSTEM for row in predictions.values())
        subsystems = {name: i for i, name in enumerate(filter(set(labels).__contains__, listed))}
        tree = names, list(subsystems), np.array([subsystems[label] for label in labels])
        expected, mttrs = np.array([_predicted(part, predictions) for part in parts]).T
        counts = np.array(
            [(p.failures, p.repairs, p.repair_hours + p.open_hours) for p in parts], float
        )
        failures, repairs, repair_hours = counts.T
        timed = (mttrs > 0) & (repair_hours > 0)
        repair_ratios = None
        if repairs[timed].any():
            in_mttrs = np.divide(repair_hours, mttrs, out=np.zeros(len(parts)), where=timed)
            repair_ratios = RepairRatios(*tree, repairs * timed / scatter**2, in_mttrs / scatter**2)
        return cls(
            part_of={row: i for i, part in enumerate(parts) for row in part.hours},
            failures=FailureRatios(*tree, failures, expected),
            repairs=repair_ratios,
        )

    @property
    def _measures(self) -> list[Ratios]:
        return [self.failures, self.repairs] if self.repairs else [self.failures]

    def priors(self, ranges: PriorRanges | None) -> Priors:
        """The default priors, with the user's ranges in place of any."""
        return Priors({k: p for each in self._measures for k, p in each.priors().items()}, ranges)

    def model(self, priors: Priors) -> pm.Model:
        """The failure rates and, if any repair was timed, the MTTRs."""
        with sampler.pymc().Model() as model:
            for ratios in self._measures:
                ratios.add_to(model, priors)
        return model

    def kept(self, trace: sampler.Trace) -> Integers:
        """The trace's draws for which the parts are drawn, evenly spaced."""
        total = len(trace["ratio"])
        most = np.clip(_MOST_CELLS // len(self.failures.names), _FEWEST_DRAWS, _MOST_DRAWS)
        count = min(total, int(most))
        return np.arange(count) * total // count

    def draw(self, trace: sampler.Trace, seed: int) -> tuple[RatioDraws, RatioDraws | None]:
        """The parts' ratios of failure rate and of MTTR. A seed makes them again from a trace."""
        kept, rng = self.kept(trace), np.random.default_rng(seed)
        rates = self.failures.draw(trace, kept, rng)
        return rates, self.repairs.draw(trace, kept, rng) if self.repairs else None


def _predicted(part: PartRecord, predictions: Mapping[str, Prediction]) -> tuple[float, float]:
    """The failures predicted in a part's hours, and the mean of their predicted repair times."""
    failures = {row: hours / predictions[row].mtbf for row, hours in part.hours.items()}
    total = sum(failures.values())
    repair_hours = sum(count * predictions[row].mttr for row, count in failures.items())
    return total, repair_hours / total if total else 0.0
