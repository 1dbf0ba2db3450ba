"""The rows under a header, and the faults found in them so far."""

import itertools
import math
from collections.abc import Collection, Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rambayes.errors import InputError
from rambayes.language import Text, joined, say
from rambayes.readers.ledger import tell
from rambayes.readers.tables import contents, numerals
from rambayes.readers.tables.faults import Faults
from rambayes.readers.tables.grid import Grid, Missing, Unusable, text_of
from rambayes.readers.tables.headers import Header, Heading
from rambayes.readers.tables.vocabulary import TOTALS, plain
from rambayes.readers.tables.watching import note_table
from rambayes.results import listed, note, warning

_CELL_SHOWN = 60


class Rows:
    """`headings` has the columns that are read. Faults count only in the rows that are `chosen`."""

    def __init__(self, grid: Grid, header: Header) -> None:
        self.label, self.delimiter = grid.label, grid.delimiter
        self._faults, self._width = Faults(grid.label), len(grid.rows[header.row])
        self.headings: dict[str, Heading] = {}
        self._unused: dict[str, Heading] = {}
        self.rows: list[list[Any]] = []
        self.row_numbers: list[int] = []
        self.chosen: NDArray[np.bool_] = np.ones(0, bool)
        self.unlabelled: NDArray[np.bool_] = np.zeros(0, bool)
        note_table(self)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.headings

    def about(self, sentence: str) -> Text:
        """A sentence, under the name of the file."""
        return joined(": ", [self.label, sentence])

    def warn(self, code: str, sentence: str) -> None:
        """Give a reason to doubt how this table was read."""
        tell(warning(code, self.about(sentence)))

    def note(self, code: str, sentence: str) -> None:
        """Tell of a choice that was made in reading this table."""
        tell(note(code, self.about(sentence)))

    @contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(*map(self.about, error.faults)) from None

    def has_heading(self, column: str) -> bool:
        """Whether the header names a column, even if nothing stands under it."""
        return column in self or column in self._unused

    def _take_rows(self, grid: Grid, start: int) -> None:
        used = [heading.position for heading in self.headings.values()]
        first, width, aside = min(used), self._width, []
        is_total: dict[Any, bool] = {}
        for number, row in enumerate(grid.rows[start:], start + grid.first):
            if len(row) != width:
                self._fit_to_width(number, row)
            if not (row[first] and str(row[first]).strip()) and not any(
                text_of(row[position]) for position in used
            ):
                if any(text_of(cell) for cell in row):
                    aside.append(number)
                continue
            for lead in (row[0], row[first]):
                if isinstance(lead, str) and lead >= "A":  # so not a number or a date
                    if lead not in is_total:
                        is_total[lead] = plain(lead.partition("(")[0]) in TOTALS
                    if is_total[lead]:
                        problem = say("{lead!r} is a totals row. Delete it.", lead=lead)
                        self._fault_in_row(number, "totals", problem)
                        break
            else:
                self.rows.append(row)
                self.row_numbers.append(number)
        if aside:
            sentence = say(
                "rows {names} have nothing in the columns that are read.", names=listed(aside)
            )
            self.warn("rows-set-aside", sentence)

    def _fault_in_row(self, number: int, cause: str, problem: str) -> None:
        self._faults.add(cause, number, say("row {number}", number=number) + ": " + problem)

    def _fit_to_width(self, number: int, row: list[Any]) -> None:
        if extra := [text_of(cell) for cell in row[self._width :] if text_of(cell)]:
            problem = say(
                "{extra!r} lies beyond the header's last column. Put quotation marks around any "
                "cell that holds a {delimiter!r}.",
                extra=extra[0],
                delimiter=self.delimiter,
            )
            self._fault_in_row(number, "too wide", problem)
        row += [""] * (self._width - len(row))

    def keep(self, kept: Sequence[bool] | np.ndarray[Any, Any]) -> None:
        """Drop all the other rows."""
        self.rows = list(itertools.compress(self.rows, kept))
        self.row_numbers = list(itertools.compress(self.row_numbers, kept))
        self.chosen, self.unlabelled = self.chosen[kept], self.unlabelled[kept]

    def cells(self, column: str) -> list[Any]:
        """A column as it stands, and empty cells if the table lacks it."""
        heading = self.headings.get(column) or self._unused.get(column)
        return self.under(heading) if heading else [""] * len(self)

    def under(self, heading: Heading) -> list[Any]:
        """The cells under any heading."""
        position = heading.position
        return [row[position] for row in self.rows]

    def sample(self, column: str) -> list[str]:
        """Some of a column's texts, to judge what it holds."""
        return contents.sample(self.rows, 0, self.headings[column].position)

    def clear(self, column: str, words: Collection[str]) -> None:
        """Empty the cells of a column that hold one of these words in lower case."""
        position = self.headings[column].position
        for row in self.rows:
            if isinstance(cell := row[position], str) and cell.strip().lower() in words:
                row[position] = ""

    def pop_row(self, index: int) -> list[Any]:
        """Take out a row that is not data."""
        row = self.rows[index]
        self.keep(np.arange(len(self)) != index)
        return row

    def fault(self, index: int, column: str, problem: str, cause: Hashable = None) -> None:
        """Note a faulty cell. `problem` goes on from the cell's value, as in 'is below 0'.

        Cells of one column share a message if they have one `cause`, by default the problem.
        """
        number = self.row_numbers[index]
        heading = self.headings.get(column) or self._unused.get(column)
        cell = self.rows[index][heading.position] if heading else ""
        if isinstance(cell, Unusable):
            problem, cause, cell = cell.reason, None, ""
        cause = column, cause or problem
        if not self.chosen[index] or self._faults.repeats(cause, number):
            return
        place = say("row {number}", number=number)
        stop = "" if problem.endswith((".", "?")) else "."
        if heading is None:
            fault = say("{place}: {column} ", place=place, column=column) + problem + stop
        else:
            written = cell.written if isinstance(cell, Missing) else text_of(cell)
            fault = say(
                "{place}, column {text!r}: {shown} {problem}{stop}",
                place=place,
                text=heading.text,
                shown=repr(written[:_CELL_SHOWN]) if written else say("the cell"),
                problem=problem,
                stop=stop,
            )
        self._faults.add(cause, number, fault)

    def check(self) -> None:
        """Refuse the table if it has faults so far."""
        self._faults.check()

    def refused(self) -> Iterator[tuple[int, int | None, str]]:
        """Each fault's row number, its cell's position if it has one, and its message."""
        for cause, number, message in self._faults.places():
            column = cause[0] if isinstance(cause, tuple) else ""
            heading = self.headings.get(column) or self._unused.get(column)
            yield number, heading.position if heading and not heading.filled else None, message

    def check_for_sums(self, *columns: str) -> None:
        """Catch a last row that adds up the others without saying so."""
        if len(self) < (4 if len(columns) > 1 else 6):
            return
        for column in columns:
            *above, last = (numerals.parse(cell, ".") for cell in self.cells(column))
            if not last or not last.value or None in above:
                return
            if not math.isclose(sum(n.value for n in above if n), last.value, rel_tol=1e-9):
                return
        number = self.row_numbers[-1]
        read = {self.headings[column].position for column in columns}
        if not any(text_of(cell) for i, cell in enumerate(self.rows[-1]) if i not in read):
            problem = say(
                "this is the sum of the rows above, so it looks like a totals row. Delete it or, "
                "if it is data, give it a label in another column."
            )
            self._fault_in_row(number, "sum", problem)
            return
        sentence = say(
            "row {number} is the sum of the rows above. It was read as data; delete it if it is a "
            "totals row.",
            number=number,
        )
        self.warn("possible-totals", sentence)
