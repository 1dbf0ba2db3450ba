"""The currency that a system's costs are given in. It is only a label: nothing is converted."""

import re
import statistics
import unicodedata
from collections.abc import Collection, Iterable, Mapping

from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers.ledger import tell
from rambayes.readers.tables.table import Table
from rambayes.readers.tables.vocabulary import plain
from rambayes.results import listed, warning
from rambayes.system.description import Unit

_COSTS = ("price", "development_cost", "investment_cost", "repair_cost", "cost")
_NAMES = {
    "원": "₩|krw|won|원",
    "usd": r"us\$|\$|usd|dollars?|달러",
    "eur": "€|euros?|eur|유로",
    "gbp": "£|gbp",
    "jpy": "¥|jpy|yen",
    "cny": "cny|rmb",
    **{code: code for code in ("aud", "cad", "chf", "dkk", "inr", "nok", "sek", "sgd")},
}
_MULTIPLES = {"천": "thousands?|1,?000|'?000s?|k|천", "백만": "millions?|100만|m|백만"}
_MULTIPLES |= {"십억": "billions?|bn|10억|십억"}
_MULTIPLES |= {word: word for word in ("만", "십만", "천만", "억")}
_ANY_MULTIPLE = "|".join(_MULTIPLES.values())
_CURRENCY = re.compile(
    rf"(?<![a-z가-힣])(?:({_ANY_MULTIPLE})(?: of)? ?)?({'|'.join(_NAMES.values())})"
    rf"(?: ?({_ANY_MULTIPLE}))?(?![a-z가-힣])",
    re.IGNORECASE,
)
_STATED_UNITS = re.compile(
    r"(?:단위|\bunits? ?[:=]|\bcurrency\b|\bin\b|[(\[（])(.*)", re.IGNORECASE
)
_DEARER_THAN_NEW = 20
"""Repairs that mostly cost so many new items are in another unit than the prices."""


def currency_in(text: str) -> str:
    """The currency as it is written in '단가(천원/개)' or 'Price (k$, 2024)', or ''."""
    found = _CURRENCY.search(unicodedata.normalize("NFKC", text))
    return found[0] if found else ""


def _meaning(label: str) -> str:
    """The same for all the ways of writing one unit, such as 천원 and 1,000 KRW."""
    if not (found := _CURRENCY.search(label)):
        return plain(label)

    def named(word: str | None, names: Mapping[str, str]) -> str:
        return next((n for n, forms in names.items() if re.fullmatch(forms, word or "", re.I)), "")

    return named(found[1] or found[3], _MULTIPLES) + named(found[2], _NAMES)


def currencies_of(table: Table) -> list[str]:
    """The currencies that a table's costs name: in their headers, its caption, and their cells."""
    headings = [table.headings[column] for column in _COSTS if column in table]
    in_headers = [currency_in(f"{heading.text} {heading.unit}") for heading in headings]
    units = (currency or h.unit for currency, h in zip(in_headers, headings, strict=True))
    if len(set(map(_meaning, filter(None, units)))) > 1:
        raise InputError(
            say(
                "{label}: the costs {names} must all be in one unit.",
                label=table.label,
                names=", ".join(repr(heading.text) for heading in headings),
            )
        )
    cells = (cell for heading in headings for cell in table.under(heading))
    signs = (re.sub(r"[\d.,' ]", "", cell) for cell in cells if isinstance(cell, str))
    in_cells = map(currency_in, dict.fromkeys(signs))
    in_captions = [] if all(in_headers) else list(map(_currency_of_caption, table.captions))
    return [currency for currency in (*in_headers, *in_captions, *in_cells) if currency]


def _currency_of_caption(caption: str) -> str:
    """As in '(단위: 천원)' or 'Prices in k$'. A title may hold the same words by chance."""
    stated = _STATED_UNITS.search(caption)
    return currency_in(stated[1]) if stated else ""


def one_currency(label: str, currencies: Iterable[str]) -> str:
    """The first of those that are named, with a warning if they differ."""
    first: dict[str, str] = {}
    for currency in filter(None, currencies):
        first.setdefault(_meaning(currency), currency)
    if len(first) > 1:
        text = say(
            "{label}: the costs are in more than one unit ({units}), but were added as they stand. "
            "Convert them all to one.",
            label=label,
            units=listed(first.values()),
        )
        tell(warning("currencies-differ", text))
    return next(iter(first.values()), "")


def warn_of_unlike_costs(table: Table, units: Collection[Unit]) -> None:
    """One column may be in won and the other in thousands, with no header to say so."""
    ratios = [unit.repair_cost / unit.price for unit in units if unit.price and unit.repair_cost]
    if ratios and (typical := statistics.median(ratios)) > _DEARER_THAN_NEW:
        text = say(
            "{label}: a repair typically costs {times:,.0f} times the price of a new item. Check "
            "that the two are in one unit.",
            label=table.label,
            times=typical,
        )
        tell(warning("currencies-differ", text))
