"""A command's form, made from its signature and its help."""

import inspect
import re
import shlex
import typing
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

from rambayes.commands import COMMANDS, QUESTIONS, Command
from rambayes.commands.notation import Notation, notation_of
from rambayes.commands.options import reading
from rambayes.commands.pairing import Pairing
from rambayes.commands.simulation import SystemFile
from rambayes.language import Text, looked_up
from rambayes.locale.particles import with_fitting_particles

Kind = Literal["file", "result", "pairs", "choice", "flag", "count", "text"]

_STATES_A_REQUIREMENT = re.compile(r"\b(required|wanted)\b")
_ACRONYMS = re.compile(r"\b(mtbf|mttr|aldt)\b", re.IGNORECASE)
_NOTHING = Text("")
_LABEL, _READERS_LABEL, _VALUE = "option", "reader's option", "option's value"
"""The catalogue's contexts for words that are too short to translate without one."""
_OPTION = re.compile(r"(?<![\w-])--([a-z]+(?:-[a-z]+)*)")
_OPENING_KEY = re.compile(r"[a-z_]+(?=[^\x00-\x7f])")


@dataclass(frozen=True)
class Field:
    """An option. Its `key` is that of a study's section, and starts with `read.` for a reader's."""

    key: str
    kind: Kind
    help: Text
    many: bool = False
    required: bool = False
    placeholder: Text = _NOTHING
    choices: tuple[Text, ...] = ()
    notation: Notation | None = None
    pairing: Pairing | None = None
    is_system: bool = False

    @property
    def name(self) -> str:
        """Its key without `read.`."""
        return self.key.removeprefix("read.")

    @property
    def label(self) -> Text:
        """Its name in words."""
        words = _ACRONYMS.sub(lambda m: m[0].upper(), self.name.replace("_", " ").capitalize())
        return looked_up(self.context, words)

    @property
    def context(self) -> str:
        """That of its label, in the catalogue."""
        return _LABEL if self.key == self.name else _READERS_LABEL

    def stored(self, text: str) -> Any:
        """What was typed, as a study's value, or None for nothing. Faults are left to the check."""
        if self.kind == "flag":
            return text == "true" or None
        values = [self._one(line.strip()) for line in text.splitlines() if line.strip()]
        return (values if self.many else values[0]) if values else None

    def _one(self, text: str) -> Any:
        if self.kind == "count" and re.fullmatch(r"-?(\d{1,18}|\d{1,3}(,\d{3}){1,5})", text):
            return int(text.replace(",", ""))
        if self.notation and re.fullmatch(r"\d{1,15}(\.\d{1,15})?", text, re.ASCII):
            return float(text) if "." in text else int(text)
        return text

    def lines(self, value: Any) -> list[str]:
        """A study's value as it would be typed."""
        if value is None or value is False:
            return []
        if isinstance(value, dict) and self.name in ("only", "without"):
            return [f"{header}={label}" for header in value for label in as_list(value[header])]
        if isinstance(value, dict):
            return [f"{name}={_joined(item, ',')}" for name, item in value.items()]
        if self.many and isinstance(value, list):
            return [_joined(item, ":") for item in value]
        return [_joined(value, ",")]

    def pairs(self, value: Any) -> dict[str, str]:
        """A study's value as what each input is paired with."""
        parts = (line.rpartition("=") for line in self.lines(value))
        return {key.strip(): name.strip() for key, _, name in parts}


def as_list(value: Any) -> list[Any]:
    """A study may give one item in place of a list."""
    return list(value) if isinstance(value, list | tuple) else [] if value is None else [value]


def _joined(value: Any, separator: str) -> str:
    return separator.join(map(str, as_list(value)))


def _types_in(kind: Any) -> Iterator[Any]:
    yield kind
    for inner in typing.get_args(kind):
        yield from _types_in(inner)


def _field(parameter: inspect.Parameter, prefix: str = "") -> Field:
    annotated, *marks, option = typing.get_args(parameter.annotation)
    types, name = list(_types_in(annotated)), parameter.name.rstrip("_")
    origins = {typing.get_origin(one): one for one in types}
    choices = typing.get_args(origins.get(Literal))
    pairing = next((mark for mark in marks if isinstance(mark, Pairing)), None)
    fitting: dict[Kind, object] = {
        "file": Path in types,
        "result": name.endswith("_from"),
        "pairs": pairing,
        "choice": choices,
        "flag": bool in types,
        "count": int in types,
    }
    required = parameter.default is parameter.empty
    default = None if required or bool in types else parameter.default
    how_to_write = (option.metavar or "").replace("|", " or ").lower()
    return Field(
        key=prefix + name,
        kind=next((kind for kind, fits in fitting.items() if fits), "text"),
        help=looked_up(None, option.help or ""),
        many=list in origins or tuple in origins,
        required=required,
        placeholder=looked_up(_VALUE, how_to_write if default is None else str(default)),
        choices=tuple(looked_up(_VALUE, choice) for choice in choices),
        notation=notation_of(parameter.annotation),
        pairing=pairing,
        is_system=parameter.annotation == SystemFile or annotated == list[Path],
    )


@dataclass(frozen=True)
class Form:
    """A command's fields by key, and the texts that the example in its help gives them."""

    summary: Text
    fields: dict[str, Field]
    example: dict[str, str]

    def matters(self, field: Field) -> bool:
        """Whether a field comes first: it is needed, in the example, or a requirement."""
        in_example = field.key in self.example and field.kind != "flag"
        return field.required or in_example or bool(_STATES_A_REQUIREMENT.search(field.help))

    def called(self, option: str) -> Field | None:
        """The field for an option of the command line."""
        key = option.replace("-", "_")
        return self.fields.get(key) or self.fields.get(f"read.{key}")

    def with_labels(self, text: Text) -> Text:
        """A message that names fields where it named options."""

        def label(found: re.Match[str], korean: bool) -> str:
            field = self.called(found[1])
            return f"[{field.label.korean if korean else str(field.label)}]" if field else found[0]

        english = _OPTION.sub(lambda found: label(found, False), text)
        korean = _OPTION.sub(lambda found: label(found, True), text.korean)
        if (key := _OPENING_KEY.match(korean)) and (field := self.called(key[0])):
            korean = with_fitting_particles(field.label.korean + korean[key.end() :])
        return Text(english, korean, text.advice)


def form_of(name: str) -> Form:
    """The form of one of the commands."""
    return _form(COMMANDS[name])


def questions() -> dict[Text, dict[str, Text]]:
    """Each question, with the summaries of the commands that answer it."""
    return {
        looked_up(None, question): {name: form_of(name).summary for name in commands}
        for question, commands in QUESTIONS.items()
    }


def texts_of_commands() -> Iterator[tuple[str | None, str]]:
    """All that the forms take from the command line, with its context, for the catalogue."""
    for question, summaries in questions().items():
        yield from ((None, text) for text in (question, *summaries.values()))
        for field in (own for name in summaries for own in form_of(name).fields.values()):
            yield None, field.help
            yield field.context, field.label
            shown = (field.placeholder,) if field.kind in ("text", "pairs") else field.choices
            yield from ((_VALUE, text) for text in shown)


@cache
def _form(command: Command) -> Form:
    _, *own = inspect.signature(command.function).parameters.values()
    shared = inspect.signature(reading).parameters.values() if command.reads else ()
    fields = {f.key: f for f in (*map(_field, own), *(_field(p, "read.") for p in shared))}
    about, _, example = (inspect.getdoc(command.function) or "").partition("Example: ")
    return Form(looked_up(None, about.partition("\n")[0]), fields, _example(example, fields))


def _example(line: str, fields: dict[str, Field]) -> dict[str, str]:
    given: dict[str, list[str]] = {}
    positional = (field for field in fields.values() if field.kind == "file")
    words: list[str] | None = None
    for word in shlex.split(line)[2:]:
        if word.startswith("--"):
            words = given.setdefault(word[2:].replace("-", "_"), [])
        elif words is not None:
            words.append(word)
        elif field := next(positional, None):
            given[field.key] = [word]
            words = given[field.key] if field.many else None
    return {key: "\n".join(words) or "true" for key, words in given.items() if key in fields}
