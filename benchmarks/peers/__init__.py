"""Other exact matchers, each run in a process of its own under a cap on time and memory."""

import os
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from steadymatch.core.arrays import FloatArray

Peer = Literal[
    "networkx", "rustworkx", "LEMON complete", "LEMON sparse", "LEMON", "scipy", "POT", "PyMatching"
]
Metric = Literal["euclidean", "haversine", "matrix", "list", "roads"]

SECONDS_CAP = 180


class Solved(NamedTuple):
    seconds: float  # to build the graph and solve
    cost: float  # infinite if the peer's graph has no perfect matching


class PeerFailed(Exception):
    """The peer is not installed, or it passed a cap."""


def solve(peer: Peer, points: FloatArray, metric: Metric = "euclidean") -> Solved:
    """`points` holds coordinates, latitudes and longitudes, a matrix, or rows of (a, b, cost).

    scipy and POT take two sides: a table, or the coordinates of one side stacked on the other's.
    PyMatching takes `roads`.
    """
    driver = _lemon_driver() if peer.startswith("LEMON") else ""
    path = Path(_folder().name, "points.npy")
    np.save(path, points)
    with subprocess.Popen(
        [sys.executable, "-m", "benchmarks.peers.worker", peer, metric, path, driver],
        cwd=Path(__file__).parents[2],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,  # so that the driver ends with it
    ) as worker:
        try:
            output, errors = worker.communicate(timeout=SECONDS_CAP)
        except subprocess.TimeoutExpired:
            raise PeerFailed(f"{peer} took more than {SECONDS_CAP} s") from None
        finally:
            if worker.returncode is None:
                with suppress(ProcessLookupError):
                    os.killpg(worker.pid, signal.SIGKILL)
    if worker.returncode:
        raise PeerFailed(f"{peer} failed: {errors.strip().rpartition(chr(10))[2]}")
    return Solved(*map(float, output.split()))


@cache
def _folder() -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix="steadymatch-peers-")


@cache
def _lemon_driver() -> str:
    driver = os.path.join(_folder().name, "lemon")
    source = Path(__file__).with_name("lemon.cpp")
    try:
        command = ["g++", "-O3", "-DNDEBUG", "-w", str(source), "-o", driver, "-llemon"]
        subprocess.run(command, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise PeerFailed("LEMON's driver did not compile: install g++ and liblemon-dev") from error
    return driver
