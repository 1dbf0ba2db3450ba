"""Twelve lognormal repair times."""

import numpy as np
from numpy.random import Generator

from calibration_cases import Case
from rambayes import mttr_model

MTTRS = (0.5, 8)
"""A stated 90% range, since the default prior is centred on the times."""
REPAIRS = 12


def demonstrated(rng: Generator) -> Case:
    low, high = np.log(MTTRS)
    mttr = rng.lognormal((low + high) / 2, (high - low) / 3.29)
    shape = rng.lognormal(np.log(0.7), 0.7)
    hours = rng.lognormal(np.log(mttr) - shape**2 / 2, shape, REPAIRS)
    return Case(
        mttr_model(hours, prior_range={"mttr": MTTRS}), {"mttr": mttr, "repair_shape": shape}
    )


CASES = {"repair-times": demonstrated}
