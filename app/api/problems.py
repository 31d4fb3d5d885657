"""Refusals as RFC 9457 responses."""

from collections.abc import Mapping
from http import HTTPStatus

import msgspec
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from steadymatch.planning.problems import Problem

PROBLEM = "application/problem+json"
RETRY_SECONDS = 2
MAX_MESSAGE = 600

CODES = {
    400: ("malformed_body",),
    401: ("unauthorized",),
    404: ("session_not_found", "plan_not_found", "point_not_found", "not_found"),
    405: ("method_not_allowed",),
    406: ("not_acceptable",),
    408: ("body_timeout",),
    409: ("plan_exists", "too_many_plans"),
    410: ("history_gone",),
    412: ("version_conflict",),
    413: ("too_large",),
    415: ("unsupported_media_type",),
    422: (
        "invalid_request",
        "odd_count",
        "duplicate_id",
        "unknown_id",
        "strategy_not_applicable",
        "no_perfect_matching",
        "idempotency_mismatch",
    ),
    499: ("client_gone",),  # only logs and metrics ever see it
    500: ("internal_error", "session_unreadable"),
    502: ("outcome_unknown",),  # only the proxy sends it
    503: ("overloaded", "store_full", "store_unavailable", "not_ready"),
    504: ("time_limit_exceeded",),
}
_STATUS = {code: status for status, codes in CODES.items() for code in codes}
_TITLES = {status.value: status.phrase for status in HTTPStatus}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": str(RETRY_SECONDS)}}


def problem_response(problem: Problem, headers: Mapping[str, str] | None = None) -> Response:
    status = _STATUS.get(problem.code, 422)
    body = {
        "type": "about:blank",
        "title": _TITLES.get(status, ""),
        "status": status,
        "code": problem.code,
        "detail": _short(problem.detail),
        "errors": [{"path": _short(path), "message": _short(why)} for path, why in problem.faults],
    }
    return Response(msgspec.json.encode(body), status, headers or _HEADERS.get(status), PROBLEM)


async def handle_problem(request: Request, error: Exception) -> Response:
    """The handler for planning's refusals and for the router's."""
    headers = None
    if isinstance(error, HTTPException):
        if error.status_code == 405:
            headers = {"Allow": _allowed(request)}
            error = Problem("method_not_allowed", "The route does not take this method; see /docs.")
        else:
            error = Problem("not_found", "There is no such route; see /docs.")
    assert isinstance(error, Problem)
    request.scope["state"]["code"] = error.code
    # Frames hold the body and its arrays, and a traceback would keep them until a collection.
    error.__traceback__ = error.__context__ = None
    return problem_response(error, headers)


def _allowed(request: Request) -> str:
    """The router names only the methods of the first route that has the path."""
    path = request.scope["path"].removeprefix(request.scope.get("root_path", ""))
    routes = [r for r in request.app.routes if isinstance(r, Route) and r.path_regex.match(path)]
    methods = {method for route in routes for method in route.methods or ()} or {"GET"}  # a file
    return ", ".join(sorted(methods | {"HEAD"} if "GET" in methods else methods))


def _short(text: str) -> str:
    text = text if len(text) <= MAX_MESSAGE else text[: MAX_MESSAGE - 3] + "..."
    return text.encode(errors="replace").decode()
