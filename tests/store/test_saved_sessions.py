"""Sessions that an earlier build stored still give the answers that they gave then."""

import json
import sqlite3
from contextlib import closing

import pytest

from app.api.sessions import store_key
from tests.api.traffic import post, refused, roughly
from tests.record import KINDS, NEVER, SESSIONS
from tests.servers import Service

# What a stored session promises. The wording of warnings, for one, may change.
PROMISED = ("matching", "unpaired", "cost", "optimal_cost", "guarantee", "strategy", "metric")


@pytest.fixture(scope="module")
def restored(tmp_path_factory):
    """A server whose store holds each fixture under its kind's name."""
    folder = tmp_path_factory.mktemp("restored")
    blobs = {kind: (SESSIONS / f"{kind}.session").read_bytes() for kind in KINDS}
    blobs["damaged"] = blobs["laminar"][:-1]
    with Service(folder, store=f"sqlite:///{folder}/sessions.db") as service:
        with closing(sqlite3.connect(folder / "sessions.db")) as connection, connection:
            rows = [(store_key(b"", kind), NEVER, blob) for kind, blob in blobs.items()]
            connection.executemany("INSERT INTO sessions VALUES (?, ?, ?)", rows)
        yield service.http


@pytest.mark.parametrize("kind", KINDS)
def test_a_saved_session_answers_as_it_did(restored, kind):
    recorded = json.loads((SESSIONS / f"{kind}.json").read_bytes())
    answers = {"session": restored.get(f"/sessions/{kind}").json()}
    for reply in ("basic", "best"):
        answers[reply] = post(
            restored, "/stage2", session_id=kind, reply=reply, **recorded["question"]
        )
    for name, answer in answers.items():
        for field in PROMISED:
            assert answer[field] == roughly(recorded[name][field]), (name, field)


def test_a_damaged_session_is_reported_and_never_used(restored):
    assert (
        "checksum"
        in refused(restored.get("/sessions/damaged"), 500, "session_unreadable")["detail"]
    )
