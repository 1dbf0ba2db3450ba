"""Three units under imperfect repair: two watched to their eighth failure, and one for a time."""

import math

import numpy as np
from numpy.random import Generator

from calibration_cases import Case
from rambayes import repairs_model
from rambayes.records.histories import FailureTimes, History

MEAN_LIVES = (100, 1000)
"""A stated 90% range, since the default prior is centred on the record."""
FAILURES, HOURS = 8, 300


def failure_times(rng: Generator, mtbf: float, shape: float, effect: float) -> np.ndarray:
    scale, age, gaps = mtbf / math.gamma(1 + 1 / shape), 0.0, []
    for exposure in rng.exponential(size=FAILURES):
        failed_at = scale * ((age / scale) ** shape + exposure) ** (1 / shape)
        gaps.append(failed_at - age)
        age = (1 - effect) * failed_at
    return np.cumsum(gaps)


def repaired(rng: Generator) -> Case:
    low, high = np.log(MEAN_LIVES)
    truth = {
        "mtbf": rng.lognormal((low + high) / 2, (high - low) / 3.29),
        "life_shape": rng.lognormal(np.log(1.5), 0.7),
        "repair_effect": rng.random(),
    }
    first, second, third = (failure_times(rng, *truth.values()) for _ in range(3))
    timed = History(tuple(third[third <= HOURS]), end=min(HOURS, third[-1]))
    data = FailureTimes((History(tuple(first)), History(tuple(second)), timed))
    return Case(repairs_model(data, prior_range={"mtbf": MEAN_LIVES}), truth)


CASES = {"repairs": repaired}
