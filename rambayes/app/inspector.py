"""Has forms checked by another process, so that no file can stall the server or bring it down."""

import threading
from collections.abc import Mapping
from pathlib import Path

from rambayes.app.child import Child
from rambayes.errors import InputError
from rambayes.language import Language, Text

_PATIENCE_SECONDS = 5.0
"""A check that is overtaken has this long to end. Stopping it loses all that its process knows."""


class Inspector:
    """One check is made at a time, and the newest has the right of way."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._child: Child | None = None
        self._turn = threading.Lock()
        self._in_hand = self._newest = ""

    def warm_up(self) -> None:
        """Start the process before it is needed."""
        if self._turn.acquire(blocking=False):
            try:
                self._started()
            finally:
                self._turn.release()

    def page(self, work: str, given: Mapping[str, str], lang: Language) -> str | None:
        """A form's page with its check, or None if that was stopped.

        Requests for the same `work` wait for each other, since the later reuses the check.
        """
        self._newest = work
        while not self._turn.acquire(timeout=_PATIENCE_SECONDS):
            if work != self._newest:
                return None
            if work != self._in_hand:
                self.stop()
        try:
            self._in_hand, child = work, self._started()
            child.ask(given=dict(given), lang=lang)
            reply = next(filter(None, child.news()), {})
        finally:
            self._turn.release()
        if "error" in reply:
            raise InputError(Text(*reply["error"]))
        return reply.get("page")

    def stop(self) -> None:
        """End the process, with any check that it has in hand."""
        if child := self._child:
            child.kill()

    def _started(self) -> Child:
        if self._child is None or not self._child.is_alive:
            if self._child:
                self._child.close()
            self._child = Child("inspection", str(self._root))
        return self._child
