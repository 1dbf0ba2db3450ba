"""Fleets and depots, against closed forms and against their own laws."""

import json
import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from scipy import stats
from ships import tangled_fleet

from rambayes.errors import InputError
from rambayes.simulation.analysis import simulate
from rambayes.simulation.engine import Batch, Engine
from rambayes.simulation.stagger import maintenance_leads, operation_starts
from rambayes.simulation.tracing import first_events
from rambayes.system.choices import with_choices
from rambayes.system.description import Mission
from rambayes.uncertainty.evidence import Evidence

ANYWHERE = {"delivery": "anywhere"}
SWAPPED = {"mttr": 0, "discard_share": 1}
INTERPRETED = """
import sys
from rambayes.simulation.analysis import simulate
from rambayes.system.description import System
for text in sys.argv[1:]:
    system = System.model_validate_json(text)
    print(simulate(system, hours=500, replications=2, trace=20, seed=1).model_dump_json())
"""


@pytest.fixture
def radars(build):
    """Ships that are down while they lack their one radar, with 2 spares at the depot."""

    def radars(ships):
        radar = SWAPPED | {"mtbf": 1000, "spares": 0, "depot_spares": 2, "turnaround": 400}
        return build({"radar": radar}, fleet={"ships": ships}, depot=ANYWHERE)

    return radars


def ships_up_by_birth_and_death(ships, stock, load):
    """The chances of at least 0, 1, ... ships up, whatever the turnaround's distribution."""
    up = np.minimum(ships + stock - np.arange(ships + stock + 1), ships)
    weights = np.cumprod([1, *(up[:-1] * load / np.arange(1, len(up)))])
    return np.array([weights[up >= least].sum() for least in range(ships + 1)]) / weights.sum()


def test_ships_on_one_depot_go_down_together(radars):
    result = simulate(radars(5), hours=200_000, replications=100, seed=1)
    exact = ships_up_by_birth_and_death(5, 2, 0.4)
    assert result.fleet.at_least == pytest.approx(exact, abs=0.006)
    binomial = stats.binom(5, result.availability.mean).sf(np.arange(6) - 1)
    assert result.fleet.if_independent == pytest.approx(binomial)
    assert exact[3] < binomial[3] - 0.01
    assert sum(result.fleet.at_least[1:]) == pytest.approx(5 * result.availability.mean)
    radar = result.parts["radar"]
    lost = 5 * 200_000 * (1 - result.availability.mean)
    assert radar.on_board.hours_lost.mean == pytest.approx(lost)
    assert radar.depot.hours_lost.mean == pytest.approx(lost)


def test_a_depot_under_poisson_demand_follows_palm_and_little(build, on_target):
    """The orders out are Poisson, and the backorders are the demand times the mean wait."""
    module = SWAPPED | {"mtbf": 300, "depot_spares": 3, "turnaround": 250}
    system = build({"module": module}, fleet={"ships": 3}, depot=ANYWHERE)
    part = simulate(system, hours=300_000, replications=60, seed=1).parts["module"]
    away = stats.poisson(3 * 250 / 300)
    assert on_target(part.demand, 3000)
    assert part.depot.fill_rate == pytest.approx(away.cdf(2), abs=0.006)
    assert on_target(part.depot.backorders, away.expect(lambda n: np.maximum(n - 3, 0)))
    # An order waits for the item of the third before it, which was placed Gamma(3) ago.
    mean_wait = stats.gamma(3, scale=100).expect(lambda ago: 250 - ago, ub=250)
    assert on_target(part.depot.backorders, part.demand.mean / 300_000 * mean_wait)


def test_littles_law_holds_on_board(build):
    pump = SWAPPED | {"quantity": 3, "need": 1, "spares": 1, "depot_spares": 1, "turnaround": 150}
    system = build({"pump": pump}, depot=ANYWHERE | {"shipping": 20})
    result = simulate(system, hours=20_000, replications=1, trace=10_000, seed=1)
    signs = {"failure": 1, "repair starts": -1}
    waited = sum(signs.get(event.event, 0) * (20_000 - event.time) for event in result.trace)
    assert result.backorders.mean * 20_000 == pytest.approx(waited)
    assert result.backorders.mean > 1


@pytest.mark.parametrize(("ships", "on_board", "at_depot"), [(1, 0, 0), (3, 2, 0), (4, 1, 7)])
def test_items_are_conserved_when_none_comes_back(build, ships, on_board, at_depot):
    """Each place fails once more than it is refitted, and every item bought is fitted once."""
    stocks = SWAPPED | {
        "part": "p",
        "spares": on_board,
        "depot_spares": at_depot,
        "turnaround": 1e6,
    }
    system = build(
        {"a": stocks | {"quantity": 2}, "b": stocks}, fleet={"ships": ships}, depot=ANYWHERE
    )
    demand = simulate(system, hours=50_000, replications=10, seed=1).parts["p"].demand
    assert demand.low == demand.high == ships * (3 + on_board) + at_depot


@pytest.mark.parametrize("seed", range(10))
def test_with_unlimited_stocks_a_fleet_is_so_many_single_ships(seed):
    tangle = tangled_fleet(seed, fixed=False)
    units = [u.model_copy(update={"spares": None, "depot_spares": None}) for u in tangle.units]
    single, fleet = (
        simulate(
            tangle.model_copy(update={"units": units, "fleet": type(tangle.fleet)(ships=ships)}),
            hours=48_000,
            replications=count,
            trace=300,
            seed=1,
        )
        for ships, count in ((1, 60), (3, 20))
    )
    assert fleet.trace == single.trace
    for measure in ("availability", "failures"):
        one, mean = getattr(single, measure), getattr(fleet, measure)
        assert mean.mean == pytest.approx(one.mean, abs=3 * (one.high - one.mean), rel=0.003)


def test_independent_ships_follow_the_binomial(build):
    system = build({"a": {"mttr": 40}}, fleet={"ships": 4})
    fleet = simulate(system, hours=50_000, replications=50, seed=1).fleet
    assert fleet.at_least == pytest.approx(stats.binom(4, 1 / 1.4).sf(np.arange(5) - 1), abs=0.005)


def test_ships_take_turns_to_dock_and_keep_their_levels_together(build, fixed):
    levels = [
        {"name": "short", "every": 300, "hours": 10, "cost": 1},
        {"name": "long", "every": 1800, "hours": 40, "cost": 100},
    ]
    system = build({"a": fixed(1e9, 1)}, maintenance=levels, fleet={"ships": 6})
    result = simulate(system, hours=180_000 + 45, replications=1)
    assert result.fleet.at_least[5] == 1
    assert result.availability.mean == pytest.approx(1 - 90 / 1800, abs=1e-4)
    assert result.cost_parts["maintenance"].mean == 6 * 100 * 105


@pytest.mark.parametrize("ships", [2, 5, 6, 12])
def test_the_shortest_interval_is_evenly_staggered_and_the_longest_nearly(ships):
    leads = maintenance_leads([26_280, 4380], ships)
    assert np.sort(leads % 4380) == pytest.approx(4380 * np.arange(ships) / ships)
    gaps = np.diff(leads, append=26_280)
    assert gaps == pytest.approx(26_280 / ships, abs=2 * 4380 / ships + 1e-6)


def test_operations_are_evenly_staggered():
    missions = [Mission(name="out", hours=30), Mission(name="back", hours=90)]
    assert operation_starts(missions, 4) == [(0, 30), (1, 90), (1, 60), (1, 30)]


def test_a_stock_changes_no_units_luck(radars):
    """The lives between a repair and the next failure are the same on every ship."""

    def lives(stock, ship):
        engine = Engine(with_choices(radars(3), depot_spares={"radar": stock}), 50_000)
        events = first_events(engine, Batch(engine.times, engine.shares, 1, 1), 1000, ship)
        times = [0, *(e.time for e in events if e.event in ("failure", "repaired"))]
        return np.diff(times)[:40:2].round(6).tolist()

    assert lives(0, 2) == lives(5, 2) != lives(5, 1)


def test_uncertain_inputs_give_the_support_for_enough_ships(radars):
    mtbf = Evidence.of([(3000, 4000, 0.3), (500, 3500, 0.5), (400, 600, 0.2)])
    result = simulate(
        radars(5),
        hours=50_000,
        replications=100,
        ready=4,
        ready_target=ships_up_by_birth_and_death(5, 2, 400 / 1250)[4],
        uncertain={"radar.mtbf": mtbf},
        draws=150,
        seed=1,
    )
    found = result.fleet.uncertainty
    for share, exact in (
        (found.belief, 0.3),
        (found.probability, 0.675),
        (found.plausibility, 0.8),
    ):
        assert share.low <= exact <= share.high < share.low + 0.25
    assert result.uncertainty.probability is None


def test_threads_do_not_change_a_fleet(radars):
    one, three = (
        simulate(radars(3), hours=9000, replications=20, threads=n, seed=1) for n in (1, 3)
    )
    assert one == three


def test_memory_does_not_grow_with_the_horizon(radars):
    def peak(hours):
        tracemalloc.start()
        simulate(radars(12), hours=hours, replications=1, threads=1, seed=1)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(1e3)
    each_years_costs = 300
    assert peak(1e7) < 1.2 * peak(1e4) + each_years_costs * 1e7 / 8760


def test_the_kernel_gives_the_same_as_plain_python(build):
    shapes = {"life": "weibull", "life_shape": 2, "repair": "lognormal", "repair_shape": 1}
    worn = shapes | {"repair_effect": 0.5, "quantity": 2, "need": 1}
    docking = [{"name": "dock", "every": 200, "hours": 5, "effect": 0.5}]
    systems = [build({"a": worn}), build({"a": worn}, maintenance=docking)]
    systems += [tangled_fleet(seed, fixed=False) for seed in range(4)]
    output = subprocess.check_output(
        [sys.executable, "-W", "error", "-c", INTERPRETED, *(s.model_dump_json() for s in systems)],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
    )
    for system, line in zip(systems, output.splitlines(), strict=True):
        compiled = simulate(system, hours=500, replications=2, trace=20, seed=1)
        assert json.loads(line) == json.loads(compiled.model_dump_json())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ready": 4}, r"ready \(4\) cannot be more than .* \(3\)"),
        ({"ready": 0}, "ready must be a whole number, 1 or more"),
        ({"ready_target": 0.9}, "ready_target needs ready"),
        ({"ready": 2, "ready_target": 90}, "write 0.9"),
    ],
)
def test_bad_readiness_is_refused(radars, options, message):
    with pytest.raises(InputError, match=message):
        simulate(radars(3), hours=100, **options)
