"""A warranty table: a row for each lot shipped, and a column for each month of return."""

from datetime import datetime

import numpy as np

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers.reliability.life_rows import Rows, counts_of, fault_rows
from rambayes.readers.tables import dates
from rambayes.readers.tables.headers import Heading
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import HOURS_IN
from rambayes.results import Floats, Integers

MONTH = HOURS_IN["month"]


def has_months(table: Table) -> bool:
    """Whether unread headers are dates, as the months of return would be."""
    return any(dates.readings(heading.text) for heading in table.others)


def returns_by_month(table: Table) -> Rows:
    """A return in a lot's k-th month failed between k - 1 and k months. The rest still work."""
    if "count" not in table:
        problem = say(
            'no column says how many were shipped. Name it with --columns "HEADER=count".'
        )
        raise InputError(table.about(problem))
    months, returns = _returns(table)
    shipped_in = np.array([_month(m) if m else 0 for m in table.moments("lot")[0]])
    shipped = np.array(table.counts("count"), float)
    table.check()
    later = months[:, None] - shipped_in
    is_written = ~np.isnan(returns)
    returns = np.nan_to_num(returns)
    # Zeros all over the months before shipping say nothing of the month of shipping itself.
    from_own_month = returns[later == 0].any() or (
        is_written[later == 0].any() and not is_written[later < 0].any()
    )
    in_service = later + from_own_month
    problems = {
        say("has returns before it was shipped"): (returns * (later < 0)).any(axis=0),
        say("has no column for its first month. Add one, with 0 if none came back"): (
            in_service[0] > 1
        ),
    }
    for problem, faulty in problems.items():
        fault_rows(table, faulty, "lot", problem)
    fault_rows(table, returns.sum(axis=0) > shipped, "count", say("is fewer than were returned"))
    _tell_of_the_ages(table, from_own_month, int(months[-1]))
    ages = np.maximum(in_service, 0) * MONTH
    return Rows(
        low=np.append(np.maximum(ages - MONTH, 0), ages[-1]),
        high=np.append(ages, np.full(len(table), np.inf)),
        counts=np.append(returns, shipped - returns.sum(axis=0)),
    )


def _returns(table: Table) -> tuple[Integers, Floats]:
    """The months in order, and a row of returns for each. Empty ones at the end are yet to come."""
    headings = _headings(table)
    keys = [table.adopt(heading) for heading in headings.values()]
    for key in keys:
        table.describe(key, role=say("the items returned in that month"))
    returns = np.array([counts_of(table, key, empty=np.nan) for key in keys])
    past = np.flatnonzero(~np.isnan(returns).all(axis=1)).max(initial=0) + 1
    return np.array(list(headings))[:past], returns[:past]


def _headings(table: Table) -> dict[int, Heading]:
    """The headers of the months, in the order of day and month under which they are consecutive."""
    dated = [(h, readings) for h in table.others if (readings := dates.readings(h.text))]
    for order in dates.ORDERS:
        found = {_month(readings[order]): h for h, readings in dated if order in readings}
        if len(found) == len(dated) == max(found) - min(found) + 1:
            return dict(sorted(found.items()))
    raise InputError(
        say(
            "{label}: a table of returns takes one column for each month, with none left out, but "
            "the headers from {first!r} to {last!r} are not that.",
            label=table.label,
            first=dated[0][0].text,
            last=dated[-1][0].text,
        )
    )


def _month(moment: datetime) -> int:
    return 12 * moment.year + moment.month - 1


def _tell_of_the_ages(table: Table, from_own_month: bool, last: int) -> None:
    since = say("the start") if from_own_month else say("the end")
    sentence = say(
        "each lot's age counts from {since} of its month of shipping, and each return is "
        "a failure at some time in its month. The rest were working at the end of {last}, and are "
        "taken to be still in use and under warranty.",
        since=since,
        last=f"{last // 12}-{last % 12 + 1:02}",
    )
    table.note("warranty-ages", sentence)
