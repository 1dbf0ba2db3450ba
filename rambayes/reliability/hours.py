"""What failures in test hours show of an MTBF, when the failure rate is constant.

For n failures in T hours, with G(a) the distribution function of Gamma(a, 1) at T / M,

    Bel(MTBF >= M) = G(n + 1), the classical confidence        Pl(MTBF >= M) = G(n)

A Gamma(A, B) prior on the failure rate becomes Gamma(A + n, B + T). The default is Jeffreys', with
A = 1/2 and B = 0, which gives P(MTBF >= M) = G(n + 1/2).
"""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, ClassVar, cast

import numpy as np
from scipy import special

from rambayes import checks, defaults, limits
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.reliability.prior_checks import CONFLICT_LEVEL, gamma_prior, prior_alone_notices
from rambayes.results import TAILS, Bounds, Floats, Notice, Quantiles, Summary, warning
from rambayes.sampling import sampler
from rambayes.sampling.counts import poisson
from rambayes.sampling.families import Gamma, Prior, Scale
from rambayes.sampling.priors import PriorRanges, Priors
from rambayes.sampling.variables import observe, started_at
from rambayes.uncertainty.assessment import Assessment, Verdict, verdict
from rambayes.uncertainty.evidence import Evidence, slice_levels
from rambayes.uncertainty.likelihood import UNBOUNDED, Belief
from rambayes.uncertainty.quantity import STORED_FOCAL_ELEMENTS, Quantity, QuantitySource

if TYPE_CHECKING:
    import pymc as pm

_LABEL = say("the MTBF, in hours")
_ALMOST_NONE = 1e-6
_FARTHEST_TAIL = 1e-6
_EVEN_DRAWS = 4000


@dataclass(frozen=True)
class InverseGamma(Prior):
    """The distribution of hours / Gamma(failures, 1). With no failure it lies at infinity."""

    failures: float
    hours: float
    _: KW_ONLY
    label: str = _LABEL
    test_conflict: bool = False
    is_default: bool = False

    scale: ClassVar[Scale] = "log"

    @property
    def is_jeffreys(self) -> bool:
        """Whether it is the default prior, which has no hours."""
        return self.hours == 0

    def after(self, failures: int, hours: float) -> InverseGamma:
        """The posterior."""
        return InverseGamma(self.failures + failures, self.hours + hours)

    def sf(self, x: Any) -> Floats:
        """The probability above x."""
        return special.gammainc(self.failures, np.divide(self.hours, x))

    def cdf(self, x: Any) -> Floats:
        return 1 - self.sf(x)

    def ppf(self, q: Any) -> Floats:
        if not self.failures:
            return np.full(np.shape(q), np.inf)
        with np.errstate(divide="ignore", over="ignore"):
            return self.hours / special.gammainccinv(self.failures, q)

    def log_density(self, x: Any) -> Floats:
        return -self.failures * np.log(x) - self.hours / x

    def with_range(self, low: float, high: float) -> InverseGamma:
        rate = Gamma(1, 1, label=self.label).with_range(1 / high, 1 / low)
        return InverseGamma(rate.shape, rate.rate)

    def variable(self, name: str, *, start: Any, dims: Any) -> Any:
        """Jeffreys' prior is improper, so a tiny number stands in for each 0."""
        pm = sampler.pymc()
        parameters = float(self.failures or _ALMOST_NONE), float(self.hours or _ALMOST_NONE * start)
        log = pm.distributions.transforms.log
        return started_at(name, pm.InverseGamma, *parameters, start=start, transform=log)

    def even_draws(self) -> Floats:
        """Evenly spaced quantiles, which stand for the distribution better than random draws."""
        return np.minimum(self.ppf((np.arange(_EVEN_DRAWS) + 0.5) / _EVEN_DRAWS), UNBOUNDED)


class ClassicalMtbf(Bounds):
    """Hours over failures, its two-sided 90% bounds, and the one-sided bound at the confidence."""

    mtbf: float | None
    demonstrated: float


class MtbfPosterior(Quantiles):
    """`probability` is P(MTBF >= the requirement). The mean may be infinite, and is left out."""

    probability: float | None


class MtbfResult(sampler.Sampled, QuantitySource):
    """What the hours show. `more_hours` with no failure would bring belief to the confidence."""

    kind = "fit-mtbf"
    hours: float
    failures: int
    failure_terminated: bool
    mtbf: float | None
    confidence: float
    prior_failures: float | None
    prior_hours: float | None
    classical: ClassicalMtbf
    exact: MtbfPosterior
    sampled: MtbfPosterior | None
    evidence: Belief | None
    verdict: Verdict | None
    more_hours: float | None

    @property
    def roads(self) -> tuple[InverseGamma, InverseGamma, InverseGamma]:
        """The distributions that give the probability, the belief and the plausibility."""
        prior = _prior(self.prior_failures, self.prior_hours, self.failure_terminated)
        return _roads(self.hours, self.failures, self.failure_terminated, prior)

    def _assess(self) -> dict[str, Assessment]:
        if self.mtbf is None:
            return {}
        found = Assessment.of(self.mtbf, self.confidence, self.exact.probability, self.evidence)
        return {"mtbf": found}

    def quantities(self) -> dict[str, Quantity]:
        """`mtbf`, in hours. Its draws are the closed form's quantiles."""
        posterior, least, most = self.roads
        levels = slice_levels(STORED_FOCAL_ELEMENTS)
        ends = levels.clip(_FARTHEST_TAIL, 1 - _FARTHEST_TAIL)
        highs = np.minimum(most.ppf(ends[1:]), UNBOUNDED)
        evidence = Evidence.merged(least.ppf(ends[:-1]), highs, np.diff(levels))
        has_own = self.failures > 0 and self.prior_hours is None
        point = self.hours / self.failures if has_own else self.exact.median
        return {"mtbf": Quantity(point, posterior.even_draws(), evidence)}


def mtbf_model(
    *,
    hours: float,
    failures: int,
    prior_failures: float | None = None,
    prior_hours: float | None = None,
    prior_range: PriorRanges | None = None,
) -> pm.Model:
    """The unsampled model of an `mtbf`, from a Poisson count of failures.

    The whole test is one observation, `failures`, so `az.loo` can say nothing of it.
    """
    _check_test(hours, failures)
    return _model(hours, failures, _priors(_prior(prior_failures, prior_hours), prior_range))


def fit_mtbf(
    *,
    hours: float,
    failures: int,
    mtbf: float | None = None,
    confidence: float = defaults.CONFIDENCE,
    prior_failures: float | None = None,
    prior_hours: float | None = None,
    prior_range: PriorRanges | None = None,
    failure_terminated: bool = False,
    exact: bool = False,
    draws: int = defaults.DRAWS,
    seed: int | None = None,
) -> MtbfResult:
    """Estimate an MTBF from failures in test hours, and weigh MTBF >= `mtbf`.

    The prior is as for `plan_mtbf`, and Jeffreys' by default; belief uses only this test. One that
    is `failure_terminated` was planned to stop at its last failure. `exact` skips PyMC.
    """
    _check_test(hours, failures)
    checks.probability("confidence", confidence)
    sampler.check_draws(draws)
    if mtbf is not None:
        checks.positive("mtbf", mtbf)
    if failure_terminated and not failures:
        raise InputError(say("A test with no failure cannot have stopped at a failure."))
    priors = _priors(_prior(prior_failures, prior_hours, failure_terminated), prior_range)
    prior = cast(InverseGamma, priors["mtbf"])
    posterior, least, most = _roads(hours, failures, failure_terminated, prior)
    low, median, high = posterior.ppf([TAILS[0], 0.5, TAILS[1]])
    probability = evidence = roads = more_hours = None
    if mtbf is not None:
        probability = float(posterior.sf(mtbf))
        evidence = Belief(belief=least.sf(mtbf), plausibility=most.sf(mtbf))
        roads = verdict(probability, evidence.belief, confidence)
        if roads in ("bayesian", "neither"):
            more_hours = mtbf * special.gammaincinv(failures + 1, confidence) - hours
    sampled = trace = diagnostics = None
    if not exact:
        seed = checks.seed(seed)
        trace, diagnostics = sampler.sample(_model(hours, failures, priors), seed=seed, draws=draws)
        found, chance = Summary.of(trace["mtbf"]), mtbf and np.mean(trace["mtbf"] >= mtbf)
        sampled = MtbfPosterior(**found.model_dump(exclude={"mean"}), probability=chance)
    return MtbfResult(
        hours=hours,
        failures=failures,
        failure_terminated=failure_terminated,
        mtbf=mtbf,
        confidence=confidence,
        prior_failures=None if prior.is_jeffreys else prior.failures,
        prior_hours=None if prior.is_jeffreys else prior.hours,
        classical=ClassicalMtbf(
            mtbf=hours / failures if failures else None,
            low=least.ppf(TAILS[0]),
            high=most.ppf(TAILS[1]),
            demonstrated=least.ppf(1 - confidence),
        ),
        exact=MtbfPosterior(median=median, low=low, high=high, probability=probability),
        sampled=sampled,
        evidence=evidence,
        verdict=roads,
        more_hours=more_hours,
        **sampler.fitted(
            None if exact else seed,
            trace,
            diagnostics,
            _notices(hours, failures, prior, mtbf, confidence),
            priors=None if prior.is_jeffreys else Priors({"mtbf": prior}),
            answers={say("the MTBF"): posterior.even_draws()},
            draws={"mtbf": posterior.even_draws()},
        ),
    )


def _check_test(hours: float, failures: int) -> None:
    checks.positive("hours", hours, most=UNBOUNDED)
    checks.count("failures", failures, most=limits.TRIALS)


def _prior(
    failures: float | None, hours: float | None, failure_terminated: bool = False
) -> InverseGamma:
    """The one given, or else Jeffreys' for a count of failures or for a sum of lives."""
    jeffreys = (0 if failure_terminated else 0.5), 0
    return InverseGamma(*(gamma_prior(failures, hours) or jeffreys))


def _priors(prior: InverseGamma, ranges: PriorRanges | None) -> Priors:
    if ranges and not prior.is_jeffreys:
        raise InputError(say("Give the prior in one way: --prior-range, or failures and hours."))
    return Priors({"mtbf": prior}, ranges)


def _model(hours: float, failures: int, priors: Priors) -> pm.Model:
    pm = sampler.pymc()
    log_factorial = special.gammaln(failures + 1)
    with pm.Model() as model:
        mtbf = priors.variable("mtbf", start=hours / (failures + 1))
        observe(
            "failures",
            [failures],
            hours / mtbf,
            log_likelihood=lambda count, mean: count * pm.math.log(mean) - mean - log_factorial,
            simulate=poisson,
            dim="test",
        )
    return model


def _roads(
    hours: float, failures: int, failure_terminated: bool, prior: InverseGamma
) -> tuple[InverseGamma, InverseGamma, InverseGamma]:
    """A test that stopped at a failure has no unseen next one, so belief is plausibility."""
    unseen = 0 if failure_terminated else 1
    least, most = InverseGamma(failures + unseen, hours), InverseGamma(failures, hours)
    return prior.after(failures, hours), least, most


def _notices(
    hours: float, failures: int, prior: InverseGamma, mtbf: float | None, confidence: float
) -> list[Notice]:
    if prior.is_jeffreys:
        text = say(
            "With no failure the hours give only a lower bound on the MTBF. The posterior's median "
            "and upper end come from its prior."
        )
        return [] if failures else [warning("no-failure", text)]
    notices = prior_alone_notices(float(prior.sf(mtbf)), confidence) if mtbf else []
    # Under the prior the count of failures is negative binomial.
    share = prior.hours / (prior.hours + hours)
    as_few = special.betainc(prior.failures, failures + 1, share)
    as_many = special.betaincc(prior.failures, failures, share) if failures else 1
    if 2 * min(as_few, as_many) < CONFLICT_LEVEL:
        text = say(
            "The test conflicts with the prior: it gives {extreme} ({failures:,} in {hours:,.13g} "
            "hours) a chance of {chance:.2%}. Check that the earlier hours were really alike.",
            extreme=say("so few failures") if as_few < as_many else say("so many failures"),
            failures=failures,
            hours=hours,
            chance=min(as_few, as_many),
        )
        notices.append(warning("prior-conflict", text))
    return notices
