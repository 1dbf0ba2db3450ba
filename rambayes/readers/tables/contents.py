"""What a column seems to hold, judged by a sample of its cells."""

from collections.abc import Callable, Sequence
from typing import Any

from rambayes.readers.tables import dates, numerals
from rambayes.readers.tables.grid import text_of
from rambayes.readers.tables.vocabulary import MISSING

_SAMPLE = 1000
_TOO_FEW_TO_TELL = 3
_LONGEST_LABEL = 40
_LARGEST_SMALL_COUNT = 100
_MOST_DISTINCT = 0.75
"""Labels repeat if there are at most this many different ones for each cell."""


def sample(rows: Sequence[Sequence[Any]], first: int, position: int) -> list[str]:
    """The texts in a column from a first row on, less empty ones, spread over a long table."""
    step = max(1, (len(rows) - first) // _SAMPLE) | 1
    cells = (rows[i][position] for i in range(first, len(rows), step) if position < len(rows[i]))
    return [text for cell in cells if (text := text_of(cell))]


def _number(text: str) -> float | None:
    numeral = numerals.parse(text, ".") or numerals.parse(text, ",")
    return numeral.value if numeral else None


def are_numbers(texts: Sequence[str]) -> bool:
    """Whether most are numbers."""
    return _are_most(texts, lambda text: _number(text) is not None)


def are_dates(texts: Sequence[str]) -> bool:
    """Whether most are dates."""
    return _are_most(texts, lambda text: bool(dates.readings(text)))


def _are_most(texts: Sequence[str], test: Callable[[str], bool]) -> bool:
    given = [text for text in texts if text.lower() not in MISSING]
    return sum(map(test, given)) > len(given) / 2


def are_row_numbers(texts: Sequence[str]) -> bool:
    """Whether they only number the rows."""
    return len(texts) > _TOO_FEW_TO_TELL and list(texts) == [str(i + 1) for i in range(len(texts))]


def are_small_counts(texts: Sequence[str]) -> bool:
    """Whether they could count the items or the failures of each row, or be a code."""
    values = {_number(text) for text in texts}
    small = all(v is not None and v % 1 == 0 and 0 <= v <= _LARGEST_SMALL_COUNT for v in values)
    return small and bool(values - {1}) and not are_row_numbers(texts)


def are_labels(texts: Sequence[str]) -> bool:
    """Whether they are short names or codes that repeat, and so sort the rows into groups."""
    distinct = set(texts)
    if not 1 < len(distinct) <= _MOST_DISTINCT * len(texts):
        return False
    if are_numbers(texts):
        return all(text.isdigit() for text in distinct)
    return sum(map(len, distinct)) <= _LONGEST_LABEL * len(distinct) and not are_dates(texts)
