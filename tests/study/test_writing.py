import os
import shutil
from pathlib import Path

import pytest

import rambayes as rb
from rambayes.study import outputs
from rambayes.study.writing import finish_move, move_together, write_whole


def test_a_file_is_flushed_before_it_is_synced(tmp_path, monkeypatch):
    sizes = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: sizes.append(os.fstat(descriptor).st_size))
    write_whole(tmp_path / "small", b"abc")
    assert sizes == [3]


@pytest.mark.parametrize("locked", ["a.nc", "results.json", "report.html"])
def test_whichever_file_is_locked_both_sets_of_results_load(
    tmp_path, monkeypatch, saved_results, locked
):
    monkeypatch.setattr(outputs, "outline", lambda document: [])  # drawing is most of the time
    rb.write_report({"a": saved_results["fit"]}, tmp_path)
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    replace = Path.replace

    def as_on_windows(self, target):
        if target == tmp_path / locked:
            raise PermissionError(13, "Access is denied", str(self), None, str(target))
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(rb.RambayesError, match=f"{locked}.*close it"):
        rb.write_report({"a": saved_results["pool"], "b": saved_results["fit"]}, tmp_path)
    assert {p.name: p.read_bytes() for p in tmp_path.iterdir() if p.is_file()} == before
    assert rb.load_results(tmp_path)["a"].kind == "fit"
    assert rb.load_results(tmp_path / "unfinished")["a"].kind == "pool"


def test_a_move_that_is_killed_at_any_file_can_be_finished(tmp_path, monkeypatch):
    out, names, replace, moments = tmp_path / "out", ["a", "b", "c"], Path.replace, []
    (out / "new").mkdir(parents=True)
    for name in names:
        (out / name).write_text("old")
        (out / "new" / name).write_text("new")

    def copy_what_a_kill_would_leave(self, target):
        moments.append(shutil.copytree(out, tmp_path / str(len(moments))))
        return replace(self, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", copy_what_a_kill_would_leave)
        move_together(names, out / "new", out)
    assert [finish_move(f / "new", f) for f in (*moments, out)] == [False, True, True, True, False]
    left = [{(folder / name).read_text() for name in names} for folder in moments]
    assert left == [{"old"}, {"new"}, {"new"}, {"new"}]
