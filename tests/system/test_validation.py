"""Each message names the place, and says how to mend it."""

import pytest

from rambayes.errors import InputError
from rambayes.readers.simulation.systems import read_system
from rambayes.simulation.analysis import simulate
from rambayes.system.validation import system_errors

TRIP = {"name": "trip", "hours": 50, "functions": ["run"]}
BOTH = ["pump", "valve"]


def tree(**steps):
    return {"aldt": "supply", "delays": {"supply": steps}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"functions": {"run": ["pmup", "valve"]}},
            "functions.run: there is no unit or group 'pmup'. Did you mean 'pump'?",
        ),
        (
            {"groups": {"g": {"need": 1, "of": ["pump", "vlave"]}}},
            "groups.g: there is no unit or group 'vlave'. Did you mean 'valve'?",
        ),
        (
            {
                "groups": {"l": {"need": 1, "of": ["pump", "r"]}, "r": {"need": 1, "of": ["l"]}},
                "functions": {"run": ["l", "valve"]},
            },
            "groups: these contain each other in a loop: l -> r -> l. Take one out of the other.",
        ),
        (
            {"functions": {"run": ["pump"]}},
            "No function uses the unit 'valve'. Add it to one, or remove it.",
        ),
        (
            tree(ask={"next": {"near": 0.5, "far": 0.4}}, near={}, far={}),
            "delays.supply.ask: the probabilities in next must be 0 or more and add up to 1, but "
            "add up to 0.9.",
        ),
        (tree(ask={"next": {"naer": 1}}, near={}), "supply.ask: there is no step 'naer'. Did you"),
        (tree(ask={"next": {"b": 1}}, b={"next": {"ask": 1}}), "loop: ask -> b -> ask. Every path"),
        (tree(ask={}, lost={}), "delays.supply.lost: no step leads here. The tree starts at 'ask'"),
        (tree(), "delays.supply: the tree has no steps."),
        (tree(ask={}) | {"aldt": "suply"}, "aldt: there is no tree in [delays] 'suply'. Did you"),
        (
            {"groups": {"g": {"need": 3, "of": BOTH}}},
            "groups.g: need must be from 1 to 2, but is 3",
        ),
        ({"groups": {"g": {"need": 1, "of": [*BOTH, "pump"]}}}, "groups.g: 'pump' is listed twice"),
        (
            {"groups": {"pump": {"need": 1, "of": ["valve"]}}, "functions": {"run": ["pump"]}},
            "Two units or groups are named 'pump'. Rename one.",
        ),
        (
            {
                "groups": {"g": {"need": 1, "of": BOTH, "standby": True}},
                "functions": {"run": ["g", "pump"]},
            },
            "groups.g: 'pump' cannot be on cold standby and also be listed elsewhere. List the",
        ),
        (
            {"missions": [TRIP | {"functions": ["rnu"]}]},
            "missions, trip: there is no function 'rnu'",
        ),
        ({"missions": [TRIP | {"functions": None}]}, "missions, trip: list its functions"),
        ({"missions": [TRIP | {"hours": 0}]}, "missions, trip: hours must be above 0"),
        (
            {"maintenance": [{"name": "dock", "every": 10, "hours": 10}]},
            "maintenance, dock: hours (10) must be from 0 to below every (10).",
        ),
        ({"fleet": {"ships": 1001}}, "fleet.ships must be from 1 to 1000"),
        ({"depot": {"shipping": -1}}, "depot.shipping must be from 0"),
        ({"crews": 3, "max_crews": 2}, "max_crews must be from 3"),
        (
            {"maintenance": [{"name": "dock", "every": 10, "hours": 1, "every_range": [20, 5]}]},
            "maintenance, dock: every_range must be [shortest, longest]",
        ),
        ({"crews": 0}, "crews must be 1 or more, but is 0. Leave it out for no limit."),
        ({"aldt": -1}, "aldt must be from 0 to 1e+08, but is -1."),
        ({"scenarios": {"war": {}}}, "scenario: name the default one. Choose from: war."),
        ({"scenarios": {"war": {}}, "scenario": "wra"}, "no scenario 'wra'. Did you mean 'war'?"),
        ({"scenarios": {"war": {"crews": 0}}, "scenario": "war"}, "scenarios.war.crews must be 1"),
    ],
)
def test_an_unsound_system(build, keys, message):
    (error,) = system_errors(build({"pump": {}, "valve": {}}, **keys))
    assert message in error


@pytest.mark.parametrize(
    ("unit", "message"),
    [
        ({"mtbf": 0}, "mtbf must be above 0"),
        ({"mttr": -1}, "mttr must be from 0"),
        ({"repair_effect": 80}, "repair_effect must be from 0 to 1, but is 80."),
        ({"life": "weibull"}, "a weibull life needs a life_shape."),
        ({"repair": "lognormal", "repair_shape": 9}, "repair_shape must be from 0.01 to 5"),
        ({"life_shape": 2}, "life_shape has no meaning when life is exponential. Set life"),
        ({"life": "fixed", "repair_effect": 0}, "a fixed life with repair_effect 0 would fail"),
        ({"discard_share": 1, "spares": 1}, "limited spares need missions or a depot"),
        ({"depot_spares": 1}, "depot_spares needs a depot"),
        ({"at_sea": False}, "a repair that waits for port needs missions"),
        ({"parent": "plant"}, "there is no assembly 'plant'"),
        ({"quantity": 2, "max_quantity": 1}, "max_quantity must be from 2"),
    ],
)
def test_a_faulty_unit(build, unit, message):
    (error,) = system_errors(build({"pump": unit}))
    assert error.startswith(f"unit pump: {message}")


@pytest.mark.parametrize(
    ("unit", "keys", "message"),
    [
        ({"depot_spares": 2}, {"depot": {}}, "The depot's stock of pump has no turnaround"),
        ({"spares": 2}, {"depot": {}}, "delivery in port needs missions"),
        ({"spares": 10**8}, {"depot": {"delivery": "anywhere"}}, "past the limit of 50,000,000"),
        ({"quantity": 3000}, {"fleet": {"ships": 1000}}, "3,000,000 units in all its ships, past"),
        (
            {"quantity": 1000, "parent": "bank"},
            {"assemblies": [{"name": "bank", "quantity": 101}], "functions": {}},
            "has 101,000 units, past the limit",
        ),
        (
            {"parent": "train"},
            {"assemblies": [{"name": "train", "quantity": 2, "need": 1}]},
            "functions.run: 'pump' is inside each copy of 'train'",
        ),
    ],
)
def test_a_faulty_parts_list_or_depot(build, unit, keys, message):
    (error,) = system_errors(build({"pump": {"discard_share": 1} | unit}, **keys))
    assert message in error


def test_a_misspelt_key(tmp_path):
    (tmp_path / "units.csv").write_text("name,mtbf,mttr\npump,100,10\n")
    path = tmp_path / "ship.toml"
    path.write_text(
        'format = 1\nunits = "units.csv"\nfunctions.run = ["g"]\n'
        'groups.g = { need = 1, of = ["pump"], stanby = true }\n'
    )
    with pytest.raises(InputError, match=r"ship.toml.*groups.g.*stanby.*Did you mean 'standby'"):
        read_system(path)


def test_simulate_gives_all_the_errors_at_once(build):
    with pytest.raises(InputError) as refusal:
        simulate(build({"pump": {"mtbf": -1}}, crews=0, aldt=-1), hours=10)
    assert len(refusal.value.faults) == 3


def test_the_wrong_table_of_units_gives_a_short_list(build):
    units = {f"unit-{i}": {} for i in range(500)}
    errors = system_errors(build(units, functions={"run": [f"item-{i}" for i in range(500)]}))
    assert len(errors) < 20
    assert errors[-1] == "There are more wrong names than these."


def test_groups_nested_past_the_limit(build):
    groups = {f"g{i + 1}": {"need": 1, "of": [f"g{i}"]} for i in range(2000)}
    (error,) = system_errors(build({"g0": {}}, groups=groups))
    assert "nested past the limit of 100 levels" in error


def test_a_group_may_need_all(build):
    system = build({"pump": {}, "valve": {}}, groups={"g": {"need": "all", "of": BOTH}})
    assert system.groups["g"].need == 2
