"""A parts list: the table of a system's units, with their quantities, assemblies and makes."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from rambayes import checks, limits
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers.ledger import tell
from rambayes.readers.simulation.columns import (
    COLUMNS,
    LOOSE_SHAPES,
    SHAPES,
    STANDBY,
    Cells,
    refuse_crosses,
)
from rambayes.readers.simulation.labels import read_labels
from rambayes.readers.simulation.makes import (
    NESTED,
    complete_rivals,
    find_rivals,
    split_by_assembly,
)
from rambayes.readers.simulation.modes import Modes
from rambayes.readers.simulation.money import currencies_of, one_currency, warn_of_unlike_costs
from rambayes.readers.simulation.rates import read_mtbfs
from rambayes.readers.simulation.scales import scales_to_means
from rambayes.readers.simulation.sums import check_roll_ups, find_totals, warn_of_hidden_sums
from rambayes.readers.simulation.trees import (
    Parents,
    lineage,
    read_needs,
    read_parents,
    unique_names,
)
from rambayes.readers.tables.cells import text_of
from rambayes.readers.tables.flags import are_flags
from rambayes.readers.tables.grid import Missing
from rambayes.readers.tables.opening import TableSource, open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import lookup, plain
from rambayes.results import listed, note, warning
from rambayes.system.description import Assembly, Row, System, Unit
from rambayes.system.makes import make_of
from rambayes.system.row_checks import row_errors

_READ_APART = ("name", "mtbf", "rate", "need", "parent", "code", "level")
_MAY_BE_STRUCK_OUT = (
    "mtbf",
    "rate",
    "mttr",
    "life_scale",
    "life_shape",
    "repair_shape",
    "test_every",
)
_DASHES = {"-", "--", "–", "—"}
_NOT_GIVEN = _DASHES | {"n/a", "na", "n.a.", "n.a", "none", "null", "nil", "없음", "해당없음"}
_NOT_GIVEN |= {"해당 없음", "not applicable"}
_NO_PART = _NOT_GIVEN | {"0", "?", "tbd", "tba", "tbc", "unknown", "various", "미정", "미상"}
_ANSWERS = {"yes": True, "no": False, "empty": None}
_HANDED_DOWN = ("duty", "common_cause", "at_sea", "mttr", "hidden", "dormancy", "test_every")
"""What a row takes from its nearest assembly that has it, if its own cell is empty."""
_REDUNDANCY = re.compile(
    "redundan|voting|^configuration$|[km](?:oo|of|outof)n|중복|이중화|다중화|병렬|최소수량|요구수량"
)
_FOR_ALL_COPIES = re.compile("total|extended|combined|^sum|qty|quantity|^nx?λ|총|합계|전체|수량")


def read_parts_list(source: TableSource, options: TableOptions) -> System:
    """The rows of a table, each one checked, as a system with nothing else in it."""
    table = _open(source, options)
    checks.within_limit(
        say("The number of units in {label}", label=table.label), len(table), limits.UNITS
    )
    currency = one_currency(table.label, currencies_of(table))
    _clear_placeholders(table)
    _take_mode_of_standby(table)
    names, cells = _read_rows(table, options)
    _check_rate_is_for_one_copy(table, cells)
    _warn_of_unread_redundancy(table)
    fitted, others = split_by_assembly(table, names, cells)
    system, rivals = _system_of(table, names, {i: dict(cells[i]) for i in fitted}), []
    for top, rows in others.items():
        own = {i: dict(cells[i]) for i in rows}
        rivals.append(make_of(_system_of(table, names, own), own[top]["name"]))
    return system.model_copy(update={"currency": currency, "rival_assemblies": tuple(rivals)})


def _system_of(table: Table, names: list[str], cells: dict[int, Cells]) -> System:
    """Some of the table's rows, with one make of each assembly."""
    rival_of = find_rivals(table, names, cells)
    rows = [i for i in cells if i not in rival_of]
    parents = read_parents(table, names, rows)
    assemblies = set(parents.values())
    for i in find_totals(table, names, cells, [i for i in rows if i not in assemblies]):
        rows.remove(i)
        parents.pop(i, None)
        del cells[i]
    check_roll_ups(table, names, cells, parents)
    _name_and_place(cells, names, unique_names(table, names, rows, parents), parents)
    complete_rivals(table, cells, rival_of)
    for i, present in rival_of.items():
        if present in assemblies:
            table.fault(i, "option", NESTED)
    for i in sorted(cells.keys() - assemblies):
        _check_times(table, i, cells[i])
    table.check()
    made: dict[int, Row] = {
        i: _assembly(row) if i in assemblies else Unit(**row) for i, row in cells.items()
    }
    system = System(
        units=[made[i] for i in rows if i not in assemblies],
        assemblies=[made[i] for i in sorted(assemblies)],
        rivals=[made[i] for i in rival_of],
    )
    index = {id(row): i for i, row in made.items()}
    for row, column, text in row_errors(system):
        problem = say("will not do for {name}: {text}", name=row.name, text=text)
        table.fault(index[id(row)], column, problem)
    with table.building():
        _check_condemned_are_removed(table, system.units)
        warn_of_unlike_costs(table, system.units)
        warn_of_hidden_sums(table, system.units, is_flat=not assemblies)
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


def _check_condemned_are_removed(table: Table, units: Sequence[Unit]) -> None:
    """Lists often give the share scrapped, and take it that every failure needs a spare."""
    if any(unit.condemned for unit in units) and not any(unit.discard_share for unit in units):
        raise InputError(
            say(
                "{header!r} is the share of the removed items that are scrapped, but no failure "
                "removes one. Give the share of failures that need a spare in a column named "
                "discard_share or, if all do, add --fill discard_share=1. If {header!r} is that "
                'share itself, add --columns "{header}=discard_share".',
                header=table.headings["condemned"].text,
            )
        )


def _check_rate_is_for_one_copy(table: Table, cells: dict[int, Cells]) -> None:
    """A prediction's total rate is often the quantity times one copy's, and would count twice."""
    heading = table.headings.get("rate")
    if heading is None or heading.mapped or not _FOR_ALL_COPIES.search(heading.word):
        return
    has_copies = any(row.get("quantity", 1) > 1 for row in cells.values())
    if has_copies and "" in map(text_of, table.cells("mtbf")):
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


def _clear_placeholders(table: Table) -> None:
    """An assembly's times are often struck out. A dash for a stock might mean 0, and is refused.

    Rows whose part is N/A have no part number, and must not share a stock.
    """
    for column in filter(table.__contains__, _MAY_BE_STRUCK_OUT):
        table.clear(column, _DASHES)
    names = {text_of(cell).lower() for cell in table.cells("name")}
    for column in filter(table.__contains__, ("parent", "option", "mode")):
        table.clear(column, _NOT_GIVEN - names)
    if "part" in table:
        written = dict.fromkeys(map(text_of, table.cells("part")))
        if placeholders := [text for text in written if text.lower() in _NO_PART]:
            position = table.headings["part"].position
            for row in table.rows:
                row[position] = "" if text_of(row[position]) in placeholders else row[position]
            text = say(
                "{label}: {words} under {header!r} names no part, so each such row has its own "
                "stock.",
                label=table.label,
                words=listed(map(repr, placeholders)),
                header=table.headings["part"].text,
            )
            tell(note("no-part-number", text))


def _take_mode_of_standby(table: Table) -> None:
    """A column headed Mode that says active or standby lists no failure modes."""
    heading, words = table.headings.get("mode"), lookup(STANDBY.words)
    if heading and heading.word == "mode" and not heading.mapped and "standby" not in table:
        texts = table.sample("mode")
        if not are_flags(texts) and all(plain(text) in words for text in texts):
            table.headings["standby"] = table.headings.pop("mode")._replace(column="standby")


def _check_stocks_are_stated(table: Table, cells: list[Cells]) -> None:
    """An empty stock has no limit, but N/A is as likely to mean that none is held."""
    for column in ("spares", "depot_spares"):
        for i, cell in enumerate(table.cells(column)):
            if isinstance(cell, Missing) and cells[i].get("discard_share"):
                problem = say("may mean none, or no limit. Write 0, or leave it empty")
                table.fault(i, column, problem)


def _read_rows(table: Table, options: TableOptions) -> tuple[list[str], dict[int, Cells]]:
    """The name in every row, and the cells of each unit or assembly by its first row."""
    modes = Modes(table)
    cells = _read_cells(table, options)
    _check_stocks_are_stated(table, cells)
    table.check()
    scales_to_means(table, modes.names, cells)
    table.check()
    joined, labels = modes.join(cells), read_labels(table)
    return modes.names, {i: row | {"labels": labels[i]} for i, row in joined.items()}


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
            if "yes" in column.words:
                refuse_crosses(table, key)
        elif column.holds != "moment":
            columns[key] = table.numbers(key, column.holds, most=1e18, optional=True).tolist()
    return [
        {key: cell for key, cell in zip(columns, row, strict=True) if not _is_empty(cell)}
        for row in zip(*columns.values(), strict=True)
    ]


def _is_empty(cell: Any) -> bool:
    return cell is None or cell == "" or (isinstance(cell, float) and math.isnan(cell))


def _name_and_place(
    cells: dict[int, Cells], names: list[str], unique: dict[int, str], parents: Parents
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
        table.fault(i, next(filter(table.__contains__, ("mtbf", "rate", "life_scale"))), problem)
    if "mttr" not in cells:
        table.fault(i, "mttr", say("is empty"))
