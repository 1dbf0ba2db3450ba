import os
import shutil
import subprocess
import sys

import pytest

from rambayes.simulation.analysis import simulate
from rambayes.simulation.kernel import compiler

LOOP = """
from compiler import entry
from step import step

@entry
def run():
    return step()
"""
STEP = "from compiler import inlined\n\n@inlined\ndef step():\n    return {}\n"
REPORT = """
from rambayes.caches import sound_cache
from loop import run
with sound_cache(run.py_func):
    print(run(), sum(run.stats.cache_hits.values()))
"""
SIMULATE = """
import sys
from rambayes.simulation.analysis import simulate
from rambayes.simulation.kernel.loop import replicate
from rambayes.system.description import System
simulate(System.model_validate_json(sys.argv[1]), hours=10, trace=5)
print(sum(replicate.stats.cache_hits.values()), sum(replicate.stats.cache_misses.values()))
"""


@pytest.fixture
def install(tmp_path):
    """A two-file kernel. A file in place of its cache folder makes it read-only even to root."""
    folder = tmp_path / "install"
    folder.mkdir()
    shutil.copy(compiler.__file__, folder)
    (folder / "loop.py").write_text(LOOP)
    (folder / "step.py").write_text(STEP.format(1))
    (folder / "__pycache__").touch()
    return folder


def answer_and_cache_hits(install, home):
    env = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    env |= {"HOME": str(home), "XDG_CACHE_HOME": str(home)}
    output = subprocess.check_output([sys.executable, "-c", REPORT], cwd=install, env=env)
    return [int(word) for word in output.split()]


def test_a_new_process_loads_the_kernel_from_the_cache(build):
    system = build({"a": {}})
    simulate(system, hours=10)
    output = subprocess.check_output([sys.executable, "-c", SIMULATE, system.model_dump_json()])
    assert output.split() == [b"1", b"0"]


def test_a_read_only_install_is_cached_until_any_of_its_files_changes(install, tmp_path):
    assert answer_and_cache_hits(install, tmp_path) == [1, 0]
    assert answer_and_cache_hits(install, tmp_path) == [1, 1]
    (install / "step.py").write_text(STEP.format(2))
    assert answer_and_cache_hits(install, tmp_path) == [2, 0]


def test_it_runs_with_nowhere_to_write(install):
    assert answer_and_cache_hits(install, install / "__pycache__") == [1, 0]


@pytest.mark.parametrize(
    ("ending", "damage"),
    [("nbi", lambda data: b""), ("nbc", lambda data: data[:200] + bytes(800) + data[1000:])],
    ids=["index emptied", "code zeroed"],
)
def test_a_damaged_cache_is_rebuilt(install, tmp_path, ending, damage):
    answer_and_cache_hits(install, tmp_path)
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert answer_and_cache_hits(install, tmp_path) == [1, 0]
    assert answer_and_cache_hits(install, tmp_path) == [1, 1]
