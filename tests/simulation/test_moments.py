import numpy as np
import pytest
from scipy import stats

from rambayes.simulation.moments import Moments


def test_merged_blocks_give_students_interval_even_far_from_zero():
    values = 1e9 + np.random.default_rng(1).normal(size=50)
    moments = Moments.merged(Moments.of({"x": part}) for part in np.split(values, [1, 8, 30]))
    found, expected = moments.estimate("x"), stats.ttest_1samp(values, 0).confidence_interval()
    assert (found.low, found.high) == pytest.approx(tuple(expected), abs=1e-5, rel=0)


def test_a_ratio_of_proportional_measures_has_no_error():
    bottom = np.arange(1.0, 9)
    ratio = Moments.of({"a": 3 * bottom, "b": bottom, "a+b": 4 * bottom}).ratio("a", "b")
    assert (ratio.low, ratio.mean, ratio.high) == pytest.approx((3, 3, 3))
