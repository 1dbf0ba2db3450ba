"""Rival makes in a parts list: rows of one name with different options."""

from collections.abc import Sequence

from rambayes.language import say
from rambayes.readers.ledger import tell
from rambayes.readers.simulation.columns import Cells
from rambayes.readers.tables.grid import text_of
from rambayes.readers.tables.table import Table
from rambayes.results import listed, warning
from rambayes.system.parts import PART_FACTS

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
