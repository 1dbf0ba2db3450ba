import numpy as np
import pytest
from scipy import stats

from rambayes.comparison import information
from rambayes.comparison.choice import Prospect, choose, penalty_ranges


def test_the_two_choices_and_what_is_ruled_out():
    prospects = {
        "cheap": Prospect(100, 0.7, 0.4, 0.9),
        "sure": Prospect(500, 0.99, 0.98, 1),
        "gilded": Prospect(600, 1, 1, 1),
    }
    found = choose({name: prospect.loss(1000) for name, prospect in prospects.items()})
    assert (found.bayesian, found.cautious, found.ruled_out) == ("cheap", "sure", ("gilded",))


@pytest.mark.parametrize("seed", range(20))
def test_each_range_of_penalties_has_the_option_of_least_loss(seed):
    rng = np.random.default_rng(seed)
    options = {name: (rng.uniform(0, 100), rng.integers(5) / 4) for name in "abcde"}
    ranges = penalty_ranges(options)
    assert [own.low for own in ranges] == [0, *(own.high for own in ranges[:-1])]
    for own in ranges:
        penalty = (own.low + (own.high or own.low + 100)) / 2
        losses = {name: cost + penalty * (1 - p) for name, (cost, p) in options.items()}
        assert own.option == min(losses, key=losses.get)


@pytest.mark.parametrize("hours", [0.3, 2, 500])
def test_a_test_is_worth_what_the_conjugate_model_gives(hours):
    """A rate above 1 costs 100, and insurance against that costs 45."""
    prior = stats.gamma(1.5, scale=1 / 1.5)
    rates = prior.ppf((np.arange(4000) + 0.5) / 4000)
    losses = np.array([100.0 * (rates > 1), np.full(4000, 45.0)])
    counts = np.arange(20_000)
    chances = stats.nbinom.pmf(counts, 1.5, 1.5 / (1.5 + hours))
    uninsured = 100 * stats.gamma.sf(1, 1.5 + counts, scale=1 / (1.5 + hours))
    expected = 100 * prior.sf(1) - chances @ np.minimum(uninsured, 45), chances @ (uninsured > 45)
    assert information.of_a_test(losses, hours * rates) == pytest.approx(expected, rel=0.03)
    assert information.of_perfect_information(losses) == pytest.approx(55 * prior.sf(1), rel=0.01)


def test_noise_does_not_make_a_useless_test_seem_worth_much():
    rng, values = np.random.default_rng(1), []
    for _ in range(50):
        losses = np.array([100.0 * (rng.random(100) < 0.5), np.full(100, 50.0)])
        values.append(information.of_a_test(losses, 200 * rng.exponential(size=100)).value)
    assert np.mean(values) < 3  # choosing by all the draws gives about 12
