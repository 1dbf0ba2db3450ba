"""Turns a system into the kernel's arrays."""

import hashlib
import math

import numpy as np
from scipy import special

from rambayes import checks, limits
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.results import Floats, Integers
from rambayes.simulation.kernel import arrays
from rambayes.simulation.kernel.arrays import NONE, Array, Model, Shared, State, Totals
from rambayes.simulation.stagger import maintenance_leads, operation_starts
from rambayes.simulation.supply import Supply, is_followed, supply_of
from rambayes.system.costs import YEAR, discounts
from rambayes.system.delays import delay_paths
from rambayes.system.description import DISTRIBUTIONS, System
from rambayes.system.design import Times, column
from rambayes.system.features import features_of
from rambayes.system.parts import functions_for, functions_of, parts_of
from rambayes.system.structure import Place, Structure

BINS = 40

_FEWEST_HOURS = 1e-6
_LONGEST_INTERVAL = 1e18
_LARGEST_MASKING_GROUP = 16
"""Skipping a failure scans the group's units, so in a larger one the queue is faster."""
_SHORT_CUT_ALLOWS = {"distributions", "delay", "standby", "common cause", "stock on board", "depot"}
"""Of these, the last four only keep it away from the rows that use them."""
_LEAST_SHARE = 1e-30
"""Stands for none of a failure rate, whose life would be infinite."""


class Layout:
    """A sound system's arrays for one horizon. `model` fills in the times of one run.

    `parts` are those that some failure needs, in the order of the kernel's totals. With
    `ready_for`, ships are counted while they are ready for that mission, not while they are up.
    """

    def __init__(self, system: System, hours: float, ready_for: str | None = None) -> None:
        checks.positive("hours", hours, most=limits.HOURS)
        if hours < _FEWEST_HOURS:
            raise InputError(say("hours must be at least 1e-06, but is {hours:g}.", hours=hours))
        self.system, self.hours, self.ships = system.in_force(), hours, system.fleet.ships
        self.structure = Structure.of(self.system)
        # A power of ten, so that times typed with a few decimals are whole numbers of ticks.
        self.ticks_an_hour = 10.0 ** math.floor(math.log10(arrays.MOST_TICKS / hours))
        self.horizon = round(hours * self.ticks_an_hour)
        self.paths = delay_paths(self.system)
        self.parts = [part for part in parts_of(self.system).values() if part.in_demand]
        self._duty, self._common_cause = column(system, "duty"), column(system, "common_cause")
        self._usual_supply = self._supply(1)
        units, in_use = self._units(), self.structure.in_use()
        is_dormant = units["dormant"][: self.structure.units].astype(bool)
        runs, usage = np.unique(in_use | is_dormant[:, None], axis=0, return_inverse=True)
        usage_of_row = usage.ravel()[self.structure.first_copies]
        usages, self._queue_size = _give_queues(units, usage_of_row[units["row"]])
        masking = self._masking_groups(units)
        self.skips_masked_failures = bool(masking)
        for node in masking:
            units["masked_by"][self.structure.units_beneath(node)] = node
        nodes, links = _nodes(self.structure, masking)
        phases = np.zeros(len(self.structure.phase_needs), arrays.PHASE)
        phases["ticks"] = self._ticks([m.hours for m in self.system.missions] or [np.inf], least=1)
        phases["grace"] = self._ticks([m.grace for m in self.system.missions] or [0.0])
        wanted = () if ready_for is None else functions_for(system, ready_for)
        self._model = Model(
            settings=self._settings(phases, asks_readiness=ready_for is not None),
            units=units,
            rows=self._rows(),
            nodes=nodes,
            links=links,
            usages=usages,
            phases=phases,
            phase_needs=_with_maintenance(self.structure.phase_needs),
            phase_runs=_with_maintenance(runs.T),
            levels=self._levels(),
            first_due=self._first_due(),
            delays=np.zeros(len(self.paths), arrays.DELAY),
            parts=self._usual_supply.parts,
            ships=self._ships(phases),
            ready_needs=np.array([name in wanted for name in functions_of(system)]),
            dormant=np.flatnonzero(is_dormant).astype(np.uint64),
            dormant_use=np.ascontiguousarray(in_use[is_dormant].T),
            discounts=discounts(system, hours),
        )

    def _ticks(self, hours: float | list[float] | Floats, least: int = 0) -> Array:
        ticks = np.rint(np.minimum(hours, 2 * self.hours) * self.ticks_an_hour)
        return np.clip(ticks, least, self.horizon + 1).astype(np.int64)

    def _settings(self, phases: Array, *, asks_readiness: bool) -> Array:
        system, settings = self.system, np.zeros(1, arrays.SETTINGS)
        settings["horizon"], settings["longest"] = self.horizon, self.horizon + 1
        settings["year"] = self._ticks(YEAR)
        settings["years_a_tick"] = 1 / settings["year"]
        if system.missions:
            settings["operation"] = min(sum(phases["ticks"].tolist()), self.horizon + 1)
        settings["crews"] = min(system.crews or NONE, self.structure.units)
        settings["stops"] = system.while_down == "stop"
        settings["units"], settings["ships"] = self.structure.units, self.ships
        settings["first_function"] = self.structure.first_function
        settings["asks_readiness"] = asks_readiness
        settings["reports"] = asks_readiness or self.ships > 1
        if system.depot:
            settings["benches"] = system.depot.benches or NONE
            settings["random_turnaround"] = system.depot.repair == "exponential"
            settings["shipping"] = self._ticks(system.depot.shipping)
            settings["delivers_in_port"] = system.depot.delivery == "port"
        return settings

    def _supply(self, room: int) -> Supply:
        return supply_of(self.system, self.parts, self.horizon, self.ticks_an_hour, room)

    def _rows(self) -> Array:
        structure, units = self.structure, self.system.units
        rows = np.zeros(len(units), arrays.ROW)
        rows["first_unit"] = structure.first_copies
        rows["end_unit"] = [*structure.first_copies[1:], structure.units]
        rows["dormancy"], every = column(self.system, "dormancy"), column(self.system, "test_every")
        rows["test_every"] = np.where(every > 0, self._ticks(every, least=1), 0)
        return rows

    def _units(self) -> Array:
        """Every copy, and then every shock."""
        system, structure = self.system, self.structure
        rows = np.zeros(len(system.units), arrays.UNIT)
        rows["row"], rows["masked_by"], rows["part"] = np.arange(len(rows)), NONE, NONE
        for key in ("life_shape", "repair_shape", "discard_share", "hidden"):
            rows[key] = column(system, key)
        for key in ("life", "repair"):
            rows[key] = [DISTRIBUTIONS.index(getattr(unit, key)) for unit in system.units]
        rows["age_kept"] = 1 - column(system, "repair_effect")
        rows["needs_port"] = [not unit.at_sea for unit in system.units]
        rows["dormant"] = column(system, "dormancy") > 0
        for p, part in enumerate(self.parts):
            if is_followed(part, system):
                rows["part"][list(part.rows)] = p
        if system.depot:
            rows["orders"] = rows["part"] != NONE
        shocked = np.flatnonzero(self._common_cause)
        units = rows[np.concatenate([structure.row_of, shocked])]
        copies = zip(structure.row_of.tolist(), structure.places, strict=True)
        names = [_stream_name(system.units[row].name, place) for row, place in copies]
        names += [f"{system.units[row].name}\0shock" for row in shocked]
        units["name_hash"] = _hashes(names)
        return units

    def _rate_shares(self, common_cause: Floats | None) -> Floats:
        """Each copy's and each shock's share of its row's failure rate."""
        common = self._common_cause if common_cause is None else common_cause
        if np.any(common[self._common_cause == 0]):
            raise ValueError("Only a row whose common_cause is above 0 has a shock to vary.")
        row = self._model.units["row"]
        is_shock = np.arange(len(row)) >= self.structure.units
        shares = np.where(is_shock, common[row], 1 - common[row])
        return np.maximum(shares * self._duty[row], _LEAST_SHARE)

    def _masking_groups(self, units: Array) -> set[int]:
        """Failures can be skipped only if units age by the calendar, and affect no other unit."""
        structure = self.structure
        if not features_of(self.system) <= _SHORT_CUT_ALLOWS:
            return set()
        copies, shocks = units[: structure.units], units[structure.units :]
        coupled = np.flatnonzero((copies["part"] != NONE) | np.isin(copies["row"], shocks["row"]))
        return set(structure.masking_groups(_LARGEST_MASKING_GROUP, set(coupled.tolist())))

    def _levels(self) -> Array:
        given = self.system.maintenance
        levels = np.zeros(len(given), arrays.LEVEL)
        levels["every"] = self._ticks([level.every for level in given], least=1)
        levels["ticks"] = self._ticks([level.hours for level in given])
        levels["age_kept"] = [1 - level.effect for level in given]
        levels["cost"] = [level.cost for level in given]
        return levels

    def _first_due(self) -> Array:
        """Worked out in whole ticks, so that levels that fall due together do so exactly."""
        intervals = [min(level.every, _LONGEST_INTERVAL) for level in self.system.maintenance]
        first_due = np.zeros((self.ships, len(intervals)), np.int64)
        for ship, lead_hours in enumerate(maintenance_leads(intervals, self.ships).tolist()):
            lead = round(lead_hours * self.ticks_an_hour)
            for level, hours in enumerate(intervals):
                every = max(round(hours * self.ticks_an_hour), 1)
                first_due[ship, level] = min(every - lead % every, self.horizon + 1)
        return first_due

    def _ships(self, phases: Array) -> Array:
        ships = np.zeros(self.ships, arrays.SHIP)
        starts = operation_starts(self.system.missions, self.ships)
        ships["first_phase"] = [start.mission for start in starts]
        ships["phase_end"] = self._ticks([start.mission_left for start in starts], least=1)
        later = phases["ticks"].sum() - np.cumsum(phases["ticks"])
        operation_end = ships["phase_end"] + later[ships["first_phase"]]
        ships["operation_end"] = np.minimum(operation_end, self.horizon + 1)
        # The first ship has the luck of a single one.
        ships["luck"][1:] = _hashes([f"\0ship {ship}" for ship in range(1, self.ships)])
        return ships

    def model(
        self,
        times: Times,
        repair_cost: Floats,
        *,
        most_events: int,
        target: float,
        traced_ship: int,
        room: int,
    ) -> Model:
        """The arrays for one run. A delay tree is stretched to the mean ALDT in `times`."""
        model = self._model
        settings, units = model.settings.copy(), model.units.copy()
        settings["most_events"], settings["traced_ship"] = most_events, traced_ship
        settings["allowed_down"] = 1 - target
        row = units["row"]
        units["repair_cost"] = repair_cost[row]
        if times.life_shape is not None:
            units["life_shape"] = times.life_shape[row]
        if times.repair_effect is not None:
            units["age_kept"] = 1 - times.repair_effect[row]
        # Ageing at a share of the pace is the same as a life that is so much longer.
        life = times.mtbf[row] / self._rate_shares(times.common_cause)
        units["life_scale"] = life * _scale_ratio(units, "life") * self.ticks_an_hour
        units["repair_scale"] = times.mttr[row] * _scale_ratio(units, "repair") * self.ticks_an_hour
        chances, hours = np.array([(path.probability, path.hours) for path in self.paths]).T
        mean = chances @ hours
        delays = model.delays.copy()
        delays["ticks"] = self._ticks(hours * (times.aldt / mean) if mean else hours + times.aldt)
        delays["cumulative"] = np.cumsum(chances)
        parts = model.parts if room == 1 else self._supply(room).parts
        return model._replace(settings=settings, units=units, delays=delays, parts=parts)

    def states(self) -> State:
        """Scratch space for one thread's ships."""
        model, ships = self._model, self.ships
        has_agenda = any(model.units[key].any() for key in ("orders", "dormant", "hidden"))
        agenda = _leaves(len(model.parts) + self.structure.units) if has_agenda else 1
        return State(
            run=np.zeros(ships, arrays.RUN),
            units=np.zeros((ships, len(model.units)), arrays.UNIT_STATE),
            waits=np.zeros((ships, len(model.units)), arrays.WAIT),
            failed=np.zeros((ships, self.structure.units + 1), arrays.LINK),
            nodes=np.zeros((ships, len(model.nodes)), arrays.NODE_STATE),
            usages=np.zeros((ships, len(model.usages)), arrays.USAGE_STATE),
            queues=np.empty((ships, self._queue_size), np.int64),
            repairs=np.empty((ships, len(model.units) + 1), np.int64),
            waiting=np.empty((ships, len(model.units) + 1), np.int64),
            agenda=np.empty((ships, 2 * agenda), np.int64),
            stocks=np.zeros((ships, len(model.parts)), arrays.STOCK),
            slots=np.empty((ships, self._usual_supply.ship_slots), np.int64),
            messages=np.empty((ships, arrays.MESSAGES_A_TURN + 1), arrays.MESSAGE),
        )

    def shared(self, trace: int, room: int) -> Shared:
        """The scratch space that they share, with room for so many traced events."""
        supply = self._usual_supply if room == 1 else self._supply(room)
        benches = max(int(self._model.settings["benches"][0]), 1)
        return Shared(
            shore=np.zeros(1, arrays.SHORE),
            turns=np.empty(2 * _leaves(self.ships), np.int64),
            depot_stocks=np.zeros(len(self.parts), arrays.DEPOT_STOCK),
            depot_agenda=np.empty(2 * _leaves(len(self.parts)), np.int64),
            returns=np.empty(max(supply.returns, 2), np.int64),
            backorders=np.empty(supply.backorders, arrays.BACKORDER),
            benches=np.empty(benches + 1, np.int64),
            costs=np.zeros(len(self._model.discounts), arrays.YEAR_COSTS),
            stack=np.empty(len(self._model.nodes) + 1, np.uint64),
            visited=np.zeros(len(self._model.nodes) + 1, np.int64),
            keys=np.empty(_LARGEST_MASKING_GROUP, np.int64),
            trace=np.zeros(trace, arrays.TRACE),
        )

    def totals(self, replications: int) -> Totals:
        """Empty rows for so many replications."""
        return Totals(
            system=np.zeros(replications, arrays.TOTALS),
            phases=np.zeros((replications, len(self._model.phases)), arrays.PHASE_TOTALS),
            units=np.zeros((replications, len(self._model.rows)), arrays.UNIT_TOTALS),
            parts=np.zeros((replications, len(self.parts)), arrays.PART_TOTALS),
            timeline=np.zeros((replications, BINS), np.int64),
            ships_up=np.zeros((replications, self.ships + 1), np.int64),
            spread=np.zeros((2, arrays.SPREAD_STEPS + 1), np.int64),
            costs=np.zeros(len(self._model.discounts), arrays.YEAR_COSTS),
        )

    def events(self, times: Times) -> float:
        """Roughly the work in one replication, counted in failures."""
        cycles = times.mtbf / self._duty + times.mttr + times.aldt
        failures = np.sum(self.hours / cycles[self.structure.row_of])
        changes = sum(self.hours / level.every for level in self.system.maintenance)
        if missions := self.system.missions:
            changes += len(missions) * self.hours / sum(mission.hours for mission in missions)
        return self.ships * float(failures + changes + self.structure.units / 2 + BINS / 4)


def _with_maintenance(by_phase: Array) -> Array:
    """One more row, for the time in maintenance, when nothing is needed or in use."""
    return np.ascontiguousarray(np.pad(by_phase, ((0, 1), (0, 0))))


def _stream_name(name: str, place: Place) -> str:
    """A first copy goes by its row's name, so that more copies leave its random numbers alone."""
    return name + "".join(f"\0{row}\0{copy}" for row, copy in place if copy > 1)


def _hashes(names: list[str]) -> Array:
    return np.frombuffer(b"".join(hashlib.sha256(n.encode()).digest()[:8] for n in names), "<u8")


def _give_queues(units: Array, usage: Integers) -> tuple[Array, int]:
    """Give each unit its leaf in its usage's tree. Returns the usages, and all the trees' size."""
    units["usage"] = usage
    usages = np.zeros(usage.max() + 1, arrays.USAGE)
    usages["leaf"] = _leaves(len(usages)) + np.arange(len(usages))
    end = 2 * _leaves(len(usages))
    for d, count in enumerate(np.bincount(usage).tolist()):
        leaves = _leaves(count)
        units["tree"][usage == d] = end
        units["leaf"][usage == d] = leaves + np.arange(count)
        usages["tree"][d], usages["leaves"][d] = end, leaves
        end += 2 * leaves
    return usages, end


def _leaves(count: int) -> int:
    """The least power of two that is at least `count`."""
    return 1 << (count - 1).bit_length()


def _nodes(structure: Structure, masking: set[int]) -> tuple[Array, Array]:
    """The nodes, and the lists of parents, members and units beneath that they point into."""
    parents = structure.parents()
    beneath = [
        structure.units_beneath(node)
        if node in masking or any(structure.standby[p] for p in above)
        else []
        for node, above in enumerate(parents)
    ]
    nodes = np.zeros(len(parents), arrays.NODE)
    nodes["need"], nodes["standby"] = structure.need, structure.standby
    nodes["masks"][list(masking)] = True
    nodes["full_slack"] = [len(members) for members in structure.members] - nodes["need"]
    links: list[int] = []
    for name, lists in (("parent", parents), ("member", structure.members), ("unit", beneath)):
        ends = len(links) + np.cumsum([0, *map(len, lists)])
        nodes[f"first_{name}"], nodes[f"end_{name}"] = ends[:-1], ends[1:]
        links += [node for listed in lists for node in listed]
    return nodes, np.array(links, np.uint64)


def _scale_ratio(units: Array, time: str) -> Floats:
    """Each distribution's scale parameter over its mean."""
    kind, shape = units[time], units[f"{time}_shape"]
    ratio = np.where(kind == arrays.LOGNORMAL, np.exp(-(shape**2) / 2), 1.0)
    weibull = kind == arrays.WEIBULL
    ratio[weibull] = 1 / special.gamma(1 + 1 / shape[weibull])
    return ratio
