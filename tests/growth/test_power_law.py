from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special, stats

from rambayes import fit_growth, growth_model, run_study
from rambayes.errors import InputError
from rambayes.growth.records import GroupedFailures, Stages
from rambayes.records.histories import FailureTimes, History
from rambayes.sampling.density import starting_point

LOG_BETA, LOG_TOTAL = np.meshgrid(np.linspace(-3, 2, 250), np.linspace(-1, 6, 250))
BETA, TOTAL = np.exp(LOG_BETA), np.exp(LOG_TOTAL)
BETA_PRIOR = stats.norm.logpdf(LOG_BETA, 0, 0.8)
TIMES = FailureTimes(
    (
        History((3, 9, 20, 41, 77, 130, 210, 330), end=400),
        History((60, 90, 200), start=50),
        History((), end=30),
    )
)
COUNTS = GroupedFailures((50, 200, 400), (9, 8, 6))
STAGES = Stages((10, 20, 20, 30), (5, 5, 3, 2))


def codes(fit):
    return [notice.code for notice in fit.notices]


def test_failure_times_match_quadrature(agrees):
    fit = fit_growth(TIMES, mtbf=100, project=1000, seed=1)
    scale = TOTAL / 400**BETA
    logs = BETA_PRIOR + stats.norm.logpdf(LOG_TOTAL, np.log(20), 2.5)
    logs += sum(np.log(scale * BETA * t ** (BETA - 1)) for t in TIMES.times)
    logs -= scale * (400**BETA + 200**BETA - 50**BETA + 30**BETA)
    agrees(fit.trace["beta"], BETA, logs)
    agrees(fit.trace["expected_failures"], TOTAL, logs)

    weights = np.exp(logs - logs.max())
    for at, summary, chance in [
        (400, fit.posterior.mtbf, fit.posterior.probability),
        (1000, fit.posterior.projected, fit.posterior.projected_probability),
    ]:
        mtbf = 1 / (scale * BETA * at ** (BETA - 1))
        assert np.average(mtbf >= 100, weights=weights) == pytest.approx(chance, abs=0.03)
        assert np.average(mtbf <= summary.median, weights=weights) == pytest.approx(0.5, abs=0.03)
    assert sum(period.fitted for period in fit.periods) == pytest.approx(11)
    assert (codes(fit), fit.failure_terminated) == ([], True)


def test_grouped_failures_match_quadrature_and_a_burst_is_a_misfit(agrees):
    edges, counts = np.array([0, 100, 200, 300, 400]), (3, 40, 2, 3)
    fit = fit_growth(GroupedFailures(tuple(edges[1:]), counts), seed=1)
    expected = TOTAL[..., None] * np.diff((edges / 400) ** BETA[..., None])
    logs = BETA_PRIOR + stats.norm.logpdf(LOG_TOTAL, np.log(20), 2.5)
    logs += stats.poisson.logpmf(counts, expected).sum(axis=-1)
    agrees(fit.trace["beta"], BETA, logs)
    agrees(fit.trace["expected_failures"], TOTAL, logs)
    assert codes(fit) == ["model-misfit"]


def test_counts_past_32_bits_stall_no_chain():
    fit = fit_growth(GroupedFailures((1, 4, 9, 16), (2 * 10**11,) * 4), draws=500, seed=1)
    assert (fit.mle.beta, fit.posterior.beta.mean) == pytest.approx((0.5, 0.5), abs=1e-5)


def test_stages_match_quadrature(agrees):
    trials, counts, edges = (10, 20, 20, 30), (5, 5, 3, 2), np.array([0, 10, 30, 50, 80])
    fit = fit_growth(Stages(trials, counts), reliability=0.85, seed=1)
    shape = np.diff(edges ** BETA[..., None]) / trials
    worst = (np.arange(250)[:, None, None] + 0.5) / 250
    chances = worst * shape / shape.max(axis=-1, keepdims=True)
    logs = BETA_PRIOR + stats.binom.logpmf(counts, trials, chances).sum(axis=-1)
    agrees(fit.trace["beta"], BETA, logs)

    weights, last = np.exp(logs - logs.max()), 1 - chances[..., -1]
    assert fit.posterior.reliability.mean == pytest.approx(
        np.average(last, weights=weights), abs=0.004
    )
    assert fit.posterior.probability == pytest.approx(
        np.average(last >= 0.85, weights=weights), abs=0.04
    )
    assert codes(fit) == []


def test_deterioration_is_not_called_growth():
    times = tuple(1000 * (np.arange(1, 31) / 30) ** (1 / 2.5))
    fit = fit_growth(FailureTimes((History(times),)), exact=True)
    assert (fit.trend.direction, codes(fit)) == ("deterioration", ["deterioration"])


def test_no_failures_have_no_estimate():
    fit = fit_growth(FailureTimes((History((), end=1e9),)), mtbf=1, exact=True)
    assert (dict(fit.evidence), fit.quantities()) == ({"belief": 0, "plausibility": 1}, {})
    assert (fit.mle, fit.trend, codes(fit)) == (None, None, ["no-estimate"])


def test_a_failure_on_an_edge_belongs_to_the_period_that_it_ends():
    fit = fit_growth(FailureTimes((History((100, 200, 300)),)), exact=True)
    assert [period.failures for period in fit.periods] == [1, 1, 1]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (TIMES, {"reliability": 0.9}, "not a reliability"),
        (Stages((5, 5), (2, 1)), {"mtbf": 9}, "no MTBF"),
        (TIMES, {"project": 300}, r"project \(300\)"),
        (TIMES, {"confidence": 90}, "confidence .* 90"),
        (TIMES, {"prior_range": {"slope": (1, 2)}}, "beta .* expected_failures"),
        (STAGES, {"prior_range": {"beta": (2, 1)}}, "low end .* worst_stage_failure_chance"),
        (TIMES, {"draws": 3}, "draws .* is 3"),
    ],
)
def test_impossible_options_name_the_value(data, options, message):
    with pytest.raises(InputError, match=message):
        fit_growth(data, **options)


def profile_at(required, log_likelihood, betas):
    """The highest likelihood on a requirement's edge, over the highest of all."""
    top = -optimize.minimize(
        lambda x: -log_likelihood(np.exp(x[0]), x[1] * required), [-0.5, 1], method="Nelder-Mead"
    ).fun
    return np.exp(max(log_likelihood(beta, required) for beta in betas) - top)


def of_times(beta, mtbf):
    scale = 400 ** (1 - beta) / (mtbf * beta)
    exposure = 400**beta + 200**beta - 50**beta + 30**beta
    return np.log(scale * beta * TIMES.times ** (beta - 1)).sum() - scale * exposure


def of_counts(beta, mtbf):
    expected = 400 / (mtbf * beta) * np.diff(np.array([0, 0.125, 0.5, 1]) ** beta)
    return special.xlogy(COUNTS.failures, expected).sum() - expected.sum()


def of_stages(beta, reliability):
    shape = np.diff(np.array([0, 10, 30, 50, 80]) ** beta) / STAGES.trials
    chances = np.clip((1 - reliability) * shape / shape[-1], 1e-9, 1 - 1e-9)
    passes = np.subtract(STAGES.trials, STAGES.failures)
    return STAGES.failures @ np.log(chances) + passes @ np.log1p(-chances)


@pytest.mark.parametrize(
    ("data", "log_likelihood", "name", "met", "missed"),
    [
        (TIMES, of_times, "mtbf", 50, 200),
        (COUNTS, of_counts, "mtbf", 20, 60),
        (STAGES, of_stages, "reliability", 0.8, 0.93),
    ],
)
def test_belief_is_the_profile_likelihood(data, log_likelihood, name, met, missed):
    betas = np.geomspace(0.1, 2, 500)
    fit = fit_growth(data, exact=True, **{name: met})
    belief = 1 - profile_at(met, log_likelihood, betas)
    assert dict(fit.evidence) == pytest.approx({"belief": belief, "plausibility": 1}, abs=1e-3)
    plausibility = profile_at(missed, log_likelihood, betas)
    evidence = fit_growth(data, exact=True, **{name: missed}).evidence
    assert dict(evidence) == pytest.approx({"belief": 0, "plausibility": plausibility}, abs=1e-3)
    assert fit.quantity(name).evidence.belief(met, np.inf) == pytest.approx(belief, abs=0.02)


def test_the_band_has_the_belief_asked_for_and_the_verdict_follows_it():
    last = fit_growth(TIMES, confidence=0.8, project=900, exact=True).curve[-1]
    later = fit_growth(TIMES, mtbf=last.evidence.low, project=900, exact=True).projected_evidence
    assert (last.at, later.belief) == pytest.approx((900, 0.8), abs=1e-3)
    for confidence, words in ((0.5, "is met: belief"), (0.9, "is not shown: belief")):
        text = " ".join(str(fit_growth(TIMES, mtbf=50, confidence=confidence, exact=True)).split())
        assert words in text
    assert "not a confidence level" in text


def test_a_prior_range_replaces_the_default_and_one_at_odds_with_the_data_warns(agrees):
    fit = fit_growth(COUNTS, prior_range={"beta": (1.2, 1.8)}, draws=1000, seed=1)
    log_beta, total = np.meshgrid(np.linspace(-0.7, 0.7, 200), np.geomspace(8, 60, 200))
    expected = total[..., None] * np.diff(
        np.array([0, 0.125, 0.5, 1]) ** np.exp(log_beta)[..., None]
    )
    logs = stats.norm.logpdf(log_beta, np.log(1.2 * 1.8) / 2, np.log(1.5) / 3.2897)
    logs += stats.norm.logpdf(np.log(total / 20), 0, 2.5)
    logs += stats.poisson.logpmf(COUNTS.failures, expected).sum(axis=-1)
    agrees(fit.trace["beta"], np.exp(log_beta), logs)
    assert "prior-conflict" in codes(fit)
    assert fit.sensitivity[0].prior == "beta"


def test_a_plain_pymc_run_starts_near_a_large_record():
    model = growth_model(GroupedFailures((1, 4, 9, 16), (10**9,) * 4))
    assert [variable.name for variable in model.free_RVs] == ["beta", "expected_failures"]
    assert np.exp(starting_point(model)) == pytest.approx([0.5, 4e9])


def test_replicated_spells_fail_as_often_as_the_model_expects():
    fit = fit_growth(TIMES, draws=500, seed=1)
    first = fit.trace.groups()["posterior_predictive"]["spells"].to_numpy()[..., 0]
    by_ten = fit.trace["expected_failures"] * (10 / 400) ** fit.trace["beta"]
    assert np.mean(first > 10) == pytest.approx(np.exp(-by_ten).mean(), abs=0.035)


def test_a_later_section_takes_the_mtbf_in_hours_but_not_one_in_miles(write):
    write("time\n30\n70\n200\n420\n")
    study = (
        '[[section]]\ncommand = "growth"\nfile = "table.csv"\ndraws = 100\n'
        '[[section]]\ncommand = "targets"\nfile = "elements.csv"\n'
    )
    write("element,value\nOT,growth:mtbf * 10\nCM,10\nTCM,50\n", "elements.csv")
    results = run_study(write(study, "study.toml"), seed=1)
    mtbf = results["targets"].comparison["mtbf"]
    assert mtbf.point == pytest.approx(results["growth"].mle.mtbf)
    assert mtbf.bounds.low == pytest.approx(
        results["growth"].comparison["mtbf"].bounds.low, rel=0.03
    )
    assert list(fit_growth(replace(TIMES, unit="miles"), exact=True).quantities()) == ["mtbf_miles"]
