"""Three calls of networkx and scipy, with their arguments, results and errors."""

from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from steadymatch.core.arrays import FloatArray, IndexArray, IntArray, pairs_of
from steadymatch.core.optimum import optimum
from steadymatch.core.spaces.rules import Rules
from steadymatch.core.spaces.space import Kind, ListedCosts, Space, pair_keys
from steadymatch.library.running import run

Edges = set[tuple[Hashable, Hashable]]

_EXACT_SUM = 2**50  # below this total, the solver rounds no integer
_EXPONENT_RANGE = 500  # costs beyond it are scaled, so that no sum overflows or vanishes


def min_weight_matching(G: Any, weight: Hashable = "weight") -> Edges:
    """As `networkx.min_weight_matching`: the lightest of the matchings with the most edges.

    An edge without the attribute `weight` weighs 1. Where matchings tie, another may be chosen.
    """
    found = _graph_matching(G, weight, sign=1, most_edges=True)
    return _networkx().min_weight_matching(G, weight) if found is None else found


def max_weight_matching(G: Any, maxcardinality: bool = False, weight: Hashable = "weight") -> Edges:
    """As `networkx.max_weight_matching`: the heaviest matching, as a set of edges.

    With `maxcardinality`, the heaviest of those with the most edges. An edge without the
    attribute `weight` weighs 1. Where matchings tie, another may be chosen.
    """
    found = _graph_matching(G, weight, sign=-1, most_edges=maxcardinality)
    return _networkx().max_weight_matching(G, maxcardinality, weight) if found is None else found


def linear_sum_assignment(
    cost_matrix: ArrayLike, maximize: bool = False
) -> tuple[IntArray, IntArray]:
    """As `scipy.optimize.linear_sum_assignment`: the rows, rising, and the column of each.

    Every row gets a column, or every column a row if there are fewer. An infinite cost forbids a
    pair. Where assignments tie, another may be chosen.
    """
    if isinstance(cost_matrix, np.ndarray):
        cost_matrix = cost_matrix.astype(np.float64, casting="safe", copy=False)
    costs = np.array(cost_matrix, np.float64, order="C")
    if costs.ndim != 2:
        raise ValueError(f"expected a matrix (2-D array), got a {costs.ndim} array")
    if not costs.size:
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    if maximize:
        np.negative(costs, out=costs)
    if not costs.min() > -np.inf:
        raise ValueError("matrix contains invalid numeric entries")
    height, width = costs.shape
    places = np.append(np.arange(height), ~np.arange(width)).astype(np.float64)
    rules = Rules(side=(places < 0).astype(np.int32), partial=True)
    space = Space(Kind.TABLE, places[:, None], _in_range(costs), triangular=False, rules=rules)
    rows, columns = _solve(space)
    if len(rows) < min(height, width):
        raise ValueError("cost matrix is infeasible")
    return rows.astype(np.int64), columns.astype(np.int64) - height


def _graph_matching(G: Any, weight: Hashable, sign: int, most_edges: bool) -> Edges | None:
    """None if floats cannot stand for the weights, which networkx then adds up as they are."""
    nodes, keys, weights = _edges_of(G, weight)
    kinds = set(map(type, weights))
    if not all(issubclass(kind, float | int | np.floating | np.integer) for kind in kinds):
        return None
    try:
        cost = sign * np.array(weights, np.float64)
    except OverflowError:
        return None
    if not most_edges:
        useful = ~(cost >= 0)
        keys, cost = keys[useful], cost[useful]
    if not np.isfinite(cost).all():
        raise ValueError("a weight is NaN or infinite; remove an edge that must not be used")
    if not len(cost):
        return set()
    order = np.argsort(keys)
    space = Space(
        Kind.LIST,
        np.arange(len(nodes), dtype=np.float64)[:, None],
        triangular=False,
        rules=Rules(partial=True, price=None if most_edges else np.zeros(len(nodes))),
        listed=ListedCosts(keys[order], _in_range(cost[order])),
    )
    a, b = _solve(space)
    if all(issubclass(kind, int | np.integer) for kind in kinds):
        chosen = ListedCosts(keys[order], cost[order]).of(a, b)
        if sum(np.abs(chosen).tolist()) - min(float(cost.min()), 0) >= _EXACT_SUM:
            return None
    return {(nodes[one], nodes[other]) for one, other in zip(a.tolist(), b.tolist(), strict=True)}


def _edges_of(G: Any, weight: Hashable) -> tuple[list[Hashable], IntArray, list[Any]]:
    """The nodes, and the key and the weight of each edge that is no loop."""
    for kind, applies in (("directed", G.is_directed()), ("multigraph", G.is_multigraph())):
        if applies:
            raise _networkx().NetworkXNotImplemented(f"not implemented for {kind} type")
    number = {node: at for at, node in enumerate(G)}
    firsts, seconds, weights = [], [], []
    for node, neighbours in G.adjacency():
        first = number[node]
        for other, attributes in neighbours.items():
            if (second := number[other]) > first:
                firsts.append(first)
                seconds.append(second)
                weights.append(attributes.get(weight, 1))
    return list(number), pair_keys(np.array(firsts, np.int32), np.array(seconds, np.int32)), weights


def _in_range(costs: FloatArray) -> FloatArray:
    """Scaling by a power of two changes no comparison of sums."""
    highest = costs.max()
    if highest == np.inf:
        highest = costs.max(where=costs < np.inf, initial=0)
    exponent = int(np.frexp(max(highest, -min(costs.min(), 0)))[1])
    excess = exponent - min(max(exponent, -_EXPONENT_RANGE), _EXPONENT_RANGE)
    return np.ldexp(costs, -excess) if excess else costs


def _solve(space: Space) -> tuple[IndexArray, IndexArray]:
    return pairs_of(run(partial(optimum, space), None))


def _networkx() -> Any:
    import networkx

    return networkx
