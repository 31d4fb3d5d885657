"""Sessions that an earlier build stored still give the answers that they gave then."""

import json
import math
import sqlite3
import struct
import zlib
from contextlib import closing
from fnmatch import fnmatch

import pytest

from app.api.sessions import store_key
from tests.api.traffic import refused
from tests.record import KINDS, NEVER, PLAN_CHANGE, SESSIONS
from tests.release.compare import csv_holds, json_holds
from tests.servers import Service

PREFIX = struct.Struct("<8sIIQ")  # magic, version, checksum, index length
BLOBS = {kind: (SESSIONS / f"{kind}.session").read_bytes() for kind in KINDS}
# The duals and the rest of the warm start only save time: no answer depends on them.
ONLY_SAVE_TIME = ("duals.*", "warm.*", "floors")
# For each header field, a value that a reader which had lost the field might assume.
BLANKS = {
    "metric": "euclidean",
    "form": "coordinates",
    "dimensions": 1,
    "symmetrize": "mean",
    "asymmetric": False,
    "shortcut": None,
    "directed": False,
    "strategy": "certified",
    "k": None,
    "open_pairs": 0,
    "points_ever": 100,
    "cost": 0.0,
    "optimal_cost": 0.0,
    "guarantee": None,
    "warnings": [],
    "skipped": [],
    "stretch": None,
    "partial": None,
    "max_cost": None,
    "unpaired_cost": None,
    "window_form": None,
}


def index_of(blob):
    return json.loads(blob[PREFIX.size : PREFIX.size + PREFIX.unpack_from(blob)[3]])


def altered(blob, drop=(), empty=(), **header):
    """A sound blob with some arrays dropped or emptied, or with other header values."""
    magic, version, _, length = PREFIX.unpack_from(blob)
    index, position, kept = index_of(blob), PREFIX.size + length, []
    for entry in index["arrays"]:
        position += -position % 16
        size = math.prod(entry["shape"]) * int(entry["dtype"][2:])
        if entry["name"] in empty:
            kept.append((entry | {"shape": [0, *entry["shape"][1:]]}, b""))
        elif not any(fnmatch(entry["name"], pattern) for pattern in drop):
            kept.append((entry, blob[position : position + size]))
        position += size
    index |= {"header": index["header"] | header, "arrays": [entry for entry, _ in kept]}
    text = json.dumps(index).encode()
    checked = struct.pack("<Q", len(text)) + text
    for _, data in kept:
        checked += bytes(-len(checked) % 16) + data
    return struct.pack("<8sII", magic, version, zlib.crc32(checked)) + checked


ARRAYS = {entry["name"] for blob in BLOBS.values() for entry in index_of(blob)["arrays"]}
NEEDED = sorted(name for name in ARRAYS if not any(fnmatch(name, p) for p in ONLY_SAVE_TIME))
LOSSES = (
    {f"without-{name}": {"drop": [name]} for name in [*NEEDED, "tree.*", "roads.*"]}
    | {f"empty-{name}": {"empty": [name]} for name in ("hedged", "forbidden", "unpaired")}
    | {f"blank-{name}": {name: value} for name, value in BLANKS.items()}
)


@pytest.fixture(scope="module")
def restored(tmp_path_factory):
    """A server whose store holds each fixture under its kind's name, and altered copies."""
    folder = tmp_path_factory.mktemp("restored")
    blobs = BLOBS | {"damaged": BLOBS["laminar"][:-1]}
    for name, change in (LOSSES | {"cold": {"drop": ONLY_SAVE_TIME}}).items():
        blobs |= {f"{kind}-{name}": altered(blob, **change) for kind, blob in BLOBS.items()}
    with Service(folder, store=f"sqlite:///{folder}/sessions.db") as service:
        with closing(sqlite3.connect(folder / "sessions.db")) as connection, connection:
            rows = [(store_key(b"", kind), NEVER, blob) for kind, blob in blobs.items()]
            connection.executemany("INSERT INTO sessions VALUES (?, ?, ?)", rows)
        service.http.headers["connection"] = "close"  # a server may hang up after a 500
        yield service.http


def check(http, kind, session):
    """Hold the stored `session` to all that was recorded of `kind`."""
    recorded = json.loads((SESSIONS / f"{kind}.json").read_bytes())
    url = f"/sessions/{session}"
    json_holds(answered(http.get(url)).json(), recorded["session"])
    if "tree" in recorded:
        json_holds(answered(http.get(f"{url}/tree")).json(), recorded["tree"])
    if "csv" in recorded:
        csv_holds(answered(http.get(url, headers={"accept": "text/csv"})).text, recorded["csv"])
    for reply in ("basic", "best"):
        question = recorded["question"] | {"session_id": session, "reply": reply}
        answer = answered(http.post("/stage2", json=question)).json()
        json_holds(answer, recorded[reply], best=reply == "best")


def answered(response):
    assert response.status_code == 200, response.text
    return response


def noticed(http, kind, loss):
    try:
        check(http, kind, f"{kind}-{loss}")
    except AssertionError:
        return True
    return False


@pytest.mark.parametrize("kind", KINDS)
def test_a_saved_session_answers_as_it_did(restored, kind):
    check(restored, kind, kind)


@pytest.mark.parametrize("kind", KINDS)
def test_the_duals_and_the_warm_start_only_save_time(restored, kind):
    check(restored, kind, f"{kind}-cold")


@pytest.mark.parametrize("loss", LOSSES)
def test_losing_any_other_part_of_the_format_is_noticed(restored, loss):
    changed = (k for k, blob in BLOBS.items() if altered(blob, **LOSSES[loss]) != altered(blob))
    assert any(noticed(restored, kind, loss) for kind in changed)


def test_every_stored_header_field_is_tried():
    stored = {name for blob in BLOBS.values() for name in index_of(blob)["header"]}
    assert stored == {*BLANKS, "warm_scale", "format"}


def test_a_damaged_session_is_reported_and_never_used(restored):
    assert (
        "checksum"
        in refused(restored.get("/sessions/damaged"), 500, "session_unreadable")["detail"]
    )


def test_a_saved_plan_keeps_its_pairs_history_pins_bans_and_keys(tmp_path):
    recorded = json.loads((SESSIONS / "plans.json").read_bytes())
    with closing(sqlite3.connect(tmp_path / "plans.db")) as connection:
        connection.executescript((SESSIONS / "plans.sql").read_text())
    with Service(tmp_path, store=f"sqlite:///{tmp_path}/plans.db") as service:
        http, changes = service.http, "/plans/board/changes"
        json_holds(answered(http.get("/plans/board")).json(), recorded["plan"])
        json_holds(answered(http.get(changes)).json(), recorded["history"])
        repeat = http.post(changes, json=PLAN_CHANGE, headers={"Idempotency-Key": "k"})
        assert (repeat.json(), repeat.headers["idempotency-replayed"]) == (
            recorded["change"],
            "true",
        )
        later = answered(http.post(changes, json={"max_recourse": 9})).json()
        pairs = {(pair["a"], pair["b"]) for pair in later["matching"]}
        assert (later["version"], ("p2", "p5") in pairs, ("p0", "p1") in pairs) == (3, True, False)
