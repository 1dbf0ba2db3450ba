"""Tables of time elements: a similar system's record with factors, or an OMS/MP."""

import re
from collections.abc import Mapping
from statistics import fmean

import numpy as np

from rambayes.errors import InputError, suggestion
from rambayes.language import plural, say
from rambayes.readers.ledger import keeping_notices, understood
from rambayes.readers.tables import vocabulary
from rambayes.readers.tables.cells import text_of
from rambayes.readers.tables.opening import TableSource, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.shapes import Column, Shape
from rambayes.readers.tables.table import Kind, Table
from rambayes.targets.elements import COUNTS, ELEMENTS, Element
from rambayes.uncertainty.quantity import Quantity, Uncertain

_DELAY_PARTS = ("TADT", "TLDT")
"""Na (2022) gives TALDT as its administrative and its logistic part."""
_MISSION_ELEMENTS = (*ELEMENTS, *_DELAY_PARTS)

_RECORD_COLUMNS = {
    "element": Column(
        say("Which time element or count this is."), "words", words=vocabulary.ELEMENTS
    ),
    "value": Column(say("The similar system's hours or count, or the name of an earlier result.")),
    "factor": Column(say("What to multiply it by for the new system. Empty is 1.")),
}
_MISSION_COLUMNS = {
    "mission": Column(say("The name of the mission."), "text"),
    "count": Column(
        say("How many times it is run in a year."),
        synonyms="per year, times a year, frequency, 연간횟수, 횟수, 임무횟수",
    ),
    **{
        name: Column(say("The number of {element} actions in one mission.", element=name))
        if name in COUNTS
        else Column(say("The hours of {element} in one mission.", element=name), "hours")
        for name in _MISSION_ELEMENTS
    },
}
SHAPES = (
    Shape("elements", ("element", "value"), ("factor",), _RECORD_COLUMNS),
    Shape("missions", ("mission", "count", "OT"), _MISSION_ELEMENTS[1:], _MISSION_COLUMNS),
)


@keeping_notices
def read_targets(
    source: TableSource,
    *,
    quantities: Mapping[str, Uncertain] | None = None,
    options: TableOptions | None = None,
) -> dict[str, Element]:
    """Elements with their factors, or the totals of an OMS/MP table.

    A value or a factor may name one of `quantities`, as in `pm:mean * 12`. Several factors, whose
    mean is used, are written `Q1|Q2`.
    """
    table = open_table(source, SHAPES, options)
    if table.shape == "missions":
        return _mission_totals(table)
    names, elements = table.choices("element", vocabulary.ELEMENTS), {}
    for i, (name, value, factor) in enumerate(
        zip(names, table.cells("value"), table.cells("factor"), strict=True)
    ):
        if name and name in elements:
            first = table.row_numbers[names.index(name)]
            table.fault(i, "element", say("is already in row {row}", row=first))
        written = factor.split("|") if isinstance(factor, str) else [factor]
        written = [part for part in written if text_of(part) not in ("", "-")]
        if any(re.fullmatch(r"\+.*%", text_of(part)) for part in written):
            table.fault(
                i, "factor", say("is a change. Write what to multiply by, as in 1.1 for +10%")
            )
        elements[name] = Element(
            _entry(table, i, "value", value, "number" if name in COUNTS else "hours", quantities),
            [_entry(table, i, "factor", part, "share", quantities) for part in written],
        )
    with table.building(wary="factor" not in table):
        factors = sum(bool(element.factors) for element in elements.values())
        summary = say(
            "the elements {names}, with a factor on {factors} of them",
            names=", ".join(elements),
            factors=factors,
        )
        understood(table.label, summary)
        return _with_whole_delay(elements)


def _with_whole_delay(elements: dict[str, Element]) -> dict[str, Element]:
    """TADT and TLDT as one TALDT, whose factor gives what their own factors would."""
    parts = [elements.pop(name) for name in _DELAY_PARTS if name in elements]
    if not parts:
        return elements
    if "TALDT" in elements:
        raise InputError(say("TADT and TLDT are the parts of TALDT. Give the parts or the whole."))
    if len(parts) == 1:
        return elements | {"TALDT": parts[0]}
    total = sum(_plain(part.value) for part in parts)
    converted = sum(_plain(p.value) * fmean(map(_plain, p.factors or [1.0])) for p in parts)
    has_factor = total > 0 and any(part.factors for part in parts)
    return elements | {"TALDT": Element(total, [converted / total] if has_factor else [])}


def _plain(number: Uncertain) -> float:
    if not isinstance(number, float):
        raise InputError(
            say("TADT and TLDT must be plain numbers. To name an earlier result, give one TALDT.")
        )
    return number


def _entry(
    table: Table,
    index: int,
    column: str,
    cell: object,
    kind: Kind,
    quantities: Mapping[str, Uncertain] | None,
) -> Uncertain:
    number = table.number(cell, kind, table.unit(column, kind))
    if number is not None:
        if number < 0:
            table.fault(index, column, say("must be at least 0"))
        return number
    try:
        return named_quantity(text_of(cell), quantities or {})
    except InputError as error:
        problem = say("is not a number. {error}", error=error.text)
        table.fault(index, column, problem if text_of(cell) else say("is empty"))
        return 0.0


def named_quantity(text: str, quantities: Mapping[str, Uncertain]) -> Quantity:
    """The quantity that `name` or `name * 12` stands for."""
    scaled = re.fullmatch(r"(.*?)\s*[*×]\s*(\d+\.?\d*|\.\d+)", text)
    name = scaled[1] if scaled else text
    if name not in quantities:
        hint = suggestion(name, quantities) if quantities else say("To name one, add --use FOLDER.")
        raise InputError(say("No earlier result offers {name!r}. {hint}", name=name, hint=hint))
    return Quantity.of(quantities[name]) * (float(scaled[2]) if scaled else 1)


def _mission_totals(table: Table) -> dict[str, Element]:
    """Each row has one mission's hours and counts, and how often that mission is run."""
    table.names("mission", unique=True)
    counts = table.numbers("count", "number")
    columns = {
        name: table.numbers(name, "number" if name in COUNTS else "hours", optional=True)
        for name in _MISSION_ELEMENTS
        if name in table
    }
    with table.building():
        summary = say(
            "{missions}, run {runs:,.6g} times a year in all, each with {names} for one run",
            missions=plural(len(table), "mission"),
            runs=counts.sum(),
            names=", ".join(columns),
        )
        understood(table.label, summary)
        totals = {name: float(np.nansum(counts * each)) for name, each in columns.items()}
        return _with_whole_delay({name: Element(total) for name, total in totals.items()})
