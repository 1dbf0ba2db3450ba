"""Workers on a PostgreSQL server that these tests set up on loopback, and remove."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import optuna
import pytest
from optuna.trial import TrialState

import rambayes as rb
from rambayes.optimisation.search import database
from rambayes.optimisation.search.storage import hide_passwords, open_store

QUICK = {"hours": 1e4, "target": 0.9, "replications": 20}
PASSWORD = "s3{cr}et{0"
PROGRAMS = [path.parent for path in Path("/usr/lib/postgresql").glob("*/bin/initdb")]

pytestmark = [
    pytest.mark.skipif(not PROGRAMS, reason="PostgreSQL is not installed"),
    pytest.mark.filterwarnings("ignore:Heartbeat of storage"),
    pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning"),
]


class Server:
    """PostgreSQL in a folder of its own. It refuses to run as root."""

    def __init__(self, folder):
        self._folder, self._user = folder, "postgres" if os.geteuid() == 0 else None
        with socket.socket() as unused:
            unused.bind(("127.0.0.1", 0))
            self._port = unused.getsockname()[1]
        self.url = f"postgresql://rambayes:{PASSWORD}@127.0.0.1:{self._port}/postgres"
        Path(folder, "password").write_text(PASSWORD)
        if self._user:
            shutil.chown(folder, self._user)
        self._run("initdb", "-U", "rambayes", "-A", "scram-sha-256", "--pwfile", "password", "-N")

    def _run(self, program, *options):
        command = [PROGRAMS[-1] / program, "-D", "data", *options]
        subprocess.run(command, cwd=self._folder, user=self._user, check=True, capture_output=True)

    def start(self):
        options = f"-h 127.0.0.1 -p {self._port} -k {self._folder} -F"
        self._run("pg_ctl", "-l", "log", "-o", options, "-w", "start")

    def stop(self):
        self._run("pg_ctl", "-m", "fast", "-w", "stop")


@pytest.fixture(scope="module")
def server():
    with tempfile.TemporaryDirectory() as folder:
        own = Server(folder)
        own.start()
        yield own
        own.stop()


@pytest.fixture
def study(server):
    return optuna.create_study(study_name=uuid.uuid4().hex, storage=database.connect(server.url))


def test_two_workers_share_a_study_and_a_dead_ones_trial_is_recovered(
    server, study, worker, tmp_path
):
    options = "--storage", server.url, "--study-name", study.study_name
    cut_short = worker(*options, "--trials", 500).killed_in_a_trial(study.get_trials)[-1]
    time.sleep(database.GRACE_SECONDS)
    pair = [worker(*options, "--trials", 30, *out) for out in (["--out", tmp_path / "a"], [])]
    results, texts = zip(*(one.result() for one in pair), strict=True)
    after = study.trials
    retries = [trial for trial in after if trial.user_attrs.get("retry of") == cut_short.number]
    complete = [trial for trial in after if trial.state == TrialState.COMPLETE]
    assert after[cut_short.number].state == TrialState.FAIL
    assert retries[0].state == TrialState.COMPLETE
    assert 30 <= len(complete) <= 31
    assert len({tuple(trial.params.values()) for trial in complete}) >= 29
    assert results[0]["seed"] == results[1]["seed"]
    written = [(tmp_path / "a" / file).read_text() for file in ("report.html", "results.json")]
    assert all(hide_passwords(text, server.url) == text for text in (*texts, *written))


def test_a_worker_waits_out_a_restart(server, study, one_pump):
    options = {"storage": server.url, "study_name": study.study_name, "trials": 12, "seed": 1}
    with ThreadPoolExecutor() as pool:
        running = pool.submit(rb.optimize, one_pump, **options, **QUICK)
        while len(study.trials) < 3 and not running.done():
            time.sleep(0.01)
        server.stop()
        time.sleep(2)
        was_waiting = not running.done()
        server.start()
    assert was_waiting
    assert running.result().design == rb.optimize(one_pump, trials=12, seed=1, **QUICK).design


def test_a_server_that_stays_away_is_named_with_the_drivers_reason(server, monkeypatch):
    monkeypatch.setattr(database, "PATIENCE_SECONDS", 0)

    def lose_the_server():
        with open_store(server.url) as store:
            server.stop()
            store.check("any", {})

    with pytest.raises(rb.RambayesError, match="cannot be used: connection") as caught:
        lose_the_server()
    server.start()
    assert "s3" not in str(caught.value)


def test_a_worker_in_another_time_zone_leaves_a_live_trial_alone(server, study, monkeypatch):
    monkeypatch.setenv("PGTZ", "UTC")
    database.connect(server.url).record_heartbeat(study.ask()._trial_id)
    monkeypatch.setenv("PGTZ", "Asia/Seoul")
    in_seoul = optuna.load_study(study_name=study.study_name, storage=database.connect(server.url))
    optuna.storages.fail_stale_trials(in_seoul)
    assert study.trials[0].state == TrialState.RUNNING


def test_a_worker_that_dies_before_its_first_heartbeat_is_taken_for_dead(
    server, study, monkeypatch
):
    def state_after_a_look():
        storage = database.connect(server.url)
        other = optuna.load_study(study_name=study.study_name, storage=storage)
        optuna.storages.fail_stale_trials(other)
        return study.trials[0].state

    study.ask()
    assert state_after_a_look() == TrialState.RUNNING
    monkeypatch.setattr(database, "GRACE_SECONDS", 1)
    time.sleep(1.2)
    assert state_after_a_look() == TrialState.FAIL
