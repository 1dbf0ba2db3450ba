"""One log, seen as states, histories, lives and totals."""

from pathlib import Path

import numpy as np
import pytest

import rambayes as rb
from rambayes.records.lives import lives

BOAT = Path(__file__).parents[2] / "models" / "patrol-boat"
LOG = """system,start,end,state
A,0,15,CM
A,100,102,CM
A,102,150,ALDT
A,150,160,CM
A,300,310,PM
A,400,420,overhaul
A,700,710,CM
A,705,730,CM
B,1000,1010,CM
"""
PERIOD = (10, 1000)


def test_lives_run_from_each_renewal(write):
    low, high = lives(rb.read_log(write(LOG), period=PERIOD))
    assert low.tolist() == [85, 240, 280, 0, 270, 990]
    assert high.tolist() == [85, np.inf, 280, 85, np.inf, np.inf]


def test_a_history_counts_a_resumed_repair_once_and_keeps_its_overhauls(write):
    first, second = rb.read_histories(write(LOG), period=PERIOD).systems
    assert (first.times, first.overhauls, first.windows) == ((100, 700, 705), (400,), [PERIOD])
    assert (second.times, second.windows) == ((), [PERIOD])


def test_pooled_counts_are_the_operating_hours_and_failures(write):
    counts = rb.read_pool(write(LOG), period=(20, 1000), systems=["A", "B", "C"])
    assert counts.systems == {"A": (980 - 60 - 10 - 20 - 30, 3), "B": (980, 0), "C": (980, 0)}


@pytest.mark.filterwarnings("ignore")
def test_every_reader_counts_the_same_failures_in_the_boats_orders():
    path, period = BOAT / "orders.csv", ("2024-01-01", "2026-01-01")
    system = rb.read_system(BOAT / "parts.csv")
    parts = rb.read_part_records(path, system, hours=BOAT / "hours.csv", period=period)
    counts = [
        rb.summarize_log(rb.read_log(path, period=period)).failures,
        len(rb.read_growth(path, period=period).times),
        len(rb.read_histories(path, period=period).times),
        sum(failures for _, failures in rb.read_pool(path, period=period).systems.values()),
        sum(part.failures for part in (*parts.records, *parts.unmatched)),
    ]
    assert set(counts) == {path.read_text().count(",Corrective,")}
