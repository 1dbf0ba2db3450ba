"""Which files and sheets a study's sections read, as the user chooses them."""

import copy
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from rambayes.app import road
from rambayes.app.draft import Draft
from rambayes.app.editing import Keys
from rambayes.app.folder import is_study
from rambayes.app.forms import as_list
from rambayes.app.sheets import sheet_names
from rambayes.errors import InputError
from rambayes.language import say

_SHEETS = "read.sheet"


def take(draft: Draft, section: Keys, key: str, paths: list[Path], sent: list[str]) -> None:
    """Put files into a field. Those that were dropped in were `sent` under these names.

    A system's TOML file may come with its parts list, which it then names itself.
    """
    if any(map(is_study, paths)):
        raise InputError(say("That is a study, and not a table. Open it from the first page."))
    renamed = {path: name for path, name in zip(paths, sent, strict=False) if path.name != name}
    systems = [path for path in paths if path.suffix.lower() == ".toml"]
    for path in renamed.keys() - systems if systems else ():
        raise InputError(
            say(
                "{name} was kept as {new}, since another file has that name. The TOML file would "
                "read that other one, so give it the new name and drop it in again.",
                name=renamed[path],
                new=path.name,
            )
        )
    names = [draft.written(path) for path in systems or paths]
    if draft.form(section).fields[key].many:
        value = list(dict.fromkeys([*as_list(draft.value(section, key)), *names]))
        road.set_shared(draft, section, key, value or None)
    elif len(names) > 1:
        raise InputError(say("This takes one file. Choose it from the files in the folder."))
    else:
        is_new_version = len(paths) == 1 and renamed
        fields = _sharing(draft, section, key, sent[0]) if is_new_version else []
        for own, own_key in [(section, key), *fields]:
            road.set_shared(draft, own, own_key, names[0] if names else None)
    for path in systems or paths:
        _take_corrections(draft, section, key, path)
    for reader in readers_of(draft, section, None):
        _fit_sheets(draft, reader)


def _take_corrections(draft: Draft, section: Keys, key: str, file: Path) -> None:
    """A file that another section already reads is read in the same way, lest the two differ."""
    others = [
        other
        for other in draft.sections
        if other is not section and (key, file) in ((f.key, p) for f, p in draft.files(other))
    ]
    if source := min(others, key=lambda other: len(list(draft.files(other))), default=None):
        for option in (*road.OF_FILES, _SHEETS):
            own, theirs = draft.value(section, option), draft.value(source, option)
            merged = theirs | own if isinstance(own, dict) and isinstance(theirs, dict) else own
            if (value := merged or theirs) != own:
                draft.set(section, option, copy.deepcopy(value))


def _sharing(draft: Draft, section: Keys, key: str, name: str) -> list[tuple[Keys, str]]:
    """The other fields that read this one's workbook, of which `name` is a new version."""
    old = next((path for own, path in draft.files(section) if own.key == key), None)
    if old is None or not re.fullmatch(rf"{re.escape(Path(name).stem)}(-\d+)?", old.stem):
        return []
    records = road.section_at(draft, road.RECORDS) if section in road.cast(draft) else None
    return [
        (own, field.key)
        for own in filter(None, (section, records))
        for field, path in draft.files(own)
        if path == old and field.key != key and not field.many
    ]


def readers_of(draft: Draft, section: Keys, file: Path | None) -> list[Keys]:
    """A correction is about a file, so it goes to every section that reads the file."""
    named = {path for _, path in draft.files(section)}
    files = {file} if file in named else named  # a parts list may be named by a system's file
    return [own for own in draft.sections if files & {path for _, path in draft.files(own)}]


def choose_sheet(
    draft: Draft, section: Keys, key: str, file: Path, sheet: str, others: Sequence[str]
) -> None:
    """Give one field its sheet, or none, wherever it names this workbook.

    A section has one list of sheets for all its tables. So that keeps the sheets of its other
    fields: the `others` that they were seen to read, and any that were chosen for them elsewhere.
    """
    book = sheet_names(file)
    readers = [
        (own, {field.key for field, path in draft.files(own) if path == file})
        for own in readers_of(draft, section, file)
    ]
    for own, keys in (reader for reader in readers if key in reader[1]):
        elsewhere = [
            name
            for other, its_keys in readers
            if its_keys <= keys - {key}
            for name in as_list(draft.value(other, _SHEETS))
            if name in book
        ]
        beside = [name for name in as_list(draft.value(own, _SHEETS)) if name not in book]
        seen = others if sheet and own is section else ()
        names = dict.fromkeys(filter(None, [*beside, *elsewhere, *seen, sheet]))
        draft.set(own, _SHEETS, list(names))
        _fit_sheets(draft, own)


def _fit_sheets(draft: Draft, section: Keys) -> None:
    """If a section names any sheets, it needs one for each field. A workbook short of that is
    searched whole."""
    if named := as_list(draft.value(section, _SHEETS)):
        uses = Counter(path for _, path in draft.files(section))
        books = [(sheet_names(path), count) for path, count in uses.items()]
        if any(path.suffix.lower() == ".toml" for path in uses):
            return  # it may name a workbook of its own
        kept = [name for name in named if any(name in book for book, _ in books)]
        whole = [n for book, count in books if len({*book} & {*kept}) < count for n in book]
        draft.set(section, _SHEETS, list(dict.fromkeys([*kept, *whole])) if kept else None)
