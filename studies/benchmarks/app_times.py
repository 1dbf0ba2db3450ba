"""How long the app takes to come up, to show a long table, and to cancel a search.

    python studies/benchmarks/app_times.py [REPEATS]

It needs the extra `test`, and Chromium on the PATH. Each repeat starts a server of its own. The
three take about a minute, once the simulator has been compiled.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import psutil
import xlsxwriter
from playwright.sync_api import Page, sync_playwright

ROWS = 100_000
SEARCH = (
    '[[section]]\ncommand = "optimize"\nfile = "warship/ship.toml"\nhours = 87600\n'
    "target = 0.85\ntrials = 1000\nreplications = 1000\n"
)


def write_logs(folder: Path) -> list[Path]:
    """The same log of states, as text and as a workbook."""
    states = ("OT", "CM", "OT", "PM", "ST")
    rows = [("system", "state", "start", "end")]
    rows += [(f"S{i // 1000}", states[i % 5], 10 * i, 10 * i + 10) for i in range(ROWS)]
    (folder / "log.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    with xlsxwriter.Workbook(folder / "log.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return [folder / "log.csv", folder / "log.xlsx"]


def measure(page: Page, folder: Path, logs: list[Path]) -> Iterator[tuple[str, float]]:
    """Seconds from the user's act to its effect on the page."""
    shutil.copytree(Path(__file__).parents[2] / "models/warship", folder / "warship")
    (folder / "search.toml").write_text(SEARCH)
    command = [sys.executable, "-m", "rambayes", "app", str(folder), "--no-browser"]
    start = time.perf_counter()
    server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    try:
        address = server.stdout.readline().strip()
        page.goto(address)
        yield "the first page, from the command", time.perf_counter() - start
        page.click("[data-command=field]")
        for log in logs:
            page.wait_for_selector("[data-checked=yes]", state="attached")
            start = time.perf_counter()
            page.set_input_files("#field-file", log)
            page.wait_for_selector(f".sheet:has-text('{log.name}') tbody tr")
            yield f"{ROWS:,} rows of {log.suffix}", time.perf_counter() - start
        page.goto(f"{address}study?study=search.toml")
        page.click("#run")
        page.wait_for_selector("#status:has-text('pilots'), #status:has-text('Optuna')")
        start = time.perf_counter()
        page.click("#cancel")
        page.wait_for_selector("[data-state=cancelled]")
        yield "cancelling a search", time.perf_counter() - start
        (left,) = psutil.Process(server.pid).children(recursive=True)
        assert "rambayes.app.inspection" in left.cmdline()  # it checks forms, and stays
    finally:
        server.terminate()
        server.communicate()


def main(repeats: int) -> None:
    """Print the median and the longest of each time."""
    times = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        logs = write_logs(Path(scratch))
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_default_timeout(300_000)
        for repeat in range(repeats):
            for name, seconds in measure(page, Path(scratch, str(repeat)), logs):
                times[name].append(seconds)
    for name, own in times.items():
        print(f"{name:<36} median {statistics.median(own):5.2f} s, longest {max(own):5.2f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3)
