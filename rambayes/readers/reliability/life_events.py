"""What became of the items in each row of a life table."""

import numpy as np
from numpy.typing import NDArray

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers.reliability.life_columns import COUNTS_FAILURES, ENDED, EVENTS
from rambayes.readers.reliability.life_modes import events_by_mode
from rambayes.readers.reliability.life_rows import Mask, fault_rows, is_among
from rambayes.readers.tables.headers import Heading
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import plain

_UNSAID = "?"


def events_of(table: Table, may_be_empty: Mask | bool = False) -> NDArray[np.str_] | None:
    """One of `EVENTS` for each row, or None if no column says. An empty cell is a suspension."""
    if "event" not in table:
        _check_no_counts(table)
        table.refuse_unread_flags("event")
        return events_by_mode(table, may_be_empty) if "mode" in table else None
    _check_marks_are_no_counts(table, table.headings["event"])
    events = np.array(table.choices("event", EVENTS, default=_UNSAID))
    fault_rows(table, (events == _UNSAID) & ~np.asarray(may_be_empty), "event", say("is empty"))
    events = np.where(events == _UNSAID, "suspension", events)
    if (events == "suspension").all():
        _check_ends_are_no_failures(table)
    return events


def _check_no_counts(table: Table) -> None:
    """A table of counts that lacks one of its columns must not pass for a list of lives."""
    for heading in table.others:
        if heading.column in ("failures", "suspensions"):
            raise _counts_or_marks(table, heading)
        if heading.column in ("trials", "successes"):
            problem = say(
                "{header!r} counts tests, but no column has their failures. Name it, as in "
                '--columns "HEADER=failures".',
                header=heading.text,
            )
            raise InputError(table.about(problem))


def _check_marks_are_no_counts(table: Table, heading: Heading) -> None:
    """Beside a count of 50, a 1 under 'failed' may be one of the fifty, or all of them."""
    name = plain(heading.told) or heading.word
    if is_among(name, COUNTS_FAILURES) and plain(heading.told) != "failure":
        numbers = {text for text in table.sample("event") if text.isdigit()}
        has_counts = "count" in table or any(h.column == "trials" for h in table.others)
        if numbers - {"0", "1"} or (numbers and has_counts):
            raise _counts_or_marks(table, heading)


def _counts_or_marks(table: Table, heading: Heading) -> InputError:
    if table.shape == "intervals":
        problem = say(
            'if {header!r} counts the items of each row, add --columns "{header}=count". Those '
            "that still work then need a row too, with an empty high.",
            header=heading.text,
        )
        return InputError(table.about(problem))
    problem = say(
        "{header!r} can be read in more than one way. If it counts items, the table needs both "
        "failures and suspensions or, for items that were tested once, trials and failures. If 1 "
        'marks a whole row, add --columns "{header}=MEANING", with failure or suspension.',
        header=heading.text,
    )
    return InputError(table.about(problem))


def _check_ends_are_no_failures(table: Table) -> None:
    """In a column of 'running' and 'end', the ends may be the failures."""
    words = {plain(text): text for text in table.sample("event")}
    if len(words) > 1 and not table.headings["event"].mapped:
        for text in (text for word, text in words.items() if is_among(word, ENDED)):
            problem = say(
                "no row is marked as failed, unless {word!r} means that. If it does, add --values "
                '"{word}=failure". If nothing failed, add --columns "{header}=event".',
                word=text,
                header=table.headings["event"].text,
            )
            raise InputError(table.about(problem))
