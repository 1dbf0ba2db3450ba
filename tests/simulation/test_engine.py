import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from ships import steady_ship

from rambayes import limits
from rambayes.errors import InputError
from rambayes.simulation.analysis import simulate
from rambayes.simulation.engine import Batch, Engine, stream

INTERRUPTED = """
import signal, sys, threading, time
from rambayes.simulation.analysis import simulate
from rambayes.system.description import System

def interrupt():
    while not any(t.name.startswith("ThreadPool") for t in threading.enumerate()):
        time.sleep(0.01)
    time.sleep(0.2)
    signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt, daemon=True).start()
try:
    simulate(System.model_validate_json(sys.argv[1]), hours=1e8, replications=1)
except KeyboardInterrupt:
    print("stopped")
"""


@pytest.mark.parametrize("options", [{"replications": 37}, {"precision": 0.004}])
def test_any_number_of_threads_gives_the_same_result(warship, options):
    one, *others = (
        simulate(warship, hours=5000, threads=n, trace=20, seed=3, **options) for n in (1, 2, 7)
    )
    assert all(other.model_dump() == one.model_dump() for other in others)


def test_seeds_and_purposes_have_streams_of_their_own():
    assert len({stream(1), stream(2), stream(1, "a"), stream(1, "b"), stream(1, "a", 0)}) == 5


def test_a_batch_can_start_at_any_replication():
    engine = Engine(steady_ship(30), 20_000)

    def run(count, first):
        batch = Batch(engine.times, engine.shares, stream(1), count, first)
        return np.concatenate(list(engine.run(batch, engine.availability))).tolist()

    assert run(20, 0)[13:] == run(7, 13)
    assert len(set(run(20, 0))) == 20


def test_changing_adding_or_moving_units_leaves_the_others_numbers_alone(build):
    worn = {"life": "weibull", "life_shape": 2, "repair": "lognormal", "repair_shape": 1}

    def history(units):
        trace = simulate(build(units), hours=3000, replications=1, trace=10_000, seed=5).trace
        return [e for e in trace if e.name in ("a", "c") and not e.event.startswith("system")]

    before = history({"a": {}, "b": {}, "c": worn})
    assert len(before) > 100
    assert history({"new": {}, "c": worn, "b": worn | {"mtbf": 7}, "a": {}}) == before


def test_a_better_unit_has_the_same_luck(build):
    def first_failure(gain):
        system = build({"a": {"mtbf_gain": gain}})
        return simulate(system, hours=3000, replications=1, trace=2, seed=5).trace[1].time

    assert first_failure(0.5) == pytest.approx(1.5 * first_failure(0))


@pytest.mark.parametrize("need", [1, 2], ids=["masked failures", "event loop"])
def test_ctrl_c_stops_a_replication_that_would_take_many_minutes(build, need):
    units = {"a": {"mtbf": 0.0015, "mttr": 0}, "b": {"mtbf": 1e15}}
    system = build(units, groups={"pair": {"need": need, "of": ["a", "b"]}})
    command = [sys.executable, "-c", INTERRUPTED, system.model_dump_json()]
    assert subprocess.check_output(command, text=True, timeout=120).strip() == "stopped"


@pytest.mark.parametrize("need", [1, 2], ids=["masked failures", "event loop"])
def test_a_unit_that_fails_without_pause_is_named(build, monkeypatch, need):
    monkeypatch.setattr(limits, "EVENTS", 100_000)
    worn_out = {"life": "weibull", "life_shape": 20, "repair_effect": 0, "mttr": 0}
    groups = {"pair": {"need": need, "of": ["sound", "worn"]}}
    with pytest.raises(InputError, match="worn fails almost without pause"):
        simulate(
            build({"sound": {"mtbf": 1e9}, "worn": worn_out}, groups=groups),
            hours=10_000,
            replications=2,
        )


def test_a_trace_of_a_very_long_replication_ends_when_it_is_full(build):
    engine = Engine(build({"a": {"mtbf": 0.001, "mttr": 0.001}}), 1e8)
    assert len(engine.trace(Batch(engine.times, engine.shares, stream(1), 1), 50)) == 50


def test_memory_does_not_grow_with_events():
    def peak(hours):
        tracemalloc.start()
        simulate(ship, hours=hours, replications=2, threads=1, seed=1)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    ship = steady_ship()
    peak(1e3)
    each_years_costs = 2000
    assert peak(1e7) < 1.2 * peak(1e5) + each_years_costs * 1e7 / 8760
