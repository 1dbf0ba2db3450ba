"""The page, used as a person would. The `page` fixture fails on any request that leaves the app."""

import json
import os
import shutil
import zipfile

import psutil
import pytest
import xlsxwriter
from playwright.sync_api import expect

from rambayes import run_study

pytestmark = pytest.mark.browser

MARKUP = "<img src=//example.invalid/x onerror=alert(1)>"
PLAN = '[[section]]\ncommand = "plan"\nreliability = 0.8\nconfidence = 0.9\n'
LONG_SEARCH = (
    '[[section]]\ncommand = "optimize"\nfile = "warship/ship.toml"\nhours = 87600\n'
    "target = 0.85\ntrials = 1000\nreplications = 1000\n"
)


def press(page, name):
    page.get_by_role("button", name=name).click()


def choose_with_arrows(page, steps):
    """The first arrow opens the list, which takes a moment."""
    page.keyboard.press("ArrowDown")
    expect(page.locator("select:open")).to_be_attached()
    page.wait_for_timeout(500)
    for key in ["ArrowDown"] * steps + ["Enter"]:
        page.keyboard.press(key)


def faults_of(page, key):
    return page.locator(f'[id="faults-{key}"]')


def report(page):
    return page.frame_locator("iframe").locator("main")


def untidy_workbook(path, pump):
    """Synthetic: a cover sheet, a title above the header, an unknown header and mixed units.

    Its work orders are on another sheet.
    """
    rows = [
        ["순번", "품 명", "수량(EA)", "필요수량", "고장간격", "평균수리시간(H)", "비고"],
        [1, "주기관", 2, 1, 100, 12, MARKUP],
        [2, "감속기", 1, 1, 300, "1일", "신형"],
        [3, "해수펌프", 3, 2, pump, 4, ""],
    ]
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("표지").write(1, 1, "추진계통 RAM 자료")
        sheet = book.add_worksheet("장비현황")
        sheet.merge_range(0, 0, 0, 5, "추진계통 장비 현황")
        for number, row in enumerate(rows, 3):
            sheet.write_row(number, 0, row)
        orders = book.add_worksheet("정비실적")
        for number, name in enumerate(["장비명", "주기관", "해수펌프", "주기관"]):
            orders.write(number, 0, name)
    return path


def test_a_question_is_answered_from_the_keyboard(page, app):
    page.get_by_role("button", name="How many pass/fail trials").press("Enter")
    page.locator("#run").press("Enter")
    expect(faults_of(page, "reliability")).to_contain_text("needed before a run")
    expect(page.get_by_role("textbox", name="Reliability", exact=True)).to_be_focused()
    for text in ("eighty", "90"):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    expect(faults_of(page, "reliability")).to_contain_text("but got 'eighty'")
    page.fill("#field-reliability", "80%")
    page.keyboard.press("Enter")
    expect(faults_of(page, "confidence")).to_contain_text("90")
    page.fill("#field-confidence", "0.9")
    page.locator("#run").press("Enter")
    expect(report(page)).to_contain_text("11 trials")  # 0.8 ** 11 is the first below 0.1
    for kind, member in (("Word", "word/document.xml"), ("Excel", "xl/workbook.xml"), ("HTML", "")):
        with page.expect_download() as download:
            page.get_by_role("link", name=f"Save as {kind}").press("Enter")
        path = download.value.path()
        assert member in zipfile.ZipFile(path).namelist() if member else "11" in path.read_text()
    page.get_by_role("link", name="rambayes").click()
    page.get_by_role("link", name="plan.toml").click()
    expect(page.locator("#field-reliability")).to_have_value("80%")
    page.fill("#field-reliability", "0.9")
    page.get_by_role("link", name="See the answer").click()
    expect(page.locator("#status")).to_contain_text("have changed since this report")


def test_the_whole_road_in_korean(page, app, tmp_path):
    press(page, "한국어")
    press(page, "부품목록으로 시작")
    page.set_input_files("#field-file", untidy_workbook(tmp_path / "장비.xlsx", "미정"))
    expect(faults_of(page, "file")).to_contain_text("찾지 못했습니다: 평균고장간격")
    page.get_by_label("고장간격의 뜻").select_option(label="평균고장간격")
    expect(page.locator("td.refused")).to_have_text("미정")
    expect(page.get_by_label("고장간격의 단위")).to_contain_text("가정")
    expect(page.get_by_role("cell", name=MARKUP)).to_be_attached()
    page.get_by_label("고장간격의 단위").select_option(label="일")
    page.set_input_files("#field-file", untidy_workbook(tmp_path / "장비.xlsx", 60))
    expect(page.locator("figure svg")).to_contain_text("해수펌프")
    page.get_by_role("link", name="다음 단계").click()
    press(page, "작업지시 추가")
    page.get_by_label("실적: 폴더에 있는 파일").select_option("장비-2.xlsx")
    page.fill("#field-hours", "9000")
    page.keyboard.press("Tab")
    expect(page.locator(".understood")).to_contain_text("정비실적")
    expect(page.locator(".sheet summary")).to_contain_text("정비실적")
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "항목 빼기")
    page.get_by_role("link", name="작업지시 없이 계속").click()
    page.fill("#field-hours", "1년")
    page.get_by_label("목표 운용가용도").fill("99.9")
    page.keyboard.press("Tab")
    expect(faults_of(page, "target")).to_contain_text("목표 운용가용도는")
    page.get_by_label("목표 운용가용도").fill("99.9%")
    press(page, "결과 얻기")
    expect(page.locator("#status")).to_contain_text("도달할 수 없습니다")  # nothing is for sale
    press(page, "설계를 빼고")
    expect(report(page).locator(".decision")).to_contain_text("요구조건")

    saved = json.loads((app.folder / "decision-results/results.json").read_text())
    shown = saved["sections"]["today"]["result"]["availability"]
    assert shown == run_study(app.folder / "decision.toml")["today"].availability.model_dump()
    assert shown["mean"] == pytest.approx(300 / 301, abs=0.001)  # the gearbox is the only one alone
    assert {"장비.xlsx", "장비-2.xlsx"} <= {path.name for path in app.folder.iterdir()}

    page.get_by_label("분석의 제목").fill(MARKUP)
    press(page, "분석 실행")
    expect(page.locator("#status")).to_contain_text("다시 계산하지 않은 항목: today")
    expect(page.frame_locator("iframe").locator("h1")).to_have_text(MARKUP)
    press(page, "English")
    expect(page.locator("#status")).to_contain_text("This report is in Korean")


def test_a_dropped_file_is_corrected_by_choosing(page, app):
    press(page, "from a field log")
    with page.expect_download() as blank:
        page.locator(".blanks a").click()
    assert zipfile.is_zipfile(blank.value.path())
    page.set_input_files(
        "#field-file", {"name": "a.xlsx", "mimeType": "text/plain", "buffer": b"PK\x03\x04"}
    )
    expect(faults_of(page, "file")).to_contain_text("is damaged")
    log = "state,start,end\nup,0,90\nZ7,90,100\nup,100,200\n"
    transfer = page.evaluate_handle(
        "text => { let t = new DataTransfer(); t.items.add(new File([text], 'z.csv')); return t }",
        log,
    )
    page.dispatch_event(".drop", "drop", {"dataTransfer": transfer})
    expect(page.locator("td.refused")).to_have_text("Z7")
    page.get_by_label("What Z7 stands for").select_option("CM")
    expect(faults_of(page, "file")).to_be_empty()
    assert app.study("field.toml")["section"][0]["read"] == {"values": {"Z7": "CM"}}
    page.get_by_text("More options").click()
    page.fill('[id="field-read.fill"]', "no equals sign")
    page.keyboard.press("Tab")
    expect(faults_of(page, "read.fill")).to_contain_text("takes NAME=VALUE")


def test_advice_is_a_button(page, app):
    (app.folder / "slip.csv").write_text("state,startt,end\nup,0,90\nCM,90,100\n")
    (app.folder / "slip.toml").write_text('[[section]]\ncommand = "field"\nfile = "slip.csv"')
    page.goto(f"{app.address}study?study=slip.toml")
    press(page, "Use Columns: startt = start")
    expect(page.locator(".understood")).to_contain_text("slip.csv")


def test_an_earlier_result_is_chosen_from_the_keyboard(page, app):
    (app.folder / "pump.csv").write_text("name,mtbf,mttr\npump,900,4\n")
    (app.folder / "paired.toml").write_text(
        '[[section]]\ncommand = "fit-mtbf"\nhours = 900\nfailures = 3\nexact = true\n'
        '[[section]]\ncommand = "simulate"\nfile = "pump.csv"\nhours = 100\n'
    )
    page.goto(f"{app.address}study?study=paired.toml&section=simulate")
    expect(page.locator("#field-uncertain")).to_contain_text("pump.mtbf")
    page.focus("#field-uncertain")
    choose_with_arrows(page, 2)  # past aldt
    expect(page.get_by_label("pump ←")).to_be_focused()
    choose_with_arrows(page, 1)
    expect(page.locator("#typed-uncertain")).to_have_value("pump=fit-mtbf")
    assert app.study("paired.toml")["section"][1]["uncertain"] == {"pump": "fit-mtbf"}


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_a_check_can_be_stopped_and_a_bad_address_leaves_a_way_back(page, app):
    os.mkfifo(endless := app.folder / "endless.csv")
    (app.folder / "endless.toml").write_text('[[section]]\ncommand = "field"\nfile = "endless.csv"')
    page.goto(f"{app.address}study?study=endless.toml")
    with endless.open("wb"):  # opens once the check has
        press(page, "Stop checking")
        expect(page.locator("#preview")).to_contain_text("was stopped")
    endless.unlink()
    endless.write_text("state,start,end\nup,0,90\nCM,90,100\n")
    press(page, "Check again")
    expect(page.locator(".understood")).to_contain_text("endless.csv")
    for address, message in (("nowhere", "no page"), ("study?study=endless.csv", "endless.csv")):
        page.goto(app.address + address)
        expect(page.get_by_role("alert")).to_contain_text(message)
        page.get_by_role("link", name="Back to the first page").click()
        expect(page.get_by_role("heading", name="Your studies")).to_be_visible()


def test_an_example_opens_and_a_question_is_added_to_it(page, app):
    press(page, "Lee et al. 2014")
    page.get_by_role("link", name="Add a question").click()
    press(page, "How long items last")
    press(page, "Fill in an example")
    expect(page.locator(".understood")).to_contain_text("bearings.csv")
    assert app.study("examples/studies/lee-2014.toml")["section"][-1]["command"] == "life"


def test_a_run_outlives_a_reload_and_cancelling_keeps_the_last_report(page, app, root):
    shutil.copytree(root / "models/warship", app.folder / "warship")
    (study := app.folder / "search.toml").write_text(PLAN)
    app.ran(study.name)
    last = (app.folder / "search-results/report.html").read_bytes()
    study.write_text(PLAN + LONG_SEARCH)
    page.goto(f"{app.address}study?study=search.toml")
    press(page, "Run the study")
    expect(page.locator("#status")).to_contain_text("2 / 2")
    (worker,) = app.workers()
    page.reload()
    expect(page.locator("#status")).to_contain_text("2 / 2")
    press(page, "Cancel the run")
    expect(page.locator("#status")).to_contain_text("was cancelled")
    assert not worker.is_running()
    assert not app.workers()
    expect(report(page)).to_contain_text("11 trials")

    press(page, "Run the study")
    expect(page.locator("#status")).to_contain_text("2 / 2")
    app.workers()[0].kill()
    expect(page.locator("#status")).to_contain_text("stopped from outside")
    assert (app.folder / "search-results/report.html").read_bytes() == last


def test_a_killed_server_leaves_its_work_and_no_process(own_app, chromium, root):
    shutil.copytree(root / "models/warship", own_app.folder / "warship")
    (own_app.folder / "search.toml").write_text(PLAN + LONG_SEARCH)
    own_app.do("set", study="search.toml", key="confidence", value="0.8")
    page = chromium.new_page()
    page.goto(own_app.address + own_app.do("run", study="search.toml")["go"])
    expect(page.locator("#status")).to_contain_text("2 / 2")
    own_app.get("study", study="search.toml", checked=1)
    worker, inspector = own_app.children()
    own_app.process.kill()
    expect(page.get_by_role("alert")).to_contain_text("The app has been closed")
    page.close()
    _, left = psutil.wait_procs([worker, inspector], timeout=10)
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in left)
    assert own_app.study("search.toml")["section"][0]["confidence"] == 0.8
