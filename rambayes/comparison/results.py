"""What `compare` reports. Costs are present values, for the whole fleet."""

from pydantic import Field

from rambayes.results import Bounds, Estimate, Record, Result, Summary
from rambayes.simulation.money import YearCost
from rambayes.simulation.results import FleetResult
from rambayes.uncertainty.assessment import Assessment


class Loss(Bounds):
    """The cost, and the penalty times the chance of missing any requirement.

    That chance is 1 less the probability for the `expected` loss, 1 less the plausibility for the
    `low` one, and 1 less the belief for the `high` one.
    """

    expected: float


class Option(Record):
    """One option. `difference` is its Ao less the first option's, on the same random numbers.

    Its measures are at the inputs' point values, and `spread` is its Ao over their draws.
    `cost_of_a_point` is its extra cost for each point of Ao that it measurably gains on the first.
    """

    availability: Estimate
    cost: Estimate
    difference: Estimate
    cost_of_a_point: float | None
    measures: dict[str, Estimate]
    spread: Summary | None
    assessments: dict[str, Assessment]
    loss: Loss | None = None
    is_design: bool = False
    readiness: Estimate | None = None
    mission_success: Estimate | None = None
    fleet: FleetResult | None = None
    cost_by_year: tuple[YearCost, ...] = ()


class Choice(Record):
    """The options with the least expected loss, and with the least upper end of it.

    One that is `ruled_out` has its lower end above another's upper end. Where the two choices
    differ, `thin_records` names the inputs that keep the Bayesian choice's belief low. Options that
    are `too_close` could change places at the head of either choice by the simulation's noise.
    """

    bayesian: str
    cautious: str
    ruled_out: tuple[str, ...]
    thin_records: tuple[str, ...] = ()
    too_close: tuple[str, ...] = ()


class PenaltyRange(Record):
    """The penalties for which an option is the choice. The last range has no `high` end."""

    option: str
    low: float
    high: float | None


class Worth(Record):
    """What so many more hours of test on a row would save, on average, by changing the choice."""

    row: str
    hours: float
    value: float
    chance_of_change: float


class Difference(Record):
    """A field that is not the same in all the options. That of the whole system has no `row`."""

    row: str
    field: str
    values: dict[str, str | float | None]


class ComparisonResult(Result):
    """The options in the order given. `penalty_ranges` are for the `bayesian` and the `cautious`
    choice. `tests` are those proposed, and `best_test` is worth most for its hours among those and
    as long a test of any other row. `perfect_information` is the most that any test could be worth.
    """

    kind = "compare"
    hours: float
    replications: int
    draws: int | None
    seed: int
    currency: str
    penalty: float | None
    options: dict[str, Option]
    differences: tuple[Difference, ...]
    penalty_ranges: dict[str, tuple[PenaltyRange, ...]]
    choice: Choice | None
    perfect_information: float | None = None
    tests: dict[str, Worth] = Field(default_factory=dict)
    best_test: Worth | None = None

    def _assess(self) -> dict[str, Assessment]:
        """Those of the Bayesian choice, if there is one."""
        return self.options[self.choice.bayesian].assessments if self.choice else {}
