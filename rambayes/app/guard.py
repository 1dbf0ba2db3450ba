"""Lets in only a browser that has the address, and lets its page ask for nothing outside."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from rambayes.language import say

HOST = "127.0.0.1"

_REFUSAL = say("Open the address that `rambayes app` printed.")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-src 'self'; "
    "frame-ancestors 'self'; form-action 'self'; base-uri 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    """The token is the first part of every path. A cookie would also go to the other ports."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app, self._host, self._token = app, f"{HOST}:{port}", token

    def _admits(self, scope: Scope) -> bool:
        headers, own = Headers(scope=scope), f"http://{self._host}"
        token = scope["path"].removeprefix("/").partition("/")[0]
        only_reads = scope.get("method") in ("GET", "HEAD")
        return (
            secrets.compare_digest(token.encode(errors="replace"), self._token.encode())
            and headers.getlist("host") == [self._host]
            and headers.get("origin", own if only_reads else None) == own
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():  # a second policy only adds to the first
                    MutableHeaders(scope=message).append(name, value)
            await send(message)

        if scope["type"] != "http":  # the page opens no socket
            await send({"type": "websocket.close"})
        elif self._admits(scope):
            await self._app(scope, receive, send_with_headers)
        else:
            refusal = PlainTextResponse(f"{_REFUSAL}\n{_REFUSAL.korean}", 403)
            await refusal(scope, receive, send_with_headers)
