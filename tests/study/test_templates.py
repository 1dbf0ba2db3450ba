"""Each template, filled in as a user would, is read as what it says it is."""

import io

import openpyxl
import pytest

from rambayes.readers.tables.grid import Grid
from rambayes.readers.tables.headers import find_header
from rambayes.readers.tables.shapes import korean_among
from rambayes.readers.tables.words import Glossary
from rambayes.study.templates import TEMPLATES, template_workbook

PARTS = "name,mtbf,mttr\n007,900,5\nfan,700,3"
PLAN = "plan --reliability 0.8 --confidence 0.9 --similar {}"
FILLED = {
    "parts-list": ("simulate {} --hours 100 --replications 20", PARTS),
    "part-work-orders": ("update PARTS {} --draws 50", "name\n007\nfan\nfan", "hours\n2000"),
    "part-totals": ("update PARTS {} --draws 50", "name,hours,failures\nfan,2000,3"),
    "field-log": ("field {} --from 0 --to 100", "start,end\n5,8\n50,52"),
    "similar-systems": (PLAN, "name,successes,failures,similarity\nA,8,2,0.5"),
    "similar-functions": (PLAN + " --functions F1", "name,successes,failures,functions\nA,8,2,F1"),
    "system-tests": ("fit-system {} --reliability 0.5 --exact", "name,trials,failures\nA,9,1"),
    "lives": ("life {} --exact", "time,event\n10,failure\n25,failure\n40,failure"),
    "life-dates": (
        "life {} --exact --to 2025-01-01",
        "fitted,removed,event\n2024-01-01,2024-03-01,failure\n2024-01-01,2024-07-01,failure\n"
        "2024-02-01,,suspension",
    ),
    "life-inspections": ("life {} --exact", "low,high,count\n0,10,2\n10,20,3\n20,,9"),
    "stored-items": ("life {} --exact", "time,trials,failures\n5,20,1\n10,20,4\n15,20,9"),
    "repair-times": ("fit-mttr {} --exact", "repair\n1.5\n0.7\n2.2\n4"),
    "failure-histories": ("growth {} --exact", "time\n10\n35\n90"),
    "growth-periods": ("growth {} --exact", "time,failures\n100,5\n200,2"),
    "growth-stages": ("growth {} --exact", "trials,failures\n10,4\n10,1"),
    "growth-outcomes": ("growth {} --exact", "outcome\nfailure\nsuccess"),
    "delayed-fixes": ("growth {} --exact", "time,mode,class,effectiveness\n5,a,BD,0.6-0.8\n9,b,A,"),
    "pool-failures": ("pool {} --draws 50", "system,hours,failures\nA,100,2\nB,200,1"),
    "pool-trials": ("pool {} --draws 50", "system,trials,failures\nA,10,2\nB,20,1"),
    "pool-repairs": ("pool {} --draws 50", "system,repair\nA,3\nA,2\nB,4"),
    "expert-intervals": ("evidence {} --exact", "source,low,high,mass\nA,1,2,1"),
    "raw-records": ("evidence {} --exact", "source,value\nA,3\nA,5"),
    "survey": (
        "survey {} --weights {} --exact",
        "respondent,group,question,change\nR,crew,Q1,20",
        "category,group,weight\nuse,crew,1",
    ),
    "time-elements": ("targets {}", "element,value\nOT,2000\nCM,4"),
    "mission-profile": ("targets {}", "mission,count,OT\npatrol,10,100"),
}


def filled_in(name, lang, path):
    _, *tables = FILLED[name]
    book = openpyxl.load_workbook(io.BytesIO(template_workbook(TEMPLATES[name], lang)))
    for sheet, shape, table in zip(book, TEMPLATES[name].sheets.values(), tables, strict=False):
        names, *rows = (line.split(",") for line in table.splitlines())
        assert all(cell.value.isascii() == (lang == "en") for cell in sheet[3])
        assert all(cell.value for cell in sheet[2])
        for row in rows:
            sheet.append({shape.names.index(n) + 1: c for n, c in zip(names, row, strict=True)})
    book.save(path)
    return path


@pytest.mark.parametrize("name", TEMPLATES)
def test_a_filled_template_gives_what_the_same_rows_give_as_text(cli, write, tmp_path, name):
    def answer(*arguments):
        result = cli(*arguments).json
        result["notices"] = sorted(notice["code"] for notice in result["notices"])
        result["readings"] = {c["column"] for one in result["readings"] for c in one["columns"]}
        return result

    command, *tables = FILLED[name]
    command = command.replace("PARTS", str(write(PARTS, "parts.csv"))) + " --json"
    if command.split()[0] not in ("plan", "field"):
        command += " --seed 1"
    texts = [write(table, f"table{i or ''}.csv") for i, table in enumerate(tables)]
    hours = ["--usage", texts[1]] if name == "part-work-orders" else []
    plain = answer(*command.format(*texts).split(), *hours)
    for lang in ("en", "ko"):
        path = filled_in(name, lang, tmp_path / "table.xlsx")
        assert answer(*command.replace("{}", str(path)).split()) == plain, lang


@pytest.mark.parametrize("name", TEMPLATES)
def test_every_korean_header_and_word_of_a_template_is_read_back(name):
    for shape in TEMPLATES[name].sheets.values():
        for column in shape.names:
            header = find_header(Grid("", [[shape.korean(column)]]), [shape], {})
            assert header.known == {column}
            for word, synonyms in shape.words(column).items():
                korean = korean_among(synonyms) or word
                assert Glossary({}).meaning(korean, shape.words(column)) == word


def test_init_writes_the_templates(cli, tmp_path):
    cli("init", tmp_path)
    assert {path.stem for path in (tmp_path / "templates").iterdir()} == set(TEMPLATES)
