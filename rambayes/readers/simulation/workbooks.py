"""The sheets that a workbook may have beside its parts list, in place of a TOML file."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from rambayes import limits
from rambayes.language import say
from rambayes.readers.ledger import read_bytes, tell
from rambayes.readers.simulation import settings
from rambayes.readers.simulation.columns import COLUMNS, LOOSE_MTTR, STANDBY
from rambayes.readers.simulation.money import currencies_of, one_currency
from rambayes.readers.tables import vocabulary
from rambayes.readers.tables.cells import NoRowsError, text_of
from rambayes.readers.tables.grid import Grid
from rambayes.readers.tables.headers import find_header
from rambayes.readers.tables.opening import open_table
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.shapes import Column, Shape
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import plain
from rambayes.readers.tables.workbook import hidden_sheets, is_workbook, sheet_grids
from rambayes.results import listed, warning

_SHEETS = {
    "parts": "parts list, part list, units, equipment, bom, 부품, 부품목록, 장비, 장비목록, 구성품",
    "functions": "function, 기능, 기능목록",
    "groups": "group, redundancy, 그룹, 중복구성",
    "missions": "mission, mission profile, 임무, 임무목록, 임무유형",
    "maintenance": "scheduled maintenance, 예방보전, 보전, 정비, 예방정비, 계획정비",
    "settings": "setting, support, 설정, 지원",
}
_NAMES = "name, 이름, 명칭"
_NOTHING = {"none", "nothing", "없음", ""}

_COLUMNS = {
    "function": Column(say("The function's name."), "text", "function name, 기능, 기능명", _NAMES),
    "group": Column(say("The group's name."), "text", guesses=_NAMES),
    "of": Column(
        say("Its rows and groups, with commas between them."),
        "text",
        "needs, members, requires, rows, units, equipment, 구성, 구성원, 구성품, 장비, 필요장비",
    ),
    "need": Column(say("How many of the members must work."), "count"),
    "standby": STANDBY,
    "mission": Column(say("The mission's name."), "text", guesses=_NAMES),
    "functions": Column(say("The functions that it needs, or all, or none."), "text"),
    "duration": Column(
        say("How long it takes."), "hours", "hours, time, length, 시간, 소요시간, 임무시간, 기간"
    ),
    "grace": Column(
        say("The longest outage that does not end the mission; 0 if empty."),
        "hours",
        "grace period, allowed outage, allowable downtime, 허용중단시간, 허용정지시간, 유예시간",
    ),
    "maintenance": Column(
        say("The name of this level of maintenance."),
        "text",
        "level, maintenance level, 보전, 정비, 보전명, 정비명, 정비종류",
        _NAMES,
    ),
    "every": Column(
        say("The calendar time from one to the next."),
        "hours",
        "interval, period, 주기, 간격, 보전주기, 정비주기",
    ),
    "effect": Column(
        say("The share of each unit's age that it removes."), "share", "효과, 보전효과, 정비효과"
    ),
    "cost": Column(say("The cost of each one."), "number", "비용, 보전비용, 정비비용"),
    "min_every": Column(
        say("The shortest interval that optimize may choose."), "hours", "min interval, 최소주기"
    ),
    "max_every": Column(
        say("The longest interval that optimize may choose."), "hours", "max interval, 최대주기"
    ),
}
SHAPES = {
    kind: Shape(kind, required, optional, {name: _COLUMNS[name] for name in (*required, *optional)})
    for kind, required, optional in (
        ("functions", ("function", "of"), ()),
        ("groups", ("group", "need", "of"), ("standby",)),
        ("missions", ("mission", "duration"), ("functions", "grace")),
        (
            "maintenance",
            ("maintenance", "every", "duration"),
            ("effect", "cost", "min_every", "max_every"),
        ),
    )
} | {"settings": settings.SHAPE}


def read_sheets(path: Path, options: TableOptions) -> tuple[dict[str, Any], TableOptions]:
    """The system's keys that a workbook's sheets give, and the options that find its parts list."""
    content = read_bytes(path, limits.FILE_BYTES)
    if not is_workbook(content):
        return {}, options
    grids, known = sheet_grids(content, str(path), ()), vocabulary.lookup(_SHEETS)
    shows_parts = any(_may_list_parts(grid, options) for grid in grids.values())
    hidden = _hidden_grids(content, str(path), options, shows_parts=shows_parts)
    sheets: dict[str, str] = {}
    others = []
    for sheet in (name for name, grid in (grids | hidden).items() if grid.rows):
        kind = known.get(plain(sheet))
        if kind and kind not in sheets:
            sheets[kind] = sheet
        elif sheet not in hidden:
            others.append(sheet)
    if read_unseen := [repr(sheet) for sheet in sheets.values() if sheet in hidden]:
        text = say(
            "{path}: the hidden sheets {names} were read too. To leave one out, rename it.",
            path=path,
            names=listed(read_unseen),
        )
        tell(warning("hidden-sheets", text))
    candidates = options.sheets or ([sheets.pop("parts")] if "parts" in sheets else others)
    sheets.pop("parts", None)
    keys: dict[str, Any] = {}
    for kind, sheet in sheets.items():
        # One list of sheets serves all of a command's tables, so it may hold these too.
        is_its_kind = find_header((grids | hidden)[sheet], [SHAPES[kind]], options.columns).shapes
        if sheet not in candidates or is_its_kind:
            own = _read_sheet(path, sheet, kind, options)
            if "currency" in own:
                own["currency"] = one_currency(
                    str(path), (keys.get("currency", ""), own["currency"])
                )
            keys |= own
    for mission in keys.get("missions", ()) if "functions" in keys else ():
        mission.setdefault("functions", list(keys["functions"]))
    unread = [repr(s) for s in others if not _may_list_parts(grids[s], options)]
    if unread:
        text = say(
            "{path}: the sheets {names} were not read. Those that are read are named {known}.",
            path=path,
            names=listed(unread),
            known=", ".join(_SHEETS),
        )
        tell(warning("sheets-not-read", text))
    return keys, options.model_copy(update={"sheet": tuple(candidates)})


def _hidden_grids(
    content: bytes, label: str, options: TableOptions, *, shows_parts: bool
) -> dict[str, Grid]:
    """The hidden sheets that have one of our names and its columns. Others often feed menus."""
    known = vocabulary.lookup({k: v for k, v in _SHEETS.items() if k in SHAPES or not shows_parts})
    named = tuple(sheet for sheet in hidden_sheets(content, label) if plain(sheet) in known)
    grids = sheet_grids(content, label, named) if named else {}

    def has_its_columns(grid: Grid, kind: str) -> bool:
        if kind == "parts":
            return _may_list_parts(grid, options)
        return bool(find_header(grid, [SHAPES[kind]], options.columns).shapes)

    read = {name: g for name, g in grids.items() if has_its_columns(g, known[plain(name)])}
    if unread := [repr(name) for name, grid in grids.items() if grid.rows and name not in read]:
        text = say(
            "{path}: the hidden sheets {names} were not read, since they lack the columns that "
            "such a sheet has.",
            path=label,
            names=listed(unread),
        )
        tell(warning("sheets-not-read", text))
    return read


def _may_list_parts(grid: Grid, options: TableOptions) -> bool:
    columns = COLUMNS | {"mttr": LOOSE_MTTR}
    shapes = [
        Shape("units", (name,), (), columns) for name in ("mttr", "mtbf", "rate", "life_scale")
    ]
    return bool(find_header(grid, shapes, options.columns).shapes)


def _read_sheet(path: Path, sheet: str, kind: str, options: TableOptions) -> dict[str, Any]:
    """A sheet with only a header says nothing."""
    try:
        own = options.for_all_rows().model_copy(update={"sheet": sheet, "fill": {}})
        table = open_table(path, [SHAPES[kind]], own)
    except NoRowsError:
        return {}
    keys = _READERS[kind](table)
    with table.building():
        return keys


def _parted(text: str) -> list[str]:
    return [name for part in re.split(r"[,;\n]", text) if (name := text_of(part))]


def _lists(table: Table, column: str) -> list[list[str]]:
    """The names in each cell, parted by commas, semicolons or line breaks."""
    return [_parted(c if isinstance(c, str) else text_of(c)) for c in table.cells(column)]


def with_whole_names(keys: dict[str, Any], rows: Collection[str]) -> dict[str, Any]:
    """The sheets' keys, with names such as 'Pump, centrifugal' put together again."""
    whole = {tuple(_parted(name)): name for name in rows}
    longest = max(map(len, whole), default=1)

    def rejoined(pieces: list[str]) -> list[str]:
        names, start = [], 0
        while start < len(pieces):
            runs = (tuple(pieces[start : start + size]) for size in range(longest, 0, -1))
            run = next((run for run in runs if run in whole), (pieces[start],))
            names.append(whole.get(run, run[0]))
            start += len(run)
        return names

    functions = {name: rejoined(members) for name, members in keys.get("functions", {}).items()}
    groups = {name: g | {"of": rejoined(g["of"])} for name, g in keys.get("groups", {}).items()}
    return keys | {key: new for key, new in (("functions", functions), ("groups", groups)) if new}


def _functions(table: Table) -> dict[str, Any]:
    """A function may take several rows."""
    functions: dict[str, list[str]] = defaultdict(list)
    for name, members in zip(table.names("function", fill=True), _lists(table, "of"), strict=True):
        functions[name] += members
    return {"functions": dict(functions)}


def _groups(table: Table) -> dict[str, Any]:
    names, needs = table.names("group", unique=True), table.counts("need", least=1)
    standby = table.choices("standby", STANDBY.words, "no")
    rows = zip(names, needs, _lists(table, "of"), standby, strict=True)
    return {"groups": {n: {"need": k, "of": of, "standby": s == "yes"} for n, k, of, s in rows}}


def _missions(table: Table) -> dict[str, Any]:
    """An empty list of functions could mean all of them or none, so it has to be spelt out."""
    names, hours = table.names("mission"), table.numbers("duration", "hours", above=True).tolist()
    graces = table.numbers("grace", "hours", optional=True).tolist()
    missions: list[dict[str, Any]] = []
    for i, functions in enumerate(_lists(table, "functions")):
        missions.append({"name": names[i], "hours": hours[i]})
        if not math.isnan(graces[i]):
            missions[-1]["grace"] = graces[i]
        words = [plain(function) for function in functions]
        if table.has_heading("functions") and not functions:
            table.fault(i, "functions", say("is empty. List the functions, or write all or none"))
        elif len(words) == 1 and words[0] in _NOTHING:
            missions[-1]["functions"] = []
        elif words and not (len(words) == 1 and words[0] in vocabulary.ALL):
            missions[-1]["functions"] = functions
    return {"missions": missions}


def _maintenance(table: Table) -> dict[str, Any]:
    names = table.names("maintenance")
    every, hours = table.numbers("every", "hours", above=True), table.numbers("duration", "hours")
    effects = table.numbers("effect", "share", most=1, optional=True)
    costs = table.numbers("cost", "number", optional=True)
    shortest, longest = (
        table.numbers(column, "hours", optional=True) for column in ("min_every", "max_every")
    )
    levels = []
    for i, name in enumerate(names):
        given = {"every": every[i], "hours": hours[i], "effect": effects[i], "cost": costs[i]}
        level: dict[str, Any] = {k: float(v) for k, v in given.items() if not math.isnan(v)}
        ends = [float(end[i]) for end in (shortest, longest)]
        if not all(map(math.isnan, ends)):
            level["every_range"] = [float(every[i]) if math.isnan(end) else end for end in ends]
        levels.append({"name": name, **level})
    return {"maintenance": levels, "currency": one_currency(table.label, currencies_of(table))}


_READERS: dict[str, Callable[[Table], dict[str, Any]]] = {
    "functions": _functions,
    "groups": _groups,
    "missions": _missions,
    "maintenance": _maintenance,
    "settings": settings.read_settings,
}
