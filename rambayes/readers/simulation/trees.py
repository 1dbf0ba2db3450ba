"""Which row of a parts list belongs to which: by parent, by code, or by indenture level."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial

from rambayes import limits
from rambayes.errors import suggestion
from rambayes.language import say
from rambayes.readers.tables.cells import text_of
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import ALL, plain
from rambayes.system.row_checks import find_loop

Parents = dict[int, int]
"""From a row of the table to the row of its assembly. A top row has no entry."""

_NO_PARENT = {"", "-", "–"}
_SUGGESTIONS = 15
_LEVEL = re.compile(r"\.*(?:l|lv|level)?\s*(\d+)(?:\.0)?", re.IGNORECASE)


def read_parents(
    table: Table, names: Sequence[str], rows: Sequence[int], *, with_makes: bool = False
) -> Parents:
    """The tree of these rows, from the first of the three columns that gives one.

    `with_makes`, a parent's name may stand in several rows, and means the nearest of them above.
    """
    for read in (partial(_by_parent, nearest=with_makes), _by_code, _by_level):
        parents = read(table, names, rows)
        table.check()
        if parents:
            _check_depth(table, names, parents)
            return parents
    return {}


def _texts(table: Table, column: str) -> list[str]:
    return [text_of(cell) for cell in table.cells(column)]


def _by_parent(
    table: Table, names: Sequence[str], rows: Sequence[int], *, nearest: bool
) -> Parents:
    """A parent is given by its name or, failing that, by its code."""
    given, codes = table.names("parent", optional=True), _texts(table, "code")
    named: dict[str, list[int]] = defaultdict(list)
    coded: dict[str, list[int]] = defaultdict(list)
    for i in rows:
        named[names[i]].append(i)
        coded[codes[i]].append(i)
    parents, unknown = {}, 0
    for i in rows:
        if given[i] in _NO_PARENT:
            continue
        found = named.get(given[i]) or coded.get(given[i], [])
        if nearest:
            found = [j for j in found if j < i][-1:] or found[:1]
        if len(found) == 1:
            parents[i] = found[0]
        elif found:
            first, second = (table.row_numbers[j] for j in found[:2])
            problem = say("could be row {first} or row {second}", first=first, second=second)
            table.fault(i, "parent", problem)
        else:
            unknown += 1
            hint = suggestion(given[i], named) if unknown <= _SUGGESTIONS else ""
            problem = say(
                "is the parent of {name}, but has no row of its own. {hint}",
                name=names[i],
                hint=hint,
            )
            table.fault(i, "parent", problem)
    return parents


def _steps(code: str) -> tuple[str, ...]:
    """1.2, 1.2.0 and 01-02 are one code."""
    steps = [step.strip().lstrip("0") for step in re.split(r"[.,-]", code)]
    while len(steps) > 1 and not steps[-1]:
        steps.pop()
    return tuple(steps)


def _by_code(table: Table, names: Sequence[str], rows: Sequence[int]) -> Parents:
    """1.2.3 belongs to 1.2. Codes of which none belongs to another are only labels."""
    codes = _texts(table, "code")
    steps = {i: _steps(codes[i]) for i in rows if codes[i]}
    row_of = {code: i for i, code in reversed(steps.items())}
    parents = {i: row_of[code[:-1]] for i, code in steps.items() if code[:-1] in row_of}
    if not parents:
        return {}
    top = min(map(len, row_of))
    for i in rows:
        if i not in steps:
            table.fault(i, "code", say("is empty"))
        elif row_of[steps[i]] != i:
            problem = say(
                "is already the code in row {row}. Excel turns 1.10 into 1.1 unless the column "
                "is formatted as text",
                row=table.row_numbers[row_of[steps[i]]],
            )
            table.fault(i, "code", problem)
        elif i not in parents and len(steps[i]) > top:
            parent = ".".join(step or "0" for step in steps[i][:-1])
            table.fault(i, "code", say("has no parent: no row has the code {code}", code=parent))
    return parents


def _by_level(table: Table, names: Sequence[str], rows: Sequence[int]) -> Parents:
    """A row belongs to the last one above it whose level is one less."""
    texts = _texts(table, "level")
    levels = {i: int(found[1]) for i in rows if (found := _LEVEL.fullmatch(texts[i]))}
    if not levels:
        return {}
    advice = say(
        'If this column is not the indenture level, add --columns "{header}=ignore".',
        header=table.headings["level"].text,
    )
    parents, top = {}, min(levels.values())
    open_rows: list[int] = []
    for i in rows:
        if i not in levels:
            table.fault(i, "level", say("is not a whole number. {advice}", advice=advice))
        elif (depth := levels[i] - top) > len(open_rows):
            problem = say(
                "has no parent: no row of level {level} leads down to it. {advice}",
                level=levels[i] - 1,
                advice=advice,
            )
            table.fault(i, "level", problem)
        else:
            open_rows[depth:] = [i]
            if depth:
                parents[i] = open_rows[depth - 1]
    return parents


def _check_depth(table: Table, names: Sequence[str], parents: Parents) -> None:
    if loop := [int(i) for i in find_loop({str(i): [str(p)] for i, p in parents.items()})]:
        path = " -> ".join(names[i] for i in loop)
        table.fault(loop[0], "parent", say("leads round in a loop of parents: {loop}", loop=path))
        table.check()
    for i in parents:
        if len(lineage(i, parents)) > limits.NESTING:
            problem = say("is nested past the limit of {most} levels", most=limits.NESTING)
            table.fault(i, "name", problem)
            table.check()


def lineage(row: int, parents: Parents) -> list[int]:
    """The assemblies that hold a row, from its parent outward, and no more than one too many."""
    found: list[int] = []
    while row in parents and len(found) <= limits.NESTING:
        row = parents[row]
        found.append(row)
    return found


def unique_names(
    table: Table, names: Sequence[str], rows: Sequence[int], parents: Parents
) -> dict[int, str]:
    """Rows of one name in different assemblies become 'pump/bearing' and 'fan/bearing'."""
    uses = Counter(names[i] for i in rows)
    unique: dict[int, str] = {}
    for i in sorted(rows, key=lambda i: len(lineage(i, parents))):
        is_ambiguous = uses[names[i]] > 1 and i in parents
        unique[i] = f"{unique[parents[i]]}/{names[i]}" if is_ambiguous else names[i]
    first: dict[str, int] = {}
    for i in rows:
        if (earlier := first.setdefault(unique[i], i)) != i:
            problem = say("is already the name in row {row}", row=table.row_numbers[earlier])
            table.fault(i, "name", problem)
    return unique


def read_needs(table: Table) -> list[int | None]:
    """How many of each row's copies must work, and None for all of them."""
    needs: list[int | None] = [None] * len(table)
    for i, cell in enumerate(table.cells("need")):
        if not text_of(cell) or plain(text_of(cell)) in ALL:
            continue
        value = table.number(text_of(cell) if isinstance(cell, str) else cell, "count", "")
        if value is None or value % 1:
            table.fault(i, "need", say("is neither a whole number nor 'all'"))
        else:
            needs[i] = int(value)
    return needs
