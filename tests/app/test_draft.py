import difflib
import shutil
import tomllib

import pytest

from rambayes.app import pages, road
from rambayes.app.actions import ACTIONS
from rambayes.app.draft import Draft
from rambayes.app.workbench import Workbench
from rambayes.errors import InputError
from rambayes.study.study_file import read_study


@pytest.mark.parametrize("example", pages.example_studies(), ids=lambda path: path.stem)
def test_a_study_written_by_hand_loses_nothing(example, tmp_path):
    path, text = shutil.copy(example, tmp_path / "s.toml"), example.read_text("utf-8")
    draft = Draft.open(path)
    fills = [draft.value(section, "read.fill") for section in draft.sections]
    for section, fill in zip(draft.sections, fills, strict=True):
        draft.set(section, "read.fill", (fill or {}) | {"new": "1"})
    draft.add("plan", position=0)
    draft.save()
    changes = difflib.ndiff(text.splitlines(), path.read_text("utf-8").splitlines())
    assert not [line for line in changes if line[0] == "-" and not line.startswith("- read.")]
    draft.remove(draft.sections[0])
    for section, fill in zip(draft.sections, fills, strict=True):
        draft.set(section, "read.fill", fill)
    draft.save()
    assert tomllib.loads(path.read_text("utf-8")) == tomllib.loads(text)


def test_a_key_keeps_its_spelling_and_its_comment(write):
    path = write('[[section]]\ncommand = "plan"\nproducer-risk = 0.1  # agreed\n', "s.toml")
    draft = Draft.open(path)
    draft.set(draft.sections[0], "producer_risk", 0.2)
    draft.save()
    assert path.read_text() == '[[section]]\ncommand = "plan"\nproducer-risk = 0.2  # agreed\n'


def test_a_correction_keeps_those_of_the_whole_study(write, tmp_path):
    text = 'read.columns = { Age = "time" }\n[[section]]\ncommand = "life"\nfile = "a.csv"\n'
    path = write(text, "s.toml")
    given = {"study": "s.toml", "option": "columns", "theirs": "No", "value": "ignore"}
    ACTIONS["correct"](Workbench(tmp_path, "en"), given)
    assert read_study(path, None).steps[0].options.columns == {"Age": "time", "No": "ignore"}


def test_the_road_stays_a_sound_study_as_it_is_changed(tmp_path):
    bench = Workbench(tmp_path, "en")

    def do(action, stage, **given):
        ACTIONS[action](bench, {"study": "decision.toml", "stage": stage, **given})

    def steps():
        return {step.name: step for step in read_study(tmp_path / "decision.toml", None).steps}

    do("start-road", "")
    do("take-files", road.PARTS, key="file", value="old.csv")
    do("add-records", road.RECORDS)
    do("take-files", road.RECORDS, key="records", value="orders.csv")
    do("take-files", road.PARTS, key="file", value="parts.csv")
    do("correct", road.PARTS, option="columns", file="parts.csv", theirs="Life", value="mtbf")
    do("set", road.REQUIREMENT, key="hours", value="2 days")
    do("want-design", road.REQUIREMENT, value="false")
    do("set", road.REQUIREMENT, key="target", value="90%")
    assert list(steps()) == ["records", "today"]
    do("want-design", road.REQUIREMENT, value="true")
    assert {step.arguments["file"].name for step in steps().values()} == {"parts.csv"}
    assert all(step.options.columns == {"Life": "mtbf"} for step in steps().values())
    design = steps()["design"].arguments
    assert (design["hours"], design["target"], design["uncertain_from"]) == (48, 0.9, ["records"])
    do("remove", road.RECORDS)
    assert [step.arguments["uncertain_from"] for step in steps().values()] == [None] * 3


BY_HAND = """# For the board.
seed = 1

# About a.
[[section]]
name = "a"
command = "plan"
# failures = 2

# About b.
[[section]]
name = "b"
command = "simulate"

[section.uncertain]
aldt = "delay"  # from the depot

# Who is who.
[decision]
present = "b"
"""


def test_comments_stay_with_their_sections(write):
    path = write(BY_HAND, "s.toml")
    top, a, b, uncertain, roles = BY_HAND.split("\n\n")

    def saved(*blocks):
        draft.save()
        return path.read_bytes().decode() == "\n\n".join(blocks)

    draft = Draft.open(path)
    draft.sections.reverse()
    assert saved(top, b, uncertain, a, roles)
    draft.sections.reverse()
    assert saved(BY_HAND)
    draft.remove(draft.sections[0])
    assert saved(top, "# About a.", b, uncertain, roles)


def test_a_change_that_cannot_be_made_faithfully_is_refused(write):
    path = write(text := 'section = [{ command = "plan" }]\n', "s.toml")
    draft = Draft.open(path)
    draft.add("fit")
    with pytest.raises(InputError, match="cannot be made here"):
        draft.save()
    assert path.read_text() == text
