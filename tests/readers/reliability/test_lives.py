import numpy as np
import pytest

import rambayes as rb

INF = np.inf
TWO_FAILED = [(100, 100, 2, 0), (300, INF, 1, 0)]
INSPECTED = [(0, 100, 1, 0), (100, 200, 2, 0), (300, INF, 3, 0)]
WEIBULL_PLUS = "Number in State,Last Inspected,State (F or S),State End Time"
TESTED = [(0, 5, 1, 0), (5, INF, 9, 0), (10, INF, 2, 0)]


def rows(lives):
    return sorted(zip(lives.low, lives.high, lives.count, lives.entry, strict=True))


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("time,event,count\n100,1,2\n300,0,", TWO_FAILED),
        ("Life (h);Status;Qty\n100;Failed;2\n300;S;1", TWO_FAILED),
        ("사용시간,고장여부,수량\n100,고장,2\n300,관측중단,1", TWO_FAILED),
        ("hours,censored,n\n100,0,2\n300,1,1", TWO_FAILED),
        ("hours,censor,freq\n100,F,2\n300,C,1", TWO_FAILED),
        ("time,failures,suspensions\n100,2,\n300,0,1", TWO_FAILED),
        ("lower,upper,count\n100,100,2\n300,inf,1", TWO_FAILED),
        ("time,failed\n100,1\n300,0", [(100, 100, 1, 0), (300, INF, 1, 0)]),
        ("time to failure\n100\n300", [(100, 100, 1, 0), (300, 300, 1, 0)]),
        ("time,event,entry\n100,left,\n300,F,50", [(0, 100, 1, 0), (300, 300, 1, 50)]),
        ("low,high,entry\n,100,40\n100,200,0", [(40, 100, 1, 40), (100, 200, 1, 0)]),
        ("Number in State,State F or S,State End Time\n2,F,100\n1,S,300", TWO_FAILED),
        ("low,high,count\n100,100,2\n300,NULL,1", TWO_FAILED),
        ("low,high,status,count\n100,100,Failed,2\n300,300,Right,1", TWO_FAILED),
        ("low,high,count\nNA,100,1\n100,200,2\n300,N/A,3", INSPECTED),
        ("lower,upper,event,n\n100,100,Left,1\n100,200,Interval,2\n300,300,Right,3", INSPECTED),
        ("lower,upper,type,n\n,100,Left,1\n100,200,Interval,2\n300,,Right,3", INSPECTED),
        ("start,end,status,n\n0,100,F,1\n100,200,F,2\n300,,S,3", INSPECTED),
        (f"{WEIBULL_PLUS}\n1,0,F,100\n2,100,F,200\n3,200,S,300", INSPECTED),
        ("age,trials,failures\n5,10,1\n10,2,0", TESTED),
        ("저장기간,시험수량,불량수\n5,10,1\n10,2,0", TESTED),
        ("age,passed,failed\n5,9,1\n10,2,0", TESTED),
        ("age,tested,passed\n5,10,9\n10,2,2", TESTED),
        ("age,tested,passed,failed\n5,10,9,1\n10,2,2,0", TESTED),
        ("age,result,count\n5,pass,9\n5,fail,1\n10,pass,2", TESTED),
    ],
)
def test_layouts(write, table, expected):
    lives = rb.read_lives(write(table))
    assert rows(lives) == expected
    assert lives.one_shot == (expected is TESTED)


@pytest.mark.parametrize(
    ("table", "stated", "name", "oldest"),
    [
        ("age,event\n2,F", None, "", 2),
        ("age,event\n2,F", "년", "years", 17_520),
        ("days,event\n2,F", None, "days", 48),
        ("저장연수,상태\n2,F", None, "years", 17_520),
        ("age,event\n1 year,F\n2,S", None, "years", 17_520),
        ("low (days),high\n1,2", None, "days", 48),
        ("low (days),high (weeks)\n1,2", None, "days", 336),
        ("cycles,event\n2,F", None, "cycles", 2),
        ("Mileage (km),event\n2,F", None, "km", 2),
        ("life (starts),event\n2,F", None, "starts", 2),
    ],
)
def test_units(write, table, stated, name, oldest):
    lives = rb.read_lives(write(table), unit=stated)
    assert (lives.unit.name, lives.ages.max()) == (name, oldest)


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ("time,event\n5,F\n-3,S", "", "row 3, column 'time': '-3' must be at least 0"),
        ("time,event\n5,F\n0,F", "", "row 3, column 'time': '0' must be above 0 for a failure"),
        ("low,high\n0,5\n9,7", "", "row 3, column 'low': '9' is above the high end, 7"),
        ("time,event,entry\n5,F,0\n6,S,8", "", "row 3, column 'entry': '8' is after the last age"),
        ("age,trials,failures\n5,3,4", "", "row 2, column 'failures': '4' is more than the 3"),
        ("age,trials,failures\n10,50,3", "", "tested at one age, 10"),
        ("time,event\n5,F\n6,", "", "row 3, column 'event': the cell is empty"),
        ("age,tested,bad\n5,50,1\n6,50,0", "", "no column has their failures"),
        ("time,censor\n5,1\n6,0", "", "either way round"),
        ("time,status\n5,1\n6,0", "", "either way round"),
        ("time,Paid for,out\n5,Yes,1\n6,No,0", "", "under 'Paid for', 'out'"),
        ("time,dead,broken\n5,Yes,1\n6,No,1", "", "each of 'dead', 'broken'"),
        ("time,status\n5,running\n6,end", "", "unless 'end' means that"),
        ("time,event\n5,F\n6,Interval", "", "row 3, column 'event': 'Interval' needs two ages"),
        ("low,high,event\n5,6,Left\n6,7,Interval", "", "'Left' does not suit two different ages"),
        ("start,end,status\n0,5,F\n2,6,F", "", '"start=entry"'),
        ("hours,event,min,max\n5,F,1,2\n6,S,1,1", "", "could be under 'hours'"),
        ("low,high,failures\n0,5,3\n5,9,4", "", '"failures=count"'),
        ("time,count\n5,3\n9,NA", "", "'NA' is not a number"),
        ("time,failures\n5,3\n9,4", "", "more than one way"),
        ("time,event\n5,F\n6,F", "--to 2025-01-01", "Leave them out"),
        ("age,quantity,failures\n5,50,1\n6,50,0", "", "more than one way"),
        ("hours,result\n5,F\n6,S", "", "If each was only tested at its age"),
        ("start,end,status\n0,5,F\n2,6,S", "", '"start=entry"'),
        ("days,event\n5,F\n6,F", "--unit years", "both in years and in days"),
        ("age,event\n5,F\n6,F", "--at 3years", "does not name the unit"),
        ("cycles,event\n5,F\n6,F", "--at 3h", "ages are in cycles"),
    ],
)
def test_refusals_name_the_row_or_the_cause(cli, write, table, options, words):
    reply = cli("life", write(table), "--exact", *options.split())
    assert reply.code == 2
    assert words in " ".join(reply.err.split())


def test_an_age_is_bare_in_the_tables_unit_or_has_its_own(cli, write):
    path = write("age (years),event\n1,F\n2,F\n4,S")
    for at in ("1.5", "18 months"):
        result = cli(
            "life", path, "--at", at, "--distribution", "exponential", "--exact", "--json"
        ).json
        assert result["classical"]["reliability"]["mle"] == pytest.approx(np.exp(-1.5 * 2 / 7))


@pytest.mark.parametrize(
    ("header", "failed", "working", "columns"),
    [
        ("Still running", "No", "Yes", {}),
        ("Survived?", "FALSE", "TRUE", {}),
        ("Failed (Y/N)", "Y", "N", {}),
        ("is_failed", "T", "F", {}),
        ("고장 유무", "O", "X", {}),
        ("작동여부", "아니오", "예", {}),
        ("Status (1=running)", "0", "1", {}),
        ("out,dead", "True,True", "True,False", {}),
        ("running,failed", "No,Yes", "No,No", {}),
        ("status", "1", "0", {"status": "failure"}),
        ("status", "0", "1", {"status": "suspension"}),
        ("Still running", "No", "Yes", {"Still running": "event"}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*were not read")
def test_the_header_or_the_user_says_what_yes_means(write, header, failed, working, columns):
    path = write(f"hours,{header}\n100,{failed}\n100,{failed}\n300,{working}")
    lives = rb.read_lives(path, options=rb.TableOptions(columns=columns))
    assert lives.high.tolist() == [100, 100, INF]


@pytest.mark.filterwarnings("ignore:.*were not read")
def test_a_column_about_something_else_is_no_event_and_no_count(write):
    assert rb.read_lives(write("hours,side\n5,Left\n6,Right")).exact.all()
    assert rb.read_lives(write("cycles,Frequency (Hz)\n5,30\n6,30")).items == 2
    options = rb.TableOptions(fill={"event": "failure"})
    assert rb.read_lives(write("hours,Paid for\n5,Yes\n6,No"), options=options).exact.all()


def test_an_unread_column_beside_bare_times_is_a_warning(write):
    with pytest.warns(rb.InputWarning, match="leaves out the values under 'c'"):
        rb.read_lives(write("time,c\n5,x\n6,y"))


@pytest.mark.parametrize(
    "orders",
    [
        "Opened,Closed\n2025-01-02 00:00,2025-01-02 06:00\n2025-01-05 06:00,2025-01-05 12:00",
        "Start,End\n2025-01-02 00:00,2025-01-02 06:00\n2025-01-05 06:00,2025-01-05 12:00",
        "Opened,Duration\n2025-01-02 00:00,6\n2025-01-05 06:00,6",
    ],
)
def test_work_orders_give_the_lives_between_repairs(write, orders):
    with pytest.warns(rb.InputWarning, match="new after every repair"):
        lives = rb.read_lives(write(orders), period=("2025-01-01", "2025-01-06"))
    assert rows(lives) == [(12, INF, 1, 0), (24, 24, 1, 0), (72, 72, 1, 0)]
    with pytest.warns(rb.InputWarning) as told:
        assert 72 in rb.read_lives(write(orders)).high
    assert any("new after every repair" in str(each.message) for each in told)


def test_the_table_of_columns_shows_a_unit_of_use(write):
    lives = rb.read_lives(write("Mileage (km),event\n2,F\n5,F"))
    result = rb.fit_life(lives, distribution="exponential", exact=True)
    assert result.readings[0].columns[0].unit == "km"
