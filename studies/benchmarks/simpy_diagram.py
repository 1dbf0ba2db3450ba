"""Which of a ship's units, groups and functions work, for the SimPy model."""

from collections import defaultdict
from collections.abc import Iterable

from rambayes.system.description import Group, System, Unit


class Diagram:
    """A function is a group that needs all it lists, and so is a copy of an assembly.

    `copies` has each unit's row, by the name that a trace gives the unit, in the table's order.
    """

    def __init__(self, system: System) -> None:
        self.groups = dict(system.groups)
        self._copies: dict[str, list[str]] = defaultdict(list)
        tops = [row.name for row in (*system.units, *system.assemblies) if not row.parent]
        self._rows = {row.name: row for row in (*system.units, *system.assemblies)}
        for name in tops:
            self._write_out(name, ())
        self.copies: dict[str, Unit] = {
            name: unit for unit in system.units for name in self._copies[unit.name]
        }
        grouped = {member for group in system.groups.values() for member in group.of}
        everything = tuple(name for name in (*tops, *system.groups) if name not in grouped)
        self.functions = system.functions or {"system": everything}
        for name, members in self.functions.items():
            self.groups[f"function {name}"] = Group(need=len(members), of=members)
        for name in [*system.groups, *(f"function {name}" for name in self.functions)]:
            members = tuple(f"all {m}" if m in self._rows else m for m in self.groups[name].of)
            self.groups[name] = self.groups[name].model_copy(update={"of": members})
        self.parents: dict[str, list[str]] = defaultdict(list)
        for name, group in self.groups.items():
            for member in group.of:
                self.parents[member].append(name)
        self.failed: set[str] = set()
        self._beneath: dict[str, set[str]] = {}
        self._standby = [group for group in self.groups.values() if group.standby]

    def _write_out(self, name: str, numbers: tuple[int, ...]) -> str:
        """Add a row's copies within one copy of its assembly, and give the name of their group."""

        def named(numbers: tuple[int, ...]) -> str:
            return f"{name} #{'.'.join(map(str, numbers))}" if numbers else name

        row, members = self._rows[name], []
        children = [child.name for child in self._rows.values() if child.parent == name]
        for copy in range(1, row.quantity + 1):
            own = (*numbers, copy) if row.quantity > 1 else numbers
            members.append(named(own))
            if children:
                inside = tuple(self._write_out(child, own) for child in children)
                self.groups[named(own)] = Group(need=len(inside), of=inside)
            else:
                self._copies[name].append(named(own))
        need = row.quantity if row.need is None else row.need
        self.groups[f"all {named(numbers)}"] = Group(need=need, of=members, standby=row.standby)
        return f"all {named(numbers)}"

    def set(self, name: str, *, failed: bool) -> None:
        if failed != (name in self.failed):
            self.failed ^= {name}
            for parent in self.parents[name]:
                group = self.groups[parent]
                working = len(group.of) - len(self.failed.intersection(group.of))
                self.set(parent, failed=working < group.need)

    def units(self, names: Iterable[str]) -> frozenset[str]:
        found: list[str] = []
        for name in names:
            if name not in self._beneath:
                group = self.groups.get(name)
                self._beneath[name] = {*self.units(group.of)} if group else {name}
            found += self._beneath[name]
        return frozenset(found)

    def resting(self) -> frozenset[str]:
        spare: list[str] = []
        for group in self._standby:
            working = [i for i, member in enumerate(group.of) if member not in self.failed]
            if len(working) >= group.need:
                spare += group.of[working[group.need - 1] + 1 :]
        return self.units(spare)

    def breaks(self, name: str, needed: frozenset[str]) -> bool:
        return name in self.failed and (
            name in needed or any(self.breaks(parent, needed) for parent in self.parents[name])
        )
