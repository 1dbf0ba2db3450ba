"""A table as the page shows it: what each column was taken for, and which cells were refused."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from rambayes import limits
from rambayes.errors import InputError
from rambayes.language import Text, joined, say
from rambayes.readers.ledger import Ledger, read_bytes, recording
from rambayes.readers.tables.grid import Measure, Percentage, Unusable, text_of
from rambayes.readers.tables.headers import Heading
from rambayes.readers.tables.hints import missing_columns, nearest_shape
from rambayes.readers.tables.shapes import Shape, korean_among
from rambayes.readers.tables.vocabulary import IGNORE
from rambayes.readers.tables.watching import Opened
from rambayes.readers.tables.workbook import is_workbook, visible_sheets
from rambayes.readings import ColumnReading
from rambayes.units import unit_name

ROWS_SHOWN = 50
_COLUMNS_SHOWN = 100
_WORDS_SHOWN = 20
_LONGEST_CELL = 80
_TIME_UNITS = {
    "minutes": say("minutes"),
    "hours": unit_name("hours"),
    "days": unit_name("days"),
    "weeks": say("weeks"),
    "months": say("months"),
    "years": say("years"),
}


@dataclass
class ColumnView:
    """`units` are those that may be chosen, and `words` what the texts under it were taken for."""

    header: str
    column: str = ""
    is_ignored: bool = False
    meaning: str = ""
    unit: str = ""
    is_assumed: bool = False
    units: dict[str, Text] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    meanings: dict[str, Text] = field(default_factory=dict)


class Row(NamedTuple):
    """`faults` are by the position of their cell, or None for the whole row."""

    number: int
    cells: list[str]
    faults: dict[int | None, str]


class Sheet(NamedTuple):
    """Some rows of a table. The refused ones are always among them.

    One that fits no shape `lacks` some columns, and has the reader's `refusal`.
    """

    path: Path
    name: str
    columns: list[ColumnView]
    choices: dict[str, Text]
    rows: list[Row]
    start: int
    total: int
    refused: int
    fits: bool
    lacks: Text
    refusal: str

    def pages(self) -> dict[int, Text]:
        """Where the rows before and after these begin, if there are any."""
        turns = {
            self.start - ROWS_SHOWN: say("Earlier rows"),
            self.start + ROWS_SHOWN: say("Later rows"),
        }
        return {start: label for start, label in turns.items() if 0 <= start < self.total}


def sheets_of(opened: Sequence[Opened], start: int, *, with_misfits: bool) -> list[Sheet]:
    """Each sheet once, though a reader may try one in several shapes. A refused one comes first."""
    best: dict[tuple[str, str], Opened] = {}
    for one in opened:
        key = str(one.source), one.sheet
        if one.table is not None or (with_misfits and key not in best):
            best[key] = one
    sheets = [_sheet(one, start) for one in best.values() if one.grid.rows]
    return sorted(sheets, key=lambda sheet: (sheet.fits and not sheet.refused, -len(sheet.choices)))


def _sheet(opened: Opened, start: int) -> Sheet:
    grid, first = opened.grid, opened.header.row + 1
    faults: dict[int, dict[int | None, str]] = {}
    for number, position, message in opened.table.refused() if opened.table is not None else ():
        faults.setdefault(number - grid.first, {})[position] = message
    total = len(grid.rows) - first
    start = max(0, min(start, (total - 1) // ROWS_SHOWN * ROWS_SHOWN))
    window = range(first + start, min(first + start + ROWS_SHOWN, len(grid.rows)))
    shown = sorted({*window, *sorted(faults)[:ROWS_SHOWN]})
    width = min(_COLUMNS_SHOWN, max(len(grid.rows[i]) for i in (first - 1, *shown)))
    rows = [
        Row(i + grid.first, [*map(_text, grid.rows[i]), *[""] * width][:width], faults.get(i, {}))
        for i in shown
    ]
    choices = {
        name: Text(name, shape.korean(name)) for shape in opened.shapes for name in shape.names
    }
    columns = list(_columns(opened, width))
    path = Path(str(opened.source))
    fits = opened.table is not None
    return Sheet(
        path, opened.sheet, columns, choices, rows, start, total, len(faults), fits, *_lack(opened)
    )


def _lack(opened: Opened) -> tuple[Text, str]:
    if opened.header.shapes or not opened.header.headings:
        return Text(""), ""
    shape, columns = nearest_shape(opened.header, opened.shapes)
    names = joined(", ", (Text(name, shape.korean(name)) for name in columns))
    return names, missing_columns(opened.grid, opened.header, opened.shapes).text


def _text(cell: Any) -> str:
    if isinstance(cell, Unusable):
        return "#"
    if isinstance(cell, Percentage):
        return f"{100 * cell:.12g}%"
    if isinstance(cell, Measure):
        return f"{cell:.12g} {cell.unit}"
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "minutes").removesuffix(" 00:00")
    return f"{cell:.12g}" if isinstance(cell, float) else text_of(cell)[:_LONGEST_CELL]


def _columns(opened: Opened, width: int) -> Iterator[ColumnView]:
    table, headings = opened.table, {h.position: h for h in opened.header.headings}
    was_read = table is not None and table.headings
    readings = {h.position: own for h, own in table.readings(table.rows)} if was_read else {}
    for position in range(width):
        heading = headings.get(position)
        if heading is None:
            yield ColumnView("")
        elif position in readings:
            yield _as_read(heading, readings[position], opened.header.shapes[0])
        elif was_read and heading.column not in table and table.has_heading(heading.column):
            yield ColumnView(heading.text, heading.column or "", meaning=say("(empty)"))
        else:
            is_known = not was_read and any(heading.column in s.names for s in opened.shapes)
            column = heading.column if is_known else ""
            yield ColumnView(heading.text, column or "", heading.column == IGNORE)


def _as_read(heading: Heading, reading: ColumnReading, shape: Shape) -> ColumnView:
    column = reading.column
    is_time = shape.holds_times(column) and not reading.unit.startswith("dates")
    units = _TIME_UNITS if is_time else {}
    meanings = {
        word: Text(word, korean_among(synonyms) or word)
        for word, synonyms in shape.words(column).items()
    }
    unknown_first = sorted(reading.words, key=lambda word: bool(word.meaning))[:_WORDS_SHOWN]
    about = shape.column(column).about
    return ColumnView(
        header=heading.text,
        column=column,
        meaning=about or Text(reading.meaning, reading.korean),
        unit=Text(reading.unit, re.sub("[a-z]+", _in_korean, reading.unit)),
        is_assumed=reading.assumed,
        units=units,
        words={word.word: word.meaning for word in unknown_first if word.word and meanings},
        meanings=meanings,
    )


def _in_korean(unit: re.Match[str]) -> str:
    return (_TIME_UNITS | {"dates": say("dates")}).get(unit[0], Text(unit[0])).korean


def sheet_names(path: Path) -> list[str]:
    """A workbook's sheets. Any other file has none."""
    with recording(Ledger()), suppress(InputError):
        content = read_bytes(path, limits.FILE_BYTES)
        return visible_sheets(content, path.name) if is_workbook(content) else []
    return []
