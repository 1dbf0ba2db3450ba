"""What the tape offers to `shortcut`. Each job checks its own work, and raises to decline it."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import pytensor.tensor as pt

from rambayes.results import Floats
from rambayes.sampling import stack
from rambayes.sampling.tape import graphs, kernel
from rambayes.sampling.tape.recording import Tape

WORTH_COMPILING = 6e8
"""Steps times iterations. Compiled code is up to 4 times as quick, but takes 7 to 40 s to make."""

_MOST_TIES = 0.4
"""Compiled code gains nothing from equal records, so past this the tape keeps up with it."""
_NUTPIE = "0.16."
"""Another series might call the kernel with other arguments, which no test could survive."""


def evaluator(
    outputs: Sequence[Any], example: Mapping[Any, Floats]
) -> Callable[[Floats], list[Floats]]:
    """The outputs at each row of an array of points."""
    return _checked(outputs, example).at


def for_nutpie(
    log_density: Any, start: Mapping[Any, Floats], name: str, iterations: int
) -> Callable[[], Any]:
    """What gives each chain its model, whose one variable has this name."""
    tape = _checked([log_density], start)
    if len(tape.steps) * iterations >= WORTH_COMPILING and tape.ties <= _MOST_TIES:
        raise NotImplementedError("A job this long is worth compiling.")
    _check_nutpie()
    return partial(_as_if_compiled, tape, _flat(start), name)


def _flat(values: Mapping[Any, Floats]) -> Floats:
    return np.concatenate([np.ravel(value) for value in values.values()])


def _checked(outputs: Sequence[Any], example: Mapping[Any, Floats]) -> Tape:
    """A tape that gives what PyTensor's own NumPy code gives, at one point."""
    if any(variable.dtype != "float64" for variable in example):
        raise NotImplementedError("The tape holds only real numbers.")
    tape = graphs.record(outputs, {variable: value.shape for variable, value in example.items()})
    found = tape.at(_flat(example)[None])
    for ours, theirs in zip(found, graphs.by_numpy(outputs, example), strict=True):
        if not (np.isfinite(ours).all() and np.allclose(ours[0], theirs, rtol=1e-6)):
            raise NotImplementedError("The tape does not give PyTensor's values.")
    return tape


@cache
def _check_nutpie() -> None:
    """Require nutpie to find the density of a standard normal through the kernel."""
    nutpie, x = stack.nutpie(), pt.dscalar()
    if not nutpie.__version__.startswith(_NUTPIE):
        raise NotImplementedError(f"The tape does not know nutpie {nutpie.__version__}.")
    model = _as_if_compiled(graphs.record([-x * x / 2], {x: ()}), np.zeros(1), "x")
    settings = {"draws": 5, "tune": 20, "chains": 1, "seed": 1, "progress_bar": False}
    drawn, statistics = stack.tables(nutpie.sample(model, return_raw_trace=True, **settings))
    if not np.allclose(statistics["logp"], -(drawn["x"].flatten().to_numpy() ** 2) / 2):
        raise NotImplementedError("nutpie does not call the kernel as it did.")


def _jittered(start: Floats, seed: int | None = None) -> Floats:
    return start + np.random.default_rng(seed).uniform(-1, 1, len(start))


def _as_if_compiled(tape: Tape, start: Floats, name: str) -> Any:
    """The kernel and a tape, in the record that nutpie makes of a model that it has compiled."""
    record = stack.nutpie().compile_pymc.CompiledPyMCModel
    log_density, keep = kernel.callbacks()
    ours = {
        "compiled_logp_func": log_density,
        "compiled_expand_func": keep,
        "initial_point_func": partial(_jittered, start),
        "user_data": tape.memory(),
        "n_expanded": len(start),
        "shape_info": ([name], None, [start.shape]),
        "_n_dim": len(start),
        "_coords": {},
    }
    return record(**{field.name: None for field in dataclasses.fields(record)} | ours)
