import pytest

import rambayes as rb
from rambayes.optimisation.retiming import with_times
from rambayes.system.design import Times

QUICK = {"hours": 2e5, "trials": 2, "replications": 20, "seed": 1}


def test_cost_follows_the_closed_form_as_the_target_rises(one_pump):
    low, middle, high, beyond = rb.frontier(one_pump, values=[0.8, 0.9, 0.92, 0.99], **QUICK).points
    assert low.start_is_enough
    assert [middle.cost.mean, high.cost.mean] == pytest.approx([640, 1690], rel=0.03)
    assert beyond.cost is None
    assert beyond.availability.mean == pytest.approx(300 / 320, abs=0.001)


@pytest.mark.parametrize(("vary", "gain"), [("mtbf", 180 / 120 - 1), ("mttr", 0.44)])
def test_a_better_start_needs_a_smaller_gain(one_pump, vary, gain):
    (point,) = rb.frontier(one_pump, vary=vary, values=[0.2], target=0.9, **QUICK).points
    assert point.cost.mean == pytest.approx(1000 * gain**2, rel=0.03)


def test_a_delay_tree_is_stretched_to_a_new_mean(root):
    ship = rb.read_system(root / "models/warship/ship.toml")
    assert Times.of(with_times(ship, Times.of(ship)._replace(aldt=10))).aldt == pytest.approx(10)


def test_a_starting_time_needs_a_target(one_pump):
    with pytest.raises(rb.InputError, match="give the target"):
        rb.frontier(one_pump, vary="aldt", **QUICK)


def test_a_rough_frontier_says_how_rough_and_keeps_its_points_warnings(one_pump):
    result = rb.frontier(one_pump, values=[0.5, 0.9], **QUICK | {"hours": 500})
    _, point = result.points
    assert point.margin_cost.low <= point.cost.mean - 640 <= point.margin_cost.high + 30
    assert [notice.message[:29] for notice in result.notices] == ["At 0.9: This design is rough:"]
    assert f"Up to {point.margin_cost.high / point.cost.mean:.1%} of the new spending" in str(
        result
    )


def test_a_frontier_keeps_the_warnings_about_its_file(cli, write):
    write("name,mtbf,mttr,development_cost,colour\npump,100,20,1000,red\n", "units.csv")
    system = write('format = 1\nunits = "units.csv"\n[functions]\nwork = ["pump"]\n', "boat.toml")
    options = ["--hours", 1e4, "--values", 0.85, "--trials", 2, "--replications", 10, "--json"]
    assert "colour" in str(cli("frontier", system, *options).json["notices"])
