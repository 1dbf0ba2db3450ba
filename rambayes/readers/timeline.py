"""When things happened: columns of dates, times or miles, and the period that they cover."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import TypeAlias

import numpy as np

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers.tables import dates, numerals
from rambayes.readers.tables.grid import text_of
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import HOURS_IN, USAGE, plain
from rambayes.records.log import DAY, Axis
from rambayes.results import Floats
from rambayes.units import HOURS, unit_name

Moment: TypeAlias = date | float | str
Period: TypeAlias = tuple[Moment | None, Moment | None]
"""--from and --to, as dates or as times, whichever the table has. Either may be left open."""

_EXCEL_DAYS = (32_874, 55_153)
"""The years 1990 to 2050, as Excel counts them."""
_EXCEL_ZERO = datetime(1899, 12, 30)
_CALLED_DATE = re.compile(r"date|일자|날짜|일시|timestamp")
_EIGHT_DIGIT_DATE = re.compile(r"(19|20)\d{6}")


@dataclass(frozen=True, kw_only=True)
class Timeline(Axis):
    """Columns of times on one axis. An empty cell is NaN."""

    columns: dict[str, Floats]


def read_timeline(
    table: Table, *columns: str, period: Period | None = None, optional: bool = False
) -> Timeline:
    """These columns as dates or as numbers, whichever the first holds."""
    given = dict(zip(("--from", "--to"), period or (None, None), strict=True))
    if _holds_excel_days(table, columns[0], given):
        days = {c: table.numbers(c, "number", optional=optional) for c in columns}
        hours = {c: np.round(own * DAY * 3600) / 3600 for c, own in days.items()}
        for column in columns:
            table.describe(column, unit="dates")
        timeline = Timeline(zero=_EXCEL_ZERO, columns=hours)
    elif _holds_numbers(table, columns[0]):
        timeline = _of_numbers(table, columns, optional)
    else:
        timeline = _of_dates(table, columns, optional)
    start, end = (moment_on(timeline, *pair, table.date_order) for pair in given.items())
    if start is not None and end is not None and start >= end:
        raise InputError(say("--to must come after --from."))
    return replace(timeline, start=start, end=end)


def is_dated(period: Iterable[Moment | None] | None) -> bool:
    """Whether an end of a period is given as a date."""
    return any(re.match(r"\d{4}\D\s*\d+\D", str(moment)) for moment in period or ())


def holds_ages(table: Table) -> bool:
    """Whether the times are numbers, which the user did not name as such."""
    return not table.headings["time"].mapped and _holds_numbers(table, "time")


def could_be_excel_days(times: Floats) -> bool:
    """Whether all these numbers lie where Excel's count of days does."""
    known = times[~np.isnan(times)]
    return bool(len(known) and _EXCEL_DAYS[0] <= known.min() and known.max() <= _EXCEL_DAYS[1])


def _holds_numbers(table: Table, column: str) -> bool:
    """20240105 and 2024.01.05 are dates. A column of neither is refused as what its name says."""
    texts, heading = table.sample(column), table.headings[column]
    if heading.guessed and _CALLED_DATE.search(heading.word):
        return False
    numbers = sum(
        any(numerals.parse(text, mark) for mark in ".,") and not _EIGHT_DIGIT_DATE.fullmatch(text)
        for text in texts
    )
    return numbers > len(texts) / 2 or not any(map(dates.readings, texts))


def _holds_excel_days(table: Table, column: str, given: dict[str, Moment | None]) -> bool:
    heading = table.headings[column]
    if heading.unit or not (is_dated(given.values()) or _CALLED_DATE.search(heading.word)):
        return False
    numbers = [
        numerals.parse(text, ".") or numerals.parse(text, ",") for text in table.sample(column)
    ]
    return could_be_excel_days(np.array([n.value if n and not n.unit else 0 for n in numbers]))


def _of_numbers(table: Table, columns: tuple[str, ...], optional: bool) -> Timeline:
    unit = _usage_unit(table, columns[0]) or HOURS
    kind: numerals.Kind = "hours" if unit == HOURS else "usage"
    times = {column: table.numbers(column, kind, optional=optional) for column in columns}
    for column in columns if unit != HOURS else ():
        for i, cell in enumerate(table.cells(column)):
            if USAGE.get(_own_unit(cell), unit) != unit:
                table.fault(i, column, say("is not in {unit}, as others are", unit=unit_name(unit)))
    in_days = HOURS_IN.get(unit_stated(table, columns[0], kind)) == DAY
    return Timeline(unit=unit, in_days=in_days, columns=times)


def unit_stated(table: Table, column: str, kind: numerals.Kind = "hours") -> str:
    """The unit in a column's header or its first cell, if any."""
    return table.unit(column, kind) or _own_unit(table.cells(column)[0])


def _own_unit(cell: object) -> str:
    numeral = numerals.parse(cell, ".") or numerals.parse(cell, ",")
    return numeral.unit if numeral else ""


def _usage_unit(table: Table, column: str) -> str | None:
    """Miles, cycles or the like, if the header or the first cells say so."""
    heading = table.headings[column]
    if plain(heading.unit) in HOURS_IN:
        return None
    in_header = [heading.unit, *reversed(re.split(r"[\W_]+", heading.text))]
    in_cells = [_own_unit(cell) for cell in table.cells(column)[:100]]
    return next(filter(None, (USAGE.get(plain(word)) for word in in_header + in_cells)), None)


def _of_dates(table: Table, columns: tuple[str, ...], optional: bool) -> Timeline:
    found = table.moments(*columns, optional=optional)
    table.check()
    zero = next(filter(None, found[0]), _EXCEL_ZERO)
    hours = {}
    for column, moments in zip(columns, found, strict=True):
        seconds = ((moment - zero).total_seconds() if moment else np.nan for moment in moments)
        hours[column] = np.fromiter(seconds, float, len(moments)) / 3600
    return Timeline(zero=zero, columns=hours)


def moment_on(
    axis: Axis, option: str, given: Moment | None, order: str | None = None
) -> float | None:
    """An option's time or date, whichever the axis has. A date with no zone is in the table's."""
    if (zero := axis.zero) is None or given is None:
        return amount(option, given, axis.unit)
    readings = dates.readings(given if isinstance(given, date) else text_of(given))
    moments = {moment for own, moment in readings.items() if order in (None, own)}
    if len(moments) != 1:
        raise InputError(
            say(
                "The table has dates, so {option} takes one, as in 2025-01-31, but got {text!r}.",
                option=option,
                text=str(given),
            )
        )
    moment = moments.pop()
    if not (moment.tzinfo and zero.tzinfo):
        moment = moment.replace(tzinfo=zero.tzinfo)
    return (moment - zero).total_seconds() / 3600


def amount(option: str, given: Moment | None, unit: str) -> float | None:
    """An option's time in hours, or its usage in the table's `unit`."""
    if given is None or isinstance(given, int | float):
        return given
    numeral = numerals.parse(str(given), ".") or numerals.parse(str(given), ",")
    if numeral and unit != HOURS and (not numeral.unit or USAGE.get(numeral.unit) == unit):
        return numeral.value
    if numeral and unit == HOURS and numerals.suits(numeral.unit, "hours"):
        return numeral.value * HOURS_IN.get(numeral.unit, 1)
    raise InputError(
        say(
            "The table is in {unit}, so {option} takes a number of them, but got {text!r}.",
            unit=unit_name(unit),
            option=option,
            text=str(given),
        )
    )
