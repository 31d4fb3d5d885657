"""Integer weights for all pairs, and the search among all pairs for a negative slack."""

from typing import NamedTuple

import numpy as np

from app.core.arrays import NONE, FlagArray, FloatArray, IndexArray, IntArray, indices
from app.core.jit import inlined, kernel
from app.core.spaces.distance import is_forbidden, least_length, length, lengths, span, span_to_box
from app.core.spaces.index import CHILD, END, PARENT, START, Index
from app.core.stop import Stop

HALF_CLIP = float(
    1 << 59
)  # a longer edge, or a missing one, weighs twice this: too much to be used
WORST_PER_VERTEX = 4
HIGHEST, FIRST_PLACE, LAST_PLACE = 0, 1, 2  # the columns of a cell's summary


class Weights(NamedTuple):
    """An edge weighs its scaled length, rounded to an even number, plus any surcharge."""

    tree: Index
    scale: float  # weight for one unit of the index
    surcharge: int  # even; paid by every edge but the favoured ones
    favoured: IndexArray  # by vertex, the partner that it pays no surcharge for; or empty

    def of(self, a: IndexArray, b: IndexArray) -> IntArray:
        out = np.empty(len(a), np.int64)
        _weigh(lengths(self.tree, a, b), self.scale, out)
        if self.surcharge:
            out[self.favoured[a] != b] += self.surcharge
        return out

    def favoured_pairs(self) -> tuple[IndexArray, IndexArray]:
        a = indices(self.favoured > np.arange(len(self.favoured)))
        return a, self.favoured[a]


class Prices(NamedTuple):
    """Duals, laid out so that the blossoms around two vertices are found in constant time."""

    y: IntArray
    place: IndexArray  # by vertex; a blossom's vertices have consecutive places
    around: IndexArray  # [r, p]: the innermost blossom around places p to p + 2^r, from 1; 0: none
    row: FlagArray  # by difference of places: the greatest r that fits
    shared: IntArray  # by blossom, from 1: its width plus those of all blossoms around it


@inlined
def _weight(value: float, scale: float) -> int:
    return 2 * int(min(value * scale * 0.5 + 0.5, HALF_CLIP))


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
) -> tuple[IndexArray, IndexArray]:
    """Each vertex's worst pairs, with a later vertex, whose slack is below -`tolerance`."""
    index = weights.tree
    room = len(prices.y) * WORST_PER_VERTEX
    a, b, slack = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room, np.int64)
    summary = np.empty((len(index.cells), 3), np.int64)
    _summarise(index.cells, prices, summary)
    stack = np.empty(len(index.cells), np.int32)
    limit = -tolerance - weights.surcharge
    count = _violations(index, weights.scale, prices, summary, limit, a, b, slack, stack, stop.flag)
    stop.check()
    worst = np.argsort(slack[:count], kind="stable")
    return a[worst], b[worst]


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


@kernel
def _violations(
    index: Index,
    scale: float,
    prices: Prices,
    summary: IntArray,
    limit: int,
    a: IndexArray,
    b: IndexArray,
    slacks: IntArray,
    stack: IndexArray,
    flag: FlagArray,
) -> int:
    """A cell is skipped when its box, highest potential and shared blossoms prove it harmless."""
    kind, points, cells, boxes = index.kind, index.points, index.cells, index.boxes
    count = 0
    for leaf in range(len(cells)):
        if cells[leaf, CHILD] != NONE:
            continue
        for u in range(cells[leaf, START], cells[leaf, END]):
            if flag[0]:
                return 0
            own, place = prices.y[u], prices.place[u] + 0
            bar, found = limit, 0  # a slack must be below the bar to be among the worst
            climbed, stack[0], depth = leaf, leaf, 1
            while depth or climbed:
                if depth:
                    depth -= 1
                    cell = stack[depth] + 0
                else:
                    cell, is_first = climbed + 1, climbed & 1
                    climbed = cells[climbed, PARENT]
                    if not is_first:
                        continue
                if cell != leaf:
                    value = least_length(kind, span_to_box(kind, points, boxes, u, cell))
                    least = _weight(value * (1 - 1e-15), scale) - own - summary[cell, HIGHEST]
                    if least >= bar:
                        continue
                    low = min(place, summary[cell, FIRST_PLACE])
                    high = max(place, summary[cell, LAST_PLACE])
                    if least + 2 * _shared(prices, low, high) >= bar:
                        continue
                child = cells[cell, CHILD] + 0
                if child != NONE:
                    stack[depth], stack[depth + 1] = child + 1, child
                    depth += 2
                    continue
                for v in range(max(cells[cell, START], u + 1), cells[cell, END]):
                    value = length(kind, points, span(kind, points, index.matrix, u, v), u, v)
                    slack = _weight(value, scale) - own - prices.y[v]
                    if slack >= bar:
                        continue
                    other = prices.place[v] + 0
                    slack += 2 * _shared(prices, min(place, other), max(place, other))
                    if slack >= bar or is_forbidden(index.forbidden, u, v):
                        continue
                    found = min(found + 1, WORST_PER_VERTEX)
                    at = count + found - 1
                    a[at] = u
                    while at > count and slacks[at - 1] > slack:
                        slacks[at], b[at] = slacks[at - 1], b[at - 1]
                        at -= 1
                    slacks[at], b[at] = slack, v
                    if found == WORST_PER_VERTEX:
                        bar = slacks[count + found - 1]
            count += found
    return count
