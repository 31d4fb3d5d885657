"""The routes. They take the bare request, so `openapi` describes their parameters and bodies."""

from collections.abc import Callable
from functools import partial

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST

from steadymatch.formats.shared.options import JSON
from steadymatch.planning.problems import Problem

from .bodies import Upload
from .calls import claiming, handlers_of, owner_of, query_of, service_of, upload_of
from .handlers import Handlers
from .lanes import Job
from .metrics import exposition
from .options import ViewOptions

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


@router.post("/read", summary="See how a file is read")
async def read_file(request: Request) -> Response:
    """The file's columns, and the points that stage 1 would take from it. Nothing is stored."""
    handlers = handlers_of(request, Handlers)
    async with upload_of(request) as upload:
        read = partial(handlers.preview, upload)
        return await service_of(request).run(request, read, len(upload.data))


@router.get("/sessions/{session_id}", summary="Read a session")
async def get_session(request: Request, session_id: str) -> Response:
    """The stage 1 response again."""
    handlers, view = handlers_of(request, Handlers, negotiate=True), query_of(request, ViewOptions)
    matching, points = view["include_matching"], view["include_points"]
    read = partial(handlers.session, session_id, matching, include_points=points)
    return await service_of(request).run(request, read)


@router.get("/sessions/{session_id}/tree", summary="Read a session's laminar tree")
async def get_tree(request: Request, session_id: str) -> Response:
    """The nested pairs of a `laminar` session, as a flat list with parents before children."""
    read = partial(handlers_of(request, Handlers).tree, session_id)
    return await service_of(request).run(request, read)


@router.delete("/sessions/{session_id}", summary="Delete a session", status_code=204)
def delete_session(request: Request, session_id: str) -> Response:
    """Sessions committed from this one stay."""
    service_of(request).sessions.delete(owner_of(request), session_id)
    return Response(status_code=204)


@router.get("/health", summary="Liveness")
async def health() -> Response:
    """The process is alive."""
    return Response(b'{"status":"ok"}', media_type=JSON)


@router.get("/ready", summary="Readiness")
def ready(request: Request) -> Response:
    """The kernels are compiled and the store answers."""
    service = service_of(request)
    if not service.compiled:
        raise Problem("not_ready", "The kernels are not compiled yet; try again shortly.")
    service.sessions.ping()
    return Response(b'{"status":"ready"}', media_type=JSON)


@router.get("/metrics", summary="Metrics")
def metrics(request: Request) -> Response:
    """Prometheus metrics, summed over this server's workers."""
    owner_of(request)
    return Response(exposition(service_of(request).store), media_type=CONTENT_TYPE_LATEST)


async def _solve(request: Request, stage: Callable[[Handlers, Upload, Job], Response]) -> Response:
    handlers = handlers_of(request, Handlers, negotiate=True)
    async with upload_of(request) as upload:
        handlers = claiming(request, handlers, upload)
        work = partial(stage, handlers, upload)
        return await service_of(request).write(request, work, handlers.claim, len(upload.data))
