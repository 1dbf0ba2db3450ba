"""Lives kept as dates of fitting and removal."""

import numpy as np

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers.reliability.life_columns import FAILED_ON
from rambayes.readers.reliability.life_events import events_of
from rambayes.readers.reliability.life_rows import Mask, Rows, counts_of, fault_rows, is_among
from rambayes.readers.tables.table import Table
from rambayes.readers.timeline import Period, read_timeline


def fitted_and_removed(table: Table, period: Period | None) -> Rows:
    """Each item's hours on the calendar, within the period. One not removed works at its end."""
    timeline = read_timeline(table, "fitted", "removed", period=period, optional=True)
    if timeline.zero is None:
        raise InputError(
            say(
                "{label}: {fitted!r} and {removed!r} hold numbers, not dates. If they are readings "
                "of an hour meter, add a column of their differences, headed hours.",
                label=table.label,
                **{column: table.headings[column].text for column in ("fitted", "removed")},
            )
        )
    fitted, removed = timeline.columns["fitted"], timeline.columns["removed"]
    is_in_place = np.isnan(removed)
    failed = _failed_when_removed(table, is_in_place)
    fault_rows(table, np.isnan(fitted), "fitted", say("is empty"))
    fault_rows(table, removed < fitted, "removed", say("is before the date of fitting"))
    fault_rows(table, failed & is_in_place, "removed", say("is empty, but the item failed"))
    fault_rows(table, failed & (removed == fitted), "removed", say("is a failure at age 0"))
    table.check()
    if timeline.end is None and is_in_place.any():
        raise InputError(
            say(
                "{label}: some items have no date under {header!r}, so they are still in use. Say "
                "up to when the record runs with --to DATE.",
                label=table.label,
                header=table.headings["removed"].text,
            )
        )
    start = -np.inf if timeline.start is None else timeline.start
    end = np.inf if timeline.end is None else timeline.end
    last_seen = np.fmin(removed, end)
    is_watched = (fitted <= end) & (last_seen >= start)
    _tell_of_the_period(table, left_out=~is_watched, cut=is_watched & (removed > end))
    age = np.where(is_watched, last_seen - fitted, 0)
    high = np.where(failed & is_watched & (removed <= end), age, np.inf)
    entry = np.where(is_watched, np.maximum(start - fitted, 0), 0)
    return Rows(age, high, counts_of(table, "count", empty=1) * is_watched, entry)


def _failed_when_removed(table: Table, is_in_place: Mask) -> Mask:
    """An item that is still in place needs no word to say so."""
    events = events_of(table, may_be_empty=is_in_place)
    if events is not None:
        only_by_then = (events == "failed by then") | (events == "interval")
        fault_rows(table, only_by_then, "event", say("needs ages, not dates"))
        return events == "failure"
    if not is_among(table.headings["removed"].word, FAILED_ON):
        sentence = say(
            "no column says why items were removed, so every removal was taken for a "
            "failure. If some were planned, add a column event, with F or S in each row."
        )
        table.warn("removals-as-failures", sentence)
    return ~is_in_place


def _tell_of_the_period(table: Table, *, left_out: Mask, cut: Mask) -> None:
    if left_out.any() or cut.any():
        sentence = say(
            "rows that lie outside the period, and were left out: {outside:,}. Removals "
            "after its end, whose items count as still working then: {cut:,}.",
            outside=int(left_out.sum()),
            cut=int(cut.sum()),
        )
        table.warn("rows-outside-period", sentence)
