"""What every layout of a life table comes to, and the steps that the layouts share."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rambayes import limits
from rambayes.language import say
from rambayes.readers.tables.grid import Missing
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import plain
from rambayes.results import Floats

Mask: TypeAlias = NDArray[np.bool_]


class Rows(NamedTuple):
    """The columns of `Lives`. A table's row may give several, in blocks as long as the table."""

    low: Floats
    high: Floats
    counts: Floats
    entry: Floats | float = 0.0


def both_ways(age: Floats, failed_since: Floats, failures: Floats, survivors: Floats) -> Rows:
    """Each row's failures, and then each row's survivors."""
    high = np.append(age, np.full(len(age), np.inf))
    return Rows(np.append(failed_since, age), high, np.append(failures, survivors))


def counts_of(table: Table, column: str, *, empty: float) -> Floats:
    """A column of counts, which may be absent. NA is an unknown count, and so is never 1."""
    if empty == 1 and column in table:
        unknown = np.array([isinstance(cell, Missing) for cell in table.cells(column)])
        fault_rows(table, unknown, column, say("is not a number"))
    counts = table.numbers(column, "count", most=limits.TRIALS, optional=True)
    return np.nan_to_num(counts, nan=empty)


def fault_rows(table: Table, faulty: Mask, column: str, problem: str) -> None:
    """Note one problem in each of these rows."""
    for i in np.flatnonzero(faulty).tolist():
        table.fault(i % len(table), column, problem)


def is_among(word: str, words: str) -> bool:
    """Whether a plain word is in a list with commas."""
    return word in map(plain, words.split(","))
