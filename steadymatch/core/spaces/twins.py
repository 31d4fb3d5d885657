"""Pairing off points that share a place, which some cheapest matching of a metric always does."""

import numpy as np

from steadymatch.core.arrays import NONE, IndexArray, IndexGrid, IntArray, IntGrid, filled
from steadymatch.core.jit import kernel
from steadymatch.core.spaces.space import Kind, Space


def pair_twins(space: Space) -> IndexArray:
    """A mate for each point that is paired off, else NONE. The first point of a place goes last.

    With forbidden pairs, two points of one place may be worth splitting because their partners
    may not pair. Such partners form a clique of forbidden pairs, so that many points are spared.
    """
    mate = filled(len(space), NONE)
    if not space.triangular or space.kind in (Kind.TABLE, Kind.LIST) or not space.rules.plain:
        return mate
    bans = np.bincount(space.forbidden.ravel(), minlength=len(space))
    spared = int(bans.max()) if len(space.forbidden) else 0
    bits = (space.values + 0.0).view(np.int64)  # adding 0 turns -0.0 into 0.0
    table = filled((2 << len(space).bit_length(), 3), NONE)
    _pair_twins(bits, bans, spared, table, mate)
    return mate


@kernel
def _pair_twins(
    bits: IntGrid, bans: IntArray, spared: int, table: IndexGrid, mate: IndexArray
) -> None:
    """A row of the hash table holds a place's first point, its count, and a waiting point."""
    for v in range(len(bits) - 1, -1, -1):
        if bans[v]:
            continue
        code = 0
        for d in range(bits.shape[1]):
            code = (code ^ bits[v, d] ^ (bits[v, d] >> 32)) * 0x2545F4914F6CDD1D
            code ^= code >> 29
        while True:
            row = code & (len(table) - 1)
            if table[row, 0] == NONE:
                table[row, 0], table[row, 1] = v, 0
            same = True
            for d in range(bits.shape[1]):
                same &= bits[table[row, 0], d] == bits[v, d]
            if same:
                break
            code += 1
        table[row, 1] += 1
        waiting = table[row, 2]
        if waiting != NONE:
            mate[v], mate[waiting], table[row, 2] = waiting, v, NONE
        elif table[row, 1] > spared:
            table[row, 2] = v
