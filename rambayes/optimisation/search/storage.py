"""Where a study is kept, so that it survives a crash and can be shared."""

import json
import os
import re
import warnings
from collections.abc import Generator, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, TypeAlias
from urllib.parse import unquote

import filelock
import optuna
from optuna.storages import BaseStorage, InMemoryStorage, JournalStorage
from optuna.storages.journal import JournalFileBackend
from optuna.trial import TrialState

from rambayes import checks
from rambayes.errors import InputError, RambayesError
from rambayes.language import joined, say
from rambayes.optimisation.search import database
from rambayes.optimisation.search.identity import (
    common_seed,
    differences,
    is_taken_on_trust,
    to_store,
)
from rambayes.results import Notice, warning

Place: TypeAlias = str | os.PathLike[str] | None

FORMAT = 3
"""Format 2 has coupled levers and budgets, and its trials' values include the proof's margin.
Format 3 has benches, several requirements and a choice of levers, which a reader of format 2 would
overlook. A study of an earlier format resumes as it stands, and keeps its number."""

_KEY = "rambayes"
_PASSWORDS = (
    re.compile(r"://[^:/]*:(?P<secret>.*)@"),
    re.compile(r"[?&]\w*password=(?P<secret>[^&]*)", re.IGNORECASE),
)


def is_url(place: Place) -> bool:
    """Whether a place is a database and not a journal file."""
    return isinstance(place, str) and "://" in place


def hide_passwords(text: str, place: Place) -> str:
    """The text without any password that the URL holds."""
    found = (match["secret"] for rule in _PASSWORDS for match in rule.finditer(str(place)))
    for secret in filter(None, found):
        # A parser may quote one piece of a password that has a separator in it.
        pieces = [piece for piece in re.split("[@/:?]", secret) if len(piece) > 2]
        for spelling in (secret, unquote(secret), *pieces):
            text = text.replace(spelling, "***")
    return text


class Store:
    """An open storage. A study in it is tied to the problem that it was started for."""

    def __init__(
        self, storage: BaseStorage, place: Place, journal: "_Journal | None" = None
    ) -> None:
        self._storage, self._alone, self._journal = storage, not is_url(place), journal
        self.label = None if place is None else hide_passwords(os.fspath(place), place)
        self._on_trust = False

    def check(self, name: str, problem: Mapping[str, Any]) -> dict[str, Any]:
        """What the study of this name was started with, if it exists and agrees with `problem`."""
        try:
            study = self._storage.get_study_id_from_name(name)
        except KeyError:
            return {}
        stored: dict[str, Any] = self._storage.get_study_user_attrs(study).get(_KEY, {})
        where = say("The study {name!r} in {label}", name=name, label=self.label)
        if not stored and self._storage.get_n_trials(study):
            raise InputError(
                say("{where} was not made by rambayes. Choose another --study-name.", where=where)
            )
        if stored.get("format", FORMAT) > FORMAT:
            raise InputError(
                say(
                    "{where} has format {format}, but this rambayes reads up to format "
                    "{newest}. Install a newer rambayes.",
                    where=where,
                    format=stored["format"],
                    newest=FORMAT,
                )
            )
        if changed := differences(stored, problem):
            raise InputError(
                say(
                    "{where} cannot be resumed, since this has changed: {names}. To start "
                    "afresh and keep it, give another --study-name or another folder.",
                    where=where,
                    names=joined(", ", changed),
                )
            )
        return stored

    def seed(self, name: str, problem: Mapping[str, Any]) -> int:
        """The seed that was given or stored. Failing that, a new one."""
        known = {**problem, **self.check(name, problem)}
        if "seed" not in known and not self._alone:
            return common_seed(problem)
        return checks.seed(known.get("seed"))

    def study(self, name: str, problem: Mapping[str, Any]) -> optuna.Study:
        """Start or resume a study. Trials that a dead process left running are marked as failed."""
        stored = self.check(name, problem)
        self._on_trust |= is_taken_on_trust(stored, problem)
        study = optuna.create_study(
            study_name=name, storage=self._storage, direction="minimize", load_if_exists=True
        )
        if not stored:
            study.set_user_attr(_KEY, {"format": FORMAT, **to_store(problem)})
            study.set_metric_names(["unavailability" if "budget" in problem else "cost"])
        for trial in study.get_trials(states=(TrialState.RUNNING,)) if self._alone else ():
            study.tell(trial.number, state=TrialState.FAIL)
        return study

    def notices(self) -> list[Notice]:
        """Warnings of trials made for another reading, and of a journal that stopped short."""
        notices = []
        if self._on_trust:
            text = say(
                "An earlier release began the study in {path}, on a system that differs from this "
                "one, perhaps only in how its files are read. Its trials' costs may not hold, so a "
                "new --study-name may find a better design. The proof is of the system in hand.",
                path=self.label,
            )
            notices.append(warning("study-of-another-reading", text))
        if self._journal and self._journal.failure:
            text = say(
                "The journal {path} could not be written to the end: {strerror}. The answer is "
                "whole, but a run that resumes the study will repeat the trials that are missing.",
                path=self.label,
                strerror=self._journal.failure.strerror,
            )
            notices.append(warning("journal-cut-short", text))
        return notices


def format_of(study: optuna.Study) -> int:
    """The format in which a study was started."""
    return int(study.user_attrs[_KEY]["format"])


@contextmanager
def open_store(place: Place) -> Iterator[Store]:
    """Open memory, a journal file or a database, with Optuna quiet and passwords out of errors."""
    verbosity = optuna.logging.get_verbosity()
    with ExitStack() as stack:
        stack.callback(optuna.logging.set_verbosity, verbosity)
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        stack.enter_context(warnings.catch_warnings())
        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        try:
            if place is None:
                yield Store(InMemoryStorage(), place)
            elif is_url(place):
                yield Store(_database(str(place)), place)
            else:
                journal = stack.enter_context(_journal(Path(place)))
                yield Store(JournalStorage(journal), place, journal)
        except database.ERRORS as error:
            raise RambayesError(_failure(error, place)) from None


def _failure(error: Exception, place: Place) -> str:
    cause = str(database.root_cause(error)).strip().partition("\n")[0]
    return say(
        "The storage {place} cannot be used: {cause}",
        place=hide_passwords(str(place), place),
        cause=hide_passwords(cause, place),
    )


def _database(url: str) -> database.Database:
    try:
        return database.connect(url)
    except ImportError:
        raise InputError(
            say(
                "This storage needs a database driver. For PostgreSQL, install rambayes "
                "with its 'postgres' extra."
            )
        ) from None
    except (*database.ERRORS, ValueError, RuntimeError) as error:
        raise InputError(_failure(error, url)) from None


class _NoLock:
    """Optuna's own lock is a file, which outlives a killed process. Ours dies with it."""

    def acquire(self) -> bool:
        return True

    def release(self) -> None:
        return None


class _Journal(JournalFileBackend):
    """A journal that goes on in memory once its file cannot be written. No other run shares it."""

    def __init__(self, path: Path) -> None:
        lock: Any = _NoLock()
        super().__init__(str(path), lock_obj=lock)
        self._records = list(super().read_logs(0))
        self.failure: OSError | None = None

    def read_logs(self, log_number_from: int) -> Generator[dict[str, Any], None, None]:
        yield from self._records[log_number_from:]

    def append_logs(self, logs: list[dict[str, Any]]) -> None:
        self._records += json.loads(json.dumps(logs))
        try:
            if not self.failure:
                super().append_logs(logs)
        except OSError as error:
            self.failure = error


@contextmanager
def _journal(path: Path) -> Iterator[_Journal]:
    lock = filelock.FileLock(f"{path}.owner", timeout=0)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire()
        path.touch()
    except filelock.Timeout:
        raise InputError(
            say(
                "Another run is using {path}. To share a study between workers, use PostgreSQL.",
                path=path,
            )
        ) from None
    except OSError as error:
        lock.release()
        raise InputError(
            say(
                "The journal {path} cannot be written: {strerror}.",
                path=path,
                strerror=error.strerror,
            )
        ) from None
    try:
        _drop_torn_line(path)
        yield _Journal(path)
    finally:
        lock.release()


def _drop_torn_line(path: Path) -> None:
    """Remove half a record that a kill left at the end, once sure that this is a journal."""
    try:
        content = path.read_bytes()
        *whole, torn = content.split(b"\n")
        sound = all("op_code" in json.loads(line) for line in whole)
    except (OSError, ValueError, TypeError):
        sound = False
    if not sound or not b'{"op_code"'.startswith(torn[:10]):
        raise InputError(
            say("{path} is damaged, or is not an Optuna journal. It was left as it is.", path=path)
        )
    if torn:
        os.truncate(path, len(content) - len(torn))
