"""A log as histories: each system's failures by its age, and when it was observed."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from rambayes import checks
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.records.log import DAY, END, START, Log
from rambayes.records.states import is_failure
from rambayes.results import Floats
from rambayes.units import HOURS

Window: TypeAlias = tuple[float, float]
Refuse: TypeAlias = Callable[[int, str], None]
"""Takes a table's row, and what is wrong with it."""

_SECOND_START = say("is a second start, with no end since the first")


@dataclass(frozen=True)
class History:
    """One system's failures, by its age. With no `end` it stops at its last failure.

    `gaps` are the stretches between its start and its end in which it was not observed.
    `overhauls` are the ages at which it was made as new.
    """

    times: tuple[float, ...]
    name: str = "the system"
    start: float = 0.0
    end: float | None = None
    gaps: tuple[tuple[float, float], ...] = ()
    overhauls: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        checks.not_negative(say("The start of {name}", name=self.name), self.start)
        if not self.times and self.end is None:
            raise InputError(say("{name} has neither a failure nor an end.", name=self.name))
        checks.positive(say("The end of {name}", name=self.name), self.until)
        if self.until <= self.start:
            raise InputError(
                say(
                    "{name} ends at {until:g}, not after its start.",
                    name=self.name,
                    until=self.until,
                )
            )
        for time in self.times:
            if not (time > 0 and self.start <= time <= self.until):
                raise InputError(
                    say(
                        "A failure of {name} is at {time:g}, but must come after the start "
                        "({start:g}) and no later than the end ({until:g}).",
                        name=self.name,
                        time=time,
                        start=self.start,
                        until=self.until,
                    )
                )
        if self.gaps and not (np.diff(np.ravel(self.windows)) >= 0).all():
            raise InputError(
                say("The gaps in the record of {name} are out of order.", name=self.name)
            )

    @property
    def windows(self) -> list[tuple[float, float]]:
        """The start and the end of each stretch in which it was observed."""
        edges = [self.start, *itertools.chain(*self.gaps), self.until]
        return list(zip(edges[::2], edges[1::2], strict=True))

    @cached_property
    def until(self) -> float:
        """When observation stopped."""
        return max(self.times) if self.end is None else self.end


@dataclass(frozen=True)
class Mode:
    """One cause of failure, and the ages at which any system failed of it.

    One of `kind` A is not fixed, BC is fixed during the test, and BD after it. A delayed fix
    removes the share `effectiveness` of the mode's failures, which may be as `low` or as `high` as
    these. The three are equal if there is no range.
    """

    name: str
    kind: Literal["A", "BC", "BD"]
    times: tuple[float, ...]
    effectiveness: float = 0.0
    low: float = 0.0
    high: float = 0.0


@dataclass(frozen=True)
class FailureTimes:
    """Exact failure times of one system, or of several of one design.

    Unless `ages_known`, the times count from when a dated record began, and not from new. If
    there are `modes`, each failure is in one of them.
    """

    systems: tuple[History, ...]
    unit: str = HOURS
    ages_known: bool = True
    modes: tuple[Mode, ...] = ()

    def __post_init__(self) -> None:
        checks.count(say("The number of systems"), len(self.systems), least=1)

    @cached_property
    def times(self) -> Floats:
        """All the failure times."""
        return np.concatenate([np.array(system.times, float) for system in self.systems])

    @cached_property
    def windows(self) -> tuple[Floats, Floats]:
        """The start and the end of each stretch in which a system was observed."""
        starts, ends = np.array([w for system in self.systems for w in system.windows], float).T
        return starts, ends


@dataclass
class Histories:
    """The histories in a log, the table's row for each of their failures, and what was left out.

    A failure at age 0 has no place in a model. `starting` counts those that set a clock going,
    and `at_zero` has the system of each other one.
    """

    systems: list[History] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    starting: int = 0
    at_zero: list[str] = field(default_factory=list)
    unobserved: list[str] = field(default_factory=list)
    ages_known: bool = True


class _Clock(NamedTuple):
    """The moment of a system's age 0, what set it, and the ages that the period covers."""

    zero: float
    origin: Literal["new", "period", "first row"]
    first: float
    last: float


def histories(log: Log, end: float | None, refuse: Refuse) -> Histories:
    """`end` is the age at which every system's record stops."""
    found = Histories()
    for name, own, begins, ends in log.by_system():
        marks = own.where(np.isin(own.state, (START, END)))
        clock = _clock(marks, begins)
        failures, ages = _failures(own, clock)
        found.ages_known &= clock.origin == "new"
        if clock.origin == "first row":
            found.starting += int(np.sum(ages == 0))
        else:
            found.at_zero += [name] * int(np.sum(ages <= 0))

        windows, opened = _closed_windows(marks, marks.start - clock.zero, refuse)
        is_unstated = opened is not None and end is None and log.axis.end is None
        if opened is not None:
            stop = ages.max(initial=ends - clock.zero) if end is None else end
            windows.append((opened, stop))
        elif end not in (None, windows[-1][1]):
            refuse(marks.rows[-1], say("ends the test, but --end is {end:g}", end=end))
        _check_observed(failures.where(ages >= 0), ages[ages >= 0], windows, end, refuse)
        windows = [(float(max(a, clock.first)), float(min(b, clock.last))) for a, b in windows]
        if not (windows := [(a, b) for a, b in windows if a < b]):
            found.unobserved.append(name)
            continue

        start, stop = windows[0][0], windows[-1][1]
        kept = (ages > 0) & (start <= ages) & (ages <= stop)
        overhauls = own.start[own.is_overhaul] - clock.zero
        history = History(
            times=tuple(ages[kept].tolist()),
            name=name,
            start=start,
            end=None if is_unstated and stop in ages[kept] else stop,
            gaps=tuple((a[1], b[0]) for a, b in itertools.pairwise(windows)),
            overhauls=tuple(overhauls[(overhauls > 0) & (overhauls <= stop)].tolist()),
        )
        found.systems.append(history)
        found.rows += failures.rows[kept].tolist()
    return found


def _clock(marks: Log, begins: float) -> _Clock:
    """Numbers are ages already. Dates count from a start row, or else from the record's start."""
    axis = marks.axis
    started, ended = (marks.start[marks.state == m].min(initial=np.inf) for m in (START, END))
    origin: Literal["new", "period", "first row"]
    if axis.zero is None or started < ended:
        zero, origin = 0.0 if axis.zero is None else started, "new"
    else:
        zero, origin = begins, "first row" if axis.start is None else "period"
    first = 0.0 if axis.start is None else max(0.0, axis.start - zero)
    return _Clock(zero, origin, first, np.inf if axis.end is None else axis.end - zero)


def _failures(own: Log, clock: _Clock) -> tuple[Log, Floats]:
    """One system's failures in the period, one by one, and its age at each."""
    failed = is_failure(own) & (own.in_period | (not own.has_lengths))
    failures = own.where(np.repeat(np.flatnonzero(failed), own.count[failed]))
    ages = failures.start - clock.zero
    if clock.origin != "first row" and own.axis.is_midnight(own.start):
        ages[ages == 0] = DAY / 2  # some time on the first day
    first = -np.inf if own.axis.start is None else own.axis.start - clock.zero
    kept = (first <= ages) & (ages <= clock.last)
    return failures.where(kept), ages[kept]


def _closed_windows(marks: Log, ages: Floats, refuse: Refuse) -> tuple[list[Window], float | None]:
    """The windows that an end row closes, and the start of one that is left open.

    Observation begins at 0 unless a start row comes first.
    """
    opening, closing = (
        list(zip(ages[own].tolist(), marks.rows[own].tolist(), strict=True))
        for own in (marks.state == START, marks.state == END)
    )
    if not opening or len(closing) > len(opening) or (closing and closing[0][0] < opening[0][0]):
        opening.insert(0, (ages.min(initial=0), -1))
    windows: list[Window] = []
    for stop, row in closing:
        if not opening or stop < opening[0][0]:
            refuse(row, say("is a second end, with no start since the first"))
            return windows or [(0.0, stop)], None
        start, _ = opening.pop(0)
        if opening and opening[0][0] < stop:
            refuse(opening[0][1], _SECOND_START)
            return [*windows, (start, stop)], None
        if windows and windows[-1][1] == start:
            start, _ = windows.pop()
        windows.append((start, stop))
    if len(opening) > 1:
        refuse(opening[-1][1], _SECOND_START)
    return windows, opening[-1][0] if opening else None


def _check_observed(
    failures: Log, ages: Floats, windows: list[Window], end: float | None, refuse: Refuse
) -> None:
    starts, stops = np.array(windows).T
    window = np.searchsorted(starts, ages, "right") - 1
    for i in np.flatnonzero((window < 0) | (ages > stops[window])).tolist():
        if end is not None and ages[i] > end:
            refuse(failures.rows[i], say("is after the end of the test, {end:g}", end=end))
        else:
            refuse(failures.rows[i], say("is a failure outside the system's start and end"))
