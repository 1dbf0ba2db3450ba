"""One unit has Ao = MTBF / (MTBF + MTTR + ALDT), so every support has a closed form."""

import numpy as np
import pytest
from scipy import stats

from rambayes.errors import InputError
from rambayes.simulation.analysis import simulate
from rambayes.simulation.uncertain.nested import Spread
from rambayes.uncertainty.evidence import Evidence
from rambayes.uncertainty.quantity import Quantity

MTBF = stats.lognorm(0.4, scale=100)
POSTERIOR = MTBF.ppf((np.arange(4000) + 0.5) / 4000)


def run(system, uncertain, **options):
    options = {"hours": 50_000, "replications": 200, "draws": 300, "target": 0.9} | options
    return simulate(system, uncertain=uncertain, seed=1, **options)


def holds(estimate, value):
    return estimate.low <= value <= estimate.high and abs(estimate.mean - value) < 0.07


def test_a_posterior_gives_the_probability_of_meeting_the_target(build):
    found = run(build({"a": {}}), {"a.mtbf": POSTERIOR}).uncertainty
    ao = POSTERIOR / (POSTERIOR + 10)
    assert holds(found.probability, MTBF.sf(90))
    assert found.belief == found.probability == found.plausibility
    assert found.input_sd == pytest.approx(ao.std(), rel=0.05)
    assert found.availability.median == pytest.approx(100 / 110, abs=0.002)
    assert found.availability.low == pytest.approx(np.quantile(ao, 0.05), abs=0.004)
    assert found.noise_sd < found.input_sd / 10


@pytest.mark.parametrize(
    ("name", "focal", "probability"),
    [
        ("a.mtbf", [(100, 140, 0.3), (60, 120, 0.5), (40, 70, 0.2)], 0.3 + 0.5 / 2),
        ("a.mttr", [(5, 10, 0.3), (8, 16, 0.5), (14, 20, 0.2)], 0.3 + 0.5 * (100 / 9 - 8) / 8),
        ("aldt", [(0, 0.5, 0.3), (0, 4, 0.5), (3, 9, 0.2)], 0.3 + 0.5 * (10 / 9) / 4),
    ],
)
def test_evidence_gives_belief_and_plausibility(build, name, focal, probability):
    result = run(build({"a": {}}), {name: Evidence.of(focal)})
    assert holds(result.uncertainty.belief, 0.3)
    assert holds(result.uncertainty.probability, probability)
    assert holds(result.uncertainty.plausibility, 0.8)
    assert "pignistic-input" in [notice.code for notice in result.notices]


def test_an_uncertain_aldt_stretches_the_tree(build, on_target):
    tree = {"ask": {"next": {"near": 0.5, "far": 0.5}}, "near": {"hours": 1}, "far": {"hours": 3}}
    system = build({"a": {}}, aldt="supply", delays={"supply": tree})
    result = run(system, {"aldt": Evidence.of([(10, 30, 1)])}, draws=20)
    assert [path.hours for path in result.delay_paths] == [10, 30]
    assert on_target(result.availability, 100 / 130)
    bounds = result.uncertainty.bounds
    assert (bounds.low, bounds.high) == pytest.approx((100 / 140, 100 / 120), abs=0.005)


def test_simulation_noise_is_not_taken_for_uncertainty(build):
    narrow = np.linspace(99.99, 100.01, 101)
    result = run(build({"a": {}}), {"a.mtbf": narrow}, hours=500, target=None, draws=50)
    assert result.uncertainty.input_sd < 2e-5 < result.uncertainty.noise_sd
    assert result.uncertainty.probability is None
    assert [notice.code for notice in result.notices] == ["noisy-draws"]


def test_rare_outages_get_the_replications_that_they_need(build):
    system, mtbf = build({"a": {"mtbf": 2e5, "mttr": 20}}), 2000 * POSTERIOR
    result = run(system, {"a.mtbf": mtbf}, hours=8760, replications=1000, draws=200)
    down = 1 - np.array([result.uncertainty.availability.low, result.uncertainty.availability.high])
    assert down == pytest.approx(np.quantile(20 / mtbf, [0.95, 0.05]), rel=0.12)
    assert not result.notices


def test_one_unknown_used_twice_moves_both_units_together(build):
    system, unknown = build({"a": {}, "b": {}}), Quantity.of(POSTERIOR)
    together, apart = (
        run(system, {"a.mtbf": unknown, "b.mtbf": other}, hours=10_000).uncertainty.input_sd
        for other in (unknown, POSTERIOR.copy())
    )
    assert together / apart == pytest.approx(np.sqrt(2), rel=0.1)


def test_the_mtbf_in_the_table_does_not_matter_once_it_is_uncertain(build):
    usual, placeholder = (
        run(build({"a": {"mtbf": mtbf}}), {"a.mtbf": POSTERIOR}, draws=20) for mtbf in (100, 1e9)
    )
    assert placeholder.availability.mean == pytest.approx(usual.availability.mean)
    assert placeholder.uncertainty.input_sd == pytest.approx(usual.uncertainty.input_sd)


def test_evidence_that_allows_an_mtbf_of_zero_still_ends(build):
    found = run(build({"a": {}}), {"a.mtbf": Evidence.of([(0, 400, 1)])}, draws=20).uncertainty
    assert (found.belief.mean, found.plausibility.mean) == (0, 1)
    assert found.bounds.low < 0.03


def test_threads_do_not_change_it(build):
    one, three = (run(build({"a": {}}), {"a.mtbf": POSTERIOR}, draws=20, threads=n) for n in (1, 3))
    assert one.uncertainty == three.uncertainty


def test_the_assured_availability_is_a_low_quantile_with_a_bound_below_it():
    spread = Spread(np.linspace(0.8, 0.9, 201), np.zeros(201), 0.0)
    found = spread.assured(0.9).estimate
    assert found.mean == pytest.approx(0.81, abs=0.0006)
    assert 0.805 <= found.low < 0.807
    with pytest.raises(InputError, match="too high to check with 201 draws"):
        spread.assured(0.999)


@pytest.mark.parametrize(
    ("uncertain", "message"),
    [
        ({"pmup.mtbf": 5}, "no input 'pmup.mtbf'. Did you mean 'pump.mtbf'"),
        ({"pump.mtbf": 0}, "pump.mtbf must be a finite number above 0"),
        ({"pump.mttr": np.array([1, np.nan])}, "pump.mttr must be a finite number"),
        ({"pump.mttr": Quantity(700, key="new.mtbf")}, "new.mtbf, which is a time between"),
        ({"pump.mtbf": Quantity(0.001, key="new.rate")}, "new.rate, which is a failure rate"),
        ({"aldt": -1}, "aldt must be a finite number, 0 or more"),
    ],
)
def test_bad_inputs_are_refused(build, uncertain, message):
    with pytest.raises(InputError, match=message):
        run(build({"pump": {}}), uncertain)


@pytest.mark.parametrize(("least_mtbf", "draws"), [(87.5, 1000), (95, 200)])
def test_a_verdict_that_is_near_gets_more_draws(build, least_mtbf, draws, monkeypatch):
    """An MTBF of 90 just meets the target, so the first has a probability of 91.7%."""
    monkeypatch.setattr("rambayes.simulation.uncertain.analysis._SPARE_EVENTS", 0)
    pump = build({"pump": {"life": "fixed", "repair": "fixed"}})
    doubt = {"pump.mtbf": np.linspace(least_mtbf, least_mtbf + 30, 4000)}
    result = simulate(pump, hours=50_000, target=0.9, uncertain=doubt, replications=10, seed=1)
    assert result.uncertainty.draws == draws
