"""The written report: in a real browser, and with names that try to be markup."""

import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import openpyxl
import pandas as pd
import pytest

import rambayes as rb

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
NAMES = ["<script>alert(1)</script>", r"$\frac{a$ & $b$", "=1+1", "[red]x[/]\x1b[2J", "가형"]

# A frame sets the width, since a headless window has a minimum.
PROBE = """<iframe id="f" src="report.html" style="width:{}px;height:800px"></iframe><pre></pre>
<script>onload = () => {{
  const page = f.contentDocument, root = page.documentElement;
  const figures = [...page.querySelectorAll("svg")].map(svg => svg.getBoundingClientRect());
  document.querySelector("pre").textContent = ["measured", root.scrollWidth - root.clientWidth,
    figures.filter(box => box.width > 280 && box.height > 150).length,
    f.contentWindow.performance.getEntriesByType("resource").length].join(" ");
}}</script>"""

needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")


@pytest.fixture(scope="module")
def report(saved_results, tmp_path_factory):
    return rb.write_report(
        saved_results, tmp_path_factory.mktemp("report"), title="보고서", lang="ko"
    )


def browse(page, profile, *options):
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--allow-file-access-from-files", f"--user-data-dir={profile}"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [CHROMIUM, *flags, *options, page.as_uri()]
    return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()


@pytest.mark.browser
@needs_chromium
@pytest.mark.parametrize("width", [360, 1400])
def test_the_page_fits_the_screen_and_shows_every_figure(report, tmp_path, width):
    probe = report.with_name(f"probe-{width}.html")
    probe.write_text(PROBE.format(width))
    found = re.search(r"measured (\d+) (\d+) (\d+)", browse(probe, tmp_path, "--dump-dom"))
    figures = report.read_text(encoding="utf-8").count("<figure")
    assert figures > 20
    assert tuple(map(int, found.groups())) == (0, figures, 0)


@pytest.mark.browser
@needs_chromium
def test_the_page_prints(report, tmp_path):
    browse(report, tmp_path, f"--print-to-pdf={tmp_path / 'report.pdf'}")
    assert 5 < len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())) < 70


def test_the_page_needs_no_network_and_ends_with_its_sources(report):
    page = report.read_text(encoding="utf-8")
    assert not re.search(r"https?:|<script|<link|src=", page)
    assert (
        page.index("결론 요약")
        < page.index("<figure>")
        < page.index("난수 시드")
        < page.index("pymc")
    )


class Texts(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.found = []
        self.feed(page)

    def handle_data(self, data):
        self.found.append((self.lasttag, data))


def test_users_text_stays_text(tmp_path, saved_results):
    pooled = saved_results["pool"]
    result = pooled.model_copy(update={"systems": dict.fromkeys(NAMES, pooled.new), "trace": None})
    shown = [name.replace("\x1b", "?") for name in NAMES]
    page = rb.write_report({"pool": result}, tmp_path, title=NAMES[0]).read_text(encoding="utf-8")
    found = Texts(page).found
    assert "<script" not in page
    assert all(("td", name) in found and ("text", name) in found for name in shown)
    assert all(name in str(result) for name in shown[1:])
    sheet = openpyxl.load_workbook(tmp_path / "report.xlsx").worksheets[2]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][3:]] == [
        (name, "s") for name in shown
    ]


def test_the_workbook_has_every_row_at_full_precision(report, saved_results, sheet_named):
    table = pd.read_excel(
        report.with_suffix(".xlsx"),
        sheet_named(report.with_suffix(".xlsx"), "할당"),
        header=1,
        index_col=0,
        engine="openpyxl",
    )
    units = saved_results["optimize"].design.units
    assert table["MTBF(시간)"].to_dict() == pytest.approx(
        {k: u.mtbf for k, u in units.items()}, rel=1e-14
    )
