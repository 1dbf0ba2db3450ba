"""Lives in PyMC. The model's ages are in the table's own unit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from scipy import special

from rambayes import defaults
from rambayes.reliability.life.data import Lives
from rambayes.reliability.life.distributions import (
    Distribution,
    Law,
    spread_of,
    standard_quantile,
)
from rambayes.reliability.life.fitting import Assumed, Reference
from rambayes.reliability.life.priors import AGE_PRIORS, B_LIVES, Aged, priors_of, pymc_maths
from rambayes.reliability.life.stress import StressLaw, accelerated
from rambayes.reliability.life.terms import COARSE, Terms
from rambayes.results import Floats
from rambayes.sampling import sampler
from rambayes.sampling.families import LogNormal
from rambayes.sampling.priors import PriorRanges, Priors
from rambayes.sampling.variables import observe, started_at

if TYPE_CHECKING:
    import pymc as pm

_MOST_ITEMS_APART = 5000


def life_model(
    lives: Lives,
    *,
    distribution: Distribution = defaults.DISTRIBUTION,
    shape: float | None = None,
    duds: bool = False,
    law: StressLaw | None = None,
    at_stress: float | None = None,
    prior_range: PriorRanges | None = None,
) -> pm.Model:
    """The unsampled model: `shape`, a B-life such as `b10` or the share `aged`, `scale`, `duds`.

    Its ages are in the table's own unit, and its B-life is that of the items that are not duds.
    With a `law` of stress it has a `coefficient`, and the rest are those `at_stress`.

    With f the density and S the chance of surviving to an age, each row adds its count times ln
    f(t), ln S(low) or ln(S(low) - S(high)), less ln S(entry), to the log-likelihood. Beyond 200
    different ages (1,000 for the estimate and belief), those in a narrow bin are replaced by a few
    with the same mean, variance and skew, which moves an estimate by far less than its standard
    error. The priors are::

        shape       ~ LogNormal(2, 1.1) for a Weibull, LogNormal(0.8, 1.1) for a lognormal
        b10         ~ LogNormal(the geometric mean of the ages of failure, 3)
        duds        ~ Beta(1, 9)
        coefficient ~ Normal(0, 10 / the span of the stresses tested, on the law's scale)

    The second is not on the scale, which lies far beyond the data when few items have failed. It is
    on whichever of b0.001, b0.01 ... b10 and b50 is nearest the share that failed among the items
    that reached that mean age. With a stated shape, its 3 is divided by a Weibull's shape and
    multiplied by a lognormal's. In an accelerated test it is widened by as much as the coefficient
    could move it.

    With duds or no failure, the data may set no upper limit to a B-life. That prior is then on
    `aged`, the share of sound items that fail by the oldest age. With a probability of 90%, it lies
    within a factor of 20 of the share that failed. A prior range may be on any one of `aged`, the
    B-lives, `scale` and `mtbf`.

    Observed is each item's `age`, or each row's past 5,000 items; or else the `failures` among the
    stored items of each age.
    """
    lives = accelerated(lives, law, at_stress)
    assumed = Assumed.of(lives, distribution, shape, duds)
    return build(lives, assumed, priors_of(lives, assumed, prior_range))


def build(lives: Lives, assumed: Assumed, priors: Priors, name: str = "") -> pm.Model:
    """The model under these priors. Inside another model, its variables are `name::shape` ..."""
    pm, lives = sampler.pymc(), lives.scaled(1 / lives.unit.size)
    with pm.Model(name) as model:
        shape = priors.variable("shape") if assumed.shape is None else assumed.shape
        spread = spread_of(assumed.distribution, shape)
        coefficient = priors.variable("coefficient") if assumed.accelerated else None
        location = _location(lives, priors, assumed.distribution, spread, coefficient)
        if "scale" not in priors:
            pm.Deterministic("scale", pm.math.exp(location))
        duds = priors.variable("duds") if assumed.duds else 0.0
        law = Law(assumed.distribution, location, spread, duds, pymc_maths(), coefficient)
        total = Terms.of(lives, COARSE).log_likelihood(law, with_duds=assumed.duds)
        if lives.one_shot:
            _observe_tests(lives, law, total)
        else:
            _observe_lives(lives, law, total, with_duds=assumed.duds)
    return model


def build_modes(modes: Sequence[tuple[Lives, Assumed, Priors]]) -> pm.Model:
    """Competing modes of failure, each as its own lives: `mode_1::shape`, `mode_2::shape` ..."""
    with sampler.pymc().Model() as model:
        for number, mode in enumerate(modes, 1):
            build(*mode, name=f"mode_{number}")
    return model


def drawn_by_mode(trace: sampler.Trace, modes: Sequence[Assumed], size: float) -> list[Law]:
    """Each mode's law at the draws of that model."""
    return [drawn_law(trace, mode, size, f"mode_{number}") for number, mode in enumerate(modes, 1)]


def drawn_law(trace: sampler.Trace, assumed: Assumed, size: float, name: str = "") -> Law:
    """The law at each draw of the model of this `name`, with its ages multiplied by `size`."""
    prefix = name and f"{name}::"
    location = np.log(trace[f"{prefix}scale"].clip(1e-300, 1e300)) + math.log(size)
    stated = assumed.shape
    shape = trace[f"{prefix}shape"] if stated is None else np.full_like(location, stated)
    duds = trace["duds"] if assumed.duds else 0.0
    coefficient = trace["coefficient"] if assumed.accelerated else 0.0
    spread = spread_of(assumed.distribution, shape)
    return Law(assumed.distribution, location, spread, duds, coefficient=coefficient)


def _location(
    lives: Lives, priors: Priors, distribution: Distribution, spread: Any, coefficient: Any
) -> Any:
    """The logarithm of the scale, from whichever variable has the prior on age."""
    from pytensor.tensor import gammaln, log

    if isinstance(aged := priors.get("aged"), Aged):
        priors.variable("aged")
        z = aged.mean + aged.sd * sampler.pymc().modelcontext(None)["aged_score"]
        return math.log(lives.ages.max()) - spread * z
    name = next(name for name in priors if name in AGE_PRIORS)
    if name in priors.stated or ("shape" not in priors and coefficient is None):
        log_age = log(priors.variable(name))
    elif coefficient is not None:
        log_age = _from_the_test(name, cast(LogNormal, priors[name]), lives, coefficient)
    else:
        log_age = _in_spreads(name, cast(LogNormal, priors[name]), spread)
    if name in B_LIVES:
        return log_age - spread * standard_quantile(distribution, B_LIVES[name])
    if name == "scale":
        return log_age
    return log_age - (spread**2 / 2 if distribution == "lognormal" else gammaln(1 + spread))


def _in_spreads(name: str, prior: LogNormal, spread: Any) -> Any:
    """The logarithm of an age that has this wide prior, sampled in spreads from its median.

    Few failures fix that distance about equally well at every shape, and the age itself not at all.
    """
    pm = sampler.pymc()
    log_age = math.log(prior.median) + spread * pm.Normal(f"{name}_score", 0, prior.sd / spread)
    pm.Deterministic(name, pm.math.exp(log_age))
    return log_age


def _from_the_test(name: str, prior: LogNormal, lives: Lives, coefficient: Any) -> Any:
    """The logarithm of an age at the stress of use, sampled as that in the midst of the test.

    The data fix the second whatever the coefficient, while the first swings with it.
    """
    pm, reference = sampler.pymc(), Reference.of(lives)
    carried = math.log(reference.age) - coefficient * reference.from_use
    mean = math.log(prior.median) - carried
    log_age = carried + started_at(f"{name}_score", pm.Normal, mean, prior.sd, start=0)
    pm.Deterministic(name, pm.math.exp(log_age))
    return log_age


def _observe_lives(lives: Lives, law: Law, total: Any, *, with_duds: bool) -> None:
    """The age at which each item was last seen or, if they are very many, each row.

    A predicted life is cut off where its record ends or, if it failed, at the oldest age.
    """
    if lives.items <= _MOST_ITEMS_APART:
        rows = np.repeat(np.arange(len(lives.count)), lives.count.astype(np.int64))
        lives = replace(lives.rows(rows), count=np.ones(len(rows)))
    terms, law = Terms.by_row(lives), law.under(lives.from_use)

    def log_likelihood(_: Any, location: Any, spread: Any, duds: Any, *__: Any) -> Any:
        own = replace(law, location=location, spread=spread, duds=duds)
        return sum(terms.parts(own, with_duds=with_duds))

    def simulate(rng: np.random.Generator, *given: Floats) -> Floats:
        location, spread, duds, entry, until = given
        own = Law(law.distribution, location, spread, duds)
        reliability = rng.random(entry.shape) * np.where(entry > 0, own.reliability(entry), 1)
        return np.clip(own.age_at(reliability), entry, until)

    until = np.where(lives.failed, lives.ages.max(), lives.low)
    parameters = law.location, law.spread, law.duds, lives.entry, until
    observe(
        "age",
        lives.ages,
        *parameters,
        log_likelihood=log_likelihood,
        simulate=simulate,
        dim="item",
        total=total,
    )


def _observe_tests(lives: Lives, law: Law, total: Any) -> None:
    """The failures among the trials at each age, and at each stress, which are binomial."""
    if lives.from_use is None:
        ages, trials, failures = lives.tests_by_age()
    else:
        levels = np.unique(lives.from_use)
        tests = [lives.rows(lives.from_use == level).tests_by_age() for level in levels]
        ages, trials, failures = np.hstack(tests)
        law = law.under(np.repeat(levels, [len(own[0]) for own in tests]))
    ways = special.gammaln(trials + 1) - special.gammaln([failures + 1, trials - failures + 1]).sum(
        0
    )
    log_ages = np.log(np.where(ages > 0, ages, ages.max()))
    log_reliability = law.maths.log(1 - law.duds) + (ages > 0) * law.log_survival(log_ages)

    def log_likelihood(failed: Any, log_reliability: Any, trials: Any) -> Any:
        log_failing = law.maths.log(1e-300 - law.maths.expm1(log_reliability))
        return ways + failed * log_failing + (trials - failed) * log_reliability

    observe(
        "failures",
        failures,
        log_reliability,
        trials,
        log_likelihood=log_likelihood,
        simulate=lambda rng, logs, n: rng.binomial(n.astype(np.int64), -np.expm1(logs)),
        dim="age" if lives.from_use is None else "test",
        labels=ages.tolist() if lives.from_use is None else None,
        total=total,
    )
