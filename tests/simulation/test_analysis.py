import json

import numpy as np
import pytest
from ships import tangled_system

from rambayes.errors import InputError
from rambayes.simulation.analysis import simulate
from rambayes.simulation.results import SimulationResult


def events(system, hours, most=1000):
    trace = simulate(system, hours=hours, replications=1, trace=most, seed=1).trace
    return [(event.time, event.event, event.name) for event in trace]


def failures(system, hours):
    return [(time, name) for time, event, name in events(system, hours) if event == "failure"]


@pytest.fixture
def patrol_boat(build, fixed):
    return build(
        {
            "engine": fixed(30, 6, subsystem="machinery/main"),
            "radar": fixed(10, 3, discard_share=1, spares=1, subsystem="sensors"),
        },
        functions={"move": ["engine"], "see": ["radar"]},
        missions=[
            {"name": "transit", "hours": 19, "functions": ["move"]},
            {"name": "patrol", "hours": 31, "functions": ["move", "see"]},
        ],
        maintenance=[{"name": "docking", "every": 40, "hours": 8, "effect": 1}],
        aldt=2,
        crews=1,
    )


def test_an_exact_trace(patrol_boat):
    assert events(patrol_boat, 70) == [
        (0, "mission starts", "transit"),
        (19, "mission starts", "patrol"),
        (29, "failure", "radar"),
        (29, "system down", "radar"),
        (30, "failure", "engine"),
        (31, "repair starts", "radar"),
        (34, "repaired", "radar"),
        (34, "repair starts", "engine"),
        (40, "repaired", "engine"),
        (40, "system up", ""),
        (44, "failure", "radar"),
        (44, "system down", "radar"),
        (44, "stock-out", "radar"),
        (50, "maintenance starts", "docking"),
        (52, "repair starts", "radar"),
        (55, "repaired", "radar"),
        (58, "mission starts", "transit"),
        (58, "system up", ""),
    ]


def test_the_results_of_that_trace(patrol_boat):
    result = simulate(patrol_boat, hours=70, replications=2)
    down = {cause: hours.mean for cause, hours in result.down_hours.items()}
    assert down == {"repair": 9, "delay": 2, "spares": 6, "crew": 0, "scheduled": 8}
    assert [(n, u.down_hours.mean) for n, u in result.units.items()] == [
        ("radar", 11),
        ("engine", 6),
    ]
    assert {name: hours.mean for name, hours in result.subsystems.items()} == {
        "sensors": 11,
        "machinery": 6,
        "machinery/main": 6,
    }
    assert (result.mtbf.mean, result.mean_down_time.mean) == (45 / 2, 17 / 2)
    assert (result.spares_used.mean, result.stock_outs.mean) == (2, 1)
    transit, patrol = result.missions.values()
    assert (transit.hours, transit.availability.mean, transit.success.mean) == (31, 1, 1)
    assert (patrol.availability.mean, patrol.success.mean) == (pytest.approx(14 / 31), 0)


@pytest.mark.parametrize("seed", range(10))
def test_a_short_trace_is_the_start_of_a_long_one(seed):
    system = tangled_system(seed, fixed=False)
    assert events(system, 5000, 25) == events(system, 5000)[:25]


def test_a_standby_unit_ages_only_while_it_stands_in(build, fixed):
    groups = {"pumps": {"need": 1, "of": ["main", "spare"], "standby": True}}
    system = build({"main": fixed(20, 5), "spare": fixed(12, 1)}, groups=groups)
    assert failures(system, 80) == [(20, "main"), (45, "main"), (70, "main"), (72, "spare")]


def test_units_ready_together_get_a_crew_in_the_order_of_the_table(build, fixed):
    system = build({"z": fixed(10, 3), "a": fixed(10, 1), "m": fixed(10, 2)}, crews=1)
    starts = [(time, name) for time, event, name in events(system, 15) if event == "repair starts"]
    assert starts == [(10, "z"), (13, "a"), (14, "m")]


def test_a_repair_that_ends_as_its_partner_fails_is_no_outage(build, fixed):
    groups = {"pair": {"need": 1, "of": ["a", "b"]}}
    system = build({"a": fixed(15, 1), "b": fixed(10, 5)}, groups=groups)
    assert simulate(system, hours=20, replications=1).system_failures.mean == 0


def test_the_longest_maintenance_clears_the_others(build, fixed):
    levels = [
        {"name": "short", "every": 50, "hours": 2},
        {"name": "long", "every": 100, "hours": 9},
    ]
    trace = events(build({"a": fixed(1e6, 1)}, maintenance=levels), 210)
    starts = [(time, name) for time, event, name in trace if event == "maintenance starts"]
    assert starts == [(50, "short"), (100, "long"), (150, "short"), (200, "long")]


def test_a_scenario_replaces_only_what_it_sets(build, fixed):
    war = {"aldt": 0, "missions": [{"name": "fight", "hours": 7}]}
    system = build(
        {"a": fixed(80, 10)},
        aldt=10,
        mission_functions={"fight": ["run"]},
        scenarios={"peace": {}, "war": war},
        scenario="peace",
    )
    peace, war = (
        simulate(system.in_scenario(name), hours=900, replications=1) for name in (None, "war")
    )
    assert (peace.scenario, peace.availability.mean, peace.missions) == ("peace", 0.8, {})
    assert (war.scenario, war.availability.mean) == ("war", pytest.approx(8 / 9))
    assert list(war.missions) == ["fight"]
    with pytest.raises(InputError, match="Did you mean 'peace'"):
        system.in_scenario("peas")


@pytest.mark.parametrize("seed", range(20))
def test_the_parts_of_down_time_add_up(seed):
    result = simulate(tangled_system(seed, fixed=False), hours=3000, replications=20, seed=1)
    down, scheduled = 3000 * (1 - result.availability.mean), result.down_hours["scheduled"].mean
    by_mission = sum(m.hours * (1 - m.availability.mean) for m in result.missions.values())
    assert sum(part.mean for part in result.down_hours.values()) == pytest.approx(down)
    assert sum(u.down_hours.mean for u in result.units.values()) + scheduled == pytest.approx(down)
    assert not result.missions or by_mission + scheduled == pytest.approx(down)
    over_time = np.mean([stretch.availability.mean for stretch in result.timeline])
    assert over_time == pytest.approx(result.availability.mean)


def test_intervals_hold_the_truth_95_times_in_100(build):
    system = build({"a": {"repair": "fixed"}})
    runs = [simulate(system, hours=1e5, replications=8, threads=1, seed=s) for s in range(200)]
    assert 180 <= sum(run.mtbf.low <= 100 <= run.mtbf.high for run in runs) <= 198
    assert 180 <= sum(r.availability.low <= 10 / 11 <= r.availability.high for r in runs) <= 198


def test_a_precision_is_reached_without_much_to_spare(build):
    result = simulate(build({"a": {}}), hours=1000, precision=0.001, seed=1)
    assert 0.0007 < result.availability.high - result.availability.mean <= 0.001
    again = simulate(build({"a": {}}), hours=1000, replications=result.replications, seed=1)
    assert again.availability.mean == pytest.approx(result.availability.mean, abs=1e-12)


def test_the_recorded_seed_repeats_the_run(build):
    first = simulate(build({"a": {}}), hours=1000, replications=10)
    assert simulate(build({"a": {}}), hours=1000, replications=10, seed=first.seed) == first


def test_one_replication_warns_and_is_still_strict_json(build):
    result = simulate(build({"a": {}}), hours=1000, replications=1, trace=5, seed=1)
    assert [notice.code for notice in result.notices] == ["few-replications"]
    assert (result.availability.low, result.availability.high) == (0, 1)
    json.loads(text := result.model_dump_json(), parse_constant=pytest.fail)
    assert SimulationResult.model_validate_json(text) == result


def test_a_system_that_never_fails_has_no_mtbf(build):
    result = simulate(build({"a": {"mtbf": 1e15}}), hours=100, seed=1)
    assert (result.availability.mean, result.mtbf, result.mean_down_time) == (1, None, None)
    assert [notice.code for notice in result.notices] == ["few-failures"]


@pytest.mark.parametrize("hours", [1e-6, 0.3, 1e8])
@pytest.mark.parametrize(
    ("kind", "shape"), [("weibull", 0.1), ("weibull", 100), ("lognormal", 0.01), ("lognormal", 5)]
)
def test_extreme_times_do_not_overflow(build, hours, kind, shape):
    shapes = {"life": kind, "life_shape": shape, "repair": kind, "repair_shape": shape}
    units = {"a": {"mtbf": hours / 10, "mttr": 1e12} | shapes, "b": {"mtbf": 1e15} | shapes}
    mission = {"name": "trip", "hours": 1e300, "functions": ["run"]}
    system = build(units, aldt=1e8, crews=1, missions=[mission])
    result = simulate(system, hours=hours, replications=50, seed=1)
    assert 0 <= result.availability.mean < 0.15
    assert result.units["a"].failures.mean == pytest.approx(1, abs=0.05)
    assert result.missions["trip"].success is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hours": 0}, "hours must be a finite number above 0"),
        ({"hours": float("nan")}, "hours must be a finite number above 0"),
        ({"hours": 1e-300}, "hours must be at least 1e-06"),
        ({"hours": 1e9}, "past the limit"),
        ({"hours": 1e8, "replications": 10**6}, "The number of events .* past the limit"),
        ({"replications": 0}, "replications must be a whole number, 1 or more"),
        ({"replications": 10, "precision": 0.1}, "not both"),
        ({"precision": 0}, "precision must be above 0"),
        ({"precision": 1e-200}, "A precision of 1e-200 would take more than the limit"),
        ({"target": 85}, "write 0.85"),
        ({"threads": 0}, "threads must be"),
        ({"trace": -1}, "trace must be"),
        ({"draws": 5}, "draws must be"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_bad_options_are_refused(build, options, message):
    with pytest.raises(InputError, match=message):
        simulate(build({"a": {}}), **{"hours": 1000} | options)
