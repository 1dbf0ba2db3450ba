"""Tables of evidence: experts' intervals, or raw records."""

import math
from collections import defaultdict

import numpy as np

from rambayes.evidence.sources import EvidenceData, Opinions, Records
from rambayes.language import plural, say
from rambayes.readers.ledger import keeping_notices, understood
from rambayes.readers.tables.opening import TableSource, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.shapes import Column, Shape
from rambayes.readers.tables.table import LONG_RISE, Table
from rambayes.results import listed
from rambayes.uncertainty.evidence import MASS_ROUNDING, Evidence

_COLUMNS = {
    "source": Column(say("The expert, or the system that the record is of."), "text"),
    "low": Column(say("The low end of one of the source's intervals.")),
    "high": Column(say("The high end of that interval.")),
    "mass": Column(say("How likely the interval is. A source's masses add up to 1."), "share"),
    "group": Column(say("The group of experts that the source belongs to."), "text"),
    "value": Column(say("One recorded value, such as a month's hours of maintenance.")),
}
SHAPES = (
    Shape("intervals", ("source", "low", "high", "mass"), ("group",), _COLUMNS),
    Shape("raw records", ("source", "value"), (), _COLUMNS),
)


@keeping_notices
def read_evidence(source: TableSource, *, options: TableOptions | None = None) -> EvidenceData:
    """Each source's intervals and masses, or each source's raw values."""
    table = open_table(source, SHAPES, options)
    rows = defaultdict(list)
    for i, name in enumerate(table.names("source", fill=True)):
        rows[name].append(i)
    if table.shape == "intervals":
        return _opinions(table, rows)
    values = table.numbers("value", "any", least=-math.inf)
    table.check_for_sums("value")
    table.warn_if_rising("value", values[max(rows.values(), key=len)], least=LONG_RISE)
    with table.building():
        summary = say(
            "{sources}, {values} from {low:g} to {high:g}",
            sources=plural(len(rows), "source"),
            values=plural(len(table), "raw value"),
            low=values.min(),
            high=values.max(),
        )
        understood(table.label, summary)
        return Records({name: values[own] for name, own in rows.items()})


def _opinions(table: Table, rows: dict[str, list[int]]) -> Opinions:
    table.check_same_unit("low", "high", "any")
    low, high = (table.numbers(end, "any", least=-math.inf) for end in ("low", "high"))
    mass = table.numbers("mass", "share")
    groups = table.names("group", fill=True) if "group" in table else []
    for i in np.flatnonzero(low > high).tolist():
        table.fault(i, "low", say("is above the high end, {high:g}", high=high[i]))
    rescaled = []
    for name, own in rows.items():
        total = math.fsum(mass[own])
        if (gap := min(abs(total - 1), abs(total / 100 - 1))) > MASS_ROUNDING + 1e-9:
            problem = say("has masses that add up to {total:.6g}, not to 1 or 100", total=total)
            table.fault(own[0], "source", problem + say(". Give any rest to the whole range"))
        elif gap > 1e-3:
            rescaled.append(f"{name} ({total:.6g})")
        if groups and len({groups[i] for i in own}) > 1:
            table.fault(own[0], "source", say("is in more than one group"))
    if rescaled:
        text = say("rounded masses were rescaled to add up to 1: {names}.", names=listed(rescaled))
        table.note("masses-rescaled", text)
    with table.building():
        summary = say(
            "{sources}, {intervals} from {low:g} to {high:g}",
            sources=plural(len(rows), "source"),
            intervals=plural(len(table), "interval"),
            low=low.min(),
            high=high.max(),
        )
        understood(table.label, summary)
        return Opinions(
            {
                name: Evidence.merged(low[own], high[own], mass[own], False)
                for name, own in rows.items()
            },
            {name: groups[own[0]] for name, own in rows.items() if groups},
        )
