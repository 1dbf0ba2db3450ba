import json

import pytest
from scipy import stats

import rambayes as rb
from rambayes.uncertainty.assessment import Assessment
from rambayes.uncertainty.likelihood import Belief


@pytest.mark.parametrize(
    ("probability", "bounds", "verdict", "standing"),
    [
        (0.95, (0.6 + 0.3, 1), "both", "met"),
        (0.95, (0.8, 1), "bayesian", "probably-met"),
        (0.85, (0.92, 1), "evidence", "believed"),
        (0.5, (0, 0.05), "neither", "not-shown"),
        (0.05, (0, 0.3), "neither", "probably-missed"),
        (0.05, (0, 0.1), "neither", "missed"),
        (0.95, None, "bayesian", "probably-met"),
        (None, (0, 0.05), "neither", "missed"),
        (None, (0.5, 1), "neither", "not-shown"),
        (None, None, None, "not-judged"),
    ],
)
def test_a_claim_or_its_opposite_must_reach_the_confidence(probability, bounds, verdict, standing):
    evidence = bounds and Belief(belief=bounds[0], plausibility=bounds[1])
    found = Assessment.of(1, 0.9, probability, evidence)
    assert (found.verdict, found.standing) == (verdict, standing)


def test_test_hours_are_assessed_by_the_gamma_distribution(cli):
    reply = cli(
        *["fit-mtbf", "--hours", "5000", "--failures", "3", "--mtbf", "1000", "--exact", "--json"]
    ).json
    found = reply["assessments"]["mtbf"]
    support = [found[key] for key in ("probability", "belief", "plausibility")]
    assert support == pytest.approx(stats.gamma.cdf(5, [3.5, 4, 3]))
    assert (found["required"], found["verdict"]) == (1000, reply["verdict"])


def test_a_result_that_judges_nothing_has_none():
    assert json.loads(rb.plan_mtbf(mtbf=500, confidence=0.9).model_dump_json())["assessments"] == {}


@pytest.mark.parametrize("folder", ["format-1", "format-2"])
def test_stored_results_gain_them_and_keep_them(root, folder):
    for result in rb.load_results(root / "tests/study" / folder).values():
        assert type(result).model_validate_json(result.model_dump_json()).assessments == (
            result.assessments
        )
        if verdict := getattr(result, "verdict", None):
            assert [found.verdict for found in result.assessments.values()] == [verdict]
        if getattr(result, "target", None) and result.kind in ("simulate", "optimize"):
            assert result.assessments["availability"].required == result.target


def test_exact_inputs_give_no_probability():
    targets = rb.set_targets({"OT": 3000, "TCM": 100, "CM": 10}, mtbf=300, mttr=9).assessments
    assert {name: (found.standing, found.probability) for name, found in targets.items()} == {
        "mtbf": ("met-if-exact", None),
        "mttr": ("missed-if-exact", None),
    }
