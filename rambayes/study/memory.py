"""Lets a run take over the results of the last one, where nothing that they rest on has changed."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from rambayes import limits
from rambayes.errors import InputError
from rambayes.readers.ledger import Ledger, read_bytes, recording
from rambayes.results import Result
from rambayes.study import saved
from rambayes.study.step import Step
from rambayes.study.writing import write_whole

_INDEX = ".made-from.json"
_JOURNALS = "journals"
_MOST_KEPT = 1000
_DIGITS_IN_A_NAME = 12


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


class Memory:
    """The results in an output folder and its `staging`, by a fingerprint of what made each.

    The index holds only digests, so a result that anything else has replaced is not taken.
    """

    def __init__(self, out: Path, staging: Path) -> None:
        self._path = out / _INDEX
        self._index: dict[str, str] = {}
        self._results: dict[str, Result] = {}
        self._made: dict[str, tuple[str, str]] = {}
        with recording(Ledger()), suppress(InputError, ValueError, TypeError):
            self._index = dict(json.loads(read_bytes(self._path, limits.TOML_BYTES)))
        for folder in (out, staging) if self._index else ():
            with recording(Ledger()), suppress(InputError):
                results = saved.load_results(folder).values()
                self._results |= {_digest(result.model_dump_json()): result for result in results}

    def fingerprint(self, step: Step, files: Mapping[Path, str], sources: Iterable[str]) -> str:
        """Of a step's options, the content of its files, and the earlier results that it uses."""
        own = step.name, step.command, dict(step.arguments), step.options.model_dump()
        earlier = [self._made.get(name) for name in sources]
        return _digest(repr((metadata.version("rambayes"), own, sorted(files.items()), earlier)))

    def recall(self, fingerprint: str) -> Result | None:
        """The saved result that has this fingerprint, if there is one."""
        return self._results.get(self._index.get(fingerprint, ""))

    def journal_folder(self, fingerprint: str) -> Path:
        """Where a search with this fingerprint keeps its trials, to go on if it is stopped."""
        return self._path.with_name(_JOURNALS) / fingerprint[:_DIGITS_IN_A_NAME]

    def keep(self, name: str, fingerprint: str, result: Result) -> None:
        """Note what a result was made from."""
        digest = _digest(result.model_dump_json())
        self._made[name] = fingerprint, digest
        self._index.pop(fingerprint, None)
        self._index[fingerprint] = digest
        with suppress(OSError):  # the step is then only run again
            write_whole(self._path, json.dumps(list(self._index.items())[-_MOST_KEPT:]).encode())
