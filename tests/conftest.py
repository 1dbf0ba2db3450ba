import json
from pathlib import Path
from typing import NamedTuple

import pytest

from rambayes.cli import main

ROOT = Path(__file__).parents[1]
FIRST = ("tests/simulation/test_steady_state.py", "tests/bayes/", "tests/optimisation/")


def pytest_collection_modifyitems(items):
    """One worker compiles the simulator for both, and the quick files come last to even them up."""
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


@pytest.fixture
def cli(capsys):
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
    from rambayes import load_results

    return load_results(ROOT / "tests" / "study" / "format-1")
