"""Cells as a file holds them, before any has a meaning."""

from __future__ import annotations

import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rambayes import checks, limits
from rambayes.language import say
from rambayes.results import Notice

if TYPE_CHECKING:
    import pandas as pd


_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


def text_of(cell: Any) -> str:
    """A cell as a name: 7.0 from a workbook is '7', and Excel's ="007" is '007'."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    text = " ".join(text.split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


class Percentage(float):
    """A workbook's number that is shown as a percentage: 0.29 for 29%."""


class Measure(float):
    """A workbook's number whose format shows a unit, as 0" days" does."""

    unit: str

    def __new__(cls, value: float, unit: str) -> Measure:
        measure = super().__new__(cls, value)
        measure.unit = unit
        return measure


class Missing(str):
    """An empty cell that a program wrote as NULL, NA or the like."""

    written: str

    def __new__(cls, written: str) -> Missing:
        missing = super().__new__(cls, "")
        missing.written = written
        return missing


@dataclass(frozen=True)
class Unusable:
    """A workbook's cell that has no value, and the reason."""

    reason: str


MERGED = Unusable(say("is merged with the cell above. Write the value in each row"))
"""A cell under a merged number, which could be meant for each row or for all of them together."""


@dataclass(frozen=True)
class Grid:
    """Rows of cells, an empty one being ''. `first` is the number that users know row 0 by.

    `hidden` has the indexes of the rows that a workbook does not show, and `doubts` what to tell
    whoever reads this sheet.
    """

    label: str
    rows: list[list[Any]]
    first: int = 1
    delimiter: str | None = None
    hidden: Collection[int] = ()
    doubts: tuple[Notice, ...] = ()


def check_size(label: str, rows: int, columns: int) -> None:
    """Refuse a table past the limits."""
    checks.within_limit(say("The number of rows in {label}", label=label), rows, limits.ROWS)
    checks.within_limit(
        say("The number of cells in {label}", label=label), rows * columns, limits.CELLS
    )


def frame_grid(frame: pd.DataFrame) -> Grid:
    """A DataFrame's cells. Its rows are numbered from 0, and a missing value is an empty cell."""
    check_size("the DataFrame", *frame.shape)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    return Grid("the DataFrame", [list(map(str, frame.columns)), *cells], first=-1)
