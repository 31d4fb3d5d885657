"""One solve by PyMatching, whose least set of streets that joins the points is a matching."""

from time import perf_counter

import numpy as np
from pymatching import Matching
from scipy.sparse import csc_matrix

from steadymatch.core.arrays import FloatArray


def join(given: FloatArray) -> tuple[float, float]:
    """The seconds and the cost. A row is a street (a, b, length), or a point's node (a, a, 0)."""
    ends = given[:, :2].astype(np.int64)
    is_point = ends[:, 0] == ends[:, 1]
    streets, metres, nodes = ends[~is_point], given[~is_point, 2], int(ends.max()) + 1
    start = perf_counter()
    columns = np.arange(0, streets.size + 1, 2)
    incidence = csc_matrix((np.ones(streets.size, np.uint8), streets.ravel(), columns))
    occupied = np.bincount(ends[is_point, 0], minlength=nodes).astype(np.uint8) & 1
    graph = Matching.from_check_matrix(incidence, metres)
    used = graph.decode(occupied)
    return perf_counter() - start, float(metres[used == 1].sum())
