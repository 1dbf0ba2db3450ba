"""What each page shows. Jinja escapes all of it, so users' text stays text."""

import hashlib
import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from rambayes import limits
from rambayes.app import road, sheets
from rambayes.app.blanks import blanks_for
from rambayes.app.checking import Check, missing
from rambayes.app.diagrams import diagram
from rambayes.app.draft import Draft
from rambayes.app.editing import Keys, name_of
from rambayes.app.folder import EXAMPLES, SUFFIXES, is_study
from rambayes.app.forms import Field, Form, questions
from rambayes.app.workbench import Place, Workbench
from rambayes.commands.pairing import source_of
from rambayes.errors import InputError
from rambayes.language import Text, say
from rambayes.readers.ledger import read_bytes
from rambayes.readers.tables.watching import Opened
from rambayes.report.page import templates_of
from rambayes.report.wording import Words
from rambayes.results import UNDERSTOOD, Notice
from rambayes.study import saved

REPORTS = {"html": "report.html", "docx": "report.docx", "xlsx": "report.xlsx"}

_MOST_STUDIES = 40
_OPENING_BYTES = 200
_A_PLACEHOLDER = re.compile(r"\b(HEADER|MEANING|VALUE|UNIT|LABEL|NAME|COLUMN)\b")


def render(bench: Workbench, template: str, draft: Draft | None = None, **values: Any) -> str:
    """A page, with the study's outline beside it if it is of a study."""
    t = Words(bench.lang)
    return (
        templates_of("rambayes.app")
        .get_template(f"{template}.html")
        .render(
            t=t,
            said=lambda text: bench.folder.shortened(t.of(text)),
            bench=bench,
            draft=draft,
            page=template,
            name_of=name_of,
            stages=road.STAGES if draft and road.role(draft, "present") else {},
            **{"place": None, "is_running": draft and bench.is_running(draft.path)} | values,
        )
    )


def _titles(paths: list[Path], bench: Workbench) -> Iterator[tuple[Path, str]]:
    for path in paths:
        try:
            yield path, Draft.open(path).title(bench.lang)
        except InputError:  # opening it will say why
            yield path, path.stem


def example_studies() -> list[Path]:
    """Those that come with the package, or lie beside it in a checkout."""
    package = Path(__file__).parents[1]
    root = package / "examples" if (package / "examples").is_dir() else package.parent
    return sorted((root / "studies").glob("*.toml"))


def home(bench: Workbench, given: Mapping[str, str]) -> str:
    """The questions, the user's own studies, and the examples."""
    examples = bench.folder.root / EXAMPLES
    own = [p for p in bench.folder.files() if is_study(p) and not p.is_relative_to(examples)]
    newest = sorted(own, key=lambda path: -path.stat().st_mtime)[:_MOST_STUDIES]
    return render(
        bench,
        "home",
        questions=questions(),
        studies=list(_titles(newest, bench)),
        examples=list(_titles(example_studies(), bench)),
    )


def ask(bench: Workbench, given: Mapping[str, str]) -> str:
    """The questions, to add one to a study."""
    return render(bench, "ask", bench.place(given).draft, questions=questions())


def study(bench: Workbench, given: Mapping[str, str]) -> str:
    """A section's form. It is shown at once, and then asked for again, `checked`."""
    place = bench.place(given)
    if place.stage and place.section is None:
        return render(bench, "no-records", place.draft, place=place)
    draft, section, form = place.draft, place.own, place.draft.form(place.own)
    check = bench.checker.check(draft, section) if "checked" in given else None
    first, more = _arranged(place, form)
    faults = _faults(place, check or Check(), given, [own.key for own in (*first, *more)])
    design = road.role(draft, "design")
    if check and design and place.stage == road.REQUIREMENT and not any(faults.values()):
        is_complete = not (missing(draft, section) or road.lacks_requirement(draft))
        found = bench.checker.check(draft, design, whole=False).faults if is_complete else {}
        faults["design"] = [fault for own in found.values() for fault in own]
    shown = [(own, path) for own, path in draft.files(section) if own in first or own in more]
    return render(
        bench,
        "study",
        draft,
        place=place,
        form=form,
        first=first,
        more=more,
        check=check,
        given=given,
        is_running="running" in given or bench.is_running(draft.path),
        faults=faults,
        buttons=lambda text: _buttons(form, text),
        source_of=source_of,
        blanks_for=blanks_for,
        has_design=design is not None,
        is_blank=bool(missing(draft, section)),
        suffixes=",".join(SUFFIXES),
        inputs=[path for path in bench.folder.files() if not is_study(path)],
        files=shown,
        workbooks={path: sheets.sheet_names(path) for _, path in shown if check},
        **_preview(bench, check or Check(), shown, given),
    )


def _arranged(place: Place, form: Form) -> tuple[list[Field], list[Field]]:
    """The few fields that matter, and the rest."""
    draft, fields = place.draft, list(form.fields.values())
    if place.stage:
        first = [form.fields[key] for key in road.STAGES[place.stage].fields]
        of_reader = [own for own in fields if own.key != own.name]
        others = [own for own in fields if own not in (*first, *of_reader) and own.key != "file"]
        rest = {road.PARTS: of_reader, road.RECORDS: others + of_reader, road.REQUIREMENT: others}
        return first, rest[place.stage]
    of_earlier = () if draft.sections[0] is place.own else ("result", "pairs")
    first = [own for own in fields if form.matters(own) or own.kind in of_earlier]
    return first, [own for own in fields if own not in first]


def _faults(
    place: Place, check: Check, given: Mapping[str, str], shown: list[str]
) -> dict[str, list[Text]]:
    """A fault that names no field is put beside the one that was changed last."""
    faults: dict[str, list[Text]] = {}
    for key, own in check.faults.items():
        key = key or given.get("changed", "")
        if place.stage == road.PARTS and key and key not in shown:
            continue  # a later step will show it
        faults.setdefault(key if key in shown else "", []).extend(own)
    for name in check.waits_for if place.stage != road.PARTS else ():
        title = place.draft.heading(name)
        text = say("This rests on “{title}”, which must be mended first.", title=title)
        faults.setdefault("", []).append(text)
    if "tried" in given:
        for field in missing(place.draft, place.own):
            faults.setdefault(field.key, []).append(say("This is needed before a run."))
        if place.stage == road.REQUIREMENT and road.lacks_requirement(place.draft):
            faults.setdefault("target", []).append(say("This is needed before a run."))
    return faults


def _buttons(form: Form, text: Text) -> Iterator[tuple[Field, dict[str, str]]]:
    """A message's advice, where it is a whole value for one of the reader's options."""
    for advice in text.advice:
        field = form.fields.get(f"read.{advice.option}")
        theirs, _, ours = advice.value.rpartition("=")
        is_whole = ours and not _A_PLACEHOLDER.search(advice.value)
        if field and is_whole and field.name in ("columns", "values", "fill", "dates", "decimal"):
            yield (
                field,
                {"option": field.name, "value": ours} | ({"theirs": theirs} if theirs else {}),
            )


def _preview(
    bench: Workbench, check: Check, files: list[tuple[Field, Path]], given: Mapping[str, str]
) -> dict[str, Any]:
    """The tables of these files as they were read, what was noticed, and any block diagrams."""
    keys = {own.key for own, _ in files}
    shown = [one for key, opened in check.opened.items() if key in keys for one in opened]
    hidden = [one for key, opened in check.opened.items() if key not in keys for one in opened]
    start = int(given["row"]) if given.get("row", "").isdecimal() else 0
    notices = [n for n in check.notices if files and not _is_about(n, hidden, shown)]
    systems = [path for own, path in files if own.is_system and path in check.systems]
    return {
        "sheets": sheets.sheets_of(shown, start, with_misfits=not check.jobs),
        "sheets_read": lambda path: {
            key: [one.sheet for one in opened if Path(os.path.normpath(str(one.source))) == path]
            for key, opened in check.opened.items()
        },
        "diagrams": [(path, diagram(check.systems[path], bench.lang)) for path in systems],
        "understood": [n for n in notices if n.code == UNDERSTOOD],
        "notices": [n for n in notices if n.code != UNDERSTOOD],
    }


def _is_about(notice: Notice, hidden: list[Opened], shown: list[Opened]) -> bool:
    """Whether a notice is about tables that another step shows."""
    names_a_file = any(Path(str(one.source)).name in notice.message for one in hidden)
    return names_a_file and not any(one.grid.label in notice.message for one in shown)


def answer(bench: Workbench, given: Mapping[str, str]) -> str:
    """The run's progress or its refusal, and the last report."""
    draft = bench.place(given).draft
    running = bench.runs.get(draft.path)
    state = running.state if running else ""  # once, since it may change at any moment
    if state != "running":
        bench.folder.settle(draft.path)
    report = bench.folder.inside(bench.folder.results_of(draft.path) / REPORTS["html"])
    refused: list[Keys] = []
    if running and state == "failed":
        refused = [own for own in draft.sections if f"section {name_of(own)}:" in running.error]
    return render(
        bench,
        "answer",
        draft,
        running=running,
        state=state,
        version=report.stat().st_mtime_ns if report.is_file() else None,
        is_stale=state != "running" and not _is_current(bench, report.with_name(saved.RESULTS)),
        refused=refused,
        has_no_design=road.role(draft, "design") in refused,
        is_in_other_language=report.is_file() and not _is_in(report, bench.lang),
    )


def _is_in(report: Path, lang: str) -> bool:
    with report.open("rb") as file:
        return f'<html lang="{lang}"'.encode() in file.read(_OPENING_BYTES)


def _is_current(bench: Workbench, results: Path) -> bool:
    """Whether the study and its inputs are still those that the report was made from."""
    with suppress(InputError, ValueError, LookupError, TypeError, AttributeError):
        inputs = json.loads(read_bytes(results, limits.UNPACKED_BYTES))["inputs"]
        return all(
            hashlib.sha256(read_bytes(bench.folder.inside(name), limits.FILE_BYTES)).hexdigest()
            == digest
            for name, digest in inputs.items()
        )
    return False
