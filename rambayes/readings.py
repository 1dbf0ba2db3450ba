"""How each table was read: what every header was taken for, and what its words meant."""

from dataclasses import dataclass


@dataclass(frozen=True)
class WordReading:
    """A word in a column's cells, what it was taken to mean, and the rows that have it."""

    word: str
    meaning: str
    korean: str
    rows: int


@dataclass(frozen=True)
class ColumnReading:
    """The user's `header`, and the `column` of ours that it was taken for.

    `meaning` and `korean` put that in words. The `header` is empty for a column that only `fill`
    gave. A unit is `assumed` if the table names none.
    """

    header: str
    column: str
    meaning: str
    korean: str
    unit: str = ""
    assumed: bool = False
    words: tuple[WordReading, ...] = ()


@dataclass(frozen=True)
class Reading:
    """One table. `unread` has its other headers, those that could matter first."""

    source: str
    columns: tuple[ColumnReading, ...]
    unread: tuple[str, ...] = ()
