"""Stocks, benches and money as a support plan has them, against birth-and-death chains."""

import itertools

import numpy as np
import pytest
from scipy import stats

import rambayes as rb

QUICK = {"hours": 87_600, "trials": 2, "replications": 100, "seed": 1}
RADAR = {"name": "radar", "mtbf": 1000, "mttr": 1e-3, "discard_share": 1, "price": 100}
RADAR |= {"spares": 0, "depot_spares": 0, "turnaround": 900}
AT_ONCE = {"delivery": "anywhere"}


def up(spares, away):
    """One place, whose number of items away is Poisson until it is empty."""
    return stats.poisson.cdf(spares, away) / stats.poisson.cdf(spares + 1, away)


def test_the_stock_covers_the_lead_time_of_what_is_condemned_and_the_price_is_paid_again():
    system = rb.System(units=[RADAR | {"condemned": 0.5, "lead_time": 5100}], depot=AT_ONCE)
    result = rb.optimize(system, target=0.93, **QUICK)
    assert result.allowances[0].items == min(s for s in range(20) if up(s, 3) >= 0.93) == 5
    assert result.cost_parts.purchase == pytest.approx(87.6 * up(5, 3) * 50, rel=0.02)
    assert sum(dict(result.cost_parts).values()) == pytest.approx(result.cost.mean)
    assert result.design.units["radar"].cost == pytest.approx(result.cost.mean)
    line = result.to_frame("allowance_list").iloc[0]
    assert line["Items bought again, a year"] == pytest.approx(8.76 * up(5, 3) / 2, rel=0.03)


def test_what_is_mended_on_board_is_stocked_on_board():
    local = {"local_share": 1, "local_turnaround": 1500}
    result = rb.optimize(rb.System(units=[RADAR | local], depot=AT_ONCE), target=0.93, **QUICK)
    least = min(s for s in range(20) if up(s, 1.5) >= 0.93)
    assert dict(result.design.spares["radar"]) == {"ship": least, "depot": 0}


def test_benches_and_spares_are_bought_together():
    def availability(benches, spares, ships=4):
        away = np.arange(spares + ships + 1)
        running = np.minimum(ships, ships + spares - away)
        weights = np.cumprod([1, *(0.5 * running[:-1] / np.minimum(away[1:], benches))])
        return weights @ running / weights.sum() / ships

    depot = AT_ONCE | {"repair": "exponential", "benches": 1, "max_benches": 5, "bench_cost": 170}
    system = rb.System(units=[RADAR | {"turnaround": 500}], fleet={"ships": 4}, depot=depot)
    designs = itertools.product(range(1, 6), range(12))
    least = min(400 + 170 * b + 100 * s for b, s in designs if availability(b, s) >= 0.93)
    result = rb.optimize(system, target=0.93, **QUICK | {"trials": 6, "replications": 30})
    assert result.cost.mean == least
    assert result.system.depot.benches == result.design.benches > 1
    assert "Benches at the depot" in str(result)


def test_a_discount_rate_makes_later_repairs_less_worth_preventing():
    makes = [
        {"name": "pump", "option": "cheap", "mtbf": 876, "price": 100},
        {"name": "pump", "option": "sound", "mtbf": 8760, "price": 800},
    ]
    cheap, sound = (make | {"mttr": 1e-3, "repair_cost": 10} for make in makes)
    now, later = (
        rb.optimize(
            rb.System(units=[cheap], rivals=[sound], discount_rate=rate, currency="천원"),
            target=0.5,
            **QUICK,
        )
        for rate in (0, 0.1)
    )
    assert (now.design.options["pump"], later.design.options["pump"]) == ("sound", "cheap")
    assert later.cost.mean == pytest.approx(100 + 100 * (1 - 1.1**-10) / 0.1, rel=0.01)
    assert [year.cost for year in later.cost_by_year] == pytest.approx([100] * 11, rel=0.03)
    assert f"{later.cost.mean:.0f} 천원" in str(later)


@pytest.fixture(scope="module")
def only_spares():
    system = rb.System(units=[RADAR | {"development_cost": 1, "max_quantity": 3}], depot=AT_ONCE)
    return rb.optimize(system, target=0.98, buy=["spares"], **QUICK)


def test_only_the_kinds_of_lever_that_are_named_are_bought(only_spares):
    design = only_spares.design
    assert (design.units["radar"].mtbf_gain, design.quantities["radar"]) == (0, 1)
    assert only_spares.allowances[0].items == min(s for s in range(9) if up(s, 0.9) >= 0.98)
    assert only_spares.system.units[0].max_mtbf_gain == 0.6
    assert not only_spares.notices


def test_the_curve_of_ao_against_spares_is_the_chains(only_spares):
    costs = [point.cost for point in only_spares.spares_curve]
    assert costs[0] == 0 < only_spares.cost_parts.spares < costs[-1]
    assert [point.availability.mean for point in only_spares.spares_curve] == pytest.approx(
        [up(cost / 100, 0.9) for cost in costs], abs=0.01
    )


def test_an_unknown_kind_of_lever_is_refused(one_pump):
    with pytest.raises(rb.InputError, match="spares"):
        rb.optimize(one_pump, target=0.9, buy=["spare"], **QUICK)
