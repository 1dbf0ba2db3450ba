"""Runs replications on threads, in blocks whose order fixes the result."""

from __future__ import annotations

import hashlib
import logging
import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import NamedTuple, TypeVar

import numpy as np

from rambayes import checks, limits
from rambayes.caches import sound_cache
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.results import Floats
from rambayes.simulation.kernel.arrays import OUT_OF_ROOM, STOPPED, Array, Totals
from rambayes.simulation.kernel.compiler import is_compiled
from rambayes.simulation.kernel.loop import replicate
from rambayes.simulation.layout import Layout
from rambayes.system.costs import Prices
from rambayes.system.description import System
from rambayes.system.design import Improvements, Times
from rambayes.system.validation import check_system

Reduced = TypeVar("Reduced")

_EVENTS_A_BLOCK = 400_000
_EVENTS_A_UNIT = 400
"""A block's overhead grows with the units, so a large system gets longer blocks."""
_FEWEST_BLOCKS = 8
_MORE_ROOM = 8
_SECONDS_BETWEEN_REPORTS = 5

_log = logging.getLogger(__name__)


class Batch(NamedTuple):
    """Replications `first`, `first` + 1, ... of a random stream, at given times and design.

    Ships and ship-years are counted as good if their own Ao reaches `target`.
    """

    times: Times
    shares: Improvements
    stream: int
    count: int  # type: ignore[assignment]
    first: int = 0
    target: float = 0.0


def stream(seed: int, *purpose: object) -> int:
    """The random stream for one use of a seed. Different purposes share no numbers."""
    return int.from_bytes(hashlib.sha256(repr((seed, *purpose)).encode()).digest()[:8])


def thread_count(threads: int | None) -> int:
    """The threads asked for, or one for each core that this process may use."""
    if threads is not None:
        checks.count("threads", threads, least=1, most=1024)
        return threads
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Engine:
    """A system, ready to be simulated over one horizon at any times and design.

    With `ready_for`, its readiness is for that mission. Without, a ship is ready while it is up.
    """

    def __init__(
        self, system: System, hours: float, threads: int | None = None, ready_for: str | None = None
    ) -> None:
        checks.kind(system, System, say("a System, as read_system gives"))
        check_system(system)
        self.layout, self.ready_for = Layout(system, hours, ready_for), ready_for
        self.system, self.hours, self.ships = self.layout.system, hours, self.layout.ships
        self.times, self.shares = Times.of(system), Improvements.of(system)
        self.prices = Prices.of(system, hours)
        self.threads = thread_count(threads)
        self.events = self.layout.events(self.times.improved(self.shares))
        events_a_block = max(_EVENTS_A_BLOCK, _EVENTS_A_UNIT * self.layout.structure.units)
        self.block_size = max(1, int(events_a_block / self.events))

    def check_size(self, replications: int) -> None:
        """Refuse a run that would take too long."""
        checks.count("replications", replications, least=1, most=limits.REPLICATIONS)
        checks.within_limit(say("The number of events"), self.events * replications, limits.EVENTS)

    def run(self, batch: Batch, reduce: Callable[[Totals], Reduced]) -> Iterator[Reduced]:
        """Split a batch into blocks, and give each block's reduced totals in order."""
        self.check_size(batch.count)
        size = min(self.block_size, -(-batch.count // _FEWEST_BLOCKS))
        blocks = (
            batch._replace(first=batch.first + done, count=min(size, batch.count - done))
            for done in range(0, batch.count, size)
        )
        return self.run_each(blocks, reduce, -(-batch.count // size))

    def run_each(
        self, blocks: Iterable[Batch], reduce: Callable[[Totals], Reduced], total: int
    ) -> Iterator[Reduced]:
        """Run each batch whole on one thread. Ctrl-C, or any error, stops all the threads."""
        self._compile()
        stop = np.zeros(1, np.int64)
        pending: deque[Future[Reduced]] = deque()
        done, reported, waiting = 0, time.monotonic(), iter(blocks)
        with ThreadPoolExecutor(self.threads) as pool:
            try:
                while True:
                    while len(pending) < 3 * self.threads and (block := next(waiting, None)):
                        pending.append(
                            pool.submit(lambda b: reduce(self._block(b, stop)[0]), block)
                        )
                    if not pending:
                        return
                    if wait([pending[0]], timeout=0.2).done:  # an untimed wait is deaf on Windows
                        done += 1
                        yield pending.popleft().result()
                    if time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
                        _log.info(say("simulating: {percent}%", percent=100 * done // total))
                        reported = time.monotonic()
            finally:
                stop[0] = 1

    def availability(self, totals: Totals) -> Floats:
        """Each replication's Ao, of the mean ship."""
        return 1 - totals.system["down"] / (self.ships * self.layout.horizon)

    def readiness(self, totals: Totals) -> Floats:
        """Each replication's share of the time with at least 0, 1, ... ships ready."""
        if self.ships == 1 and self.ready_for is None:
            return np.column_stack([np.ones(len(totals.system)), self.availability(totals)])
        return np.cumsum(totals.ships_up[:, ::-1], axis=1)[:, ::-1] / self.layout.horizon

    def mean_readiness(self, totals: Totals) -> Floats:
        """Each replication's share of the time for which the mean ship is ready."""
        return self.readiness(totals)[:, 1:].mean(axis=1)

    def running_cost(self, totals: Totals) -> Floats:
        """Each replication's present value of the fleet's repairs, maintenance and new items."""
        system = totals.system
        return system["repair_cost"] + system["maintenance_cost"] + system["purchase_cost"]

    def measures(self, totals: Totals, ready: int | None = None) -> dict[str, Floats]:
        """Each replication's, by the names of their requirements. `ready` ships are wanted."""
        found = {
            "availability": self.availability(totals),
            "running_cost": self.running_cost(totals),
        }
        return found | ({"ready": self.readiness(totals)[:, ready]} if ready else {})

    def trace(self, batch: Batch, most: int, ship: int = 0) -> Array:
        """A ship's first events in one replication, in the order in which they were planned."""
        self._compile()
        return self._block(batch._replace(count=1), np.zeros(1, np.int64), most, ship)[1]

    def _compile(self) -> None:
        """Compile on the calling thread, where Ctrl-C is heard."""
        if not is_compiled(replicate):
            _log.info(say("loading the simulator (the first run after an install compiles it)"))
            try:
                with sound_cache(replicate.py_func):  # type: ignore[attr-defined]
                    self._block(Batch(self.times, self.shares, 0, 0), np.zeros(1, np.int64))
            except OSError:  # a full disk keeps it from the cache, but not from running
                if not is_compiled(replicate):
                    raise

    def _times_of(self, batch: Batch) -> Times:
        return batch.times.improved(batch.shares)

    def _block(
        self, batch: Batch, stop: Array, trace: int = 0, ship: int = 0, room: int = 1
    ) -> tuple[Totals, Array]:
        # Worn units can fail far more often than their MTBF suggests, so the kernel counts too.
        most = int(min(3 * limits.EVENTS, 1e8 + 1000 * self.events / self.ships))
        layout = self.layout
        model = layout.model(
            self._times_of(batch),
            self.prices.by_unit(batch.shares)[2],
            most_events=most,
            target=batch.target,
            traced_ship=ship,
            room=room,
        )
        states, shared = layout.states(), layout.shared(trace, room)
        totals, seed = layout.totals(batch.count), np.uint64(batch.stream)
        outcome = replicate(model, states, shared, totals, seed, batch.first, stop)
        if outcome == OUT_OF_ROOM:
            return self._block(batch, stop, trace, ship, _MORE_ROOM * room)
        if outcome == STOPPED and not (stop[0] or trace):
            worst = self.system.units[int(totals.units["failures"].sum(axis=0).argmax())]
            raise InputError(
                say(
                    "One replication passed the limit of {most:,} events, since {name} "
                    "fails almost without pause. Check its mtbf, life_shape and "
                    "repair_effect.",
                    most=most,
                    name=worst.name,
                )
            )
        return totals, shared.trace[: states.run["traced"][ship]]
