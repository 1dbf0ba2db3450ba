"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import time, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any, Literal, NamedTuple, TypeAlias

from rambayes.readers.tables.grid import Measure, Percentage
from rambayes.readers.tables.vocabulary import HOURS_IN, TALLIES, USAGE

Kind: TypeAlias = Literal["count", "hours", "share", "percent", "number", "any", "usage"]
"""A share takes 29% as 0.29, a percent takes it as 29, and `any` takes both shares and times.
Usage is miles, cycles or the like, which are never converted."""

MARKS = {"point": ".", "comma": ","}

_PARTS = re.compile(r"[$€£₩]? ?([-+]?[\d.,' ]*[\d.](?:e[-+]?\d+)?) ?(\D*)", re.ASCII)
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.ASCII)
_LARGEST = 1e100
_SPAN = re.compile(r"(\d+(?:\.\d+)?) ?([a-z가-힣]+),? ?")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+)(?:[{mark}]\d*)?(?:e[-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


class Numeral(NamedTuple):
    """A number as written, and its own unit: '', '%', or a unit of time or of usage."""

    value: float
    unit: str = ""


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("²", "^").replace("³", "^"))
    return text.strip().casefold().replace("−", "-").replace("–", "-").replace("’", "'")


def parse(cell: Any, mark: str) -> Numeral | None:
    """A cell's finite number under a decimal mark, or None if it holds none."""
    numeral = _from_text(_tidy(cell), mark) if isinstance(cell, str) else _from_value(cell)
    return numeral if numeral and math.isfinite(numeral.value) else None


def _from_value(cell: Any) -> Numeral | None:
    if isinstance(cell, Percentage):
        return Numeral(float(Decimal(repr(float(cell))) * 100), "%")
    if isinstance(cell, Measure):
        return Numeral(float(cell), cell.unit)
    if isinstance(cell, timedelta):
        return Numeral(cell.total_seconds() / 3600, "h")
    if isinstance(cell, time):
        return Numeral(cell.hour + cell.minute / 60 + cell.second / 3600, "h")
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        return Numeral(float(cell))
    return None


def _from_text(text: str, mark: str) -> Numeral | None:
    if len(text) > 100:
        return None
    if not (parts := _PARTS.fullmatch(text)):
        return _duration(text)
    if not _FORMS[mark].fullmatch(parts[1]):
        return None
    unit = "" if parts[2].rstrip(".") in TALLIES and parts[2] not in USAGE else parts[2]
    digits = re.sub(rf"[^-+\de{mark}]", "", parts[1]).replace(mark, ".")
    if not is_unit(unit) or not re.match(r"[-+]?\.?\d", digits):
        return None
    return Numeral(float(digits), unit)


def _duration(text: str) -> Numeral | None:
    """'12:30', pandas' '1 days 02:00:00', '2h 30m' or '2시간 30분'. The units must get smaller."""
    hours, size = 0.0, math.inf
    while span := _SPAN.match(text):
        unit = HOURS_IN["min"] if span[2] == "m" and size == 1 else HOURS_IN.get(span[2], math.inf)
        if unit >= size:
            return None
        hours, size, text = hours + float(span[1]) * unit, unit, text[span.end() :]
    if size > 1 and (clock := _CLOCK.fullmatch(text)):
        hours += int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600
    elif text or size > 1:  # '2024년 3일' is no duration
        return None
    return Numeral(hours, "h")


def is_unit(text: str) -> bool:
    """Whether this may follow a number."""
    return text in ("", "%") or text in HOURS_IN or text in USAGE


def suits(unit: str, kind: Kind) -> bool:
    """Whether a number of this kind can have this unit."""
    if unit == "%":
        return kind in ("share", "percent", "any")
    if unit in USAGE:
        return kind in ("count", "number", "any", "usage")
    return not unit or (unit in HOURS_IN and kind in ("hours", "any"))


def converted(numeral: Numeral, kind: Kind, unit: str = "") -> float | None:
    """A time in hours or a share as a fraction, by the numeral's own unit or else by `unit`."""
    if not suits(numeral.unit, kind):
        return None
    unit = numeral.unit or unit
    if unit == "%" and kind != "percent":
        return float(Decimal(repr(numeral.value)) / 100)
    value = numeral.value * HOURS_IN.get(unit, 1)
    return value + 0.0 if abs(value) <= _LARGEST else None


def marks_allowed(cell: str, *, whole: bool) -> set[str]:
    """The decimal marks under which a cell is a number, and a whole one if it has to be."""
    readings = {mark: parse(cell, mark) for mark in MARKS.values()}
    found = {mark for mark, numeral in readings.items() if numeral}
    if readings["."] == readings[","]:
        return set()  # as in '1 day, 2:00:00', where the comma is no mark
    if whole and len(found) == 2 and "," in cell:
        return {mark for mark, numeral in readings.items() if numeral and numeral.value % 1 == 0}
    return found


def marked_cells(cells: Iterable[Any]) -> Iterable[str]:
    """The distinct texts that have a point or a comma."""
    texts = dict.fromkeys(cell for cell in cells if isinstance(cell, str))
    return (text for text in texts if "." in text or "," in text)
