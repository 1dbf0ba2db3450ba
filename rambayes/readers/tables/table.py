"""A table's columns as names, numbers, counts, times and dates."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rambayes import limits
from rambayes.errors import InputError
from rambayes.language import joined, say
from rambayes.readers.decoding import HANGUL
from rambayes.readers.tables import contents, dates, numerals
from rambayes.readers.tables.cells import Cells, text_of
from rambayes.readers.tables.flags import answers, are_flags
from rambayes.readers.tables.grid import MERGED, Grid, Unusable
from rambayes.readers.tables.headers import Header
from rambayes.readers.tables.numerals import Kind as Kind
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.vocabulary import HOURS_IN, plain
from rambayes.results import Floats, listed

LONG_RISE = 6
"""So many values in rising order are seldom chance: one time in 720."""

_PLAIN_NUMBER = re.compile(r"\d{1,15}(?:\.\d{1,20})?", re.ASCII)
"""Most cells of a long table, which need none of the parser's care."""
_MULTIPLIER = re.compile(r"000|10\^|thousand|million|[천만억]|^[x×]|^[km]$", re.IGNORECASE)


class Table(Cells):
    """Each getter notes its faults and gives a placeholder there; call `check` before using any."""

    def __init__(self, grid: Grid, header: Header, options: TableOptions) -> None:
        super().__init__(grid, header, options)
        self._options = options
        self.date_order: str | None = options.dates

    def names(
        self, column: str, *, fill: bool = False, unique: bool = False, optional: bool = False
    ) -> list[str]:
        """Text. With `fill`, an empty cell repeats the one above, as under merged cells."""
        cells = self.cells(column)
        texts = {cell: text_of(cell) for cell in dict.fromkeys(cells)}
        if not unique and all(name and not isinstance(c, Unusable) for c, name in texts.items()):
            self._warn_of_twins(column, dict.fromkeys(texts.values()))
            return [texts[cell] for cell in cells]
        names: list[str] = []
        seen: dict[str, int] = {}
        for i, cell in enumerate(cells):
            name = texts[cell]
            if (cell is MERGED or (fill and not name)) and names:
                name = names[-1]
            elif isinstance(cell, Unusable) or not (name or optional):
                self.fault(i, column, say("is empty"))
            if seen.setdefault(name, i) != i and unique and name:
                problem = say("is already the name in row {row}", row=self.row_numbers[seen[name]])
                self.fault(i, column, problem, cause="repeated")
            names.append(name)
        self._warn_of_twins(column, seen)
        return names

    def _warn_of_twins(self, column: str, names: Iterable[str]) -> None:
        first: dict[str, str] = {}
        twins = [
            f"{other!r} / {name!r}"
            for name in names
            if (other := first.setdefault(name.casefold().replace(" ", ""), name)) != name
        ]
        if twins:
            sentence = say(
                "{names} differ only in case or spacing, and were kept apart ({column}).",
                names=listed(twins),
                column=column,
            )
            self.warn("similar-names", sentence)

    def choices(self, column: str, words: Mapping[str, str], default: str = "") -> list[str]:
        """One of a few words, or any of their synonyms, or what --values makes of the cell."""
        cells, meanings = self.cells(column), self._meanings(column, words)
        meanings |= {cell: default for cell in meanings if not text_of(cell)}
        chosen = [meanings[cell] for cell in cells]
        faulty = [] if all(meanings.values()) else [i for i, word in enumerate(chosen) if not word]
        unknown = dict.fromkeys(text_of(cells[i]) for i in faulty if self.chosen[i])
        problem = self._why_unknown(column, list(filter(None, unknown)), words)
        if problem and len(faulty) == len(cells) and (rival := self._other_guess(column)):
            problem += say(
                '. Or, if the {column} is under {header!r}, add --columns "{header}={column}"',
                column=column,
                header=rival,
            )
        for i in faulty:
            self.fault(i, column, problem if text_of(cells[i]) else say("is empty"))
        counted = cells if self.chosen.all() else itertools.compress(cells, self.chosen)
        self._account.count(column, Counter(counted), meanings)
        return chosen

    def _why_unknown(self, column: str, unknown: list[str], words: Mapping[str, str]) -> str:
        opposites = self._shape.column(column).yes_means
        if not (opposites and unknown and unknown[0] in answers(unknown)):
            return self._glossary.problem(unknown, words)
        return say(
            "could run either way round. Name the column after what Yes or 1 means in it, {words}, "
            'as in --columns "{header}=MEANING"',
            words=joined(say(" or "), opposites),
            header=self.headings[column].text,
        )

    def refuse_unread_flags(self, column: str) -> None:
        """Refuse to do without a column while an unread one of Yes and No could be it."""
        unread = {h: contents.sample(self.rows, 0, h.position) for h in self.others}
        candidates = [repr(heading.text) for heading, texts in unread.items() if are_flags(texts)]
        if candidates and column not in self:
            problem = say(
                "no header says which rows are a {words}, but there is Yes or No under {names}. If "
                "one of these tells, name it after what Yes or 1 means in it, as in --columns "
                '"HEADER=MEANING". If every row is the same, add --fill "{column}=MEANING".',
                words=joined(say(" or "), self._shape.column(column).yes_means),
                names=listed(candidates),
                column=column,
            )
            raise InputError(self.about(problem))

    def _other_guess(self, column: str) -> str | None:
        """An unread header that would have been taken for the column, as Type beside Status."""
        words = set(map(plain, self._shape.column(column).guesses.split(",")))
        return next((heading.text for heading in self.others if heading.word in words), None)

    @cached_property
    def decimal_mark(self) -> str:
        """The mark that the option names, or that the table's own numbers give away."""
        if self._options.decimal:
            return numerals.MARKS[self._options.decimal]
        sure: dict[str, tuple[str, str]] = {}
        doubtful: dict[str, tuple[str, str]] = {}
        for column in [name for name in self.headings if not self._shape.holds_text(name)]:
            for cell in numerals.marked_cells(self.cells(column)):
                if (mark := "," if "," in cell else ".") in sure and mark == ".":
                    continue
                allowed = numerals.marks_allowed(cell, whole=self._shape.holds_counts(column))
                if allowed:
                    found, key = (sure, min(allowed)) if len(allowed) == 1 else (doubtful, mark)
                    found.setdefault(key, (column, cell))
        if len(sure) == 1:
            return next(iter(sure))
        if self.delimiter in (",", None):
            doubtful.pop(".", None)  # where commas part the cells, 1.234 is what it seems
        korean = any(HANGUL.search(heading.text) for heading in self.headings.values())
        if not sure and (korean or not doubtful):
            return "."
        column, cell = sure[","] if sure else next(iter(doubtful.values()))
        problem = (
            say("clashes with {sure!r}", sure=sure["."][1])
            if sure
            else say("can be read in two ways")
        )
        problem += say(
            ": is the decimal mark a point or a comma? Say so with --decimal point or "
            "--decimal comma"
        )
        self.fault(self.cells(column).index(cell), column, problem)
        self.check()
        return "."

    def unit(self, column: str, kind: Kind) -> str:
        """The header's unit: '', '%' or a unit of time. One that cannot be converted is refused."""
        if column not in self:
            return ""
        heading = self.headings[column]
        self._account.kinds[column].add(kind)
        unit = heading.unit if heading.unit == "%" else plain(heading.unit)
        if kind == "usage" and not _MULTIPLIER.search(heading.unit):
            return ""
        if unit and numerals.suits(unit, kind):
            return unit
        harmless = kind == "number" or not _MULTIPLIER.search(heading.unit)
        if not unit or (kind != "hours" and unit != "%" and harmless):
            return ""
        problem = say(
            "{label}, column {text!r}: the unit {unit!r} cannot be converted.",
            label=self.label,
            text=heading.text,
            unit=heading.unit,
        )
        if kind != "hours":
            raise InputError(problem + say(" Write the numbers out, and take it off the header."))
        advice = say(
            ' If these are times, give their unit, as in --columns "{text}={column} (UNIT)".',
            text=heading.text,
            column=column,
        )
        raise InputError(problem + advice)

    def check_same_unit(self, first: str, second: str, kind: Kind) -> None:
        """Refuse two ends of one range of which only one would be converted."""
        units = {self.unit(column, kind) for column in (first, second)}
        if "" in units and any(unit == "%" or HOURS_IN.get(unit, 1) != 1 for unit in units):
            names = joined(say(" and "), (repr(self.headings[c].text) for c in (first, second)))
            problem = say("only one of {names} has a unit. Give it to both.", names=names)
            raise InputError(self.about(problem))

    def number(self, cell: Any, kind: Kind, unit: str) -> float | None:
        """One cell's value, converted by its own unit or else by the header's."""
        numeral = numerals.parse(cell, self.decimal_mark)
        return None if numeral is None else numerals.converted(numeral, kind, unit)

    def numbers(
        self,
        column: str,
        kind: Kind,
        *,
        least: float = 0,
        most: float = math.inf,
        above: bool = False,
        optional: bool = False,
    ) -> Floats:
        """Numbers from `least` (or `above` it) to `most`. An optional empty cell gives NaN."""
        unit, values = self.unit(column, kind), np.full(len(self), np.nan)
        if optional and column not in self:
            return values
        known: dict[str, float | None] = {}
        takes_plain_numbers = unit != "%" and self.decimal_mark == "."
        for i, cell in enumerate(self.cells(column)):
            if not isinstance(cell, str):
                value = self.number(cell, kind, unit)
            elif takes_plain_numbers and _PLAIN_NUMBER.fullmatch(cell):
                value = float(cell) * HOURS_IN.get(unit, 1)
            elif (value := known.get(cell)) is None:
                value = known[cell] = self.number(text_of(cell), kind, unit)
            if value is None:
                if text_of(cell) or not optional:
                    self.fault(i, column, self._why_no_number(cell))
            elif above and value <= least:
                self.fault(i, column, say("must be above {least:g}", least=least))
            elif value < least:
                self.fault(i, column, say("must be at least {least:g}", least=least))
            elif value > most:
                problem = say("must be at most {most:,.0f}", most=most)
                if most == 1 and 2 <= value <= 100:
                    problem += say(". For a percentage, write {value:g}%", value=value)
                self.fault(i, column, problem, cause="high")
            elif kind == "count" and value % 1:
                self.fault(i, column, say("is not a whole number"))
            else:
                values[i] = value
        if kind == "share" and unit == "%":
            self.warn_of_fractions(column, values)
        return values

    def _why_no_number(self, cell: Any) -> str:
        if (numeral := numerals.parse(cell, self.decimal_mark)) and numeral.unit:
            return say("is in {unit!r}, which does not suit this column", unit=numeral.unit)
        return say("is not a number") if text_of(cell) else say("is empty")

    def warn_if_rising(
        self, column: str, values: ArrayLike, advice: str = "", least: int = 4
    ) -> None:
        """Warn of at least so many values that only rise, as running totals would.

        Naming the column in --columns vouches for it.
        """
        heading = self.headings[column]
        if not heading.mapped and only_rise(values, least):
            sentence = say(
                "the values under {header!r} never fall. Each was read as its own row's; if they "
                "are running totals, the answer is wrong.{advice} If they are right, add "
                '--columns "{header}={column}".',
                header=heading.text,
                advice=advice,
                column=column,
            )
            self.warn("counts-only-rise", sentence)

    def warn_of_fractions(self, column: str, shares: ArrayLike) -> None:
        """Warn if a column that was read in percent has nothing above 1%."""
        are_small = 0 < np.nanmax(np.asarray(shares, float), initial=0) <= 0.01
        if are_small and not any("%" in str(cell) for cell in self.cells(column)):
            sentence = say(
                "{heading!r} was read in percent, so 0.3 is 0.3%. If you meant 30%, write 30.",
                heading=self.headings[column].text,
            )
            self.warn("small-percentages", sentence)

    def counts(self, column: str, *, least: int = 0) -> list[int]:
        """Whole numbers."""
        values = self.numbers(column, "count", least=least, most=limits.TRIALS)
        return np.nan_to_num(values).astype(np.int64).tolist()

    def moments(self, *columns: str, optional: bool = False) -> list[list[datetime | None]]:
        """Dates, in the one order of day, month and year that suits all these columns."""
        orders = [self._options.dates] if self._options.dates else list(dates.ORDERS)
        doubtful: list[tuple[int, str, dict[str, datetime]]] = []
        found: dict[str, list[datetime | None]] = {column: [] for column in columns}
        for column in columns:
            cells = self.cells(column)
            if sure := dates.all_beyond_doubt(cells):
                found[column] = list(sure)
                continue
            for i, cell in enumerate(cells):
                if moment := dates.beyond_doubt(cell):
                    found[column].append(moment)
                    continue
                readings = dates.readings(
                    cell if not isinstance(cell, int | float) else text_of(cell)
                )
                readings = readings or dates.readings(text_of(cell))
                moment = readings.get("ymd")
                if moment is None or not moment == readings.get("dmy") == readings.get("mdy"):
                    if suiting := [order for order in orders if order in readings]:
                        orders = suiting
                        doubtful.append((i, column, readings))
                    elif readings:
                        problem = say(
                            "is not a date in the order {orders}, as others are", orders=orders[0]
                        )
                        self.fault(i, column, problem)
                    elif text_of(cell) or not optional:
                        self.fault(
                            i, column, say("is not a date") if text_of(cell) else say("is empty")
                        )
                found[column].append(moment)
        for i, column, readings in doubtful:
            if len({readings[order] for order in orders}) > 1:
                ways = (say("--dates {o} ({day:%Y-%m-%d})", o=o, day=readings[o]) for o in orders)
                problem = say("can be read in more than one way. Say which: ")
                self.fault(i, column, problem + joined(say(" or "), ways))
                self.check()
            found[column][i] = readings[orders[0]]
        self.date_order = orders[0] if len(orders) == 1 else None
        for column in columns:
            self._account.units[column] = f"dates ({orders[0]})" if doubtful else "dates"
        self._check_zones(found)
        return list(found.values())

    def _check_zones(self, found: Mapping[str, list[datetime | None]]) -> None:
        if any(moment and moment.tzinfo for moments in found.values() for moment in moments):
            for column, moments in found.items():
                for i, moment in enumerate(moments):
                    if moment and not moment.tzinfo:
                        self.fault(i, column, say("has no time zone, but other cells have one"))


def only_rise(values: ArrayLike, least: int) -> bool:
    """Whether there are so many values, and they never fall and mostly rise."""
    steps = np.diff(values)
    return bool(len(steps) + 1 >= least and (steps >= 0).all() and (steps > 0).mean() > 0.5)
