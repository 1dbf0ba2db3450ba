"""Where the bundle cannot be written, keep its bytecode in the user's own folder.

Python would otherwise compile every module again at every start.
"""

import os
import sys

_probe = os.path.join(os.path.dirname(__file__), f".{os.getpid()}")
try:
    open(_probe, "wb").close()
    os.remove(_probe)
except OSError:
    if _local := os.environ.get("LOCALAPPDATA"):
        sys.pycache_prefix = os.path.join(_local, "rambayes", "bytecode")
