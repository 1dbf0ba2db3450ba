"""Cost by year and by kind, its present value, and the allowance list."""

import numpy as np
import pytest

from rambayes import read_system
from rambayes.simulation.analysis import simulate


@pytest.fixture
def pump(build, fixed):
    """It fails at 5,000, 11,000 and 17,000 hours, is docked at 20,000, and fails at 23,000."""
    costs = {"price": 500, "repair_cost": 10, "condemned": 1, "lead_time": 0, "discard_share": 1}
    stocks = {"spares": 1, "depot_spares": 2, "labels": [("NSN", "2910-01")]}
    return build(
        {"pump": fixed(5000, 1000, **costs, **stocks)},
        maintenance=[{"name": "dock", "every": 20_000, "hours": 0, "cost": 70}],
        depot={"delivery": "anywhere", "benches": 2, "bench_cost": 40},
        crews=1,
        crew_cost=300,
        discount_rate=0.1,
        currency="천원",
    )


def test_each_cost_is_discounted_from_the_end_of_its_year(pump):
    result = simulate(pump, hours=3 * 8760, replications=2)
    yearly = [4 * 500 + 2 * 40, 510 + 100, 2 * 510 + 100, 510 + 70 + 100]
    assert [year.cost for year in result.cost_by_year] == pytest.approx(yearly)
    assert result.cost.mean == pytest.approx(np.sum(yearly / 1.1 ** np.arange(4)))
    assert result.cost_by_year[3].parts == pytest.approx(
        {"repair": 10, "purchase": 500, "maintenance": 70, "crews": 100}
    )
    for costs in (
        [part.mean for part in result.cost_parts.values()],
        [year.present_value for year in result.cost_by_year],
    ):
        assert sum(costs) == pytest.approx(result.cost.mean)


def test_a_last_part_of_a_year_has_its_share_of_the_crews(pump):
    years = simulate(pump, hours=1.5 * 8760, replications=2).cost_by_year
    assert [year.parts.get("crews") for year in years] == [None, 200, pytest.approx(100)]


def test_failures_that_the_short_cut_skips_are_put_in_their_own_year(build, fixed):
    units = {"a": fixed(8760, 1, repair_cost=1), "b": fixed(5000, 1, repair_cost=100)}
    system = build(units, groups={"pair": {"need": 1, "of": ["a", "b"]}})
    years = simulate(system, hours=3 * 8760, replications=2).cost_by_year
    assert [year.cost for year in years] == [0, 100, 201, 201]


def test_every_cost_has_its_currency_and_the_allowance_list_its_codes(pump):
    result = simulate(pump, hours=3 * 8760, replications=2)
    frames = result.to_frames()
    assert "천원 at 10% a year" in " ".join(str(result).split())
    assert all("(천원)" in name for name in frames["measures"].iloc[:, 0] if "cost" in name.lower())
    assert frames["allowance_list"].iloc[0].to_dict() == pytest.approx(
        {
            "Part": "pump",
            "NSN": "2910-01",
            "Demand a year": 4 / 3,
            "Stock on each ship": 1,
            "Stock at the depot": 2,
            "Stock in all": 3,
            "Fill rate on board": 1,
            "Fill rate at the depot": 1,
            "Ship-hours lost a year": 0,
            "Items bought again, a year": 4 / 3,
            "Price (천원)": 500,
            "Cost of the stock (천원)": 1500,
            "Cost of items bought again, a year (천원)": 2000 / 3,
        }
    )


def test_the_allowance_list_keeps_the_header_of_a_stock_number_and_adds_up(tmp_path):
    (tmp_path / "parts.csv").write_text(
        "name,NSN,mtbf,mttr,discard_share,spares,price\nfan,11-1,90,1,1,0,5\npump,22-2,90,1,1,2,30"
    )
    (tmp_path / "ship.toml").write_text(
        'format = 1\nunits = "parts.csv"\nmissions = [{name = "a", hours = 99}]\n[fleet]\nships = 3'
    )
    result = simulate(read_system(tmp_path / "ship.toml"), hours=999, replications=2, seed=1)
    frame = result.to_frame("allowance_list")
    assert frame["Part"].tolist() == ["fan", "pump", "Total"]
    assert frame["NSN"].tolist()[:2] == ["11-1", "22-2"]
    assert frame["Stock in all"].tolist() == [0, 6, 6]
    assert frame["Cost of the stock"].tolist() == [0, 180, 180]
    assert "down time: 11-1 (fan)" in " ".join(str(result).split())


def test_cost_has_an_interval_over_uncertain_inputs(build):
    system = build({"pump": {"mttr": 1, "price": 1000, "repair_cost": 2}})
    rates = np.linspace(0.01, 0.03, 2001)
    uncertain = {"pump.mtbf": 1 / rates}
    spread = simulate(
        system, hours=20_000, replications=400, uncertain=uncertain, seed=1
    ).cost_spread
    expected = 1000 + 2 * 20_000 * np.quantile(rates, [0.05, 0.5, 0.95])
    assert [spread.low, spread.median, spread.high] == pytest.approx(expected, rel=0.03)
