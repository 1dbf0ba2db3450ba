"""No verdict claims more than the data do, and no doubt is lost in a chain."""

import json

import pandas as pd
import pytest

import rambayes as rb


def codes(result):
    return [notice.code for notice in result.notices if notice.level == "warning"]


def headline(result):
    from rambayes.report.sections import section_of

    return section_of(result, "en").answers[0]


@pytest.fixture(scope="module")
def unsure():
    rows = [(i, *focal) for i in range(30) for focal in [(0.8, 0.9, 0.1), (0, 2, 0.9)]]
    return rb.read_evidence(pd.DataFrame(rows, columns=["source", "low", "high", "mass"]))


@pytest.fixture(scope="module")
def months(root):
    records = rb.read_evidence(root / "models/evidence/monthly-pm.csv")
    return rb.combine_evidence(records, upper=744, exact=True, seed=1)


def test_a_plan_names_its_prior_and_its_risk(lee_prior):
    result = rb.plan_test(reliability=0.8, confidence=0.9, prior=lee_prior)
    assert "AA, BB, CC" in headline(result)
    assert f"{0.8**6:.1%}" in headline(result)
    assert "confidence" not in headline(result)
    assert "worth" not in str(result)
    assert codes(result) == []


@pytest.mark.parametrize(
    ("plan", "options", "risk"),
    [
        (rb.plan_mtbf, {"mtbf": 500, "prior_failures": 3, "prior_hours": 2500}, "72%"),
        (rb.plan_test, {"reliability": 0.8, "prior": rb.BetaMixture([(0.8, 95, 5)])}, "80%"),
    ],
)
def test_a_plan_bought_by_its_prior_gives_the_price(plan, options, risk):
    result = plan(confidence=0.9, **options)
    assert "prior" in headline(result)
    assert [risk in n.message for n in result.notices if n.code == "consumer-risk"] == [True]


def test_belief_from_similar_systems_stands_beside_the_systems_own(lee_prior):
    fit = rb.fit_reliability(trials=2, failures=0, reliability=0.9, prior=lee_prior, exact=True)
    assert fit.evidence.own_belief == pytest.approx(1 - 0.9**2)
    assert "2 trials alone: belief 19.0%" in headline(fit)
    assert "prove" not in str(fit)


@pytest.mark.parametrize(("failures", "words"), [(1, "shown by neither"), (7, "missed under both")])
def test_a_requirement_that_is_not_shown_is_not_called_missed(failures, words):
    fit = rb.fit_reliability(trials=10, failures=failures, reliability=0.8, exact=True)
    assert words in headline(fit)


def test_a_verdict_that_needs_independent_sources_says_so(unsure):
    result = rb.combine_evidence(unsure, query=(0.8, 0.9), exact=True)
    assert result.belief == pytest.approx(1 - 0.9**30)
    assert codes(result) == ["needs-independence"]
    assert any("10.0%" in notice.message for notice in result.notices)
    assert codes(rb.combine_evidence(unsure, query=(0, 2), exact=True)) == []


@pytest.mark.parametrize(("mttr", "expected"), [(9.5, ["needs-independence"]), (21, [])])
def test_so_does_a_verdict_further_down_the_chain(unsure, mttr, expected):
    factor = rb.combine_evidence(unsure, exact=True).quantity()
    result = rb.set_targets({"TCM": rb.Element(100, [factor]), "CM": 10}, mttr=mttr, seed=1)
    assert result.comparison["mttr"].requirement.belief > 0.9
    assert codes(result) == expected


def test_raw_records_lead_with_the_long_run_mean(months):
    assert headline(months).startswith("The records average 256.4. The long-run mean")
    assert "Dempster" not in headline(months)


def test_the_expected_range_certifies_nothing(months):
    result = rb.set_targets({"TPM": months.quantity("expected") * 12}, availability=0.64, seed=1)
    support = result.comparison["availability"].requirement
    assert (support.probability, support.belief, support.plausibility) == (None, 0, 1)
    assert "cannot be judged" in headline(result)
    assert "credible" not in str(result).lower()
    assert "not-a-confidence-statement" in codes(result)


def test_a_warning_follows_only_the_quantities_that_it_is_about(months):
    assert months.quantity("mean").doubts == ()
    assert [d.code for d in months.quantity("single").doubts] == ["high-conflict", "records-vary"]


STUDY = """
[[section]]
name = "panel"
command = "evidence"
file = "panel.csv"
exact = true

[[section]]
command = "targets"
file = "elements.csv"
mttr = 20
"""
PANEL = """source,low,high,mass
Navy,0.7,0.8,0.9
Navy,0.8,0.9,0.1
navy,0.8,0.9,0.1
navy,0.9,1.0,0.9
"""


@pytest.mark.parametrize("through", ["a study", "saved results"])
def test_every_doubt_reaches_the_answers_built_on_it(cli, write, tmp_path, through):
    panel, out = write(PANEL, "panel.csv"), tmp_path / "out"
    elements = write("element,value,factor\nTCM,100,panel\nCM,10,", "elements.csv")
    if through == "a study":
        reply = cli("run", write(STUDY, "study.toml"), "--out", out)
    else:
        cli("evidence", panel, "--exact", "--out", tmp_path / "panel")
        reply = cli("targets", elements, "--mttr", 20, "--use", tmp_path / "panel", "--out", out)
    result = json.loads((out / "results.json").read_text())["sections"]["targets"]["result"]
    inherited = {n["code"]: n for n in result["notices"] if "input 'panel'" in n["message"]}
    assert set(inherited) == {"high-conflict", "similar-names"}
    assert "상충도" in inherited["high-conflict"]["korean"]
    report = (out / "report.html").read_text("utf-8").replace("&#39;", "'")
    assert all(notice["message"] in reply.err for notice in inherited.values())
    assert all(n["message"].partition(": ")[2].split(". ")[0] in report for n in inherited.values())
