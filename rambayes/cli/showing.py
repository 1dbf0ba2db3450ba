"""Answers to standard output; progress, warnings and errors to standard error."""

import json
import logging
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from rambayes.errors import InputError, RambayesError
from rambayes.language import Language, Text
from rambayes.report.wording import Words, printable
from rambayes.results import listed
from rambayes.study.assembly import assemble
from rambayes.study.step import Finished


def show(finished: list[Finished], lang: Language, *, as_json: bool, out: Path | None) -> None:
    """One command's answer, or with --by one for each label."""
    t = Words(lang)
    by_label = {step.part.label if step.part else "": step for step in finished}
    if as_json:
        results = {k: json.loads(step.result.model_dump_json()) for k, step in by_label.items()}
        part = finished[0].part
        print(
            json.dumps({"by": part.header, "results": results} if part else results[""], indent=2)
        )
    else:
        from rich.console import Console

        from rambayes.report import terminal

        console = Console(width=None if sys.stdout.isatty() else 100)
        for step in finished:
            terminal.show(console, assemble(step, lang), t)
            if step is not finished[-1]:
                console.print()
    warn(by_label, t, out)


def warn(finished: Mapping[str, Finished], t: Words, out: Path | None) -> None:
    """Each warning once, with the names of the answers that it is about."""
    sys.stdout.flush()
    about: dict[str, list[str]] = {}
    for name, step in finished.items():
        for notice in step.result.notices:
            if notice.level == "warning":
                about.setdefault(t.of(notice.text.worded(step.face)), []).append(name)
    for text, names in about.items():
        mark = t("Warning") + (f" ({listed(names)})" if any(names) else "")
        tell(f"{mark}: {text}")
    if out is not None:
        tell(f"{t('Report')}: {out / 'report.html'}")


@contextmanager
def errors_in(lang: Language) -> Iterator[None]:
    """Exit with 2 for bad input, and with 1 for any other failure that has a plain cause."""
    try:
        yield
    except (RambayesError, MemoryError) as error:
        t = Words(lang)
        cause = t("there is not enough memory for this job.")
        tell(t("Error: {cause}", cause=error.text if isinstance(error, RambayesError) else cause))
        raise SystemExit(2 if isinstance(error, InputError) else 1) from None


def tell(text: str) -> None:
    """Print a line to standard error."""
    print(printable(text), file=sys.stderr)


class Progress(logging.Handler):
    """Progress with the seconds gone by. Warnings come with the answer instead."""

    def __init__(self) -> None:
        super().__init__()
        self.lang: Language = "en"
        self._started = time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.INFO:
            t, seconds = Words(self.lang), time.monotonic() - self._started
            doing = record.msg if isinstance(record.msg, Text) else record.getMessage()
            tell(t("{seconds:4.0f} s  {doing}", seconds=seconds, doing=doing))


def tell_progress_in(lang: Language) -> None:
    """Change the language of progress, once the options or the study have given it."""
    for handler in logging.getLogger("rambayes").handlers:
        if isinstance(handler, Progress):
            handler.lang = lang
