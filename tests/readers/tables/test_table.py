"""What one table means, and how it is refused."""

import pandas as pd
import pytest

import rambayes as rb
from rambayes import TableOptions, limits


def hours(write, header, *cells, delimiter=";", **options):
    rows = [("system", header, "failures"), *((f"S{i}", cell, "1") for i, cell in enumerate(cells))]
    path = write("\n".join(delimiter.join(row) for row in rows))
    return [h for h, _ in rb.read_pool(path, options=TableOptions(**options)).systems.values()]


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("Hours", "1.5e3", 1500),
        ("Time (days)", "2", 48),
        ("time [min]", "90", 1.5),
        ("운용시간(일)", "2", 48),
        ("operating time in years", "2", 17520),
        ("time_days", "0,5", 12),
        ("kilohours", "2", 2000),
        ("hours", "2 days", 48),
        ("time (days)", "36 h", 36),
        ("hours", "12:30", 12.5),
        ("hours", "１２", 12),
        ("hours", "1.234.567,5", 1234567.5),
    ],
)
def test_times_come_out_in_hours(write, header, cell, expected):
    assert hours(write, header, cell) == [expected]


@pytest.mark.parametrize("cell", ["1,234", "1.234"])
def test_an_ambiguous_number_names_the_option_that_settles_it(write, refusal, cell):
    message = refusal(hours, write, "hours", cell)
    assert all(part in message for part in ("table.csv", "row 2", "'hours'", cell, "--decimal"))
    readings = {hours(write, "hours", cell, decimal=mark)[0] for mark in ("point", "comma")}
    assert readings == {1234, 1.234}


def test_other_cells_can_settle_the_decimal_mark(write, refusal):
    assert hours(write, "hours", "1,234", "2.5") == [1234, 2.5]
    assert hours(write, "hours", "1,234", "2,5") == [1.234, 2.5]
    assert hours(write, "운용시간", "1,234") == [1234]
    assert hours(write, "hours", "1.234", delimiter=",") == [1.234]
    assert "clashes" in refusal(hours, write, "hours", "2.5", "2,5")


def test_a_unit_that_is_no_time_is_refused_until_it_is_mapped(write, refusal):
    assert "'km'" in refusal(hours, write, "time (km)", "5")
    assert hours(write, "time (km)", "5", columns={"time (km)": "hours"}) == [5]
    assert hours(write, "Betrieb", "5", columns={"betrieb": "hours (days)"}) == [120]
    assert "no column" in refusal(hours, write, "Betrieb", "5", columns={"Betrieb": "uptime"})


def test_min_and_max_are_ends_and_not_minutes(write):
    text = "Respondent,Adjustment range,,Possibility\n,min,max,\n1,0.75,1.00,70\n,0.8,0.9,30\n"
    focal = rb.read_evidence(write(text)).sources["1"].focal
    assert [(f.low, f.high, f.mass) for f in focal] == [(0.75, 1, 0.7), (0.8, 0.9, 0.3)]


@pytest.mark.parametrize(("header", "cell"), [("similarity", "29%"), ("Similarity (%)", "29")])
def test_percentages_and_counts_with_decimals(write, header, cell):
    (system,) = rb.read_similar(
        write(f"Product(i),Success(a_i),# of failures,{header}\nA,8.0,2회,{cell}")
    )
    assert (system.successes, system.failures, system.similarity) == (8, 2, 0.29)


def test_several_faults_are_listed_at_once_with_their_places(write):
    path = write("title\nsystem,hours,failures\nA,nan,1\nB,-5,2.5\nA,10,seven\nC,,1\n")
    with pytest.raises(rb.InputError) as caught:
        rb.read_pool(path)
    assert {fault.removeprefix(f"{path}, ") for fault in caught.value.faults} == {
        "row 3, column 'hours': 'nan' is not a number.",
        "row 4, column 'hours': '-5' must be above 0.",
        "row 4, column 'failures': '2.5' is not a whole number.",
        "row 5, column 'system': 'A' is already the name in row 3.",
        "row 5, column 'failures': 'seven' is not a number.",
        "row 6, column 'hours': the cell is empty.",
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("system,hours,failures\nA,5,1\nTotal,5,1", "totals row"),
        ("system,hours,failures\nA,5,1\n합 계,5,1", "totals row"),
        ("system,hours,failures\nA,1,234,5", "beyond the header"),
        ("system,hours,trials,failures\nA,5,5,1", "can be read as"),
        ("system,hours,failures,failures\nA,5,1,2", "are the same"),
        ("system,hours,failures (thousands)\nA,5,1", "cannot be converted"),
        ("system,hours,faylures\nA,5,1", '--columns "faylures=failures"'),
        ("system,hours,failures\n", "no rows"),
        ("A,5,1", "no header"),
        ("", "empty"),
        ('system,hours,failures,note\nA,5,1,"x\nB,5,1,y\n', "quotation"),
        ('system,hours,failures,note\nA,5,1,"x\nB,5,1,y"\n', "swallowed"),
        (b"\xd0\xcf\x11\xe0 and so on", "xlsx"),
        ("system,hours,failures\nКорабль,5,1".encode("cp1251"), "--encoding"),
    ],
)
def test_doubtful_tables_are_refused(write, refusal, text, words):
    assert words in refusal(rb.read_pool, write(text))


def test_a_named_encoding_is_used(write):
    path = write("system,hours,failures\nКорабль,5,1", encoding="cp1251")
    assert list(rb.read_pool(path, options=TableOptions(encoding="cp1251")).systems) == ["Корабль"]


@pytest.mark.filterwarnings("ignore:.*never fall")
def test_an_unlabelled_totals_row_is_caught(write, refusal):
    assert "row 5" in refusal(rb.read_growth, write("trials,failures\n5,3\n6,2\n9,1\n20,6"))
    with pytest.warns(rb.InputWarning, match="sum of the rows"):
        rb.read_pool(write("system,trials,failures\nA,5,3\nB,6,2\nC,9,1\nFleet,20,6"))


def test_names_that_differ_only_in_case_give_a_warning(write):
    with pytest.warns(rb.InputWarning, match="'pump' / 'Pump'"):
        rb.read_pool(write("system,repair\npump,1\nPump,2"))


def test_a_dataframes_index_can_hold_the_names():
    frame = pd.DataFrame({"hours": [5.0], "failures": [1]}, pd.Index(["A"], name="system"))
    assert rb.read_pool(frame).systems == {"A": (5, 1)}


@pytest.mark.parametrize(
    ("limit", "words"), [("ROWS", "rows"), ("FILE_BYTES", "size"), ("CELLS", "cells")]
)
def test_a_table_past_a_limit_is_refused(write, refusal, monkeypatch, limit, words):
    monkeypatch.setattr(limits, limit, 2)
    message = refusal(rb.read_pool, write("system,hours,failures\nA,5,1\nB,5,1\nC,5,1\n"))
    assert words in message
    assert "limit of 2" in message
