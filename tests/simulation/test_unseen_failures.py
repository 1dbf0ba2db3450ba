"""Failures at rest, hidden failures and tests, against closed forms."""

import numpy as np
import pytest
from scipy import linalg, special

import rambayes as rb

RUN = {"hours": 876_000, "replications": 100, "seed": 1}
PAIR = {"mtbf": 1000, "mttr": 60, "quantity": 2, "need": 1, "standby": True, "common_cause": 0}


def test_a_hidden_failure_waits_for_its_test_and_ao_falls_with_the_interval(build, on_target):
    system = build({"pump": {"mtbf": 8000, "mttr": 0, "hidden": True, "test_every": 730}})
    result = rb.simulate(system, **RUN)
    assert on_target(result.down_hours["unseen"], 876_000 * (1 - special.exprel(-730 / 8000)))
    assert result.exact_availability is None
    assert [point.hours for point in result.by_test_interval] == [182.5, 365, 730, 1460, 2920]
    for point in result.by_test_interval:
        assert on_target(point.availability, special.exprel(-point.hours / 8000))
    halved = result.by_test_interval[1].availability.mean
    assert f"twice as often would give an Ao of {halved:.2%}" in " ".join(str(result).split())


def test_a_standby_that_fails_at_rest_is_found_when_it_is_called_on(build, on_target):
    """The states: both work, the second unseen, the first in repair, the second, and both."""
    fails, mended, at_rest = 1 / 1000, 1 / 60, 0.5 / 1000
    rates = np.zeros((5, 5))
    rates[0, [1, 2]] = at_rest, fails
    rates[[1, 2, 3], 4] = fails
    rates[[2, 3], 0] = rates[4, [2, 3]] = mended
    (chances,) = linalg.null_space((rates - np.diag(rates.sum(axis=1))).T).T
    result = rb.simulate(build({"generator": PAIR | {"dormancy": 0.5}}), **RUN)
    assert on_target(result.down_hours["repair"], 876_000 * chances[4] / chances.sum())


def test_a_unit_ages_in_harbour_and_is_found_as_the_ship_sails(build, fixed):
    missions = [
        {"name": "patrol", "hours": 60, "functions": ["run"]},
        {"name": "harbour", "hours": 200, "functions": []},
    ]
    system = build({"engine": fixed(100, 10, dormancy=0.25)}, missions=missions)
    trace = rb.simulate(system, hours=300, replications=1, trace=20).trace
    own = {event.event: event.time for event in trace if event.name == "engine"}
    assert (own["failure"], own["failure found"], own["repaired"]) == (220, 260, 270)


@pytest.mark.parametrize(
    ("unit", "warnings"),
    [
        (PAIR, {"standby-never-fails"}),
        (PAIR | {"dormancy": 0}, set()),
        ({"test_every": 10}, {"nothing-to-test"}),
        ({"test_every": 10, "dormancy": 0.1}, {"never-at-rest"}),
        (PAIR | {"test_every": 10, "dormancy": 0.1}, set()),
    ],
)
def test_warnings(build, unit, warnings):
    result = rb.simulate(build({"generator": unit}), hours=100_000, replications=20, seed=1)
    assert {notice.code for notice in result.notices if notice.level == "warning"} == warnings


def test_a_hidden_row_needs_tests(build):
    with pytest.raises(rb.InputError, match="would never be repaired. Give test_every"):
        rb.simulate(build({"pump": {"hidden": True}}), hours=10)
