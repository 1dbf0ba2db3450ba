"""What a table is taken to mean, and the doubts that are raised about it."""

import pytest

import rambayes as rb
from rambayes.readers import evidence
from rambayes.readers.growth import records
from rambayes.readers.ledger import Ledger, recording
from rambayes.readers.reliability import pool, similar
from rambayes.readers.tables.opening import open_table
from rambayes.readers.tables.shapes import Column, Shape
from rambayes.readers.targets import elements, logs, surveys


def notices(reader, *arguments, **options):
    with recording(Ledger()) as ledger:
        reader(*arguments, **options)
    return {notice.code: notice.message for notice in ledger.notices}


def test_every_reader_says_what_it_understood(kind):
    assert any(map(str.isdigit, notices(kind.read, kind.clean())["understood"].rpartition(":")[2]))


def test_every_column_is_explained_in_both_languages():
    shapes = [*evidence.SHAPES, *records.SHAPES, *pool.SHAPES, *similar.GIVEN, *similar.FUNCTIONS]
    shapes += [*elements.SHAPES, *logs.SHAPES, *surveys.ANSWERS, surveys.WEIGHTS]
    lines = [shape.columns[name].about for shape in shapes for name in shape.names]
    assert all(line.korean != line for line in lines)


def test_an_answer_opens_with_that_line(cli, write):
    path = write("name,trials,failures,similarity\nA,10,2,0.3\nB,7,1,0.2", "a.csv")
    reply = cli("plan", "--reliability", 0.8, "--confidence", 0.9, "--similar", path)
    assert "2 similar systems, 3 failures in 17 trials" in " ".join(reply.out.split()[:15])


@pytest.mark.parametrize(
    ("extra", "code"),
    [
        ("Winch,a,b,a,b", "labels-not-read"),
        ("items,2,1,3,5", "values-not-read"),
        ("remarks,ok,ok,seal,ok", "columns-not-read"),
        ("Work order,71,74,75,80", "columns-not-read"),
        ("site,Busan,Busan,Busan,Busan", "columns-not-read"),
    ],
)
def test_an_unread_column_is_a_warning_if_it_could_change_the_answer(write, extra, code):
    header, *cells = extra.split(",")
    rows = [f"A,{hours},{cell}" for hours, cell in zip((5, 2, 7, 1), cells, strict=True)]
    path = write("\n".join([f"system,repair,{header}", *rows]))
    assert repr(header) in notices(rb.read_pool, path)[code]
    options = rb.TableOptions(columns={header: "ignore"})
    assert list(notices(rb.read_pool, path, options=options)) == ["understood"]


@pytest.mark.parametrize(
    ("reader", "text"),
    [
        (rb.read_pool, "system,hours,failures\nA,10,1\nB,30,1\nC,70,4\nD,90,5"),
        (rb.read_pool, "system,repair\n" + "\n".join(f"A,{i * i}" for i in range(1, 7))),
        (rb.read_evidence, "source,value\n" + "\n".join(f"A,{i * i}" for i in range(6))),
        (rb.read_similar, "name,n,failures,rho\nA,5,0,.1\nB,9,1,.1\nC,20,3,.1\nD,30,3,.1"),
    ],
)
def test_running_totals_are_suspected_in_every_kind_of_table(write, reader, text):
    assert "running totals" in notices(reader, write(text))["counts-only-rise"]


def test_one_cause_is_one_message(write):
    with pytest.raises(rb.InputError) as caught:
        rb.read_pool(write("system,repair\n" + "".join(f"A,x{i}\n" for i in range(111))))
    (fault,) = caught.value.faults
    assert "row 2, column 'repair': 'x0' is not a number" in fault
    assert "3, 4, 5, 6, 7 (+105)" in fault


def test_a_shape_brings_its_own_synonyms_and_guesses(write):
    columns = {
        "entry": Column("", synonyms="first seen"),
        "unit": Column("", "text", guesses="id, tag"),
    }
    shapes = [Shape("ages", ("entry",), ("unit",), columns)]

    def headers(text, **options):
        table = open_table(write(text), shapes, rb.TableOptions(**options))
        return [heading.text for heading in table.headings.values()]

    assert headers("First seen,id\n5,1\n6,1") == ["First seen", "id"]
    assert headers("First seen,id\n5,1\n6,2") == ["First seen"]
    assert headers("x,tag,unit\n5,a,b", columns={"x": "entry"}) == ["x", "unit"]


def test_delay_may_come_in_its_two_parts(write, refusal):
    path = write("element,value,factor\nOT,900,\nTADT,30,2\nTLDT,70,")
    assert rb.set_targets(rb.read_targets(path)).elements["TALDT"] == pytest.approx(130)
    assert rb.read_targets(write("mission,count,OT,TADT,TLDT\nA,2,9,1,3"))["TALDT"].value == 8
    assert "parts or" in refusal(rb.read_targets, write("element,value\nTALDT,9\nTADT,3"))
