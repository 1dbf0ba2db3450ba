"""The priors of a life model. Their ages are in the table's own unit.

They are on the shape, and on a B-life near the share that failed. Those two are nearly independent,
whereas the scale of heavily censored lives lies far beyond the data and swings with the shape.

With duds, or with no failure, the data may set no upper limit to any B-life. A wide prior on one
would then put half its weight on items that never age, so the prior is on the share that has aged.

In an accelerated test the B-life is that at the stress of use. Its prior is widened by as much as
the coefficient's prior could move it, so that it does not pull the life towards those of the test.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from rambayes.errors import InputError
from rambayes.language import Text, say
from rambayes.reliability.life.data import Lives
from rambayes.reliability.life.distributions import (
    NUMPY,
    Distribution,
    Law,
    Maths,
    spread_of,
    standard_quantile,
)
from rambayes.reliability.life.fitting import Assumed, Reference
from rambayes.results import Floats, listed
from rambayes.sampling import sampler
from rambayes.sampling.families import Beta, LogNormal, Normal, Prior, Scale
from rambayes.sampling.priors import PriorRanges, Priors

SHAPE_MEDIANS = {"weibull": 2.0, "lognormal": 0.8}
SHAPE_SD = 1.1
"""At 90% a Weibull shape is then 0.33 to 12, and a lognormal's 0.13 to 4.9."""
AGE_SD = 3.0
"""Of the logarithm of the B-life or, if the shape is stated, of its z."""
AGED_FACTOR = 20.0
"""At 90% the share that has aged is within this factor of the share that failed."""
DUDS = (1.0, 9.0)
ACCELERATION_SD = 10.0
"""Of the logarithm of the ratio of the lives at the two ends of the stresses tested."""

B_LIVES = {f"b{percent:g}": percent / 100 for percent in (0.001, 0.01, 0.1, 1, 10, 50)}
AGE_PRIORS = (*B_LIVES, "scale", "mean_life", "mtbf")
"""Any one of these, or else `aged`, can carry the prior on how long items last."""


def pymc_maths() -> Maths:
    """The likelihood's functions in PyMC."""
    pm = sampler.pymc()
    from pytensor.tensor import expm1

    return Maths(pm.math.exp, pm.math.log, expm1, lambda z: pm.logcdf(pm.Normal.dist(), -z))


@dataclass(frozen=True)
class Aged(Normal):
    """For the share of sound items that fail by the oldest age. `mean` and `sd` are of its z."""

    distribution: Distribution

    scale: ClassVar[Scale] = "logit"

    def _line(self, x: Any) -> Floats:
        return standard_quantile(self.distribution, np.clip(x, 1e-300, 1 - 1e-16))

    def _back(self, line: Any, sigmoid: Any) -> Any:
        maths = NUMPY if isinstance(line, np.ndarray | float) else pymc_maths()
        return -maths.expm1(Law(self.distribution, 0, 1, maths=maths).log_survival(line))


def priors_of(lives: Lives, assumed: Assumed, ranges: PriorRanges | None) -> Priors:
    """The priors. The one on age goes to whichever measure the user has a range for."""
    on_age = AGE_PRIORS if assumed.accelerated else (*AGE_PRIORS, "aged")
    stated = [name for name in on_age if name in (ranges or ())]
    if len(stated) > 1:
        raise InputError(say("Give a prior range for only one of {names}.", names=listed(stated)))
    typical, from_use, span = Reference.of(lives)
    of_those_exposed = (lives.failures + 0.5) / (lives.count @ (lives.ages >= 0.99 * typical))
    nearest = min(B_LIVES, key=lambda name: abs(math.log(B_LIVES[name] / of_those_exposed)))
    name = stated[0] if stated else "aged" if assumed.duds or not lives.failures else nearest
    priors: dict[str, Prior] = {}
    if assumed.shape is None:
        median = SHAPE_MEDIANS[assumed.distribution]
        priors["shape"] = LogNormal(median, SHAPE_SD, label=say("the shape"))
    if name == "aged":
        label = say("the share that ageing fails by {age}", age=lives.unit.text(lives.ages.max()))
        failed = (lives.failures + 0.5) / (lives.items + 1)
        ends = failed / AGED_FACTOR, min(failed * AGED_FACTOR, 0.99)
        priors[name] = Aged(0, 1, assumed.distribution, label=label).with_range(*ends)
    else:
        spread = 1 if assumed.shape is None else spread_of(assumed.distribution, assumed.shape)
        sd = math.hypot(AGE_SD * spread, ACCELERATION_SD * from_use / span)
        priors[name] = LogNormal(typical / lives.unit.size, sd, label=_age_label(name, lives))
    if assumed.accelerated:
        label = say("the coefficient of the stress")
        priors["coefficient"] = Normal(0, ACCELERATION_SD / span, label=label)
    if assumed.duds:
        priors["duds"] = Beta(*DUDS, label=say("the share of duds"))
    try:
        return Priors(priors, ranges)
    except InputError as error:
        others = say(" In place of {name} you may give b1, b10, b50, scale or mtbf.", name=name)
        raise InputError(*(fault + others for fault in error.faults)) from None


def _age_label(name: str, lives: Lives) -> Text:
    label = say("the scale") if name == "scale" else say("the mean life")
    if name in B_LIVES:
        label = say("the age by which {percent}% fail", percent=name.removeprefix("b"))
    return say("{name} ({unit})", name=label, unit=lives.unit.label) if lives.unit.name else label
