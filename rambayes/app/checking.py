"""Reads and checks one section as a run would, and puts each fault beside its field."""

import logging
import re
import threading
from collections import OrderedDict
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from rambayes.app.draft import Draft, Keys, name_of
from rambayes.app.folder import Folder
from rambayes.app.forms import Field, as_list
from rambayes.commands import COMMANDS
from rambayes.commands.job import Context, Job
from rambayes.errors import InputError, RambayesError
from rambayes.language import Text, joined, say
from rambayes.readers.ledger import Ledger, confined_to, recording
from rambayes.readers.tables.selection import SplitError
from rambayes.readers.tables.watching import Opened, watching
from rambayes.results import Notice
from rambayes.study.splitting import split_step
from rambayes.study.step import Step
from rambayes.study.study_file import study_of

_NO_FILE = "(no file yet)"
_CHECKS_KEPT = 12
_SHEETS_KEPT = 2

_log = logging.getLogger(__name__)


@dataclass
class Check:
    """`faults` are by the key of their field, or '' for none. `fitting` has earlier results.

    `waits_for` has the earlier sections that it names, and that are not yet sound themselves.
    """

    faults: dict[str, list[Text]] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    opened: list[Opened] = field(default_factory=list)
    fitting: dict[str, list[str]] = field(default_factory=dict)
    jobs: dict[str, Job] = field(default_factory=dict)
    step: Step | None = None
    waits_for: list[str] = field(default_factory=list)


class _Kept(NamedTuple):
    """It holds on to the `earlier` jobs, since it is found by their identity."""

    check: Check
    stamps: dict[Path, object]
    is_whole: bool
    earlier: dict[str, Job]


def missing(draft: Draft, section: Keys) -> list[Field]:
    """The fields that must be given, and are not."""
    fields = draft.form(section).fields.values()
    return [own for own in fields if own.required and draft.value(section, own.key) is None]


def unexpected(error: BaseException) -> Text:
    """What to say of a failure that has no message of its own."""
    _log.error("unexpected failure", exc_info=error)
    return say(
        "This could not be done, and nothing was lost. The cause: {cause}",
        cause=f"{type(error).__name__}: {error}",
    )


def _stamp(path: Path) -> object:
    with suppress(OSError, ValueError):
        found = path.stat()
        return found.st_mtime_ns, found.st_size
    return None


class Checker:
    """Keeps the last checks, for as long as their sections and files stay the same."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self._lock = folder, threading.RLock()
        self._kept: OrderedDict[str, _Kept] = OrderedDict()

    def check(self, draft: Draft, section: Keys, *, whole: bool = True) -> Check:
        """A `whole` check is one to show: it has the sheets, and the results that fit."""
        with self._lock, confined_to(self._folder.root):
            position = draft.sections.index(section)
            before = draft.sections[:position] if COMMANDS[section["command"]].uses else []
            earlier = {
                name: job
                for other in before
                for name, job in self.check(draft, other, whole=False).jobs.items()
            }
            shared = {key: draft.keys.get(key) for key in ("read", "seed")}
            sources = [*map(name_of, before), *map(id, earlier.values())]
            key = repr((draft.path, shared, section, sources))
            kept = self._kept.pop(key, None)
            is_current = kept and all(_stamp(path) == old for path, old in kept.stamps.items())
            if not (kept and is_current and (kept.is_whole or not whole)):
                kept = _Checking(self._folder, draft, section, earlier).done(whole)
            self._kept[key] = kept
            self._forget(len(draft.sections))
            return kept.check

    def _forget(self, sections: int) -> None:
        """Sheets may be large, so few are kept."""
        while len(self._kept) > _CHECKS_KEPT + sections:
            self._kept.popitem(last=False)
        whole = [key for key, kept in self._kept.items() if kept.is_whole]
        for key in whole[:-_SHEETS_KEPT]:
            old = self._kept[key]
            self._kept[key] = old._replace(check=replace(old.check, opened=[]), is_whole=False)


class _Checking:
    """A field that is needed but empty takes the value in the command's example for now, so that
    a file can be shown as soon as it is given."""

    def __init__(
        self, folder: Folder, draft: Draft, section: Keys, earlier: dict[str, Job]
    ) -> None:
        self._folder, self._draft, self._earlier = folder, draft, earlier
        self._section, self._form = dict(section), draft.form(section)
        before = draft.sections[: draft.sections.index(section)]
        self._unsound = [name_of(own) for own in before if name_of(own) not in earlier]
        self._check, self._ledger = Check(), Ledger()
        self._files = list(draft.files(section))

    def done(self, whole: bool) -> _Kept:
        stamps = {path: _stamp(path) for _, path in self._files if self._is_inside(path)}
        self._set_faulty_fields_aside()
        absent = missing(self._draft, self._section)
        for own in absent:
            text = _NO_FILE if own.kind == "file" else self._form.example.get(own.key, "1")
            self._draft.set(self._section, own.key, own.stored(text))
        try:
            step = self._check.step = self._step()
            with recording(self._ledger), watching() as opened:
                self._check.opened = opened if whole else []
                jobs = self._jobs(step)
            self._check.jobs = {} if absent or self._check.faults or self._check.waits_for else jobs
            self._check.fitting = self._fitting(step) if whole else {}
        except InputError as error:
            self._place(error.faults, {own.key for own in absent})
        except RambayesError as error:
            self._place((error.text,), set())
        except Exception as error:
            self._check.faults.setdefault("", []).append(unexpected(error))
        self._check.notices = self._ledger.notices
        stamps = {path: _stamp(path) for path in self._ledger.hashes} | stamps
        return _Kept(self._check, stamps, whole, self._earlier)

    def _is_inside(self, path: Path) -> bool:
        with suppress(InputError):
            return bool(self._folder.inside(path))
        return False

    def _set_faulty_fields_aside(self) -> None:
        for own in self._form.fields.values():
            value = self._draft.value(self._section, own.key)
            if own.kind == "result" and any(name in self._unsound for name in as_list(value)):
                self._check.waits_for += [n for n in as_list(value) if n in self._unsound]
                self._draft.set(self._section, own.key, None)
            option = "--" + own.name.replace("_", "-")
            try:
                if own.notation:
                    own.notation.read(option, value)
                elif own.kind == "count" and isinstance(value, str):
                    raise InputError(
                        say(
                            "{option} takes a whole number, but got {text!r}.",
                            option=option,
                            text=value,
                        )
                    )
            except InputError as error:
                self._check.faults[own.key] = [error.text]
                self._draft.set(self._section, own.key, None)

    def _step(self) -> Step:
        shared = {key: self._draft.keys[key] for key in ("read", "seed") if key in self._draft.keys}
        study = study_of(shared | {"section": [self._section]}, self._draft.path, None)
        self._folder.check_writes(study, self._folder.results_of(self._draft.path))
        return study.steps[0]

    def _job(self, step: Step, **changes: Any) -> Job:
        context = Context(step.name, step.options, None, dict(self._earlier))
        return COMMANDS[step.command].function(context, **{**step.arguments, **changes})

    def _jobs(self, step: Step) -> dict[str, Job]:
        try:
            return {step.name: self._job(step)}
        except SplitError as split:
            return {part.name: self._job(part) for part in split_step(step, split, self._earlier)}

    def _fitting(self, step: Step) -> dict[str, list[str]]:
        """An earlier result fits a field if the command accepts it there."""
        fitting: dict[str, list[str]] = {}
        for own in (own for own in self._form.fields.values() if own.kind == "result"):
            for name in self._earlier:
                with recording(Ledger()), suppress(RambayesError):
                    if name not in as_list(step.arguments[own.key]):
                        self._job(step, **{own.key: [name] if own.many else name})
                    fitting.setdefault(own.key, []).append(name)
        return fitting

    def _place(self, faults: tuple[str, ...], absent: set[str]) -> None:
        label = say("{file}, section {name}", file=self._draft.path, name=name_of(self._section))
        for fault in (joined("", [fault]) for fault in faults):
            english = fault.removeprefix(f"{label}: ")
            text = Text(english, fault.korean.removeprefix(f"{label.korean}: "), fault.advice)
            key = self._key_for(text)
            may_be_a_stand_ins = _NO_FILE in text or key in absent or (absent and not key)
            if not may_be_a_stand_ins:
                self._check.faults.setdefault(key, []).append(text)

    def _key_for(self, fault: Text) -> str:
        """The field of the file that a fault names, or else the first option that it names."""
        for own, path in self._files:
            if path.name in fault:
                return own.key
        if self._files and any(path.name in fault for path in self._ledger.hashes):
            return self._files[0][0].key
        advised = (self._form.called(advice.option) for advice in fault.advice)
        opening = fault.lower().removeprefix("the ").replace("_", " ")
        named = (
            own
            for own in sorted(self._form.fields.values(), key=lambda own: -len(own.name))
            if re.match(rf"(\w+ )?{own.name.replace('_', ' ')}\b", opening)
        )
        return next((own.key for own in (*named, *advised) if own), "")
