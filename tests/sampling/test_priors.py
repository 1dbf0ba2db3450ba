import numpy as np
import pytest
from scipy import special, stats

import rambayes as rb
from rambayes.sampling import sampler
from rambayes.sampling.families import Beta, Gamma, LogitNormal, LogNormal, Normal
from rambayes.sampling.priors import Priors

DEFAULTS = {
    "shift": Normal(0, 1, label="a shift"),
    "life": LogNormal(1, 1, label="a life"),
    "count": Gamma(2, 1, label="a count"),
    "share": Beta(1, 1, label="a share"),
    "hours": LogitNormal(0, 1, 744, label="some hours"),
    "factor": {"Q1": LogNormal(1, 1, label="a factor"), "Q2": LogNormal(2, 1, label="a factor")},
}
RANGES = {
    "shift": (-3e-7, 1e-7),
    "life": (500, 90_000),
    "count": (0.5, 40),
    "share": (0.99, 0.9999),
    "hours": (10, 700),
}


def test_with_no_data_the_sampler_and_the_prior_draws_give_each_range_back():
    priors = Priors(DEFAULTS, {"factor[Q2]": (7, 8), "factor": (3, 4), **RANGES})
    with sampler.pymc().Model(coords={"question": ["Q1", "Q2"]}) as model:
        for name in DEFAULTS:
            priors.variable(name, dims="question" if name == "factor" else None)
    trace, _ = sampler.sample(model, seed=1, draws=2000)
    before = {name: np.concatenate(v.to_numpy()) for name, v in trace.groups()["prior"].items()}
    for draws in (priors.apart(trace), priors.apart(before)):
        for name, ends in {**RANGES, "factor[Q1]": (3, 4), "factor[Q2]": (7, 8)}.items():
            below = np.mean(draws[name][:, None] < ends, axis=0)
            assert below == pytest.approx([0.05, 0.95], abs=0.025), name


@pytest.mark.parametrize("ends", [(1e-9, 1e-8), (0.001, 0.999), (0.5, 0.5001), (0.999, 0.999999)])
def test_a_range_is_met_exactly(ends):
    priors = Priors(DEFAULTS, {"share": ends, "count": ends})
    beta, gamma = priors["share"], priors["count"]
    for law in (stats.beta(beta.a, beta.b), stats.gamma(gamma.shape, scale=1 / gamma.rate)):
        assert law.cdf(ends) == pytest.approx([0.05, 0.95], abs=1e-5)


@pytest.mark.parametrize("name", RANGES)
def test_a_density_is_the_slope_of_the_distribution_on_its_own_scale(name):
    prior, levels = DEFAULTS[name], np.array([0.1, 0.5, 0.8])
    line = {"linear": np.array, "log": np.log}.get(
        prior.scale, lambda x: special.logit(x / prior.support[1])
    )
    slopes = 1 / (line(prior.ppf(levels + 1e-6)) - line(prior.ppf(levels - 1e-6)))
    assert np.diff(prior.log_density(prior.ppf(levels))) == pytest.approx(np.diff(np.log(slopes)))


@pytest.mark.parametrize(
    ("ranges", "words"),
    [
        ({"slope": (1, 2)}, "No prior is named 'slope'"),
        ({"factor[Q3]": (1, 2)}, r"No prior is named 'factor\[Q3\]'"),
        ({"life": (2, 1)}, "2 to 1, but its low end must come first"),
        ({"life": (2, 2)}, "low end must come first"),
        ({"life": (0, 1)}, "finite and above 0"),
        ({"life": (1, np.nan)}, "1 to nan"),
        ({"shift": (0, np.inf)}, "must be finite"),
        ({"share": (80, 90)}, "above 0 and below 1"),
        ({"hours": (1, 744)}, "below 744"),
        ({"share": (0.5, 0.5 + 1e-14)}, "too extreme"),
        ({"life": 3}, "two numbers"),
        ({"life": ("1", "2")}, "two numbers"),
    ],
)
def test_a_bad_range_is_refused_with_the_names_that_exist(ranges, words):
    with pytest.raises(rb.InputError, match=words + r".*life \(a life\).*factor\[Q1\]"):
        Priors(DEFAULTS, ranges)


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("fit --trials 5 --failures 0 --reliability 0.8", "reliability"),
        ("pool models/records/pump-repairs.csv", "typical_repair"),
        ("evidence models/evidence/experts.csv", "typical_answer"),
        ("evidence models/evidence/monthly-pm.csv --upper 744", "typical_full"),
        ("survey models/survey/answers.csv --weights models/survey/weights.csv", "typical_answer"),
        ("growth models/growth/outcomes.csv", "detection"),
    ],
)
def test_each_command_takes_a_range(cli, root, monkeypatch, command, name):
    monkeypatch.chdir(root)
    arguments = *command.split(), "--draws", 100, "--seed", 1, "--json", "--prior-range"
    result = cli(*arguments, f"{name}=41%:0.4101").json
    stated = [prior for prior in result["priors"] if prior["name"].startswith(name)]
    assert [p["posterior"]["median"] for p in stated] == pytest.approx(
        [0.41] * len(stated), abs=1e-3
    )
    assert stated[0]["stated"]
    assert result["sensitivity"]
    for wrong in ("other=1:2", f"{name}=0.6:0.5", f"{name}=1"):
        refused = cli(*arguments, wrong)
        assert (refused.code, name in refused.err) == (2, True)


@pytest.mark.parametrize("value", ["{ mean_rate = [1e-4, 2e-4] }", '"mean_rate=0.0001:0.0002"'])
def test_a_study_takes_a_range(write, value):
    write("system,hours,failures\nA,9000,1\nB,7000,2")
    study = f'[[section]]\ncommand = "pool"\nfile = "table.csv"\ndraws = 50\nprior_range = {value}'
    prior = rb.run_study(write(study, "study.toml"))["pool"].priors[0].prior
    assert (prior.low, prior.high) == pytest.approx((1e-4, 2e-4))


def test_a_range_that_nothing_uses_is_noted(root):
    experts = rb.read_evidence(root / "models/evidence/experts.csv")
    result = rb.combine_evidence(experts, prior_range={"spread": (0.1, 0.2)}, exact=True)
    assert "prior-unused" in [notice.code for notice in result.notices]
