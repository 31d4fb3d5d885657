"""The rows for a first start, when no kernel has been compiled yet."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import release
from benchmarks.bench import Bench, Row, beside, duration
from benchmarks.pages import ROOT
from benchmarks.server import OURS, Server, serving

FIRST_MATCH = """
import numpy, steadymatch
steadymatch.match(numpy.random.default_rng(0).random((100, 2)))
"""


def first_start(bench: Bench) -> Iterator[Row]:
    """The three take turns, since the machine's pace drifts."""
    release.program()  # installed before the clock starts
    starts = (
        partial(_until_ready, partial(serving, OURS)),
        partial(_until_ready, release.serving),
        _until_matched,
    )
    turns = [[_cold_and_warm(start) for start in starts] for _ in range(3)]
    ready, (theirs, _again), matched = np.median(turns, axis=0).tolist()
    for work, (cold, warm), must, aim in (
        ("Ready", ready, 0.6, 0.3),
        ("A first `match` of 100 points", matched, 0.35, 0.1),
    ):
        baseline, note = f"{release.NAME}'s first start", f"{duration(warm)} the next time"
        yield beside(f"{work}, from an empty kernel cache", cold, baseline, theirs, must, aim, note)


def _cold_and_warm(run: Callable[[Path], float]) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as kernels:
        return run(Path(kernels)), run(Path(kernels))


def _until_ready(serve: Callable[[Path], AbstractContextManager[Server]], kernels: Path) -> float:
    start = time.perf_counter()
    with serve(kernels):
        return time.perf_counter() - start


def _until_matched(kernels: Path) -> float:
    """From the start of a new Python to its end."""
    environment = os.environ | {"STEADYMATCH_CACHE_DIR": str(kernels)}
    command = [sys.executable, "-c", FIRST_MATCH]
    start = time.perf_counter()
    subprocess.run(command, cwd=ROOT, env=environment, check=True, stderr=subprocess.DEVNULL)
    return time.perf_counter() - start
