"""The times that repairs took in a maintainability demonstration."""

import numpy as np

from rambayes import checks, limits
from rambayes.language import plural, say
from rambayes.readers.ledger import keeping_notices, understood
from rambayes.readers.tables import numerals
from rambayes.readers.tables.opening import TableSource, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.shapes import Column, Shape
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import HOURS_IN
from rambayes.reliability.life.data import AgeUnit
from rambayes.reliability.maintainability.times import Demonstration

_COLUMNS = {
    "repair": Column(
        say("How long one repair took, without any wait."),
        "hours",
        synonyms="active repair time, corrective maintenance time, repair duration, task time, "
        "mct, mcti, 수리시간, 고장정비시간, 고장보전시간, 정비소요시간, 수리소요시간",
        guesses="time, times, hours, minutes, days, duration, elapsed time, maintenance time, "
        "시간, 분, 소요시간, 측정시간, 작업시간",
    ),
    "count": Column(
        say("How many repairs took that long; 1 if empty."), "count", synonyms="건수, 도수"
    ),
}
SHAPES = (Shape("repair times", ("repair",), ("count",), _COLUMNS),)


@keeping_notices
def read_repair_times(source: TableSource, *, options: TableOptions | None = None) -> Demonstration:
    """The time that each repair took. Times are in hours unless the header or the cells say not."""
    table = open_table(source, SHAPES, options)
    heading = table.headings["repair"]
    if not heading.unit and heading.word in HOURS_IN:
        table.headings["repair"] = heading._replace(unit=heading.word)
    hours = table.numbers("repair", "hours", above=True)
    counts = np.nan_to_num(table.numbers("count", "count", optional=True), nan=1)
    table.check_for_sums("repair")
    with table.building():
        checks.within_limit(say("The number of repairs"), int(counts.sum()), limits.REPAIRS)
        unit = _unit(table)
        summary = say(
            "{repairs}, in {unit}", repairs=plural(int(counts.sum()), "repair"), unit=unit.label
        )
        understood(table.label, summary)
        return Demonstration(np.repeat(hours, counts.astype(int)), unit)


def _unit(table: Table) -> AgeUnit:
    """The header's or else, if they agree, the cells'."""
    cells = (numerals.parse(cell, table.decimal_mark) for cell in table.cells("repair"))
    own = {HOURS_IN.get(numeral.unit, 1) for numeral in cells if numeral}
    in_header = HOURS_IN.get(table.unit("repair", "hours"))
    return AgeUnit.of_time(in_header or (own.pop() if len(own) == 1 else 1))
