"""What a simulation reports. Every estimate is for one replication, with a 95% interval."""

from rambayes.results import Estimate, Record, Result
from rambayes.simulation.delays import DelayPath
from rambayes.simulation.uncertainty import Uncertainty


class MissionResult(Record):
    """All the phases of one name. `success` is the chance of one with no down time at all."""

    hours: float
    availability: Estimate
    success: Estimate | None


class UnitResult(Record):
    """`down_hours` is the system's down time for which the unit is to blame."""

    subsystem: str
    down_hours: Estimate
    failures: Estimate
    spares_used: Estimate
    stock_outs: Estimate


class Stretch(Record):
    """Ao over a stretch of the horizon."""

    start: float
    end: float
    availability: Estimate


class Event(Record):
    """One line of a trace."""

    time: float
    event: str
    name: str


class SimulationResult(Result):
    """Units and subsystems come in the order of the down time that they cause.

    `mtbf` is the up time in missions that need something, and `mean_down_time` the unscheduled down
    time, each divided by the system's failures.
    """

    kind = "simulate"
    system_name: str
    scenario: str | None
    hours: float
    replications: int
    seed: int
    target: float | None
    availability: Estimate
    exact_availability: float | None
    failures: Estimate
    system_failures: Estimate
    mtbf: Estimate | None
    mean_down_time: Estimate | None
    cost: Estimate
    cost_parts: dict[str, Estimate]
    down_hours: dict[str, Estimate]
    spares_used: Estimate
    stock_outs: Estimate
    aldt: float
    delay_paths: tuple[DelayPath, ...]
    missions: dict[str, MissionResult]
    timeline: tuple[Stretch, ...]
    subsystems: dict[str, Estimate]
    units: dict[str, UnitResult]
    trace: tuple[Event, ...]
    uncertainty: Uncertainty | None
