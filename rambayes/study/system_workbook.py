"""A system as the workbook that `read_system` reads."""

import io
from collections.abc import Iterable
from typing import Any, TypeAlias

import xlsxwriter

from rambayes.system.delays import mean_delay
from rambayes.system.description import Row, System, Unit

Sheet: TypeAlias = list[dict[str, Any]]

_SETTINGS = {"name", "aldt_cost", "aldt_cut", "max_aldt_cut", "crews", "while_down"}
_SETTINGS |= {"crew_cost", "max_crews", "discount_rate", "currency"}
_LEAST_WIDTH, _MOST_WIDTH = 11, 50


def system_workbook(system: System) -> bytes:
    """A workbook holds one scenario, which is that in force, and a delay tree only as its mean."""
    system, content = system.in_force(), io.BytesIO()
    sheets = {
        "parts": _parts(system),
        "functions": [
            {"function": f, "of": name} for f, of in system.functions.items() for name in of
        ],
        "groups": [
            {"group": name, "need": group.need, "of": ", ".join(group.of), "standby": group.standby}
            for name, group in system.groups.items()
        ],
        "missions": _missions(system),
        "maintenance": _maintenance(system),
        "settings": _settings(system),
    }
    plain = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(content, plain) as book:
        for name, rows in sheets.items():
            if rows:
                _write(book, name, rows)
    return content.getvalue()


def _parts(system: System) -> Sheet:
    """An empty cell of a rival make stands for the present make's value, so it says its own."""
    present = {unit.name: unit.model_dump(exclude_defaults=True) for unit in system.units}
    sheet = []
    for row in _in_order(system):
        cells = row.model_dump(exclude_defaults=True)
        cells |= row.model_dump(include=set(present.get(row.name, ())))
        labels = dict(cells.pop("labels", ()))
        sheet.append(cells | labels)
    return sheet


def _in_order(system: System) -> Iterable[Row]:
    """The units in their own order, each after its assemblies and before its other makes."""
    waiting = {assembly.name: assembly for assembly in system.assemblies}
    rivals: dict[str, list[Unit]] = {}
    for rival in system.rivals:
        rivals.setdefault(rival.name, []).append(rival)

    def with_assemblies(row: Row) -> list[Row]:
        parent = waiting.pop(row.parent, None)
        return [*(with_assemblies(parent) if parent else ()), row]

    for unit in system.units:
        yield from (*with_assemblies(unit), *rivals.get(unit.name, ()))
    for make in system.rival_assemblies:
        yield from _in_order(
            System(units=make.units, assemblies=make.assemblies, rivals=make.rivals)
        )


def _missions(system: System) -> Sheet:
    def needs(functions: tuple[str, ...]) -> str:
        return (", ".join(functions) if system.functions else "all") if functions else "none"

    return [
        {
            "mission": mission.name,
            "duration": mission.hours,
            "functions": needs(system.needs(mission)),
        }
        | mission.model_dump(include={"grace"}, exclude_defaults=True)
        for mission in system.missions
    ]


def _maintenance(system: System) -> Sheet:
    return [
        {"maintenance": level.name, "every": level.every, "duration": level.hours}
        | {"effect": level.effect, "cost": level.cost}
        | dict(zip(("min_every", "max_every"), level.every_range or (), strict=False))
        for level in system.maintenance
    ]


def _settings(system: System) -> Sheet:
    settings = system.model_dump(include=_SETTINGS, exclude_defaults=True)
    if aldt := mean_delay(system):
        settings["aldt"] = aldt
    for name in ("fleet", "depot", "stowage"):
        if (table := getattr(system, name)) is not None:
            given = table.model_dump(exclude_defaults=True)
            given |= table.model_dump(include={"shipping", "delivery"})
            settings |= {f"{name}.{key}": value for key, value in given.items()}
    return [{"setting": key, "value": value} for key, value in settings.items()]


def _write(book: Any, name: str, rows: Sheet) -> None:
    sheet, used = book.add_worksheet(name), dict.fromkeys(key for row in rows for key in row)
    own = [key for key in Unit.model_fields if key in used] if name == "parts" else []
    headers = list(dict.fromkeys([*own, *used]))
    sheet.write_row(0, 0, headers, book.add_format({"bold": True}))
    sheet.freeze_panes(1, 1)
    for column, header in enumerate(headers):
        cells = [_cell(row.get(header)) for row in rows]
        sheet.write_column(1, column, cells)
        widest = max(len(cell) for cell in (header, *cells) if isinstance(cell, str))
        sheet.set_column(column, column, min(max(widest + 2, _LEAST_WIDTH), _MOST_WIDTH))


def _cell(value: Any) -> Any:
    return ("yes" if value else "no") if isinstance(value, bool) else value
