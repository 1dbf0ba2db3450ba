"""A reliability under a beta-mixture prior, in PyMC."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from scipy import special

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.reliability.mixture import BetaMixture, check_prior, check_trials
from rambayes.results import Floats
from rambayes.sampling import sampler
from rambayes.sampling.families import Beta, Prior, Scale
from rambayes.sampling.priors import PriorRanges, Priors

if TYPE_CHECKING:
    import pymc as pm


@dataclass(frozen=True)
class MixturePrior(Prior):
    """A beta mixture as the prior of a fit. A range puts a single beta in its place."""

    mixture: BetaMixture

    scale: ClassVar[Scale] = "logit"

    def cdf(self, x: Any) -> Floats:
        return self.mixture.cdf(np.asarray(x))

    def ppf(self, q: Any) -> Floats:
        return np.vectorize(self.mixture.ppf)(q)

    def log_density(self, x: Any) -> Floats:
        weight, a, b = self.mixture.arrays
        each = Beta(a, b, label=self.label).log_density(np.asarray(x)[..., None])  # type: ignore[arg-type]
        return special.logsumexp(each, b=weight, axis=-1)

    def with_range(self, low: float, high: float) -> MixturePrior:
        beta = Beta(1, 1, label=self.label).with_range(low, high)
        return replace(self, mixture=BetaMixture([(1, beta.a, beta.b)]))


def trial_priors(
    prior: BetaMixture | None, prior_range: PriorRanges | None
) -> tuple[Priors, BetaMixture]:
    """The prior in force, both by name and as a mixture."""
    check_prior(prior)
    if prior is not None and prior_range:
        raise InputError(say("Give the prior in one way: as a range, or as a mixture."))
    default = MixturePrior(
        prior or BetaMixture(),
        label=say("the chance of passing a trial"),
        is_default=prior is None,
        test_conflict=False,
    )
    priors = Priors({"reliability": default}, prior_range)
    return priors, priors["reliability"].mixture  # type: ignore[attr-defined]


def spread_over(mixture: BetaMixture, levels: Floats) -> Floats:
    """Draws of the reliability from uniform ones, which choose a component and a quantile of it."""
    weight, a, b = (values[mixture.arrays[0] > 0] for values in mixture.arrays)
    edges = np.cumsum(weight)
    chosen = np.searchsorted(edges[:-1], levels, side="right")
    within = 1 - (edges[chosen] - levels) / weight[chosen]
    return special.betaincinv(a[chosen], b[chosen], within.clip(0, 1))


def reliability_model(
    *,
    trials: int,
    failures: int,
    prior: BetaMixture | None = None,
    prior_range: PriorRanges | None = None,
) -> pm.Model:
    """The unsampled model of a reliability under a beta-mixture prior.

    NUTS cannot cross between the humps of a `pm.Mixture`, and R-hat does not notice. Here each
    component has its own variable, which sees all the trials and so has one hump. The component is
    marginalised out, and `reliability` picks one variable by its posterior weight.

    Observed is whether each trial `passed`, with the passes first.
    """
    check_trials(trials, failures)
    _, mixture = trial_priors(prior, prior_range)
    used = BetaMixture.from_components(c for c in mixture.components if c.weight > 0)
    _, a, b = used.arrays
    weights, _, _ = used.update(trials=trials, failures=failures).arrays
    edges = np.concatenate([[-1], np.cumsum(weights)[:-1], [2]])
    passed, failed = float(trials - failures), float(failures)
    pm = sampler.pymc()
    with pm.Model(coords={"component": [c.name for c in used.components]}) as model:
        given = pm.Beta("reliability_given_component", a, b, dims="component")
        likelihood = passed * pm.math.log(given) + failed * pm.math.log(1 - given)
        pm.Potential("likelihood", likelihood.sum())
        choice = pm.Uniform("choice", 0, 1)
        pm.Deterministic(
            "reliability", (given * (choice > edges[:-1]) * (choice <= edges[1:])).sum()
        )
    return model


def trials_predictor(trials: int, failures: int, prior: BetaMixture) -> pm.Model:
    """The same in the plain form that can simulate trials, which are listed with passes first."""
    from rambayes.sampling.predictions import MOST_OBSERVATIONS, evenly

    pm, places = sampler.pymc(), evenly(trials, MOST_OBSERVATIONS)
    weight, a, b = (values[prior.arrays[0] > 0] for values in prior.arrays)

    def log_density(value: Any) -> Any:
        each = np.log(weight) + pm.logp(pm.Beta.dist(a, b), value)
        return each.max() + pm.math.log(pm.math.exp(each - each.max()).sum())

    with pm.Model(coords={"trial": places}) as model:
        reliability = pm.CustomDist(
            "reliability",
            logp=log_density,
            random=lambda rng, size: spread_over(prior, np.asarray(rng.random(size))),
        )
        pm.Bernoulli("passed", reliability, observed=places < trials - failures, dims="trial")
    return model
