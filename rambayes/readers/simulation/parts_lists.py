"""A parts list: the table of a system's units, with their quantities, assemblies and makes."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, TypeAlias

from rambayes import checks, limits
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers.ledger import tell
from rambayes.readers.simulation.columns import COLUMNS, LOOSE_SHAPES, SHAPES
from rambayes.readers.simulation.hidden_sums import hidden_sums
from rambayes.readers.simulation.rates import read_mtbfs
from rambayes.readers.simulation.trees import (
    Parents,
    lineage,
    read_needs,
    read_parents,
    unique_names,
)
from rambayes.readers.tables.cells import text_of
from rambayes.readers.tables.opening import TableSource, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import plain
from rambayes.results import listed, note, warning
from rambayes.system.description import Assembly, Row, System, Unit
from rambayes.system.row_checks import row_errors

Cells: TypeAlias = dict[str, Any]
"""The cells of one row that are not empty, by the field that they fill."""

_COSTS = ("development_cost", "investment_cost", "repair_cost")
_READ_APART = ("name", "mtbf", "rate", "need", "parent", "code", "level")
_DASHES = ("-", "–", "—")
_ANSWERS = {"yes": True, "no": False, "empty": None}
_HANDED_DOWN = ("duty", "common_cause", "at_sea", "mttr")
"""What a row takes from its nearest assembly that has it, if its own cell is empty."""
_SAME_FOR_RIVALS = ("quantity", "need", "max_quantity", "standby", "duty", "common_cause")
_ONLY_FOR_UNITS = ("spares", "depot_spares", "discard_share", "life_shape", *_COSTS)
_ROLL_UP_SLACK = 0.1
_REDUNDANCY = re.compile(
    "redundan|voting|^configuration$|[km](?:oo|of|outof)n|중복|이중화|다중화|병렬"
)
_FOR_ALL_COPIES = re.compile("total|extended|combined|^sum|qty|quantity|^nx?λ|총|합계|전체|수량")


def read_parts_list(source: TableSource, options: TableOptions) -> System:
    """The rows of a table, each one checked, as a system with nothing else in it."""
    table = _open(source, options)
    checks.within_limit(
        say("The number of units in {label}", label=table.label), len(table), limits.UNITS
    )
    _check_currency(table)
    _clear_dashes(table)
    names, cells = table.names("name"), _read_cells(table, options)
    table.check()
    _check_rate_is_for_one_copy(table, cells)
    _warn_of_unread_redundancy(table)
    rival_of = _find_rivals(table, names, cells)
    rows = [i for i in range(len(table)) if i not in rival_of]
    parents = read_parents(table, names, rows)
    assemblies = set(parents.values())
    _check_roll_ups(table, names, cells, parents)
    _name_and_place(cells, names, unique_names(table, names, rows, parents), parents)
    for i, present in rival_of.items():
        same = ("name", "parent", "subsystem", "at_sea", *_SAME_FOR_RIVALS)
        cells[i] = {key: cells[present][key] for key in same if key in cells[present]} | cells[i]
        if present in assemblies:
            table.fault(i, "option", say("is a make of an assembly. Only a unit can have makes"))
    for i in sorted(set(range(len(table))) - assemblies):
        _check_times(table, i, cells[i])
    table.check()
    made: list[Row] = [
        _assembly(cells[i]) if i in assemblies else Unit(**cells[i]) for i in range(len(table))
    ]
    system = System(
        units=[made[i] for i in rows if i not in assemblies],
        assemblies=[made[i] for i in sorted(assemblies)],
        rivals=[made[i] for i in rival_of],
    )
    index = {id(row): i for i, row in enumerate(made)}
    for row, column, text in row_errors(system):
        problem = say("will not do for {name}: {text}", name=row.name, text=text)
        table.fault(index[id(row)], column, problem)
    with table.building():
        if not assemblies:
            _warn_of_hidden_sums(table, system.units)
        return system


def _open(source: TableSource, options: TableOptions) -> Table:
    """In a table with no other column of names, 'part' is that, and likewise 'repair time'."""
    try:
        return open_table(source, SHAPES, options)
    except InputError as error:
        renamed = options.model_copy(update={"columns": {"part": "name"} | options.columns})
        for shapes, own in ((SHAPES, renamed), (LOOSE_SHAPES, options), (LOOSE_SHAPES, renamed)):
            with suppress(InputError):
                return open_table(source, shapes, own)
        raise error from None


def _check_currency(table: Table) -> None:
    headings = [table.headings[key] for key in (*_COSTS, "price") if key in table]
    if len({plain(heading.unit) or heading.unit for heading in headings if heading.unit}) > 1:
        names = ", ".join(repr(heading.text) for heading in headings)
        raise InputError(
            say(
                "{label}: the costs {names} must all be in one unit.",
                label=table.label,
                names=names,
            )
        )


def _check_rate_is_for_one_copy(table: Table, cells: list[Cells]) -> None:
    """A prediction's total rate is often the quantity times one copy's, and would count twice."""
    heading = table.headings.get("rate")
    if heading is None or heading.mapped or not _FOR_ALL_COPIES.search(heading.word):
        return
    if any(row.get("quantity", 1) > 1 for row in cells) and "" in map(text_of, table.cells("mtbf")):
        raise InputError(
            say(
                "{label}: {header!r} may be the rate of all a row's copies together, but the rate "
                "must be that of one copy. Divide it by the quantity and rename it or, if it is "
                'for one copy already, add --columns "{header}=rate".',
                label=table.label,
                header=heading.text,
            )
        )


def _warn_of_unread_redundancy(table: Table) -> None:
    """Cells such as '2oo3' or '1+1' would otherwise pass for remarks."""
    unread = [h.text for h in table.others if _REDUNDANCY.search(h.word)]
    if unread and "need" not in table:
        text = say(
            "{label}: {header!r} was not read, so every copy of every row is needed. Give the "
            "number that must work in a column named need.",
            label=table.label,
            header=unread[0],
        )
        tell(warning("redundancy-not-read", text))


def _clear_dashes(table: Table) -> None:
    """An assembly's times are often struck out. Elsewhere a dash might mean 0, and is refused."""
    for column in filter(table.__contains__, ("mtbf", "rate", "mttr")):
        position = table.headings[column].position
        for row in table.rows:
            if text_of(row[position]) in _DASHES:
                row[position] = ""


def _read_cells(table: Table, options: TableOptions) -> list[Cells]:
    columns: dict[str, list[Any]] = {"mtbf": read_mtbfs(table, options).tolist()}
    columns["need"] = read_needs(table)
    for key, column in COLUMNS.items():
        if key not in table or key in _READ_APART:
            continue
        if column.holds == "text":
            columns[key] = table.names(key, optional=True)
        elif column.holds == "words":
            words = table.choices(key, column.words, "empty")
            columns[key] = [_ANSWERS.get(word, word) for word in words]
        elif column.holds != "moment":
            columns[key] = table.numbers(key, column.holds, most=1e18, optional=True).tolist()
    return [
        {key: cell for key, cell in zip(columns, row, strict=True) if not _is_empty(cell)}
        for row in zip(*columns.values(), strict=True)
    ]


def _is_empty(cell: Any) -> bool:
    return cell is None or cell == "" or (isinstance(cell, float) and math.isnan(cell))


def _find_rivals(table: Table, names: list[str], cells: list[Cells]) -> dict[int, int]:
    """From each row that is another make to the row of the present one."""
    parents = [text_of(cell) for cell in table.cells("parent")]
    makes: dict[str, list[int]] = {}
    rival_of = {}
    for i, name in enumerate(names):
        earlier = makes.get(name, [])
        is_new_make = "option" in cells[i] and all(
            cells[j].get("option") != cells[i]["option"] for j in earlier
        )
        if earlier and is_new_make and parents[i] in ("", parents[earlier[0]]):
            rival_of[i] = earlier[0]
            earlier.append(i)
        else:
            makes[name] = [i]
    return rival_of


def _name_and_place(
    cells: list[Cells], names: list[str], unique: dict[int, str], parents: Parents
) -> None:
    """Give each row its name and parent, and what it takes from its assemblies."""
    tops = [i for i in unique if i not in parents]
    whole_system = tops[0] if len(tops) == 1 else None
    for i in sorted(unique, key=lambda i: len(lineage(i, parents))):
        cells[i]["name"] = unique[i]
        if (parent := parents.get(i)) is None:
            continue
        above = cells[parent]
        path = [above.get("subsystem", "")]
        if parent != whole_system:
            path.append(names[parent].replace("/", "-"))
        inherited = {key: above[key] for key in _HANDED_DOWN if key in above}
        inherited |= {"parent": above["name"], "subsystem": "/".join(filter(None, path))}
        cells[i] = inherited | cells[i]
    for i in parents:
        if "price" in cells[i]:
            for assembly in lineage(i, parents):
                cells[assembly].pop("price", None)


def _assembly(cells: Cells) -> Assembly:
    return Assembly(**{key: cell for key, cell in cells.items() if key in Assembly.model_fields})


def _check_times(table: Table, i: int, cells: Cells) -> None:
    if "mtbf" not in cells:
        problem = say("is empty")
        if any(map(table.has_heading, ("parent", "code", "level"))):
            problem = say("is empty, and no row has this one as its parent")
        table.fault(i, "mtbf" if "mtbf" in table else "rate", problem)
    if "mttr" not in cells:
        table.fault(i, "mttr", say("is empty"))


def _check_roll_ups(table: Table, names: list[str], cells: list[Cells], parents: Parents) -> None:
    """An assembly fails only through its rows. Say so where its own cells say otherwise."""
    assemblies = sorted(set(parents.values()))
    every_failure: dict[int, float] = defaultdict(float)
    in_series: dict[int, float] = defaultdict(float)
    for i in parents.keys() - set(assemblies):
        rate = 1 / cells[i].get("mtbf", math.inf)
        series_rate = rate * cells[i].get("duty", 1)
        for inner in (i, *lineage(i, parents)[:-1]):
            quantity = cells[inner].get("quantity", 1)
            rate *= quantity
            series_rate *= quantity if cells[inner].get("need", quantity) == quantity else 0
            every_failure[parents[inner]] += rate
            in_series[parents[inner]] += series_rate
    rolled_up = [i for i in assemblies if "mtbf" in cells[i]]
    unlike = [
        names[i]
        for i in rolled_up
        if not (1 - _ROLL_UP_SLACK) * in_series[i]
        <= 1 / cells[i]["mtbf"]
        <= (1 + _ROLL_UP_SLACK) * every_failure[i]
    ]
    if rolled_up:
        text = say(
            "{label}: an assembly fails only through its rows, so the MTBF or rate of {names} was "
            "not counted on top of theirs.",
            label=table.label,
            names=listed(names[i] for i in rolled_up),
        )
        tell(note("rolled-up", text))
    if unlike:
        text = say(
            "{label}: the failure rate given for {names} is not what its rows add up to, and only "
            "the rows were counted. Check that none is missing or under the wrong assembly.",
            label=table.label,
            names=listed(unlike),
        )
        tell(warning("roll-up-differs", text))
    for column in _ONLY_FOR_UNITS:
        if given := [names[i] for i in assemblies if cells[i].get(column)]:
            text = say(
                "{label}: {column} was not read for {names}, since an assembly is repaired "
                "through its rows. To replace one whole, list it without them.",
                label=table.label,
                column=column,
                names=listed(given),
            )
            tell(warning("values-not-read", text))


def _warn_of_hidden_sums(table: Table, units: Sequence[Unit]) -> None:
    """A tree shown only by indents, or by codes such as 200 and 230, is read as a flat list."""
    rates = [unit.quantity / unit.mtbf for unit in units]
    if sums := hidden_sums([unit.name for unit in units], rates, coded="code" in table):
        text = say(
            "{label}: these rows look like assemblies or subtotals of the rows beside them, but "
            "were read as units of their own: {names}. If they are, their failures count twice. "
            "Delete them, or give the tree in a column named parent or level.",
            label=table.label,
            names=listed(sums),
        )
        tell(warning("sums-counted", text))
