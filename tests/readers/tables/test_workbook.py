import re
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import rambayes as rb
from rambayes import limits
from rambayes.readers.tables.opening import find_sheet

HEADER = ["system", "hours", "failures"]


@pytest.fixture
def workbook(tmp_path):
    def make(*sheets, change=lambda sheet: None):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for number, rows in enumerate(sheets, 1):
            sheet = book.create_sheet(f"S{number}")
            for row in rows:
                sheet.append(row)
        change(sheet)
        book.save(path := tmp_path / "book.xlsx")
        return path

    return make


def test_two_fitting_sheets_need_a_choice(workbook, refusal):
    path = workbook([HEADER, ["A", 1, 1]], [HEADER, [7, 2, 2]])
    assert "--sheet" in refusal(rb.read_pool, path)
    assert rb.read_pool(path, options=rb.TableOptions(sheet="s2")).systems == {"7": (2, 2)}
    assert "no sheet 'S9'" in refusal(rb.read_pool, path, options=rb.TableOptions(sheet="S9"))


def test_excels_dates_and_durations(workbook):
    rows = [
        ["system", "start", "end", "state"],
        ["A", datetime(2024, 1, 1), datetime(2024, 1, 2, 6), "OT"],
    ]
    assert rb.read_log(workbook(rows)).end.tolist() == [30]
    assert rb.read_pool(workbook([HEADER, ["A", timedelta(hours=30), 1]])).systems["A"] == (30, 1)


def test_a_percentage_format_is_a_percentage(workbook):
    def as_percentage(sheet):
        sheet["D2"].number_format = "0.0%"

    rows = [
        ["respondent", "group", "question", "change"],
        ["R", "a", "Q", 0.35],
        ["S", "a", "Q", 20],
    ]
    weights = pd.DataFrame({"category": ["c"], "group": ["a"], "weight": [1]})
    survey = rb.read_survey(workbook(rows, change=as_percentage), weights)
    assert [answer.change for answer in survey.answers] == [35, 20]


@pytest.mark.parametrize(("cell", "words"), [("#DIV/0!", "Excel error"), ("=1+1", "formula")])
def test_a_cell_with_no_value_is_not_taken_as_empty(workbook, refusal, cell, words):
    message = refusal(rb.read_targets, workbook([["element", "value", "factor"], ["OT", 5, cell]]))
    assert "sheet 'S1', row 2, column 'factor'" in message
    assert words in message


def test_a_merged_name_repeats_but_a_merged_number_is_refused(workbook, refusal):
    rows = [["source", "value"], [7, 1], [None, 2]]
    merged = workbook(rows, change=lambda sheet: sheet.merge_cells("A2:A3"))
    assert rb.read_evidence(merged).sources["7"].tolist() == [1, 2]
    rows = [["element", "value", "factor"], ["TCM", 1, 1.5], ["TPM", 2, None]]
    merged = workbook(rows, change=lambda sheet: sheet.merge_cells("C2:C3"))
    assert "merged" in refusal(rb.read_targets, merged)


def test_a_stray_cell_far_away_is_refused_quickly(workbook, refusal):
    path = workbook([HEADER, ["A", 1, 1]], change=lambda sheet: sheet.cell(1_000_000, 16_000, "x"))
    assert "limit" in refusal(rb.read_pool, path)


def test_the_unpacked_size_is_limited(workbook, refusal, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    assert "unpacked" in refusal(rb.read_pool, workbook([HEADER, ["A", 1, 1]]))


def repacked(path, change=lambda xml: xml, rename=lambda name: name, within=""):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name).decode() for name in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for name, xml in parts.items():
            new.writestr(rename(name), change(xml) if within in name else xml)
    return path


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: re.sub(r"(<(?:c|f|v)\b)", r"\n  \1", xml).replace('"', "'"),
        lambda xml: re.sub(r' r="\w+"', "", xml),
    ],
    ids=["prefixes", "indented", "no places"],
)
@pytest.mark.parametrize(("cell", "words"), [("#DIV/0!", "Excel error"), ("=1+1", "formula")])
def test_any_spelling_of_the_xml_is_read(workbook, refusal, change, cell, words):
    path = repacked(
        workbook([["element", "value", "factor"], ["OT", 5, cell]]), change, within="worksheets/"
    )
    assert re.search(f"row 2, column 'factor'.*{words}", refusal(rb.read_targets, path))


def test_the_zero_that_stands_in_for_a_formula_is_not_a_value(tmp_path, refusal):
    def written(hours):
        with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, HEADER)
            sheet.write(1, 0, "A")
            sheet.write_formula(1, 1, "=2*50", None, hours)
            sheet.write_formula(1, 2, "=1+2")
        return path

    assert "'failures': the cell is a formula with no saved" in refusal(rb.read_pool, written(0))
    with pytest.warns(rb.InputWarning, match="may never have been calculated"):
        assert rb.read_pool(written(100)).systems == {"A": (100, 0)}


@pytest.mark.parametrize(
    ("code", "hours"),
    [('0"일"', 72), ('#,##0.0" min";[Red]0', 0.05), ("0\\d_)", 72), ('0,"kh"', 3), ('0"호"', 3)],
)
def test_a_unit_in_a_cells_format_counts(workbook, code, hours):
    path = workbook([HEADER, ["A", 3, 1]], change=lambda s: setattr(s["B2"], "number_format", code))
    assert rb.read_pool(path).systems["A"][0] == pytest.approx(hours)


def test_hidden_rows_are_read_with_a_warning(workbook):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    with pytest.warns(rb.InputWarning, match="hidden or filtered out were read too: 3"):
        assert (
            len(rb.read_pool(workbook([HEADER, ["A", 1, 1], ["B", 2, 1]], change=hide)).systems)
            == 2
        )


def test_an_xls_workbook_is_read_with_its_limits_stated():
    with pytest.warns(rb.InputWarning, match="only its values"):
        assert rb.read_pool(Path(__file__).with_name("pumps.xls")).systems == {"펌프": (1500.5, 2)}


def test_an_ods_workbook(tmp_path, refusal):
    def cell(kind, value, shown, more=""):
        attributes = f'office:value-type="{kind}" {more}' + (value and f' office:value="{value}"')
        return f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>"

    def written(last):
        header = "".join(cell("string", "", name) for name in HEADER)
        row = cell("string", "", "A") + cell("float", "3", "3 days") + last
        with zipfile.ZipFile(path := tmp_path / "book.ods", "w") as book:
            book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
            book.writestr(
                "content.xml",
                f'<office:spreadsheet><table:table table:name="S"><table:table-row>{header}'
                f'</table:table-row><table:table-row table:visibility="filter">{row}'
                "</table:table-row></table:table></office:spreadsheet>",
            )
        return path

    with pytest.warns(rb.InputWarning, match="hidden"):
        assert rb.read_pool(written(cell("float", "2", "2"))).systems == {"A": (72, 2)}
    error = cell("string", "", "#N/A", 'calcext:value-type="error"')
    assert "Excel error" in refusal(rb.read_pool, written(error))


def test_a_sheet_may_be_asked_for_by_name(workbook):
    path = workbook([HEADER, ["A", 1, 1]], [HEADER], [])
    assert (find_sheet(path, "pumps, s 1"), find_sheet(path, "S4")) == ("S1", None)


@pytest.mark.parametrize("error", ["#SPILL!", "#CALC!"])
def test_excels_newer_errors_are_errors_and_no_damage(workbook, refusal, error):
    path = workbook([HEADER, ["A", "#N/A", 1]])
    assert "Excel error" in refusal(
        rb.read_pool, repacked(path, lambda x: x.replace("#N/A", error))
    )


@pytest.mark.parametrize("rename", [str.upper, lambda name: name.replace("/", "\\")])
def test_the_names_of_the_parts_ignore_case(workbook, rename):
    path = workbook(
        [HEADER, ["A", 3, 1]], change=lambda s: setattr(s["B2"], "number_format", "0일")
    )
    assert rb.read_pool(repacked(path, rename=rename)).systems == {"A": (72, 1)}


def test_a_style_that_hancom_cell_gives_twice_counts_once(workbook):
    def formatted(sheet):
        sheet["A2"].number_format, sheet["B2"].number_format = "@", "[h]:mm"
        sheet["B3"].number_format, sheet["B4"].number_format = "#,##0", '0"일"'

    def as_hancom(xml):
        twice = (
            r'<mc:AlternateContent xmlns:mc="urn:mc"><mc:Choice Requires="hs">\1</mc:Choice>'
            r"<mc:Fallback>\1</mc:Fallback></mc:AlternateContent>"
        )
        changed, count = re.subn(r'(<xf numFmtId="49"[^>]*/>)', twice, xml)
        assert count == ("<cellXfs" in xml)
        return changed

    path = workbook([HEADER, ["A", 1.25, 1], ["B", 900, 2], ["C", 2, 3]], change=formatted)
    systems = rb.read_pool(repacked(path, as_hancom)).systems
    assert systems == {"A": (30, 1), "B": (900, 2), "C": (48, 3)}


def test_ods_as_libreoffice_saves_it(refusal):
    """Its sheets have a comment on a cell in days, 30.5 hours, ="", and a merged number."""
    path = Path(__file__).with_name("pumps.ods")
    pool = rb.read_pool(path, options=rb.TableOptions(sheet="plain"))
    assert pool.systems == {"A": (72, 1), "B": (30.5, 2), "C": (3, 0)}
    message = refusal(rb.read_pool, path, options=rb.TableOptions(sheet="merged"))
    assert "row 3, column 'hours': the cell is merged" in message
