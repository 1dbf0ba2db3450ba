"""What a record shows with no model: its failures by period, and the points that figures draw."""

import numpy as np
from scipy import special

from rambayes.growth.crow import CrowEstimate
from rambayes.growth.exposure import systems_observed, time_observed
from rambayes.growth.law import PowerLaw
from rambayes.growth.records import CrowData, Stages
from rambayes.records.histories import FailureTimes
from rambayes.results import TAILS, Bounds, Floats, Integers, Record

_MOST_PERIODS = 12
_MOST_STRETCHES = 16
_MOST_POINTS = 150
_SYSTEMS_FOR_BOUNDS = 5
"""The bounds come from the spread among systems, so about so many must be observed at once."""


class Stretch(Record):
    """The plain MTBF over some neighbouring failures, or a stage's share of passes."""

    at: float
    value: float


class Cumulative(Record):
    """The mean cumulative function: the failures of one system by an age, and the power law's.

    Both leave out any ages at which no system was observed, and `observed` is the time that is
    left. A fleet's has robust 90% `bounds`, which allow for its systems being unlike.
    """

    at: float
    observed: float
    failures: float
    fitted: float | None
    bounds: Bounds | None


def periods(data: CrowData) -> tuple[Floats, Floats]:
    """Edges and counts: the data's own periods, or equal ones for exact times."""
    starts, ends = data.windows
    if isinstance(data, FailureTimes):
        count = int(np.clip(len(data.times) // 5, 3, _MOST_PERIODS))
        edges = np.linspace(starts.min(), ends.max(), count + 1)
        places = np.searchsorted(edges[1:-1], data.times)  # a period includes its end
        return edges, np.bincount(places, minlength=count).astype(float)
    return np.append(0, ends), np.array(data.failures, float)


def stretches(data: CrowData) -> list[Stretch]:
    """Each stage; or stretches of about equal numbers of failures, at their mean ages."""
    starts, ends = data.windows
    if isinstance(data, Stages):
        passed = 1 - np.divide(data.failures, data.trials)
        middles = (starts + 1 + ends) / 2
        return [Stretch(at=middles[i], value=passed[i]) for i in _thinned(len(ends))]
    if isinstance(data, FailureTimes):
        ages, counts = np.unique(data.times, return_counts=True)
        stops = np.append((ages[:-1] + ages[1:]) / 2, ends.max())
        wanted = min(round(np.sqrt(counts.sum())), _MOST_STRETCHES)
    else:
        ages, counts, stops = (starts + ends) / 2, np.array(data.failures), ends
        wanted = _MOST_STRETCHES
    if not counts.any():
        return []
    totals = np.cumsum(counts)
    lasts = np.unique(np.searchsorted(totals, np.linspace(0, totals[-1], wanted + 1)[1:]))
    lasts[-1] = len(ages) - 1
    failures, age_sums, exposure = (
        np.diff(running[lasts], prepend=0)
        for running in (totals, np.cumsum(counts * ages), time_observed(data.windows, stops))
    )
    return [
        Stretch(at=at, value=mtbf)
        for at, mtbf in zip(age_sums / failures, exposure / failures, strict=True)
    ]


def mean_cumulative(data: CrowData, mle: CrowEstimate | None) -> list[Cumulative]:
    """Nelson's estimate: each failure adds 1 over the number of systems observed at its age."""
    if isinstance(data, FailureTimes):
        ages, counts = np.unique(data.times, return_counts=True)
    else:
        ages, counts = data.windows[1], np.array(data.failures)
    at_risk = np.maximum(systems_observed(data.windows, ages), 1)
    failures = np.cumsum(counts / at_risk)
    after_a_failure = np.flatnonzero(failures)
    shown = after_a_failure[_thinned(len(after_a_failure))]
    bounds: list[Bounds | None] = [None] * len(shown)
    if isinstance(data, FailureTimes) and len(ages) and np.median(at_risk) >= _SYSTEMS_FOR_BOUNDS:
        bounds = [*_robust_bounds(data, ages, counts, at_risk, shown)]
    covered = _covered(data.windows)
    observed = time_observed(covered, ages[shown])
    fitted = [None] * len(shown)
    if mle:
        end, beta = covered[1][-1], mle.beta
        total = PowerLaw.estimated(data, mle).total[0]
        powers = (covered[0] / end) ** beta, (covered[1] / end) ** beta
        fitted = (total * time_observed(powers, (ages[shown] / end) ** beta)).tolist()
    return [
        Cumulative(at=ages[i], observed=time, failures=failures[i], fitted=model, bounds=ends)
        for i, time, model, ends in zip(shown, observed, fitted, bounds, strict=True)
    ]


def _thinned(count: int) -> Integers:
    """The places of all the points or, of many, enough for both linear and logarithmic axes."""
    if count <= _MOST_POINTS:
        return np.arange(count)
    numbers = [spaced(1, count, _MOST_POINTS // 2) for spaced in (np.linspace, np.geomspace)]
    return np.unique(np.round(numbers).astype(int)) - 1


def _covered(windows: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """The stretches of age in which at least one system was observed."""
    starts, ends = np.sort(windows[0]), np.sort(windows[1])
    is_gap = starts[1:] > ends[:-1]
    return starts[np.append(True, is_gap)], ends[np.append(is_gap, True)]


def _robust_bounds(
    data: FailureTimes, ages: Floats, counts: Integers, at_risk: Floats, shown: Integers
) -> list[Bounds]:
    """The variance is the sum of squares of what each system added, less its fair share."""
    systems = range(len(data.systems))
    failed = np.repeat(systems, [len(system.times) for system in data.systems])
    watched = np.repeat(systems, [len(system.windows) for system in data.systems])
    place = np.searchsorted(ages, data.times)
    opened, closed = (np.searchsorted(ages, moments, "right") for moments in data.windows)
    fair = np.append(0, np.cumsum(counts / at_risk**2))
    bounds = []
    for last in shown:
        added = np.bincount(failed, (place <= last) / at_risk[place], len(systems))
        shares = fair[np.minimum(closed, last + 1)] - fair[np.minimum(opened, last + 1)]
        error = np.linalg.norm(added - np.bincount(watched, shares))
        factor = np.exp(special.ndtri(TAILS[1]) * error / added.sum())
        bounds.append(Bounds(low=added.sum() / factor, high=added.sum() * factor))
    return bounds
