"""What the two stages take. The readers in `formats` build these; planning checks their meaning."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from steadymatch.core.arrays import FloatArray, IndexArray
from steadymatch.planning.options import scalar, structured
from steadymatch.planning.problems import Fault
from steadymatch.planning.traits import Traits

MAX_DIMENSIONS = 64
MAX_COUNT = 10**9
MAX_PRICE = 1e150  # of `unpaired_cost` and `change_cost`, so that every sum stays finite

Id = int | str
IdPair = tuple[Id, Id]
Metric = Literal["line", "euclidean", "manhattan", "haversine", "matrix", "graph", "costs", "table"]
Strategy = Literal["known_k", "laminar", "certified", "nested", "adopted"]
StrategyChoice = Literal["auto", "known_k", "laminar", "certified", "nested"]
Symmetrize = Literal["mean", "max", "min"]
Reply = Literal["basic", "best"]

# What a row of `Points.values` holds:
#   coordinates  1 to 64 numbers; one number is a point on the line
#   instant      seconds since 1970, UTC
#   clock        seconds since midnight, which may pass 24 hours
#   geo          latitude, then longitude, in degrees
#   location     the number of a matrix row
#   node         nothing (zeros): see `Points.nodes`
#   placeless    nothing (zeros): the point is known by its id alone, in `costs` or a `table`
Form = Literal["coordinates", "instant", "clock", "geo", "location", "node", "placeless"]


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
    traits: Traits = field(default_factory=Traits)
    read_as: Mapping[str, str] | None = None  # of a file: the column that gave each field
    timezone: str | None = None  # the zone that the user named, in which dates are written back
    unmoved: Sequence[int] = ()  # among `moves`, the positions of those that give no place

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
class CostList:
    """The pairs (a[i], b[i]), by id. An infinite cost stands for null: no such pair."""

    a: Sequence[Id]
    b: Sequence[Id]
    cost: FloatArray
    locate: Callable[[int], str] | None = None  # position to path; a JSON pointer by default


@dataclass(frozen=True)
class CostTable:
    """Two sides, by id. An infinite cost stands for null: no such pair."""

    rows: Sequence[Id]
    columns: Sequence[Id]
    costs: FloatArray  # of shape (rows, columns)


@dataclass(frozen=True)
class Limits:
    """The most that a session may hold, arrivals included, or that one list may name."""

    line_points: int = 2_000_000
    coordinate_points: int = 1_000_000  # also of `costs` and of a `table`
    locations: int = 3_000  # of a matrix
    graph_points: int = 100_000
    graph_edges: int = 1_000_000
    pairs: int = 1_000_000  # in `matching`, `pinned` or `forbidden`
    costs: int = 2_000_000
    table_cells: int = 25_000_000


_ALLOW_UNPAIRED = "With an odd count, leave out the point whose absence costs least."
_SKIP_INVALID = "List unusable or unreachable points in `skipped` instead of refusing the request."
_TIME_LIMIT = "Seconds of work before the solve is stopped. A server has a default and a ceiling."
_INCLUDE_MATCHING = "`false` leaves `matching` out of a JSON response."


@dataclass(frozen=True)
class Stage1Input:
    """`weight`, `time_limit` and `include_matching` are for whoever reads, runs and answers it."""

    points: Points | None = structured(
        None, "points", "The points, all in one form. A `matrix`, `costs` or `table` implies them."
    )
    k: int | None = scalar(
        None,
        "Half the number of points expected to arrive. 0 asks for the plain optimum.",
        ge=0,
        le=MAX_COUNT,
    )
    strategy: StrategyChoice = scalar(
        "auto",
        "`auto` takes `known_k` if `k` is given, else `laminar` on a plain line, else `certified`.",
    )
    metric: Metric | None = scalar(
        None,
        "Inferred from the points unless given. `matrix`, `costs` and `table` read a file as that.",
    )
    matching: Sequence[IdPair] | None = structured(
        None, "pairs", "Adopt these pairs instead of choosing any."
    )
    matrix: FloatArray | None = structured(  # infinity for no route; may be overwritten
        None, "matrix", "Square costs between locations. `null` means no route."
    )
    graph: Graph | None = structured(None, "graph", "A network whose shortest paths are the costs.")
    symmetrize: Symmetrize = scalar("mean", "How the two directions of a pair become one cost.")
    pinned: Sequence[IdPair] = structured(
        (), "pairs", "Pairs that are in this matching and in every reply."
    )
    forbidden: Sequence[IdPair] = structured(
        (), "pairs", "Pairs that this session never forms. They void the guarantee."
    )
    allow_unpaired: bool = scalar(False, _ALLOW_UNPAIRED)
    skip_invalid: bool = scalar(False, _SKIP_INVALID)
    max_cost: float | None = scalar(None, "No pair may cost more.")
    unpaired_cost: float | None = scalar(
        None, "What it costs to leave out a point that has no price of its own.", ge=0, le=MAX_PRICE
    )
    partial: bool | None = scalar(
        None,
        "Points may stay unpaired. By default they may once there is a side, group, window, "
        "`max_cost`, `unpaired_cost`, `costs` or `table`.",
    )
    costs: CostList | None = structured(
        None, "costs", "The only pairs allowed, each as [a, b, cost]. Negate scores to maximise."
    )
    table: CostTable | None = structured(
        None, "table", "Two sides and the costs between them. `null` means no pair."
    )
    weight: str = scalar(
        "weight",
        "The edge attribute of `graph` that holds the length.",
        min_length=1,
        max_length=256,
    )
    time_limit: float | None = scalar(None, _TIME_LIMIT, gt=0)
    include_matching: bool = scalar(True, _INCLUDE_MATCHING)


@dataclass(frozen=True)
class Stage2Input:
    """`time_limit` and `include_matching` are for whoever runs and answers it."""

    arrivals: Points = structured(Points(), "points", "New points, in the session's form.")
    departures: Sequence[Id] = structured((), "ids", "The ids of points that leave.")
    matrix_rows: FloatArray | None = structured(
        None, "matrix", "For each new location, its costs to every old one and then every new one."
    )
    reply: Reply = scalar(
        "best",
        "`basic` is the strategy's own rule; `best` is the cheapest found within the budget.",
    )
    max_recourse: int | None = scalar(
        None,
        "The most pairs that may be broken. Too low a cap voids the guarantee.",
        ge=0,
        le=MAX_COUNT,
    )
    frontier: bool = scalar(False, "Also give the cost at each number of broken pairs.")
    pinned: Sequence[IdPair] = structured((), "pairs", "Pairs that this reply must hold.")
    forbidden: Sequence[IdPair] = structured(
        (), "pairs", "Pairs that this reply must avoid. They void the guarantee."
    )
    commit: bool = scalar(False, "Also store the reply as a new session, and return its id.")
    allow_unpaired: bool = scalar(False, _ALLOW_UNPAIRED)
    skip_invalid: bool = scalar(False, _SKIP_INVALID)
    moves: Points = structured(
        Points(), "moves", "Points that the session has, by id, with the fields that change."
    )
    costs: CostList | None = structured(
        None, "costs", "Pairs to add or change; a cost of `null` removes one. A new id arrives."
    )
    table: CostTable | None = structured(
        None, "table", "Costs to add or change; `null` removes a pair. A new id arrives."
    )
    matrix_columns: FloatArray | None = structured(
        None, "matrix", "For each new location, the costs to it from every old one."
    )
    change_cost: float | None = scalar(
        None,
        "The price of breaking a pair. The reply has the least cost plus such prices.",
        ge=0,
        le=MAX_PRICE,
    )
    max_ratio: float | None = scalar(
        None, "Stay within this ratio of the optimum, breaking as few pairs as can be found.", ge=1
    )
    include_optimum: bool = scalar(
        True,
        "`false` skips solving again: `optimal_cost`, `ratio` and `optimal_recourse` are null.",
    )
    time_limit: float | None = scalar(None, _TIME_LIMIT, gt=0)
    include_matching: bool = scalar(True, _INCLUDE_MATCHING)


@dataclass(frozen=True)
class PlanChangeInput(Stage2Input):
    """A stage 2 whose pins and bans outlast its commit. `dry_run` is for whoever keeps the plan."""

    pinned: Sequence[IdPair] = structured(
        (), "pairs", "Pairs that stay together until `unpin` lists them or a point leaves."
    )
    forbidden: Sequence[IdPair] = structured(
        (), "pairs", "Pairs that are not formed until `allow` lists them or a point leaves."
    )
    unpin: Sequence[IdPair] = structured((), "pairs", "Pinned pairs that may be broken again.")
    allow: Sequence[IdPair] = structured((), "pairs", "Forbidden pairs that may be formed again.")
    dry_run: bool = scalar(False, "Only ask: the plan stays as it is.")
