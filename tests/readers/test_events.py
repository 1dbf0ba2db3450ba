"""Work orders and logs, as they are kept."""

from datetime import date

import pytest

import rambayes as rb

YEAR = ("2025-01-01", "2026-01-01")
TWO_REPAIRS = (8730 / 2, 15, 1 - 30 / 8760)


def field(path, period=YEAR, systems=None, **options):
    log = rb.read_log(path, period=period, systems=systems, options=rb.TableOptions(**options))
    return rb.summarize_log(log)


def measures(result):
    return result.mtbf, result.mttr, result.availability


@pytest.mark.filterwarnings("ignore:.*'Status' sorts")
@pytest.mark.parametrize(
    "text",
    [
        "start,end\n2025-02-01 08:00,2025-02-01 18:00\n2025-09-01 00:00,2025-09-01 20:00",
        "Tag,Date,Downtime (min),Type\nP,2025-02-01,600,Unplanned\nP,2025-09-01,1200,Breakdown",
        "설비,고장일시,정지시간,정비유형\n펌프,2025. 2. 1. 오전 8:00,10,돌발\n"
        "펌프,2025.9.1,20,교체",
        "end,duration\n2025-02-01,10 h\n2025-09-01,20:00",
        "Date,Start,End\n2025-02-01,08:00,18:00\n2025-09-01,1:00 am,9:00 pm",
        "Start date,Start time,End date,End time\n"
        "2025-02-01,20:00,2025-02-02,06:00\n2025-09-01,00:00,2025-09-01,20:00",
        "Date,Time,Hours\n2025-02-01,08:00,10\n2025-12-31,04:00,99",
        "Start date,Duration\n45689.25,10\n45901,20",
        "Status,Type,Start,Duration\nClosed,Repair,2025-02-01,10\nOpen,Fault,2025-09-01,20",
        "start,end\n2024-12-31 00:00,2025-01-01 10:00\n2025-12-31 04:00,2026-03-01\n"
        "2026-05-01,2026-05-02",
    ],
)
def test_the_same_two_repairs_however_they_are_written(write, text):
    assert measures(field(write(text))) == pytest.approx(TWO_REPAIRS)


@pytest.mark.parametrize("last", ["", "ongoing", "-", "NULL", "NA", "9999-12-31"])
def test_an_open_order_lasts_to_the_end_of_the_period(write, last):
    path = write(f"start,end\n2025-02-01 08:00,2025-02-01 18:00\n2025-12-31 04:00,{last}")
    with pytest.warns(rb.InputWarning, match="row 3: an order with no end"):
        result = field(path, (date(2025, 1, 1), "2026. 1. 1."))
    assert measures(result) == pytest.approx(TWO_REPAIRS)


def test_down_time_alone_needs_its_period(write, cli):
    path = write("system,start,end,state\nA,100,110,CM\nA,150,160,PM")
    reply = cli("field", path)
    assert "--from" in reply.err
    assert "too low" in reply.out
    reply = cli("field", path, "--from", 0, "--to", "1 year", "--json")
    assert (reply.err, reply.json["mtbf"]) == ("", 8740)


def test_a_system_with_no_order_adds_its_hours(write):
    text = "system,start,end,state\nA,10,20,CM"
    assert field(write(text), (0, 100), 3).mtbf == 290
    assert list(field(write(text), (0, 100), ["C", "A", "B"]).systems) == ["A", "C", "B"]
    with pytest.warns(rb.InputWarning, match="never down: 'B', 'C'"):
        assert field(write(text + "\nB,,,\nC"), (0, 100)).mtbf == 290


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("system,start,end\nA,1,2", {"period": None, "systems": 2}, "--from and --to"),
        ("system,start,end\nA,1,2", {"period": (0, 9), "systems": ["a1"]}, "--systems does not"),
        ("start,end\n1,2", {}, "in hours, so --from takes a number"),
        ("start,end\n2025-01-05,2025-01-06", {"period": ("1/2/2025", None)}, "2025-01-31"),
        ("start,end\n1,2", {"period": (5, 3)}, "--to must come after"),
        ("start,end,state\n1,2,CM\n,4,CM", {"period": None}, "row 3, column 'start'"),
        ("start,end,state\n1,2,CM\n3,4,", {"period": None}, "row 3, column 'state'"),
        ("start,end,state\n1,2,Repair (planned)", {"period": None}, "--values"),
        ("start (km),end (km)\n1,2", {"period": None}, "need hours"),
        ("start (days),duration\n1,2", {"period": None}, "only one of"),
    ],
)
def test_what_cannot_be_understood_is_refused(write, refusal, text, options, words):
    assert words in refusal(field, write(text), **options)


def test_rows_lost_to_a_slip_in_the_period_get_a_warning(write):
    path = write("start,duration\n2025-03-01 09:00,1\n2025-05-01 09:00,1\n2025-12-31 09:00,1")
    with pytest.warns(rb.InputWarning, match="start of that day"):
        field(path, ("2025-01-01", "2025-12-31"))
    with pytest.warns(rb.InputWarning, match="bare number is in hours"):
        field(write("start_day,end_day\n1,2\n50,51\n70,71"), (0, 100))


def test_a_column_of_states_is_known_by_its_words(write):
    path = write("start,end,Auftrag\n1,3,Z1\n5,9,Planned\n20,50,Z9")
    assert field(path, (0, 100), values={"Z1": "CM", "Z9": "ignore"}).mtbf == 94


def test_the_parts_of_delay_add_up(write):
    path = write("start,end,state\n0,90,OT\n90,93,TADT\n93,98,군수지연\n98,100,CM")
    assert field(path, None).systems["the system"].elements["TALDT"] == 8


ENGINES = (
    "system,start,end,state,Part,Site\nA,0,100,OT,,x\nA,10,20,CM,engine,x\nA,30,35,CM,hull,x\n"
    "B,0,200,OT,,y\nB,40,44,CM,hull,y"
)


@pytest.mark.filterwarnings("ignore:.*sorts the rows")
def test_a_subsystem_keeps_all_the_operating_hours_but_a_site_only_its_own(write):
    path = write(ENGINES)
    assert measures(field(path, None, only={"Part": "engine"}))[:2] == (290, 10)
    assert measures(field(path, None, only={"Site": "y"}))[:2] == (196, 4)
    assert measures(field(path, None, without={"system": "B"}))[:2] == (42.5, 7.5)


def test_a_year_chosen_by_its_label_is_suspected(write):
    rows = (f"{10 * i},{10 * i + 1},{'early' if i < 6 else 'late'}" for i in range(12))
    with pytest.warns(rb.InputWarning, match="To choose a period"):
        field(write("start,end,Season\n" + "\n".join(rows)), (0, 200), only={"Season": "late"})


def test_a_study_gives_the_period_as_dates(write):
    write("start,duration\n2025-02-01,10\n2025-09-01,20")
    study = (
        '[[section]]\ncommand = "field"\nfile = "table.csv"\nfrom = 2025-01-01\nto = "2026-01-01"'
    )
    assert measures(rb.run_study(write(study, "s.toml"))["field"]) == pytest.approx(TWO_REPAIRS)


def test_a_status_that_hides_the_type_is_refused_with_the_way_out(write):
    orders = write("start,end,Type,Status\n0,4,M1,Closed\n10,12,M2,Open\n")
    with pytest.raises(rb.InputError, match='"Type": "state"'):
        rb.read_log(orders)


@pytest.mark.parametrize(
    ("header", "repair", "service"),
    [("Planned", "No", "Yes"), ("Breakdown", "X", ""), ("고장여부", 1, 0)],
)
def test_a_flag_whose_header_names_a_kind_of_work_sorts_the_orders(write, header, repair, service):
    path = write(f"start,end,{header}\n10,14,{repair}\n50,70,{service}")
    assert measures(field(path, (0, 100)))[:2] == (76, 4)
    assert rb.read_growth(path, period=(0, 100)).times.tolist() == [10]
