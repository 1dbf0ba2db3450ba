"""A workbook's sheet of settings, which has a row for each plain key of a system file."""

from typing import Any, NamedTuple

from rambayes.language import say
from rambayes.readers.simulation.money import currency_in, one_currency
from rambayes.readers.tables import numerals, vocabulary
from rambayes.readers.tables.grid import text_of
from rambayes.readers.tables.numerals import Kind
from rambayes.readers.tables.shapes import Column, Shape
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import plain


class _Setting(NamedTuple):
    """One with no kind of number is a word or a name."""

    kind: Kind | None
    synonyms: str


_SETTINGS = {
    "name": _Setting(None, "system, 이름, 체계명"),
    "aldt": _Setting(
        "hours",
        "delay, logistic delay, logistics delay, administrative and logistic delay time, "
        "지연시간, 군수지연시간, 행정및군수지연시간, 행정군수지연시간",
    ),
    "aldt_cost": _Setting("number", "aldt비용"),
    "aldt_cut": _Setting("share", "aldt감소율"),
    "max_aldt_cut": _Setting("share", "최대aldt감소율"),
    "crews": _Setting("count", "repair crews, number of crews, 보전요원, 보전요원수, 정비조"),
    "crew_cost": _Setting("number", "보전요원비용"),
    "max_crews": _Setting("count", "최대보전요원수"),
    "while_down": _Setting(None, "고장중"),
    "discount_rate": _Setting("share", "annual discount rate, 할인율, 연할인율, 사회적할인율"),
    "currency": _Setting(None, "currency unit, 통화, 화폐단위, 금액단위, 통화단위"),
    "fleet.ships": _Setting(
        "count", "ships, fleet, fleet size, number of ships, 함정수, 척수, 함정척수"
    ),
    "depot.shipping": _Setting("hours", "shipping, shipping time, 수송시간, 배송시간"),
    "depot.delivery": _Setting(None, "delivery, 인도장소, 배송장소"),
    "depot.benches": _Setting(
        "count", "benches, repair benches, number of benches, 작업대, 작업대수, 정비창작업대수"
    ),
    "depot.repair": _Setting(None, "turnaround distribution, 창수리분포, 창수리시간분포"),
    "depot.bench_cost": _Setting("number", "bench cost, 작업대비용"),
    "depot.max_benches": _Setting("count", "max benches, 최대작업대수"),
    "stowage.weight": _Setting("number", "적재중량"),
    "stowage.volume": _Setting("number", "적재부피"),
}
_NAMES = {key: setting.synonyms for key, setting in _SETTINGS.items()}
_WORDS = vocabulary.lookup(
    {"port": "in port, 항구, 입항시", "anywhere": "어디서나", "run": "가동", "stop": "정지"}
    | vocabulary.DISTRIBUTIONS
)
_COLUMNS = {
    "setting": Column(
        say("A key of the system file, such as aldt or ships."),
        "words",
        "key, 설정, 항목",
        "name, 이름, 명칭",
        words=_NAMES,
    ),
    "value": Column(say("Its value."), "number"),
    "unit": Column(say("Its unit, such as days or %."), "text", "units, 단위"),
}
SHAPE = Shape("settings", ("setting", "value"), ("unit",), _COLUMNS)


def read_settings(table: Table) -> dict[str, Any]:
    """The keys that have a value, nested as in a system file."""
    keys: dict[str, Any] = {}
    first_rows: dict[str, int] = {}
    currencies = []
    for i, key in enumerate(table.choices("setting", _NAMES)):
        if not (key and (text := text_of(table.cells("value")[i]))):
            continue
        if (earlier := first_rows.setdefault(key, i)) != i:
            problem = say("is already set in row {row}", row=table.row_numbers[earlier])
            table.fault(i, "setting", problem)
        value: Any = text if key in ("name", "currency") else _WORDS.get(plain(text), text)
        if kind := _SETTINGS[key].kind:
            value = _number(table, i, kind)
        if key.endswith("_cost"):
            currencies += [currency_in(unit) for unit in _units(table, i).values()]
        section, _, inner = key.rpartition(".")
        (keys.setdefault(section, {}) if section else keys)[inner] = value
    return keys | {"currency": one_currency(table.label, [keys.get("currency", ""), *currencies])}


def _units(table: Table, i: int) -> dict[str, str]:
    """By column, any unit in a setting's name, as in 'aldt (days)', or in a cell of its own."""
    name, own = (text_of(table.cells(column)[i]) for column in ("setting", "unit"))
    in_name = name.replace("[", "(").partition("(")[2].rstrip(")] ")
    return {c: unit for c, unit in (("setting", in_name), ("unit", own.strip("-"))) if unit}


def _number(table: Table, i: int, kind: Kind) -> float | None:
    """Only times and shares are converted. A count or a cost may have any unit."""
    cell, units = table.cells("value")[i], set[str]()
    for column, written in _units(table, i).items() if kind in ("hours", "share") else ():
        unit = "%" if "%" in written or plain(written) == "percent" else plain(written)
        units.add(unit)
        sizes = {vocabulary.HOURS_IN.get(each, each) for each in units}
        if not numerals.suits(unit, kind) or len(sizes) > 1:
            table.fault(i, column, say("has a unit that cannot be converted"))
            return None
    if not units and numerals.suits(above := plain(table.headings["value"].unit), kind):
        units.add(above)
    value = table.number(
        text_of(cell) if isinstance(cell, str) else cell, kind, min(units, default="")
    )
    if value is None:
        table.fault(i, "value", say("is not a number"))
    return value
