"""Algorithm 2.1: the laminar matching and its tree."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, FlagArray, FloatArray, IndexArray
from steadymatch.core.jit import int64, kernel
from steadymatch.core.line.choose import left_ends
from steadymatch.core.line.gains import gain_of, odd_gap_sums
from steadymatch.core.stop import Stop

ROOT = NONE


class LaminarTree(NamedTuple):
    """Algorithm 2.1's intervals, one per pair of M1, by ascending `low`.

    So a node is followed at once by its (high - low - 1) / 2 descendants.
    """

    low: IndexArray  # rank of the interval's leftmost point
    high: IndexArray  # rank of its rightmost point
    parent: IndexArray  # ROOT at the top level
    depth: IndexArray  # 1 at the top level; odd is heavy, even is light
    gain: FloatArray  # when it was chosen; never above its parent's


def build_tree(x: FloatArray, stop: Stop) -> LaminarTree:
    """Ties go to the greatest gain, then the most points, then the leftmost. `len(x)` is even."""
    pairs = len(x) // 2
    sums = odd_gap_sums(x)
    opens = left_ends(x, sums, stop.flag)
    stop.check()
    low, high, parent, depth = (np.empty(pairs + 1, np.int32) for _ in range(4))
    gain = np.empty(pairs + 1)
    path = np.empty(pairs + 2, np.int32)
    _nest(x, sums, opens, LaminarTree(low, high, parent, depth, gain), path)
    return LaminarTree(low[:-1], high[:-1], parent[:-1], depth[:-1], gain[:-1])


def chosen_order(tree: LaminarTree) -> IndexArray:
    """The nodes in the order Algorithm 2.1 chose them.

    No choice uncovers a better interval than itself, so this is the order of the tie rule.
    """
    return np.lexsort((tree.low - tree.high, -tree.gain)).astype(np.int32)


@kernel
def _nest(
    x: FloatArray, sums: FloatArray, opens: FlagArray, tree: LaminarTree, path: IndexArray
) -> None:
    """Match left ends with right ends like brackets. `tree` has a spare last entry for ROOT."""
    path[0] = ROOT
    nodes = depth = 0
    for rank in range(len(x)):
        # Written as if the rank both opened and closed a node: the true write always comes last,
        # and that is quicker than a branch that cannot be predicted.
        tree.low[nodes] = rank
        tree.parent[nodes] = path[depth]
        tree.depth[nodes] = depth + 1
        tree.high[path[depth]] = rank
        path[depth + 1] = nodes
        opened = int64(opens[rank])
        nodes += opened
        depth += 2 * opened - 1
    tree.gain[ROOT] = np.inf
    for node in range(nodes):
        gain = gain_of(x, sums, int64(tree.low[node]), int64(tree.high[node]))
        tree.gain[node] = min(gain, tree.gain[tree.parent[node]])
