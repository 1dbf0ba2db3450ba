"""What a result has to show, in a form that every medium can draw from."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, Literal, NamedTuple

from rambayes.readings import Reading
from rambayes.report.drawing import Axes
from rambayes.report.wording import Words, number, printable


class Column(NamedTuple):
    """A heading, and how to round the numbers beneath it."""

    heading: str
    show: Callable[[Any], str] = number


@dataclass(frozen=True)
class Table:
    """Rows at full precision. The terminal leaves out a `detail`; a page has `shown` rows."""

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    detail: bool = False
    shown: int = 30

    def texts(self) -> list[list[str]]:
        """The first rows, rounded for reading."""
        return [
            [_text(cell, column) for cell, column in zip(row, self.columns, strict=True)]
            for row in self.rows[: self.shown]
        ]

    def more_rows(self, t: Words) -> str:
        """Where to find the rows that a page leaves out, if it leaves any."""
        if len(self.rows) <= self.shown:
            return ""
        counts = {"shown": self.shown, "total": f"{len(self.rows):,}"}
        return t("The first {shown} of {total} rows. The workbook has them all.", **counts)

    def numeric(self) -> list[bool]:
        """Whether each column holds numbers."""
        return [
            not any(isinstance(row[i], str) for row in self.rows[: self.shown])
            for i in range(len(self.columns))
        ]

    def without_empty_columns(self) -> Table:
        """The table less the columns that have no value in any row."""
        columns = zip(*self.rows, strict=True)
        kept = [any(cell not in (None, "") for cell in column) for column in columns]
        rows = [list(compress(row, kept)) for row in self.rows]
        return replace(self, columns=list(compress(self.columns, kept)), rows=rows)


def _text(cell: Any, column: Column) -> str:
    return "-" if cell is None else printable(cell) if isinstance(cell, str) else column.show(cell)


class Figure(NamedTuple):
    """A picture that can be drawn on any axes.

    One with a `size`, in inches, is a sheet that takes the page's whole width and fills its canvas.
    One with a `height` is an ordinary figure, but lower.
    """

    name: str
    caption: str
    draw: Callable[[Axes], None]
    size: tuple[float, float] | None = None
    height: float | None = None


class Minor(str):
    """Marks an answer that a report of several sections leaves to its appendix."""


@dataclass(frozen=True)
class Section:
    """The first answer is the headline, and the first table and figure are the main ones.

    `understood` has a line for each file, on what it was taken to hold. `finding` is what a
    decision that rests on the section quotes, where that is not the headline. `checks` are
    sentences on how the answer was tested, which a report keeps for its appendix. `minor` has the
    answers that were marked so, and `readings` are of its files' columns.
    """

    title: str
    basis: Literal["exact", "sampled", "simulated"]
    answers: Sequence[str]
    tables: Sequence[Table]
    figures: Sequence[Figure]
    assumptions: Sequence[str]
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    understood: Sequence[str] = ()
    unreliable: bool = False
    finding: str = ""
    checks: Sequence[str] = ()
    minor: Sequence[str] = ()
    readings: Sequence[Reading] = ()
