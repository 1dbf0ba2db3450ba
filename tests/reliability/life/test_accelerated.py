from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

import rambayes as rb
from rambayes.reliability.life.data import StressUnit

CELSIUS = np.repeat([60.0, 80, 100], 8)
FROM_USE = 11604.518 * (1 / (CELSIUS + 273.15) - 1 / (30 + 273.15))
LOGS = 11 + 0.6 * FROM_USE + np.random.default_rng(1).normal(0, 0.5, 24)
ARRHENIUS = {"law": "arrhenius", "at_stress": 30}


def complete(logs, stress=CELSIUS):
    return rb.Lives.of(np.exp(logs), np.exp(logs), stress=stress)


def codes(result):
    return {notice.code for notice in result.notices}


@pytest.fixture(scope="module")
def fitted():
    """Complete lognormal lives, whose likelihood is that of a straight line through the logs."""
    asked = {"at": 20_000, "reliability": 0.9, "seed": 1, "draws": 1000}
    return rb.fit_life(complete(LOGS), distribution="lognormal", **ARRHENIUS, **asked)


def test_the_estimate_and_its_bounds_are_those_of_least_squares(fitted):
    line = stats.linregress(FROM_USE, LOGS)
    residuals = LOGS - line.intercept - line.slope * FROM_USE
    assert fitted.stress.coefficient == pytest.approx(line.slope, rel=1e-5)
    assert fitted.mle.scale == pytest.approx(np.exp(line.intercept), rel=1e-4)
    assert fitted.mle.shape == pytest.approx(residuals.std(), rel=1e-4)
    t = np.sqrt(22 * np.expm1(stats.chi2.ppf(0.9, 1) / 24))
    assert fitted.classical.coefficient.low == pytest.approx(line.slope - t * line.stderr, rel=1e-4)
    high = np.exp(line.intercept + t * line.intercept_stderr)
    assert fitted.classical.scale.high == pytest.approx(high, rel=1e-3)
    assert fitted.distribution_free is fitted.forecast is None


def test_the_checks_compare_sums_of_squares(fitted):
    variances = LOGS.reshape(3, 8).var(axis=1)
    shapes = 24 * np.log(variances.mean()) - 8 * np.log(variances).sum()
    assert fitted.stress.one_shape_p_value == pytest.approx(stats.chi2.sf(shapes, 2), abs=1e-4)
    law = 24 * np.log(fitted.mle.shape**2 / variances.mean())
    assert fitted.stress.law_p_value == pytest.approx(stats.chi2.sf(law, 1), abs=1e-3)


def test_it_says_how_far_it_extrapolates(fitted):
    assert fitted.stress.beyond == pytest.approx(FROM_USE[0] / (FROM_USE[-1] - FROM_USE[0]))
    factor = np.exp(-fitted.stress.coefficient * FROM_USE[0])
    assert fitted.stress.acceleration.mle == pytest.approx(factor)
    assert "extrapolated from 60 °C" in " ".join(str(fitted).split())
    assert not codes(fitted) & {"far-extrapolation", "shapes-differ", "law-misfit"}


def test_the_posterior_agrees_with_quadrature(fitted, agrees):
    axes = np.linspace(-1.5, 0.2, 50), np.linspace(8, 13, 90), np.linspace(0.2, 1, 90)
    log_shape, log_median, energy = np.meshgrid(*axes, sparse=True)
    shape, span = np.exp(log_shape), np.ptp(FROM_USE)
    pairs = zip(FROM_USE, LOGS, strict=True)
    logs = sum(stats.norm.logpdf(y, log_median + energy * x, shape) for x, y in pairs)
    logs += stats.norm.logpdf(log_shape, np.log(0.8), 1.1) + stats.norm.logpdf(energy, 0, 10 / span)
    logs += stats.norm.logpdf(log_median, LOGS.mean(), np.hypot(3, 10 * FROM_USE.mean() / span))
    agrees(fitted.quantity("coefficient").draws, energy, logs)
    agrees(np.log(fitted.quantity("mtbf").draws), log_median + shape**2 / 2, logs)


@pytest.mark.parametrize("is_stored", [False, True])
def test_every_kind_of_row_under_the_power_law(mixed, stored, by_scipy, is_stored):
    rows = stored([500, 1500] * 2, [20] * 4, [1, 7, 4, 15]) if is_stored else mixed
    volts = np.array([20.0, 20, 30, 30] * 2 if is_stored else [30.0, 20, 25] * 3 + [20])
    lives = replace(rows, stress=volts)

    def log_likelihood(shape, scale, power):
        each = [(rows.rows(volts == v), scale * (v / 15) ** power) for v in set(volts)]
        return sum(by_scipy(own, "weibull", shape, own_scale) for own, own_scale in each)

    def loss(x):
        return -log_likelihood(np.exp(x[0]), np.exp(x[1]), x[2])

    best = optimize.minimize(loss, [0, 8, -1], method="Nelder-Mead", options={"xatol": 1e-6})
    result = rb.fit_life(lives, law="power", at_stress=15, exact=True)
    assert result.stress.coefficient == pytest.approx(best.x[2], rel=1e-3)
    assert result.mle.scale == pytest.approx(np.exp(best.x[1]), rel=1e-3)


def test_a_level_that_fails_in_another_way_is_pointed_out():
    logs = np.append(LOGS[:16], LOGS[16:].mean() - 4 + np.linspace(-0.05, 0.05, 8))
    result = rb.fit_life(complete(logs), law="arrhenius", at_stress=0, exact=True)
    assert codes(result) >= {"shapes-differ", "law-misfit", "far-extrapolation"}


def test_kelvins_give_the_same_life(fitted):
    lives = replace(complete(LOGS, CELSIUS + 273.15), stress_unit=StressUnit(symbol="K"))
    own = rb.fit_life(
        lives, distribution="lognormal", law="arrhenius", at_stress=303.15, exact=True
    )
    assert own.mle.scale == pytest.approx(fitted.mle.scale, rel=1e-4)
    unmarked = complete(LOGS, CELSIUS + 273.15)
    assert "may-be-kelvins" in codes(
        rb.fit_life(unmarked, law="arrhenius", at_stress=303, exact=True)
    )


@pytest.mark.parametrize(
    ("lives", "options", "words"),
    [
        (complete(LOGS, 80), ARRHENIUS, "tested at one stress level, 80 °C"),
        (rb.Lives.of([1, 2, 3], [1, 2, np.inf], stress=[9, 9, 5]), ARRHENIUS, "only one stress"),
        (complete(LOGS), {"law": "arrhenius", "at_stress": -273.15}, "absolute zero"),
        (complete(LOGS, CELSIUS - 350), ARRHENIUS, "-290 °C is at or below absolute zero"),
        (complete(LOGS), {"law": "power", "at_stress": 0}, "every stress above 0"),
        (complete(LOGS), {}, "needs all three"),
        (complete(LOGS, None), ARRHENIUS, "needs all three"),
        (complete(LOGS), {**ARRHENIUS, "duds": True}, "cannot allow for duds"),
        (replace(complete(LOGS), stress_unit=StressUnit(symbol="V")), ARRHENIUS, "is in V"),
    ],
)
def test_refusals_name_the_cause(lives, options, words):
    with pytest.raises(rb.InputError, match=words):
        rb.fit_life(lives, exact=True, **options)
