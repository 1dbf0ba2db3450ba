"""The routes, and a server for them on this machine alone."""

import asyncio
import mimetypes
import secrets
import socket
import webbrowser
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from rambayes import checks, limits
from rambayes.app import pages
from rambayes.app.actions import ACTIONS
from rambayes.app.checking import cause_of
from rambayes.app.folder import safe_name
from rambayes.app.guard import HOST, Guard
from rambayes.app.workbench import Workbench
from rambayes.errors import InputError
from rambayes.language import Language, in_language, say
from rambayes.readers.ledger import confined_to
from rambayes.study.templates import TEMPLATES, template_workbook

Page = Callable[[Workbench, Mapping[str, str]], str]

_MEDIA_TYPES = {".css": "text/css", ".html": "text/html", ".js": "text/javascript"}
"""Python takes these from the registry on Windows, and a browser refuses a script sent as text."""


def _study(bench: Workbench, given: Mapping[str, str]) -> str:
    """A form comes at once from the server, and with its check from the inspector."""
    if "checked" not in given:
        return pages.study(bench, given)
    place, rest = bench.place(given), {k: v for k, v in given.items() if k != "checked"}
    work = repr((place.draft.path, place.draft.keys, place.section))
    running = {"running": "1"} if bench.is_running(place.draft.path) else {}
    checked = bench.inspector.page(work, {**given, **running}, bench.lang)
    return checked or pages.study(bench, rest | {"stopped": "1"})


class _Routes:
    """Any failure comes back as a sentence: on a page of its own, or beside the control."""

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench

    def all(self) -> list[Route | Mount]:
        return [
            Route("/", self._page(pages.home)),
            Route("/study", self._page(_study)),
            Route("/ask", self._page(pages.ask)),
            Route("/answer", self._page(pages.answer)),
            Route("/report", self._report),
            Route("/blank", self._blank),
            Route("/do/{action}", self._do, methods=["POST"]),
            Route("/upload", self._upload, methods=["POST"]),
            Mount("/static", StaticFiles(directory=Path(__file__).with_name("static"))),
        ]

    def no_page(self, request: Request, error: Exception) -> Response:
        return self._refusal(InputError(say("The app has no page at this address.")), 404)

    def _refusal(self, error: Exception, status: int = 400) -> Response:
        return HTMLResponse(pages.render(self._bench, "refusal", cause=cause_of(error)), status)

    def _failure(self, error: Exception) -> Response:
        text = self._bench.folder.shortened(in_language(cause_of(error), self._bench.lang))
        return JSONResponse({"error": text})

    def _page(self, page: Page) -> Callable[[Request], Response]:
        def show(request: Request) -> Response:
            bench = self._bench
            if bench.chosen_lang is None and request.headers.get("accept-language", "")[:2] == "ko":
                bench.chosen_lang = "ko"
            if page is _study and "checked" not in request.query_params:
                bench.inspector.warm_up()
            try:
                if page is pages.home:  # it reads the package's own examples too
                    return HTMLResponse(page(bench, request.query_params))
                with confined_to(bench.folder.root):
                    return HTMLResponse(page(bench, request.query_params))
            except Exception as error:
                return self._refusal(error)

        return show

    def _report(self, request: Request) -> Response:
        folder, given = self._bench.folder, request.query_params
        try:
            study, kind = folder.inside(given.get("study", "")), given.get("save", "html")
            checks.one_of("save", kind, pages.REPORTS)
            path = folder.inside(folder.results_of(study) / pages.REPORTS[kind])
            if not path.is_file():
                raise InputError(say("There is no file {path}.", path=path))
        except Exception as error:
            return self._refusal(error)
        if "save" in given:
            return FileResponse(path, filename=f"{study.stem}.{kind}")
        # Anything may have been put there, so it can neither run a script nor lead elsewhere.
        return FileResponse(path, headers={"Content-Security-Policy": "sandbox allow-same-origin"})

    def _blank(self, request: Request) -> Response:
        if (name := request.query_params.get("name", "")) not in TEMPLATES:
            raise HTTPException(404)
        return Response(
            template_workbook(TEMPLATES[name], self._bench.lang),
            headers={"Content-Disposition": f'attachment; filename="{name}.xlsx"'},
            media_type="application/octet-stream",
        )

    async def _do(self, request: Request) -> Response:
        def act(given: Mapping[str, str]) -> str | None:
            with self._bench.changing, confined_to(self._bench.folder.root):
                return ACTIONS[request.path_params["action"]](self._bench, given)

        try:
            size = int(request.headers["content-length"])
            checks.within_limit(
                say("The size of {path} in bytes", path=""), size, limits.TOML_BYTES
            )
            given = {key: str(value) for key, value in (await request.json()).items()}
            return JSONResponse({"go": await run_in_threadpool(act, given)})
        except Exception as error:
            return self._failure(error)

    async def _upload(self, request: Request) -> Response:
        """Keep the body as a file beside the study. It takes its name only once it is whole."""
        folder, received = self._bench.folder, None
        try:
            name = safe_name(request.query_params["name"])
            most = limits.TOML_BYTES if name.lower().endswith(".toml") else limits.FILE_BYTES
            size = say("The size of {path} in bytes", path=name)
            checks.within_limit(size, int(request.headers.get("content-length", 0)), most)
            received = folder.spare_name(folder.inside(request.query_params["study"]))
            with received.open("xb") as file:
                async for chunk in request.stream():
                    file.write(chunk)
                    checks.within_limit(size, file.tell(), most)
            return JSONResponse({"name": folder.name_of(folder.adopt(received, name))})
        except Exception as error:
            return self._failure(error)
        finally:
            if received:
                received.unlink(missing_ok=True)


def serve(root: Path, lang: Language | None, *, open_browser: bool) -> None:
    """Print the address, and serve until interrupted."""
    try:
        root.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(cause_of(error)) from None
    for suffix, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    bench, token = Workbench(root, lang), secrets.token_urlsafe(24)
    routes = _Routes(bench)
    app = Starlette(
        routes=[Mount(f"/{token}", routes=routes.all())], exception_handlers={404: routes.no_page}
    )
    with socket.create_server((HOST, 0)) as listener:
        port = listener.getsockname()[1]
        config = uvicorn.Config(
            Guard(app, port, token),
            log_level="error",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=1,
        )
        print(address := f"http://{HOST}:{port}/{token}/", flush=True)
        if open_browser:
            webbrowser.open(address)
        try:
            # Windows' default loop prints a traceback when a browser drops a connection.
            loop = asyncio.SelectorEventLoop
            with suppress(KeyboardInterrupt), asyncio.Runner(loop_factory=loop) as runner:
                runner.run(uvicorn.Server(config).serve([listener]))
        finally:
            bench.close()
