"""Names for the array types that the core passes around."""

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IndexArray = NDArray[np.int32]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
FlagArray = NDArray[np.uint8]

NONE = -1  # in an index array: no partner, no parent, no such thing


def indices(mask: BoolArray) -> IndexArray:
    """The positions at which `mask` holds."""
    return mask.nonzero()[0].astype(np.int32)


def filled(shape: int | tuple[int, int], value: int) -> IndexArray:
    """As `np.full`, whose Python wrapper shows in the time of a small request."""
    array = np.empty(shape, np.int32)
    array.fill(value)
    return array
