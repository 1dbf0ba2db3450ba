import numpy as np
import pytest
from calibration_cases import all_cases

from rambayes.sampling import stack

CASES = all_cases()


@pytest.fixture(scope="module", params=CASES)
def case(request):
    """Each model in turn. A model joins by its file in studies/benchmarks/calibration_cases."""
    return CASES[request.param](np.random.default_rng(1))


@pytest.fixture(scope="session")
def by_pytensor():
    """The same graph as a function in PyTensor's own NumPy code."""
    import pytensor

    def function(inputs, outputs):
        mode = pytensor.compile.Mode("py", None)
        with pytensor.config.change_flags(cxx=""):
            return pytensor.function(
                inputs, outputs, mode=mode, accept_inplace=True, on_unused_input="ignore"
            )

    return function


@pytest.fixture(scope="session")
def arviz_checks():
    """Require cross-validation and power-scaling to give numbers. ArviZ 0 calls it `psens`."""

    def check(data):
        az, free = stack.arviz(), [n for n in data["log_prior"].data_vars if n in data["posterior"]]
        for name in data["log_likelihood"].data_vars:
            found = az.loo(data, var_name=name, pointwise=True)
            assert np.isfinite(found.elpd_i if hasattr(found, "elpd_i") else found.loo_i).all()
            if hasattr(az, "loo_expectations"):
                means, _ = az.loo_expectations(data, var_name=name, log_likelihood_var_name=name)
                assert np.isfinite(means).all()
        for part in ("prior", "likelihood"):
            if hasattr(az, "psense"):
                found = az.psense(data, var_names=free, group=part)
            else:
                found = az.psens(data, var_names=free, component=part)
            assert np.isfinite(found.to_array() if hasattr(found, "data_vars") else found).all()

    return check
