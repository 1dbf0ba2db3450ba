"""How the kernel is compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# The kernel allocates nothing, and without Numba's runtime no call pays for reference counts.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "nogil": True}
_INNER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_OPTIONS}


def inlined(function: Function) -> Function:
    """Compile a step of the hot path into its callers."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


def called(function: Function) -> Function:
    """Compile a step that is seldom taken."""
    return cast(Function, numba.njit(**_INNER)(function))


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk.

    Numba watches only the function's own file, so the kernel's whole source goes into the cached
    name. It falls back from a read-only install to the user's cache folder; with neither to write
    to, each process compiles afresh.
    """
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    function.__qualname__ += "_" + hashlib.sha256(sources).hexdigest()[:12]
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))
