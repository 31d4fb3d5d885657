"""Whether the pairs of a matching nest, given the freedom to reorder points in the same place."""

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, indices, renumbering
from steadymatch.core.jit import int64, kernel


def nests(mate: IndexArray) -> bool:
    """No two pairs cross. A point whose mate is NONE is in no pair."""
    return _nests(mate, np.empty(len(mate) + 2, np.int32))


def untangle(x: FloatArray, mate: IndexArray) -> tuple[IndexArray, IndexArray]:
    """Reorder each place so that pairs nest if they can: the old rank at each new one, and mates.

    In one place, the pairs that end there come first, shortest first; then whatever stays there;
    then the pairs that start there, longest first.
    """
    same = x[1:] == x[:-1]
    shared = indices(np.append(same, False) | np.append(False, same))
    partner = np.where(mate[shared] == NONE, shared, mate[shared])
    heading = np.sign(x[partner] - x[shared])
    pair = np.minimum(shared, partner)
    keys = (np.where(heading < 0, -pair, pair), -x[partner], heading, x[shared])
    old_rank = np.arange(len(x), dtype=np.int32)
    old_rank[shared] = shared[np.lexsort(keys)]
    return old_rank, renumbering(len(x), old_rank)[mate[old_rank]]


@kernel
def _nests(mate: IndexArray, open_ranks: IndexArray) -> bool:
    depth = 0
    open_ranks[0] = NONE
    for rank in range(len(mate)):
        partner = mate[rank]
        closes = (partner < rank) & (partner != NONE)
        if closes & (open_ranks[depth] != partner):
            return False
        open_ranks[depth + 1] = rank
        depth += int64(partner > rank) - int64(closes)
    return True
