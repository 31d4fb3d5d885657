"""What the two stages take. The readers in `formats` build these; planning checks their meaning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from steadymatch.core.arrays import FloatArray, IndexArray
from steadymatch.planning.problems import Fault

MAX_DIMENSIONS = 64

Id = int | str
IdPair = tuple[Id, Id]
Metric = Literal["line", "euclidean", "manhattan", "haversine", "matrix", "graph"]
Strategy = Literal["known_k", "laminar", "certified", "adopted"]
StrategyChoice = Literal["auto", "known_k", "laminar", "certified"]
Symmetrize = Literal["mean", "max", "min"]
Reply = Literal["basic", "best"]

# What a row of `Points.values` holds:
#   coordinates  1 to 64 numbers; one number is a point on the line
#   instant      seconds since 1970, UTC
#   clock        seconds since midnight, which may pass 24 hours
#   geo          latitude, then longitude, in degrees
#   location     the number of a matrix row
#   node         nothing (zeros): see `Points.nodes`
Form = Literal["coordinates", "instant", "clock", "geo", "location", "node"]


@dataclass(frozen=True)
class Points:
    """A list of points as it was sent, unusable ones included, so that positions hold.

    A reader reports what it cannot parse in `faults`. Planning adds what is out of range (NaN,
    infinity, impossible latitudes, unknown locations and nodes), then refuses or skips them all.
    """

    form: Form | None = None  # None when no point could be read
    values: FloatArray = field(default_factory=lambda: np.zeros((0, 1)))  # a row for each point
    ids: Sequence[Id | None] | None = None  # None, or a None entry: the id is the position
    nodes: Sequence[Id] = ()  # for the form "node", each point's node
    faults: dict[int, Fault] = field(default_factory=dict)  # by position; those rows are ignored
    locate: Callable[[int], str] | None = None  # position to path; a JSON pointer by default
    warnings: Sequence[tuple[str, str]] = ()  # (code, message): what the reader had to assume

    def __len__(self) -> int:
        return len(self.values)


@dataclass(frozen=True)
class Graph:
    """A road network. Edges may be parallel, loops or of length 0; none is negative."""

    nodes: Sequence[Id]
    source: IndexArray  # positions in `nodes`
    target: IndexArray
    length: FloatArray
    directed: bool


@dataclass(frozen=True)
class Limits:
    """The most points a session may hold, arrivals included."""

    line_points: int = 2_000_000
    coordinate_points: int = 250_000
    locations: int = 3_000  # of a matrix, or points on a graph


@dataclass(frozen=True)
class Stage1Input:
    points: Points | None = None  # None: every row of `matrix`
    k: int | None = None
    strategy: StrategyChoice = "auto"
    metric: Metric | None = None
    matching: Sequence[IdPair] | None = None
    matrix: FloatArray | None = None  # two-dimensional; infinity for no route; may be overwritten
    graph: Graph | None = None
    symmetrize: Symmetrize = "mean"
    pinned: Sequence[IdPair] = ()
    forbidden: Sequence[IdPair] = ()
    allow_unpaired: bool = False
    skip_invalid: bool = False


@dataclass(frozen=True)
class Stage2Input:
    arrivals: Points = field(default_factory=Points)
    departures: Sequence[Id] = ()
    matrix_rows: FloatArray | None = None  # two-dimensional; infinity for no route
    reply: Reply = "best"
    max_recourse: int | None = None
    frontier: bool = False
    pinned: Sequence[IdPair] = ()
    forbidden: Sequence[IdPair] = ()
    commit: bool = False
    allow_unpaired: bool = False
    skip_invalid: bool = False
