"""Advice to give an option: as data, and in the words of each face of the product.

A message's template writes advice as the command line does: `--period`, `--rule average` or
`--columns "{header}=gap"`. A study words the same advice as a key, and Python as a keyword.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

Face: TypeAlias = Literal["command", "study", "python"]

_OPTION = r"(?<![\w-])--(?P<option>[a-z]+(?:-[a-z]+)*)"
_VALUE = r'"[^"]*"|(?:\{\w+[^}]*\}|[A-Z]{2}|\w+[=\d])(?:[\w=:]|\{\w+[^}]*\})*'
"""In quotation marks, a placeholder, in capitals, or with a digit or an equals sign in it."""
_CHOICE = r"(?<=decimal )\w+|(?<=distribution )\w+|(?<=rule )\w+|(?<=unit )\w+"
_ADVICE = re.compile(rf"{_OPTION}(?: (?P<value>{_VALUE}|{_CHOICE}))?")

_OF_TABLES = ("sheet", "encoding", "decimal", "dates", "columns", "values", "fill")
_OF_ROWS = ("only", "without", "by")
_IN_A_STUDY = {"use": "an earlier [[section]]", "out": "--out", "json": "--json"}
_IN_PYTHON = {
    "from": "period=(START, ...)",
    "to": "period=(..., END)",
    "by": "TableOptions(only=...)",
    "usage": "hours=TABLE",
    "use": "quantities=...",
    "design-from": "design=...",
    "out": "write_report()",
    "json": "to_frame()",
}
"""Where Python has no keyword of the option's name."""


@dataclass(frozen=True)
class Advice:
    """An option to give, by its name on the command line, and its value if one is suggested."""

    option: str
    value: str = ""


def as_key(advice: Advice) -> str:
    """As a section of a study has it."""
    key = ("read." if advice.option in _OF_TABLES else "") + advice.option.replace("-", "_")
    name, equals, value = advice.value.rpartition("=")
    setting = f"{{ {_literal(name)} = {_literal(value)} }}" if equals else _literal(value)
    return _IN_A_STUDY.get(advice.option, f"`{key} = {setting}`" if value else f"`{key}`")


def as_keyword(advice: Advice) -> str:
    """As a Python function takes it."""
    name, equals, value = advice.value.rpartition("=")
    is_range = advice.option == "prior-range" and value
    value = f"({value.replace(':', ', ')})" if is_range else _literal(value) if value else "..."
    argument = f"{{{_literal(name)}: {value}}}" if equals else value
    keyword = f"{advice.option.replace('-', '_')}={argument}"
    if advice.option in (*_OF_TABLES, *_OF_ROWS):
        keyword = f"TableOptions({keyword})"
    return _IN_PYTHON.get(advice.option, keyword)


def _literal(text: str) -> str:
    return text if text.isdigit() else json.dumps(text, ensure_ascii=False)


def advice_in(template: str, values: Mapping[str, object]) -> Iterator[Advice]:
    """The advice in a template. A value is advice only if it is the name of an option, unquoted."""
    for found in _ADVICE.finditer(template):
        yield Advice(found["option"], (found["value"] or "").strip('"').format(**values))
    for name, value in values.items():
        if type(value) is str and f"{{{name}}}" in template and re.fullmatch(_OPTION, value):
            yield Advice(value.removeprefix("--"))


def worded(message: str, advice: Sequence[Advice], face: Face) -> str:
    """A message with its advice as this face takes it."""
    if face == "command" or not advice:
        return message
    words = {}
    # The bare option serves where a translation has other words for a value such as HEADER.
    for one in (*advice, *(Advice(one.option) for one in advice)):
        said = as_key(one) if face == "study" else as_keyword(one)
        for written in (f' "{one.value}"', f" {one.value}") if one.value else ("",):
            words[f"--{one.option}{written}"] = said
    flags = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
    return re.sub(rf"(?:{flags})(?![a-z-])", lambda found: words[found[0]], message)
