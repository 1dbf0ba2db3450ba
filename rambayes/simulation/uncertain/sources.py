"""Which earlier result each uncertain input comes from.

An input that is named by itself comes first, then a row that is given a whole result, and then what
`uncertain_from` offers, the later of two results before the earlier.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from rambayes import checks
from rambayes.analytic.running import has_waits
from rambayes.errors import InputError, refuse, suggestion
from rambayes.language import plural, say
from rambayes.results import Notice, Result, listed, note, warning
from rambayes.simulation.uncertain.inputs import UNIT_INPUTS, check_inputs
from rambayes.system.description import System, Unit
from rambayes.uncertainty.paired import PairedQuantity
from rambayes.uncertainty.quantity import Quantity, QuantitySource, Uncertain, offered_by

_LIVES = {"fit-mtbf": "exponential", "repairs": "weibull"}
"""The life distribution of the kinds of fit that have no choice of one."""


class Source(NamedTuple):
    """What a result of some name offers. Until it has run, `result` is a preview of it, or None."""

    name: str
    quantities: Mapping[str, Quantity]
    result: Result | None

    @classmethod
    def of(cls, given: Source | QuantitySource) -> Source:
        """A result that has no name goes by its kind."""
        if isinstance(given, Source):
            return given
        checks.kind(given, QuantitySource, say("a result that offers inputs, such as an update"))
        return cls(given.kind, offered_by(given, given.kind), given)


UncertainInputs: TypeAlias = Mapping[str, "Uncertain | QuantitySource | Source"]
Sources: TypeAlias = QuantitySource | Sequence[QuantitySource | Source]


class Gathered(NamedTuple):
    """The system with any fitted life distributions, its uncertain inputs, and what was taken."""

    system: System
    quantities: dict[str, Quantity]
    notices: list[Notice]


def names_an_input(name: str) -> bool:
    """Whether a name has the form of one input's, and not of a whole row's."""
    return name == "aldt" or ("." in name and name.rpartition(".")[2] in UNIT_INPUTS)


def gather_inputs(
    system: System, uncertain: UncertainInputs | None, uncertain_from: Sources | None
) -> Gathered:
    """Match what earlier results offer to a system's inputs, and check them all."""
    checks.kind(system, System, say("a System, as read_system gives"))
    units, notices = {unit.name: unit for unit in system.units}, list[Notice]()
    several: Any = uncertain_from if isinstance(uncertain_from, list | tuple) else [uncertain_from]
    sources = [Source.of(given) for given in several if given is not None]
    quantities: dict[str, Quantity] = {}
    for source in sources:
        quantities |= _all_of(source, units)
    single = {}
    for name, value in (uncertain or {}).items():
        if names_an_input(name) or not isinstance(value, QuantitySource | Source):
            single[name] = Quantity.of(value)  # type: ignore[arg-type]
            continue
        source = Source.of(value)
        offered = _for_row(source, name, units)
        units[name] = _with_fitted_life(units[name], source, offered)
        quantities |= {f"{name}.{field}": quantity for field, quantity in offered.items()}
        notices.append(_row_notice(units[name], source, offered))
    quantities |= single
    system = system.model_copy(update={"units": tuple(units.values())})
    check_inputs(system, quantities)
    refuse(_shape_faults(units, single))
    for source in sources:
        notices += _source_notices(source, system, quantities)
    if any(isinstance(quantity, PairedQuantity) for quantity in quantities.values()):
        from rambayes.reliability.updating.results import BELIEF_RESTS_ON

        notices.append(note("belief-of-update", BELIEF_RESTS_ON))
    return Gathered(system, quantities, notices)


def _all_of(source: Source, units: Mapping[str, Unit]) -> dict[str, Quantity]:
    offered = {key: q for key, q in source.quantities.items() if names_an_input(key)}
    taken = {k: q for k, q in offered.items() if k == "aldt" or k.rpartition(".")[0] in units}
    if taken:
        refuse(_make_faults(source, units))
        return taken
    if "mtbf" in source.quantities:
        raise InputError(
            say(
                "{name!r} does not say which row it is about. Put it on one, as in --uncertain "
                '"{row}={name}".',
                name=source.name,
                row=next(iter(units), "ROW"),
            )
        )
    raise InputError(
        say(
            "{name!r} offers no input of this system. It offers: {keys}. To take one of those, "
            "use --uncertain INPUT=NAME.",
            name=source.name,
            keys=listed(source.quantities) or say("(none)"),
        )
    )


def _make_faults(source: Source, units: Mapping[str, Unit]) -> Iterator[str]:
    """A design's own file may fit another make than the one that an update's records are of."""
    for name, updated in getattr(source.result, "parts", {}).items():
        recorded = getattr(updated, "option", "")
        if recorded and name in units and units[name].option not in ("", recorded):
            yield say(
                "{name!r} is about the make {recorded!r} of {row}, but the system has {fitted!r}. "
                "To simulate a design, give the starting system and --design-from.",
                name=source.name,
                recorded=recorded,
                row=name,
                fitted=units[name].option,
            )


def _for_row(source: Source, row: str, units: Mapping[str, Unit]) -> dict[str, Quantity]:
    """The inputs that a result offers for a row of this name, or else for any row."""
    if row not in units:
        raise InputError(
            say("The system has no unit {row!r}. {hint}", row=row, hint=suggestion(row, units))
        )
    for prefix in (f"{row}.", ""):
        fields = [field for field in UNIT_INPUTS if prefix + field in source.quantities]
        if {"mtbf", "mttr"}.intersection(fields):
            return {field: source.quantities[prefix + field] for field in fields}
    raise InputError(
        say(
            "{name!r} offers no MTBF in hours for {row}. It offers: {keys}. To take one of those, "
            "name the input too, as in {row}.mtbf={name}:KEY.",
            name=source.name,
            row=row,
            keys=listed(source.quantities) or say("(none)"),
        )
    )


def _life_of(result: object) -> str | None:
    return getattr(result, "distribution", _LIVES.get(getattr(result, "kind", "")))


def _with_fitted_life(unit: Unit, source: Source, offered: Mapping[str, Quantity]) -> Unit:
    """A fit that has yet to run stands in as a Weibull, if it has a shape."""
    shape = offered.get("life_shape")
    if (life := _life_of(source.result) or (shape and "weibull")) is None:
        return unit
    return unit.model_copy(update={"life": life, "life_shape": shape.value if shape else None})


def _shape_faults(units: Mapping[str, Unit], quantities: Mapping[str, Quantity]) -> Iterator[str]:
    """A shape means nothing in another distribution than the one that it was fitted in."""
    for name, quantity in quantities.items():
        row, _, field = name.rpartition(".")
        fitted = _life_of(getattr(quantity.origin, "source", None))
        if field == "life_shape" and fitted not in (None, units[row].life):
            yield say(
                "{name} was fitted as the shape of a {fitted} life, but that of {row} is {life}. "
                'Take the whole fit, as in --uncertain "{row}={source}".',
                name=name,
                fitted=fitted,
                row=row,
                life=units[row].life,
                source=quantity.source,
            )


def _row_notice(unit: Unit, source: Source, offered: Mapping[str, Quantity]) -> Notice:
    text = say(
        "{row} takes its {fields} from {name!r}, and its life is {life}.",
        row=unit.name,
        fields=listed(offered),
        name=source.name,
        life=unit.life,
    )
    return note("row-from-result", text)


def _source_notices(
    source: Source, system: System, quantities: Mapping[str, Quantity]
) -> Iterator[Notice]:
    taken = [key for key, q in source.quantities.items() if quantities.get(key) is q]
    text = say(
        "Taken from {name!r}, and drawn jointly: {inputs}.",
        name=source.name,
        inputs=plural(len(taken), "input"),
    )
    yield note("inputs-from-result", text)
    fields = {key.rpartition(".")[2] for key in taken} - {"aldt"}
    left = [
        unit.name
        for unit in system.units
        if any(f"{unit.name}.{field}" not in quantities for field in fields & {"mtbf", "mttr"})
    ]
    if left:
        text = say(
            "{name!r} has nothing on {rows}, whose times are taken from the list as if they were "
            "exact: {names}.",
            name=source.name,
            rows=plural(len(left), "row"),
            names=listed(left),
        )
        yield warning("rows-not-offered", text)
    includes_waits = getattr(source.result, "repairs_include_waits", False) and "mttr" in fields
    if includes_waits and (has_waits(system) or "aldt" in quantities):
        text = say(
            "The MTTRs from {name!r} run from an order's start to its end. If that holds any "
            "waiting, this system's delay or its waits for spares and crews count it twice.",
            name=source.name,
        )
        yield warning("waits-counted-twice", text)
