import numpy as np
import pytest
from scipy import optimize, stats

from rambayes.growth import crow
from rambayes.growth.records import GroupedFailures, Stages
from rambayes.records.histories import FailureTimes, History

TIMES = np.array([3.0, 9, 20, 41, 77, 130, 210, 330])


def one_system(times, **window):
    return FailureTimes((History(tuple(times), **window),))


def maximise(log_likelihood):
    """(lambda, beta) and the maximum, by a search that knows nothing of the model."""
    best = optimize.minimize(
        lambda logs: -log_likelihood(*np.exp(logs)), [-2, -0.3], method="Nelder-Mead", tol=1e-9
    )
    return np.exp(best.x), -best.fun


@pytest.mark.parametrize("end", [None, 400])
@pytest.mark.parametrize("unit", [1e-6, 1, 1e7])
def test_one_system_has_a_closed_form(end, unit):
    times, until = TIMES * unit, (end or 330) * unit
    beta = 8 / np.log(until / times).sum()
    mle = crow.estimate(one_system(times, end=end and until))
    assert (mle.beta, mle.lambda_, mle.mtbf) == pytest.approx(
        (beta, 8 / until**beta, until / 8 / beta)
    )


def test_several_systems_with_their_own_windows():
    data = FailureTimes(
        (History(tuple(TIMES), end=400), History((60, 90), start=50, end=250), History((), end=30))
    )

    def log_likelihood(scale, beta):
        exposure = 400**beta + 250**beta - 50**beta + 30**beta
        return np.log(scale * beta * data.times ** (beta - 1)).sum() - scale * exposure

    mle = crow.estimate(data)
    assert (mle.lambda_, mle.beta) == pytest.approx(maximise(log_likelihood)[0], rel=1e-5)


def test_grouped_estimate_and_trend():
    edges, counts = np.array([0, 50, 120, 300, 600]), (11, 7, 9, 6)
    data = GroupedFailures(tuple(edges[1:]), counts)
    best, top = maximise(lambda s, b: stats.poisson.logpmf(counts, s * np.diff(edges**b)).sum())
    flat = stats.poisson.logpmf(counts, 33 * np.diff(edges) / 600).sum()
    mle = crow.estimate(data)
    trend = crow.trend(data, mle)
    assert (mle.lambda_, mle.beta) == pytest.approx(best, rel=1e-5)
    assert (trend.p_value, trend.direction) == (
        pytest.approx(stats.chi2.sf(2 * (top - flat), 1)),
        "growth",
    )


def test_stage_estimate_and_trend():
    trials, counts, edges = (10, 20, 20, 30), (5, 5, 3, 2), np.array([0, 10, 30, 50, 80])
    data = Stages(trials, counts)

    def log_likelihood(scale, beta):
        chances = np.minimum(scale * np.diff(edges**beta) / trials, 1 - 1e-9)
        return stats.binom.logpmf(counts, trials, chances).sum()

    (scale, beta), top = maximise(log_likelihood)
    mle = crow.estimate(data)
    assert (mle.lambda_, mle.beta) == pytest.approx((scale, beta), rel=1e-5)
    assert mle.reliability == pytest.approx(1 - scale * (80**beta - 50**beta) / 30)
    flat = stats.binom.logpmf(counts, trials, 15 / 80).sum()
    assert crow.trend(data, mle).statistic == pytest.approx(2 * (top - flat))


@pytest.mark.parametrize(("end", "freedom"), [(400, 16), (None, 14)])
def test_the_chi_square_trend_test(end, freedom):
    statistic = 2 * np.log((end or 330) / TIMES).sum()
    trend = crow.trend(one_system(TIMES, end=end), None)
    assert trend.p_value == pytest.approx(2 * stats.chi2.sf(statistic, freedom))
    assert trend.direction == "growth"


def test_failures_that_come_faster_are_deterioration():
    data = one_system(400 - TIMES[:6], end=400)
    assert crow.trend(data, crow.estimate(data)).direction == "deterioration"
    assert crow.trend(one_system([100, 200, 300], end=400), None).direction == "none"


@pytest.mark.parametrize(
    ("data", "direction"),
    [
        (one_system([], end=10), None),
        (one_system([5]), None),
        (one_system(1e9 * np.linspace(0.95, 1, 10)), "deterioration"),
        (GroupedFailures((1, 2), (0, 0)), None),
        (GroupedFailures((1, 2, 3), (9, 0, 0)), "growth"),
        (GroupedFailures((1, 2, 3), (0, 0, 9)), "deterioration"),
        (Stages((5, 5), (0, 0)), None),
        (Stages((9, 9), (7, 0)), "growth"),
    ],
)
def test_thin_records_have_no_estimate_but_may_show_a_trend(data, direction):
    assert crow.estimate(data) is None
    trend = crow.trend(data, None)
    assert (trend and trend.direction) == direction


def test_an_end_at_the_last_failure_is_no_sign_of_deterioration():
    assert crow.trend(one_system([100.0], end=100), None) is None
    assert crow.trend(one_system(TIMES, end=330), None) == crow.trend(one_system(TIMES), None)


def evenly(count, start, end):
    return tuple(start + (end - start) * (np.arange(count) + 0.5) / count)


def test_where_windows_differ_the_trend_between_them_counts():
    counts, edges = (2, 6, 12, 20), np.arange(0, 5000, 1000)
    data = FailureTimes(
        tuple(
            History(evenly(n, a, b), start=a, end=b)
            for n, a, b in zip(counts, edges, edges[1:], strict=False)
        )
    )
    top = maximise(lambda s, b: np.log(s * b * (data.times / 4000) ** (b - 1)).sum() - s)[1]
    trend = crow.trend(data, crow.estimate(data))
    assert (trend.test, trend.direction) == ("likelihood ratio", "deterioration")
    assert trend.statistic == pytest.approx(2 * (top - (40 * np.log(40) - 40)))


def test_a_gap_in_a_record_is_no_exposure():
    times = (150, 220, 700)
    with_gap = FailureTimes((History(times, start=100, end=900, gaps=((300, 600),)),))
    apart = FailureTimes((History(times[:2], start=100, end=300), History((700,), "B", 600, 900)))
    assert crow.estimate(with_gap) == crow.estimate(apart)


def test_ends_that_were_never_recorded_are_not_deterioration():
    rng = np.random.default_rng(1)
    records = [np.sort(rng.random(rng.poisson(3))) for _ in range(200)]
    data = FailureTimes(tuple(History(tuple(times)) for times in records if len(times)))
    assert crow.trend(data, crow.estimate(data)).direction == "none"
