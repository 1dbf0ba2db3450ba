"""Failure histories of repairable systems, and the lives between their failures."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from rambayes import checks, limits
from rambayes.errors import InputError
from rambayes.language import joined, plural, say
from rambayes.readers.event_columns import HISTORIES, ORDERS, STATES
from rambayes.readers.events import (
    check_spans,
    moment_column,
    read_events,
    refuse_unread_counts,
    whole_log,
)
from rambayes.readers.ledger import keeping_notices, tell, understood
from rambayes.readers.roster import Systems
from rambayes.readers.sorted_times import warn_of_order
from rambayes.readers.tables.opening import TableSource, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.shapes import Shape
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import lookup, plain
from rambayes.readers.timeline import Moment, Period, amount, holds_ages, is_dated
from rambayes.records.groups import one_by_one
from rambayes.records.histories import FailureTimes, Histories, histories
from rambayes.records.lives import lives, runs_during_repairs
from rambayes.records.log import CM, END, START, Log
from rambayes.results import Floats, Integers, listed, note, warning
from rambayes.units import unit_name

SHAPES = HISTORIES

_STATES_OF_LOGS = set(lookup({state: STATES[state] for state in ("ALDT", "OT", "AT", "ST")}))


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
    table = open_history(source, SHAPES, period, options)
    data, _, summary = failures_in(table, end, period, systems, needs_owners=True)
    understood(table.label, summary)
    return data


def open_history(
    source: TableSource,
    shapes: Sequence[Shape],
    period: Period | None,
    options: TableOptions | None,
) -> Table:
    """Open a table of these shapes, or again as work orders if it only seemed to be a history.

    Orders may have 'Hours' beside 'Date', which a period in dates gives away, or rows of delay and
    of up time.
    """
    table = open_table(source, shapes, options)
    if table.shape != "failure times" or "time" not in table:
        return table
    words = map(plain, table.sample("event") if "event" in table else ())
    if (is_dated(period) and holds_ages(table)) or _STATES_OF_LOGS.intersection(words):
        with suppress(InputError):
            return open_table(source, [ORDERS], options)
    return table


def histories_in(
    table: Table,
    end: Moment | None,
    period: Period | None,
    systems: Systems | None,
    counts: Integers | None = None,
) -> FailureTimes:
    """Read the histories, and say how they were understood."""
    data, _, summary = failures_in(table, end, period, systems, counts)
    understood(table.label, summary)
    return data


def failures_in(
    table: Table,
    end: Moment | None,
    period: Period | None,
    systems: Systems | None,
    counts: Integers | None = None,
    *,
    needs_owners: bool = False,
) -> tuple[FailureTimes, Integers, str]:
    """The histories; the table's row for each of their `times`; and a summary, left untold.

    `end` is the age at which every system's record stops. `counts` replaces the table's own.
    An analysis `needs_owners` if it must know which system each failure was of. Read any columns
    of your own first, since this ends the reading.
    """
    if table.shape == ORDERS.name:
        refuse_unread_counts(table)
    log, column = read_events(table, period, systems, counts), moment_column(table) or ""
    end, are_ages = amount("--end", end, log.axis.unit), log.axis.zero is None
    if end is not None and log.axis.end is not None:
        raise InputError(say("Give --end or --to, not both."))
    checks.within_limit(say("The number of failures"), log.count @ (log.state == CM), limits.ROWS)
    check_spans(table, log, begun=are_ages, ended=end is not None)
    if are_ages and column == "time" and not log.has_lengths:
        warn_of_order(table, log)
        _warn_of_counts_by_period(table, log)
    log = _ungrouped(table, log, needs_owners=needs_owners)
    found = histories(log, end, lambda row, problem: table.fault(row, column, problem))
    table.check()
    _tell_of_what_is_left_out(table, log, found)
    with table.building():
        data = FailureTimes(tuple(found.systems), log.axis.unit, found.ages_known)
        return data, np.array(found.rows, int), _summary(table, data, log, found.starting)


def _warn_of_counts_by_period(table: Table, log: Log) -> None:
    heading = table.headings.get("count")
    is_one_test = "system" not in table and "event" not in table and (np.diff(log.start) > 0).all()
    if heading and not heading.mapped and is_one_test and np.mean(log.count != 1) > 0.5:
        sentence = say(
            "{label}: {header!r} was read as the failures at each very moment. If they are those "
            "of the period that ends then, use `rambayes growth` with --columns "
            '"{header}=failures".',
            label=table.label,
            header=heading.text,
        )
        tell(warning("counts-at-moments", sentence))


def _ungrouped(table: Table, log: Log, *, needs_owners: bool) -> Log:
    """An end row's count is of systems, unless each only adds up its own system's failures."""
    ends = log.where((log.state == END) & (log.count > 1))
    failures = np.bincount(log.system, log.count * (log.state == CM), len(log.names))[ends.system]
    if not len(ends.rows):
        return log
    if np.array_equal(ends.count, failures) and len(ends.rows) > 1:
        sentence = say(
            "{label}: the count on each end row is that system's total of failures, and was not "
            "counted again.",
            label=table.label,
        )
        tell(note("counts-on-end-rows", sentence))
        return log
    checks.within_limit(say("The number of systems"), ends.count.sum(), limits.UNITS)
    starts = np.bincount(log.system, log.state == START, len(log.names))[ends.system]
    is_unclear = (starts > 1) | (needs_owners & (failures > 0))
    for row in ends.rows[is_unclear].tolist():
        problem = say("has a count above 1. Give each system a name and rows of its own")
        table.fault(row, "event", problem)
    table.check()
    sentence = say(
        "{label}: an end row's count was taken as that many systems, {systems:,} in all (row "
        "{rows}).",
        label=table.label,
        systems=int(ends.count.sum()),
        rows=listed(table.row_numbers[row] for row in ends.rows),
    )
    if failures.any():
        sentence += say(
            " Which of them had each failure is not known, so the bounds take them to be alike."
        )
    tell(warning("counts-on-end-rows", sentence))
    return one_by_one(log)


def _tell_of_what_is_left_out(table: Table, log: Log, found: Histories) -> None:
    if not found.systems:
        raise InputError(
            say(
                "{label}: no system was observed for any time. Give --end, or the period with "
                "--from and --to.",
                label=table.label,
            )
        )
    if found.unobserved:
        sentence = say(
            "{label}: these systems were observed for no time, and were left out: {names}.",
            label=table.label,
            names=listed(found.unobserved),
        )
        tell(warning("systems-not-observed", sentence))
    if found.at_zero:
        sentence = say(
            "{label}: failures at time 0 ({count:,}, of {names}) came before any use, and were "
            "left out. If they came in early use, give them a time above 0.",
            label=table.label,
            count=len(found.at_zero),
            names=listed(dict.fromkeys(found.at_zero)),
        )
        tell(warning("failures-at-zero", sentence))
    if not found.ages_known and log.axis.start is None:
        sentence = say(
            "{label}: a system's clock starts at its first row, so its true age and any earlier "
            "time without failure are unknown. If you know when the record began, give --from, or "
            "a start row for each system.",
            label=table.label,
        )
        tell(warning("clock-from-first-row", sentence))


def _summary(table: Table, data: FailureTimes, log: Log, starting: int) -> str:
    """As in '5 systems with 206 failures, cumulative days, observed to 1,511 days'."""
    axis = log.axis
    parts: list[str] = [
        say(
            "{systems} with {failures}",
            systems=plural(len(data.systems), "system"),
            failures=plural(len(data.times), "failure"),
        )
    ]
    if starting:
        parts[0] += say(" and {count:,} more that start the clocks", count=starting)
    if "gap" in table:
        parts.append(say("times between failures"))
    elif axis.zero is None:
        parts.append(say("cumulative {unit}", unit=unit_name(axis.unit_written)))
    elif axis.start is not None and START not in log.state:
        parts.append(say("dates counted from {date}", date=axis.shown(axis.start)))
    else:
        parts.append(say("dates, each system on its own clock"))
    starts, ends = data.windows
    if len(starts) > len(data.systems):
        parts.append(say("{windows} of observation", windows=plural(len(starts), "window")))
    parts.append(say("observed to {length}", length=axis.length(ends.max())))
    return joined(", ", parts)


def lives_in(table: Table, period: Period | None, systems: Systems | None) -> tuple[Floats, Floats]:
    """The hours between which each life in a table of work orders ended. This ends the reading."""
    log = whole_log(table, period, systems)
    sentence = say(
        "{label}: each life runs from one repair of a system to its next failure, as if it were "
        "new after every repair and when the record began. That suits one part that is replaced, "
        "which --only can choose; otherwise use `rambayes repairs`.",
        label=table.label,
    )
    if runs_during_repairs(log):
        sentence += say(" Some failures came during a repair, so lives include the time in repair.")
    if log.axis.start is None:
        sentence += say(" Without --from, each system's first row only starts its clock.")
    tell(warning("lives-from-orders", sentence))
    return lives(log)
