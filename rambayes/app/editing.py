"""Carries a study's changed keys into its text, whose comments, order and spelling all stay."""

import itertools
import re
import tomllib
from typing import Any, TypeAlias

import tomlkit

Keys: TypeAlias = dict[str, Any]

SECTION = re.compile(r"\[\[\s*section\s*\]\]")
_OTHER_TABLE = re.compile(r"\[\s*(?!section\b)[a-z][\w.\"' -]*\]\s*(#.*)?$")


def name_of(section: Keys) -> str:
    """A section with no name goes by its command."""
    return str(section.get("name", section.get("command")))


def edited(text: str, keys: Keys) -> str | None:
    """The text with these keys, or None if it would not read back as exactly them."""
    old = tomllib.loads(text).get("section", [])
    names = [name_of(section) for section in keys["section"]]
    try:
        new = _with_keys(text, keys | {"section": old})
        if names != list(map(name_of, old)):
            new = _with_sections(new, list(map(name_of, old)), names)
        new = _with_keys(new, keys)
        return new if tomllib.loads(new) == keys else None
    except (ValueError, LookupError):
        return None


def _with_keys(text: str, keys: Keys) -> str:
    document: Any = tomlkit.parse(text)
    old = tomllib.loads(text)
    sections = zip(
        document.get("section", []), old.pop("section", []), keys["section"], strict=True
    )
    for table, before, after in sections:
        _carry_over(table, before, after)
    _carry_over(document, old, {key: value for key, value in keys.items() if key != "section"})
    return tomlkit.dumps(document)


def _carry_over(table: Any, old: Keys, new: Keys) -> None:
    for key in old.keys() - new.keys():
        del table[key]
    for key, value in new.items():
        if value == old.get(key) and type(value) is type(old.get(key)):
            continue
        if isinstance(value, dict) and isinstance(old.get(key), dict) and value:
            _carry_over(table[key], old[key], value)
        else:
            is_top = isinstance(table, tomlkit.TOMLDocument)
            table[key] = value if is_top else _inline(value)


def _inline(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update({key: _inline(inner) for key, inner in value.items()})
    return table


def _with_sections(text: str, old: list[str], new: list[str]) -> str:
    """Move, add and remove whole sections. The comments above one that is removed stay.

    This is done on the text, since tomlkit takes the comments above a section for the last one's.
    """
    opening, *tables = _tables(text)
    sections = [table for table in tables if SECTION.match(table[1].lstrip())]
    blocks, orphans = {}, ""
    for name, (comments, body) in zip(old, sections, strict=True):
        if name in new:
            blocks[name], orphans = orphans + comments + body, ""
        elif comments.strip():
            orphans += comments
    first = tables.index(sections[0]) if sections else len(tables)
    parts = [
        *map("".join, (opening, *tables[:first])),
        *(blocks.get(name, "[[section]]") for name in new),
        orphans,
        *("".join(table) for table in tables[first:] if table not in sections),
    ]
    return "\n\n".join(part.strip("\n") for part in parts if part.strip()) + "\n"


def _tables(text: str) -> list[tuple[str, str]]:
    """The opening keys, and then each table of the top level, as the comments above it and itself.

    Comments that a blank line parts from a table, but not from the keys above, go with those.
    """
    lines = text.splitlines(keepends=True)
    cuts = [(0, 0)]
    for header, line in enumerate(line.strip() for line in lines):
        if SECTION.match(line) or _OTHER_TABLE.match(line):
            top = header
            while top and lines[top - 1].lstrip()[:1] in ("", "#"):
                top -= 1
            cuts.append(
                (next((i for i in range(top, header) if not lines[i].strip()), top), header)
            )
    return [
        ("".join(lines[top:header]), "".join(lines[header:end]))
        for (top, header), (end, _) in itertools.pairwise([*cuts, (len(lines), 0)])
    ]
