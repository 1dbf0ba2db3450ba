"""A log as each system's hours in each state, and its failures.

Where rows overlap, each hour counts once, for the earliest of STATES. But a delay that lies inside
a repair is a delay. Repairs that only a delay separates are one failure.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from rambayes.language import say
from rambayes.records.log import ALDT, CM, OT, PM, STATES, Log, Mask
from rambayes.results import Floats, Integers, Notice, warning

_DELAY_IN_A_REPAIR = -1
_RANKS = np.arange(_DELAY_IN_A_REPAIR, len(STATES))
_ROUNDING = 1e-6
"""Hours within which two moments are one: a start plus a duration is not exact."""


def _latest(first: float, ends: Floats) -> Floats:
    """`first`, and then the latest moment so far."""
    return np.maximum.accumulate(np.concatenate(([first], ends)))


class Rows(NamedTuple):
    """Rows in order of their starts. `state` indexes STATES."""

    start: Floats
    end: Floats
    state: Integers

    def where(self, kept: Mask | slice) -> "Rows":
        """Some of the rows."""
        return Rows(self.start[kept], self.end[kept], self.state[kept])

    @property
    def reached(self) -> Floats:
        """For each row, the latest end of those before it."""
        return _latest(-np.inf, self.end)[:-1]

    @property
    def added(self) -> Floats:
        """For each row, the hours that no row before it covers."""
        return np.maximum(self.end - np.maximum(self.start, self.reached), 0)

    def covered_within(self, start: Floats, end: Floats) -> Floats:
        """The hours that these rows cover between each start and its end."""
        if not len(self.start):
            return np.zeros(len(start))
        added = self.added
        stops, so_far = np.maximum.accumulate(self.end), added.cumsum()
        moments, hours = (
            stops.repeat(2),
            so_far.repeat(2),
        )  # where each row's own hours begin and end
        moments[::2] -= added
        hours[::2] -= added
        return np.interp(end, moments, hours) - np.interp(start, moments, hours)


@dataclass(frozen=True)
class Tally:
    """`hours` is by element. `repair_hours` adds up each repair's own length, overlaps and all.

    A failure that comes while another is being repaired is not a new one of the `outages`.
    """

    hours: dict[str, float]
    failures: int
    services: int
    outages: int
    repair_hours: float
    gap_hours: float
    longest_gap_hours: float
    overlap_hours: float


def tallies(log: Log) -> dict[str, Tally]:
    """Count what lies within each system's record."""
    gaps_are, events = uncovered_state(log), log.in_order
    rows = Rows(events.start, events.end, events.state)
    return {
        name: _tally(rows.where(place), first, last, gaps_are)
        for name, place, first, last in log.extents()
    }


def uncovered_state(log: Log) -> Literal["ST", "OT"]:
    """Time that no row covers is standby, or operating time if the log has no OT row at all."""
    return "ST" if (log.state == OT).any() else "OT"


def period_notices(log: Log) -> Iterator[Notice]:
    """A warning if the hours of up time cannot be known."""
    if not log.period_stated and not (log.state >= OT).any():
        yield warning(
            "no-period",
            say(
                "The log has only down time, and does not say what period it covers. The time "
                "before each system's first row and after its last is missing, so MTBF and Ao are "
                "too low, perhaps far too low. Give the period with --from and --to, and count "
                "any system that has no row with --systems."
            ),
        )


def is_failure(own: Log) -> Mask:
    """Which of one system's events, in order of their starts, are new failures."""
    failed = own.state == CM
    if (own.state == ALDT).any():
        rows = _with_inner_delays(Rows(own.start, own.end, own.state))
        failed[failed] = ~_resumed(rows.where(failed), rows)
    return failed


def operating_records(log: Log) -> dict[str, tuple[float, int]]:
    """Each system's operating hours, and the failures that began in the period."""
    failures = (int(np.sum(is_failure(own) & own.in_period)) for _, own, _, _ in log.by_system())
    counted = zip(tallies(log).items(), failures, strict=True)
    return {name: (own.hours["OT"], count) for (name, own), count in counted}


def _tally(rows: Rows, first: float, last: float, gaps_are: str) -> Tally:
    rows = _cut(_with_inner_delays(rows), first, last)
    covered = [0.0, *_covered_down_to_each_state(rows)]
    inner, *own = (max(0.0, more - less) for less, more in pairwise(covered))
    hours = dict(zip(STATES.values(), own, strict=True))
    gap_hours = max(0.0, last - first - covered[-1])
    hours["TALDT"] += inner
    hours[gaps_are] += gap_hours
    repairs = rows.where(rows.state == CM)
    failures = int(np.count_nonzero(~_resumed(repairs, rows)))
    lengths = repairs.end - repairs.start
    if inner:
        delays = rows.where(rows.state == _DELAY_IN_A_REPAIR)
        lengths -= delays.covered_within(repairs.start, repairs.end)
    gaps = np.concatenate((rows.start, [last])) - _latest(first, rows.end)
    return Tally(
        hours=hours,
        failures=failures,
        services=int(np.count_nonzero(rows.state == PM)),
        outages=failures - int(np.count_nonzero(repairs.start < repairs.reached - _ROUNDING)),
        repair_hours=float(lengths.sum()),
        gap_hours=gap_hours,
        longest_gap_hours=gaps.max(initial=0),
        overlap_hours=max(0.0, (rows.end - rows.start).sum() - covered[-1]),
    )


def _covered_down_to_each_state(rows: Rows) -> list[float]:
    """The hours that the first state covers, then the first two together, and so on."""
    ends = np.where(rows.state <= _RANKS[:, None], rows.end, -np.inf)
    reached = np.maximum.accumulate(ends, axis=1)
    begins = np.empty_like(ends)
    begins[:, :1] = rows.start[:1]
    np.maximum(rows.start[1:], reached[:, :-1], out=begins[:, 1:])
    return np.maximum(ends - begins, 0).sum(axis=1).tolist()


def _with_inner_delays(rows: Rows) -> Rows:
    is_delay = rows.state == ALDT
    if not is_delay.any():
        return rows
    repairs = rows.where(rows.state == CM)
    begun = np.searchsorted(repairs.start, rows.start + _ROUNDING, "right")
    reached = _latest(-np.inf, repairs.end)[begun]
    inner = is_delay & (rows.end <= reached + _ROUNDING)
    return rows._replace(state=np.where(inner, _DELAY_IN_A_REPAIR, rows.state))


def _cut(rows: Rows, first: float, last: float) -> Rows:
    """A row that only touches the record is outside it, unless it is a moment."""
    if not len(rows.start) or (first <= rows.start[0] and rows.end.max() <= last):
        return rows
    is_moment = (rows.start == rows.end) & (first <= rows.start) & (rows.end <= last)
    rows = rows.where(is_moment | ((rows.end > first) & (rows.start < last)))
    return Rows(np.maximum(rows.start, first), np.minimum(rows.end, last), rows.state)


def _resumed(repairs: Rows, rows: Rows) -> Mask:
    """The repairs that only go on with the one before, after a delay."""
    resumed = np.zeros(len(repairs.start), bool)
    if len(resumed) > 1 and (is_delay := rows.state == ALDT).any():
        stopped, begun = repairs.reached[1:], repairs.start[1:]
        pause = begun - stopped
        waited = rows.where(is_delay).covered_within(stopped, begun)
        resumed[1:] = (pause > _ROUNDING) & (waited >= pause - _ROUNDING)
    return resumed
