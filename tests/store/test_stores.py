"""One suite for all three stores."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import numpy as np
import pytest

from app.store import open_store
from app.store.base import Conflict, PlanHead, Receipt, StoreFull, StoreUnavailable, TooManyPlans
from steadymatch.formats.stored.record import Record
from tests.servers import Redis, wait_until

CAP = 4_000_000


@pytest.fixture(params=["memory", "sqlite", "redis"])
def store(request, tmp_path):
    with ExitStack() as stack:
        url = {"memory": "memory", "sqlite": f"sqlite:///{tmp_path}/sessions.db"}.get(request.param)
        if url is None:
            url = stack.enter_context(Redis(tmp_path, "--maxmemory", str(CAP))).url
        yield stack.enter_context(closing(open_store(url, CAP)))


def record(value=1.0, length=4, ttl=600.0):
    return Record({"value": value}, {"x": np.full(length, value)}, time.time() + ttl)


def test_a_record_comes_back_as_it_went_in(store):
    arrays = {
        "flags": np.array([True, False, True]),
        "places": np.array([[0.1, np.inf], [-0.0, 5e-324]]),
        "nothing": np.zeros((0, 3), np.int32),
        "ids": np.array([-(2**63), 2**63 - 1]),
    }
    header = {"ids": ["naïve", "\0", 10**30], "cost": 0.1 + 0.2, "guarantee": None}
    sent = Record(header, arrays, time.time() + 60)
    store.put("key", sent)
    found = store.get("key")
    assert (found.header, found.expires_at) == (header, sent.expires_at)
    assert found.arrays.keys() == arrays.keys()
    for name, array in found.arrays.items():
        np.testing.assert_array_equal(array, arrays[name], strict=True)
        assert array.flags.writeable and array.flags.aligned and array.flags.c_contiguous


def test_an_unknown_key_finds_nothing(store):
    store.ping()
    assert (store.get("key"), store.size("key"), store.delete("key")) == (None, 0, False)


def test_size_is_close_to_the_arrays_bytes(store):
    store.put("key", record(length=10_000))
    assert 80_000 <= store.size("key") <= 81_000


def test_deleting_removes_only_that_record(store):
    store.put("a", record(1))
    store.put("b", record(2))
    assert store.delete("a")
    assert (store.get("a"), store.get("b").header, store.count()) == (None, {"value": 2}, 1)


def test_an_expired_record_is_absent(store):
    store.put("short", record(ttl=0.2))
    store.put("long", record())
    wait_until(lambda: store.get("short") is None)
    assert (store.size("short"), store.delete("short"), store.count()) == (0, False, 1)


def fill(store):
    stored = []
    with pytest.raises(StoreFull):
        for number in range(100):
            store.put(str(number), record(number, length=12_000))
            stored.append(number)
    return stored


def test_a_full_store_refuses_new_records_and_keeps_the_old(store):
    stored = fill(store)
    assert len(stored) > 10
    assert [store.get(str(number)).arrays["x"][-1] for number in stored] == stored
    store.ping()


def test_deleting_makes_room(store):
    for number in fill(store)[:8]:
        store.delete(str(number))
    store.put("new", record(length=12_000))
    assert store.get("new") is not None


def test_expiry_makes_room(store):
    for turn in "abcde":  # more than the cap in all
        for number in range(10):
            store.put(f"{turn}{number}", record(length=12_000, ttl=0.05))
        wait_until(lambda: store.count() == 0)
    store.put("new", record(length=12_000))
    assert store.count() == 1


def test_threads_do_not_mix_records(store):
    def round_trip(number):
        store.put(str(number), record(number))
        return store.get(str(number)).arrays["x"][0]

    store.ping()  # as a server does at its start
    with ThreadPoolExecutor(8) as threads:
        assert list(threads.map(round_trip, range(100))) == list(range(100))
    assert store.count() == 100


def head(name="p", version=1, oldest=1, owner="me", lineage=None, ttl=600.0):
    return PlanHead(
        owner, name, lineage or owner + name, version, oldest, 0, 0.0, time.time() + ttl
    )


def put_plan(store, head, receipt=None, most=100, length=4):
    store.put_plan(head, record(head.version, length), b"v%d" % head.version, most, receipt)
    return head


def receipt(key, content=b"answer", ttl=600.0):
    return Receipt(key, content, time.time() + ttl)


def test_a_plan_takes_only_its_next_version(store):
    first = put_plan(store, head())
    for stale in (head(lineage="other"), head(version=3), head(version=2, lineage="other")):
        with pytest.raises(Conflict):
            put_plan(store, stale, receipt("lost"))
    assert (store.get_head("me", "p"), store.get_receipt("lost")) == (first, None)
    second = put_plan(store, head(version=2), receipt("won"))
    found, session = store.get_plan("me", "p")
    assert (found, session.header, store.get_receipt("won")) == (second, {"value": 2}, b"answer")
    with pytest.raises(Conflict):
        store.delete_plan(first, None)
    store.delete_plan(second, None)
    with pytest.raises(Conflict):
        put_plan(store, head(version=3))
    assert (store.get_plan("me", "p"), store.count_plans(), store.count()) == (None, 0, 0)


def test_a_write_whose_key_has_a_receipt_is_not_made(store):
    first = put_plan(store, head(), receipt("key"))
    again = receipt("key", b"another")
    for write in (
        lambda: put_plan(store, head(version=2), again),
        lambda: store.put("session", record(), again),
        lambda: store.delete_plan(first, again),
        lambda: store.put_receipt(again),
    ):
        with pytest.raises(Conflict):
            write()
    assert (store.get_head("me", "p"), store.get("session")) == (first, None)
    assert (store.get_history(first, range(1, 9)), store.get_receipt("key")) == ([b"v1"], b"answer")


def test_a_full_store_takes_no_part_of_a_change_and_still_deletes(store):
    first = put_plan(store, head(), length=12_000)
    fill(store)
    with pytest.raises(StoreFull):
        put_plan(store, head(version=2), receipt("key"), length=60_000)
    assert (store.get_history(first, range(1, 9)), store.get_receipt("key")) == ([b"v1"], None)
    store.delete_plan(first, receipt("key"))
    assert (store.get_head("me", "p"), store.get_receipt("key")) == (None, b"answer")


def test_the_history_starts_at_the_oldest_version(store):
    for version, oldest in enumerate([1, 1, 1, 1, 4, 4], 1):
        last = put_plan(store, head(version=version, oldest=oldest))
    assert store.get_history(last, range(1, 6)) == [b"v4", b"v5"]


def test_plans_are_listed_and_bounded_by_owner(store):
    heads = {name: put_plan(store, head(name), most=4) for name in ("b", "a.1", "a", "Z")}
    with pytest.raises(TooManyPlans):
        put_plan(store, head("c"), most=4)
    theirs = put_plan(store, head("c", owner="you"), most=4)
    assert store.list_plans("me", "Z", 2) == [heads["a"], heads["a.1"]]
    assert store.list_plans("you", "", 9) == [theirs]
    store.put("session", record(), receipt("key"))
    assert (store.count_plans(), store.count()) == (5, 1)


def test_a_plan_expires_with_its_history_unless_it_is_renewed(store):
    put_plan(store, head("renewed", ttl=0.5))
    renewed = put_plan(store, head("renewed", version=2))
    left = put_plan(store, head("left", ttl=0.5), receipt("key", ttl=0.4))
    wait_until(lambda: store.get_head("me", "left") is None)
    assert (store.list_plans("me", "", 9), store.get_receipt("key")) == ([renewed], None)
    put_plan(store, head("left", lineage="new"), receipt("key"), most=2)
    store.sweep()
    assert store.get_history(left, range(1, 9)) == []
    assert store.get_history(renewed, range(1, 9)) == [b"v1", b"v2"]


@pytest.mark.parametrize("store", ["sqlite", "redis"], indirect=True)
def test_a_line_is_served_in_order_and_a_place_lapses(store):
    for token in ("z", "a", "m", "z"):
        store.join_line("line", token, 60)
    assert (store.first_in_line("line"), store.first_in_line("other")) == ("z", None)
    store.leave_line("line", "z")
    assert store.first_in_line("line") == "a"
    store.join_line("line", "a", 0.05)
    wait_until(lambda: store.first_in_line("line") == "m")
    store.join_line("line", "a", 60)
    assert (store.first_in_line("line"), store.count()) == ("m", 0)


def test_the_memory_store_does_not_copy():
    store, sent = open_store("memory"), record()
    store.put("key", sent)
    assert store.get("key").arrays["x"] is sent.arrays["x"]


def test_sqlite_heals_once_its_folder_exists(tmp_path):
    path = tmp_path / "later" / "sessions.db"
    with closing(open_store(f"sqlite:///{path}")) as store:
        with pytest.raises(StoreUnavailable):
            store.ping()
        path.parent.mkdir()
        store.put("key", record())
        assert store.count() == 1
    assert path.stat().st_mode & 0o077 == 0
