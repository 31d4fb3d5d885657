"""The edges and the scale that a cold start begins with. Only speed depends on a good guess."""

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, indices, pairs_of
from steadymatch.core.blossom.candidates import Candidates
from steadymatch.core.blossom.counting import some_pairs
from steadymatch.core.spaces.neighbours import edges_of
from steadymatch.core.spaces.rules import Rules
from steadymatch.core.stop import Stop

_LONG_PATH = 256  # in longest edges; few potentials ever get higher


def first_graph(graph: Candidates, rules: Rules, count: int, stop: Stop) -> IndexArray:
    """Give the graph `count` neighbours a vertex, bridges and a matching. Returns the former."""
    finder = graph.finder
    neighbours = finder.nearest(np.ones(graph.count, np.uint8), count, stop)
    matching = some_matching(graph, rules)
    edges = edges_of(neighbours), finder.bridges(neighbours, stop), matching
    graph.a, graph.b = (np.concatenate(ends) for ends in zip(*edges, strict=True))
    bound = np.inf
    if not (rules.restrict or rules.partial or finder.given):
        bound = graph.cost(*matching)
    if bound == np.inf:
        lengths = finder.lengths(graph.a, graph.b)
        graph.deepest = -float(lengths.min(initial=0))
        longest = float(lengths.max(where=lengths < np.inf, initial=0))
        bound = min(graph.count, _LONG_PATH) * (longest + graph.deepest + graph.surcharge)
        if rules.price is not None:
            bound += _dearest(rules.price) / finder.unit
    graph.set_scale(graph.scale_for(bound))
    return neighbours


def scale_safely(graph: Candidates, longest: float) -> None:
    """Move to a scale that holds every matching, if no edge is longer than `longest`."""
    dearest = 0.0 if graph.price is None else _dearest(graph.price)
    bound = graph.count * (longest + graph.deepest + graph.surcharge) + 2 * dearest
    graph.set_scale(graph.scale_for(bound))
    graph.safe = True


def _dearest(price: FloatArray) -> float:
    return float(price.max(where=price < np.inf, initial=0))


def some_matching(graph: Candidates, rules: Rules) -> tuple[IndexArray, IndexArray]:
    if not len(graph.favoured):
        return some_pairs(rules, np.arange(graph.count, dtype=np.int32))
    a, b = pairs_of(graph.favoured)
    rest_a, rest_b = some_pairs(rules, indices(graph.favoured == NONE))
    return np.append(a, rest_a), np.append(b, rest_b)
