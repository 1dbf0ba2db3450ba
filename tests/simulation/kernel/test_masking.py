"""Skipping masked failures must change nothing. A crew for every unit turns the skipping off."""

import numpy as np
import pytest
from ships import steady_ship, tangled_system

from rambayes.simulation.engine import Batch, Engine
from rambayes.system.structure import Structure


def totals(system, hours):
    engine = Engine(system, hours, threads=1)
    batch = Batch(engine.times, engine.shares, 1, 5)
    return next(engine.run_each([batch], lambda totals: totals, 1))


def assert_same_as_the_event_loop(system, hours):
    slow = system.model_copy(update={"crews": len(system.units)})
    looped = totals(slow, hours)
    looped.system["repairs"] = looped.system["crew_worked"] = 0
    for skipping, looping in zip(totals(system, hours), looped, strict=True):
        for field in skipping.dtype.names or [...]:
            if skipping[field].dtype == float:  # costs, which are added up in another order
                np.testing.assert_allclose(skipping[field], looping[field], rtol=1e-12)
            else:
                np.testing.assert_array_equal(skipping[field], looping[field])


def test_a_steady_ship():
    ship = steady_ship()
    assert len(Structure.of(ship).masking_groups(16)) == len(ship.groups)
    assert_same_as_the_event_loop(ship, 87_600)


@pytest.mark.parametrize("fixed", [False, True])
def test_random_systems(fixed):
    plain = {"missions": (), "maintenance": (), "crews": None, "while_down": "run"}
    systems = [tangled_system(seed, fixed=fixed).model_copy(update=plain) for seed in range(800)]
    masking = [system for system in systems if Structure.of(system).masking_groups(16)]
    assert len(masking) > 40
    for system in masking:
        units = tuple(unit.model_copy(update={"spares": None}) for unit in system.units)
        assert_same_as_the_event_loop(system.model_copy(update={"units": units}), 5000)


def test_trains_and_groups_inside_a_masking_group(build):
    groups = {
        "pumps": {"need": 1, "of": ["a", "b"]},
        "port": {"need": 2, "of": ["pumps", "c"]},
        "starboard": {"need": 2, "of": ["d", "e"]},
        "shafts": {"need": 1, "of": ["port", "starboard"]},
    }
    system = build({name: {"mttr": 3} for name in "abcdef"}, groups=groups)
    structure = Structure.of(system)
    assert [len(structure.units_beneath(node)) for node in structure.masking_groups(16)] == [5]
    assert [len(structure.units_beneath(node)) for node in structure.masking_groups(4)] == [2]
    assert_same_as_the_event_loop(system, 50_000)


@pytest.mark.parametrize("mttr", [0, 1, 2, 5])
@pytest.mark.parametrize("hours", [59, 60, 61, 30_000])
def test_events_at_the_same_instant(build, fixed, mttr, hours):
    units = {"a": fixed(4, mttr), "b": fixed(10, 2), "c": fixed(5, 1), "d": fixed(7, mttr)}
    groups = {"vote": {"need": 2, "of": ["a", "b", "c"]}}
    assert_same_as_the_event_loop(build(units, groups=groups), hours)


def test_more_failures_in_a_row_than_are_skipped_at_once(build):
    units = {"a": {"mtbf": 1, "mttr": 0.1}, "b": {"mtbf": 5000}}
    groups = {"pair": {"need": 1, "of": ["a", "b"]}}
    assert_same_as_the_event_loop(build(units, groups=groups), 20_000)
