"""Integer weights for all pairs, and the search among all pairs for a negative slack."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, IntArray
from steadymatch.core.jit import inlined, kernel
from steadymatch.core.spaces.finder import Finder, Prices, Shortlist
from steadymatch.core.spaces.space import pair_keys
from steadymatch.core.stop import Stop

CLIP = float(1 << 60)  # the weight of any longer edge, or a missing one: too much to be used
WORST_PER_VERTEX = 3


class Weights(NamedTuple):
    """An edge weighs its scaled length, rounded to a multiple of 4, plus any surcharge."""

    tree: Finder
    scale: float  # weight for a length of 1
    surcharge: int  # a multiple of 4; paid by every edge but the favoured ones
    favoured: IndexArray  # by vertex, the partner that it pays no surcharge for; or empty

    def of(self, a: IndexArray, b: IndexArray) -> IntArray:
        out = weigh(self.tree.lengths(a, b), self.scale)
        if self.surcharge:
            out[self.favoured[a] != b] += self.surcharge
        return out


@inlined
def weight_of(length: float, scale: float) -> int:
    return int(min(length * scale + 2, CLIP)) & ~3


def weigh(lengths: FloatArray, scale: float) -> IntArray:
    out = np.empty(len(lengths), np.int64)
    _weigh(lengths, scale, out)
    return out


@kernel
def _weigh(lengths: FloatArray, scale: float, out: IntArray) -> None:
    for edge in range(len(lengths)):
        out[edge] = weight_of(lengths[edge], scale)


@inlined
def shared_width(prices: Prices, low: int, high: int) -> int:
    """The total width of the blossoms around all places from `low` to `high`."""
    row = prices.row[high - low]
    total: int = prices.shared[min(prices.around[row, low], prices.around[row, high - (1 << row)])]
    return total


def shared_widths(prices: Prices, a: IndexArray, b: IndexArray) -> IntArray:
    """For each pair, the total width of the blossoms around both vertices."""
    one, other = prices.place[a], prices.place[b]
    low, high = np.minimum(one, other), np.maximum(one, other)
    row = prices.row[high - low].astype(np.int32)
    innermost = np.minimum(prices.around[row, low], prices.around[row, high - (1 << row)])
    widths: IntArray = prices.shared[innermost]
    return widths


def violations(
    weights: Weights, prices: Prices, tolerance: int, stop: Stop
) -> tuple[IndexArray, IndexArray, float]:
    """Each vertex's worst pairs whose slack is below -`tolerance`.

    They come worst first, with the sum over the vertices of how far the very worst falls short.
    """
    finder, limit = weights.tree, -tolerance - weights.surcharge
    margin = tolerance if finder.both_ends else 0
    count = WORST_PER_VERTEX * (2 if finder.both_ends or weights.surcharge else 1)
    worst = finder.least_slacks(prices, weights.scale, limit, margin, count, stop)
    least = worst.key[:, 0]
    if least.min(initial=limit) >= limit:
        return finder.order[:0], finder.order[:0], 0.0
    shortfalls = least[least < limit] + weights.surcharge
    return *pairs_on(worst, finder.both_ends), -float(shortfalls.sum(dtype=np.float64))


def pairs_on(shortlist: Shortlist, repeats: bool) -> tuple[IndexArray, IndexArray]:
    """A shortlist's pairs, the least key first. If it `repeats` some, each is given once."""
    found = (shortlist.partner.ravel() != NONE).nonzero()[0]
    a, b = (found // shortlist.key.shape[1]).astype(np.int32), shortlist.partner.take(found)
    if not len(found):
        return a, b
    if repeats:
        _, once = np.unique(pair_keys(a, b), return_index=True)
        found, a, b = found[once], a[once], b[once]
    order = np.argsort(shortlist.key.take(found), kind="stable")
    return a[order], b[order]
