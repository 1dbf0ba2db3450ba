"""A record with the model that suits it, and the question that is put to that model."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, TypeAlias, cast

import numpy as np

from rambayes.growth import crow
from rambayes.growth.fixes import Streams
from rambayes.growth.fixes_model import FixesLaw, fixes_model, fixes_priors, searched_fixes
from rambayes.growth.law import Law, PowerLaw, Searched, searched_power_law
from rambayes.growth.model import power_law_model, power_law_priors
from rambayes.growth.records import CrowData, Stages
from rambayes.growth.results import TRIALS
from rambayes.records.histories import FailureTimes
from rambayes.results import Floats
from rambayes.sampling.priors import PriorRanges, Priors
from rambayes.sampling.trace import Trace
from rambayes.uncertainty.evidence import Evidence
from rambayes.uncertainty.likelihood import UNBOUNDED, Belief, with_open_ends
from rambayes.uncertainty.quantity import Comparison, Support

if TYPE_CHECKING:
    import pymc as pm

Measure: TypeAlias = Callable[[Law], Floats]


@dataclass(frozen=True, eq=False)
class Fit:
    """The model is the extended one if any fix is `delayed`, and else the power law."""

    data: CrowData

    @cached_property
    def mle(self) -> crow.CrowEstimate | None:
        """The power law's estimate, whichever the model."""
        return crow.estimate(self.data)

    @cached_property
    def streams(self) -> Streams | None:
        """The failures by what is done about them, if the record has modes."""
        if isinstance(self.data, FailureTimes) and self.data.modes:
            return Streams.of(self.data)
        return None

    @property
    def delayed(self) -> Streams | None:
        """The same, if any mode is fixed after the test."""
        return self.streams if self.streams and self.streams.delayed else None

    @property
    def end(self) -> float:
        """The greatest age, or all the trials."""
        return float(self.data.windows[1].max())

    @property
    def unit(self) -> str:
        """That of the ages."""
        return TRIALS if isinstance(self.data, Stages) else self.data.unit

    @property
    def most(self) -> float:
        """The most that a reliability, or an MTBF, can be."""
        return 1 if isinstance(self.data, Stages) else np.inf

    @property
    def answers(self) -> dict[str, Measure]:
        """What the result leads with, by the name of each in the PyMC model."""
        present = "reliability" if isinstance(self.data, Stages) else "mtbf"
        answers: dict[str, Measure] = {present: attrgetter("present")}
        if self.delayed:
            answers["projected_mtbf"] = attrgetter("projected")
        return answers

    @cached_property
    def searched(self) -> Searched | None:
        """The model's likelihood, if it sets any limit."""
        if self.delayed:
            return searched_fixes(self.delayed)
        return searched_power_law(self.data, self.mle)

    @cached_property
    def best(self) -> Law | None:
        """The law of the highest likelihood, with any effectiveness in the middle of its range."""
        if self.delayed and self.searched:
            law = self.searched.law(self.searched.likelihood.best[:, None])
            return replace(cast(FixesLaw, law), place_in_ranges=0.5)
        return PowerLaw.estimated(self.data, self.mle) if self.mle else None

    def priors(self, ranges: PriorRanges | None) -> Priors:
        """The model's priors, with the user's ranges."""
        if self.delayed:
            return fixes_priors(self.delayed, ranges)
        return power_law_priors(self.data, ranges)

    def model(self, priors: Priors) -> pm.Model:
        """The PyMC model."""
        if self.delayed:
            return fixes_model(self.delayed, priors)
        return power_law_model(self.data, self.mle, priors)

    def completed(self, trace: Trace) -> Trace:
        """The trace with `beta` and `expected_failures`, which the extended model only implies."""
        if not self.delayed:
            return trace
        law = FixesLaw.drawn(self.delayed, trace)
        of_one = law.total * self.end / self.delayed.test_time
        return trace.extended({"beta": law.beta, "expected_failures": of_one})

    def drawn(self, trace: Trace) -> Law:
        """The law at each draw."""
        if self.delayed:
            return FixesLaw.drawn(self.delayed, trace)
        return PowerLaw(self.data, trace["beta"], trace["expected_failures"])


@dataclass(frozen=True)
class Question:
    """Whether an MTBF or a reliability is at least what is `required`, now or at `project`."""

    required: float | None
    confidence: float
    project: float

    def probability(self, draws: Floats) -> float | None:
        """The posterior's answer."""
        return self.required and float(np.mean(draws >= self.required))

    def belief(self, fit: Fit, measure: Measure) -> Belief | None:
        """The likelihood's answer."""
        if self.required is None:
            return None
        if fit.searched is None:
            return Belief(belief=0, plausibility=1)
        quantity = fit.searched.quantity(measure)
        return fit.searched.likelihood.support(quantity, at_least=self.required)

    def comparison(
        self, fit: Fit, measure: Measure, point: float, draws: Floats | None
    ) -> Comparison:
        """A value on both roads."""
        evidence, support = Evidence.of([(1 / UNBOUNDED, UNBOUNDED, 1)], closed=True), None
        if fit.searched:
            quantity, most = fit.searched.quantity(measure), min(fit.most, UNBOUNDED)
            evidence = fit.searched.likelihood.evidence(quantity, most=most)
        if self.required and (belief := self.belief(fit, measure)):
            rough = Support.of(draws, evidence, (self.required, np.inf), self.confidence)
            support = rough.model_copy(update=dict(belief))
        return with_open_ends(Comparison.of(point, draws, evidence, support))
