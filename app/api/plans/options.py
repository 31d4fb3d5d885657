"""What a request says about a plan beside its lists: the name, the version and the options."""

import re
from typing import Any, Literal, NamedTuple

from pydantic import Field, create_model
from starlette.requests import Request

from steadymatch.formats.scalars import Options, scalars_of
from steadymatch.planning.inputs import PlanChangeInput
from steadymatch.planning.problems import Problem, quote, refuse

from ..metrics import PLAN_CONFLICTS
from ..options import PointsOption

NAME = re.compile(r"[A-Za-z0-9._-]{1,128}")
MAX_PAGE = 1000
_TAG = re.compile(r'(?:W/)?"([^"]*)"|(\d+|\*)', re.ASCII)  # a proxy that compresses adds the W/

_change_fields: dict[str, Any] = {
    name: (field.annotation, field)
    for name, field in scalars_of(PlanChangeInput).model_fields.items()
    if name != "commit"
}
ChangeOptions = create_model("ChangeOptions", __base__=PointsOption, **_change_fields)


class HistoryOptions(Options):
    after: int | None = Field(None, ge=0, le=2**53)
    """The last version that you have. Without it the list starts at the oldest that is kept."""
    limit: int = Field(MAX_PAGE, ge=1, le=MAX_PAGE)
    """The most changes in one response."""


class ListOptions(Options):
    after: str = Field("", max_length=128)
    """The `next` of the page before."""
    limit: int = Field(100, ge=1, le=MAX_PAGE)
    """The most plans in one response."""


class PointOptions(Options):
    id_type: Literal["integer", "string"] | None = None
    """Needed only where a plan has both the number 7 and the string "7"."""


class Target(NamedTuple):
    """The plan that a request names, and the versions of it that the request is meant for."""

    name: str
    versions: frozenset[str] | None  # from If-Match

    def check(self, version: int | None) -> None:
        """`version` is the present one, or None if there is no such plan."""
        if self.versions is None or (version and self.versions & {"*", str(version)}):
            return
        found = f"The plan is now at version {version}" if version else "There is no such plan"
        raise conflict(
            "version_conflict",
            f"{found}, which If-Match does not name. Read it again, or leave If-Match out.",
        )


def target_of(request: Request, name: str) -> Target:
    if not NAME.fullmatch(name) or not name.strip("."):
        message = (
            f"{quote(name)} cannot name a plan; use 1 to 128 of A-Z a-z 0-9 . _ -, not only dots."
        )
        raise refuse("invalid_request", "name", message)
    if "if-match" not in request.headers:
        return Target(name, None)
    versions = set()
    for tag in ",".join(request.headers.getlist("if-match")).split(","):
        if not (match := _TAG.fullmatch(tag.strip())):
            message = f'If-Match cannot be {quote(tag)}; send a version in quotes, as in "3".'
            raise refuse("invalid_request", "If-Match", message)
        versions.add(match[1] or match[2])
    return Target(name, frozenset(versions))


def conflict(code: str, detail: str) -> Problem:
    PLAN_CONFLICTS.labels(code).inc()
    return Problem(code, detail)
