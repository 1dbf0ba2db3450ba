"""Sheets from an xlsx, xls or ods workbook.

calamine reads the values. It shows an error cell as empty and knows nothing of formats, so those
come from the XML, where the workbook has any.
"""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from pydantic import TypeAdapter

from rambayes import checks, limits
from rambayes.errors import InputError, suggestion
from rambayes.language import say
from rambayes.readers.tables.grid import MERGED, Grid, Measure, Percentage, Unusable, check_size
from rambayes.readers.tables.sheet_xml import PERCENTAGE, Ods, SheetFacts, Xlsx
from rambayes.results import Notice, warning

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ERROR = Unusable(say("holds an Excel error such as #N/A or #DIV/0!"))
_UNCALCULATED = Unusable(say("is a formula with no saved value. Open and save it in Excel"))


def is_workbook(content: bytes) -> bool:
    """Whether a file begins as workbooks do."""
    return content.startswith((_ZIP, _OLD_OFFICE))


def visible_sheets(content: bytes, label: str) -> list[str]:
    """The names of the sheets that a workbook shows."""
    with _refusing_damage(label):
        return _chosen(_open(content, label)[0], label, ())


def hidden_sheets(content: bytes, label: str) -> list[str]:
    """The names of the sheets that a workbook does not show."""
    with _refusing_damage(label):
        book = _open(content, label)[0]
        shown = _chosen(book, label, ())
        return [sheet.name for sheet in _worksheets(book) if sheet.name not in shown]


def sheet_grids(content: bytes, label: str, wanted: tuple[str, ...]) -> dict[str, Grid]:
    """The sheets named, or else all the visible ones."""
    with _refusing_damage(label):
        book, xml = _open(content, label)
        return {
            name: _grid(book, name, xml, say("{label}, sheet {name!r}", label=label, name=name))
            for name in _chosen(book, label, wanted)
        }


@contextmanager
def _refusing_damage(label: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine's Rust is not an Exception
        raise InputError(
            say(
                "{label} is damaged, has a password, or is not an xlsx, xls or ods workbook "
                "({error}). Save it again from Excel, as plain xlsx.",
                label=label,
                error=error,
            )
        ) from None


def _open(content: bytes, label: str) -> tuple[Any, Xlsx | Ods | None]:
    from python_calamine import CalamineWorkbook

    xml: Xlsx | Ods | None = None
    if content.startswith(_ZIP):
        archive = zipfile.ZipFile(io.BytesIO(content))
        unpacked = sum(member.file_size for member in archive.infolist())
        checks.within_limit(
            say("The unpacked size of {label}", label=label), unpacked, limits.UNPACKED_BYTES
        )
        xml = Ods(archive) if "content.xml" in archive.namelist() else Xlsx(archive)
    if isinstance(xml, Xlsx):
        content = xml.with_plain_styles() or content
    return CalamineWorkbook.from_filelike(io.BytesIO(content)), xml


def _worksheets(book: Any) -> list[Any]:
    from python_calamine import SheetTypeEnum

    return [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]


def _chosen(book: Any, label: str, wanted: tuple[str, ...]) -> list[str]:
    from python_calamine import SheetVisibleEnum

    sheets = _worksheets(book)
    if not wanted:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    asked = {name.strip().casefold() for name in wanted}
    if chosen := [sheet.name for sheet in sheets if sheet.name.strip().casefold() in asked]:
        return chosen
    hint = suggestion(wanted[0], (sheet.name for sheet in sheets))
    raise InputError(
        say("{label} has no sheet {wanted!r}. {hint}", label=label, wanted=wanted[0], hint=hint)
    )


def _grid(book: Any, name: str, xml: Xlsx | Ods | None, label: str) -> Grid:
    # calamine fills the whole rectangle, so one stray cell far away must be refused beforehand.
    facts = xml.facts(name) if xml else SheetFacts()
    check_size(label, facts.height, facts.width)
    sheet = book.get_sheet_by_name(name)
    rows = sheet.to_python(skip_empty_area=False) if sheet.start else []
    rows += [[] for _ in range(facts.height - len(rows))]
    for row in rows:
        if len(row) < facts.width:
            row += [""] * (facts.width - len(row))
    doubts = _mark_formulas(rows, facts, label) if xml else [_old_format_warning(label)]
    for r, c in facts.errors:
        rows[r][c] = _ERROR
    for unit, places in facts.units.items():
        for r, c in places:
            if type(value := rows[r][c]) in (int, float):
                rows[r][c] = Percentage(value) if unit == PERCENTAGE else Measure(value, unit)
    _read_long_durations(rows, facts)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or facts.merged:
        if top < len(rows) and left < len(rows[top]):
            value = rows[top][left]
            for row in rows[top + 1 : bottom + 1]:
                row[left] = value if isinstance(value, str) else MERGED
    return Grid(label, rows, hidden=facts.hidden, doubts=tuple(doubts))


def _read_long_durations(rows: list[list[Any]], facts: SheetFacts) -> None:
    """From ods, calamine gives 24 hours or more as text, such as PT30H15M00S."""
    if places := [(r, c) for r, c in facts.durations if isinstance(rows[r][c], str)]:
        duration = TypeAdapter(timedelta)
        for r, c in places:
            rows[r][c] = duration.validate_python(rows[r][c])


def _mark_formulas(rows: list[list[Any]], facts: SheetFacts, label: str) -> list[Notice]:
    """A program that writes formulas saves no value, or 0, and asks Excel to calculate them."""
    values = {(r, c): rows[r][c] for r, c in facts.formulas}
    unusable = [place for place, v in values.items() if v == "" and not facts.formulas[place]]
    zeros = [place for place, value in values.items() if facts.stale and _is_zero(value)]
    some_are_calculated = any(value != "" and not _is_zero(value) for value in values.values())
    for r, c in unusable if some_are_calculated else unusable + zeros:
        rows[r][c] = _UNCALCULATED
    if not (zeros and some_are_calculated):
        return []
    sentence = say(
        "{label}: some formulas, the first in row {row}, have the value 0 and may never have "
        "been calculated. Open and save the workbook in Excel.",
        label=label,
        row=zeros[0][0] + 1,
    )
    return [warning("formulas-may-be-stale", sentence)]


def _is_zero(value: Any) -> bool:
    """In a date's or a duration's format, 0 comes as midnight or as no time."""
    return value != "" and (not value or str(value) == "00:00:00")


def _old_format_warning(label: str) -> Notice:
    return warning(
        "old-workbook",
        say(
            "{label}: an xls workbook gives only its values. An error cell reads as empty, 29% "
            "as 0.29, a unit in a cell's format is lost, and hidden rows are read. If it has any "
            "of these, save it as xlsx.",
            label=label,
        ),
    )
