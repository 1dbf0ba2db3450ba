"""The one way into a table: from a path or a DataFrame to named columns of cells."""

from __future__ import annotations

import gc
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from rambayes import limits
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers.decoding import decode
from rambayes.readers.ledger import read_bytes
from rambayes.readers.tables import filling, headers
from rambayes.readers.tables.cells import NoRowsError
from rambayes.readers.tables.delimited import text_grid
from rambayes.readers.tables.grid import Grid, frame_grid
from rambayes.readers.tables.headers import Shape
from rambayes.readers.tables.hints import missing_columns
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import plain
from rambayes.readers.tables.watching import Opened, note_sheet
from rambayes.readers.tables.workbook import is_workbook, sheet_grids, visible_sheets

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"


def open_table(
    source: TableSource,
    shapes: Sequence[Shape],
    options: TableOptions | None,
    *,
    beside: Sequence[Shape] = (),
) -> Table:
    """Find the table of one of these shapes. A file's kind is told by its content, not its name.

    Where several sheets fit, one gives way that also fits a table that is read `beside` this one.
    """
    options = options or TableOptions()
    mapping = headers.resolved(options.columns, shapes)
    fill = filling.by_column(options.fill, shapes)
    options = options.model_copy(update={"columns": mapping, "fill": fill})
    with collector_paused():
        grids = _grids(source, shapes, options)
    found = {name: headers.find_header(g, shapes, mapping, fill) for name, g in grids.items()}
    if not found:
        raise InputError(
            say("{source} has no visible sheet. Name a hidden one with --sheet.", source=source)
        )
    fitting = [name for name, header in found.items() if header.shapes]
    fitting = [name for name in fitting if not found[name].is_a_guess] or fitting
    if len(fitting) > 1 and beside:
        theirs = headers.resolved(mapping, beside)
        taken = [
            name for name in fitting if headers.find_header(grids[name], beside, theirs).shapes
        ]
        fitting = [name for name in fitting if name not in taken] or fitting
    if len(fitting) > 1:
        raise InputError(
            say(
                "{source}: the sheets {names} all have such a table. Choose one with --sheet.",
                source=source,
                names=", ".join(map(repr, fitting)),
            )
        )
    name = max(fitting or found, key=lambda name: headers.rank(found[name]))
    note_sheet(Opened(source, name, grids[name], found[name], shapes))
    headers.check_mapped(found[name], mapping, shapes)
    if not any(cell != "" for row in grids[name].rows for cell in row):
        raise NoRowsError(say("{label} is empty.", label=grids[name].label))
    if not fitting:
        raise missing_columns(grids[name], found[name], shapes)
    return Table(grids[name], found[name], options)


def find_sheet(source: TableSource, names: str) -> str | None:
    """The visible sheet that has one of these names, given with commas, in any case or spacing.

    A text file and a DataFrame have none.
    """
    if not isinstance(source, str | os.PathLike):
        return None
    content = read_bytes(Path(source), limits.FILE_BYTES)
    sheets = visible_sheets(content, os.fspath(source)) if is_workbook(content) else []
    wanted = {plain(name) for name in names.split(",")}
    return next((sheet for sheet in sheets if plain(sheet) in wanted), None)


@contextmanager
def collector_paused() -> Iterator[None]:
    """A million new rows hold no cycles, but Python would search them for some again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _grids(source: TableSource, shapes: Sequence[Shape], options: TableOptions) -> dict[str, Grid]:
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "columns"):
            raise InputError(
                say("A table is a path or a DataFrame, not a {name}.", name=type(source).__name__)
            )
        return {"": frame_grid(source)}
    content, label = read_bytes(Path(source), limits.FILE_BYTES), os.path.normpath(source)
    if is_workbook(content):
        return sheet_grids(content, label, options.sheets)
    if not content.strip():
        raise InputError(say("{label} is empty.", label=label))

    def judge(grid: Grid) -> tuple[int, ...]:
        header = headers.find_header(grid, shapes, options.columns, options.fill)
        widths = [len(row) for row in grid.rows[header.row :]]
        return *headers.rank(header), -sum(width > widths[0] for width in widths), *widths[:1]

    return {"": text_grid(decode(content, label, options.encoding), label, judge)}
