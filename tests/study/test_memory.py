import logging

import pytest

from rambayes import run_study
from rambayes.readers.ledger import Ledger, recording
from rambayes.study import outputs
from rambayes.study.memory import Memory
from rambayes.study.running import STEP_RECALLED, Run
from rambayes.study.study_file import read_study

STUDY = """seed = 1
[[section]]
name = "tests"
command = "fit-system"
file = "tests.csv"
draws = 200
[[section]]
name = "next"
command = "fit"
trials = {trials}
failures = 0
reliability = 0.8
confidence = 0.9
prior_from = "tests"
draws = 200
"""


@pytest.fixture(autouse=True)
def _no_report(monkeypatch):
    """Drawing is most of the time, and is not what is tested."""
    monkeypatch.setattr(outputs, "outline", lambda document: [])


def test_only_what_rests_on_a_change_is_run_again(write, tmp_path, caplog, monkeypatch):
    def run(trials, failures):
        write(f"name,trials,failures\nmotor,30,{failures}\nfuze,20,1\n", "tests.csv")
        path, out = write(STUDY.format(trials=trials), "study.toml"), tmp_path / "out"
        caplog.clear()
        with recording(Ledger()) as ledger:
            study = read_study(path, None)
        finished = Run(study, ledger, out, "en", memory=Memory(out, out / "unfinished")).all()
        records = dict.fromkeys(caplog.records)  # after a command has run, pytest hears each twice
        recalled = [r.args[0] for r in records if r.msg == STEP_RECALLED]
        return recalled, finished["next"].result.model_dump_json()

    monkeypatch.setattr(logging.getLogger("rambayes"), "propagate", True)
    caplog.set_level(logging.INFO, "rambayes")
    _, first = run(trials=5, failures=1)
    assert run(trials=5, failures=1) == (["tests", "next"], first)
    recalled, changed = run(trials=6, failures=1)
    assert recalled == ["tests"]
    assert changed == run_study(tmp_path / "study.toml")["next"].model_dump_json() != first
    assert run(trials=6, failures=2)[0] == []
    run_study(tmp_path / "study.toml", out=tmp_path / "out", seed=2)
    assert run(trials=6, failures=2)[0] == []


def test_a_search_that_was_stopped_goes_on_and_a_changed_one_starts_afresh(write, tmp_path):
    write("name,mtbf,mttr,price,max_quantity\npump,500,20,10,3\nfan,800,10,4,3\n", "parts.csv")
    search = 'command = "optimize"\nfile = "parts.csv"\nhours = 1000\ntrials = 3\nreplications = 10'
    out = tmp_path / "out"

    def run(target):
        path = write(f"seed = 1\n[[section]]\n{search}\ntarget = {target}", "study.toml")
        with recording(Ledger()) as ledger:
            study = read_study(path, None)
        finished = Run(study, ledger, out, "en", memory=Memory(out, out / "unfinished")).all()
        return finished["optimize"].result

    first = run(0.98)
    (journal,) = out.glob("journals/*/optimize.journal")
    trials = journal.read_bytes()
    (out / "results.json").unlink()  # as if it had been stopped after its last trial
    assert run(0.98).design == first.design
    assert (
        journal.read_bytes().count(b"datetime_complete") == trials.count(b"datetime_complete") > 0
    )
    run(0.99)
    assert len(list(out.glob("journals/*/optimize.journal"))) == 2
