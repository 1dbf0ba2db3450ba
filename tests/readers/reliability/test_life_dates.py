from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import rambayes as rb

INF = np.inf
FLEET = """Install date,Removal date,Status
2024-01-01,2024-01-11,F
2024-01-05,2024-01-25,S
2024-01-21,NULL,
2024-01-16,2024-02-15,F"""
RETURNS = "Ship month,Shipped,2024-02,2024-03,2024-04\n2024-01,100,1,3,\n2024-02,50,,2,"


def rows(lives):
    columns = (ages / lives.unit.hours for ages in (lives.low, lives.high, lives.entry))
    return sorted(zip(*columns, lives.count, strict=True))


def test_an_item_not_removed_works_until_the_end(write):
    lives = rb.read_lives(write(FLEET), period=(None, "2024-03-01"))
    assert lives.unit.name == "days"
    assert rows(lives) == [(10, 10, 0, 1), (20, INF, 0, 1), (30, 30, 0, 1), (40, INF, 0, 1)]


def test_a_period_cuts_the_lives_at_both_ends(write):
    with pytest.warns(rb.InputWarning, match="left out: 1.*still working then: 1"):
        lives = rb.read_lives(write(FLEET), period=("2024-01-15", "2024-01-31"))
    assert rows(lives) == [(10, INF, 0, 1), (15, INF, 0, 1), (20, INF, 10, 1)]


def test_a_removal_is_no_sure_failure_but_a_date_of_failure_is(write):
    dates = "\n2024-01-01,2024-01-15\n2024-01-01,2024-01-08"
    with pytest.warns(rb.InputWarning, match="every removal was taken for a failure"):
        removed = rb.read_lives(write("장착일,탈거일" + dates), unit="weeks")
    failed = rb.read_lives(write("장착일,고장일" + dates), unit="weeks")
    assert rows(removed) == rows(failed) == [(1, 1, 0, 1), (2, 2, 0, 1)]


def test_returns_fail_within_their_month_and_the_rest_still_work(write):
    expected = [(0, 1, 0, 1), (0, 1, 0, 2), (1, 2, 0, 3), (1, INF, 0, 48), (2, INF, 0, 96)]
    assert rows(rb.read_lives(write(RETURNS))) == expected
    months = [datetime(2024, month, 1) for month in (1, 2, 3)]
    sheet = [[months[0], 100, 0, 1, 3], [months[1], 50, 0, 0, 2]]
    filled = rb.read_lives(pd.DataFrame(sheet, columns=["출하월", "출하수량", *months]))
    assert rows(filled) == expected


def test_returns_in_the_month_of_shipping_make_it_the_first(write):
    lives = rb.read_lives(write("Lot,Qty,Jan-24,Feb-24\nJan-24,10,0,2\nFeb-24,5,,1"))
    assert rows(lives) == [(0, 1, 0, 1), (1, 2, 0, 2), (1, INF, 0, 4), (2, INF, 0, 8)]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (FLEET, "still in use. Say up to when"),
        (FLEET.replace("NULL,", ",F"), "row 4, column 'Removal date': the cell is empty, but"),
        (FLEET.replace("01-25", "01-02"), "row 3.*before the date of fitting"),
        (FLEET.replace("01-25,S", "01-25,"), "row 3, column 'Status': the cell is empty"),
        ("installed,removed,status\n100,400,F\n0,300,S", "numbers, not dates"),
        (RETURNS.replace("100", "3"), "row 2.*fewer than were returned"),
        (RETURNS.replace("\n2024-02", "\n2024-04"), "row 3.*returns before it was shipped"),
        (RETURNS.replace("\n2024-01", "\n2023-11"), "row 2.*no column for its first month"),
        (RETURNS.replace("2024-04", "2024-06"), "one column for each month"),
        (RETURNS.replace("Shipped", "Built"), "how many were shipped"),
        ("count,event\n5,F\n6,S", "has no column 'time'"),
        ("lot,count\nA,5\nB,6", "has no column 'time'"),
    ],
)
def test_refusals_name_the_row_or_the_cause(write, table, words):
    with pytest.raises(rb.InputError, match=words):
        rb.read_lives(write(table))
