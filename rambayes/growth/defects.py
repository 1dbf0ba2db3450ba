"""The latent-defect model of Lee et al. 2017, fitted to a sequence of outcomes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import Field
from scipy import special

from rambayes import checks, defaults
from rambayes.growth.latent import (
    DEFECTS,
    DETECTION,
    beta_of,
    build_model,
    defect_priors,
    gamma_of,
    grid_draws,
    quadrature,
    searched_defects,
)
from rambayes.growth.misfit import misfit_notices, predictive_p_value
from rambayes.growth.plans import hazards, retest_chances
from rambayes.growth.records import Outcomes
from rambayes.language import say
from rambayes.preparing import in_one_step
from rambayes.reliability.sample_size import least_trials
from rambayes.results import Bounds, Floats, Integers, Notice, Record, Summary, note, warning
from rambayes.sampling import sampler
from rambayes.sampling.families import Beta, Gamma
from rambayes.sampling.priors import PriorRanges, Priors
from rambayes.uncertainty.assessment import Assessment
from rambayes.uncertainty.likelihood import Belief
from rambayes.uncertainty.quantity import Comparison, Quantity, QuantitySource

if TYPE_CHECKING:
    import pymc as pm

_BAND_POINTS = 25
_PLANNING_DRAWS = 400
_RECORD = say("outcomes from read_growth (fit_growth takes its other records)")


class Alternative(Record):
    """The answer under another prior, by quadrature."""

    defects: float
    detection: float
    defects_left: float
    next_reliability: float


class DefectsPosterior(Record):
    """`defects_left` is the expected number; `none_left` is the chance that there is none."""

    defects: Summary
    detection: Summary
    defects_left: Summary
    none_left: float
    next_reliability: Summary
    probability: float | None
    predictive_p_value: float


class Remaining(Record):
    """What the success/hold plan still needs. `enough[k]` is the chance that k retests do."""

    successes: int
    mean_trials: float
    assured_trials: int
    enough: tuple[float, ...]


class BandPoint(Bounds):
    """The reliability of a trial is above `low`, and below `high`, each with the belief asked."""

    trial: int


class DefectsResult(sampler.Sampled, QuantitySource):
    """The fit. `prior_share` is each parameter's posterior variance over its prior's, on logs.

    `evidence` and `comparison` are about the next trial's reliability.
    """

    kind = "growth-defects"
    outcomes: tuple[bool, ...]
    prior_defects: float
    prior_detection: float
    reliability: float | None
    confidence: float
    assurance: float
    posterior: DefectsPosterior
    remaining: Remaining | None
    prior_share: dict[str, float]
    alternatives: tuple[Alternative, ...]
    curve: tuple[Summary, ...]
    evidence: Belief | None = None
    comparison: dict[str, Comparison] = Field(default_factory=dict)
    band: tuple[BandPoint, ...] = ()

    def _assess(self) -> dict[str, Assessment]:
        if self.reliability is None:
            return {}
        found = Assessment.of(
            self.reliability, self.confidence, self.posterior.probability, self.evidence
        )
        return {"reliability": found}

    def quantities(self) -> dict[str, Quantity]:
        """The next trial's `reliability`. With no trace, its percentiles stand for its draws."""
        return {
            name: value.quantity(self.trace[name] if self.trace else np.array(value.percentiles))
            for name, value in self.comparison.items()
        }


def defects_model(
    data: Outcomes,
    *,
    defects: float = DEFECTS,
    detection: float = DETECTION,
    prior_range: PriorRanges | None = None,
) -> pm.Model:
    """The unsampled model. `defects` and `detection` are the prior means of L and p.

    Of L defects on average, each shows in a trial with chance p and is then removed::

        trial t = 0, 1, ... succeeds with   exp(-L p (1 - p)^t)
        defects left after n trials         Poisson, with mean L (1 - p)^n

        defects   = L ~ Gamma with shape 2
        detection = p ~ Beta(a, b) with a + b = 10, or more if that keeps both at 2 or above

    A prior range for either gives the gamma or the beta with that 90% range. Observed is whether
    each trial `passed`.
    """
    checks.kind(data, Outcomes, _RECORD)
    return build_model(data, defect_priors(defects, detection, prior_range))


def prepare_defects(
    data: Outcomes,
    *,
    defects: float = DEFECTS,
    detection: float | None = None,
    reliability: float | None = None,
    confidence: float = defaults.CONFIDENCE,
    assurance: float = defaults.ASSURANCE,
    prior_range: PriorRanges | None = None,
    exact: bool = False,
    draws: int = defaults.DRAWS,
    seed: int | None = None,
) -> Callable[[], DefectsResult]:
    """Estimate the defects left, the next trial's reliability and the trials still needed.

    `defects` and `detection` are the prior means of L and p, unless `prior_range` has a 90%
    range by the same name. The trials still needed are those of the success/hold plan for
    `reliability` at `confidence`, at which the next trial is weighed too. `exact` uses quadrature,
    not PyMC.
    """
    checks.kind(data, Outcomes, _RECORD)
    borrowed = detection is None and reliability is not None
    checks.probability("confidence", confidence)
    checks.probability("assurance", assurance)
    if reliability is not None:
        checks.probability("reliability", reliability)
    if detection is None:
        detection = DETECTION if reliability is None else 1 - reliability
    sampler.check_draws(draws)
    priors = defect_priors(defects, detection, prior_range)
    notes = [_FROM_REQUIREMENT] if borrowed and "detection" not in priors.stated else []
    asked: dict[str, Any] = {
        "prior_defects": gamma_of(priors).mean if "defects" in priors.stated else defects,
        "prior_detection": beta_of(priors).mean if "detection" in priors.stated else detection,
        "reliability": reliability,
        "confidence": confidence,
        "assurance": assurance,
    }
    return partial(_fit, data, priors, notes, exact, draws, checks.seed(seed), **asked)


fit_defects = in_one_step(prepare_defects, "fit_defects")


def _fit(
    data: Outcomes,
    priors: Priors,
    notes: list[Notice],
    exact: bool,
    draws: int,
    seed: int,
    *,
    prior_defects: float,
    prior_detection: float,
    reliability: float | None,
    confidence: float,
    assurance: float,
) -> DefectsResult:
    gamma, beta = gamma_of(priors), beta_of(priors)
    done, rng = len(data.successes), np.random.default_rng(seed)
    trace = diagnostics = by_default = None
    if exact:
        found: Any = grid_draws(data, priors, 4 * sampler.CHAINS * draws, rng)
        if priors.stated:
            by_default = grid_draws(data, priors.by_default(), sampler.CHAINS * draws, rng)
    else:
        trace, diagnostics = sampler.fit(partial(build_model, data), priors, seed=seed, draws=draws)
        found = trace
    mean, p = found["defects"], found["detection"]
    left = mean * (1 - p) ** done
    following = np.exp(-left * p)
    some = _spread_over(left, 2000)
    chances = np.exp(-hazards(mean[some], p[some], done + 1))
    posterior = DefectsPosterior(
        defects=Summary.of(mean),
        detection=Summary.of(p),
        defects_left=Summary.of(left),
        none_left=np.mean(np.exp(-left)),
        next_reliability=Summary.of(following),
        probability=reliability and np.mean(following >= reliability),
        predictive_p_value=_predictive_check(data, 1 - chances[:, :-1], rng),
    )
    remaining = None
    if reliability is not None:
        needed = int(least_trials(reliability, confidence, np.zeros(1, np.int64))[0])
        few = _spread_over(left, max(20, _PLANNING_DRAWS * 1000 // max(needed, 1000)))
        remaining = _remaining(max(0, needed - sum(data.successes)), left[few], p[few], assurance)
    share = {
        "defects": np.var(np.log(mean)) / special.polygamma(1, gamma.shape),
        "detection": np.var(special.logit(p)) / special.polygamma(1, [beta.a, beta.b]).sum(),
    }
    notices = misfit_notices(posterior.predictive_p_value) + _prior_notices(share) + notes
    value, band = _evidence(data, following, reliability, confidence)
    support = value.requirement
    return DefectsResult(
        outcomes=data.successes,
        prior_defects=prior_defects,
        prior_detection=prior_detection,
        reliability=reliability,
        confidence=confidence,
        assurance=assurance,
        posterior=posterior,
        remaining=remaining,
        prior_share={name: min(1.0, value) for name, value in share.items()},
        alternatives=_alternatives(data, gamma, beta),
        curve=[Summary.of(column) for column in chances.T],
        evidence=support and Belief(belief=support.belief, plausibility=support.plausibility),
        comparison={"reliability": value},
        band=band,
        **sampler.fitted(
            seed,
            trace and trace.extended({"reliability": following}),
            diagnostics,
            notices,
            priors=priors,
            answers={say("the next trial's reliability"): following, say("the defects left"): left},
            draws=found if exact else None,
            by_default=by_default,
        ),
    )


def _evidence(
    data: Outcomes, following: Floats, required: float | None, confidence: float
) -> tuple[Comparison, list[BandPoint]]:
    """The next trial's reliability on both roads, about the posterior's median; and the band."""
    (likelihood, reliability), done = searched_defects(data), len(data.successes)
    value = likelihood.comparison(
        lambda points: reliability(points, done),
        following,
        within=None if required is None else (required, np.inf),
        confidence=confidence,
        most=1,
    )
    trials = np.unique(np.linspace(0, done, _BAND_POINTS).round()).tolist()
    ends = likelihood.band(reliability, trials, belief=confidence)
    return value.model_copy(update={"point": float(np.median(following))}), [
        BandPoint(trial=trial + 1, low=own.low, high=min(own.high, 1))
        for trial, own in zip(trials, ends, strict=True)
    ]


def _spread_over(values: Floats, count: int) -> Integers:
    """The places of evenly spaced quantiles, which stand for all better than a random few do."""
    return np.argsort(values)[((np.arange(count) + 0.5) / count * len(values)).astype(int)]


def _alternatives(data: Outcomes, gamma: Gamma, beta: Beta) -> list[Alternative]:
    """The given prior, then each of its means halved and doubled (p on the scale of odds)."""
    others = [(replace(gamma, rate=gamma.rate / times), beta) for times in (1, 0.5, 2)]
    for odds in (beta.a / beta.b / 2, beta.a / beta.b * 2):
        trials = max(beta.a + beta.b, min(beta.a, beta.b, 2) * (1 + max(odds, 1 / odds)))
        others.append((gamma, replace(beta, a=trials * odds / (1 + odds), b=trials / (1 + odds))))
    rows = []
    for of_defects, of_detection in others:
        mean, p, weight = quadrature(data, of_defects, of_detection)
        left = mean * (1 - p) ** len(data.successes)
        rows.append(
            Alternative(
                defects=of_defects.mean,
                detection=of_detection.mean,
                defects_left=weight @ left,
                next_reliability=weight @ np.exp(-left * p),
            )
        )
    return rows


def _remaining(successes: int, left: Floats, p: Floats, assurance: float) -> Remaining:
    """The defects left are Poisson again, so the rest of the test is a new plan from here."""
    chances = retest_chances(left, p, successes).mean(axis=0) if successes else np.ones(1)
    enough = np.minimum(np.cumsum(chances), 1)
    return Remaining(
        successes=successes,
        mean_trials=successes + chances @ np.arange(len(chances)),
        assured_trials=successes + min(int(np.searchsorted(enough, assurance)), len(enough) - 1),
        enough=enough[: np.searchsorted(enough, 0.999) + 1].tolist(),
    )


def _predictive_check(data: Outcomes, miss_chances: Floats, rng: np.random.Generator) -> float:
    """Compare the misses in each quarter of the record with replicated ones."""
    starts = np.unique(np.arange(4) * len(data.successes) // 4)
    real = ~np.array(data.successes)
    again = rng.random(miss_chances.shape) < miss_chances
    counts, replicas, expected = (
        np.add.reduceat(part.astype(float), starts, axis=-1) for part in (real, again, miss_chances)
    )
    return predictive_p_value(counts, replicas, expected)


_FROM_REQUIREMENT = note(
    "prior-from-requirement",
    say(
        "As in the paper, the prior takes a defect's chance to show to be about 1 - the "
        "required reliability, so another requirement gives another estimate. To avoid "
        "that, give --detection."
    ),
)


def _prior_notices(share: dict[str, float]) -> list[Notice]:
    if max(share.values()) < 0.5:
        return []
    kept = [f"{min(1, value):.0%}" for value in share.values()]
    return [
        warning(
            "prior-decides",
            say(
                "The prior decides much of this: the record leaves {of_defects} of its variance "
                "for the number of defects, and {of_detection} for their detection. See the other "
                "priors' answers.",
                of_defects=kept[0],
                of_detection=kept[1],
            ),
        )
    ]
