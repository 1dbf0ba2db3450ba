"""A study file that is being edited. Its comments, order and unknown keys all stay as they are."""

import itertools
import os
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rambayes import checks, limits
from rambayes.app.editing import Keys, edited, name_of
from rambayes.app.forms import Field, Form, as_list, form_of
from rambayes.commands import COMMANDS
from rambayes.commands.options import labels, pairs
from rambayes.commands.pairing import source_of
from rambayes.errors import InputError
from rambayes.language import Language, Text, say
from rambayes.readers.decoding import decode
from rambayes.readers.ledger import read_bytes
from rambayes.readers.toml import FORMAT, read_toml, relative_to
from rambayes.study.step import chosen_text
from rambayes.study.writing import write_whole

_PAIRS = {"columns": pairs, "values": pairs, "fill": pairs, "only": labels, "without": labels}
_ALSO_IN_THE_SECTION = ("only", "without", "by")


def _spelling(keys: Keys, key: str) -> str:
    """A study may write prior-from for prior_from."""
    return next((own for own in keys if own.replace("-", "_").rstrip("_") == key), key)


class Draft:
    """Changes are made to plain `keys`, and `save` carries them into the file's own text."""

    def __init__(self, path: Path, text: str, keys: Keys) -> None:
        self.path, self._text, self.keys = path, text, keys

    @classmethod
    def new(cls, path: Path, lang: Language) -> "Draft":
        """A study with no sections yet. Its seed makes every run of it give the same numbers."""
        text = f'format = {FORMAT}\nlang = "{lang}"\nseed = 1\n'
        return cls(path, text, tomllib.loads(text) | {"section": []})

    @classmethod
    def open(cls, path: Path) -> "Draft":
        """Refuse only what cannot be shown as forms. Other faults are for the check."""
        read_toml(path)  # for its refusals
        text = decode(read_bytes(path, limits.TOML_BYTES), str(path), None)
        keys = tomllib.loads(text)
        sections = as_list(keys.get("section"))
        tables = [keys, *sections]
        if sections != keys.get("section") or not sections or not all(map(_is_sound, tables)):
            raise InputError(say("{path} is not a study file.", path=path))
        for section in sections:
            checks.one_of("command", str(section.get("command", "")), COMMANDS)
        return cls(path, text, keys)

    @property
    def sections(self) -> list[Keys]:
        """In the order in which they run."""
        return self.keys["section"]

    def named(self, name: object) -> Keys | None:
        """The section of this name, if there is one."""
        return next((section for section in self.sections if name_of(section) == name), None)

    def title(self, lang: Language, section: Keys | None = None) -> str:
        """The study's title, or a section's."""
        title = (section or self.keys).get("title", "")
        own = str(chosen_text(title, lang)) if isinstance(title, str | dict) else ""
        return own or (name_of(section) if section else self.path.stem)

    def heading(self, name: str) -> Text:
        """What a section is called on the page: its title, or else its command's question."""
        if (section := self.named(name)) is None:
            return Text(name)
        if "title" not in section:
            return self.form(section).summary
        return Text(self.title("en", section), self.title("ko", section))

    def retitle(self, title: str, lang: Language) -> None:
        """A title in both languages keeps the other one."""
        old = self.keys.get("title")
        self.keys["title"] = old | {lang: title} if isinstance(old, dict) else title

    def value(self, section: Keys, key: str) -> Any:
        """A field's value. A reader's option may come from the top of the study."""
        name = key.removeprefix("read.")
        if name == key or (name in _ALSO_IN_THE_SECTION and name in section):
            return section.get(_spelling(section, name))
        return (self.keys.get("read", {}) | section.get("read", {})).get(name)

    def set(self, section: Keys, key: str, value: Any) -> None:
        """Give a field a value, or take it out with None."""
        name = key.removeprefix("read.")
        is_own = name == key or (name in _ALSO_IN_THE_SECTION and name in section)
        keys = section if is_own else section.setdefault("read", {})
        if not is_own and not value:
            inherited = self.keys.get("read", {}).get(name)
            value = {} if isinstance(inherited, dict) else None
        if value is None:
            keys.pop(_spelling(keys, name), None)
        else:
            keys[_spelling(keys, name)] = value
        if section.get("read") == {}:
            del section["read"]

    def typed(self, field: Field, text: str) -> Any:
        """What was typed into a field, as its value."""
        value = field.stored(text)
        if value and field.kind == "pairs":
            return pairs(f"--{field.name}", value)
        if value and field.key != field.name and field.name in _PAIRS:
            found: Any = _PAIRS[field.name](f"--{field.name}", value)
            return {k: list(v) if isinstance(v, tuple) else v for k, v in found.items()}
        return value

    def written(self, file: Path) -> str:
        """A file's path as the study writes it."""
        return Path(os.path.relpath(file, self.path.parent)).as_posix()

    def files(self, section: Keys) -> Iterator[tuple[Field, Path]]:
        """The files that a section names."""
        for field in self.form(section).fields.values():
            for name in as_list(self.value(section, field.key)) if field.kind == "file" else ():
                yield field, Path(os.path.normpath(relative_to(self.path.parent, str(name))))

    def form(self, section: Keys) -> Form:
        """The form of a section's command."""
        return form_of(section["command"])

    def add(self, command: str, name: str = "", position: int | None = None) -> Keys:
        """A new section, by default the last, under a name that no other has."""
        checks.one_of("command", command, COMMANDS)
        stem, taken = name or command, {name_of(own).casefold() for own in self.sections}
        names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
        section = {"name": next(n for n in names if n not in taken), "command": command}
        self.sections.insert(len(self.sections) if position is None else position, section)
        return section

    def remove(self, section: Keys) -> None:
        """Take out a section, and take its result out of the choices of the others."""
        name = name_of(section)
        self.sections.remove(section)
        for other in self.sections:
            for field in self.form(other).fields.values():
                names = as_list(self.value(other, field.key))
                if field.kind == "result" and name in names:
                    self.set(other, field.key, [n for n in names if n != name] or None)
                elif field.kind == "pairs":
                    given = field.pairs(self.value(other, field.key))
                    kept = {key: text for key, text in given.items() if source_of(text) != name}
                    if kept != given:
                        self.set(other, field.key, kept or None)

    def save(self) -> None:
        """Write the file whole, and only if it can then be read back as exactly these keys."""
        if (text := edited(self._text, self.keys)) is None:
            raise InputError(
                say("This change cannot be made here. Make it in {path} itself.", path=self.path)
            )
        size = say("The size of {path} in bytes", path=self.path)
        checks.within_limit(size, len(content := text.encode()), limits.TOML_BYTES)
        if text != self._text:
            write_whole(self.path, content)
        self._text = text


def _is_sound(table: object) -> bool:
    return isinstance(table, dict) and isinstance(table.get("read", {}), dict)
