"""Uses the bundle under Wine as a person would. `.ci/windows` builds it, and then runs these."""

import json
import os
import re
import shutil
import subprocess
import time
import zipfile
from pathlib import Path
from urllib.parse import urlencode, urlsplit
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from build import FOR_WINDOWS, ROOT
from wine import CODE_PAGE, PATIENCE_SECONDS, Pc

WORK = Path(os.environ["BUNDLE_WORK"])
HANGUL = re.compile("[가-힣]")
SIMULATING = re.compile(r"시뮬레이션 \d+%")
SCRIPT = """
import pathlib, threading
import rambayes
from rambayes.report.drawing import fonts
from rambayes.study.writing import write_whole
rambayes.simulate(rambayes.read_system('models/fleet/fleet.toml'), hours=100, replications=5)
assert len(fonts()) > 1
threading.Timer(0.2, open('held.txt', 'w').close).start()
write_whole(pathlib.Path('held.txt'), b'new')
"""
PYTEST = (
    "import _winapi, sys; del _winapi.CopyFile2; "  # which Wine 8 lacks, and the tests copy with
    "sys.path.append(sys.argv.pop(1)); import pytest; sys.exit(pytest.main())"
)


@pytest.fixture(scope="session")
def pc():
    pc = Pc(WORK / "pc")
    try:
        pc.set_up(next(WORK.glob("rambayes-*-windows.zip")), WORK / "windows/ucrtbase.dll")
        shutil.copytree(WORK / "bundle/rambayes/examples", pc.documents, dirs_exist_ok=True)
        yield pc
    finally:
        pc.switch_off()


def command(pc, *arguments):
    return "cmd", "/c", "call", pc.bundle / "rambayes.cmd", *arguments


def wait_for(what, seconds=PATIENCE_SECONDS):
    deadline = time.monotonic() + seconds
    while not what():
        assert time.monotonic() < deadline
        time.sleep(0.5)


class App:
    """Start.cmd, opened as Explorer opens it, and requests as the page makes them."""

    def __init__(self, pc):
        opened = pc.drive / "opened.txt"
        browser = r"cmd /c echo %1 >C:\opened.txt"
        pc.run("reg", "add", r"HKCR\http\shell\open\command", "/ve", "/d", browser, "/f")
        pc.run("reg", "add", r"HKCR\.js", "/v", "Content Type", "/d", "text/plain", "/f")
        start = "cmd", "/c", "call", pc.bundle / "Start.cmd"
        self.process = pc.start(*start, cwd=pc.bundle, stderr=subprocess.STDOUT)
        self.process.stdin.close()  # which answers "Press any key", if it fails
        wait_for(
            lambda: self.process.poll() is not None or (opened.exists() and opened.read_text())
        )
        assert self.process.poll() is None, self.said()
        self.address = opened.read_text().strip()

    def said(self):
        """All that its window showed, once it has ended."""
        return self.process.stdout.read().decode(CODE_PAGE, "replace")

    def request(self, page, body=None, **query):
        origin = {"Origin": "http://" + urlsplit(self.address).netloc}
        request = Request(f"{self.address}{page}?{urlencode(query)}", body, origin)
        with build_opener(ProxyHandler({})).open(request, timeout=PATIENCE_SECONDS) as reply:
            return reply.read(), reply.headers.get_content_type()

    def do(self, action, **given):
        reply = json.loads(self.request(f"do/{action}", json.dumps(given).encode())[0])
        assert "error" not in reply

    def answer(self, study):
        return self.request("answer", study=study)[0].decode()

    def state(self, study):
        return re.search(r'data-state="(\w*)"', self.answer(study))[1]


def test_the_pc_is_korean_and_the_bundle_stands_apart_from_it(pc):
    script = "import json, locale, sys; print(json.dumps([locale.getencoding(), *sys.path]))"
    encoding, *paths = json.loads(pc.run(pc.bundle / "python/python.exe", "-c", script)[0])
    assert encoding == CODE_PAGE
    assert all(path.startswith(pc.name_of(pc.bundle)) for path in paths)
    with pytest.raises(AssertionError, match="PermissionError"):
        pc.run(pc.bundle / "python/python.exe", "-c", "import sys; open(sys.executable + '2', 'w')")


def test_the_zip_has_its_manual_and_licences_and_nothing_of_wines(pc):
    with zipfile.ZipFile(next(WORK.glob("rambayes-*-windows.zip"))) as opened:
        names = {name.removeprefix("rambayes/") for name in opened.namelist()}
    assert names >= {"manual/index.html", "licences/pymc/LICENSE", "licences/python/LICENSE"}
    assert "python/_wmi.pyd" in names
    assert not [name for name in names if "bcryptprimitives" in name]


def test_the_terminal_has_the_command(pc):
    typed = b"rambayes plan --reliability 0.8 --confidence 0.9 --json\r\nexit\r\n"
    out, _ = pc.run("cmd", "/c", "call", pc.bundle / "Terminal.cmd", typed=typed)
    assert '"trials": 11' in out  # 0.8 ** 11 is the first power under 0.1


def test_the_demo_runs_in_korean(pc):
    _, progress = pc.run(
        *command(pc, "run", "studies/demo.toml", "--out", "결과 1", "--lang", "ko")
    )
    print(progress)
    assert [line for line in progress.splitlines() if not HANGUL.search(line)] == []
    for name in ("report.html", "report.docx", "report.xlsx", "results.json", "field.nc"):
        assert (pc.documents / "결과 1" / name).stat().st_size > 1000
    assert list(pc.home.glob("AppData/Local/rambayes/numba/*/*.nbc"))
    assert list(pc.home.glob("AppData/Local/rambayes/bytecode/**/pymc/*.pyc"))


@pytest.mark.parametrize("system", ["frigate/class.xlsx", "fleet/fleet.toml", "warship/ship.toml"])
def test_a_seed_gives_the_numbers_that_it_gives_on_linux(pc, system):
    simulate = ["simulate", f"models/{system}", "--hours", "8760", "--replications", "50"]
    simulate += ["--seed", "1", "--json"]
    linux = subprocess.check_output([WORK / "linux/bin/rambayes", *simulate], cwd=pc.documents)
    windows, _ = pc.run(*command(pc, *simulate))
    assert numbers(json.loads(windows)) == numbers(json.loads(linux)) != {}


def numbers(value, path=""):
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {k: v for key, item in items for k, v in numbers(item, f"{path}/{key}").items()}
    return {path: value} if isinstance(value, int | float) else {}


def test_a_killed_study_resumes(pc):
    optimize = ["optimize", "models/patrol-boats/boats.toml", "--hours", 8760, "--target", 0.8]
    optimize += ["--replications", 10, "--seed", 1, "--out", "설계 1", "--json"]
    journal = pc.documents / "설계 1" / "optimize.journal"

    def values():
        records = journal.read_bytes().split(b"\n")[:-1] if journal.exists() else []
        return [found[0] for line in records if (found := json.loads(line).get("values"))]

    first = pc.start(*command(pc, *optimize, "--trials", 1000))
    wait_for(lambda: len(values()) >= 3 or first.poll() is not None)
    (python,) = pc.pythons("optimize")
    python.kill()
    first.wait()
    before = values()
    result = json.loads(pc.run(*command(pc, *optimize, "--trials", len(before) + 2))[0])
    assert values()[:-2] == before
    assert len(result["history"]) == len(before) + 2


def test_the_app_opens_cancels_a_run_finishes_one_and_leaves_nothing_running(pc):
    app, work, study = App(pc), pc.home / "rambayes-work", "첫 분석.toml"
    assert app.request("static/app.js")[1] == "text/javascript"
    assert HANGUL.search(app.request("")[0].decode())
    app.do("open-example", name="demo.toml")
    parts = (work / "examples/models/frigate/class.xlsx").read_bytes()
    app.request("upload", parts, study=study, name="부품 목록.xlsx")

    def simulate(replications):
        section = f'command = "simulate"\nfile = "부품 목록.xlsx"\nreplications = {replications}'
        (work / study).write_text(f"format = 1\n[[section]]\n{section}\nhours = 87600", "utf-8")
        app.do("run", study=study)
        wait_for(lambda: app.state(study) != "running" or SIMULATING.search(app.answer(study)))

    simulate(100_000)
    assert pc.pythons(study)
    app.do("cancel", study=study)
    assert app.state(study) == "cancelled"
    wait_for(lambda: not pc.pythons(study))

    simulate(10)  # which needs the lock that the cancelled run held
    wait_for(lambda: app.state(study) != "running")
    assert app.state(study) == "done"
    assert "운용가용도" in app.request("report", study=study)[0].decode()
    assert "Voltage regulator" in app.request("study", study=study, checked=1)[0].decode()
    assert pc.pythons("rambayes.app.inspection")

    simulate(100_000)
    assert pc.pythons(study)
    (server,) = pc.pythons("start_app")
    server.kill()
    wait_for(lambda: not pc.pythons("-m"), seconds=60)
    said = app.said()
    assert pc.name_of(work) in said
    assert [line for line in said.splitlines() if line and not HANGUL.search(line)] == [app.address]


def test_start_asks_for_the_zip_to_be_unpacked(pc):
    """Explorer shows what is in a zip, and will run one file of it alone."""
    alone = Path(shutil.copy(pc.bundle / "Start.cmd", pc.documents))
    with pytest.raises(AssertionError, match="zip 파일 전체를 푸십시오"):
        pc.run("cmd", "/c", "call", alone)


def test_a_script_simulates_has_a_hangul_font_and_waits_for_an_open_file(pc):
    (pc.documents / "script.py").write_text(SCRIPT)
    pc.run(pc.bundle / "python/python.exe", "script.py")
    assert (pc.documents / "held.txt").read_text() == "new"


def test_the_readers_and_saved_files_pass_their_tests(pc):
    tools, copy = pc.drive / "tools", pc.drive / "시험 코드"
    install = [WORK / "linux/bin/uv", "pip", "install", "-q", "--python", WORK / "linux/bin/python"]
    needed = ["babel", "hypothesis", "openpyxl", "pytest", "pytest-xdist"]
    subprocess.run([*install, *FOR_WINDOWS, "--target", tools, *needed], check=True)
    for folder in (".ci", "models", "studies", "tests"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", copy)
    (copy / "rambayes/locale").mkdir(parents=True)  # the tests compile the catalogue as they start
    shutil.copy(ROOT / "rambayes/locale/ko.po", copy / "rambayes/locale")
    tests = ("tests/readers", "tests/study/test_saved.py", "tests/study/test_writing.py")
    options = ("-q", "-n0", "--tb=short")
    python = pc.bundle / "python/python.exe"
    out, _ = pc.run(python, "-c", PYTEST, tools, *options, *tests, cwd=copy)
    print(out.splitlines()[-1])
