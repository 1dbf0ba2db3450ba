import numpy as np
import pytest
from scipy import signal

from rambayes.sampling.diagnostics import diagnose


def diagnosed(divergences=0, **variables):
    return diagnose(variables, ["x"], divergences)


NOISE = np.random.default_rng(1).normal(size=(4, 1000))


def test_independent_draws_are_sound_even_beside_a_derived_constant():
    diagnostics = diagnosed(x=NOISE, constant=np.ones((4, 1000)))
    assert (diagnostics.ess_bulk, diagnostics.ess_tail) == pytest.approx((4000, 4000), rel=0.15)
    assert diagnostics.notices == []


@pytest.mark.parametrize(
    "fault",
    [
        {"x": NOISE + np.array([[0], [0], [0], [1]])},
        {"x": np.repeat(NOISE[:, :20], 50, axis=1)},
        {"x": np.ones((4, 1000))},
        {"x": NOISE, "divergences": 1},
    ],
    ids=["chains apart", "slow", "stuck", "diverging"],
)
def test_each_kind_of_poor_fit_warns(fault):
    assert [notice.code for notice in diagnosed(**fault).notices] == ["poor-fit"]


def test_the_effective_size_of_a_slow_chain_is_that_of_theory():
    slow = signal.lfilter([1], [1, -0.6], NOISE)
    assert diagnosed(x=slow).ess_bulk == pytest.approx(4000 * 0.4 / 1.6, rel=0.2)
