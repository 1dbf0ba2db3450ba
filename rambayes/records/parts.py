"""A log as the failures of the parts on a list, and each part's totals."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from rambayes.records.log import Log, Mask
from rambayes.results import Floats, Integers, Record

Reason: TypeAlias = Literal["unknown", "assembly", "idle", "not covered"]


class PartRecord(Record):
    """The record of one row, or of several that the records do not tell apart.

    `hours` has each row's hours of use over all its copies. `repairs` counts the failures whose
    repair was timed, and `repair_hours` is their sum. `open_hours` is the repair so far of orders
    that are still open.
    """

    hours: dict[str, float]
    failures: int
    repairs: int = 0
    repair_hours: float = 0.0
    open_hours: float = 0.0


class Unmatched(Record):
    """A name in the records whose failures could not be used, and the file's lines that have it.

    It is `unknown` to the list, or an `assembly` whose rows have records of their own, or a row
    that is `idle` by the system's structure, or one `not covered` by the records.
    """

    name: str
    reason: Reason
    failures: int
    lines: tuple[int, ...]
    nearest: str = ""


class Use(NamedTuple):
    """Some of a ship's hours of use. `mission` is '' for any, and `start` is on the log's axis."""

    ship: str
    mission: str
    hours: float
    start: float | None = None


def hours_by_ship(use: Iterable[Use]) -> dict[str, float]:
    """Each ship's hours of use in all."""
    hours: dict[str, float] = {}
    for spell in use:
        hours[spell.ship] = hours.get(spell.ship, 0.0) + spell.hours
    return hours


@dataclass(frozen=True, eq=False)
class PartOrders:
    """The corrective orders of a period, as the `log`, and the ships' `use` in it.

    Rows of the list that are named together share a record, which `record_of_row` numbers. Each
    order has its `record`, or -1, and its `repair` time, or NaN; that is None with no such column.
    Orders `in_whole_days` start and end on dates with no time of day. `since` is the moment from
    which orders are to be predicted from those before.
    """

    label: str
    log: Log
    record: Integers
    repair: Floats | None
    record_of_row: Integers
    covered: Mask
    unmatched: tuple[Unmatched, ...]
    use: Sequence[Use]
    in_whole_days: bool = False
    since: float | None = None


@dataclass(frozen=True)
class PartRecords:
    """Field records by part. A row that is in none of them has no record.

    `scatter` is the standard deviation of one part's repair times over their mean. Those times
    `include_waits` if they ran from an order's start to its end.
    """

    records: tuple[PartRecord, ...]
    unmatched: tuple[Unmatched, ...] = ()
    scatter: float = 1.0
    include_waits: bool = False
    orders: PartOrders | None = field(default=None, compare=False, repr=False)
