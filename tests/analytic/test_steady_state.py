import itertools
import math

import pytest
from ships import steady_ship, tangled_system

from rambayes.simulation.analysis import simulate


def exact(system):
    return simulate(system, hours=1, replications=1).exact_availability


def by_enumeration(system):
    def works(name, state):
        if name in state:
            return state[name]
        group = system.groups[name]
        return sum(works(member, state) for member in group.of) >= group.need

    up = {u.name: u.mtbf / (u.mtbf + u.mttr + system.aldt) for u in system.units}
    needed = [name for names in system.functions.values() for name in names]
    total = 0
    for flags in itertools.product([True, False], repeat=len(up)):
        state = dict(zip(up, flags, strict=True))
        if all(works(name, state) for name in needed):
            total += math.prod(p if state[name] else 1 - p for name, p in up.items())
    return total


@pytest.mark.parametrize("seed", range(60))
def test_nested_and_shared_groups_match_a_sum_over_all_states(build, seed):
    tangle = tangled_system(seed, fixed=False, independent=True)
    system = build(
        {unit.name: {"mtbf": unit.mtbf, "mttr": unit.mttr} for unit in tangle.units},
        groups={name: group.model_dump() for name, group in tangle.groups.items()},
        functions=tangle.functions,
        aldt=3,
    )
    assert exact(system) == pytest.approx(by_enumeration(system), abs=1e-12)


def test_the_simulation_settles_at_it(on_target):
    result = simulate(steady_ship(), hours=1e6, replications=100, seed=1)
    assert on_target(result.availability, result.exact_availability)
    assert result.exact_availability == pytest.approx(0.78, abs=0.005)


def test_a_series_system_that_stops_with_a_design(build):
    units = {"a": {"mtbf_gain": 1}, "b": {"mttr_cut": 0.5}}
    system = build(units, while_down="stop", crews=1, aldt=10, aldt_cut=0.5)
    assert exact(system) == pytest.approx(1 / (1 + 15 / 200 + 10 / 100))


TRIP = {"name": "trip", "hours": 50, "functions": ["run"]}
PAIR = {"need": 1, "of": ["a", "b"]}


@pytest.mark.parametrize(
    ("unit", "keys"),
    [
        ({}, {"crews": 1}),
        ({}, {"groups": {"pair": PAIR | {"standby": True}}}),
        ({}, {"groups": {"pair": PAIR}, "while_down": "stop"}),
        ({}, {"missions": [TRIP, TRIP | {"functions": []}]}),
        ({}, {"maintenance": [{"name": "dock", "every": 100, "hours": 5}]}),
        ({"discard_share": 1, "spares": 1}, {"missions": [TRIP]}),
        ({"life": "weibull", "life_shape": 2, "repair_effect": 0.5}, {}),
        ({"life": "fixed", "repair": "fixed"}, {}),
        ({"life": "fixed"}, {"while_down": "stop"}),
    ],
)
def test_none_is_offered_where_the_formula_would_be_wrong(build, unit, keys):
    assert exact(build({"a": unit, "b": unit}, **keys)) is None
