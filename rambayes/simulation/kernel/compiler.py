"""How the kernel is compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from rambayes.caches import provide_for_caches

Function = TypeVar("Function", bound=Callable[..., Any])

# The kernel allocates nothing, and without Numba's runtime no call pays for reference counts.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "nogil": True}
_INNER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_OPTIONS}


def inlined(function: Function) -> Function:
    """Compile a step of the hot path into its callers."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


def pasted(function: Function) -> Function:
    """Paste a step into its callers before compiling, so that it can give back records."""
    return cast(Function, numba.njit(inline="always", **_INNER)(function))


def called(function: Function) -> Function:
    """Compile a step that is seldom taken."""
    return cast(Function, numba.njit(**_INNER)(function))


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk.

    Numba watches only the function's own file, so the kernel's whole source goes into the cached
    name. It falls back from a read-only install to the user's cache folder; with neither to write
    to, each process compiles afresh.
    """
    if numba.config.DISABLE_JIT:
        return _interpreted(function)
    provide_for_caches()
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    function.__qualname__ += "_" + hashlib.sha256(sources).hexdigest()[:12]
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))


def is_compiled(function: Callable[..., Any]) -> bool:
    """Whether an entry is ready to run."""
    return bool(numba.config.DISABLE_JIT or function.signatures)  # type: ignore[attr-defined]


def _interpreted(function: Function) -> Function:
    """With NUMBA_DISABLE_JIT=1 the kernel is plain Python, which a debugger can step through.

    Compiled code reads a record's fields as attributes, and lets its random bits wrap around.
    """

    def with_attributes(value: Any) -> Any:
        if isinstance(value, tuple):
            return type(value)(*map(with_attributes, value))
        has_fields = isinstance(value, np.ndarray) and value.dtype.names
        return value.view(np.recarray) if has_fields else value

    def run(*arguments: Any) -> Any:
        with np.errstate(over="ignore"):
            return function(*map(with_attributes, arguments))

    return cast(Function, run)
