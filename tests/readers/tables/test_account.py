"""Every answer shows how each column was read."""

import openpyxl
import pytest

import rambayes as rb

ORDERS = """Ship,Opened,Downtime (min),Type,Cost,Site,Crew,Remarks,Urgent
A,13/01/2025,90,breakdown,1.5,x,p,seal,Yes
A,14/02/2025,30,inspection,2.5,x,p,,No
B,15/03/2025,NULL,breakdown,3.5,y,q,valve,No
B,16/01/2025,45,breakdown,4.5,y,q,,No"""


@pytest.fixture
def result(write):
    with pytest.warns(rb.InputWarning):
        return rb.summarize_log(rb.read_log(write(ORDERS), period=("2025-01-01", "2025-04-01")))


def test_a_result_has_each_header_with_its_column_unit_and_words(result):
    (reading,) = result.readings
    assert [(c.header, c.column, c.unit) for c in reading.columns] == [
        ("Ship", "system", ""),
        ("Opened", "start", "dates (dmy)"),
        ("Downtime (min)", "duration", "min"),
        ("Type", "state", ""),
    ]
    words = [(w.word, w.meaning, w.rows) for column in reading.columns for w in column.words]
    assert words == [("NULL", "empty", 1), ("breakdown", "CM", 3), ("inspection", "PM", 1)]
    assert type(result).model_validate_json(result.model_dump_json()).readings == result.readings


def test_unread_columns_are_one_line_with_those_that_could_matter_first(result):
    assert result.readings[0].unread == ("Site", "Crew", "Urgent", "Cost", "Remarks")
    assert [n.code for n in result.notices if n.code.endswith("not-read")] == ["labels-not-read"]


def test_every_medium_shows_it(result, tmp_path, sheet_named):
    page = rb.write_report({"log": result}, tmp_path / "out").read_text(encoding="utf-8")
    (book,) = (tmp_path / "out").glob("*.xlsx")
    sheet = openpyxl.load_workbook(book)[sheet_named(book, "How the columns were read")]
    cells = [str(c.value) for row in sheet for c in row]
    for shown in (str(result), result._repr_html_(), page, " ".join(cells)):
        assert "breakdown = CM (3)" in shown
    assert "breakdown = 고장 (3)" in result.to_frame("columns", lang="ko").to_string()


def test_a_unit_that_the_table_does_not_name_is_shown_as_assumed(cli, write):
    path = write("name,mtbf\npump,900")
    reply = cli("simulate", path, "--hours", 100, "--fill", "mttr=2 days", "--json")
    columns = reply.json["readings"][0]["columns"][1:]
    assert [(c["header"], c["unit"], c["assumed"]) for c in columns] == [
        ("mtbf", "hours", True),
        ("", "days", False),
    ]


def test_a_plan_shows_the_table_of_its_prior(write):
    similar = rb.read_similar(write("name,n,failures,rho\nA,10,2,0.3"))
    plan = rb.plan_test(reliability=0.8, confidence=0.9, prior=rb.BetaMixture.from_similar(similar))
    assert [column.column for column in plan.readings[0].columns][1] == "trials"
    assert "reading" not in [notice.code for notice in plan.notices]
