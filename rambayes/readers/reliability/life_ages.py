"""Lives kept as ages: one for each row, or the two between which its items failed."""

import numpy as np
from numpy.typing import NDArray

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers.reliability.ages import Ages
from rambayes.readers.reliability.life_columns import LAST_WORKING
from rambayes.readers.reliability.life_events import events_of
from rambayes.readers.reliability.life_rows import (
    Mask,
    Rows,
    both_ways,
    counts_of,
    fault_rows,
    is_among,
)
from rambayes.readers.tables.table import Table
from rambayes.results import Floats

_OPEN_END = {"*", "-", ".", "nan", "none"}
_NO_START, _NO_END = {"-inf", "-infinity", "-∞"}, {"inf", "+inf", "infinity", "∞"}


def settle_columns(table: Table) -> None:
    """A frequency in hertz is no count. Weibull++ has the age last inspected beside the age."""
    if "count" in table and table.headings["count"].unit.casefold().endswith("hz"):
        table.others.append(table.headings.pop("count"))
    for heading in table.others:
        if table.shape == "lives" and is_among(heading.word, LAST_WORKING):
            table.adopt(heading, "low")
            return


def counts_by_age(table: Table, ages: Ages) -> Rows:
    """So many failed at each age, and so many were last seen working."""
    age = ages.of("time")
    failures, survivors = (counts_of(table, c, empty=0) for c in ("failures", "suspensions"))
    table.check_for_sums("failures", "suspensions")
    _check_failures_have_ages(table, age, failures > 0)
    return both_ways(age, age, failures, survivors)


def one_age(table: Table, ages: Ages) -> Rows:
    """With no column to say otherwise, every item failed at its age."""
    age, events = ages.of("time"), events_of(table)
    events = np.full(len(table), "failure") if events is None else events
    table.check_for_sums("time")
    failed, inspected = events != "suspension", ages.of("low", optional=True)
    _check_failures_have_ages(table, age, failed)
    _check_order(table, ages, inspected, age)
    lacks_an_age = (events == "interval") & np.isnan(inspected)
    fault_rows(table, lacks_an_age, "event", say("needs two ages, in the columns low and high"))
    low = np.where(failed & ~np.isnan(inspected), inspected, age)
    low[events == "failed by then"] = 0
    return Rows(low, np.where(failed, age, np.inf), counts_of(table, "count", empty=1))


def two_ages(table: Table, ages: Ages) -> Rows:
    """An empty `high` still works, unless a column of events says what each row is."""
    table.clear("low", _OPEN_END | _NO_START)
    table.clear("high", _OPEN_END | _NO_END)
    low, high = ages.of("low", optional=True), ages.of("high", optional=True)
    may_be_watching = table.headings["low"].guessed or table.headings["low"].word == "from"
    events = events_of(table) if "event" in table or may_be_watching else None
    table.check()
    fault_rows(table, np.isnan(low) & np.isnan(high), "low", say("is empty"))
    _check_order(table, ages, low, high)
    if events is not None:
        _check_spans_are_of_failure(table, low < high, events)
        low, high = _as_events_say(table, low, high, events)
    _check_failures_have_ages(table, high, np.isfinite(high))
    count = counts_of(table, "count", empty=1)
    return Rows(np.nan_to_num(low), np.where(np.isnan(high), np.inf, high), count)


def _as_events_say(
    table: Table, low: Floats, high: Floats, events: NDArray[np.str_]
) -> tuple[Floats, Floats]:
    """A row of one age may have it in either column, or in both."""
    age, is_left = np.fmax(low, high), events == "failed by then"
    has_two_ages = (low > 0) & (low < high)
    fault_rows(table, is_left & has_two_ages, "event", say("does not suit two different ages"))
    lacks_an_age = (events == "interval") & ~(np.nan_to_num(low) < high)
    fault_rows(table, lacks_an_age, "event", say("needs two ages, in the columns low and high"))
    low = np.select([is_left, events == "suspension"], [0, age], low)
    return low, np.where(events == "suspension", np.inf, age)


def _check_spans_are_of_failure(table: Table, spans: Mask, events: NDArray[np.str_]) -> None:
    """Beside an event, two ages may as well be the start and the end of the watching."""
    working, ends = events == "suspension", {c: table.headings[c].text for c in ("low", "high")}
    is_plain = working.any() or np.isin(events, ("interval", "failed by then")).any()
    for heading in (other for other in table.others if other.column == "time"):
        problem = say(
            "the ages could be under {header!r}, or under {low!r} and {high!r}. Set aside those "
            'that are not ages, with --columns "HEADER=ignore".',
            **ends,
            header=heading.text,
        )
        raise InputError(table.about(problem))
    if (spans & working).any() or (spans.any() and not is_plain):
        problem = say(
            "beside {header!r}, the ages {low!r} and {high!r} can be read in two ways. If each "
            'item was watched from one to the other, add --columns "{low}=entry" --columns '
            '"{high}=time". If it failed between them, mark such rows Interval, and give each row '
            "that still works one age.",
            **ends,
            header=table.headings["event"].text,
        )
        raise InputError(table.about(problem))


def _check_order(table: Table, ages: Ages, low: Floats, high: Floats) -> None:
    for i in np.flatnonzero(low > high).tolist():
        shown = high[i] / ages.unit.size
        table.fault(i, "low", say("is above the high end, {high:g}", high=shown), cause="order")


def _check_failures_have_ages(table: Table, age: Floats, failed: Mask) -> None:
    column = "high" if "high" in table else "time"
    fault_rows(table, failed & (age == 0), column, say("must be above 0 for a failure"))
