"""Hours of running, against the kernel with no correction."""

import pytest

import rambayes as rb
from rambayes.analytic.running import Exposure, has_waits, maintenance_rates
from rambayes.system import features

PUMP = {"name": "pump", "mtbf": 500, "mttr": 1e-3}
DOCK = {"name": "dock", "every": 1000, "hours": 250, "cost": 1}
REFIT = {"name": "refit", "every": 4000, "hours": 600, "cost": 100}
CALENDARS = {
    "one level": {"maintenance": [DOCK]},
    "the longest clears the rest": {"maintenance": [DOCK, REFIT]},
    "a long operation": {"maintenance": [DOCK, REFIT], "missions": [{"name": "a", "hours": 1730}]},
    "time in harbour": {
        "maintenance": [DOCK],
        "missions": [{"name": "sea", "hours": 90}, {"name": "port", "hours": 40, "functions": []}],
    },
}


@pytest.mark.parametrize("name", CALENDARS)
def test_the_hours_in_use_and_the_dockings_are_the_kernels(name):
    system = rb.System(units=[PUMP | {"duty": 0.5, "quantity": 2}], **CALENDARS[name])
    result, exposure = rb.simulate(system, hours=1e6, replications=60, seed=1), Exposure.of(system)
    failures = 1e6 * exposure.share_in_use * exposure.running[0] / 500
    cost = 1e6 * maintenance_rates(system) @ [level.cost for level in system.maintenance]
    assert exposure.outside_maintenance == pytest.approx(result.availability.mean, abs=0.003)
    assert failures == pytest.approx(result.units["pump"].failures.mean, rel=0.015)
    assert cost == pytest.approx(result.cost.mean, rel=0.015)


def test_a_feature_that_is_not_known_to_add_no_wait_counts_as_one(monkeypatch):
    system = rb.System(units=[PUMP], maintenance=[DOCK])
    assert not has_waits(system)
    monkeypatch.setitem(features.FEATURE_OF, ("", "maintenance"), "moonlight")
    assert has_waits(system)
