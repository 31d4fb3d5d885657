"""The routes of plans. They take the bare request, as the other routes do."""

from contextlib import suppress
from functools import partial

import msgspec
from fastapi import APIRouter, Request, Response

from steadymatch.formats.scalars import Options
from steadymatch.formats.shared.options import JSON

from ..bodies import Upload
from ..calls import claiming, handlers_of, query_of, service_of, upload_of
from ..options import ViewOptions
from ..sessions import store_key
from .handlers import PlanHandlers
from .options import HistoryOptions, ListOptions, PointOptions, Target, target_of

router = APIRouter(generate_unique_id_function=lambda route: route.name)


class _DryRun(msgspec.Struct):
    dry_run: bool = False


@router.put("/plans/{name}", summary="Match points and keep them as a plan", status_code=201)
async def create_plan(request: Request, name: str) -> Response:
    """Takes the body of stage 1, and makes version 1."""
    handlers, target = handlers_of(request, PlanHandlers, negotiate=True), target_of(request, name)
    async with upload_of(request) as upload:
        handlers = claiming(request, handlers, upload)
        work, line = partial(handlers.create, target, upload), _line(handlers, target)
        return await service_of(request).write(
            request, work, handlers.claim, len(upload.data), line
        )


@router.post("/plans/{name}/changes", summary="Change a plan")
async def change_plan(request: Request, name: str) -> Response:
    """Takes the body of stage 2, applies it to the latest version, and makes the next.

    Concurrent changes take effect one after another. `dry_run` only asks.
    """
    service = service_of(request)
    handlers, target = handlers_of(request, PlanHandlers, negotiate=True), target_of(request, name)
    async with upload_of(request) as upload:
        handlers, size = claiming(request, handlers, upload), len(upload.data)
        asks = size <= service.settings.small_bytes and _only_asks(upload)
        work, line = partial(handlers.change, target, upload), _line(handlers, target)
        return await service.write(request, work, handlers.claim, size, "" if asks else line)


@router.get("/plans/{name}", summary="Read a plan")
async def get_plan(request: Request, name: str) -> Response:
    """The present matching, and the pins and bans that last."""
    handlers = handlers_of(request, PlanHandlers, negotiate=True)
    work = partial(handlers.read, target_of(request, name), query_of(request, ViewOptions))
    return await service_of(request).run(request, work)


@router.get("/plans/{name}/changes", summary="Read a plan's history")
async def get_plan_changes(request: Request, name: str) -> Response:
    """The pairs that each version removed and added, oldest first."""
    handlers, page = handlers_of(request, PlanHandlers), query_of(request, HistoryOptions)
    work = partial(handlers.history, target_of(request, name), page["after"], page["limit"])
    return await service_of(request).run(request, work)


@router.get("/plans/{name}/points/{id:path}", summary="Read one point of a plan")
async def get_plan_point(request: Request, name: str, id: str) -> Response:
    """The point, with its partner and the cost of their pair."""
    handlers, options = handlers_of(request, PlanHandlers), query_of(request, PointOptions)
    work = partial(handlers.point, target_of(request, name), id, options["id_type"])
    return await service_of(request).run(request, work)


@router.get("/plans", summary="List plans")
async def list_plans(request: Request) -> Response:
    """The plans of this API key, by name."""
    handlers, page = handlers_of(request, PlanHandlers), query_of(request, ListOptions)
    work = partial(handlers.listing, page["after"], page["limit"])
    return await service_of(request).run(request, work)


@router.delete("/plans/{name}", summary="Delete a plan", status_code=204)
async def delete_plan(request: Request, name: str) -> Response:
    """Its history goes too, and its name is free again."""
    handlers = claiming(request, handlers_of(request, PlanHandlers))
    query_of(request, Options)  # refuses `dry_run`, rather than delete in spite of it
    target = target_of(request, name)
    work, line = partial(handlers.delete, target), _line(handlers, target)
    return await service_of(request).write(request, work, handlers.claim, 0, line)


def _line(handlers: PlanHandlers, target: Target) -> str:
    return store_key(handlers.owner, f"plan {target.name}")


def _only_asks(upload: Upload) -> bool:
    """A glance, so that a dry run keeps no writer waiting. The handler reads the body for good."""
    if upload.kind != JSON:
        return ("dry_run", "true") in upload.query
    with suppress(msgspec.DecodeError, ValueError, RecursionError):
        return msgspec.json.decode(upload.data, type=_DryRun).dry_run
    return False
