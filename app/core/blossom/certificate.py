"""Checking that duals prove a matching cheapest. Nothing here trusts the search."""

from typing import NamedTuple

import numpy as np

from app.core.arrays import NONE, IndexArray, IntArray, indices
from app.core.blossom.duals import Duals
from app.core.jit import kernel
from app.core.spaces.pricing import Prices, Weights, violations
from app.core.stop import Stop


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
    mate, y, z = duals.mate, duals.y, duals.z
    prices, sizes = _prices(duals)
    matched = indices(mate != NONE)
    _require((mate[mate[matched]] == matched).all(), "the pairs are no matching")
    a = matched[mate[matched] > matched]
    _require(2 * len(a) == len(matched), "a vertex is its own partner")
    _require((z >= 0).all(), "a blossom has a negative width")
    _require((sizes & 1).all(), "a blossom is even")
    around = _around(prices, a, mate[a])
    slack = weights.of(a, mate[a]) - y[a] - y[mate[a]] + 2 * prices.shared[around]
    _require(not slack.any(), "a pair is not tight")
    inside = np.bincount(around, minlength=len(z) + 1)
    _sum_upwards(duals.parent[len(y) :], inside)
    _require(((2 * inside[1:] + 1 == sizes) | (z == 0)).all(), "a blossom is not full")
    a, b = weights.favoured_pairs()
    if len(a):
        slack = weights.of(a, b) - y[a] - y[b] + 2 * prices.shared[_around(prices, a, b)]
        _require((slack >= 0).all(), "a favoured pair has a negative slack")
    return Shortfall(*violations(weights, prices, tolerance, stop))


def check_exposed(duals: Duals, exposed: int) -> None:
    """Verify that the right number of vertices is left out, and that they are the right ones."""
    left_out = duals.y[duals.mate == NONE]
    _require(len(left_out) == exposed, "the matching has the wrong size")
    _require(not exposed or left_out.min() == duals.y.max(), "an exposed vertex is not the highest")


def _require(holds: bool | np.bool_, fault: str) -> None:
    if not holds:
        raise CertificateError(fault)


def _prices(duals: Duals) -> tuple[Prices, IntArray]:
    """The duals in the form that pricing reads, and the size of each blossom."""
    count, blossoms = len(duals.y), len(duals.z)
    parent = duals.parent
    _require(parent.max() < blossoms and parent.min() >= NONE, "a node has no such parent")
    _require((parent[count:] < np.arange(blossoms)).all(), "the blossoms are not nested")
    sizes = np.bincount(parent[:count] + 1, minlength=blossoms + 1)
    _sum_upwards(parent[count:], sizes)
    prices = Prices(
        duals.y,
        np.empty(count, np.int32),
        np.zeros((count.bit_length() if blossoms else 1, count), np.int32),
        np.zeros(count + 1, np.uint8),
        np.zeros(blossoms + 1, np.int64),
    )
    _lay_out(parent, duals.z, sizes, prices, np.zeros(blossoms + 1, np.int64))
    return prices, sizes[1:]


def _around(prices: Prices, a: IndexArray, b: IndexArray) -> IndexArray:
    """The innermost blossom around each pair, counted from 1; 0 for none."""
    one, other = prices.place[a], prices.place[b]
    low, high = np.minimum(one, other), np.maximum(one, other)
    row = prices.row[high - low].astype(np.int32)
    around: IndexArray = np.minimum(prices.around[row, low], prices.around[row, high - (1 << row)])
    return around


@kernel
def _sum_upwards(parent: IndexArray, totals: IntArray) -> None:
    for blossom in range(len(parent) - 1, -1, -1):
        totals[parent[blossom] + 1] += totals[blossom + 1]


@kernel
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
