"""Every kind of result, in every medium."""

import json
import re
import tomllib
from functools import cache, partial
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import rambayes as rb
from rambayes.report import assessment, sections
from rambayes.report.kinds import KINDS
from rambayes.report.wording import Words
from rambayes.uncertainty.assessment import Assessment
from rambayes.uncertainty.likelihood import Belief

EXAMPLES = sorted(Path(__file__).with_name("examples").glob("*.toml"))
STORED = json.loads((Path(__file__).parents[1] / "study/format-1/results.json").read_text())
CASES = [(None, name) for name in STORED["sections"]] + [
    (path, section.get("name", section["command"]))
    for path in EXAMPLES
    for section in tomllib.loads(path.read_text("utf-8"))["section"]
]
results_of = cache(partial(rb.run_study, seed=1))


@pytest.fixture(params=CASES, ids=lambda case: f"{case[0].stem if case[0] else 'stored'}-{case[1]}")
def result(request, saved_results):
    path, name = request.param
    return (results_of(path) if path else saved_results)[name]


def test_every_kind_of_result_has_an_example(saved_results):
    studies = [saved_results, *map(results_of, EXAMPLES)]
    with_a_command = set(KINDS) - {"fit-model"}  # that one is shown in tests/sampling/any_model
    assert {result.kind for results in studies for result in results.values()} == with_a_command


@pytest.mark.parametrize("lang", ["en", "ko"])
def test_a_section_has_all_its_parts_in_its_language(result, lang):
    section = sections.section_of(result, lang, "command")
    sentences = [section.title, *section.answers, *section.assumptions, *section.warnings]
    sentences += [figure.caption for figure in section.figures]
    assert all((section.answers, section.tables, section.figures, section.assumptions))
    own_words = [text.replace("펌프", "pump") for text in sentences]
    assert all(bool(re.search("[가-힣]", text)) == (lang == "ko") for text in own_words)
    cells = [cell for table in section.tables for row in table.texts() for cell in row]
    assert not [text for text in sentences + cells if re.search(r"\b(None|nan|inf)\b|[{}]", text)]


def test_a_result_shows_itself(result):
    ax = Figure().subplots()
    assert result.plot(ax=ax) is ax
    assert ax.has_data()
    assert isinstance(result.to_frame(), pd.DataFrame)
    assert "<table>" in result._repr_html_()
    assert sections.section_of(result, "en").title in str(result)


def test_tables_keep_full_precision():
    result = rb.plan_test(reliability=0.8, confidence=0.9)
    assert result.to_frame()["Consumer's risk"].tolist() == [pytest.approx(0.8**11, rel=1e-12)]
    with pytest.raises(rb.InputError, match="Did you mean 'plans'"):
        result.to_frame("plan")


def test_a_poor_fit_is_marked_wherever_its_numbers_appear(saved_results):
    result = saved_results["pool"]
    assert not result.diagnostics.sound
    section = sections.section_of(result, "en")
    texts = [
        *section.answers,
        *(t.title for t in section.tables),
        *(f.caption for f in section.figures),
    ]
    assert all(text.startswith("[Unreliable fit]") for text in texts)
    assert "unreliable" in result.to_frame()["warning"][0]
    assert "Unreliable fit" in [
        text.get_text() for text in result.plot(ax=Figure().subplots()).texts
    ]


@pytest.mark.parametrize(
    ("probability", "belief", "words"),
    [
        (0.95, 0.92, "both"),
        (0.95, 0.8, "Bayesian analysis only"),
        (0.8, 0.95, "Dempster-Shafer only"),
        (0.8, 0.7, "neither"),
    ],
)
def test_the_verdict(probability, belief, words):
    sentence = assessment.sentence(
        Words("en"),
        "x",
        Assessment.of(1, 0.9, probability, Belief(belief=belief, plausibility=0.99)),
    )
    assert words in sentence
    assert ("outside" in sentence) == (probability < belief)


def test_deterioration_is_not_called_growth():
    times = pd.DataFrame({"time": [1000 * (i / 30) ** (1 / 3) for i in range(1, 31)]})
    text = str(rb.fit_growth(rb.read_growth(times), exact=True))
    assert "shows deterioration" in text
    assert "growth" not in text.lower()


def test_test_hours_are_rounded_up():
    assert "1,152 hours" in str(rb.plan_mtbf(mtbf=500, confidence=0.9))  # 500 ln 10 = 1151.3
