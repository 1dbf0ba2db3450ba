"""The column of stresses in an accelerated test, and its unit."""

import re
import unicodedata
from typing import Any

import numpy as np

from rambayes.errors import InputError, suggestion
from rambayes.language import say
from rambayes.readers.tables import contents, numerals
from rambayes.readers.tables.grid import text_of
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.table import Table
from rambayes.reliability.life.data import StressUnit
from rambayes.results import Floats, listed

_TEMPERATURES = {
    "°C": r"celsius|centigrade|섭씨|^도$|(?:^|[\W_]|deg|degrees)c\W*$",
    "K": r"kelvin|켈빈|절대온도|(?:^|[\W_]|deg|degrees)k\W*$",
    "°F": r"fahrenheit|화씨|(?:^|[\W_]|deg|degrees)f\W*$",
}
_NAMES_A_STRESS = re.compile(
    r"stress|temp(?!l|o)|celsius|kelvin|fahrenheit|°|volt|^kv|humidity|^load|pressure|amplitude|"
    r"스트레스|응력|온도|전압|전류|습도|하중|부하|압력"
)
_IN_BRACKETS = re.compile(r"\s*[(\[]([^)\]]*)[)\]]")
_NUMBER_AND_UNIT = re.compile(r"(.*\d)\s*(\D*)")


def with_stress(options: TableOptions | None, header: str | None) -> TableOptions:
    """The options, with this header as the column `stress`."""
    options = options or TableOptions()
    columns = options.columns | ({header: "stress"} if header else {})
    return options.model_copy(update={"columns": columns})


def read_stresses(table: Table, header: str | None, size: int) -> tuple[Floats | None, StressUnit]:
    """The stress of `size` rows of lives. The unit is the header's, or else that of the cells."""
    if header is None:
        _warn_of_pooled_stresses(table)
        return None, StressUnit()
    if "stress" not in table or not table.headings["stress"].mapped:
        raise InputError(
            say(
                "{label} has no stresses under a header {name!r}, which --stress names. {hint}",
                label=table.label,
                name=header,
                hint=suggestion(header, (heading.text for heading in table.others)),
            )
        )
    text, cells = table.headings["stress"].text, table.cells("stress")
    parsed = {cell: _number_and_unit(cell, table.decimal_mark) for cell in dict.fromkeys(cells)}
    bracketed = _IN_BRACKETS.search(text)
    symbols = [_temperature(text), _symbol(bracketed[1]) if bracketed else ""]
    symbol = next(filter(None, [*symbols, *(own for _, own in parsed.values())]), "")
    for i, cell in enumerate(cells):
        value, own = parsed[cell]
        if np.isnan(value):
            table.fault(i, "stress", say("is not a number") if text_of(cell) else say("is empty"))
        elif own.casefold() not in ("", symbol.casefold()):
            table.fault(i, "stress", say("is not in {unit}, as others are", unit=symbol))
    unit = StressUnit(name=_IN_BRACKETS.sub("", text) or text, symbol=symbol)
    table.describe("stress", unit=symbol)
    return np.resize([parsed[cell][0] for cell in cells], size), unit


def _number_and_unit(cell: Any, mark: str) -> tuple[float, str]:
    unit = ""
    if isinstance(cell, str) and (parts := _NUMBER_AND_UNIT.fullmatch(text_of(cell))):
        cell, unit = parts.groups()
    numeral = numerals.parse(cell, mark)
    return (numeral.value, _symbol(unit or numeral.unit)) if numeral else (np.nan, "")


def _temperature(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold()
    return next((unit for unit, words in _TEMPERATURES.items() if re.search(words, text)), "")


def _symbol(unit: str) -> str:
    return _temperature(unit) or unit.strip()


def _warn_of_pooled_stresses(table: Table) -> None:
    """Lives at several stresses have no one distribution, so a verdict on them means nothing."""
    if "stress" in table:
        table.others.append(table.headings.pop("stress"))
    for heading in table.others:
        name = unicodedata.normalize("NFKC", heading.text).casefold()
        if not (heading.column == "stress" or _NAMES_A_STRESS.search(name)):
            continue
        levels = dict.fromkeys(contents.sample(table.rows, 0, heading.position))
        if len(levels) > 1 and not np.isnan(_number_and_unit(next(iter(levels)), ".")[0]):
            sentence = say(
                "the items ran at several stresses ({header!r}: {levels}), but were "
                "fitted as one, so the answer holds at none of them. For the life in use, add "
                '--stress "{header}" with --law and --at-stress.',
                header=heading.text,
                levels=listed(levels, 4),
            )
            table.warn("stresses-pooled", sentence)
