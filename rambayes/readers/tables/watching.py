"""Lets a caller see the tables that readers open, even those that they go on to refuse."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any

from rambayes.readers.tables.grid import Grid
from rambayes.readers.tables.headers import Header
from rambayes.readers.tables.shapes import Shape


@dataclass
class Opened:
    """A sheet as its file has it, the shapes that were sought, and the `Table` if one fitted."""

    source: object
    sheet: str
    grid: Grid
    header: Header
    shapes: Sequence[Shape]
    table: Any = None


_opened: ContextVar[list[Opened] | None] = ContextVar("opened", default=None)


@contextmanager
def watching() -> Iterator[list[Opened]]:
    """Gather the sheets that are opened inside the block."""
    opened: list[Opened] = []
    token = _opened.set(opened)
    try:
        yield opened
    finally:
        _opened.reset(token)


def note_sheet(sheet: Opened) -> None:
    """The rows are copied, since a reader changes them."""
    if (opened := _opened.get()) is not None:
        rows = [list(row) for row in sheet.grid.rows]
        opened.append(replace(sheet, grid=replace(sheet.grid, rows=rows)))


def note_table(table: object) -> None:
    """Note the table that is being made of the last sheet."""
    if opened := _opened.get():
        opened[-1].table = table
