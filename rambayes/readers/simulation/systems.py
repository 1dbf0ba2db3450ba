"""A system: a TOML file with its parts list, a parts list alone, or one workbook."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from rambayes.errors import InputError, refuse
from rambayes.language import joined, plural, say
from rambayes.readers.ledger import keeping_notices, understood
from rambayes.readers.simulation.money import one_currency
from rambayes.readers.simulation.parts_lists import read_parts_list
from rambayes.readers.simulation.workbooks import read_sheets, with_whole_names
from rambayes.readers.tables.opening import TableSource
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.toml import read_toml, relative_to, validated
from rambayes.system.description import System
from rambayes.system.parts import copies, rows_of
from rambayes.system.validation import system_errors

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")


@keeping_notices
def read_system(
    path: TableSource,
    *,
    scenario: str | None = None,
    units: TableSource | None = None,
    options: TableOptions | None = None,
) -> System:
    """Read and check a system: a TOML file, a parts list alone, or a workbook of sheets.

    `units` replaces the parts list that the file names or holds.
    """
    options = options or TableOptions()
    label: str
    own_units: TableSource | None
    data: dict[str, Any] = {}
    sheets: dict[str, Any] = {}
    if not isinstance(path, str | os.PathLike):
        label, name, own_units = say("the DataFrame"), "", path
    elif (toml := _as_toml(file := Path(path), options)) is not None:
        label, name, data = os.path.normpath(file), file.stem, toml
        own = validated(TableOptions, data.pop("read", {}), f"{file}, [read]")
        options = own.model_copy(update=options.model_dump(exclude_defaults=True))
        named = data.get("units")
        own_units = relative_to(file.parent, named) if isinstance(named, str) else None
    else:
        label, name, own_units = os.path.normpath(file), file.stem, file
        sheets, for_parts = read_sheets(file, options)
        options = for_parts if units is None else options
    source, faults = own_units if units is None else units, list[str]()
    if source is not None:
        try:
            rows = read_parts_list(source, options)
        except InputError as error:  # refused together with any faults in the keys
            rows, faults = System(units=()), list(error.faults)
        data |= with_whole_names(sheets, rows_of(rows)) | {"units": rows.units}
        data |= {
            key: found
            for key in ("assemblies", "rivals", "rival_assemblies")
            if (found := getattr(rows, key))
        }
        if rows.currency and isinstance(stated := data.get("currency", ""), str):
            data["currency"] = one_currency(label, (stated, rows.currency))
    system = _checked(label, {"name": name} | data, faults).in_scenario(scenario)
    understood(label, _summary(system.in_force()))
    return system


def _as_toml(path: Path, options: TableOptions) -> dict[str, Any] | None:
    """A file whose name leaves its kind open is TOML if it can be read as such."""
    suffix = path.suffix.lower()
    if suffix in _TABLE_SUFFIXES:
        return None
    try:
        return read_toml(path, options.encoding)
    except InputError:
        if suffix == ".toml":
            raise
        return None


def _checked(label: str, data: dict[str, Any], faults_of_rows: list[str]) -> System:
    faults = faults_of_rows + _misplaced(label, data)
    try:
        system = validated(System, data, label)
    except InputError as error:
        raise InputError(*error.faults, *faults) from None
    refuse(faults or (say("{path}: {fault}", path=label, fault=f) for f in system_errors(system)))
    return system


def _summary(system: System) -> str:
    """Such as '311 units in 214 rows, 14 functions, 12 missions, 6 ships, a depot'."""
    units, rows = int(copies(system).sum()), len(system.units) + len(system.assemblies)
    facts = [say("{units} in {rows}", units=plural(units, "unit"), rows=plural(rows, "row"))]
    if system.functions:
        functions = plural(len(system.functions), "function")
        facts.append(say("{functions} defined", functions=functions))
    if system.missions:
        missions = plural(len(system.missions), "mission")
        facts.append(say("{missions} an operation", missions=missions))
    else:
        facts.append(say("always in use"))
    if system.maintenance:
        levels = plural(len(system.maintenance), "level")
        facts.append(say("{levels} of maintenance", levels=levels))
    if system.fleet.ships > 1:
        facts.append(say("a fleet of {ships:,} ships", ships=system.fleet.ships))
    if system.depot:
        facts.append(say("a depot"))
    return joined(", ", facts)


def _misplaced(path: str, data: dict[str, Any]) -> list[str]:
    """In TOML, a key at the end of the file belongs to the last table."""
    return [
        say(
            "{path}: {key} stands under [{table}]. Move it above the first [table].",
            path=path,
            key=key,
            table=table,
        )
        for table in ("functions", "groups", "mission_functions")
        if isinstance(data.get(table), dict)
        for key, value in data[table].items()
        if key in System.model_fields and not isinstance(value, list | dict)
    ]
