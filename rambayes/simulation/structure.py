"""A system's reliability structure as numbered nodes: units, then groups, then functions."""

from __future__ import annotations

import graphlib
from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rambayes.simulation.system import System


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

    @classmethod
    def of(cls, system: System) -> Structure:
        """Number the nodes of a sound system, whose scenario is already in force."""
        graph = {name: group.of for name, group in system.groups.items()}
        order = [n for n in graphlib.TopologicalSorter(graph).static_order() if n in graph]
        index = {name: i for i, name in enumerate([*(u.name for u in system.units), *order])}
        groups = [system.groups[name] for name in order]
        lists = [*(group.of for group in groups), *system.functions.values()]
        units, functions = len(system.units), system.functions
        phases = [[f in system.needs(mission) for f in functions] for mission in system.missions]
        return cls(
            units=units,
            first_function=len(index),
            members=[[] for _ in range(units)] + [[index[m] for m in names] for names in lists],
            need=[0] * units + [g.need for g in groups] + [len(f) for f in functions.values()],
            standby=[False] * units + [g.standby for g in groups] + [False] * len(functions),
            phase_needs=np.array(phases or [[True] * len(functions)], bool),
        )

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

    def shelters(self, most: int) -> list[int]:
        """The outermost redundant groups of at most `most` units, clear of sharing and standby."""
        uses = Counter(member for members in self.members for member in members)
        size: list[float] = [1] * self.units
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

    def in_series(self, phase: int) -> list[int]:
        """The units and redundant groups that must all work in a phase, each once."""
        waiting = (self.first_function + np.flatnonzero(self.phase_needs[phase])).tolist()
        seen, found = set(), []
        while waiting:
            if (node := waiting.pop()) in seen:
                continue
            seen.add(node)
            if node >= self.units and self.need[node] == len(self.members[node]):
                waiting += self.members[node]
            else:
                found.append(node)
        return sorted(found)
