"""The one reader of logs, work orders and failure histories."""

import itertools

import numpy as np

from rambayes import limits
from rambayes.errors import InputError
from rambayes.language import joined, plural, say
from rambayes.readers import event_columns
from rambayes.readers.event_columns import (
    SAYS_STATE,
    SHIP_NAMES,
    VEHICLE_NAMES,
    event_words,
    is_one_of,
)
from rambayes.readers.ledger import tell, understood
from rambayes.readers.roster import Systems, read_roster, warn_if_a_period_was_chosen
from rambayes.readers.sorted_times import warn_of_sorted_gaps
from rambayes.readers.tables import contents, vocabulary
from rambayes.readers.tables.flags import answers
from rambayes.readers.tables.grid import text_of
from rambayes.readers.tables.shapes import SYSTEM
from rambayes.readers.tables.table import LONG_RISE, Table
from rambayes.readers.timeline import (
    Period,
    Timeline,
    could_be_excel_days,
    read_timeline,
    unit_stated,
)
from rambayes.records.log import CM, DAY, END, OT, PM, START, STATES, Axis, Log, Mask
from rambayes.results import Floats, Integers, listed, note, warning
from rambayes.units import HOURS, unit_name

_MOMENTS = ("time", "gap", "start", "end")
_STILL_OPEN = ("-", "open", "ongoing", "in progress", "pending", "진행중", "진행 중", "미완료")
_STILL_OPEN_DATES = ("9999-12-31", "9999-12-31 00:00:00", "9999-12-31 23:59:59", "31.12.9999")
_NO_STATE, _OVERHAUL = -1, -2
_CODES = {state: code for code, state in enumerate(STATES)}
_CODES |= {"failure": CM, "service": PM, "overhaul": _OVERHAUL, "start": START, "end": END}
_CODES |= dict.fromkeys(("", "none"), _NO_STATE)


def read_events(
    table: Table, period: Period | None, systems: Systems | None, counts: Integers | None = None
) -> Log:
    """The rows that count, from a table whose shape `keeps_all_rows`. `counts` replaces its own."""
    _find_ships(table)
    state, count = _states_and_counts(table, counts)
    names, system = read_roster(table, state >= OT, systems)
    axis, start, end = _times(table, system, period)
    has_moments, known = moment_column(table) is not None, ~np.isnan(start) & (system >= 0)
    only_names = _only_names(table, start, end, state)
    for i in np.flatnonzero(known & (state == _NO_STATE)).tolist():
        table.fault(i, _state_column(table), say("is empty"))
    for i in np.flatnonzero(np.isnan(start) & ~only_names).tolist():
        table.fault(i, moment_column(table) or "", say("is empty"))
    for i in np.flatnonzero(end < start).tolist():
        table.fault(i, "end", say("comes before the start"))
    table.check()
    if only_names.any() and len(
        bare := np.setdiff1d(system[only_names], system[known | (system < 0)])
    ):
        _warn_of_bare_names(table, [names[i] for i in bare])
    spans = _spans(len(names), axis, system[known], start[known], end[known])
    is_open, is_overhaul = np.isnan(end), state == _OVERHAUL
    log = Log(
        names=names,
        system=system,
        start=start,
        end=np.where(is_open, np.maximum(spans[1][system], start), end),
        state=np.where(is_overhaul, PM, state),
        count=count,
        rows=np.arange(len(table)),
        is_open=is_open,
        is_overhaul=is_overhaul,
        spans=spans,
        axis=axis,
        has_moments=has_moments,
        has_lengths="duration" in table or sum(column in table for column in _MOMENTS) > 1,
    ).where(known & table.chosen)
    if has_moments:
        is_down = known & (state < OT)
        warn_if_a_period_was_chosen(
            table, start[is_down & table.chosen], start[is_down & ~table.chosen]
        )
        _warn_of_open_orders(table, log)
    if axis.start is not None or axis.end is not None:
        _tell_of_rows_outside(table, log.where(log.state < START))
    return log


def whole_log(table: Table, period: Period | None, systems: Systems | None) -> Log:
    """The same for a table of orders that holds nothing else, so that this ends the reading."""
    if table.shape != "log":
        refuse_unread_counts(table)
    log = read_events(table, period, systems)
    check_spans(table, log)
    with table.building():
        systems_read = plural(len(log.names), "system")
        understood(table.label, joined(", ", [systems_read, summary(table, log)]))
        return log


def refuse_unread_counts(table: Table) -> None:
    """Periods, each with its start, its end and its failures, look much like work orders."""
    names = f"failures, cumulative failures, {vocabulary.COLUMNS['failures']}"
    for heading in table.others:
        texts = contents.sample(table.rows, 0, heading.position)
        if is_one_of(heading, names) and contents.are_small_counts(texts):
            raise InputError(
                say(
                    "{label} has a start, as work orders do, in which each row is one failure. But "
                    "{header!r} counts failures. Give each failure a row or, for counts, see "
                    "`rambayes init` for the layouts.",
                    label=table.label,
                    header=heading.text,
                )
            )


def moment_column(table: Table) -> str | None:
    """The column that says when each event came."""
    return next((column for column in _MOMENTS if column in table), None)


def _is_history(table: Table) -> bool:
    """Whether its rows are ages, which start and end rows may frame."""
    return table.shape not in ("log", "work orders")


def _state_column(table: Table) -> str:
    return "state" if "state" in table else "event"


def _states_and_counts(table: Table, given: Integers | None) -> tuple[Integers, Integers]:
    """A history's empty event is a failure. An order's is no fault yet: it may only be a name."""
    column = _state_column(table)
    if column not in table:
        words = _states_by_a_flag(table) or ["CM"] * len(table)
    elif _is_history(table):
        words = table.choices(column, event_words(table.headings[column]), "failure")
    else:
        words = table.choices(column, event_columns.STATES, "none")
    state = np.fromiter(map(_CODES.__getitem__, words), int, len(table))
    written = table.numbers("count", "count", most=limits.ROWS, optional=True)
    count = np.nan_to_num(written, nan=1).astype(int) if given is None else given
    return state, count


def _states_by_a_flag(table: Table) -> list[str] | None:
    """Rows may have no type, but Yes and No under a header such as 'Planned' or 'Breakdown'."""
    for heading, (yes, names) in itertools.product(table.others, SAYS_STATE.items()):
        if not is_one_of(heading, names):
            continue
        texts = list(map(text_of, table.under(heading)))
        is_ticked = set(map(str.upper, texts)) == {"X", ""}
        says = {text: bool(text) for text in texts} if is_ticked else answers(texts)
        if says and set(texts) <= {*says, ""}:
            meanings = {True: yes, False: "PM" if yes == "CM" else "CM", None: "none"}
            words = [meanings[says.get(text)] for text in texts]
            table.describe(
                table.adopt(heading, "event" if "time" in table or "gap" in table else "state"),
                meanings=words,
            )
            return words
    return None


def _find_ships(table: Table) -> None:
    """Equipment that recurs under several ships' names is a part of each, and no system."""
    heading = table.headings.get("system")
    if heading is None or heading.mapped or not is_one_of(heading, SYSTEM.gives_way[-1]):
        return
    for other in table.others:
        if is_one_of(other, f"{SHIP_NAMES}, {VEHICLE_NAMES}"):
            pairs = set(zip(table.under(heading), table.under(other), strict=True))
            if len({(part, ship) for part, ship in pairs if ship}) > len(dict(pairs)):
                table.others.append(heading)
                table.adopt(other, "system")
                return


def _only_names(table: Table, start: Floats, end: Floats, state: Integers) -> Mask:
    """The rows that have nothing but the name of a system."""
    blank = np.isnan(start) & np.isnan(end) & ("system" in table)
    for i in np.flatnonzero(blank).tolist() if "duration" in table else ():
        blank[i] = not text_of(table.rows[i][table.headings["duration"].position])
    return blank & (state == _NO_STATE) if _state_column(table) in table else blank


def _times(table: Table, system: Integers, period: Period | None) -> tuple[Axis, Floats, Floats]:
    """Each row's start and end, which is NaN if it is still open."""
    columns = [column for column in _MOMENTS if column in table]
    if len(columns) > 1 and "duration" in table:
        table.others.append(table.headings.pop("duration"))
    for column in {"end", "duration"} & table.headings.keys():
        table.clear(column, {*_STILL_OPEN, *_STILL_OPEN_DATES})
    duration = table.numbers("duration", "hours", optional=True)
    if not columns:
        if any(moment is not None for moment in period or ()):
            raise InputError(
                say("{label} has no dates, so --from and --to cannot apply.", label=table.label)
            )
        return Axis(), np.zeros(len(table)), np.nan_to_num(duration)
    timeline = read_timeline(table, *columns, period=period, optional=not _is_history(table))
    if timeline.zero is None and _is_history(table):
        table.check_for_sums(*columns)
    table.check()
    if not _is_history(table):
        _check_units(table, timeline, [*columns, *({"duration"} & table.headings.keys())])
    start, end = timeline.columns[columns[0]], timeline.columns[columns[-1]]
    if columns == ["gap"]:
        start = end = _added_up(table, timeline, system)
    elif columns == ["end"] and "duration" in table:
        start = end - duration
    elif "duration" in table:
        table.warn_if_rising("duration", duration[~np.isnan(duration)], least=LONG_RISE)
        end = start + duration
    return timeline, start, end


def _added_up(table: Table, timeline: Timeline, system: Integers) -> Floats:
    """The ages that each system's times between failures add up to."""
    if timeline.zero is not None:
        raise InputError(
            say("{label} has dates where the times between failures should be.", label=table.label)
        )
    times, order = timeline.columns["gap"], np.argsort(system, kind="stable")
    by_system = np.split(order, np.flatnonzero(np.diff(system[order])) + 1)
    warn_of_sorted_gaps(table, times[max(by_system, key=len)])
    for own in by_system:
        times[own] = np.nancumsum(times[own]).round(9)
    return times


def _check_units(table: Table, timeline: Timeline, columns: list[str]) -> None:
    if timeline.unit != HOURS:
        raise InputError(
            say(
                "{label} is in {unit}, but down time and availability need hours or dates.",
                label=table.label,
                unit=unit_name(timeline.unit),
            )
        )
    if timeline.zero is not None:
        return
    first, last = (table.headings[column].text for column in (columns[0], columns[-1]))
    times = np.concatenate(list(timeline.columns.values()))
    stated = any(unit_stated(table, column) for column in timeline.columns)
    if not stated and could_be_excel_days(times):
        raise InputError(
            say(
                "{label}, column {first!r}: {start:g} could be hours, or a date as Excel counts "
                'days. Say which with --columns "{first}={column} (days)", or the same with '
                "(hours), and likewise for {last!r}.",
                label=table.label,
                first=first,
                start=np.nanmin(times),
                column=columns[0],
                last=last,
            )
        )
    if "duration" not in table or not table.unit("duration", "hours"):
        table.check_same_unit(columns[0], columns[-1], "hours")


def _spans(
    systems: int, axis: Axis, system: Integers, start: Floats, end: Floats
) -> tuple[Floats, Floats]:
    """The stated period or, for an end that is not stated, each system's own first or last row."""
    first, last = np.full(systems, np.inf), np.full(systems, -np.inf)
    np.minimum.at(first, system, start)
    np.maximum.at(last, system, np.fmax(start, end))
    if axis.start is not None:
        first[:] = axis.start
    if axis.end is not None:
        last[:] = axis.end
    return first, np.where(np.isinf(first) | np.isinf(last), last, np.maximum(first, last))


def check_spans(table: Table, log: Log, *, begun: bool = False, ended: bool = False) -> None:
    """Refuse systems with no rows to show when their records were `begun` and `ended`."""
    unknown = (np.isinf(log.spans[0]) & (not begun)) | (np.isinf(log.spans[1]) & (not ended))
    if unknown.any():
        raise InputError(
            say(
                "{label}: to count systems that have no rows ({names}), give the period with "
                "--from and --to.",
                label=table.label,
                names=listed(log.names[i] for i in np.flatnonzero(unknown)),
            )
        )


def summary(table: Table, log: Log) -> str:
    """As in '30 rows of states (CM 22, PM 8), from 2025-01-01 to 2026-01-01'."""
    counts = zip(STATES, np.bincount(log.state, minlength=len(STATES)), strict=True)
    states: str = joined(", ", (f"{state} {count:,}" for state, count in counts if count))
    rows = plural(len(log.rows), "row")
    if _state_column(table) in table:
        rows = say("{rows} of states ({states})", rows=rows, states=states)
    elif "failures" in table:
        rows = say("{rows} that count failures", rows=rows)
    else:
        rows = say("{rows}, each taken as a failure", rows=rows)
    if not log.has_moments:
        return rows
    first, last = log.axis.shown(log.spans[0].min()), log.axis.shown(log.spans[1].max())
    return rows + say(", from {first} to {last}", first=first, last=last)


def _warn_of_bare_names(table: Table, names: list[str]) -> None:
    """A footer under the table looks just like a system with no order."""
    sentence = say(
        "{label}: these have a row with only a name, and count as systems that were never down: "
        "{names}. Delete any that is not a system.",
        label=table.label,
        names=listed(map(repr, names)),
    )
    tell(warning("systems-without-orders", sentence))


def _warn_of_open_orders(table: Table, log: Log) -> None:
    if not log.is_open.any():
        return
    sentence = say(
        "{label}, row {rows}: an order with no end was taken to last to the end of the record. If "
        "it was finished but never closed, the down time is too long.",
        label=table.label,
        rows=listed(table.row_numbers[i] for i in log.rows[log.is_open]),
    )
    if table.shape == "log":
        sentence += say(" If it goes on, the MTTR is too low.")
    if log.axis.end is None:
        sentence += say(" Say when the record ends with --to.")
    tell(warning("open-orders", sentence))


def _tell_of_rows_outside(table: Table, log: Log) -> None:
    """Say how many rows the period leaves out, and warn where that looks like a slip."""
    axis, starts, ends = log.axis, log.start, log.end
    last = np.inf if axis.end is None else axis.end
    late = (starts > last) | ((starts == last) & (ends > last))
    outside = int(np.sum(late | (ends < (-np.inf if axis.start is None else axis.start))))
    sentence = say(
        "{label}: {outside:,} of {rows:,} rows lie outside the period, and were left out.",
        label=table.label,
        outside=outside,
        rows=len(starts),
    )
    on_the_last_day = axis.end is not None and np.any(late & (starts < axis.end + DAY))
    if on_the_last_day and axis.is_midnight(axis.end or 0):
        advice = say(" A date alone is the start of that day; to take it in, give --to the next.")
        tell(warning("rows-outside-period", sentence + advice))
    elif outside > len(starts) / 2:
        advice = say(" Check --from and --to; a bare number is in hours.")
        tell(warning("rows-outside-period", sentence + advice))
    elif outside:
        tell(note("rows-outside-period", sentence))
