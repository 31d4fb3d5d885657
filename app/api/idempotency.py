"""`Idempotency-Key`: a request that comes again gets its first answer, and changes nothing."""

import hashlib
import re
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import msgspec
from starlette.requests import Request
from starlette.responses import Response

from steadymatch.planning.problems import Problem, refuse

from ..store.base import Conflict, Receipt, Store
from .lanes import Job
from .metrics import REPLAYS
from .sessions import store_key, store_problems

RECEIPT_SECONDS = 86400
REPLAYED = "Idempotency-Replayed"
_KEY = re.compile(r"[ -~]{1,255}")


class _Answer(msgspec.Struct):
    fingerprint: bytes
    status: int
    headers: dict[str, str]
    compressed_body: bytes


@dataclass(frozen=True)
class Claim:
    """A request's key, if it has one, and what a repeat must have in common with it."""

    key: str = ""  # as the store knows it
    outline: tuple[object, ...] = ()
    body: bytes = b""

    @cached_property
    def fingerprint(self) -> bytes:
        digest = hashlib.sha256(msgspec.msgpack.encode(self.outline))
        digest.update(self.body)
        return digest.digest()

    def receipt(self, response: Response) -> Receipt | None:
        """To be stored in one write with whatever the request changes."""
        if not self.key:
            return None
        body = zlib.compress(response.body, 1)
        answer = _Answer(self.fingerprint, response.status_code, dict(response.headers), body)
        return Receipt(self.key, msgspec.msgpack.encode(answer), time.time() + RECEIPT_SECONDS)


def claim_of(request: Request, owner: bytes, media: tuple[str, ...], body: bytes) -> Claim:
    """`media` is the body's type and the answer's."""
    keys = request.headers.getlist("idempotency-key")
    if not keys:
        return Claim()
    if len(keys) > 1 or not _KEY.fullmatch(keys[0]):
        message = "Send one Idempotency-Key of 1 to 255 printable ASCII characters, such as a UUID."
        raise refuse("invalid_request", "Idempotency-Key", message)
    query = sorted(request.query_params.multi_items())
    outline = request.scope["endpoint"].__name__, request.path_params, query, media
    return Claim(store_key(owner, f"idempotency {keys[0]}"), outline, body)


def run_once(store: Store, claim: Claim, work: Callable[[Job], Response], job: Job) -> Response:
    """Work whose write lost to another starts over, since that one may have been its twin."""
    while not (answer := _replay(store, claim)):
        try:
            return work(job)
        except Conflict:
            job.stop.check()
        except Problem:
            if answer := _replay(store, claim):  # it was refused for what its twin had just done
                break
            raise
    return answer


def _replay(store: Store, claim: Claim) -> Response | None:
    with store_problems():
        content = store.get_receipt(claim.key) if claim.key else None
    if content is None:
        return None
    answer = msgspec.msgpack.decode(content, type=_Answer)
    if answer.fingerprint != claim.fingerprint:
        raise Problem(
            "idempotency_mismatch",
            "This Idempotency-Key came with another request in the last day. Use a new key for a "
            "new request, and send a repeat exactly as it was first sent.",
        )
    REPLAYS.inc()
    body = zlib.decompress(answer.compressed_body)
    return Response(body, answer.status, answer.headers | {REPLAYED: "true"})
