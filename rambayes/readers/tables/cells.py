"""A table's cells by column, as the header and the options give them."""

import itertools
import operator
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers.ledger import tell
from rambayes.readers.tables import contents, filling, margins, unread, vocabulary
from rambayes.readers.tables.account import Account
from rambayes.readers.tables.clock_times import joined_to_dates
from rambayes.readers.tables.grid import MERGED, Grid, Missing
from rambayes.readers.tables.grid import text_of as text_of
from rambayes.readers.tables.headers import Header, Heading, with_unit_from_name
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.roles import Roles
from rambayes.readers.tables.rows import Rows
from rambayes.readers.tables.selection import Selection
from rambayes.readers.tables.words import Glossary
from rambayes.readings import ColumnReading, Reading
from rambayes.results import READING, listed, note

_MISSING = {
    written: Missing(written)
    for word in vocabulary.MISSING
    for written in (word, word.upper(), word.title(), "NaT")
}


class NoRowsError(InputError):
    """A table has a header and nothing under it."""


class Cells(Rows):
    """The rows under a header that the options choose.

    A shape that `keeps_all_rows` has the others too, and `chosen` tells them apart. Their faults
    are passed over.
    """

    def __init__(self, grid: Grid, header: Header, options: TableOptions) -> None:
        super().__init__(grid, header)
        self._shape, self._glossary = header.shapes[0], Glossary(options.values)
        self.shape, self._account = self._shape.name, Account(self._shape)
        self._drop_notes(grid, header.row + 1)
        with self._naming_the_file():
            roles = self._roles(grid, header)
        self.headings, self.others = roles.chosen, roles.others
        self._take_rows(grid, header.row + 1)
        if not self.rows:
            self.check()
            raise NoRowsError(say("{label} has a header but no rows.", label=self.label))
        for column in self.headings:
            self._empty_the_missing(column)
        self._unused = self._take_unused_columns(options.fill)
        self._translate_names()
        with self._naming_the_file():
            roles.settle_by_words()
            self._fill(options.fill)
        self._select([h for h in roles.headings if h not in self._unused.values()], options)
        self._tell_of_the_sheet(grid)

    def _drop_notes(self, grid: Grid, first: int) -> None:
        if (start := margins.notes_start(grid, first)) < len(grid.rows):
            del grid.rows[start:]
            sentence = say(
                "the text from row {row} on was taken for notes.", row=start + grid.first
            )
            self.note("notes-below", sentence)

    def _roles(self, grid: Grid, header: Header) -> Roles:
        units = margins.Units(grid, header)
        self.captions = units.captions
        for doubt in units.doubts:
            self.warn("unit-in-doubt", doubt)
        headings = joined_to_dates(grid, replace(header, headings=units.headings))
        return Roles(
            replace(header, headings=[with_unit_from_name(h, self._shape) for h in headings]),
            self._glossary,
            lambda heading: contents.sample(grid.rows, header.row + 1, heading.position),
        )

    def _empty_the_missing(self, column: str) -> None:
        """NULL and NA are empty cells, except among names."""
        position = self.headings[column].position
        cells = map(operator.itemgetter(position), self.rows)
        if self._shape.holds_text(column) or _MISSING.keys().isdisjoint(cells):
            return
        for row in self.rows:
            row[position] = _MISSING.get(row[position], row[position])
        missing = [cell for cell in self.cells(column) if isinstance(cell, Missing)]
        self._account.count_empty(column, missing, say("empty"))

    def _take_unused_columns(self, filled: Collection[str]) -> dict[str, Heading]:
        """An optional column with nothing in it, as in a template, is as good as absent."""
        return {
            column: self.headings.pop(column)
            for column in self._shape.optional
            if column in self
            and column not in filled
            and not any(text_of(row[self.headings[column].position]) for row in self.rows)
        }

    def _fill(self, fill: Mapping[str, str]) -> None:
        for column, value in fill.items():
            if column not in self._shape.names:
                text = say("--fill names {name!r}, which is no column of this table.", name=column)
                self.note("fill-not-used", text)
                continue
            if column not in self:
                self.headings[column] = Heading(
                    self._width, column, column, "", column, filled=True
                )
                self.rows = [[*row[: self._width], ""] for row in self.rows]
                self._width += 1
            heading = self.headings[column]
            cell, position = filling.as_cell(value, heading, self._shape), heading.position
            empty = [row for row in self.rows if not text_of(row[position])]
            for row in empty:
                row[position] = cell
            self._account.words[column] = Counter({("", value): len(empty)} if empty else {})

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
        sorting = [h for c, h in self.headings.items() if self._shape.column(c).sorts_failures]
        self._sorting = selection.apply(options, sorting)
        self._check_survivors_stay(selection)
        self.chosen, self.unlabelled = selection.chosen, selection.unlabelled
        self.chosen_by = selection.kept_by
        self.others = [heading for heading in self.others if heading not in self.chosen_by]
        if not (self.chosen.all() or self._shape.keeps_all_rows):
            self.tell_of_choice()
            self.keep(self.chosen)

    def _check_survivors_stay(self, selection: Selection) -> None:
        """Labels that only failures have, such as their causes, must not drop the survivors."""
        sorting = [c for c in self._shape.names if self._shape.column(c).sorts_failures]
        marked = [c for c in self.headings if self._shape.column(c).yes_means]
        if not (sorting and marked and selection.kept_by):
            return
        meanings = self._meanings(marked[0], self._shape.words(marked[0]))
        events = [meanings[cell] for cell in self.cells(marked[0])]
        for heading, kept in selection.kept_by.items():
            pairs = set(zip(self.under(heading), events, strict=True))
            lost = set(events) - set(itertools.compress(events, kept)) - {""}
            is_vouched_for = heading.mapped and heading.column not in marked
            if lost and len(pairs) == len(dict(pairs)) and not is_vouched_for:
                problem = say(
                    "choosing by {header!r} leaves out every {event}, and so would mislead. If it "
                    'says how items failed, add --columns "HEADER={column}", which keeps the rest.',
                    header=heading.text,
                    event=min(lost),
                    column=sorting[0],
                )
                raise InputError(self.about(problem))

    def failures_chosen(self, column: str, failed: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Those of the `failed` rows that the options choose by a column that `sorts_failures`."""
        if column not in self:
            return failed
        selection = Selection(self.label, self.rows, [self.headings[column]])
        selection.chosen &= failed
        selection.apply(self._sorting)
        return selection.chosen

    def _meanings(self, column: str, words: Mapping[str, str]) -> dict[Any, str]:
        """What each distinct cell of a column stands for, or ''."""
        texts = {cell: text_of(cell) for cell in dict.fromkeys(self.cells(column))}
        heading = self.headings.get(column) or Heading(0, "", column, "")
        said = self._glossary.meanings(
            filter(None, texts.values()), words, heading, self._shape.column(column)
        )
        return {cell: said.get(text, "") for cell, text in texts.items()}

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

    def adopt(self, heading: Heading, column: str = "") -> str:
        """Read one of the `others` as a column: this one, or else by the name that is returned."""
        self.others.remove(heading)
        key = column or f"#{heading.position}"
        self.headings[key] = heading._replace(column=column) if column else heading
        self._empty_the_missing(key)
        return key

    def describe(
        self, column: str, *, role: str = "", unit: str = "", meanings: Sequence[str] = ()
    ) -> None:
        """Tell the account what a reader made of a column by itself. `meanings` has one a row."""
        if role:
            self._account.roles[column] = role
        if unit:
            self._account.units[column] = unit
        if len(meanings):
            self._account.words[column] = Counter(
                zip(map(text_of, self.cells(column)), meanings, strict=True)
            )

    def readings(self, rows: Sequence[list[Any]]) -> Iterator[tuple[Heading, ColumnReading]]:
        """How each column has been read so far, from left to right, judged by these rows."""
        for column, heading in sorted(self.headings.items(), key=lambda pair: pair[1].position):
            yield heading, self._account.of(column, heading, rows)

    @contextmanager
    def building(self, *, wary: bool = False) -> Iterator[None]:
        """End the reading. A refusal of the whole, inside the block, gets the file's name.

        An unread column gets a warning if it could change the answer or, for a table that is
        `wary`, whatever it holds.
        """
        self.check()
        rows = self.rows if self.chosen.all() else list(itertools.compress(self.rows, self.chosen))
        samples = {heading: contents.sample(rows, 0, heading.position) for heading in self.others}
        absent = [column for column in self._shape.optional if column not in self]
        if others := unread.ranked(samples, absent, wary=wary):
            say_so = self.note if others[0].code == unread.HARMLESS else self.warn
            say_so(others[0].code, unread.sentence(others, absent))
        columns = tuple(reading for _, reading in self.readings(rows))
        reading = Reading(str(self.label), columns, tuple(other.header for other in others))
        tell(note(READING, self.label).model_copy(update={"reading": reading}))
        with self._naming_the_file():
            yield
