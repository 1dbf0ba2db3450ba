"""Field logs."""

from rambayes.readers.event_columns import LOGS
from rambayes.readers.events import whole_log
from rambayes.readers.ledger import keeping_notices
from rambayes.readers.roster import Systems
from rambayes.readers.tables.opening import TableSource, collector_paused, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.timeline import Period
from rambayes.records.log import Log

SHAPES = LOGS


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
    return whole_log(open_table(source, SHAPES, options), period, systems)
