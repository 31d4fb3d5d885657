"""From a request to the handlers that serve it: who calls, what they accept, and what they sent."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import replace
from typing import Any, TypeVar

from starlette.requests import Request

from steadymatch.formats.scalars import Options
from steadymatch.formats.shared.options import JSON

from .bodies import Upload, read_query
from .handlers import Solving
from .idempotency import claim_of
from .media import answer_type, body_type
from .service import Service

AnyHandlers = TypeVar("AnyHandlers", bound=Solving)


def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


def owner_of(request: Request) -> bytes:
    return service_of(request).keys.owner(request.headers.get("authorization", ""))


def query_of(request: Request, model: type[Options]) -> dict[str, Any]:
    return read_query(model, request.query_params.multi_items())


def handlers_of(
    request: Request, kind: type[AnyHandlers], *, negotiate: bool = False
) -> AnyHandlers:
    service, owner = service_of(request), owner_of(request)
    accept = ",".join(request.headers.getlist("accept")) if negotiate else JSON
    answer_type(accept)  # refuses before the body is read
    return kind(service.settings, service.sessions, owner, accept)


@asynccontextmanager
async def upload_of(request: Request) -> AsyncIterator[Upload]:
    kind, content_type = body_type(request.headers), request.headers.get("content-type", "")
    query = request.query_params.multi_items() if request.scope["query_string"] else ()
    async with service_of(request).uploads.body(request) as data:
        yield Upload(data, kind, content_type, query)


def claiming(request: Request, handlers: AnyHandlers, upload: Upload | None = None) -> AnyHandlers:
    """The handlers, with the request's Idempotency-Key."""
    media = upload.kind if upload else "", answer_type(handlers.answer_type)
    claim = claim_of(request, handlers.owner, media, upload.data if upload else b"")
    return replace(handlers, claim=claim) if claim.key else handlers
