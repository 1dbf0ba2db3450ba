"""Field logs."""

import numpy as np

from rambayes.language import joined, plural, say
from rambayes.readers.ledger import keeping_notices, understood
from rambayes.readers.orders import COLUMNS, Orders, read_orders
from rambayes.readers.roster import Systems
from rambayes.readers.tables.opening import TableSource, collector_paused, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.shapes import Shape
from rambayes.readers.tables.table import Table
from rambayes.readers.timeline import Period
from rambayes.targets.field import STATES, Log

_LOG = Shape("log", ("start", "end"), ("system", "state"), COLUMNS, keeps_all_rows=True)
SHAPES = (
    _LOG,
    _LOG._replace(required=("start", "duration"), fallback=True),
    _LOG._replace(required=("end", "duration"), fallback=True),
)


@collector_paused()
@keeping_notices
def read_log(
    source: TableSource,
    *,
    period: Period | None = None,
    systems: Systems | None = None,
    options: TableOptions | None = None,
) -> Log:
    """Rows of system, start, end and state. The times are dates, or hours from any zero.

    `period` is what the log covers, as in ("2025-01-01", "2026-01-01"). `systems` is how many
    there are, or their names, if some have no row.
    """
    table = open_table(source, SHAPES, options)
    orders = read_orders(table, period, systems)
    with table.building():
        understood(table.label, _summary(table, orders))
        return Log(
            orders.names,
            orders.system,
            orders.start,
            orders.end,
            orders.state,
            spans=orders.spans,
            period_stated=orders.timeline.is_bounded,
        )


def _summary(table: Table, orders: Orders) -> str:
    counts = zip(STATES, np.bincount(orders.state, minlength=len(STATES)), strict=True)
    states: str = joined(", ", (f"{state} {count:,}" for state, count in counts if count))
    rows = say("{rows} of states ({states})", rows=plural(len(orders.rows), "row"), states=states)
    if "state" not in table:
        rows = say("{rows}, each taken as a failure", rows=plural(len(orders.rows), "row"))
    return say(
        "{systems}, {rows}, from {first} to {last}",
        systems=plural(len(orders.names), "system"),
        rows=rows,
        first=orders.timeline.shown(orders.spans[0].min()),
        last=orders.timeline.shown(orders.spans[1].max()),
    )
