"""The parts of a plan as fields of a response."""

import re
from typing import Any

import msgspec
import numpy as np
from starlette.responses import Response

from steadymatch.core.arrays import NONE
from steadymatch.formats.json.objects import point_objects
from steadymatch.formats.json.writer import timestamp
from steadymatch.formats.shared.options import JSON
from steadymatch.planning.ids import find
from steadymatch.planning.inputs import Id
from steadymatch.planning.problems import Problem, quote, refuse
from steadymatch.planning.session import Session

from ...store.base import PlanHead
from ..answers import NO_STORE

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,300}")


def etag(head: PlanHead) -> dict[str, str]:
    return {"ETag": f'"{head.version}"'}


def json_response(fields: dict[str, Any], headers: dict[str, str]) -> Response:
    return Response(msgspec.json.encode(fields), headers=NO_STORE | headers, media_type=JSON)


def head_fields(head: PlanHead) -> dict[str, Any]:
    return {
        "name": head.name,
        "version": head.version,
        "created_at": timestamp(head.created_at),
        "expires_at": timestamp(head.expires_at),
    }


def constraint_fields(session: Session) -> dict[str, Any]:
    ids = session.ids
    return {"pinned": ids[session.pinned].tolist(), "forbidden": ids[session.forbidden].tolist()}


def point_fields(session: Session, text: str, id_type: str | None) -> dict[str, Any]:
    position = _position(session, text, id_type)
    (point,) = point_objects(session, np.array([position], np.int32))
    a, b, costs = session.pairs
    partner = cost = None
    for pair in np.flatnonzero((a == position) | (b == position)):
        other = b[pair] if a[pair] == position else a[pair]
        partner, cost = session.ids.item(other), costs.item(pair)
    return point | {"partner": partner, "cost": cost, "pinned": position in session.pinned}


def _position(session: Session, text: str, id_type: str | None) -> int:
    """A path cannot tell the number 7 from the string "7", so it finds either."""
    meanings: list[Id] = [] if id_type == "integer" else [text]
    if id_type != "string" and _INTEGER.fullmatch(text):
        meanings.append(int(text))
    found = [int(position) for position in find(session.ids, meanings) if position != NONE]
    if not found:
        message = f"The plan has no point {quote(text)}: it never arrived, or it has left."
        raise Problem("point_not_found", message)
    if len(found) > 1:
        message = "Both a number and a string have this id; add `id_type=integer` or `string`."
        raise refuse("invalid_request", "?id_type", message)
    return found[0]
