"""What a timed test or a test in stages shows."""

from typing import Literal

from pydantic import Field

from rambayes import defaults
from rambayes.errors import InputError
from rambayes.growth.classical import Classical
from rambayes.growth.crow import CrowEstimate, Trend
from rambayes.growth.fixes import Fixes
from rambayes.growth.misfit import FitCheck
from rambayes.growth.observed import Cumulative, Stretch
from rambayes.language import say
from rambayes.results import Bounds, Record, Summary
from rambayes.sampling.sampler import Sampled
from rambayes.uncertainty.assessment import Assessment
from rambayes.uncertainty.likelihood import Belief
from rambayes.uncertainty.quantity import Comparison, Quantity, QuantitySource
from rambayes.units import HOURS

TRIALS = "trials"


class GrowthPosterior(Record):
    """The posterior at the end of the test and, as `projected`, at `GrowthResult.project`.

    Timed tests have an `mtbf` and one-shot stages a `reliability`; `projected` and the chances
    of meeting the requirement are about whichever of the two there is.
    """

    beta: Summary
    growth_probability: float
    mtbf: Summary | None
    reliability: Summary | None
    projected: Summary
    probability: float | None
    projected_probability: float | None
    predictive_p_value: float


class Period(Record):
    """Failures seen in a period, beside those of the fitted model."""

    start: float
    end: float
    failures: int
    fitted: float | None
    predicted: Summary | None


class CurvePoint(Record):
    """The MTBF or reliability at a time or a trial.

    It is above the low end of the `evidence` with a belief of `GrowthResult.confidence`, and below
    the high end with the same.
    """

    at: float
    mle: float | None
    posterior: Summary | None
    evidence: Bounds | None = None


class GrowthResult(Sampled, QuantitySource):
    """A power-law fit. `end` and `project` are one system's age, or cumulative trials.

    Ages and MTBFs are in `unit`: hours, unless the record is in miles, cycles or the like.
    `exposure` is all that was observed, over all the systems.

    `evidence` weighs the requirement against the present value, and `projected_evidence` against
    that at `project`. `mle` and `classical` are always the power law's. If fixes are delayed, the
    posterior, the evidence and the curve are the extended model's, before those fixes go in.
    """

    kind = "growth"
    data: Literal["times", "grouped", "stages"]
    systems: int
    failures: int
    end: float
    failure_terminated: bool
    project: float
    requirement: float | None
    mle: CrowEstimate | None
    trend: Trend | None
    posterior: GrowthPosterior | None
    periods: tuple[Period, ...]
    curve: tuple[CurvePoint, ...]
    unit: str = HOURS
    exposure: float | None = None
    fit_check: FitCheck | None = None
    confidence: float = defaults.CONFIDENCE
    evidence: Belief | None = None
    projected_evidence: Belief | None = None
    classical: Classical | None = None
    fixes: Fixes | None = None
    comparison: dict[str, Comparison] = Field(default_factory=dict)
    stretches: tuple[Stretch, ...] = ()
    cumulative: tuple[Cumulative, ...] = ()

    def _assess(self) -> dict[str, Assessment]:
        if not (required := self.requirement):
            return {}
        name = "reliability" if self.data == "stages" else "mtbf"
        probability = self.posterior.probability if self.posterior else None
        found = {name: Assessment.of(required, self.confidence, probability, self.evidence)}
        if (fixes := self.fixes) and fixes.evidence:
            after = Assessment.of(required, self.confidence, fixes.probability, fixes.evidence)
            found["projected_mtbf"] = after
        return found

    def quantities(self) -> dict[str, Quantity]:
        """The present `mtbf` or `reliability` and, with delayed fixes, the `projected_mtbf`."""
        if self.comparison and self.posterior and self.trace is None:
            raise InputError(say("This result holds no draws: JSON leaves them out. Fit it again."))
        return {
            offered_as(name, self.unit): value.quantity(self.trace and self.trace[name])
            for name, value in self.comparison.items()
        }


def offered_as(name: str, unit: str) -> str:
    """An MTBF in miles is `mtbf_miles`, so that nothing takes it for one in hours."""
    return name if unit in (HOURS, TRIALS) else f"{name}_{unit}"
