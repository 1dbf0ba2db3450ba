"""Quantities, assemblies, duty, common cause, shared stocks, and what they cost."""

import itertools

import numpy as np
import pytest
from scipy import linalg, special, stats

from rambayes.analytic.redundancy import too_few
from rambayes.errors import InputError
from rambayes.results import warning
from rambayes.simulation.analysis import simulate
from rambayes.system.choices import makes, with_choices
from rambayes.system.description import System
from rambayes.uncertainty.evidence import Evidence
from rambayes.uncertainty.quantity import NO_CONFIDENCE, Quantity

TRIP = {"name": "trip", "hours": 100}
WEAR = {"life": "weibull", "life_shape": 2}


def listed(*units, **keys):
    return System(units=[{"mtbf": 100, "mttr": 10} | unit for unit in units], **keys)


def events(system, hours, *kinds):
    trace = simulate(system, hours=hours, replications=1, trace=10_000, seed=1).trace
    return [(event.time, event.name) for event in trace if event.event in kinds]


def by_markov_chain(rows, works):
    """Each row is (copies, mtbf, mttr, common cause), and `works` judges every copy's state."""
    row_of = [r for r, row in enumerate(rows) for _ in range(row[0])]
    states = list(itertools.product([0, 1], repeat=len(row_of)))
    rates = np.zeros((len(states),) * 2)
    for i, state in enumerate(states):
        for copy, r in enumerate(row_of):
            _, mtbf, mttr, common = rows[r]
            flipped = (*state[:copy], 1 - state[copy], *state[copy + 1 :])
            rates[i, states.index(flipped)] += (1 - common) / mtbf if state[copy] else 1 / mttr
        for r, (_, mtbf, _, common) in enumerate(rows):
            struck = tuple(up * (own != r) for up, own in zip(state, row_of, strict=True))
            rates[i, states.index(struck)] += common / mtbf
    (steady,) = linalg.null_space((rates - np.diag(rates.sum(axis=1))).T).T
    return steady @ [works(state) for state in states] / steady.sum()


@pytest.mark.parametrize(
    ("quantity", "need", "common"), [(3, 2, 0.1), (4, 4, 0.5), (5, 1, 1), (2, 1, 1e-7)]
)
def test_a_rows_common_cause_matches_its_markov_chain(quantity, need, common):
    exact = by_markov_chain([(quantity, 100, 10, common)], lambda state: sum(state) >= need)
    assert 1 - too_few(quantity, need, quantity, 0.1, common) == pytest.approx(exact, abs=1e-10)
    system = listed({"name": "a", "quantity": quantity, "need": need, "common_cause": common})
    result = simulate(system, hours=50_000, replications=100, seed=1)
    assert result.exact_availability == pytest.approx(exact, abs=1e-10)
    assert result.availability.mean == pytest.approx(exact, abs=0.003)


def test_a_common_cause_strikes_a_row_in_every_copy_of_its_assembly(on_target):
    system = listed(
        {"name": "engine", "parent": "train", "common_cause": 0.2, "duty": 0.5},
        {"name": "pump", "parent": "train", "quantity": 2, "need": 1, "common_cause": 0.3},
        assemblies=[{"name": "train", "quantity": 2, "need": 1}],
    )
    exact = by_markov_chain(
        [(2, 200, 10, 0.2), (4, 100, 10, 0.3)],
        lambda up: bool((up[0] and any(up[2:4])) or (up[1] and any(up[4:]))),
    )
    result = simulate(system, hours=50_000, replications=100, seed=1)
    assert result.exact_availability == pytest.approx(exact, abs=1e-10)
    assert on_target(result.availability, exact)
    assert [(name, unit.copies) for name, unit in result.units.items()] == [
        ("pump", 4),
        ("engine", 2),
    ]
    assert on_target(result.units["pump"].failures, 4 * 50_000 / 110)


@pytest.mark.parametrize("keys", [{"aldt": 1}, {"while_down": "stop"}])
def test_common_cause_has_no_exact_value_where_the_chain_does_not_hold(keys):
    system = listed({"name": "a", "quantity": 2, "common_cause": 0.1}, **keys)
    assert simulate(system, hours=1, replications=1).exact_availability is None


def test_a_shock_fails_a_copy_on_standby_too():
    system = listed({"name": "a", "quantity": 2, "need": 1, "standby": True, "common_cause": 1})
    ((struck, _), *_), failures = (
        events(system, 1000, "common cause"),
        events(system, 1000, "failure"),
    )
    assert failures[:2] == [(struck, "a #1"), (struck, "a #2")]


def test_two_thousand_copies_have_the_binomial_availability():
    system = listed({"name": "cell", "quantity": 2000, "need": 1810})
    exact = simulate(system, hours=1, replications=1).exact_availability
    assert exact == pytest.approx(stats.binom(2000, 10 / 11).sf(1809))


def test_duty_slows_a_units_ageing(build, fixed):
    system = build({"a": fixed(30, 5, duty=0.25, repair_effect=0.5)})
    assert events(system, 200, "failure") == [(120, "a"), (185, "a")]


def test_rows_of_one_part_share_one_stock(build, fixed):
    swapped = {"discard_share": 1, "part": "pump"}
    units = {"a": fixed(40, 1, spares=2, **swapped), "b": fixed(45, 1, **swapped)}
    system = build(units, missions=[TRIP | {"functions": ["run"]}])
    assert events(system, 100, "stock-out") == [(81, "a"), (91, "b")]
    result = simulate(system, hours=100, replications=1)
    pump = result.parts["pump"]
    assert (pump.demand.mean, pump.on_board.fill_rate, pump.depot) == (4, 0.5, None)
    assert pump.on_board.hours_lost.mean == 19
    assert result.backorders.mean == pytest.approx((19 + 9) / 100)


def test_what_cannot_be_repaired_at_sea_waits_for_port(build, fixed):
    system = build(
        {"a": fixed(30, 5, at_sea=False)}, missions=[TRIP | {"functions": ["run"]}], aldt=2
    )
    result = simulate(system, hours=130, replications=1)
    assert {cause: hours.mean for cause, hours in result.down_hours.items() if hours.mean} == {
        "port": 70,
        "delay": 2,
        "repair": 5,
    }


def test_a_crews_queue_is_reported_though_blame_hides_it(on_target):
    """The machine-repair queue: 22 machines, and one crew that is nearly always busy."""
    system = listed({"name": "machine", "quantity": 22, "mtbf": 2, "mttr": 0.2}, crews=1)
    result = simulate(system, hours=5000, replications=10, seed=1)
    down = np.arange(23)
    chances = special.softmax(down * np.log(0.1) - special.gammaln(23 - down))
    queue, use = chances @ np.maximum(down - 1, 0), 1 - chances[0]
    assert result.down_hours["crew"].mean == 0
    assert on_target(result.crews.queue, queue)
    assert on_target(result.crew_wait, queue / (use / 0.2))
    assert result.crews.use.mean == pytest.approx(use, abs=0.001)


def test_single_ships_and_years_vary_about_the_average(build):
    """A year's down time is 10 hours for each of its failures, which are nearly Poisson."""
    system = build({"a": {"mtbf": 2190 - 10, "repair": "fixed"}})
    target = 1 - 50 / 8760
    result = simulate(system, hours=87_600, replications=2000, target=target, seed=1)
    for found, years in ((result.by_year, 1), (result.by_ship, 10)):
        failures = stats.poisson(4 * years)
        ends = 1 - failures.ppf([0.95, 0.5, 0.05]) * 10 / 8760 / years
        assert (found.low, found.median, found.high) == pytest.approx(ends, abs=1.3e-4)
        assert found.reaching == pytest.approx(failures.cdf(5 * years), abs=0.015)
    assert simulate(system, hours=8000, replications=2).by_year is None


def test_the_life_cycle_cost_of_a_fleet(fixed):
    stocks = {"discard_share": 1, "spares": 5, "depot_spares": 4, "turnaround": 1, "price": 7}
    costs = {"development_cost": 400, "investment_cost": 80, "repair_cost": 4}
    design = {"mtbf_gain": 0.5, "mttr_cut": 0.5}
    system = System(
        units=[{"name": "a", "parent": "pair"} | fixed(200, 2, **stocks, **costs, **design)],
        assemblies=[{"name": "pair", "quantity": 2, "price": 1000}],
        fleet={"ships": 3},
        depot={"delivery": "anywhere"},
        maintenance=[{"name": "check", "every": 500, "hours": 1, "cost": 11}],
        crews=2,
        crew_cost=50,
    )
    result = simulate(system, hours=1001.5, replications=2)
    parts = {name: cost.mean for name, cost in result.cost_parts.items()}
    assert parts == {
        "development": 400 / 4,
        "investment": 3 * 80 / 4,
        "equipment": 3 * 2 * (7 + 1000),
        "spares": 7 * (3 * 5 + 4),
        "crews": 3 * 2 * 50,
        "repair": 3 * 2 * 3 * 4 * 1.25,
        "maintenance": 3 * 2 * 11,
    }
    assert result.cost.mean == sum(parts.values())


def test_more_copies_leave_the_luck_of_the_others_alone():
    def first_train(system):
        failures = events(system, 3000, "failure")
        return [time for time, name in failures if name in ("a", "a #1", "a #1.1")]

    single = listed({"name": "a", "parent": "train"}, assemblies=[{"name": "train"}])
    doubled = with_choices(single, quantities={"a": 3, "train": 2})
    assert (doubled.units[0].need, doubled.assemblies[0].need) == (1, 1)
    assert first_train(single) == first_train(doubled) != []


def test_choices_go_where_they_count():
    docking = {"name": "dock", "every": 100, "hours": 5}
    system = listed(
        {"name": "a", "option": "old"},
        rivals=[{"name": "a", "option": "new", "mtbf": 500, "mttr": 1}],
        scenarios={"war": {"crews": 1, "maintenance": [docking]}},
        scenario="war",
    )
    chosen = with_choices(system, options={"a": "new"}, crews=3, every={"dock": 250}).in_force()
    assert [unit.option for unit in makes(chosen)["a"]] == ["new", "old"]
    assert (chosen.units[0].mtbf, chosen.crews, chosen.maintenance[0].every) == (500, 3, 250)
    with pytest.raises(InputError, match="Did you mean 'new'"):
        with_choices(system, options={"a": "neww"})


def test_single_points_of_failure():
    system = listed(
        {"name": "bus"},
        {"name": "left"},
        {"name": "right"},
        {"name": "valve", "quantity": 2},
        {"name": "pump", "quantity": 2, "need": 1, "common_cause": 0.1},
        {"name": "kettle", "need": 0},
        groups={
            "port": {"need": 2, "of": ["bus", "left"]},
            "starboard": {"need": 2, "of": ["bus", "right"]},
            "either": {"need": 1, "of": ["port", "starboard"]},
        },
        functions={"power": ["either", "valve"], "cool": ["pump", "valve", "kettle"]},
    )
    found = simulate(system, hours=1, replications=1).single_points
    assert {name: (point.cause, *point.functions) for name, point in found.items()} == {
        "bus": ("one failure", "power"),
        "valve": ("one failure", "power", "cool"),
        "pump": ("common cause", "cool"),
    }


def minimal_repair_failures(shape, hours=500):
    return (hours / 100 * special.gamma(1 + 1 / shape)) ** shape


def test_a_life_shape_and_a_repair_effect_can_be_uncertain(on_target):
    system = listed({"name": "a", "mttr": 1e-3} | WEAR)
    uncertain = {"a.life_shape": Evidence.of([(1.5, 3.5, 1)]), "a.repair_effect": 0}
    result = simulate(system, hours=500, replications=400, uncertain=uncertain, draws=20, seed=1)
    assert on_target(result.failures, minimal_repair_failures(2.5))
    assert result.exact_availability is None
    bounds = result.uncertainty.bounds
    failures = (1 - np.array([bounds.low, bounds.high])) * 500 / 1e-3
    assert failures == pytest.approx(minimal_repair_failures(np.array([3.5, 1.5])), abs=15)


@pytest.mark.parametrize(
    ("unit", "uncertain", "message"),
    [
        ({}, {"a.life_shape": 2}, "needs a weibull or lognormal life"),
        (WEAR, {"a.repair_effect": 1.5}, "a.repair_effect must be from 0 to 1"),
        (WEAR, {"a.mtbf": Quantity(2, key="shape")}, "which is the shape of a life"),
    ],
)
def test_wear_that_makes_no_sense_is_refused(unit, uncertain, message):
    with pytest.raises(InputError, match=message):
        simulate(listed({"name": "a"} | unit), hours=10, uncertain=uncertain)


def test_a_range_of_expected_values_certifies_nothing():
    doubt = warning(NO_CONFIDENCE, "only means")
    mtbf = Quantity(950, evidence=Evidence.of([(900, 1000, 1)]), doubts=(doubt,))
    options = {"target": 0.9, "ready": 1, "ready_target": 0.9, "draws": 20, "replications": 50}
    result = simulate(
        listed({"name": "a"}), hours=9000, uncertain={"a.mtbf": mtbf}, seed=1, **options
    )
    for found in (result.uncertainty, result.fleet.uncertainty):
        assert (found.probability, found.belief, found.plausibility) == (None, None, None)
        assert found.bounds.low == pytest.approx(900 / 910, abs=0.002)
    assert "beyond what these inputs can judge" in " ".join(str(result).split())
    assert not [
        word
        for word in ("probability", "belief", "credible")
        if word in str(result).partition("Warning")[0]
    ]


def test_a_verdict_is_on_the_average_ship_and_says_how_years_differ():
    system = listed({"name": "a", "mtbf": 1000, "mttr": 40})
    options = {"hours": 87_600, "replications": 100, "target": 0.955, "draws": 20, "seed": 1}
    sure = simulate(system, uncertain={"a.mtbf": Evidence.of([(1000, 1100, 1)])}, **options)
    text = " ".join(str(sure).split())
    assert "the requirement (the average ship's Ao at least 95.5%)" in text
    assert "more draws could change this" in text
    assert 0.6 < sure.by_year.reaching < 0.8
    assert f"{sure.by_year.reaching:.1%} of the simulated ship-years reach 95.5%" in text
