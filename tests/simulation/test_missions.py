"""Readiness for a mission, and mission success, against closed forms."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

import rambayes as rb
from rambayes.report.sections.simulation.simulate import section
from rambayes.report.wording import Words

PATROL = {"name": "patrol", "hours": 100}
HARBOUR = {"name": "harbour", "hours": 300, "functions": []}
BRIEF = {"hours": 1000, "replications": 10, "seed": 1}


def codes(result):
    return {notice.code for notice in result.notices}


@pytest.fixture
def boat(build, fixed):
    """The engine fails at hour 90 of each patrol, and is mended in harbour by hour 400."""
    missions = [PATROL | {"functions": ["run"]}, HARBOUR]
    return build({"engine": fixed(90, 310)}, missions=missions)


def test_a_precision_of_mission_success_that_is_out_of_reach_is_refused(boat):
    with pytest.raises(rb.InputError, match="Mission success to within 1e-05"):
        rb.simulate(boat, hours=1000, mission_target=0.5, precision=1e-5)


def test_a_broken_ship_in_harbour_is_up_but_not_ready(boat):
    result = rb.simulate(boat, hours=4000, replications=2, ready_for="patrol", ready=1)
    assert result.availability.mean == pytest.approx(390 / 400)
    assert result.readiness.mean == result.fleet.at_least[1] == pytest.approx(90 / 400)
    assert "idle-time-flatters" not in codes(result)


def test_without_ready_for_a_warning_says_that_harbour_flatters(boat, build):
    (notice,) = rb.simulate(boat, hours=4000, replications=2).notices[-1:]
    assert (
        "up in harbour even if it could not do patrol, in which Ao is only 90.0%" in notice.message
    )
    always_out = build({"engine": {}}, missions=[PATROL | {"functions": ["run"]}])
    assert "idle-time-flatters" not in codes(rb.simulate(always_out, **BRIEF))


def test_what_ends_missions_by_row_and_phase(build):
    """With no repair at sea, `a` must last both phases, and `b` only the second."""
    units = {"a": {"mtbf": 500, "at_sea": False}, "b": {"mtbf": 250, "at_sea": False}}
    missions = [
        {"name": "out", "hours": 100, "functions": ["move"]},
        {"name": "fight", "hours": 50, "functions": ["move", "shoot"]},
    ]
    system = build(units, functions={"move": ["a"], "shoot": ["b"]}, missions=missions)
    result = rb.simulate(system, mission_target=0.7, **BRIEF)
    out, fight = math.exp(-0.2), math.exp(-0.3)
    assert result.mission_success.mean == pytest.approx(out * fight, abs=0.008)
    assert result.mission_success.high - result.mission_success.mean <= 0.005
    in_fight = out * (1 - fight)
    ended = result.mission.ended_by
    assert ended["a"] == pytest.approx({"out": 1 - out, "fight": in_fight / 3}, abs=0.008)
    assert ended["b"] == pytest.approx({"fight": 2 * in_fight / 3}, abs=0.008)
    assert result.assessments["mission"].standing == "missed-if-exact"
    assert "ended most often by a (" in " ".join(str(result).split())


@pytest.mark.parametrize(
    ("graces", "succeeds"), [((8, 8), True), ((8, 7.9), False), ((3, 8), True), ((2.9, 8), False)]
)
def test_an_outage_is_held_to_the_grace_of_each_mission_that_it_runs_into(
    build, fixed, graces, succeeds
):
    missions = [{"name": "m", "hours": 100, "functions": ["run"], "grace": g} for g in graces]
    system = build({"radar": fixed(97, 8)}, missions=missions)
    result = rb.simulate(system, mission_target=0.5, **BRIEF)
    assert result.mission_success.mean == succeeds
    assert result.mission_success.low < result.mission_success.high


def test_a_scenario_has_its_own_delay_and_nothing_comes_from_shore(build, fixed):
    def success(aldt, **radar):
        war = {"missions": [PATROL | {"functions": ["run"], "grace": 5}], "aldt": aldt}
        system = build(
            {"radar": fixed(40, 1, discard_share=1, **radar)},
            missions=[HARBOUR],
            aldt=50,
            scenarios={"war": war},
            depot={"delivery": "anywhere"},
        )
        return rb.simulate(system, mission_scenario="war", **BRIEF).mission_success.mean

    assert (success(4, spares=2), success(4.1, spares=2), success(4, spares=1)) == (1, 0, 0)
    assert success(4, spares=1, local_share=1, local_turnaround=30) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ready_for": "patrl"}, "no mission 'patrl'. Did you mean 'patrol'"),
        ({"mission_scenario": "war"}, "no scenario 'war'"),
        ({"mission_target": 80}, "For 80%, write 0.8"),
    ],
)
def test_bad_options(boat, options, message):
    with pytest.raises(rb.InputError, match=message):
        rb.simulate(boat, **BRIEF, **options)


def test_mission_success_needs_missions(build):
    with pytest.raises(rb.InputError, match="there are no missions"):
        rb.simulate(build({"a": {}}), mission_target=0.5, **BRIEF)


def test_each_measure_and_all_at_once_under_field_records(monkeypatch):
    """Ao hangs on the gearbox's long repairs, and the mission on the pump's many failures."""
    monkeypatch.setattr("rambayes.simulation.uncertain.analysis._SPARE_EVENTS", 4_000_000)
    hours, failures, mttrs = 20_000, np.array([2, 20]), np.array([400, 1])
    rows = {"name": ["gearbox", "pump"], "mtbf": hours / failures, "mttr": mttrs}
    system = rb.read_system(pd.DataFrame(rows))
    system = rb.System(units=system.units, missions=[{"name": "patrol", "hours": 300}])
    totals = pd.DataFrame({"name": rows["name"], "hours": hours, "failures": failures})
    update = rb.update_system(system, rb.read_part_records(totals, system), draws=500, seed=1)
    wanted = {"target": 0.93, "mission_target": 0.66}
    result = rb.simulate(
        system, hours=200_000, replications=400, uncertain_from=update, seed=1, **wanted
    )

    def belief(measure, target):
        fit = optimize.minimize(
            lambda expected: special.kl_div(failures, expected).sum(),
            failures + 1.0,
            bounds=[(1e-9, None)] * 2,
            constraints={"type": "eq", "fun": lambda expected: 100 * (measure(expected) - target)},
        )
        return 1 - np.exp(-fit.fun)

    found = result.assessments
    of_ao = belief(lambda n: np.prod(1 / (1 + n / hours * mttrs)), 0.93)
    of_mission = belief(lambda n: np.exp(-300 * n.sum() / hours), 0.66)
    assert found["availability"].belief == pytest.approx(of_ao, abs=0.06)
    assert found["mission"].belief == pytest.approx(of_mission, abs=0.06)
    assert found["all"].belief == pytest.approx(min(of_ao, of_mission), abs=0.06)
    chances = [found[name].probability for name in ("availability", "mission")]
    assert sum(chances) - 1 - 1e-9 <= found["all"].probability < min(chances)
    assert next(iter(result.mission.uncertainty.held_down_by)) == "pump.mtbf"
    assert "all of these at once" in " ".join(str(result).split())


def test_the_headline_does_not_hide_a_missed_mission_behind_a_met_ao(boat):
    result = rb.simulate(boat, hours=4000, replications=2, target=0.9, mission_target=0.5)
    headline = section(result, Words("en")).answers[0]
    assert "is met" in headline
    assert "The requirement on mission success is missed" in headline
