"""For each measure, a formula for what it loses, which sets the direction of the likelihood's path.

What hurts one measure most need not hurt another: a part that fails often and is soon mended costs
little Ao, but ends missions. A formula only chooses the direction, which is then simulated.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from rambayes.analytic.approximation import Approximation
from rambayes.results import Floats
from rambayes.system.description import Mission, System
from rambayes.system.design import Times

_LEAST_AVAILABILITY, _SHORTEST_OUTAGE = 1e-12, 1e-3
_STEP = 0.02
"""The largest relative change of a rate, in a numerical second derivative."""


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
    """The outages of one operation that outlast the grace, which is about -ln of its success.

    If L = -ln Ao, a row whose failures last d hours starts (dL / d ln rate) / d outages an hour,
    and a share p of those outlast the grace. A repair that waits for port lasts half the operation.
    """
    hours = np.array([mission.hours for mission in ship.missions])
    grace = np.average([mission.grace for mission in ship.missions], weights=hours)
    at_sea = np.array([unit.at_sea for unit in ship.units])
    down_loss = availability_loss(ship.model_copy(update={"depot": None}))

    def fatal_an_hour_down(mttr: Floats, aldt: float) -> Floats:
        share = np.exp(-max(grace - aldt, 0) / mttr)
        return hours.sum() * share / (mttr + aldt)

    def loss(times: Times) -> Slopes:
        mttr = np.where(at_sea, np.maximum(times.mttr, _SHORTEST_OUTAGE), hours.sum() / 2)
        times, weights = times._replace(mttr=mttr), fatal_an_hour_down(mttr, times.aldt)
        step = _STEP / max(weights.max(), 1e-300)
        here = down_loss(times)
        there = down_loss(times._replace(mtbf=times.mtbf * np.exp(-step * weights)))
        weights_slope = (fatal_an_hour_down(mttr * np.exp(_STEP), times.aldt) - weights) / _STEP
        by_mttr = (there.by_mttr - here.by_mttr) / step + here.by_rate * weights_slope
        by_rate = (there.by_rate - here.by_rate) / step
        return Slopes(float(weights @ here.by_rate), by_rate, np.maximum(by_mttr, 0) * at_sea)

    return loss
