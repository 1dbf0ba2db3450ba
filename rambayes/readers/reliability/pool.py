"""Several systems' records, to pool."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from rambayes.errors import InputError
from rambayes.language import plural, say
from rambayes.readers.event_columns import COLUMNS, ORDERS, STATES
from rambayes.readers.events import whole_log
from rambayes.readers.ledger import keeping_notices, tell, understood
from rambayes.readers.roster import Systems
from rambayes.readers.tables.grid import text_of
from rambayes.readers.tables.opening import TableSource, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.shapes import FAILURES, SYSTEM, TRIALS, Column, Shape
from rambayes.readers.tables.table import LONG_RISE, Table
from rambayes.readers.timeline import Period
from rambayes.records.log import Log
from rambayes.records.states import operating_records, period_notices
from rambayes.reliability.pooling import FailureCounts, PoolData, RepairTimes, TrialCounts
from rambayes.results import note, warning

_COLUMNS = {
    "system": SYSTEM,
    "hours": Column(say("The hours that the system ran, over all its copies."), "hours"),
    "failures": FAILURES,
    "trials": TRIALS,
    "repair": Column(say("How long one repair took."), "hours"),
    "work": COLUMNS["state"]._replace(
        about=say("The type of work. Only corrective work is a repair."), synonyms="보전구분"
    ),
}
SHAPES = (
    Shape("rates", ("system", "hours", "failures"), (), _COLUMNS),
    Shape("pass/fail records", ("system", "trials", "failures"), (), _COLUMNS),
    Shape("repair times", ("system", "repair"), ("work",), _COLUMNS),
)


@keeping_notices
def read_pool(
    source: TableSource,
    *,
    period: Period | None = None,
    systems: Systems | None = None,
    options: TableOptions | None = None,
) -> PoolData:
    """Several systems' hours and failures, trials and failures, or repair times.

    With a `period` or `systems`, as for `read_log`, the table is a log or work orders.
    """
    is_a_log = any(option is not None for option in (systems, *(period or ())))
    table = open_table(source, [ORDERS] if is_a_log else [*SHAPES, ORDERS], options)
    if table.shape == ORDERS.name:
        return _counted(whole_log(table, period, systems))
    if table.shape == "repair times":
        return _repair_times(table)
    names, failures = table.names("system", unique=True), table.counts("failures")
    counted = {
        "systems": plural(len(names), "system"),
        "failures": plural(sum(failures), "failure"),
    }
    if table.shape == "rates":
        hours = table.numbers("hours", "hours", above=True).tolist()
        table.check_for_sums("hours", "failures")
        warn_of_running_totals(table, "hours", hours, failures)
        with table.building():
            summary = say(
                "{systems}, {failures} in {hours:,.10g} hours",
                hours=round(sum(hours), 2),
                **counted,
            )
            understood(table.label, summary)
            return FailureCounts(dict(zip(names, zip(hours, failures, strict=True), strict=True)))
    trials = trial_counts(table, failures)
    warn_of_running_totals(table, "trials", trials, failures)
    with table.building():
        total = plural(sum(trials), "trial")
        understood(table.label, say("{systems}, {failures} in {trials}", trials=total, **counted))
        return TrialCounts(dict(zip(names, zip(trials, failures, strict=True), strict=True)))


def _counted(log: Log) -> FailureCounts:
    """Each system's operating hours and failures, as `field` counts them."""
    for notice in period_notices(log):
        tell(notice)
    return FailureCounts(operating_records(log))


def _repair_times(table: Table) -> RepairTimes:
    if "work" in table:
        _keep_timed_repairs(table)
    repairs = defaultdict(list)
    times = table.numbers("repair", "hours", above=True).tolist()
    for name, time in zip(table.names("system", fill=True), times, strict=True):
        repairs[name].append(time)
    table.check_for_sums("repair")
    table.warn_if_rising("repair", max(repairs.values(), key=len), least=LONG_RISE)
    with table.building():
        summary = say(
            "{systems}, {repairs} that took {hours:,.10g} hours in all",
            systems=plural(len(repairs), "system"),
            repairs=plural(len(times), "repair"),
            hours=round(sum(times), 2),
        )
        understood(table.label, summary)
        return RepairTimes(dict(repairs))


def _keep_timed_repairs(table: Table) -> None:
    """Work orders hold planned work too, and repairs that have no time yet."""
    names, position = table.names("system", fill=True), table.headings["system"].position
    is_repair = np.array(table.choices("work", STATES)) == "CM"
    is_timed = np.array([text_of(cell) != "" for cell in table.cells("repair")])
    table.check()
    if not (is_repair & is_timed).any():
        raise InputError(say("{label} has no corrective order with a time.", label=table.label))
    sentence = say(
        "{label}: the repair times of corrective orders were pooled ({repairs:,}, of which "
        "{untimed:,} had none). To pool how often they failed, give --from and --to.",
        label=table.label,
        repairs=int(is_repair.sum()),
        untimed=int(np.sum(is_repair & ~is_timed)),
    )
    tell((note if is_timed[is_repair].all() else warning)("repairs-of-orders", sentence))
    for row, name in zip(table.rows, names, strict=True):
        row[position] = name
    table.keep(is_repair & is_timed)


def warn_of_running_totals(
    table: Table, column: str, exposures: Sequence[float], failures: Sequence[int]
) -> None:
    """Systems may be sorted by their hours or trials, but then their failures fall somewhere."""
    if list(failures) == sorted(failures) and failures[0] < failures[-1]:
        table.warn_if_rising(column, exposures)


def trial_counts(table: Table, failures: list[int]) -> list[int]:
    """Each row's trials, which its failures cannot exceed."""
    trials = table.counts("trials", least=1)
    for i, (n, failed) in enumerate(zip(trials, failures, strict=True)):
        if failed > n > 0:
            table.fault(i, "failures", say("is more than the {count} trials", count=n))
    table.check_for_sums("trials", "failures")
    return trials
