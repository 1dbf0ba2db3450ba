"""The one record of what happened to some systems, and when. The other modules are its views."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rambayes.language import say
from rambayes.results import Floats, Integers
from rambayes.units import DAYS, HOURS, unit_name

Mask: TypeAlias = NDArray[np.bool_]

DAY = 24.0

CM, PM, ALDT, OT, AT, ST, START, END = range(8)
"""A failure and its repair, a service, a delay, the three states of up time, and the start and the
end of observation."""
STATES = {"CM": "TCM", "PM": "TPM", "ALDT": "TALDT", "OT": "OT", "AT": "AT", "ST": "ST"}
"""The time element that each state adds to."""


@dataclass(frozen=True)
class Axis:
    """What times are measured along: hours or a `unit` of usage, with dates counting from `zero`.

    `start` and `end` are those of the period, or None if not stated. A file that is `in_days` is
    described in days.
    """

    start: float | None = None
    end: float | None = None
    unit: str = HOURS
    zero: datetime | None = None
    in_days: bool = False

    @property
    def is_bounded(self) -> bool:
        """Whether both ends of the period are stated."""
        return self.start is not None and self.end is not None

    @property
    def unit_written(self) -> str:
        """The unit to describe the file in."""
        return DAYS if self.zero or self.in_days else self.unit

    def is_midnight(self, times: Floats | float) -> bool:
        """Whether these are all dates with no time of day."""
        if self.zero is None:
            return False
        midnight = self.zero.replace(hour=0, minute=0, second=0, microsecond=0)
        hours = np.asarray(times) + (self.zero - midnight) / timedelta(hours=1)
        return bool(np.all(np.round(hours, 6) % DAY == 0))

    def shown(self, time: float) -> str:
        """A moment as the file would write it."""
        if self.zero is not None:
            moment = self.zero + timedelta(seconds=round(time * 3600))
            return f"{moment:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
        return self.length(time)

    def length(self, time: float) -> str:
        """An amount of time or usage, in the file's unit and in hours."""
        own = say("{amount:,.10g} {unit}", amount=round(time, 2), unit=unit_name(self.unit))
        if self.unit_written != DAYS:
            return own
        return say("{days:,.10g} days ({hours})", days=round(time / DAY, 2), hours=own)


@dataclass(frozen=True, eq=False)
class Log:
    """Events, each with its `system`, which indexes `names`, and its `state`, from CM to END.

    `count` is how many came at once, and `rows` indexes the table that they were read from. One
    that `is_open` has no end yet, and lasts to the end of its system's record. `spans` has the
    first and the last hour of each such record; the events are not cut to them.

    In a log without `has_lengths`, each event ends as it starts. Without `has_moments`, all start
    at 0.
    """

    names: tuple[str, ...]
    system: Integers
    start: Floats
    end: Floats
    state: Integers
    count: Integers
    rows: Integers
    is_open: Mask
    is_overhaul: Mask
    spans: tuple[Floats, Floats]
    axis: Axis
    has_moments: bool = True
    has_lengths: bool = True

    @property
    def period_stated(self) -> bool:
        """Whether the spans were given, and not taken from the events."""
        return self.axis.is_bounded

    @property
    def in_period(self) -> Mask:
        """An event belongs to the period in which it began."""
        first, last = (ends[self.system] for ends in self.spans)
        return (self.start >= first) & ((self.start < last) | (self.axis.end is None))

    def where(self, kept: Mask | Integers | slice) -> "Log":
        """Some of the events, of the same systems over the same spans."""
        arrays = [name for name, own in vars(self).items() if isinstance(own, np.ndarray)]
        return replace(self, **{name: getattr(self, name)[kept] for name in arrays})

    @cached_property
    def in_order(self) -> "Log":
        """The same events, by system and then by start."""
        steps = np.diff(self.system)
        if np.all((steps > 0) | ((steps == 0) & (np.diff(self.start) > 0))):
            return self
        return self.where(np.lexsort((self.state, self.end, self.start, self.system)))

    def extents(self) -> Iterator[tuple[str, slice, float, float]]:
        """Each system's name, the place of its events `in_order`, and its first and last hour."""
        stops = np.searchsorted(self.in_order.system, np.arange(len(self.names) + 1)).tolist()
        places = map(slice, stops, stops[1:])
        return zip(self.names, places, self.spans[0].tolist(), self.spans[1].tolist(), strict=True)

    def by_system(self) -> Iterator[tuple[str, "Log", float, float]]:
        """The same with the events themselves."""
        for name, place, first, last in self.extents():
            yield name, self.in_order.where(place), first, last
