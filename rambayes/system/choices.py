"""A system with other whole-number decisions: makes, copies, stocks, crews, benches, intervals.

Rows keep their places in `System.units`, and their copies keep their random numbers, unless a whole
assembly changes its make.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from rambayes import checks
from rambayes.language import say
from rambayes.system.description import Assembly, System, Unit
from rambayes.system.makes import assembly_options, with_assembly_makes
from rambayes.system.parts import PART_FACTS, needed, parts_of, rows_of

AnyRow = TypeVar("AnyRow", Unit, Assembly)


def makes(system: System) -> dict[str, tuple[Unit, ...]]:
    """For each row that has rival makes, the present one and then the others."""
    found: dict[str, tuple[Unit, ...]] = {}
    present = {unit.name: unit for unit in system.units}
    for rival in system.rivals:
        found[rival.name] = (*found.get(rival.name, (present[rival.name],)), rival)
    return found


def with_part_facts(system: System, units: Iterable[Unit]) -> list[Unit]:
    """Rows or rival makes, each with the facts that other rows of the system give for its part."""
    users, filled = defaultdict(list), []
    for unit in system.units:
        users[unit.part_name].append(unit)
    for unit in units:
        others = [user for user in users[unit.part_name] if user.name != unit.name]
        given = ((key, getattr(user, key)) for user in (*others, unit) for key in PART_FACTS)
        facts = {key: value for key, value in given if value is not None}
        filled.append(unit.model_copy(update=facts) if others else unit)
    return filled


def choices_of(system: System) -> dict[str, Any]:
    """What a system has now, as the keywords of `with_choices`."""
    system, parts = system.in_force(), parts_of(system).values()
    options = {name: offered[0].option for name, offered in makes(system).items()}
    options |= {name: offered[0] for name, offered in assembly_options(system).items()}
    return {
        "crews": system.crews,
        "benches": system.depot and system.depot.benches,
        "every": {level.name: level.every for level in system.maintenance},
        "quantities": {name: row.quantity for name, row in rows_of(system).items()},
        "options": options,
        "spares": {p.name: p.spares for p in parts if p.spares is not None},
        "depot_spares": {p.name: p.depot_spares for p in parts if p.depot_spares is not None},
    }


def with_choices(
    system: System,
    *,
    options: Mapping[str, str] | None = None,
    quantities: Mapping[str, int] | None = None,
    spares: Mapping[str, int] | None = None,
    depot_spares: Mapping[str, int] | None = None,
    crews: int | None = None,
    benches: int | None = None,
    every: Mapping[str, float] | None = None,
) -> System:
    """The system with these makes and quantities of rows, stocks, crews, benches and intervals.

    A row goes on needing as many copies as before, so more of them are redundancy.
    """
    if options:
        system, whole = with_assembly_makes(system, options), assembly_options(system)
        system = _with_options(
            system, {n: option for n, option in options.items() if n not in whole}
        )
    if quantities:
        system = _with_quantities(system, quantities)
    if spares:
        system = _with_stocks(system, "spares", spares)
    if depot_spares:
        system = _with_stocks(system, "depot_spares", depot_spares)
    if crews is not None:
        system = _with_setting(system, "crews", int(crews))
    if benches is not None and system.depot:
        depot = system.depot.model_copy(update={"benches": int(benches)})
        system = system.model_copy(update={"depot": depot})
    if every:
        system = _with_intervals(system, every)
    return system


def _with_options(system: System, options: Mapping[str, str]) -> System:
    offered, chosen, rivals = makes(system), {}, list[Unit]()
    for name in options:
        checks.one_of(say("A row with several makes"), name, offered)
    for name, units in offered.items():
        by_option = {unit.option: unit for unit in units}
        option = options.get(name, units[0].option)
        checks.one_of(say("The option of {name}", name=name), option, by_option)
        chosen[name] = by_option.pop(option)
        rivals += by_option.values()
    fitted = tuple(chosen.get(unit.name, unit) for unit in system.units)
    return system.model_copy(update={"units": fitted, "rivals": tuple(rivals)})


def _with_quantities(system: System, quantities: Mapping[str, int]) -> System:
    rows = rows_of(system)
    for name in quantities:
        checks.one_of(say("A row"), name, rows)

    def changed(row: AnyRow) -> AnyRow:
        quantity = int(quantities.get(row.name, row.quantity))
        if quantity == row.quantity:
            return row
        return row.model_copy(update={"quantity": quantity, "need": needed(row)})

    units = tuple(changed(unit) for unit in system.units)
    assemblies = tuple(changed(assembly) for assembly in system.assemblies)
    return system.model_copy(update={"units": units, "assemblies": assemblies})


def _with_stocks(system: System, key: str, stocks: Mapping[str, int]) -> System:
    parts = {unit.part_name for unit in (*system.units, *system.rivals)}
    for name in stocks:
        checks.one_of(say("A part"), name, parts)

    def changed(unit: Unit) -> Unit:
        if unit.part_name not in stocks:
            return unit
        return unit.model_copy(update={key: int(stocks[unit.part_name])})

    units, rivals = tuple(map(changed, system.units)), tuple(map(changed, system.rivals))
    return system.model_copy(update={"units": units, "rivals": rivals})


def _with_intervals(system: System, every: Mapping[str, float]) -> System:
    levels = system.in_force().maintenance
    for name in every:
        checks.one_of(say("A level of maintenance"), name, [level.name for level in levels])
    changed = tuple(
        level.model_copy(update={"every": float(every.get(level.name, level.every))})
        for level in levels
    )
    return _with_setting(system, "maintenance", changed)


def _with_setting(system: System, key: str, value: Any) -> System:
    """Change a setting where it counts, which is in the scenario in force if that sets it."""
    if system.scenario is not None:
        scenario = system.scenarios[system.scenario]
        if getattr(scenario, key) is not None:
            changed = {system.scenario: scenario.model_copy(update={key: value})}
            return system.model_copy(update={"scenarios": system.scenarios | changed})
    return system.model_copy(update={key: value})
