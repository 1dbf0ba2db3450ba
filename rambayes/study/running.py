"""Checks all of a study's steps, then runs them in order."""

import logging
import os
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from rambayes.advice import Face
from rambayes.commands import COMMANDS
from rambayes.commands.job import Context, Job
from rambayes.errors import InputError, refuse
from rambayes.language import Language, say
from rambayes.readers.ledger import Ledger, recording
from rambayes.readers.tables.selection import SplitError
from rambayes.results import Notice, Result
from rambayes.study.published import compare, printed_values
from rambayes.study.splitting import split_step
from rambayes.study.step import Finished, Step, chosen_text
from rambayes.study.study_file import Study, read_study

if TYPE_CHECKING:
    from rambayes.study.memory import Memory

STEP_BEGINS, STEP_RECALLED = "[%d/%d] %s", "%s is as it was, and is not run again"

_log = logging.getLogger(__name__)


def run_study(
    path: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    lang: Language | None = None,
    seed: int | None = None,
) -> dict[str, Result]:
    """Run a study file, and give its results by section. With `out`, write the report there."""
    with recording(Ledger()) as ledger:
        study = read_study(Path(path), seed)
    finished = Run(study, ledger, None if out is None else Path(out), lang or study.lang).all()
    return {name: step.result for name, step in finished.items()}


class _Prepared(NamedTuple):
    """A `provisional` job was checked against stand-ins, and is prepared again before it runs.

    It was made from `files`, by their hashes, and from the earlier results named in `sources`.
    """

    step: Step
    job: Job
    notices: tuple[Notice, ...]
    provisional: bool
    files: dict[Path, str]
    sources: list[str]


class Run:
    """One pass through a study. `earlier` holds saved results that its steps may name.

    With a `memory`, a step that nothing has changed for is not run again. A search then has a
    journal for each set of its inputs, since one journal would refuse the next change to them.
    """

    def __init__(
        self,
        study: Study,
        ledger: Ledger,
        out: Path | None,
        lang: Language,
        earlier: Mapping[str, Result] | None = None,
        memory: "Memory | None" = None,
    ) -> None:
        self._memory = memory
        self._study, self._ledger, self._out, self._lang = study, ledger, out, lang
        self._face: Face = "study" if study.label else "command"
        jobs = {id(result): Job.done(result) for result in (earlier or {}).values()}
        self._saved = {name: jobs[id(result)] for name, result in (earlier or {}).items()}

    def all(self) -> dict[str, Finished]:
        """Check everything, run each step, and write the outputs if there is a folder."""
        if self._out is None:
            return dict(self._run(self.check()))
        from rambayes.study.outputs import Outputs

        title, description = (
            chosen_text(t, self._lang) for t in (self._study.title, self._study.description)
        )
        outputs = Outputs(
            self._out, title, description, self._lang, self._ledger.hashes, self._study.decision
        )
        checked = self.check()
        outputs.check(prepared.step.name for prepared in checked)
        with outputs.writing():
            for name, finished in self._run(checked):
                outputs.add(name, finished)
        return outputs.finished

    def _prepare(
        self, step: Step, earlier: dict[str, Job], journals: Path | None = None, /, **changes: Any
    ) -> _Prepared:
        out = journals if self._memory else self._out
        context = Context(step.name, step.options, out, dict(earlier))
        with recording(Ledger()) as ledger:
            job = COMMANDS[step.command].function(context, **{**step.arguments, **changes})
        self._ledger.hashes.update(ledger.hashes)
        job = replace(job.noting(ledger.told), is_done=job.is_done and not context.provisional)
        sources = [name for name in earlier if any(earlier[name] is c for c in context.consulted)]
        notices = tuple(ledger.notices)
        return _Prepared(step, job, notices, context.provisional, ledger.hashes, sources)

    @contextmanager
    def _naming(self, step: Step) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if self._study.label:
                place = say("{file}, section {name}", file=self._study.label, name=step.name)
            elif step.part:
                place = say("For {header} {label!r}", **step.part._asdict())
            else:
                raise
            faults = (place + ": " + fault for fault in error.faults)
            raise InputError(*(fault.worded(self._face) for fault in faults)) from None

    def check(self) -> list[_Prepared]:
        """Read and check the inputs of every step, and refuse with all their faults.

        A step that builds on a refused one could only say that it is missing, so it is passed over.
        """
        checked, earlier, faults = [], dict(self._saved), list[str]()
        waiting, refused = deque(self._study.steps), list[str]()
        while waiting:
            step = waiting.popleft()
            if any(map(step.mentions, refused)):
                refused.append(step.name)
                continue
            try:
                with self._naming(step):
                    checked.append(self._prepare(step, earlier))
                    self._check_published(step, checked[-1].job, earlier)
            except SplitError as split:
                taken = [*earlier, *(other.name for other in waiting)]
                waiting.extendleft(reversed(split_step(step, split, taken)))
            except InputError as error:
                faults += error.faults
                refused.append(step.name)
                while waiting and waiting[0].part:  # the other labels would mostly say the same
                    waiting.popleft()
            else:
                earlier[step.name] = checked[-1].job
        refuse(faults)
        return checked

    def _check_published(self, step: Step, job: Job, earlier: dict[str, Job]) -> None:
        for entry in step.published:
            printed_values(entry)
            if unknown := entry.vary.keys() - step.arguments.keys():
                raise InputError(
                    say(
                        "published: {command} has no option {unknown!r}.",
                        command=step.command,
                        unknown=min(unknown),
                    )
                )
        if job.is_done:
            self._finish(step, job.run(), (), earlier)

    def _run(self, checked: list[_Prepared]) -> Iterator[tuple[str, Finished]]:
        earlier = dict(self._saved)
        for number, prepared in enumerate(checked, 1):
            step = prepared.step
            if len(checked) > 1:
                _log.info(STEP_BEGINS, number, len(checked), step.name)
            with self._naming(step):
                if prepared.provisional:
                    prepared = self._prepare(step, earlier)
                result = self._result(prepared, earlier)
                finished = self._finish(step, result, prepared.notices, earlier)
            earlier[step.name] = Job.done(finished.result)
            yield step.name, finished

    def _result(self, prepared: _Prepared, earlier: dict[str, Job]) -> Result:
        if self._memory is None:
            return prepared.job.run()
        fingerprint = self._memory.fingerprint(prepared.step, prepared.files, prepared.sources)
        result = None if prepared.job.is_done else self._memory.recall(fingerprint)
        if result is None:
            if prepared.job.gives_design:
                journals = self._memory.journal_folder(fingerprint)
                prepared = self._prepare(prepared.step, earlier, journals)
            result = prepared.job.run()
        else:
            _log.info(STEP_RECALLED, prepared.step.name)
        self._memory.keep(prepared.step.name, fingerprint, result)
        return result

    def _finish(
        self, step: Step, result: Result, notices: tuple[Notice, ...], earlier: dict[str, Job]
    ) -> Finished:
        def rerun(changes: Mapping[str, Any]) -> Result:
            return self._prepare(step, earlier, **changes).job.run()

        published = tuple(compare(entry, result, rerun, self._lang) for entry in step.published)
        title, note = chosen_text(step.title, self._lang), chosen_text(step.note, self._lang)
        return Finished(result, title, note, notices, published, step.part, self._face)
