"""Models that the tape declines, against likelihoods written in SciPy. Each takes a compile."""

import numpy as np
import pytest
from scipy import optimize, stats

import rambayes as rb
from rambayes.sampling import stack

pm = stack.pymc()
pytestmark = [pytest.mark.compiled, pytest.mark.filterwarnings("ignore:Estimated shape parameter")]


def regression(rng):
    design = np.column_stack([np.ones(30), np.repeat([30.0, 32, 34], 10)])
    lives = np.exp(design @ [-9, 0.5]) * rng.weibull(2, 30)
    b, shape = pm.Normal("b", 0, [20, 1], shape=2), pm.LogNormal("shape", 0.5, 0.7)
    pm.Weibull("lives", shape, pm.math.exp(design @ b), observed=lives)

    def log_likelihood(slope, level, shape):
        scale = np.exp(level + slope * (design[:, 1] - 32))
        return stats.weibull_min.logpdf(lives, shape, scale=scale).sum()

    return "b[1]", 0.42, log_likelihood, [0.5, 7, 2]


def censored_gamma(rng):
    seen = np.minimum(rng.gamma(2, 500, 30), 1200)
    mtbf, shape = pm.LogNormal("mtbf", 7, 1), pm.LogNormal("shape", 0.5, 0.7)
    pm.Censored("lives", pm.Gamma.dist(shape, shape / mtbf), None, 1200, observed=seen)

    def log_likelihood(mtbf, shape):
        law = stats.gamma(shape, scale=mtbf / shape)
        return np.where(seen < 1200, law.logpdf(seen), law.logsf(1200)).sum()

    return "mtbf", 700, log_likelihood, [1000, 2]


def mixture(rng):
    lives = rng.exponential(np.where(rng.random(80) < 0.3, 20, 1000))
    weights = pm.Dirichlet("weights", [2, 2])
    means = [pm.LogNormal("weak", 3, 0.5), pm.LogNormal("sound", 7, 0.5)]
    pm.Mixture("lives", weights, [pm.Exponential.dist(1 / m) for m in means], observed=lives)
    pm.Deterministic("longer", pm.math.maximum(*means))

    def log_likelihood(sound, weak, share):
        each = stats.expon.pdf(lives[:, None], scale=[weak, sound])
        return np.log(each @ [share, 1 - share]).sum()

    return "longer", 800, log_likelihood, [1000, 20, 0.3]


def multivariate(rng):
    pairs = rng.multivariate_normal([5, 7], [[1, 0.6], [0.6, 1]], 20)
    means, sd = pm.Normal("means", 0, 10, shape=2), pm.HalfNormal("sd", 2)
    pm.MvNormal("pairs", means, sd**2 * np.array([[1, 0.6], [0.6, 1]]), observed=pairs)
    pm.Deterministic("gap", means[1] - means[0])

    def log_likelihood(gap, first, sd):
        covariance = sd**2 * np.array([[1, 0.6], [0.6, 1]])
        return stats.multivariate_normal.logpdf(pairs, [first, first + gap], covariance).sum()

    return "gap", 1.7, log_likelihood, [2, 5, 1]


def ordered(rng):
    stage = np.repeat([0, 1, 2], 8)
    wear = rng.normal(np.array([1.0, 3, 5])[stage])
    in_order = pm.distributions.transforms.ordered
    levels = pm.Normal("levels", [0, 3, 6], 5, shape=3, transform=in_order)
    pm.Normal("wear", levels[stage], 1, observed=wear)

    def log_likelihood(last, first, second):
        return stats.norm.logpdf(wear, np.array([first, second, last])[stage]).sum()

    return "levels[2]", 4.4, log_likelihood, [5, 1, 3]


def highest(function, start):
    options = {"xatol": 1e-7, "fatol": 1e-9, "maxiter": 5000}
    found = optimize.minimize(lambda x: -function(*x), start, method="Nelder-Mead", options=options)
    return found.x, -found.fun


@pytest.mark.parametrize("make", [regression, censored_gamma, mixture, multivariate, ordered])
def test_belief_is_that_of_the_profile_likelihood(make, arviz_checks):
    with pm.Model() as model:
        name, required, log_likelihood, start = make(np.random.default_rng(1))
    result = rb.fit_model(model, at_least={name: required}, draws=500, seed=1)
    best, top = highest(log_likelihood, start)
    _, at_required = highest(lambda *others: log_likelihood(required, *others), best[1:])
    relative = np.exp(at_required - top)
    assert 0.01 < relative < 0.99
    exact = (1 - relative, 1) if best[0] > required else (0, relative)
    found = result.assessments[name]
    assert (found.belief, found.plausibility) == pytest.approx(exact, abs=2e-3), result.notices
    assert found.belief - 0.03 < found.probability < found.plausibility + 0.03
    assert result.diagnostics.r_hat < 1.05
    arviz_checks(result.to_arviz())


def test_a_whole_number_is_sampled_but_not_profiled():
    with pm.Model() as model:
        defects = pm.Poisson("defects", 10)
        pm.Binomial("found", defects, pm.Beta("chance", 500, 500), observed=4)
    result = rb.fit_model(model, at_most={"defects": 10}, draws=1000, seed=1)
    found = result.assessments["defects"]
    assert found.probability == pytest.approx(stats.poisson.cdf(6, 5), abs=0.06)
    assert found.belief is None
    assert any("latent variables (defects)" in notice.message for notice in result.notices)
