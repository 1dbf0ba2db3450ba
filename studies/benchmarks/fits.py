"""Whole processes: a repeated fit on new data, against importing PyMC; and a second fit in one.

python studies/benchmarks/fits.py [--rounds N] [--by clock|cpu]

Run it under each Python. The rounds alternate between the commands and the import, and each has a
record of another size. The figures are medians. Last comes a fit with nothing cached.
It fails if a repeated fit passes its limit: twice the import of PyMC 5, or three times that of
PyMC 6. On a busy machine, give --by cpu.
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

import numpy as np

IMPORT = "import pymc"
LIMITS = {"5": 2, "6": 3}
SECOND_FIT = """
import sys, time
import rambayes as rb

fit = {
    "fit": lambda name: rb.fit_reliability(trials=20 + len(name), failures=2, reliability=0.8),
    "growth": lambda name: rb.fit_growth(rb.read_growth(name, end=1000)),
    "pool": lambda name: rb.fit_pool(rb.read_pool(name)),
}[sys.argv[1]]
fit(sys.argv[2])
started = time.perf_counter()
fit(sys.argv[3])
print(time.perf_counter() - started)
"""


def run(*arguments: object, **environment: str) -> tuple[float, float, str]:
    """The seconds on the clock, the CPU seconds and the output of one Python process."""
    before, started = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    if done.returncode:
        raise SystemExit(done.stderr)
    cpu = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return time.perf_counter() - started, cpu, done.stdout


def commands(folder: Path, number: int) -> dict[str, list[object]]:
    """Each command's arguments, on a record that no other round has."""
    rng = np.random.default_rng(number)
    growth, pool = folder / f"growth-{number}.csv", folder / f"pool-{number}.csv"
    times = np.sort(1000 * rng.random(20 + number) ** (1 / 0.6))
    growth.write_text("time\n" + "\n".join(map(str, times)))
    hours = rng.uniform(2000, 20_000, 6 + number).round()
    rows = (f"S{i},{h},{rng.poisson(h * rng.gamma(3) / 6000)}" for i, h in enumerate(hours))
    pool.write_text("system,hours,failures\n" + "\n".join(rows))
    return {
        "fit": ["--trials", 20 + number, "--failures", number % 3, "--reliability", 0.8],
        "growth": [growth, "--end", 1000, "--mtbf", 60],
        "pool": [pool],
    }


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--by", choices=["clock", "cpu"], default="clock")
    options, taken, version = parser.parse_args(), defaultdict(list), metadata.version("pymc")
    rounds, measure = options.rounds, ["clock", "cpu"].index(options.by)
    print(f"Python {sys.version.split()[0]}, PyMC {version}, ratios by {options.by} seconds\n")
    with tempfile.TemporaryDirectory() as folder:
        records = [commands(Path(folder), number) for number in range(rounds + 1)]
        run("-m", "rambayes", "fit", *records[0]["fit"])
        for record in records[1:]:
            taken[IMPORT].append(run("-c", IMPORT)[:2])
            for name, arguments in record.items():
                taken[name].append(run("-m", "rambayes", name, *arguments)[:2])
        medians = {
            name: [*map(statistics.median, zip(*t, strict=True))] for name, t in taken.items()
        }
        of_import = medians.pop(IMPORT)

        def row(name: str, seconds: Sequence[float], second_fit: str = "") -> None:
            ratio = seconds[measure] / of_import[measure]
            print(f"| {name} | {seconds[0]:.2f} | {seconds[1]:.2f} | {ratio:.2f} | {second_fit} |")

        print("| Process | Seconds | CPU seconds | Against the import | Second fit, seconds |")
        print("|---|---|---|---|---|")
        row(f"`{IMPORT}`", of_import)
        for name, seconds in medians.items():
            second = float(run("-c", SECOND_FIT, name, *(r[name][0] for r in records[:2]))[2])
            row(f"`{name}`", seconds, f"{second:.2f}")
        empty = {"NUMBA_CACHE_DIR": folder, "PYTENSOR_FLAGS": f"base_compiledir={folder},cxx="}
        pool = "-m", "rambayes", "pool", *records[0]["pool"]
        row("`pool`, with no cache and no C compiler", run(*pool, **empty)[:2])
        row("`pool`, with the tape off", run(*pool, RAMBAYES_TAPE="off")[:2])
    limit = LIMITS[version.partition(".")[0]]
    worst = max(seconds[measure] for seconds in medians.values()) / of_import[measure]
    print(f"\nThe slowest repeated fit takes {worst:.2f} times the import. The limit is {limit}.")
    raise SystemExit(worst > limit)


if __name__ == "__main__":
    main()
