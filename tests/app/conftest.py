import json
import shutil
import subprocess
import sys
import time
import tomllib
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

import psutil
import pytest

from rambayes.app.workbench import Workbench

PATIENCE_SECONDS = 300


class App:
    """`rambayes app` as a process of its own, and requests to it as its page would make them."""

    def __init__(self, folder):
        self.folder = folder
        command = [sys.executable, "-m", "rambayes", "app", str(folder), "--no-browser"]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.address = self.process.stdout.readline().strip()
        self.host, self.prefix = urlsplit(self.address)[1:3]

    def request(self, method, path, body=None, **headers):
        connection = HTTPConnection(self.host, timeout=PATIENCE_SECONDS)
        try:
            connection.request(method, path, body, headers)
            reply = connection.getresponse()
            return reply.status, reply.read().decode(errors="replace")
        finally:
            connection.close()

    def get(self, page, **query):
        return self.request("GET", f"{self.prefix}{page}?{urlencode(query)}")[1]

    def post(self, path, body, **headers):
        headers["Origin"] = f"http://{self.host}"
        return json.loads(self.request("POST", self.prefix + path, body, **headers)[1])

    def do(self, action, **given):
        return self.post(f"do/{action}", json.dumps(given))

    def ran(self, study):
        """Run a study, and give its answer's page once the run has ended."""
        self.do("run", study=study)
        while 'data-state="running"' in (page := self.get("answer", study=study)):
            time.sleep(0.1)
        return page

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def inspectors(self):
        return [child for child in self.children() if "rambayes.app.inspection" in child.cmdline()]

    def workers(self):
        """Every process but the one that checks forms."""
        return [child for child in self.children() if child not in self.inspectors()]

    def study(self, name):
        return tomllib.loads((self.folder / name).read_text("utf-8"))

    def stop(self):
        self.process.terminate()
        self.process.communicate()


@pytest.fixture
def bench(tmp_path):
    """The app without a server."""
    return Workbench(tmp_path, "en")


@pytest.fixture(scope="session")
def shared_app(tmp_path_factory):
    app = App(tmp_path_factory.mktemp("app") / "작업 폴더")
    yield app
    app.stop()


@pytest.fixture
def app(shared_app):
    shared_app.do("language", lang="en")
    return shared_app


@pytest.fixture
def own_app(tmp_path):
    """A server that a test may kill."""
    app = App(tmp_path)
    yield app
    app.stop()


@pytest.fixture(scope="session")
def chromium():
    from playwright.sync_api import expect, sync_playwright

    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(chromium, app):
    """The first page, in English. Any request for anything but the app is blocked, and fails."""
    context = chromium.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(PATIENCE_SECONDS * 1000)
    faults = []

    def block(route):
        faults.append(route.request.url)
        route.abort()

    def note_violation(message):  # the page's own policy stops a request before it is routed
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    context.route(lambda url: not url.startswith(app.address), block)
    page = context.new_page()
    page.on("console", note_violation)
    page.on("pageerror", faults.append)
    page.on("websocket", faults.append)
    page.goto(app.address)
    yield page
    context.close()
    assert not faults
