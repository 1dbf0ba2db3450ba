import os
import re
from typing import Annotated, Literal

import catalogue
import pytest
from typer import Option

from rambayes.app import pages
from rambayes.app.actions import ACTIONS
from rambayes.app.forms import form_of
from rambayes.commands import COMMANDS, QUESTIONS, Command
from rambayes.commands.options import Share
from rambayes.errors import InputError
from rambayes.readers.ledger import Ledger
from rambayes.study.running import Run
from rambayes.study.study_file import read_study


def form_page(bench, study, **given):
    return pages.study(bench, {"study": study, "checked": "1", **given})


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_a_form_with_all_its_fields(bench, name):
    ACTIONS["ask"](bench, {"command": name})
    page = pages.study(bench, {"study": f"{name}.toml"})
    form = form_of(name)
    assert all(f'id="label-{key}"' in page for key in form.fields)
    assert {key for key, field in form.fields.items() if field.required} <= form.example.keys()


def test_the_forms_are_in_korean_and_the_catalogue_would_miss_a_new_option():
    field = form_of("life").fields["law"]
    texts = (field.label, field.help, *field.choices)
    assert all(not text.korean.isascii() for text in texts)
    assert set(texts) <= {english for _, english in catalogue.messages_in_use()}


def test_a_new_command_appears_with_no_change_to_the_app(bench, monkeypatch):
    def derate(
        context,
        *,
        load: Annotated[Share, Option(help="The share of the rating.")],
        law: Annotated[Literal["linear", "square"], Option(help="The law.")] = "linear",
    ):
        """Derate a part.

        Example: rambayes derate --load 0.5
        """
        raise InputError(f"load came as {load}.")

    monkeypatch.setitem(QUESTIONS, "How hard may it work?", {"derate": Command(derate)})
    monkeypatch.setitem(COMMANDS, "derate", Command(derate))
    assert "Derate a part." in pages.home(bench, {})
    ACTIONS["ask"](bench, {"command": "derate"})
    ACTIONS["set"](bench, {"study": "derate.toml", "key": "load", "value": "40%"})
    first, _, more = form_page(bench, "derate.toml").partition('id="more"')
    assert "load came as 0.4." in first.partition('id="faults-load"')[2]
    assert '<option value="square">' in more


def test_only_earlier_results_that_fit_are_offered(bench, root, write):
    write((root / "models/trials/missile.csv").read_bytes(), "missile.csv")
    plan = 'command = "plan"\nreliability = 0.8\nconfidence = 0.9'
    tests = 'command = "fit-system"\nfile = "missile.csv"'
    sections = {"first": plan, "tests": tests, "last": plan, "later": tests}
    write("".join(f'[[section]]\nname = "{n}"\n{k}\n' for n, k in sections.items()), "s.toml")
    place = bench.place({"study": "s.toml", "section": "last"})
    assert bench.checker.check(place.draft, place.own).fitting == {"prior_from": ["tests"]}


def test_a_file_that_is_mended_is_read_again(bench, write):
    write('[[section]]\ncommand = "life"\nfile = "table.csv"\nexact = true', "s.toml")
    write("time\n10\nsoon\n30\n")
    assert 'class="refused"' in form_page(bench, "s.toml")
    write("time\n10\n25\n30\n")
    assert 'class="refused"' not in form_page(bench, "s.toml")


def test_a_refused_cell_is_shown_however_far_down_it_is(bench, write):
    write('[[section]]\ncommand = "life"\nfile = "table.csv"\nexact = true', "s.toml")
    write("time\n" + "10\n" * 500 + "soon\n")
    page = form_page(bench, "s.toml")
    assert '502</th><td class="refused"' in page
    assert ">400</th>" not in page
    assert ">400</th>" in form_page(bench, "s.toml", row="350")


def test_a_result_is_offered_where_the_form_lacks_only_that(bench, root, write):
    write((root / "models/targets/bae-2024.csv").read_bytes(), "elements.csv")
    write("name,mtbf,mttr\npump,900,4\n", "parts.csv")
    section = '[[section]]\ncommand = "{}"\nfile = "{}.csv"\n'
    write(section.format("targets", "elements") + section.format("allocate", "parts"), "s.toml")
    place = bench.place({"study": "s.toml", "section": "allocate"})
    check = bench.checker.check(place.draft, place.own)
    assert check.faults
    assert check.fitting == {"targets_from": ["targets"]}


def test_an_input_is_paired_with_a_result_that_fits_it(bench, write):
    write("name,mtbf,mttr\npump,900,4\n", "parts.csv")
    test = 'command = "fit-mtbf"\nhours = 900\nfailures = 3\nexact = true'
    ship = 'command = "simulate"\nfile = "parts.csv"\nhours = 100'
    sections = {"rig": test, "other": test, "ship": ship}
    write("".join(f'[[section]]\nname = "{n}"\n{k}\n' for n, k in sections.items()), "s.toml")
    here = {"study": "s.toml", "section": "ship"}

    def offered(name):
        row = form_page(bench, **here, adding=name).partition(f'data-input="{name}"')[2]
        return re.findall('value="([^"]+)"', row.partition("</select>")[0])

    assert offered("pump") == ["rig", "other"]
    assert offered("pump.mtbf") == ["rig:mtbf", "other:mtbf"]
    assert offered("pump.mttr") == []
    ACTIONS["pair"](bench, here | {"key": "uncertain", "input": "pump.mtbf", "value": "rig:mtbf"})
    study = read_study(bench.folder.root / "s.toml", None)
    assert study.steps[-1].arguments["uncertain"] == ["pump.mtbf=rig:mtbf"]
    assert Run(study, Ledger(), None, "en").check()[-1].sources == ["rig"]
    ACTIONS["remove"](bench, {"study": "s.toml", "section": "rig"})
    assert "uncertain" not in bench.place(here).own


def test_a_question_that_was_only_looked_at_leaves_one_study(bench):
    for _ in range(2):
        ACTIONS["ask"](bench, {"command": "plan"})
    ACTIONS["set"](bench, {"study": "plan.toml", "key": "confidence", "value": "0.9"})
    assert "plan-2.toml" in ACTIONS["ask"](bench, {"command": "plan"})
    assert sorted(os.listdir(bench.folder.root)) == ["plan-2.toml", "plan.toml"]
