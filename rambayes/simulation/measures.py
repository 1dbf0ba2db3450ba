"""Turns the kernel's totals into measures in hours, and their moments into records."""

import numpy as np
from scipy import special

from rambayes.results import Estimate, Floats
from rambayes.simulation.engine import Engine
from rambayes.simulation.kernel import arrays
from rambayes.simulation.kernel.arrays import Totals
from rambayes.simulation.layout import BINS
from rambayes.simulation.moments import Moments
from rambayes.simulation.money import cost_measures, with_yearly_costs
from rambayes.simulation.results import (
    BenchResult,
    CrewResult,
    FleetResult,
    MissionResult,
    PartResult,
    StockResult,
    Stretch,
    UnitResult,
    Variation,
)
from rambayes.system.costs import YEAR, stock_cost
from rambayes.system.parts import labels_of

CAUSES = ("repair", "delay", "spares", "crew", "scheduled")

_NO_TIME = Estimate(mean=0, low=0, high=0)
_NO_DEMAND = 1e-9
"""What rounding can leave of a mean, when all the items were mended on board."""
_VARIATION = (0.05, 0.5, 0.95)


class Measures:
    """Costs, parts and readiness are measured for the whole fleet, and the rest for its mean ship.

    The measure `ready` is the share of the time with at least so many ships up.
    """

    def __init__(self, engine: Engine, ready: int | None = None) -> None:
        from scipy import sparse

        self._engine, self._ready = engine, ready
        system = engine.system
        sometimes = {
            "port": not all(unit.at_sea for unit in system.units),
            "unseen": any(unit.hidden or unit.dormancy for unit in system.units),
        }
        self.causes = (*CAUSES, *(cause for cause, applies in sometimes.items() if applies))
        self._benches = system.depot and system.depot.benches
        self._missions = list(dict.fromkeys(mission.name for mission in system.missions))
        named = [[m.name == name for name in self._missions] for m in system.missions]
        self._by_mission = np.array(named or [[]], float)
        self._busy = engine.layout.structure.phase_needs.any(axis=1)
        self._subsystems: dict[str, int] = {}
        in_subsystem = [
            (self._subsystems.setdefault("/".join(steps[:depth]), len(self._subsystems)), row)
            for row, unit in enumerate(system.units)
            if (steps := [step.strip() for step in unit.subsystem.split("/") if step.strip()])
            for depth in range(1, len(steps) + 1)
        ]
        in_part = [(p, row) for p, part in enumerate(engine.layout.parts) for row in part.rows]

        def adding_up(pairs: list[tuple[int, int]], sums: int) -> sparse.csr_array:
            places = np.array(pairs, int).reshape(-1, 2).T
            return sparse.csr_array((np.ones(len(pairs)), places), shape=(sums, len(system.units)))

        self._by_subsystem = adding_up(in_subsystem, len(self._subsystems))
        self._by_part = adding_up(in_part, len(engine.layout.parts))

    def __call__(self, totals: Totals) -> Moments:
        """The moments of a block of replications."""
        measures = self._of_system(totals) | self._of_missions(totals) | self._of_units(totals)
        if self._engine.layout.parts:
            measures |= self._of_spares(totals)
        if self._engine.system.crews:
            measures |= self._of_crews(totals)
        if self._benches:
            measures |= self._of_benches(totals)
        return with_yearly_costs(Moments.of(measures).with_sum("spread", totals.spread), totals)

    @property
    def _ship_hour(self) -> float:
        """The fleet's ticks that make an hour of its mean ship."""
        return self._engine.layout.ticks_an_hour * self._engine.ships

    def _of_system(self, totals: Totals) -> dict[str, Floats]:
        engine, system, phases = self._engine, totals.system, totals.phases
        found = {cause: system[cause] / self._ship_hour for cause in self.causes}
        for key in ("failures", "system_failures", "good_ships", "good_years"):
            found[key] = system[key] / engine.ships
        found |= cost_measures(engine, totals)
        found["availability"], found["at_least"] = (
            engine.availability(totals),
            engine.readiness(totals),
        )
        found["readiness"] = found["at_least"][:, 1:].mean(axis=1)
        if self._ready:
            found["ready"] = found["at_least"][:, self._ready]
        found["unscheduled"] = (system["down"] - system["scheduled"]) / self._ship_hour
        up = (phases["ticks"] - phases["down"])[:, self._busy]
        found["running"] = up.sum(axis=1) / self._ship_hour
        for top in ("running", "unscheduled"):
            found[f"{top}+system_failures"] = found[top] + found["system_failures"]
        widths = np.diff(engine.layout.horizon * np.arange(BINS + 1) // BINS)
        found["timeline"] = 1 - np.diff(totals.timeline, prepend=0) / (widths * engine.ships)
        return found

    def _of_missions(self, totals: Totals) -> dict[str, Floats]:
        ticks, down, finished, clean = (
            totals.phases[key] @ self._by_mission for key in ("ticks", "down", "finished", "clean")
        )
        return {
            "mission_hours": ticks / self._ship_hour,
            "finished": finished,
            "mission_availability": 1 - down / np.maximum(ticks, 1),
            "success": clean / np.maximum(finished, 1),
        }

    def _of_units(self, totals: Totals) -> dict[str, Floats]:
        down = totals.units["blamed"] / self._ship_hour
        return {
            "unit_down": down,
            "unit_failures": totals.units["failures"] / self._engine.ships,
            "subsystem_down": (self._by_subsystem @ down.T).T,
        }

    def _of_spares(self, totals: Totals) -> dict[str, Floats]:
        layout, parts, found = self._engine.layout, totals.parts, {}
        for key in ("spares_used", "stock_outs"):
            found[f"unit_{key}"] = totals.units[key] / layout.ships
            found[key] = found[f"unit_{key}"].sum(axis=1)
        found["demand"] = (self._by_part @ totals.units["spares_used"].T).T
        for place in ("", "depot_") if self._engine.system.depot else ("",):
            found[f"part_{place}stock_outs"] = parts[f"{place}stock_outs"]
            found[f"part_{place}backorders"] = parts[f"{place}waited"] / layout.horizon
            found[f"part_{place}lost"] = parts[f"{place}lost"] / layout.ticks_an_hour
        if any(part.condemned or part.local_share for part in layout.parts):
            found["part_bought"], found["part_mended"] = parts["bought"], parts["mended"]
            found["items_bought"] = parts["bought"].sum(axis=1) * YEAR / layout.hours
        found["backorders"] = found["part_backorders"].sum(axis=1)
        return found

    def _of_crews(self, totals: Totals) -> dict[str, Floats]:
        engine = self._engine
        waited = totals.units["crew_waited"].sum(axis=1) / self._ship_hour
        repairs = totals.system["repairs"] / engine.ships
        on_hand = (engine.system.crews or 0) * engine.hours
        return {
            "crew_waited": waited,
            "repairs": repairs,
            "crew_waited+repairs": waited + repairs,
            "crew_use": totals.system["crew_worked"] / self._ship_hour / on_hand,
        }

    def _of_benches(self, totals: Totals) -> dict[str, Floats]:
        layout, system = self._engine.layout, totals.system
        waited = system["bench_waited"] / layout.ticks_an_hour
        return {
            "bench_waited": waited,
            "bench_repairs": system["bench_repairs"],
            "bench_waited+bench_repairs": waited + system["bench_repairs"],
            "bench_queue": system["bench_waited"] / layout.horizon,
            "bench_use": system["bench_worked"] / layout.horizon / self._benches,
        }

    def of_spares(self, moments: Moments, name: str) -> Estimate:
        """A measure that is 0 where no failure needs a spare."""
        return moments.estimate(name) if self._engine.layout.parts else _NO_TIME

    def timeline(self, moments: Moments) -> list[Stretch]:
        """Ao over equal stretches of the horizon."""
        edges = np.linspace(0, self._engine.hours, BINS + 1)
        return [
            Stretch(start=edges[i], end=edges[i + 1], availability=estimate)
            for i, estimate in enumerate(moments.estimates("timeline", most=1))
        ]

    def missions(self, moments: Moments) -> dict[str, MissionResult]:
        """By name, leaving out those that the horizon never reaches."""
        ups, successes = (moments.estimates(k, most=1) for k in ("mission_availability", "success"))
        hours, finished = moments.mean["mission_hours"], moments.mean["finished"]
        return {
            name: MissionResult(
                hours=hours[i], availability=ups[i], success=successes[i] if finished[i] else None
            )
            for i, name in enumerate(self._missions)
            if hours[i]
        }

    def subsystems(self, moments: Moments) -> dict[str, Estimate]:
        """The down time for which each is to blame, the most first."""
        pairs = zip(self._subsystems, moments.estimates("subsystem_down"), strict=True)
        return dict(sorted(pairs, key=lambda pair: -pair[1].mean))

    def units(self, moments: Moments) -> dict[str, UnitResult]:
        """The rows, with the one most to blame first."""
        units, layout = self._engine.system.units, self._engine.layout
        down, failures = moments.estimates("unit_down"), moments.estimates("unit_failures")
        used = stock_outs = [_NO_TIME] * len(units)
        if layout.parts:
            used = moments.estimates("unit_spares_used")
            stock_outs = moments.estimates("unit_stock_outs")
        return {
            units[row].name: UnitResult(
                subsystem=units[row].subsystem,
                down_hours=down[row],
                failures=failures[row],
                spares_used=used[row],
                stock_outs=stock_outs[row],
                copies=len(layout.structure.copies_of(row)),
            )
            for row in np.argsort(-moments.mean["unit_down"], kind="stable").tolist()
        }

    def parts(self, moments: Moments) -> dict[str, PartResult]:
        """The parts that failures need, with the one that loses most ship-hours first."""
        if not (parts := self._engine.layout.parts):
            return {}
        demand = moments.estimates("demand")
        on_board = self._stocks(moments, "", [part.spares for part in parts])
        at_depot = None
        if self._engine.system.depot:
            at_depot = self._stocks(moments, "depot_", [part.depot_spares for part in parts])
        bought = mended = [_NO_TIME] * len(parts)
        if "part_bought" in moments.mean:
            bought, mended = moments.estimates("part_bought"), moments.estimates("part_mended")
        return {
            parts[p].name: PartResult(
                demand=demand[p],
                on_board=on_board[p],
                depot=at_depot[p] if at_depot else None,
                bought=bought[p] if parts[p].condemned else None,
                mended_on_board=mended[p] if parts[p].local_share else None,
                price=parts[p].price,
                total_stock=parts[p].total_stock(self._engine.ships),
                stock_cost=parts[p].price and stock_cost(parts[p], self._engine.ships),
                rows=[self._engine.system.units[row].name for row in parts[p].rows],
                labels=labels_of(parts[p], self._engine.system),
                place=p,
            )
            for p in np.lexsort((-moments.mean["part_backorders"], -moments.mean["part_lost"]))
        }

    def _stocks(self, moments: Moments, place: str, stocks: list[int | None]) -> list[StockResult]:
        demand, short = moments.mean["demand"], moments.mean[f"part_{place}stock_outs"]
        if place and "part_mended" in moments.mean:
            demand = demand - moments.mean["part_mended"]
        backorders = moments.estimates(f"part_{place}backorders")
        lost = moments.estimates(f"part_{place}lost")
        return [
            StockResult(
                stock=stock,
                fill_rate=max(1 - short[p] / demand[p], 0) if demand[p] > _NO_DEMAND else None,
                backorders=backorders[p],
                hours_lost=lost[p],
            )
            for p, stock in enumerate(stocks)
        ]

    def crew_wait(self, moments: Moments) -> Estimate:
        """The hours that a repair waits for a crew."""
        if not self._engine.system.crews:
            return _NO_TIME
        return moments.ratio("crew_waited", "repairs") or _NO_TIME

    def crews(self, moments: Moments) -> CrewResult | None:
        """The crews' work, if their number has a limit."""
        if not (count := self._engine.system.crews):
            return None
        waited = moments.estimate("crew_waited")
        queue = Estimate(**{end: hours / self._engine.hours for end, hours in waited})
        return CrewResult(count=count, use=moments.estimate("crew_use", most=1), queue=queue)

    def benches(self, moments: Moments) -> BenchResult | None:
        """The benches' work, if their number has a limit."""
        if not self._benches:
            return None
        return BenchResult(
            count=self._benches,
            use=moments.estimate("bench_use", most=1),
            queue=moments.estimate("bench_queue"),
            wait=moments.ratio("bench_waited", "bench_repairs") or _NO_TIME,
        )

    def items_bought(self, moments: Moments) -> Estimate | None:
        """The fleet's new items in a year, if any part can be condemned."""
        is_condemned = any(part.condemned for part in self._engine.layout.parts)
        return moments.estimate("items_bought") if is_condemned else None

    def fleet(self, moments: Moments, ready_target: float | None) -> FleetResult:
        """The ships that are up, beside the binomial distribution of independent ones."""
        ships, shares = self._engine.ships, moments.estimates("at_least", most=1)
        one_ship = "availability" if self._engine.ready_for is None else "readiness"
        availability = np.clip(moments.mean[one_ship], 0, 1)
        return FleetResult(
            ships=ships,
            at_least=[share.mean for share in shares],
            at_least_low=[share.low for share in shares],
            at_least_high=[share.high for share in shares],
            if_independent=special.bdtrc(np.arange(ships + 1) - 1, ships, availability).tolist(),
            ready=self._ready,
            ready_target=ready_target,
        )

    def variation(self, moments: Moments, span: int, target: float | None) -> Variation | None:
        """How Ao differs between ships, or between ship-years if the horizon has a whole one."""
        counts = moments.mean["spread"][span]
        if not counts.any():
            return None
        # The steps are of down time, so the lowest Ao is in the last of them.
        steps = np.searchsorted(np.cumsum(counts), counts.sum() * (1 - np.array(_VARIATION)))
        middles = np.where(steps == 0, 0, np.minimum((steps + 0.5) / arrays.SPREAD_STEPS, 1))
        low, median, high = (1 - middles**4).tolist()
        good = moments.mean["good_years" if span == arrays.ONE_YEAR else "good_ships"]
        reaching = min(good / round(counts.sum() / self._engine.ships), 1)
        return Variation(low=low, median=median, high=high, reaching=reaching if target else None)
