"""The gain of any interval in constant time, accurate relative to that interval's own length.

Gap g lies between ranks g and g + 1; the even gaps are the edges of O1. An interval that
Algorithm 2.1 considers starts with an edge of X, so the parity of its left end tells which gaps
are in X.

Only the odd gaps are summed, outward from the origin and in two words. Floats are dense only
near the origin, so no sum there holds a huge gap. Elsewhere the first word is kept on the grid of
the floats around it and the second holds the remainder, so between two powers of two every gain
is exact and ties are true ties.
"""

import math

import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.core.jit import inlined, kernel


def odd_gap_sums(x: FloatArray) -> FloatArray:
    """Entries 2r and 2r + 1 add up to the signed sum of the odd gaps from the origin to rank r."""
    sums = np.zeros(2 * len(x))
    if len(x):
        origin = min(int(x.searchsorted(0.0)), len(x) - 1)
        if origin and -x[origin - 1] < x[origin]:
            origin -= 1
        _sum_outward(x, origin, sums)
    return sums


@kernel
def _sum_outward(x: FloatArray, origin: int, sums: FloatArray) -> None:
    for step in range(-1, 2, 2):
        total = remainder = next_power = 0.0
        for rank in range(origin + step, len(x) if step > 0 else -1, step):
            if min(rank, rank - step) & 1:
                gap = x[rank] - x[rank - step]
                rounded = total + gap
                taken = rounded - total
                remainder += (total - (rounded - taken)) + (gap - taken)
                total = rounded
            if x[rank] != 0 and abs(x[rank]) >= next_power:
                next_power = math.ldexp(1.0, math.frexp(x[rank])[1])
                grid = max(next_power * 2.0**-53, 5e-324)
                on_grid = math.trunc(total / grid) * grid
                remainder += total - on_grid
                total = on_grid
            sums[2 * rank] = total
            sums[2 * rank + 1] = remainder


@inlined
def gain_and_length(x: FloatArray, sums: FloatArray, low: int, high: int) -> tuple[float, float]:
    """For the interval from `low` to `high`, where X holds the gaps of the same parity as `low`."""
    # Unsigned indices spare numba's test for negative ones, which shows in loops this tight.
    left, right, one = np.uint64(low), np.uint64(high), np.uint64(1)
    odd = (sums[right + right] - sums[left + left]) + (
        sums[right + right + one] - sums[left + left + one]
    )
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
