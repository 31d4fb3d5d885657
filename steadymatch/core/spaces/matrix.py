"""Travel matrices: one cost for both directions, and the triangle inequality."""

import numpy as np

from steadymatch.core.arrays import FlagArray, FloatArray, FloatGrid, IndexArray
from steadymatch.core.jit import helper, kernel
from steadymatch.core.stop import Stop

ROUNDING = 3e-7  # the relative error that rounding three costs to 32-bit floats can cause
_BLOCK = 16  # rows that stay in the cache while all others pass by


def symmetrize(there: FloatArray, back: FloatArray, rule: str) -> FloatArray:
    """The `mean`, `max` or `min` of two directions. Only `min` survives a missing one."""
    both: FloatArray
    if rule == "mean":
        both = there + back
        both /= 2
    else:
        both = np.maximum(there, back) if rule == "max" else np.minimum(there, back)
    return np.ascontiguousarray(both)


def differ(there: FloatArray, back: FloatArray) -> bool:
    """Whether two directions differ by more than rounding."""
    return bool((there * (1 - ROUNDING) > back).any() or (back * (1 - ROUNDING) > there).any())


def extend(matrix: FloatArray, rows: FloatArray) -> FloatArray:
    """The symmetric matrix with these rows, and their mirror images, added."""
    old = len(matrix)
    grown = np.empty((old + len(rows), old + len(rows)))
    grown[:old, :old], grown[old:], grown[:old, old:] = matrix, rows, rows[:, :old].T
    return grown


def shortcut(matrix: FloatArray, checked: int, stop: Stop) -> tuple[int, int, int] | None:
    """Some (a, via, b) with a cheaper way from a to b through via, or None in a metric.

    The first `checked` locations are known to form a metric.
    """
    found = np.zeros(2, np.int32)
    any_found = _shortcut(matrix, checked, found, stop.flag)
    stop.check()
    a, b = found.tolist()
    return (a, int(np.argmin(matrix[a] + matrix[b])), b) if any_found else None


@helper
def _any_below(one: FloatArray, other: FloatArray, bar: float) -> bool:
    count = 0  # counting to the end lets the compiler use vector instructions
    for at in range(len(one)):
        count += one[at] + other[at] < bar
    return count > 0


@kernel
def _shortcut(matrix: FloatGrid, checked: int, found: IndexArray, flag: FlagArray) -> bool:
    size = len(matrix)
    for block in range(0, size, _BLOCK):
        for b in range(block + 1, size):
            if flag[0]:
                return False
            first = checked if b < checked else 0
            for a in range(block, min(block + _BLOCK, b)):
                if _any_below(matrix[a, first:], matrix[b, first:], matrix[a, b] * (1 - ROUNDING)):
                    found[0], found[1] = a, b
                    return True
    return False
