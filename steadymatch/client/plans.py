"""Plans: named sessions that move forward, and that many writers may share."""

from typing import Any, Unpack

from steadymatch.client.bodies import Body
from steadymatch.client.sessions import Remote, segment
from steadymatch.client.transport import Mode, Steps, call, once
from steadymatch.library.keywords import ChangeKeywords, Data, takes_options
from steadymatch.library.requests import read_request
from steadymatch.library.results import Pair, ReplyResult, Response
from steadymatch.library.values import plain
from steadymatch.planning.inputs import Id, IdPair, PlanChangeInput

_OF_THE_CHANGE = {"dry_run", *ReplyResult.__annotations__}


class PlanSummary(Response):
    name: str
    version: int
    created_at: str
    expires_at: str


class Change(ReplyResult, PlanSummary):
    """The reply to a change. `version` is the one that it made, or for a dry run asked about."""

    dry_run: bool

    def _facts(self) -> list[str]:
        return ["dry run" if self.dry_run else f"version {self.version}", *super()._facts()]


class HistoryEntry(Response):
    """What made one version of a plan."""

    version: int
    at: str
    arrivals: list[Id]
    departures: list[Id]
    moves: list[Id]
    removed: list[Pair]
    added: list[Pair]
    recourse: int
    cost: float
    ratio: float | None


class PlanPoint(Response):
    """One point of a plan. Its place and its other fields are attributes too."""

    id: Id
    partner: Id | None
    cost: float | None
    pinned: bool
    version: int


class Plan(Remote[Mode], PlanSummary):
    """A plan at the latest version that this object has seen. `refresh` shows others' changes."""

    pinned: list[IdPair]
    forbidden: list[IdPair]
    points: list[dict[str, Any]] | None = None
    """If `include_points` asked for them, and until the next change."""

    @call
    @takes_options(PlanChangeInput, but="commit")
    def change(
        self,
        arrivals: Data = None,
        *,
        if_match: int | None = None,
        idempotency_key: str | None = None,
        **options: Unpack[ChangeKeywords],
    ) -> Steps[Change]:
        """Apply a change to the plan's latest version, whoever made that.

        With `if_match`, only to that version: otherwise the problem is `version_conflict`. Retries
        are safe as they are. Give an `idempotency_key` to make repeats of the call safe too.
        """
        keywords = {"arrivals": arrivals, **options}
        request = read_request(PlanChangeInput, keywords, self._reading, self.metric)
        body = Body(request)
        headers = _condition(if_match) | ({} if request.dry_run else once(idempotency_key))
        with body.locating():
            fields = yield from self._ask(
                "POST", f"{self._path}/changes", body.content(), headers=headers
            )
        change = Change(body.completed(fields))
        if not change.dry_run and self._is_behind(change):
            self._take({name: fields[name] for name in fields if name not in _OF_THE_CHANGE})
        return change

    @call
    def refresh(
        self, *, include_points: bool = False, include_matching: bool = True
    ) -> Steps["Plan[Mode]"]:
        """Read the plan as it is now into this object, and return that."""
        query = {"include_points": include_points, "include_matching": include_matching}
        self._take((yield from self._ask("GET", self._path, query=query)))
        return self

    @call
    def changes(self, after: int | None = None) -> Steps[list[HistoryEntry]]:
        """What made each version after this one, oldest first; by default, all that is kept."""
        entries = yield from self._pages(f"{self._path}/changes", "changes", after)
        return list(map(HistoryEntry, entries))

    @call
    def point(self, id: Id) -> Steps[PlanPoint]:
        """One point as it is now, with its `partner` and `cost`."""
        query = {"id_type": "string" if isinstance(plain(id), str) else "integer"}
        fields = yield from self._ask("GET", f"{self._path}/points/{segment(id)}", query=query)
        return PlanPoint(fields)

    @call
    def delete(self, *, if_match: int | None = None) -> Steps[None]:
        """Delete the plan and its history; with `if_match`, only if it is at that version."""
        yield from self._send("DELETE", self._path, headers=_condition(if_match) | once())

    @property
    def _path(self) -> str:
        return plan_path(self.name)

    def _is_behind(self, change: Change) -> bool:
        """Answers to changes made at once come in any order, and a name may be used anew."""
        return (change.created_at, change.version) > (self.created_at, self.version)

    def _facts(self) -> list[str]:
        return [repr(self.name), f"version {self.version}", *super()._facts()]

    def _repr_svg_(self) -> str | None:
        return self._picture("GET", self._path)


def plan_path(name: str) -> str:
    return f"/plans/{segment(name)}"


def _condition(version: int | None) -> dict[str, str]:
    return {} if version is None else {"If-Match": f'"{int(version)}"'}
