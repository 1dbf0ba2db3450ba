"""--fill: a value for a column that is absent, or for its empty cells."""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any

from rambayes.errors import InputError, suggestion
from rambayes.language import say
from rambayes.readers.tables import numerals
from rambayes.readers.tables.grid import Measure
from rambayes.readers.tables.headers import MISSPELT, Heading, column_called
from rambayes.readers.tables.shapes import Shape
from rambayes.readers.tables.vocabulary import HOURS_IN, plain


def by_column(fill: Mapping[str, str], shapes: Sequence[Shape]) -> dict[str, str]:
    """The values under our own names. One option may serve several tables, so others are kept."""
    names, values = [name for shape in shapes for name in shape.names], {}
    for name, value in fill.items():
        column, unit = column_called(name, shapes)
        if not column and difflib.get_close_matches(name.casefold(), names, cutoff=MISSPELT):
            problem = say("--fill names {name!r}, which is no column of this table.", name=name)
            raise InputError(problem + " " + suggestion(name, names))
        is_bare = (numeral := numerals.parse(value, ".")) and not numeral.unit
        values[column or name] = f"{value} {unit}".strip() if is_bare else value
    return values


def as_cell(value: str, heading: Heading, shape: Shape) -> Any:
    """A number is given as one, so that it has no say in the table's decimal mark."""
    numeral = None if shape.holds_text(heading.column or "") else numerals.parse(value, ".")
    if numeral is None:
        return value
    if not numeral.unit and HOURS_IN.get(plain(heading.unit), 1) != 1:
        raise InputError(
            say(
                "{header!r} is in {unit}, but a bare time in an option is in hours. Give --fill a "
                "unit too.",
                header=heading.text,
                unit=heading.unit,
            )
        )
    return Measure(numeral.value, numeral.unit) if numeral.unit else numeral.value
