"""The PyMC model: each tested row adds a binomial term, with its reliability from the structure.

The model works in hazards, H = -ln(reliability), which add up in series and keep their precision
near a reliability of 1. A part's share of the prior, Gamma(1 / k), spans hundreds of powers of ten
and then ends at a wall, which NUTS cannot follow. So each hazard is sampled as the score z in

    H = -ln(1 - sigmoid(z)^(1 / power)) / rate

This is the quantile function of a distribution close to Gamma(power, rate), so z is close to
logistic. The posterior is the same for any power and rate; only the speed depends on them.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import special

from rambayes import checks
from rambayes.language import say
from rambayes.reliability.mixture import log_choose
from rambayes.reliability.system.priors import (
    PARTS,
    WHOLE,
    GammaHazard,
    part_priors,
    system_priors,
)
from rambayes.reliability.system.tree import Item, SystemTests
from rambayes.results import Floats
from rambayes.sampling import sampler
from rambayes.sampling.priors import PriorRanges, Priors
from rambayes.sampling.variables import observe

if TYPE_CHECKING:
    import pymc as pm

_LEAST_HAZARD = 1e-100
"""Keeps the logarithm of a chance of failing finite."""
_DEEP = 30.0
"""Past this depth t, -ln(1 - exp(-t)) is exp(-t) to the last digit."""


def system_model(data: SystemTests, *, prior_range: PriorRanges | None = None) -> pm.Model:
    """The unsampled model of a system's `reliability`, and of that of each `part`.

    A row with s successes and f failures multiplies the likelihood by R^s (1 - R)^f, where an
    assembly's reliability R follows from its parts'. Copies share a reliability, but not an
    outcome. Observed are the `failures` of each row.

    By default the whole is uniform, which means that -ln R ~ Gamma(1, 1). Each of k parts gets -ln
    R ~ Gamma(1/k, 1), however the parts are grouped, and q copies in series get q times the rate.
    That is exact in series. A redundant copy gets the gamma that gives its group the mean and
    variance of its share. The whole is then uniform to within 1 point of probability for 1 of 2 or
    2 of 3, and 3 points for 1 of 1,000 or redundancy within redundancy.
    """
    check_tests(data)
    return build_model(data.whole, system_priors(data.whole, prior_range))


def check_tests(data: SystemTests) -> None:
    """Require what the reader gives."""
    checks.kind(data, SystemTests, say("the tests that read_system_tests gives"))


def build_model(whole: Item, priors: Priors) -> pm.Model:
    """The model under these priors."""
    pm, names = sampler.pymc(), [part.name for part in whole.parts()]
    import pytensor.tensor as pt

    scores = _Scores.of(whole, priors)
    tested = [item for item in whole.walk() if item.trials]
    trials = np.array([item.trials for item in tested], float)
    with pm.Model(coords={"part_name": names}) as model:
        score = pm.CustomDist(
            "part_score",
            logp=scores.log_density,
            random=scores.draw,
            support_point=lambda variable, *_: pt.zeros_like(variable),
            dims="part_name",
        )
        of_parts = pt.exp(scores.log_hazard(score)) + _LEAST_HAZARD
        hazards = _hazards(whole, {name: of_parts[i] for i, name in enumerate(names)})
        pm.Deterministic(PARTS, pt.exp(-of_parts), dims="part_name")
        pm.Deterministic(WHOLE, pt.exp(-hazards[whole.name]))
        observe(
            "failures",
            [item.failures for item in tested],
            trials,
            pt.stack([hazards[item.name] for item in tested]),
            log_likelihood=_log_binomial,
            simulate=lambda rng, n, hazard: rng.binomial(n.astype(np.int64), -np.expm1(-hazard)),
            dim="row",
            labels=[item.name for item in tested],
        )
    return model


def _log_binomial(failures: Any, trials: Any, hazard: Any) -> Any:
    import pytensor.tensor as pt

    successes = trials - failures
    ways = pt.gammaln(trials + 1) - pt.gammaln(failures + 1) - pt.gammaln(successes + 1)
    return ways - successes * hazard + failures * pt.log1mexp(-hazard)


def _hazards(item: Item, of_parts: dict[str, Any]) -> dict[str, Any]:
    """That of one copy of an item, and of each beneath it."""
    import pytensor.tensor as pt

    if not item.children:
        return {item.name: of_parts[item.name]}
    found: dict[str, Any] = {}
    for child in item.children:
        found |= _hazards(child, of_parts)
    groups = [_of_copies(child, found[child.name]) for child in item.needed_children]
    return {item.name: pt.stack(groups).sum(), **found}


def _of_copies(item: Item, hazard: Any) -> Any:
    """ln(1 + P(too few work) / P(enough work)), which is precise whichever of the two is small."""
    import pytensor.tensor as pt

    if not item.is_redundant:
        return hazard if item.quantity == 1 else item.quantity * hazard
    working = np.arange(item.quantity + 1.0)
    logs = log_choose(item.quantity, working) - working * hazard
    logs += (item.quantity - working) * pt.log1mexp(-hazard)

    def log_sum(terms: Any) -> Any:
        return terms.max() + pt.log(pt.exp(terms - terms.max()).sum())

    return pt.softplus(log_sum(logs[: item.need]) - log_sum(logs[item.need :])) + _LEAST_HAZARD


class _Scores(NamedTuple):
    """The parts' scores. Each field has a value for each part.

    The prior's density in the hazard H is proportional to F^(failures - 1) exp(-successes H),
    where F is 1 - exp(-H) for a beta prior, and H itself for a share of the whole's.
    """

    is_beta: Any
    successes: Floats
    failures: Floats
    power: Floats
    rate: Floats

    @classmethod
    def of(cls, whole: Item, priors: Priors) -> _Scores:
        """The power and the rate are a rough guess at each hazard's posterior."""
        rows, own = [], part_priors(whole, priors)
        for part, trials_above, failures_above in _exposures(whole, 0, 0):
            prior = own[part.name]
            is_share = isinstance(prior, GammaHazard)
            a, b = (prior.rate, prior.shape) if is_share else (prior.a, prior.b)  # type: ignore[union-attr]
            failures = b + part.failures
            exposure = a + part.successes + trials_above + failures / 2
            rate = exposure / (max(failures, 1) + failures_above)
            rows.append((not is_share, a, b, min(failures, 1), rate))
        return cls(*(np.array(column) for column in zip(*rows, strict=True)))

    def log_hazard(self, score: Any) -> Any:
        import pytensor.tensor as pt

        depth = pt.softplus(-score) / self.power
        shallow = pt.minimum(depth, _DEEP)
        return pt.log(-pt.log1mexp(-shallow)) - (depth - shallow) - np.log(self.rate)

    def log_density(self, score: Any) -> Any:
        """The prior's, in the score."""
        import pytensor.tensor as pt

        log_hazard = self.log_hazard(score)
        hazard = pt.exp(log_hazard) + _LEAST_HAZARD
        log_failing = log_hazard + self.is_beta * 1.0 * (pt.log1mexp(-hazard) - pt.log(hazard))
        a, b = self.successes, self.failures
        scaling = np.where(self.is_beta, special.betaln(a, b), special.gammaln(b) - b * np.log(a))
        log_slope = self.rate * hazard - pt.softplus(-score) / self.power - pt.softplus(score)
        log_slope -= np.log(self.power * self.rate)
        return (b - 1) * log_failing - a * hazard - scaling + log_slope

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Floats:
        """Scores from the prior. A beta's odds of failing are a ratio of two gammas."""
        of_failures = _log_gamma(rng, self.failures, size)
        log_odds = of_failures - _log_gamma(rng, self.successes, size)
        shallow = log_odds.clip(min=-_DEEP)
        of_beta = np.log(np.logaddexp(0, shallow)) + (log_odds - shallow)
        return self._score(np.where(self.is_beta, of_beta, of_failures - np.log(self.successes)))

    def _score(self, log_hazard: Floats) -> Floats:
        """The inverse of `log_hazard`. Past either clip it goes on in a straight line."""
        logs = log_hazard + np.log(self.rate)
        shallow = logs.clip(min=-_DEEP)
        scaled = np.exp(shallow)
        within = scaled.clip(max=_DEEP)
        log_sigmoid = self.power * (np.log(-np.expm1(-within)) + (logs - shallow))
        return log_sigmoid - np.log(-np.expm1(log_sigmoid)) + (scaled - within)


def _log_gamma(rng: np.random.Generator, shape: Floats, size: tuple[int, ...]) -> Floats:
    """The logarithm of a gamma draw, which for a small shape would itself round to 0."""
    return np.log(rng.gamma(shape + 1, size=size)) - rng.exponential(size=size) / shape


def _exposures(item: Item, trials: float, failures: float) -> Iterator[tuple[Item, float, float]]:
    """Each part, with the trials and failures of the assemblies that it must have worked for."""
    if not item.children:
        yield item, trials, failures
    for child in item.children:
        if child.need == child.quantity:
            above = (trials + item.successes) * child.quantity
            yield from _exposures(child, above, failures + item.failures)
        else:
            yield from _exposures(child, 0, 0)
