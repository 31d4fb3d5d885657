"""The gain of any interval in constant time, accurate relative to that interval's own length.

Gap g lies between ranks g and g + 1; the even gaps are the edges of O1. An interval that
Algorithm 2.1 considers starts with an edge of X, so the parity of its left end tells which gaps
are in X.

Only the odd gaps are summed, outward from the origin and in two words. Floats are dense only
near the origin, so no sum there holds a huge gap, and elsewhere the second word keeps what the
first rounds away.
"""

import numpy as np

from app.core.arrays import FloatArray
from app.core.jit import inlined, kernel


def odd_gap_sums(x: FloatArray) -> FloatArray:
    """Entries 2i and 2i + 1 add up to the signed sum of odd gaps from the origin to O1's edge i."""
    sums = np.zeros(len(x))
    if len(x):
        _sum_outward(x, min(int(x.searchsorted(0.0)), len(x) - 1) & ~1, sums)
    return sums


@kernel
def _sum_outward(x: FloatArray, origin: int, sums: FloatArray) -> None:
    for step in range(-2, 3, 4):
        total = lost = 0.0
        rank = origin + step
        while 0 <= rank < len(x):
            gap = x[rank] - x[rank - 1] if step > 0 else x[rank + 1] - x[rank + 2]
            rounded = total + gap
            taken = rounded - total
            lost += (total - (rounded - taken)) + (gap - taken)
            total = rounded
            sums[rank] = total
            sums[rank + 1] = lost
            rank += step


@inlined
def gain_and_length(x: FloatArray, sums: FloatArray, low: int, high: int) -> tuple[float, float]:
    """For the interval from `low` to `high`, where X holds the gaps of the same parity as `low`."""
    # Unsigned indices spare numba's test for negative ones, which shows in loops this tight.
    left, right, one = np.uint64(low), np.uint64(high), np.uint64(1)
    odd = (sums[right & ~one] - sums[left & ~one]) + (sums[right | one] - sums[left | one])
    length = x[right] - x[left]
    gain = (length - odd) - odd
    return -gain if low & 1 else gain, length


@inlined
def gain_of(x: FloatArray, sums: FloatArray, low: int, high: int) -> float:
    return gain_and_length(x, sums, low, high)[0]


@inlined
def is_heavy(gain: float, length: float) -> bool:
    """X's share is at least twice the rest: 3 * gain >= length, with no product to round."""
    return gain + gain >= length - gain
