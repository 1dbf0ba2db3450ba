"""What an optimisation reports. Costs are for the whole fleet."""

from typing import Any, Literal, TypeAlias

from pydantic import Field

from rambayes.results import Estimate, Record, Result, live
from rambayes.simulation.allocation import MeanTimes
from rambayes.simulation.money import YearCost
from rambayes.simulation.results import PartResult
from rambayes.system.redesign import Design, Stock
from rambayes.uncertainty.assessment import Assessment

LeverKind: TypeAlias = Literal[
    "mtbf",
    "mttr",
    "aldt",
    "spares",
    "depot_spares",
    "options",
    "quantities",
    "crews",
    "every",
    "benches",
]


class CostParts(Record):
    """Development raises MTBFs; investment cuts MTTRs, and the ALDT in the whole system's row.

    A purchase replaces an item that was condemned. With a discount rate, all are present values.
    """

    development: float
    investment: float
    repair: float
    equipment: float = 0.0
    spares: float = 0.0
    crews: float = 0.0
    maintenance: float = 0.0
    benches: float = 0.0
    purchase: float = 0.0


def spending_by_kind(before: CostParts, after: CostParts) -> dict[str, float]:
    """The kinds of cost that a design raises, and by how much.

    Repairs and purchases are left out. They follow from the failures, and two runs' can differ by
    more than all that the design buys.
    """
    rises = {kind: cost - getattr(before, kind) for kind, cost in after}
    return {k: rise for k, rise in rises.items() if rise > 0 and k not in ("repair", "purchase")}


class Change(Record):
    """One share's move, its cost, and roughly the Ao that would be lost without it."""

    unit: str | None
    lever: Literal["mtbf", "mttr", "aldt"]
    before: float
    after: float
    cost: float
    availability_gain: float


class Decision(Record):
    """A make, a quantity, the crews, the benches or an interval that the design changes."""

    lever: LeverKind
    name: str | None
    before: str | float | None
    after: str | float


class Allowance(Record):
    """A line of the allowance list. `items` and `cost` are for all the ships and the depot.

    `hours_saved` is roughly the ship-hours that the design would lose with this stock as before.
    """

    part: str
    stock: Stock
    before: Stock
    items: int
    price: float | None
    cost: float
    weight: float | None
    volume: float | None
    hours_saved: float | None = None


class Earning(Record):
    """What one kind of lever adds to the design, by simulating the design without it.

    The intervals are of paired differences. A `cost_high` below 0 means a measurable saving.
    """

    lever: LeverKind
    cost: float
    availability: Estimate
    cost_high: float | None = None
    ready: Estimate | None = None
    mission: Estimate | None = None


class Requirement(Record):
    """A measure in the proof, at the inputs' point values. It `binds` if it adds to the cost.

    `point_cost` is roughly what one more percentage point would cost, or None if no design has it.
    """

    required: float
    reached: Estimate
    binds: bool
    point_cost: float | None


class SparesPoint(Record):
    """The Ao with the best stocks that cost so much in all, and the rest of the design as it is."""

    cost: float
    availability: Estimate


class FleetDesign(Record):
    """The share of the time with at least 0, 1, ... ships up."""

    ships: int
    at_least: tuple[float, ...]


class TrialRecord(Record):
    """A finished trial, by the search's own estimate. Under a budget, its Ao is what counts."""

    number: int
    cost: float
    feasible: bool
    availability: float | None = None


class Outcome(Record):
    """The Ao and the cost of one design, and any other measure that has a requirement."""

    availability: Estimate
    cost: Estimate
    ready: Estimate | None = None
    mission: Estimate | None = None


class Caution(Record):
    """The Ao reached with probability or belief `assurance`. `nominal` ignores uncertainty.

    `support` is the probability or belief with which the design reached the target in its proof,
    and `supports` has that for each requirement.
    A belief `hangs_on` the rows that have no record of their own.
    """

    inputs: dict[str, float]
    road: Literal["probability", "belief"]
    assurance: float
    assured: Estimate
    nominal: Outcome
    nominal_assured: Estimate
    nominal_design: Design
    support: Estimate | None = None
    hangs_on: tuple[str, ...] = ()
    supports: dict[str, Estimate] = Field(default_factory=dict)


class OptimizationResult(Result):
    """The best design found. `availability` and `cost` are from fresh replications.

    `stages` has the cost (under a budget, the Ao) that each start and the `search` came to in the
    final round. The starts are the `analytic` formula, the same once `measured`, and the `present`
    crews and intervals. `margin_cost` is the part of the cost that only buys the proof's margin, or
    the part of a budget that is left. `replication_sd` is the spread of Ao between replications.
    `parts` has the demand and the fill rates for the allowance list, from a run of the design.
    `study` is the `optuna.Study`, and `system` the system with the design in it; neither goes into
    JSON.
    """

    kind = "optimize"
    system_name: str
    scenario: str | None
    hours: float
    target: float | None
    seed: int
    design: Design
    availability: Estimate
    cost: Estimate
    replications: int
    attempts: int
    start: Outcome
    start_is_enough: bool
    uniform_cost: float | None
    cost_parts: CostParts
    cost_by_subsystem: dict[str, CostParts]
    changes: tuple[Change, ...]
    stages: dict[str, float]
    history: tuple[TrialRecord, ...]
    winner: int | None
    storage: str | None
    study_name: str
    caution: Caution | None
    budget: float | None = None
    margin_cost: Estimate | None = None
    replication_sd: float | None = None
    start_cost_parts: CostParts | None = None
    decisions: tuple[Decision, ...] = ()
    allowances: tuple[Allowance, ...] = ()
    stowage: dict[str, float] = Field(default_factory=dict)
    earnings: tuple[Earning, ...] = ()
    fleet: FleetDesign | None = None
    currency: str = ""
    discount_rate: float = 0.0
    cost_by_year: tuple[YearCost, ...] = ()
    parts: dict[str, PartResult] = Field(default_factory=dict)
    spares_curve: tuple[SparesPoint, ...] = ()
    buy: tuple[str, ...] | None = None
    requirements: dict[str, Requirement] = Field(default_factory=dict)
    ready: int | None = None
    ready_for: str | None = None
    readiness: Estimate | None = None
    mission_scenario: str | None = None
    mission_success: Estimate | None = None
    subsystems: dict[str, MeanTimes] = Field(default_factory=dict)
    start_subsystems: dict[str, MeanTimes] = Field(default_factory=dict)
    study: Any = live()
    system: Any = live()

    @property
    def new_spending(self) -> float:
        """What the design buys, and any more maintenance, before savings."""
        if self.start_cost_parts is None:
            return max(self.cost.mean - self.start.cost.mean, 0)
        return sum(spending_by_kind(self.start_cost_parts, self.cost_parts).values())

    def _assess(self) -> dict[str, Assessment]:
        asked = {name: (found.required, found.reached) for name, found in self.requirements.items()}
        if self.target:
            asked["availability"] = self.target, self.availability
        if (caution := self.caution) is None:
            return {n: Assessment.if_exact(least, m.low, m.high) for n, (least, m) in asked.items()}
        assessments = {}
        for name, (required, _) in asked.items():
            # A result of format 1 has no support, and proved only that it reached the assurance.
            seen = caution.supports.get(name, caution.support)
            support = {caution.road: seen.mean if seen else caution.assurance}
            found = Assessment(required=required, hangs_on=caution.hangs_on, **support)
            assessments[name] = found.at(caution.assurance)
        return assessments


class FrontierPoint(Record):
    """One optimisation. Where it is out of reach, the measures are the best that there are."""

    value: float
    availability: Estimate
    cost: Estimate | None
    uniform_cost: float | None
    start_is_enough: bool
    margin_cost: Estimate | None = None
    cost_parts: CostParts | None = None
    design: Design | None = None
    decisions: tuple[Decision, ...] = ()
    new_spending: float | None = None
    measures: dict[str, Estimate] = Field(default_factory=dict)


class FrontierResult(Result):
    """The least cost as one requirement changes, or as the starting times improve by a share."""

    kind = "frontier"
    system_name: str
    scenario: str | None
    hours: float
    vary: Literal["target", "ready", "mission", "mtbf", "mttr", "aldt"]
    target: float | None
    seed: int
    points: tuple[FrontierPoint, ...]
    currency: str = ""
    discount_rate: float = 0.0
    ready: int | None = None
    ready_target: float | None = None
    mission_target: float | None = None
