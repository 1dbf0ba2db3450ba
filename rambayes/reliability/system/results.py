"""What the tests of a system and its parts show."""

from typing import Literal

import numpy as np

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.reliability.mixture import BetaMixture, Component
from rambayes.reliability.pool_belief import OwnTrials
from rambayes.reliability.system.priors import PARTS, WHOLE
from rambayes.results import Floats, Quantiles, Record, Summary, note
from rambayes.sampling.sampler import Sampled
from rambayes.uncertainty.assessment import Assessment, Verdict
from rambayes.uncertainty.likelihood import Belief
from rambayes.uncertainty.quantity import Comparison, Quantity, QuantitySource, input_notices

ASSEMBLIES = "assembly"


class ClassicalBound(Record):
    """The one-sided lower bound, and the trials of one copy that all the tests are worth."""

    estimate: float | None
    low: float
    trials: float
    failures: float


class RowResult(Record):
    """One copy of a row. Its classical bound uses its own tests and those of the rows beneath it.

    `gain` is what the system's mean reliability would gain if the row never failed. `narrowing` is
    the share by which ten more trials of it should cut the system's standard deviation.
    """

    name: str
    parent: str | None
    is_part: bool
    quantity: int
    need: int
    trials: int
    failures: int
    classical: ClassicalBound
    posterior: Summary | None = None
    gain: float | None = None
    narrowing: float | None = None


class SystemResult(Sampled, QuantitySource):
    """The reliability of the whole, three ways, and of each of the `rows`, the whole first.

    A whole that has no row in the table has an empty name. `own_evidence` is from its own trials
    alone. `contradicted` names the assemblies whose tests contradict their parts', and there is no
    `verdict` then. `limiting` is the part with the most gain, and `test_next` the row short of the
    whole with the most narrowing; each is followed by any that the draws cannot tell from it.

    `before` is the whole's reliability under the priors alone, which were given `prior_for` the
    whole or some parts, or else by default. `fitted_prior` is the posterior as a beta mixture, and
    `prior_error` the largest gap between their cumulative probabilities.
    """

    kind = "fit-system"
    reliability: float | None
    confidence: float
    classical: ClassicalBound
    posterior: Summary | None
    probability: float | None
    evidence: Belief | None
    own_evidence: Belief | None
    verdict: Verdict | None
    comparison: Comparison
    rows: tuple[RowResult, ...]
    contradicted: tuple[str, ...]
    prior_for: Literal["whole", "parts"] | None
    before: Quantiles
    limiting: tuple[str, ...] = ()
    test_next: tuple[str, ...] = ()
    fitted_prior: tuple[Component, ...] = ()
    prior_error: float | None = None

    def _assess(self) -> dict[str, Assessment]:
        if self.reliability is None:
            return {}
        support = (None, None) if self.contradicted else (self.probability, self.evidence)
        return {"reliability": Assessment.of(self.reliability, self.confidence, *support)}

    def to_prior(self) -> BetaMixture:
        """The posterior, as a prior for `plan_test`, `plan_sequential` or `fit_reliability`."""
        if not self.fitted_prior:
            raise InputError(say("These system tests give no prior, since sampling was skipped."))
        caveats = input_notices([self.quantity()])
        if (whole := self.rows[0]).trials:
            text = say(
                "The prior already holds the trials of {name} ({trials:,}). Count only new ones.",
                name=whole.name,
                trials=whole.trials,
            )
            caveats.append(note("trials-in-prior", text))
        return BetaMixture.from_components(self.fitted_prior, caveats)

    def quantities(self) -> dict[str, Quantity]:
        """The whole's `reliability`, and `NAME.reliability` with the evidence of a row's own tests.

        The point value is the posterior median or, without sampling, the classical estimate.
        """
        if self.posterior and self.trace is None:
            raise InputError(say("This result holds no draws: JSON leaves them out. Fit it again."))
        whole, *others = self.rows
        offered = {WHOLE: self.comparison.quantity(self.trace and self.trace[WHOLE])}
        if whole.name:
            offered[f"{whole.name}.{WHOLE}"] = offered[WHOLE]
        draws = self._draws()
        for row in others:
            own = OwnTrials(trials=row.trials, failures=row.failures).evidence()
            point = row.posterior.median if row.posterior else row.classical.estimate or 0.0
            offered[f"{row.name}.{WHOLE}"] = Quantity(point, draws.get(row.name), own)
        return offered

    def _draws(self) -> dict[str, Floats]:
        if self.trace is None:
            return {}
        parts = [row.name for row in self.rows if row.is_part]
        assemblies = [row.name for row in self.rows[1:] if not row.is_part]
        columns = [self.trace[PARTS], *([self.trace[ASSEMBLIES]] if assemblies else [])]
        return dict(zip([*parts, *assemblies], np.hstack(columns).T, strict=True))
