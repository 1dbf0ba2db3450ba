"""The report's tables as one xlsx workbook, at full precision and with no formulas."""

import io
import math
import re
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import xlsxwriter

from rambayes.report.cautions import numbered
from rambayes.report.document import Document
from rambayes.report.section import Column, Table
from rambayes.report.wording import Words, given, printable, width

_LONGEST_SHEET_NAME = 31
_MOST_ROWS = 1_048_000
_STYLES = {
    "bold": {"bold": True},
    "share": {"num_format": "0.00%"},
    "fine share": {"num_format": "0.00####%"},
    "whole": {"num_format": "#,##0"},
    "decimal": {"num_format": "0.00"},
}


def render_workbook(document: Document) -> bytes:
    """The contents, the answers, a sheet for each table, and the inputs, seeds and versions."""
    t, content = Words(document.lang), io.BytesIO()
    sheets = list(_sheets(document, t))
    names = _sheet_names([t("Contents"), *(sheet.name for sheet in sheets)])
    rows = [(name, s.section, s.tables[0].title) for name, s in zip(names[1:], sheets, strict=True)]
    columns = [Column(heading) for heading in (t("Sheet"), t("Section"), t("Table"))]
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        _sheet(book, names[0], [Table("contents", document.title, columns, rows)], styles)
        for row, (name, sheet) in enumerate(zip(names[1:], sheets, strict=True), 2):
            book.worksheets()[0].write_url(row, 0, f"internal:'{name}'!A1", string=name)
            _sheet(book, name, sheet.tables, styles)
    return content.getvalue()


class _Sheet(NamedTuple):
    name: str
    section: str
    tables: Sequence[Table]


def _sheets(document: Document, t: Words) -> Iterator[_Sheet]:
    titles = {name: f"{n}. {s.title}" for n, (name, s) in enumerate(document.sections.items(), 1)}
    if decision := document.decision:
        rows = [(text,) for text in decision.sentences()]
        page = Table("decision", t("Decision"), [Column(t("Answer"))], rows)
        yield _Sheet(page.title, "", [page, *decision.tables()])
    answers = [
        (titles[name], text)
        for name, section in document.sections.items()
        for text in (*section.understood, *section.answers, *section.checks)
    ]
    answers += [
        (titles[c.sections[0]], t("Warning {number}:", number=c.number) + " " + c.text)
        for c in numbered(document.sections)
    ]
    table = Table("answers", t("Answers"), [Column(t("Section")), Column(t("Answer"))], answers)
    yield _Sheet(table.title, "", [table])
    for number, (name, section) in enumerate(document.sections.items(), 1):
        yield from (_Sheet(f"{number} {own.title}", titles[name], [own]) for own in section.tables)
    yield _Sheet(t("Inputs, seeds and versions"), "", document.provenance())


def _sheet_names(titles: Iterable[str]) -> list[str]:
    """Each cut at a word to what Excel allows, and numbered where that leaves two alike."""
    names, uses = [], Counter[str]()
    for title in titles:
        plain = " ".join(re.sub(r"[][:*?/\\']", " ", printable(title)).split())
        name = (
            plain if len(plain) <= _LONGEST_SHEET_NAME else _shortened(plain, _LONGEST_SHEET_NAME)
        )
        uses[name.casefold()] += 1
        if (count := uses[name.casefold()]) > 1:
            name = f"{_shortened(name, _LONGEST_SHEET_NAME - 5)} ({count})"
        names.append(name)
    return names


def _shortened(text: str, most: int) -> str:
    return textwrap.wrap(text, most - 1)[0].rstrip(",;(") + "…"


def _sheet(book: Any, name: str, tables: Sequence[Table], styles: Mapping[str, Any]) -> None:
    sheet, top = book.add_worksheet(name), 0
    for table in tables:
        rows, headings = table.rows[:_MOST_ROWS], [column.heading for column in table.columns]
        _write(sheet, top, [table.title], [styles["bold"]])
        _write(sheet, top + 1, headings, [styles["bold"]] * len(headings))
        shares = [column.show(0.5).endswith("%") for column in table.columns]
        for number, row in enumerate(rows, top + 2):
            formats = map(_style, row, table.columns, shares)
            _write(sheet, number, row, [styles.get(style) for style in formats])
        for i, heading in enumerate(headings):
            texts = [heading, *(row[i] for row in rows[:200] if isinstance(row[i], str))]
            widest = max(map(width, texts))
            sheet.set_column(i, i, min(max(widest + 2, 12), 120))
        top += len(rows) + 3
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    if len(tables) == 1:
        sheet.freeze_panes(2, 0)
        sheet.repeat_rows(1)


def _style(cell: Any, column: Column, is_share: bool) -> str:
    """How a cell is shown, which leaves its value whole. An input keeps all its digits."""
    if isinstance(cell, str) or cell is None:
        return ""
    if is_share:
        return "share" if 1e-4 <= cell <= 1 - 1e-4 else "fine share"
    if column.show in (given, str) or abs(cell) < 1:
        return ""
    return "whole" if abs(cell) >= 1000 or cell % 1 == 0 else "decimal"


def _write(sheet: Any, row: int, cells: Sequence[Any], formats: Sequence[Any]) -> None:
    for column, (cell, style) in enumerate(zip(cells, formats, strict=True)):
        if isinstance(cell, str) or (cell is not None and not math.isfinite(cell)):
            sheet.write_string(row, column, printable(str(cell)), style)
        elif cell is not None:
            sheet.write_number(row, column, cell, style)
