"""Seeded inputs on the line, chosen to be awkward."""

import numpy as np

from steadymatch.core.line.tree import build_tree
from steadymatch.core.stop import Stop


def from_gaps(gaps):
    return np.append(0.0, np.cumsum(gaps, dtype=float))


def _around_zero(rng, count):
    """Gaps from 1e-150 to 1e150 in one input."""
    return rng.choice([-1, 1], count) * 10.0 ** rng.uniform(-150, 150, count)


def _tiny_beside_huge(rng, count):
    """Gaps of 1e-9 near zero, of 1e15 on both sides, and of one last bit beyond those."""
    place = rng.choice([-1.1e15, -0.37e15, 0, 0, 0, 0.71e15], count)
    return place + np.where(place, rng.integers(0, 30, count) / 8, rng.random(count) * 1e-8)


FAMILIES = {
    "uniform": lambda rng, count: rng.random(count),
    "ties": lambda rng, count: rng.integers(1, 4, count).cumsum() - count,
    "duplicates": lambda rng, count: rng.integers(0, count // 3 + 2, count),
    "powers of two": lambda rng, count: (2 ** rng.integers(0, 12, count) // 2).cumsum(),
    "many scales": lambda rng, count: (10 ** rng.uniform(0, 9, count)).round().cumsum(),
    "nearly even": lambda rng, count: rng.integers(90, 110, count).cumsum(),
    "tiny beside huge": _tiny_beside_huge,
    "all magnitudes": _around_zero,
}


def draw(family, rng, count):
    return np.sort(FAMILIES[family](rng, count).astype(float))


def arrivals_for(x, rng, count):
    """On points, just beside them and between them, where they change the optimum most."""
    near, other = rng.choice(x, (2, count))
    options = [near, np.nextafter(near, -np.inf), (near + other) / 2]
    return np.sort(np.choose(rng.integers(0, 3, count), options))


def laminar_pairs(x):
    tree = build_tree(x, Stop())
    return list(zip(tree.low.tolist(), tree.high.tolist(), strict=True))


def with_loose(x, pairs, loose):
    """The arguments of `best_replies` once the loose points have joined."""
    values = np.append(x, loose)
    order = values.argsort(kind="stable")
    rank = order.argsort()
    mate = np.full(len(values), -1, np.int32)
    for a, b in pairs:
        mate[rank[a]], mate[rank[b]] = rank[b], rank[a]
    return values[order], mate
