"""Receiving a body within limits that hold whether or not it declares its length."""

import asyncio
import io
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from starlette.requests import Request

from steadymatch.planning.problems import Problem

from ..settings import Settings
from .lanes import Lane, client_gone, overloaded


class Uploads:
    """Used from the event loop only."""

    def __init__(self, settings: Settings, large_lane: Lane) -> None:
        self._settings, self._large_lane = settings, large_lane
        self._room = max(settings.max_buffered_bytes, settings.max_body_bytes)

    @asynccontextmanager
    async def body(self, request: Request) -> AsyncIterator[bytes]:
        """A large body counts against a shared budget from its arrival until the block ends.

        Only bytes that have really come count, so idle connections cannot use the budget up.
        """
        declared = request.headers.get("content-length", "")
        self._admit(int(declared) if declared.isdecimal() else 0)
        buffer, charged, more = io.BytesIO(), 0, True
        try:
            try:
                async with asyncio.timeout(self._settings.body_timeout):
                    while more:
                        message = await request.receive()
                        if message["type"] == "http.disconnect":
                            raise client_gone()
                        chunk, more = message.get("body", b""), message.get("more_body", False)
                        size = buffer.tell() + len(chunk)
                        self._admit(size, already=charged)
                        if size > self._settings.small_bytes:
                            self._room -= size - charged
                            charged = size
                        buffer.write(chunk)
            except TimeoutError:
                detail = f"The body took over {self._settings.body_timeout:g} s; send it faster."
                raise Problem("body_timeout", detail) from None
            yield buffer.getvalue()
        finally:
            self._room += charged

    def _admit(self, size: int, already: int = 0) -> None:
        if size > (limit := self._settings.max_body_bytes):
            raise Problem("too_large", f"The body is over {limit:,} bytes; send less.")
        if size > self._settings.small_bytes:
            if not already:
                self._large_lane.check_room()
            if size - already > self._room:
                raise overloaded()
