"""What the rows share: the server, the baselines, and how a row is judged."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import inputs, peers
from benchmarks.pages import figures
from benchmarks.server import Server, Timed, median_seconds
from steadymatch.core.arrays import FloatArray

SAME_COST = 1e-9
TIMES = "\N{MULTIPLICATION SIGN}"


class WrongCost(Exception):
    """Our optimum is not the one that an independent method found."""


class Row(NamedTuple):
    work: str
    value: float
    unit: str  # follows the measured figure, as in " sorts"
    must: float | None = None
    aim: float | None = None
    detail: str = ""
    at_least: bool = False  # whether the targets are floors; else they are ceilings
    times: tuple[float, str, float] | None = None  # our seconds, a baseline, and its seconds

    def reaches(self, target: float | None) -> bool:
        return target is None or (self.value >= target if self.at_least else self.value <= target)

    def cells(self) -> list[str]:
        """Work, must, aim, measured, result, detail."""
        sign = "≥" if self.at_least else "≤"
        targets = [f"{sign} {figures(t)}" if t else "" for t in (self.must, self.aim)]
        if np.isnan(self.value):
            return [self.work, *targets, "", "**not measured**", self.detail]
        result = "met" if self.must else ""
        if not self.reaches(self.must):
            result = "**missed**"
        elif self.aim:
            result = "aim met" if self.reaches(self.aim) else "met, short of the aim"
        return [self.work, *targets, figures(self.value) + self.unit, result, self.detail]

    def cells_for_users(self) -> list[str]:
        """Work, our time or other figure, the baseline, and its time."""
        if self.times is None:
            ours = "not measured" if np.isnan(self.value) else figures(self.value) + self.unit
            return [self.work, ours, "", ""]
        seconds, baseline, theirs = self.times
        return [self.work, duration(seconds), baseline, duration(theirs)]


def beside(
    work: str,
    seconds: float,
    baseline: str,
    theirs: float,
    must: float | None = None,
    aim: float | None = None,
    note: str = "",
) -> Row:
    """Our time as a multiple of a baseline's."""
    detail = "; ".join(filter(None, [against(seconds, theirs), note]))
    times = seconds, baseline, theirs
    return Row(work, seconds / theirs, f"{TIMES} {baseline}", must, aim, detail, times=times)


def duration(seconds: float) -> str:
    return f"{figures(seconds)} s" if seconds >= 1 else f"{figures(seconds * 1e3)} ms"


def against(ours: float, baseline: float) -> str:
    return f"{duration(ours)} against {duration(baseline)}"


def compare_costs(ours: float, theirs: float, exact: bool) -> str:
    """A peer on a sparse graph may be dearer than we are. None may be cheaper."""
    if abs(theirs - ours) <= SAME_COST * ours:
        return "same cost"
    if exact or theirs < ours:
        raise WrongCost(f"our optimum is {ours!r} and the other is {theirs!r}")
    if np.isinf(theirs):
        return "the peer's graph has no perfect matching"
    return f"the peer is {100 * (theirs / ours - 1):.2g}% dearer"


def time_peer(peer: peers.Peer, points: FloatArray, metric: peers.Metric) -> peers.Solved:
    runs: list[peers.Solved] = []

    def run() -> float:
        runs.append(peers.solve(peer, points, metric))
        return runs[-1].seconds

    return peers.Solved(median_seconds(run, 3), runs[0].cost)


@dataclass
class Bench:
    """Times on uniform points in the plane are taken once, for all rows and the plot."""

    server: Server
    data: Path | None
    ours: dict[int, Timed] = field(default_factory=dict)
    theirs: dict[tuple[peers.Peer, int], peers.Solved] = field(default_factory=dict)

    def optimum(self, count: int) -> Timed:
        if count not in self.ours:
            self.ours[count] = self.server.stage1(25, points=inputs.uniform(count), k=0)
        return self.ours[count]

    def peer(self, peer: peers.Peer, count: int) -> tuple[float, str]:
        """Its seconds, and how its cost compares with ours."""
        if (peer, count) not in self.theirs:
            self.theirs[peer, count] = time_peer(peer, inputs.uniform(count), "euclidean")
        seconds, cost = self.theirs[peer, count]
        ours = self.optimum(count).answer["optimal_cost"]
        return seconds, compare_costs(ours, cost, exact=peer != "LEMON sparse")
