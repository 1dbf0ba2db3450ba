"""What repair times show of the MTTR, and of the time within which most repairs end."""

from __future__ import annotations

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.reliability.life.data import AgeUnit
from rambayes.results import Bounds, Record
from rambayes.sampling.sampler import Sampled
from rambayes.uncertainty.assessment import Assessment
from rambayes.uncertainty.quantity import Comparison, Quantity, QuantitySource, assessed


class MttrFit(Record):
    """The lognormal of the highest likelihood. `repair_shape` is the spread of the logarithm."""

    mttr: float
    mmax: float
    median: float
    repair_shape: float


class ClassicalBounds(Record):
    """Exact upper bounds, each one-sided at the result's confidence."""

    mttr_high: float
    mmax_high: float


class LognormalCheck(Record):
    """The p-value of Shapiro and Wilk's test on the logarithms, and the times' own figures."""

    p_value: float
    mttr: float
    mmax: float


class MttrResult(Sampled, QuantitySource):
    """The MTTR, and Mmax: the time within which the share `percentile` of repairs end.

    Every time is in hours, and is shown in `unit`. `comparison` and the 90% likelihood-ratio
    `bounds` have the keys of `mle`.
    """

    kind = "fit-mttr"
    unit: AgeUnit
    hours: tuple[float, ...]
    percentile: float
    confidence: float
    mle: MttrFit
    bounds: dict[str, Bounds]
    classical: ClassicalBounds
    check: LognormalCheck
    comparison: dict[str, Comparison]

    def _assess(self) -> dict[str, Assessment]:
        return assessed(self.comparison)

    def quantities(self) -> dict[str, Quantity]:
        """The `mttr`, `mmax`, `median` and `repair_shape`, with paired draws."""
        if self.diagnostics and self.trace is None:
            raise InputError(say("This result holds no draws: JSON leaves them out. Fit it again."))
        return {
            key: value.quantity(self.trace and self.trace[key])
            for key, value in self.comparison.items()
        }
