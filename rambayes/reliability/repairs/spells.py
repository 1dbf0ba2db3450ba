"""Failure histories as spells of running, and the virtual age in each (Kijima's second model).

A spell of length x takes the age from v to v + x. A repair then multiplies it by 1 - effect, and
an overhaul sets it to 0.

Where a system ran unobserved, its repairs are unknown, and so is its age. Repairs are then imagined
at a typical pace, and the spell up to the first failure seen is not counted: it only sets the age.
That is exact for an effect of 0 or 1, and approximate in between.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rambayes import checks, limits
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.records.histories import FailureTimes, History, Window
from rambayes.results import Floats, Integers

_MOST_IMAGINED = 10**6
_BUNCH_GROWTH = 1.2
"""Imagined repairs are taken in bunches, which grow by this much as they go back in time."""


class Pace(NamedTuple):
    """When a typical system has had 0, 1, 2 ... repairs. The last spacing goes on for ever."""

    times: Floats

    def repairs_by(self, time: float) -> float:
        beyond = max(time - self.times[-1], 0) / (self.times[-1] - self.times[-2])
        return float(np.interp(time, self.times, np.arange(len(self.times))) + beyond)

    def time_of(self, repairs: float) -> float:
        beyond = max(repairs - len(self.times) + 1, 0) * (self.times[-1] - self.times[-2])
        return float(np.interp(repairs, np.arange(len(self.times)), self.times) + beyond)


class _Spell(NamedTuple):
    start: float
    length: float
    repairs: int = 0
    seen: bool = False
    counted: bool = False
    overhauled: bool = False


@dataclass(frozen=True, eq=False)
class Spells:
    """Every system's spells, in order. Each starts at a time, and ends with so many `repairs`.

    Those that were not `seen` are imagined, and only those `counted` are in the likelihood. After
    one that is `overhauled`, the unit is new.
    """

    system: Integers
    start: Floats
    length: Floats
    repairs: Integers
    seen: NDArray[np.bool_]
    counted: NDArray[np.bool_]
    overhauled: NDArray[np.bool_]

    @classmethod
    def of(cls, data: FailureTimes, pace: Pace | None = None) -> Spells:
        """Failures at one moment count once. By default the `pace` is the record's average."""
        checks.kind(data, FailureTimes, say("the failure times that read_histories gives"))
        failures = sum(len(set(history.times)) for history in data.systems)
        lives = sum(1 + len(history.overhauls) for history in data.systems)
        checks.within_limit(
            say("The number of failures and systems"), failures + lives, limits.REPAIRS
        )
        observed = sum(end - start for history in data.systems for start, end in history.windows)
        spacing = observed / max(failures, 1)
        pace = pace or Pace(np.array([0, spacing]))
        rows = [
            (system, *spell)
            for system, history in enumerate(data.systems)
            for spell in _spells(history, spacing, pace)
        ]
        spells = cls(*(np.array(column) for column in zip(*rows, strict=True)))
        if not failures:
            raise InputError(say("The record has no failure, so it says nothing about repairs."))
        if not spells.failures:
            raise InputError(
                say(
                    "Every failure is the first after a stretch that was not observed, so the age "
                    "at none of them is known."
                )
            )
        return spells

    @cached_property
    def failed(self) -> NDArray[np.bool_]:
        """For each counted spell, whether it ended in a failure."""
        return self.repairs[self.counted] > 0

    @property
    def failures(self) -> int:
        """Those that are counted."""
        return int(self.failed.sum())

    @property
    def exposure(self) -> float:
        """The running time that is counted."""
        return float(self.length[self.counted].sum())

    @cached_property
    def latest(self) -> Integers:
        """The spell that ended in each system's latest failure or overhaul, if it had one."""
        places = np.flatnonzero((self.seen & (self.repairs > 0)) | self.overhauled)
        return places[np.append(np.diff(self.system[places]) > 0, True)]

    def ages(self, effect: Any, xp: Any = np) -> Any:
        """The age at the start of each spell, along the last axis. `xp` is NumPy or PyTensor."""
        before = np.maximum(np.arange(len(self.length)) - 1, 0)
        continues = np.append(0.0, (np.diff(self.system) == 0) & ~self.overhauled[:-1])
        counts, which = np.unique(self.repairs[before].astype(float), return_inverse=True)
        kept = continues * ((1 - effect) ** counts)[..., which]
        longest = int(np.bincount(self.system).max())
        return _recurrence(kept, kept * self.length[before], len(before), longest, xp)


def _recurrence(kept: Any, added: Any, size: int, longest: int, xp: Any) -> Any:
    """v[i] = kept[i] v[i - 1] + added[i], from v[0] = added[0], in a few passes over whole arrays.

    Two steps in a row make one step of the same form, so the odd places solve a recurrence of half
    the size. Each even place is then one step on from an odd one. Every run of `longest` steps
    holds a `kept` of 0, where a system starts, so the halving ends when that is one step.
    """
    if size == 1 or longest == 1:
        return added
    odd, even, before_odd = slice(1, size, 2), slice(2, size, 2), slice(0, size - 1, 2)
    at_odd = _recurrence(
        kept[..., odd] * kept[..., before_odd],
        kept[..., odd] * added[..., before_odd] + added[..., odd],
        size // 2,
        (longest + 1) // 2,
        xp,
    )
    at_even = kept[..., even] * at_odd[..., : (size - 1) // 2] + added[..., even]
    places = np.arange(size)
    order = np.where(places % 2, (size + 1) // 2 + places // 2, places // 2)
    return xp.concatenate([added[..., :1], at_even, at_odd], axis=-1)[..., order]


def _spells(history: History, spacing: float, pace: Pace) -> Iterator[_Spell]:
    """Each overhaul starts a new life. A failure at its moment belongs to the old one."""
    times, overhauls = np.unique(history.times), sorted(set(history.overhauls))
    for new, until in itertools.pairwise([0.0, *overhauls, np.inf]):
        cut = ((max(start, new) - new, min(end, until) - new) for start, end in history.windows)
        windows = [(start, end) for start, end in cut if start < end]
        spells = list(_spells_from_new(times - new, windows, spacing, pace))
        if spells and until < np.inf:
            spells[-1] = spells[-1]._replace(overhauled=True)
        yield from (spell._replace(start=new + spell.start) for spell in spells)


def _spells_from_new(
    times: Floats, windows: list[Window], spacing: float, pace: Pace
) -> Iterator[_Spell]:
    """A stretch under half the average `spacing` of failures is taken to have had none."""
    clock, age_known = 0.0, True
    for start, end in windows:
        if start - clock > spacing / 2:
            yield from _unseen(clock, start, pace)
            age_known = False
        elif start > clock:
            yield _Spell(clock, start - clock)
        failures = times[(times > clock) & (start <= times) & (times <= end)].tolist()
        clock = start
        for time in failures:
            yield _Spell(clock, time - clock, 1, seen=True, counted=age_known and time > clock)
            clock, age_known = time, True
        if end > clock:
            yield _Spell(clock, end - clock, 0, seen=True, counted=age_known)
        clock = end


def _unseen(start: float, end: float, pace: Pace) -> Iterator[_Spell]:
    """Repairs at that pace. Each bunch of them is put in the middle of the time that it covers."""
    first, last = pace.repairs_by(start), pace.repairs_by(end)
    repairs = round(min(last - first, _MOST_IMAGINED))
    left = [0]
    while left[-1] < repairs:
        left.append(min(max(left[-1] + 1, round(left[-1] * _BUNCH_GROWTH)), repairs))
    clock = start
    for more, fewer in itertools.pairwise(reversed(left)):
        time = min(
            max(pace.time_of(last - (last - first) * (more + fewer) / 2 / repairs), clock), end
        )
        yield _Spell(clock, time - clock, more - fewer)
        clock = time
    yield _Spell(clock, end - clock)
