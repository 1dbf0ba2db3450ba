"""Caches of compiled code: somewhere to write them, and a check that they are whole."""

import atexit
import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any


@cache
def provide_for_caches() -> None:
    """See that the libraries have somewhere to write. Call this before any of them needs it.

    PyTensor and ArviZ fail on import where the user's own folder cannot be written, so the caches
    then go to one that lasts for this run. The user's own settings win.
    """
    folder = _users_folder()
    if folder is None or not _is_writable(folder):
        folder = Path(tempfile.mkdtemp(prefix="rambayes-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        os.environ.setdefault("XDG_CACHE_HOME", str(folder / "cache"))
        os.environ.setdefault("MPLCONFIGDIR", str(folder / "matplotlib"))
        flags = os.environ.get("PYTENSOR_FLAGS", "")
        if "compiledir" not in flags:
            own = f'base_compiledir="{(folder / "pytensor").as_posix()}"'
            os.environ["PYTENSOR_FLAGS"] = f"{flags},{own}" if flags else own
    if sys.platform == "win32":
        _send_numba_to(folder / "rambayes" / "numba")


def _users_folder() -> Path | None:
    if sys.platform == "win32" and (local := os.environ.get("LOCALAPPDATA")):
        return Path(local)
    try:
        return Path.home()
    except RuntimeError:  # there is no home at all
        return None


def _is_writable(folder: Path) -> bool:
    """Where Windows denies writing, `tempfile` retries almost for ever (CPython issue 66305)."""
    probe = folder / f".rambayes-{os.getpid()}"
    try:
        probe.open("wb").close()
    except OSError:
        return False
    with suppress(OSError):
        probe.unlink()
    return True


def _send_numba_to(folder: Path) -> None:
    """Numba first tries the package's own folder, with `tempfile` (Numba issue 8755).

    That hangs under Program Files, and in a deep folder its files' paths are too long for Windows.
    """
    for chosen in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), str(folder))):
        with suppress(OSError):
            Path(chosen).mkdir(parents=True, exist_ok=True)
        if _is_writable(Path(chosen)):
            os.environ["NUMBA_CACHE_DIR"] = chosen
            break
    if numba := sys.modules.get("numba"):
        numba.config.reload_config()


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
