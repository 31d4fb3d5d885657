"""The array types that the core passes around, and small operations on index arrays."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IndexArray = NDArray[np.int32]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
FlagArray = NDArray[np.uint8]
# The same with rows and columns. A kernel's arguments must say which they are.
FloatGrid = Annotated[FloatArray, 2]
IndexGrid = Annotated[IndexArray, 2]
IntGrid = Annotated[IntArray, 2]

NONE = -1  # in an index array: no partner, no parent, no such thing


def indices(mask: BoolArray) -> IndexArray:
    """The positions at which `mask` holds."""
    return mask.nonzero()[0].astype(np.int32)


def filled(shape: int | tuple[int, int], value: int) -> IndexArray:
    """As `np.full`, whose Python wrapper shows in the time of a small request."""
    array = np.empty(shape, np.int32)
    array.fill(value)
    return array


def pairs_of(mate: IndexArray) -> tuple[IndexArray, IndexArray]:
    """A matching's pairs, each with its lower end first."""
    a = (mate > np.arange(len(mate), dtype=np.int32)).nonzero()[0]
    return a.astype(np.int32), mate[a]


def mates_of(count: int, a: IndexArray, b: IndexArray) -> IndexArray:
    mate = filled(count, NONE)
    mate[a], mate[b] = b, a
    return mate


def renumbering(count: int, kept: IndexArray) -> IndexArray:
    """A table from old numbers to positions in `kept`. Dropped points, and NONE, go to NONE."""
    new = filled(count + 1, NONE)
    new[kept] = np.arange(len(kept), dtype=np.int32)
    return new
