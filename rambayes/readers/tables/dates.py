"""Dates and times in their usual spellings."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone
from typing import Any

ORDERS = ("ymd", "dmy", "mdy")

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTH = re.compile(rf"(?<![a-z])({_MONTHS.replace(' ', '|')})[a-z]*")
_WEEKDAY = re.compile(
    r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*"
    r"|[월화수목금토일]요일|\([월화수목금토일]\)"
)
_TIME = re.compile(
    r"(?:(?P<korean>오전|오후) ?|(?<=\d)t|(?<!\d))(?P<hour>\d{1,2})"
    r"(?::|시 ?)(?P<minute>[0-5]?\d)분?"
    r"(?::(?P<second>[0-5]\d(?:[.,]\d+)?))? ?(?P<half>[ap])?(?(half)\.?m\.?)"
    r" ?(?P<zone>z|utc|gmt|kst|[-+][01]\d:?[0-5]\d)?$"
)
_NAMED_ZONES = {"z": 0, "utc": 0, "gmt": 0, "kst": 9 * 60}


def beyond_doubt(cell: Any) -> datetime | None:
    """A workbook's own date, or one in ISO's spelling."""
    if isinstance(cell, str):
        try:
            return datetime.fromisoformat(cell) if cell[4:5] == "-" else None
        except ValueError:
            return None
    if isinstance(cell, date):
        return cell if isinstance(cell, datetime) else datetime(cell.year, cell.month, cell.day)
    return None


def all_beyond_doubt(cells: list[Any]) -> list[datetime] | None:
    """The same for a whole column at once, which is several times faster."""
    kinds = set(map(type, cells))
    if kinds == {str} and {cell[4:5] for cell in cells} == {"-"}:
        with suppress(ValueError):
            return list(map(datetime.fromisoformat, cells))
    return cells if kinds == {datetime} else None


def readings(cell: Any) -> dict[str, datetime]:
    """What a cell means under each order of day, month and year that it allows."""
    if moment := beyond_doubt(cell):
        return dict.fromkeys(ORDERS, moment)
    return _read(cell) if isinstance(cell, str) and len(cell) <= 60 else {}


def _read(cell: str) -> dict[str, datetime]:
    text = _WEEKDAY.sub("", unicodedata.normalize("NFKC", cell).casefold()).strip()
    since_midnight, zone = timedelta(), None
    if clock := _TIME.search(text):
        text, hour = text[: clock.start()], int(clock["hour"])
        if half := clock["half"] or clock["korean"]:
            hour = hour % 12 + 12 * (half in ("p", "오후")) if hour <= 12 else 99
        seconds = float((clock["second"] or "0").replace(",", "."))
        since_midnight = timedelta(hours=hour, minutes=int(clock["minute"]), seconds=seconds)
        zone = _zone(clock["zone"]) if clock["zone"] else None
    found = {}
    for order, (year, month, day) in _days(text.strip(" ,")).items():
        if 1800 <= year <= 2400 and since_midnight <= timedelta(days=1):
            try:
                found[order] = datetime(year, month, day, tzinfo=zone) + since_midnight
            except ValueError:
                continue
    return found


def _zone(text: str) -> timezone:
    if text in _NAMED_ZONES:
        return timezone(timedelta(minutes=_NAMED_ZONES[text]))
    return timezone(int(f"{text[0]}1") * timedelta(hours=int(text[1:3]), minutes=int(text[-2:])))


def _days(text: str) -> dict[str, tuple[int, int, int]]:
    """Year, month and day by order. A month alone, or a year alone, stands for its first day."""
    named = _MONTH.search(text)
    rest = re.sub(r"(?<=\d)(?:st|nd|rd|th)", "", _MONTH.sub(" ", text, count=1))
    if not re.fullmatch(r"[\d\s./,년월일-]+", rest, re.ASCII):
        return {}
    parts = re.findall(r"\d+", rest)
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if not parts or len(parts) + bool(named) > 3 or any(len(part) > 4 for part in parts):
        return {}
    if named:
        month = str(_MONTHS.split().index(named[1]) + 1)
        year, *day = parts if len(parts[0]) == 4 else parts[::-1]
        parts = [str(_year(year)), month, *day]
    if len(parts[0]) == 4 or "년" in text:
        year, month, day_of_month = (*parts, "1", "1")[:3]
        return dict.fromkeys(ORDERS, (_year(year), int(month), int(day_of_month)))
    if len(parts) < 3:
        month_first = len(parts) == 2 and len(parts[1]) == 4
        return dict.fromkeys(ORDERS, (int(parts[1]), int(parts[0]), 1)) if month_first else {}
    a, b, c = parts
    found = {"dmy": (_year(c), int(b), int(a)), "mdy": (_year(c), int(a), int(b))}
    if "." in text:  # nobody writes the month first with points
        found["mdy"] = found["dmy"] if len(c) == 4 else (0, 0, 0)
    return found | ({"ymd": (_year(a), int(b), int(c))} if len(a) == len(c) == 2 else {})


def _year(text: str) -> int:
    if len(text) != 2:
        return int(text)
    return int(text) + (2000 if int(text) < 70 else 1900)
