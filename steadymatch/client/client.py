"""A client for a Steadymatch server."""

from typing import Any, Self, Unpack

import httpx

from steadymatch.client.bodies import Body
from steadymatch.client.plans import Plan, PlanSummary, plan_path
from steadymatch.client.sessions import RemoteSession, segment
from steadymatch.client.transport import Awaiting, Blocking, Connected, Mode, Steps, call, once
from steadymatch.library.keywords import Data, MatchKeywords, takes_options
from steadymatch.library.requests import Reading, read_request, reading_of
from steadymatch.planning.inputs import Stage1Input
from steadymatch.planning.problems import Problem, quote

RETRIES = 6
TIMEOUT = httpx.Timeout(660, connect=10)  # longer than a server lets a solve run by default


class _Calls(Connected[Mode]):
    @call
    @takes_options(Stage1Input)
    def match(
        self, points: Data = None, **options: Unpack[MatchKeywords]
    ) -> Steps[RemoteSession[Mode]]:
        """As `steadymatch.match`. The server keeps the session until it expires."""
        opened = yield from self._stage1("POST", "/stage1", {"points": points, **options}, once())
        return RemoteSession(self._link, *opened)

    @call
    def session(self, session_id: str) -> Steps[RemoteSession[Mode]]:
        """A session that the server has."""
        fields = yield from self._ask("GET", f"/sessions/{segment(session_id)}")
        return RemoteSession(self._link, fields, Reading())

    @call
    @takes_options(Stage1Input)
    def create_plan(
        self,
        name: str,
        points: Data = None,
        *,
        idempotency_key: str | None = None,
        **options: Unpack[MatchKeywords],
    ) -> Steps[Plan[Mode]]:
        """Match the points, and keep them as a plan. A name in use is the problem `plan_exists`."""
        keywords = {"points": points, **options}
        opened = yield from self._stage1("PUT", plan_path(name), keywords, once(idempotency_key))
        return Plan(self._link, *opened)

    @call
    def plan(
        self, name: str, *, include_points: bool = False, include_matching: bool = True
    ) -> Steps[Plan[Mode]]:
        """The plan of this name, as it is now."""
        query = {"include_points": include_points, "include_matching": include_matching}
        fields = yield from self._ask("GET", plan_path(name), query=query)
        return Plan(self._link, fields, Reading())

    @call
    def plans(self) -> Steps[list[PlanSummary]]:
        """The `name` and `version` of each plan of this API key."""
        return list(map(PlanSummary, (yield from self._pages("/plans", "plans"))))

    def __repr__(self) -> str:
        url = self._link.http.base_url.copy_with(userinfo=b"")
        return f"<{type(self).__name__}: {url}>"

    def _stage1(
        self, method: str, path: str, keywords: dict[str, Any], headers: dict[str, str]
    ) -> Steps[tuple[dict[str, Any], Reading]]:
        request = read_request(Stage1Input, keywords)
        body = Body(request)
        with body.locating():
            fields = yield from self._ask(method, path, body.content(), headers=headers)
        return body.completed(fields), reading_of(keywords, request)


class Client(_Calls[Blocking]):
    """The library's calls, answered by the server at `url`, with `key` as the API key.

    A request that gets a 503, or no response, is sent up to `retries` more times. That is safe,
    as each write has an idempotency key. Other keywords, such as `timeout`, go to `httpx.Client`.
    """

    def __init__(
        self, url: str, key: str | None = None, *, retries: int = RETRIES, **http: Any
    ) -> None:
        self._link = Blocking(httpx.Client(**_settings(url, key, http)), max(retries, 0))

    def close(self) -> None:
        """Close the connections. `with` does so too."""
        self._link.http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class AsyncClient(_Calls[Awaiting]):
    """A `Client` for asyncio. Await each of its calls, and those of its results."""

    def __init__(
        self, url: str, key: str | None = None, *, retries: int = RETRIES, **http: Any
    ) -> None:
        self._link = Awaiting(httpx.AsyncClient(**_settings(url, key, http)), max(retries, 0))

    async def aclose(self) -> None:
        """Close the connections. `async with` does so too."""
        await self._link.http.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()


def _settings(url: str, key: str | None, given: dict[str, Any]) -> dict[str, Any]:
    if not str(url).lower().startswith(("http://", "https://")):
        raise Problem("invalid_request", f"Begin the URL {quote(url)} with http:// or https://.")
    headers = httpx.Headers(given.get("headers"))
    if key:
        headers["Authorization"] = f"Bearer {key.strip()}"
    return {"timeout": TIMEOUT, **given, "base_url": url, "headers": headers}
