import hashlib
import json
from pathlib import Path

import pytest

import rambayes as rb
from rambayes.study.outputs import Outputs
from rambayes.study.step import Finished

READINESS = '[[section]]\ncommand = "readiness"\nready = {}\nfleet = 5\nprobability = 0.9\n'
FAILS_LATE = """
    [[section]]
    command = "simulate"
    file = "pump.toml"
    hours = 1000
    precision = 1e-9
"""
PUMP = 'units = [{ name = "pump", mtbf = 100, mttr = 10 }]\n[functions]\nwork = ["pump"]'


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_results_record_the_format_seeds_versions_and_hashes(cli, write, tmp_path):
    system = write(PUMP, "pump.toml")
    printed = cli("simulate", system, "--hours", 100, "--out", tmp_path / "out", "--json").json
    saved = json.loads((tmp_path / "out" / "results.json").read_text())
    assert set(contents(tmp_path / "out")) == {
        "report.html",
        "report.docx",
        "report.xlsx",
        "results.json",
    }
    assert (saved["format"], saved["seeds"]) == (1, {"simulate": printed["seed"]})
    assert saved["inputs"] == {system.as_posix(): hashlib.sha256(PUMP.encode()).hexdigest()}
    assert {"rambayes", "pymc", "optuna", "python"} <= set(saved["versions"])


def test_a_failed_run_keeps_the_last_report_and_the_sections_that_finished(write, tmp_path):
    out = tmp_path / "out"
    write(PUMP, "pump.toml")
    rb.run_study(write(READINESS.format(3), "study.toml"), out=out)
    before = contents(out)
    with pytest.raises(rb.InputError, match="section simulate"):
        rb.run_study(write(READINESS.format(4) + FAILS_LATE, "study.toml"), out=out)
    assert contents(out) == before
    assert rb.load_results(out / "unfinished")["readiness"].ready == 4
    assert "For 4 of 5" in (out / "unfinished" / "report.html").read_text("utf-8")


def test_a_workbook_that_excel_holds_open_costs_nothing(write, tmp_path, monkeypatch):
    out, replace = tmp_path / "out", Path.replace
    rb.run_study(write(READINESS.format(3), "study.toml"), out=out)
    before = contents(out)

    def as_on_windows(self, target):
        if target == out / "report.xlsx":
            raise PermissionError(13, "Access is denied", str(self), None, str(target))
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(rb.RambayesError, match="report.xlsx.*close it"):
        rb.run_study(write(READINESS.format(4), "study.toml"), out=out)
    assert contents(out) == before
    assert set(contents(out / "unfinished")) == set(before)


def test_an_input_is_never_overwritten(cli, write, tmp_path):
    table = write("element,value\nOT,100", "report.xlsx")
    reply = cli("targets", table, "--out", tmp_path)
    assert (reply.code, table.read_text()) == (2, "element,value\nOT,100")
    assert "is an input" in reply.err


def test_the_output_must_be_a_folder(cli, write):
    reply = cli("readiness", "--ready", 1, "--fleet", 2, "--probability", 0.9, "--out", write("x"))
    assert reply.code == 2
    assert "needs a folder" in reply.err


def test_two_runs_cannot_mix_their_files_in_one_folder(cli, tmp_path):
    command = ("readiness", "--ready", 1, "--fleet", 2, "--probability", 0.9, "--out", tmp_path)
    first = Outputs(tmp_path, "", "", "en", {})
    first.check(["plan"])
    with first.writing():
        first.add("plan", Finished(rb.plan_mtbf(mtbf=500, confidence=0.9)))
        second = cli(*command)
    assert (second.code, "Another run is writing" in second.err) == (2, True)
    assert list(rb.load_results(tmp_path)) == ["plan"]
    assert cli(*command).code == 0


@pytest.mark.parametrize("file", ["results.json", "report.html"])
def test_the_answer_is_shown_though_its_report_cannot_be_written(cli, tmp_path, monkeypatch, file):
    replace = Path.replace

    def on_a_full_disk(self, target):
        if target.name == file:
            raise OSError(28, "No space left on device", str(target))
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", on_a_full_disk)
    reply = cli("plan-mtbf", "--mtbf", 500, "--confidence", 0.9, "--out", tmp_path)
    assert (reply.code, "1,152 hours" in reply.out) == (1, True)
    assert "No space left" in reply.err
    assert "Report:" not in reply.err
