"""A design as `optimize` reports it, and a system under that design."""

import math
from typing import Any

import numpy as np
from pydantic import Field

from rambayes import checks
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.results import Notice, Record, listed, note, warning
from rambayes.system.choices import choices_of, with_choices
from rambayes.system.description import System
from rambayes.system.design import Improvements
from rambayes.system.makes import with_assembly_makes
from rambayes.system.parts import parts_of

_UNNAMED = ("crews", "benches")


class UnitDesign(Record):
    """A row's new times, the shares that give them, and its life-cycle cost."""

    mtbf: float
    mttr: float
    mtbf_gain: float
    mttr_cut: float
    subsystem: str
    cost: float


class Stock(Record):
    """A part's spares on each ship and at the depot. None has no limit, or there is no depot."""

    ship: int | None
    depot: int | None


class Interval(Record):
    """The hours at which a level of maintenance falls due."""

    every: float


class Design(Record):
    """The mean ALDT, every row, every limited stock, the crews on each ship, and the intervals.

    The crews and the intervals are those of a `scenario`, which is "" for the system's own settings
    and None in a result that did not record it.
    """

    aldt: float
    aldt_cut: float
    units: dict[str, UnitDesign]
    spares: dict[str, Stock] = Field(default_factory=dict)
    quantities: dict[str, int] = Field(default_factory=dict)
    options: dict[str, str] = Field(default_factory=dict)
    crews: int | None = None
    maintenance: dict[str, Interval] = Field(default_factory=dict)
    scenario: str | None = None
    benches: int | None = None


def with_rows_of(system: System, design: Design) -> System:
    """The system with a design's makes of whole assemblies, which decide what its rows are."""
    checks.kind(system, System, say("a System, as read_system gives"))
    checks.kind(design, Design, say("the design of a result of optimize"))
    return with_assembly_makes(system, design.options)


def with_design(system: System, design: Design) -> System:
    """The system with a design's decisions. Its starting MTBFs, MTTRs and ALDT stay its own.

    What it already has is never undone, and another scenario keeps its own crews and maintenance.
    """
    system = with_rows_of(system, design)
    if strangers := design.units.keys() ^ {unit.name for unit in system.units}:
        raise InputError(
            say(
                "The design was made for another system. These rows are in only one of the two: "
                "{names}.",
                names=listed(sorted(strangers)),
            )
        )
    in_force = system.scenario
    system = with_choices(_as_designed(system, design), options=design.options)
    counts, beyond = _counts(design), _beyond(system, design)
    choices: dict[str, Any] = {"every": {name: i.every for name, i in design.maintenance.items()}}
    for kind, wanted in counts.items():
        kept = {name: count for name, count in wanted.items() if (kind, name) not in beyond}
        choices[kind] = kept.get("") if kind in _UNNAMED else kept
    system = with_choices(system, **choices)
    rows, own = [design.units[unit.name] for unit in system.units], Improvements.of(system)
    improvements = Improvements(
        np.maximum([row.mtbf_gain for row in rows], own.mtbf),
        np.maximum([row.mttr_cut for row in rows], own.mttr),
        max(design.aldt_cut, own.aldt),
    )
    return improvements.applied_to(system).model_copy(update={"scenario": in_force})


def design_notices(system: System, design: Design) -> list[Notice]:
    """What `with_design` leaves as the system has it, though the design says otherwise."""
    designed, notices = with_choices(_as_designed(system, design), options=design.options), []
    if beyond := _beyond(designed, design):
        text = say(
            "The system has more of these than the design, which was made for another list: "
            "{names}. They were kept, so this is not the design that was proved.",
            names=listed(dict.fromkeys(name or kind for kind, name in beyond)),
        )
        notices.append(warning("beyond-the-design", text))
    scenarios = [system.scenarios[s.scenario] for s in (system, designed) if s.scenario]
    has_own = any(s.crews is not None or s.maintenance is not None for s in scenarios)
    if designed.scenario != system.scenario and has_own:
        text = say(
            "The design was made for another scenario. Where the two state their crews or their "
            "maintenance apart, this one keeps its own."
        )
        notices.append(note("another-scenario", text))
    return notices


def _as_designed(system: System, design: Design) -> System:
    """The system in the design's scenario. Failing a record of that, its maintenance tells."""
    names = [system.scenario, None, *system.scenarios]
    if design.scenario is not None:
        names.insert(0, design.scenario if design.scenario in system.scenarios else None)
    for name in names:
        tried = system.model_copy(update={"scenario": name})
        if design.maintenance.keys() <= {level.name for level in tried.in_force().maintenance}:
            return tried
    return system


def _counts(design: Design) -> dict[str, dict[str, int]]:
    """A design's whole numbers by kind and name. Crews and benches have no name."""
    stocks = design.spares.items()
    return {
        "quantities": design.quantities,
        "spares": {part: stock.ship for part, stock in stocks if stock.ship is not None},
        "depot_spares": {part: stock.depot for part, stock in stocks if stock.depot is not None},
        **{kind: {"": n} if (n := getattr(design, kind)) else {} for kind in _UNNAMED},
    }


def _beyond(system: System, design: Design) -> list[tuple[str, str]]:
    """The kind and the name of each count in which the system has more, or has no limit."""
    present = choices_of(system)
    # Where crews or benches with no limit are for sale, the design first gives them a number.
    present["crews"] = present["crews"] or (system.max_crews and 1)
    present["benches"] = present["benches"] or (system.depot and system.depot.max_benches and 1)
    present |= {kind: {"": present[kind] or math.inf} for kind in _UNNAMED}
    parts = dict.fromkeys(parts_of(system), math.inf)
    present |= {kind: parts | present[kind] for kind in ("spares", "depot_spares")}
    found = [
        (kind, name)
        for kind, counts in _counts(design).items()
        for name, count in counts.items()
        if present[kind].get(name, 0) > count
    ]
    for unit in system.units:
        row = design.units[unit.name]
        if unit.mtbf_gain > row.mtbf_gain or unit.mttr_cut > row.mttr_cut:
            found.append(("improvements", unit.name))
    return found + [("aldt_cut", "")] * (system.aldt_cut > design.aldt_cut)
