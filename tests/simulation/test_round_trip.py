"""`repairs` on the histories that the simulator makes."""

import numpy as np
import pandas as pd
import pytest

import rambayes as rb
from rambayes.records.histories import FailureTimes, History

TRUTH = {"mtbf": 400, "life_shape": 2.5, "repair_effect": 0.4}


@pytest.fixture(scope="module")
def simulated():
    """Each pump's failures in our simulator, in running hours."""
    pump = {"mttr": 20, "life": "weibull", **TRUTH}
    system = rb.System(units=[{"name": f"pump {i}", **pump} for i in range(60)])
    events = rb.simulate(system, hours=5000, replications=1, trace=20_000, seed=1).trace
    histories = []
    for unit in system.units:
        own = [event for event in events if event.name == unit.name]
        failed = np.array([e.time for e in own if e.event == "failure"])
        repaired = np.array([0] + [e.time for e in own if e.event == "repaired"])
        histories.append(np.cumsum(failed - repaired[: len(failed)]))
    return histories


def test_the_simulators_inputs_come_back(simulated):
    rows = [(i, time) for i, times in enumerate(simulated[:40]) for time in times[times < 1500]]
    data = rb.read_histories(pd.DataFrame(rows, columns=["system", "time"]), end=1500)
    result = rb.fit_repairs(data, seed=1, draws=400)
    for key, truth in TRUTH.items():
        quantity = result.quantity(key)
        assert abs(quantity.draws.mean() - truth) < 3 * quantity.draws.std() < 0.45 * truth
        assert quantity.evidence.plausibility(truth, truth) > 0.01


def test_they_come_back_from_a_record_with_gaps(simulated):
    def seen(times):
        return tuple(times[((times > 900) & (times < 2000)) | ((times > 3000) & (times < 4000))])

    data = FailureTimes(tuple(History(seen(t), "", 900, 4000, ((2000, 3000),)) for t in simulated))
    result = rb.fit_repairs(data, exact=True)
    for key, truth in TRUTH.items():
        assert result.quantity(key).evidence.plausibility(truth, truth) > 0.05
    assert [notice.code for notice in result.notices] == ["unobserved-running"]
