"""A pipe that nobody writes to stands for a file that takes for ever to read."""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from rambayes.app import inspector

pytestmark = pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")


def test_an_endless_check_is_stopped_by_the_user_or_by_the_next(bench, write, monkeypatch):
    def page(name):
        return bench.inspector.page(name, {"study": f"{name}.toml", "checked": "1"}, "en")

    @contextmanager
    def stuck():
        pending = pool.submit(page, "endless")
        with (bench.folder.root / "endless.csv").open("wb"):  # opens once the check has
            yield pending

    monkeypatch.setattr(inspector, "_PATIENCE_SECONDS", 0.1)
    os.mkfifo(bench.folder.root / "endless.csv")
    write("state,start,end\nup,0,90\nCM,90,100\n", "short.csv")
    for name in ("endless", "short"):
        write(f'[[section]]\ncommand = "field"\nfile = "{name}.csv"', f"{name}.toml")
    with ThreadPoolExecutor() as pool:
        try:
            with stuck() as pending:
                assert "Read short.csv" in page("short")
                assert pending.result() is None
            with stuck() as pending:
                bench.inspector.stop()
                assert pending.result() is None
        finally:
            bench.close()
