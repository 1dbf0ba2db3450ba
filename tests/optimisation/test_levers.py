"""Spares, makes, copies, crews and intervals, against optima that are found in other ways."""

import itertools
import logging
import math

import numpy as np
import pandas as pd
import pytest
from coupled import HOURS, TARGET, best_of_all, small_boat
from scipy import optimize, stats

import rambayes as rb
from rambayes.analytic.redundancy import too_few
from rambayes.system.choices import with_choices

QUICK = {"hours": 87_600, "trials": 2, "replications": 100, "seed": 1}
PARTS = {"a": (3000, 90, 10), "b": (5000, 40, 50), "c": (9000, 200, 5), "d": (2000, 25, 30)}
"""Each part's MTBF, price and weight."""


def spared_ship(**keys):
    """Each part's number away is Poisson, cut off where its one place is empty."""
    stocked = {"mttr": 1e-3, "discard_share": 1, "spares": 0, "depot_spares": 0, "turnaround": 900}
    units = [
        {"name": name, "mtbf": mtbf, "price": price, "weight": weight} | stocked
        for name, (mtbf, price, weight) in PARTS.items()
    ]
    return rb.System(**{"units": units, "depot": {"delivery": "anywhere"}} | keys)


def every_allowance():
    """The cost and the Ao of each."""
    mtbf, price, _ = np.array(list(PARTS.values())).T
    stocks = np.array(list(itertools.product(range(5), repeat=len(PARTS))))
    up = stats.poisson.cdf(stocks, 900 / mtbf) / stats.poisson.cdf(stocks + 1, 900 / mtbf)
    return (1 + stocks) @ price, up.prod(axis=1)


def test_the_allowance_is_the_cheapest_that_is_enough():
    costs, availabilities = every_allowance()
    result = rb.optimize(spared_ship(), target=0.94, **QUICK)
    assert result.cost.mean == costs[availabilities >= 0.94].min()
    assert sum(line.cost for line in result.allowances) == result.cost_parts.spares


def test_a_budget_buys_the_best_allowance_and_may_be_spent_to_the_last_unit():
    costs, availabilities = every_allowance()
    best = np.argmax(availabilities * (costs <= 650))
    result = rb.optimize(spared_ship(), budget=float(costs[best]), **QUICK)
    assert result.cost.mean == costs[best]
    assert result.availability.mean == pytest.approx(availabilities[best], abs=0.003)
    assert f"for a budget of {costs[best]}" in str(result)


def test_a_budget_on_smooth_levers_is_the_target_turned_round(one_pump):
    result = rb.optimize(one_pump, budget=640, **QUICK)
    assert result.cost.high <= 640
    assert result.design.units["pump"].mtbf == pytest.approx(180, rel=1e-3)


def test_a_budget_below_the_starting_cost_is_refused_with_that_cost():
    with pytest.raises(rb.InputError, match="budget 300 is too small.* costs 355 "):
        rb.optimize(spared_ship(), budget=300, **QUICK)


@pytest.mark.parametrize("goal", [{}, {"target": 0.9, "budget": 5}])
def test_there_is_one_goal(one_pump, goal):
    with pytest.raises(rb.InputError, match="either a target"):
        rb.optimize(one_pump, **goal, **QUICK)


def test_stowage_sends_spares_to_the_depot_or_puts_the_target_out_of_reach():
    slow = {"depot": {"delivery": "anywhere", "shipping": 100}}
    free, tight = (
        rb.optimize(spared_ship(**slow, stowage=limit), target=0.93, **QUICK)
        for limit in ({}, {"weight": 45})
    )
    on_board = [sum(line.weight for line in found.allowances) for found in (free, tight)]
    assert on_board[1] <= 45 < on_board[0]
    assert tight.cost.mean > free.cost.mean
    with pytest.raises(rb.InputError, match=r"out of reach.* Ao is 0\.89"):
        rb.optimize(spared_ship(**slow, stowage={"weight": 0}), target=0.93, **QUICK)


def test_makes_and_copies_are_the_cheapest_with_common_cause_counted():
    makes = {
        "a": [(900, 50), (2500, 95)],
        "b": [(600, 20), (1100, 45)],
        "c": [(2000, 120), (7000, 200)],
    }
    rows = [
        [
            {"name": name, "option": f"make {i}", "mtbf": mtbf, "mttr": 40, "price": price}
            | {"max_quantity": 3, "common_cause": 0.15}
            for i, (mtbf, price) in enumerate(own)
        ]
        for name, own in makes.items()
    ]
    system = rb.System(units=[row[0] for row in rows], rivals=[row[1] for row in rows])
    menus = [
        [
            (n * price, 1 - too_few(n, 1, n, 40 / mtbf, 0.15))
            for mtbf, price in own
            for n in (1, 2, 3)
        ]
        for own in makes.values()
    ]
    least = min(
        sum(cost for cost, _ in design)
        for design in itertools.product(*menus)
        if math.prod(up for _, up in design) >= 0.96
    )
    result = rb.optimize(system, target=0.96, **QUICK)
    assert result.cost.mean == least
    assert result.design.options == {unit.name: unit.option for unit in result.system.units}


def test_a_spare_and_a_longer_mtbf_are_bought_at_one_price():
    ship = spared_ship()
    unit = ship.units[0].model_copy(update={"development_cost": 600})

    def cost(spares):
        def surplus(gain):
            away = 900 / (3000 * (1 + gain))
            return stats.poisson.cdf(spares, away) / stats.poisson.cdf(spares + 1, away) - 0.975

        if surplus(0.6) < 0:
            return math.inf
        return 90 * (1 + spares) + 600 * (surplus(0) < 0 and optimize.brentq(surplus, 0, 0.6)) ** 2

    options = QUICK | {"replications": 400}
    result = rb.optimize(ship.model_copy(update={"units": (unit,)}), target=0.975, **options)
    assert result.design.units["a"].mtbf_gain > 0.1
    assert result.cost.mean == pytest.approx(min(map(cost, range(4))), rel=0.02)


def test_an_assembly_is_doubled_where_that_is_cheapest():
    train = {"name": "train", "max_quantity": 3}
    units = [{"name": n, "parent": "train", "mtbf": 900, "mttr": 50, "price": 10} for n in "ab"]
    result = rb.optimize(rb.System(units=units, assemblies=[train]), target=0.98, **QUICK)
    assert (result.design.quantities["train"], result.cost.mean) == (2, 40)


def test_the_crews_are_the_fewest_that_the_machine_repair_queue_needs():
    def availability(crews):
        rates = [0.1 * (8 - down) / min(down + 1, crews) for down in range(8)]
        weights = np.cumprod([1, *rates])
        return weights[:3].sum() / weights.sum()

    machines = {"name": "machine", "quantity": 8, "need": 6, "mtbf": 200, "mttr": 20}
    system = rb.System(units=[machines], crews=1, max_crews=6, crew_cost=100)
    result = rb.optimize(system, target=0.96, **QUICK | {"trials": 6, "replications": 10})
    assert result.design.crews == min(c for c in range(1, 7) if availability(c) >= 0.96) == 3


def test_only_the_searched_trials_can_find_the_cheapest_interval(caplog):
    """With minimal repair, an interval T costs 100 / T + 500 (T / 1000)^2.5 / T an hour."""
    engine = {"name": "engine", "mtbf": 887.264, "mttr": 1e-3, "repair_cost": 500}
    engine |= {"life": "weibull", "life_shape": 2.5, "repair_effect": 0}
    overhaul = {"name": "overhaul", "every": 2000, "hours": 1e-3, "effect": 1, "cost": 100}
    system = rb.System(units=[engine], maintenance=[overhaul | {"every_range": (100, 4000)}])
    hours = np.arange(100, 4000)
    least = np.min(87_600 * (100 + 500 * (hours / 1000) ** 2.5) / hours)
    with caplog.at_level(logging.INFO, "rambayes"):
        result = rb.optimize(system, target=0.9, **QUICK | {"trials": 20})
    assert result.start_is_enough
    assert result.cost.mean == pytest.approx(least, rel=0.02)
    assert result.stages["measured"] > 3 * least
    assert list(result.study.best_params) == ["hours between overhaul"]
    assert result.study.best_value == pytest.approx(result.cost.mean, rel=0.02)


@pytest.mark.slow
def test_a_small_coupled_problem_is_within_a_percent_of_the_best_of_all_its_designs():
    least, _ = best_of_all(small_boat(), 5000, crews=(2,), stocks=range(3))
    result = rb.optimize(
        small_boat(), hours=HOURS, target=TARGET, trials=12, replications=1000, seed=1
    )
    assert result.cost.mean <= 1.01 * least


def test_smooth_levers_alone_stop_early_unless_trials_are_asked_for(one_pump):
    options = {"hours": 1e4, "target": 0.9, "replications": 10, "seed": 1}
    assert len(rb.optimize(one_pump, **options).history) < 12
    assert len(rb.optimize(one_pump, trials=12, **options).history) == 12


def test_what_lacks_a_price_is_named_and_left_alone():
    ship = spared_ship(max_crews=3)
    units = (*ship.units[:3], ship.units[3].model_copy(update={"price": None, "spares": 3}))
    result = rb.optimize(ship.model_copy(update={"units": units}), target=0.9, **QUICK)
    notices = {notice.code: notice.message for notice in result.notices}
    assert notices["no-price"].endswith("not chosen: d.")
    assert "crews-not-for-sale" in notices
    assert dict(result.design.spares["d"]) == {"ship": 3, "depot": 0}


def test_a_fleets_design_is_a_file_that_simulates_to_its_figures(cli, root, tmp_path):
    options = "--hours", 8760, "--seed", 1, "--json"
    found = cli(
        *("optimize", root / "models/patrol-boats/boats.toml", "--target", 0.9, *options),
        *("--trials", 2, "--replications", 10, "--out", tmp_path),
    ).json
    again = cli("simulate", tmp_path / "optimize-system.toml", *options).json
    assert again["availability"]["mean"] == pytest.approx(found["availability"]["mean"], abs=0.004)
    assert again["cost"]["mean"] == pytest.approx(found["cost"]["mean"], rel=0.005)
    assert again["fleet"]["at_least"] == pytest.approx(found["fleet"]["at_least"], abs=0.015)
    assert sum(found["cost_parts"].values()) == pytest.approx(found["cost"]["mean"])
    assert {"spares", "depot_spares", "mtbf"} <= {own["lever"] for own in found["earnings"]}
    sheet = pd.read_excel(
        tmp_path / "report.xlsx", "1 The allowance list", header=1, index_col=0, engine="openpyxl"
    )
    assert sheet["At the depot"].to_dict() == {
        part: stock["depot"] for part, stock in found["design"]["spares"].items()
    }


def test_the_frontier_says_what_is_bought_along_it():
    costs, availabilities = every_allowance()
    result = rb.frontier(spared_ship(), values=[0.8, 0.94], **QUICK)
    spent = result.to_frame("bought").set_index("Target Ao").loc["Cost of spares"]
    assert spent.tolist() == [costs[availabilities >= t].min() - 355 for t in (0.8, 0.94)]
    assert len(result.to_frame("allowances"))


def test_a_budget_that_only_a_narrow_range_of_intervals_meets_is_not_refused():
    """An interval T costs 5 + 10 (T / 1000)^3 each time, which is least at T = 630."""
    engine = {"name": "engine", "mtbf": 892.98, "mttr": 1e-3, "repair_cost": 10}
    engine |= {"life": "weibull", "life_shape": 3, "repair_effect": 0}
    overhaul = {"name": "overhaul", "every": 3000, "hours": 1e-3, "effect": 1, "cost": 5}
    system = rb.System(units=[engine], maintenance=[overhaul | {"every_range": (30, 4000)}])
    budget = 1.02 * 87_600 * 7.5 / 630
    assert rb.optimize(system, budget=budget, **QUICK).cost.high <= budget


def redundant_trains():
    stocked = {"mttr": 4, "discard_share": 1, "spares": 0, "depot_spares": 0, "turnaround": 2000}
    units = [
        {"name": f"part {i}", "parent": "train", "mtbf": 6000, "price": 1} | stocked
        for i in range(8)
    ]
    return rb.System(
        units=units,
        assemblies=[{"name": "train", "quantity": 2, "need": 1}],
        fleet={"ships": 6},
        depot={"shipping": 48, "delivery": "anywhere"},
    )


@pytest.mark.parametrize("each", [3, 6])
def test_redundant_assemblies_are_stocked_no_worse_than_with_all_at_the_depot(each):
    fleet = redundant_trains()
    at_depot = with_choices(fleet, depot_spares={unit.name: each for unit in fleet.units})
    rival = rb.simulate(at_depot, hours=87_600, replications=200, seed=1)
    result = rb.optimize(fleet, budget=rival.cost.mean, **QUICK | {"replications": 10})
    assert result.availability.high >= rival.availability.low
