"""What the page's controls do. Each saves at once, and may give the address to go to next."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeAlias

from rambayes import checks
from rambayes.app import files, road
from rambayes.app.checking import missing
from rambayes.app.draft import Draft
from rambayes.app.folder import EXAMPLES, safe_name
from rambayes.app.forms import as_list
from rambayes.app.runs import Running
from rambayes.app.workbench import Workbench
from rambayes.commands import COMMANDS
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.study.examples import copy_examples

Given: TypeAlias = Mapping[str, str]


def _language(bench: Workbench, given: Given) -> str:
    bench.chosen_lang = "ko" if given["lang"] == "ko" else "en"
    return "reload"


def _begin(bench: Workbench, stem: str, fill: Callable[[Draft], object]) -> Draft:
    """A new study. One that was begun in the same way, and never changed, is used again."""
    spare = bench.folder.spare_name(bench.folder.root / stem)
    try:
        fill(draft := Draft.new(spare, bench.lang))
        draft.save()
        draft.path = bench.folder.adopt(spare, f"{stem}.toml")
    finally:
        spare.unlink(missing_ok=True)
    return draft


def _start_road(bench: Workbench, given: Given) -> str:
    return bench.link("study", _begin(bench, "decision", road.start))


def _ask(bench: Workbench, given: Given) -> str:
    """Add a question to the study, or begin a study with it."""
    command = given["command"]
    checks.one_of("command", command, COMMANDS)
    if "study" in given:
        draft = bench.place(given).draft
        draft.add(command)
        draft.save()
    else:
        draft = _begin(bench, command, lambda new: new.add(command))
    return bench.link("study", draft, draft.sections[-1])


def _examples(bench: Workbench) -> Path:
    folder = bench.folder.inside(EXAMPLES)
    bench.folder.check_links(folder)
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


def _pair(bench: Workbench, given: Given) -> None:
    """Choose the earlier result for one input, or none."""
    place = bench.place(given)
    draft, field = place.draft, place.draft.form(place.own).fields[given["key"]]
    pairs = field.pairs(draft.value(place.own, field.key)) | {given["input"]: given["value"]}
    road.set_shared(draft, place.own, field.key, {k: v for k, v in pairs.items() if v} or None)
    draft.save()


def _take_files(bench: Workbench, given: Given) -> None:
    paths = [bench.folder.inside(name) for name in given["value"].splitlines()]
    sent = [safe_name(name) for name in given.get("sent", "").splitlines()]
    place = bench.place(given)
    files.take(place.draft, place.own, given["key"], paths, sent)
    place.draft.save()


def _choose_sheet(bench: Workbench, given: Given) -> None:
    place, file = bench.place(given), bench.folder.inside(given["file"])
    others = given.get("others", "").splitlines()
    files.choose_sheet(place.draft, place.own, given["key"], file, given["value"], others)
    place.draft.save()


def _correct(bench: Workbench, given: Given) -> None:
    """Say what a header or a word stands for, or give any other option of the reader."""
    place, key = bench.place(given), f"read.{given['option']}"
    draft, file = place.draft, bench.folder.inside(given.get("file", ""))
    for section in files.readers_of(draft, place.own, file):
        value: object = given["value"]
        if "theirs" in given:
            pairs = (draft.value(section, key) or {}) | {given["theirs"]: value}
            value = {theirs: ours for theirs, ours in pairs.items() if ours}
        if key in draft.form(section).fields:
            draft.set(section, key, value)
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
    return next((bench.link_to(draft, section, tried=1) for section in lacking), None)


def _run(bench: Workbench, given: Given) -> str:
    draft = bench.place(given).draft
    if not bench.is_running(draft.path):
        if gap := _first_gap(bench, draft):
            return gap
        bench.runs[draft.path] = Running(bench.folder, draft.path, bench.lang)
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
    "pair": _pair,
    "take-files": _take_files,
    "choose-sheet": _choose_sheet,
    "correct": _correct,
    "retitle": _retitle,
    "remove": _remove,
    "move-up": _move_up,
    "add-records": _add_records,
    "want-design": _want_design,
    "run": _run,
    "run-without-design": _run_without_design,
    "cancel": _cancel,
    "stop-check": lambda bench, given: bench.inspector.stop(),
}
