import numpy as np
import pytest
from scipy import stats

from rambayes import fit_growth
from rambayes.growth.classical import crow_bounds
from rambayes.growth.crow import estimate
from rambayes.growth.records import GroupedFailures, Stages
from rambayes.records.histories import FailureTimes, History


@pytest.mark.parametrize(
    ("count", "end", "multipliers"),
    [
        (2, 100, (0.1996, 38.66)),
        (10, 100, (0.4758, 2.575)),
        (100, 100, (0.7911, 1.286)),
        (2, None, (0.5552, 72.67)),
        (10, None, (0.5883, 2.770)),
    ],
)
def test_crows_multipliers_are_those_of_surpyval(count, end, multipliers):
    data = FailureTimes((History(tuple(np.geomspace(1, 90, count)), end=end),))
    bounds, mtbf = crow_bounds(data, 0.95), estimate(data).mtbf
    assert (bounds.low / mtbf, bounds.high / mtbf) == pytest.approx(multipliers, rel=5e-4)
    assert bounds.demonstrated == pytest.approx(bounds.low)


def test_bounds_of_a_test_that_stops_at_a_failure_miss_as_often_as_they_say():
    rng = np.random.default_rng(1)
    shown = crow_bounds(FailureTimes((History((1, 2, 3, 4)),)), 0.8)
    spread = np.log(4 / np.arange(1, 5)).sum()
    times = rng.exponential(size=(40_000, 4)).cumsum(axis=1) ** 2  # beta is 0.5
    ends, spreads = times[:, -1], np.log(times[:, -1:] / times).sum(axis=1)
    true_mtbf = 2 * np.sqrt(ends) / (ends * spreads) * (4 * spread)  # on the scale of `shown`
    true_beta = 0.5 * spreads / spread
    misses = [true_mtbf < shown.low, true_mtbf > shown.high, true_mtbf < shown.demonstrated]
    misses += [true_beta < shown.beta.low, true_beta > shown.beta.high]
    assert np.mean(misses, axis=1) == pytest.approx([0.05, 0.05, 0.2, 0.05, 0.05], abs=0.005)


def test_bounds_of_systems_that_stop_at_a_set_time_miss_no_more_often_than_they_say():
    rng, misses = np.random.default_rng(1), []
    for _ in range(300):
        times = [100 * rng.random(rng.poisson(8)) ** 2 for _ in range(3)]
        bounds = crow_bounds(FailureTimes(tuple(History(tuple(t), end=100) for t in times)), 0.7)
        misses.append([bounds.low > 25, bounds.high < 25, bounds.demonstrated > 25])
    low, high, one_sided = np.mean(misses, axis=0)
    assert 0.01 < min(low, high) <= max(low, high) < 0.07
    assert 0.19 < one_sided < 0.33


def test_other_records_have_likelihood_ratio_bounds():
    fit = fit_growth(GroupedFailures((1, 4), (30, 30)), exact=True)
    shares = 0.25 ** np.array([fit.classical.beta.low, 0.5, fit.classical.beta.high])
    falls = stats.binom.logpmf(30, 60, 0.5) - stats.binom.logpmf(30, 60, shares)
    assert 2 * falls == pytest.approx(stats.chi2.ppf([0.9, 0, 0.9], 1), abs=1e-3)
    assert fit.classical.low < fit.classical.demonstrated < fit.mle.mtbf < fit.classical.high
    assert fit.classical.method == "likelihood ratio"


def test_stages_with_no_failure_have_the_success_run_bound_of_the_last():
    fit = fit_growth(Stages((10, 20), (0, 0)), confidence=0.8, exact=True)
    assert fit.classical.demonstrated == pytest.approx(0.2 ** (1 / 20), abs=1e-4)
