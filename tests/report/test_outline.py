"""What a report says, and where: on the page, in Word and in the workbook."""

import re
import shutil
import subprocess

import docx
import openpyxl
import pytest

import rambayes as rb
from rambayes.language import say
from rambayes.report.cautions import for_the_board
from rambayes.results import warning, with_notices

NAMES = ["<w:t>&amp;</w:t>", "{ DDEAUTO x }", "=1+1", "a\x00b", "가형"]
SOFFICE = shutil.which("soffice")


@pytest.mark.parametrize(
    ("text", "board", "analyst"),
    [
        ("Few failures. The range is wide.", "Few failures. The range is wide.", ""),
        (
            'Two names are unknown. Add --values "A=B".',
            "Two names are unknown.",
            'Add --values "A=B".',
        ),
        ("Say so with `read.values`.", "", "Say so with `read.values`."),
        ("Some orders repeat (rows 3, 9).", "Some orders repeat.", "(rows 3, 9)"),
        (
            "../a/log.xlsx: an order is open. Close it.",
            "",
            "../a/log.xlsx: an order is open. Close it.",
        ),
        ("No row has a development_cost.", "", "No row has a development_cost."),
        ("The main_pump (2.5 h) wears.", "The main_pump (2.5 h) wears.", ""),
        (
            "중복이 있습니다(3행, 9행). `only`를 쓰십시오.",
            "중복이 있습니다.",
            "(3행, 9행) `only`를 쓰십시오.",
        ),
    ],
)
def test_what_is_for_the_analyst_is_kept_from_the_board(text, board, analyst):
    assert for_the_board(text) == (board, analyst)


@pytest.fixture(scope="module")
def folder(tmp_path_factory, saved_results):
    thin = "The record is thin. Give --hours."
    inherited = say("From the input {name!r}: {doubt}", name="first", doubt=thin)
    pooled = saved_results["pool"]
    pooled = pooled.model_copy(update={"systems": dict.fromkeys(NAMES, pooled.new), "notices": ()})
    results = {
        "first": with_notices(
            pooled, [warning("odd", "a.csv, row 3: odd."), warning("thin", thin)]
        ),
        "second": with_notices(
            rb.plan_mtbf(mtbf=500, confidence=0.9), [warning("thin", inherited)]
        ),
    }
    return rb.write_report(results, tmp_path_factory.mktemp("report"), title=NAMES[0]).parent


@pytest.fixture(scope="module")
def word(folder):
    return docx.Document(folder / "report.docx")


def test_each_warning_stands_once_and_is_pointed_to(folder):
    page = (folder / "report.html").read_text("utf-8")
    body, _, appendices = page.partition('<section class="appendix">')
    assert page.count("The record is thin.") == body.count("The record is thin.") == 1
    assert "See warning 1." in body.partition('id="section-2"')[2]
    assert "On the inputs, see warning 2 in Appendix C." in body
    for technical in ("--hours", "a.csv", "R-hat</th>"):
        assert (technical in body, technical in appendices) == (False, True)


def test_what_two_sections_share_stands_once_in_the_appendices(write, tmp_path):
    rows = "".join(f"p{i},900,3,1,x\n" for i in range(13))
    write("name,mtbf,mttr,repair_cost,colour\n" + rows, "parts.csv")
    section = '[[section]]\nname = "{}"\ncommand = "simulate"\nfile = "parts.csv"\nhours = 900\n'
    study = "seed = 1\n" + section.format("a") + section.format("b") + "read.fill.duty = 1"
    rb.run_study(write(study, "study.toml"), out=tmp_path)
    body, further, files = re.split(
        "Appendix [AC]\\. ", (tmp_path / "report.html").read_text("utf-8")
    )
    assert further.count("Down time is blamed") == 1
    assert "These notes hold here too: 1-3." in further
    assert re.search(r"they cause: as in Table \d", further)
    assert "Single ships differ" not in body
    assert "Single ships differ" in further
    assert "parts.csv" not in body + further
    assert files.count("were not read") == files.count("<td>mttr</td><td>mttr") == 1
    assert "<td>duty" in files.partition("C.2.")[2]


def test_a_lone_section_keeps_its_minor_answers(build, tmp_path):
    result = rb.simulate(build({"a": {}}), hours=900, seed=1)
    page = rb.write_report({"a": result}, tmp_path).read_text("utf-8")
    assert "Single ships differ" in page.partition("Appendix A. ")[0]


def test_word_has_real_headings_tables_and_captions(word, folder):
    page = (folder / "report.html").read_text("utf-8")
    headings = [p.text for p in word.paragraphs if p.style.name == "Heading 1"]
    assert headings == re.findall(r"<h2[^>]*>(.*?)</h2>", page)
    assert len(word.tables) == page.count("<table>")
    assert len(word.inline_shapes) == page.count("<figure")
    captions = [p._p.xml for p in word.paragraphs if p.style.name == "Caption"]
    assert len(captions) == len(word.tables) + len(word.inline_shapes)
    assert all("SEQ " in caption for caption in captions)


def test_users_text_stays_text_in_word(word):
    cells = {cell.text for table in word.tables for row in table.rows for cell in row.cells}
    assert {name.replace("\x00", "?") for name in NAMES} <= cells
    assert word.paragraphs[0].text == NAMES[0]
    assert set(re.findall(r'w:instr="(\w+)', word.element.xml)) == {"SEQ"}


@pytest.mark.skipif(not SOFFICE, reason="LibreOffice is not installed")
def test_a_word_processor_opens_it(folder, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [SOFFICE, profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path]
    subprocess.run([*command, folder / "report.docx"], check=True, capture_output=True, timeout=300)
    assert 4 <= len(re.findall(rb"/Type ?/Page\b", (tmp_path / "report.pdf").read_bytes())) <= 8


@pytest.mark.parametrize("lang", ["en", "ko"])
def test_the_workbook_lists_its_sheets_by_names_that_can_be_read(saved_results, tmp_path, lang):
    chosen = {name: saved_results[name] for name in ("plan", "targets")}
    book = openpyxl.load_workbook(rb.write_report(chosen, tmp_path, lang=lang).with_suffix(".xlsx"))
    listed = [row[0] for row in book.worksheets[0].iter_rows(min_row=3)]
    assert [cell.value for cell in listed] == book.sheetnames[1:]
    assert [cell.hyperlink.location for cell in listed] == [f"'{c.value}'!A1" for c in listed]
    assert all(bool(re.search("[가-힣]", name)) == (lang == "ko") for name in book.sheetnames)


def test_the_workbook_rounds_for_the_eye_and_keeps_its_headings_in_view(
    build, tmp_path, sheet_named
):
    result = rb.simulate(
        build({"a": {"mtbf": 300, "mttr": 7}}), hours=90_000, replications=9, seed=1
    )
    path = rb.write_report({"a": result}, tmp_path).with_suffix(".xlsx")
    sheet = openpyxl.load_workbook(path)[sheet_named(path, "Down time by cause")]
    assert sheet["B3"].value == pytest.approx(result.down_hours["repair"].mean, rel=1e-14)
    assert (sheet["B3"].number_format, sheet.freeze_panes) == ("#,##0", "A3")


def test_a_korean_report_has_no_english_of_ours(tmp_path):
    plan = with_notices(rb.plan_mtbf(mtbf=500, confidence=0.9), [warning("a", "하나. `only`.")])
    page = rb.write_report({"a": plan, "b": plan}, tmp_path, lang="ko").read_text("utf-8")
    assert not re.search("Appendix|Warning|warning \\d|Answers|Inputs,", page)
