"""The closed forms with no correction, against the kernel."""

import numpy as np
import pytest

import rambayes as rb
from rambayes.analytic.approximation import Approximation
from rambayes.system.design import Times

PUMP = {"name": "pump", "mtbf": 400, "mttr": 30}
SPARED = {"mtbf": 3000, "mttr": 5, "discard_share": 1, "spares": 1, "price": 1}
DEPOT = {"depot_spares": 2, "turnaround": 900}
REMOVALS = {"local_share": 0.4, "local_turnaround": 300, "condemned": 0.3, "lead_time": 4000}
AT_SEA = {"missions": [{"name": "sea", "hours": 1000}]}
DOCK = {"name": "dock", "every": 1000, "hours": 250}
SYSTEMS = {
    "k of n": {"units": [PUMP | {"quantity": 4, "need": 3}], "aldt": 20},
    "unlike members": {
        "units": [PUMP, PUMP | {"name": "fan", "mtbf": 150}, PUMP | {"name": "jet", "mttr": 90}],
        "groups": {"vote": {"need": 2, "of": ["pump", "fan", "jet"]}},
    },
    "maintenance": {"units": [PUMP | {"mttr": 1}], "maintenance": [DOCK]},
    "common cause": {"units": [PUMP | {"quantity": 3, "need": 2, "common_cause": 0.1}]},
    "standby": {"units": [PUMP | {"quantity": 3, "need": 2, "standby": True}]},
    "duty": {"units": [PUMP | {"quantity": 3, "duty": 0.4}]},
    "assemblies": {
        "units": [PUMP | {"parent": "train", "quantity": 2}],
        "assemblies": [{"name": "train", "quantity": 2, "need": 1}],
    },
    "refilled in port": {"units": [PUMP | SPARED | {"quantity": 2}]} | AT_SEA,
    "a shared part": {
        "units": [PUMP | SPARED | {"part": "x"}, PUMP | SPARED | {"name": "fan", "part": "x"}]
    }
    | AT_SEA,
    "mended on board, or condemned": {
        "units": [PUMP | SPARED | DEPOT | REMOVALS | {"quantity": 2}],
        "fleet": {"ships": 4},
        "depot": {"shipping": 100},
    }
    | AT_SEA,
    "benches": {
        "units": [PUMP | SPARED | DEPOT | {"name": name, "turnaround": 450} for name in "ab"],
        "fleet": {"ships": 5},
        "depot": {"shipping": 200, "benches": 2, "repair": "exponential"},
    }
    | AT_SEA,
    "a fleet": {
        "units": [PUMP | SPARED | DEPOT],
        "fleet": {"ships": 5},
        "depot": {"shipping": 200},
    }
    | AT_SEA,
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_formula_is_near_the_simulated_down_time(name):
    system = rb.System(**SYSTEMS[name])
    formula = Approximation.of(system).gradient(*Times.of(system)[:3]).availability
    simulated = rb.simulate(system, hours=1e6, replications=60, seed=1).availability.mean
    is_exact = "missions" not in SYSTEMS[name]
    assert 1 - formula == pytest.approx(1 - simulated, rel=0.02 if is_exact else 0.2)


@pytest.mark.parametrize("name", ["unlike members", "common cause", "a shared part", "a fleet"])
def test_the_gradient_is_the_slope_of_each_row_moved_alone(name):
    system = rb.System(**SYSTEMS[name])
    formula, (mtbf, mttr, aldt) = Approximation.of(system), Times.of(system)[:3]
    found, steps = formula.gradient(mtbf, mttr, aldt), np.eye(len(mtbf))
    by_rate = [formula.gradient(1 / (1 / mtbf + 1e-9 * s), mttr, aldt).availability for s in steps]
    by_mttr = [formula.gradient(mtbf, mttr + 1e-4 * s, aldt).availability for s in steps]
    assert found.by_rate == pytest.approx((np.array(by_rate) - found.availability) / 1e-9, rel=0.01)
    assert found.by_mttr == pytest.approx((np.array(by_mttr) - found.availability) / 1e-4, rel=0.1)


@pytest.mark.parametrize(("spares", "depot_spares"), [(0, 3), (0, 6), (1, 0), (2, 0)])
def test_redundant_assemblies_run_out_of_a_part_together(spares, depot_spares):
    stock = {"mtbf": 6000, "spares": spares, "depot_spares": depot_spares, "turnaround": 2000}
    system = rb.System(
        units=[PUMP | SPARED | stock | {"name": name, "parent": "train"} for name in "abcdefgh"],
        assemblies=[{"name": "train", "quantity": 2, "need": 1}],
        fleet={"ships": 6},
        depot={"shipping": 48, "delivery": "anywhere"},
    )
    formula = Approximation.of(system).gradient(*Times.of(system)[:3]).availability
    simulated = rb.simulate(system, hours=1e6, replications=10, seed=1).availability.mean
    assert formula == pytest.approx(simulated, abs=0.025)
