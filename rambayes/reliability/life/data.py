"""What is known of each item's life, and the unit in which users count it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rambayes import checks, limits
from rambayes.errors import InputError, refuse, suggestion
from rambayes.language import Text, say
from rambayes.results import Floats, Record

_TIME_UNITS = {
    1 / 3600: say("seconds"),
    1 / 60: say("minutes"),
    1: say("hours"),
    24: say("days"),
    168: say("weeks"),
    730: say("months"),
    1000: say("kilohours"),
    8760: say("years"),
}


class AgeUnit(Record):
    """The unit of a table's ages, and the `hours` in one of it if it is a time.

    Times are kept in hours and shown in this unit. Other ages, such as cycles, stay as they are,
    and so do those of a table that names no unit.
    """

    name: str = ""
    hours: float | None = None

    @classmethod
    def of_time(cls, hours: float) -> AgeUnit:
        """The unit of time that has so many hours."""
        return cls(name=str(_TIME_UNITS[hours]), hours=hours)

    @property
    def size(self) -> float:
        """What an age in this unit is multiplied by to be kept."""
        return self.hours or 1.0

    @property
    def label(self) -> Text:
        """The unit's name in both languages."""
        return _TIME_UNITS.get(self.hours or 0, Text(self.name))

    def after(self, number: str) -> Text:
        """A number that is already in this unit, and the unit."""
        unit = self.label
        if self.hours and number == "1":
            unit = Text(unit.removesuffix("s"), unit.korean)
        return Text(f"{number} {unit}".strip(), number + unit.korean)

    def text(self, age: float) -> Text:
        """A kept age in this unit, to four digits."""
        return self.after(f"{float(f'{age / self.size:.4g}'):,.13g}")


class StressUnit(Record):
    """What a table calls its stress, and the `symbol` of the unit if it names one: °C, K, V ..."""

    name: str = "stress"
    symbol: str = ""

    def text(self, stress: float) -> str:
        """A stress with its unit."""
        return f"{stress:,.6g} {self.symbol}".strip()


@dataclass(frozen=True, eq=False)
class Lives:
    """Rows of `count` items whose lives ended between the ages `low` and `high`.

    Equal ends are a failure at that age, an infinite `high` is still working, and a `low` of 0 had
    failed by `high`. `entry` is the age at which the row's records began. Build one with
    `read_lives` or `Lives.of`. Items that are `one_shot` were used up by their only test.

    A row may have the `stress` that it was tested at, and the `mode` by which it failed. Once a law
    is chosen, `from_use` is each row's distance from the stress of use, on that law's scale. If
    `only_modes` count, the suspensions include the items that failed in other ways.
    """

    low: Floats
    high: Floats
    count: Floats
    entry: Floats
    unit: AgeUnit = field(default_factory=AgeUnit)
    one_shot: bool = False
    mode: NDArray[np.str_] | None = None
    only_modes: tuple[str, ...] = ()
    stress: Floats | None = None
    stress_unit: StressUnit = field(default_factory=StressUnit)
    from_use: Floats | None = None

    @classmethod
    def of(
        cls,
        low: ArrayLike,
        high: ArrayLike,
        *,
        count: ArrayLike = 1,
        entry: ArrayLike = 0,
        mode: ArrayLike | None = None,
        stress: ArrayLike | None = None,
    ) -> Lives:
        """Lives from arrays of hours. For suspensions, `high` is np.where(failed, time, np.inf)."""
        try:
            columns = np.broadcast_arrays(*(np.array(c, float) for c in (low, high, count, entry)))
            modes, stresses = (
                None if given is None else np.broadcast_to(np.array(given, kind), columns[0].shape)
                for given, kind in ((mode, str), (stress, float))
            )
        except (TypeError, ValueError):
            raise InputError(say("Lives take arrays of numbers, all of one length.")) from None
        low, high, count, entry = (column.ravel() for column in columns)
        rules = {
            say("an age is negative or not a number"): np.isfinite(low) & (low >= 0) & (entry >= 0),
            say("high is below low, or not a number"): ~np.isfinite(low) | (high >= low),
            say("the entry is after the end"): ~enters_too_late(low, high, entry),
            say("the count is not a whole number, 0 or more"): (count >= 0)
            & np.isfinite(count)
            & (count == np.floor(count)),
        }
        refuse(
            say("Row {row}: {fault}.", row=int(np.argmin(holds)), fault=fault)
            for fault, holds in rules.items()
            if not holds.all()
        )
        # An item that was working when its records began cannot have failed before then.
        lives = cls(np.maximum(low, entry), high, count, entry, mode=modes, stress=stresses)
        lives = lives.rows(count > 0)
        if not (lives.ages > lives.entry).any():
            raise InputError(say("No item has been watched for any time, so nothing is known."))
        checks.within_limit(say("The number of failures"), lives.failures, limits.LIFE_FAILURES)
        return lives

    def rows(self, which: Any) -> Lives:
        """Some of the rows, by a mask or by their places."""
        names = "low", "high", "count", "entry", "mode", "stress", "from_use"
        columns = {name: getattr(self, name) for name in names}
        return replace(self, **{n: c.ravel()[which] for n, c in columns.items() if c is not None})

    def scaled(self, factor: Floats | float) -> Lives:
        """The same lives with their ages multiplied."""
        low, high, entry = (ages * factor for ages in (self.low, self.high, self.entry))
        return replace(self, low=low, high=high, entry=entry)

    def of_mode(self, *names: str) -> Lives:
        """The lives as ended by one mode of failure, or by any of several.

        An item that failed in another way is a suspension at the last age at which it worked.
        """
        if self.mode is None:
            raise InputError(say("These lives have no modes of failure."))
        known = self.failures_by_mode()
        refuse(
            say("No item failed by the mode {name!r}. {hint}", name=n, hint=suggestion(n, known))
            for n in names
            if n not in known
        )
        counted = np.isin(self.mode, names)
        high = np.where(counted, self.high, np.inf)
        mode = np.where(counted, self.mode, "") if len(names) > 1 else None
        return replace(self, high=high, mode=mode, only_modes=names)

    def failures_by_mode(self) -> dict[str, int]:
        """The failures of each mode that has any, the commonest first."""
        if self.mode is None:
            return {}
        names, place = np.unique(self.mode[self.failed], return_inverse=True)
        counts = np.bincount(place, self.count[self.failed])
        return {str(names[i]): int(counts[i]) for i in np.argsort(-counts, kind="stable")}

    @cached_property
    def failed(self) -> NDArray[np.bool_]:
        """Which rows had failed when last seen."""
        return self.high < np.inf

    @cached_property
    def exact(self) -> NDArray[np.bool_]:
        """Which rows failed at a known age above 0."""
        return (self.low == self.high) & (self.low > 0)

    @cached_property
    def ages(self) -> Floats:
        """The age at which each row was last seen."""
        return np.where(self.failed, self.high, self.low)

    @cached_property
    def items(self) -> int:
        """How many items there are."""
        return int(self.count.sum())

    @cached_property
    def failures(self) -> int:
        """How many of them failed."""
        return int(self.count @ self.failed)

    @cached_property
    def failed_new(self) -> int:
        """How many failed at age 0, which only a dud can."""
        return int(self.count @ (self.high == 0))

    def tests_by_age(self) -> tuple[Floats, Floats, Floats]:
        """Each age at which items were last seen, their number, and the failures among them."""
        ages, place = np.unique(self.ages, return_inverse=True)
        counts = np.array([np.bincount(place, self.count * rows) for rows in (1, self.failed)])
        return ages, counts[0], counts[1]

    @cached_property
    def typical_age(self) -> float:
        """The geometric mean of the ages of failure or, with none, the oldest age."""
        aged = self.failed & (self.high > 0)
        if not aged.any():
            return float(self.ages.max())
        return float(np.exp(np.average(np.log(self.high[aged]), weights=self.count[aged])))


def enters_too_late(low: Floats, high: Floats, entry: Floats) -> NDArray[np.bool_]:
    """Which rows' records begin after the age at which they were last known to work."""
    failed_by = (low == 0) & (high < np.inf)
    return np.where(failed_by, (entry >= high) & (entry > 0), entry > low)
