import numpy as np
import pytest
from scipy import special


@pytest.fixture(scope="session")
def agrees():
    """Require draws to have the mean and spread of `values` under unnormalised log-weights.

    With an effective sample size of 1,200, both tolerances are about four standard errors.
    """

    def check(draws, values, log_weights):
        values, weights = np.broadcast_arrays(values, special.softmax(log_weights))
        mean = np.sum(weights * values)
        spread = np.sqrt(np.sum(weights * (values - mean) ** 2))
        assert np.mean(draws) == pytest.approx(mean, abs=0.12 * spread)
        assert np.std(draws) == pytest.approx(spread, rel=0.12)

    return check
