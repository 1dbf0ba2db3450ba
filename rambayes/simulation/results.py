"""What a simulation reports. Every estimate is a mean of replications, with a 95% interval."""

from typing import NamedTuple

from pydantic import Field

from rambayes.results import Estimate, Record, Result, Summary
from rambayes.simulation.inspections import IntervalPoint
from rambayes.simulation.money import YearCost
from rambayes.simulation.uncertain.analysis import AllAtOnce, Uncertainty
from rambayes.system.delays import DelayPath
from rambayes.system.diagram import Diagram, SinglePoint
from rambayes.uncertainty.assessment import Assessment


class MissionResult(Record):
    """All the phases of one name. `success` is the chance of one with no down time at all."""

    hours: float
    availability: Estimate
    success: Estimate | None


class MissionSuccess(Record):
    """What mission success is of: one operation of a scenario, which is `phases` and lasts `hours`.

    `ended_by` has the chance that each row ends it, in each phase, the likeliest row first.
    """

    scenario: str | None
    hours: float
    phases: tuple[str, ...]
    longest_grace: float
    replications: int
    target: float | None
    ended_by: dict[str, dict[str, float]]
    uncertainty: Uncertainty | None = None


class UnitResult(Record):
    """All of a row's copies on a ship. `down_hours` is the down time that they are to blame for."""

    subsystem: str
    down_hours: Estimate
    failures: Estimate
    spares_used: Estimate
    stock_outs: Estimate
    copies: int = 1


class StockResult(Record):
    """A part's stock on every ship, or at the depot, over the whole fleet.

    `fill_rate` is the share of the demand met at once, and `backorders` the mean number waiting.
    `hours_lost` is the ships' down time that is blamed on that wait. The depot's is the part of
    that on board for which the item had not yet been shipped.
    """

    stock: int | None
    fill_rate: float | None
    backorders: Estimate
    hours_lost: Estimate


class PartResult(Record):
    """`demand` is the whole fleet's failures that needed the part, over the horizon.

    Of those items, so many were `mended_on_board`, and so many scrapped and `bought` again.
    It is fitted in `rows`, has the user's identifying `labels`, and has that `place` in the list.
    `total_stock` is that of all the ships and the depot, as far as they have a limit.
    """

    demand: Estimate
    on_board: StockResult
    depot: StockResult | None
    bought: Estimate | None = None
    mended_on_board: Estimate | None = None
    price: float | None = None
    total_stock: int | None = None
    stock_cost: float | None = None
    rows: tuple[str, ...] = ()
    labels: dict[str, str] = Field(default_factory=dict)
    place: int = 0


class BenchResult(Record):
    """The depot's benches, the share of their time at work, the items that wait for one at any
    time, and the hours that an item waits."""

    count: int
    use: Estimate
    queue: Estimate
    wait: Estimate


class CrewResult(Record):
    """A ship's crews, the share of their time at work, and the repairs that wait for one."""

    count: int
    use: Estimate
    queue: Estimate


class FleetResult(Record):
    """The share of the time with at least 0, 1, ... ships up, and the ends of its 95% interval.

    Where readiness for a mission is asked, the ships counted are those that are ready for it.
    `if_independent` is the binomial answer at the same Ao. `uncertainty` is about the share of the
    time with at least `ready` ships up, and its support is for reaching `ready_target`.
    """

    ships: int
    at_least: tuple[float, ...]
    at_least_low: tuple[float, ...]
    at_least_high: tuple[float, ...]
    if_independent: tuple[float, ...]
    ready: int | None
    ready_target: float | None
    uncertainty: Uncertainty | None = None

    def share(self, ships: int) -> Estimate:
        """The share of the time with at least so many ships up."""
        return Estimate(
            mean=self.at_least[ships], low=self.at_least_low[ships], high=self.at_least_high[ships]
        )


class Variation(Record):
    """The median Ao of single ships or ship-years, the range that holds 90% of them, and the share
    of them that reach the target."""

    median: float
    low: float
    high: float
    reaching: float | None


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


class Measure(NamedTuple):
    """A measure's target, its value at the point inputs, and its spread over the uncertain ones."""

    target: float
    at_point: Estimate
    spread: Uncertainty | None

    @property
    def assessment(self) -> Assessment:
        """How it stands against its target."""
        if self.spread:
            return self.spread.assessment(self.target)
        return Assessment.if_exact(self.target, self.at_point.low, self.at_point.high)


class SimulationResult(Result):
    """Units and subsystems come in the order of the down time that they cause.

    `mtbf` is the up time in missions that need something, and `mean_down_time` the unscheduled down
    time, each divided by the system's failures. `cost`, `backorders`, `parts` and `fleet` are for
    the whole fleet, and the rest for its mean ship. `crew_wait` is in hours for each repair.

    `cost` and `cost_parts` are present values, and `cost_spread` is the cost over the uncertain
    inputs. `items_bought` is the fleet's in a year. `readiness` is the share of the time for which
    the mean ship is `ready_for` a mission.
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
    by_ship: Variation | None = None
    by_year: Variation | None = None
    crew_wait: Estimate | None = None
    crews: CrewResult | None = None
    backorders: Estimate | None = None
    parts: dict[str, PartResult] = Field(default_factory=dict)
    fleet: FleetResult | None = None
    diagram: Diagram | None = None
    single_points: dict[str, SinglePoint] = Field(default_factory=dict)
    currency: str = ""
    discount_rate: float = 0.0
    cost_by_year: tuple[YearCost, ...] = ()
    cost_spread: Summary | None = None
    benches: BenchResult | None = None
    items_bought: Estimate | None = None
    ready_for: str | None = None
    readiness: Estimate | None = None
    mission_success: Estimate | None = None
    mission: MissionSuccess | None = None
    all_at_once: AllAtOnce | None = None
    by_test_interval: tuple[IntervalPoint, ...] = ()

    def _assess(self) -> dict[str, Assessment]:
        found = {name: measure.assessment for name, measure in required_measures(self).items()}
        return found | ({"all": self.all_at_once.assessment} if self.all_at_once else {})


def required_measures(result: SimulationResult) -> dict[str, Measure]:
    """Those that have a target, by the names of their assessments."""
    found = {}
    if result.target:
        found["availability"] = Measure(result.target, result.availability, result.uncertainty)
    if (fleet := result.fleet) and fleet.ready and fleet.ready_target:
        found["ready"] = Measure(fleet.ready_target, fleet.share(fleet.ready), fleet.uncertainty)
    if (mission := result.mission) and mission.target and result.mission_success:
        found["mission"] = Measure(mission.target, result.mission_success, mission.uncertainty)
    return found
