"""What every model must do, by the tape and without it: `.ci/run` runs this file both ways."""

import numpy as np
import pytest

from rambayes.sampling import sampler, stack
from rambayes.study.saved import side_files

OF_DATA = "log_likelihood", "prior_predictive", "posterior_predictive"

pytestmark = pytest.mark.filterwarnings("ignore:Estimated shape parameter")


def test_a_model_finds_its_truth_and_arviz_works_on_its_saved_fit(case, tmp_path, arviz_checks):
    trace, checks = sampler.sample(
        case.model, seed=1, draws=150, chains=2, predictor=case.predictor
    )
    assert checks.r_hat < 1.2
    derived = case.derive(trace)
    for key, truth in case.truth.items():
        low, median, high = np.quantile(derived[key] if derived else trace[key], [0, 0.5, 1])
        assert 2 * low - median <= truth <= 2 * high - median, key

    class Fit(sampler.Sampled):
        kind = "fit"

    (path := tmp_path / "fit.nc").write_bytes(side_files("fit", Fit(trace=trace))["fit.nc"])
    saved = stack.arviz().from_netcdf(path)
    groups = trace.groups()
    assert set(groups) > {"observed_data", "prior", "log_prior", *OF_DATA}
    assert not [dim for group in groups.values() for dim in group.dims if "_dim_" in dim]
    for name, observed in groups["observed_data"].items():
        for group in OF_DATA:
            assert saved[group][name].dims == ("chain", "draw", *observed.dims)
            assert not saved[group][name].isnull().any()
    arviz_checks(saved)
