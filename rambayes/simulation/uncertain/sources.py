"""Which earlier result each uncertain input comes from.

An input that is named by itself comes first, then a row that is given a whole result, and then what
`uncertain_from` offers, the later of two results before the earlier.

A record stays with the part that it describes. A row that has since got another make or another
prediction, or that is new to the list, is a part with no record.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from rambayes import checks
from rambayes.analytic.running import has_waits
from rambayes.errors import InputError, refuse, suggestion
from rambayes.language import plural, say
from rambayes.results import Notice, Result, listed, note, warning
from rambayes.simulation.uncertain.inputs import UNIT_INPUTS, check_inputs
from rambayes.system.delays import mean_delay
from rambayes.system.description import System, Unit
from rambayes.uncertainty.counts import NewPartTime, RecordedTime, without_record
from rambayes.uncertainty.quantity import Quantity, QuantitySource, Uncertain, offered_by

_LIVES = {"fit-mtbf": "exponential", "repairs": "weibull"}
"""The life distribution of the kinds of fit that have no choice of one."""
_LEAST_COMMON_CAUSE = 1e-6
_SAME_TIME = 1e-3
"""A time that was rounded on its way through a workbook is still the same prediction."""
_BELIEF_RESTS_ON = say(
    "Belief and plausibility come from the likelihood of all the parts' own records at once, with "
    "no prior and no population. A belief of 90% is about as strict as a one-sided confidence of "
    "98.4%. Only a time that has no record, such as the MTTR of a part that never failed, is taken "
    "from the posterior."
)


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
    """The system with any fitted distributions, its uncertain inputs, and what was taken."""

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
        quantities |= _all_of(source, system)
    single = {}
    for name, value in (uncertain or {}).items():
        if names_an_input(name) or not isinstance(value, QuantitySource | Source):
            single[name] = Quantity.of(value)  # type: ignore[arg-type]
            continue
        source = Source.of(value)
        offered = _for_row(source, name, units)
        units[name] = _with_fitted_life(units[name], source, offered)
        offered = _as_described(units[name], offered)
        quantities |= {f"{name}.{field}": quantity for field, quantity in offered.items()}
        notices.append(_row_notice(units[name], source, offered))
        if shape := source.quantities.get("repair_shape"):
            repair = {"repair": "lognormal", "repair_shape": shape.value}
            units[name] = units[name].model_copy(update=repair)
            notices.append(_repair_notice(units[name]))
    quantities |= single
    system = system.model_copy(update={"units": _with_common_causes(units, quantities)})
    check_inputs(system, quantities)
    refuse(_shape_faults(units, single))
    for source in sources:
        notices += _source_notices(source, system, quantities)
    system = _with_recorded_waits(system, quantities.get("aldt"))
    if any(
        isinstance(quantity, RecordedTime) and quantity.record for quantity in quantities.values()
    ):
        notices.append(note("belief-of-update", _BELIEF_RESTS_ON))
    return Gathered(system, quantities, notices + unrecorded_notices(quantities))


def inputs_for_makes(
    quantities: Mapping[str, Quantity], present: System, fitted: System
) -> dict[str, Quantity]:
    """The uncertain inputs once a design has chosen the makes.

    A rival make has no record. It keeps its own stated wear and common cause.
    """
    carried = dict(quantities)
    for old, new in zip(present.units, fitted.units, strict=True):
        if new.option == old.option:
            continue
        for field in UNIT_INPUTS:
            quantity = carried.pop(f"{old.name}.{field}", None)
            if quantity and field in ("mtbf", "mttr") and getattr(old, field):
                carried[f"{new.name}.{field}"] = _new_part(
                    new, field, quantity, getattr(old, field)
                )
    return carried


def unrecorded_notices(quantities: Mapping[str, Quantity]) -> list[Notice]:
    """A warning that names the rows whose part is not one that the inputs describe."""
    times = {name: q for name, q in quantities.items() if isinstance(q, NewPartTime)}
    # A row whose MTBF comes from a test of its own lacks a record only of its MTTR.
    new = {}
    for name, quantity in times.items():
        row = name.rpartition(".")[0]
        new[row if f"{row}.mtbf" in times else say("the MTTR of {row}", row=row)] = quantity
    notices = []
    if rows := [row for row, quantity in new.items() if quantity.population]:
        text = say(
            "These parts have no record, since their make or their prediction is not one that was "
            "updated: {names}. Their predictions are doubted as much as the others proved wrong.",
            names=listed(rows),
        )
        notices.append(warning("no-record", text))
    if rows := [row for row, quantity in new.items() if not quantity.population]:
        text = say(
            "The makes chosen for {names} have no record. They are taken to differ from their "
            "stated times as the present makes do, which no test has shown.",
            names=listed(rows),
        )
        notices.append(warning("untested-make", text))
    return notices


def _new_part(unit: Unit, field: str, like: Quantity, was: float) -> Quantity:
    name = f"{unit.name} {unit.option}".strip()
    predicted = getattr(unit, field)
    return without_record(like, was=was, predicted=predicted, name=name, subsystem=unit.subsystem)


def _as_described(unit: Unit, offered: Mapping[str, Quantity]) -> dict[str, Quantity]:
    """A row's inputs by field. Its times may be those predicted, or those of the updated list."""

    def is_changed(field: str) -> bool:
        if not isinstance(quantity := offered.get(field), RecordedTime):
            return False
        is_other_make = bool(unit.option and quantity.make) and unit.option != quantity.make
        return is_other_make or not any(
            math.isclose(getattr(unit, field), known, rel_tol=_SAME_TIME)
            for known in (quantity.predicted, quantity.point)
        )

    # Another MTBF is another part, while another MTTR may only be better access to the same one.
    return {
        field: _new_part(unit, field, quantity, quantity.point)
        if is_changed(field) or is_changed("mtbf")
        else quantity
        for field, quantity in offered.items()
    }


def _with_common_causes(
    units: Mapping[str, Unit], quantities: Mapping[str, Quantity]
) -> tuple[Unit, ...]:
    """A row whose common cause is uncertain has one, whatever the list says."""
    return tuple(
        unit.model_copy(update={"common_cause": min(max(found.value, _LEAST_COMMON_CAUSE), 1)})
        if (found := quantities.get(f"{name}.common_cause"))
        else unit
        for name, unit in units.items()
    )


def _all_of(source: Source, system: System) -> dict[str, Quantity]:
    offered, taken, new_rows = source.quantities, dict[str, Quantity](), []
    for unit in system.units:
        if own := {f: offered[key] for f in UNIT_INPUTS if (key := f"{unit.name}.{f}") in offered}:
            taken |= {f"{unit.name}.{f}": q for f, q in _as_described(unit, own).items()}
        else:
            new_rows.append(unit)
    populations = {
        key.rpartition(".")[2]: quantity
        for key, quantity in taken.items()
        if isinstance(quantity, RecordedTime) and quantity.population
    }
    for unit, (field, like) in itertools.product(new_rows, populations.items()):
        taken[f"{unit.name}.{field}"] = _new_part(unit, field, like, like.point)
    if "aldt" in offered and not _has_another_delay(source, system):
        taken["aldt"] = offered["aldt"]
    if taken:
        return taken
    if {"mtbf", "mttr"}.intersection(source.quantities):
        raise InputError(
            say(
                "{name!r} does not say which row it is about. Put it on one, as in --uncertain "
                '"{row}={name}".',
                name=source.name,
                row=next((unit.name for unit in system.units), "ROW"),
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


def _with_recorded_waits(system: System, aldt: Quantity | None) -> System:
    """A delay from work orders brings the spread of their waits."""
    result = getattr(aldt and aldt.origin, "source", None)
    if aldt and aldt.key == "aldt" and (delay := getattr(result, "delay", None)):
        return delay.applied_to(system, with_spread=True)
    return system


def _has_another_delay(source: Source, system: System) -> bool:
    """As a wartime scenario may. Work orders from peacetime say nothing of that."""
    if (delay := getattr(source.result, "delay", None)) is None:
        return False
    own = mean_delay(system.in_force())
    known = delay.predicted, delay.mean
    return not any(math.isclose(own, hours, rel_tol=_SAME_TIME) for hours in known)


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


def _repair_notice(unit: Unit) -> Notice:
    text = say(
        "The repair times of {row} are lognormal, as fitted, with a repair_shape of {shape:.3g} "
        'that is taken as exact. To take only their mean, name the input: "{row}.mttr".',
        row=unit.name,
        shape=unit.repair_shape,
    )
    return note("repair-from-result", text)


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
    if _has_another_delay(source, system) and "aldt" not in quantities:
        text = say(
            "The delay that {name!r} found was not taken, since this system states another delay "
            'than the one that was updated. To take it, add --uncertain "aldt={name}:aldt".',
            name=source.name,
        )
        yield note("own-delay", text)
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
