"""Yes and 1 settle neither a column's role nor which way round it runs."""

import numpy as np
import pytest

import rambayes as rb
from rambayes.readers.tables.opening import open_table
from rambayes.readers.tables.selection import SplitError
from rambayes.readers.tables.shapes import Column, Shape

WORDS = {"failure": "f, failed", "suspension": "s, running"}
YES = {"failure": "event, failed, dead", "suspension": "still running"}
COLUMNS = {
    "event": Column("", "words", guesses="type", words=WORDS, yes_means=YES),
    "mode": Column("", "text", sorts_failures=True),
}
SHAPES = [Shape("lives", ("time",), ("event", "mode"), COLUMNS)]


@pytest.fixture
def table(write):
    return lambda text, **options: open_table(write(text), SHAPES, rb.TableOptions(**options))


def events(table):
    table.refuse_unread_flags("event")
    found = table.choices("event", WORDS)
    table.check()
    return found


@pytest.mark.parametrize(
    ("header", "failed", "survived", "options"),
    [
        ("Failed?", "Yes", "No", {}),
        ("dead", "T", "F", {}),
        ("Still running", "0", "1.0", {}),
        ("Still running", "X", "O", {}),
        ("Status (1=running)", "0", "1", {}),
        ("Event (failed=2; running=1)", "2", "1", {}),
        ("Whatever", "failed", "running", {}),
        ("Out", "Yes", "No", {"columns": {"Out": "failure"}}),
        ("In", "No", "Yes", {"columns": {"In": "suspension"}}),
        ("Out", "1", "0", {"columns": {"Out": "event"}}),
        ("Still running", "No", "Yes", {"columns": {"Still running": "event"}}),
        ("Out", "No", "Yes", {"values": {"No": "failure", "Yes": "suspension"}}),
    ],
)
def test_the_header_or_the_words_or_the_user_say_which_way_round(
    table, header, failed, survived, options
):
    read = table(f'time,"{header}"\n5,{failed}\n9,{survived}', **options)
    assert events(read) == ["failure", "suspension"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,Paid,Late\n5,Yes,0\n9,No,1", "'Paid', 'Late'"),
        ("time,Type\n5,TRUE\n9,FALSE", "'Type'"),
        ("time,Status\n5,1\n9,0", "either way round"),
        ("time,Then,Now\n5,running,failed\n9,running,running", "'Then', 'Now'"),
    ],
)
def test_otherwise_the_candidates_are_named(table, refusal, text, words):
    assert words in refusal(lambda: events(table(text)))


def test_a_yes_or_no_about_something_else_makes_no_unit_a_standby(write):
    path = write("name,mtbf,mttr,quantity,need,Imported\nA,90,1,2,1,Yes\nB,90,1,2,1,No")
    with pytest.warns(rb.InputWarning, match="'Imported'"):
        assert not any(unit.standby for unit in rb.read_system(path).units)


def test_a_header_that_runs_against_the_usual_codes_is_refused(write, refusal):
    options = rb.TableOptions(columns={"Missed": "outcome", "Failed": "outcome"})
    assert "--values" in refusal(rb.read_growth, write("Failed\n1\n0\n0"), options=options)


MODES = "time,event,{}\n5,F,seal\n7,F,shaft\n9,S,none"


def test_choosing_a_mode_keeps_the_other_rows(table):
    failed = np.array([True, True, False])
    one = table(MODES.format("mode"), only={"mode": "seal"})
    assert one.failures_chosen("mode", failed).tolist() == [True, False, False]
    with pytest.raises(SplitError) as split:
        table(MODES.format("mode"), by="mode").failures_chosen("mode", failed)
    assert split.value.labels == ["seal", "shaft"]


@pytest.mark.parametrize("only", [{"Why": "seal"}, {"event": "F"}])
def test_no_other_choice_may_lose_all_the_survivors(table, refusal, only):
    assert "every suspension" in refusal(table, MODES.format("Why"), only=only)
