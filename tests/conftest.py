import gc
import json
import os
from functools import cache
from pathlib import Path
from typing import NamedTuple

import catalogue
import pytest

import rambayes as rb  # it loads nothing until a name is used

# Before any module reads it: an editable install compiled it once, and it may have been edited.
catalogue.compile_catalogue()
# Each worker has a core to itself, where BLAS's idle threads would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# With PyMC loaded, the collector would walk millions of live objects again and again.
gc.set_threshold(100_000, 20, 100)

ROOT = Path(__file__).parents[1]
FIRST = (
    "tests/analytic/test_steady_state.py",
    *("tests/sampling/tape/", "tests/sampling/test_", "tests/evidence/", "tests/growth/"),
    *("tests/optimisation/", "tests/report/", "tests/study/", "tests/simulation/"),
)
"""While one worker compiles the simulator for the first, the other has tests that need none.
The long files follow, so that the quick ones come last and even the workers up."""


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [not item.nodeid.startswith(start) for start in FIRST])


class Reply(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def main():
    """Typer builds every command at each call, which takes longer than most of them run."""
    import typer

    from rambayes.cli import main

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(typer.main, "get_command", cache(typer.main.get_command))
        yield main


@pytest.fixture
def cli(capsys, main):
    """Runs a command line in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Reply(stopped.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    """Writes a text, or bytes, to a file in a scratch folder."""

    def write(content, name="table.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture(scope="session")
def saved_results():
    """One result of every kind, as format 1 stored it."""
    return rb.load_results(ROOT / "tests" / "study" / "format-1")


@pytest.fixture
def lee_prior():
    """Lee et al. 2014, Tables 3 and 4."""
    rows = [("AA", 8, 2, 2 / 7), ("BB", 7, 0, 3 / 7), ("CC", 6, 1, 1 / 7)]
    return rb.BetaMixture.from_similar(
        [rb.SimilarSystem(name=n, successes=s, failures=f, similarity=w) for n, s, f, w in rows]
    )


@pytest.fixture(scope="session")
def agrees():
    """Require draws to have the mean and spread of `values` under unnormalised log-weights.

    With an effective sample size of 1,200, both tolerances are about four standard errors.
    """
    import numpy as np
    from scipy import special

    def check(draws, values, log_weights):
        values, weights = np.broadcast_arrays(values, special.softmax(log_weights))
        mean = np.sum(weights * values)
        spread = np.sqrt(np.sum(weights * (values - mean) ** 2))
        assert np.mean(draws) == pytest.approx(mean, abs=0.12 * spread)
        assert np.std(draws) == pytest.approx(spread, rel=0.12)

    return check


@pytest.fixture
def build():
    """Makes a system from units by name. One function, `run`, needs all that no group holds."""

    def build(units, **keys):
        groups = keys.get("groups", {})
        held = {member for group in groups.values() for member in group["of"]}
        keys.setdefault("functions", {"run": [n for n in [*units, *groups] if n not in held]})
        rows = [{"name": name, "mtbf": 100, "mttr": 10} | unit for name, unit in units.items()]
        return rb.System(units=rows, **keys)

    return build


@pytest.fixture
def fixed():
    """Makes a unit with nothing random about it."""

    def fixed(mtbf, mttr, **keys):
        return {"mtbf": mtbf, "mttr": mttr, "life": "fixed", "repair": "fixed"} | keys

    return fixed


@pytest.fixture
def on_target():
    """Whether a value is within four standard errors of an estimate, and that one is sharp."""

    def on_target(estimate, value):
        margin = estimate.high - estimate.mean
        return abs(estimate.mean - value) <= 2 * margin <= 0.05 * value

    return on_target


@pytest.fixture(scope="session")
def warship():
    return rb.read_system(ROOT / "models" / "warship" / "ship.toml")


@pytest.fixture(scope="session")
def sheet_named():
    """The name of a report workbook's one sheet whose table has a title that begins so."""

    def find(path, title):
        import pandas as pd

        contents = pd.read_excel(path, header=1, engine="openpyxl")
        (name,) = contents.iloc[:, 0][contents.iloc[:, 2].str.startswith(title)]
        return name

    return find
