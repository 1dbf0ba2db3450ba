"""For each measure, a formula for what it loses, which sets the direction of the likelihood's path.

What hurts one measure most need not hurt another: a part that fails often and is soon mended costs
little Ao, but ends missions. A formula only chooses the direction, which is then simulated.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from rambayes.analytic.approximation import Approximation
from rambayes.analytic.missions import Operation
from rambayes.results import Floats
from rambayes.system.description import Mission, System
from rambayes.system.design import Times

_LEAST_AVAILABILITY = 1e-12
_FACTOR = 1.001
"""On a rate or an MTTR, for a numerical slope."""


class Slopes(NamedTuple):
    """A loss, and its slopes by the logarithm of each row's failure rate and of its MTTR."""

    loss: float
    by_rate: Floats
    by_mttr: Floats


Loss: TypeAlias = Callable[[Times], Slopes]


def availability_loss(system: System) -> Loss:
    """-ln Ao."""
    formula = cache(lambda: Approximation.of(system))

    def loss(times: Times) -> Slopes:
        found = formula().gradient(times.mtbf, times.mttr, times.aldt)
        up = max(found.availability, _LEAST_AVAILABILITY)
        by_rate, by_mttr = found.by_rate / times.mtbf, found.by_mttr * times.mttr
        return Slopes(-float(np.log(up)), -by_rate / up, -by_mttr / up)

    return loss


def readiness_loss(system: System, functions: set[str]) -> Loss:
    """-ln of the Ao that a system in force would have if it always needed these functions."""
    always = Mission(name="", hours=1, functions=tuple(functions))
    missions = [m.model_copy(update={"functions": always.functions}) for m in system.missions]
    changes = {"missions": tuple(missions or [always]), "scenario": None}
    return availability_loss(system.model_copy(update=changes))


def mission_loss(ship: System) -> Loss:
    """The outages of one operation that outlast the grace, which is about -ln of its success."""
    formula = cache(lambda: Operation.of(ship))

    def loss(times: Times) -> Slopes:
        operation = formula()
        rows = operation.formula.rows.with_times(times.mtbf, times.mttr, times.aldt)
        sharing = operation.formula.waiting(rows, operation.formula.supply)
        outages, x = operation.outages(rows, sharing)
        by_outages, by_x = operation.slopes(outages, x)

        def slope(mtbf: Floats, mttr: Floats) -> Floats:
            more_outages, more_x = operation.outages(
                rows.with_times(mtbf, mttr, rows.aldt), sharing
            )
            rise = by_outages * (more_outages - outages) + by_x * (more_x - x)
            return np.maximum(rise / np.log(_FACTOR), 0)

        by_rate = slope(times.mtbf / _FACTOR, times.mttr)
        return Slopes(float(by_outages @ outages), by_rate, slope(times.mtbf, times.mttr * _FACTOR))

    return loss
