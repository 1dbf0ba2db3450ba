"""Ao, ships ready and mission success together, against every design that there is."""

import itertools

import numpy as np
import pytest
from scipy import stats

import rambayes as rb
from rambayes.optimisation import caution
from rambayes.optimisation.allocation.curves import balanced, curve_around
from rambayes.optimisation.goal import Goal
from rambayes.optimisation.problem import Problem
from rambayes.optimisation.search.spaces import space_for
from rambayes.optimisation.surrogate.model import Surrogate

QUICK = {"hours": 4e5, "trials": 3, "replications": 10, "seed": 1}
ROWS = {"shaft": (20_000, 1500, 50), "rudder": (30_000, 900, 35), "card": (2500, 2, 40)}
ROWS |= {"fuse": (5000, 2, 30)}
"""Each row's MTBF, MTTR and price. The first two cost Ao, and the last two end missions."""
PATROL = 500


def ship(**keys):
    units = [
        {"name": name, "mtbf": mtbf, "mttr": mttr, "price": price, "max_quantity": 2}
        for name, (mtbf, mttr, price) in ROWS.items()
    ]
    return rb.System(**{"units": units, "missions": [{"name": "patrol", "hours": PATROL}]} | keys)


def every_design():
    """The cost, the Ao and the mission success of each, from each row's own Markov chain."""
    from scipy.linalg import expm

    def row(mtbf, mttr, price, copies):
        rate = 1 / mtbf
        chain = [[-2 * rate, 2 * rate], [1 / mttr, -1 / mttr - rate]] if copies == 2 else [[-rate]]
        success = expm(PATROL * np.array(chain))[0].sum()
        return copies * price, 1 - (mttr / (mtbf + mttr)) ** copies, success

    menus = [[row(*values, copies) for copies in (1, 2)] for values in ROWS.values()]
    designs = np.array(list(itertools.product(*menus)))
    return designs[..., 0].sum(axis=1), designs[..., 1].prod(axis=1), designs[..., 2].prod(axis=1)


@pytest.fixture(scope="module")
def both():
    return rb.optimize(ship(), target=0.95, mission_target=0.85, **QUICK)


def test_the_design_is_the_cheapest_that_meets_both(both):
    cost, availability, success = every_design()
    least = cost[(availability >= 0.95) & (success >= 0.85)].min()
    assert (
        both.cost.mean == least > max(cost[availability >= 0.95].min(), cost[success >= 0.85].min())
    )
    assert both.availability.low >= 0.95
    assert both.mission_success.low >= 0.85
    assert both.mission_success.mean == pytest.approx(success[cost == least].max(), abs=0.01)
    assert set(both.assessments) == {"availability", "mission"}
    assert [found.binds for found in both.requirements.values()] == [True, True]


def test_optuna_sets_the_worth_and_has_a_constraint_for_each(both):
    trial = both.study.trials[-1]
    assert "worth of mission success" in trial.params
    assert set(trial.constraints) == {"shortfall of availability", "shortfall of mission"}


def test_what_each_lever_earns_is_told_for_each_requirement(both):
    (earning,), success = both.earnings, every_design()[2]
    assert earning.mission.mean == pytest.approx(both.mission_success.mean - success[0], abs=0.02)
    assert "What sets the cost: Ao, mission success." in " ".join(str(both).split())


def test_the_design_gives_each_subsystem_its_figures(both):
    assert both.subsystems == rb.allocate(ship(), design=both.design).subsystems
    assert both.subsystems["card"].mtbf == 2500 / both.design.quantities["card"]


def test_ships_ready_are_designed_for_as_the_binomial_has_it():
    cost, availability, _ = every_design()
    result = rb.optimize(ship(fleet={"ships": 4}), ready=4, ready_target=0.8, **QUICK)
    assert result.cost.mean == 4 * cost[availability**4 >= 0.8].min()
    assert result.requirements["ready"].reached.low >= 0.8
    assert result.fleet.at_least[4] == pytest.approx(result.requirements["ready"].reached.mean)


def test_a_ship_is_made_ready_for_a_mission_that_it_is_seldom_on():
    gun = {"name": "gun", "mtbf": 200, "mttr": 400, "price": 10, "max_quantity": 4}
    missions = [{"name": "harbour", "hours": 90, "functions": []}, {"name": "fight", "hours": 10}]
    system = rb.System(units=[gun], missions=missions)
    result = rb.optimize(system, ready=1, ready_target=0.95, ready_for="fight", **QUICK)
    assert result.design.quantities["gun"] == 2
    assert result.readiness.mean == pytest.approx(1 - (1 / 6) ** 2, abs=0.01)


def test_a_point_of_a_requirement_costs_what_the_closed_form_says(one_pump):
    """Success is exp(-20 / MTBF), so 0.9 takes an MTBF of 190, which is more than Ao needs."""
    system = rb.System(
        **dict(one_pump) | {"missions": [{"name": "a", "hours": 20, "functions": ["work"]}]}
    )
    result = rb.optimize(system, target=0.85, mission_target=0.9, **QUICK | {"hours": 1e5})
    cost = [1000 * (-0.2 / np.log(chance) - 1) ** 2 for chance in (0.9, 0.91)]
    ao, mission = result.requirements.values()
    assert cost[0] < result.cost.mean < cost[1]
    assert (ao.binds, mission.binds) == (False, True)
    assert ao.point_cost == pytest.approx(0, abs=5)
    assert mission.point_cost == pytest.approx(cost[1] - cost[0], rel=0.35)


def test_new_spending_leaves_out_the_noise_in_the_cost_of_repairs():
    units = [unit.model_copy(update={"repair_cost": 1e5}) for unit in ship().units]
    result = rb.optimize(ship(units=units), target=0.95, **QUICK | {"hours": 4e4, "trials": 2})
    assert result.cost_parts.repair > result.start_cost_parts.repair
    assert result.new_spending == result.cost_parts.equipment - result.start_cost_parts.equipment


def test_ships_take_turns_in_the_formula_for_ships_ready():
    """Three of four are ready if no more than one is out, so a refit leaves no ship to spare."""
    refit = {"name": "refit", "every": 4000, "hours": 500}
    fleet = ship(units=[PUMP], fleet={"ships": 4}, maintenance=[refit])
    problem = Problem.of(fleet, 400_000, Goal(ready=3, ready_target=0.8), replications=10)
    formula = Surrogate.of(problem, problem.start).measures["ready"]
    simulated = problem.simulate(problem.start, 1).measures["ready"].mean
    assert 1 - formula == pytest.approx(1 - simulated, rel=0.2)


def test_the_worths_give_the_least_cost_that_meets_both_requirements():
    """One row costs only Ao, and the other only missions, so any other worths buy too much."""
    units = [
        {"name": "shaft", "mtbf": 200_000, "mttr": 20_000, "development_cost": 9000},
        {"name": "card", "mtbf": 2500, "mttr": 1, "development_cost": 100},
    ]
    goal = Goal(target=0.925, mission_target=0.86)
    problem = Problem.of(ship(units=units), 1e6, goal, replications=10)
    model = Surrogate.of(problem, problem.start)
    evenly, found = curve_around(model)(0), curve_around(balanced(model, rounds=1))(0)
    card = 1 / (-np.log(0.86) / PATROL - 1 / 247_000)
    shaft = 20_000 / (card / (card + 1) / 0.925 - 1)
    least = 9000 * (shaft / 200_000 - 1) ** 2 + 100 * (card / 2500 - 1) ** 2
    assert found.cost == pytest.approx(least, rel=0.03)
    assert evenly.cost > 1.05 * least


def test_for_ships_ready_it_tries_the_intervals_that_keep_their_turns_in_step():
    """With a docking every 12,000 hours, those from 1,900 to 4,500 are a third to a sixth of it."""
    levels = [
        {"name": "refit", "every": 3000, "hours": 100, "cost": 1, "every_range": (1900, 4500)},
        {"name": "docking", "every": 12_000, "hours": 300},
    ]
    fleet, key = ship(fleet={"ships": 4}, maintenance=levels), "hours between refit"
    problem = Problem.of(fleet, 24_000, Goal(ready=3, ready_target=0.8), replications=10)
    space = space_for(Surrogate.of(problem, problem.start))
    assert {start[key] for start in space.starts.values()} == {1900, 2400, 3000, 4000, 4500}
    curve = space.curve(space.starts["measured"] | {key: 2050}, lambda d: problem.simulate(d, 1))
    assert curve(0).design.system.maintenance[0].every == 2000


def test_each_requirement_is_met_with_the_assurance(one_pump, monkeypatch):
    monkeypatch.setattr(caution, "_LEAST_EVENTS", 3000)
    monkeypatch.setattr(caution, "_MORE_MISSIONS", 2)
    system = rb.System(
        **dict(one_pump) | {"missions": [{"name": "a", "hours": 50, "functions": ["work"]}]}
    )
    uncertain, options = (
        {"pump.mtbf": np.linspace(70, 130, 601)},
        QUICK | {"hours": 1e4, "trials": 2},
    )
    result = rb.optimize(system, target=0.8, mission_target=0.7, uncertain=uncertain, **options)
    least_mtbf = -50 / np.log(0.7) / (1 + result.design.units["pump"].mtbf_gain)
    assert 0.9 <= stats.uniform(70, 60).sf(least_mtbf) <= 1
    assert least_mtbf > 60
    assert result.assessments["mission"].probability >= 0.9


def test_requirements_beyond_the_limits_are_refused_with_the_nearest():
    with pytest.raises(rb.InputError, match=r"nearest.*Ao 0\.99.*mission success 0\.99.*0\.9999"):
        rb.optimize(ship(), target=0.9, mission_target=0.9999, **QUICK)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mission_target": 0.9, "mission_scenario": "war"}, "no scenario 'war'"),
        ({"target": 0.9, "ready_for": "petrol"}, "no mission 'petrol'"),
        ({"target": 0.9, "ready": 1}, "ready_target"),
        ({"mission_target": 0.9, "budget": 500}, "not both"),
    ],
)
def test_a_goal_that_makes_no_sense_is_refused(options, message):
    with pytest.raises(rb.InputError, match=message):
        rb.optimize(ship(), **options, **QUICK)


def test_the_frontier_shows_cost_against_mission_success():
    cost, availability, success = every_design()
    options = QUICK | {"trials": 2, "target": 0.95}
    result = rb.frontier(ship(), vary="mission", values=[0.5, 0.93, 0.9999], **options)
    assert [point.cost and point.cost.mean for point in result.points] == [
        *(cost[(availability >= 0.95) & (success >= least)].min() for least in (0.5, 0.93)),
        None,
    ]
    assert "Mission success" in str(result)


PUMP = {"name": "pump", "mtbf": 1500, "mttr": 30}
OPERATIONS = {
    "a pair with a common cause": {
        "units": [PUMP | {"quantity": 2, "need": 1, "common_cause": 0.1}]
    },
    "standby": {"units": [PUMP | {"quantity": 2, "need": 1, "standby": True, "mttr": 200}]},
    "a group": {
        "units": [PUMP | {"mttr": 150}, PUMP | {"name": "fan"}],
        "groups": {"either": {"need": 1, "of": ["pump", "fan"]}},
    },
    "grace": {"units": [PUMP], "missions": [{"name": "a", "hours": 500, "grace": 40}]},
    "grace, until the spares run out": {
        "units": [PUMP | {"mttr": 1, "discard_share": 1, "spares": 1, "price": 1}],
        "missions": [{"name": "a", "hours": 500, "grace": 10}],
    },
}


@pytest.mark.parametrize("name", OPERATIONS)
def test_the_formula_for_a_mission_is_near_the_kernel_with_no_correction(name):
    problem = Problem.of(ship(**OPERATIONS[name]), 500, Goal(mission_target=0.5), replications=10)
    formula = Surrogate.of(problem, problem.start).measures["mission"]
    simulated = problem.simulate(problem.start, 50).measures["mission"].mean
    assert 1 - formula == pytest.approx(1 - simulated, rel=0.2)
