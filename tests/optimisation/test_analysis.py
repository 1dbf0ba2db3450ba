import numpy as np
import optuna
import pytest
from least_cost import least_cost
from ships import steady_ship, tangled_system

import rambayes as rb
from rambayes.system import features

QUICK = {"trials": 4, "replications": 100, "seed": 1}


def changed(system, **unit_keys):
    units = tuple(unit.model_copy(update=unit_keys) for unit in system.units)
    return system.model_copy(update={"units": units})


@pytest.fixture(scope="module")
def ship():
    return steady_ship(40, seed=3)


@pytest.fixture(scope="module")
def target(ship):
    return round(1 - 0.72 * (1 - rb.simulate(ship, hours=10, seed=1).exact_availability), 4)


@pytest.fixture(scope="module")
def result(ship, target):
    return rb.optimize(ship, hours=87_600, target=target, trials=4, replications=300, seed=1)


def test_the_cost_is_close_to_the_known_least(ship, target, result):
    assert 0.998 < result.cost.mean / least_cost(ship, 87_600, target) < 1.02
    assert result.uniform_cost > 1.2 * result.cost.mean


def test_the_design_holds_on_other_random_numbers(result, target):
    again = rb.simulate(result.system, hours=87_600, replications=2000, seed=99)
    assert result.availability.low >= target
    assert again.exact_availability >= target - 1e-4
    assert again.cost.mean == pytest.approx(result.cost.mean, rel=0.003)


def test_the_parts_of_the_cost_add_up(ship, result):
    aldt = ship.aldt_cost * result.design.aldt_cut**2
    by_subsystem = sum(sum(dict(parts).values()) for parts in result.cost_by_subsystem.values())
    assert sum(dict(result.cost_parts).values()) == pytest.approx(result.cost.mean)
    assert by_subsystem + aldt == pytest.approx(result.cost.mean)
    assert sum(u.cost for u in result.design.units.values()) + aldt == pytest.approx(
        result.cost.mean
    )


def test_the_user_gets_the_optuna_study(result):
    assert isinstance(result.study, optuna.Study)
    assert [set(trial.constraints) for trial in result.study.trials] == [{"shortfall"}] * 4
    assert result.study.best_value == min(t.cost for t in result.history if t.feasible)


def test_one_lever_lands_where_the_formula_says(one_pump):
    result = rb.optimize(one_pump, hours=5e4, target=0.9, **QUICK)
    assert result.design.units["pump"].mtbf == pytest.approx(180, rel=0.006)
    (change,) = result.changes
    assert change.availability_gain == pytest.approx(0.9 - 100 / 120, rel=0.1)


def test_a_seed_gives_one_design_on_any_number_of_threads(one_pump):
    first, second = (
        rb.optimize(one_pump, hours=1e4, target=0.9, threads=n, **QUICK) for n in (1, 2)
    )
    assert first.model_dump() == second.model_dump()


def test_limits_and_missing_costs_are_respected(ship):
    system = changed(ship, max_mtbf_gain=0.1, investment_cost=None)
    start = rb.simulate(ship, hours=10, seed=1).exact_availability
    result = rb.optimize(system, hours=87_600, target=1 - 0.9 * (1 - start), **QUICK)
    assert max(unit.mtbf_gain for unit in result.design.units.values()) == pytest.approx(0.1)
    assert {unit.mttr_cut for unit in result.design.units.values()} == {0}
    # So near the limits, each last bit of Ao is dear, and 100 replications need a wide margin.
    assert {"not-for-sale", "dear-margin"} <= {notice.code for notice in result.notices}


def test_a_rough_design_says_how_much_of_its_cost_is_margin(one_pump):
    result = rb.optimize(one_pump, hours=500, target=0.9, **QUICK | {"replications": 20})
    share = result.margin_cost.mean / result.cost.mean
    assert share == pytest.approx(1 - 640 / result.cost.mean, abs=0.08)
    assert f"rough: about {share:.0%} of its new spending" in result.notices[0].message
    assert "an average over many runs" in str(result)


def test_a_start_that_is_enough_is_left_alone(one_pump):
    result = rb.optimize(one_pump, hours=1e4, target=0.5, **QUICK)
    assert result.start_is_enough
    assert (result.design.units["pump"].mtbf, result.cost.mean) == (100, 0)
    assert "already meets" in str(result)


def test_gains_that_pay_for_themselves_are_made_anyway(one_pump):
    result = rb.optimize(changed(one_pump, repair_cost=20), hours=1e4, target=0.5, **QUICK)
    x = np.linspace(0, 2, 2001)
    least = np.min(1000 * x**2 + 1e4 / (100 * (1 + x) + 20) * 20 * (1 + x**2))
    assert result.start_is_enough
    assert result.cost.mean == pytest.approx(least, rel=0.01)


def test_a_target_out_of_reach_is_refused_with_the_best_there_is(one_pump):
    with pytest.raises(rb.InputError, match=r"0\.99 is out of reach.* 0\.93[78]"):
        rb.optimize(one_pump, hours=2e5, target=0.99, **QUICK)


def test_a_list_with_nothing_for_sale_is_told_what_to_add():
    system = rb.System(units=[{"name": "pump", "mtbf": 100, "mttr": 20, "price": 5}])
    with pytest.raises(rb.InputError, match="Nothing is for sale yet.*max_quantity"):
        rb.optimize(system, hours=2e4, target=0.99, **QUICK)


@pytest.mark.parametrize("seed", range(4))
def test_systems_with_every_rule_reach_their_target(seed):
    system = changed(
        tangled_system(seed, fixed=seed % 2 == 1), development_cost=500, investment_cost=200
    )
    cells = rb.sweep(
        system, hours=5000, mtbf_gains=[0, 0.6], mttr_cuts=[0, 0.4], aldt_cuts=[0], seed=1
    ).cells
    target = min((cells[0].availability.mean + cells[-1].availability.mean) / 2, 0.999)
    result = rb.optimize(system, hours=5000, target=target, trials=3, replications=30, seed=1)
    again = rb.simulate(result.system, hours=5000, replications=3000, seed=2)
    assert again.availability.high >= target
    assert (
        result.cost.mean
        <= len(system.units) * (500 * 0.36 + 200 * 0.16) + 1.36 * result.start.cost.mean
    )


def test_the_search_beats_the_formula_where_spares_crews_and_missions_matter(root):
    ship = rb.read_system(root / "models/warship/ship.toml")
    stages = rb.optimize(ship, hours=87_600, target=0.85, trials=2, replications=10, seed=1).stages
    assert stages["search"] < 0.97 * stages["analytic"]


def test_a_feature_that_the_surrogate_does_not_list_is_declined(one_pump, monkeypatch):
    monkeypatch.setitem(features.FEATURE_OF, ("", "aldt"), "moonlight")
    with pytest.raises(rb.InputError, match="cannot allow for these.*moonlight"):
        rb.optimize(one_pump.model_copy(update={"aldt": 1}), hours=1e4, target=0.9)
