"""Writing files so that no failure leaves half of one, or half of a set."""

import os
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from rambayes.errors import InputError
from rambayes.language import say

_WINDOWS_ERRORS_OF_AN_OPEN_FILE = (5, 32)  # access denied; sharing violation
_SECONDS_BETWEEN_TRIES = (0.02, 0.05, 0.1, 0.3, 0.5, 1)
UNFINISHED = "unfinished"
"""Where an output folder's files gather, until they replace the last report."""
MOVING = ".moving"
"""Lists the files of a move, for as long as it is under way."""


@contextmanager
def alone_in(staging: Path) -> Iterator[None]:
    """Keep other runs out of an output folder. The system frees the lock of a run that dies."""
    import filelock

    path = staging / ".lock"
    lock = filelock.FileLock(path, blocking=False)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            say(
                "Another run is writing to {folder}. Wait for it, or choose another folder.",
                folder=staging.parent,
            )
        ) from None
    try:
        yield
    finally:
        with suppress(OSError):  # Windows removes it on release instead
            path.unlink()
        lock.release()


def write_whole(path: Path, content: bytes) -> None:
    """Write a file whole or not at all, and see it onto the disk before it takes its name."""
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.unlink(missing_ok=True)  # it could be a link to another file
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        rename(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def rename(source: Path, target: Path) -> None:
    """Give a file a name, in place of any file that has it.

    Windows refuses while either is open. A virus scanner, or the app as it shows the last report,
    holds one only for a moment, so wait a little before giving up.
    """
    for seconds in _SECONDS_BETWEEN_TRIES:
        try:
            source.replace(target)
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _WINDOWS_ERRORS_OF_AN_OPEN_FILE:
                raise
        time.sleep(seconds)
    source.replace(target)


def move_together(names: Sequence[str], source: Path, target: Path) -> None:
    """Move files to another folder, all or none.

    Windows refuses to replace a file that is open, so any one of them may fail. The files before it
    are then put back. The source stays whole until the end, so that `finish_move` can complete
    the move of a process that was killed.
    """
    write_whole(source / MOVING, "\n".join(names).encode())
    replaced: dict[Path, bytes | None] = {}
    try:
        for name in names:
            path = target / name
            replaced[path] = path.read_bytes() if path.exists() else None
            write_whole(path, (source / name).read_bytes())
    except BaseException:
        for path, old in replaced.items():
            with suppress(OSError):
                _put_back(path, old)
        raise
    finally:
        (source / MOVING).unlink()
    for name in names:
        with suppress(OSError):  # the move is done; at worst a copy stays behind
            (source / name).unlink()


def finish_move(source: Path, target: Path) -> bool:
    """Complete a move that was cut short, and say whether there was one."""
    if not (source / MOVING).is_file():
        return False
    listed = (source / MOVING).read_text("utf-8", "replace").splitlines()
    move_together([path.name for path in source.iterdir() if path.name in listed], source, target)
    return True


def _put_back(path: Path, old: bytes | None) -> None:
    if old is None:
        path.unlink(missing_ok=True)
    else:
        write_whole(path, old)
