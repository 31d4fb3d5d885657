"""Prometheus metrics. With PROMETHEUS_MULTIPROC_DIR set, any worker reports the sum of all."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector, mark_process_dead
from prometheus_client.registry import Collector

from steadymatch.planning.results import Outcome, Stage2Outcome

from ..store.base import Store, StoreFull, StoreUnavailable

_SECONDS = (0.001, 0.005, 0.025, 0.1, 0.5, 2, 10, 30, 120, 600)
_REGISTRY = CollectorRegistry()


def _histogram(name: str, meaning: str, labels: list[str], buckets: tuple[float, ...]) -> Histogram:
    return Histogram(name, meaning, labels, "steadymatch", registry=_REGISTRY, buckets=buckets)


def _gauge(name: str, meaning: str, *labels: str) -> Gauge:
    return Gauge(
        name, meaning, labels, "steadymatch", registry=_REGISTRY, multiprocess_mode="livesum"
    )


def _counter(name: str, meaning: str, *labels: str) -> Counter:
    return Counter(name, meaning, labels, "steadymatch", registry=_REGISTRY)


REQUESTS = _counter("requests", "Requests answered.", "method", "route", "status")
REQUEST_SECONDS = _histogram("request_seconds", "Time to answer a request.", ["route"], _SECONDS)
QUEUED = _gauge("queued", "Requests waiting for a thread.", "lane")
RUNNING = _gauge("running", "Requests that hold a thread.", "lane")
WAITING_WRITERS = _gauge("waiting_writers", "Writes waiting for their turn at a plan or a key.")
PLAN_CHANGES = _counter("plan_changes", "Changes made to plans.")
PLAN_CONFLICTS = _counter("plan_conflicts", "Requests refused for a version or a name.", "code")
REPLAYS = _counter("replays", "Repeats that got their first answer again.")
_SOLVE_SECONDS = _histogram("solve_seconds", "Time in the solver.", ["stage", "strategy"], _SECONDS)
_RATIO = _histogram(
    "ratio", "Cost over the optimum.", ["stage"], (1, 1.01, 1.05, 1.1, 1.25, 1.5, 2, 3, 5, 10)
)
_RECOURSE = _histogram("recourse", "Pairs broken by a reply.", [], (0, 1, 2, 5, 10, 25, 100, 1000))


def observe_solve(outcome: Outcome, seconds: float) -> None:
    stage = "2" if isinstance(outcome, Stage2Outcome) else "1"
    _SOLVE_SECONDS.labels(stage, outcome.strategy).observe(seconds)
    if outcome.ratio is not None:
        _RATIO.labels(stage).observe(outcome.ratio)
    if isinstance(outcome, Stage2Outcome):
        _RECOURSE.observe(outcome.recourse)


def exposition(store: Store) -> bytes:
    """Every metric as text. Asks the store, so it may block."""
    registry = CollectorRegistry()
    if folder := os.environ.get("PROMETHEUS_MULTIPROC_DIR"):
        _forget_dead_workers(Path(folder))
        MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    else:
        registry.register(_REGISTRY)
    registry.register(_StoreCollector(store))
    return generate_latest(registry)


class _StoreCollector(Collector):
    def __init__(self, store: Store) -> None:
        self._store = store

    def collect(self) -> Iterator[GaugeMetricFamily]:
        up = False
        with suppress(StoreUnavailable, StoreFull):
            yield GaugeMetricFamily("steadymatch_sessions", "Live sessions.", self._store.count())
            yield GaugeMetricFamily("steadymatch_plans", "Live plans.", self._store.count_plans())
            up = True
        yield GaugeMetricFamily("steadymatch_store_up", "Whether the store answers.", up)


def _forget_dead_workers(folder: Path) -> None:
    """A killed worker would otherwise count as busy for ever."""
    if os.name != "posix":  # elsewhere signal 0 is no mere probe
        return
    for path in folder.glob("gauge_livesum_*.db"):
        pid = int(path.stem.rpartition("_")[2])
        try:
            os.kill(pid, 0)
        except OSError:
            with suppress(FileNotFoundError):  # another worker was quicker
                mark_process_dead(pid)  # type: ignore[no-untyped-call]
