"""What only Windows needs, as far as it can be acted out elsewhere. `.ci/windows` does the rest."""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path
from types import SimpleNamespace
from urllib.request import ProxyHandler, build_opener

import numba
import pytest
from numba.core.caching import FunctionCache

from rambayes import caches
from rambayes.readers.ledger import read_bytes
from rambayes.study import writing

WITH_A_BAD_REGISTRY = """
import mimetypes, sys
from rambayes.cli import main
for suffix in (".js", ".css"):
    mimetypes.add_type("text/plain", suffix)
main(["app", sys.argv[1], "--no-browser"])
"""


@pytest.fixture
def numbas_folder(monkeypatch):
    """Where Numba caches this file's functions, on Windows with these settings."""

    def folder(**settings):
        monkeypatch.setattr(caches, "sys", SimpleNamespace(platform="win32", modules=sys.modules))
        monkeypatch.setattr(os, "environ", {key: str(value) for key, value in settings.items()})
        with monkeypatch.context() as probing:
            probing.setattr(tempfile, "TemporaryFile", lambda **_: pytest.fail("it would hang"))
            caches.provide_for_caches.__wrapped__()
        return Path(FunctionCache(lambda: None).cache_path).parent

    yield folder
    monkeypatch.undo()
    numba.config.reload_config()


def test_numba_keeps_out_of_the_install(numbas_folder, tmp_path):
    assert numbas_folder(LOCALAPPDATA=tmp_path) == tmp_path / "rambayes" / "numba"
    assert [path.name for path in tmp_path.iterdir()] == ["rambayes"]


def test_the_users_own_cache_is_kept_if_it_can_be_written(numbas_folder, tmp_path, write):
    own, denied = tmp_path / "own", write("a file") / "folder"
    assert numbas_folder(LOCALAPPDATA=tmp_path, NUMBA_CACHE_DIR=own) == own
    assert numbas_folder(LOCALAPPDATA=tmp_path, NUMBA_CACHE_DIR=denied).name == "numba"


def test_a_profile_that_cannot_be_written_gets_a_temporary_cache(numbas_folder, write):
    folder = numbas_folder(LOCALAPPDATA=write("a file") / "folder")
    assert folder.parents[2] == Path(tempfile.gettempdir())


@pytest.mark.parametrize(("refusals", "content"), [(3, b"new"), (100, b"old")])
def test_a_file_that_is_open_for_a_moment_is_waited_for(write, monkeypatch, refusals, content):
    path, replace, waits = write(b"old"), Path.replace, []

    def as_on_windows(self, target):
        if len(waits) < refusals:
            error = PermissionError(13, "Access is denied")
            error.winerror = 5
            raise error
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(writing, "time", SimpleNamespace(sleep=waits.append))
    if content == b"new":
        writing.write_whole(path, b"new")
    else:
        with pytest.raises(PermissionError):
            writing.write_whole(path, b"new")
    assert [file.read_bytes() for file in path.parent.iterdir()] == [content]
    assert sum(waits) < 3


def test_the_apps_script_is_sent_as_one_whatever_the_registry_says(tmp_path):
    command = [sys.executable, "-c", WITH_A_BAD_REGISTRY, tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address, opener = server.stdout.readline().strip(), build_opener(ProxyHandler({}))
            for name, kind in (("app.js", "text/javascript"), ("app.css", "text/css")):
                with opener.open(f"{address}static/{name}") as reply:
                    assert reply.headers.get_content_type() == kind
        finally:
            server.terminate()


def test_a_small_file_asks_for_little_memory(write):
    path = write(b"abc")
    tracemalloc.start()
    try:
        assert read_bytes(path, 100_000_000) == b"abc"
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()
