"""The PyMC model of a Weibull life under imperfect repair. Its names are the simulator's."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from rambayes.language import say
from rambayes.records.histories import FailureTimes
from rambayes.reliability.repairs.likelihood import LogAges, RepairLikelihood
from rambayes.reliability.repairs.spells import Spells
from rambayes.results import TAILS, Floats
from rambayes.sampling import sampler
from rambayes.sampling.families import Beta, LogNormal
from rambayes.sampling.priors import PriorRanges, Priors
from rambayes.sampling.variables import group_effects, observe, started_at
from rambayes.units import unit_name

if TYPE_CHECKING:
    import pymc as pm

MTBF, SHAPE, EFFECT = "mtbf", "life_shape", "repair_effect"

_STARTING_EFFECTS = (0.002, 0.98)
_STARTING_SHAPES = (0.3, 10)


def repairs_model(data: FailureTimes, *, prior_range: PriorRanges | None = None) -> pm.Model:
    """The unsampled model of a new unit's `mtbf`, its `life_shape` and the `repair_effect`.

    Lives are Weibull, with the cumulative hazard H. A spell x of running from the age v adds H(v) -
    H(v + x) to the log-likelihood, and ln H'(v + x) if it ends in a failure. A repair then takes
    the age to (1 - effect)(v + x), and an overhaul to 0. The priors are::

        mtbf          ~ LogNormal(the time observed / the failures, 2.5)
        life_shape    ~ LogNormal(1.5, 0.7)
        repair_effect ~ Uniform(0, 1)

    Observed are the `spells` up to each failure, or to the end of a window.
    """
    likelihood = RepairLikelihood.of(data)
    return build_model(likelihood, repair_priors(likelihood.spells, data.unit, prior_range))


def repair_priors(spells: Spells, unit: str, ranges: PriorRanges | None) -> Priors:
    """The mean life's is centred on the record's own average, so that its unit does not matter."""
    of_life = say("a new unit's mean life, in {unit}", unit=unit_name(unit))
    of_effect = say("the share of age that a repair removes")
    is_stated = isinstance(ranges, Mapping) and EFFECT in ranges
    defaults = {
        MTBF: LogNormal(spells.exposure / spells.failures, 2.5, label=of_life),
        SHAPE: LogNormal(1.5, 0.7, label=say("the shape of a life")),
        # An effect at an end of its range is no conflict with a uniform prior.
        EFFECT: Beta(1, 1, label=of_effect, test_conflict=is_stated),
    }
    return Priors(defaults, ranges)


def build_model(likelihood: RepairLikelihood, priors: Priors) -> pm.Model:
    """Chains start on the highest hill.

    The data tie the mean life closely to the other two, along a curved ridge. So it is sampled as
    its distance from that ridge, which changes the speed but not the posterior.
    """
    import pytensor.tensor as pt

    pm, spells = sampler.pymc(), likelihood.spells
    log_shape, best_effect, _ = likelihood.peaks[:, 0]
    of_life, of_effect = cast(LogNormal, priors[MTBF]), cast(Beta, priors[EFFECT])
    effects = of_effect.ppf(np.array(TAILS)) if EFFECT in priors.stated else _STARTING_EFFECTS
    with pm.Model() as model:
        shape = priors.variable(SHAPE, start=np.clip(np.exp(log_shape), *_STARTING_SHAPES))
        effect = started_at(
            EFFECT,
            pm.Beta,
            *np.array([of_effect.a, of_effect.b], float),
            start=np.clip(best_effect, *effects),
            transform=pm.distributions.transforms.logodds,
        )
        logs = LogAges.of(spells, spells.ages(effect, pt), pt)
        ridge, log_mean = (
            logs.best_log_scale(shape, spells.failures, pt)[0],
            pt.gammaln(1 + 1 / shape),
        )
        log_life = group_effects(
            MTBF,
            centre=np.log(of_life.median),
            between=np.float64(of_life.sd),
            estimate=ridge + log_mean,
            precision=spells.failures * shape**2,
            dims=None,
        )
        pm.Deterministic(MTBF, pt.exp(log_life))
        log_scale = log_life - log_mean
        expected = spells.failures * pt.exp(shape * (ridge - log_scale))
        lengths = spells.length[spells.counted]
        observe(
            "spells",
            lengths,
            shape,
            log_scale,
            logs.start,
            np.where(spells.failed, np.inf, lengths),
            log_likelihood=_log_likelihood,
            simulate=_simulate,
            dim="spell",
            total=logs.log_rates(spells, shape, log_scale, pt)[0] - expected,
        )
    return model


def _log_likelihood(length: Any, shape: Any, log_scale: Any, log_start: Any, limit: Any) -> Any:
    """A spell that reaches its `limit` was cut short by the end of the record."""
    import pytensor.tensor as pt

    logs = LogAges(log_start, pt.log(pt.exp(log_start) + length))
    log_rate = pt.log(shape) + shape * (logs.end - log_scale) - logs.end
    return pt.switch(length < limit, log_rate, 0) - logs.hazards(shape, log_scale, pt)


def _simulate(
    rng: np.random.Generator, shape: Floats, log_scale: Floats, log_start: Floats, limit: Floats
) -> Floats:
    """Each spell anew, from the age at which the real one started."""
    log_hazard = np.logaddexp(
        shape * (log_start - log_scale), np.log(rng.exponential(size=shape.shape))
    )
    return np.clip(np.exp(log_scale + log_hazard / shape) - np.exp(log_start), 0, limit)
