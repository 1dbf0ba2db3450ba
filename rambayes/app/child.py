"""A process of the server's own, which can be ended at once. They talk in lines of JSON."""

import gc
import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from rambayes.caches import provide_for_caches

_SECONDS_BETWEEN_BEATS = 0.5
_OBJECTS_BETWEEN_COLLECTIONS = 200_000

_OWN_GROUP: dict[str, Any] = {"start_new_session": True}
"""Ctrl+C reaches only the server, which then ends its children."""
if sys.platform == "win32":
    _OWN_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}

_sending = threading.Lock()


def _line(news: dict[str, Any]) -> bytes:
    return f"\n{json.dumps(news)}\n".encode("ascii")


class Child:
    """The server's end. `module` is one of the app's, and calls `begin` first."""

    def __init__(self, module: str, *arguments: str) -> None:
        # -P keeps the current folder, with whatever users have put there, off the import path.
        command = [sys.executable, "-P", "-m", f"rambayes.app.{module}", *arguments]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **_OWN_GROUP
        )

    @property
    def is_alive(self) -> bool:
        """Whether it has yet to end."""
        return self._process.poll() is None

    def ask(self, **request: Any) -> None:
        """Send it a request. One that has died then simply has no news."""
        with suppress(OSError):
            if pipe := self._process.stdin:
                pipe.write(_line(request))
                pipe.flush()

    def news(self) -> Iterator[dict[str, Any]]:
        """What it sends, until it ends."""
        for line in self._process.stdout or ():
            try:
                yield dict(json.loads(line))
            except (ValueError, TypeError):  # a library may print too
                continue

    def kill(self) -> None:
        """End it, and any compiler that it has started."""
        if self.is_alive:
            with suppress(ProcessLookupError):
                if sys.platform == "win32":
                    self._process.kill()
                else:
                    os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()

    def close(self) -> None:
        """Wait for its end, and free its pipes."""
        with suppress(OSError), self._process:
            pass


def begin() -> None:
    """Set a child up. It sends empty news all the while, so as to end when the server has."""

    def beat() -> None:
        while True:
            send()
            time.sleep(_SECONDS_BETWEEN_BEATS)

    threading.Thread(target=beat, daemon=True).start()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    provide_for_caches()


def send(**news: Any) -> None:
    """Tell the server something. The write fails once it has gone."""
    left = memoryview(_line(news))
    try:
        with _sending:
            while left:
                left = left[os.write(sys.stdout.fileno(), left) :]
    except OSError:
        os._exit(1)


def requests() -> Iterator[dict[str, Any]]:
    """What the server asks of a child."""
    return (json.loads(line) for line in sys.stdin.buffer if line.strip())
