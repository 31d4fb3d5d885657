"""Sessions and replies that a server keeps."""

from contextlib import suppress
from typing import Any, Unpack
from urllib.parse import quote

from steadymatch.client.bodies import Body
from steadymatch.client.transport import Blocking, Connected, Mode, Steps, call, once
from steadymatch.formats.shared.options import SVG
from steadymatch.library.keywords import Data, ReplyKeywords, takes_options
from steadymatch.library.requests import Reading, read_request
from steadymatch.library.results import ReplyResult, Result
from steadymatch.planning.inputs import Stage2Input
from steadymatch.planning.problems import Problem

_DECISION = ("removed", "added", "unpaired")  # with the session, these make the reply's pairs


def segment(name: object) -> str:
    """Text as one part of a path. Dots are escaped, or `..` would leave the route."""
    return quote(str(name), safe="").replace(".", "%2E")


class Remote(Connected[Mode], Result):
    """A result from a server."""

    def __init__(self, link: Mode, fields: dict[str, Any], reading: Reading) -> None:
        super().__init__(fields)
        self._link, self._reading = link, reading

    def _picture(self, method: str, path: str, body: bytes | None = None) -> str | None:
        """The server draws it. A notebook cannot await a repr, so it shows an async one as text."""
        link: object = self._link
        if isinstance(link, Blocking):
            with suppress(Problem):
                return link.run(self._send(method, path, body, headers={"Accept": SVG})).text
        return None


class RemoteSession(Remote[Mode]):
    """A `Session` on a server. `client.session(session_id)` opens it again until it expires."""

    session_id: str
    expires_at: str

    @call
    @takes_options(Stage2Input)
    def reply(
        self, arrivals: Data = None, **options: Unpack[ReplyKeywords]
    ) -> Steps["RemoteReply[Mode]"]:
        """Take in arrivals, departures and other changes while breaking few of the pairs.

        The session stays as it is: go on from `reply.commit()`. With `commit=True` the server
        stores the reply at once, and need not find it again.
        """
        keywords = {"arrivals": arrivals, **options}
        request = read_request(Stage2Input, keywords, self._reading, self.metric)
        body = Body(request)
        content, headers = (
            body.content(session_id=self.session_id),
            once() if request.commit else {},
        )
        with body.locating():
            fields = yield from self._ask("POST", "/stage2", content, headers=headers)
        return RemoteReply(self, body, body.completed(fields))

    @call
    def delete(self) -> Steps[None]:
        """Free the session before it expires. Those committed from it stay."""
        yield from self._delete(self.session_id)

    def _delete(self, session_id: str) -> Steps[None]:
        try:
            yield from self._send("DELETE", f"/sessions/{segment(session_id)}")
        except Problem as problem:
            if problem.code != "session_not_found":  # as after a response that was lost
                raise

    def _repr_svg_(self) -> str | None:
        return self._picture("GET", f"/sessions/{segment(self.session_id)}")


class RemoteReply(Remote[Mode], ReplyResult):
    """A `Reply` from a server."""

    session_id: str
    """The session that was asked, or with `commit=True` the new one."""
    expires_at: str

    def __init__(self, session: RemoteSession[Mode], body: Body, fields: dict[str, Any]) -> None:
        super().__init__(session._link, fields, session._reading)
        self._session: RemoteSession[Mode] = session
        self._body, self._once = body, once()
        self._committed = self.session_id if self.session_id != session.session_id else None

    @call
    def commit(self) -> Steps[RemoteSession[Mode]]:
        """The session that has these pairs, from which to go on. The earlier one stays.

        The server finds the reply again. Should it find another, as a search that a time limit
        cut short may, nothing is kept and the problem `reply_changed` is raised.
        """
        if self._committed is None:
            self._committed = yield from self._store()
        query = {"include_matching": "matching" in self._fields}
        fields = yield from self._ask("GET", f"/sessions/{segment(self._committed)}", query=query)
        return RemoteSession(self._link, fields, self._reading)

    def _store(self) -> Steps[str]:
        content = self._again(commit=True, include_matching=False)
        stored = yield from self._ask("POST", "/stage2", content, headers=self._once)
        if all(stored[name] == self._fields[name] for name in _DECISION):
            return str(stored["session_id"])
        yield from self._session._delete(stored["session_id"])
        self._once = once()
        raise Problem(
            "reply_changed",
            "Asked again, the server found other pairs, so nothing was committed. Ask with "
            "`commit=True`, which stores the reply that it returns.",
        )

    def _again(self, **more: Any) -> bytes:
        return self._body.content(session_id=self._session.session_id, **more)

    def _repr_svg_(self) -> str | None:
        if any(warning.code == "time_limit_reached" for warning in self.warnings):
            return None  # asking again might draw other pairs
        return self._picture("POST", "/stage2", self._again(commit=False))
