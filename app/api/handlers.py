"""What each route does on its thread: read, solve, write the answer, and only then store."""

import time
from dataclasses import dataclass

from starlette.responses import Response

from steadymatch.core.stop import Stopped
from steadymatch.formats.json.writer import outcome_json, timestamp, tree_json
from steadymatch.formats.render import render, require_renderable
from steadymatch.formats.shared.options import JSON, SVG
from steadymatch.planning.inputs import Form
from steadymatch.planning.results import Outcome
from steadymatch.planning.session import Session
from steadymatch.planning.stage1 import stage1
from steadymatch.planning.stage2 import stage2

from ..settings import Settings
from .bodies import Stage1Body, Stage2Body, Upload, limits_of
from .lanes import Job
from .metrics import observe_solve
from .sessions import Sessions, Ticket

ANSWER_HEADERS = {
    "X-Session-Id": "The session's id.",
    "X-Session-Expires-At": "When the session expires.",
    "X-Warnings": "The codes of any warnings, comma-separated.",
}
SESSION_TO_BODY = 4  # a session takes about this many times the bytes of the request that made it


class NeedsLargeLane(Exception):
    """A small request turned out to concern a large session."""


@dataclass(frozen=True)
class Handlers:
    settings: Settings
    sessions: Sessions
    owner: bytes
    answer_type: str = JSON

    def stage1(self, upload: Upload, job: Job) -> Response:
        body = Stage1Body(upload, self.settings, job.stop)
        job.limit_to(body.options["time_limit"])
        request, started = body.read(), time.perf_counter()
        job.stop.check()
        self._check_showable(request.points.form if request.points else None)
        session = stage1(request, job.stop, limits_of(self.settings))
        outcome = session.outcome()
        observe_solve(outcome, time.perf_counter() - started)
        return self._answer_and_save(outcome, session, request.include_matching, job)

    def stage2(self, upload: Upload, job: Job) -> Response:
        body = Stage2Body(upload, self.settings, job.stop)
        job.limit_to(body.options["time_limit"])
        session, ticket = self._load(body.options["session_id"], job)
        self._check_showable(session.form)
        request, started = body.read(session.metric), time.perf_counter()
        outcome, committed = stage2(session, request, job.stop, limits_of(self.settings))
        observe_solve(outcome, time.perf_counter() - started)
        if committed is None:
            return self._answer(outcome, ticket, request.include_matching)
        return self._answer_and_save(outcome, committed, request.include_matching, job)

    def session(self, session_id: str, include_matching: bool, job: Job) -> Response:
        session, ticket = self._load(session_id, job)
        return self._answer(session.outcome(), ticket, include_matching)

    def tree(self, session_id: str, job: Job) -> Response:
        session, _ = self._load(session_id, job)
        return Response(tree_json(session.tree(), session.ids), media_type=JSON)

    def _check_showable(self, form: Form | None) -> None:
        """Before the solve, so that none is wasted."""
        if self.answer_type != JSON:
            require_renderable(form, self.answer_type)

    def _load(self, session_id: str, job: Job) -> tuple[Session, Ticket]:
        small = SESSION_TO_BODY * self.settings.small_bytes
        if job.small and self.sessions.size(self.owner, session_id) > small:
            raise NeedsLargeLane
        return self.sessions.load(self.owner, session_id)

    def _answer_and_save(
        self, outcome: Outcome, session: Session, include_matching: bool, job: Job
    ) -> Response:
        """A session whose id nobody would learn is not stored."""
        ticket = self.sessions.issue()
        response = self._answer(outcome, ticket, include_matching)
        if job.cancelled:
            raise Stopped
        self.sessions.save(self.owner, ticket, session)
        return response

    def _answer(self, outcome: Outcome, ticket: Ticket, include_matching: bool) -> Response:
        headers = {"Vary": "Accept", "Cache-Control": "no-store"}
        if self.answer_type == JSON:
            content = outcome_json(outcome, include_matching=include_matching, **ticket._asdict())
            return Response(content, headers=headers, media_type=JSON)
        warnings = ",".join(notice.code for notice in outcome.warnings)
        values = ticket.session_id, timestamp(ticket.expires_at), warnings
        headers |= {name: text for name, text in zip(ANSWER_HEADERS, values, strict=True) if text}
        if self.answer_type == SVG:
            headers["Content-Security-Policy"] = "default-src 'none'; style-src 'unsafe-inline'"
        return Response(render(outcome, self.answer_type), 200, headers, self.answer_type)
