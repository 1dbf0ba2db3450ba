from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from rambayes import fit_growth, growth_model
from rambayes.records.histories import FailureTimes, History, Mode

T = 400
FIRSTS = np.array([4.0, 15, 30, 70, 120, 260])
DELAYED = tuple(
    Mode(f"BD{i}", "BD", (first, *np.linspace(300, 390, repeats)), d, d - 0.1, d + 0.1)
    for i, (first, repeats, d) in enumerate(
        zip(FIRSTS, (5, 3, 2, 0, 2, 0), (0.8, 0.6, 0.7, 0.5, 0.9, 0.7), strict=True)
    )
)
UNFIXED = Mode("A", "A", (50.0, 140.0, 210.0, 330.0))
IN_TEST = Mode("BC", "BC", (2.0, 9.0, 26.0, 45.0, 100.0))
OTHERS = np.array(UNFIXED.times + IN_TEST.times)
OF_MODES, OF_REPEATS = 4.2 / 6, 9 / 12


def record(*modes):
    times = tuple(time for mode in modes for time in mode.times)
    return FailureTimes((History(times, end=T),), modes=modes)


RECORD = record(UNFIXED, IN_TEST, *DELAYED)


def projected(others, beta, found, slope, repeats, shift):
    left = found * (1 - (OF_MODES + shift) * (1 - slope)) + repeats * (1 - OF_REPEATS - shift)
    return T / (others * beta + left)


def codes(fit):
    return {notice.code for notice in fit.notices}


@pytest.fixture(scope="module")
def fit():
    return fit_growth(RECORD, mtbf=20, seed=1)


@pytest.mark.parametrize("fixed_in_test", [True, False])
def test_the_handbooks_values(fixed_in_test):
    data = RECORD if fixed_in_test else record(UNFIXED, *DELAYED)
    count = len(data.times)
    rate = count / T * ((count - 1) / np.log(T / data.times).sum() if fixed_in_test else 1)
    potential = rate - sum(mode.effectiveness * len(mode.times) for mode in DELAYED) / T
    unseen = 6 * 5 / np.log(T / FIRSTS).sum() / T
    fixes = fit_growth(data, exact=True).fixes
    assert (fixes.demonstrated, fixes.potential, fixes.projected) == pytest.approx(
        (1 / rate, 1 / potential, 1 / (potential + OF_MODES * unseen))
    )
    assert 1 / fixes.projected_low == pytest.approx(1 / fixes.projected + 0.1 * (18 / T - unseen))


def test_two_systems_side_by_side_are_one_of_twice_the_time():
    halved = tuple(replace(m, times=tuple(np.divide(m.times, 2))) for m in RECORD.modes)
    systems = (History(tuple(RECORD.times[i::2] / 2), end=T / 2) for i in range(2))
    one, two = (
        fit_growth(data, exact=True).fixes
        for data in (RECORD, FailureTimes(tuple(systems), modes=halved))
    )
    assert two.projected == pytest.approx(one.projected)
    assert dict(two.estimates["projected"].bounds) == pytest.approx(
        dict(one.estimates["projected"].bounds), rel=1e-4
    )


def test_the_posterior_matches_independent_draws_of_each_parameter(fit):
    rng, size = np.random.default_rng(1), 40_000

    def drawn(grid, logs):
        weights = np.exp(logs - logs.max())
        return rng.choice(grid, size, p=weights / weights.sum())

    x = np.geomspace(0.05, 100, 3000)
    others, found, repeats = (
        drawn(x, stats.norm.logpdf(np.log(x / 10), 0, 2.5) + n * np.log(x) - x) for n in (9, 6, 12)
    )
    of_beta = stats.norm.logpdf(np.log(x), 0, 0.8) + 9 * np.log(x) - x * np.log(T / OTHERS).sum()
    c = np.linspace(0.001, 1, 1000)
    slope = drawn(c, 6 * np.log(c) - c * np.log(T / FIRSTS).sum())
    mtbf = projected(others, drawn(x, of_beta), found, slope, repeats, rng.uniform(-0.1, 0.1, size))
    found = fit.fixes.estimates["projected"].posterior
    assert (found.low, found.median, found.high) == pytest.approx(
        np.quantile(mtbf, [0.05, 0.5, 0.95]), rel=0.03
    )
    assert fit.fixes.probability == pytest.approx(np.mean(mtbf >= 20), abs=0.015)


@pytest.mark.parametrize(("required", "shift"), [(20, -0.1), (60, 0.1)])
def test_belief_takes_the_low_ends_and_plausibility_the_high(required, shift):
    counts = np.array([9, 9, 6, 6, 12])
    sums = [1, np.log(T / OTHERS).sum(), 1, np.log(T / FIRSTS).sum(), 1]
    best = optimize.minimize(
        lambda logs: counts @ (np.expm1(logs) - logs),
        np.zeros(5),
        constraints={
            "type": "eq",
            "fun": lambda logs: projected(*(counts / sums * np.exp(logs)), shift) - required,
        },
    )
    evidence = fit_growth(RECORD, mtbf=required, exact=True).fixes.evidence
    expected = (1 - np.exp(-best.fun), 1) if shift < 0 else (0, np.exp(-best.fun))
    assert (evidence.belief, evidence.plausibility) == pytest.approx(expected, abs=1e-3)
    assert 0.05 < np.exp(-best.fun) < 0.95


def test_the_verdict_and_the_quantities_are_about_the_fixes(fit):
    before, after = fit.quantity("mtbf"), fit.quantity("projected_mtbf")
    assert (before.point, after.point) == (fit.fixes.demonstrated, fit.fixes.projected)
    assert np.all(after.draws > before.draws)
    assert after.evidence.belief(20, np.inf) == pytest.approx(fit.fixes.evidence.belief, abs=0.02)
    text = " ".join(str(fit).split())
    assert text.index("after the delayed fixes at least 20") < text.index("before those fixes")
    assert "projected_mtbf" in growth_model(RECORD).named_vars


def test_a_handbook_rate_below_zero_is_no_mtbf_but_the_bounds_hold():
    early, perfect = Mode("BC", "BC", (0.01, 0.02, 0.03)), Mode("x", "BD", (90, 200, 300), 1, 1, 1)
    fit = fit_growth(record(early, perfect), exact=True)
    assert (fit.fixes.projected, fit.fixes.potential) == (None, None)
    assert codes(fit) == {"handbook-has-no-value", "few-modes"}
    assert 0 < fit.fixes.estimates["projected"].bounds.low < T


def test_records_that_the_model_does_not_suit_are_named():
    late = [replace(mode, times=(T - mode.times[0] / 4,)) for mode in DELAYED]
    assert codes(fit_growth(record(*late), exact=True)) > {
        "modes-still-appearing",
        "trend-without-fixes",
    }
    burn_in = Mode("BC", "BC", tuple(np.geomspace(0.3, 5, 5)))
    assert "handbook-is-higher" in codes(fit_growth(record(UNFIXED, burn_in, *DELAYED), exact=True))
    undelayed = fit_growth(record(UNFIXED), exact=True)
    assert (undelayed.fixes.projected, codes(undelayed)) == (100, {"no-delayed-fix"})
