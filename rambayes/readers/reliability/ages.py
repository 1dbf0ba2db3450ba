"""The one unit of a life table's ages, and ages that users give beside it."""

import re

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers.tables import numerals
from rambayes.readers.tables.headers import Heading
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import HOURS_IN, USAGE, plain
from rambayes.reliability.life.data import AgeUnit
from rambayes.results import Floats

_AGE_COLUMNS = ("time", "low", "high", "entry")
_YEARS = ("연수", "년수")


def unit_called(word: str) -> AgeUnit:
    """A unit of time, one of use such as cycles, or a word of the user's own."""
    if hours := HOURS_IN.get(plain(word)):
        return AgeUnit.of_time(hours)
    return AgeUnit(name=USAGE.get(plain(word), word.strip()))


def unit_of_dates(stated: str | None, hours: float) -> AgeUnit:
    """The unit for ages that come from dates: the one stated, or else that of so many hours."""
    unit = unit_called(stated) if stated else AgeUnit.of_time(hours)
    if not unit.hours:
        raise InputError(say("Ages that come from dates cannot be in {unit}.", unit=unit.label))
    return unit


def _unit_in(heading: Heading) -> str:
    """A unit in brackets comes first: 'mileage (km)' is in kilometres."""
    inside = re.search(r"[(\[]([^)\]]+)", heading.text)
    if inside and not heading.mapped and plain(inside[1]) in USAGE:
        return inside[1]
    return heading.unit or ("years" if heading.word.endswith(_YEARS) else "")


class Ages:
    """A table's columns of ages.

    The unit is the one that the user states, or else that a header names, or else the first that
    a cell has. It serves for every column and cell that has none of its own.
    """

    def __init__(self, table: Table, stated: str | None) -> None:
        self._table = table
        headings = [table.headings[column] for column in _AGE_COLUMNS if column in table]
        self._named = {h.column: unit_called(word) for h in headings if (word := _unit_in(h))}
        in_cells = (
            numeral.unit
            for column in _AGE_COLUMNS
            if column in table
            for text in table.sample(column)
            if not text[-1].isdigit() and (numeral := numerals.parse(text, table.decimal_mark))
        )
        own = [*self._named.values(), *(unit_called(w) for w in in_cells if w in HOURS_IN)]
        self.unit = unit_called(stated) if stated else own[0] if own else AgeUnit()
        for other in self._named.values():
            if other != self.unit and (stated or not (other.hours and self.unit.hours)):
                raise InputError(
                    say(
                        "{label}: the ages cannot be both in {one} and in {other}.",
                        label=table.label,
                        one=self.unit.label,
                        other=other.label,
                    )
                )

    def of(self, column: str, *, optional: bool = False) -> Floats:
        """A column's ages: in hours if they are times. An optional empty cell gives NaN."""
        table, unit = self._table, self._named.get(column, self.unit)
        if column in table:
            heading = table.headings[column]
            table.headings[column] = heading._replace(unit=unit.name if unit.hours else "")
            if not unit.hours:
                table.describe(column, unit=unit.name)
        return table.numbers(column, "hours" if unit.hours else "usage", optional=optional)


def age_in(unit: AgeUnit, option: str, text: str) -> float:
    """An option's age in a table's unit. A bare number already is, and '10 years' is converted."""
    numeral = numerals.parse(text, ".") or numerals.parse(text, ",")
    if numeral is None or numeral.unit == "%":
        raise InputError(
            say(
                "{option} takes a number such as {example}, but got {text!r}.",
                option=option,
                example='500, "10 years"',
                text=text,
            )
        )
    given = unit_called(numeral.unit)
    if not numeral.unit or given == unit or (given.hours == 1 and not unit.name):
        return numeral.value
    if given.hours and unit.hours:
        return numeral.value * given.hours / unit.hours
    if not unit.name:
        raise InputError(
            say(
                "{option} is {text!r}, but the table does not name the unit of its ages. Add "
                "--unit hours, --unit years or the like, or give a bare number in the table's own "
                "unit.",
                option=option,
                text=text,
            )
        )
    raise InputError(
        say(
            "{option} is {text!r}, but the table's ages are in {unit}.",
            option=option,
            text=text,
            unit=unit.label,
        )
    )
