"""SQLite on a real, small file system."""

import os
import shutil
import sqlite3
import subprocess
import time
from contextlib import closing, suppress

import pytest

from app.store import open_store
from app.store.base import StoreFull
from steadymatch.formats.stored import codec
from tests.servers import Redis, Service, program, wait_until
from tests.store.test_stores import head, record

MIB = 1 << 20


@pytest.fixture
def disk(tmp_path):
    """A tmpfs of 20 MiB."""
    folder = tmp_path / "disk"
    folder.mkdir()
    mount = [program("mount"), "-t", "tmpfs", "-o", "size=20m", "tmpfs", folder]
    if subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("this user may not mount a tmpfs")
    yield folder
    subprocess.run([program("umount"), "--lazy", folder], check=True)


def opened(disk, cap=None):
    return closing(open_store(f"sqlite:///{disk}/sessions.db", cap))


def fill(store, length, ttl=600.0):
    keys = []
    with pytest.raises(StoreFull):
        while True:
            store.put(key := os.urandom(16).hex(), record(length=length, ttl=ttl))
            keys.append(key)
    return keys


def take_the_rest(disk):
    """As another program would."""
    with suppress(OSError), open(disk / "other", "ab", buffering=0) as other:
        while True:
            other.write(bytes(4096))
    assert shutil.disk_usage(disk).free == 0


def used(disk):
    return sum(path.stat().st_size for path in disk.glob("sessions.db*"))


def pass_time(monkeypatch, seconds):
    clock = time.time
    monkeypatch.setattr(time, "time", lambda: clock() + seconds)


@pytest.mark.parametrize("crowded", [False, True], ids=["alone", "crowded"])
@pytest.mark.parametrize("length", [400, 12_000, 400_000])
def test_deleting_frees_a_full_disk(disk, length, crowded):
    with opened(disk) as store:
        keys = fill(store, length)
        assert len(keys) * length * 8 > 9 * MIB
        if crowded:
            take_the_rest(disk)
        assert all(store.get(key).arrays["x"].size == length for key in keys)
        assert all(store.delete(key) for key in keys)
        store.put("new", record(length=length))


@pytest.mark.parametrize("cap", [None, 12 * MIB])
@pytest.mark.parametrize("length", [400, 100_000])
def test_expiry_frees_a_full_disk_after_a_restart(disk, monkeypatch, cap, length):
    with opened(disk, cap) as store:
        fill(store, length)
    take_the_rest(disk)
    pass_time(monkeypatch, 601)
    with opened(disk, cap) as store:
        store.ping()
        store.put("new", record(length=length))
        assert store.count() == 1


def test_a_plan_with_a_long_history_leaves_a_full_disk(disk):
    with opened(disk) as store:
        with pytest.raises(StoreFull):
            for version in range(1, 10_000):
                store.put_plan(new := head(version=version), record(), bytes(3500), 1, None)
                last = new
        take_the_rest(disk)
        store.delete_plan(last, None)
        wait_until(lambda: store.sweep() or used(disk) < MIB / 4)


def test_a_file_that_an_earlier_version_jammed_is_read_and_recovers_given_room(disk, monkeypatch):
    """It has one table and no auto_vacuum, and its log holds more than the disk has room for."""
    (disk / "spare").write_bytes(bytes(4 * MIB))
    old = sqlite3.connect(disk / "sessions.db", isolation_level=None)
    old.executescript("""
        PRAGMA journal_mode = WAL;
        CREATE TABLE sessions (key TEXT PRIMARY KEY, expires_at REAL, record BLOB);
        CREATE INDEX sessions_by_expiry ON sessions (expires_at);
    """)
    session = record(length=100_000)
    with pytest.raises(sqlite3.OperationalError, match="full"), closing(old):
        for key in range(100):
            row = str(key), session.expires_at, codec.encode(session)
            old.execute("INSERT INTO sessions VALUES (?, ?, ?)", row)
    with opened(disk) as store:
        store.sweep()
        assert all(store.get(str(stored)) for stored in range(key))
        (disk / "spare").unlink()
        pass_time(monkeypatch, 601)
        store.put("new", record(length=100_000))
        store.put_plan(head(), record(), b"{}", 1, None)
        store.sweep()
        assert used(disk) < 4 * MIB


def test_a_redis_with_a_full_disk_still_serves(disk):
    with (
        Redis(disk, "--appendfsync", "everysec") as server,
        closing(open_store(server.url)) as store,
    ):
        keys = fill(store, 100_000)
        store.ping()
        assert store.get(keys[0]) and store.count() == len(keys)
        with pytest.raises(StoreFull):
            store.put_plan(head(), record(), b"{}", 1, None)


def test_expired_sessions_leave_an_idle_servers_disk(tmp_path):
    points = [{"id": f"private-{i}", "x": i} for i in range(20_000)]
    with Service(tmp_path, store=f"sqlite:///{tmp_path}/sessions.db", session_ttl=2) as service:
        service.http.post("/stage1", json={"points": points}).raise_for_status()
        service.http.put("/plans/p", json={"points": points[:20]}).raise_for_status()
        assert used(tmp_path) > MIB / 2

        def emptied():
            with suppress(FileNotFoundError):
                return used(tmp_path) < MIB / 4

        wait_until(emptied)
        assert not any(b"private-" in path.read_bytes() for path in tmp_path.glob("sessions.db*"))
