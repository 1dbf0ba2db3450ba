"""A study's run, which belongs to the server and so outlives any page."""

import threading
import time
from pathlib import Path
from typing import Any, Literal

from rambayes.app.child import Child
from rambayes.app.folder import Folder
from rambayes.language import Language, Text, say

_SECONDS_TO_SETTLE = 1.5


class Running:
    """A worker process, and the last that was heard from it."""

    def __init__(self, folder: Folder, study: Path, lang: Language) -> None:
        self.state: Literal["running", "done", "failed", "cancelled"] = "running"
        self.number, self.count, self.section = 1, 1, ""
        self.doing = self.error = Text("")
        self.recalled: list[str] = []
        self._folder, self._study, self._started = folder, study, time.monotonic()
        self._is_done = self._is_cancelled = False
        self._worker = Child("worker", str(folder.root), folder.name_of(study), lang)
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def seconds(self) -> int:
        """Since it began."""
        return int(time.monotonic() - self._started)

    def cancel(self) -> None:
        """End the worker. The last report stays, unless the new one had begun to replace it."""
        self._is_cancelled = True
        self._worker.kill()
        self._listener.join(_SECONDS_TO_SETTLE)
        if self.state == "running":  # on Windows, a compiler may still hold the pipe open
            self.state = "cancelled"

    def _listen(self) -> None:
        for news in self._worker.news():
            self._hear(news)
        self._worker.close()
        if self._folder.settle(self._study) or self._is_done:
            self.state = "done"
        else:
            stopped = say("The run was stopped from outside, perhaps for lack of memory.")
            self.error = self.error or stopped
            self.state = "cancelled" if self._is_cancelled else "failed"

    def _hear(self, news: dict[str, Any]) -> None:
        self._is_done |= "done" in news
        if "step" in news:
            self.number, self.count, self.section = news["step"]
        if "doing" in news:
            self.doing = Text(*news["doing"])
        if "recalled" in news:
            self.recalled.append(news["recalled"])
        if "error" in news:
            self.error = Text(*news["error"])
