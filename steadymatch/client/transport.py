"""One description of each call, run with or without `await`.

A call is a generator of `Steps`: it yields each request to send or pause to make, and is given the
response. `Blocking` and `Awaiting` do the sending and the pausing, and know nothing else.
"""

import asyncio
import random
import time
import uuid
from collections.abc import Callable, Coroutine, Generator, Mapping
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from functools import update_wrapper
from types import MethodType
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar, overload

import httpx
import msgspec

from steadymatch.formats.shared.options import JSON
from steadymatch.planning.problems import Fault, Problem

T = TypeVar("T")
P = ParamSpec("P")
Steps = Generator[httpx.Request | float, Any, T]

FIRST_PAUSE = 0.1  # seconds; it doubles with each retry, where the server names no time
LONGEST_PAUSE = 120  # a server that asks for more is not waited for
# What a proxy answers when it loses the service. The service's own 504 is a problem, and final.
_GATEWAY = (502, 504)
_LOST = (httpx.NetworkError, httpx.TimeoutException, httpx.RemoteProtocolError)


@dataclass(frozen=True)
class Blocking:
    http: httpx.Client
    retries: int

    def run(self, steps: Steps[T]) -> T:
        result: object = None
        while True:
            try:
                step = steps.send(result)
            except StopIteration as done:
                return done.value  # type: ignore[no-any-return]
            try:
                if isinstance(step, float):
                    time.sleep(step)
                else:
                    result = self.http.send(step)
            except httpx.RequestError as error:
                result = error


@dataclass(frozen=True)
class Awaiting:
    http: httpx.AsyncClient
    retries: int

    async def run(self, steps: Steps[T]) -> T:
        result: object = None
        while True:
            try:
                step = steps.send(result)
            except StopIteration as done:
                return done.value  # type: ignore[no-any-return]
            try:
                if isinstance(step, float):
                    await asyncio.sleep(step)
                else:
                    result = await self.http.send(step)
            except httpx.RequestError as error:
                result = error


Mode = TypeVar("Mode", bound=Blocking | Awaiting)


class Connected(Generic[Mode]):
    """Something whose calls go to a server."""

    _link: Mode

    def _send(
        self,
        method: str,
        path: str,
        body: bytes | None = None,
        *,
        query: Mapping[str, Any] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> Steps[httpx.Response]:
        """Every request may be repeated: it only asks, or its headers are from `once`."""
        request = self._link.http.build_request(
            method,
            path,
            content=body,
            params={name: value for name, value in (query or {}).items() if value is not None},
            headers={"Accept": JSON, "Content-Type": JSON, **(headers or {})},
        )
        for attempt in range(self._link.retries + 1):
            result = yield request
            pause = _pause_after(result, attempt)
            if pause is None or attempt == self._link.retries:
                break
            yield pause
        if isinstance(result, httpx.RequestError):
            cause = str(result) or type(result).__name__
            message = f"{request.url.host} does not answer ({cause}); check the URL, or try later."
            raise Problem("no_response", message) from result
        if not result.is_success:
            raise _problem(result)
        return result  # type: ignore[no-any-return]

    def _ask(self, method: str, path: str, body: bytes | None = None, **more: Any) -> Steps[Any]:
        response = yield from self._send(method, path, body, **more)
        try:
            return msgspec.json.decode(response.content, type=dict[str, Any])
        except msgspec.DecodeError:
            raise _problem(response) from None

    def _pages(self, path: str, name: str, after: object = None) -> Steps[list[Any]]:
        """The whole of a list that comes in pages."""
        entries: list[Any] = []
        while True:
            page = yield from self._ask("GET", path, query={"after": after})
            entries += page[name]
            if (after := page["next"]) is None:
                return entries


class call(Generic[P, T]):
    """Turns a method that yields `Steps` into one that blocks, or one to await."""

    def __init__(self, steps: Callable[Concatenate[Any, P], Steps[T]]) -> None:
        def method(owner: Any, /, *args: P.args, **keywords: P.kwargs) -> Any:
            return owner._link.run(steps(owner, *args, **keywords))

        self._method = update_wrapper(method, steps)

    @overload
    def __get__(self, owner: None, kind: object = None) -> Callable[..., Any]: ...
    @overload
    def __get__(self, owner: Connected[Blocking], kind: object = None) -> Callable[P, T]: ...
    @overload
    def __get__(
        self, owner: Connected[Awaiting], kind: object = None
    ) -> Callable[P, Coroutine[Any, Any, T]]: ...
    def __get__(self, owner: object, kind: object = None) -> Any:
        return self._method if owner is None else MethodType(self._method, owner)


def once(key: str | None = None) -> dict[str, str]:
    """The header by which a write takes effect once, however often it is sent."""
    if key is not None and not (key.isascii() and key.isprintable() and key == key.strip() != ""):
        raise Problem("invalid_request", "Write `idempotency_key` in printable ASCII.")
    return {"Idempotency-Key": key or uuid.uuid4().hex}


def _pause_after(result: httpx.Response | httpx.RequestError, attempt: int) -> float | None:
    """How long to wait before sending the request again; None if that would not help."""
    usual = min(FIRST_PAUSE * 2.0**attempt, 5) * random.uniform(1, 1.5)
    if isinstance(result, httpx.RequestError):
        return usual if isinstance(result, _LOST) else None
    if result.status_code == 503:
        asked = _retry_after(result.headers.get("retry-after", ""))
        if asked is None:
            return usual
        # A little longer, so that the clients turned away together do not return together.
        return asked * random.uniform(1, 1.1) if asked <= LONGEST_PAUSE else None
    if result.status_code in _GATEWAY and "problem+json" not in result.headers.get(
        "content-type", ""
    ):
        return usual
    return None


def _retry_after(text: str) -> float | None:
    """Seconds, or an HTTP date."""
    try:
        return max(0.0, float(text))
    except ValueError:
        pass
    try:
        return max(0.0, parsedate_to_datetime(text).timestamp() - time.time())
    except ValueError:
        return None


def _problem(response: httpx.Response) -> Problem:
    try:
        body = response.json()
        faults = [Fault(error["path"], error["message"]) for error in body.get("errors", ())]
        return Problem(body["code"], body["detail"], faults)
    except (ValueError, KeyError, TypeError, AttributeError):
        message = (
            f"{response.url.host} answered with status {response.status_code}, and not as "
            "Steadymatch does; check the URL and any proxy."
        )
        return Problem("unexpected_response", message)
