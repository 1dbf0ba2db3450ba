"""What a design says of its own purchases."""

import pytest

import rambayes as rb

QUICK = {"hours": 2e4, "trials": 2, "replications": 50, "seed": 1}
PUMP = {"name": "pump", "mtbf": 100, "mttr": 20, "development_cost": 1000, "max_mtbf_gain": 2}


def test_a_small_gain_is_told_from_the_noise_of_the_whole():
    fan = {"name": "fan", "mtbf": 2000, "mttr": 4, "investment_cost": 0}
    result = rb.optimize(rb.System(units=[PUMP, fan]), target=0.85, **QUICK | {"replications": 400})
    gain = next(earning.availability for earning in result.earnings if earning.lever == "mttr")
    assert 0 < gain.low < 0.85 * 0.4 * 4 / 2000 < gain.high < 1.3 * gain.low


@pytest.mark.parametrize("copies", [{}, {"price": 5000, "max_quantity": 2}])
def test_a_change_that_earns_nothing_measurable_is_not_made(copies):
    pump = PUMP | {"investment_cost": 3e6} | copies
    result = rb.optimize(rb.System(units=[pump]), target=0.9, **QUICK)
    assert result.design.units["pump"].mttr_cut == 0
    assert [earning.lever for earning in result.earnings] == ["mtbf"]


def test_the_margin_is_a_share_of_the_new_spending_and_not_of_what_is_spent_already():
    result = rb.optimize(
        rb.System(units=[PUMP | {"price": 1e6}]), target=0.9, **QUICK | {"hours": 500}
    )
    share = result.margin_cost.mean / (result.cost.mean - 1e6)
    assert f"rough: about {share:.0%} of its new spending" in result.notices[-1].message


@pytest.mark.parametrize(
    ("life", "warns"), [({}, True), ({"life": "weibull", "life_shape": 1.2}, False)]
)
def test_maintenance_that_is_put_off_for_want_of_wear_gets_a_warning(life, warns):
    dock = {"name": "dock", "every": 500, "hours": 20, "effect": 1, "every_range": (500, 4000)}
    pump = {"name": "pump", "mtbf": 3000, "mttr": 5} | life
    system = rb.System(units=[pump], maintenance=[dock | {"cost": 10}])
    result = rb.optimize(system, target=0.98, **QUICK)
    assert result.design.maintenance["dock"].every > 500
    assert ("stretched-without-wear" in [notice.code for notice in result.notices]) == warns
