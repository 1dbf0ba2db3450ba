"""Whole processes: how soon `plan` answers, and how `field` grows with its log.

python studies/benchmarks/commands.py
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import xlsxwriter

STATES = ("OT", "ALDT", "CM", "OT", "PM")


def run(*arguments: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of one Python process."""
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{arguments} failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def log_rows(count: int) -> Iterator[tuple[str, datetime, datetime, str]]:
    """A log of a hundred ships."""
    for i in range(count):
        start = datetime(2015, 1, 1) + timedelta(minutes=431 * (i // 100) + i % 100)
        yield f"Ship {i % 100}", start, start + timedelta(minutes=400), STATES[i // 100 % 5]


def write_log(path: Path, count: int) -> None:
    """As CSV or as xlsx, by the path's ending."""
    header = "system", "start", "end", "state"
    if path.suffix == ".csv":
        with path.open("w") as file:
            file.writelines(
                ",".join(map(str, row)) + "\n"
                for rows in ([header], log_rows(count))
                for row in rows
            )
        return
    options = {"constant_memory": True, "default_date_format": "yyyy-mm-dd hh:mm"}
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, header)
        for number, row in enumerate(log_rows(count), 1):
            sheet.write_row(number, 0, row)


def main() -> None:
    """Print both tables."""
    peer = min(run("-c", "import scipy.stats")[0] for _ in range(5))
    print("| Reliability | Seconds | Against importing scipy.stats |")
    for reliability in (0.8, 0.999999):
        plan = "-m", "rambayes", "plan", "--reliability", reliability, "--confidence", 0.95
        seconds = min(run(*plan)[0] for _ in range(5))
        print(f"| {reliability} | {seconds:.2f} | {seconds / peer:.2f} |")
    print("| Log | Rows | Seconds | Peak MB | Against pandas reading it |")
    with tempfile.TemporaryDirectory() as folder:
        for kind, reader in (
            ("csv", "read_csv({!r}, parse_dates=[1, 2])"),
            ("xlsx", "read_excel({!r}, engine='calamine')"),
        ):
            for count in (100_000, 1_000_000):
                write_log(path := Path(folder) / f"log.{kind}", count)
                seconds, memory = run("-m", "rambayes", "field", path, "--json")
                peer = run("-c", "import pandas; pandas." + reader.format(str(path)))[0]
                print(
                    f"| {kind} | {count:,} | {seconds:.1f} | {memory:,.0f} | {seconds / peer:.1f} |"
                )


if __name__ == "__main__":
    main()
