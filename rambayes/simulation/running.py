"""Runs a simulation whose options have been checked, and gathers its result."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from rambayes import defaults, limits
from rambayes.analytic.steady_state import exact_availability
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.results import Floats, Summary
from rambayes.simulation.engine import Batch, Engine, stream
from rambayes.simulation.inspections import by_test_interval
from rambayes.simulation.kernel.arrays import ONE_YEAR, WHOLE_HORIZON, Totals
from rambayes.simulation.measures import Measures
from rambayes.simulation.missions import MissionEngine
from rambayes.simulation.moments import Moments, interval_notices
from rambayes.simulation.money import cost_by_kind, cost_by_year, life_cycle_cost
from rambayes.simulation.results import MissionSuccess, SimulationResult
from rambayes.simulation.success import PRECISION, Success, mission_success
from rambayes.simulation.tracing import first_events
from rambayes.simulation.uncertain.analysis import Asked, Propagated, Uncertainty, propagate_inputs
from rambayes.simulation.uncertain.inputs import UncertainTimes
from rambayes.simulation.uncertain.losses import mission_loss, readiness_loss
from rambayes.simulation.uncertain.sources import Gathered
from rambayes.system.delays import DelayPath
from rambayes.system.design import Times
from rambayes.system.diagram import diagram_of, single_points
from rambayes.system.notices import cost_notices, idle_time_notices, model_notices
from rambayes.system.parts import functions_for
from rambayes.uncertainty.quantity import Quantity

_PILOT = 100
_DRAWS_TO_DECIDE = 1000
_TO_SPARE = 1.05
"""A little more than a precision seems to take, so that one more round is seldom needed."""


class Wanted(NamedTuple):
    """The requirements: on Ao, on the time with so many ships `ready`, and on mission success."""

    target: float | None
    ready: int | None
    ready_target: float | None
    mission_target: float | None


class Effort(NamedTuple):
    """How much to simulate. A `precision` takes the place of the `replications`.

    With no number of `draws`, there are more than usual where a verdict needs them.
    """

    replications: int
    precision: float | None
    draws: int | None
    trace: int
    seed: int


@dataclass(eq=False)
class Simulation:
    """Once it has run, it has any uncertain `inputs`, and what was `propagated` from them.

    Their draws are made `among` those of any systems that it is compared with. If it is given a
    list of `availabilities`, that gets each block's Ao by replication, at the point values.
    """

    gathered: Gathered
    engine: Engine
    mission: MissionEngine | None
    wanted: Wanted
    effort: Effort
    inputs: UncertainTimes | None = None
    propagated: Propagated | None = None
    among: Sequence[Quantity] = ()
    availabilities: list[Floats] | None = None

    def __call__(self) -> SimulationResult:
        """Simulate at the inputs' point values, and then over any doubt about them."""
        engine, wanted, effort = self.engine, self.wanted, self.effort
        if self.gathered.quantities:
            self.inputs = UncertainTimes(engine, self.gathered.quantities, self.among)
        batch = self._at_point(_PILOT if effort.precision else effort.replications)
        measures = Measures(engine, wanted.ready)
        blocks = partial(self._blocks, measures)
        moments = Moments.merged(blocks(batch))
        if effort.precision:
            moments = _sharpened(moments, effort.precision, engine, batch, blocks)
        success = None
        if self.mission:
            operations = batch._replace(stream=stream(effort.seed, "mission"))
            success = mission_success(self.mission, operations, effort.precision or PRECISION)
        if self.inputs:
            self.propagated = self._propagated(self.inputs, self._asked(moments, success))
        return self._result(batch, measures, moments, success)

    def _at_point(self, replications: int) -> Batch:
        """The first replications at the inputs' point values."""
        return Batch(
            times=self.inputs.point if self.inputs else self.engine.times,
            shares=self.engine.shares,
            stream=stream(self.effort.seed),
            count=replications,
            target=self.wanted.target or 0.0,
        )

    def _blocks(self, measures: Measures, batch: Batch) -> Iterator[Moments]:
        def measured(totals: Totals) -> tuple[Moments, Floats]:
            return measures(totals), self.engine.availability(totals)

        for moments, availabilities in self.engine.run(batch, measured):
            if self.availabilities is not None:
                self.availabilities.append(availabilities)
            yield moments

    def _propagated(self, inputs: UncertainTimes, asked: dict[str, Asked]) -> Propagated:
        over = partial(
            propagate_inputs, inputs, asked, ready=self.wanted.ready, seed=self.effort.seed
        )
        found = over(draws=self.effort.draws or defaults.INPUT_DRAWS)
        if not self.effort.draws and found.is_open({n: own.target for n, own in asked.items()}):
            return over(draws=_DRAWS_TO_DECIDE)
        return found

    def _asked(self, moments: Moments, success: Success | None) -> dict[str, Asked]:
        engine, wanted = self.engine, self.wanted
        asked = {"availability": Asked(engine, moments, wanted.target)}
        if wanted.ready:
            loss = None
            if engine.ready_for is not None:
                functions = functions_for(self.gathered.system, engine.ready_for)
                loss = readiness_loss(engine.system, functions)
            asked["ready"] = Asked(engine, moments, wanted.ready_target, loss)
        if self.mission and success:
            loss = mission_loss(self.mission.system)
            asked["mission"] = Asked(self.mission, success.moments, wanted.mission_target, loss)
        return asked

    def _spread(self, measure: str) -> Uncertainty | None:
        return self.propagated.measures.get(measure) if self.propagated else None

    def _result(
        self, batch: Batch, measures: Measures, moments: Moments, success: Success | None
    ) -> SimulationResult:
        engine, system, target = self.engine, self.engine.system, self.wanted.target
        times, structure = batch.times.improved(engine.shares), engine.layout.structure
        missions, asks_readiness = measures.missions(moments), engine.ready_for is not None
        notices = interval_notices(moments, engine.ships) + self.gathered.notices
        notices += model_notices(system, structure) + cost_notices(system)
        if not asks_readiness:
            by_mission = {name: own.availability.mean for name, own in missions.items()}
            notices += idle_time_notices(system, by_mission)
        fleet = measures.fleet(moments, self.wanted.ready_target)
        return SimulationResult(
            system_name=system.name,
            scenario=system.scenario,
            hours=engine.hours,
            replications=moments.count,
            seed=self.effort.seed,
            target=target,
            availability=moments.estimate("availability", most=1),
            exact_availability=exact_availability(system, structure, times),
            ready_for=engine.ready_for,
            readiness=moments.estimate("readiness", most=1) if asks_readiness else None,
            mission_success=success.chance if success else None,
            mission=self._of_mission(success),
            failures=moments.estimate("failures"),
            system_failures=moments.estimate("system_failures"),
            mtbf=moments.ratio("running", "system_failures"),
            mean_down_time=moments.ratio("unscheduled", "system_failures"),
            cost=life_cycle_cost(engine, engine.shares, moments),
            cost_parts=cost_by_kind(engine, engine.shares, moments),
            cost_by_year=cost_by_year(engine, engine.shares, moments),
            cost_spread=self._cost_spread(),
            currency=system.currency,
            discount_rate=system.discount_rate,
            benches=measures.benches(moments),
            items_bought=measures.items_bought(moments),
            down_hours={cause: moments.estimate(cause) for cause in measures.causes},
            spares_used=measures.of_spares(moments, "spares_used"),
            stock_outs=measures.of_spares(moments, "stock_outs"),
            aldt=times.aldt,
            delay_paths=_stretched_paths(engine, times),
            missions=missions,
            timeline=measures.timeline(moments),
            subsystems=measures.subsystems(moments),
            units=measures.units(moments),
            trace=first_events(engine, batch, self.effort.trace) if self.effort.trace else (),
            uncertainty=self._spread("availability"),
            all_at_once=self.propagated.all_at_once if self.propagated else None,
            by_ship=measures.variation(moments, WHOLE_HORIZON, target),
            by_year=measures.variation(moments, ONE_YEAR, target),
            by_test_interval=by_test_interval(engine, batch, moments),
            crew_wait=measures.crew_wait(moments),
            crews=measures.crews(moments),
            backorders=measures.of_spares(moments, "backorders"),
            parts=measures.parts(moments),
            fleet=fleet.model_copy(update={"uncertainty": self._spread("ready")}),
            diagram=diagram_of(system),
            single_points=single_points(system, structure),
            notices=notices + (self.propagated.notices if self.propagated else []),
        )

    def _of_mission(self, success: Success | None) -> MissionSuccess | None:
        if not (self.mission and success):
            return None
        missions = self.mission.system.missions
        return MissionSuccess(
            scenario=self.mission.scenario,
            hours=self.mission.hours,
            phases=list(dict.fromkeys(mission.name for mission in missions)),
            longest_grace=max(mission.grace for mission in missions),
            replications=success.moments.count,
            target=self.wanted.mission_target,
            ended_by=success.ended_by,
            uncertainty=self._spread("mission"),
        )

    def _cost_spread(self) -> Summary | None:
        running = self.propagated.running_cost if self.propagated else None
        if running is None or not running.high:
            return None
        up_front = self.engine.prices.up_front(self.engine.shares)
        return Summary(**{name: up_front + cost for name, cost in running})


def _sharpened(
    moments: Moments,
    precision: float,
    engine: Engine,
    batch: Batch,
    blocks: Callable[[Batch], Iterator[Moments]],
) -> Moments:
    """Add replications until Ao's interval reaches no further than `precision` on each side."""
    most = min(limits.REPLICATIONS, limits.EVENTS / engine.events)
    while (margin := moments.reach * moments.error("availability")) > precision:
        if margin * math.sqrt(_TO_SPARE * moments.count / most) > precision:
            raise InputError(
                say(
                    "A precision of {precision:g} would take more than the limit of "
                    "{most:,.0f} replications. {count:,} gave {margin:.2g}; each halving "
                    "takes four times as many.",
                    precision=precision,
                    most=most,
                    count=moments.count,
                    margin=margin,
                )
            )
        wanted = math.ceil(_TO_SPARE * moments.count * (margin / precision) ** 2)
        more = batch._replace(first=moments.count, count=wanted - moments.count)
        moments += Moments.merged(blocks(more))
    return moments


def _stretched_paths(engine: Engine, times: Times) -> list[DelayPath]:
    stretch = times.aldt / engine.times.aldt if engine.times.aldt else 1
    paths = [path for path in engine.layout.paths if path.steps]
    return [path.model_copy(update={"hours": path.hours * stretch}) for path in paths]
