"""Small models that the tape takes, so that these are quick."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import rambayes as rb
from rambayes.report.sections import section_of
from rambayes.sampling import stack
from rambayes.sampling.variables import observe

pm = stack.pymc()
HOURS = 10_000.0


def hours_model(failures, prior=lambda: pm.LogNormal("mtbf", 7, 2)):
    with pm.Model() as model:
        pm.Poisson("failures", HOURS / prior(), observed=failures)
    return model


def relative_likelihood(failures, mtbf):
    return stats.poisson.pmf(failures, HOURS / mtbf) / stats.poisson.pmf(failures, failures)


def fit(model, *answers, **options):
    return rb.fit_model(model, answers, draws=500, seed=1, **options)


def messages(result):
    return " ".join(notice.message for notice in result.notices)


@pytest.fixture(scope="module")
def five_failures():
    model = hours_model(5, lambda: pm.InverseGamma("mtbf", 2, 1500))
    return rb.fit_model(model, answers=["mtbf"], at_least={"mtbf": 900}, seed=1)


def test_both_answers_are_those_of_the_closed_forms(five_failures):
    found = five_failures.assessments["mtbf"]
    assert found.probability == pytest.approx(stats.invgamma(7, scale=11_500).sf(900), abs=0.02)
    assert found.belief == pytest.approx(1 - relative_likelihood(5, 900), abs=1e-4)
    assert (found.required, found.plausibility, found.verdict) == (900, 1, "bayesian")
    assert five_failures.answers["mtbf"].point == pytest.approx(2000, rel=1e-4)
    assert five_failures.diagnostics.sound


@pytest.mark.parametrize(
    "prior",
    [
        pytest.param(lambda: pm.Uniform("mtbf", 1000, 1500), id="limits that meet it alone"),
        pytest.param(lambda: pm.LogNormal("mtbf", 12, 0.01), id="narrow, and far off"),
        pytest.param(lambda: pm.Normal("mtbf", 5000, 3), id="the same with no transform"),
        pytest.param(
            lambda: pm.Deterministic("mtbf", 1 / pm.Beta("rate", 1, 99)), id="on the rate"
        ),
    ],
)
def test_belief_owes_nothing_to_the_prior(prior):
    result = fit(hours_model(5, prior), at_least={"mtbf": 900})
    assert result.assessments["mtbf"].belief == pytest.approx(
        1 - relative_likelihood(5, 900), abs=1e-3
    )
    bounds = result.answers["mtbf"].bounds
    assert relative_likelihood(5, np.array([bounds.low, bounds.high])) == pytest.approx(
        0.05, abs=0.006
    )


def test_a_range_and_a_missed_requirement():
    found = fit(hours_model(5), at_least={"mtbf": 500}, at_most={"mtbf": 900}).assessments["mtbf"]
    assert found.plausibility == pytest.approx(relative_likelihood(5, 900), abs=1e-4)
    assert (found.required, found.up_to, found.belief) == (500, 900, 0)


@pytest.mark.parametrize(
    "prior",
    [
        lambda: pm.LogNormal("mtbf", 7, 2),
        lambda: pm.Deterministic("mtbf", pm.math.exp(pm.Normal("log_mtbf", 7, 2))),
    ],
)
def test_no_failure_bounds_the_mtbf_from_below_alone(prior):
    model = hours_model(0, prior)
    result = fit(model, at_least={"mtbf": 5000})
    assert result.assessments["mtbf"].belief == pytest.approx(1 - np.exp(-2), abs=1e-3)
    assert result.answers["mtbf"].bounds.high == np.inf
    assert "no upper limit" in messages(result)
    assert result.plot(ax=Figure().subplots()).get_xlim()[1] < 1e7
    assert fit(model, at_most={"mtbf": 5000}).assessments["mtbf"].belief is None


def test_only_what_the_data_bound_has_belief():
    with pm.Model() as model:
        mtbf, factor = pm.LogNormal("mtbf", 8, 1), pm.LogNormal("factor", 1, 0.3)
        pm.Poisson("failures", HOURS / pm.Deterministic("on_bench", mtbf / factor), observed=5)
        pm.Deterministic("ao", mtbf / (mtbf + pm.LogNormal("mttr", 2, 0.5)))
    result = fit(model, "ao", at_least={"mtbf": 900, "on_bench": 900})
    on_bench, mtbf = (result.assessments[name] for name in ("on_bench", "mtbf"))
    assert on_bench.belief == pytest.approx(1 - relative_likelihood(5, 900), abs=1e-3)
    assert (mtbf.belief, mtbf.plausibility, mtbf.standing) == (None, None, "probably-met")
    assert "do not bound mtbf: the likelihood sets no limit" in messages(result)
    assert "do not bound ao: the likelihood does not contain mttr" in messages(result)
    assert result.quantity("mtbf").evidence is None
    assert result.quantity("mtbf").doubts
    assert "unbounded-answer" not in [doubt.code for doubt in result.quantity("on_bench").doubts]


@pytest.mark.parametrize(
    ("centred", "units", "words"),
    [
        (True, 4, "latent variables (log_rate)"),
        (False, 4, "do not bound typical"),
        (False, 30, "32 unknowns"),
    ],
)
def test_a_population_has_no_belief(centred, units, words):
    with pm.Model() as model:
        typical, spread = pm.Normal("typical", 2, 1), pm.LogNormal("spread", -1, 0.3)
        if centred:
            log_rates = pm.Normal("log_rate", typical, spread, shape=units)
        else:
            log_rates = typical + spread * pm.Normal("score", shape=units)
        pm.Poisson("failures", pm.math.exp(log_rates), observed=5 + np.arange(units) % 7)
    result = fit(model, at_most={"typical": 3})
    assert result.assessments["typical"].belief is None
    assert result.assessments["typical"].probability > 0.99
    assert words in messages(result)


def test_a_likelihood_with_no_maximum_has_no_belief():
    with pm.Model() as model:
        pm.Normal("times", pm.Normal("mean", 3, 1), pm.LogNormal("sd", 0, 0.3), observed=[3.2])
    result = fit(model, at_most={"mean": 5})
    assert result.assessments["mean"].belief is None
    assert "no maximum" in messages(result)


@pytest.mark.parametrize(("role", "hours"), [(None, None), ("likelihood", 2), ("prior", 1)])
def test_a_potential_is_never_guessed_at(role, hours):
    with hours_model(5) as model:
        pm.Potential("survived", -HOURS / model["mtbf"])
    result = fit(model, at_least={"mtbf": 900}, potentials=role and {"survived": role})
    belief = hours and pytest.approx(1 - relative_likelihood(5, 900 / hours), abs=1e-4)
    assert result.assessments["mtbf"].belief == belief
    assert ("potentials={'survived'" in messages(result)) == (role is None)
    assert ("survived" in result.to_arviz()["log_likelihood"]) == (role == "likelihood")


def test_the_numbers_of_an_array_go_by_their_labels():
    with pm.Model(coords={"pump": ["A", "B"]}) as model:
        mtbf = pm.LogNormal("mtbf", 7, 2, dims="pump")
        data = pm.Data("seen", np.array([20, 5]), dims="pump")
        pm.Poisson("failures", HOURS / mtbf, observed=data, dims="pump")
    result = fit(model, "mtbf", at_least={"mtbf[B]": 900})
    pm.set_data({"seen": [0, 0]}, model=model)
    assert list(result.quantities()) == ["mtbf[A]", "mtbf[B]"]
    assert result.assessments["mtbf[B]"].belief == pytest.approx(
        1 - relative_likelihood(5, 900), abs=1e-4
    )
    assert np.median(result.quantity("mtbf[A]").draws) == pytest.approx(515, rel=0.05)
    assert list(result.to_arviz()["observed_data"]["failures"]) == [20, 5]
    with pytest.raises(rb.InputError, match=r"array.*'mtbf\[A\]'"):
        fit(model, at_least={"mtbf": 900})


def test_belief_is_ours_on_our_life_model(write):
    rows = "hours,status,count\n" + "".join(f"{age},failed,1\n" for age in (230, 334, 423, 990))
    rows += "1510,failed,1\n1200,suspended,40\n"
    lives = rb.read_lives(write(rows))
    ours = rb.fit_life(lives, at=300, reliability=0.93, exact=True)
    with rb.life_model(lives) as model:
        pm.Deterministic("at_300", pm.math.exp(-((300 / model["scale"]) ** model["shape"])))
    result = fit(model, "shape", at_least={"at_300": 0.93})
    assert 0.1 < ours.evidence.belief < 0.99
    assert result.assessments["at_300"].belief == pytest.approx(ours.evidence.belief, abs=1e-3)
    expected = ours.offered["shape"].bounds
    assert dict(result.answers["shape"].bounds) == pytest.approx(dict(expected), rel=0.01)


@pytest.mark.parametrize("mtbf", [60, 250])
def test_belief_is_ours_on_our_growth_model(write, mtbf):
    record = rb.read_growth(write("time\n3\n9\n20\n41\n77\n130\n210\n330\n"), end=400)
    ours = rb.fit_growth(record, mtbf=mtbf, exact=True).evidence
    found = fit(rb.growth_model(record), at_least={"mtbf": mtbf}).assessments["mtbf"]
    assert (found.belief, found.plausibility) == pytest.approx(
        (ours.belief, ours.plausibility), abs=1e-3
    )


def test_a_copy_of_our_model_with_other_data_forgets_the_old():
    with pm.Model() as model:
        rate = HOURS / pm.LogNormal("mtbf", 7, 2)
        observe(
            "failures",
            [50],
            rate,
            log_likelihood=lambda n, mean: n * pm.math.log(mean) - mean,
            simulate=lambda rng, mean: rng.poisson(mean),
            dim="test",
            total=50 * pm.math.log(rate) - rate,
        )
    result = fit(pm.observe(model, {"failures": np.array([5.0])}), at_least={"mtbf": 900})
    assert result.assessments["mtbf"].belief == pytest.approx(
        1 - relative_likelihood(5, 900), abs=1e-4
    )


def test_the_weight_of_the_prior_is_that_of_a_second_fit(five_failures):
    (found,) = five_failures.sensitivity
    doubled = stats.invgamma(5 + 4, scale=HOURS + 3000).median()
    assert (found.prior, found.stronger.median) == ("mtbf", pytest.approx(doubled, rel=0.03))
    assert "giving the prior for mtbf half or twice its weight" in str(five_failures)


def test_a_saved_fit_reports_loads_and_feeds_the_simulator(
    five_failures, tmp_path, build, arviz_checks
):
    rb.write_report({"mine": five_failures}, tmp_path)
    loaded = rb.load_results(tmp_path)["mine"]
    assert loaded.model_dump_json() == five_failures.model_dump_json()
    assert np.array_equal(loaded.quantity().draws, five_failures.trace["mtbf"])
    assert "requirement (mtbf at least 900) is met under the Bayesian analysis only" in str(loaded)
    assert "mtbf 900 이상" in section_of(loaded, "ko").answers[0]
    with pytest.warns(UserWarning):  # noqa: PT030 - one observation cannot be left out
        arviz_checks(stack.arviz().from_netcdf(tmp_path / "mine.nc"))

    system, target = build({"pump": {}}), 900 / 910
    inputs = {"pump.mtbf": loaded.quantity("mtbf")}
    run = rb.simulate(system, hours=1e6, target=target, uncertain=inputs, seed=1)
    found, own = run.assessments["availability"], loaded.assessments["mtbf"]
    assert (found.probability, found.belief) == pytest.approx(
        (own.probability, own.belief), abs=0.05
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"answers": ["mtfb"]}, "no unknown named 'mtfb'. Did you mean 'mtbf'"),
        ({"answers": "failures"}, "no unknown named 'failures'"),
        ({"at_most": {"b10": 3}}, "no unknown named 'b10'.*pm.Deterministic"),
        ({}, "number of answers"),
        ({"at_least": 900}, "requirements by name"),
        ({"at_least": {"mtbf": "900"}}, "finite number"),
        ({"at_least": {"mtbf": 9}, "at_most": {"mtbf": 8}}, "no range"),
        ({"answers": ["mtbf"], "potentials": {"x": "prior"}}, "potential's name"),
        ({"answers": ["mtbf"], "model": "pumps.csv"}, "a PyMC model"),
        ({"answers": ["mtbf"], "model": pm.Model()}, "no unknown to fit"),
    ],
)
def test_a_bad_question_is_refused_with_its_cause(options, words):
    with pytest.raises(rb.InputError, match=words):
        rb.fit_model(**{"model": hours_model(5)} | options)
