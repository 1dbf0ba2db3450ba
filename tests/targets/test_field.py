from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rambayes.errors import InputError
from rambayes.readers.targets.logs import read_log
from rambayes.records.log import STATES
from rambayes.targets.elements import set_targets
from rambayes.targets.field import summarize_log


def summarise(rows):
    log = read_log(pd.DataFrame(rows, columns=["system", "start", "end", "state"]))
    return summarize_log(replace(log))  # a copy has none of the reader's notices


MONTH = [
    ("A", 0, 480, "OT"),
    ("A", 96, 108, "ALDT"),
    ("A", 108, 120, "CM"),
    ("A", 336, 342, "CM"),
    ("A", 480, 600, "PM"),
    ("A", 648, 720, "OT"),
]


def test_a_month_by_hand():
    result = summarise(MONTH)
    assert (result.mtbf, result.mttr, result.availability) == pytest.approx((261, 9, 570 / 720))
    assert result.elements["ST"] == pytest.approx(48 * 8760 / 720)
    assert (result.systems["A"].gap_hours, result.systems["A"].overlap_hours) == (48, 30)


@pytest.mark.parametrize("seed", range(12))
def test_overlaps_match_a_count_hour_by_hour(seed):
    rng = np.random.default_rng(seed)
    rows = [
        (
            str(rng.choice(["A", "B", "C"])),
            start,
            start + rng.integers(30),
            rng.choice(list(STATES)),
        )
        for start in rng.integers(0, 400, 90)
    ]
    hours, counts = Counter(), Counter(row[3] for row in rows if row[3] in ("CM", "PM"))
    for name in "ABC":
        own = [row[1:] for row in rows if row[0] == name]
        repairs = sorted((start, end) for start, end, state in own if state == "CM")
        delays = [(start, end) for start, end, state in own if state == "ALDT"]
        inner = [(a, b) for a, b in delays if any(s <= a and b <= e for s, e in repairs)]
        for hour in range(min(row[0] for row in own), max(row[1] for row in own)):
            states = [state for start, end, state in own if start <= hour < end]
            states = ["ALDT"] if any(a <= hour < b for a, b in inner) else states
            hours[STATES[min(states, key=list(STATES).index, default="ST")]] += 1
        for i, (start, _) in enumerate(repairs[1:], 1):
            pause = range(max(end for _, end in repairs[:i]), start)
            if pause and all(any(a <= hour < b for a, b in delays) for hour in pause):
                counts["CM"] -= 1
    expected = {name: n * 8760 / hours.total() for name, n in ({**hours, **counts}).items()}
    assert summarise(rows).elements == pytest.approx(expected)


def test_chi_square_bounds():
    bounds = summarise(MONTH).bounds
    assert [bounds["mtbf"].low, bounds["mtbf"].high] == pytest.approx(
        2 * 522 / stats.chi2.ppf([0.95, 0.05], [6, 4])
    )
    assert [bounds["mttr"].low, bounds["mttr"].high] == pytest.approx(
        2 * 18 / stats.chi2.ppf([0.95, 0.05], 4)
    )


def test_availability_bounds_hold_the_truth_nine_times_in_ten():
    rng, held = np.random.default_rng(1), []
    for _ in range(600):
        times = np.append(0, rng.exponential([90, 10] * 5).cumsum())
        rows = [("A", times[i], times[i + 1], "CM" if i % 2 else "OT") for i in range(10)]
        bounds = summarise(rows).bounds["availability"]
        held.append(bounds.low <= 0.9 <= bounds.high)
    assert np.mean(held) == pytest.approx(0.9, abs=0.035)


def test_no_failures_give_only_a_lower_bound():
    result = summarise([("A", 0, 1000, "OT")])
    assert dict(result.bounds["mtbf"]) == pytest.approx({"low": 1000 / np.log(20), "high": np.inf})
    assert (result.mtbf, result.mttr, [n.code for n in result.notices]) == (None, None, ["no-mtbf"])


def test_a_repeated_row_counts_its_time_once_and_warns():
    result = summarise([*MONTH, MONTH[2]])
    assert (result.failures, result.mttr, result.notices[0].code) == (3, 6, "repeated-rows")


@pytest.mark.parametrize(
    "repair",
    [
        [(500, 502, "CM"), (502, 530, "ALDT"), (530, 550, "ALDT"), (550, 558, "CM")],
        [(500, 558, "CM"), (502, 550, "ALDT")],
    ],
)
def test_a_wait_for_parts_makes_neither_a_second_failure_nor_a_longer_repair(repair):
    result = summarise([("A", *row) for row in [(0, 500, "OT"), *repair]])
    assert (result.mtbf, result.mttr, result.availability) == pytest.approx((500, 10, 500 / 558))


def test_overlapping_tickets_give_the_outages_and_the_repairs_own_lengths():
    tickets = [(100, 120, "CM"), (110, 140, "CM"), (125, 130, "ALDT"), (500, 509, "CM")]
    result = summarise([("A", *row) for row in [(0, 1000, "OT"), *tickets]])
    assert dict(result.overlap) == pytest.approx(
        {"outages": 2, "time_between_outages": 951 / 2, "mean_outage": 22, "mean_repair": 18}
    )
    assert (result.failures, result.notices[0].code) == (3, "repairs-overlap")


def test_systems_that_fail_unequally_get_a_warning():
    rows = [("A", 0, 1000, "OT"), ("B", 0, 1000, "OT")]
    rows += [("A", 20 * i, 20 * i + 1, "CM") for i in range(30)]
    assert [notice.code for notice in summarise(rows).notices] == ["systems-differ"]


@pytest.mark.parametrize(
    ("start", "end", "message"), [(9, 4, "'4' comes before the start"), (3, 3, "no time")]
)
def test_impossible_logs_name_the_value(start, end, message):
    with pytest.raises(InputError, match=message):
        summarise([("A", start, end, "OT")])


def test_few_failures_leave_their_doubt_in_the_targets():
    field = summarise(MONTH)
    elements = {name: field.quantity(name) for name in field.elements}
    found, n = set_targets(elements, seed=1).comparison, field.failures
    operating = field.mtbf * n
    mtbf, mttr = found["mtbf"].posterior, found["mttr"].posterior
    expected = 2 * operating / stats.chi2.ppf([0.95, 0.05], 2 * n + 1)
    assert (mtbf.low, mtbf.high) == pytest.approx(expected, rel=0.01)
    assert (mttr.low, mttr.high) == pytest.approx(list(dict(field.bounds["mttr"]).values()), 0.01)
    assert found["mtbf"].point == pytest.approx(field.mtbf)


@pytest.mark.parametrize(
    ("row", "code"),
    [(("A", 9e4, 90_010, "OT"), "long-gap"), (("A", 24, 24, "CM"), "instant-repairs")],
)
def test_a_likely_slip_gets_a_warning(row, code):
    assert [n.code for n in summarise([*MONTH, row]).notices if n.level == "warning"] == [code]
