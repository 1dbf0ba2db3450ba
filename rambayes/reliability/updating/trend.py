"""Whether the failures came at a steady rate over the hours of use.

A ship's record is cut into intervals. Interval j has e_j of the failures predicted for it, and its
middle lies at the share x_j of them. Given the ship's own total, the failures divide among the
intervals in proportion to

    e_j exp(b x_j)

so exp(b) is the rate at the end of the record over that at its start. The score test of b = 0 is
Laplace's test, with use in place of time.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
from scipy import special

from rambayes.analytic.running import Exposure
from rambayes.records.log import Axis, Log
from rambayes.records.parts import PartOrders, PartRecords, Use
from rambayes.reliability.updating.results import Quarter, Trend
from rambayes.results import TAILS, Floats
from rambayes.system.description import System
from rambayes.system.design import Times

_FEWEST_FAILURES = 5
_INTERVALS = 100
_SHARING_A_DATE = 3
"""With so many failures to a date, each date is taken to stand for the time until the next."""
_STEEPEST = 10.0
_QUARTER = 8760 / 4
_MOST_QUARTERS = 200


@dataclass(frozen=True, eq=False)
class Calendar:
    """When each ship's hours of use fell, from the `first` hour of the record to the `last`.

    Hours with a date are spread evenly until the ship's next date, and others over the record.
    """

    ships: dict[str, list[Use]]
    first: float
    last: float

    @classmethod
    def of(cls, orders: PartOrders) -> Calendar:
        """An end of the period that is not stated is the first or the last date on record."""
        log, dates = orders.log, _dates(orders.use)
        moments = np.append(log.start, dates)
        first = moments.min(initial=np.inf) if log.axis.start is None else log.axis.start
        last = moments.max(initial=first) if log.axis.end is None else log.axis.end
        are_ends, ships = _is_dated_at_ends(orders, dates, last), defaultdict(list)
        for spell in orders.use:
            ships[spell.ship].append(spell._replace(start=None) if are_ends else spell)
        return cls(dict(ships), first, last)

    @property
    def use(self) -> list[Use]:
        """That of all the ships."""
        return [spell for own in self.ships.values() for spell in own]

    def accrued(self, use: Sequence[Use], an_hour: dict[str, float], moments: Floats) -> Floats:
        """The sum up to each moment over one ship's use, at so much for an hour of each mission."""
        amounts = np.array([spell.hours * an_hour.get(spell.mission, 0) for spell in use])
        is_dated = np.array([spell.start is not None for spell in use])
        dates, date_of = np.unique(_dates(use), return_inverse=True)
        totals = np.cumsum(np.bincount(date_of, amounts[is_dated]))
        dated = np.interp(moments, [*dates, self.last], [0, *totals])
        return dated + np.interp(moments, [self.first, self.last], [0, amounts[~is_dated].sum()])

    def of_fleet(self, an_hour: dict[str, float], moments: Floats) -> Floats:
        """The same over all the ships."""
        return np.sum([self.accrued(use, an_hour, moments) for use in self.ships.values()], axis=0)


def _dates(use: Sequence[Use]) -> Floats:
    return np.array([spell.start for spell in use if spell.start is not None], float)


def _is_dated_at_ends(orders: PartOrders, dates: Floats, last: float) -> bool:
    """As month-end returns are: orders come before the first date, and hours outlast the record."""
    return bool(np.any(orders.log.start < dates.min(initial=np.inf))) and any(
        spell.start is not None and spell.start + spell.hours > last for spell in orders.use
    )


class _Intervals(NamedTuple):
    """One ship's failures in each interval, and the share of its prediction that falls there."""

    seen: Floats
    share: Floats

    @property
    def middle(self) -> Floats:
        return np.cumsum(self.share) - self.share / 2

    def score(self, slope: float) -> tuple[float, float]:
        """The derivative of the log-likelihood at this b, and the information there."""
        chances = special.softmax(np.log(self.share) + slope * self.middle)
        from_mean = self.middle - chances @ self.middle
        return float(self.seen @ from_mean), float(self.seen.sum() * (chances @ from_mean**2))


def trend_of(records: PartRecords, system: System, predicted: float) -> Trend | None:
    """None with no dates, or too few failures. `predicted` is the failures predicted in all."""
    from scipy import optimize

    if (orders := records.orders) is None or not orders.log.has_moments:
        return None
    log, calendar = orders.log, Calendar.of(orders)
    used = np.flatnonzero(orders.record >= 0)
    if calendar.first >= calendar.last:
        return None
    exposure, rates = Exposure.of(system), orders.covered / Times.of(system).mtbf
    running = {"": exposure.running} | exposure.by_mission
    an_hour = {mission: float(hours @ rates) for mission, hours in running.items()}
    # Copies that fail at one moment, by a common cause, are one event.
    keys = np.column_stack([log.system, orders.record, log.start])[used]
    events = log.where(used[np.unique(keys, axis=0, return_index=True)[1]])
    if set(log.names) <= calendar.ships.keys():
        by_ship = [(own, calendar.ships[name]) for name, own, _, _ in events.by_system()]
    else:
        by_ship = [(events, calendar.use)]
    shared_dates = _shared_dates(events)
    cut = (_intervals(own, use, calendar, an_hour, shared_dates) for own, use in by_ship)
    ships = [ship for ship in cut if len(ship.seen) > 1]
    if sum(ship.seen.sum() for ship in ships) < _FEWEST_FAILURES:
        return None

    def score(slope: float) -> Floats:
        return np.sum([ship.score(slope) for ship in ships], axis=0)

    excess, information = score(0)
    slope = math.copysign(_STEEPEST, excess)
    if score(slope)[0] * slope < 0:
        slope = optimize.brentq(lambda tried: score(tried)[0], -_STEEPEST, _STEEPEST)
    margin = min(special.ndtri(TAILS[1]) / math.sqrt(score(slope)[1]), 2 * _STEEPEST)
    return Trend(
        p_value=2 * special.ndtr(-abs(excess) / math.sqrt(information)),
        change=math.exp(slope),
        low=math.exp(slope - margin),
        high=math.exp(slope + margin),
        use_is_dated=len(np.unique(_dates(calendar.use))) > 1,
        quarters=_quarters(log.where(used), calendar, an_hour, predicted),
    )


def _shared_dates(events: Log) -> Floats | None:
    """The dates of orders that are totals by month or year, or that are too many for their days."""
    dates = np.unique(events.start)
    return dates if events.count.sum() >= _SHARING_A_DATE * len(dates) else None


def _intervals(
    events: Log,
    use: Sequence[Use],
    calendar: Calendar,
    an_hour: dict[str, float],
    shared_dates: Floats | None,
) -> _Intervals:
    """The intervals are no finer than the dates of the orders or of the hours of use."""
    choices = [np.linspace(calendar.first, calendar.last, _INTERVALS, endpoint=False)]
    if len(dates := np.unique(_dates(use))) > 1:
        choices.append(dates)
    if shared_dates is not None:
        choices.append(shared_dates)
    edges = np.append(min(choices, key=len), np.inf)
    seen = np.histogram(events.start, edges, weights=events.count)[0]
    expected = np.diff(calendar.accrued(use, an_hour, edges))
    return _Intervals(seen[expected > 0], expected[expected > 0] / expected.sum())


def _quarters(
    failures: Log, calendar: Calendar, an_hour: dict[str, float], predicted: float
) -> list[Quarter]:
    if calendar.last - calendar.first > _MOST_QUARTERS * _QUARTER:
        return []
    starts = _quarter_starts(failures.axis, calendar.first, calendar.last)
    edges = np.array([*starts.values(), np.inf])
    seen = np.histogram(failures.start, edges, weights=failures.count)[0]
    expected = np.diff(calendar.of_fleet(an_hour, edges))
    return [
        Quarter(name=name, failures=count, predicted=predicted * own / expected.sum())
        for name, count, own in zip(starts, seen.tolist(), expected, strict=True)
    ]


def _quarter_starts(axis: Axis, first: float, last: float) -> dict[str, float]:
    """Those of the calendar or, where times are hours and not dates, those from the first hour."""
    if axis.zero is None:
        return {f"Q{i}": start for i, start in enumerate(np.arange(first, last, _QUARTER), 1)}
    hour, starts = timedelta(hours=1), {}
    begins = axis.zero + first * hour
    year, quarter = begins.year, (begins.month - 1) // 3
    while (start := (datetime(year, 3 * quarter + 1, 1) - axis.zero) / hour) < last:
        starts[f"{year} Q{quarter + 1}"] = start
        year, quarter = divmod(4 * year + quarter + 1, 4)
    return starts
