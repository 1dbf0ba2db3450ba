"""A growth test's record."""

from dataclasses import replace

import numpy as np

from rambayes.errors import InputError
from rambayes.growth.records import GroupedFailures, GrowthData, Outcomes, Stages
from rambayes.language import plural, say
from rambayes.readers import histories
from rambayes.readers.event_columns import HISTORY_COLUMNS
from rambayes.readers.growth import modes
from rambayes.readers.ledger import keeping_notices, understood
from rambayes.readers.roster import Systems
from rambayes.readers.tables import contents, vocabulary
from rambayes.readers.tables.opening import TableSource
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.shapes import FAILURES, TRIALS, Column, Shape
from rambayes.readers.tables.table import Table
from rambayes.readers.timeline import Moment, Period, Timeline, amount, read_timeline
from rambayes.records.histories import FailureTimes
from rambayes.results import Floats, Integers

_COUNTS = {
    "failures": FAILURES,
    "trials": TRIALS,
    "cumulative_failures": Column(
        say("The failures in this row and all those above, in place of its own."),
        "count",
        synonyms="cum failures, cumulative failure, cumulative number of failures, failures "
        "cumulative, failures cum, failures so far, failures to date, accumulated failures, "
        "누적고장, 누적고장수, 누적고장횟수, 누적고장건수, 누적실패, 누적실패수, 누적실패횟수, "
        "고장수누적, 실패누적, 실패수누적",
    ),
    "cumulative_trials": Column(
        say("The trials in this row and all those above, in place of its own."),
        "count",
        synonyms="cum trials, cumulative trial, cumulative number of trials, cumulative tests, "
        "cumulative shots, trials cumulative, trials cum, trials so far, trials to date, "
        "accumulated trials, 누적시험, 누적시험수, 누적시험횟수, 누적시험수량, 누적시행, "
        "누적시행횟수, 누적발사수, 시험수누적, 시험횟수누적",
    ),
}
_OUTCOME = Column(say("Whether the trial succeeded."), "words", words=vocabulary.OUTCOMES)
_GROUPED = Shape(
    "grouped failures",
    ("time", "failures"),
    ("system", "event"),
    HISTORY_COLUMNS | _COUNTS,
    keeps_all_rows=True,
)
SHAPES = (
    *histories.SHAPES,
    _GROUPED,
    _GROUPED._replace(required=("time", "cumulative_failures"), fallback=True),
    Shape("stages", ("trials", "failures"), (), _COUNTS),
    Shape("stages", ("cumulative_trials", "failures"), (), _COUNTS, fallback=True),
    Shape("stages", ("trials", "cumulative_failures"), (), _COUNTS, fallback=True),
    Shape("stages", ("cumulative_trials", "cumulative_failures"), (), _COUNTS, fallback=True),
    Shape("outcomes", ("outcome",), (), {"outcome": _OUTCOME}),
    *modes.SHAPES,
)

_ROWS_TO_JUDGE = 5
_EVEN_SPACING = 31 / 28
"""The longest month against the shortest."""


@keeping_notices
def read_growth(
    source: TableSource,
    *,
    end: float | str | None = None,
    period: Period | None = None,
    systems: Systems | None = None,
    effectiveness: modes.Effectiveness | None = None,
    options: TableOptions | None = None,
) -> GrowthData:
    """Failure times, grouped failures, one-shot stages or outcomes, as the columns show.

    `end` is the age at which a timed test stopped, if not at each system's last failure. `period`
    is what the record covers, as in ("2025-01-01", "2026-01-01"). `systems` is how many there are,
    or their names, if some have no row. `effectiveness` is a share or a (low, high) range, for each
    delayed fix to which the table gives none.
    """
    shapes = SHAPES if effectiveness is None else (*SHAPES, *modes.shapes())
    table = histories.open_history(source, shapes, period, options)
    if table.shape == modes.SHAPE:
        return _with_modes(table, end, period, systems, effectiveness)
    if effectiveness is not None:
        raise InputError(
            say(
                "{label}: --effectiveness needs exact failure times, with a column named mode.",
                label=table.label,
            )
        )
    modes.warn_of_unread_classes(table)
    if table.shape in ("failure times", "work orders"):
        return histories.histories_in(table, end, period, systems)
    if table.shape == "grouped failures":
        return _counted(table, end, period, systems)
    start, stop = period or (None, None)
    _refuse_options(table, {"--end": end, "--from": start, "--to": stop, "--systems": systems})
    return _outcomes(table) if table.shape == "outcomes" else _stages(table)


def _with_modes(
    table: Table,
    end: Moment | None,
    period: Period | None,
    systems: Systems | None,
    effectiveness: modes.Effectiveness | None,
) -> FailureTimes:
    columns = modes.ModeColumns(table, effectiveness)
    data, rows, summary = histories.failures_in(table, end, period, systems)
    found = columns.modes(rows, data.times)
    failures = {
        kind: sum(len(mode.times) for mode in found if mode.kind == kind) for kind in modes.CLASSES
    }
    summary += say(
        "; {A:,} of class A, {BC:,} of BC, and {BD:,} of BD in {modes}",
        modes=plural(sum(mode.kind == "BD" for mode in found), "mode"),
        **failures,
    )
    understood(table.label, summary)
    return replace(data, modes=found)


def _refuse_options(table: Table, options: dict[str, object]) -> None:
    if given := [option for option, value in options.items() if value is not None]:
        raise InputError(
            say(
                "{label}: {option} applies to failure times, but this table has counts or trials.",
                label=table.label,
                option=given[0],
            )
        )


def _outcomes(table: Table) -> Outcomes:
    successes = [word == "success" for word in table.choices("outcome", vocabulary.OUTCOMES)]
    with table.building():
        summary = say(
            "{trials} in order, with {failures}",
            trials=plural(len(successes), "one-shot trial"),
            failures=plural(successes.count(False), "failure"),
        )
        understood(table.label, summary)
        return Outcomes(tuple(successes))


def _stages(table: Table) -> Stages:
    failures, trials = _own_counts(table, "failures"), _own_counts(table, "trials", least=1)
    for i in np.flatnonzero((failures > trials) & (trials > 0)).tolist():
        problem = say("is more than the {count} trials", count=trials[i])
        table.fault(i, _column(table, "failures"), problem, cause="too many")
    if "trials" in table and "failures" in table:
        table.check_for_sums("trials", "failures")
    _check_for_numbering(table, failures)
    _warn_if_cumulative(table, "failures", failures)
    if (np.diff(trials) > 0).all():  # a running total of trials cannot stand still
        _warn_if_cumulative(table, "trials", trials, least=3)
    with table.building():
        summary = say(
            "{stages}, {failures} in {trials}, the last stage with {last}",
            stages=plural(len(table), "stage"),
            failures=plural(failures.sum(), "failure"),
            trials=plural(trials.sum(), "trial"),
            last=plural(trials[-1], "trial"),
        )
        understood(table.label, summary)
        return Stages(tuple(trials.tolist()), tuple(failures.tolist()))


def _column(table: Table, name: str) -> str:
    return name if name in table else f"cumulative_{name}"


def _own_counts(table: Table, name: str, least: int = 0) -> Integers:
    """Each row's own count, from either kind of column."""
    counts = np.array(table.counts(_column(table, name), least=least))
    if name in table:
        return counts
    table.check()
    own = np.diff(counts, prepend=0)
    problem = (
        say("is cumulative, so it must be above the row before")
        if least
        else say("is cumulative, so it cannot be below the row before")
    )
    for i in np.flatnonzero(own < least).tolist():
        table.fault(i, _column(table, name), problem)
    return own.clip(0)


def _warn_if_cumulative(table: Table, name: str, counts: Integers, least: int = 4) -> None:
    if name in table:
        advice = say(
            ' For running totals, add --columns "{header}=cumulative {column}".',
            header=table.headings[name].text,
            column=name,
        )
        table.warn_if_rising(name, counts, advice, least)


def _check_for_numbering(table: Table, failures: Integers) -> None:
    heading = table.headings.get("failures")
    numbered = len(table) >= _ROWS_TO_JUDGE and contents.are_row_numbers(list(map(str, failures)))
    if heading and numbered and not heading.mapped:
        raise InputError(
            say(
                "{label}, column {text!r}: 1, 2, 3, ... may number the failures and not "
                'count them. If they are counts, add --columns "{text}=failures"; if they only '
                'number the rows, --columns "{text}=ignore".',
                label=table.label,
                text=heading.text,
            )
        )


def _counted(
    table: Table, end: Moment | None, period: Period | None, systems: Systems | None
) -> GrowthData:
    """Failures beside times are counts for the periods that end then, or for those moments."""
    names = table.names("system", fill=True, optional=True)
    if "failures" not in table and len(set(names)) > 1:
        table.others.append(table.headings.pop("cumulative_failures"))  # whose total is unclear
        return histories.histories_in(table, end, period, systems)
    failures = _own_counts(table, "failures")
    _check_for_numbering(table, failures)
    timeline = read_timeline(table, "time", period=period)
    table.check()
    if _are_moments(table, names, timeline, failures):
        return histories.histories_in(table, end, period, systems, failures)
    _refuse_options(table, {"--systems": systems})
    table.tell_of_choice()
    chosen = table.chosen
    table.keep(chosen)
    names = [name for name, is_chosen in zip(names, chosen, strict=True) if is_chosen]
    return _grouped(table, names, timeline, timeline.columns["time"][chosen], failures[chosen], end)


def _are_moments(table: Table, names: list[str], timeline: Timeline, failures: Integers) -> bool:
    """Whether the rows are single events, and not the ends of periods."""
    times, failures = timeline.columns["time"][table.chosen], failures[table.chosen]
    steps = np.diff(times)
    evenly_spaced = len(steps) > 1 and 0 < steps.max() <= _EVEN_SPACING * steps.min()
    several = len({name for name, own in zip(names, table.chosen, strict=True) if own}) > 1
    if "event" in table or (timeline.zero is not None and not evenly_spaced):
        return True
    if several:
        return bool(np.all(failures <= 1))
    one_each = np.all(failures[:-1] == 1) and failures[-1] <= 1
    is_long = len(times) >= _ROWS_TO_JUDGE or "failures" not in table
    return bool(one_each and is_long and not evenly_spaced)


def _grouped(
    table: Table,
    names: list[str],
    timeline: Timeline,
    times: Floats,
    failures: Integers,
    end: Moment | None,
) -> GroupedFailures:
    ends = times if timeline.zero is None else _ends_of_dated_periods(timeline, times)
    if timeline.zero is None:
        _refuse_options(table, {"--from": timeline.start or None})
        table.check_for_sums("time", _column(table, "failures"))
    _warn_if_cumulative(table, "failures", failures)
    several = say(
        "is a second system. Grouped failures are for one test; for failures at these very times, "
        'add --columns "{header}=count"',
        header=table.headings[_column(table, "failures")].text,
    )
    for i, before in enumerate([0, *ends[:-1]]):
        if i and names[i] != names[i - 1]:
            table.fault(i, "system", several)
        elif ends[i] <= before:
            later = say("must be later than the row above, since times are cumulative")
            table.fault(i, "time", later if i else say("must be above {least:g}", least=0))
    with table.building():
        stated = {"--end": amount("--end", end, timeline.unit)}
        stated |= {"--to": timeline.end} if timeline.zero is None else {}
        for option, time in stated.items():
            if time not in (None, ends[-1]):
                raise InputError(
                    say(
                        "{option} is {end:g}, but the last period ends at {last:g}.",
                        option=option,
                        end=time,
                        last=ends[-1],
                    )
                )
        summary = say(
            "{failures} counted over {periods}, observed to {length}",
            failures=plural(failures.sum(), "failure"),
            periods=plural(len(ends), "period"),
            length=timeline.length(ends[-1]),
        )
        understood(table.label, summary)
        return GroupedFailures(tuple(ends.tolist()), tuple(failures.tolist()), timeline.unit)


def _ends_of_dated_periods(timeline: Timeline, dates: Floats) -> Floats:
    """Evenly spaced dates are weeks or months. Each starts a period, or after --from ends one."""
    step = np.diff(dates).max()
    if timeline.start is not None and timeline.start < dates[0]:
        edges = np.append(timeline.start, dates)
    else:
        edges = np.append(dates, dates[-1] + step)
        if (
            timeline.end is not None
            and dates[-1] < timeline.end <= dates[-1] + _EVEN_SPACING * step
        ):
            edges[-1] = timeline.end
    if timeline.start not in (None, edges[0]) or timeline.end not in (None, edges[-1]):
        raise InputError(
            say(
                "The counts run from {first} to {last}. --from and --to cannot change that.",
                first=timeline.shown(edges[0]),
                last=timeline.shown(edges[-1]),
            )
        )
    return edges[1:] - edges[0]
