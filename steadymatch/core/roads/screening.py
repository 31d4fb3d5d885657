"""Pricing all pairs with two floods. docs/roads.md proves that they miss none.

Here every street is two-way, and no rule holds but that of two sides. Slacks are lengths, and
count from the limit: a pair violates the duals if its distance, plus twice the width of the
blossoms around both ends, is below the sum of its two reaches.
"""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, indices
from steadymatch.core.roads.regions import borders, least_of_each
from steadymatch.core.roads.routes import Routes
from steadymatch.core.roads.searches import flood
from steadymatch.core.spaces.finder import Prices
from steadymatch.core.spaces.pricing import shared_widths
from steadymatch.core.stop import Stop


class Screening(NamedTuple):
    pairs: IndexArray  # two rows: violating pairs, the worst of all among them
    floors: FloatArray  # by vertex: at most the slack of any violating pair that it is in
    levels: list[FloatArray]  # for each side, or for all: the `Scope.level` of its searches


def screen_all(
    routes: Routes, nodes: IndexArray, reach: FloatArray, prices: Prices, scale: float, stop: Stop
) -> Screening:
    """The path of a violating pair crosses a border whose two owners violate at least as much."""
    found, level = borders(routes.network, nodes, -reach, 0.0, stop)
    moats = 2 * shared_widths(prices, *found.owner) / scale
    slacks = found.across + moats
    bad = indices(slacks < 0)
    if not len(bad):
        return Screening(found.owner[:, bad], np.zeros(len(nodes)), [level])
    beyond = found.level[::-1, bad] + found.length[bad] + moats[bad]
    starts = found.node[:, bad].ravel()
    back = flood(routes.network.two_way, starts, beyond.ravel(), reach.max(), stop)
    pairs = found.owner[:, bad]
    return Screening(
        pairs[:, least_of_each(pairs, slacks[bad])], back.level[nodes] - reach, [level]
    )


def screen_sides(
    routes: Routes, nodes: IndexArray, reach: FloatArray, sides: list[IndexArray], stop: Stop
) -> Screening:
    """A flood from one side brings each vertex of the other its worst partner."""
    floors, pairs, levels = np.empty(len(nodes)), [], []
    for own, other in (sides, sides[::-1]):
        found = flood(routes.network.two_way, nodes[other], -reach[other], reach[own].max(), stop)
        floors[own] = found.level[nodes[own]] - reach[own]
        a = own[(floors[own] < 0) & (found.owner[nodes[own]] != NONE)]
        b = other[found.owner[nodes[a]]]
        routes.learn(
            nodes[a], nodes[b], _sum(found.level[nodes[a]], reach[b], found.rest[nodes[a]])
        )
        pairs.append(np.stack([a, b]))
        levels.append(found.level)
    return Screening(np.hstack(pairs), floors, levels)


def _sum(one: FloatArray, other: FloatArray, rest: FloatArray) -> FloatArray:
    """The sum of three, rounded once, if `rest` is within the last digit of `one`."""
    rough = one + other
    added = rough - one
    return rough + ((one - (rough - added)) + (other - added) + rest)
