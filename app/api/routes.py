"""The routes. They take the bare request, so `openapi` describes their parameters and bodies."""

from collections.abc import Callable
from functools import partial

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST

from steadymatch.formats.shared.options import JSON
from steadymatch.planning.problems import Problem

from .bodies import Upload, read_query
from .handlers import Handlers
from .lanes import Job
from .media import answer_type, body_type
from .metrics import exposition
from .options import ViewOptions
from .service import Service

router = APIRouter(generate_unique_id_function=lambda route: route.name)


@router.post("/stage1", summary="Match points and open a session")
async def stage1(request: Request) -> Response:
    """Pair the points so that the matching is cheap now and cheap to repair when more arrive.

    Send JSON, or a CSV or GeoJSON file with the options in the query string.
    """
    return await _solve(request, Handlers.stage1)


@router.post("/stage2", summary="Repair a session's matching")
async def stage2(request: Request) -> Response:
    """Take arrivals and departures into the matching while breaking few of its pairs.

    The session does not change, so the request is safe to repeat. `commit` makes a new one.
    """
    return await _solve(request, Handlers.stage2)


@router.get("/sessions/{session_id}", summary="Read a session")
async def get_session(request: Request, session_id: str) -> Response:
    """The stage 1 response again."""
    handlers = _handlers(request, negotiate=True)
    view = read_query(ViewOptions, request.query_params.multi_items())
    read = partial(handlers.session, session_id, view["include_matching"])
    return await _service(request).run(request, read)


@router.get("/sessions/{session_id}/tree", summary="Read a session's laminar tree")
async def get_tree(request: Request, session_id: str) -> Response:
    """The nested pairs of a `laminar` session, as a flat list with parents before children."""
    return await _service(request).run(request, partial(_handlers(request).tree, session_id))


@router.delete("/sessions/{session_id}", summary="Delete a session", status_code=204)
def delete_session(request: Request, session_id: str) -> Response:
    """Sessions committed from this one stay."""
    _service(request).sessions.delete(_owner(request), session_id)
    return Response(status_code=204)


@router.get("/health", summary="Liveness")
async def health() -> Response:
    """The process is alive."""
    return Response(b'{"status":"ok"}', media_type=JSON)


@router.get("/ready", summary="Readiness")
def ready(request: Request) -> Response:
    """The kernels are compiled and the store answers."""
    service = _service(request)
    if not service.compiled:
        raise Problem("not_ready", "The kernels are not compiled yet; try again shortly.")
    service.sessions.ping()
    return Response(b'{"status":"ready"}', media_type=JSON)


@router.get("/metrics", summary="Metrics")
def metrics(request: Request) -> Response:
    """Prometheus metrics, summed over this server's workers."""
    _owner(request)
    return Response(exposition(_service(request).store), media_type=CONTENT_TYPE_LATEST)


async def _solve(request: Request, stage: Callable[[Handlers, Upload, Job], Response]) -> Response:
    service, handlers = _service(request), _handlers(request, negotiate=True)
    kind, content_type = body_type(request.headers), request.headers.get("content-type", "")
    query = request.query_params.multi_items() if request.scope["query_string"] else ()
    async with service.uploads.body(request) as data:
        upload = Upload(data, kind, content_type, query)
        return await service.run(request, partial(stage, handlers, upload), len(data))


def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


def _owner(request: Request) -> bytes:
    return _service(request).keys.owner(request.headers.get("authorization", ""))


def _handlers(request: Request, *, negotiate: bool = False) -> Handlers:
    service, owner = _service(request), _owner(request)
    kind = answer_type(request.headers.get("accept", "")) if negotiate else JSON
    return Handlers(service.settings, service.sessions, owner, kind)
