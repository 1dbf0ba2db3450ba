"""The table that shows how each column of the input was read."""

import itertools
from collections.abc import Sequence
from os.path import normpath
from pathlib import PurePath

from rambayes.language import Text
from rambayes.readings import ColumnReading, Reading
from rambayes.report.section import Column, Table
from rambayes.report.wording import Words
from rambayes.results import listed
from rambayes.units import unit_name

_WORDS_SHOWN = 12


def readings_table(readings: Sequence[Reading], t: Words, shown: Sequence[Reading] = ()) -> Table:
    """A row for each header, but for those that are already `shown` as read in the same way.

    Neighbours that were read alike, as a survey's are, share one.
    """
    rows, seen = [], {(normpath(r.source), column) for r in shown for column in r.columns}
    for reading in readings:
        source = PurePath(reading.source).name if len(readings) > 1 else ""
        new = (c for c in reading.columns if (normpath(reading.source), c) not in seen)
        for cells, alike in itertools.groupby(new, lambda c: _cells(c, t)):
            headers = listed((column.header or t("(none)") for column in alike), 3)
            rows.append((source, str(headers), *cells))
            source = ""
    headings = (
        t("File"),
        t("Your header"),
        t("Taken for"),
        t.within("measure", "Unit"),
        t("Words (rows)"),
    )
    columns = [Column(heading) for heading in headings]
    table = Table("columns", t("How the columns were read"), columns, rows, shown=len(rows))
    return table.without_empty_columns() if rows else table


def _cells(column: ColumnReading, t: Words) -> tuple[str, str, str]:
    words = []
    for word in column.words:
        written, meaning = word.word or t("(empty)"), t.of(Text(word.meaning, word.korean))
        said = written if written.casefold() == meaning.casefold() else f"{written} = {meaning}"
        words.append(f"{said} ({word.rows:,})")
    unit = column.unit.replace("hours", t.of(unit_name("hours"))).replace("dates", t("dates"))
    return (
        t.of(Text(column.meaning, column.korean)),
        t("{unit}, assumed", unit=unit) if column.assumed else unit,
        str(listed(words, _WORDS_SHOWN)),
    )
