"""Results as JSON. Long lists are encoded in slices, so that memory and the GIL are soon free."""

import time
from collections.abc import Callable, Iterable
from typing import Any

import msgspec
import numpy as np

from steadymatch.planning.inputs import Id
from steadymatch.planning.results import IdArray, Outcome, Pairs, Stage2Outcome, Tree

SLICE = 8192


class _Pair(msgspec.Struct, gc=False):
    a: Id
    b: Id
    cost: float


class _Node(msgspec.Struct, gc=False):
    index: int
    a: Id
    b: Id
    parent: int
    depth: int
    kind: str
    cost: float


def outcome_json(
    outcome: Outcome,
    *,
    include_matching: bool,
    session_id: str | None = None,
    expires_at: float | None = None,
) -> bytes:
    """The response of either stage."""
    ids = outcome.point_table.ids
    body: dict[str, Any] = {}
    if session_id is not None:
        body["session_id"] = session_id
    if expires_at is not None:
        body["expires_at"] = timestamp(expires_at)
    body |= {"strategy": outcome.strategy, "metric": outcome.metric}
    if include_matching:
        body["matching"] = pairs_json(outcome.matching, ids)
    body |= {
        "unpaired": ids[outcome.unpaired].tolist(),
        "skipped": [entry._asdict() for entry in outcome.skipped],
        "cost": outcome.cost,
        "optimal_cost": outcome.optimal_cost,
        "ratio": outcome.ratio,
    }
    if isinstance(outcome, Stage2Outcome):
        body |= {
            "lower_bound": outcome.lower_bound,
            "removed": pairs_json(outcome.removed, ids),
            "added": pairs_json(outcome.added, ids),
            "recourse": outcome.recourse,
            "recourse_budget": outcome.recourse_budget,
            "optimal_recourse": outcome.optimal_recourse,
        }
        if outcome.frontier is not None:
            body["frontier"] = [entry._asdict() for entry in outcome.frontier]
    body["guarantee"] = outcome.guarantee._asdict() if outcome.guarantee else None
    body["warnings"] = [notice._asdict() for notice in outcome.warnings]
    if outcome.read_as is not None:
        body["read_as"] = dict(outcome.read_as)
    return _encode(body)


def tree_json(tree: Tree, ids: IdArray) -> bytes:
    """The laminar tree as a flat list of nodes."""
    a, b, cost = tree.pairs

    def nodes(part: slice) -> Iterable[_Node]:
        depths = tree.depth[part].tolist()
        return map(
            _Node,
            range(part.start + 1, part.stop + 1),
            ids[a[part]].tolist(),
            ids[b[part]].tolist(),
            tree.parent[part].tolist(),
            depths,
            ["heavy" if depth % 2 else "light" for depth in depths],
            cost[part].tolist(),
        )

    return _encode({"nodes": _array(len(cost), nodes)})


def timestamp(seconds: float) -> str:
    """Seconds since 1970 in RFC 3339, rounded down."""
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))


def pairs_json(pairs: Pairs, ids: IdArray) -> msgspec.Raw:
    a, b, cost = pairs
    return _array(
        len(cost),
        lambda part: map(_Pair, ids[a[part]].tolist(), ids[b[part]].tolist(), cost[part].tolist()),
    )


def _array(length: int, entries: Callable[[slice], Iterable[object]]) -> msgspec.Raw:
    text = bytearray(b"[")
    for start in range(0, length, SLICE):
        if start:
            text += b","
        text += memoryview(_encode(list(entries(slice(start, start + SLICE)))))[1:-1]
    text += b"]"
    return msgspec.Raw(text)


def _plain(value: object) -> object:
    if isinstance(value, np.generic):
        return value.item()
    raise NotImplementedError(type(value))


_encode = msgspec.json.Encoder(enc_hook=_plain).encode
