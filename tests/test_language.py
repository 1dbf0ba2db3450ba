"""Every message has its Korean, and errors come in the reader's language."""

import ast
import pickle
import re
import shutil
import subprocess
import sys

import catalogue
import pytest

import rambayes as rb
from rambayes.language import in_language, joined, plural, say

HANGUL = re.compile("[가-힣]")
SOURCES = sorted(catalogue.PACKAGE.rglob("*.py"))


def test_the_catalogue_is_in_step_with_the_code():
    korean = catalogue.translations(catalogue.read_catalogue())
    assert list(catalogue.faults(catalogue.messages_in_use(), korean)) == []


def test_the_check_finds_each_kind_of_fault():
    in_use = {(None, text) for text in ("new", "empty", "{n} renamed", "{n:g} format", "{n} fine")}
    korean = {
        "empty": "",
        "old": "옛",
        "{n} renamed": "{m}",
        "{n:g} format": "{n}",
        "{n} fine": "{n}",
    }
    found = catalogue.faults(in_use, {(None, english): text for english, text in korean.items()})
    assert sorted(found) == [
        "missing: 'empty'",
        "missing: 'new'",
        "placeholders differ: '{n:g} format'",
        "placeholders differ: '{n} renamed'",
        "stale: 'old'",
    ]


def test_korean_stands_only_in_the_readers_and_beside_the_catalogue():
    outside = [path for path in SOURCES if not {"readers", "locale"} & set(path.parts)]
    assert [path.name for path in outside if HANGUL.search(path.read_text("utf-8"))] == []


@pytest.fixture(scope="module")
def calls():
    """The place, the function's name and the node of every call in the package."""
    return [
        (f"{path.name}:{node.lineno}", ast.unparse(node.func).rpartition(".")[2], node)
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call)
    ]


def is_written_out(node):
    return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and node.value)


def test_no_error_or_notice_goes_round_the_catalogue(calls):
    text_at = {
        "InputError": 0,
        "RambayesError": 0,
        "warning": 1,
        "note": 1,
        "understood": 1,
        "fault": 2,
    }
    assert [
        place
        for place, name, node in calls
        if name in text_at and any(map(is_written_out, node.args[text_at[name] :][:1]))
    ] == []


def test_every_placeholder_is_given_a_value(calls):
    unfilled = []
    for place, name, node in calls:
        given = {keyword.arg for keyword in node.keywords}
        if name in catalogue.KEYWORDS and isinstance(node.args[-1], ast.Constant) and all(given):
            wanted = {field for field, *_ in catalogue.placeholders(node.args[-1].value)}
            if wanted != given:
                unfilled.append(place)
    assert unfilled == []


def test_a_text_keeps_both_languages_as_it_is_built_up():
    text = "x: " + joined(say(" or "), ["a", plural(2, "trial")]) + "."
    for copy in (text, pickle.loads(pickle.dumps(text))):
        assert (copy, in_language(copy, "ko")) == ("x: a or 2 trials.", "x: a 또는 2.")


@pytest.mark.parametrize(
    ("command", "table", "words"),
    [
        ("plan --reliability 1 --confidence 0.9", "", "1보다 작아야"),
        ("pool {}", "system,hours,failures\nA,soon,1", "숫자가 아닙니다"),
        ("pool {}", "system,hours\nA,1", "열이 없습니다"),
        ("run {} --out {}.out", "[[section]]\ncommand = 'plan'\nconfidnce = 0.9", "뜻하셨습니까"),
        ("plan --confidence 0.9", "", "--reliability"),
        ("plan --reliabilty 0.9", "", "'--reliability'을(를) 뜻하셨습니까"),
        ("readiness --ready few --fleet 2 --probability 0.9", "", "'few'"),
        ("evidence {} --rule averge", "", "'averge'"),
    ],
)
def test_errors_come_in_korean(cli, write, command, table, words):
    reply = cli(*command.replace("{}", str(write(table))).split(), "--lang", "ko")
    assert reply.code == 2
    assert reply.err.startswith("오류: ")
    assert words in reply.err
    assert not re.search(r"\b(the|is|must|not|has)\b", reply.err)


def test_python_gets_errors_in_english():
    with pytest.raises(rb.InputError, match="^reliability must be above 0"):
        rb.plan_test(reliability=1, confidence=0.9)


@pytest.mark.parametrize(
    ("word", "korean"),
    [
        ("가용도", "가용도는"),
        ("확신", "확신은"),
        ("88%", "88%는"),
        ("10", "10은"),
        ("Ao", "Ao은(는)"),
    ],
)
def test_a_particle_fits_the_word_before_it(word, korean):
    from rambayes.language import say

    text = say(
        "With every improvement at its limit, {what} is {mean} (lower 95% bound {low}).",
        what=word,
        mean=1,
        low=1,
    )
    assert korean + " " in text.korean


def test_a_checkout_that_was_never_installed_says_so(tmp_path):
    shutil.copytree(catalogue.PACKAGE, tmp_path / "rambayes", ignore=shutil.ignore_patterns("*.mo"))
    command = [sys.executable, "-m", "rambayes", "--help"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "Install the package again" in done.stderr


def test_no_line_of_progress_is_a_plain_string(calls):
    plain = [
        place
        for place, name, node in calls
        if name == "info" and isinstance(node.args[0], ast.Constant | ast.JoinedStr)
    ]
    assert plain == []


def test_progress_is_in_the_language_of_the_options_or_of_the_study(cli, write, tmp_path):
    plan = ("plan", "--reliability", 0.8, "--confidence", 0.9, "--out", tmp_path / "out")
    assert re.search(r"\d초  보고서를 쓰는 중", cli(*plan, "--lang", "ko").err)
    assert re.search(r"\d s  writing the report", cli(*plan).err)
    study = 'lang = "ko"\n[[section]]\nname = "a"\ncommand = "plan"\nreliability = 0.8\n'
    study = write(f"format = 1\n{study}confidence = 0.9\n", "study.toml")
    assert "보고서를 쓰는 중" in cli("run", study, "--out", tmp_path / "out").err


def test_no_message_is_given_to_words_that_have_no_name():
    """The catalogue's tool finds a message by the name that it is passed to."""
    unnamed = [
        f"{path.name}:{node.lineno}"
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call)
        and isinstance(node.func, ast.Call)
        and ast.unparse(node.func.func) == "Words"
    ]
    assert unnamed == []
