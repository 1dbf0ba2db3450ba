"""Reads and checks one section as a run would, and puts each fault beside its field."""

import logging
import os
import re
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from rambayes.app.draft import Draft
from rambayes.app.editing import Keys, name_of
from rambayes.app.folder import Folder
from rambayes.app.forms import Field, as_list
from rambayes.commands import COMMANDS
from rambayes.commands.job import Context, Job
from rambayes.commands.pairing import Offers, source_of
from rambayes.errors import InputError, RambayesError
from rambayes.language import Text, joined, say
from rambayes.readers.ledger import Ledger, confined_to, recording
from rambayes.readers.simulation.systems import read_system
from rambayes.readers.tables.selection import SplitError
from rambayes.readers.tables.watching import Opened, watching
from rambayes.results import Notice
from rambayes.study.splitting import split_step
from rambayes.study.step import Step
from rambayes.study.study_file import study_of
from rambayes.system.description import System

_NO_FILE = "(no file yet)"
_CHECKS_KEPT = 12
_SHEETS_KEPT = 2

_log = logging.getLogger(__name__)


@dataclass
class Check:
    """`faults` are by the key of their field, or '' for none, and so are the tables `opened`.

    `fitting` and `offers` have the earlier results that a field would accept.
    `waits_for` has the earlier sections that it names, and that are not yet sound themselves.
    """

    faults: dict[str, list[Text]] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    opened: dict[str, list[Opened]] = field(default_factory=dict)
    systems: dict[Path, System] = field(default_factory=dict)
    fitting: dict[str, list[str]] = field(default_factory=dict)
    offers: dict[str, Offers] = field(default_factory=dict)
    jobs: dict[str, Job] = field(default_factory=dict)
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


def cause_of(error: Exception) -> Text:
    """What to say of any failure, even one that has no message of its own."""
    if isinstance(error, RambayesError):
        return error.text
    if isinstance(error, OSError):
        target = error.filename2 or error.filename or ""
        return say(
            "{target} cannot be written: {strerror}.", target=target, strerror=error.strerror
        )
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


def _identity(table: Opened) -> tuple[Path, str, str]:
    return Path(os.path.normpath(str(table.source))), table.sheet, table.shapes[0].name


class Checker:
    """Keeps the last checks, for as long as their sections and files stay the same."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._kept: OrderedDict[str, _Kept] = OrderedDict()

    def check(self, draft: Draft, section: Keys, *, whole: bool = True) -> Check:
        """A `whole` check is one to show: it has the sheets, and the results that fit."""
        with confined_to(self._folder.root):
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
            self._kept[key] = old._replace(check=replace(old.check, opened={}), is_whole=False)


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
        check = self._check
        stamps = {path: _stamp(path) for _, path in self._files if self._folder.holds(path)}
        self._set_faulty_fields_aside()
        absent = missing(self._draft, self._section)
        for own in absent:
            text = _NO_FILE if own.kind == "file" else self._form.example.get(own.key, "1")
            self._draft.set(self._section, own.key, own.stored(text))
        step, opened = None, list[Opened]()
        with self._placing_faults({own.key for own in absent}):
            step = self._step()
            of_systems = self._read_systems(step) if whole else {}
            with recording(self._ledger), watching() as opened:
                jobs = self._jobs(step)
            check.jobs = {} if absent or check.faults or check.waits_for else jobs
        if step and whole:
            check.opened = self._by_field(opened, of_systems)
            with self._placing_faults(set()):
                self._find_what_fits(step)
        check.notices = self._ledger.notices
        stamps = {path: _stamp(path) for path in self._ledger.hashes} | stamps
        return _Kept(check, stamps, whole, self._earlier)

    @contextmanager
    def _placing_faults(self, absent: set[str]) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._place(error.faults, absent)
        except Exception as error:
            self._place((cause_of(error),), set())

    def _read_systems(self, step: Step) -> dict[tuple[Path, str, str], str]:
        """Read each system by itself, for its diagram, and give the key for each of its tables."""
        scenario, options = step.arguments.get("scenario"), step.options.for_all_rows()
        keys: dict[tuple[Path, str, str], str] = {}
        for own, path in (file for file in self._files if file[0].is_system):
            with recording(Ledger()), watching() as opened, suppress(RambayesError):
                self._check.systems[path] = read_system(path, scenario=scenario, options=options)
            keys |= dict.fromkeys(map(_identity, opened), own.key)
        return keys

    def _by_field(
        self, opened: list[Opened], of_systems: dict[tuple[Path, str, str], str]
    ) -> dict[str, list[Opened]]:
        """Fields that name the same workbook read their sheets in their own order."""
        found: dict[str, list[Opened]] = {}
        sheets: dict[Path, list[str]] = {}
        for one in opened:
            path, sheet, _ = identity = _identity(one)
            if (key := of_systems.get(identity)) is None:
                if sheet not in sheets.setdefault(path, []):
                    sheets[path].append(sheet)
                keys = [
                    own.key for own, named in self._files if named == path and not own.is_system
                ]
                key = (keys or [self._files[0][0].key])[: sheets[path].index(sheet) + 1][-1]
            found.setdefault(key, []).append(one)
        return found

    def _set_faulty_fields_aside(self) -> None:
        for own in self._form.fields.values():
            value = self._draft.value(self._section, own.key)
            paired = map(source_of, own.pairs(value).values()) if own.pairing else ()
            named = as_list(value) if own.kind == "result" else paired
            if unsound := [name for name in named if name in self._unsound]:
                self._check.waits_for = list(dict.fromkeys([*self._check.waits_for, *unsound]))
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

    def _context(self, step: Step) -> Context:
        return Context(step.name, step.options, None, dict(self._earlier))

    def _job(self, step: Step, **changes: Any) -> Job:
        return COMMANDS[step.command].function(self._context(step), **{**step.arguments, **changes})

    def _jobs(self, step: Step) -> dict[str, Job]:
        try:
            return {step.name: self._job(step)}
        except SplitError as split:
            return {part.name: self._job(part) for part in split_step(step, split, self._earlier)}

    def _find_what_fits(self, step: Step) -> None:
        """An earlier result fits a field if the command accepts it there."""
        for own in self._form.fields.values() if self._earlier else ():
            if own.pairing:
                with recording(Ledger()), suppress(RambayesError):
                    offers = own.pairing.offers(self._context(step), step.arguments)
                    self._check.offers[own.key] = offers
            for name in self._earlier if own.kind == "result" else ():
                with recording(Ledger()), suppress(RambayesError):
                    if name not in as_list(step.arguments[own.key]):
                        self._job(step, **{own.key: [name] if own.many else name})
                    self._check.fitting.setdefault(own.key, []).append(name)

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
        named_files = [(own, path) for own, path in self._files if path.name in fault]
        for own, path in named_files:  # a sound system may share its workbook with the culprit
            if not (own.is_system and path in self._check.systems):
                return own.key
        if named_files:
            return named_files[0][0].key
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
