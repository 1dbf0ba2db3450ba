import pytest

from rambayes import System, read_system
from rambayes.study.system_workbook import system_workbook
from rambayes.system.delays import mean_delay

UNIT = {"mtbf": 1000.5, "mttr": 4}
EVERYTHING = System(
    name="=frigate",
    units=[
        UNIT | {"name": "007", "parent": "pump", "subsystem": "hull/pump", "duty": 0.5},
        UNIT | {"name": "펌프", "quantity": 3, "need": 2, "standby": True, "at_sea": False},
        UNIT | {"name": "radar", "option": "old", "life": "weibull", "life_shape": 2, "price": 9},
        UNIT
        | {"name": "fan, axial", "discard_share": 1, "spares": 0, "turnaround": 100, "part": "F-1"},
    ],
    assemblies=[{"name": "pump", "quantity": 2, "need": 1}],
    rivals=[UNIT | {"name": "radar", "option": "new", "mtbf": 3000, "price": 20}],
    groups={"either": {"need": 1, "of": ["radar", "fan, axial"], "standby": True}},
    functions={"sail": ["pump", "펌프"], "see": ["either"]},
    missions=[
        {"name": "patrol", "hours": 100, "functions": ["sail", "see"]},
        {"name": "port", "hours": 50, "functions": []},
    ],
    maintenance=[{"name": "dock", "every": 900, "hours": 9, "cost": 5, "every_range": (500, 2000)}],
    aldt=12,
    crews=2,
    while_down="stop",
    fleet={"ships": 3},
    depot={},
)

FATES = {"local_share": 0.2, "local_turnaround": 30, "condemned": 0.1, "lead_time": 900, "price": 5}
STOCKS = {"discard_share": 1, "spares": 1, "depot_spares": 2, "turnaround": 100}
UNSEEN = {"hidden": True, "dormancy": 0.5, "test_every": 730}
SUPPORTED = System(
    name="supported",
    units=[
        UNIT | FATES | STOCKS | {"name": "radar", "labels": [("Code", "1.2")]},
        UNIT | UNSEEN | {"name": "pump", "option": "old", "repair_cost": 7},
    ],
    rivals=[UNIT | UNSEEN | {"name": "pump", "option": "free repairs", "repair_cost": 0}],
    missions=[{"name": "patrol", "hours": 100, "grace": 4}],
    depot={"benches": 2, "repair": "exponential", "bench_cost": 9, "max_benches": 4},
    discount_rate=0.045,
    currency="천원",
)


@pytest.mark.parametrize(
    "system", [EVERYTHING, SUPPORTED, System(name="a", units=[UNIT | {"name": "a"}])]
)
def test_a_system_reads_back_from_its_workbook(write, system):
    assert read_system(write(system_workbook(system), "a.xlsx")) == system


def test_the_scenario_in_force_is_written_with_the_mean_of_its_delays(write, root):
    ship = read_system(root / "models/warship/ship.toml").in_force()
    read = read_system(write(system_workbook(ship), "a.xlsx"))
    assert (read.units, read.groups, read.functions) == (ship.units, ship.groups, ship.functions)
    assert [read.needs(m) for m in read.missions] == [ship.needs(m) for m in ship.missions]
    assert read.aldt == pytest.approx(mean_delay(ship))
