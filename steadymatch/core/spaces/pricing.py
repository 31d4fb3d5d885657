"""Integer weights for all pairs, and the search among all pairs for a negative slack."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, FlagArray, FloatArray, IndexArray, IntArray
from steadymatch.core.jit import inlined, int64, kernel
from steadymatch.core.spaces.distance import (
    MANHATTAN,
    MATRIX,
    is_forbidden,
    least_length,
    length,
    lengths,
    span,
    span_between_boxes,
    span_to_box,
)
from steadymatch.core.spaces.index import CHILD, END, PARENT, START, Index
from steadymatch.core.stop import Stop

CLIP = float(1 << 60)  # the weight of any longer edge, or a missing one: too much to be used
WORST_PER_VERTEX = 3
_SAFETY = 1 - 1e-14  # more than rounding can lengthen a distance
HIGHEST, FIRST_PLACE, LAST_PLACE = 0, 1, 2  # the columns of a cell's summary


class Weights(NamedTuple):
    """An edge weighs its scaled length, rounded to a multiple of 4, plus any surcharge."""

    tree: Index
    scale: float  # weight for one unit of the index
    surcharge: int  # a multiple of 4; paid by every edge but the favoured ones
    favoured: IndexArray  # by vertex, the partner that it pays no surcharge for; or empty

    def of(self, a: IndexArray, b: IndexArray) -> IntArray:
        out = np.empty(len(a), np.int64)
        _weigh(lengths(self.tree, a, b), self.scale, out)
        if self.surcharge:
            out[self.favoured[a] != b] += self.surcharge
        return out


class Prices(NamedTuple):
    """Duals, laid out so that the blossoms around two vertices are found in constant time."""

    y: IntArray
    place: IndexArray  # by vertex; a blossom's vertices have consecutive places
    around: IndexArray  # [r, p]: the innermost blossom around places p to p + 2^r, from 1; 0: none
    row: FlagArray  # by difference of places: the greatest r that fits
    shared: IntArray  # by blossom, from 1: its width plus those of all blossoms around it


@inlined
def _weight(value: float, scale: float) -> int:
    return int(min(value * scale + 2, CLIP)) & ~3


@kernel
def _weigh(values: FloatArray, scale: float, out: IntArray) -> None:
    for edge in range(len(values)):
        out[edge] = _weight(values[edge], scale)


@inlined
def _shared(prices: Prices, low: int, high: int) -> int:
    """The total width of the blossoms around all places from `low` to `high`."""
    row = prices.row[high - low]
    total: int = prices.shared[min(prices.around[row, low], prices.around[row, high - (1 << row)])]
    return total


def violations(
    weights: Weights, prices: Prices, tolerance: int, stop: Stop
) -> tuple[IndexArray, IndexArray, float]:
    """Each vertex's worst pairs, with a later vertex, whose slack is below -`tolerance`.

    They come worst first, with the sum over the vertices of how far the very worst falls short.
    """
    index = weights.tree
    limit = -tolerance - weights.surcharge
    slack = np.full((len(prices.y), WORST_PER_VERTEX), limit, np.int64)
    partner = np.empty(slack.shape, np.int32)
    summary = np.empty((len(index.cells), 3), np.int64)
    _summarise(index.cells, prices, summary)
    stack = np.empty((len(index.cells) + 1, 2), np.int64)
    _violations(index, weights.scale, prices, summary, slack, partner, stack, stop.flag)
    stop.check()
    found = (slack.ravel() < limit).nonzero()[0]
    if not len(found):
        return partner[:0, 0], partner[:0, 0], 0.0
    found = found[np.argsort(slack.take(found), kind="stable")]
    worst = slack.take(found[found % WORST_PER_VERTEX == 0]) + weights.surcharge
    deficit = -float(worst.sum(dtype=np.float64))
    return (found // WORST_PER_VERTEX).astype(np.int32), partner.take(found), deficit


@kernel
def _summarise(cells: IndexArray, prices: Prices, summary: IntArray) -> None:
    for cell in range(len(cells) - 1, -1, -1):
        child = cells[cell, CHILD]
        if child == NONE:
            highest, first, last = -(1 << 62), len(prices.y), 0
            for v in range(cells[cell, START], cells[cell, END]):
                highest = max(highest, prices.y[v])
                first, last = min(first, prices.place[v]), max(last, prices.place[v])
        else:
            highest = max(summary[child, HIGHEST], summary[child + 1, HIGHEST])
            first = min(summary[child, FIRST_PLACE], summary[child + 1, FIRST_PLACE])
            last = max(summary[child, LAST_PLACE], summary[child + 1, LAST_PLACE])
        summary[cell, HIGHEST], summary[cell, FIRST_PLACE] = highest, first
        summary[cell, LAST_PLACE] = last


@inlined
def _least_slack(
    index: Index, scale: float, prices: Prices, summary: IntArray, one: int, other: int, bar: int
) -> int:
    """A floor under the slacks between two cells, from their boxes, potentials and blossoms."""
    apart = least_length(index.kind, span_between_boxes(index.kind, index.boxes, one, other))
    least: int = _weight(apart * _SAFETY, scale) - summary[one, HIGHEST] - summary[other, HIGHEST]
    if least < bar:
        low = min(summary[one, FIRST_PLACE], summary[other, FIRST_PLACE])
        high = max(summary[one, LAST_PLACE], summary[other, LAST_PLACE])
        least += 2 * _shared(prices, low, high)
    return least


@inlined
def _span_for(kind: int, weight: int, per_weight: float) -> float:
    """No pair with a greater span weighs less than `weight`."""
    reach = max(weight + 2, 0) * per_weight
    return reach if kind in (MANHATTAN, MATRIX) else reach * reach


@inlined
def _price_against_leaf(
    index: Index,
    scale: float,
    prices: Prices,
    summary: IntArray,
    slacks: IntArray,
    partners: IndexArray,
    u: int,
    cell: int,
) -> None:
    kind, points, last = index.kind, index.points, WORST_PER_VERTEX - 1
    own, place, bar = prices.y[u], int64(prices.place[u]), slacks[u, last]
    per_weight = 1 / (scale * _SAFETY)
    apart = span_to_box(kind, points, index.boxes, u, cell) if kind != MATRIX else 0.0
    if apart >= _span_for(kind, bar + own + summary[cell, HIGHEST], per_weight):
        return
    low, high = min(place, summary[cell, FIRST_PLACE]), max(place, summary[cell, LAST_PLACE])
    alone = own - 2 * _shared(prices, low, high)
    if apart >= _span_for(kind, bar + alone + summary[cell, HIGHEST], per_weight):
        return
    for v in range(
        np.uint32(max(index.cells[cell, START], u + 1)), np.uint32(index.cells[cell, END])
    ):
        value = span(kind, points, index.matrix, u, v)
        if value >= _span_for(kind, bar + alone + prices.y[v], per_weight):
            continue
        other = int64(prices.place[v])
        slack = _weight(length(kind, points, value, u, v), scale) - own - prices.y[v]
        slack += 2 * _shared(prices, min(place, other), max(place, other))
        if slack >= bar or is_forbidden(index.forbidden, u, int64(v)):
            continue
        at = last
        while at and slacks[u, at - 1] > slack:
            slacks[u, at], partners[u, at] = slacks[u, at - 1], partners[u, at - 1]
            at -= 1
        slacks[u, at], partners[u, at] = slack, v
        bar = slacks[u, last]


@kernel
def _violations(
    index: Index,
    scale: float,
    prices: Prices,
    summary: IntArray,
    slacks: IntArray,
    partners: IndexArray,
    stack: IntArray,
    flag: FlagArray,
) -> None:
    """Price each leaf against itself, then against the later siblings on its way to the root."""
    cells = index.cells
    for leaf in range(len(cells)):
        if cells[leaf, CHILD] != NONE:
            continue
        bar = slacks[cells[leaf, START], 0]  # a slack must be below this to be among the worst
        climbed, stack[0, 0], stack[0, 1], depth = leaf, leaf, bar - 1, 1
        while depth or climbed:
            if depth:
                depth -= 1
                if stack[depth, 1] >= bar:
                    continue
                cell = stack[depth, 0]
                first, count = int64(cells[cell, CHILD]), 2
            else:
                cell = first = climbed + 1
                count, climbed = climbed & 1, cells[climbed, PARENT]
            if first != NONE:
                for cell in range(first, first + count):
                    least = _least_slack(index, scale, prices, summary, leaf, cell, bar)
                    at = depth
                    if cell > first and stack[at - 1, 1] < least:  # the more promising goes on top
                        stack[at, 0], stack[at, 1] = stack[at - 1, 0], stack[at - 1, 1]
                        at -= 1
                    stack[at, 0], stack[at, 1] = cell, least
                    depth += 1
                continue
            bar = -(1 << 62)
            for u in range(cells[leaf, START], cells[leaf, END]):
                if flag[0]:
                    return
                _price_against_leaf(index, scale, prices, summary, slacks, partners, u, cell)
                bar = max(bar, slacks[u, WORST_PER_VERTEX - 1])
