"""Predicted failure rates, in the units that their headers give."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from rambayes.language import joined, say
from rambayes.readers.ledger import tell
from rambayes.readers.tables.grid import text_of
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import HOURS_IN
from rambayes.results import Floats, warning
from rambayes.system.row_checks import LONGEST_MTBF

_AGREEMENT = 0.02
"""A rate and an MTBF agree within this share, or within the rounding of the rate."""
_NAMED = {"fpmh": 1e6, "fmh": 1e6, "fit": 1e9, "fits": 1e9}
_MULTIPLES = {"": 1, "1": 1, "thousand": 1e3, "k": 1e3, "천": 1e3, "million": 1e6, "m": 1e6}
_MULTIPLES |= {"백만": 1e6, "100만": 1e6, "billion": 1e9, "십억": 1e9, "10억": 1e9}
_FILLER = re.compile(
    r"predicted|failures?|rates?|\bmode\b|\bpart\b|\bitem\b|lambda|λ[pm]?|\bfr?\b|\bin\b|operating|"
    r"예측|모드|부품|고장[률율수]?|[회건]|[\s_,()\[\]×x*:]"
)
_PER = re.compile(r"/|per|당|\^?-1$")
_POWER_OF_TEN = re.compile(r"(?:10\^?|1?e|10e)[-+]?0?([369])|1(0{3,9})")
_YEARLY = ("annual", "annualised", "annualized", "yearly", "연간")


def hours_in_rate(header: str) -> float | None:
    """The hours that a rate counts failures in: 1e6 for 'FPMH', 'per 10^6 h' or '백만시간당'."""
    text = unicodedata.normalize("NFKC", header).casefold().replace("−", "-")
    if named := [hours for name, hours in _NAMED.items() if name in re.findall("[a-z]+", text)]:
        return named[0]
    text = _FILLER.sub("", text)
    if text in _YEARLY:
        return HOURS_IN["year"]
    if not _PER.search(text):
        return None
    text = _PER.sub("", text)
    for cut in range(len(text)):
        multiple, time = _multiple(text[:cut]), HOURS_IN.get(text[cut:])
        if multiple and time:
            return multiple * time
    return None


def _multiple(text: str) -> float | None:
    """'x10^-6 /h' and '/10^6 h' mean the same, so the sign of a power does not matter."""
    for written in (text, text.removeprefix("1")):
        if power := _POWER_OF_TEN.fullmatch(written):
            return 10.0 ** (int(power[1]) if power[1] else len(power[2]))
    return _MULTIPLES.get(text)


def read_mtbfs(table: Table, options: TableOptions) -> Floats:
    """Each row's MTBF, as given or from its rate, and NaN where it has neither."""
    mtbfs = table.numbers("mtbf", "hours", above=True, optional=True)
    if "rate" not in table:
        return mtbfs
    heading = table.headings["rate"]
    mapped_to = options.columns.values() if heading.mapped else ()
    in_header = _first_unit([*mapped_to, heading.text, heading.unit])
    units = [own or in_header for own in _take_own_units(table)]
    rates = table.numbers("rate", "number", optional=True)
    used = (say("per {hours:,.10g} hours", hours=hours) for hours in dict.fromkeys(units) if hours)
    table.describe("rate", unit=joined(", ", used))
    if bare := [i for i, hours in enumerate(units) if not hours and not math.isnan(rates[i])]:
        _lack_of_unit(table, [i for i in bare if math.isnan(mtbfs[i])])
    for i, (mtbf, rate, hours) in enumerate(
        zip(mtbfs.tolist(), rates.tolist(), units, strict=True)
    ):
        if math.isnan(rate) or not hours:
            continue
        from_rate = min(hours / rate, LONGEST_MTBF) if rate else LONGEST_MTBF
        if math.isnan(mtbf):
            mtbfs[i] = from_rate
        elif abs(hours / mtbf - rate) > max(_AGREEMENT * rate, _rounding(rate)):
            problem = say(
                "is an MTBF of {from_rate:,.6g} hours, but the MTBF beside it is {mtbf:,.6g}. "
                "Correct one, or leave one empty",
                from_rate=from_rate,
                mtbf=mtbf,
            )
            table.fault(i, "rate", problem)
    return mtbfs


def _take_own_units(table: Table) -> list[float | None]:
    """The hours in each cell's own unit, as in '25 FPMH', which is then left a plain number."""
    position, units = table.headings["rate"].position, list[float | None]()
    for row in table.rows:
        number, _, unit = text_of(row[position]).partition(" ")
        units.append(hours := hours_in_rate(unit))
        if hours:
            row[position] = number
    return units


def _first_unit(headers: Iterable[str]) -> float | None:
    return next(filter(None, map(hours_in_rate, headers)), None)


def _rounding(value: float) -> float:
    """Half of a number's last decimal place."""
    exponent = Decimal(repr(value)).normalize().as_tuple().exponent
    return 10.0 ** min(int(exponent), 0) / 2


def _lack_of_unit(table: Table, rows_that_need_it: list[int]) -> None:
    header = table.headings["rate"].text
    advice = say(
        "Put FPMH (failures per million hours), FIT, per hour or per year in the header, or add "
        '--columns "{header}=rate (FPMH)".',
        header=header,
    )
    if rows_that_need_it:
        table.fault(rows_that_need_it[0], "rate", say("has no unit. {advice}", advice=advice))
        table.check()
    text = say(
        "{label}: {header!r} has no unit, so only the MTBFs were read. {advice}",
        label=table.label,
        header=header,
        advice=advice,
    )
    tell(warning("values-not-read", text))
