"""The wait before repair: an order's time from start to end, less its repair time.

The simulator adds its own waits for spares, for port and for crews to the delay (ALDT). So the
delay is estimated only from the orders that cannot have had one of those. As for repair times, the
likelihood of its mean m is a gamma one: for n waits with a coefficient of variation c,

    m^(-n / c^2) exp(-n mean / (c^2 m))
"""

from __future__ import annotations

import numpy as np
from scipy import special

from rambayes.language import say
from rambayes.records.log import Mask
from rambayes.records.parts import PartOrders, PartRecords
from rambayes.reliability.updating.repair_times import repair_scatter, waits_of
from rambayes.results import TAILS, Bounds, Floats, Notice, note, warning
from rambayes.system.delays import mean_delay
from rambayes.system.description import DelayStep, System
from rambayes.system.parts import parts_of
from rambayes.uncertainty.counts import likely_totals
from rambayes.uncertainty.evidence import Evidence, slice_levels
from rambayes.uncertainty.quantity import STORED_FOCAL_ELEMENTS, Quantity

_FEWEST_ORDERS = 5
_ROUNDING = 0.25
"""In hours. Times that are so close may be one time, written in two ways."""
_DAY = 24.0
_MOST_TOO_SHORT = 0.1
_MOST_WEIGHT = 4
_GROUPS = 10
_ALIKE = 0.1


class Delay(Bounds):
    """The mean wait before repair in hours, with its 90% credible interval, from so many `orders`.

    Those `left_out` may have waited for a spare, a crew or port. `scatter` is the waits' standard
    deviation over their mean, and `predicted` the delay that the system had. `spread` has the mean
    wait of each of some groups of equal size, and is empty if the waits are much alike.
    """

    mean: float
    orders: int
    left_out: int
    scatter: float
    predicted: float
    spread: tuple[float, ...] = ()

    def quantity(self, size: int, rng: np.random.Generator) -> Quantity:
        """With so many draws, and the likelihood's nested intervals as its evidence."""
        shape, levels = self.orders / self.scatter**2, slice_levels(STORED_FOCAL_ELEMENTS)
        least, most = likely_totals(shape, (levels[:-1] + levels[1:]) / 2)
        total = shape * self.mean
        evidence = Evidence.of(list(zip(total / most, total / least, np.diff(levels), strict=True)))
        return Quantity(self.mean, total / rng.gamma(shape, size=size), evidence)

    def applied_to(self, system: System, *, with_spread: bool = False) -> System:
        """The system with this mean delay in its scenario in force. A tree keeps its own shape.

        Otherwise the waits' spread may be given as a tree. It matters where a ship is not always in
        use, since more of a long wait falls in idle time.
        """
        own = system.in_force()
        aldt: float | str = self.mean
        trees = dict(system.delays)
        if isinstance(own.aldt, str) and (before := mean_delay(own)):
            aldt = own.aldt
            trees[aldt] = {
                name: step.model_copy(update={"hours": step.hours * self.mean / before})
                for name, step in trees[aldt].items()
            }
        elif with_spread and self.spread:
            steps = {f"wait {i}": DelayStep(hours=h) for i, h in enumerate(self.spread, 1)}
            aldt = "work orders"
            trees[aldt] = {"failure": DelayStep(next=dict.fromkeys(steps, 1 / len(steps)))} | steps
        if system.scenario is None or system.scenarios[system.scenario].aldt is None:
            return system.model_copy(update={"aldt": aldt, "delays": trees})
        scenario = system.scenarios[system.scenario].model_copy(update={"aldt": aldt})
        scenarios = system.scenarios | {system.scenario: scenario}
        return system.model_copy(update={"scenarios": scenarios, "delays": trees})


def delay_of(records: PartRecords, system: System) -> tuple[Delay | None, list[Notice]]:
    """None where the orders do not show a delay, with the reason if they seem to."""
    if (orders := records.orders) is None or records.include_waits:
        return None, []
    system, waits = system.in_force(), waits_of(orders)
    known, slack = ~np.isnan(waits), _DAY if orders.in_whole_days else _ROUNDING
    if known.sum() < _FEWEST_ORDERS:
        return None, []
    if np.mean(waits[known] < -slack) > _MOST_TOO_SHORT:
        why = say("many orders are shorter than their repair time, which may be in man-hours")
        return None, [_not_estimated(why)]
    used = known & ~_may_wait_for_spare_or_port(orders, system)
    if system.crews:
        used &= ~_may_wait_for_crew(orders, system.crews)
    if used.sum() < _FEWEST_ORDERS:
        why = say(
            "nearly every order may have waited for a spare, a crew or port, and the simulator "
            "adds those waits itself"
        )
        return None, [_not_estimated(why)]
    mean = np.average(waits[used], weights=_for_those_still_open(orders)[used])
    if mean < slack:
        why = say("the orders last no longer than their repairs, as nearly as their times can tell")
        return None, [_not_estimated(why)] if system.aldt else []
    scatter = repair_scatter([waits[used]])
    shape = used.sum() / scatter**2
    high, low = mean * shape / special.gammaincinv(shape, TAILS)
    delay = Delay(
        mean=mean,
        low=low,
        high=high,
        orders=used.sum(),
        left_out=known.sum() - used.sum(),
        scatter=scatter,
        predicted=mean_delay(system),
        spread=_spread(waits[used], mean),
    )
    if not system.aldt_cut:
        return delay, []
    text = say(
        "The records were taken to be from before the aldt_cut, which still applies on top of the "
        "delay that they show. If it is already made, remove it."
    )
    return delay, [warning("delay-cut-on-top", text)]


def _spread(waits: Floats, mean: float) -> list[float]:
    """The means of groups of equal size, from the shortest waits to the longest."""
    ordered = np.repeat(np.sort(np.maximum(waits, 0)), _GROUPS)
    groups = ordered.reshape(_GROUPS, -1).mean(axis=1)
    return (groups * mean / groups.mean()).tolist() if groups.std() > _ALIKE * mean else []


def _not_estimated(why: str) -> Notice:
    return note("delay-not-estimated", say("The delay stays as the system has it: {why}.", why=why))


def _may_wait_for_spare_or_port(orders: PartOrders, system: System) -> Mask:
    rows = [row for row, unit in enumerate(system.units) if not unit.at_sea]
    for part in parts_of(system).values():
        if part.in_demand and part.spares is not None:
            rows += part.rows
    return np.isin(orders.record, orders.record_of_row[rows])


def _may_wait_for_crew(orders: PartOrders, crews: int) -> Mask:
    """Whether all of the ship's crews were at work just before an order's repair began.

    A repair with no time may have lasted as long as its order.
    """
    log, waits = orders.log, waits_of(orders)
    began, found = log.start + np.nan_to_num(waits), np.zeros(len(waits), bool)
    for ship in range(len(log.names)):
        own = (log.system == ship) & (orders.record >= 0)
        begun = np.searchsorted(np.sort(began[own]), began[own])
        ended = np.searchsorted(np.sort(log.end[own]), began[own] - _ROUNDING)
        found[own] = begun - ended >= crews
    return found


def _for_those_still_open(orders: PartOrders) -> Floats:
    """How many orders each closed one stands for, since the long ones are likelier to be open.

    One of length L closes within a record of length T with the chance 1 - L / T.
    """
    log = orders.log
    if not log.is_open.any():
        return np.ones(len(log.start))
    record = np.maximum(log.spans[1] - log.spans[0], _ROUNDING)[log.system]
    return 1 / np.maximum(1 - (log.end - log.start) / record, 1 / _MOST_WEIGHT)
