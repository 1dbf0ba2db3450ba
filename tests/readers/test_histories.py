"""Failure histories and growth records, as they are kept."""

import numpy as np
import pytest

import rambayes as rb
from rambayes.growth.records import GroupedFailures, Stages
from rambayes.readers.histories import read_histories

JANUARY = ("2025-01-01", "2025-01-31")


def read(path, columns=None, only=None, **arguments):
    options = rb.TableOptions(columns=columns or {}, only=only or {})
    return rb.read_growth(path, options=options, **arguments)


def outline(data):
    return {s.name: (s.times, s.windows) for s in data.systems}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        ("date\n2025-01-11\n2025-01-03\n2025-01-11", {"period": JANUARY}),
        ("고장일자,건수\n2025.1.3,1\n2025.1.11,2", {"period": JANUARY}),
        ("date,failures\n2025-01-03,1\n2025-01-11,2", {"period": JANUARY}),
        ("Date,Time\n2025-01-02,24:00\n2025-01-11,00:00\n2025-01-11,0:00", {"period": JANUARY}),
        ("Days between failures\n2\n8\n0", {"end": "30 days"}),
        ("TBF,event\n48,repair\n192,고장\n0,breakdown\n480,end", {}),
        ("days,qty,type\n2,1,Unplanned\n10,2,Replacement\n20,1,Planned\n30,0,End", {}),
        ("time,failures,event\n48,1,failure\n240,2,failure\n720,0,end", {}),
        ("age_days\n2\n10\n10\n40", {"period": (None, 720), "columns": {"age_days": "time"}}),
        ("BuiltDays\n2\n10\n10", {"end": 720, "columns": {"BuiltDays": "time"}}),
        ("date,event\n2024-03-01,start\n2024-03-03,\n2024-03-11,\n2024-03-11,\n2024-03-31,end", {}),
    ],
)
def test_the_same_history_however_it_is_written(write, text, arguments):
    assert outline(read(write(text), **arguments)) == {"the system": ((48, 240, 240), [(0, 720)])}


def test_the_answer_opens_with_what_was_understood(write, cli):
    path = write("Asset,days,count,event\nA,5,2,repair\nA,1511,0,end\nB,9,1,repair\nB,30,,end")
    opening = "2 systems with 3 failures, cumulative days, observed to 1,511 days (36,264 hours)"
    assert opening in cli("growth", path, "--exact", "--json").json["notices"][-1]["message"]


def test_each_dated_system_has_its_own_clock(write):
    path = write(
        "Asset,date,Kind\nA,2020-01-01,PM\nA,2020-01-03,CM\nA,2020-01-05,PM\n"
        "B,2023-06-01,CM\nB,2023-06-02,CM"
    )
    with pytest.warns(rb.InputWarning, match="starts at its first row"):
        data = read(path)
    assert outline(data) == {"A": ((48,), [(0, 96)]), "B": ((24,), [(0, 24)])}
    assert [system.end for system in data.systems] == [96, None]


def test_from_cuts_the_record_but_keeps_a_known_age(write):
    path = write("date,event\n2024-12-22,start\n2024-12-25,failure\n2025-01-02,failure")
    assert outline(read(path, period=JANUARY)) == {"the system": ((264,), [(240, 960)])}


def test_failures_at_time_0(write):
    with pytest.warns(rb.InputWarning, match=r"failures at time 0 \(2"):
        assert read(write("time\n0\n0\n5\n9")).times.tolist() == [5, 9]
    on_the_first_day = write("date\n2025-01-01\n2025-01-02")
    assert read(on_the_first_day, period=JANUARY).times.tolist() == [12, 24]


@pytest.mark.filterwarnings("ignore:.*do not rise")
def test_several_windows_in_any_order(write, refusal):
    path = write("time,event\n900,end\n600,start\n700,1\n50,1\n100,end\n100,start\n300,end")
    assert outline(read(path)) == {"the system": ((50, 700), [(0, 300), (600, 900)])}
    for rows, words in (
        ("100,end\n200,1\n300,start\n400,end", "row 3.*outside"),
        ("1,start\n2,start\n9,end", "row 3.*second start"),
        ("5,1\n8,end\n9,end", "row 4.*second end"),
    ):
        with pytest.raises(rb.InputError, match=words):
            read(write("time,event\n" + rows))


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("miles\n100\n700", "miles"),
        ("time (km)\n100\n700", "km"),
        ("time\n100 cycles\n700 cycles", "cycles"),
        ("Rounds between failures\n100\n600", "rounds"),
        ("rounds\n100\n700", "rounds"),
    ],
)
def test_usage_is_shown_in_its_own_unit_and_never_as_hours(write, cli, text, unit):
    path = write(text)
    reply = cli("growth", path, "--end", f"1,000 {unit}", "--exact")
    assert f"1,000 {unit}" in " ".join(reply.out.split())
    assert "hour" not in reply.out.partition("How the columns")[0]
    assert cli("growth", path, "--end", "50 days", "--exact").code == 2


def test_ids_that_never_repeat_are_not_systems(write):
    assert len(read(write("id,time\n11,5\n12,9\n13,20")).systems) == 1
    assert len(read(write("id,time\n11,5\n12,9\n11,20")).systems) == 2


def test_a_flag_on_each_row_is_not_a_count_by_period(write):
    data = read(path := write("system,time,failure\nA,5,1\nA,30,0\nB,9,1\nB,12,1"))
    assert outline(data) == {"A": ((5,), [(0, 30)]), "B": ((9, 12), [(0, 12)])}
    assert read_histories(path) == data


def test_one_subsystems_failures_are_set_against_all_the_hours(write):
    path = write("system,time,event,Part\nA,5,1,pump\nA,7,1,seal\nA,50,0,\nB,9,1,seal\nB,60,0,")
    data = read(path, only={"Part": "pump"}, systems=None)
    assert outline(data) == {"A": ((5,), [(0, 50)]), "B": ((), [(0, 60)])}
    assert len(read(write("system,time\nA,5"), end=9, systems=4).systems) == 4


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "Cumulative trials,failures\n10,4\n22,3\n35,2",
        "Trials (cumulative),Failures (cumulative)\n10,4\n22,7\n35,9",
        "date,누적시험수,누적실패\n2025-01-05,10,4\n2025-03-01,22,7\n2025-03-09,35,9",
    ],
)
def test_cumulative_trials_become_stages(write, text):
    assert read(write(text)) == Stages((10, 12, 13), (4, 3, 2))


def test_counts_by_period(write):
    grouped = GroupedFailures((168, 336, 504), (5, 3, 1))
    assert read(write("week,cumulative failures\n1,5\n2,8\n3,9")) == grouped
    weekly = write("date,failures\n2025-01-08,5\n2025-01-15,3\n2025-01-22,1")
    assert read(weekly) == read(weekly, period=("2025-01-01", "2025-01-22")) == grouped


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("trials,failures\n10,4\n22,3\n35,2", '"trials": "cumulative trials"'),
        ("Time between failures\n3\n9\n20\n50\n200", "were sorted"),
        ("time,count\n100,5\n200,3\n300,2", '"count": "failures"'),
        ("time,event,cylinders\n5,1,2\n9,1,1\n12,1,3", "'cylinders'"),
        ("Winch,time\nA,1\nB,2\nA,3\nB,4", "'Winch'"),
        (
            "hours\n" + "\n".join(f"{-100 * np.log(1 - (i + 0.5) / 30):.1f}" for i in range(30)),
            "sorted by size",
        ),
    ],
)
def test_a_likely_misreading_names_its_remedy(write, text, words):
    with pytest.warns(rb.InputWarning, match=words):
        read(write(text))


@pytest.mark.filterwarnings("error")
def test_true_growth_is_not_taken_for_sorted_times(write):
    read(write("hours\n" + "\n".join(f"{(i + 0.5) ** 2}" for i in range(30))))


@pytest.mark.filterwarnings("error")
def test_stages_of_one_size_are_no_running_total(write):
    read(write("trials,failures\n10,5\n12,4\n15,3\n15,2\n20,2"))


@pytest.mark.parametrize(
    ("header", "failure", "end", "columns"),
    [
        ("event", "TRUE", "FALSE", {}),
        ("고장여부", "예", "아니오", {}),
        ("Censored", 0, 1, {}),
        ("Still running", "No", "Yes", {"Still running": "event"}),
        ("flag", 1, 0, {"flag": "event"}),
        ("out", "No", "Yes", {"out": "still running"}),
        ("Survived", 0, 1, {}),
    ],
)
def test_the_header_or_the_user_says_which_way_a_flag_runs(write, header, failure, end, columns):
    path = write(f"time,{header}\n5,{failure}\n9,{failure}\n20,{end}")
    assert outline(read(path, columns)) == {"the system": ((5, 9), [(0, 20)])}


@pytest.mark.parametrize(
    "text",
    [
        "time,censor\n5,1\n9,0",
        "time,type\n5,repair\n9,1",
        "time,event\n5,failure\n9,stopped",
        "time,event\n5,failure\n9,other",
    ],
)
def test_a_code_or_a_word_that_could_mean_either_is_refused(write, refusal, text):
    assert "--values" in refusal(read, write(text))


def test_counts_by_period_are_not_taken_for_work_orders(write, refusal):
    path = write("from,to,failures\n0,100,5\n100,200,3")
    assert "counts failures" in refusal(read, path)


def test_a_failure_dated_before_its_system_started_is_not_lost_in_silence(write):
    path = write("date,event\n2025-01-01,failure\n2025-01-02,start\n2025-01-03,failure")
    with pytest.warns(rb.InputWarning, match="before any use"):
        assert read(path).times.tolist() == [24]
