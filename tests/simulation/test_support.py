"""Items mended on board, condemned, or queued for benches, against closed forms."""

import numpy as np
import pytest
from scipy import stats
from ships import supported_fleet, tangled_fleet

from rambayes.errors import InputError
from rambayes.simulation.analysis import simulate

ANYWHERE = {"delivery": "anywhere"}
RADAR = {"mtbf": 1000, "mttr": 0, "discard_share": 1, "spares": 0, "depot_spares": 2}
RUN = {"hours": 400_000, "replications": 100, "seed": 1}


def items_away(ships, stock, back):
    """The birth-and-death chain of the items away, which come `back` at a rate for each count."""
    away = np.arange(ships + stock + 1)
    working = ships - np.maximum(away - stock, 0)
    chances = np.cumprod([1, *(working[:-1] / 1000 / back(away[1:]))])
    return away, working, chances / chances.sum()


@pytest.mark.parametrize("benches", [1, 2])
def test_benches_are_a_birth_and_death_chain(build, on_target, benches):
    depot = ANYWHERE | {"benches": benches, "repair": "exponential"}
    system = build({"radar": RADAR | {"turnaround": 200}}, fleet={"ships": 6}, depot=depot)
    away, working, chances = items_away(6, 2, lambda n: np.minimum(n, benches) / 200)
    result, queue = simulate(system, **RUN), chances @ np.maximum(away - benches, 0)
    assert on_target(result.availability, chances @ working / 6)
    assert on_target(result.benches.use, chances @ np.minimum(away, benches) / benches)
    assert on_target(result.benches.queue, queue)
    assert on_target(result.benches.wait, queue / (chances @ working / 1000))
    assert "benches" in str(result)


def test_condemned_items_are_bought_again(build, on_target):
    fate = {"turnaround": 100, "condemned": 0.2, "lead_time": 2000, "price": 50}
    system = build({"radar": RADAR | fate}, fleet={"ships": 6}, depot=ANYWHERE)
    _, working, chances = items_away(6, 2, lambda n: n / (0.8 * 100 + 0.2 * 2000))
    result, an_hour = simulate(system, **RUN), 0.2 * chances @ working / 1000
    assert on_target(result.availability, chances @ working / 6)
    assert on_target(result.items_bought, 8760 * an_hour)
    assert on_target(result.cost_parts["purchase"], 50 * RUN["hours"] * an_hour)
    bought = sum(year.items_bought for year in result.cost_by_year)
    assert bought == pytest.approx(result.parts["radar"].bought.mean)


def test_items_mended_on_board_never_reach_the_depot(build, on_target):
    fate = {"local_share": 0.25, "local_turnaround": 40, "depot_spares": 0, "turnaround": 400}
    system = build({"radar": RADAR | fate | {"spares": 1}}, depot=ANYWHERE)
    _, working, chances = items_away(1, 1, lambda n: n / (0.25 * 40 + 0.75 * 400))
    result = simulate(system, **RUN)
    part = result.parts["radar"]
    assert on_target(result.availability, chances @ working)
    assert on_target(part.mended_on_board, part.demand.mean / 4)
    assert part.depot.fill_rate == pytest.approx(0, abs=1e-9)


def test_the_depot_makes_room_for_the_orders_of_ships_that_never_wait(build, on_target):
    radar = RADAR | {"mtbf": 10, "spares": None, "depot_spares": 5, "turnaround": 2000}
    system = build({"radar": radar}, depot=ANYWHERE | {"repair": "exponential"})
    result = simulate(system, hours=1e6, replications=4, seed=1)
    away = np.arange(1000)
    expected = stats.poisson.pmf(away, 200) @ np.maximum(away - 5, 0)
    assert on_target(result.parts["radar"].depot.backorders, expected)


def with_parts(system, **changes):
    units = tuple(unit.model_copy(update=changes) for unit in system.units)
    return system.model_copy(update={"units": units})


def down_time(system):
    result = simulate(system, hours=3000, replications=10, threads=1, seed=1)
    return result.down_hours, result.backorders, result.fleet.at_least


@pytest.mark.parametrize("seed", range(25))
def test_ample_benches_and_condemning_that_takes_as_long_change_nothing(seed):
    """Orders then stay open until their items come, and must end as those settled at once do."""
    plain = tangled_fleet(seed, fixed=False)
    if plain.depot and any(
        unit.depot_spares is not None and unit.discard_share for unit in plain.units
    ):
        plain = with_parts(plain, turnaround=90)
        ample = plain.model_copy(update={"depot": plain.depot.model_copy(update={"benches": 9999})})
        assert down_time(ample) == down_time(plain)
        assert down_time(with_parts(plain, condemned=0.5, lead_time=90, price=1)) == down_time(
            plain
        )


@pytest.mark.parametrize("seed", range(25))
def test_every_removed_item_is_mended_on_board_scrapped_or_put_on_a_bench(seed):
    system = supported_fleet(seed, fixed=False)
    system = system.model_copy(update={"depot": system.depot.model_copy(update={"benches": 1})})
    result = simulate(system, hours=3000, replications=1, threads=1, seed=seed)
    parts = result.parts.values()
    elsewhere = sum(fate.mean for p in parts for fate in (p.bought, p.mended_on_board) if fate)
    to_benches = sum(part.demand.mean for part in parts) - elsewhere
    assert result.benches.queue.mean * 3000 == pytest.approx(result.benches.wait.mean * to_benches)


@pytest.mark.parametrize(
    ("radar", "keys", "message"),
    [
        ({"local_share": 30, "local_turnaround": 5}, {}, "is 30. For 30%, write 0.3"),
        ({"condemned": -0.1, "lead_time": 5, "price": 1}, {}, "condemned must be from 0 to 1"),
        ({"condemned": 0.1, "price": 1}, {}, "condemned needs a lead_time"),
        ({"condemned": 0.1, "lead_time": 5}, {}, "condemned needs a price"),
        ({"local_share": 0.1}, {}, "local_share needs a local_turnaround"),
        ({"depot_spares": None}, {"depot": ANYWHERE | {"benches": 2}}, "benches needs a depot"),
        ({"local_share": 1, "local_turnaround": 5}, {"depot": None}, "condemned need a depot"),
        ({}, {"discount_rate": 5}, "For 5%, write 0.05"),
    ],
)
def test_bad_values(build, radar, keys, message):
    system = build({"radar": RADAR | {"turnaround": 9} | radar}, **{"depot": ANYWHERE} | keys)
    with pytest.raises(InputError, match=message):
        simulate(system, hours=10)
