"""Units apart from their header, notes below a table, and cells as programs write them."""

import pytest

import rambayes as rb

pytestmark = pytest.mark.filterwarnings("error")


def times(path, **options):
    system = rb.read_system(path, options=rb.TableOptions(**options))
    return [(unit.mtbf, unit.mttr) for unit in system.units]


@pytest.mark.parametrize(
    "text",
    [
        ",days,minutes\nName,MTBF,MTTR\nPump,40,600\nFan,10,60",
        "Name,MTBF,MTTR\n,days,min\nPump,40,600\nFan,10,60",
        "Name,MTBF,MTTR\nUnit,(days),[min]\n\nPump,40,600\nFan,10,60",
        "품명,MTBF,MTTR,수량\n품명,일,분,EA\nPump,40,600,1EA\nFan,10,60,2 개",
        "Name,MTBF (days),MTTR\n-,days,min\nPump,40,600\nFan,10,60",
        "Item,MTBF,Unit,MTTR,Unit\nPump,40,days,10,h\nFan,240,hours,60,min",
        "Item,MTTR unit,MTBF unit,MTBF,MTTR\nPump,min,days,40,600\nFan,min,days,10,60",
        "Item,MTBF,Unit,MTTR (h)\nPump,40,days,10\nFan,240,h,1",
        "Item,Qty,Unit,MTBF,MTTR\nPump,1,EA,960,10\nFan,1,SET,240,1",
        "부품 목록,,(단위: 일)\n품명,MTBF,MTTR(분)\nPump,40,600\nFan,10,60",
        "Reliability,Reliability,Maintainability\nName,MTBF,MTTR\nPump,960,10\nFan,240,1",
        "Times in days\nName,MTBF,MTTR (h)\nPump,40,10\nFan,10,1",
        "Name,MTBF,MTTR\n----,----,-\nPump,960,10\nFan,240,1\n-----",
        "Name,MTBF,MTTR\nPump,960,10\nFan,240,1\nSource: the maker, 2024",
        "Unit,MTBF,MTTR\nD,960,10\nE,240,1",
        "Name,MTBF,MTTR\nPump,40 days 00:00:00,0 days 10:00:00\nFan,9d 24h,0h 60m",
        'Name,MTBF,MTTR\nPump,"40 days, 0:00:00",9시간 60분\nFan,240,1:00:00.0',
        "Name,MTBF,MTTR,Qty\nPump,960,10,NULL\nFan,240,1,N/A",
        "Name,MTBF,MTTR\nPump,960,10\nFan,240,1\n\n비고: MTBF는 업체 자료\n문의는 정비과로",
        "Name,MTBF,MTTR\nPump,960,10\nFan,240,1\n* from the maker, by letter, last year, unsigned",
        "Name,MTBF,MTTR\nPump,960,10\nFan,240,1\n\nAll figures are the maker's own",
    ],
)
def test_a_table_reads_the_same_however_it_gives_its_units(write, text):
    assert times(write(text)) == [(960, 10), (240, 1)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Name,MTBF (years),MTTR\n,days,h\nPump,40,6", "cannot be converted"),
        ("Name,MTBF,MTTR\n,fortnights,h\nPump,40,6", "cannot be converted"),
        ("Name,MTBF,Unit,MTTR\nPump,40,days,6", "or of all"),
        ("Name,MTBF,Unit,MTTR (h)\nPump,40,days,6\nFan,3,fortnights,6", "row 3"),
        ("Name,MTBF,MTTR\nPump,NULL,6", "'NULL'"),
        ("Name,MTBF,MTTR\nPump,2h 3d,6", "not a number"),
        ("Name,MTBF,MTTR\nPump,40,6\n\nSpare fan", "row 4"),
    ],
)
def test_what_stays_in_doubt_is_refused(write, refusal, text, words):
    assert words in refusal(times, write(text))


@pytest.mark.parametrize(
    "text",
    ["MTBF in days\nName,MTBF,MTTR\nPump,40,6", "Name,MTBF,MTTR,Unit\nPump,40,6,days"],
)
def test_a_unit_that_may_not_hold_for_every_column_gets_a_warning(write, text):
    with pytest.warns(rb.InputWarning, match="'MTBF', 'MTTR'"):
        times(write(text))


def test_a_column_of_units_that_the_header_contradicts_gets_a_warning(write):
    with pytest.warns(rb.InputWarning, match="other units"):
        assert times(write("Name,MTBF (h),Unit,MTTR (h)\nPump,40,days,6")) == [(40, 6)]


def test_a_column_of_units_converts_only_the_times_among_its_values(write):
    path = write("요소,값,단위\nOT,100,일\nTPM,3,days/year\nCM,6,회")
    values = {name: element.value for name, element in rb.read_targets(path).items()}
    assert values == {"OT": 2400, "TPM": 72, "CM": 6}


@pytest.mark.parametrize(
    "header",
    [
        "start,Start Malfn (T),end,Malfunction end",
        "start,Uhrzeit,end,Uhrzeit",
        "start,Time,end,Time",
    ],
)
def test_times_of_day_join_their_dates(write, header):
    path = write(
        f"{header}\n2024-01-04,07:00:00,2024-01-04,10:00:00\n2024-01-11,23:00,2024-01-12,2:00"
    )
    assert rb.summarize_log(rb.read_log(path, period=("2024-01-01", "2024-02-01"))).mttr == 3


def test_a_length_of_time_beside_a_date_is_no_time_of_day(write):
    path = write("start,end,Labour\n2024-01-04,2024-01-05,03:30")
    with pytest.warns(rb.InputWarning, match="'Labour'"):
        log = rb.read_log(path, period=("2024-01-01", "2024-02-01"))
    assert rb.summarize_log(log).mttr == 24


@pytest.mark.parametrize(
    ("text", "fill"),
    [
        ("Name,MTBF\nPump,960", {"mttr": "10"}),
        ("Name;MTBF;MTTR;Duty\nPump;960,0;;1,0", {"평균수리시간": "10.0"}),
        ("Name,MTTR\nPump,10", {"MTBF (days)": "40"}),
        ("Name,MTBF (days),MTTR\nPump,NA,10", {"mtbf": "960 h"}),
        ("Name,MTBF,MTTR\nPump,960,10", {"mttr": "99"}),
    ],
)
def test_fill_gives_an_absent_column_or_its_empty_cells(write, text, fill):
    assert times(write(text), fill=fill) == [(960, 10)]


def test_fill_refuses_a_slip_and_a_time_that_could_be_in_either_unit(write, refusal):
    path = write("Name,MTBF,MTTR (days)\nPump,960,")
    assert "Did you mean 'mttr'" in refusal(times, path, fill={"mtttr": "1"})
    assert "unit too" in refusal(times, path, fill={"mttr": "1"})
