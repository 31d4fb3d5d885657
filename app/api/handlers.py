"""What each route does on its thread: read, solve, write the answer, and only then store."""

import time
from dataclasses import dataclass, field, replace

from starlette.responses import Response

from steadymatch.core.stop import Stopped
from steadymatch.formats.json.writer import timestamp, tree_json
from steadymatch.formats.preview import preview_json
from steadymatch.formats.shared.options import JSON
from steadymatch.planning.inputs import Stage2Input
from steadymatch.planning.problems import Problem
from steadymatch.planning.results import Outcome, Stage2Outcome
from steadymatch.planning.session import Session
from steadymatch.planning.stage1 import stage1
from steadymatch.planning.stage2 import stage2

from ..settings import Settings
from .answers import ANSWER_HEADERS, NO_STORE, answer, points_field, showable_type
from .bodies import (
    FILE_OPTIONS,
    Stage1Body,
    Stage2Body,
    Upload,
    Values,
    file_options,
    limits_of,
    read_query,
)
from .idempotency import Claim
from .lanes import Job, NeedsLargeLane
from .metrics import observe_solve
from .options import ReadOptions
from .sessions import Sessions, Ticket

__all__ = ["ANSWER_HEADERS", "SESSION_TO_BODY", "Handlers", "NeedsLargeLane", "Solving"]

SESSION_TO_BODY = 4  # a session takes about this many times the bytes of the request that made it


@dataclass(frozen=True)
class Solving:
    """What the handlers of sessions and of plans share."""

    settings: Settings
    sessions: Sessions
    owner: bytes
    answer_type: str = JSON  # or several, as an Accept header lists them
    claim: Claim = field(default_factory=Claim)

    def _first_stage(self, body: Stage1Body, job: Job) -> tuple[Outcome, Session]:
        request, started = body.read(), time.perf_counter()
        job.stop.check()
        showable_type(self.answer_type, request.points.form if request.points else None)
        session = stage1(request, job.stop, limits_of(self.settings))
        outcome = session.outcome()
        observe_solve(outcome, time.perf_counter() - started)
        return outcome, session

    def _second_stage(
        self, session: Session, request: Stage2Input, job: Job
    ) -> tuple[Stage2Outcome, Session | None]:
        showable_type(self.answer_type, session.form)
        started = time.perf_counter()
        outcome, committed = stage2(session, request, job.stop, limits_of(self.settings))
        observe_solve(outcome, time.perf_counter() - started)
        return outcome, committed

    def _is_large(self, stored_bytes: int) -> bool:
        return stored_bytes > SESSION_TO_BODY * self.settings.small_bytes


class Handlers(Solving):
    def stage1(self, upload: Upload, job: Job) -> Response:
        body = Stage1Body(upload, self.settings, job.stop)
        job.limit_to(body.options["time_limit"])
        return self._answer_and_save(*self._first_stage(body, job), body.options, job)

    def stage2(self, upload: Upload, job: Job) -> Response:
        body = Stage2Body(upload, self.settings, job.stop)
        options = body.options
        job.limit_to(options["time_limit"])
        session, ticket = self._load(options["session_id"], job)
        request = body.read(session.metric)
        if options["include_points"]:  # they are those of the session that a commit makes
            request = replace(request, commit=True)
        outcome, committed = self._second_stage(session, request, job)
        if committed and options["commit"]:
            return self._answer_and_save(outcome, committed, options, job)
        response = self._answer(outcome, committed or session, ticket, options, job)
        self.sessions.save_answer(self.claim.receipt(response))
        return response

    def session(
        self, session_id: str, include_matching: bool, job: Job, include_points: bool = False
    ) -> Response:
        session, ticket = self._load(session_id, job)
        view = {"include_matching": include_matching, "include_points": include_points}
        return self._answer(session.outcome(), session, ticket, view, job)

    def tree(self, session_id: str, job: Job) -> Response:
        session, _ = self._load(session_id, job)
        return Response(tree_json(session.tree(), session.ids), media_type=JSON)

    def preview(self, upload: Upload, job: Job) -> Response:
        if upload.kind == JSON:
            message = "Send a CSV, GeoJSON or workbook file, with its type in Content-Type."
            raise Problem("unsupported_media_type", message)
        metric = read_query(ReadOptions, upload.query, FILE_OPTIONS)["metric"]
        options, limits = file_options(upload.query), limits_of(self.settings)
        content = preview_json(upload.data, upload.content_type, options, metric, limits, job.stop)
        return Response(content, headers=NO_STORE, media_type=JSON)

    def _load(self, session_id: str, job: Job) -> tuple[Session, Ticket]:
        if job.small and self._is_large(self.sessions.size(self.owner, session_id)):
            raise NeedsLargeLane
        return self.sessions.load(self.owner, session_id)

    def _answer_and_save(
        self, outcome: Outcome, session: Session, view: Values, job: Job
    ) -> Response:
        """A session whose id nobody would learn is not stored."""
        ticket = self.sessions.issue()
        response = self._answer(outcome, session, ticket, view, job)
        if job.cancelled:
            raise Stopped
        self.sessions.save(self.owner, ticket, session, self.claim.receipt(response))
        return response

    def _answer(
        self, outcome: Outcome, session: Session, ticket: Ticket, view: Values, job: Job
    ) -> Response:
        session_id, expiry = ticket.session_id, timestamp(ticket.expires_at)
        points = points_field(session, view["include_points"])
        return answer(
            outcome,
            self.answer_type,
            job,
            include_matching=view["include_matching"],
            fields={"session_id": session_id, "expires_at": expiry, **points},
            file_headers={"X-Session-Id": session_id, "X-Session-Expires-At": expiry},
        )
