"""PyMC, ArviZ and nutpie, imported on first use, and all that differs between their versions."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from typing import Any

from rambayes.caches import provide_for_caches


def arviz() -> Any:
    """ArviZ 0 or 1."""
    return _imported("arviz")


def pymc() -> Any:
    """PyMC 5 or 6. Call this before importing PyTensor."""
    return _imported("pymc")


def nutpie() -> Any:
    """nutpie, which imports ArviZ."""
    return _imported("nutpie")


@cache
def _imported(name: str) -> Any:
    """PyTensor warns that it will be slow with no C compiler, but we never use one."""
    provide_for_caches()
    with warnings.catch_warnings(), _hushed("pytensor.configdefaults"):
        warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing", FutureWarning)
        return import_module(name)


@contextmanager
def _hushed(logger: str) -> Iterator[None]:
    def is_an_error(record: logging.LogRecord) -> bool:
        return record.levelno >= logging.ERROR

    logging.getLogger(logger).addFilter(is_an_error)
    try:
        yield
    finally:
        logging.getLogger(logger).removeFilter(is_an_error)


@contextmanager
def without_c() -> Iterator[None]:
    """Keep PyTensor from the C compiler, and both it and PyMC from remarking on their own work."""
    pymc()
    with (
        import_module("pytensor").config.change_flags(cxx=""),
        warnings.catch_warnings(),
        _hushed("pymc.sampling.forward"),
        _hushed("pymc.sampling.mcmc"),
    ):
        warnings.filterwarnings("ignore", ".*(object mode|BLAS|Cannot cache|fusion|is faster on)")
        warnings.filterwarnings("ignore", "The effect of Potentials")
        # PyMC 6 takes draws that come with no labels for a change of the model's own.
        warnings.filterwarnings("ignore", "The following trace variables were implicitly frozen")
        yield


def numpy_mode() -> Any:
    """Runs a graph in NumPy, after the rewrites that keep it accurate."""
    mode = import_module("pytensor.compile.mode").get_mode("FAST_COMPILE")
    return mode.including("canonicalize", "stabilize")


def tables(raw: Any) -> tuple[Any, Any]:
    """The draws and the statistics in nutpie's raw trace of one chain, as Arrow tables."""
    (drawn,), (statistics,) = raw.get_arrow_trace()
    as_table = import_module("pyarrow").record_batch
    return as_table(drawn), as_table(statistics)


def for_arviz(groups: dict[str, Any]) -> Any:
    """An `InferenceData` under ArviZ 0, and an `xarray.DataTree` under ArviZ 1."""
    if arviz().__version__.startswith("0."):
        return arviz().InferenceData(**groups)
    return import_module("xarray").DataTree.from_dict(groups)


def as_dataset(group: Any) -> Any:
    """One group of either container."""
    return group.to_dataset() if hasattr(group, "children") else group


def axis_and_parts(join: Any, inputs: list[Any]) -> tuple[int, list[Any]]:
    """Of an operation that joins arrays. PyTensor 2 has the axis as the first input."""
    return (join.axis, inputs) if hasattr(join, "axis") else (int(inputs[0]), inputs[1:])
