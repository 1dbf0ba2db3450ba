"""TOML files, and their faults in the user's own terms."""

import tomllib
import typing
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from rambayes import limits
from rambayes.errors import InputError, suggestion
from rambayes.language import joined, say
from rambayes.readers.decoding import decode
from rambayes.readers.ledger import read_bytes

Model = TypeVar("Model", bound=BaseModel)

FORMAT = 1


def read_toml(path: Path, encoding: str | None = None) -> dict[str, Any]:
    """A file's keys other than `format`, which must be one that this release knows."""
    text = decode(read_bytes(path, limits.TOML_BYTES), str(path), encoding)
    try:
        data = tomllib.loads(unicodedata.normalize("NFC", text))
    except (ValueError, RecursionError) as error:
        hint = ""
        if "\\" in text:
            hint = say(" Write a Windows path with / or in 'single quotes'.")
        elif not text.isascii():
            hint = say(' A key in Hangul, or with spaces, needs "straight quotation marks".')
        raise InputError(
            say("{path} is not valid TOML: {error}.{hint}", path=path, error=error, hint=hint)
        ) from None
    check_format(str(path), data.pop("format", FORMAT), FORMAT)
    return data


def check_format(label: str, version: object, newest: int) -> None:
    """Refuse a file from a later release."""
    if type(version) is not int or version < 1:
        raise InputError(
            say(
                "{label}: format must be a whole number from 1, but is {version!r}.",
                label=label,
                version=version,
            )
        )
    if version > newest:
        raise InputError(
            say(
                "{label} has format {version}, but this rambayes reads up to format "
                "{newest}. Install a newer rambayes.",
                label=label,
                version=version,
                newest=newest,
            )
        )


def relative_to(folder: Path, written: str) -> Path:
    """A path as a file gives it, with either kind of slash."""
    return folder / written.replace("\\", "/")


def validated(model: type[Model], data: dict[str, Any], label: str) -> Model:
    """The data as a record, or a refusal that names each faulty key."""
    try:
        record = model.model_validate(data)
    except ValidationError as error:
        faults: dict[str, str] = {}
        for found in error.errors():
            place, known = _place(model, found["loc"])
            faults.setdefault(place, label + ": " + _sentence(model, place, known, found))
        raise InputError(*faults.values()) from None
    if mistaken := [
        say("{label}: {place} cannot be true or false.", label=label, place=place)
        for place in _booleans(data, record)
    ]:
        raise InputError(*mistaken)
    return record


def _booleans(given: Any, made: Any, place: str = "") -> Iterator[str]:
    """pydantic would take `true` for the number 1."""
    if isinstance(given, bool) and not isinstance(made, bool):
        yield place.lstrip(".")
    elif isinstance(given, dict):
        for key, value in given.items():
            inner = made.get(key) if isinstance(made, dict) else getattr(made, key, None)
            yield from _booleans(value, inner, f"{place}.{key}")
    elif isinstance(given, list) and isinstance(made, list | tuple):
        for number, (value, inner) in enumerate(zip(given, made, strict=False), 1):
            yield from _booleans(value, inner, f"{place}[{number}]")


def _table_of(model: type[BaseModel], key: str) -> str | None:
    """The table that has a key which the model itself lacks, such as [depot] for benches."""
    return next((name for name in model.model_fields if key in _place(model, (name, key))[1]), None)


def _sentence(model: type[BaseModel], place: str, known: list[str], found: Any) -> str:
    if found["type"] == "extra_forbidden":
        if len(found["loc"]) == 1 and (table := _table_of(model, place)):
            return say("{key} belongs under [{table}].", key=place, table=table)
        hint = suggestion(str(found["loc"][-1]), known)
        return say("there is no key {place!r}. {hint}", place=place, hint=hint)
    if found["type"] == "missing":
        return say("the key {place!r} is missing.", place=place)
    value = f"{found['input']!r:.80}"
    if wanted := _wanted(found):
        return say(
            "{place} must be {wanted}, but is {value}.", place=place, wanted=wanted, value=value
        )
    return f"{place} = {value}: {found['msg']}."


def _wanted(found: Any) -> str | None:
    """What a value should have been, for the kinds of fault that pydantic usually finds."""
    if found["type"] == "literal_error":
        return joined(say(" or "), found["ctx"]["expected"].split(" or "))
    return {
        "int": say("an integer"),
        "float": say("a number"),
        "finite": say("a finite number"),
        "string": say("a string"),
        "path": say("a string"),
        "bool": say("true or false"),
        "tuple": say("a list in [ ]"),
        "list": say("a list in [ ]"),
        "dict": say("a table"),
        "model": say("a table"),
    }.get(found["type"].partition("_")[0])


def _place(model: type[BaseModel], steps: tuple[int | str, ...]) -> tuple[str, list[str]]:
    """The dotted key, less pydantic's names for a union's arms, and the keys allowed beside it."""
    kind: Any = model
    place, known = "", []
    for step in steps:
        arms = [arm for arm in typing.get_args(kind) if arm is not type(None)]
        if type(None) in typing.get_args(kind) and len(arms) == 1:
            kind = arms[0]
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            known = list(kind.model_fields)
            kind = kind.model_fields[str(step)].annotation if step in known else None
        elif typing.get_origin(kind) in (dict, list, tuple):
            kind = typing.get_args(kind)[typing.get_origin(kind) is dict]
        else:
            break
        place += f"[{step + 1}]" if isinstance(step, int) else f".{step}"
    return place.lstrip("."), known
