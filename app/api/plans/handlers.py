"""What each plan route does on its thread. A write that loses a race raises Conflict."""

import math
import secrets
import time
from dataclasses import replace

from starlette.responses import Response

from steadymatch.core.stop import Stopped
from steadymatch.planning.inputs import PlanChangeInput
from steadymatch.planning.problems import Problem, quote
from steadymatch.planning.results import Outcome
from steadymatch.planning.session import Session

from ...store.base import PlanHead, Store, TooManyPlans
from ..answers import answer, points_field
from ..bodies import Body, Stage1Body, Upload, Values
from ..handlers import Solving
from ..lanes import Job, NeedsLargeLane
from ..metrics import PLAN_CHANGES
from ..sessions import store_key, store_problems
from .history import entry_of, read_page
from .options import ChangeOptions, Target, conflict
from .views import constraint_fields, etag, head_fields, json_response, point_fields


class PlanHandlers(Solving):
    def create(self, target: Target, upload: Upload, job: Job) -> Response:
        body = Stage1Body(upload, self.settings, job.stop)
        job.limit_to(body.options["time_limit"])
        with store_problems():
            taken = self._store.get_head(self._owner, target.name)
        if taken:
            message = f"There is a plan {quote(target.name)}; change it, or delete it first."
            raise conflict("plan_exists", message)
        target.check(None)
        outcome, session = self._first_stage(body, job)
        lineage, now = secrets.token_hex(16), time.time()
        head = PlanHead(self._owner, target.name, lineage, 1, 1, 0, now, self._expiry())
        fields = constraint_fields(session)
        response = self._answer(head, outcome, session, fields, body.options, job)
        response.status_code = 201
        return self._save(head, outcome, session, response, job)

    def change(self, target: Target, upload: Upload, job: Job) -> Response:
        body = Body(upload, PlanChangeInput, ChangeOptions, self.settings, job.stop)
        options, dry_run = body.options, body.options["dry_run"]
        job.limit_to(options["time_limit"])
        head, session = self._load(target, job)
        commit = not dry_run or options["include_points"]  # the points are the new session's
        request = replace(body.read(session.metric), commit=commit)
        outcome, committed = self._second_stage(session, request, job)
        session = committed or session
        if not dry_run:
            oldest = max(head.oldest, head.version + 2 - self.settings.plan_history)
            head = head._replace(version=head.version + 1, oldest=oldest, expires_at=self._expiry())
        fields = {"dry_run": dry_run}
        if options["include_matching"] and not dry_run:
            fields |= constraint_fields(session)
        response = self._answer(head, outcome, session, fields, options, job)
        if dry_run:
            self.sessions.save_answer(self.claim.receipt(response))
            return response
        return self._save(head, outcome, session, response, job)

    def delete(self, target: Target, job: Job) -> Response:
        head, response = self._head(target), Response(status_code=204)
        with store_problems():
            self._store.delete_plan(head, self.claim.receipt(response))
        return response

    def read(self, target: Target, view: Values, job: Job) -> Response:
        head, session = self._load(target, job)
        return self._answer(head, session.outcome(), session, constraint_fields(session), view, job)

    def point(self, target: Target, text: str, id_type: str | None, job: Job) -> Response:
        head, session = self._load(target, job)
        fields = point_fields(session, text, id_type)
        return json_response(fields | {"version": head.version}, etag(head))

    def history(self, target: Target, after: int | None, limit: int, job: Job) -> Response:
        head = self._head(target)
        with store_problems():
            page = read_page(self._store, head, after, limit)
        return json_response(head_fields(head) | page, etag(head))

    def listing(self, after: str, limit: int, job: Job) -> Response:
        with store_problems():
            heads = self._store.list_plans(self._owner, after, limit + 1)
        following = heads[limit - 1].name if len(heads) > limit else None
        return json_response(
            {"plans": list(map(head_fields, heads[:limit])), "next": following}, {}
        )

    @property
    def _store(self) -> Store:
        return self.sessions.store

    @property
    def _owner(self) -> str:
        return store_key(self.owner, "plans")[:32]

    def _expiry(self) -> float:
        return math.ceil(time.time() + (self.settings.plan_ttl or self.settings.session_ttl))

    def _head(self, target: Target) -> PlanHead:
        with store_problems():
            head = self._store.get_head(self._owner, target.name)
        if head is None:
            raise _not_found(target)
        target.check(head.version)
        return head

    def _load(self, target: Target, job: Job) -> tuple[PlanHead, Session]:
        if job.small and self._is_large(self._head(target).size):
            raise NeedsLargeLane
        with store_problems(remedy="Delete the plan and make it again."):
            found = self._store.get_plan(self._owner, target.name)
        if found is None:
            raise _not_found(target)
        head, record = found
        target.check(head.version)
        return head, Session.from_record(record.header, record.arrays)

    def _save(
        self, head: PlanHead, outcome: Outcome, session: Session, response: Response, job: Job
    ) -> Response:
        record = self.sessions.record(session, head.expires_at)
        entry, receipt = entry_of(head.version, outcome), self.claim.receipt(response)
        if job.cancelled:
            raise Stopped
        most = self.settings.max_plans
        try:
            with store_problems():
                self._store.put_plan(head._replace(size=record.size), record, entry, most, receipt)
        except TooManyPlans:
            message = f"There may be at most {most:,} plans; delete one that you no longer need."
            raise Problem("too_many_plans", message) from None
        if head.version > 1:
            PLAN_CHANGES.inc()
        return response

    def _answer(
        self,
        head: PlanHead,
        outcome: Outcome,
        session: Session,
        more: Values,
        view: Values,
        job: Job,
    ) -> Response:
        response = answer(
            outcome,
            self.answer_type,
            job,
            include_matching=view["include_matching"],
            fields=head_fields(head) | more | points_field(session, view["include_points"]),
            file_headers={},
        )
        response.headers.update(etag(head))
        return response


def _not_found(target: Target) -> Problem:
    return Problem(
        "plan_not_found",
        f"There is no plan {quote(target.name)}: it was never made, expired, was deleted, or "
        "belongs to another API key. PUT makes one.",
    )
