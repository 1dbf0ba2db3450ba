import json
import logging

import pytest

import rambayes as rb
from rambayes.readers.ledger import Ledger
from rambayes.study.running import Run
from rambayes.study.study_file import read_study

PLAN = '[[section]]\ncommand = "plan"\nreliability = 0.8\nconfidence = 0.9\n'


def test_a_section_gives_what_its_command_gives(write, cli, tmp_path):
    study = write(
        PLAN + "failures = [0, 2]\nprior = [[0.5, 8, 2]]\ndesign-reliability = 0.95", "study.toml"
    )
    options = "--reliability 0.8 --confidence 0.9 "
    options += "--failures 0,2 --prior 0.5:8:2 --design-reliability 0.95"
    saved = cli("run", study, "--out", tmp_path / "out", "--json").json
    assert saved["sections"]["plan"]["result"] == cli("plan", *options.split(), "--json").json


def test_log_survey_and_targets_chain_without_retyping(write, root):
    models = (root / "models").as_posix()
    study = f"""
        [[section]]
        name = "log"
        command = "field"
        file = "{models}/records/log.csv"
        [[section]]
        command = "survey"
        file = "{models}/survey/answers.csv"
        weights = "{models}/survey/weights.csv"
        exact = true
        [[section]]
        command = "targets"
        file = "{models}/targets/from-log-and-survey.csv"
    """
    log, survey, targets = rb.run_study(write(study, "study.toml"), seed=1).values()
    factors = survey.factors
    assert targets.mtbf == pytest.approx(
        log.mtbf * (factors["Q1"] + factors["Q2"]) / 2 / factors["Q9"]
    )
    assert (
        targets.comparison["mtbf"].bounds.low
        < targets.mtbf
        < targets.comparison["mtbf"].bounds.high
    )


def test_every_input_is_checked_before_any_long_work(write, root, caplog, tmp_path):
    ship = (root / "models/warship/ship.toml").as_posix()
    study = f"""
        [[section]]
        command = "fit"
        trials = 10
        failures = 1
        reliability = 0.8
        [[section]]
        command = "pool"
        file = "absent.csv"
        [[section]]
        command = "simulate"
        file = "{ship}"
        hours = 100
        target = 85
        [[section]]
        command = "sweep"
        file = "{ship}"
        hours = -1
        [[section]]
        command = "optimize"
        file = "{ship}"
        hours = 100
        target = 0.9
        uncertain = {{ aldt = "nothing" }}
    """
    with caplog.at_level(logging.INFO, "rambayes"), pytest.raises(rb.InputError) as caught:
        rb.run_study(write(study, "study.toml"), out=tmp_path / "out")
    expected = ["absent.csv", "write 0.85", "hours must be", "offers 'nothing'"]
    assert all(words in fault for words, fault in zip(expected, caught.value.faults, strict=True))
    assert not caplog.records
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAN + "failure = 2", "no key 'failure'. Did you mean 'failures'?"),
        (PLAN.replace("0.8", '"high"'), "reliability takes a number"),
        (PLAN.replace("confidence = 0.9", ""), "'confidence' is missing"),
        (PLAN.replace('"plan"', '"plna"'), "Did you mean 'plan'?"),
        (PLAN + PLAN, "two sections are named 'plan'"),
        (PLAN + 'name = "../x"', "cannot name a section"),
        (PLAN + 'prior_from = "pool"', "`prior_from` cannot be 'pool'"),
        (
            PLAN + 'published = [{ what = "x", key = "plan.0", printed = 1 }]',
            "Did you mean 'plans'?",
        ),
        ("format = 2\n" + PLAN, "has format 2"),
        ('titel = "x"\n' + PLAN, "Did you mean 'title'?"),
        ("", "'section' is missing"),
    ],
)
def test_faulty_studies_are_refused(write, text, words):
    with pytest.raises(rb.InputError, match="study.toml") as caught:
        rb.run_study(write(text, "study.toml"))
    assert words in str(caught.value)


def test_printed_values_are_marked_where_they_differ(write, tmp_path):
    entry = '{ what = "T", key = "plans.0.trials", vary = { confidence = [0.8, 0.9] }, '
    entry += "printed = [8, 12] }"
    rb.run_study(write(f"{PLAN}published = [{entry}]", "study.toml"), out=tmp_path)
    assert "<td>8, 12</td><td>8, 11*</td><td>Differs in 1 of 2.</td>" in (
        tmp_path / "report.html"
    ).read_text("utf-8")
    assert json.loads((tmp_path / "results.json").read_text())["sections"]["plan"]["published"][0][
        "ours"
    ] == [8, 11]


@pytest.mark.parametrize(
    "name", ["demo", "programme", "lee-2014", "lee-2017", "na-2022", "bae-2024", "han-2013"]
)
def test_the_shipped_studies_pass_their_checks(root, name):
    study = read_study(root / "studies" / f"{name}.toml", None)
    assert len(Run(study, Ledger(), None, "en").check()) == len(study.steps) >= 3
    assert study.decision or any(step.published for step in study.steps)


def test_a_refused_section_is_one_fault_however_many_build_on_it(write):
    write("name,mtbf,mttr\npump,100,5", "parts.csv")
    sections = [
        'name = "pump"\ncommand = "fit-mtbf"\nhours = -5\nfailures = 1',
        'name = "ship"\ncommand = "optimize"\nfile = "parts.csv"\nhours = 1000\ntarget = 0.9\n'
        'uncertain = { "pump.mtbf" = "pump.mtbf" }',
        'command = "simulate"\nfile = "parts.csv"\nhours = 1000\ndesign_from = "ship"',
        'name = "apart"\ncommand = "plan"\nreliability = 2\nconfidence = 0.9',
    ]
    study = write("".join(f"[[section]]\n{keys}\n" for keys in sections), "study.toml")
    with pytest.raises(rb.InputError) as refusal:
        rb.run_study(study)
    places = [fault.partition("section ")[2].partition(":")[0] for fault in refusal.value.faults]
    assert places == ["pump", "apart"]
