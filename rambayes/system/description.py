"""The description of a system: units, structure, missions, maintenance and support.

A stored Optuna study knows its system by the fields that differ from their defaults, in order. So
a new field needs a default, and the fields that are there keep their order.
"""

from __future__ import annotations

from typing import Literal, TypeAlias

from pydantic import ConfigDict, Field, model_validator

from rambayes import checks
from rambayes.results import Record

Distribution: TypeAlias = Literal["exponential", "weibull", "lognormal", "fixed"]
DISTRIBUTIONS = ("exponential", "weibull", "lognormal", "fixed")

WHOLE_SYSTEM = "system"
"""The one function of a system that lists none."""


class _Part(Record):
    model_config = ConfigDict(allow_inf_nan=False)


class Unit(_Part):
    """A row of the parts list that can fail: `quantity` copies, of which `need` must work.

    A design raises `mtbf` by `mtbf_gain` and cuts `mttr` by `mttr_cut`. A shape is Weibull's beta,
    or the standard deviation of a log-normal's logarithm. A lever whose cost is not given cannot be
    bought. The stocks, `turnaround`, `price`, `weight` and `volume` belong to the row's `part`.

    So does the fate of a removed item. A `local_share` is mended on board in `local_turnaround`. Of
    the rest a share is `condemned`, and bought again in `lead_time`.

    At rest a copy ages at `dormancy` times its rate in use, and fails unseen. In a `hidden` row it
    fails unseen in use too. Tests at multiples of `test_every` find such failures. `labels` are the
    user's own identifying columns, as (header, cell).
    """

    name: str
    mtbf: float
    mttr: float
    subsystem: str = ""
    life: Distribution = "exponential"
    repair: Distribution = "exponential"
    life_shape: float | None = None
    repair_shape: float | None = None
    repair_effect: float = 1.0
    discard_share: float = 0.0
    spares: int | None = None
    development_cost: float | None = None
    investment_cost: float | None = None
    repair_cost: float = 0.0
    mtbf_gain: float = 0.0
    mttr_cut: float = 0.0
    max_mtbf_gain: float = 0.6
    max_mttr_cut: float = 0.4
    quantity: int = 1
    need: int | None = None
    standby: bool = False
    parent: str = ""
    duty: float = 1.0
    common_cause: float | None = None
    at_sea: bool = True
    part: str = ""
    depot_spares: int | None = None
    turnaround: float | None = None
    price: float | None = None
    weight: float | None = None
    volume: float | None = None
    max_quantity: int | None = None
    option: str = ""
    local_share: float | None = None
    local_turnaround: float | None = None
    condemned: float | None = None
    lead_time: float | None = None
    dormancy: float | None = None
    hidden: bool = False
    test_every: float | None = None
    labels: tuple[tuple[str, str], ...] = ()

    @property
    def part_name(self) -> str:
        """The part whose stock the row draws on, which by default is its own."""
        return self.part or self.name

    @property
    def top_subsystem(self) -> str:
        """The first level of the unit's path."""
        return self.subsystem.split("/")[0].strip()


class Assembly(_Part):
    """A row that is the `parent` of others. A copy of it works while all those rows do.

    Its `price` is that of one copy, beyond the prices of those rows.
    """

    name: str
    quantity: int = 1
    need: int | None = None
    standby: bool = False
    parent: str = ""
    max_quantity: int | None = None
    price: float | None = None
    option: str = ""


Row: TypeAlias = Unit | Assembly


class AssemblyMake(_Part):
    """Another make of the whole row `name`: a row of that name, and all that lies beneath it."""

    name: str
    option: str
    units: tuple[Unit, ...]
    assemblies: tuple[Assembly, ...] = ()
    rivals: tuple[Unit, ...] = ()


class Group(_Part):
    """Works if `need` of its members do. On cold `standby`, only the first `need` working age.

    `need` may be given as "all", which stays true when a member is added to the file.
    """

    need: int
    of: tuple[str, ...]
    standby: bool = False

    @model_validator(mode="before")
    @classmethod
    def _count_all(cls, given: object) -> object:
        if isinstance(given, dict) and given.get("need") == "all":
            members = given.get("of")
            return given | {"need": len(members) if isinstance(members, list | tuple) else 1}
        return given


class Mission(_Part):
    """A phase of the operation. Without `functions`, those come from `System.mission_functions`.

    Mission success forgives an outage of at most `grace` hours.
    """

    name: str
    hours: float
    functions: tuple[str, ...] | None = None
    grace: float = 0.0


class Maintenance(_Part):
    """Falls due at multiples of `every`, takes `hours`, and removes a share `effect` of age.

    Each one that is carried out has a `cost`. `optimize` may move `every` within `every_range`.
    """

    name: str
    every: float
    hours: float
    effect: float = 0.0
    cost: float = 0.0
    every_range: tuple[float, float] | None = None


class DelayStep(_Part):
    """A step of a decision tree for ALDT, and the chances of the steps that may follow."""

    hours: float = 0.0
    next: dict[str, float] = Field(default_factory=dict)


class Fleet(_Part):
    """Ships of one design, which share only the depot."""

    ships: int = 1


class Depot(_Part):
    """Refills the ships' stocks. An item arrives after `shipping` hours, or in port after that.

    Failed items queue for its `benches`, if those have a limit. `repair` is the distribution of
    their turnaround. `optimize` may buy up to `max_benches`, at `bench_cost` each.
    """

    shipping: float = 0.0
    delivery: Literal["port", "anywhere"] = "port"
    benches: int | None = None
    repair: Literal["fixed", "exponential"] = "fixed"
    bench_cost: float | None = None
    max_benches: int | None = None


class Stowage(_Part):
    """The most that one ship's spares may come to, in the units of the parts list."""

    weight: float | None = None
    volume: float | None = None


class Scenario(_Part):
    """What a scenario changes. Whatever it leaves out comes from the system."""

    missions: tuple[Mission, ...] | None = None
    maintenance: tuple[Maintenance, ...] | None = None
    aldt: float | str | None = None
    crews: int | None = None
    while_down: Literal["run", "stop"] | None = None


class System(_Part):
    """Everything that a system file says. `aldt` is hours, or the name of a tree in `delays`.

    `rivals` are the other makes of units, each under its unit's name, and `rival_assemblies` those
    of whole assemblies. Only `optimize` fits them.
    `discount_rate` is for a year, and `currency` is only a label.
    """

    name: str = ""
    units: tuple[Unit, ...]
    groups: dict[str, Group] = Field(default_factory=dict)
    functions: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    mission_functions: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    missions: tuple[Mission, ...] = ()
    maintenance: tuple[Maintenance, ...] = ()
    aldt: float | str = 0.0
    aldt_cost: float | None = None
    aldt_cut: float = 0.0
    max_aldt_cut: float = 0.4
    crews: int | None = None
    while_down: Literal["run", "stop"] = "run"
    delays: dict[str, dict[str, DelayStep]] = Field(default_factory=dict)
    scenarios: dict[str, Scenario] = Field(default_factory=dict)
    scenario: str | None = None
    assemblies: tuple[Assembly, ...] = ()
    rivals: tuple[Unit, ...] = ()
    fleet: Fleet = Fleet()
    depot: Depot | None = None
    stowage: Stowage = Stowage()
    crew_cost: float | None = None
    max_crews: int | None = None
    discount_rate: float = 0.0
    currency: str = ""
    rival_assemblies: tuple[AssemblyMake, ...] = ()

    def in_scenario(self, name: str | None) -> System:
        """The same system with another scenario in force."""
        if name is None:
            return self
        checks.one_of("scenario", name, self.scenarios)
        return self.model_copy(update={"scenario": name})

    def in_force(self) -> System:
        """The system with its current scenario's settings in place of its own."""
        if self.scenario is None:
            return self
        changes = {key: value for key, value in self.scenarios[self.scenario] if value is not None}
        return self.model_copy(update=changes)

    def needs(self, mission: Mission) -> tuple[str, ...]:
        """The functions that a mission needs."""
        if mission.functions is None:
            return self.mission_functions.get(mission.name, (WHOLE_SYSTEM,))
        return mission.functions

    def __repr__(self) -> str:
        return f"<System {self.name!r}: {len(self.units)} units, {len(self.functions)} functions>"

    __str__ = __repr__
