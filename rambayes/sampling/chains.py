"""Runs NUTS, by nutpie, with every setting spelt out."""

from __future__ import annotations

import dataclasses
import logging
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pyarrow
import pytensor
import xarray as xr

from rambayes.errors import RambayesError
from rambayes.language import say
from rambayes.results import Floats
from rambayes.sampling import stack
from rambayes.sampling.density import Density
from rambayes.sampling.tape import kernel

TUNE = 1000
PROGRESS_SECONDS = 5.0
WORTH_COMPILING = 6e8
"""Steps times iterations. Compiled code is up to 4 times as quick, but takes 7 to 40 s to make."""

_MOST_TIES = 0.4
"""Compiled code gains nothing from equal records, so past this the tape keeps up with it."""
_POSITION = "position"
_STATISTICS = {"diverging": "diverging", "energy": "energy", "lp": "logp"}

_log = logging.getLogger(__name__)


def for_nutpie(density: Density, iterations: int) -> Callable[[], Any]:
    """What gives each chain its model: the kernel and a tape or, for a long job, compiled code."""
    tape = density.tape
    if len(tape.steps) * iterations < WORTH_COMPILING or tape.ties > _MOST_TIES:
        return partial(_on_tape, density)
    _log.info("compiling the model, since the record is large")
    compiled = _compiled(density)
    return lambda: compiled


def run_chains(
    model: Callable[[], Any], *, seed: int, draws: int, chains: int, accept: float
) -> tuple[Floats, xr.Dataset]:
    """The points drawn, a row each and chain after chain; and the sampler's statistics.

    Each chain is a sampler of its own, since it needs its own memory. They run in the background,
    because nutpie's blocking call takes Ctrl-C as a request for the draws so far.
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


def _tables(raw: Any) -> tuple[Any, Any]:
    """One chain's draws and statistics, as Arrow tables."""
    (drawn,), (statistics,) = raw.get_arrow_trace()
    return pyarrow.record_batch(drawn), pyarrow.record_batch(statistics)


def _wait(running: Sequence[Any], total: int) -> list[tuple[Any, Any]]:
    """Each chain's tables. Progress is told at growing intervals, if the wait is long."""
    finished: list[tuple[Any, Any]] = []
    started, due = time.monotonic(), PROGRESS_SECONDS
    while len(finished) < len(running):
        try:
            left = max(0.01, started + due - time.monotonic())
            finished.append(_tables(running[len(finished)].wait(timeout=left)))
        except TimeoutError:
            so_far = [*finished, *(_tables(s.inspect()) for s in running[len(finished) :])]
            _log.info("sampled %d%%", 100 * sum(len(drawn) for drawn, _ in so_far) // total)
            due += max(PROGRESS_SECONDS, due / 4)
    return finished


def _jittered(start: Floats, seed: int | None = None) -> Floats:
    return start + np.random.default_rng(seed).uniform(-1, 1, len(start))


def _on_tape(density: Density) -> Any:
    """The kernel and a tape, in the record that nutpie makes of a model that it has compiled."""
    record, start = stack.nutpie().compile_pymc.CompiledPyMCModel, density.start
    log_density, keep = kernel.callbacks()
    ours = {
        "compiled_logp_func": log_density,
        "compiled_expand_func": keep,
        "initial_point_func": partial(_jittered, start),
        "user_data": density.tape.memory(),
        "n_expanded": len(start),
        "shape_info": ([_POSITION], None, [start.shape]),
        "_n_dim": len(start),
        "_coords": {},
    }
    return record(**{field.name: ours.get(field.name) for field in dataclasses.fields(record)})


def _compiled(density: Density) -> Any:
    """By Numba. PyTensor is kept from the C compiler, which it would use on constants."""
    pm = stack.pymc()
    with pm.Model(model=None) as flat:
        pm.Potential("density", density.at(pm.Flat(_POSITION, shape=density.start.shape)))
    with warnings.catch_warnings(), pytensor.config.change_flags(cxx=""):
        warnings.filterwarnings("ignore", message=".*(object mode|BLAS|Cannot cache)")
        compiled = stack.nutpie().compile_pymc_model(flat, backend="numba")
    return dataclasses.replace(compiled, initial_point_func=partial(_jittered, density.start))
