"""Rival makes in a parts list: rows of one name with different options."""

from collections.abc import Sequence

from rambayes.language import say
from rambayes.readers.ledger import tell
from rambayes.readers.simulation.columns import Cells
from rambayes.readers.simulation.trees import Parents, lineage, read_parents
from rambayes.readers.tables.grid import text_of
from rambayes.readers.tables.table import Table
from rambayes.results import listed, warning
from rambayes.system.parts import PART_FACTS

NESTED = say(
    "is a make of an assembly that lies inside another with makes. List them as whole makes"
)

_OF_THE_PLACE = (
    *("name", "parent", "subsystem", "quantity", "need", "max_quantity", "standby", "duty"),
    *("common_cause", "at_sea", "hidden", "test_every"),
)
"""What follows from where a unit is fitted, and so holds for any make."""
_FREE_IF_EMPTY = ("discard_share", "repair_cost", "dormancy")
"""A make's own. Their defaults, like those of a part's price and stocks, would flatter a rival."""


def find_rivals(table: Table, names: Sequence[str], cells: dict[int, Cells]) -> dict[int, int]:
    """From each row that is another make to the row of the present one."""
    parents = [text_of(cell) for cell in table.cells("parent")]
    makes: dict[str, list[int]] = {}
    rival_of = {}
    for i in cells:
        earlier = makes.get(names[i], [])
        is_new_make = "option" in cells[i] and all(
            cells[j].get("option") != cells[i]["option"] for j in earlier
        )
        if earlier and is_new_make and parents[i] in ("", parents[earlier[0]]):
            rival_of[i] = earlier[0]
            earlier.append(i)
        else:
            makes[names[i]] = [i]
    return rival_of


def split_by_assembly(
    table: Table, names: Sequence[str], cells: dict[int, Cells]
) -> tuple[list[int], dict[int, list[int]]]:
    """The rows that are fitted, and those that would be under each rival make of a whole assembly.

    Such a make takes from the present one whatever follows from its place.
    """
    rival_of = find_rivals(table, names, cells)
    if not rival_of:
        return list(cells), {}

    def tree(rivals: set[int]) -> Parents:
        rows = [i for i in cells if i not in rival_of or i in rivals]
        return read_parents(table, names, rows, with_makes=True)

    holders = set(tree({i for i in rival_of if "mtbf" not in cells[i]}).values())
    has_whole_makes = {present for i, present in rival_of.items() if {i, present} & holders}
    tops = [i for i, present in rival_of.items() if present in has_whole_makes]
    if not tops:
        return list(cells), {}
    # A make's own rows may repeat its option, and the names of the present make's rows.
    options = {cells[i]["option"] for i in tops}
    parents = tree({i for i in rival_of if cells[i]["option"] in options})
    tops = [top for top in tops if not set(lineage(top, parents)) & set(tops)]

    def beneath(top: int) -> list[int]:
        rows = {i: i if i in parents or i == top else rival_of.get(i, i) for i in cells}
        return [i for i, own in rows.items() if top in (i, *lineage(own, parents))]

    elsewhere = {i for top in tops for i in beneath(top)}
    fitted, others = [i for i in cells if i not in elsewhere], {}
    for top in tops:
        present, gone = rival_of[top], set(beneath(rival_of[top]))
        if has_whole_makes.intersection(lineage(present, parents)):
            table.fault(top, "option", NESTED)
        place = {key: cells[present][key] for key in _OF_THE_PLACE if key in cells[present]}
        cells[top] = place | cells[top]
        rows = [i for i in fitted if i not in gone or i == present]
        at = rows.index(present)
        others[top] = [*rows[:at], *beneath(top), *rows[at + 1 :]]
    return fitted, others


def complete_rivals(table: Table, cells: dict[int, Cells], rival_of: dict[int, int]) -> None:
    """Fill each rival's empty cells from the present make, so that none wins by what is unsaid."""
    facts_given = {
        (row.get("part") or row.get("name"), key): row[key]
        for i, row in cells.items()
        if i not in rival_of
        for key in row.keys() & PART_FACTS
    }
    borrowers, columns = [], dict[str, None]()
    for i, first in rival_of.items():
        rival, present = cells[i], cells[first]
        part = present.get("part") or present["name"]
        own = {key: present[key] for key in _FREE_IF_EMPTY if present.get(key)}
        for key in PART_FACTS:
            if (part, key) in facts_given and (rival.get("part"), key) not in facts_given:
                own[key] = facts_given[part, key]
        if borrowed := [key for key in own if key not in rival]:
            borrowers.append(f"{present['name']} ({rival['option']})")
            columns |= dict.fromkeys(borrowed)
        cells[i] = {key: present[key] for key in _OF_THE_PLACE if key in present} | own | rival
    if borrowers:
        text = say(
            "{label}: the rival makes {names} leave {columns} empty, and were given the present "
            "make's. Write their own if they differ, even if that is 0.",
            label=table.label,
            names=listed(borrowers),
            columns=listed(columns),
        )
        tell(warning("rival-cells-empty", text))
