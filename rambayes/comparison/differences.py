"""What differs between the options' systems."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from rambayes.comparison.results import Difference
from rambayes.errors import InputError
from rambayes.language import joined, say
from rambayes.results import Notice, warning
from rambayes.system.description import System

ON_THE_LIST = "listed"
"""The field of a row that only some options have, whose value is its quantity."""

_BY_NAME = ("units", "assemblies", "missions", "maintenance")
_NO_DIFFERENCE = {"name", "labels", "rivals", "scenarios"}


def differences(systems: Mapping[str, System]) -> list[Difference]:
    """Field by field, in the scenarios in force. A row that some options lack is listed once."""
    rows = {name: dict(_rows(system.in_force())) for name, system in systems.items()}
    found = []
    for key in dict.fromkeys(key for own in rows.values() for key in own):
        versions = {name: own.get(key) for name, own in rows.items()}
        held = {name: fields for name, fields in versions.items() if fields is not None}
        if len(held) < len(versions):
            counts = {name: v and v.get("quantity", 1) for name, v in versions.items()}
            found.append(Difference(row=key[1], field=ON_THE_LIST, values=counts))
        for field in dict.fromkeys(field for fields in held.values() for field in fields):
            values = {name: _plain(fields.get(field)) for name, fields in held.items()}
            if len(set(values.values())) > 1:
                found.append(Difference(row=key[1], field=field, values=values))
    return found


def _rows(system: System) -> Iterator[tuple[tuple[str, str], dict[str, Any]]]:
    whole = system.model_dump(mode="json", exclude=_NO_DIFFERENCE)
    for kind in _BY_NAME:
        for row in whole.pop(kind):
            yield (kind, row["name"]), {k: v for k, v in row.items() if k not in _NO_DIFFERENCE}
    # A list with no functions of its own has one that needs every row, which would say it again.
    if len(whole["functions"]) == 1:
        del whole["functions"]
    for kind in ("fleet", "depot"):
        whole |= whole.pop(kind) or {}
    yield ("system", ""), whole


def _plain(value: Any) -> str | float | None:
    if isinstance(value, bool | dict | list):
        return json.dumps(value, ensure_ascii=False)
    return value


def footing_notices(systems: Mapping[str, System]) -> list[Notice]:
    """Refuse costs in two currencies, and state whatever else keeps options from being alike."""

    def each(values: Mapping[str, object]) -> str:
        return joined(", ", (say("{name}: {value}", name=n, value=v) for n, v in values.items()))

    currencies = {name: system.currency for name, system in systems.items()}
    if len(set(filter(None, currencies.values()))) > 1:
        raise InputError(
            say(
                "The options' costs are in different currencies ({each}). Give all prices in one.",
                each=each(currencies),
            )
        )
    stated: dict[str, Mapping[str, object]] = {
        say("currency"): {name: label or say("(none)") for name, label in currencies.items()},
        say("number of ships"): {name: system.fleet.ships for name, system in systems.items()},
        say("discount rate"): {name: f"{s.discount_rate:.2%}" for name, s in systems.items()},
    }
    return [
        warning(
            "unlike-options",
            say(
                "The options differ in their {what} ({each}), so their costs are not like for "
                "like.",
                what=what,
                each=each(values),
            ),
        )
        for what, values in stated.items()
        if len(set(values.values())) > 1
    ]
