"""API keys."""

import hashlib
import hmac
from collections.abc import Sequence

from steadymatch.planning.problems import Problem


class Keys:
    def __init__(self, keys: Sequence[str]) -> None:
        self._digests = [hashlib.sha256(key.encode()).digest() for key in keys]

    def owner(self, authorization: str) -> bytes:
        """What stands for the caller: a digest of their key, or nothing if no key is needed."""
        if not self._digests:
            return b""
        scheme, _, key = authorization.partition(" ")
        # Digests have one length and all are compared, so the time taken tells nothing.
        digest = hashlib.sha256(key.strip().encode("latin-1")).digest()
        matches = sum(hmac.compare_digest(digest, known) for known in self._digests)
        if scheme.lower() == "bearer" and matches:
            return digest
        raise Problem(
            "unauthorized", "The API key is missing or wrong; send `Authorization: Bearer KEY`."
        )
