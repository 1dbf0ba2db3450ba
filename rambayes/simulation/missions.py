"""Mission success: one operation by one ship, begun with everything new and full stocks on board.

It succeeds if no outage lasts longer than the grace of the mission that it is in. An outage that
runs on into the next mission counts from its own start. Nothing comes from shore.
"""

from rambayes import checks, limits
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.results import Floats
from rambayes.simulation.engine import Batch, Engine
from rambayes.simulation.kernel.arrays import Totals
from rambayes.system.description import Depot, Fleet, System
from rambayes.system.design import Times
from rambayes.system.validation import check_system


class MissionEngine(Engine):
    """One operation of a scenario, which by default is that in force.

    It runs the same batches as the system's own engine. Give it the system as it was read: that of
    another engine has its scenario folded in.
    """

    def __init__(
        self, system: System, scenario: str | None = None, threads: int | None = None
    ) -> None:
        checks.kind(system, System, say("a System, as read_system gives"))
        check_system(system)
        if scenario is not None and not system.scenarios:
            raise InputError(
                say("There is no scenario {name!r}: the system has no [scenarios].", name=scenario)
            )
        ship = _alone_at_sea(system.in_scenario(scenario))
        super().__init__(ship, sum(mission.hours for mission in ship.missions), threads)
        self.scenario = scenario or system.scenario
        self._has_own_aldt = ship.aldt != system.in_force().aldt

    def success(self, totals: Totals) -> Floats:
        """1 for each replication that succeeds, and 0 for each that does not."""
        return 1.0 - totals.system["overrun"]

    def measures(self, totals: Totals, ready: int | None = None) -> dict[str, Floats]:
        """Only its success means anything."""
        return {"mission": self.success(totals)}

    def _times_of(self, batch: Batch) -> Times:
        times = batch.times._replace(aldt=self.times.aldt) if self._has_own_aldt else batch.times
        return times.improved(batch.shares)


def _alone_at_sea(system: System) -> System:
    """One ship in the scenario in force, with no maintenance, which no delivery reaches."""
    system = system.in_force()
    if not system.missions:
        raise InputError(
            say(
                "Mission success is for one operation, but there are no missions to make one. Add "
                "[[missions]], or name a scenario that has them with --mission-scenario NAME."
            )
        )
    ashore = dict.fromkeys(("depot_spares", "turnaround", "condemned", "lead_time"))
    return system.model_copy(
        update={
            "units": tuple(unit.model_copy(update=ashore) for unit in system.units),
            "rivals": (),
            "maintenance": (),
            "scenarios": {},
            "scenario": None,
            "fleet": Fleet(),
            "depot": system.depot and Depot(shipping=limits.HOURS, delivery="anywhere"),
        }
    )
