import numpy as np
import pytest
from scipy import optimize, special, stats

import rambayes as rb
from rambayes.reliability.life.distributions import Competing, Law

AT, REQUIRED = 400, 0.7
EACH = np.random.default_rng(3).weibull([[0.8], [4]], (2, 40)) * [[4000], [1200]]
AGES = np.minimum(EACH.min(axis=0), 1300)
MODE = np.select(list(EACH == AGES), ["leak", "wear"], "")


def lives_of(mode=MODE, ages=AGES):
    return rb.Lives.of(ages, np.where(np.equal(mode, ""), np.inf, ages), mode=mode)


def log_likelihood(name, shape, scale):
    law = stats.weibull_min(np.asarray(shape)[..., None], scale=np.asarray(scale)[..., None])
    return np.where(name == MODE, law.logpdf(AGES), law.logsf(AGES)).sum(axis=-1)


def profile(name, hazard):
    """The most likely Weibull of a mode with this cumulative hazard at the age asked."""
    return -optimize.minimize_scalar(
        lambda shape: -log_likelihood(name, shape, AT / hazard ** (1 / shape)), bounds=(0.2, 12)
    ).fun


@pytest.fixture(scope="module")
def fitted():
    return rb.fit_life(lives_of(), at=AT, reliability=REQUIRED, seed=1, draws=1000)


@pytest.fixture(scope="module")
def by_scipy():
    laws = {}
    for name in ("leak", "wear"):
        data = stats.CensoredData.right_censored(AGES, name != MODE)
        laws[name] = stats.weibull_min(*stats.weibull_min.fit(data, floc=0))
    return laws


def test_each_mode_takes_the_others_as_suspensions(fitted, by_scipy):
    leak, wear = by_scipy.values()
    for name, law in by_scipy.items():
        mle = fitted.modes[name].mle
        assert (mle.shape, 0, mle.scale) == pytest.approx(law.args, rel=1e-3)
    together = fitted.all_modes
    assert together.reliability == pytest.approx(leak.sf(AT) * wear.sf(AT), rel=1e-4)
    assert leak.sf(together.b10.mle) * wear.sf(together.b10.mle) == pytest.approx(0.9, rel=1e-4)
    assert fitted.modes["leak"].without.reliability == pytest.approx(wear.sf(AT), rel=1e-4)
    assert "removing 'leak' would gain most" in " ".join(str(fitted).split())


def test_belief_in_all_modes_shares_the_hazard_out_at_its_most_likely(fitted):
    total, top = -np.log(REQUIRED), sum(mode.mle.log_likelihood for mode in fitted.modes.values())
    least = optimize.minimize_scalar(
        lambda own: top - profile("leak", own) - profile("wear", total - own), bounds=(0.01, 0.35)
    ).fun
    assert fitted.all_modes.evidence.belief == pytest.approx(1 - np.exp(-least), abs=1e-3)


def test_the_posterior_of_a_mode_agrees_with_quadrature(fitted, agrees):
    log_shape, log_b50 = np.meshgrid(np.linspace(0.3, 2.4, 90), np.linspace(6.5, 7.6, 90))
    shape = np.exp(log_shape)
    scale = np.exp(log_b50) / np.log(2) ** (1 / shape)
    logs = log_likelihood("wear", shape, scale) + stats.norm.logpdf(log_shape, np.log(2), 1.1)
    agrees(fitted.quantity("wear.life_shape").draws, shape, logs)


def test_the_quantities_stay_paired_when_saved(fitted, tmp_path):
    rb.write_report({"life": fitted}, tmp_path)
    offered = rb.load_results(tmp_path)["life"].quantities()
    hazard = 0
    for name in fitted.modes:
        mean, shape = offered[f"{name}.mtbf"].draws, offered[f"{name}.life_shape"].draws
        hazard += (AT * special.gamma(1 + 1 / shape) / mean) ** shape
    together = offered["all_modes.reliability"]
    assert together.draws == pytest.approx(np.exp(-hazard))
    assert np.mean(together.draws >= REQUIRED) == pytest.approx(fitted.all_modes.probability)
    belief = together.evidence.belief(REQUIRED, 1)
    assert belief == pytest.approx(fitted.all_modes.evidence.belief, abs=0.01)


@pytest.mark.parametrize("distribution", ["weibull", "lognormal"])
def test_the_age_at_a_reliability_inverts_it(distribution):
    shapes, scales = np.random.default_rng(1).lognormal(0, 1, (2, 4, 500))
    together = Competing([Law.of(distribution, *own) for own in zip(shapes, scales, strict=True)])
    assert together.reliability(together.age_at(0.9)) == pytest.approx(0.9, rel=1e-6)


def test_a_mode_that_cannot_fix_a_shape_borrows_one_and_a_mode_without_failure_is_named():
    ages, modes = [100, 300, 450, 500, 900], ["wear", "wear", "rust", "wear", "crack"]
    lives = rb.Lives.of(ages, [100, 300, np.inf, 500, 900], mode=modes)
    result = rb.fit_life(lives, exact=True)
    told = {notice.code: notice.message for notice in result.notices}
    assert result.modes["crack"].mle.shape == pytest.approx(result.mle.shape)
    assert "'crack'" in told["mode-without-shape"]
    assert "'rust'" in told["mode-without-failure"]
    with pytest.raises(rb.InputError, match="No item failed by the mode 'rust'"):
        lives.of_mode("rust")


def test_the_rarest_of_many_modes_are_fitted_as_one(monkeypatch):
    monkeypatch.setattr("rambayes.reliability.life.modes.MOST_MODES", 2)
    mode = np.where(MODE == "leak", np.char.add(MODE, np.tile(["A", "B"], 20)), MODE)
    result = rb.fit_life(lives_of(mode), distribution="exponential", exact=True)
    assert list(result.modes) == ["wear", "(others)"]
    scale = AGES.sum() / np.sum(MODE == "leak")
    assert result.modes["(others)"].mle.scale == pytest.approx(scale, rel=1e-4)


def test_a_verdict_that_hangs_on_taking_the_modes_as_one_is_pointed_out():
    result = rb.fit_life(lives_of(), at=100, reliability=0.895, exact=True)
    assert result.evidence.belief > 0.9 > result.all_modes.evidence.belief
    assert any("go by the modes" in notice.message for notice in result.notices)
