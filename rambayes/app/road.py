"""The whole road, from a parts list to the board's page: a study with a [decision], in three steps.

This is the one place where the app names commands. Their fields still come from their signatures.
"""

import copy
from typing import Any, NamedTuple

from rambayes.app.draft import Draft
from rambayes.app.editing import Keys, name_of
from rambayes.app.forms import as_list
from rambayes.language import Text, say
from rambayes.study.decision import MUST_AGREE, Roles


class Stage(NamedTuple):
    """A step of the road, and the fields that it puts first."""

    title: Text
    about: Text
    fields: tuple[str, ...]


PARTS, RECORDS, REQUIREMENT = "parts", "records", "requirement"
STAGES = {
    PARTS: Stage(
        say("The parts list"),
        say("A row for each part, with its name, its MTBF and its MTTR. Check how it was read."),
        ("file",),
    ),
    RECORDS: Stage(
        say("Work orders, if any"),
        say("Records of failures correct the predicted MTBFs, and show how sure they are."),
        ("records", "usage", "hours", "from", "to"),
    ),
    REQUIREMENT: Stage(
        say("The requirement"),
        say("Give the horizon, and an Ao or a number of ships that must be ready, or both."),
        ("hours", "target", "ready", "ready_target"),
    ),
}
OF_FILES = ("read.columns", "read.values", "read.fill", "read.encoding", "read.decimal")
"""The reader's options that go with a file, wherever it is read."""


def _titled(section: Keys, title: Text) -> Keys:
    section["title"] = {"en": str(title), "ko": title.korean}
    return section


def start(draft: Draft) -> None:
    """Fill a new study with the system as it stands, and a design for it."""
    _titled(draft.keys, say("Is the requirement met, and what would meet it?"))
    draft.keys["decision"] = {"present": "today"}
    draft.keys["section"] = draft.keys.pop("section")  # after the decision
    _titled(draft.add("simulate", "today"), say("Is it met as things stand?"))
    add_design(draft)


def role(draft: Draft, name: str) -> Keys | None:
    """The section that has a role in the study's [decision], if it has one."""
    roles = draft.keys.get("decision")
    return draft.named(roles.get(name)) if isinstance(roles, dict) else None


def section_at(draft: Draft, stage: str) -> Keys | None:
    """The section that a step edits. There is none for the records until they are added."""
    present = role(draft, "present")
    if stage != RECORDS or present is None:
        return present
    sources = map(draft.named, as_list(draft.value(present, "uncertain_from")))
    return next((source for source in sources if source and source["command"] == "update"), None)


def cast(draft: Draft) -> list[Keys]:
    """The sections that have a role, with the present one first."""
    roles = (role(draft, name) for name in Roles.model_fields)
    return [section for section in roles if section]


def _copy(draft: Draft, source: Keys, target: Keys, keys: tuple[str, ...]) -> None:
    for field in draft.form(target).fields.values():
        if {field.key, field.name} & set(keys) and (
            value := draft.value(source, field.key)
        ) is not None:
            draft.set(target, field.key, copy.deepcopy(value))


def add_design(draft: Draft) -> None:
    """Search for a design, and simulate the system with it."""
    present = cast(draft)[0]
    design = _titled(draft.add("optimize", "design"), say("What is the cheapest design?"))
    checked = _titled(draft.add("simulate", "after"), say("Is it met with that design?"))
    for section in (design, checked):
        _copy(draft, present, section, MUST_AGREE)
    checked["design_from"] = name_of(design)
    draft.keys["decision"] |= {"design": name_of(design), "checked": name_of(checked)}


def add_records(draft: Draft) -> None:
    """Update the parts list by records, before anything else is run."""
    present = cast(draft)[0]
    records = _titled(draft.add("update", "records", 0), say("What do the records show?"))
    _copy(draft, present, records, ("file", "scenario", "read.sheet", *OF_FILES))
    sources = [*as_list(draft.value(present, "uncertain_from")), name_of(records)]
    set_shared(draft, present, "uncertain_from", sources)


def set_shared(draft: Draft, section: Keys, key: str, value: Any) -> None:
    """Set a field, in every section that the board's page needs to agree on it."""
    together, records = cast(draft), section_at(draft, RECORDS)
    if records and (key in ("file", "scenario") or (section is not records and key in OF_FILES)):
        together.append(records)
    if section not in together or key.removeprefix("read.") not in MUST_AGREE:
        together = [section]
    old = draft.value(section, key)
    for other in together:
        # One that differed, as a design for a budget does in its target, was meant to.
        agreed = draft.value(other, key) == old and not (key == "target" and "budget" in other)
        if other is section or (key in draft.form(other).fields and agreed):
            draft.set(other, key, copy.deepcopy(value))


def remove(draft: Draft, section: Keys) -> None:
    """Take out a section, with its role and the roles that rest on it."""
    lost = [name for name in Roles.model_fields if role(draft, name) is section]
    if role(draft, "design") is section:
        lost = ["design", "checked", "cautious"]
        if checked := role(draft, "checked"):
            draft.remove(checked)
    for name in lost:
        draft.keys["decision"].pop(name, None)
    if role(draft, "present") is section:
        del draft.keys["decision"]
    draft.remove(section)


def lacks_requirement(draft: Draft) -> bool:
    """Whether there is a board's page with nothing to judge."""
    present = role(draft, "present")
    keys = ("target", "ready_target", "mission_target")
    return present is not None and not any(draft.value(present, key) for key in keys)
