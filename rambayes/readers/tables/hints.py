"""The refusal of a table that fits no shape.

A header is offered for a column only if it is a slip of one of that column's names. Any other could
mean something else, as a Weibull scale does beside an MTBF, so it is only listed.
"""

import difflib
from collections.abc import Sequence

from rambayes.errors import InputError
from rambayes.language import joined, say
from rambayes.readers.tables import contents
from rambayes.readers.tables.grid import Grid
from rambayes.readers.tables.headers import Header, Heading
from rambayes.readers.tables.shapes import Shape
from rambayes.readers.tables.vocabulary import plain
from rambayes.results import listed

_HEADINGS_SHOWN = 20
_SURE_SLIP = 0.85
"""One letter lost or doubled in a word of four, but not one changed: MTBM is not MTBF."""


def nearest_shape(header: Header, shapes: Sequence[Shape]) -> tuple[Shape, list[str]]:
    """The shape that a header comes nearest to, and the columns of it that it lacks."""
    nearest = max(shapes, key=lambda s: (len(header.known & set(s.required)), -len(s.required)))
    return nearest, [column for column in nearest.required if column not in header.known]


def missing_columns(grid: Grid, header: Header, shapes: Sequence[Shape]) -> InputError:
    """Name the columns that the nearest shape lacks."""
    layouts = joined(say("; or "), (", ".join(s.required) for s in shapes if not s.fallback))
    if not header.headings:
        return InputError(
            say(
                "{label}: no header row was found. The columns should be: {layouts}.",
                label=grid.label,
                layouts=layouts,
            )
        )
    nearest, missing = nearest_shape(header, shapes)
    problem = say(
        "{label}: the header ({headers}) has no column {missing}. The columns should be: "
        "{layouts}.",
        label=grid.label,
        headers=", ".join(h.text for h in header.headings[:_HEADINGS_SHOWN]),
        missing=joined(say(" or "), map(repr, missing)),
        layouts=layouts,
    )
    return InputError(joined(" ", [problem, *(_hint(grid, header, nearest, c) for c in missing)]))


def _hint(grid: Grid, header: Header, shape: Shape, column: str) -> str:
    suited = _suited(grid, header, shape, column)
    names = [plain(name) for name in (column, *shape.synonyms(column).split(","))]
    slips = [h for h in suited if difflib.get_close_matches(h.word, names, cutoff=_SURE_SLIP)]
    hint = f"{column}: " + shape.column(column).about
    if len(slips) == 1:
        return hint + say(
            ' If {header!r} is that, add --columns "{header}={column}".',
            header=slips[0].text,
            column=column,
        )
    if shape.holds_text(column):
        suited.sort(key=lambda h: contents.are_numbers(_sample(grid, header, h)))
    if not suited and len(header.known) > 1 and shape.column(column).holds in ("hours", "share"):
        return hint + say(' If it is the same in every row, add --fill "{c}=VALUE".', c=column)
    return hint + say(
        ' If one of your columns{names} is that, add --columns "HEADER={column}".',
        names=" (" + listed(repr(h.text) for h in suited) + ")" if suited else "",
        column=column,
    )


def _sample(grid: Grid, header: Header, heading: Heading) -> list[str]:
    return contents.sample(grid.rows, header.row + 1, heading.position)


def _suited(grid: Grid, header: Header, shape: Shape, column: str) -> list[Heading]:
    """The unread headers whose cells could be the column's."""
    suited = []
    for heading in (h for h in header.headings if h.column is None):
        texts = _sample(grid, header, heading)
        takes_dates = shape.column(column).holds == "moment" and contents.are_dates(texts)
        if shape.holds_text(column) or takes_dates or contents.are_numbers(texts):
            suited.append(heading)
    return suited
