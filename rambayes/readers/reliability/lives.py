"""Life data: ages at failure or suspension, inspection intervals, or tests of stored items."""

from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from rambayes import limits
from rambayes.errors import InputError
from rambayes.language import joined, plural, say
from rambayes.readers.event_columns import ORDERS
from rambayes.readers.histories import lives_in
from rambayes.readers.ledger import keeping_notices, understood
from rambayes.readers.reliability.ages import Ages, unit_of_dates
from rambayes.readers.reliability.pool import trial_counts
from rambayes.readers.roster import Systems
from rambayes.readers.tables import contents, vocabulary
from rambayes.readers.tables.grid import text_of
from rambayes.readers.tables.opening import TableSource, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.shapes import Column, Shape
from rambayes.readers.tables.table import Table
from rambayes.readers.timeline import Period
from rambayes.reliability.life.data import Lives, enters_too_late
from rambayes.results import Floats

_NAMED_EVENTS = {
    "failure": "f, fail, failed, exact, dead, broken, 고장, 고장발생, 실패, 불량, 파손",
    "suspension": "s, c, susp, suspended, censored, censor, right, right censored, rc, end, "
    "survived, survivor, running, working, operating, in service, alive, unfailed, not failed, ok, "
    "관측중단, 중도절단, 중도중단, 중단, 종료, 정상, 생존, 미고장, 무고장, 가동, 가동중, 작동, "
    "작동중, 사용중, 운용중",
    "failed by then": "left, left censored, lc, 좌측중도절단, 좌측관측중단",
}
_YES, _NO = ", 1, true, yes, y, 예", ", 0, false, no, n, 아니오"


def _events(*, failure: str, suspension: str) -> dict[str, str]:
    added = {"failure": failure, "suspension": suspension}
    return {event: words + added.get(event, "") for event, words in _NAMED_EVENTS.items()}


_EVENTS = _events(failure=_YES, suspension=_NO)
_UNSURE_HEADERS = "censor, censoring, cens, censoring indicator, 중도절단, 관측중단"
"""Programs differ on whether 1 is a failure under these."""
_NO_END = {"inf", "+inf", "infinity", "∞", "*", "-", "na", "n/a", "nan"}
_CODES = {"1", "s", "true", "yes", "ok"}
"""Words for a pass that could as well mark a failure, or an item that is still running."""

_COLUMNS = {
    "time": Column(
        say("The item's age when it failed, was last seen working, or was tested."),
        "hours",
        synonyms="life, lives, lifetime, life time, time to failure, ttf, age at failure, age at "
        "test, time in service, service life, running time, run time, operating hours, flight "
        "hours, storage time, storage age, storage period, years, months, weeks, minutes, cycles, "
        "km, miles, mileage, landings, 수명, 수명시간, 사용시간, 가동시간, 작동시간, 사용기간, "
        "연령, 나이, 경과시간, 경과기간, 경과연수, 경과년수, 저장기간, 저장연수, 저장년수, "
        "보관기간, 주행거리, 사이클",
        guesses="duration, exit, distance, usage, 기간",
    ),
    "event": Column(
        say("Whether the item failed (F or 1) or was still working (S or 0)."),
        "words",
        synonyms=f"state, f/s, f or s, 고장여부, 고장유무, {_UNSURE_HEADERS}",
        guesses="type, condition, code, 구분",
        words=_EVENTS,
    ),
    "count": Column(
        say("How many items the row stands for; 1 if empty."),
        "count",
        synonyms="counts, quantity, qty, freq, number in state, 수량, 개수, 대수, 빈도, 도수",
        guesses="n, items, units, number of items, number of units",
    ),
    "entry": Column(
        say("The item's age when its records began, if that was not from new."),
        "hours",
        synonyms="entry age, entry time, age at entry, truncation, left truncation, truncation "
        "time, 관측시작, 관측시작시간, 관측시작연령, 진입, 진입시간, 진입연령",
    ),
    "low": Column(
        say("The last age at which the item was known to work; 0 if it never was."),
        "hours",
        synonyms="left, last inspected, last good, interval start, 구간시작",
        guesses="start, start time, 시작, 시작시간",
    ),
    "high": Column(
        say("The age at which it was found failed; empty if it still works."),
        "hours",
        synonyms="right, found failed, interval end, 구간끝, 구간종료",
        guesses="end, end time, stop, 종료, 종료시간",
    ),
    "trials": Column(
        say("How many stored items were tested at this age."),
        "count",
        synonyms="tested, fired, inspected, sampled, samples, 시료수, 표본수, 검사수, 검사수량",
    ),
    "failures": Column(
        say("How many of this row's items failed."),
        "count",
        synonyms="defective, defectives, 불량, 불량수, 불량수량, 불합격, 불합격수, 고장수량",
    ),
    "successes": Column(say("How many of this row's items passed."), "count", "합격, 합격수"),
    "suspensions": Column(
        say("How many were still working, and were not followed beyond this age."),
        "count",
        synonyms="suspended, suspension, censored, is censored, withdrawn, 관측중단수, 중도절단수",
    ),
    "outcome": Column(
        say("Whether a stored item passed its one test."), "words", words=vocabulary.OUTCOMES
    ),
}
_EACH_ROW = ("count", "entry")
SHAPES = (
    Shape("lives", ("time",), ("event", *_EACH_ROW), _COLUMNS, fallback=True),
    Shape("intervals", ("low", "high"), _EACH_ROW, _COLUMNS),
    Shape("surveillance", ("time", "trials", "failures"), ("successes",), _COLUMNS),
    Shape("passes and failures", ("time", "successes", "failures"), (), _COLUMNS, fallback=True),
    Shape("tests and passes", ("time", "trials", "successes"), (), _COLUMNS, fallback=True),
    Shape("single tests", ("time", "outcome"), ("count",), _COLUMNS),
    Shape("counts by age", ("time", "failures", "suspensions"), ("entry",), _COLUMNS),
    Shape("failure marks", ("time", "failures"), _EACH_ROW, _COLUMNS),
    Shape("suspension marks", ("time", "suspensions"), _EACH_ROW, _COLUMNS),
)


@keeping_notices
def read_lives(
    source: TableSource,
    *,
    unit: str | None = None,
    period: Period | None = None,
    systems: Systems | None = None,
    options: TableOptions | None = None,
) -> Lives:
    """Lives with suspensions, inspection intervals, or tests of stored items, as the columns show.

    `unit` is that of the ages, such as "years" or "cycles", if the table does not name it.
    Dated work orders give the lives between repairs, over a `period` and for all the `systems`.
    """
    table = _opened(source, options, is_dated=any(period or ()) or systems is not None)
    if table.shape == ORDERS.name:
        return replace(Lives.of(*lives_in(table, period, systems)), unit=unit_of_dates(unit, 1))
    ages = Ages(table, unit)
    one_shot = any(column in table for column in ("trials", "successes", "outcome"))
    if one_shot:
        low, high, count = _tests(table, ages.of("time"))
    elif table.shape == "intervals":
        low, high, count = _intervals(table, ages)
    else:
        low, high, count = _times(table, ages.of("time"))
    entry = np.resize(np.nan_to_num(ages.of("entry", optional=True)), len(low))
    for i in _places(enters_too_late(low, high, entry)):
        table.fault(
            i % len(table),
            "entry",
            say("is after the last age at which the item was known to work"),
        )
    with table.building(wary=table.shape == "lives" and "event" not in table):
        rows = Lives.of(low, high, count=count, entry=entry)
        lives = replace(rows, unit=ages.unit, one_shot=one_shot)
        understood(table.label, _summary(lives))
        return lives


def _opened(source: TableSource, options: TableOptions | None, *, is_dated: bool) -> Table:
    """The table as lives or, if it has dates and no column that is plainly of ages, as orders."""
    if is_dated:
        return open_table(source, [ORDERS], options)
    try:
        table = open_table(source, SHAPES, options)
    except InputError:
        if (orders := _dated_orders(source, options)) is None:
            raise
        return orders
    ages = table.headings["low" if table.shape == "intervals" else "time"]
    is_plain = "event" in table or not (ages.guessed or table.shape == "intervals")
    return table if is_plain else _dated_orders(source, options) or table


def _dated_orders(source: TableSource, options: TableOptions | None) -> Table | None:
    try:
        table = open_table(source, [ORDERS], options)
    except InputError:
        return None
    starts = table.sample("start")
    return table if contents.are_dates(starts) and not contents.are_numbers(starts) else None


def _places(rows: NDArray[np.bool_]) -> list[int]:
    return np.flatnonzero(rows).tolist()


def _counts(table: Table, column: str, *, empty: int) -> Floats:
    counts = table.numbers(column, "count", most=limits.TRIALS, optional=True)
    return np.nan_to_num(counts, nan=empty)


def _both_ways(time: Floats, failed_since: Floats, counts: list[Floats]) -> tuple[Floats, ...]:
    """Each row's failures, and then each row's survivors."""
    high = np.append(time, np.full(len(time), np.inf))
    return np.append(failed_since, time), high, np.concatenate(counts)


def _tests(table: Table, age: Floats) -> tuple[Floats, ...]:
    """A stored item that fails its test had failed by that age, and not at it."""
    if "outcome" in table:
        failures = np.array(table.choices("outcome", vocabulary.OUTCOMES)) != "success"
        _check_outcomes_are_tests(table, failures)
        count = _counts(table, "count", empty=1)
        return _both_ways(age, 0 * age, [count * failures, count * ~failures])
    if "trials" not in table:
        counts = [np.array(table.counts(column), float) for column in ("failures", "successes")]
        table.check_for_sums("successes", "failures")
    elif "failures" in table:
        failed = table.counts("failures")
        counts = [np.array(failed, float), np.subtract(trial_counts(table, failed), failed) * 1.0]
        if "successes" in table:
            for i in _places(counts[1] != table.counts("successes")):
                table.fault(i, "trials", say("is not the successes plus the failures"))
    else:
        passed, trials = (np.array(table.counts(c), float) for c in ("successes", "trials"))
        for i in _places(passed > trials):
            table.fault(i, "successes", say("is more than the trials"))
        counts = [trials - passed, passed]
    return _both_ways(age, 0 * age, counts)


def _check_outcomes_are_tests(table: Table, failures: NDArray[np.bool_]) -> None:
    """Failing at an age and failing by it give very different answers, so codes are not guessed."""
    heading = table.headings["outcome"]
    passes = {text_of(cell).casefold() for cell in compress(table.cells("outcome"), ~failures)}
    if not heading.mapped and passes <= _CODES:
        raise InputError(
            say(
                '{label}, column {header!r}: if items failed at these ages, add --columns "{header}'
                '=event". If each was only tested at its age, add --columns "{header}=outcome".',
                label=table.label,
                header=heading.text,
            )
        )


def _times(table: Table, time: Floats) -> tuple[Floats, ...]:
    if table.shape == "counts by age":
        counts = [_counts(table, column, empty=0) for column in ("failures", "suspensions")]
        table.check_for_sums("failures", "suspensions")
        _check_failures_have_ages(table, time, counts[0] > 0)
        return _both_ways(time, time, counts)
    events = np.array(_marks(table))
    table.check_for_sums("time")
    _check_failures_have_ages(table, time, events != "suspension")
    low = np.where(events == "failed by then", 0, time)
    return low, np.where(events == "suspension", np.inf, time), _counts(table, "count", empty=1)


def _marks(table: Table) -> list[str]:
    """What became of each row's items. With no column to say, all failed."""
    if table.shape == "lives":
        if "event" not in table:
            _check_no_trials(table)
            return ["failure"] * len(table)
        heading = table.headings["event"]
        unsure = heading.word in vocabulary.lookup({"": _UNSURE_HEADERS}) and not heading.mapped
        return table.choices("event", _NAMED_EVENTS if unsure else _EVENTS)
    if table.shape == "suspension marks":
        return table.choices("suspensions", _events(failure=_NO, suspension=_YES))
    numbers = {text for text in table.sample("failures") if text.isdigit()}
    if numbers - {"0", "1"} or (numbers and "count" in table):
        raise InputError(
            say(
                "{label}, column {header!r}: this can be read in more than one way. If it marks "
                'each row as failed or not, add --columns "{header}=event". If it counts failures, '
                "add a column of suspensions or, for items that were tested once, name the column "
                "of their trials.",
                label=table.label,
                header=table.headings["failures"].text,
            )
        )
    return table.choices("failures", _EVENTS)


def _check_no_trials(table: Table) -> None:
    """A table of tests whose failures were not recognised must not pass for a list of lives."""
    for heading in table.others:
        if heading.column in ("trials", "successes"):
            raise InputError(
                say(
                    "{label}: {header!r} counts tests, but no column has their failures. Name it, "
                    'as in --columns "YOURS=failures".',
                    label=table.label,
                    header=heading.text,
                )
            )


def _check_failures_have_ages(table: Table, time: Floats, failed: NDArray[np.bool_]) -> None:
    for i in _places(failed & (time == 0)):
        table.fault(i, "high" if "high" in table else "time", say("must be above 0 for a failure"))


def _intervals(table: Table, ages: Ages) -> tuple[Floats, ...]:
    _check_no_events(table)
    position = table.headings["high"].position
    for row in table.rows:
        if text_of(row[position]).casefold() in _NO_END:
            row[position] = ""
    low, high = ages.of("low", optional=True), ages.of("high", optional=True)
    table.check()
    for i in _places(np.isnan(low) & np.isnan(high)):
        table.fault(i, "low", say("is empty"))
    for i in _places(low > high):
        shown = high[i] / ages.unit.size
        table.fault(i, "low", say("is above the high end, {high:g}", high=shown), cause="order")
    _check_failures_have_ages(table, high, np.isfinite(high))
    return np.nan_to_num(low), np.nan_to_num(high, nan=np.inf), _counts(table, "count", empty=1)


def _check_no_events(table: Table) -> None:
    """With an event beside them, two ages may be the start and the end of the watching."""
    for heading in table.others:
        if heading.column in ("event", "failures", "suspensions"):
            raise InputError(
                say(
                    "{label}: {low!r} and {high!r} were taken for the ages between which an item "
                    "failed, which leaves no place for {header!r}. If they are the ages between "
                    'which it was watched, add --columns "{low}=entry" --columns "{high}=time". '
                    'Otherwise add --columns "{header}=count" or "{header}=ignore".',
                    label=table.label,
                    low=table.headings["low"].text,
                    high=table.headings["high"].text,
                    header=heading.text,
                )
            )


def _summary(lives: Lives) -> str:
    items, oldest = plural(lives.items, "item"), lives.unit.text(lives.ages.max())
    if lives.one_shot:
        return say(
            "{items} tested once each, at ages up to {oldest}; {failures:,} had failed",
            items=items,
            oldest=oldest,
            failures=lives.failures,
        )
    exact = int(lives.count @ lives.exact)
    inspected, working = lives.failures - exact, lives.items - lives.failures
    late = int(lives.count @ (lives.entry > 0))
    counts = {
        say("{count:,} failed at a known age", count=exact): exact,
        say("{count:,} found failed at an inspection", count=inspected): inspected,
        say("{count:,} still working", count=working): working,
        say("{count:,} not recorded from new", count=late): late,
    }
    kinds = (kind for kind, count in counts.items() if count)
    return say(
        "{items} of ages up to {oldest}; {kinds}",
        items=items,
        oldest=oldest,
        kinds=joined(", ", kinds),
    )
