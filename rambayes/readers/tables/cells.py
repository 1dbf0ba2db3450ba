"""A table's cells by column, and the faults found in them so far."""

import itertools
import math
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from rambayes.errors import InputError
from rambayes.language import Text, joined, say
from rambayes.readers.ledger import tell
from rambayes.readers.tables import contents, numerals, vocabulary
from rambayes.readers.tables.clock_times import joined_to_dates
from rambayes.readers.tables.faults import Faults
from rambayes.readers.tables.grid import MERGED, Grid, Unusable
from rambayes.readers.tables.grid import text_of as text_of
from rambayes.readers.tables.headers import Header, Heading, choose_columns, with_unit_from_name
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.selection import Selection
from rambayes.readers.tables.unread import unread_notices
from rambayes.readers.tables.vocabulary import IGNORE, TOTALS, plain
from rambayes.readers.tables.words import Glossary
from rambayes.results import listed, note, warning

_CELL_SHOWN = 60


class NoRowsError(InputError):
    """A table has a header and nothing under it."""


def _starts_with_a_letter(text: str) -> bool:
    return text[:1].isalpha() or text.startswith("[")


class Cells:
    """The rows under a header that the options choose.

    A shape that `keeps_all_rows` has the others too, and `chosen` tells them apart. Their faults
    are passed over.
    """

    def __init__(self, grid: Grid, header: Header, options: TableOptions) -> None:
        self.label, self.delimiter = grid.label, grid.delimiter
        self._shape, self._glossary = header.shapes[0], Glossary(options.values)
        self.shape = self._shape.name
        headings = [self._checked(h, grid, header) for h in joined_to_dates(grid, header)]
        headings = [with_unit_from_name(heading, self._shape) for heading in headings]
        header = replace(header, headings=headings)
        self.headings = choose_columns(grid.label, header)
        self._faults = Faults(grid.label)
        self._width = len(grid.rows[header.row])
        self.rows: list[list[Any]] = []
        self.row_numbers: list[int] = []
        self._take_rows(grid, header.row + 1)
        if not self.rows:
            self.check()
            raise NoRowsError(say("{label} has a header but no rows.", label=self.label))
        self._unused = self._take_unused_columns()
        headings = [heading for heading in headings if heading not in self._unused.values()]
        self._translate_names()
        self.others = [
            h for h in headings if h not in self.headings.values() and h.column != IGNORE
        ]
        self._mend_columns_of_words()
        self._find_columns_of_words()
        self._select(headings, options)
        self._tell_of_the_sheet(grid)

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

    def _take_unused_columns(self) -> dict[str, Heading]:
        """An optional column with nothing in it, as in a template, is as good as absent."""
        return {
            column: self.headings.pop(column)
            for column in self._shape.optional
            if column in self
            and not any(text_of(row[self.headings[column].position]) for row in self.rows)
        }

    def has_heading(self, column: str) -> bool:
        """Whether the header names a column, even if nothing stands under it."""
        return column in self or column in self._unused

    def _checked(self, heading: Heading, grid: Grid, header: Header) -> Heading:
        """Withdraw the guess of an optional column if its cells do not bear it out."""
        if not heading.guessed or heading.column not in self._shape.optional:
            return heading
        texts = contents.sample(grid.rows, header.row + 1, heading.position)
        if words := self._shape.words(heading.column):
            holds = self._has_words(texts, words)
        elif self._shape.holds_text(heading.column):
            holds = heading.word not in vocabulary.ROW_LABELS or len(set(texts)) < len(texts)
        elif self._shape.holds_counts(heading.column):
            holds = contents.are_numbers(texts) and not contents.are_row_numbers(texts)
        else:
            holds = contents.are_numbers(texts) or contents.are_dates(texts)
        return heading if holds and texts else heading._replace(column=None)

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
                if isinstance(lead, str) and _starts_with_a_letter(lead):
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

    def _mend_columns_of_words(self) -> None:
        """Where 'Status' holds Open and Closed, and 'Type' holds our words, read the second."""
        for column, heading in self.headings.items():
            words = self._shape.words(column)
            if words and not heading.mapped and not self._has_words(self.sample(column), words):
                guesses = vocabulary.lookup({column: self._shape.columns[column].guesses})
                better = [
                    other
                    for other in self.others
                    if other.word in guesses
                    and self._has_words(contents.sample(self.rows, 0, other.position), words)
                ]
                if better and heading.word != column:
                    self.others[self.others.index(better[0])] = heading
                    self.headings[column] = better[0]._replace(column=column)

    def _find_columns_of_words(self) -> None:
        """An unread column that holds nothing but an absent column's words is that column."""
        for column in self._shape.optional:
            words = self._shape.words(column)
            for other in self.others if words and column not in self else ():
                texts = set(contents.sample(self.rows, 0, other.position))
                is_known = (self._glossary.has(t) or self._has_words([t], words) for t in texts)
                if self._has_words(texts, words) and all(is_known):
                    self.others.remove(other)
                    self.headings[column] = other._replace(column=column)
                    break

    def _has_words(self, texts: Iterable[str], words: Mapping[str, str]) -> bool:
        """Whether any is one of our words. A bare 1 or a letter could be anything."""
        telling = (text for text in set(texts) if len(plain(text)) > 1 or self._glossary.has(text))
        return any(self._glossary.meaning(text, words) for text in telling)

    def _translate_names(self) -> None:
        """Apply --values outside the columns of words, as in 'Pump 1=P1'."""
        if names := self._glossary.of_names(self._shape):
            others = [h.position for c, h in self.headings.items() if not self._shape.words(c)]
            for row, position in itertools.product(self.rows, others):
                if isinstance(cell := row[position], str):
                    row[position] = names.get(text_of(cell).casefold(), cell)

    def _select(self, headings: Sequence[Heading], options: TableOptions) -> None:
        """Leave out the rows that the options do. The columns that they go by count as read."""
        selection, ignored = Selection(self.label, self.rows, headings), self._glossary.ignored
        if ignored or options.only or options.without or options.by:
            self._fill_names_down()
        for column, heading in self.headings.items():
            if ignored and self._shape.words(column):
                selection.ignore(heading, ignored)
        selection.apply(options)
        self.chosen, self.unlabelled = selection.chosen, selection.unlabelled
        self.chosen_by = selection.kept_by
        self.others = [heading for heading in self.others if heading not in self.chosen_by]
        if not (self.chosen.all() or self._shape.keeps_all_rows):
            self.tell_of_choice()
            self.keep(self.chosen)

    def _fill_names_down(self) -> None:
        """The row that has the name may be one that is left out."""
        for column in vocabulary.FILLED_COLUMNS & self.headings.keys():
            position = self.headings[column].position
            for above, row in itertools.pairwise(self.rows):
                if row[position] is MERGED or not text_of(row[position]):
                    row[position] = above[position]

    def tell_of_choice(self) -> None:
        """Say how many rows were chosen, and warn of any that were lost for an empty label."""
        if self.chosen.all():
            return
        counts = {"chosen": int(self.chosen.sum()), "rows": len(self)}
        self.note("rows-chosen", say("the options chose {chosen:,} of {rows:,} rows.", **counts))
        lost = [
            self.row_numbers[i]
            for i in np.flatnonzero(self.unlabelled & ~self.chosen).tolist()
            if not all(text_of(self.rows[i][heading.position]) for heading in self.chosen_by)
        ]
        if lost:
            sentence = say(
                "some rows have no label under {headers}, and are in no answer: {rows}.",
                headers=listed(repr(heading.text) for heading in self.chosen_by),
                rows=listed(lost),
            )
            self.warn("rows-without-label", sentence)

    def _tell_of_the_sheet(self, grid: Grid) -> None:
        for doubt in grid.doubts:
            tell(doubt)
        numbers = itertools.compress(self.row_numbers, self.chosen) if grid.hidden else ()
        if hidden := [number for number in numbers if number - grid.first in grid.hidden]:
            sentence = say(
                "rows that are hidden or filtered out were read too: {rows}. To leave rows out, "
                "use --only or --without.",
                rows=listed(hidden),
            )
            self.warn("hidden-rows", sentence)

    def keep(self, kept: Sequence[bool] | np.ndarray[Any, Any]) -> None:
        """Drop all the other rows."""
        self.rows = list(itertools.compress(self.rows, kept))
        self.row_numbers = list(itertools.compress(self.row_numbers, kept))
        self.chosen, self.unlabelled = self.chosen[kept], self.unlabelled[kept]

    def cells(self, column: str) -> list[Any]:
        """A column as it stands, and empty cells if the table lacks it."""
        return self.under(self.headings[column]) if column in self else [""] * len(self)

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

    def adopt(self, heading: Heading) -> str:
        """Read one of the `others` as a column, by the name that this returns."""
        self.others.remove(heading)
        self.headings[key := f"#{heading.position}"] = heading
        return key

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
        if heading is None:
            fault = say("{place}: {column} {problem}.", place=place, column=column, problem=problem)
        else:
            fault = say(
                "{place}, column {text!r}: {shown} {problem}{stop}",
                place=place,
                text=heading.text,
                shown=repr(text_of(cell)[:_CELL_SHOWN]) if text_of(cell) else say("the cell"),
                problem=problem,
                stop="" if problem.endswith((".", "?")) else ".",
            )
        self._faults.add(cause, number, fault)

    def check(self) -> None:
        """Refuse the table if it has faults so far."""
        self._faults.check()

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

    @contextmanager
    def building(self, *, wary: bool = False) -> Iterator[None]:
        """End the reading. A refusal of the whole, inside the block, gets the file's name.

        An unread column gets a warning if it could change the answer or, for a table that is
        `wary`, whatever it holds.
        """
        self.check()
        rows = self.rows if self.chosen.all() else list(itertools.compress(self.rows, self.chosen))
        samples = {heading: contents.sample(rows, 0, heading.position) for heading in self.others}
        absent = {c: self._shape.holds_text(c) for c in self._shape.optional if c not in self}
        for notice in unread_notices(self.label, samples, absent, wary=wary):
            tell(notice)
        try:
            yield
        except InputError as error:
            raise InputError(*map(self.about, error.faults)) from None
