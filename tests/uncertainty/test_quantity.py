import numpy as np
import pytest

from rambayes.uncertainty.assessment import verdict
from rambayes.uncertainty.evidence import Evidence
from rambayes.uncertainty.quantity import Quantity, Support, joint_draws


def test_draws_are_paired_within_a_fit_and_independent_across_fits():
    draws, fit = np.arange(1000.0), object()
    quantities = [
        Quantity(0, draws, origin=fit, key="up"),
        Quantity(0, -draws, origin=fit, key="down"),
        Quantity(0, draws),
    ]
    up, down, other = joint_draws(quantities, 20_000, np.random.default_rng(1)).values()
    assert np.array_equal(up, -down)
    assert abs(np.corrcoef(up, other)[0, 1]) < 0.03
    assert np.bincount(up.astype(int)).tolist() == [20] * 1000


def test_a_scaled_copy_is_the_same_unknown():
    draws = np.array([1.0, 3])
    yearly = 12 * Quantity.of(draws)
    assert (yearly.value, yearly.identity) == (24, Quantity.of(draws).identity)


@pytest.mark.parametrize(("closed", "expected"), [(True, (0.75, 0.5, 1)), (False, (0.5, 0, 0.5))])
def test_support_treats_the_low_end_alike_on_both_roads(closed, expected):
    evidence = Evidence.of([(1, 1, 0.5), (2, 5, 0.5)])
    support = Support.of(np.arange(1.0, 5), evidence, (1, 3), 0.9, closed=closed)
    assert (support.probability, support.belief, support.plausibility) == pytest.approx(expected)


def test_verdicts():
    found = [verdict(p, belief, 0.9) for p in (0.9, 0.8) for belief in (0.9, 0.8)]
    assert found == ["both", "bayesian", "evidence", "neither"]
