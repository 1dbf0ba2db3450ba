"""Advice is data, which the command, a study and Python each word in their own way."""

import ast
import inspect
import pickle
import re
import tomllib
from pathlib import Path

import pytest

import rambayes as rb
from rambayes.advice import Advice, advice_in, as_keyword
from rambayes.language import joined, say

PACKAGE = Path(rb.__file__).parent
RISING = "system,hours,failures\nA,10,1\nB,20,2\nC,30,3\nD,40,5"


@pytest.mark.parametrize(
    ("command", "study", "python"),
    [
        (
            'Add --columns "{header}=gap".',
            'Add `read.columns = { "5\\" gun" = "gap" }`.',
            'Add TableOptions(columns={"5\\" gun": "gap"}).',
        ),
        ("Give --to the next.", "Give `to` the next.", "Give period=(..., END) the next."),
        ("Use --rule average.", 'Use `rule = "average"`.', 'Use rule="average".'),
        (
            "--prior or --prior-range shape=LOW:HIGH",
            '`prior` or `prior_range = { "shape" = "LOW:HIGH" }`',
            'prior=... or prior_range={"shape": (LOW, HIGH)}',
        ),
    ],
)
def test_each_face_words_advice_in_its_own_way(command, study, python):
    text = joined("", ["", say(command, header='5" gun')])
    assert text.worded("command") == command.format(header='5" gun')
    assert (text.worded("study"), text.worded("python")) == (study, python)


def test_a_value_of_the_users_is_no_advice():
    text = say("{label}: {name!r} is wrong.", label="a --by b.csv", name="--only")
    assert (text.advice, text.worded("python")) == ((), text)
    assert say("{option} is wrong.", option="--end").advice == (Advice("end"),)


def test_an_error_carries_its_advice(write):
    with pytest.raises(rb.InputError) as caught:
        rb.read_log(write("start,end\n03/04/2024,05/04/2024"))
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.advice == (Advice("dates", "dmy"), Advice("dates", "mdy"))
    assert 'TableOptions(dates="dmy")' in str(error)
    assert 'TableOptions(dates="dmy")' in error.text.worded("python").korean
    assert "--dates dmy" in error.text


def test_a_notice_keeps_its_advice_in_a_result_and_its_json(write):
    with pytest.warns(rb.InputWarning, match=r'TableOptions\(columns=\{"hours": "hours"\}\)'):
        result = rb.fit_pool(rb.read_pool(write(RISING)), draws=100, seed=1)
    stored = type(result).model_validate_json(result.model_dump_json())
    assert Advice("columns", "hours=hours") in [a for n in stored.notices for a in n.advice]
    assert "TableOptions(" in str(stored)
    assert "--columns" not in str(stored)


def test_a_study_is_advised_a_key_that_mends_it(write):
    write("start,end\n03/04/2024,05/04/2024", "log.csv")
    section = '[[section]]\ncommand = "field"\nfile = "log.csv"\n'
    with pytest.raises(rb.InputError) as caught:
        rb.run_study(write(section, "study.toml"))
    key = re.findall("`(.*?)`", str(caught.value))[0]
    assert tomllib.loads(key) == {"read": {"dates": "dmy"}}
    assert rb.run_study(write(section + key, "study.toml"))["field"].mttr == 48


def test_a_rival_distribution_is_advised_as_a_keyword():
    ages = [90, 95, 98, 100, 101, 103, 105, 110]
    result = rb.fit_life(rb.Lives.of(ages, ages), distribution="exponential", exact=True)
    (notice,) = (notice for notice in result.notices if notice.code == "rival-fits-better")
    assert re.search(r'Try distribution="\w+"\.', notice.text.worded("python"))


def test_no_message_builds_advice_where_it_cannot_be_found():
    """An option's name is written out in the template, or is the whole of a value."""
    built = re.compile(r"""(?<!f)["' ]--\{\w+\} |f["'](?:[^"']* )?--[a-z-]+ """)
    assert [
        path.name for path in PACKAGE.rglob("*.py") if built.search(path.read_text("utf-8"))
    ] == []


def test_python_is_advised_only_of_keywords_that_exist():
    public = [getattr(rb, name) for name in rb.__all__]
    keywords = {
        p for f in filter(inspect.isfunction, public) for p in inspect.signature(f).parameters
    }
    paths = [p for p in PACKAGE.rglob("*.py") if p.parent.name not in ("cli", "commands")]
    calls = [
        n for p in paths for n in ast.walk(ast.parse(p.read_bytes())) if isinstance(n, ast.Call)
    ]
    templates = [
        re.sub(r"\{.*?\}+", "X", call.args[0].value)
        for call in calls
        if ast.unparse(call.func) in ("say", "t") and isinstance(call.args[0], ast.Constant)
    ]
    advised = {as_keyword(one) for template in templates for one in advice_in(template, {})}
    assert len(advised) > 20
    for text in advised:
        within, name = re.match(r"(TableOptions\()?(\w+)", text).groups()
        known = (
            rb.TableOptions.model_fields if within else {*keywords, *rb.__all__, *dir(rb.Result)}
        )
        assert name in known, text
