"""The inputs of the study, each with the arrivals that follow."""

import csv
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import datasets, inputs
from steadymatch.core.arrays import FloatArray
from steadymatch.core.stop import Stop
from steadymatch.planning.inputs import Points, Stage1Input, StrategyChoice
from steadymatch.planning.session import Session
from steadymatch.planning.stage1 import stage1
from steadymatch.planning.traits import Traits

ARRIVALS = 40
DRAWS = 5


class Case(NamedTuple):
    name: str
    draws: list[tuple[Points, Points]]  # the first points, and the arrivals
    true_k: int = ARRIVALS // 2
    wrong_k: int | None = None  # a misjudged k to try as well
    matrix: FloatArray | None = None  # the costs, if the points are locations

    def session(self, points: Points, strategy: StrategyChoice, k: int | None) -> Session:
        matrix = None if self.matrix is None else self.matrix.copy()
        return stage1(Stage1Input(points, k, strategy, matrix=matrix), Stop())


def as_points(values: FloatArray) -> Points:
    """Latitudes and longitudes, or numbers on the line."""
    return Points("geo", values) if values.ndim == 2 else Points("coordinates", values[:, None])


def _held_back(values: FloatArray) -> Iterator[tuple[FloatArray, FloatArray]]:
    for draw in range(DRAWS):
        shuffled = np.random.default_rng(draw).permutation(values)
        yield shuffled[ARRIVALS : len(values) & ~1], shuffled[:ARRIVALS]


def _with_sides(places: FloatArray, sides: tuple[str, ...]) -> Points:
    """The places are shuffled, so sides that take turns fall at random."""
    labels = np.resize(np.array(sides, object), len(places))
    return replace(as_points(places), traits=Traits(side=labels))


def _road_distances(data: Path) -> FloatArray:
    """Its columns are in another order than its rows."""
    with (data / "nootdorp_osm_distance.csv").open(newline="") as file:
        header, *rows = csv.reader(file)
    columns = [header.index(row[0]) for row in rows]
    return np.array(rows)[:, columns].astype(float)


def cases(data: Path) -> Iterator[Case]:
    places = datasets.places(data)
    ordinary = places | {
        "Trensurb departure times": datasets.departure_times(data),
        "Uniform on the line": inputs.LINE["uniform"](2_000),
    }
    for name, values in ordinary.items():
        yield Case(name, [(as_points(old), as_points(new)) for old, new in _held_back(values)])
    for name, sides, true_k in (
        ("London docks, two equal sides", ("driver", "order"), ARRIVALS // 2),
        ("London docks, 3 drivers to 2 orders", ("driver", "order") * 2 + ("driver",), 24),
    ):
        draws = _held_back(places["London cycle docks"])
        yield Case(name, [(_with_sides(a, sides), _with_sides(b, sides)) for a, b in draws], true_k)
    matrix = _road_distances(data)
    draws = _held_back(np.arange(len(matrix), dtype=float)[:, None])
    located = [(Points("location", old), Points("location", new)) for old, new in draws]
    yield Case("Nootdorp road distances", located, matrix=matrix)

    def outside(x: FloatArray) -> list[tuple[Points, Points]]:
        return [(as_points(x), as_points(np.array([x[0] - 1, x[-1] + 1])))]

    yield Case("Figure 1", outside(np.sort(inputs.figure_1(200))), true_k=1)
    x = np.sort(inputs.figure_2(long_pairs=4, short_pairs=20))
    yield Case("Figure 2, arrivals at both ends", outside(x), true_k=1, wrong_k=4)
    starts = np.flatnonzero(np.diff(x) == np.diff(x).max())
    beside = as_points(np.append(x[starts] - 1, x[starts + 1] + 1))
    yield Case(
        "Figure 2, arrivals at each long pair", [(as_points(x), beside)], true_k=4, wrong_k=1
    )
