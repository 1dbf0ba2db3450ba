"""Every request here goes to the server that the fixture started."""

import json
import os
import tomllib
from urllib.request import ProxyHandler, build_opener

import psutil
import pytest

from rambayes import limits
from rambayes.app import pages
from rambayes.app.actions import ACTIONS
from rambayes.errors import InputError
from rambayes.study.writing import MOVING

LOG = "state,start,end\nup,0,90\nCM,90,100\n"


def study_of(app, name, keys):
    (app.folder / name).write_text(f"[[section]]\n{keys}\n", "utf-8")
    return name


def test_listens_on_loopback_alone(app):
    listening = [c for c in psutil.Process(app.process.pid).net_connections() if not c.raddr]
    assert [f"{c.laddr.ip}:{c.laddr.port}" for c in listening] == [app.host]
    assert app.host.startswith("127.0.0.1:")


@pytest.mark.parametrize(
    "page", ["", "static/app.js", "study", "ask", "answer", "report", "blank", "do/ask", "upload"]
)
def test_every_request_needs_the_token(app, page):
    assert app.request("GET", app.prefix + page)[0] != 403
    for prefix in ("/", "/wrong/", app.prefix[:-2] + "/", "/%ED%95%9C/"):
        assert app.request("GET", prefix + page)[0] == 403


def test_another_host_or_origin_is_refused(app):
    assert app.request("GET", app.prefix, Host="example.invalid")[0] == 403
    assert app.request("GET", app.prefix, Origin="http://example.invalid")[0] == 403
    before, body = set(app.folder.iterdir()), json.dumps({"command": "plan"})
    for headers in ({}, {"Origin": "null"}, {"Origin": "http://127.0.0.1:1"}):
        assert app.request("POST", app.prefix + "do/ask", body, **headers)[0] == 403
    assert set(app.folder.iterdir()) == before


def test_no_socket_is_opened(app):
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    assert app.request("GET", "/", **upgrade)[0] == 403
    assert app.request("GET", app.prefix, **upgrade)[0] != 101


def test_nothing_outside_the_folder_is_read(app):
    outside = app.folder.parent / "outside.csv"
    outside.write_text("state,start,end\nconfidential,0,1\n")
    (app.folder / "link.csv").symlink_to(outside)
    (app.folder / "system.toml").write_text('units = "../outside.csv"')
    for keys in (
        'command = "field"\nfile = "../outside.csv"',
        f'command = "field"\nfile = "{outside.as_posix()}"',
        'command = "field"\nfile = "link.csv"',
        'command = "simulate"\nhours = 10\nfile = "system.toml"',
    ):
        page = app.get("study", study=study_of(app, "reads.toml", keys), checked=1)
        assert "is outside the folder" in page
        assert "confidential" not in page
    assert "is outside the folder" in app.ran("reads.toml")
    for page in ("study", "answer", "report"):
        assert "is outside the folder" in app.get(page, study="../other.toml")
    assert app.request("GET", app.prefix + "static/../guard.py")[0] == 404


def test_nothing_outside_the_folder_is_written(app, tmp_path):
    search = 'command = "optimize"\nfile = "none.csv"\nhours = 10\nstorage = '
    assert "is outside" in app.ran(study_of(app, "writes.toml", f'{search}"../a.journal"'))
    study_of(app, "writes.toml", f'{search}"sqlite:///a.db"')
    assert "connects to no database" in app.get("study", study="writes.toml", checked=1)
    (app.folder / "b.journal.owner").symlink_to(tmp_path / "lock")
    study_of(app, "writes.toml", f'{search}"b.journal"')
    assert "is outside" in app.get("study", study="writes.toml", checked=1)
    study_of(app, "deep.toml", 'command = "plan"\nreliability = 0.8\nconfidence = 0.9')
    (app.folder / "deep-results/journals/0").mkdir(parents=True)
    (app.folder / "deep-results/journals/0/design.journal").symlink_to(tmp_path / "journal")
    assert "is outside" in app.get("study", study="deep.toml", checked=1)
    (app.folder / "linked-results").symlink_to(tmp_path)
    study_of(app, "linked.toml", 'command = "plan"\nreliability = 0.8\nconfidence = 0.9')
    assert "is outside" in app.ran("linked.toml")
    assert "is outside" in app.post("upload?study=../a.toml&name=a.csv", LOG)["error"]
    assert not list(tmp_path.iterdir())


def test_an_upload_stays_inside_and_overwrites_nothing(app):
    def upload(name, content):
        return app.post(f"upload?study=any.toml&name={name}", content)

    assert upload("../../log.csv", LOG) == upload("..%5Clog.csv", LOG) == {"name": "log.csv"}
    assert upload("log.csv", LOG + "up,100,110\n") == {"name": "log-2.csv"}
    assert (app.folder / "log.csv").read_text() == LOG
    assert upload("nul.csv", LOG) == {"name": "_nul.csv"}
    assert "not a kind of file" in upload("numpy.py", "")["error"]
    too_long = {"Content-Length": str(limits.FILE_BYTES + 1)}
    assert "256,000,000" in app.post("upload?study=a&name=big.csv", b"", **too_long)["error"]
    assert not [path for path in app.folder.iterdir() if path.name.startswith((".", "big"))]


def test_a_file_that_is_no_study_is_never_edited(app):
    (app.folder / "ship.toml").write_text('name = "ship"\n')
    assert "not a study" in app.do("retitle", study="ship.toml", value="x")["error"]
    assert tomllib.loads((app.folder / "ship.toml").read_text()) == {"name": "ship"}


def test_an_upload_that_does_not_tell_its_size_has_the_same_limit(app):
    megabytes = (b"#" * 10**6 for _ in range(limits.TOML_BYTES // 10**6 + 1))
    assert "32,000,000" in app.post("upload?study=a&name=long.toml", megabytes)["error"]
    assert not [path for path in app.folder.iterdir() if path.name.startswith((".", "long"))]


def test_no_link_leads_the_examples_a_save_or_a_list_outside(bench, write, tmp_path_factory):
    outside, root = tmp_path_factory.mktemp("outside"), bench.folder.root
    (outside / "theirs.toml").write_text(text := '[[section]]\ncommand = "plan"\n')
    write(text, "s.toml")
    for name, target in (("examples", ""), ("t.toml", "theirs.toml")):
        (root / name).symlink_to(outside / target)
    (root / f".s.toml.{os.getpid()}").symlink_to(outside / "theirs.toml")
    ACTIONS["retitle"](bench, {"study": "s.toml", "value": "mine"})
    for action, given in (("open-example", {"name": "demo.toml"}), ("retitle", {"value": "x"})):
        with pytest.raises(InputError, match="is outside"):
            ACTIONS[action](bench, {"study": "t.toml", **given})
    assert [path.name for path in bench.folder.files()] == ["s.toml"]
    assert {path.name: path.read_text() for path in outside.iterdir()} == {"theirs.toml": text}


def test_a_run_overwrites_no_input(app):
    (table := app.folder / "over-results/report.xlsx").parent.mkdir()
    table.write_text(LOG)
    keys = 'command = "field"\nfile = "over-results/report.xlsx"'
    assert "would be overwritten" in app.ran(study_of(app, "over.toml", keys))
    assert table.read_text() == LOG


def test_users_text_stays_text(bench, write):
    mark = "<b id=x>"
    write(f"name,subsystem,mtbf,mttr,{mark}\n{mark},{mark},900,4,{mark}\n", "sound.csv")
    write(f"state,start,end\n{mark},0,{mark}\n", "refused.csv")
    write(
        f'title = "{mark}"\n[[section]]\ncommand = "field"\nfile = "refused.csv"\nto = "{mark}"\n'
        f'[[section]]\ncommand = "simulate"\ntitle = "{mark}"\nfile = "sound.csv"\nhours = 9\n',
        "s.toml",
    )
    given = {"study": "s.toml", "checked": "1"}
    forms = [pages.study(bench, given | {"section": name}) for name in ("field", "simulate")]
    assert "&lt;b id=x&gt;" in forms[1].partition("<svg")[2]
    for page in (*forms, pages.home(bench, {}), pages.answer(bench, given)):
        assert "&lt;b id=x&gt;" in page
        assert mark not in page


def test_the_pages_policy_allows_nothing_from_outside_and_no_script_in_a_report(app):
    (app.folder / "planted-results").mkdir()
    (app.folder / "planted-results/report.html").write_text("<script src=static/app.js></script>")
    with build_opener(ProxyHandler({})).open(f"{app.address}report?study=planted.toml") as reply:
        sandbox, policy = reply.headers.get_all("Content-Security-Policy")
    assert sandbox == "sandbox allow-same-origin"
    sources = {source for rule in policy.split(";") for source in rule.split()[1:]}
    assert policy.startswith("default-src 'none'")
    assert sources == {"'none'", "'self'", "'unsafe-inline'", "data:"}


def test_a_report_that_was_half_replaced_is_made_whole_before_it_is_shown(bench, write):
    write('[[section]]\ncommand = "plan"\n', "s.toml")
    (out := bench.folder.root / "s-results/unfinished").mkdir(parents=True)
    for name, left in (("report.xlsx", "new"), ("report.html", "old")):
        (out / name).write_text("new")
        (out.parent / name).write_text(left)
    (out / MOVING).write_text("report.xlsx\nreport.html\n../../s.toml")
    pages.answer(bench, {"study": "s.toml"})
    assert {path.read_text() for path in out.parent.glob("report.*")} == {"new"}
    assert (bench.folder.root / "s.toml").exists()
