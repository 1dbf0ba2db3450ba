"""The simulator against an independent SimPy model, on seeded random systems."""

import numpy as np
import pytest
from ships import steady_ship, supported_fleet, tangled_fleet, tangled_system, with_unseen_failures
from simpy_lean import lean_availability
from simpy_model import FullModel

from rambayes.simulation.analysis import simulate
from rambayes.simulation.engine import Batch, Engine, stream
from rambayes.simulation.kernel import variates, ziggurat
from rambayes.simulation.missions import MissionEngine
from rambayes.simulation.tracing import first_events

HOURS = 2000


def near(value):
    return pytest.approx(value, abs=1e-5)


def assert_same_totals(ours, theirs):
    ships = ours.fleet.ships
    assert ours.availability.mean == pytest.approx(theirs.availability, abs=1e-8)
    assert ships * ours.system_failures.mean == near(theirs.system_failures)
    for cause, hours in ours.down_hours.items():
        assert ships * hours.mean == near(theirs.down[cause])
    for name, unit in ours.units.items():
        assert ships * unit.failures.mean == near(theirs.failures[name])
        assert ships * unit.spares_used.mean == near(theirs.spares_used[name])
        assert ships * unit.stock_outs.mean == near(theirs.stock_outs[name])
        assert ships * unit.down_hours.mean == near(theirs.blamed[name])
    for name, mission in ours.missions.items():
        down = ships * (1 - mission.availability.mean) * mission.hours
        assert down == near(theirs.mission_down[name])
        assert mission.success.mean == near(theirs.succeeded[name] / theirs.finished[name])


def seeds(usual, most):
    """The first few in every run, and the rest among the slow tests."""
    return [*range(usual), *(pytest.param(s, marks=pytest.mark.slow) for s in range(usual, most))]


@pytest.mark.parametrize("seed", seeds(50, 150))
def test_every_total_is_the_same_with_fixed_times(seed):
    system = tangled_system(seed, fixed=True)
    ours = simulate(system, hours=HOURS, replications=1, threads=1)
    assert_same_totals(ours, FullModel(system, 0).run(HOURS))


def fates_of(engine):
    """The kernel's own random numbers for each removed item, so that both models meet one fate."""
    layout, units = engine.layout, engine.system.units
    hashes = layout._model.units["name_hash"].tolist()
    luck = layout._model.ships["luck"].tolist()
    copies = zip(layout.structure.row_of, layout.structure.places, hashes, strict=False)
    by_name = {
        units[row].name + (" #" + ".".join(str(k) for _, k in place) if place else ""): number
        for row, place, number in copies
    }

    def mix(number, purpose=0):
        number = (number + int(purpose) * int(ziggurat.GOLDEN)) % 2**64
        with np.errstate(over="ignore"):
            return int(getattr(ziggurat.mix, "py_func", ziggurat.mix)(np.uint64(number)))

    def fates(ship, name, failure):
        start = mix(mix(stream(0)) ^ luck[ship] ^ by_name[name])
        item = mix(start + failure * int(variates.STRIDE), variates.DISCARD)
        return [mix(item, fate) / 2**64 for fate in (variates.MENDED_ON_BOARD, variates.CONDEMNED)]

    return fates


def unseen_fleet(seed, *, fixed):
    return with_unseen_failures((supported_fleet, tangled_fleet)[seed % 2](seed, fixed=fixed), seed)


FLEETS = pytest.mark.parametrize("fleet", [tangled_fleet, supported_fleet, unseen_fleet])


@FLEETS
@pytest.mark.parametrize("seed", seeds(25, 80))
def test_a_fleet_is_the_same_event_by_event_with_fixed_times(fleet, seed):
    system, hours = fleet(seed, fixed=True), 1500.5
    engine = Engine(system, hours, threads=1)
    model = FullModel(system, 0, fates=fates_of(engine))
    theirs, batch = model.run(hours), Batch(engine.times, engine.shares, stream(0), 1)
    for ship, their_events in enumerate(theirs.events):
        events = first_events(engine, batch, 10_000, ship)
        ours = [(e.time, e.event, e.name) for e in events if e.event != "stock-out"]
        assert sorted(ours) == sorted(their_events)

    ours = simulate(system, hours=hours, replications=1, threads=1, seed=0)
    assert sum(year.cost for year in ours.cost_by_year[1:]) == near(theirs.spent[1])
    if ours.benches:
        came, began, ended = np.minimum(np.reshape(theirs.bench_times, (-1, 3)), hours).T
        assert ours.benches.queue.mean * hours == near(np.sum(began - came))
        assert ours.benches.use.mean * hours * ours.benches.count == near(np.sum(ended - began))
    assert_same_totals(ours, theirs)
    for least, share in enumerate(ours.fleet.at_least):
        assert share * hours == near(sum(t for up, t in theirs.ships_up.items() if up >= least))
    assert ours.crew_wait.mean == near(np.mean(theirs.crew_waits or [0]))
    for name, part in ours.parts.items():
        on_board = [wait for ship in model.ships for wait in ship.shelves[name].hours_waited()]
        assert part.on_board.backorders.mean * hours == near(sum(on_board))
        assert part.on_board.hours_lost.mean == near(theirs.lost[name])
        assert (part.bought.mean if part.bought else 0) == theirs.bought[name]
        assert (part.mended_on_board.mean if part.mended_on_board else 0) == theirs.mended[name]
        if part.depot and len(at_depot := np.array(model.depot[name].hours_waited())):
            assert part.depot.backorders.mean * hours == near(at_depot.sum())
            assert part.depot.fill_rate == near(np.mean(at_depot == 0))
            assert part.on_board.fill_rate == near(np.mean(np.array(on_board) == 0))


@FLEETS
@pytest.mark.parametrize("seed", range(15))
def test_items_are_conserved(fleet, seed):
    """Each item is on a shelf or on its way, or else a place is empty for lack of it.

    One that is bought takes the place of one that is scrapped.
    """
    system = fleet(seed, fixed=True)
    stocked = {u.part: u for u in system.units if None not in (u.spares, u.depot_spares)}
    model = FullModel(system, 0)
    for hours in (400.5, 900.5):
        model.run(hours)
        for part in model.parts & stocked.keys():
            shelves = [model.depot[part], *(ship.shelves[part] for ship in model.ships)]
            in_stock = sum(len(shelf.items.items) for shelf in shelves)
            empty_places = sum(len(shelf.items.get_queue) for shelf in shelves[1:])
            bought = stocked[part].depot_spares + system.fleet.ships * stocked[part].spares
            assert in_stock + model.on_their_way[part] - empty_places == bought


def assert_same_mean(estimate, sample):
    """Within 4.5 standard errors, with room for an outcome so rare that the sample lacks it."""
    error = np.hypot(np.std(sample, ddof=1) / np.sqrt(len(sample)), (estimate.high - estimate.mean))
    assert abs(estimate.mean - np.mean(sample)) <= 4.5 * error + 1e-6


@pytest.mark.parametrize("seed", seeds(4, 12))
def test_means_agree_with_random_times(seed):
    system = tangled_system(seed, fixed=False)
    ours = simulate(system, hours=HOURS, replications=2000, seed=seed)
    theirs = [FullModel(system, i).run(HOURS) for i in range(80)]
    assert_same_mean(ours.availability, [run.availability for run in theirs])
    assert_same_mean(ours.system_failures, [run.system_failures for run in theirs])
    assert_same_mean(ours.spares_used, [sum(run.spares_used.values()) for run in theirs])
    for cause in ("repair", "delay"):
        assert_same_mean(ours.down_hours[cause], [run.down[cause] for run in theirs])
    for name, unit in ours.units.items():
        if unit.failures.mean > 1:
            assert_same_mean(unit.failures, [run.failures[name] for run in theirs])


@FLEETS
@pytest.mark.parametrize("seed", seeds(2, 5))
def test_a_fleets_means_agree_with_random_times_and_common_causes(fleet, seed):
    system, hours = fleet(seed, fixed=False), 1000
    ours, ships = simulate(system, hours=hours, replications=2000, seed=seed), system.fleet.ships
    theirs = [FullModel(system, i).run(hours) for i in range(40)]
    assert_same_mean(ours.availability, [run.availability for run in theirs])
    assert_same_mean(ours.system_failures, [run.system_failures / ships for run in theirs])
    for name, unit in ours.units.items():
        assert_same_mean(unit.failures, [run.failures[name] / ships for run in theirs])


def test_the_lean_model_agrees_on_a_steady_ship():
    ship = steady_ship(60)
    ours = simulate(ship, hours=20_000, replications=2000, seed=1)
    assert_same_mean(ours.availability, [lean_availability(ship, 20_000, i) for i in range(200)])


def one_operation(seed):
    system = unseen_fleet(seed, fixed=True)
    longer = [m.model_copy(update={"hours": 4 * m.hours + 0.25}) for m in system.missions]
    return system.model_copy(update={"missions": tuple(longer)})


@pytest.mark.parametrize("seed", [seed for seed in range(50) if one_operation(seed).missions])
def test_readiness_and_what_ends_a_mission_are_the_same(seed):
    system, hours = one_operation(seed), 1500.5
    wanted = system.missions[-1].name
    engine, mission = Engine(system, hours, threads=1, ready_for=wanted), MissionEngine(system)
    batch = Batch(engine.times, engine.shares, stream(0), 1)
    ready = FullModel(system, 0, wanted, fates_of(engine)).run(hours).ships_up
    for least, share in enumerate(next(engine.run(batch, engine.readiness))[0]):
        assert share * hours == near(sum(time for ships, time in ready.items() if ships >= least))

    theirs = FullModel(mission.system, 0, fates=fates_of(mission)).run(mission.hours).overrun
    (ours,) = next(mission.run(batch, lambda totals: totals.system))
    ended = system.units[ours["overrun_row"]].name, system.missions[ours["overrun_phase"]].name
    assert (ended if ours["overrun"] else None) == theirs
