"""A moment that is kept in two columns: its date, and its time of day."""

import re
from datetime import date, datetime
from typing import Any

from rambayes.readers.tables import contents
from rambayes.readers.tables.grid import Grid, text_of
from rambayes.readers.tables.headers import Header, Heading
from rambayes.readers.tables.vocabulary import IGNORE, MISSING

_TIME_OF_DAY = re.compile(
    r"(?:(?:오전|오후) ?)?(?:[01]?\d|2[0-4]):[0-5]\d(?::[0-5]\d(?:\.\d+)?)?(?: ?[ap]m)?",
    re.IGNORECASE,
)
_CALLED_TIME = ("time", "시각")
_LENGTH = re.compile(
    r"dur|length|hours|hrs|(?:down|repair|failure|work) ?time|시간|기간", re.IGNORECASE
)


def joined_to_dates(grid: Grid, header: Header) -> list[Heading]:
    """The headings, once each column of times of day has been given its dates in the grid."""
    shape = header.shapes[0]
    moments = [name for name in shape.columns if shape.column(name).holds == "moment"]
    if not moments:
        return header.headings
    headings = {heading.position: heading for heading in header.headings}
    samples = {i: contents.sample(grid.rows, header.row + 1, i) for i in headings}
    clocks = [h for h in header.headings if _are_times_of_day(samples[h.position])]
    days = [h for h in header.headings if clocks and contents.are_dates(samples[h.position])]
    bare_days = [d for d in days if d.column in moments and not _has_times(samples[d.position])]
    come_in_pairs = len(bare_days) > 1 and all(
        any(clock.position == day.position + 1 for clock in clocks) for day in bare_days
    )
    for clock in clocks:
        if clock.column in moments:
            partners = [day for day in days if day.column in (None, clock.column)]
        elif clock.mapped or _is_needed(clock, header):
            continue
        elif clock.word in _CALLED_TIME:
            partners, clock = [d for d in days if d.column in moments], clock._replace(column=None)
        else:
            partners = [] if clock.column else _named_alike(clock, bare_days, come_in_pairs)
        if partners:
            day = min(partners, key=lambda day: _distance(day, clock))
            for row in grid.rows[header.row + 1 :]:
                if max(day.position, clock.position) < len(row):
                    row[clock.position] = _joined(row[day.position], row[clock.position])
            named = clock if clock.column else day
            other = day if clock.column else clock
            headings[clock.position] = named._replace(
                position=clock.position, unit="", beside=other.text
            )
            headings[day.position] = day._replace(column=IGNORE)
    return list(headings.values())


def _are_times_of_day(texts: list[str]) -> bool:
    given = [text for text in texts if text.lower() not in MISSING]
    return bool(given) and all(map(_TIME_OF_DAY.fullmatch, given))


def _has_times(texts: list[str]) -> bool:
    return any(":" in text and not text.endswith("00:00:00") for text in texts)


def _named_alike(clock: Heading, days: list[Heading], come_in_pairs: bool) -> list[Heading]:
    """The dates that an unknown header belongs to, as SAP's 'Start Malfn (T)' to 'Malfunct. start'.

    A time of day looks like a duration, so one column beside a date is not enough.
    """
    if come_in_pairs and (left := [day for day in days if day.position + 1 == clock.position]):
        return left
    shared = {day: len(_stems(day.text) & _stems(clock.text)) for day in days}
    most = [day for day in days if shared[day] == max(shared.values()) > 0]
    return most if len(most) == 1 and not _LENGTH.search(clock.text) else []


def _stems(text: str) -> set[str]:
    words = re.findall("[a-z]{3,}|[가-힣]{2}", text.casefold())
    return {word[:4] for word in words} - {"date", "time", "일자", "시각", "시간"}


def _is_needed(heading: Heading, header: Header) -> bool:
    """Whether it alone stands for a column that the shape requires, such as a duration."""
    rivals = sum(other.column == heading.column for other in header.headings)
    return heading.column in header.shapes[0].required and rivals == 1


def _distance(heading: Heading, clock: Heading) -> tuple[bool, bool, int]:
    """A date for the same column is the nearest, and then one to the left."""
    steps = clock.position - heading.position
    return heading.column != clock.column, steps < 0, abs(steps)


def _joined(day: Any, clock: Any) -> str:
    if isinstance(day, date):
        day = day.date() if isinstance(day, datetime) else day
    day, clock = (
        "" if (text := text_of(cell)).lower() in MISSING else text for cell in (day, clock)
    )
    is_open = not clock or not (day or clock.strip("0:"))  # SAP has 00:00:00 beside no date
    return "" if is_open else f"{day} {clock}"
