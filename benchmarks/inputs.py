"""Seeded inputs. The same arguments always give the same points, in shuffled order."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from steadymatch.core.arrays import FloatArray

Family = Callable[[int], FloatArray]


def _random(purpose: int = 0) -> np.random.Generator:
    return np.random.default_rng([2019, purpose])


def _shuffled(points: ArrayLike) -> FloatArray:
    return _random(1).permutation(np.asarray(points, float))


def from_gaps(gaps: ArrayLike) -> FloatArray:
    """Ascending points on the line, from 0."""
    return np.append(0.0, np.cumsum(gaps, dtype=float))


def figure_1(count: int) -> FloatArray:
    """The paper's Figure 1: long pairs with short gaps between them."""
    return _shuffled(from_gaps(np.resize([99, 1], count - 1)))


def figure_2(long_pairs: int, short_pairs: int) -> FloatArray:
    """The paper's Figure 2: long pairs, with `short_pairs` between each two at middling gaps."""
    long, middling, short = 1e9, 1e4, 1.0
    between = [middling, short] * short_pairs + [middling]
    return _shuffled(from_gaps([long, *between] * (long_pairs - 1) + [long]))


LINE: dict[str, Family] = {
    "uniform": lambda count: _random().random(count),
    "evenly spaced": lambda count: _shuffled(np.arange(count)),
    "Figure 1": figure_1,
    "growing gaps": lambda count: _shuffled(np.arange(count).cumsum()),
    "gaps of many scales": lambda count: _shuffled(
        (10 ** _random().uniform(-3, 3, count)).cumsum()
    ),
}


def uniform(count: int, dimensions: int = 2) -> FloatArray:
    return _random().random((count, dimensions))


def clusters(count: int) -> FloatArray:
    """About 100 points to a cluster, each a thousandth as wide as the whole."""
    random = _random()
    centres = random.random((max(count // 100, 1), 2))
    return np.asarray(random.choice(centres, count) + random.normal(0, 1e-3, (count, 2)))


def grid(count: int) -> FloatArray:
    return _shuffled(np.transpose(np.divmod(np.arange(count), int(count**0.5) | 1)))


def rows(count: int) -> FloatArray:
    """Rows of an odd number of evenly spaced points, far apart, so some pairs must span rows."""
    row, column = np.divmod(np.arange(count), 301)
    return _shuffled(np.column_stack([25 * row, column]))


def duplicates(count: int) -> FloatArray:
    """About ten points in each place."""
    random = _random()
    return random.choice(random.random((max(count // 10, 1), 2)), count)


AWKWARD: dict[str, Family] = {
    "tight clusters": clusters,
    "grid": grid,
    "rows": rows,
    "heavy duplication": duplicates,
}


Sides = tuple[FloatArray, FloatArray]


def _uniform_sides(drivers: int, orders: int) -> Sides:
    return uniform(drivers), _random(3).random((orders, 2))


def _towns(count: int, purpose: int, spread: float = 0.02) -> FloatArray:
    random = _random(purpose)
    centres = random.choice(random.random((12, 2)), count)
    return np.asarray(centres + random.normal(0, spread, (count, 2)))


TWO_SIDES: dict[str, Callable[[int, int], Sides]] = {
    "uniform": _uniform_sides,
    "unlike clusters": lambda drivers, orders: (_towns(drivers, 0), _towns(orders, 3)),
    "clouds apart": lambda drivers, orders: (
        _random().normal(0, 1, (drivers, 2)),
        _random(3).normal(1, 1, (orders, 2)),
    ),
    "drivers in 12 depots": lambda drivers, orders: (_towns(drivers, 3, 0), uniform(orders)),
}


def cost_list(count: int, pairs: int) -> FloatArray:
    """Rows of (a, b, cost) with a < b, all random. Some of them pair every point."""
    random = _random()
    ends = [random.permutation(count).reshape(-1, 2), random.integers(count, size=(2 * pairs, 2))]
    a, b = np.sort(np.concatenate(ends), axis=1).T
    first = np.sort(np.unique(a * count + b, return_index=True)[1])
    chosen = first[a[first] != b[first]][:pairs]
    return _shuffled(np.column_stack([a[chosen], b[chosen], random.random(pairs)]))


def arrivals(points: FloatArray, count: int) -> FloatArray:
    """Uniform in the box around `points`."""
    return _random(2).uniform(points.min(axis=0), points.max(axis=0), (count, *points.shape[1:]))


def travel_matrix(count: int) -> FloatArray:
    """Whole metres between places in a 20 km square. Rounding up keeps the triangle inequality."""
    places = uniform(count) * 20_000
    metres: FloatArray = np.ceil(np.linalg.norm(places[:, None] - places, axis=2))
    return metres
