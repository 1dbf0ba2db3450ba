"""How each row of the parts list fails, and for what share of the time it is down.

Each copy is an alternating renewal process. With a gain x in its MTBF and cuts y and z, its
down-time ratio (down time over up time) and its failures in H running hours are

    r = exposure k(x) duty (MTTR (1 - y) + ALDT (1 - z) + wait(x)) / (MTBF (1 + x))
    failures = k(x) H use duty / (MTBF (1 + x) + use duty (MTTR + ALDT))

The factor k and the wait are measured by pilot runs; before those they are 1 and 0. `use` is the
share of the time in which a mission needs the row. One that is needed for spells of mean length L,
and is down for D at a time, is missed for only part of each outage:

    exposure = 1 - (1 - use) (1 - exp(-L / D)) D / L

Of a row's n copies, b wait for a spare (see `stocks`) and j of the rest are under repair. With a
share c of the failures from a common cause, the weights w of j follow from balancing the flows
between j and j + 1, where m = n - b - j copies run (on standby, at most as many as are needed):

    (j + 1) w(j + 1) = (1 - c) r m w(j) + c r (w(0) + ... + w(j))

The row is up while n - b - j reaches its need.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from rambayes.analytic import stocks
from rambayes.optimisation.levers import share_limits
from rambayes.results import Floats
from rambayes.system.description import Unit
from rambayes.system.parts import needed

_MOST_WAITING = 24
"""A row that can lose more copies than this is taken to be down once so many wait for spares."""
_STATES_PAST_THE_NEED = 30
_LEAST_UP = 1e-12


class Response(NamedTuple):
    """A copy's down-time ratio for an hour of outage, its wait in hours, and its row's failures."""

    rate: Floats
    wait: Floats
    failures: Floats


class Corrections(NamedTuple):
    """The logarithm of k, and the wait, at a row's least gain in MTBF and at its greatest."""

    log_rate: Floats
    log_rate_at_limit: Floats
    wait: Floats
    wait_at_limit: Floats


class Duty(NamedTuple):
    """What a row takes from its place in the system, whichever make is fitted."""

    sets: Floats
    """The copies of the assemblies that hold it."""
    use: Floats
    spell: Floats
    dormant: Floats
    """1 where it lies in an assembly or a group that has members on standby."""


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows as arrays that broadcast together, so that many designs can be weighed at once.

    Only stocks that are for sale are modelled. The others count as inf, and their waits are
    measured. `running_hours` and failures are the whole fleet's.
    """

    mtbf: Floats
    mttr: Floats
    duty: Floats
    quantity: Floats
    need: Floats
    standby: Floats
    common_cause: Floats
    discard_share: Floats
    spares: Floats
    depot_spares: Floats
    turnaround: Floats
    least_gain: Floats
    most_gain: Floats
    place: Duty
    corrections: Corrections
    aldt: Any
    running_hours: float

    @classmethod
    def of(cls, units: Sequence[Unit], stocks_for_sale: Collection[str], **others: Any) -> Rows:
        """From units that have all their parts' facts, and the fields that units do not give."""

        def column(key: str, empty: float = 0) -> Floats:
            values = (getattr(unit, key) for unit in units)
            return np.array([empty if value is None else value for value in values], float)

        plain = ("duty", "quantity", "standby", "common_cause", "discard_share", "turnaround")
        copied: dict[str, Any] = {key: column(key) for key in plain}
        modelled = [unit.part_name in stocks_for_sale for unit in units]
        return cls(
            **copied,
            need=np.array([needed(unit) for unit in units], float),
            spares=np.where(modelled, column("spares", np.inf), np.inf),
            depot_spares=np.where(modelled, column("depot_spares", np.inf), np.inf),
            least_gain=column("mtbf_gain"),
            most_gain=np.array([share_limits(unit)[0] for unit in units]),
            **others,
        )

    def only(self, index: Any) -> Rows:
        """Some of the rows."""
        arrays = {
            key.name: value[index]
            for key in fields(self)
            if isinstance(value := getattr(self, key.name), np.ndarray)
        }
        place = Duty(*(values[index] for values in self.place))
        corrections = Corrections(*(values[index] for values in self.corrections))
        return replace(self, place=place, corrections=corrections, **arrays)

    @property
    def places(self) -> Floats:
        """The copies on one ship."""
        return self.place.sets * self.quantity

    def response(self, gain: Floats) -> Response:
        """How the rows behave at these gains in MTBF."""
        measured, use = self.corrections, self.place.use
        low, high = np.log1p(self.least_gain), np.log1p(self.most_gain)
        along = (np.log1p(gain) - low) / np.maximum(high - low, 1e-12)
        log_rate = measured.log_rate + along * (measured.log_rate_at_limit - measured.log_rate)
        wait = measured.wait + along * (measured.wait_at_limit - measured.wait)
        life, outage = self.mtbf * (1 + gain) / self.duty, self.mttr + self.aldt
        outages_a_spell = (self.place.spell + 1e-9) / (outage + 1e-9)
        exposure = 1 + (1 - use) * np.expm1(-outages_a_spell) / outages_a_spell
        # A unit on standby seldom fails, but when it is needed it fails at its full rate.
        rate = exposure * np.exp(log_rate * (1 - self.place.dormant)) / life
        running = self.place.sets * np.where(self.standby, self.need, self.quantity)
        failures = np.exp(log_rate) * self.running_hours * running * use / (life + use * outage)
        return Response(rate, wait, failures)

    def copy_ratio(self, gain: Floats, mttr_cut: Floats, aldt_cut: Any) -> Floats:
        """One copy's down-time ratio, apart from waits for the stocks that are modelled."""
        rate, wait, _ = self.response(gain)
        return rate * (self.mttr * (1 - mttr_cut) + self.aldt * (1 - aldt_cut) + wait)

    def waiting(
        self, own_demand: Floats, demand: Floats, places: Floats, supply: stocks.Supply
    ) -> Floats:
        """The chances that at least 1, 2, ... copies of a row wait for a spare, on a last axis.

        `demand` and `places` are those of the row's part on one ship, in all the rows that use it.
        """
        limited = np.isfinite(self.spares)
        if not limited.any():
            return np.zeros((*np.shape(own_demand), 1))
        can_lose = int(min(np.max((self.quantity - self.need) * limited), _MOST_WAITING))
        own_share = own_demand / np.maximum(demand, 1e-300)
        batches = self.common_cause * (self.quantity - 1) * self.discard_share * own_share
        stock = stocks.Stock(
            demand, 1 + batches, places, self.spares, self.depot_spares, self.turnaround
        )
        at_least = stocks.backorders(stock, supply, can_lose + 2)
        return stocks.thinned(at_least, own_share / self.place.sets)

    def row_ratio(self, copy_ratio: Floats, waiting: Floats) -> Floats:
        """The whole row's down-time ratio."""
        down, at_least = waiting[..., -1], np.ones(())
        for count in range(waiting.shape[-1]):
            chance, at_least = at_least - waiting[..., count], waiting[..., count]
            down = down + chance * self._too_few(self.quantity - count, copy_ratio)
        down = down * (self.need > 0)
        return down / np.maximum(1 - down, _LEAST_UP)

    def _too_few(self, copies: Floats, ratio: Floats) -> Floats:
        """The chance that fewer of so many copies work than the row needs."""
        alone, together = (1 - self.common_cause) * ratio, self.common_cause * ratio
        if np.all(copies <= self.need) and not np.any(self.common_cause):
            return np.where(copies < self.need, 1, -np.expm1(-copies * np.log1p(ratio)))
        states = min(np.max(copies), np.max(copies - self.need) + _STATES_PAST_THE_NEED)
        weight, short = np.ones(()), (copies < self.need) * 1.0
        for failed in range(int(states)):
            # The weights so far are kept summing to 1, so that none can overflow.
            working = np.maximum(copies - failed, 0)
            running = np.where(self.standby, np.minimum(working, self.need), working)
            weight = (alone * running * weight + together * (working > 0)) / (failed + 1)
            short = (short + weight * (working <= self.need)) / (1 + weight)
            weight = weight / (1 + weight)
        return np.asarray(short, float)
