"""Each option as a simulation, with the uncertain inputs that describe it."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

from rambayes import checks
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.results import Notice, listed, warning
from rambayes.simulation.uncertain.sources import UncertainInputs, names_an_input
from rambayes.system.description import System
from rambayes.system.redesign import Design

Options: TypeAlias = Mapping[str, System | Design]


class Candidate(NamedTuple):
    """A system, any design to build into it, and its own uncertain inputs."""

    system: System
    design: Design | None
    uncertain: dict[str, Any]


def candidates(
    options: Options, uncertain: UncertainInputs | None
) -> tuple[dict[str, Candidate], list[Notice]]:
    """A design is one of the first system.

    An input goes to the options whose row is the same as in the first that has it. `OPTION:INPUT`
    gives it to that option alone.
    """
    checks.kind(options, Mapping, say('options by name, as in {{"A": ship, "B": other}}'))
    if len(options) < 2:
        raise InputError(
            say("There must be two options or more: systems, or designs of the first.")
        )
    first = next(iter(options.values()))
    checks.kind(first, System, say("a System as the first option"))
    found = {}
    for name, given in options.items():
        checks.kind(given, System | Design, say("a System or a design as an option"))
        is_design = isinstance(given, Design)
        found[name] = Candidate(first if is_design else given, given if is_design else None, {})  # type: ignore[arg-type]
    notices, own = [], {}
    for key, value in (uncertain or {}).items():
        option, name = split_option(key, found)
        if option:
            own[option, name] = value
            continue
        described, others = _described(name, found)
        for option in described:
            found[option].uncertain[name] = value
        if others := [option for option in others if f"{option}:{name}" not in (uncertain or {})]:
            notices.append(_not_described(name, others))
    for (option, name), value in own.items():
        found[option].uncertain[name] = value
    return found, notices


def split_option(key: str, options: Mapping[str, object]) -> tuple[str, str]:
    """The option that a key begins with, if it does, and the rest."""
    option, colon, rest = key.partition(":")
    return (option, rest) if colon and option in options else ("", key)


def _described(name: str, found: Mapping[str, Candidate]) -> tuple[list[str], list[str]]:
    """The options that have the part which an input describes, and those with another in its row.

    If none has the row, all get the input, and the simulator refuses it with its own advice.
    """
    row, _, field = name.rpartition(".") if names_an_input(name) else (name, "", "mtbf")
    parts = {
        option: (unit.option, unit.mtbf, getattr(unit, field))
        for option, candidate in found.items()
        for unit in candidate.system.units
        if unit.name == row
    }
    if not parts:
        return list(found), []
    part = next(iter(parts.values()))
    return [o for o in parts if parts[o] == part], [o for o in parts if parts[o] != part]


def _not_described(name: str, options: list[str]) -> Notice:
    text = say(
        "The input {name} was not used for {options}, whose row has another make or other times. "
        "Unless an update covers that row, they are taken as exact. To give one its own, add "
        '--uncertain "{option}:{name}=NAME".',
        name=name,
        options=listed(options),
        option=options[0],
    )
    return warning("another-part", text)
