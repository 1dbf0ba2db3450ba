"""Belief from a list's records, what a record stays with, and how near a verdict is to changing."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

import rambayes as rb
from rambayes.simulation.missions import MissionEngine
from rambayes.simulation.uncertain.losses import mission_loss
from rambayes.simulation.uncertain.sources import gather_inputs, inputs_for_makes

HOURS = 20_000
ROWS = {"gearbox": (40_000, 400, 0), "pump": (500, 8, 38), "fan": (900, 5, 25)}
"""The predicted MTBF, the MTTR, and the failures on record."""
MTTRS, FAILURES = np.array(list(ROWS.values())).T[1:]
RUN = {"hours": 400_000, "replications": 400, "draws": 200, "seed": 1}


def parts(**changes):
    rows = {name: row[:2] for name, row in ROWS.items()} | changes
    table = [(name, *row) for name, row in rows.items()]
    return rb.read_system(pd.DataFrame(table, columns=["name", "mtbf", "mttr"]))


@pytest.fixture(scope="module")
def update():
    totals = pd.DataFrame({"name": list(ROWS), "hours": HOURS, "failures": FAILURES})
    return rb.update_system(parts(), rb.read_part_records(totals, parts()), draws=500, seed=1)


@pytest.fixture(autouse=True)
def _brief(monkeypatch):
    monkeypatch.setattr("rambayes.simulation.uncertain.analysis._SPARE_EVENTS", 8_000_000)


def availability(failures):
    return np.prod(1 / (1 + failures / HOURS * MTTRS), axis=-1)


def belief(target):
    """One less the greatest relative likelihood of the rates that just miss the target."""
    fit = optimize.minimize(
        lambda expected: special.kl_div(FAILURES, expected).sum(),
        FAILURES + 1.0,
        bounds=[(1e-9, None)] * 3,
        constraints={"type": "eq", "fun": lambda expected: 100 * (availability(expected) - target)},
    )
    return 1 - np.exp(-fit.fun)


def test_a_quiet_gearbox_holds_belief_down(update):
    result = rb.simulate(parts(), target=0.96, uncertain_from=update, **RUN)
    found = result.assessments["availability"]
    assert found.belief == pytest.approx(belief(0.96), abs=0.05)
    assert found.belief < 0.7 < found.probability
    assert result.uncertainty.held_down_by["gearbox.mtbf"] > 0.9
    assert "held down by thin records, above all of the MTBF of gearbox" in " ".join(
        str(result).split()
    )


def test_the_break_even_is_where_belief_falls_to_its_level(update):
    result = rb.simulate(parts(), target=0.9, uncertain_from=update, **RUN)
    bound = optimize.brentq(lambda target: belief(target) - 0.9, 0.9, 0.97)
    assert result.assessments["availability"].verdict == "both"
    assert result.uncertainty.break_even == pytest.approx(np.log(0.9) / np.log(bound), rel=0.08)


@pytest.mark.parametrize(("radar_mttr", "verdict"), [(20, "bayesian"), (0.1, "both")])
def test_a_verdict_that_hangs_on_a_part_with_no_record_is_not_met_under_both(
    update, radar_mttr, verdict
):
    result = rb.simulate(parts(radar=(2000, radar_mttr)), target=0.88, uncertain_from=update, **RUN)
    found = result.assessments["availability"]
    assert min(found.probability, found.belief) > 0.9
    assert found.verdict == verdict
    assert ("no record: radar" in " ".join(str(result).split())) == (verdict != "both")


def test_a_record_stays_with_its_prediction(update):
    _, taken, notices = gather_inputs(parts(pump=(5000, 8)), None, update)
    better, on_record = taken["pump.mtbf"], update.quantity("pump.mtbf")
    assert better.evidence is None
    assert np.median(better.draws) > 5 * np.median(on_record.draws)
    assert np.log(better.draws).std() > 3 * np.log(on_record.draws).std()
    assert ["pump" in n.message for n in notices if n.code == "no-record"] == [True]


def test_the_updated_list_keeps_its_records(update):
    _, taken, notices = gather_inputs(update.system, None, update)
    assert all(quantity.record for quantity in taken.values())
    assert "no-record" not in [notice.code for notice in notices]


def test_a_rival_make_does_not_borrow_the_record(update):
    present = parts()
    rival = present.units[1].model_copy(update={"option": "rival"})
    fitted = present.model_copy(update={"units": (present.units[0], rival, present.units[2])})
    taken = gather_inputs(present, None, update).quantities
    carried = inputs_for_makes(taken, present, fitted)
    assert carried["fan.mtbf"] is taken["fan.mtbf"]
    assert np.log(carried["pump.mtbf"].draws).std() > 3 * np.log(taken["pump.mtbf"].draws).std()


@pytest.mark.parametrize("name", ["pump.mttr", "aldt"])
def test_an_mtbf_is_no_repair_time_or_delay(name):
    test = rb.fit_mtbf(hours=5000, failures=3, exact=True).quantity()
    with pytest.raises(rb.InputError, match="a time between failures"):
        gather_inputs(parts(), {name: test}, None)


def test_common_cause_may_be_uncertain(build):
    def exact(share):
        pair = build({"pump": {"quantity": 2, "need": 1, "common_cause": share}})
        return rb.simulate(pair, hours=1, replications=1, seed=1).exact_availability

    pair = build({"pump": {"quantity": 2, "need": 1}})
    doubt = {"pump.common_cause": rb.Evidence.of([(0.05, 0.4, 1)])}
    spread = rb.simulate(pair, uncertain=doubt, **RUN | {"hours": 50_000}).uncertainty
    assert spread.availability.median == pytest.approx(exact(0.225), abs=0.001)
    ends = [np.median(spread.percentiles[road]) for road in ("belief", "plausibility")]
    assert ends == pytest.approx([exact(0.4), exact(0.05)], abs=0.001)


@pytest.mark.slow
def test_a_design_for_a_mission_has_the_belief_that_was_asked_for(update):
    """With no grace, success is exp(-hours x the sum of the rates)."""
    units = [unit.model_copy(update={"development_cost": 100}) for unit in parts().units]
    system = rb.System(units=units, missions=[{"name": "patrol", "hours": 100}])
    options = {"hours": 1e4, "trials": 2, "replications": 10, "seed": 1}
    result = rb.optimize(
        system, mission_target=0.72, uncertain_from=update, road="belief", **options
    )
    gains = np.array([result.design.units[name].mtbf_gain for name in ROWS])
    fit = optimize.minimize(
        lambda expected: special.kl_div(FAILURES, expected).sum(),
        FAILURES + 1.0,
        bounds=[(1e-9, None)] * 3,
        constraints={
            "type": "eq",
            "fun": lambda expected: 100 * expected @ (1 / (1 + gains)) / HOURS + np.log(0.72),
        },
    )
    assert 0.9 <= 1 - np.exp(-fit.fun) <= 0.995


def test_belief_in_a_mission_looks_to_the_repairs_that_outlast_the_grace():
    """In series, a row ends hours x rate x exp(-grace / MTTR) missions."""
    rows = {"card": (20_000, 2), "shaft": (100_000, 30)}
    units = [{"name": name, "mtbf": mtbf, "mttr": mttr} for name, (mtbf, mttr) in rows.items()]
    engine = MissionEngine(
        rb.System(units=units, missions=[{"name": "a", "hours": 500, "grace": 6}])
    )
    mtbf, mttr = np.array(list(rows.values())).T
    ended, found = 500 / mtbf * np.exp(-6 / mttr), mission_loss(engine.system)(engine.times)
    assert found.loss == pytest.approx(ended.sum(), rel=0.01)
    assert found.by_rate == pytest.approx(ended, rel=0.01)
    assert found.by_mttr == pytest.approx(ended * 6 / mttr, rel=0.01)
