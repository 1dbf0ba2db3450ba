"""Studies in journals, with real processes that are really killed."""

import errno
import json
import os
import shutil
import socket
from wsgiref.util import setup_testing_defaults

import numpy as np
import optuna
import pytest
from optuna.storages.journal import JournalFileBackend
from optuna.trial import TrialState

import rambayes as rb
from rambayes.optimisation import caution
from rambayes.optimisation.problem import Problem
from rambayes.optimisation.search.storage import open_store

QUICK = {"hours": 2000, "target": 0.9, "replications": 10}


def journal(path):
    return optuna.storages.JournalStorage(JournalFileBackend(str(path)))


def test_a_killed_study_resumes_with_no_trial_lost_or_repeated(worker, tmp_path):
    path = tmp_path / "out" / "optimize.journal"

    def trials():
        storage = journal(path) if path.exists() else None
        known = storage and storage.get_all_studies()
        return optuna.load_study(study_name="design", storage=storage).trials if known else []

    options = "--trials", 12, "--out", tmp_path / "out"
    *finished, cut_short = worker(*options).killed_in_a_trial(trials)
    with path.open("ab") as file:
        file.write(b'{"op_code":5,"worker_id":"torn')
    result, _ = worker(*options).result()
    after = trials()
    complete = [trial for trial in after if trial.state == TrialState.COMPLETE]
    assert after[: len(finished)] == finished
    assert after[cut_short.number].state == TrialState.FAIL
    assert cut_short.params.items() <= after[cut_short.number + 1].params.items()
    assert len({tuple(trial.params.values()) for trial in complete}) == len(complete) == 12
    assert result["availability"]["low"] >= result["target"]


@pytest.fixture(scope="module")
def whole(one_pump):
    return rb.optimize(one_pump, trials=12, seed=1, **QUICK)


def test_ctrl_c_inside_a_trial_changes_nothing(one_pump, whole, tmp_path, monkeypatch):
    """In a start, twice running in a random trial, and in one that the sampler's model chose."""
    numbers = 0, 4, 5, 14
    path, simulate, options = tmp_path / "a.journal", Problem.simulate, {"trials": 12, "seed": 1}

    def interrupted(*arguments):
        storage = journal(path)
        trials = storage.get_all_trials(0) if storage.get_all_studies() else []
        if any(t.state == TrialState.RUNNING and t.number in numbers for t in trials):
            raise KeyboardInterrupt
        return simulate(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Problem, "simulate", interrupted)
        for _ in numbers:
            with pytest.raises(KeyboardInterrupt):
                rb.optimize(one_pump, storage=path, **options, **QUICK)
    resumed = rb.optimize(one_pump, storage=path, **options, **QUICK)
    assert [t.params for t in resumed.study.get_trials(states=[TrialState.COMPLETE])] == [
        trial.params for trial in whole.study.trials
    ]
    assert (resumed.design, resumed.cost) == (whole.design, whole.cost)


def test_a_study_that_is_extended_goes_on_as_if_it_had_never_stopped(one_pump, whole, tmp_path):
    rb.optimize(one_pump, trials=3, seed=1, storage=tmp_path / "a.journal", **QUICK)
    resumed = rb.optimize(one_pump, trials=12, storage=tmp_path / "a.journal", **QUICK)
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


def test_a_last_digit_that_differs_by_machine_is_no_change(one_pump, tmp_path):
    options = {"trials": 2, "storage": tmp_path / "a.journal"} | QUICK
    first = rb.optimize(one_pump, **options)
    pump = one_pump.units[0].model_copy(update={"mtbf": np.nextafter(100, 0).item()})
    assert rb.optimize(one_pump.model_copy(update={"units": (pump,)}), **options).seed == first.seed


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
    [
        "postgresql://me:s3cr%21t@127.0.0.1:{}/db",
        "postgresql://me:{{s3cr}}t@127.0.0.1:{}/db",
        "nothing://127.0.0.1:{}/db?password=s3cr%21t",
    ],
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


def test_the_settings_of_a_format_1_study_mean_what_they_did(root, saved_results, tmp_path):
    old, folder = saved_results["optimize"], root / "tests/study/format-1"
    path = shutil.copy(folder / "optimize.journal", tmp_path)
    options = {"hours": old.hours, "target": old.target, "trials": 4, "replications": 20}
    new = rb.optimize(rb.read_system(folder / "boat.toml"), storage=path, **options)
    first, *_, last = new.study.trials
    assert (last.number, last.distributions) == (3, first.distributions)
    assert new.stages["measured"] == pytest.approx(old.stages["measured"], rel=0.03)
    assert new.study.user_attrs["rambayes"]["format"] == 1


def test_a_study_for_a_target_is_not_resumed_under_a_budget(one_pump, tmp_path):
    options = QUICK | {"trials": 2, "storage": tmp_path / "a.journal"}
    assert rb.optimize(one_pump, **options).study.user_attrs["rambayes"]["format"] == 3
    with pytest.raises(rb.InputError, match="has changed: target"):
        rb.optimize(one_pump, **options | {"target": None, "budget": 500})


def test_a_full_disk_costs_the_journal_its_end_and_not_the_answer(one_pump, whole, tmp_path):
    path, write_through = tmp_path / "a.journal", os.fsync

    def until_full(file):
        if path.stat().st_size > 5000:
            os.truncate(path, 5000)
            raise OSError(errno.ENOSPC, "No space left on device")
        write_through(file)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", until_full)
        result = rb.optimize(one_pump, trials=12, seed=1, storage=path, **QUICK)
    assert result.design == whole.design
    assert "No space left" in result.notices[-1].message
    assert rb.optimize(one_pump, trials=12, storage=path, **QUICK).design == whole.design


def test_other_draws_of_the_same_inputs_resume_and_other_inputs_do_not(
    one_pump, tmp_path, monkeypatch
):
    monkeypatch.setattr(caution, "_LEAST_EVENTS", 3000)
    path = tmp_path / "a.journal"

    def run(mean, sampler_seed, trials):
        uncertain = {"pump.mtbf": np.random.default_rng(sampler_seed).normal(mean, 5, 2000)}
        return rb.optimize(one_pump, uncertain=uncertain, trials=trials, storage=path, **QUICK)

    first = run(100, 1, trials=2)
    assert run(100, 2, trials=3).history[:2] == first.history
    with pytest.raises(rb.InputError, match="has changed: the uncertain inputs"):
        run(103, 1, trials=3)
    records = [json.loads(line) for line in path.read_text().splitlines()]
    for stored in (
        r["user_attr"]["rambayes"] for r in records if "rambayes" in r.get("user_attr", {})
    ):
        del stored["uncertain"], stored["described"]
        stored |= {"inputs": "a digest", "spread": "as the second release kept them"}
    path.write_text("".join(json.dumps(record) + "\n" for record in records))
    assert run(100, 3, trials=3).history[:2] == first.history
