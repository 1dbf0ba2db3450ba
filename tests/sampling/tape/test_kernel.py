import os
import subprocess
import sys

import pytest

LOAD = """
from rambayes.sampling.tape import kernel
print(sum(kernel.evaluator().stats.cache_hits.values()))
"""


@pytest.mark.slow
def test_a_damaged_cache_is_rebuilt(tmp_path):
    def cache_hits():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return int(subprocess.check_output([sys.executable, "-c", LOAD], env=environment))

    assert cache_hits() == 0
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(b"")
    assert [cache_hits(), cache_hits()] == [0, 1]
