"""Finds the header row, and which of our columns each of its cells stands for."""

import itertools
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple, TypeAlias

from rambayes.errors import InputError, suggestion
from rambayes.language import say
from rambayes.readers.tables import vocabulary
from rambayes.readers.tables.grid import Grid
from rambayes.readers.tables.shapes import Column
from rambayes.readers.tables.shapes import Shape as Shape
from rambayes.readers.tables.vocabulary import HOURS_IN, IGNORE, USAGE, plain

_ROWS_SEARCHED = 200
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_COUNT_WORDS = re.compile(r"^(?:numberof|numof|noof|of|num|n)|count$")
_LEADING_UNITS = ("hours", "days", "weeks", "months", "minutes", *USAGE.values())
MISSPELT = 0.8
"""How like one of our names a word must be to pass for a slip, from 0 to 1."""

_Synonyms: TypeAlias = tuple[tuple[str, str], ...]
"""Pairs of a column and a list of its synonyms."""


class Heading(NamedTuple):
    """A header cell. `unit` is what it adds to the name.

    `told` is what the user named it, and `beside` the header of a column that is read with it, such
    as its dates or its units. One that is `filled` is not in the file.
    """

    position: int
    text: str
    column: str | None
    unit: str
    told: str = ""
    guessed: bool = False
    beside: str = ""
    filled: bool = False

    @property
    def mapped(self) -> bool:
        """Whether the user named it."""
        return bool(self.told)

    @property
    def word(self) -> str:
        """Its text without brackets, case, spacing or punctuation."""
        return plain(_BRACKETS.sub("", self.text))

    def is_called(self, name: str) -> bool:
        """Whether an option that gives this name means it."""
        return plain(name) in (plain(self.text), self.word)


@dataclass(frozen=True)
class Header:
    """A row read as a header, and the shapes that it has all the columns of."""

    row: int
    headings: list[Heading]
    shapes: list[Shape]

    @property
    def known(self) -> set[str]:
        """Our columns that it has."""
        return _known(self.headings)

    @property
    def is_a_guess(self) -> bool:
        """Whether it fits only by a guess, or only as a fallback."""
        shape = self.shapes[0]
        return shape.fallback or any(
            h.guessed and h.column in shape.required for h in self.headings
        )


def _known(headings: Iterable[Heading]) -> set[str]:
    return {h.column for h in headings if h.column and h.column != IGNORE}


def find_header(
    grid: Grid, shapes: Sequence[Shape], mapping: Mapping[str, str], supplied: Collection[str] = ()
) -> Header:
    """The first row that fits a shape, alone or with the row above; or else the nearest miss.

    It need not have the columns that are `supplied` in another way.
    """
    best, above = Header(0, [], []), list[Any]()
    as_header = partial(_as_header, shapes, _synonyms(shapes), mapping, supplied)
    filled = (i for i, row in enumerate(grid.rows) if any(cell != "" for cell in row))
    for i in itertools.islice(filled, _ROWS_SEARCHED):
        own = grid.rows[i]
        joined = [a or b for a, b in itertools.zip_longest(own, above, fillvalue="")]
        found = max((as_header(i, cells) for cells in (own, joined)), key=rank)
        is_wider = not best.known and len(found.headings) > len(best.headings)
        if rank(found) > rank(best) or (is_wider and _is_all_text(own)):
            best = found
        elif best.shapes:
            break
        above = own
    return best


def rank(header: Header) -> tuple[int, int]:
    """Higher for a row that is more like a header."""
    return bool(header.shapes), len(header.known)


def _is_all_text(cells: list[Any]) -> bool:
    return all(isinstance(cell, str) and not cell.strip()[:1].isdigit() for cell in cells)


def _as_header(
    shapes: Sequence[Shape],
    synonyms: _Synonyms,
    mapping: Mapping[str, str],
    supplied: Collection[str],
    row: int,
    cells: list[Any],
) -> Header:
    headings = list(_headings(cells, synonyms, mapping))
    may_guess = _is_all_text(cells)  # 'Date, 2025-01-31' above a table is no header
    readings = [
        (s, _with_guesses(_with_flags(headings, s), s) if may_guess else headings) for s in shapes
    ]
    fitting = [(s, own) for s, own in readings if _fits(own, s, supplied)]
    if not fitting:
        return Header(row, max((own for _, own in readings), key=lambda h: len(_known(h))), [])
    guesses = [len(set(shape.required) - _known(headings) - set(supplied)) for shape, _ in fitting]
    fitting = [pair for pair, n in zip(fitting, guesses, strict=True) if n == min(guesses)]
    widest = [
        (shape, own)
        for shape, own in fitting
        if not any(set(shape.required) < set(other.required) for other, _ in fitting)
    ]
    preferred = [pair for pair in widest if not pair[0].fallback] or widest[:1]
    named = _known(h for h in headings if h.mapped)
    votes = [len(named & set(shape.required)) for shape, _ in preferred]
    preferred = [pair for pair, n in zip(preferred, votes, strict=True) if n == max(votes)]
    return Header(row, preferred[0][1], [shape for shape, _ in preferred])


def _fits(headings: list[Heading], shape: Shape, supplied: Collection[str]) -> bool:
    own = _known(headings) & set(shape.required)
    return bool(own) and own | set(supplied) >= set(shape.required)


def _headings(
    cells: list[Any], synonyms: _Synonyms, mapping: Mapping[str, str]
) -> Iterator[Heading]:
    for position, cell in enumerate(cells):
        if text := " ".join(str(cell).split()):
            heading = Heading(position, text, *_meaning(text, synonyms))
            named = [theirs for theirs in mapping if heading.is_called(theirs)]
            if named:
                told = mapping[max(named, key=len)]
                column, unit = _meaning(told, _targets(synonyms))
                convertible = heading.unit == "%" or plain(heading.unit) in HOURS_IN
                unit = unit or (heading.unit if convertible else "")
                heading = Heading(position, text, column, unit, told)
            yield heading


def with_unit_from_name(heading: Heading, shape: Shape) -> Heading:
    """A header that --columns maps to a time keeps the unit in its name, as 'start_day' has."""
    if heading.unit or not (heading.mapped and shape.holds_times(heading.column or "")):
        return heading
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+|[가-힣]+", heading.text)
    units = [word for word in words if plain(word) in HOURS_IN and not _is_ambiguous(word)]
    return heading._replace(unit=units[0]) if len(units) == 1 else heading


def _is_ambiguous(unit: str) -> bool:
    """In a name, a letter or 'min' or 'second' may well be something else."""
    return (len(unit) == 1 and unit.isascii()) or plain(unit) in ("min", "second", "sec", "시간")


def meaning_of_yes(heading: Heading, column: Column) -> str | None:
    """The word that Yes stands for under a heading, if its header or the user says."""
    if not column.yes_means:
        return None
    by_header, by_user = (
        _meaning(text, tuple(column.yes_means.items()))[0] for text in (heading.text, heading.told)
    )
    names_only_the_column = plain(heading.told) == heading.column
    return (by_header or by_user) if names_only_the_column else (by_user or by_header)


def _with_flags(headings: list[Heading], shape: Shape) -> list[Heading]:
    """'Failed' counts failures in a shape that has such a count, and elsewhere marks them."""
    for name in (name for name in shape.names if shape.column(name).yes_means):
        headings = [
            h._replace(column=name)
            if h.column not in (*shape.names, IGNORE)
            and meaning_of_yes(h._replace(text=h.told or h.text), shape.column(name))
            else h
            for h in headings
        ]
    return headings


def _with_guesses(headings: list[Heading], shape: Shape) -> list[Heading]:
    absent = set(shape.names) - _known(headings)
    guesses = tuple((name, c.guesses) for name, c in shape.columns.items() if name in absent)
    if not any(words for _, words in guesses):
        return headings

    def guessed(heading: Heading) -> Heading:
        if heading.mapped or heading.column in shape.names:
            return heading
        column, unit = _meaning(heading.text, guesses)
        return heading._replace(column=column, unit=unit, guessed=True) if column else heading

    return [guessed(heading) for heading in headings]


def _synonyms(shapes: Sequence[Shape]) -> _Synonyms:
    """The shared synonyms of the shapes' columns, and then their own, which win."""
    shared = vocabulary.COLUMNS | vocabulary.ELEMENTS
    names = dict.fromkeys(name for shape in shapes for name in shape.names)
    own = [(n, c.synonyms) for s in shapes for n, c in s.columns.items() if n in s.names]
    flags = [(n, ",".join(s.column(n).yes_means.values())) for s in shapes for n in s.names]
    return (
        *dict.fromkeys(pair for pair in flags if pair[1]),
        *((name, shared.get(name, "")) for name in names),
        *dict.fromkeys(own),
    )


def column_called(name: str, shapes: Sequence[Shape]) -> tuple[str | None, str]:
    """The column of these shapes that a name stands for, and any unit that it adds."""
    return _meaning(name, _synonyms(shapes))


def _targets(synonyms: _Synonyms) -> _Synonyms:
    """What --columns may map a header to."""
    return (*synonyms, (IGNORE, ""))


@cache
def _words(synonyms: _Synonyms) -> dict[str, str]:
    words = {plain(word): column for column, text in synonyms for word in text.split(",") if word}
    return words | {plain(column): column for column, _ in synonyms}


@lru_cache(maxsize=10_000)
def _meaning(text: str, synonyms: _Synonyms) -> tuple[str | None, str]:
    """The column and the unit in 'MTBF (days)', 'start_day', '성공(회)' and the like."""
    words, text = _words(synonyms), unicodedata.normalize("NFKC", text[:200])
    inside = [part.strip() for part in _BRACKETS.findall(text)]
    if inside and plain(text) in words and "%" not in text and not _is_unit(inside[0]):
        return words[plain(text)], ""  # 'Trials (cumulative)'
    column, unit = _name_and_unit(_BRACKETS.sub(" ", text).strip(), words)
    if column is None and inside and len(plain(inside[0])) > 2 and plain(inside[0]) not in HOURS_IN:
        column = words.get(plain(inside[0]))
    if "%" in text or "percent" in map(plain, inside):
        return column, "%"
    units = [part for part in inside if plain(part) in HOURS_IN or words.get(plain(part)) != column]
    return column, " ".join(units) or unit


def _is_unit(word: str) -> bool:
    return plain(word) in HOURS_IN or plain(word) in USAGE


def _name_and_unit(text: str, words: Mapping[str, str]) -> tuple[str | None, str]:
    column, parts = words.get(plain(text)), re.split(r"[\s_,/-]+", text)
    first, last = parts[0], parts[-1]
    # Alone, 'days' is a time in days, but 'min' is a low end and no unit.
    if _is_unit(last) and (column is None or column in ("time", "hours")):
        stem = parts[:-2] if parts[-2:-1] == ["in"] else parts[:-1]
        if column := column or words.get(plain("".join(stem))):
            return column, last
    if column:
        return column, ""
    if plain(first) in _LEADING_UNITS:  # 'days between failures'
        column = words.get("time" + plain("".join(parts[1:])))
        return column, first if column else ""
    column = words.get(_COUNT_WORDS.sub("", plain(text)))
    return column if column in vocabulary.COUNT_COLUMNS else None, ""


def resolved(mapping: Mapping[str, str], shapes: Sequence[Shape]) -> dict[str, str]:
    """--columns, with any guess that it maps to replaced by that column's name.

    One study's mapping serves all its tables, so it may name a column that these shapes lack.
    """
    guesses = tuple((name, c.guesses) for s in shapes for name, c in s.columns.items())
    own = _targets(_synonyms(shapes))
    found = dict(mapping)
    for theirs, ours in mapping.items():
        column, unit = _meaning(ours, guesses)
        if column and not _meaning(ours, own)[0]:
            unit = unit or (ours if _is_unit(ours) else "")
            found[theirs] = f"{column} ({unit})" if unit else column
    return found


def check_mapped(header: Header, mapping: Mapping[str, str], shapes: Sequence[Shape]) -> None:
    """Refuse to map one of this table's headers to what is no column of any table."""
    everywhere = tuple(
        (vocabulary.COLUMNS | vocabulary.ELEMENTS | vocabulary.OTHER_COLUMNS).items()
    )
    for heading in header.headings:
        for theirs, ours in mapping.items():
            unknown = not heading.column and not _meaning(ours, everywhere)[0]
            if unknown and heading.is_called(theirs):
                raise InputError(
                    say(
                        "--columns maps {theirs!r} to {ours!r}, which is no column. {hint}",
                        theirs=theirs,
                        ours=ours,
                        hint=suggestion(ours, dict(_targets(_synonyms(shapes)))),
                    )
                )
