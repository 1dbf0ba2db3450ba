"""A study's run, which belongs to the server and so outlives any page."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any, Literal

from rambayes.app.folder import Folder
from rambayes.language import Language, Text, say

_OWN_GROUP: dict[str, Any] = {"start_new_session": True}
"""Ctrl+C reaches only the server, which then ends the worker."""
if sys.platform == "win32":
    _OWN_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}


class Running:
    """A worker process, and the last that was heard from it."""

    def __init__(self, folder: Folder, study: str, lang: Language) -> None:
        self.state: Literal["running", "done", "failed", "cancelled"] = "running"
        self.number, self.count, self.section = 1, 1, ""
        self.doing = self.error = Text("")
        self.recalled: list[str] = []
        self._started = time.monotonic()
        # -P keeps the current folder, with whatever users have put there, off the import path.
        worker = [sys.executable, "-P", "-m", "rambayes.app.worker", str(folder.root), study, lang]
        self._process = subprocess.Popen(
            worker, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, **_OWN_GROUP
        )
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def seconds(self) -> int:
        """Since it began."""
        return int(time.monotonic() - self._started)

    def cancel(self) -> None:
        """End the worker, and any compiler that it has started. It publishes only at its end."""
        if self.state != "running":
            return
        self.state = "cancelled"
        with suppress(ProcessLookupError):
            if sys.platform == "win32":
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()

    def _listen(self) -> None:
        is_done = False
        with self._process as process:
            for line in process.stdout or ():
                with suppress(ValueError, TypeError):  # a library may print too
                    news = dict(json.loads(line))
                    is_done |= "done" in news
                    self._hear(news)
        if self.state == "running":
            stopped = say("The run was stopped from outside, perhaps for lack of memory.")
            self.error = self.error or stopped
            self.state = "done" if is_done else "failed"

    def _hear(self, news: dict[str, Any]) -> None:
        if "step" in news:
            self.number, self.count, self.section = news["step"]
        if "doing" in news:
            self.doing = Text(*news["doing"])
        if "recalled" in news:
            self.recalled.append(news["recalled"])
        if "error" in news:
            self.error = Text(*news["error"])
