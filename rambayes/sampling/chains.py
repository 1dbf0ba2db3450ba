"""Runs NUTS, by nutpie, with every setting spelt out."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from rambayes.errors import RambayesError
from rambayes.language import say
from rambayes.results import Floats
from rambayes.sampling import stack
from rambayes.sampling.density import Density
from rambayes.sampling.evaluation import at_point, flattened
from rambayes.sampling.shortcut import by_tape

TUNE = 1000
PROGRESS_SECONDS = 5.0

_POSITION = "position"
_STATISTICS = {"diverging": "diverging", "energy": "energy", "lp": "logp"}

_log = logging.getLogger(__name__)


def for_nutpie(density: Density, iterations: int) -> Callable[[], Any] | None:
    """What gives each chain its model, whose one variable is the point. None with no gradient."""
    if not all(variable.dtype.startswith("float") for variable in density.start):
        return None
    if on_tape := by_tape("for_nutpie", density.log_density, density.start, _POSITION, iterations):
        return on_tape
    _log.info(say("compiling the model"))
    pm, start = stack.pymc(), flattened(density.start)
    from pytensor.gradient import NullTypeGradError

    with stack.without_c():
        with pm.Model(model=None) as flat:
            position = pm.Flat(_POSITION, shape=start.shape)
            pm.Potential("density", *at_point([density.log_density], density.start, position))
        try:
            compiled = stack.nutpie().compile_pymc_model(
                flat, backend="numba", initial_points={_POSITION: start}
            )
        except (NotImplementedError, NullTypeGradError):
            return None
    return lambda: compiled


def run_chains(
    model: Callable[[], Any], *, seed: int, draws: int, chains: int, accept: float
) -> tuple[Floats, xr.Dataset]:
    """The points drawn, a row each and chain after chain; and the sampler's statistics.

    Each chain is a sampler of its own, since a tape needs its own memory. They run in the
    background, because nutpie's blocking call takes Ctrl-C as a request for the draws so far.
    """
    nutpie, running = stack.nutpie(), []
    try:
        for own_seed in np.random.SeedSequence(seed).generate_state(chains).tolist():
            running.append(
                nutpie.sample(
                    model(),
                    draws=draws,
                    tune=TUNE,
                    chains=1,
                    seed=own_seed,
                    target_accept=accept,
                    progress_bar=False,
                    blocking=False,
                    return_raw_trace=True,
                )
            )
        finished = _wait(running, chains * (TUNE + draws))
    except RuntimeError as error:
        reason = str(error).partition("\n")[0]  # a Rust backtrace follows
        raise RambayesError(
            say("The sampler could not work with these data: {reason}.", reason=reason)
        ) from error
    finally:
        for sampler in running:
            with suppress(RuntimeError):  # it has ended already
                sampler.cancel()
    points = [drawn.column(_POSITION)[TUNE:].flatten().to_numpy() for drawn, _ in finished]
    statistics = {
        ours: (
            ("chain", "draw"),
            [np.asarray(found.column(theirs))[TUNE:] for _, found in finished],
        )
        for ours, theirs in _STATISTICS.items()
    }
    coords = {"chain": np.arange(chains), "draw": np.arange(draws)}
    return np.concatenate(points).reshape(chains * draws, -1), xr.Dataset(statistics, coords)


def _wait(running: Sequence[Any], total: int) -> list[tuple[Any, Any]]:
    """Each chain's tables. Progress is told at growing intervals, if the wait is long."""
    finished: list[tuple[Any, Any]] = []
    started, due = time.monotonic(), PROGRESS_SECONDS
    while len(finished) < len(running):
        try:
            left = max(0.01, started + due - time.monotonic())
            finished.append(stack.tables(running[len(finished)].wait(timeout=left)))
        except TimeoutError:
            so_far = [*finished, *(stack.tables(s.inspect()) for s in running[len(finished) :])]
            done = sum(len(drawn) for drawn, _ in so_far)
            _log.info(say("sampled {percent}%", percent=100 * done // total))
            due += max(PROGRESS_SECONDS, due / 4)
    return finished


def run_by_pymc(model: Any, *, seed: int, draws: int, chains: int) -> tuple[xr.Dataset, xr.Dataset]:
    """The posterior and the statistics by PyMC's own steps, where NUTS alone will not do."""
    with stack.without_c():
        found = stack.pymc().sample(
            draws,
            tune=TUNE,
            chains=chains,
            cores=1,
            model=model,
            random_seed=seed,
            progressbar=False,
            compute_convergence_checks=False,
            compile_kwargs={"mode": "NUMBA"},
        )
    posterior, statistics = (stack.as_dataset(found[g]) for g in ("posterior", "sample_stats"))
    if (posterior.sizes["chain"], posterior.sizes["draw"]) != (chains, draws):
        raise KeyboardInterrupt  # PyMC takes Ctrl-C as a request for the draws so far
    diverging = np.asarray(statistics.get("diverging", np.zeros((chains, draws), bool)))
    by_draw = diverging.reshape(chains, draws, -1).any(axis=-1)
    lead = {name: posterior[name] for name in ("chain", "draw")}
    return posterior.drop_attrs(), xr.Dataset({"diverging": (tuple(lead), by_draw)}, lead)
