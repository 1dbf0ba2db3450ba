"""Study files. A section's keys are its command's options."""

import inspect
import keyword
import re
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import Field, create_model

from rambayes import checks
from rambayes.commands import COMMANDS
from rambayes.commands.notation import notation_of
from rambayes.errors import InputError, refuse
from rambayes.language import Language, say
from rambayes.readers.tables.options import TableOptions
from rambayes.readers.toml import read_toml, relative_to, validated
from rambayes.results import Record
from rambayes.study.decision import Roles
from rambayes.study.step import Published, Step, Wording

_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


class _Header(Record):
    title: Wording = ""
    description: Wording = ""
    lang: Language = "en"
    seed: int | None = None
    read: TableOptions = Field(default_factory=TableOptions)
    decision: Roles | None = None
    section: tuple[dict[str, Any], ...] = Field(min_length=1)


class _Section(Record):
    command: str
    name: str = ""
    title: Wording = ""
    note: Wording = ""
    read: TableOptions = Field(default_factory=TableOptions)
    published: tuple[Published, ...] = ()


@dataclass(frozen=True)
class Study:
    """Steps to run in order, and how to head their report."""

    title: Wording
    description: Wording
    lang: Language
    steps: tuple[Step, ...]
    label: str = ""
    decision: Roles | None = None


def read_study(path: Path, seed: int | None, encoding: str | None = None) -> Study:
    """Read a study file. `seed` replaces the file's own, in every section."""
    return study_of(read_toml(path, encoding), path, seed)


def study_of(content: dict[str, Any], path: Path, seed: int | None) -> Study:
    """The study that a file at this path would be, if it had these keys."""
    header = validated(_Header, content, str(path))
    steps: list[Step] = []
    faults: list[str] = []
    for number, keys in enumerate(header.section, 1):
        label = say("{file}, section {name}", file=path, name=keys.get("name", number))
        try:
            step = _step(keys, header, path, label, seed)
        except InputError as error:
            faults += error.faults
            continue
        if any(step.name.casefold() == other.name.casefold() for other in steps):
            faults.append(
                say(
                    "{path}: two sections are named {name!r}. Give each its own name.",
                    path=path,
                    name=step.name,
                )
            )
        steps.append(step)
    refuse(faults)
    if header.decision:
        refuse(f"{path}, [decision]: " + fault for fault in header.decision.faults(steps))
    title = header.title or path.stem
    return Study(title, header.description, header.lang, tuple(steps), str(path), header.decision)


def check_name(name: str) -> None:
    """A section's name goes into the names of files, on any system."""
    if not re.fullmatch(r"\w[\w-]{0,59}", name) or _RESERVED.fullmatch(name):
        raise InputError(
            say(
                "{name!r} cannot name a section. Use up to 60 letters, digits and hyphens.",
                name=name,
            )
        )


def _step(
    keys: Mapping[str, Any], header: _Header, path: Path, label: str, seed: int | None
) -> Step:
    given = {_parameter_name(key): value for key, value in keys.items()}
    choices = {key: given.pop(key) for key in ("only", "without", "by") if key in given}
    if choices and isinstance(given.setdefault("read", {}), dict):
        given["read"] = given["read"] | choices
    command = given.get("command")
    try:
        checks.one_of("command", str(command or ""), COMMANDS)
        check_name(str(given.setdefault("name", command)))
        for option in _options(str(command)):
            if option.name in given and (notation := notation_of(option.annotation)):
                given[option.name] = notation.read(option.name, given[option.name])
    except InputError as error:
        raise InputError(say("{label}: {error}", label=label, error=error.text)) from None
    fields = _fields(str(command))
    for key in given.keys() & fields.keys():
        given[key] = _as_option(given[key], fields[key][0], path.parent)
    if "seed" in fields:
        given["seed"] = given.get("seed", header.seed) if seed is None else seed
    if isinstance(storage := given.get("storage"), str) and "://" not in storage:
        given["storage"] = str(relative_to(path.parent, storage))
    section = validated(create_model("Section", __base__=_Section, **fields), given, label)
    return Step(
        name=section.name,
        command=section.command,
        arguments={key: getattr(section, key) for key in fields},
        options=header.read.model_copy(update=section.read.model_dump(exclude_unset=True)),
        title=section.title,
        note=section.note,
        published=section.published,
    )


def _parameter_name(key: str) -> str:
    """Python's own words get an underscore, so --from is `from_`."""
    return key + "_" if keyword.iskeyword(key) else key.replace("-", "_")


def _options(command: str) -> list[inspect.Parameter]:
    _, *parameters = inspect.signature(COMMANDS[command].function).parameters.values()
    return parameters


def _fields(command: str) -> dict[str, Any]:
    """The type and the default of each of a command's options."""
    return {
        p.name: (typing.get_args(p.annotation)[0], ... if p.default is p.empty else p.default)
        for p in _options(command)
    }


def _as_option(value: Any, kind: Any, folder: Path) -> Any:
    """TOML's own lists and tables, as the texts that the command line would give."""
    kinds = (kind, *typing.get_args(kind))
    if list[Path] in kinds:
        paths = value if isinstance(value, list) else [value]
        return [_as_option(path, Path, folder) for path in paths]
    if Path in kinds and isinstance(value, str):
        return relative_to(folder, value)
    if list[str] in kinds:
        if isinstance(value, dict):
            return [f"{name}={_joined(item, ',')}" for name, item in value.items()]
        several = isinstance(value, list) and all(isinstance(v, str | list) for v in value)
        return [_joined(item, ":") for item in value] if several else [_joined(value, ",")]
    return _joined(value, ",") if str in kinds and not isinstance(value, dict | bool) else value


def _joined(value: Any, separator: str) -> str:
    return separator.join(map(str, value)) if isinstance(value, list) else str(value)
