"""Runs one study in a process of its own, and reports in lines of JSON on standard output.

python -m rambayes.app.worker FOLDER STUDY LANG
"""

import gc
import json
import logging
import os
import sys
import threading
import time
from pathlib import Path
from typing import Any

from rambayes.app.checking import unexpected
from rambayes.app.folder import Folder
from rambayes.caches import provide_for_caches
from rambayes.errors import RambayesError
from rambayes.language import Language, in_language
from rambayes.readers.ledger import Ledger, confined_to, recording
from rambayes.study.memory import Memory
from rambayes.study.outputs import UNFINISHED
from rambayes.study.running import STEP_BEGINS, STEP_RECALLED, Run
from rambayes.study.study_file import read_study

_SECONDS_BETWEEN_BEATS = 0.5
_OBJECTS_BETWEEN_COLLECTIONS = 200_000

_sending = threading.Lock()


def _send(**news: Any) -> None:
    """A write fails once the server has gone, and the run then ends too."""
    try:
        with _sending:
            os.write(sys.stdout.fileno(), f"\n{json.dumps(news)}\n".encode())
    except OSError:
        os._exit(1)


def _beat() -> None:
    while True:
        _send()
        time.sleep(_SECONDS_BETWEEN_BEATS)


class _Progress(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        values: Any = record.args
        if record.msg == STEP_BEGINS:
            _send(step=values, doing=["", ""])
        elif record.msg == STEP_RECALLED:
            _send(recalled=values[0])
        elif record.levelno == logging.INFO:
            _send(doing=[record.getMessage(), in_language(record.msg, "ko")])


def _run(folder: Folder, name: Path, lang: Language) -> None:
    with confined_to(folder.root):
        with recording(Ledger()) as ledger:
            study = read_study(name, None)
        out = folder.results_of(name)
        folder.check_writes(study, out)
        Run(study, ledger, out, lang, memory=Memory(out, out / UNFINISHED)).all()


def main(root: str, name: str, lang: str) -> None:
    """Run the study from the folder's top, so that its report names files from there."""
    threading.Thread(target=_beat, daemon=True).start()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    provide_for_caches()
    os.chdir(root)
    log = logging.getLogger("rambayes")
    log.setLevel(logging.INFO)
    log.addHandler(_Progress())
    try:
        _run(Folder(Path(root)), Path(name), "ko" if lang == "ko" else "en")
    except Exception as error:
        text = error.text if isinstance(error, RambayesError) else unexpected(error)
        _send(error=[text, text.korean])
    else:
        _send(done=True)
    gc.freeze()


if __name__ == "__main__":
    main(*sys.argv[1:])
