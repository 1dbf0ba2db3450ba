"""Imperfect repair, against a plain loop on a grid and closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, special, stats

import rambayes as rb
from rambayes.records.histories import FailureTimes, History
from rambayes.reliability.repairs import cautions
from rambayes.reliability.repairs.likelihood import RepairLikelihood, Values
from rambayes.reliability.repairs.spells import Spells

# Hours between failures of the air conditioning of aircraft 7914 (Proschan 1963).
AIRCRAFT = [50, 44, 102, 72, 22, 39, 3, 15, 197, 188, 79, 88, 46, 5, 5, 36, 22, 139, 210, 97, 30]
AIRCRAFT += [23, 13, 14]


def log_likelihood(data, mtbf, shape, effect):
    scale, total = mtbf / special.gamma(1 + 1 / shape), 0
    for history in data.systems:
        age = 0
        for number, gap in enumerate(np.diff([0, *history.times, history.until])):
            total = total + (age / scale) ** shape - ((age + gap) / scale) ** shape
            if number < len(history.times):
                total = total + np.log(shape / scale) + (shape - 1) * np.log((age + gap) / scale)
            age = (1 - effect) * (age + gap)
    return total


def best(data):
    """The highest maximum alone, which is quick."""
    likelihood = RepairLikelihood.of(data)
    values = likelihood.at(likelihood.peaks[:, :1])
    return values.mean_life[0], values.shape[0], likelihood.peaks[1, 0]


@pytest.fixture(scope="module")
def compressors(root):
    return rb.read_histories(root / "models/records/compressors.csv")


@pytest.fixture(scope="module")
def fit(compressors):
    return rb.fit_repairs(compressors, mtbf=850, seed=1, draws=1000)


@pytest.fixture(scope="module")
def grid(compressors):
    axes = np.geomspace(500, 2600, 110), np.geomspace(0.8, 5, 70), (np.arange(60) + 0.5) / 60
    points = np.meshgrid(*axes, sparse=True)
    return *points, log_likelihood(compressors, *points)


def test_the_posterior_agrees_with_quadrature(fit, grid, agrees):
    mtbf, shape, effect, logs = grid
    logs = logs + stats.norm.logpdf(np.log(mtbf), np.log(36_700 / 40), 2.5)
    logs = logs + stats.norm.logpdf(np.log(shape), np.log(1.5), 0.7)
    drawn = {key: fit.quantity(key).draws for key in ("mtbf", "life_shape", "repair_effect")}
    for draws, values in zip(drawn.values(), (mtbf, shape, effect), strict=True):
        agrees(draws, values, logs)
    agrees(drawn["mtbf"] * drawn["repair_effect"], mtbf * effect, logs)  # so they are paired


def test_belief_and_bounds_agree_with_the_grid(fit, grid):
    mtbf, _, effect, logs = np.broadcast_arrays(*grid)
    ratios = np.exp(logs - fit.mle.log_likelihood)
    assert 0.98 < ratios.max() <= 1
    assert fit.evidence.belief == pytest.approx(1 - ratios[mtbf < 850].max(), abs=0.01)
    evidence = fit.quantity("mtbf").evidence
    assert evidence.plausibility(0, 1100) == pytest.approx(ratios[mtbf < 1100].max(), abs=0.05)
    inside, bounds = effect[ratios > np.exp(-(1.645**2) / 2)], fit.bounds["repair_effect"]
    assert (bounds.low, bounds.high) == pytest.approx((inside.min(), inside.max()), abs=0.02)


def test_the_two_extremes_are_a_renewal_process_and_a_power_law(fit, compressors):
    gaps = [np.diff([0, *h.times, h.until]) for h in compressors.systems]
    lives = stats.CensoredData(np.concatenate([g[:-1] for g in gaps]), right=[g[-1] for g in gaps])
    shape, _, scale = stats.weibull_min.fit(lives, 1.5, floc=0, scale=1000)
    assert (fit.as_good_as_new.shape, fit.as_good_as_new.scale) == pytest.approx(
        (shape, scale), 1e-3
    )
    ends, logs = compressors.windows[1], np.log(compressors.times)
    beta = optimize.brentq(
        lambda b: 1 / b + logs.mean() - np.average(np.log(ends), weights=ends**b), 1, 3
    )
    assert fit.as_bad_as_old.shape == pytest.approx(beta, 1e-4)
    assert fit.constant_rate.mtbf == pytest.approx(36_700 / 40)
    assert fit.cumulative.fitted[-1] == pytest.approx(fit.cumulative.seen[-1])


def test_a_requirement_that_only_a_new_unit_meets_is_flagged(fit):
    assert fit.probability > 0.9 > fit.comparison["current_mtbf"].requirement.probability
    assert [n.code for n in fit.notices if n.level == "warning"] == ["met-only-when-new"]
    assert not fit.quantity().doubts


@pytest.mark.parametrize(("shape", "age"), [(0.5, 3), (2.5, 0), (2.5, 1.5), (2.5, 12.1)])
def test_the_current_mtbf_is_the_mean_life_that_is_left(shape, age):
    left, _ = integrate.quad(lambda x: np.exp(age**shape - (age + x) ** shape), 0, np.inf)
    assert Values(0, shape, 0, age).current_mtbf == pytest.approx(left, rel=1e-4)


def test_the_highest_of_three_maxima_is_found_and_doubted():
    data = rb.read_histories(pd.DataFrame({"tbf": AIRCRAFT}))
    result = rb.fit_repairs(data, exact=True)
    mle = result.mle
    assert (mle.shape, mle.repair_effect) == pytest.approx((0.8276, 0.7242), abs=1e-3)
    assert mle.log_likelihood == pytest.approx(
        log_likelihood(data, mle.mtbf, mle.shape, mle.repair_effect)
    )
    assert len(result.other_maxima) == 2
    effect, evidence = result.bounds["repair_effect"], result.quantity("repair_effect").evidence
    assert (effect.low, effect.high) == pytest.approx((0, 1), abs=1e-6)
    assert 0 <= evidence.low.min() <= evidence.high.max() <= 1
    assert "every value fits" in " ".join(str(result).split())
    assert [doubt.code for doubt in result.quantity("repair_effect").doubts] == ["effect-not-fixed"]
    assert len(list(cautions.unvisited_notices(result.other_maxima, np.linspace(0.5, 1)))) == 1


@pytest.mark.parametrize("counts", [(1, 1, 1), (3, 4, 1, 4, 4), (2, 9, 5, 8, 1, 9), (33,)])
def test_ages_follow_the_rule_however_the_systems_fall(counts):
    spells = Spells.of(FailureTimes(tuple(History(tuple(range(1, n + 1))) for n in counts)))
    by_rule = [0.7 * (1 - 0.7**repairs) / 0.3 for count in counts for repairs in range(count)]
    assert spells.ages(0.3) == pytest.approx(by_rule)


def test_under_minimal_repair_the_age_after_a_gap_is_the_clock():
    spells = Spells.of(
        FailureTimes((History((5010, 5020, 5045, 9050), "", 5000, 9100, ((5100, 9000),)),))
    )
    assert spells.ages(0.0) == pytest.approx(spells.start)
    assert spells.length[spells.counted].tolist() == [10, 25, 55, 50]


def test_unobserved_repairs_come_at_the_pace_of_the_fit():
    """A unit that wears has few repairs when young, which the record's average would overstate."""
    rng, histories = np.random.default_rng(1), []
    for _ in range(20):
        age, gaps = 0, []
        for exposure in rng.exponential(size=60):
            gaps.append((age**2.5 + exposure) ** 0.4 - age)
            age = 0.9 * (age + gaps[-1])
        times = np.cumsum(gaps)
        histories.append(History(tuple(times[times > 2]), start=2))
    spells = RepairLikelihood.of(FailureTimes(tuple(histories))).spells
    unseen = sum(60 - len(history.times) for history in histories)
    assert spells.repairs[~spells.seen].sum() == pytest.approx(unseen, rel=0.35)


def test_failures_at_one_moment_count_once_and_dates_are_taken_from_new():
    times = (50, 90, 200, 230, 400)
    data = FailureTimes((History((50, *times), "pump"),), ages_known=False)
    assert best(data) == best(FailureTimes((History(times),)))
    codes = [notice.code for notice in cautions.record_notices(data, Spells.of(data))]
    assert codes == ["simultaneous-failures", "taken-as-new", "few-failures"]


def test_the_command_takes_a_period_and_offers_no_mtbf_in_miles(cli, write, tmp_path):
    miles = np.cumsum(np.random.default_rng(1).weibull(3, 30)) * 1000
    path = write("miles\n" + "\n".join(map(str, miles)))
    options = "--to", 20_000, "--mtbf", "500 miles", "--exact", "--json", "--out", tmp_path / "out"
    reply = cli("repairs", path, *options).json
    assert (reply["failures"], reply["exposure"]) == (np.sum(miles < 20_000), pytest.approx(20_000))
    offered = rb.load_results(tmp_path / "out")["repairs"].quantities()
    assert list(offered) == ["mean_life", "life_shape", "repair_effect"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time\n10\n-5\n30\n50", "row 3"),
        ("time,event\n100,end", "no failure"),
        ("time\n10\n30", "at least 3 failures"),
        ("time\n100\n200\n300\n400", "cannot fix a shape: with a repair effect of 1.00"),
        ("time\n100\n150\n200\n250", "cannot fix a shape: with a repair effect of 0.50"),
        ("time,event\n900,start\n950,failure\n1000,end", "not observed"),
    ],
)
def test_a_record_that_fixes_nothing_is_refused(cli, write, text, words):
    reply = cli("repairs", write(text))
    assert reply.code == 2
    assert words in " ".join(reply.err.split())


def test_an_overhaul_is_as_if_a_new_unit_took_over(compressors):
    """One overhaul comes at a failure, and one system's record ends with its overhaul."""
    a, b, c, *others = compressors.systems
    joined = History(
        times=(*a.times, *np.add(b.times, a.times[-1]), *np.add(c.times, a.times[-1] + b.until)),
        end=a.times[-1] + b.until + c.until,
        overhauls=tuple(np.cumsum([a.times[-1], b.until, c.until])),
    )
    apart = FailureTimes((History(a.times), b, c, *others))
    fit = rb.fit_repairs(FailureTimes((joined, *others)), exact=True)
    mle = fit.mle
    assert (mle.mtbf, mle.shape, mle.repair_effect) == pytest.approx(best(apart), rel=1e-4)
    assert mle.log_likelihood == pytest.approx(
        log_likelihood(apart, mle.mtbf, mle.shape, mle.repair_effect)
    )
    assert "(3 in all)" in " ".join(str(fit).split())


def test_an_overhaul_before_the_record_fixes_the_age(compressors):
    late = tuple(
        History(tuple(np.add(h.times, 9e4)), start=9e4, end=h.until + 9e4, overhauls=(9e4,))
        for h in compressors.systems
    )
    assert best(FailureTimes(late)) == pytest.approx(best(compressors), rel=1e-4)


def test_units_just_overhauled_have_the_life_of_new_ones(compressors):
    renewed = tuple(
        History(h.times, end=h.until, overhauls=(h.until,)) for h in compressors.systems
    )
    likelihood = RepairLikelihood.of(FailureTimes(renewed))
    values = likelihood.at(likelihood.peaks[:, :1])
    assert values.current_mtbf == pytest.approx(values.mean_life)
