"""Sharing out a ship's MTBF and MTTR."""

import pytest

import rambayes as rb

UNITS = [
    {"name": "pump", "subsystem": "hull/fire", "mtbf": 1000, "mttr": 10, "quantity": 2},
    {"name": "winch", "subsystem": "hull", "mtbf": 500, "mttr": 40, "duty": 0.5},
    {"name": "card", "parent": "radar", "mtbf": 2000, "mttr": 4, "mtbf_gain": 1},
]
SHIP = rb.System(units=UNITS, assemblies=[{"name": "radar", "quantity": 4}])


def test_the_subsystems_add_up_to_the_requirement():
    """The rates are 2, 1 and 1 in a thousand hours, so the MTBF is 250 and the MTTR is 16."""
    result = rb.allocate(SHIP, mtbf=500, mttr=8)
    assert (result.predicted.mtbf, result.predicted.mttr) == pytest.approx((250, 16))
    found = {name: (own.mtbf, own.mttr) for name, own in result.subsystems.items()}
    assert found == {"hull": pytest.approx((2000 / 3, 10)), "radar": pytest.approx((2000, 2))}
    assert [notice.code for notice in result.notices] == ["no-subsystem"]
    assert "at least 2.00 times its prediction" in " ".join(str(result).split())


def test_what_is_not_required_stays_as_predicted():
    assert rb.allocate(SHIP, mtbf=500).subsystems["hull"].mttr == pytest.approx(20)
    with pytest.raises(rb.InputError, match="Give the ship's requirement"):
        rb.allocate(SHIP)


def test_the_requirement_may_come_from_targets(tmp_path):
    (tmp_path / "ship.csv").write_text("name,subsystem,mtbf,mttr\na,x,100,1\nb,y,300,5\n")
    (tmp_path / "record.csv").write_text("element,value\nOT,6000\nST,2560\nTCM,200\nCM,40\n")
    (tmp_path / "study.toml").write_text(
        '[[section]]\nname = "goal"\ncommand = "targets"\nfile = "record.csv"\n'
        '[[section]]\nname = "parts"\ncommand = "allocate"\nfile = "ship.csv"\n'
        'targets_from = "goal"\n'
    )
    result = rb.run_study(tmp_path / "study.toml")["parts"]
    assert (result.mtbf, result.mttr) == pytest.approx((150, 5))
    assert result.subsystems["x"].mtbf == pytest.approx(200)


def test_a_design_from_an_earlier_section_gets_the_same_table(tmp_path):
    (tmp_path / "ship.csv").write_text(
        "name,subsystem,mtbf,mttr,development_cost\na,x,100,10,50\nb,y,300,5,\n"
    )
    (tmp_path / "study.toml").write_text(
        'seed = 1\n[[section]]\nname = "design"\ncommand = "optimize"\nfile = "ship.csv"\n'
        "hours = 10000\ntarget = 0.91\ntrials = 2\nreplications = 10\n"
        '[[section]]\nname = "parts"\ncommand = "allocate"\nfile = "ship.csv"\n'
        'design_from = "design"\n'
    )
    results = rb.run_study(tmp_path / "study.toml")
    gain = results["design"].design.units["a"].mtbf_gain
    assert gain > 0.1
    found = {name: own.mtbf for name, own in results["parts"].subsystems.items()}
    assert found == pytest.approx({"x": 100 * (1 + gain), "y": 300})
