"""Checking that duals prove a matching cheapest. Nothing here trusts the search."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, BoolArray, IndexArray, IntArray, pairs_of
from steadymatch.core.blossom.adjacency import NO_CAPS
from steadymatch.core.blossom.agenda import NEVER
from steadymatch.core.blossom.duals import Duals
from steadymatch.core.jit import helper, inlined, kernel
from steadymatch.core.spaces.finder import Finder, Prices
from steadymatch.core.spaces.pricing import Weights, violations
from steadymatch.core.stop import Stop

_FAULTS = (
    "the pairs are no matching",
    "the blossoms are not nested",
    "a blossom has a negative width",
    "a blossom is even",
    "a pair is not tight",
    "a blossom is not full",
    "a favoured pair has a negative slack",
)
_NO_MATCHING, _NOT_NESTED, _NEGATIVE, _EVEN, _NOT_TIGHT, _NOT_FULL, _UNDERCUT = range(len(_FAULTS))
_ONE = 1 << 50  # the weight of a point left out, when only their number counts
_WEIGHTLESS = 1e-295  # a scale at which no length comes near that


class CertificateError(AssertionError):
    """The solver's answer is not proven. This is a bug, never the input's fault."""


class Shortfall(NamedTuple):
    """Pairs with a negative slack: the proof holds once there are none."""

    a: IndexArray
    b: IndexArray
    deficit: float  # lowering the potentials by this much in all would make the duals feasible


def check(duals: Duals, weights: Weights, tolerance: int, stop: Stop) -> Shortfall:
    """Verify complementary slackness, then price every pair of vertices.

    With no shortfall, no matching of the same size weighs `tolerance` a pair less than this one.
    """
    prices, sizes, scratch = laid_out(duals)
    a, b = pairs_of(duals.mate)
    _raise_for(_check_slacks(duals, prices, sizes, scratch, a, b, weights.of(a, b), True))
    if len(weights.favoured):
        a, b = pairs_of(weights.favoured)
        _raise_for(_check_slacks(duals, prices, sizes, scratch, a, b, weights.of(a, b), False))
    return Shortfall(*violations(weights, prices, tolerance, stop))


def laid_out(duals: Duals) -> tuple[Prices, IntArray, IntArray]:
    """Verify the shape of the duals. Returns them ready for pricing, with sizes and spare room."""
    count, blossoms = len(duals.y), len(duals.z)
    shared, sizes, scratch = np.zeros((3, blossoms + 1), np.int64)
    around = np.zeros((count.bit_length() if blossoms else 1, count), np.int32)
    place, row = np.empty(count, np.int32), np.zeros(count + 1, np.uint8)
    prices = Prices(duals.y, place, around, row, shared)
    _raise_for(_check_shape(duals, prices, sizes, scratch))
    return prices, sizes, scratch


def check_exposed(
    duals: Duals, exposed: int, caps: IntArray = NO_CAPS, free_at: int | None = None
) -> None:
    """Verify that the right number of unpriced vertices is left out, and that all have their cap.

    With `free_at`, the weight that leaving one out has anyway, fewer will do if none is above it.
    """
    y, out = duals.y, duals.mate == NONE
    if len(caps):
        unpriced = caps == NEVER
        if (y > caps).any():
            raise CertificateError("a potential is above its price")
        if (y != caps)[out & ~unpriced].any():
            raise CertificateError("an exposed vertex is below its price")
        y, out = y[unpriced], out[unpriced]
    left_out = y[out]
    highest = y.max(initial=-NEVER if free_at is None else free_at)
    if len(left_out) > exposed or (len(left_out) < exposed and highest != free_at):
        raise CertificateError("the matching has the wrong size")
    if (left_out != highest).any():
        raise CertificateError("an exposed vertex is not the highest")


def check_largest(
    duals: Duals, labels: IndexArray, unpriced: BoolArray, finder: Finder, stop: Stop
) -> Shortfall:
    """With no shortfall, no matching leaves fewer unpriced vertices out, whatever it costs.

    This is the same proof for other costs: 0 for a pair or a price, and 1 for leaving out an
    unpriced vertex. The labels of trees that cannot grow are its potentials and outermost widths.
    """
    count, nested = len(labels), duals.parent != NONE
    z = np.zeros_like(duals.z)
    z[duals.parent[nested]] = labels[duals.ring[nested, 1]]
    z[nested[count:]] = 0
    counting = duals._replace(y=labels.astype(np.int64) * _ONE, z=z * _ONE)
    check_exposed(counting, 0, np.where(unpriced, _ONE, 0))
    return check(counting, Weights(finder, _WEIGHTLESS, 0, labels[:0]), _ONE // 4, stop)


def _raise_for(fault: int) -> None:
    if fault != NONE:
        raise CertificateError(_FAULTS[fault])


@kernel
def _check_shape(duals: Duals, prices: Prices, sizes: IntArray, scratch: IntArray) -> int:
    """Returns a fault, or else NONE and fills in `prices` and each blossom's size, from 1."""
    mate, parent = duals.mate, duals.parent
    count, blossoms = len(mate), len(duals.z)
    for v in range(count):
        if mate[v] != NONE and (not 0 <= mate[v] < count or mate[v] == v or mate[mate[v]] != v):
            return _NO_MATCHING
        if not NONE <= parent[v] < blossoms:
            return _NOT_NESTED
        sizes[parent[v] + 1] += 1
    for blossom in range(blossoms - 1, -1, -1):
        if not NONE <= parent[count + blossom] < blossom:
            return _NOT_NESTED
        if duals.z[blossom] < 0:
            return _NEGATIVE
        if sizes[blossom + 1] % 2 == 0:
            return _EVEN
        sizes[parent[count + blossom] + 1] += sizes[blossom + 1]
    _lay_out(parent, duals.z, sizes, prices, scratch)
    return NONE


@inlined
def _around(prices: Prices, u: int, v: int) -> int:
    """The innermost blossom around two vertices, counted from 1; 0 for none."""
    low, high = min(prices.place[u], prices.place[v]), max(prices.place[u], prices.place[v])
    row = prices.row[high - low]
    blossom: int = min(prices.around[row, low], prices.around[row, high - (1 << row)])
    return blossom


@kernel
def _check_slacks(
    duals: Duals,
    prices: Prices,
    sizes: IntArray,
    inside: IntArray,
    a: IndexArray,
    b: IndexArray,
    weight: IntArray,
    matched: bool,
) -> int:
    """No slack may be negative. `matched` pairs must be tight, and fill each blossom of width."""
    for blossom in range(len(inside)):
        inside[blossom] = 0
    for pair in range(len(a)):
        around = _around(prices, a[pair], b[pair])
        inside[around] += 1
        slack = weight[pair] - duals.y[a[pair]] - duals.y[b[pair]] + 2 * prices.shared[around]
        if slack < 0 or (matched and slack):
            return _NOT_TIGHT if matched else _UNDERCUT
    for blossom in range(len(duals.z), 0, -1):
        if matched and duals.z[blossom - 1] and 2 * inside[blossom] + 1 != sizes[blossom]:
            return _NOT_FULL
        inside[duals.parent[len(duals.y) + blossom - 1] + 1] += inside[blossom]
    return NONE


@helper
def _lay_out(parent: IndexArray, z: IntArray, sizes: IntArray, out: Prices, fill: IntArray) -> None:
    """Place each blossom's vertices side by side. `fill` is the next free place in each."""
    count = len(out.y)
    for step in range(len(parent)):
        item = count + step if step < len(z) else step - len(z)
        above = parent[item] + 1
        start = fill[above]
        size = sizes[step + 1] if item >= count else 1
        fill[above] += size
        if item >= count:
            fill[step + 1] = start
            out.shared[step + 1] = out.shared[above] + z[step]
        else:
            out.place[item] = start
        # Of the nodes that end at one place the outermost comes first, and its parent is the
        # innermost blossom around that place and the next. Entries are 1 too high meanwhile.
        if out.around[0, start + size - 1] == 0:
            out.around[0, start + size - 1] = above + 1
    for at in range(count):
        out.around[0, at] -= 1
    for row in range(1, len(out.around)):
        half = 1 << (row - 1)
        for at in range(count - half):
            out.around[row, at] = min(out.around[row - 1, at], out.around[row - 1, at + half])
        for length in range(1 << row, min(2 << row, count + 1)):
            out.row[length] = row
