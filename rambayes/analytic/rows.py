"""How often each row of the parts list fails, and for what share of the time it is down.

Each copy is an alternating renewal process, whose life in hours of use is MTBF / duty. Its load
(down time over up time), and its failures in an hour outside maintenance, are

    load = in_use (ageing / use) (MTTR + ALDT + unseen + wait) / life
    failures = ageing / (life + ageing (MTTR + ALDT + unseen))

where missions need the row for a share `use` of the time, and a share `in_use` of an outage. It
ages in use, and by its dormancy at rest. A hidden failure lies unseen for half a test's interval.
Of a row's copies, some wait for a spare (`stocks`), and some of the rest are down (`redundancy`).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from rambayes.analytic import stocks
from rambayes.analytic.redundancy import too_few
from rambayes.analytic.running import share_of_outage_in_use
from rambayes.results import Floats
from rambayes.system.description import Unit
from rambayes.system.parts import needed

PLACE = "aldt", "sets", "fatal_sets", "use", "spell", "outside_maintenance"
"""What a row takes from its place in the system, whichever make is fitted."""

_AS_GIVEN = "mtbf mttr duty dormancy quantity standby common_cause discard_share price"
_REMOVALS = "turnaround", "local_share", "local_turnaround", "condemned", "lead_time"
_MOST_WAITING = 24
"""A row that can lose more copies than this is taken to be down once so many wait for spares."""
_MOST_IN_SETS = 8
"""No more places than this are followed into the sets of a redundant assembly."""
_LEAST_UP = 1e-12


class Waiting(NamedTuple):
    """The chances that at least 1, 2, ... of a row's copies in one set wait for a spare.

    Those are on a last axis. Apart from them, the row takes out all its sets `together`. It makes
    its `own_share` of the demand for its part, which so many `places` on a ship use.
    """

    at_least: Floats
    together: Floats
    own_share: Floats
    places: Floats


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows as arrays that broadcast together, so that many designs can be weighed at once.

    A stock with no limit is inf. `sets` counts the copies of the assemblies that hold a row, and
    the loss of `fatal_sets` of them brings the system down. `spell` is the hours for which a row is
    needed at a stretch. `usual_outage` is MTTR + ALDT wherever that has only a slight effect, so
    that the load is linear in both.
    """

    mtbf: Floats
    mttr: Floats
    aldt: Any
    usual_outage: Floats
    duty: Floats
    dormancy: Floats
    unseen: Floats
    test_every: Floats
    quantity: Floats
    need: Floats
    standby: Floats
    common_cause: Floats
    discard_share: Floats
    spares: Floats
    depot_spares: Floats
    price: Floats
    turnaround: Floats
    local_share: Floats
    local_turnaround: Floats
    condemned: Floats
    lead_time: Floats
    sets: Floats
    fatal_sets: Floats
    use: Floats
    spell: Floats
    outside_maintenance: float
    failure_factor: Any = 1.0
    load_factor: Any = 1.0
    wait: Any = 0.0

    @classmethod
    def of(cls, units: Sequence[Unit], aldt: float, **place: Any) -> Rows:
        """From units that have all their parts' facts, and the rest of `PLACE`."""

        def column(key: str, empty: float = 0) -> Floats:
            values = (getattr(unit, key) for unit in units)
            return np.array([empty if value is None else value for value in values], float)

        given: dict[str, Any] = {key: column(key) for key in (*_AS_GIVEN.split(), *_REMOVALS)}
        unseen = column("hidden") * column("test_every") / 2
        return cls(
            aldt=aldt,
            usual_outage=column("mttr") + aldt + unseen,
            unseen=unseen,
            test_every=column("test_every", empty=np.inf),
            need=np.array([needed(unit) for unit in units], float),
            spares=column("spares", empty=np.inf),
            depot_spares=column("depot_spares", empty=np.inf),
            **given | place,
        )

    def with_times(self, mtbf: Floats, mttr: Floats, aldt: Any) -> Rows:
        """The same rows with other mean times."""
        return replace(
            self, mtbf=mtbf, mttr=mttr, aldt=aldt, usual_outage=mttr + aldt + self.unseen
        )

    def only(self, index: Any) -> Rows:
        """Some of the rows."""
        arrays = ((key, getattr(self, key)) for key in self.__dataclass_fields__)
        return replace(self, **{key: value[index] for key, value in arrays if np.ndim(value)})

    @property
    def places(self) -> Floats:
        """The copies on one ship."""
        return self.sets * self.quantity

    @property
    def active(self) -> Floats:
        """The copies in one set that run while none has failed."""
        return np.where(self.standby, self.need, self.quantity)

    @property
    def ageing(self) -> Floats:
        """The hours by which a copy ages in an hour outside maintenance, before its duty."""
        return self.use + (1 - self.use) * self.dormancy

    @cached_property
    def failures(self) -> Floats:
        """Each row's failures in a calendar hour, on one ship."""
        a_copy = self.ageing / (self.mtbf / self.duty + self.ageing * self.usual_outage)
        return self.failure_factor * self.outside_maintenance * self.sets * self.active * a_copy

    @property
    def demand(self) -> Floats:
        """Each row's calls for spares in an hour, on one ship."""
        return self.failures * self.discard_share

    @property
    def purchase(self) -> Floats:
        """The mean price, for each failure, of the items that are condemned and bought again."""
        return self.price * self.discard_share * (1 - self.local_share) * self.condemned

    def stock(self, demand: Floats, places: Floats, dispersion: Any = 1.0) -> stocks.Stock:
        """The rows' parts, with so much demand from so many places."""
        removals = (getattr(self, key) for key in _REMOVALS)
        return stocks.Stock(demand, dispersion, places, self.spares, self.depot_spares, *removals)

    @cached_property
    def load_an_hour(self) -> Floats:
        """A copy's load for each hour that its outages last."""
        in_use = share_of_outage_in_use(self.usual_outage, self.use, self.spell)
        with_rest = self.ageing / np.where(self.use > 0, self.use, 1)
        return self.load_factor * in_use * with_rest * self.duty / self.mtbf

    @property
    def load(self) -> Floats:
        """A copy's load, apart from waits for limited stocks."""
        return self.load_an_hour * self._outage

    def load_by_the_calendar(self, horizon: float) -> Floats:
        """The same over all hours, needed or not. A failure at rest lies until a test or a call."""
        rest = self.spell * (1 - self.use) / np.maximum(self.use, 1e-9)
        at_rest = (
            (self.ageing - self.use) * np.minimum(np.minimum(rest, self.test_every), horizon) / 2
        )
        return self.load_factor * self.duty / self.mtbf * (self.ageing * self._outage + at_rest)

    @property
    def _outage(self) -> Floats:
        return self.mttr + self.aldt + self.unseen + self.wait

    def waiting(self, demand: Floats, places: Floats, supply: stocks.Supply) -> Waiting:
        """How the rows wait for spares.

        `demand` and `places` are those of the row's part on one ship, in all the rows that use it.
        """
        limited, own_share = np.isfinite(self.spares), self.demand / np.maximum(demand, 1e-300)
        if not limited.any():
            return Waiting(np.zeros((*np.shape(demand), 1)), 0 * demand, own_share, places)
        can_lose = int(min(np.max((self.quantity - self.need) * limited), _MOST_WAITING))
        batches = self.common_cause * (self.quantity - 1) * self.discard_share * own_share
        stock = self.stock(demand, places, dispersion=1 + batches)
        in_sets = limited & (self.fatal_sets > 1) & (self.quantity == self.need)
        followed = int(min(np.max(self.places * in_sets), _MOST_IN_SETS))
        at_least = stocks.backorders(stock, supply, max(can_lose + 1, followed) + 1)
        in_one_set = stocks.thinned(at_least[..., : can_lose + 2], own_share / self.sets)
        if not followed:
            return Waiting(in_one_set, 0 * in_one_set[..., 0], own_share, places)
        own = stocks.thinned(at_least, own_share)
        together, alone = stocks.sets_out(own, self.sets, self.quantity, self.fatal_sets)
        in_one_set[..., 0] = np.where(in_sets, alone, in_one_set[..., 0])
        return Waiting(in_one_set, together * in_sets, own_share, places)

    def ratio(self, load: Floats, waiting: Floats) -> Floats:
        """Each whole row's down-time ratio, which is its down time over its up time."""
        down = self.fewer_than(self.need, load, waiting) * (self.need > 0)
        return down / np.maximum(1 - down, _LEAST_UP)

    def fewer_than(self, wanted: Floats, load: Floats, waiting: Floats) -> Floats:
        """The chance that fewer of a row's copies work, for a number no less than it needs."""
        down, at_least = waiting[..., -1], np.ones(())
        for count in range(waiting.shape[-1]):
            chance, at_least = at_least - waiting[..., count], waiting[..., count]
            left = self.quantity - count
            down = down + chance * too_few(left, wanted, self.active, load, self.common_cause)
        return down
