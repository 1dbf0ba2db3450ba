"""The PyMC model of lognormal repair times, in hours. Its names are the simulator's."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, cast

import numpy as np

from rambayes.language import say
from rambayes.reliability.maintainability.classical import LogTimes
from rambayes.reliability.maintainability.times import RepairHours, hours_of
from rambayes.results import Floats
from rambayes.sampling import sampler
from rambayes.sampling.families import LogNormal
from rambayes.sampling.priors import PriorRanges, Priors
from rambayes.sampling.variables import group_effects

if TYPE_CHECKING:
    import pymc as pm

MTTR, SHAPE = "mttr", "repair_shape"


def mttr_model(times: RepairHours, *, prior_range: PriorRanges | None = None) -> pm.Model:
    """The unsampled model of the `mttr` in hours, and the `repair_shape`.

    Repair times are lognormal. For Mmax, z is the normal quantile of the percentile::

        ln(time) ~ Normal(m, s)       MTTR = exp(m + s^2 / 2)       Mmax = exp(m + z s)

        mttr             ~ LogNormal(the mean of the times, 2.5)
        repair_shape = s ~ LogNormal(0.7, 0.7)
    """
    hours = hours_of(times)
    return build_model(hours, mttr_priors(hours, prior_range))


def mttr_priors(hours: Floats, ranges: PriorRanges | None) -> Priors:
    """The MTTR's is centred on the times' own average, so that their size does not matter."""
    defaults = {
        MTTR: LogNormal(float(hours.mean()), 2.5, label=say("the MTTR, in hours")),
        SHAPE: LogNormal(0.7, 0.7, label=say("the spread of the logarithms of the repair times")),
    }
    return Priors(defaults, ranges)


def build_model(hours: Floats, priors: Priors) -> pm.Model:
    """The data fix the median, so the MTTR is sampled as its distance from what that implies."""
    pm, logs = sampler.pymc(), LogTimes.of(hours)
    of_mttr = cast(LogNormal, priors[MTTR])
    with pm.Model(coords={"repair": np.arange(1, len(hours) + 1)}) as model:
        shape = priors.variable(SHAPE, start=logs.sd)
        log_mttr = group_effects(
            MTTR,
            centre=np.float64(math.log(of_mttr.median)),
            between=np.float64(of_mttr.sd),
            estimate=logs.mean + shape**2 / 2,
            precision=logs.count / shape**2,
            dims=None,
        )
        pm.Deterministic(MTTR, pm.math.exp(log_mttr))
        pm.LogNormal("hours", log_mttr - shape**2 / 2, shape, observed=hours, dims="repair")
    return model
