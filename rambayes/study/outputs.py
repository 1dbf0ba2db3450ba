"""The output folder. Files gather in `unfinished/`, and replace the last report only at the end."""

import hashlib
import logging
import os
import platform
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from importlib import metadata
from pathlib import Path

from rambayes import checks
from rambayes.errors import InputError
from rambayes.language import Language, say
from rambayes.report.document import Document
from rambayes.report.outline import outline
from rambayes.report.page import render_page
from rambayes.report.section import Section
from rambayes.report.word import render_word
from rambayes.report.wording import Words
from rambayes.report.workbook import render_workbook
from rambayes.results import Result
from rambayes.study import saved
from rambayes.study.assembly import assemble
from rambayes.study.decision import Roles
from rambayes.study.step import Finished, NotWrittenError
from rambayes.study.study_file import check_name
from rambayes.study.writing import UNFINISHED, alone_in, finish_move, move_together, write_whole

REPORT, WORD, WORKBOOK = "report.html", "report.docx", "report.xlsx"

_PACKAGES = ("rambayes", "pymc", "arviz", "nutpie", "optuna", "numba", "numpy", "scipy")

_log = logging.getLogger(__name__)


def write_report(
    results: Mapping[str, Result],
    out: str | os.PathLike[str],
    *,
    title: str = "",
    lang: Language = "en",
) -> Path:
    """Write the report in HTML, Word and Excel, results.json and any posteriors.

    Give the path of the HTML.
    """
    checks.kind(results, Mapping, say('results by name, as in {{"plan": plan}}'))
    for result in results.values():
        checks.kind(result, Result, say("the results of analyses"))
    if not results:
        raise InputError(say("There are no results to report."))
    outputs = Outputs(Path(out), title, "", lang, {})
    outputs.check(results)
    with outputs.writing():
        for name, result in results.items():
            outputs.add(name, Finished(result))
    return Path(out) / REPORT


class Outputs:
    """A run's files. `inputs` are the hashes of the files read, which must never be written."""

    def __init__(
        self,
        folder: Path,
        title: str,
        description: str,
        lang: Language,
        inputs: Mapping[Path, str],
        roles: Roles | None = None,
    ) -> None:
        self._folder, self._staging, self._inputs = folder, folder / UNFINISHED, inputs
        self._title, self._description, self._lang = title, description, Words(lang).lang
        self._roles = roles
        self._sections: dict[str, Section] = {}
        self._files: dict[str, dict[str, str]] = {}
        self.finished: dict[str, Finished] = {}
        if folder.exists() and not folder.is_dir():
            raise InputError(say("{folder} is a file. The output needs a folder.", folder=folder))

    def check(self, sections: Iterable[str]) -> None:
        """Refuse, before any long work, a folder that cannot take the outputs."""
        names = [REPORT, WORD, WORKBOOK, saved.RESULTS]
        for section in sections:
            check_name(section)
            names += [name.format(section) for name in (saved.POSTERIOR, saved.SYSTEM, saved.PARTS)]
        for path in (folder / name for folder in (self._folder, self._staging) for name in names):
            if path.exists() and any(i.exists() and path.samefile(i) for i in self._inputs):
                raise InputError(
                    say(
                        "{path} is an input, and would be overwritten. Choose another folder.",
                        path=path,
                    )
                )
            if path.is_dir():
                raise InputError(
                    say("{path} is a folder, where a file has to go. Move it.", path=path)
                )
        try:
            self._staging.mkdir(parents=True, exist_ok=True)
            probe = self._staging / f".{os.getpid()}"
            probe.touch()
            probe.unlink()
        except OSError as error:
            raise InputError(
                say(
                    "The folder {folder} cannot be written: {strerror}.",
                    folder=self._folder,
                    strerror=error.strerror,
                )
            ) from None

    def add(self, name: str, finished: Finished) -> None:
        """Keep a finished section on disk at once, where a crash cannot take it."""
        self.finished[name] = finished
        for stale in (REPORT, WORD, WORKBOOK):  # left by an earlier run that failed
            (self._staging / stale).unlink(missing_ok=True)
        files = saved.side_files(name, finished.result)
        for file, content in files.items():
            self._stage(file, content)
        self._files[name] = {f: hashlib.sha256(content).hexdigest() for f, content in files.items()}
        reported = self._roles.as_reported(name, self.finished) if self._roles else finished
        self._sections[name] = assemble(reported, self._lang)
        self._stage(saved.RESULTS, saved.results_json(self._document(), self.finished, self._files))

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Publish what the block adds if it ends well. If not, leave the last report as it is."""
        try:
            with alone_in(self._staging), self._publishing():
                yield
        finally:
            with suppress(OSError):
                self._staging.rmdir()

    @contextmanager
    def _publishing(self) -> Iterator[None]:
        try:
            finish_move(self._staging, self._folder)
            yield
            self._stage_report()
            self._publish()
        except BaseException as error:
            if self.finished:
                _log.info(
                    say("the sections that finished are kept in {folder}", folder=self._staging)
                )
                if isinstance(error, Exception):
                    with suppress(Exception):
                        self._stage_report()
            if isinstance(error, OSError):
                raise NotWrittenError(
                    say(
                        "{file} cannot be written: {strerror}. If it is open in another "
                        "program, close it.",
                        file=error.filename2 or error.filename or self._folder,
                        strerror=error.strerror,
                    ),
                    self.finished,
                ) from None
            raise

    def _document(self) -> Document:
        seeds = {name: getattr(step.result, "seed", None) for name, step in self.finished.items()}
        return Document(
            title=self._title or self._usual_title(),
            description=self._description,
            lang=self._lang,
            created=datetime.now().astimezone().isoformat(" ", "minutes"),
            sections=self._sections,
            inputs={Path(os.path.normpath(p)).as_posix(): h for p, h in self._inputs.items()},
            seeds={name: seed for name, seed in seeds.items() if seed is not None},
            versions={name: metadata.version(name) for name in _PACKAGES}
            | {"python": platform.python_version()},
        )

    def _usual_title(self) -> str:
        """The title of a lone section, or of one that is split by a column."""
        steps = list(self.finished.values())
        if len(steps) == 1:
            return next(iter(self._sections.values())).title
        if all(step.part for step in steps):
            return assemble(replace(steps[0], part=None), self._lang).title
        return "rambayes"

    def _stage_report(self) -> None:
        _log.info(say("writing the report"))
        document = self._document()
        if self._roles:
            decision = self._roles.page(self.finished, self._sections, Words(self._lang, "study"))
            document = replace(document, decision=decision)
        self._stage(WORKBOOK, render_workbook(document))
        parts = outline(document)
        self._stage(REPORT, render_page(document, parts).encode())
        self._stage(WORD, render_word(document, parts))

    def _stage(self, name: str, content: bytes) -> None:
        write_whole(self._staging / name, content)

    def _publish(self) -> None:
        """The workbook and the Word file go first, since they are the likeliest to be open."""
        sides = [name for files in self._files.values() for name in files]
        move_together([WORKBOOK, WORD, *sides, saved.RESULTS, REPORT], self._staging, self._folder)
