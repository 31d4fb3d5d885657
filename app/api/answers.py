"""An outcome as a response, in the type that the client likes best of those that can show it."""

from collections.abc import Mapping

import msgspec
import numpy as np
from starlette.responses import Response

from steadymatch.formats.json.objects import point_objects
from steadymatch.formats.json.writer import outcome_json
from steadymatch.formats.render import render, require_renderable
from steadymatch.formats.shared.options import JSON, SVG
from steadymatch.planning.inputs import Form
from steadymatch.planning.problems import Problem
from steadymatch.planning.results import Outcome
from steadymatch.planning.session import Session

from .lanes import Job
from .media import answer_types

ANSWER_HEADERS = {
    "X-Session-Id": "The session's id.",
    "X-Session-Expires-At": "When the session expires.",
    "X-Warnings": "The codes of any warnings, comma-separated.",
}
NO_STORE = {"Cache-Control": "no-store"}


def showable_type(accept: str, form: Form | None) -> str:
    """Call it before the solve too, so that none is wasted."""
    refusals = []
    for kind in answer_types(accept):
        try:
            if kind != JSON:
                require_renderable(form, kind)
            return kind
        except Problem as problem:
            refusals.append(problem.detail)
    raise Problem("not_acceptable", refusals[0])


def answer(
    outcome: Outcome,
    accept: str,
    job: Job,
    *,
    include_matching: bool,
    fields: Mapping[str, object],
    file_headers: Mapping[str, str],
) -> Response:
    """JSON starts with the `fields`. A file has no place for them, and gets `file_headers`."""
    kind = showable_type(accept, outcome.point_table.form)
    headers = NO_STORE | {"Vary": "Accept"}
    if kind == JSON:
        rest = memoryview(outcome_json(outcome, include_matching=include_matching))[1:]
        content = b"".join([msgspec.json.encode(fields)[:-1], b",", rest])
        return Response(content, headers=headers, media_type=JSON)
    headers |= file_headers
    if codes := [notice.code for notice in outcome.warnings]:
        headers["X-Warnings"] = ",".join(codes)
    if kind == SVG:
        headers["Content-Security-Policy"] = "default-src 'none'; style-src 'unsafe-inline'"
    if "time_limit_reached" in codes and job.stop.timed_out:
        job.grant_overtime()
    return Response(render(outcome, kind, job.stop), 200, headers, kind)


def points_field(session: Session, include_points: bool) -> dict[str, object]:
    if not include_points:
        return {}
    return {"points": point_objects(session, np.arange(len(session.ids), dtype=np.int32))}
