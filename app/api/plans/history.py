"""A plan's history: an entry of JSON for each version, written once and served as it is."""

import time

import msgspec

from steadymatch.formats.json.writer import pairs_json, timestamp
from steadymatch.planning.problems import Problem
from steadymatch.planning.results import Outcome, Stage2Outcome

from ...store.base import PlanHead, Store

PAGE_BYTES = 8 << 20  # a page ends soon after this
_BATCH = 16


def entry_of(version: int, outcome: Outcome) -> bytes:
    """Version 1 adds every pair, so that the whole history replays from nothing."""
    ids = outcome.point_table.ids
    entry: dict[str, object] = {"version": version, "at": timestamp(time.time())}
    if isinstance(outcome, Stage2Outcome):
        entry |= {
            "arrivals": ids[outcome.arrivals].tolist(),
            "departures": ids[outcome.departures].tolist(),
            "moves": ids[outcome.moved].tolist(),
            "removed": pairs_json(outcome.removed, ids),
            "added": pairs_json(outcome.added, ids),
            "recourse": int(outcome.recourse),
        }
    else:
        entry |= {"arrivals": [], "departures": [], "moves": [], "removed": []}
        entry |= {"added": pairs_json(outcome.matching, ids), "recourse": 0}
    ratio = outcome.ratio and float(outcome.ratio)
    return msgspec.json.encode(entry | {"cost": float(outcome.cost), "ratio": ratio})


def read_page(store: Store, head: PlanHead, after: int | None, limit: int) -> dict[str, object]:
    """The fields `changes` and `next`."""
    first = head.oldest if after is None else after + 1
    wanted = range(first, min(first + limit, head.version + 1))
    changes: list[msgspec.Raw] = []
    size = 0
    while len(changes) < len(wanted) and size < PAGE_BYTES:
        batch = wanted[len(changes) :][:_BATCH]
        entries = store.get_history(head, batch)
        if len(entries) < len(batch) and (after is not None or changes or not entries):
            raise Problem(
                "history_gone",
                f"The changes after version {first - 1} are no longer all kept. Read the plan, "
                "and go on from its version.",
            )
        # With no `after`, entries that writers have just pushed out are not missed.
        wanted = wanted[len(batch) - len(entries) :]
        changes += map(msgspec.Raw, entries)
        size += sum(map(len, entries))
    last = wanted.start + len(changes) - 1
    return {"changes": changes, "next": last if last < head.version else None}
