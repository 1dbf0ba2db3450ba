"""What the page's controls do. Each saves at once, and may give the address to go to next."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeAlias

from rambayes import checks
from rambayes.app import road, sheets
from rambayes.app.checking import missing
from rambayes.app.draft import Draft, Keys
from rambayes.app.folder import EXAMPLES, create, is_study, numbered
from rambayes.app.forms import as_list
from rambayes.app.runs import Running
from rambayes.app.workbench import Place, Workbench
from rambayes.commands import COMMANDS
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.study.examples import copy_examples

Given: TypeAlias = Mapping[str, str]


def _language(bench: Workbench, given: Given) -> str:
    bench.chosen_lang = "ko" if given["lang"] == "ko" else "en"
    return "reload"


def _new_study(bench: Workbench, stem: str) -> Draft:
    path = next(filter(create, numbered(bench.folder.inside(f"{stem}.toml"))))
    return Draft.new(path, bench.lang)


def _start_road(bench: Workbench, given: Given) -> str:
    draft = _new_study(bench, "decision")
    road.start(draft)
    draft.save()
    return bench.link("study", draft)


def _ask(bench: Workbench, given: Given) -> str:
    """Add a question to the study, or begin a study with it."""
    command = given["command"]
    checks.one_of("command", command, COMMANDS)
    draft = bench.place(given).draft if "study" in given else _new_study(bench, command)
    section = draft.add(command)
    draft.save()
    return bench.link("study", draft, section)


def _examples(bench: Workbench) -> Path:
    folder = bench.folder.inside(EXAMPLES)
    for path in folder.rglob("*"):
        bench.folder.inside(path)
    copy_examples(folder, bench.lang)
    return folder


def _open_example(bench: Workbench, given: Given) -> str:
    path = bench.folder.inside(_examples(bench) / "studies" / given["name"])
    return bench.link("study", Draft.open(path))


def _fill_example(bench: Workbench, given: Given) -> str:
    """Give the empty fields the values of the example in the command's help."""
    place = bench.place(given)
    draft, form = place.draft, place.draft.form(place.own)
    for key, text in form.example.items():
        if form.fields[key].kind == "file":
            examples = _examples(bench)
            text = "\n".join(draft.written(examples / name) for name in text.splitlines())
        if draft.value(place.own, key) is None:
            road.set_shared(draft, place.own, key, draft.typed(form.fields[key], text))
    draft.save()
    return "reload"


def _set(bench: Workbench, given: Given) -> None:
    place = bench.place(given)
    draft, field = place.draft, place.draft.form(place.own).fields[given["key"]]
    value = draft.typed(field, given["value"])
    if "item" in given:  # a box for one of several
        others = [v for v in as_list(draft.value(place.own, field.key)) if v != given["item"]]
        value = [*others, *([given["item"]] if given["value"] == "true" else [])] or None
    road.set_shared(draft, place.own, field.key, value)
    draft.save()


def _take_files(bench: Workbench, given: Given) -> None:
    """Put files of the folder into a field. A system's TOML file may come with its parts list."""
    place = bench.place(given)
    draft, field = place.draft, place.draft.form(place.own).fields[given["key"]]
    paths = [bench.folder.inside(name) for name in given["value"].splitlines()]
    if any(map(is_study, paths)):
        raise InputError(say("That is a study, and not a table. Open it from the first page."))
    names = [draft.written(p) for p in [p for p in paths if p.suffix == ".toml"] or paths]
    if field.many:
        names = list(dict.fromkeys([*as_list(draft.value(place.own, field.key)), *names]))
    value = (names if field.many else names[0]) if names else None
    road.set_shared(draft, place.own, field.key, value)
    for section in _readers_of(place, draft.path):
        _fit_sheets(draft, section)
    draft.save()


def _fit_sheets(draft: Draft, section: Keys) -> None:
    """One list of sheets serves all of a section's workbooks, so it must have some of each."""
    if named := as_list(draft.value(section, "read.sheet")):
        books = [names for _, path in draft.files(section) if (names := sheets.sheet_names(path))]
        kept = [name for name in named if any(name in book for book in books)]
        whole = [name for book in books if not set(book) & set(kept) for name in book]
        draft.set(section, "read.sheet", [*kept, *whole] if kept else None)


def _readers_of(place: Place, file: Path) -> list[Keys]:
    """A correction is about a file, so it goes to every section that reads the file."""
    draft = place.draft
    named = {path for _, path in draft.files(place.own)}
    files = {file} if file in named else named  # a parts list may be named by a system's file
    return [own for own in draft.sections if files & {path for _, path in draft.files(own)}]


def _correct(bench: Workbench, given: Given) -> None:
    """Say what a header or a word stands for, or give any other option of the reader."""
    place, key = bench.place(given), f"read.{given['option']}"
    draft, file = place.draft, bench.folder.inside(given.get("file", ""))
    for section in (own for own in _readers_of(place, file) if key in draft.form(own).fields):
        old, new = draft.value(section, key), given["value"]
        if given["option"] == "sheet":
            others = [name for name in as_list(old) if name not in sheets.sheet_names(file)]
            draft.set(section, key, [*others, *filter(None, [new])])
            _fit_sheets(draft, section)
        elif "theirs" in given:
            pairs = (old or {}) | {given["theirs"]: new}
            draft.set(section, key, {theirs: ours for theirs, ours in pairs.items() if ours})
        else:
            draft.set(section, key, new)
    draft.save()


def _retitle(bench: Workbench, given: Given) -> None:
    draft = bench.place(given).draft
    draft.retitle(given["value"].strip(), bench.lang)
    draft.save()


def _remove(bench: Workbench, given: Given) -> str:
    place = bench.place(given)
    road.remove(place.draft, place.own)
    if not place.draft.sections:
        raise InputError(say("A study needs at least one section."))
    place.draft.save()
    return bench.link("study", place.draft, stage=place.stage)


def _move_up(bench: Workbench, given: Given) -> str:
    place = bench.place(given)
    position = place.draft.sections.index(place.own)
    place.draft.sections.insert(max(0, position - 1), place.draft.sections.pop(position))
    place.draft.save()
    return "reload"


def _add_records(bench: Workbench, given: Given) -> str:
    place = bench.place(given)
    if place.section is None:
        road.add_records(place.draft)
        place.draft.save()
    return "reload"


def _want_design(bench: Workbench, given: Given) -> None:
    draft = bench.place(given).draft
    design = road.role(draft, "design")
    if given["value"] == "true" and design is None:
        road.add_design(draft)
    elif given["value"] != "true" and design:
        road.remove(draft, design)
    draft.save()


def _first_gap(bench: Workbench, draft: Draft) -> str | None:
    """The page of the first field that has yet to be filled in."""
    if road.role(draft, "present"):
        for key, stage in road.STAGES.items():
            section = road.section_at(draft, key)
            if section and any(own.key in stage.fields for own in missing(draft, section)):
                return bench.link("study", draft, stage=key, tried=1)
        if road.lacks_requirement(draft):
            return bench.link("study", draft, stage=road.REQUIREMENT, tried=1)
    lacking = (section for section in draft.sections if missing(draft, section))
    return next((bench.link("study", draft, section, tried=1) for section in lacking), None)


def _run(bench: Workbench, given: Given) -> str:
    draft = bench.place(given).draft
    last = bench.runs.get(draft.path)
    if last is None or last.state != "running":
        if gap := _first_gap(bench, draft):
            return gap
        bench.runs[draft.path] = Running(bench.folder, bench.folder.name_of(draft.path), bench.lang)
    return bench.link("answer", draft)


def _run_without_design(bench: Workbench, given: Given) -> str:
    _want_design(bench, {**given, "value": "false"})
    return _run(bench, given)


def _cancel(bench: Workbench, given: Given) -> None:
    if running := bench.runs.get(bench.folder.inside(given["study"])):
        running.cancel()


ACTIONS: dict[str, Callable[[Workbench, Given], str | None]] = {
    "language": _language,
    "start-road": _start_road,
    "ask": _ask,
    "open-example": _open_example,
    "fill-example": _fill_example,
    "set": _set,
    "take-files": _take_files,
    "correct": _correct,
    "retitle": _retitle,
    "remove": _remove,
    "move-up": _move_up,
    "add-records": _add_records,
    "want-design": _want_design,
    "run": _run,
    "run-without-design": _run_without_design,
    "cancel": _cancel,
}
