import numpy as np
import pytest
from matplotlib.figure import Figure

from rambayes import fit_growth
from rambayes.growth.observed import mean_cumulative, stretches
from rambayes.growth.records import GroupedFailures
from rambayes.records.histories import FailureTimes, History


def test_each_failure_adds_one_over_the_systems_observed_and_gaps_add_no_time():
    data = FailureTimes((History((2, 8), end=10), History((3,), end=5), History((25,), "", 20, 30)))
    points = fit_growth(data, exact=True).cumulative
    assert [(p.at, p.observed, p.failures) for p in points] == [
        (2, 2, 0.5),
        (3, 3, 1),
        (8, 8, 2),
        (25, 15, 3),
    ]
    mle = fit_growth(data, exact=True).mle
    expected = mle.lambda_ * (10**mle.beta + 25**mle.beta - 20**mle.beta)
    assert (points[-1].fitted, points[-1].bounds) == (pytest.approx(expected), None)


def test_the_bounds_of_a_fleet_come_from_the_spread_of_its_systems():
    counts = np.array([0, 1, 1, 2, 5, 9])
    systems = (History(tuple(np.linspace(1, 9, n)), end=10) for n in counts)
    last = mean_cumulative(FailureTimes(tuple(systems)), None)[-1]
    factor = np.exp(1.64485 * counts.std() / np.sqrt(6) / 3)
    assert (last.bounds.low, last.failures, last.bounds.high) == pytest.approx(
        (3 / factor, 3, 3 * factor), rel=1e-5
    )


def test_points_are_plain_mtbfs_and_a_period_with_no_failure_joins_its_neighbour():
    grouped = stretches(GroupedFailures((10, 20, 40, 100), (5, 0, 3, 0)))
    assert [(point.at, point.value) for point in grouped] == [(5, 2), (30, 30)]
    timed = stretches(FailureTimes((History((1, 3, 7, 9), end=20), History((), end=20))))
    assert [(point.at, point.value) for point in timed] == [(2, 5), (8, 15)]


def test_a_steep_record_is_drawn_log_log_with_its_points():
    fit = fit_growth(FailureTimes((History(tuple(np.arange(1, 37) ** (1 / 3))),)), exact=True)
    for name, points in (("level", 6), ("cumulative", 36)):
        ax = fit.plot(name, ax=Figure().subplots())
        (seen,) = (line for line in ax.lines if line.get_label() == "Seen")
        assert (ax.get_xscale(), ax.get_yscale(), len(seen.get_ydata())) == ("log", "log", points)
        assert ax.get_ylim()[0] < min(seen.get_ydata()) < max(seen.get_ydata()) < ax.get_ylim()[1]
