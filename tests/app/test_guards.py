"""Every request here goes to the server that the fixture started."""

import json
import tomllib

import psutil
import pytest

from rambayes import limits

LOG = "state,start,end\nup,0,90\nCM,90,100\n"


def study_of(app, name, keys):
    (app.folder / name).write_text(f"[[section]]\n{keys}\n", "utf-8")
    return name


def test_listens_on_loopback_alone(app):
    listening = [c for c in psutil.Process(app.process.pid).net_connections() if not c.raddr]
    assert [f"{c.laddr.ip}:{c.laddr.port}" for c in listening] == [app.host]
    assert app.host.startswith("127.0.0.1:")


@pytest.mark.parametrize("page", ["", "static/app.js", "study", "report"])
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
