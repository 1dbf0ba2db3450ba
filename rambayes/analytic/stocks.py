"""How many of a ship's places wait for a spare: VARI-METRIC (Graves 1985; Sherbrooke 1986).

Each of N ships calls for a part at a rate d. The items on their way back to the depot's shelf have
the mean N d turnaround (Palm's theorem), and those beyond its stock are its backorders B0. A ship's
pipeline X is what it has ordered and not yet had. With L the time for which an order is under way,

    E[X] = d L + E[B0] / N
    Var[X] = v d L + (1 - 1/N) E[B0] / N + Var[B0] / N^2

and X is taken to be negative binomial. The ratio v of variance to mean is 1, unless a common cause
calls for several spares at once. Places wait when X is beyond the ship's stock.

L is the shipping time. Where items come aboard only in port it is longer by the time since the last
call there, and the answer is averaged over the operation. A stock with no depot is that same case,
with no shipping time and no backorders.

A share of the items may be mended on board. Those join X directly, and only the rest are ordered.
Of these, the condemned come back after their lead time. The others may first wait W for a bench.
They queue in order, so that adds (N d)^2 Var[W] to the variance of the number away.

A place that waits makes no demand, so each further backorder is less likely than the pipeline says.
With that allowed for, one ship with no depot stock has exactly its birth-and-death chain. The
other ships' empty places make no demand either, which leaves this one more of the depot's stock.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from rambayes.results import Floats
from rambayes.system.description import System

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_TINY = 1e-300
_MOST_DISPERSION = 1e9
_POISSON = 1 + 1e-9
"""The least ratio of variance to mean. A negative binomial with it is as good as Poisson."""


class Supply(NamedTuple):
    """The fleet, and the times for which an order may be under way, with their weights.

    The mean and the variance of the wait for one of the depot's `benches` depend on all the parts.
    """

    ships: int
    under_way: Floats
    weights: Floats
    benches: int | None = None
    has_fixed_turnaround: bool = True
    bench_wait: float = 0.0
    bench_wait_variance: float = 0.0

    @classmethod
    def of(cls, system: System) -> Supply:
        """A system's way of refilling its ships."""
        depot, ships = system.depot, system.fleet.ships
        benches = (depot.benches, depot.repair == "fixed") if depot else (None, True)
        if depot and depot.delivery == "anywhere":
            return cls(ships, np.array([depot.shipping]), np.ones(1), *benches)
        since_port = sum(mission.hours for mission in system.missions) * (_NODES + 1) / 2
        return cls(ships, since_port + (depot.shipping if depot else 0), _WEIGHTS / 2, *benches)

    def queued(self, arrivals: Floats, turnaround: Floats) -> Supply:
        """With the wait of an M/G/c queue, for so many items of each part an hour."""
        work, variety = float(arrivals @ turnaround), 1 if self.has_fixed_turnaround else 2
        rest_of_a_repair = variety * float(arrivals @ turnaround**2) / (2 * work)
        benches = self.benches or 1
        chance, if_any = erlang_c(benches, work), rest_of_a_repair / (benches - work)
        variance = chance * (2 - chance) * if_any**2
        return self._replace(bench_wait=chance * if_any, bench_wait_variance=variance)


def erlang_c(servers: int, work: float) -> float:
    """The chance of having to wait, when Poisson arrivals bring less `work` an hour than that."""
    all_busy = 1 - special.pdtr(servers - 1, work) / special.pdtr(servers, work)
    return float(all_busy / (1 - work / servers * (1 - all_busy)))


class Stock(NamedTuple):
    """Parts and their stocks, as arrays that broadcast together. A stock with no limit is inf."""

    demand: Floats
    """Calls for the part an hour, on one ship."""
    dispersion: Floats
    """The demand's ratio of variance to mean."""
    places: Floats
    spares: Floats
    depot_spares: Floats
    turnaround: Floats
    local_share: Floats | float = 0.0
    local_turnaround: Floats | float = 0.0
    condemned: Floats | float = 0.0
    lead_time: Floats | float = 0.0

    @property
    def ordered(self) -> Floats:
        """One ship's orders to the depot in an hour."""
        return self.demand * (1 - self.local_share)

    @property
    def benched(self) -> Floats:
        """One ship's items that need a bench, in an hour."""
        return self.ordered * (1 - self.condemned) * (self.turnaround > 0)

    def on_the_way(self, hours: Floats | float) -> Floats:
        """The mean number that a ship has in its own workshop, or has ordered within `hours`."""
        return self.ordered * hours + self.demand * self.local_share * self.local_turnaround

    def ashore(self, supply: Supply) -> Floats:
        """The mean number of one ship's items that are on their way back to the depot's shelf."""
        mended = self.benched * (self.turnaround + supply.bench_wait)
        return mended + self.ordered * self.condemned * self.lead_time


def backorders(stock: Stock, supply: Supply, most: int) -> Floats:
    """The chances that at least 1, 2, ... `most` of a ship's places wait, on a new last axis."""
    if supply.ships == 1 or not np.isfinite(stock.depot_spares).any():
        return _backorders(stock, supply, most, supply.ships)
    empty = np.minimum(_backorders(stock, supply, 2, supply.ships).sum(axis=-1) / stock.places, 1)
    return _backorders(stock, supply, most, 1 + (supply.ships - 1) * (1 - empty))


def _backorders(stock: Stock, supply: Supply, most: int, ships: Floats | int) -> Floats:
    """The same, when the fleet makes the demand of so many whole `ships`."""
    (owed, owed_variance), share = _depot_backorders(stock, supply, ships), 1 / ships
    # A new first axis has the times for which an order may be under way.
    axes = np.broadcast(owed, *stock).ndim
    ordered = stock.on_the_way(supply.under_way.reshape(-1, *[1] * axes))
    mean = ordered + share * owed
    variance = stock.dispersion * ordered + share * (1 - share) * owed + share**2 * owed_variance
    chances = np.tensordot(supply.weights, _ship_backorders(mean, variance, stock, most), 1)
    return chances * np.isfinite(stock.spares)[..., None]


def _depot_backorders(stock: Stock, supply: Supply, ships: Floats | int) -> tuple[Floats, Floats]:
    """Their mean and variance, from those of the items away, less what the shelf covers."""
    if not (limited := np.isfinite(stock.depot_spares)).any():
        return np.zeros(()), np.zeros(())
    mean = ships * stock.ashore(supply)
    variance = stock.dispersion * mean + (ships * stock.benched) ** 2 * supply.bench_wait_variance
    held = _within_reach(np.where(limited, stock.depot_spares, 0), mean, variance)
    away = np.arange(held.max() + 1)
    chances = _negative_binomial(mean, variance, len(away))
    below, first, second = (_at(np.cumsum(chances * away**k, axis=-1), held) for k in range(3))
    on_shelf, on_shelf_squared = held * below - first, held**2 * below - 2 * held * first + second
    owed = np.maximum(mean - held + on_shelf, 0)
    owed_squared = np.maximum(variance + (mean - held) ** 2 - on_shelf_squared, 0)
    return owed * limited, np.maximum(owed_squared - owed**2, 0) * limited


def _ship_backorders(mean: Floats, variance: Floats, stock: Stock, most: int) -> Floats:
    held = _within_reach(np.where(np.isfinite(stock.spares), stock.spares, 0), mean, variance)
    covered = np.cumsum(_negative_binomial(mean, variance, held.max() + most + 1), axis=-1)
    beyond = [np.maximum(1 - _at(covered, held + waiting), 0) for waiting in range(most + 1)]
    # One weight for each number of places that wait. The last stands for all greater numbers too.
    weights, damping = [1 - beyond[0]], 1.0
    fresh, clustered = _growth(mean, variance)
    for waiting, (these, more) in enumerate(zip(beyond, [*beyond[1:], 0], strict=True)):
        from_fresh = fresh / (fresh + clustered * (held + waiting) + _TINY)
        damping = damping * (waiting < stock.places) * (1 - from_fresh * waiting / stock.places)
        weights.append((these - more) * damping)
    at_least = np.cumsum(np.stack(np.broadcast_arrays(*weights[::-1]), axis=-1), axis=-1)[..., ::-1]
    # A pipeline far beyond the places leaves no weight to tell by, and all of them wait.
    return (at_least[..., 1:-1] + 1e-13 * beyond[-1][..., None]) / (at_least[..., :1] + 1e-13)


def _growth(mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """A negative binomial's a and b in P(m + 1) / P(m) = (a + b m) / (m + 1)."""
    dispersion = np.clip(variance / (mean + _TINY), _POISSON, _MOST_DISPERSION)
    return mean / dispersion, 1 - 1 / dispersion


def _negative_binomial(mean: Floats, variance: Floats, count: int) -> Floats:
    """The chances of 0, 1, ... `count` - 1, on a new last axis."""
    a, b = (np.asarray(value)[..., None] for value in _growth(mean, variance))
    m = np.arange(count - 1)
    steps = np.concatenate([a / b * np.log1p(-b), np.log((a + b * m + _TINY) / (m + 1))], axis=-1)
    return np.exp(np.maximum(np.cumsum(steps, axis=-1), -700))


def _within_reach(stock: Floats, mean: Floats, variance: Floats) -> np.ndarray:
    """A stock as whole numbers, cut off where more of it could make no difference."""
    return np.minimum(stock, np.max(mean + 20 * np.sqrt(variance)) + 20).astype(np.int64)


def _at(table: Floats, places: np.ndarray) -> Floats:
    """The value at each place on the last axis, with the other axes broadcast."""
    starts = np.arange(0, table.size, table.shape[-1]).reshape(table.shape[:-1])
    return table.ravel()[starts + places]


def thinned(at_least: Floats, share: Floats) -> Floats:
    """The same chances for those places that make a `share` of the demand, less the last one.

    This is exact for a share of 1, and for a tail that falls geometrically.
    """
    share = np.asarray(share)[..., None]
    fall = at_least[..., 1:] / (at_least[..., :-1] + _TINY)
    return at_least[..., :-1] * np.cumprod(share / (1 - fall + fall * share + _TINY), axis=-1)


def sets_out(at_least: Floats, sets: Floats, each: Floats, fatal: Floats) -> tuple[Floats, Floats]:
    """How waits fall on a redundant assembly's `sets`, when each needs all of `each` places.

    One stock serves all the sets, so they run out together far more often than independent ones
    would. That is put as two chances: that the whole assembly is out, and otherwise that any one
    set is, independently. They are fitted to the mean number of sets out, and to the chance that a
    `fatal` number are. For a pair of sets that is exact.
    """
    hit: list[Any] = [np.ones(())]
    """The chances that the places which wait so far lie in 0, 1, 2, ... different sets."""
    mean_out = assembly_out = np.zeros(())
    for waiting in range(at_least.shape[-1]):
        left = np.maximum(sets * each - waiting, 1)
        to_a_new_set = [p * np.clip((sets - k) * each / left, 0, 1) for k, p in enumerate(hit)]
        to_the_fatal_one = sum(p * (k + 1 == fatal) for k, p in enumerate(to_a_new_set))
        mean_out = mean_out + at_least[..., waiting] * sum(to_a_new_set)
        assembly_out = assembly_out + at_least[..., waiting] * to_the_fatal_one
        moves: Any = zip([*hit, 0], [*to_a_new_set, 0], [0, *to_a_new_set], strict=True)
        hit = [before - gone + come for before, gone, come in moves]
    set_out = np.minimum(mean_out / sets, 1 - 1e-9)
    excess = np.maximum(assembly_out - special.betainc(fatal, sets - fatal + 1, set_out), 0)
    together = np.minimum(excess / (excess + (1 - set_out) ** fatal + _TINY), set_out)
    return together, 1 - (1 - set_out) / (1 - together)
