"""The approximate Ao of any system, and its slopes, as if its rows were independent.

It allows for the structure, missions, maintenance, standby, common cause, the delay and supply.
It passes over all else, such as wear and crews, so its user must correct it or check it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rambayes.analytic.blocks import Blocks
from rambayes.analytic.rows import Rows, Waiting
from rambayes.analytic.running import Exposure
from rambayes.analytic.stocks import Supply
from rambayes.results import Floats, Integers
from rambayes.system.choices import with_part_facts
from rambayes.system.delays import mean_delay
from rambayes.system.description import System, Unit
from rambayes.system.parts import ancestors, needed, rows_of
from rambayes.system.structure import Structure

STEP = 1e-5
"""The relative step of a numerical slope."""
_BUSIEST = 0.999


class Gradient(NamedTuple):
    """Ao, and its slopes by each row's failure rate (1 / MTBF) and by its MTTR."""

    availability: float
    by_rate: Floats
    by_mttr: Floats


@dataclass(frozen=True, eq=False)
class Approximation:
    """`units` have all the facts of their parts, and `part_of` has a number for each one's part."""

    units: list[Unit]
    part_of: Integers
    rows: Rows
    blocks: Blocks
    supply: Supply

    @classmethod
    def of(cls, system: System, blocks: Blocks | None = None) -> Approximation:
        """That of a sound system, in its scenario in force and before any improvements."""
        system = system.in_force()
        units, exposure = with_part_facts(system, system.units), Exposure.of(system)
        quantities = [unit.quantity for unit in units]
        hours = np.array([mission.hours for mission in system.missions] or [1.0])
        rows = Rows.of(
            units,
            mean_delay(system),
            sets=exposure.copies / quantities,
            fatal_sets=_fatal_sets(system),
            use=exposure.use * exposure.share_of_operation,
            spell=exposure.spell,
            outside_maintenance=exposure.outside_maintenance,
        )
        part_of = np.unique([unit.part_name for unit in units], return_inverse=True)[1]
        blocks = blocks or Blocks(Structure.of(system), quantities, hours)
        return cls(units, part_of, rows, blocks, Supply.of(system))

    def of_part(self, values: Floats) -> Floats:
        """For each row, on the last axis, the sum over all the rows that share its part."""
        totals = np.zeros(values.shape[::-1])
        np.add.at(totals, self.part_of, values.T)
        return totals[self.part_of].T

    def waiting(self, rows: Rows, supply: Supply) -> Waiting:
        """How each row waits for spares."""
        places = np.maximum(self.of_part(rows.places * (rows.discard_share > 0)), 1)
        return rows.waiting(self.of_part(rows.demand), places, supply)

    def supply_for(self, rows: Rows) -> Supply:
        """The supply, with the wait for benches that these rows cause.

        Places that wait send nothing ashore. So the benches get that share of the work at which
        their queue leaves just that share of the places filled.
        """
        from scipy.optimize import brentq

        arrivals = self.supply.ships * rows.stock(rows.demand, rows.places).benched
        work = arrivals * rows.turnaround
        if not (self.supply.benches and work.any()):
            return self.supply

        def surplus(share: float) -> float:
            waiting = self.waiting(rows, self.supply.queued(share * arrivals, rows.turnaround))
            empty = waiting.at_least.sum(axis=-1) / rows.quantity + waiting.together
            return float(np.average(np.maximum(1 - empty, 0), weights=work)) - share

        share = min(1, _BUSIEST * self.supply.benches / work.sum())
        if surplus(share) < 0 < surplus(STEP):
            share = brentq(surplus, STEP, share, xtol=1e-5)
        return self.supply.queued(share * arrivals, rows.turnaround)

    def gradient(self, mtbf: Floats, mttr: Floats, aldt: float) -> Gradient:
        """Ao and its slopes at these mean times.

        What a shared part loses for more demand is laid to its rows in proportion to their demand.
        """
        rows = self.rows.with_times(mtbf, mttr, aldt)
        faster, longer = replace(rows, mtbf=mtbf / (1 + STEP)), STEP * (mttr + aldt + 1)
        loads = np.array([rows.load, faster.load, rows.load + longer * rows.load_an_hour])
        supply = self.supply_for(rows)
        waiting, longer_waiting = self.waiting(rows, supply), self.waiting(faster, supply)
        ratio, with_more_repairs, with_longer_repairs = rows.ratio(loads, waiting.at_least)
        found = self.blocks.evaluate(ratio, waiting.together, np.ones(len(self.blocks.nodes)))
        to_waits = found.by_ratio * (rows.ratio(rows.load, longer_waiting.at_least) - ratio)
        to_waits += found.by_together * (longer_waiting.together - waiting.together)
        own_share = rows.demand / np.maximum(self.of_part(rows.demand), 1e-300)
        lost = found.by_ratio * (with_more_repairs - ratio) + own_share * self.of_part(to_waits)
        scale = rows.outside_maintenance
        return Gradient(
            availability=scale * found.availability,
            by_rate=-scale * lost * mtbf / STEP,
            by_mttr=-scale * found.by_ratio * (with_longer_repairs - ratio) / longer,
        )


def _fatal_sets(system: System) -> Floats:
    """For a row in one assembly of several copies that no group backs up, how many copies' loss
    brings the system down. For any other row it is 1, and its sets are taken as independent."""
    rows, fatal = rows_of(system), np.ones(len(system.units))
    in_groups = {member for group in system.groups.values() for member in group.of}
    for index, unit in enumerate(system.units):
        holders = ancestors(unit, rows) if unit.parent else []
        several = [holder for holder in holders if holder.quantity > 1]
        if len(several) == 1 and not any(holder.name in in_groups for holder in holders):
            fatal[index] = several[0].quantity - max(needed(several[0]), 1) + 1
    return fatal
