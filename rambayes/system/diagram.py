"""A system's structure as users check it: its block diagram, and its single points of failure."""

from collections.abc import Iterable
from typing import Literal

import numpy as np

from rambayes.results import Record
from rambayes.system.description import System
from rambayes.system.parts import children_of, functions_of, needed
from rambayes.system.structure import Structure


class Block(Record):
    """A group needs `need` of its members, and a unit or an assembly `need` of its copies."""

    kind: Literal["unit", "assembly", "group"] = "unit"
    need: int = 1
    quantity: int = 1
    standby: bool = False
    members: tuple[str, ...] = ()


class Diagram(Record):
    """What each function needs. A name that is not among the `blocks` is a single unit."""

    functions: dict[str, tuple[str, ...]]
    blocks: dict[str, Block]


class SinglePoint(Record):
    """The functions that one event takes down: the failure of any one copy of a row, or else a
    common cause that fails them all."""

    cause: Literal["one failure", "common cause"]
    functions: tuple[str, ...]


def diagram_of(system: System) -> Diagram:
    """The diagram by rows, in which copies are not written out."""
    blocks = {
        unit.name: Block(need=needed(unit), quantity=unit.quantity, standby=unit.standby)
        for unit in system.units
        if (unit.quantity, needed(unit)) != (1, 1)
    }
    children = children_of(system)
    for assembly in system.assemblies:
        blocks[assembly.name] = Block(
            kind="assembly",
            need=needed(assembly),
            quantity=assembly.quantity,
            standby=assembly.standby,
            members=[row.name for row in children[assembly.name]],
        )
    for name, group in system.groups.items():
        blocks[name] = Block(kind="group", need=group.need, standby=group.standby, members=group.of)
    return Diagram(functions=functions_of(system), blocks=blocks)


def single_points(system: System, structure: Structure) -> dict[str, SinglePoint]:
    """By row, for the functions that some mission needs. All of a row's copies are alike."""
    parents, is_needed = structure.parents(), np.asarray(structure.phase_needs.any(axis=0))
    functions = {
        structure.first_function + f: name
        for f, name in enumerate(functions_of(system))
        if is_needed[f]
    }

    def functions_lost(failed: Iterable[int]) -> list[str]:
        waiting, lost = list(failed), []
        members_down: dict[int, int] = {}
        while waiting:
            for node in parents[waiting.pop()]:
                members_down[node] = members_down.get(node, 0) + 1
                if len(structure.members[node]) - members_down[node] == structure.need[node] - 1:
                    waiting.append(node)
                    lost.append(node)
        return [functions[node] for node in sorted(lost) if node in functions]

    found = {}
    for row, unit in enumerate(system.units):
        copies = structure.copies_of(row)
        if lost := functions_lost(copies[:1]):
            found[unit.name] = SinglePoint(cause="one failure", functions=lost)
        elif unit.common_cause and (lost := functions_lost(copies)):
            found[unit.name] = SinglePoint(cause="common cause", functions=lost)
    return found
