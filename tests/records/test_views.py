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
    low, high = lives(rb.read_log(write(LOG.replace("A,705,730,CM\n", "")), period=PERIOD))
    assert low.tolist() == [85, 240, 280, 290, 990]
    assert high.tolist() == [85, np.inf, 280, np.inf, np.inf]


def test_a_system_that_fails_during_a_repair_ages_during_them_all(write):
    low, high = lives(rb.read_log(write(LOG + "A,705,706,CM"), period=PERIOD))
    assert low.tolist() == [90, 300, 300, 5, 0, 295, 990]
    assert high.tolist() == [90, np.inf, 300, 5, 5, np.inf, np.inf]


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
        rb.read_lives(path, period=period).failures,
        sum(part.failures for part in (*parts.records, *parts.unmatched)),
    ]
    assert set(counts) == {path.read_text().count(",Corrective,")}


ORDERS = """{header}
A,pump,Corrective,2025-01-21 08:00,{0}
A,pump,Awaiting parts,2025-01-21 10:00,{1}
A,pump,Corrective,2025-01-22 10:00,{2}
A,radar,Preventive,2025-03-17 08:00,{3}
B,pump,Breakdown,2025-06-10 08:00,{4}
B,radar,Corrective,2025-12-31 08:00,{5}
B,pump,Corrective,2026-01-01 00:00,{6}
"""
ENDS = ["2025-01-21 10:00", "2025-01-22 10:00", "2025-01-22 13:00", "2025-03-17 12:00"]
ENDS += ["2025-06-10 14:00", "", "2026-01-01 05:00"]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("header", "last"),
    [
        ("Ship,Equipment,Type,Opened,Closed", ENDS),
        ("Hull,Equipment,Type,Start date,End date", ENDS),
        ("함정,장비,정비구분,고장일시,완료일시", ENDS),
        ("Ship,Equipment,Type,Date,Hours", [2, 24, 3, 4, 6, "", 5]),
    ],
)
def test_all_six_count_a_resumed_repair_once_and_stop_at_the_periods_end(write, header, last):
    path, period = write(ORDERS.format(*last, header=header)), ("2025-01-01", "2026-01-01")
    system = rb.System(units=[{"name": n, "mtbf": 900, "mttr": 4} for n in ("pump", "radar")])
    field = rb.summarize_log(rb.read_log(path, period=period))
    assert {name: own.elements["CM"] for name, own in field.systems.items()} == {"A": 1, "B": 2}
    for read in (rb.read_growth, rb.read_histories):
        assert [len(own.times) for own in read(path, period=period).systems] == [1, 2]
    assert [failures for _, failures in rb.read_pool(path, period=period).systems.values()] == [
        1,
        2,
    ]
    assert rb.read_lives(path, period=period).failures == 3
    parts = rb.read_part_records(path, system, period=period)
    assert [record.failures for record in parts.records] == [2, 1]


def test_the_six_commands_take_one_file_with_no_columns(cli):
    orders, period = BOAT / "orders.csv", ("--from", "2024-01-01", "--to", "2026-01-01", "--json")
    quick = ("--draws", 200, "--seed", 1)
    counts = [
        cli(command, orders, *period, *exact).json["failures"]
        for command, *exact in (
            ["field"],
            ["growth", "--exact"],
            ["repairs", "--exact"],
            ["life", "--exact"],
        )
    ]
    pooled = cli("pool", orders, *period, *quick).json["systems"]
    counts.append(sum(own["record"]["failures"] for own in pooled.values()))
    update = cli(
        "update", BOAT / "parts.csv", orders, "--usage", BOAT / "hours.csv", *period, *quick
    )
    counts.append(
        sum(own["failures"] for own in (*update.json["records"], *update.json["unmatched"]))
    )
    assert counts == [283] * 6


def test_a_first_order_only_starts_the_clock_of_lives(write):
    low, high = lives(rb.read_log(write("start,end\n100,110\n200,230"), period=(None, 300)))
    assert (low.tolist(), high.tolist()) == ([90, 70], [90, np.inf])


def test_only_corrective_orders_are_pooled_as_repairs(write):
    path = write("Ship,Type,Repair time\nA,Planned,90\n,Breakdown,4\nB,Breakdown,\nB,Breakdown,6")
    with pytest.warns(rb.InputWarning, match="3, of which 1 had none"):
        assert rb.read_pool(path).systems == {"A": [4], "B": [6]}
