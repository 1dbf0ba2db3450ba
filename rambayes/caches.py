"""Caches of compiled code: somewhere to write them, and a check that they are whole."""

import atexit
import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any


@cache
def provide_for_caches() -> None:
    """If the home folder cannot be written, send the caches to a folder that lasts for this run.

    PyTensor and ArviZ fail on import without one, so call this first. The user's own settings win.
    """
    if _home_is_writable():
        return
    folder = Path(tempfile.mkdtemp(prefix="rambayes-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.environ.setdefault("XDG_CACHE_HOME", str(folder / "cache"))
    os.environ.setdefault("MPLCONFIGDIR", str(folder / "matplotlib"))
    flags = os.environ.get("PYTENSOR_FLAGS", "")
    if "compiledir" not in flags:
        own = f"base_compiledir={(folder / 'pytensor').as_posix()}"
        os.environ["PYTENSOR_FLAGS"] = f"{flags},{own}" if flags else own


def _home_is_writable() -> bool:
    try:
        with tempfile.TemporaryFile(dir=Path.home()):
            return True
    except (OSError, RuntimeError):  # RuntimeError: there is no home at all
        return False


@contextmanager
def sound_cache(function: Callable[..., Any]) -> Iterator[None]:
    """Have Numba compile or load a function inside this, so that a damaged cache is rebuilt.

    Numba checks nothing that it reads, and damaged machine code can end the process. So each file
    is kept with its digest, and one that does not match is deleted.
    """
    whole = set()
    for file in _cache_files(function):
        with suppress(OSError):
            if _seal_of(file).exists() and _seal_of(file).read_bytes() == _digest(file):
                whole.add(file)
            else:
                file.unlink()
    yield
    if (files := set(_cache_files(function))) != whole:
        for file in files:
            with suppress(OSError):
                _seal_of(file).write_bytes(_digest(file))


def _cache_files(function: Callable[..., Any]) -> list[Path]:
    from numba.core.caching import FunctionCache

    try:
        folder = Path(FunctionCache(function).cache_path)
    except RuntimeError:  # there is nowhere to write
        return []
    return list(folder.glob(f"*.{function.__qualname__}-*.nb[ic]"))


def _seal_of(file: Path) -> Path:
    return file.with_name(file.name + ".sha256")


def _digest(file: Path) -> bytes:
    return hashlib.sha256(file.read_bytes()).digest()
