"""Opens input files, and keeps account of which were read and what was noticed in them."""

import functools
import hashlib
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from rambayes import checks
from rambayes.errors import InputError, InputWarning
from rambayes.language import say
from rambayes.noticing import Options, Read, noted
from rambayes.results import UNDERSTOOD, Notice, note


@dataclass
class Ledger:
    """The SHA-256 of each file read, the notices that it gave, and those that carry a `Reading`."""

    hashes: dict[Path, str] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    readings: list[Notice] = field(default_factory=list)

    @property
    def told(self) -> list[Notice]:
        """All that a result should be given."""
        return [*self.notices, *self.readings]


_current: ContextVar[Ledger | None] = ContextVar("ledger", default=None)
_folder: ContextVar[Path | None] = ContextVar("folder", default=None)


@contextmanager
def recording(ledger: Ledger) -> Iterator[Ledger]:
    """Enter in the ledger whatever is read inside the block."""
    token = _current.set(ledger)
    try:
        yield ledger
    finally:
        _current.reset(token)


@contextmanager
def confined_to(folder: Path) -> Iterator[None]:
    """Refuse, inside the block, to read any file that is not under a folder."""
    token = _folder.set(folder.resolve())
    try:
        yield
    finally:
        _folder.reset(token)


def check_inside(path: Path, folder: Path) -> None:
    """Refuse a path that leads out of a resolved folder, by its name or by a link.

    The name is judged first, since on Windows following a path can reach another machine.
    """
    with suppress(OSError, ValueError, RuntimeError):
        by_name = Path(os.path.abspath(path))
        if by_name.is_relative_to(folder) and all(
            own.resolve().is_relative_to(folder) for own in (path, by_name)
        ):
            return
    raise InputError(
        say("{path} is outside the folder {folder}. Copy it there first.", path=path, folder=folder)
    )


def keeping_notices(reader: Callable[Options, Read]) -> Callable[Options, Read]:
    """Make a reader keep its notices with what it returns, besides telling them."""

    @functools.wraps(reader)
    def keeping(*arguments: Options.args, **options: Options.kwargs) -> Read:
        outer = _current.get()
        own = Ledger(outer.hashes if outer else {})
        try:
            with recording(own):
                return noted(reader(*arguments, **options), own.told)
        finally:
            for notice in own.told:
                tell(notice)

    return keeping


def tell(notice: Notice) -> None:
    """Pass a notice to the ledger. Without one, a warning becomes a Python warning."""
    if (ledger := _current.get()) is None:
        if notice.level == "warning":
            warnings.warn(str(notice.text.worded("python")), InputWarning, stacklevel=3)
    elif notice.reading:
        ledger.readings.append(notice)
    elif notice not in ledger.notices:
        ledger.notices.append(notice)


def understood(label: str, summary: str) -> None:
    """Say in a few words what a file was taken to hold: '5 systems, 206 failures'."""
    tell(note(UNDERSTOOD, say("Read {label}: {summary}.", label=label, summary=summary)))


def read_bytes(path: Path, most: int) -> bytes:
    """A file's content, if it is no larger than the limit."""
    if folder := _folder.get():
        check_inside(path, folder)
    size = say("The size of {path} in bytes", path=path)
    try:
        if path.is_dir():
            raise InputError(say("{path} is a folder. Name a file in it.", path=path))
        checks.within_limit(size, expected := path.stat().st_size, most)
        with path.open("rb") as file:
            content = file.read(expected + 1)  # Windows commits all the memory that is asked for
            if len(content) > expected:  # a pipe has no size to ask for
                content += file.read(most + 1 - len(content))
    except FileNotFoundError:
        raise InputError(say("There is no file {path}.", path=path)) from None
    except PermissionError:
        raise InputError(
            say("{path} cannot be read. If it is open in Excel, close it.", path=path)
        ) from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(
            say("{path!r} cannot be read: {error}.", path=str(path), error=error)
        ) from None
    checks.within_limit(size, len(content), most)
    if (ledger := _current.get()) is not None:
        ledger.hashes[path] = hashlib.sha256(content).hexdigest()
    return content
