"""The demo's answers, against the true ship that its records were drawn from."""

import re
import shutil
import subprocess

import docx
import make_records
import pandas as pd
import pytest
import truth

import rambayes as rb

pytestmark = pytest.mark.examples
SOFFICE = shutil.which("soffice")


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("demo")


@pytest.fixture(scope="module")
def answers(root, out):
    return rb.run_study(root / "studies" / "demo.toml", out=out)


@pytest.fixture(scope="module")
def predicted(root):
    return rb.read_system(root / "models" / "frigate" / "class.xlsx")


def test_the_shipped_files_are_what_the_script_makes(root, tmp_path):
    def content(path):
        if path.suffix == ".csv":
            return path.read_text()
        sheets = pd.read_excel(path, sheet_name=None, engine="calamine")
        return {name: sheet.to_csv() for name, sheet in sheets.items()}

    make_records.make(tmp_path)
    shipped = {path.name: content(path) for path in (root / "models" / "frigate").iterdir()}
    assert {path.name: content(path) for path in tmp_path.iterdir()} == shipped


def test_the_answers_hold_the_truth(answers):
    assert [check for check in truth.checks(answers) if not check.holds] == []


def test_the_predictions_alone_would_have_misled(answers, predicted):
    today = answers["today"]
    hoped = rb.simulate(predicted, hours=today.hours, replications=50, seed=1).availability
    assert today.uncertainty.bounds.high < today.target < hoped.low


def test_the_report_opens_with_the_decision(answers, out):
    page = (out / "report.html").read_text("utf-8").partition('<section class="body">')[0]
    assert "As things stand, the requirement is missed under both analyses." in page
    assert re.findall(r'href="#section-(\d)"', page) == ["1", "2"]
    assert "To narrow Ao, first" in page
    assert "At least 5 of the 6 ships must be ready for patrol for 75% of the time" in page
    assert f">{answers['after'].uncertainty.availability.low:.1%}<" in page
    assert not re.search(r"own proof|THEIRS|work-orders\.xlsx", page)
    assert {"Ao", "MTBF", "ALDT", "belief"} <= set(re.findall("<dfn>(.*?)</dfn>", page))


def test_the_body_gives_a_claim_one_figure_and_nothing_for_the_analyst(answers, out):
    page = (out / "report.html").read_text("utf-8").partition('<section class="appendix">')[0]
    text = re.sub(r"<style.*?</style>|<svg.*?</svg>|<[^>]*>", " ", page, flags=re.DOTALL)
    assert not re.search(r"--[a-z]|`|[a-z]_[a-z]|\.(csv|xlsx|toml)", text)
    design = answers["design"]
    costs = {design.cost.mean, design.caution.nominal.cost.mean}
    assert set(re.findall(r"(\d{3},\d{3})( kUSD)?", text)) == {
        (f"{c:,.0f}", " kUSD") for c in costs
    }
    assert not re.search(r"\d\.\d\d%", text)  # as Ao at the point values has


@pytest.mark.skipif(not SOFFICE, reason="LibreOffice is not installed")
@pytest.mark.parametrize(("parts", "most"), [(1, 1), (2, 10)])
def test_the_board_has_one_page_in_word_and_the_body_nine(answers, out, tmp_path, parts, most):
    word = docx.Document(out / "report.docx")
    cut = [p for p in word.paragraphs if p.paragraph_format.page_break_before][parts - 1]._p
    for element in [cut, *cut.itersiblings()][:-1]:  # the last holds the page's size
        word.element.body.remove(element)
    word.save(tmp_path / "first.docx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [SOFFICE, profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path]
    subprocess.run(
        [*command, tmp_path / "first.docx"], check=True, capture_output=True, timeout=300
    )
    assert 1 <= len(re.findall(rb"/Type ?/Page\b", (tmp_path / "first.pdf").read_bytes())) <= most
