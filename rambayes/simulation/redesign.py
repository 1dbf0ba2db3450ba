"""A design as `optimize` reports it, and a system under that design."""

import numpy as np
from pydantic import Field

from rambayes import checks
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.results import Record, listed
from rambayes.system.choices import with_choices
from rambayes.system.description import System
from rambayes.system.design import Improvements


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
    """The mean ALDT, every row, every limited stock, the crews on each ship, and the intervals."""

    aldt: float
    aldt_cut: float
    units: dict[str, UnitDesign]
    spares: dict[str, Stock] = Field(default_factory=dict)
    quantities: dict[str, int] = Field(default_factory=dict)
    options: dict[str, str] = Field(default_factory=dict)
    crews: int | None = None
    maintenance: dict[str, Interval] = Field(default_factory=dict)


def with_design(system: System, design: Design) -> System:
    """The system with a design's decisions. Its starting MTBFs, MTTRs and ALDT stay its own."""
    checks.kind(design, Design, say("the design of a result of optimize"))
    if strangers := design.units.keys() ^ {unit.name for unit in system.units}:
        raise InputError(
            say(
                "The design was made for another system. These rows are in only one of the two: "
                "{names}.",
                names=listed(sorted(strangers)),
            )
        )
    stocks = design.spares.items()
    system = with_choices(
        system,
        options=design.options,
        quantities=design.quantities,
        spares={part: stock.ship for part, stock in stocks if stock.ship is not None},
        depot_spares={part: stock.depot for part, stock in stocks if stock.depot is not None},
        crews=design.crews,
        every={name: interval.every for name, interval in design.maintenance.items()},
    )
    rows = [design.units[unit.name] for unit in system.units]
    gains, cuts = np.array([(row.mtbf_gain, row.mttr_cut) for row in rows]).T
    return Improvements(gains, cuts, design.aldt_cut).applied_to(system)
