"""What failure histories show of a life, and of what a repair does to it."""

from __future__ import annotations

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.reliability.repairs.model import EFFECT, MTBF, SHAPE
from rambayes.results import Bounds, Notice, Record, Summary
from rambayes.sampling.sampler import Sampled
from rambayes.uncertainty.assessment import Assessment
from rambayes.uncertainty.likelihood import Belief
from rambayes.uncertainty.quantity import Comparison, Quantity, QuantitySource, assessed
from rambayes.units import HOURS

NEW_UNIT_ONLY = "met-only-when-new"


class RepairFit(Record):
    """The best fit of one model. Its `plausibility` is its likelihood over the highest.

    `mtbf` is the mean life of a new unit, and `current_mtbf` the mean time from the latest repair
    to the next failure.
    """

    shape: float
    scale: float
    repair_effect: float | None
    mtbf: float
    current_mtbf: float
    log_likelihood: float
    plausibility: float


class RepairPosterior(Record):
    """The same four numbers from PyMC's draws."""

    mtbf: Summary
    current_mtbf: Summary
    shape: Summary
    repair_effect: Summary


class EffectProfile(Record):
    """The plausibility of each repair effect: the highest likelihood there, over the maximum."""

    effects: tuple[float, ...]
    plausibility: tuple[float, ...]


class Cumulative(Record):
    """The counted failures of all systems by each age, and those that three models expect."""

    ages: tuple[float, ...]
    seen: tuple[int, ...]
    fitted: tuple[float, ...]
    as_good_as_new: tuple[float, ...]
    as_bad_as_old: tuple[float, ...]


class RepairsResult(Sampled, QuantitySource):
    """The highest maximum of the likelihood, its rivals, and each number on both roads.

    `failures` and `exposure` are those in the likelihood. `comparison` and the 90% likelihood-ratio
    `bounds` have the keys of `posterior`. `probability` and `evidence` weigh the `required_mtbf`
    against the mean life of a new unit; `comparison` also weighs it against the current MTBF.
    """

    kind = "repairs"
    unit: str
    systems: int
    failures: int
    overhauls: int = 0
    exposure: float
    mle: RepairFit
    other_maxima: tuple[RepairFit, ...]
    as_good_as_new: RepairFit
    as_bad_as_old: RepairFit
    constant_rate: RepairFit
    bounds: dict[str, Bounds]
    posterior: RepairPosterior | None
    comparison: dict[str, Comparison]
    required_mtbf: float | None
    confidence: float
    probability: float | None
    evidence: Belief | None
    profile: EffectProfile
    cumulative: Cumulative

    def _assess(self) -> dict[str, Assessment]:
        return assessed(self.comparison)

    def quantities(self) -> dict[str, Quantity]:
        """A new unit's `mtbf`, `life_shape` and `repair_effect`, with paired draws.

        The point values are those of the highest maximum.
        """
        if self.posterior and self.trace is None:
            raise InputError(say("This result holds no draws: JSON leaves them out. Fit it again."))
        numbers = (("mtbf", MTBF), ("shape", SHAPE), ("repair_effect", EFFECT))
        return {
            key: self.comparison[number].quantity(self.trace and self.trace[variable])
            for key, (number, variable) in zip(repair_keys(self.unit), numbers, strict=True)
        }

    def _bears_on(self, notice: Notice, key: str) -> bool:
        return notice.code != NEW_UNIT_ONLY


def repair_keys(unit: str) -> tuple[str, ...]:
    """A life in miles or cycles is a `mean_life`, so that nothing takes it for an MTBF in hours."""
    return MTBF if unit == HOURS else "mean_life", SHAPE, EFFECT
