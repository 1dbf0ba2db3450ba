import pickle

import numpy as np
import pytest
from scipy import special, stats

import rambayes as rb
from rambayes.evidence.sources import Records
from rambayes.reliability.pooling import FailureCounts
from rambayes.sampling import predictions, stack

HOURS, FAILURES = np.array([900, 4000, 12_000, 2500, 7000]), np.array([0, 9, 11, 8, 3])


@pytest.fixture(scope="module")
def pool():
    records = zip("가나다라마", zip(HOURS, FAILURES, strict=True), strict=True)
    return rb.fit_pool(FailureCounts(dict(records)), seed=1)


def flat(group, name):
    return np.concatenate(group[name].to_numpy())


def counts_given(group):
    shape = flat(group, "variation")[:, None] ** -2
    return stats.nbinom(shape, shape / (shape + flat(group, "mean_rate")[:, None] * HOURS))


def test_each_group_follows_the_model(pool):
    groups = pool.trace.groups()
    assert groups["observed_data"]["failures"].sel(system="다") == 11
    exact = counts_given(groups["posterior"]).logpmf(FAILURES)
    assert flat(groups["log_likelihood"], "failures") == pytest.approx(exact, abs=1e-4)
    prior = stats.lognorm(0.7, scale=0.7).logpdf(flat(groups["posterior"], "variation"))
    assert flat(groups["log_prior"], "variation") == pytest.approx(prior)
    assert (
        stats.kstest(np.log(flat(groups["prior"], "variation") / 0.7) / 0.7, "norm").pvalue > 0.01
    )
    for name in ("prior", "posterior"):
        below = np.mean(flat(groups[f"{name}_predictive"], "failures") <= 5, axis=0)
        assert below == pytest.approx(counts_given(groups[name]).cdf(5).mean(axis=0), abs=0.03)


@pytest.mark.filterwarnings("ignore:Estimated shape parameter")
def test_arviz_works_on_a_saved_fit(pool, tmp_path):
    from matplotlib import pyplot

    az = stack.arviz()
    rb.write_report({"pool": pool}, tmp_path)
    loaded = rb.load_results(tmp_path)["pool"]
    assert all(loaded.trace.groups()[k].equals(v) for k, v in pool.trace.groups().items())
    logs = counts_given(pool.trace.posterior).logpmf(FAILURES)
    unsmoothed = np.sum(np.log(len(logs)) - special.logsumexp(-logs, axis=0))
    for data in (loaded.to_arviz(), az.from_netcdf(tmp_path / "pool.nc")):
        loo = az.loo(data)
        assert (loo.elpd if hasattr(loo, "elpd") else loo.elpd_loo) == pytest.approx(
            unsmoothed, abs=0.3
        )
    pyplot.switch_backend("agg")
    if hasattr(az, "plot_ppc_dist"):
        az.plot_ppc_dist(data, num_samples=5, kind="ecdf", backend="matplotlib")
    else:
        az.plot_ppc(data, num_pp_samples=5)
    assert pyplot.gcf().axes[0].has_data()
    pyplot.close("all")


def test_a_result_can_be_pickled_whole(pool):
    copy = pickle.loads(pickle.dumps(pool))
    assert copy.trace.groups()["log_likelihood"].equals(pool.trace.groups()["log_likelihood"])


@pytest.mark.parametrize("upper", [None, 50])
def test_a_large_record_is_thinned_and_says_so(upper):
    values = np.random.default_rng(1).gamma(2, 9, 20_000).round(1).clip(5, 55) - 5
    fit = rb.combine_evidence(Records({"A": values}), upper=upper, draws=500, seed=1)
    groups = fit.trace.groups()
    logs, rows = groups["log_likelihood"], groups["observed_data"]["record"].to_numpy()
    assert logs["records"].size <= predictions.MOST_CELLS
    assert (logs.attrs["observations_in_record"], rows[-1] > 19_900) == (20_000, True)
    assert groups["observed_data"]["records"].to_numpy() == pytest.approx(values[rows])

    draw = fit.trace.posterior.isel(chain=0, source=0).sel(draw=logs["draw"][3])
    k, mean, zero = (float(draw[name]) for name in ("concentration", "mean_between", "zero_chance"))
    above = stats.gamma.pdf(values[rows], k, scale=mean / k)
    if upper:
        above = stats.beta.pdf(values[rows], k * mean / 50, k * (1 - mean / 50), scale=50)
        full = float(draw["full_chance"])
        above = np.where(values[rows] == 50, full, (1 - full) * above)
    exact = np.log(np.where(values[rows] == 0, zero, (1 - zero) * above))
    assert logs["records"][0, 3].to_numpy() == pytest.approx(exact, abs=1e-4)


@pytest.mark.filterwarnings("ignore:Estimated shape parameter")
def test_a_thinned_fit_has_the_same_draws_in_each_group_and_loses_none(
    write, tmp_path, arviz_checks
):
    ages = 1000 * np.random.default_rng(1).weibull(2, 600)
    lives = rb.read_lives(write("hours,failed\n" + "".join(f"{age},1\n" for age in ages)))
    fit = rb.fit_life(lives, draws=300, seed=1)
    rb.write_report({"life": fit}, tmp_path / "out")
    saved = stack.arviz().from_netcdf(tmp_path / "out" / "life.nc")
    kept = saved["posterior"]["draw"].to_numpy()
    assert len(kept) < 300
    for group in ("sample_stats", "log_likelihood", "log_prior", "posterior_predictive"):
        assert list(saved[group]["draw"].to_numpy()) == list(kept)
    arviz_checks(saved)
    assert rb.load_results(tmp_path / "out")["life"].trace.posterior.equals(fit.trace.posterior)


def test_trials_are_predicted_from_the_mixture_itself():
    humps = rb.BetaMixture([(0.5, 190, 10), (0.5, 60, 40)])
    fit = rb.fit_reliability(trials=10, failures=4, reliability=0.8, prior=humps, draws=500, seed=1)
    groups = fit.trace.groups()
    assert groups["observed_data"]["passed"].sum() == 6
    assert groups["posterior_predictive"]["passed"].dtype == np.int64  # or ArviZ 0 cannot plot it
    assert stats.kstest(flat(groups["prior"], "reliability"), humps.cdf).pvalue > 0.01
    assert float(groups["posterior_predictive"]["passed"].mean()) == pytest.approx(
        fit.exact.mean, abs=0.02
    )
