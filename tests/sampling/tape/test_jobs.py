"""The tape takes all of our models, and steps aside from what it cannot be trusted with."""

import logging

import numpy as np
import pytest
from scipy import stats

from rambayes.errors import InputError
from rambayes.sampling import sampler, shortcut, stack
from rambayes.sampling.density import Density
from rambayes.sampling.evaluation import at_point, flattened
from rambayes.sampling.tape import arithmetic, graphs, jobs, kernel

VALUES = np.random.default_rng(1).normal(3, 1, 20)


@pytest.fixture(autouse=True)
def _switched_on(monkeypatch):
    monkeypatch.delenv(shortcut.SWITCH, raising=False)


def density_of(values=VALUES):
    pm = stack.pymc()
    with pm.Model() as model:
        pm.Normal("values", pm.Normal("mean", 0.5, 1), 1, observed=values)
    return model, Density(model)


def is_taken(density, iterations=1):
    return bool(shortcut.by_tape("for_nutpie", density.log_density, density.start, "x", iterations))


def test_the_tape_is_the_pymc_model(case, by_pytensor, as_nutpie_calls):
    """Give or take a constant, which a likelihood from sufficient statistics may leave out."""
    from pytensor.tensor import dvector

    density, point = Density(case.model), dvector()
    assert is_taken(density)
    exact = by_pytensor([point], at_point([case.model.logp()], density.start, point)[0])
    tape = graphs.record([density.log_density], {v: x.shape for v, x in density.start.items()})
    start = flattened(density.start)
    near, far, way = np.random.default_rng(1).normal(0, 0.3, (3, len(start)))
    near, far = near + start, far + start
    status, here, gradient = as_nutpie_calls(tape, near)
    assert status == 0
    assert tape.at(far[None])[0][0] - here == pytest.approx(exact(far) - exact(near))
    slope = (exact(near + 1e-5 * way) - exact(near - 1e-5 * way)) / 2e-5
    assert gradient @ way == pytest.approx(slope, rel=1e-4, abs=1e-4)


def test_a_long_job_is_declined_unless_its_records_tie():
    assert not is_taken(density_of()[1], jobs.WORTH_COMPILING)
    assert is_taken(density_of(np.full(20, 3.0))[1], jobs.WORTH_COMPILING)


def test_a_user_can_turn_it_off(monkeypatch):
    monkeypatch.setenv("RAMBAYES_TAPE", "off")
    assert not is_taken(density_of()[1])
    monkeypatch.setenv("RAMBAYES_TAPE", "never")
    with pytest.raises(InputError, match="RAMBAYES_TAPE.*off"):
        is_taken(density_of()[1])


@pytest.mark.parametrize("change", ["version", "record", "calls"])
def test_it_steps_aside_if_nutpie_changes(monkeypatch, change):
    nutpie, (log_density, keep) = stack.nutpie(), kernel.callbacks()
    if change == "version":
        monkeypatch.setattr(nutpie, "__version__", "0.17.0")
    elif change == "record":
        monkeypatch.delattr(nutpie.compile_pymc, "CompiledPyMCModel")
    else:
        monkeypatch.setattr(kernel, "callbacks", lambda: (log_density, keep.address))
    jobs._check_nutpie.cache_clear()
    assert not is_taken(density_of()[1])


def test_pymc_samples_a_model_that_the_tape_would_get_wrong(monkeypatch, caplog):
    monkeypatch.setitem(arithmetic._METHODS, "Sub", arithmetic.Arithmetic.add)
    caplog.set_level(logging.INFO, "rambayes")
    monkeypatch.setattr(logging.getLogger("rambayes"), "propagate", True)
    trace, _ = sampler.sample(density_of()[0], seed=1, draws=1000)
    exact = stats.norm((VALUES.sum() + 0.5) / 21, 21**-0.5)
    assert stats.kstest(trace["mean"], exact.cdf).statistic < 0.05
    assert "compiling" in caplog.text
