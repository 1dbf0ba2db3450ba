"""What every model must do. A model joins by its file in studies/benchmarks/calibration_cases."""

import numpy as np
import pytest
from calibration_cases import all_cases

from rambayes.sampling import sampler, stack
from rambayes.sampling.density import Density, starting_point

CASES = all_cases()
GROUPS = {"observed_data", "log_likelihood", "prior", "prior_predictive", "posterior_predictive"}


@pytest.fixture(scope="module", params=CASES)
def case(request):
    return CASES[request.param](np.random.default_rng(1))


def test_the_tape_is_the_pymc_model(case, by_pytensor, as_nutpie_calls):
    """Give or take a constant, which a likelihood from sufficient statistics may leave out."""
    model, density = case.model, Density(case.model)
    whole, starts = by_pytensor(model.value_vars, model.logp()), starting_point(model)
    edges = np.cumsum([np.size(start) for start in starts])[:-1]

    def exact(point):
        parts = zip(np.split(point, edges), starts, strict=True)
        return whole(*(part.reshape(np.shape(start)) for part, start in parts))

    near, far, way = np.random.default_rng(1).normal(0, 0.3, (3, len(density.start)))
    near, far = near + density.start, far + density.start
    status, here, gradient = as_nutpie_calls(density.tape, near)
    assert status == 0
    assert density.tape.at(far[None])[0][0] - here == pytest.approx(exact(far) - exact(near))
    slope = (exact(near + 1e-5 * way) - exact(near - 1e-5 * way)) / 2e-5
    assert gradient @ way == pytest.approx(slope, rel=1e-4, abs=1e-4)


@pytest.mark.filterwarnings("ignore:Estimated shape parameter")
def test_a_fit_has_every_group_with_named_dimensions(case):
    trace, _ = sampler.sample(case.model, seed=1, draws=100, chains=2, predictor=case.predictor)
    groups = trace.groups()
    assert set(groups) > GROUPS
    assert not [dim for group in groups.values() for dim in group.dims if "_dim_" in dim]
    for name, observed in groups["observed_data"].items():
        for group in ("log_likelihood", "prior_predictive", "posterior_predictive"):
            assert groups[group][name].dims == ("chain", "draw", *observed.dims)
            assert not groups[group][name].isnull().any()
        found = stack.arviz().loo(stack.for_arviz(groups), var_name=name, pointwise=True)
        assert np.isfinite(found.elpd_i if hasattr(found, "elpd_i") else found.loo_i).all()
