from typing import Annotated, Literal

import pytest
from typer import Option

from rambayes.app import pages
from rambayes.app.actions import ACTIONS
from rambayes.app.forms import form_of, translated
from rambayes.app.workbench import Workbench
from rambayes.commands import COMMANDS, QUESTIONS, Command
from rambayes.commands.options import Share
from rambayes.errors import InputError


@pytest.fixture
def bench(tmp_path):
    return Workbench(tmp_path, "en")


def form_page(bench, study, **given):
    return pages.study(bench, {"study": study, "checked": "1", **given})


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_a_form_with_all_its_fields(bench, name):
    ACTIONS["ask"](bench, {"command": name})
    page = pages.study(bench, {"study": f"{name}.toml"})
    form = form_of(name)
    assert all(f'id="label-{key}"' in page for key in form.fields)
    assert {key for key, field in form.fields.items() if field.required} <= form.example.keys()


def test_the_questions_are_in_korean():
    assert not [question for question in QUESTIONS if translated(question).korean == question]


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
    assert "<option>square</option>" in more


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
