"""How often a system goes down for longer than its grace, in one operation from new.

That number is about minus the logarithm of mission success. With x minus the logarithm of a row's
availability and L that of the system's, each outage of the row brings the system down with the
chance dL/dx. So it is the sum of dL/dx times the row's outages.

A row that is up goes down when a failure finds it on the brink, with no copy to spare, or when a
common cause strikes. With the failure rate l and the common share c, that is at the rate

    l ((1 - c) need P(on the brink | up) + c)

Everything starts up, so over H hours a copy whose outages last D has only the share
1 - (1 - exp(-H / D)) D / H of its steady load. Stocks start full, and nothing comes from shore.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from rambayes.analytic.approximation import STEP, Approximation
from rambayes.analytic.rows import Rows, Waiting
from rambayes.results import Floats
from rambayes.system.description import System
from rambayes.system.design import column
from rambayes.system.structure import Structure

_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Operation:
    """Each row has the mean `grace` of the missions that need it, and any wait `for_port`."""

    formula: Approximation
    hours: float
    grace: Floats
    for_port: Floats

    @classmethod
    def of(cls, system: System) -> Operation:
        """That of one ship, whose scenario is in force."""
        structure = Structure.of(system)
        hours, grace = np.array([(m.hours, m.grace) for m in system.missions]).T
        needed = structure.in_use()[structure.first_copies] * hours
        return cls(
            Approximation.of(system.model_copy(update={"depot": None})),
            float(hours.sum()),
            grace=needed @ grace / np.maximum(needed.sum(axis=1), _TINY),
            for_port=hours.sum() * (1 - column(system, "at_sea")),
        )

    def outages(self, rows: Rows, sharing: Waiting, index: Any = ...) -> tuple[Floats, Floats]:
        """The outages of rows if they were needed throughout, and their x.

        The rows have this `index` in the system, and share their parts as in another scenario.
        """
        place, supply = self.formula.rows, self.formula.supply
        before_repair = rows.aldt + rows.unseen + self.for_port[index]
        outage = rows.mttr + before_repair + _TINY
        rows = replace(
            rows,
            usual_outage=rows.usual_outage + self.for_port[index],
            use=place.use[index],
            spell=place.spell[index],
            outside_maintenance=1.0,
            depot_spares=np.full_like(rows.spares, np.inf),
            failure_factor=1.0,
            load_factor=1 - special.exprel(-self.hours / outage),
            wait=self.for_port[index],
        )
        demand = rows.demand / np.where(sharing.own_share > 0, sharing.own_share, 1)
        waiting = rows.waiting(demand, sharing.places, supply).at_least
        down, brink_or_down = (rows.fewer_than(rows.need + n, rows.load, waiting) for n in (0, 1))
        up = np.maximum(1 - down, _TINY)
        alone = (1 - rows.common_cause) * rows.need * (brink_or_down - down) / up
        rate = (alone + rows.common_cause) * (rows.need > 0) * rows.duty / rows.mtbf

        stock = rows.stock(demand, sharing.places)
        used_up = sum(
            weight * special.gammainc(np.minimum(rows.spares, 1e6) + _TINY, stock.on_the_way(hours))
            for hours, weight in zip(supply.under_way, supply.weights, strict=True)
        )
        grace_left = np.maximum(self.grace[index] - before_repair, 0)
        in_time = -np.expm1(-grace_left / (rows.mttr + _TINY))
        forgiven = (1 - rows.discard_share * used_up) * in_time
        return self.hours * rate * (1 - forgiven), np.log1p(down / up)

    def importance(self, x: Floats) -> Floats:
        """Each row's dL/dx."""
        blocks = self.formula.blocks
        found = blocks.evaluate(np.expm1(x), 0 * x, np.ones(len(blocks.nodes)))
        return found.by_ratio * np.exp(x) / max(found.availability, _TINY)

    def slopes(self, outages: Floats, x: Floats) -> tuple[Floats, Floats]:
        """The system's outages by each row's, and by its x, which bears on its partners' dL/dx."""
        importance, step = self.importance(x), STEP / max(outages.max(), _TINY)
        return importance, (self.importance(x + step * outages) - importance) / step
