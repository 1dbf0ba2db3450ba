"""A design that `optimize` found, built into a system for `simulate`."""

import numpy as np
import pytest

import rambayes as rb
from rambayes.system.redesign import Design, UnitDesign

PARTS = """name,option,quantity,need,max_quantity,mtbf,mttr,price
pump,plain,1,1,2,100,10,5
pump,sealed,,,,400,10,9
valve,,1,1,,500,20,1
"""
RUN = {"hours": 20_000, "replications": 200, "seed": 1}


@pytest.fixture
def system(write):
    return rb.read_system(write(PARTS, "parts.csv"))


def design(gain=0.0, cut=0.0, rows=("pump", "valve"), **decisions):
    unit = UnitDesign(mtbf=1, mttr=1, mtbf_gain=gain, mttr_cut=cut, subsystem="", cost=0)
    return Design(aldt=0, aldt_cut=0, units=dict.fromkeys(rows, unit), **decisions)


def test_makes_copies_and_shares_give_the_closed_form(system):
    chosen = design(0.5, 0.2, options={"pump": "sealed"}, quantities={"pump": 2})
    pump, valve = 600 / 608, 750 / 766
    result = rb.simulate(system, design=chosen, **RUN)
    assert result.exact_availability == pytest.approx((1 - (1 - pump) ** 2) * valve)
    assert result.cost.mean == 2 * 9 + 1


def test_a_new_make_is_as_far_off_as_the_one_on_record(system):
    half_as_good = {"pump.mtbf": np.random.default_rng(1).normal(50, 0.01, 100)}
    chosen = design(options={"pump": "sealed"})
    result = rb.simulate(system, design=chosen, uncertain=half_as_good, draws=20, **RUN)
    assert result.exact_availability == pytest.approx(200 / 210 * 500 / 520, rel=1e-4)
    assert "untested-make" in [notice.code for notice in result.notices]


def test_a_design_of_another_system_is_refused(system):
    with pytest.raises(rb.InputError, match="only one of the two: fan, valve"):
        rb.simulate(system, design=design(rows=("pump", "fan")), **RUN)


def test_records_of_one_make_are_not_put_on_another(system, write):
    records = rb.read_part_records(write("name,hours,failures\npump,1000,20\n"), system)
    update = rb.update_system(system, records, draws=200, seed=1)
    refitted = rb.read_system(write("name,option,mtbf,mttr\npump,sealed,400,10\n", "new.csv"))
    result = rb.simulate(refitted, uncertain_from=update, **RUN)
    assert "no-record" in [notice.code for notice in result.notices]
    assert not result.uncertainty.has_evidence


def test_a_saved_design_is_named_on_the_command_line(cli, write, tmp_path):
    parts, horizon = write(PARTS, "parts.csv"), ("--hours", 20_000, "--seed", 1)
    search = "--target", 0.93, "--trials", 2, "--replications", 10
    found = cli("optimize", parts, *horizon, *search, "--out", tmp_path / "best", "--json").json
    using = "--use", tmp_path / "best", "--design-from", "best"
    again = cli("simulate", parts, *horizon, *using, "--json").json
    assert again["availability"]["mean"] == pytest.approx(found["availability"]["mean"], abs=0.002)
    assert again["cost"]["mean"] == found["cost"]["mean"] > found["start"]["cost"]["mean"]
    cli("plan", "--reliability", 0.8, "--confidence", 0.9, "--out", tmp_path / "plan")
    reply = cli("simulate", parts, *horizon, "--use", tmp_path / "plan", "--design-from", "plan")
    assert (reply.code, "has no design" in reply.err) == (2, True)


def test_a_design_takes_nothing_from_a_list_that_has_grown(write):
    larger = rb.read_system(write(PARTS.replace("plain,1,1,2", "plain,3,1,3"), "parts.csv"))
    chosen = design(quantities={"pump": 2, "valve": 2}, crews=1)
    result = rb.simulate(larger, design=chosen, **RUN)
    assert result.exact_availability == pytest.approx((1 - 11**-3) * (1 - 26**-2))
    (kept,) = [notice for notice in result.notices if notice.code == "beyond-the-design"]
    assert "pump, crews." in kept.message


@pytest.mark.parametrize("recorded", ["peace", None])
def test_a_design_carries_to_a_scenario_with_other_maintenance(system, recorded):
    scenarios = {"peace": {}, "war": {"maintenance": []}}
    peace = {"maintenance": [{"name": "dock", "every": 1000, "hours": 100}]}
    both = rb.System(**dict(system) | peace | {"scenarios": scenarios, "scenario": "peace"})
    chosen = design(0.5, maintenance={"dock": {"every": 2000}}, scenario=recorded)
    in_war, in_peace = (
        rb.simulate(s, design=chosen, **RUN) for s in (both.in_scenario("war"), both)
    )
    assert in_war.exact_availability == pytest.approx(150 / 160 * 750 / 770)
    assert in_peace.availability.mean == pytest.approx(0.95 * 150 / 160 * 750 / 770, abs=0.01)
    assert "another-scenario" in [notice.code for notice in in_war.notices]
