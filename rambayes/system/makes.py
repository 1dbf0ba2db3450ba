"""Rival makes of whole assemblies: a radar, and not a card.

Such a make has rows of its own, so fitting it changes the parts list itself.
"""

from collections.abc import Mapping
from typing import TypeVar

from rambayes import checks
from rambayes.language import say
from rambayes.system.description import Assembly, AssemblyMake, System, Unit
from rambayes.system.parts import ancestors, rows_of

_AnyRow = TypeVar("_AnyRow", bound=Unit | Assembly)


def assembly_options(system: System) -> dict[str, tuple[str, ...]]:
    """For each row that has such rivals, the present make's option and then the others'."""
    found: dict[str, tuple[str, ...]] = {}
    rows = rows_of(system) if system.rival_assemblies else {}
    for rival in system.rival_assemblies:
        checks.one_of(say("A row"), rival.name, rows)
        found[rival.name] = (*found.get(rival.name, (rows[rival.name].option,)), rival.option)
    return found


def make_of(system: System, name: str) -> AssemblyMake:
    """A row as it is fitted, with all that lies beneath it."""
    rows = rows_of(system)
    inside = {
        row.name
        for row in rows.values()
        if name in (holder.name for holder in (row, *ancestors(row, rows)))
    }
    return AssemblyMake(
        name=name,
        option=rows[name].option,
        units=[unit for unit in system.units if unit.name in inside],
        assemblies=[assembly for assembly in system.assemblies if assembly.name in inside],
        rivals=[rival for rival in system.rivals if rival.name in inside],
    )


def with_assembly_makes(system: System, options: Mapping[str, str]) -> System:
    """The system with those of these options that are whole assemblies' fitted."""
    for name, offered in assembly_options(system).items():
        option = options.get(name, offered[0])
        checks.one_of(say("The option of {name}", name=name), option, offered)
        if option == offered[0]:
            continue
        old, rivals = make_of(system, name), system.rival_assemblies
        new = next(rival for rival in rivals if (rival.name, rival.option) == (name, option))
        changes = {
            "units": _exchanged(system.units, old.units, new.units),
            "assemblies": _exchanged(system.assemblies, old.assemblies, new.assemblies),
            "rivals": _exchanged(system.rivals, old.rivals, new.rivals),
            "rival_assemblies": tuple(old if rival is new else rival for rival in rivals),
        }
        system = system.model_copy(update=changes)
    return system


def _exchanged(
    rows: tuple[_AnyRow, ...], old: tuple[_AnyRow, ...], new: tuple[_AnyRow, ...]
) -> tuple[_AnyRow, ...]:
    """The new rows go where the first of the old ones was."""
    first = rows.index(old[0]) if old else len(rows)
    names = {row.name for row in old}
    return (*rows[:first], *new, *(row for row in rows[first:] if row.name not in names))
