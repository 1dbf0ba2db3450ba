"""Studies in journals and in PostgreSQL, with real processes that are really killed."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
import uuid
from wsgiref.util import setup_testing_defaults

import optuna
import pytest
from optuna.storages.journal import JournalFileBackend
from optuna.trial import TrialState
from ships import steady_ship

import rambayes as rb
from rambayes.optimisation.storage import GRACE_SECONDS, hide_passwords, open_store
from rambayes.study.saved import system_toml

QUICK = {"hours": 1e4, "target": 0.9, "replications": 20}
POSTGRES = os.environ.get("RAMBAYES_TEST_POSTGRES")

needs_signals = pytest.mark.skipif(os.name != "posix", reason="needs SIGSTOP and SIGKILL")


def journal(path):
    return optuna.storages.JournalStorage(JournalFileBackend(str(path)))


@pytest.fixture
def worker(write):
    ship = steady_ship(24, seed=1)
    target = 1 - 0.8 * (1 - rb.simulate(ship, hours=10, seed=1).exact_availability)
    command = [sys.executable, "-m", "rambayes", "optimize", write(system_toml(ship), "ship.toml")]
    command += [
        "--hours",
        87600,
        "--target",
        target,
        "--replications",
        100,
        "--threads",
        1,
        "--json",
    ]
    started = []

    def start(*options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen([str(word) for word in (*command, *options)], **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def kill_in_a_trial(process, trials):
    """Freeze the process until it is caught inside a trial, with some finished; then kill it."""
    while process.poll() is None:
        time.sleep(0.03)
        process.send_signal(signal.SIGSTOP)
        time.sleep(0.02)
        if (
            len(found := trials()) > 3
            and found[-1].state == TrialState.RUNNING
            and found[-1].params
        ):
            process.kill()
            process.wait()
            return trials()
        process.send_signal(signal.SIGCONT)
    pytest.fail(f"The worker ended first: {process.communicate()[1]}")


def result_of(process):
    out, err = process.communicate(timeout=200)
    assert process.returncode == 0, err
    return json.loads(out), out + err


@needs_signals
def test_a_killed_study_resumes_with_no_trial_lost_or_repeated(worker, tmp_path):
    path = tmp_path / "out" / "optimize.journal"

    def trials():
        storage = journal(path) if path.exists() else None
        known = storage and storage.get_all_studies()
        return optuna.load_study(study_name="design", storage=storage).trials if known else []

    options = "--trials", 20, "--out", tmp_path / "out"
    *finished, cut_short = kill_in_a_trial(worker(*options), trials)
    with path.open("ab") as file:
        file.write(b'{"op_code":5,"worker_id":"torn')
    result, _ = result_of(worker(*options))
    after = trials()
    complete = [trial for trial in after if trial.state == TrialState.COMPLETE]
    assert after[: len(finished)] == finished
    assert after[cut_short.number].state == TrialState.FAIL
    assert cut_short.params.items() <= after[cut_short.number + 1].params.items()
    assert len({tuple(trial.params.values()) for trial in complete}) == len(complete) == 20
    assert result["availability"]["low"] >= result["target"]


@needs_signals
@pytest.mark.skipif(not POSTGRES, reason="RAMBAYES_TEST_POSTGRES names no PostgreSQL server")
def test_two_workers_share_a_study_and_a_dead_ones_trial_is_recovered(worker, tmp_path):
    name = f"design-{uuid.uuid4().hex}"
    options = "--storage", POSTGRES, "--study-name", name
    with open_store(POSTGRES):  # makes the tables
        storage = optuna.storages.RDBStorage(POSTGRES.replace("postgresql:", "postgresql+psycopg:"))

    def trials():
        known = name in optuna.get_all_study_names(storage)
        return optuna.load_study(study_name=name, storage=storage).trials if known else []

    cut_short = kill_in_a_trial(worker(*options, "--trials", 500), trials)[-1]
    time.sleep(GRACE_SECONDS)
    pair = [worker(*options, "--trials", 30, "--out", tmp_path / side) for side in "ab"]
    results, texts = zip(*map(result_of, pair), strict=True)
    after = trials()
    (retry,) = [trial for trial in after if trial.user_attrs.get("retry of") == cut_short.number]
    complete = [trial for trial in after if trial.state == TrialState.COMPLETE]
    assert (after[cut_short.number].state, retry.state) == (TrialState.FAIL, TrialState.COMPLETE)
    assert 30 <= len({tuple(trial.params.values()) for trial in complete}) == len(complete) <= 31
    assert results[0]["seed"] == results[1]["seed"]
    written = [(tmp_path / "a" / file).read_text() for file in ("report.html", "results.json")]
    assert all(hide_passwords(text, POSTGRES) == text for text in (*texts, *written))


def test_a_resumed_study_goes_on_as_if_it_had_never_stopped(one_pump, tmp_path):
    first = rb.optimize(one_pump, trials=3, storage=tmp_path / "a.journal", **QUICK)
    resumed = rb.optimize(one_pump, trials=9, storage=tmp_path / "a.journal", **QUICK)
    whole = rb.optimize(one_pump, trials=9, seed=first.seed, **QUICK)
    assert (resumed.history, resumed.design) == (whole.history, whole.design)


@pytest.mark.parametrize(
    "change", [{"target": 0.91}, {"hours": 2e4}, {"seed": 2}, {"system": None}]
)
def test_resuming_a_changed_problem_is_refused(one_pump, tmp_path, change):
    options = {
        "system": one_pump,
        "trials": 2,
        "storage": tmp_path / "a.journal",
        "seed": 1,
    } | QUICK
    rb.optimize(**options)
    if "system" in change:
        change = {"system": one_pump.model_copy(update={"aldt": 0.5})}
    with pytest.raises(rb.InputError, match=f"has changed: {next(iter(change))}"):
        rb.optimize(**options | change)
    assert rb.optimize(**options | change, study_name="another").study_name == "another"


def test_a_file_that_is_no_journal_is_left_alone(one_pump, write):
    path = write("name,mtbf,mttr")
    with pytest.raises(rb.InputError, match="not an Optuna journal"):
        rb.optimize(one_pump, storage=path, **QUICK)
    assert path.read_text() == "name,mtbf,mttr"


def test_a_journal_takes_one_run_at_a_time(one_pump, tmp_path):
    with open_store(tmp_path / "a.journal"), pytest.raises(rb.InputError, match="Another run"):
        rb.optimize(one_pump, storage=tmp_path / "a.journal", **QUICK)


@pytest.mark.parametrize(
    "url",
    ["postgresql://me:s3cr%21t@127.0.0.1:{}/db", "nothing://127.0.0.1:{}/db?password=s3cr%21t"],
)
def test_a_password_stays_out_of_errors(one_pump, url):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(rb.RambayesError, match=r"\*\*\*") as caught:
            rb.optimize(one_pump, storage=url.format(unused.getsockname()[1]), **QUICK)
    assert "s3cr" not in str(caught.value)


def test_optuna_dashboard_opens_the_study(one_pump, tmp_path):
    import optuna_dashboard

    rb.optimize(one_pump, trials=3, storage=tmp_path / "a.journal", **QUICK)
    request = {"PATH_INFO": "/api/studies/0"}
    setup_testing_defaults(request)
    body = optuna_dashboard.wsgi(journal(tmp_path / "a.journal"))(request, lambda *_: None)
    assert [trial["state"] for trial in json.loads(b"".join(body))["trials"]] == ["Complete"] * 3
