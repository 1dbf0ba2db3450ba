"""The model against quadrature and closed forms, through the system that it updates."""

import numpy as np
import pytest
from scipy import special, stats

import rambayes as rb
from rambayes.records.parts import (
    PartRecord,
    PartRecords,
    Unmatched,
)
from rambayes.reliability.updating.ratios import NO_SUBSYSTEM
from rambayes.reliability.updating.repair_times import repair_scatter
from rambayes.reliability.updating.sums import condensed
from rambayes.report.sections import section_of

HOURS = np.array([2000, 5000, 9000, 20_000, 40_000, 3000])
FAILURES = np.array([1, 14, 12, 130, 55, 0])
MEAN_REPAIRS = np.array([9, 4, 11, 6, 8, 0])


def system(count, **keys):
    return rb.System(
        units=[{"name": f"p{i}", "mtbf": 1000, "mttr": 5} for i in range(count)], **keys
    )


def records(hours, failures, mean_repairs=0, **keys):
    rows = enumerate(np.broadcast(hours, failures, mean_repairs))
    return PartRecords(
        tuple(
            PartRecord(hours={f"p{i}": h}, failures=n, repairs=n * (t > 0), repair_hours=n * t)
            for i, (h, n, t) in rows
        ),
        **keys,
    )


@pytest.fixture(scope="module")
def fitted():
    """The seventh part has no record."""
    return rb.update_system(system(7), records(HOURS, FAILURES, MEAN_REPAIRS), draws=1000, seed=1)


def on_a_grid(log_likelihood, typical_variation):
    """The mean ratio, the variation, and their posterior weights."""
    scores = np.linspace(-5, 5, 301)
    mean, variation = np.meshgrid(np.exp(1.2 * scores), typical_variation * np.exp(0.7 * scores))
    logs = log_likelihood(mean[..., None], variation[..., None]).sum(axis=-1)
    return mean, variation, special.softmax(logs - np.add.outer(scores**2, scores**2) / 2)


def test_rates_agree_with_quadrature(fitted):
    predicted = HOURS / 1000
    mean, variation, weights = on_a_grid(
        lambda m, v: stats.nbinom.logpmf(FAILURES, v**-2, 1 / (1 + predicted * m * v**2)), 0.7
    )
    shape, below = variation**-2, np.cumsum(weights.sum(axis=0)) - weights.sum(axis=0) / 2
    ends = np.interp([0.05, 0.5, 0.95], below, mean[0])
    assert [fitted.ratio.low, fitted.ratio.median, fitted.ratio.high] == pytest.approx(
        ends, rel=0.06
    )
    for i, (n, e) in enumerate(zip([*FAILURES, 0], [*predicted, 0], strict=True)):
        exact = np.sum(weights * (shape + n) / (shape / mean + e)) / 1000
        assert fitted.parts[f"p{i}"].rate.mean == pytest.approx(exact, rel=0.04)
        assert fitted.system.units[i].mtbf == pytest.approx(1 / exact, rel=0.04)
    assert fitted.far_worse == ("p3",)


def test_mttrs_agree_with_quadrature(fitted):
    n, totals = FAILURES[:-1], (FAILURES * MEAN_REPAIRS)[:-1] / 5
    mean, variation, weights = on_a_grid(
        lambda m, v: stats.betaprime.logpdf(totals, n, 2 + v**-2, scale=m * (1 + v**-2)), 0.4
    )
    weight = 1 + variation**-2
    for i, (count, total) in enumerate(zip([*n, 0], [*totals, 0], strict=True)):
        exact = 5 * np.sum(weights * (mean * weight + total) / (weight + count))
        assert fitted.parts[f"p{i}"].mttr == pytest.approx(exact, rel=0.02)


def test_the_classical_bounds_and_the_evidence_of_the_total(fitted):
    found, total, predicted = fitted.on_record, FAILURES.sum(), HOURS.sum() / 1000
    assert found.classical.low == pytest.approx(stats.chi2.ppf(0.05, 2 * total) / 2 / predicted)
    assert found.classical.high == pytest.approx(
        stats.chi2.ppf(0.95, 2 * total + 2) / 2 / predicted
    )
    likelihood = stats.poisson.pmf(
        total, np.array([found.bounds.low, found.bounds.high, 1]) * predicted
    )
    assert likelihood / stats.poisson.pmf(total, total) == pytest.approx(
        [0.05, 0.05, found.evidence.plausibility], rel=1e-6, abs=0
    )


def test_each_time_carries_its_own_record(fitted):
    mtbf, mttr = (fitted.quantity(f"p1.{time}") for time in ("mtbf", "mttr"))
    assert mtbf.predicted * mtbf.record.exposure / mtbf.record.count == pytest.approx(5000 / 14)
    assert mttr.predicted * mttr.record.exposure / mttr.record.count == pytest.approx(4)
    assert fitted.quantity("p5.mtbf").record.count == 0
    assert [fitted.quantity(key).record for key in ("p5.mttr", "p6.mtbf")] == [None, None]


@pytest.mark.parametrize("time", ["mtbf", "mttr"])
def test_a_new_part_is_like_one_with_no_record(fitted, time):
    unrecorded = fitted.quantity(f"p6.{time}")
    new, other = (unrecorded.predicted * unrecorded.population(name, "") for name in "ab")
    assert stats.ks_2samp(new, unrecorded.draws).statistic < 0.04
    assert 0.05 < stats.spearmanr(new, other).statistic < 0.5


def test_subsystems_differ_and_pass_their_ratio_to_parts_and_makes_with_no_record():
    units = [
        {"name": f"p{i}", "subsystem": "ab"[i % 2], "mtbf": 1000, "mttr": 5, "option": "old"}
        for i in range(22)
    ]
    ship = rb.System(units=units, rivals=[units[1] | {"option": "new", "mtbf": 3000}])
    result = rb.update_system(ship, records(50_000, [50, 200] * 10), draws=250, seed=1)
    assert [s.ratio.median for s in result.subsystems.values()] == pytest.approx([1, 4], rel=0.05)
    assert [result.parts[p].mtbf for p in ("p20", "p21")] == pytest.approx([1000, 250], rel=0.05)
    assert result.system.rivals[0].mtbf == pytest.approx(3000 / 4, rel=0.05)
    assert result.repair_ratio is None
    population = result.quantity("p0.mtbf").population
    assert np.median(population("new", "b")) == pytest.approx(1 / 4, rel=0.05)
    assert np.log(population("new", "c")).std() > 2 * np.log(population("new", "b")).std()
    renamed = dict(zip((NO_SUBSYSTEM, "b"), result.subsystems.values(), strict=True))
    answer = section_of(result.model_copy(update={"subsystems": renamed}), "en").answers[0]
    assert "(rows in no subsystem)" in answer


def test_a_make_that_is_not_fitted_owes_nothing_to_the_fitted_ones_own_record():
    units = [{"name": f"p{i}", "mtbf": 1000, "mttr": 5, "option": "old"} for i in range(7)]
    new = units[3] | {"option": "new"}
    inner = {"name": "motor", "mtbf": 1000, "mttr": 5, "parent": "p0"}
    whole = {
        "name": "p0",
        "option": "kit",
        "units": [inner],
        "assemblies": [{"name": "p0", "option": "kit"}],
    }
    ship = rb.System(units=units, rivals=[new], rival_assemblies=[whole])
    result = rb.update_system(ship, records(HOURS, FAILURES, MEAN_REPAIRS), draws=250, seed=1)
    rival, unrecorded = result.system.rivals[0], result.parts["p6"]
    assert (rival.mtbf, rival.mttr) == pytest.approx((unrecorded.mtbf, unrecorded.mttr))
    assert result.system.rival_assemblies[0].units[0].mtbf == pytest.approx(unrecorded.mtbf)


def test_a_parts_belief_is_that_of_its_own_record(fitted):
    """Whatever the others do, no failure in 3,000 hours gives 90% belief to 3,000 / ln 10."""
    least = fitted.to_frame("parts").set_index("Part")["Least MTBF, with 90% belief"]
    assert least["p5"] == pytest.approx(3000 / np.log(10))
    at_bound, at_best = stats.poisson.pmf(14, [5000 / least["p1"], 14])
    assert at_bound / at_best == pytest.approx(0.1)
    assert np.isnan(least["p6"])


def test_a_warning_follows_only_the_inputs_that_it_is_about():
    lost = Unmatched(name="sonar", reason="unknown", failures=3, lines=(2, 3, 4))
    found = records(10_000, [60] + [9, 10, 11] * 30, unmatched=(lost,))
    result = rb.update_system(system(91), found, draws=250, seed=1)
    doubts = [{d.code for d in result.quantity(f"p{i}.mtbf").doubts} - {"poor-fit"} for i in (0, 1)]
    assert doubts == [{"unmatched-records", "unlike-the-rest"}, {"unmatched-records"}]
    assert result.to_frame("unmatched").iloc[0, 0] == "sonar"


def test_with_no_failure_the_evidence_is_that_of_the_hours():
    result = rb.update_system(system(3), records([1000, 2000, 3000], 0), draws=250, seed=1)
    assert result.on_record.evidence.belief == pytest.approx(1 - np.exp(-6))
    assert (result.on_record.bounds.low, result.on_record.classical.low) == (0, 0)
    assert "no-failures" in [notice.code for notice in result.notices]


def test_records_of_another_list_are_refused():
    with pytest.raises(rb.InputError, match="'p1', which is not on this parts list"):
        rb.update_system(system(1), records([100, 100], 1))


@pytest.mark.parametrize("scatter", [0.3, 1, 1.5])
def test_the_scatter_is_found_from_many_short_records(scatter):
    rng = np.random.default_rng(1)
    times = [rng.gamma(scatter**-2, rng.lognormal(), rng.integers(1, 6)) for _ in range(3000)]
    assert repair_scatter(times) == pytest.approx(scatter, rel=0.04)


@pytest.mark.parametrize("rate", [1e-4, 1, 1e4])
def test_a_condensed_sum_is_the_sum(rate):
    rng = np.random.default_rng(1)
    values, weights = rng.lognormal(0, 2, 1000), rng.poisson(5, (2, 1000))
    nodes, condensed_weights = condensed(values, weights)
    assert len(nodes) < 70
    assert condensed_weights @ np.log1p(nodes / rate) == pytest.approx(
        weights @ np.log1p(values / rate), rel=1e-8
    )
