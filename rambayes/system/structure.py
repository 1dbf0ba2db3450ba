"""A system's reliability structure as numbered nodes: units, then groups, then functions.

Here the parts list is written out. A unit is one copy of a row, and both an assembly and a row's
set of copies become groups.
"""

from __future__ import annotations

import graphlib
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rambayes.results import Integers
from rambayes.system.description import System
from rambayes.system.parts import children_of, copies, functions_of, needed, rows_of

Place: TypeAlias = tuple[tuple[str, int], ...]
"""Which copy, counted from 1, of each row with several copies, from the outermost inward."""


@dataclass(frozen=True, eq=False)
class Structure:
    """Every node comes after its members. With no missions there is one phase, which needs all."""

    units: int
    first_function: int
    members: list[list[int]]
    need: list[int]
    standby: list[bool]
    phase_needs: NDArray[np.bool_]
    """Whether each phase (row) needs each function (column)."""
    row_of: Integers
    """Each unit's row in `System.units`. A row's copies are numbered one after another."""
    first_copies: Integers
    places: list[Place]
    node_of: dict[str, int]
    """The node of each group, and of each row in use that is not inside a set of copies."""

    @classmethod
    def of(cls, system: System) -> Structure:
        """Number the nodes of a sound system, whose scenario is already in force."""
        nodes, functions = _Nodes(system), functions_of(system)
        graph = {name: group.of for name, group in system.groups.items()}
        for name in graphlib.TopologicalSorter(graph).static_order():
            if group := system.groups.get(name):
                members = [nodes.named(member) for member in group.of]
                nodes.node_of[name] = nodes.add(members, group.need, standby=group.standby)
        lists = [[nodes.named(name) for name in names] for names in functions.values()]
        first_function = len(nodes.members)
        for members in lists:
            nodes.add(members, len(members))
        phases = [[f in system.needs(mission) for f in functions] for mission in system.missions]
        return cls(
            units=len(nodes.places),
            first_function=first_function,
            members=nodes.members,
            need=nodes.need,
            standby=nodes.standby,
            phase_needs=np.array(phases or [[True] * len(functions)], bool),
            row_of=np.repeat(np.arange(len(system.units)), nodes.counts),
            first_copies=nodes.first_copies,
            places=nodes.places,
            node_of=nodes.node_of,
        )

    def copies_of(self, row: int) -> range:
        """The units that are copies of a row."""
        end = self.units if row + 1 == len(self.first_copies) else self.first_copies[row + 1]
        return range(self.first_copies[row], end)

    def parents(self) -> list[list[int]]:
        """The nodes that list each node."""
        parents: list[list[int]] = [[] for _ in self.members]
        for node, members in enumerate(self.members):
            for member in members:
                parents[member].append(node)
        return parents

    def in_use(self) -> NDArray[np.bool_]:
        """Whether each unit (row) lies under a function that each phase (column) needs."""
        used = np.zeros((len(self.members), len(self.phase_needs)), bool)
        used[self.first_function :] = self.phase_needs.T
        for node in reversed(range(self.units, len(self.members))):
            used[self.members[node]] |= used[node]
        return used[: self.units]

    def units_beneath(self, node: int) -> list[int]:
        """The units under a node whose members are not shared."""
        if node < self.units:
            return [node]
        return [unit for member in self.members[node] for unit in self.units_beneath(member)]

    def masking_groups(self, most: int, avoiding: Collection[int] = ()) -> list[int]:
        """The outermost redundant groups of at most `most` units, clear of sharing and standby.

        None of them holds a unit that it is `avoiding`.
        """
        uses = Counter(member for members in self.members for member in members)
        size: list[float] = [np.inf if u in avoiding else 1 for u in range(self.units)]
        for node in range(self.units, self.first_function):
            alone = not self.standby[node] and all(uses[m] == 1 for m in self.members[node])
            size.append(sum(size[m] for m in self.members[node]) if alone else np.inf)
        found: list[int] = []
        covered: set[int] = set()
        for node in reversed(range(self.units, self.first_function)):
            redundant = self.need[node] < len(self.members[node])
            if chosen := redundant and size[node] <= most and node not in covered:
                found.append(node)
            if chosen or node in covered or self.standby[node]:
                covered.update(self.members[node])
        return found

    def in_series(self, phase: int, whole: Collection[int] = ()) -> list[int]:
        """The units and redundant groups that must all work in a phase, each once.

        A group that is to stay `whole` is listed in place of its members.
        """
        waiting = (self.first_function + np.flatnonzero(self.phase_needs[phase])).tolist()
        seen, found = set(), []
        while waiting:
            if (node := waiting.pop()) in seen:
                continue
            seen.add(node)
            needs_all = node >= self.units and self.need[node] == len(self.members[node])
            if needs_all and node not in whole:
                waiting += self.members[node]
            else:
                found.append(node)
        return sorted(found)


class _Nodes:
    """The nodes so far. The units have their numbers from the start, and groups are added."""

    def __init__(self, system: System) -> None:
        self._rows, self._children = rows_of(system), children_of(system)
        self.counts = copies(system)
        self.first_copies = np.cumsum(self.counts) - self.counts
        names = [unit.name for unit in system.units]
        self._next_copy = dict(zip(names, self.first_copies.tolist(), strict=True))
        units = int(self.counts.sum())
        self.places: list[Place] = [()] * units
        self.members: list[list[int]] = [[] for _ in range(units)]
        self.need, self.standby = [0] * units, [False] * units
        self.node_of: dict[str, int] = {}

    def add(self, members: list[int], need: int, *, standby: bool = False) -> int:
        """A new group."""
        self.members.append(members)
        self.need.append(need)
        self.standby.append(standby)
        return len(self.members) - 1

    def named(self, name: str) -> int:
        """The node of a group or a row, which is the same wherever it is listed."""
        if name not in self.node_of:
            self.node_of[name] = self._all_copies(name, ())
        return self.node_of[name]

    def _all_copies(self, name: str, place: Place) -> int:
        row = self._rows[name]
        if row.quantity == 1:
            only = self._one_copy(name, place)
            return only if needed(row) else self.add([only], 0)
        members = [self._one_copy(name, (*place, (name, k + 1))) for k in range(row.quantity)]
        return self.add(members, needed(row), standby=row.standby)

    def _one_copy(self, name: str, place: Place) -> int:
        if name in self._children:
            members = [
                self._all_copies(child.name, place) if place else self.named(child.name)
                for child in self._children[name]
            ]
            return self.add(members, len(members))
        unit = self._next_copy[name]
        self._next_copy[name] += 1
        self.places[unit] = place
        return unit
