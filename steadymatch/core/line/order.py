"""A stable argsort built on numpy's vectorised sort of plain integers."""

import numpy as np

from steadymatch.core.arrays import FloatArray, IndexArray
from steadymatch.core.jit import kernel

_FEW = 512  # below this, packing costs more than it saves
_MOVES_A_POINT = 16  # insertion sort gives up beyond this


def sort_order(values: FloatArray) -> IndexArray:
    """The positions of `values` in ascending order, equal values in the order given."""
    count = len(values)
    if count < _FEW:
        return values.argsort(kind="stable").astype(np.int32)
    if (values[1:] >= values[:-1]).all():
        return np.arange(count, dtype=np.int32)
    order = _rough_order(values)
    nearly_sorted = values.take(order)
    if _insertion_sort(nearly_sorted, order, _MOVES_A_POINT * count):
        return order
    return order[nearly_sorted.argsort(kind="stable")]


def _rough_order(values: FloatArray) -> IndexArray:
    """Sort words that hold a value's leading bits above its position."""
    signed = (values + 0.0).view(np.int64)  # the sum turns -0.0 into 0.0
    if signed.min() < 0:
        signed ^= (signed >> 63) & np.iinfo(np.int64).max  # integers now order as the floats do
    least = int(signed.min())
    position_bits = len(values).bit_length()
    spare_bits = 64 - (int(signed.max()) - least).bit_length()
    words = signed.view(np.uint64)
    words -= np.uint64(least % 2**64)
    words >>= np.uint64(max(position_bits - spare_bits, 0))
    words <<= np.uint64(position_bits)
    words |= np.arange(len(values), dtype=np.uint32)
    words.sort()
    words &= np.uint64(2**position_bits - 1)
    return words.astype(np.int32)


@kernel
def _insertion_sort(values: FloatArray, order: IndexArray, moves: int) -> bool:
    """Sort both arrays by `values`, stably. False if that needs more than `moves`."""
    for start in range(1, len(values)):
        value = values[start]
        if value < values[start - 1]:
            position = order[start]
            slot = start
            while slot > 0 and value < values[slot - 1]:
                values[slot] = values[slot - 1]
                order[slot] = order[slot - 1]
                slot -= 1
            values[slot] = value
            order[slot] = position
            moves -= start - slot
            if moves < 0:
                return False
    return True
