"""Posterior reliability from pass/fail trials, beside Dempster-Shafer bounds."""

import numpy as np

from rambayes import checks, defaults
from rambayes.language import say
from rambayes.reliability.mixture import BetaMixture, Component
from rambayes.reliability.prior_checks import (
    SampleSize,
    conflict_notices,
    effective_sample_size,
    prior_alone_notices,
)
from rambayes.reliability.trial_belief import PooledCounts, combine_trials
from rambayes.reliability.trial_models import (
    reliability_model,
    spread_over,
    trial_priors,
    trials_predictor,
)
from rambayes.results import Record, Summary
from rambayes.sampling import sampler
from rambayes.sampling.priors import PriorRanges
from rambayes.uncertainty.assessment import Assessment, Verdict, verdict

_EVEN_DRAWS = 4000


class ExactPosterior(Summary):
    """The closed form. `probability` is P(reliability >= the requirement)."""

    probability: float
    components: tuple[Component, ...]


class SampledPosterior(Summary):
    """The same from PyMC's draws."""

    probability: float
    r_hat: float


class TrialEvidence(Record):
    """Support for the requirement, and whether the posterior probability lies within it.

    `own_belief` and `own_plausibility` are from the new trials alone, without the prior's records.
    """

    belief: float
    plausibility: float
    conflict: float
    holds_probability: bool
    parts: tuple[PooledCounts, ...]
    own_belief: float | None = None
    own_plausibility: float | None = None


class FitResult(sampler.Sampled):
    """What the trials show. `verdict` says under which roads the requirement is met.

    If `prior_is_opinion`, the prior came from a range, and the evidence leaves it out.
    """

    kind = "fit"
    trials: int
    failures: int
    reliability: float
    confidence: float
    prior: tuple[Component, ...]
    effective_sample_size: SampleSize
    exact: ExactPosterior
    sampled: SampledPosterior | None
    evidence: TrialEvidence
    verdict: Verdict
    prior_is_opinion: bool = False

    def _assess(self) -> dict[str, Assessment]:
        support = self.exact.probability, self.evidence
        return {"reliability": Assessment.of(self.reliability, self.confidence, *support)}


def fit_reliability(
    *,
    trials: int,
    failures: int,
    reliability: float,
    confidence: float = defaults.CONFIDENCE,
    prior: BetaMixture | None = None,
    prior_range: PriorRanges | None = None,
    exact: bool = False,
    draws: int = defaults.DRAWS,
    seed: int | None = None,
) -> FitResult:
    """Update a prior (uniform by default) with trials, and weigh reliability >= `reliability`.

    The requirement is met on the Bayesian road if the posterior probability reaches `confidence`,
    and on the evidence road if the belief does. `exact` skips PyMC.

    A `prior_range` for 'reliability' is an opinion, and not a record, so belief leaves it out.
    """
    checks.probability("reliability", reliability)
    checks.probability("confidence", confidence)
    sampler.check_draws(draws)
    records = prior or BetaMixture()
    priors, prior = trial_priors(prior, prior_range)
    posterior = prior.update(trials=trials, failures=failures)
    probability = posterior.sf(reliability)
    combined, conflict = combine_trials(records, trials, failures)
    belief = float(combined.belief(reliability))
    plausibility = float(combined.plausibility(reliability))
    own, _ = combine_trials(BetaMixture(), trials, failures)
    sampled = trace = diagnostics = None
    if not exact:
        seed = checks.seed(seed)
        model = reliability_model(trials=trials, failures=failures, prior=prior)
        predictor = trials_predictor(trials, failures, prior)
        trace, diagnostics = sampler.sample(model, seed=seed, draws=draws, predictor=predictor)
        sampled = SampledPosterior(
            **dict(Summary.of(trace["reliability"])),
            probability=np.mean(trace["reliability"] >= reliability),
            r_hat=diagnostics.r_hat,
        )
    notices = [
        *conflict_notices(prior, trials, failures, opinion=bool(priors.stated)),
        *prior_alone_notices(prior.sf(reliability), confidence),
        *prior.notices,
    ]
    even = spread_over(posterior, (np.arange(_EVEN_DRAWS) + 0.5) / _EVEN_DRAWS)
    return FitResult(
        trials=trials,
        failures=failures,
        reliability=reliability,
        confidence=confidence,
        prior=prior.components,
        effective_sample_size=effective_sample_size(prior),
        exact=ExactPosterior(
            **dict(posterior.summary()), probability=probability, components=posterior.components
        ),
        sampled=sampled,
        evidence=TrialEvidence(
            belief=belief,
            plausibility=plausibility,
            conflict=conflict,
            holds_probability=bool(belief - 1e-12 <= probability <= plausibility + 1e-12),
            parts=combined.parts,
            own_belief=float(own.belief(reliability)),
            own_plausibility=float(own.plausibility(reliability)),
        ),
        verdict=verdict(probability, belief, confidence),
        prior_is_opinion=bool(priors.stated),
        **sampler.fitted(
            None if exact else seed,
            trace,
            diagnostics,
            notices,
            priors=priors,
            answers={say("the reliability"): even},
            draws={"reliability": even},
        ),
    )
