"""The outermost layer of every request: its id, its log line, its metrics, and the last resort."""

import logging
import re
import secrets
import time

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from steadymatch.planning.problems import Problem

from .logs import log
from .metrics import REQUEST_SECONDS, REQUESTS
from .problems import problem_response

_SAFE_ID = re.compile(r"[\w.-]{1,64}", re.ASCII)
_METHODS = {"GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS"}
_PROBES = {"/health", "/ready", "/metrics"}


class Observe:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        started, status = time.perf_counter(), 0
        request_id = Headers(scope=scope).get("x-request-id", "")
        if not _SAFE_ID.fullmatch(request_id):
            request_id = secrets.token_hex(8)
        state = scope.setdefault("state", {})
        method = scope["method"] if scope["method"] in _METHODS else "other"
        if method == "HEAD":  # the server's own scope still says HEAD, so it sends no body
            scope = {**scope, "method": "GET"}
        extra = [(b"x-request-id", request_id.encode()), (b"x-content-type-options", b"nosniff")]

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message.get("headers", ()), *extra]
            await send(message)

        try:
            await self.app(scope, receive, send_with_id)
        except Exception:
            log.exception({"event": "internal_error", "request_id": request_id})
            if not status:
                detail = f"The server failed; report request {request_id} to whoever runs it."
                response = problem_response(Problem("internal_error", detail))
                await response(scope, receive, send_with_id)
        seconds = time.perf_counter() - started
        # A route's template, never its path: a path may hold a session id, and labels must be few.
        route = getattr(scope.get("route"), "path_format", "other")
        REQUESTS.labels(method, route, status).inc()
        REQUEST_SECONDS.labels(route).observe(seconds)
        level = logging.DEBUG if route in _PROBES else logging.INFO
        if log.isEnabledFor(level):
            entry = {"event": "request", "request_id": request_id, "method": method, "route": route}
            entry |= {"status": status, "code": state.get("code"), "ms": round(seconds * 1e3, 2)}
            log.log(level, entry)
