"""With Ao = m / (m + 20), an Ao of 0.9 takes an MTBF of 180, so the gain has a closed form."""

import numpy as np
import pytest

import rambayes as rb

QUICK = {"hours": 3e5, "target": 0.9, "trials": 2, "replications": 200, "seed": 1}


def test_a_posterior_is_designed_for_at_its_quantile(one_pump):
    result = rb.optimize(one_pump, uncertain={"pump.mtbf": np.linspace(80, 120, 2001)}, **QUICK)
    assert result.caution.nominal_design.units["pump"].mtbf_gain == pytest.approx(0.8, abs=0.01)
    assert 180 / 84 - 1 < result.design.units["pump"].mtbf_gain < 180 / 82 - 1
    assert result.caution.assured.low >= 0.9 > result.caution.nominal_assured.high
    assert result.cost.mean > result.caution.nominal.cost.mean


def test_belief_is_designed_for_at_the_worst_ends(one_pump):
    evidence = rb.Evidence.of([(90, 130, 0.7), (75, 100, 0.28), (61, 70, 0.02)])
    result = rb.optimize(one_pump, uncertain={"pump.mtbf": evidence}, road="belief", **QUICK)
    assert 1 + result.design.units["pump"].mtbf_gain == pytest.approx(180 / 75, rel=0.02)


def test_an_assurance_out_of_reach_is_refused(one_pump):
    with pytest.raises(rb.InputError, match="out of reach.*probability 0.9"):
        rb.optimize(one_pump, uncertain={"pump.mtbf": np.linspace(20, 180, 500)}, **QUICK)
