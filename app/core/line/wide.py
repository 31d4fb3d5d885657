"""Widening an integer inside a kernel."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

# numba compiles a helper again for each mix of int32, int64 and literal arguments, and `int`
# leaves an int32 as it is.
wide = cast(Callable[[Any], int], np.int64)
