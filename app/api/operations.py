"""What each route takes and answers, for the OpenAPI document."""

from collections.abc import Iterable
from dataclasses import dataclass

from fastapi.routing import APIRoute
from pydantic import BaseModel
from starlette.routing import BaseRoute

from . import schemas
from .options import ReadOptions, Stage1Options, Stage2Options, ViewOptions
from .plans.options import ChangeOptions, HistoryOptions, ListOptions, PointOptions

FILE_SUFFIX = "_file"
KEY, VERSION = "Idempotency-Key", "If-Match"
_READ = (401, 404, 422, 503)
_SOLVE = (400, 401, 406, 408, 413, 415, 422, 503, 504)


@dataclass(frozen=True)
class Operation:
    response: type[BaseModel] | None
    errors: tuple[int, ...] = ()
    request: type[BaseModel] | None = None
    options: type[BaseModel] | None = None  # in the query; with a `request`, beside a file only
    headers: tuple[str, ...] = ()
    stage: str = ""  # whose examples it shows
    file_summary: str = ""  # of its twin for files, if it has one
    file_only: bool = False  # its body is always a file


# By the name of the route's function.
OPERATIONS = {
    "stage1": Operation(
        schemas.Stage1Response,
        _SOLVE,
        schemas.Stage1Request,
        Stage1Options,
        (KEY,),
        stage="stage1",
        file_summary="Match the points in a file",
    ),
    "stage2": Operation(
        schemas.Stage2Response,
        (*_SOLVE, 404),
        schemas.Stage2Request,
        Stage2Options,
        (KEY,),
        stage="stage2",
        file_summary="Repair a session's matching, with the arrivals in a file",
    ),
    "read_file": Operation(schemas.Preview, _SOLVE, options=ReadOptions, file_only=True),
    "get_session": Operation(
        schemas.Stage1Response,
        (*_READ, 406),
        options=ViewOptions,
        file_summary="Read a session as a file",
    ),
    "get_tree": Operation(schemas.Tree, _READ),
    "delete_session": Operation(None, (401, 404, 503)),
    "health": Operation(schemas.Status),
    "ready": Operation(schemas.Status, (503,)),
    "metrics": Operation(None, (401,)),
    "create_plan": Operation(
        schemas.Plan,
        (*_SOLVE, 409, 412, 502),
        schemas.Stage1Request,
        Stage1Options,
        (KEY,),
        stage="stage1",
        file_summary="Make a plan from the points in a file",
    ),
    "change_plan": Operation(
        schemas.PlanChangeResponse,
        (*_SOLVE, 404, 412, 502),
        schemas.PlanChangeRequest,
        ChangeOptions,
        (KEY, VERSION),
        stage="stage2",
        file_summary="Change a plan, with the arrivals in a file",
    ),
    "get_plan": Operation(
        schemas.Plan, (*_READ, 406, 412), options=ViewOptions, file_summary="Read a plan as a file"
    ),
    "get_plan_changes": Operation(schemas.PlanHistory, (*_READ, 410, 412), options=HistoryOptions),
    "get_plan_point": Operation(schemas.PlanPoint, (*_READ, 412), options=PointOptions),
    "list_plans": Operation(schemas.PlanList, (401, 422, 503), options=ListOptions),
    "delete_plan": Operation(None, (*_READ, 412, 502), headers=(KEY, VERSION)),
}


def with_file_routes(routes: Iterable[BaseRoute]) -> list[BaseRoute]:
    """Give each route that reads or writes files a twin under `/file`, with the same handler.

    OpenAPI has one description for a path and method. If that covered files too, a generated client
    would offer their options beside a JSON body, and could not tell which type it gets back.
    """
    routes = list(routes)
    twins = [
        APIRoute(
            f"{route.path}/file",
            route.endpoint,
            methods=route.methods,
            status_code=route.status_code,
            name=route.name + FILE_SUFFIX,
            operation_id=route.name + FILE_SUFFIX,
            summary=summary,
            description=f"`{route.path}` does the same. `Accept` chooses the type of the response.",
        )
        for route in routes
        if isinstance(route, APIRoute) and (summary := OPERATIONS[route.name].file_summary)
    ]
    return [*routes, *twins]
