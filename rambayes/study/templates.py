"""An empty workbook for each kind of table, made from the shapes that the readers use."""

import io
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import xlsxwriter

from rambayes.language import Language, Text
from rambayes.readers import evidence, histories
from rambayes.readers.growth import records as growth
from rambayes.readers.reliability import (
    lives,
    part_records,
    pool,
    repair_times,
    similar,
    system_tests,
    usage,
)
from rambayes.readers.simulation import columns, workbooks
from rambayes.readers.tables.shapes import Shape, korean_among
from rambayes.readers.targets import elements, logs, surveys
from rambayes.report.wording import Words

_TITLE_ROW, _ABOUT_ROW, _HEADER_ROW = 0, 1, 2
_ROWS_WITH_CHOICES = 10_000


class Template(NamedTuple):
    """The command that reads a workbook, and the shape of each of its sheets."""

    command: str
    sheets: Mapping[str, Shape]


def _first(shapes: Sequence[Shape], name: str) -> Shape:
    return next(shape for shape in shapes if shape.name == name)


def _single(command: str, shapes: Sequence[Shape], name: str) -> Template:
    return Template(command, {"data": _first(shapes, name)})


TEMPLATES = {
    "parts-list": Template(
        "simulate", {"parts": _first(columns.SHAPES, "units"), **workbooks.SHAPES}
    ),
    "part-work-orders": Template(
        "update", {"orders": _first(part_records.SHAPES, "work orders"), "hours": usage.SHAPES[0]}
    ),
    "part-totals": _single("update", part_records.SHAPES, "totals"),
    "field-log": _single("field", logs.SHAPES, "log"),
    "similar-systems": _single("plan --similar", similar.GIVEN, "similarities"),
    "similar-functions": _single("plan --similar", similar.FUNCTIONS, "functions"),
    "system-tests": _single("fit-system", system_tests.SHAPES, "system tests"),
    "lives": _single("life", lives.SHAPES, "lives"),
    "life-dates": _single("life --to DATE", lives.SHAPES, "dates"),
    "life-inspections": _single("life", lives.SHAPES, "intervals"),
    "stored-items": _single("life", lives.SHAPES, "surveillance"),
    "repair-times": _single("fit-mttr", repair_times.SHAPES, "repair times"),
    "failure-histories": _single("growth, repairs", histories.SHAPES, "failure times"),
    "growth-periods": _single("growth", growth.SHAPES, "grouped failures"),
    "growth-stages": _single("growth", growth.SHAPES, "stages"),
    "growth-outcomes": _single("growth", growth.SHAPES, "outcomes"),
    "delayed-fixes": _single("growth", growth.SHAPES, "delayed fixes"),
    "pool-failures": _single("pool", pool.SHAPES, "rates"),
    "pool-trials": _single("pool", pool.SHAPES, "pass/fail records"),
    "pool-repairs": _single("pool", pool.SHAPES, "repair times"),
    "expert-intervals": _single("evidence", evidence.SHAPES, "intervals"),
    "raw-records": _single("evidence", evidence.SHAPES, "raw records"),
    "survey": Template(
        "survey", {"answers": _first(surveys.ANSWERS, "long"), "weights": surveys.WEIGHTS}
    ),
    "time-elements": _single("targets", elements.SHAPES, "elements"),
    "mission-profile": _single("targets", elements.SHAPES, "missions"),
}


def template_workbook(template: Template, lang: Language) -> bytes:
    """Each sheet has a title, a line on each column, and then the header to fill in under."""
    content, t = io.BytesIO(), Words(lang)
    title = t(
        "For rambayes {command}. Dark columns are needed; the others may stay empty. A time is in "
        "hours unless you add a unit.",
        command=template.command,
    )
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, shape in template.sheets.items():
            sheet = book.add_worksheet(name)
            sheet.write_string(_TITLE_ROW, 0, title, book.add_format({"italic": True}))
            sheet.set_row(_ABOUT_ROW, height=105)
            sheet.freeze_panes(_HEADER_ROW + 1, 1)
            for position, column in enumerate(shape.names):
                _add_column(book, sheet, position, shape, column, t)
    return content.getvalue()


def _add_column(book: Any, sheet: Any, position: int, shape: Shape, name: str, t: Words) -> None:
    column = shape.columns[name]
    as_typed = book.add_format({"num_format": "@"})  # or Excel would turn part 007 into 7
    sheet.set_column(position, position, 19, as_typed if column.holds == "text" else None)
    about = {"text_wrap": True, "valign": "top", "font_size": 9, "font_color": "#555555"}
    sheet.write_string(_ABOUT_ROW, position, t.of(column.about), book.add_format(about))
    needed = {"bg_color": "#005a8f", "font_color": "white"}
    style = needed if name in shape.required else {"bg_color": "#dcebf5"}
    header = t.of(Text(name, shape.korean(name)))
    sheet.write_string(_HEADER_ROW, position, header, book.add_format({"bold": True, **style}))
    if column.words:
        words = [t.of(Text(w, korean_among(others) or w)) for w, others in column.words.items()]
        choices = {"validate": "list", "source": words, "show_error": False}
        sheet.data_validation(_HEADER_ROW + 1, position, _ROWS_WITH_CHOICES, position, choices)
