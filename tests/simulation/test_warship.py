"""The example warship keeps to the outline and the trends of Han et al. 2013."""

from pathlib import Path

import numpy as np
import pytest
from simpy_model import FullModel

from rambayes.optimisation.search.identity import digest
from rambayes.readers.simulation.systems import read_system
from rambayes.simulation.analysis import simulate
from rambayes.simulation.sweep import sweep
from rambayes.system.delays import delay_paths, mean_delay
from rambayes.system.parts import copies


def test_the_outline(warship):
    assert "synthetic" in warship.name.lower()
    assert copies(warship).sum() == 311
    assert len({unit.top_subsystem for unit in warship.units}) == 7
    assert max(len(unit.subsystem.split("/")) for unit in warship.units) == 6
    assert len(warship.functions) == 14
    assert [level.name for level in warship.maintenance] == ["periodic repair", "docking"]
    assert any(assembly.standby for assembly in warship.assemblies)
    assert all(u.development_cost and u.investment_cost and u.repair_cost for u in warship.units)


def test_its_first_form_of_a_row_for_each_unit_gives_the_numbers_that_it_did(warship):
    first = read_system(Path(__file__).with_name("release-warship") / "ship.toml")
    assert digest(first.model_dump(exclude_defaults=True)) == "e3532a0e000631f7"
    result = simulate(first, hours=87_600, replications=20, seed=1)
    found = result.availability, result.failures, result.cost, result.stock_outs
    released = 0.7328606241112842, 4992.7, 11700.1085, 36.85
    assert [estimate.mean for estimate in found] == pytest.approx(released, rel=1e-6)
    listed = simulate(warship, hours=87_600, replications=20, seed=1)
    assert listed.availability.mean == pytest.approx(result.availability.mean, abs=0.005)
    assert listed.failures.mean == pytest.approx(result.failures.mean, rel=0.01)


def test_five_wartime_scenarios_have_a_shorter_supply_chain_than_peacetime(warship):
    systems = [warship.in_scenario(name).in_force() for name in warship.scenarios]
    assert [system.aldt for system in systems] == ["wartime"] * 5 + ["peacetime"]
    assert len(delay_paths(systems[0])) < len(delay_paths(systems[-1]))
    assert mean_delay(systems[0]) < mean_delay(systems[-1])


@pytest.mark.parametrize("hours", [87_600, 350_400])
def test_the_starting_availability(warship, hours):
    result = simulate(warship, hours=hours, replications=50, seed=1)
    assert result.availability.mean == pytest.approx(0.73, abs=0.008)
    assert all(part.mean > 0.01 * hours for part in result.down_hours.values())


def test_the_default_scenario_is_the_hardest(warship):
    found = {
        name: simulate(
            warship.in_scenario(name), hours=87_600, replications=20, seed=1
        ).availability
        for name in warship.scenarios
    }
    assert min(found, key=lambda name: found[name].mean) == warship.scenario


def test_every_lever_helps_and_together_they_pass_the_papers_target(warship):
    limits = {"mtbf_gains": [0, 0.6], "mttr_cuts": [0, 0.4], "aldt_cuts": [0, 0.4]}
    cells = sweep(warship, hours=87_600, replications=20, seed=1, **limits).cells
    grid = np.reshape([cell.availability.mean for cell in cells], (2, 2, 2))
    assert all((np.diff(grid, axis=axis) > 0).all() for axis in range(3))
    assert grid[1, 1, 1] > 0.875


def test_it_matches_the_simpy_model_exactly_once_its_times_are_fixed(warship):
    rng = np.random.default_rng(1)
    units = [
        unit.model_copy(
            update={
                "mtbf": unit.mtbf * rng.uniform(0.5, 1.5),
                "mttr": unit.mttr * rng.uniform(0.5, 1.5),
                "discard_share": round(unit.discard_share),
                **dict.fromkeys(("life", "repair"), "fixed"),
                **dict.fromkeys(("life_shape", "repair_shape")),
            }
        )
        for unit in warship.units
    ]
    system = warship.model_copy(update={"units": tuple(units), "aldt": 23.456})
    ours, theirs = simulate(system, hours=30_000, replications=1), FullModel(system, 0).run(30_000)
    assert ours.availability.mean == pytest.approx(theirs.availability, abs=1e-8)
    assert ours.failures.mean == sum(theirs.failures.values()) > 500
    for name, unit in ours.units.items():
        assert unit.down_hours.mean == pytest.approx(theirs.blamed[name], abs=1e-4)
