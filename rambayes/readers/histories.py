"""Failure histories of repairable systems: rows that each have a moment, and may have an event."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from rambayes import checks, limits
from rambayes.errors import InputError
from rambayes.growth.records import FailureTimes, History
from rambayes.language import joined, plural, say
from rambayes.readers.ledger import keeping_notices, tell, understood
from rambayes.readers.roster import Systems, period_needed, read_roster, warn_if_a_period_was_chosen
from rambayes.readers.sorted_times import warn_of_order, warn_of_sorted_gaps
from rambayes.readers.tables import vocabulary
from rambayes.readers.tables.opening import TableSource, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.shapes import SYSTEM, Column, Shape
from rambayes.readers.tables.table import Table
from rambayes.readers.timeline import DAY, Moment, Period, Timeline, amount, read_timeline
from rambayes.readers.windows import END, FAILURE, SERVICE, START, Events, observed_windows
from rambayes.results import Floats, Integers, listed, warning
from rambayes.units import unit_name

EVENTS = {
    "failure": f"{vocabulary.EVENTS['failure']}, cm, {vocabulary.STATES['CM']}",
    "service": f"pm, other, {vocabulary.STATES['PM']}, 기타",
    "start": f"{vocabulary.EVENTS['start']}, started, installed, commissioned, "
    "설치, 도입, 관측시작",
    "end": f"{vocabulary.EVENTS['end']}, ended, stop, stopped, end of test, end of observation, "
    "censor, retired, 관측종료, 시험종료, 관측중단, 중도절단, 퇴역",
}
_CODES = {"failure": FAILURE, "service": SERVICE, "start": START, "end": END, "": SERVICE}

COLUMNS = {
    "system": SYSTEM,
    "time": Column(
        say("When it happened: a date, or the system's total hours, miles or cycles by then."),
        "moment",
        synonyms="time cumulative, total time, cumulative operating time, 시간누적",
        guesses="date, dates, date time, timestamp, failure date, date of failure, event date, "
        "repair date, order date, start date, operating hours, engine hours, run hours, test "
        "hours, hour meter, cumulative, total, day, week, weeks, month, months, years, minutes, "
        "miles, mileage, km, kilometres, kilometers, odometer, distance, cycles, rounds, landings, "
        "sorties, 일자, 날짜, 일시, 고장일, 고장일자, 고장일시, 고장발생일, 발생일, 발생일자, "
        "발생일시, 정비일, 정비일자, 누적, 가동시간, 누적가동시간, 주행거리, 누적주행거리, "
        "사이클, 발사수, 누적발사수, running hours, 운전시간, 누적운전시간",
    ),
    "gap": Column(
        say("The time since the system's row before, in place of its total time."),
        "hours",
        synonyms="gaps, between, tbf, time between failures, time between failure, times between "
        "failures, time between repairs, time since last failure, interarrival, interarrival "
        "time, interarrival times, interfailure time, interfailure times, 고장간격, 고장간시간, "
        "고장간격시간, 고장간운용시간",
    ),
    "event": Column(
        say("A failure (the default), a service, or the start or the end of observation."),
        "words",
        guesses="type, kind, state, category, work type, order type, maintenance type, 구분, 유형, "
        "종류, 정비유형, 정비구분, 정비종류",
        words=EVENTS,
    ),
    "count": Column(
        say("How many failures came at that moment. Empty is 1."),
        "count",
        synonyms="counts",
        guesses="qty, quantity, n, freq, failures, failure, 고장수, 수량, 건수, 개수",
    ),
}
_TIMES = Shape(
    "failure times", ("time",), ("system", "event", "count"), COLUMNS, keeps_all_rows=True
)
SHAPES = (_TIMES, _TIMES._replace(required=("gap",), fallback=True))


@dataclass(frozen=True)
class _Clock:
    """One system's events on its own clock, the part of it that the period covers, and its zero.

    `zero` says what set a dated record's clock going.
    """

    events: Events
    first: float
    last: float | None
    zero: Literal["", "start", "from", "row"] = ""


@keeping_notices
def read_histories(
    source: TableSource,
    *,
    end: Moment | None = None,
    period: Period | None = None,
    systems: Systems | None = None,
    options: TableOptions | None = None,
) -> FailureTimes:
    """Each system's exact failure times, and when it was observed."""
    return histories_in(
        open_table(source, SHAPES, options), end=end, period=period, systems=systems
    )


def histories_in(
    table: Table,
    *,
    end: Moment | None = None,
    period: Period | None = None,
    systems: Systems | None = None,
    counts: Integers | None = None,
) -> FailureTimes:
    """Read a table that has the COLUMNS, and say how it was understood.

    `end` is the age at which every system's record stops. `counts` replaces the table's own.
    Read any columns of your own first, since this ends the reading.
    """
    data, _, summary = failures_in(table, end=end, period=period, systems=systems, counts=counts)
    understood(table.label, summary)
    return data


def failures_in(
    table: Table,
    *,
    end: Moment | None = None,
    period: Period | None = None,
    systems: Systems | None = None,
    counts: Integers | None = None,
) -> tuple[FailureTimes, Integers, str]:
    """The same; the table's row for each of its `times`; and a summary, which is left untold."""
    kinds, counts = _kinds_and_counts(table, counts)
    names, system = read_roster(table, np.isin(kinds, (START, END)), systems)
    timeline, times = _times(table, system, period)
    end = amount("--end", end, timeline.unit)
    if end is not None and timeline.end is not None:
        raise InputError(say("Give --end or --to, not both."))
    known = ~np.isnan(times) & (system >= 0)
    failed = known & (kinds == FAILURE)
    warn_if_a_period_was_chosen(table, times[failed & table.chosen], times[failed & ~table.chosen])
    kinds[~table.chosen] = SERVICE
    failed &= table.chosen
    checks.within_limit(say("The number of failures"), counts[failed].sum(), limits.ROWS)
    timeline.tell_of_rows_outside(table.label, times[failed], times[failed])
    rows = np.flatnonzero(known)[np.argsort(system[known], kind="stable")]
    by_system = np.split(rows, np.searchsorted(system[rows], np.arange(1, len(names))))
    events = [Events(own, times[own], kinds[own], counts[own]) for own in by_system]
    if timeline.zero is None and "time" in table:
        warn_of_order(table, names, events)
    clocks = [_clock(own, timeline) for own in events]
    histories, failure_rows = zip(*_histories(table, names, clocks, end), strict=True)
    ages_known = not any(clock.zero in ("from", "row") for clock in clocks)
    with table.building():
        data = FailureTimes(histories, timeline.unit, ages_known)
        return data, np.concatenate(failure_rows), _summary(table, data, timeline, clocks)


def _kinds_and_counts(table: Table, given: Integers | None) -> tuple[Integers, Integers]:
    kinds = np.array([_CODES[word] for word in table.choices("event", EVENTS, "failure")])
    written = table.numbers("count", "count", most=limits.ROWS, optional=True)
    counts = np.nan_to_num(written, nan=1).astype(int) if given is None else given
    if "event" not in table:
        kinds[counts == 0] = SERVICE
        _warn_of_counts_by_period(table, counts)
    for i in np.flatnonzero((kinds == END) & (counts > 1)).tolist():
        table.fault(
            i, "event", say("has a count above 1. Give each system a name and rows of its own")
        )
    return kinds, counts


def _warn_of_counts_by_period(table: Table, counts: Integers) -> None:
    heading = table.headings.get("count")
    if heading and not heading.mapped and "system" not in table and np.mean(counts != 1) > 0.5:
        sentence = say(
            "{label}: {header!r} was read as the failures at each very moment. If they are those "
            'of the period that ends then, add --columns "{header}=failures".',
            label=table.label,
            header=heading.text,
        )
        tell(warning("counts-at-moments", sentence))


def _times(table: Table, system: Integers, period: Period | None) -> tuple[Timeline, Floats]:
    column = "time" if "time" in table else "gap"
    timeline = read_timeline(table, column, period=period)
    times = timeline.columns[column]
    if timeline.zero is None:
        table.check_for_sums(column)
    table.check()
    if column == "time":
        return timeline, times
    if timeline.zero is not None:
        raise InputError(
            say("{label} has dates where the times between failures should be.", label=table.label)
        )
    order = np.argsort(system, kind="stable")
    by_system = np.split(order, np.flatnonzero(np.diff(system[order])) + 1)
    warn_of_sorted_gaps(table, times[max(by_system, key=len)])
    for own in by_system:
        times[own] = np.nancumsum(times[own]).round(9)
    return timeline, times


def _clock(events: Events, timeline: Timeline) -> _Clock:
    """Numbers are a system's age already. Dates count from its start, --from or its first row."""
    if timeline.zero is None:
        return _Clock(events, timeline.start or 0.0, timeline.end)
    origin: Literal["start", "from", "row"]
    starts, ends = (events.times[events.kinds == kind] for kind in (START, END))
    if len(starts) and starts.min() < ends.min(initial=np.inf):
        zero, origin = starts.min(), "start"
    elif timeline.start is not None:
        zero, origin = timeline.start, "from"
    else:
        zero, origin = events.times.min() if len(events.times) else 0.0, "row"
    ages = events.times - zero
    if origin != "row" and timeline.is_midnight(events.times):
        ages[(ages == 0) & (events.kinds == FAILURE)] = DAY / 2  # some time on the first day
    first = 0.0 if timeline.start is None else max(0.0, timeline.start - zero)
    last = None if timeline.end is None else timeline.end - zero
    return _Clock(events._replace(times=ages), first, last, origin)


def _histories(
    table: Table, names: tuple[str, ...], clocks: list[_Clock], end: float | None
) -> Iterator[tuple[History, Integers]]:
    """Each with its failures' rows. One at age 0 has no place in a model, and is left out."""
    ends_stated = end is not None or clocks[0].last is not None
    rowless = [
        name
        for name, clock in zip(names, clocks, strict=True)
        if not len(clock.events.rows) and (clock.zero == "row" or not ends_stated)
    ]
    if rowless:
        raise period_needed(table, rowless)
    observed = [observed_windows(table, c.events, c.first, c.last, end) for c in clocks]
    table.check()
    at_zero, unobserved = [], []
    for name, clock, (windows, is_open) in zip(names, clocks, observed, strict=True):
        events = clock.events
        failed = np.flatnonzero(events.kinds == FAILURE)
        failed = np.repeat(failed, events.counts[failed])
        failed = failed[np.argsort(events.times[failed], kind="stable")]
        times = events.times[failed]
        if clock.first == 0 and clock.zero != "row":
            at_zero += [name] * int(np.sum(times == 0))
        if not windows:
            unobserved.append(name)
            continue
        start, stop = windows[0][0], windows[-1][1]
        failed = failed[(times > 0) & (start <= times) & (times <= stop)]
        times = events.times[failed]
        gaps = tuple((a[1], b[0]) for a, b in itertools.pairwise(windows))
        ends_with_a_failure = is_open and len(times) and times[-1] == stop
        stated_end = None if ends_with_a_failure else stop
        yield History(tuple(times.tolist()), name, start, stated_end, gaps), events.rows[failed]
    _tell_of_what_is_left_out(table, clocks, at_zero, unobserved)


def _tell_of_what_is_left_out(
    table: Table, clocks: list[_Clock], at_zero: list[str], unobserved: list[str]
) -> None:
    if len(unobserved) == len(clocks):
        raise InputError(
            say(
                "{label}: no system was observed for any time. Give --end, or the period with "
                "--from and --to.",
                label=table.label,
            )
        )
    if unobserved:
        sentence = say(
            "{label}: these systems were observed for no time, and were left out: {names}.",
            label=table.label,
            names=listed(unobserved),
        )
        tell(warning("systems-not-observed", sentence))
    if at_zero:
        sentence = say(
            "{label}: failures at time 0 ({count:,}, of {names}) came before any use, and were "
            "left out. If they came in early use, give them a time above 0.",
            label=table.label,
            count=len(at_zero),
            names=listed(dict.fromkeys(at_zero)),
        )
        tell(warning("failures-at-zero", sentence))
    if any(clock.zero == "row" for clock in clocks):
        sentence = say(
            "{label}: a system's clock starts at its first row, so its true age and any earlier "
            "time without failure are unknown. If you know when the record began, give --from, or "
            "a start row for each system.",
            label=table.label,
        )
        tell(warning("clock-from-first-row", sentence))


def _summary(table: Table, data: FailureTimes, timeline: Timeline, clocks: list[_Clock]) -> str:
    """As in '5 systems with 206 failures, cumulative days, observed to 1,511 days'."""
    parts: list[str] = [
        say(
            "{systems} with {failures}",
            systems=plural(len(data.systems), "system"),
            failures=plural(len(data.times), "failure"),
        )
    ]
    starting = sum(
        int(clock.events.counts[(clock.events.times == 0) & (clock.events.kinds == FAILURE)].sum())
        for clock in clocks
        if clock.zero == "row"
    )
    if starting:
        parts[0] += say(" and {count:,} more that start the clocks", count=starting)
    if "gap" in table:
        parts.append(say("times between failures"))
    elif timeline.zero is None:
        parts.append(say("cumulative {unit}", unit=unit_name(timeline.unit_written)))
    elif all(clock.zero == "from" for clock in clocks):
        parts.append(say("dates counted from {date}", date=timeline.shown(timeline.start or 0)))
    else:
        parts.append(say("dates, each system on its own clock"))
    starts, ends = data.windows
    if len(starts) > len(data.systems):
        parts.append(say("{windows} of observation", windows=plural(len(starts), "window")))
    parts.append(say("observed to {length}", length=timeline.length(ends.max())))
    return joined(", ", parts)
