"""On a normal mean, where every posterior is known exactly."""

from functools import partial

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import rambayes as rb
from rambayes.language import Text
from rambayes.report.sections import section_of
from rambayes.sampling import sampler
from rambayes.sampling.families import Normal
from rambayes.sampling.influence import weigh_priors
from rambayes.sampling.priors import Priors


def posterior(prior, estimate, error, power=1.0):
    precision = power / prior.sd**2 + 1 / error**2
    mean = (power * prior.mean / prior.sd**2 + estimate / error**2) / precision
    return stats.norm(mean, precision**-0.5)


def weighed(estimate, error, ends=None):
    priors = Priors({"x": Normal(0, 10, label="x")}, ends and {"x": ends})
    exact = partial(posterior, estimate=estimate, error=error)
    levels = (np.arange(8000) + 0.5) / 8000
    draws, by_default = ({"x": exact(p["x"]).ppf(levels)} for p in (priors, priors.by_default()))
    answers = {Text("x"): draws["x"]}
    found = sampler.fitted(
        1, None, None, [], priors=priors, answers=answers, draws=draws, by_default=by_default
    )
    return found, partial(exact, priors["x"])


@pytest.mark.parametrize(("estimate", "error"), [(3, 0.5), (8, 6), (0, 1000)])
def test_power_scaling_gives_what_a_second_fit_would(estimate, error):
    found, exact = weighed(estimate, error)
    (answer,), x = found["sensitivity"], exact().ppf(np.linspace(0.001, 0.999, 999))
    gaps = [np.abs(exact(power=power).cdf(x) - exact().cdf(x)).max() for power in (0.5, 2)]
    assert answer.shift == pytest.approx(max(gaps), abs=0.002)
    for ours, power in ((answer.weaker, 0.5), (answer.used, 1), (answer.stronger, 2)):
        levels = exact(power=power).cdf([ours.low, ours.median, ours.high])
        assert levels == pytest.approx([0.05, 0.5, 0.95], abs=0.005)


@pytest.mark.parametrize(
    ("estimate", "error", "ends", "conflict"),
    [
        pytest.param(3, 1, (1, 4), False, id="they agree"),
        pytest.param(8, 1, (1, 4), True, id="they do not"),
        pytest.param(8, 1, (1.99, 2.01), True, id="the posterior stays inside a narrow prior"),
        pytest.param(3, 1, (1.99, 2.01), False, id="a narrow prior that the data allow"),
        pytest.param(0, 100, (40, 41), False, id="only the default disagrees"),
        pytest.param(60, 5, None, True, id="the default holds the answer back"),
        pytest.param(60, 0.01, None, False, id="the data swamp the default"),
    ],
)
def test_a_prior_at_odds_with_the_data_warns(estimate, error, ends, conflict):
    codes = [notice.code for notice in weighed(estimate, error, ends)[0]["notices"]]
    assert codes == (["prior-conflict"] if conflict else [])


def test_a_fit_shows_its_priors_in_both_languages(root):
    pumps = rb.read_pool(root / "models/records/pump-failures.csv")
    fit = rb.fit_pool(pumps, prior_range={"variation": (0.1, 0.2)}, seed=1)
    assert "conflict with your prior for variation" in fit.notices[0].message
    assert "on the priors: giving the prior for variation" in str(fit)
    assert "사전분포가 결과에 미치는 영향은" in section_of(fit, "ko").checks[-1]
    assert fit.to_frame("prior-ranges").iloc[0, 2:5].tolist() == pytest.approx(["yours", 0.1, 0.2])
    panels = fit.plot("priors", ax=Figure().subplots()).child_axes
    assert [panel.get_xlabel().split(":")[0] for panel in panels] == ["variation", "mean_rate"]
    before, after = (line.get_xdata()[line.get_ydata().argmax()] for line in panels[0].lines)
    assert np.exp(before) == pytest.approx(0.02**0.5, rel=0.05)
    assert after > before


def test_the_noise_of_uneven_weights_is_not_taken_for_a_shift():
    """Far in a prior's tail the weights are wild, but this answer has nothing to do with them."""
    rng, priors = np.random.default_rng(1), Priors({"x": Normal(0, 1, label="x")})
    answers = {Text(str(i)): rng.normal(size=1000) for i in range(40)}
    draws = {"x": rng.normal(4, 0.5, 1000)}
    noisy, corrected = (
        np.median([s.shift for s in weigh_priors(priors, draws, answers, {}, size).sensitivity])
        for size in (np.inf, 1000)
    )
    assert corrected < 0.02 < 0.04 < noisy


@pytest.mark.parametrize(
    ("trials", "degree"), [(1, "strongly"), (3000, "somewhat"), (10**5, "little")]
)
def test_more_data_leave_less_to_the_prior(trials, degree):
    fit = rb.fit_reliability(
        trials=trials,
        failures=trials // 4,
        reliability=0.8,
        prior_range={"reliability": (0.7, 0.9)},
        exact=True,
    )
    assert f"depends {degree} on the priors" in str(fit)
