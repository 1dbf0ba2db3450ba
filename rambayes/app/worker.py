"""Runs one study in a process of its own, and tells the server how it goes.

python -m rambayes.app.worker FOLDER STUDY LANG
"""

import gc
import logging
import os
import sys
from pathlib import Path
from typing import Any

from rambayes.app import child
from rambayes.app.checking import cause_of
from rambayes.app.folder import Folder
from rambayes.language import Language, in_language
from rambayes.readers.ledger import Ledger, confined_to, recording
from rambayes.study.memory import Memory
from rambayes.study.running import STEP_BEGINS, STEP_RECALLED, Run
from rambayes.study.study_file import read_study
from rambayes.study.writing import UNFINISHED


class _Progress(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        values: Any = record.args
        if record.msg == STEP_BEGINS:
            child.send(step=values, doing=["", ""])
        elif record.msg == STEP_RECALLED:
            child.send(recalled=values[0])
        elif record.levelno == logging.INFO:
            child.send(doing=[record.getMessage(), in_language(record.msg, "ko")])


def _run(folder: Folder, name: Path, lang: Language) -> None:
    with confined_to(folder.root):
        with recording(Ledger()) as ledger:
            study = read_study(name, None)
        out = folder.results_of(name)
        folder.check_writes(study, out)
        Run(study, ledger, out, lang, memory=Memory(out, out / UNFINISHED)).all()


def main(root: str, name: str, lang: str) -> None:
    """Run the study from the folder's top, so that its report names files from there."""
    child.begin()
    os.chdir(root)
    log = logging.getLogger("rambayes")
    log.setLevel(logging.INFO)
    log.addHandler(_Progress())
    try:
        _run(Folder(Path(root)), Path(name), "ko" if lang == "ko" else "en")
    except Exception as error:
        text = cause_of(error)
        child.send(error=[text, text.korean])
    else:
        child.send(done=True)
    gc.freeze()


if __name__ == "__main__":
    main(*sys.argv[1:])
