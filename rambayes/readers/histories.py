"""Failure histories of repairable systems, and the lives between their failures."""

import numpy as np

from rambayes import checks, limits
from rambayes.errors import InputError
from rambayes.language import joined, plural, say
from rambayes.readers.event_columns import HISTORIES
from rambayes.readers.events import check_spans, moment_column, read_events, whole_log
from rambayes.readers.ledger import keeping_notices, tell, understood
from rambayes.readers.roster import Systems
from rambayes.readers.sorted_times import warn_of_order
from rambayes.readers.tables.opening import TableSource, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.table import Table
from rambayes.readers.timeline import Moment, Period, amount
from rambayes.records.histories import FailureTimes, Histories, histories
from rambayes.records.lives import lives
from rambayes.records.log import CM, START, Log
from rambayes.results import Floats, Integers, listed, warning
from rambayes.units import unit_name

SHAPES = HISTORIES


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
    return histories_in(open_table(source, SHAPES, options), end, period, systems)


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
) -> tuple[FailureTimes, Integers, str]:
    """The histories; the table's row for each of their `times`; and a summary, left untold.

    `end` is the age at which every system's record stops. `counts` replaces the table's own.
    Read any columns of your own first, since this ends the reading.
    """
    log, column = read_events(table, period, systems, counts), moment_column(table) or ""
    end, are_ages = amount("--end", end, log.axis.unit), log.axis.zero is None
    if end is not None and log.axis.end is not None:
        raise InputError(say("Give --end or --to, not both."))
    checks.within_limit(say("The number of failures"), log.count @ (log.state == CM), limits.ROWS)
    check_spans(table, log, begun=are_ages, ended=end is not None)
    if are_ages and column == "time" and not log.has_lengths:
        warn_of_order(table, log)
    found = histories(log, end, lambda row, problem: table.fault(row, column, problem))
    table.check()
    _tell_of_what_is_left_out(table, log, found)
    with table.building():
        data = FailureTimes(tuple(found.systems), log.axis.unit, found.ages_known)
        return data, np.array(found.rows, int), _summary(table, data, log, found.starting)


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
    tell(warning("lives-from-orders", sentence))
    return lives(log)
