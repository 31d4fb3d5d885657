"""Cutting a nested matching into the pieces over which the frontier's knapsack runs.

A reply crosses each gap once for every kept pair above it, and perhaps once more to join free
points. O2 crosses it once or never, and the two counts have the same parity. So a reply costs
c(O2) plus an *excess*: twice the length of each kept pair that lies under an odd number of kept
pairs, and twice each gap outside O2 that does. No term is negative, so nothing cancels.

A piece's *state* is 2 * side + cover. `cover` is the parity of the kept pairs above it. `side`
tells where the unpaired point is, if there is one, since O2's gaps change parity there.
"""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, BoolArray, FloatArray, FloatGrid, IndexArray, IndexGrid
from steadymatch.core.jit import helper, int64, kernel

AHEAD, BEHIND, WITHIN = range(3)  # sides; always AHEAD when every point is paired

EMPTY, LOOSE, PAIR, JOIN = range(4)  # kinds of piece; piece 0 is the only EMPTY one
# The columns of `Pieces.rows`.
KIND = 0
FIRST = 1  # JOIN: the left piece. PAIR: the piece inside it
SECOND = 2  # JOIN: the right piece. PAIR: the stretch after its left end
AFTER = 3  # PAIR, LOOSE: the stretch after it
RANK = 4  # PAIR: its left end. LOOSE: the point
SIZE = 5  # the PAIR and LOOSE pieces in it
COVERS = 6  # 1 at the top level, where nothing is above it; else 2


class Pieces(NamedTuple):
    """Parts come before wholes, and the last piece is the whole line."""

    rows: IndexGrid
    # The excess of each stretch from one piece's end point to the next, by state. It includes the
    # pairs there that may not be freed. Stretch 0 starts the line.
    stretches: FloatGrid


def cut(x: FloatArray, mate: IndexArray, movable: BoolArray) -> Pieces:
    """`movable` marks the left ends of the pairs that may be freed, unless inside one that may not.

    For odd `len(x)` it marks the loose points and all pairs, since any may give the unpaired point.
    """
    most = 2 * int(np.count_nonzero(movable)) + 2
    pieces = Pieces(np.zeros((most, 7), np.int32), np.zeros((most, 4 if len(x) % 2 else 2)))
    count = _cut(x, mate, movable, pieces, np.empty(most, np.int32))
    return Pieces(pieces.rows[:count], pieces.stretches)


@kernel
def _cut(
    x: FloatArray, mate: IndexArray, movable: BoolArray, pieces: Pieces, stack: IndexArray
) -> int:
    """`stack` holds finished pieces, and the negated stretch after each open pair's left end."""
    rows, stretches = pieces
    count = int64(1)
    size = int64(0)
    stretch = open_pairs = fixed_depth = 0
    bare = covered = 0.0  # this stretch's excess so far, for each cover
    for rank in range(len(x)):
        partner = mate[rank]
        closes = (partner < rank) & (partner != NONE)
        if (fixed_depth == 0) & (movable[rank] | closes):
            stretches[stretch, 0], stretches[stretch, 1] = 2 * bare, 2 * covered
            bare = covered = 0.0
            stretch += 1
            if partner > rank:
                stack[size] = -stretch
                size += 1
                open_pairs += 1
            else:
                kind, inside, opening = LOOSE, 0, 0
                if closes:
                    count, size = _join(rows, stack, count, size, int64(len(x)))
                    if stack[size - 1] > 0:
                        size -= 1
                        inside = stack[size]
                    size -= 1
                    open_pairs -= 1
                    kind, opening = PAIR, -stack[size]
                rows[count, KIND], rows[count, FIRST], rows[count, SECOND] = kind, inside, opening
                rows[count, AFTER], rows[count, RANK] = stretch, partner if closes else rank
                rows[count, SIZE] = rows[inside, SIZE] + 1
                rows[count, COVERS] = 2 if open_pairs else 1
                stack[size] = count
                count, size = _join(rows, stack, count + 1, size + 1, int64(2))
        else:
            fixed_depth += int64(partner > rank) - int64(closes)
            length = x[max(partner, rank)] - x[rank]
            bare += length * (1 - (fixed_depth & 1))
            covered += length * (fixed_depth & 1)
        gap = x[min(rank + 1, len(x) - 1)] - x[rank]
        if rank & 1:
            bare += gap * (fixed_depth & 1)
            covered += gap * (1 - (fixed_depth & 1))
        elif len(x) & 1:
            stretches[stretch, 2 * BEHIND + 1] = 2 * gap
    stretches[stretch, 0], stretches[stretch, 1] = 2 * bare, 2 * covered
    return _join(rows, stack, count, size, int64(len(x)))[0]


@helper
def _join(
    rows: IndexArray, stack: IndexArray, count: int, size: int, imbalance: int
) -> tuple[int, int]:
    """Join the top two pieces while the left is less than `imbalance` times the right.

    Joining like with like keeps all tables together near n log(budget) entries.
    """
    while size > 1 and stack[size - 1] > 0 and stack[size - 2] > 0:
        left, right = stack[size - 2], stack[size - 1]
        if rows[left, SIZE] >= imbalance * rows[right, SIZE]:
            break
        rows[count, KIND], rows[count, FIRST], rows[count, SECOND] = JOIN, left, right
        rows[count, SIZE] = rows[left, SIZE] + rows[right, SIZE]
        rows[count, COVERS] = rows[left, COVERS]
        size -= 1
        stack[size - 1] = count
        count += 1
    return count, size
