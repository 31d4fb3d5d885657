"""One solve by scipy or POT, for two sides of one size."""

import importlib
from time import perf_counter

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from steadymatch.core.arrays import FloatArray


def assign(peer: str, metric: str, given: FloatArray) -> tuple[float, float]:
    """The seconds and the cost. `given` is a table, or the two sides' coordinates stacked."""
    transport = importlib.import_module("ot") if peer == "POT" else None  # before the clock starts
    start = perf_counter()
    costs = given if metric == "matrix" else cdist(*given)
    if transport is None:
        chosen = linear_sum_assignment(costs)
    else:
        one_each = np.ones(len(costs))
        chosen = (transport.emd(one_each, one_each, costs, numItermax=10**9) > 0.5).nonzero()
    return perf_counter() - start, float(costs[chosen].sum())
