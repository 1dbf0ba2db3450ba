"""Field records of the parts on a list: totals for each part, or the work orders themselves."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from rambayes import checks
from rambayes.errors import InputError
from rambayes.language import plural, say
from rambayes.readers.event_columns import COLUMNS
from rambayes.readers.ledger import keeping_notices, tell, understood
from rambayes.readers.reliability import usage
from rambayes.readers.reliability.part_names import match_names, written_names
from rambayes.readers.reliability.part_orders import Coverage, read_part_orders
from rambayes.readers.roster import Systems
from rambayes.readers.simulation.columns import LOOSE_SHAPES as PARTS_LISTS
from rambayes.readers.tables.opening import TableSource, find_sheet, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.shapes import FAILURES, Column, Shape
from rambayes.readers.tables.table import Table
from rambayes.readers.timeline import Moment, Period
from rambayes.records.parts import PartRecord, PartRecords
from rambayes.reliability.updating.orders import totals_of
from rambayes.results import Floats, listed, warning
from rambayes.system.description import System
from rambayes.system.parts import copies

_SHEETS = (
    "records, orders, work orders, failures, field records, 정비이력, 고장이력, 정비기록, 작업지시"
)
_COLUMNS = COLUMNS | {
    "name": Column(
        say("The part, as the parts list names it, or its part number there."),
        "text",
        synonyms="name, equipment, equipment name, unit, part name, item name, component name, "
        "failed part, failed item, failed component, failed unit, lru, 이름, 명칭, 장비, 장비명, "
        "고장부품, 고장품목, 고장장비, 품목, 품목명, 구성품명",
        guesses="part number, part no, p/n, stock number, nsn, asset, asset name, tag, equipment "
        "id, 부품번호, 품번, 재고번호, 설비, 설비명",
    ),
    "system": usage.SHIP,
    "hours": Column(
        say("The hours in use, over all the part's copies on all ships. Its duty is applied."),
        "hours",
        synonyms="hours of use, hours in use, total hours, unit hours, 사용시간, 총운용시간",
    ),
    "running": Column(
        say("In place of hours: those for which the copies ran, as their meters show."),
        "hours",
        synonyms="running hours, run hours, running time, run time, hours run, 실가동시간",
    ),
    "failures": FAILURES,
    "mttr": Column(
        say("The mean repair time of those failures."),
        "hours",
        synonyms="mean repair time, average repair time",
    ),
    "total_repair": Column(
        say("In place of mttr: the sum of their repair times."),
        "hours",
        synonyms="total repair time, total repair hours, 총수리시간",
    ),
    "repair": Column(
        say("How long the repair itself took, without any waiting."),
        "hours",
        synonyms="repair duration, active repair, active repair time, wrench time, 실수리시간",
    ),
}
_TOTALS = Shape(
    "totals", ("name", "hours", "failures"), ("system", "mttr", "total_repair"), _COLUMNS
)
_OF_ORDERS = ("system", "start", "end", "duration", "state", "repair", "failures")
SHAPES = (
    _TOTALS,
    _TOTALS._replace(required=("name", "running", "failures"), fallback=True),
    Shape("work orders", ("name",), _OF_ORDERS, _COLUMNS, fallback=True, keeps_all_rows=True),
)


@keeping_notices
def read_part_records(
    source: TableSource,
    system: System,
    *,
    hours: usage.Hours | None = None,
    period: Period | None = None,
    systems: Systems | None = None,
    covers: Sequence[str] | None = None,
    elapsed: bool = False,
    since: Moment | None = None,
    options: TableOptions | None = None,
) -> PartRecords:
    """Totals of name, hours and failures, or work orders with one row a failure, for `system`.

    The other arguments are for work orders. `hours` is each ship's hours of use: one number for
    all, a number by name, or a table. `period` chooses orders, as in ("2025-01-01", "2026-01-01").
    `systems` is how many ships there are, or their names, if some have no order. `covers` names the
    subsystems or rows whose failures were recorded, if not all. With `elapsed`, an order's time
    from start to end is its repair time even if the system adds waits of its own. Orders from the
    date `since` are also predicted from those before it.
    """
    checks.kind(system, System, say("a System, as read_system gives"))
    options = options or TableOptions()
    sheet = find_sheet(source, _SHEETS)
    own = options.model_copy(update={"sheet": sheet}) if sheet and not options.sheets else options
    table = open_table(source, SHAPES, own, beside=PARTS_LISTS)
    if table.shape == "work orders":
        if hours is None and find_sheet(source, usage.SHEETS):
            hours = source
        coverage = Coverage(hours, period, systems, covers, since)
        orders = read_part_orders(table, system, coverage, options)
        records, notices = totals_of(orders, system, elapsed=elapsed)
        for notice in notices:
            tell(notice)
        return records
    given = (hours, systems, since, *(period or ()))
    if elapsed or covers or any(option is not None for option in given):
        raise InputError(
            say(
                "{label} holds totals, with each part's own hours. The options for the ships' "
                "hours, the period and what was covered are only for work orders.",
                label=table.label,
            )
        )
    return _of_totals(table, system)


def _of_totals(table: Table, system: System) -> PartRecords:
    """A part's lines add up, as when it has one for each ship or year."""
    column = "hours" if "hours" in table else "running"
    hours, failures = table.numbers(column, "hours"), np.array(table.counts("failures"), float)
    repair_hours = _repair_hours(table, failures)
    for i in np.flatnonzero((hours == 0) & (failures > 0)).tolist():
        table.fault(i, column, say("cannot be 0 for a part that failed"))
    table.check_for_sums(column, "failures")
    table.check()
    names, name_of = written_names(table, "name")
    matches = match_names(table, system, names, name_of, barred={})
    running: dict[int, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    record_of, matched = matches.record_of_name[name_of], []
    for line in np.flatnonzero((record_of >= 0) & (hours > 0)).tolist():
        matched.append(line)
        for row, share in matches.shares[name_of[line]].items():
            unit = system.units[row]
            duty = unit.duty if column == "hours" else 1
            running[record_of[line]][unit.name] += hours[line] * share * duty
    counted, repairs, times = (
        np.bincount(record_of[matched], values[matched])
        for values in (failures, failures * (repair_hours > 0), repair_hours)
    )
    records = tuple(
        PartRecord(
            hours=rows, failures=int(counted[i]), repairs=int(repairs[i]), repair_hours=times[i]
        )
        for i, rows in running.items()
    )
    recorded = {row for record in records for row in record.hours}
    _check_hours(table, system, recorded, hours[matched])
    with table.building():
        summary = say(
            "totals for {parts:,} of the list's {rows}, with {failures}",
            parts=len(recorded),
            rows=plural(len(system.units), "row"),
            failures=plural(failures.sum(), "failure"),
        )
        understood(table.label, summary)
        lines = np.arange(len(table))
        return PartRecords(records, matches.unmatched(table, system, lines, name_of, failures))


def _repair_hours(table: Table, failures: Floats) -> Floats:
    """0 where they are not given."""
    total = table.numbers("total_repair", "hours", optional=True)
    from_mean = failures * table.numbers("mttr", "hours", optional=True)
    for i in np.flatnonzero((total > 0) & (failures == 0)).tolist():
        table.fault(i, "total_repair", say("is above 0 for a part that never failed"))
    return np.nan_to_num(np.where(np.isnan(total), from_mean, total))


def _check_hours(table: Table, system: System, recorded: set[str], hours: Floats) -> None:
    """Warn where the hours may be of another kind than they were read as."""
    heading = table.headings.get("hours") or table.headings["running"]
    if heading.mapped:
        return
    units = [
        (u, n) for u, n in zip(system.units, copies(system), strict=True) if u.name in recorded
    ]
    if len(set(hours.tolist())) == 1 and len({count for _, count in units}) > 1:
        text = say(
            "{label}: every part has the same hours, though their quantities differ. They were "
            "read as the sum over each part's copies, so if they are the ship's own, the rates are "
            'too high. If they are right, add --columns "{header}={column}".',
            label=table.label,
            header=heading.text,
            column=heading.column,
        )
        tell(warning("hours-not-by-copy", text))
    if "hours" in table and (part_time := [unit.name for unit, _ in units if unit.duty < 1]):
        text = say(
            "{label}: the hours were read as hours in use, of which these rows run only their "
            "duty: {names}. If they are the hours that the parts ran, add --columns "
            '"{header}=running"; if not, --columns "{header}=hours".',
            label=table.label,
            names=listed(part_time),
            header=heading.text,
        )
        tell(warning("duty-applied", text))
