"""One section of a study, or one command: what to run, and what came of it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import Field

from rambayes.advice import Face
from rambayes.errors import RambayesError
from rambayes.language import Language
from rambayes.readers.tables.options import TableOptions
from rambayes.results import Notice, Record, Result

Wording = str | dict[Language, str]
"""A text, or the same in each language."""


def chosen_text(text: Wording, lang: Language) -> str:
    """The text in a language, or else in the one that it has."""
    return text if isinstance(text, str) else text.get(lang, next(iter(text.values()), ""))


class Published(Record):
    """A printed value, or a list of them, and the `key` of ours in the section's JSON.

    A * in the key stands for every item. With `vary`, the section is run again for each value of
    one option. A value in quotation marks keeps its trailing zeros, which set its precision.
    """

    what: Wording
    key: str
    printed: str | int | float | tuple[str | int | float, ...]
    vary: dict[str, tuple[int | float, ...]] = Field(default_factory=dict, max_length=1)
    same_inputs: bool = True
    note: Wording = ""


class Compared(Record):
    """Printed values beside ours."""

    what: str
    printed: tuple[str, ...]
    ours: tuple[float, ...]
    same_inputs: bool
    note: str


class Part(NamedTuple):
    """The rows that have one label under a header, where a table is split by it."""

    header: str
    label: str


@dataclass(frozen=True)
class Step:
    """A command with its checked options."""

    name: str
    command: str
    arguments: Mapping[str, Any]
    options: TableOptions
    title: Wording = ""
    note: Wording = ""
    published: tuple[Published, ...] = ()
    part: Part | None = None

    def mentions(self, section: str) -> bool:
        """Whether an option names a section, alone or as in `aldt=delay.mean`."""
        values = (v if isinstance(v, list) else [v] for v in self.arguments.values())
        texts = (text for value in values for text in value if isinstance(text, str))
        return any(section in map(str.strip, re.split(r"[=.:*]", text)) for text in texts)


@dataclass(frozen=True)
class Finished:
    """A result and any printed values. `notices` are those of its own that reading gave."""

    result: Result
    title: str = ""
    note: str = ""
    notices: tuple[Notice, ...] = ()
    published: tuple[Compared, ...] = ()
    part: Part | None = None
    face: Face = "python"


class NotWrittenError(RambayesError):
    """The files could not be written. The answers that were `finished` are not lost with them."""

    def __init__(self, text: str, finished: dict[str, Finished]) -> None:
        super().__init__(text)
        self.finished = finished
