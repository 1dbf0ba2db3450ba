"""Lognormal repair times, against SciPy, quadrature, published factors and coverage."""

import numpy as np
import pytest
from scipy import optimize, stats

import rambayes as rb
from rambayes.reliability.maintainability.classical import LogTimes

HOURS = np.random.default_rng(4).lognormal(0.5, 0.7, 20)
Z = stats.norm.ppf(0.9)


def log_likelihood(location, shape):
    return sum(stats.norm.logpdf(log, location, shape) for log in np.log(HOURS))


@pytest.fixture(scope="module")
def fit():
    return rb.fit_mttr(HOURS, mttr=2.6, mmax=6, seed=1, draws=1000)


def test_the_estimates_are_scipys(fit):
    law = stats.lognorm(*stats.lognorm.fit(HOURS, floc=0))
    assert (fit.mle.mttr, fit.mle.mmax) == pytest.approx((law.mean(), law.ppf(0.9)))


@pytest.mark.parametrize(
    ("key", "above_median"), [("mttr", lambda s: s**2 / 2), ("mmax", lambda s: Z * s)]
)
def test_belief_is_from_the_profile_likelihood(fit, key, above_median):
    found = fit.assessments[key]
    at_limit = optimize.minimize_scalar(
        lambda s: -log_likelihood(np.log(found.required) - above_median(s), s), bounds=(0.1, 5)
    )
    top = log_likelihood(np.log(HOURS).mean(), np.log(HOURS).std())
    assert found.belief == pytest.approx(1 - np.exp(-at_limit.fun - top), abs=1e-3)
    assert 0 < found.belief < found.plausibility == 1


def test_the_posterior_agrees_with_quadrature(fit):
    mttr, shape = np.meshgrid(np.geomspace(0.7, 12, 400), np.geomspace(0.3, 2.5, 200))
    location = np.log(mttr) - shape**2 / 2
    logs = log_likelihood(location, shape) + stats.norm.logpdf(np.log(shape), np.log(0.7), 0.7)
    weights = np.exp(logs + stats.norm.logpdf(np.log(mttr), np.log(HOURS.mean()), 2.5))
    for key, values in (("mttr", mttr), ("mmax", np.exp(location + Z * shape))):
        found = fit.assessments[key]
        chance = np.average(values <= found.required, weights=weights)
        assert found.probability == pytest.approx(chance, abs=0.025)
        mean = np.average(values, weights=weights)
        assert fit.quantity(key).draws.mean() == pytest.approx(mean, rel=0.02)


def test_the_tolerance_factor_is_that_of_the_tables():
    """For 10 values, 90% coverage and 95% confidence, k is 2.355."""
    limit = LogTimes(count=10, mean=0, sd=1).percentile_high(0.9, 0.95)
    assert np.log(limit) == pytest.approx(2.355, abs=1e-3)


@pytest.mark.parametrize(("count", "shape"), [(3, 0.4), (8, 1.5)])
def test_lands_bound_holds_as_often_as_it_says(count, shape):
    """The bound is above the truth just when the truth's own chance is over 10%."""
    samples = np.random.default_rng(1).lognormal(-(shape**2) / 2, shape, (1000, count))
    logs = list(map(LogTimes.of, samples))
    held = [each._chance_below(-each.mean) > 0.1 for each in logs]
    assert np.mean(held) == pytest.approx(0.9, abs=0.025)
    assert [each.mean_high(0.9) > 1 for each in logs[:20]] == held[:20]


def test_lands_factor_is_that_of_the_tables():
    """For 10 values of spread 1, at 95% confidence, H is 3.103."""
    bound = LogTimes(count=10, mean=0, sd=1).mean_high(0.95)
    assert np.log(bound) == pytest.approx(1 / 2 + 3.103 / 3, abs=1e-3)


def test_lands_bound_nears_the_large_sample_one():
    error = np.sqrt((1 + 1 / 2) / 5000)
    bound = LogTimes(count=5000, mean=0, sd=1).mean_high(0.9)
    assert np.log(bound) == pytest.approx(0.5 + Z * error, abs=1e-3)


def test_two_kinds_of_task_are_not_lognormal(fit):
    mixed = rb.fit_mttr([*HOURS, *(300 * HOURS)], exact=True)
    assert [notice.code for notice in mixed.notices] == ["not-lognormal"]
    assert "not-lognormal" not in [notice.code for notice in fit.notices]


@pytest.mark.parametrize(
    ("times", "options", "words"),
    [
        ([1, 2], {}, "at least 3 repair times"),
        ([2, 2, 2], {}, "the same time"),
        ([0, 1, 2], {}, "A repair time"),
        ([np.nan, 1, 2], {}, "A repair time"),
        ("times.csv", {}, "read_repair_times"),
        (HOURS, {"percentile": 0.1}, "such as 0.9"),
        (HOURS, {"mmax": -1}, "mmax"),
    ],
)
def test_what_cannot_be_fitted_is_refused(times, options, words):
    with pytest.raises(rb.InputError, match=words):
        rb.fit_mttr(times, exact=True, **options)


@pytest.mark.parametrize(
    "table",
    [
        "Task,Repair time (min)\na,30\nb,30\nc,90",
        "minutes\n30\n30\n90",
        "수리시간(분),건수\n30,2\n90,",
        "time\n30 min\n30 min\n90 min",
    ],
)
def test_a_table_in_minutes(write, table):
    times = rb.read_repair_times(write(table))
    assert (times.hours.tolist(), times.unit.name) == ([0.5, 0.5, 1.5], "minutes")


def test_a_bare_requirement_is_in_the_tables_unit(root):
    from rambayes.commands.job import Context
    from rambayes.commands.systems import fit_mttr

    file = root / "models/trials/repair-times.csv"
    result = fit_mttr(Context("test"), file, mttr="45", mmax="2 h", exact=True).run()
    assert [found.required for found in result.assessments.values()] == [0.75, 2]
    assert "classical test shows MTTR at most 45 minutes" in " ".join(str(result).split())


def test_the_mttr_goes_into_a_simulation(fit, write):
    system = rb.read_system(write("name,mtbf,mttr\npump,20,99"))
    result = rb.simulate(system, hours=5000, uncertain={"pump": fit}, seed=1)
    expected = np.mean(20 / (20 + fit.quantity("mttr").draws))
    assert result.availability.mean == pytest.approx(expected, abs=0.01)
