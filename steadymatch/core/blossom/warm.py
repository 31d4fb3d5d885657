"""Carrying a proven solution over to nearly the same points."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, FlagArray, IndexArray, indices
from steadymatch.core.blossom import repair
from steadymatch.core.blossom.agenda import NEVER
from steadymatch.core.blossom.candidates import FULL_SCALE, Candidates
from steadymatch.core.blossom.certificate import laid_out
from steadymatch.core.blossom.duals import Duals, load, renumber, save
from steadymatch.core.spaces.finder import Finder
from steadymatch.core.spaces.given import ListFinder
from steadymatch.core.spaces.kinds import lengths_to, nearest_of
from steadymatch.core.spaces.neighbours import edges_of
from steadymatch.core.spaces.space import ListedCosts, pair_keys
from steadymatch.core.stop import Stop

_MOST_EDGES = 12  # for each vertex, on average


class WarmStart(NamedTuple):
    """A proven solution, in the numbering of its own vertices."""

    points: IndexArray  # by vertex: its point in the space; NONE once that has left
    duals: Duals
    a: IndexArray  # the sparse graph's edges
    b: IndexArray
    scale: float  # weight for a true length of 1


def edges_to_keep(graph: Candidates, proof: Duals) -> tuple[IndexArray, IndexArray]:
    """All, or else each vertex's of least slack: they must not pile up from change to change."""
    if len(graph.a) <= _MOST_EDGES * graph.count:
        return graph.a, graph.b
    keys, once = np.unique(pair_keys(graph.a, graph.b), return_index=True)
    edges = ListFinder(
        graph.finder.order, ListedCosts(keys, graph.edge_weights[once].astype(float))
    )
    least = edges.least_slacks(laid_out(proof)[0], 1.0, NEVER, 0, _MOST_EDGES, Stop())
    return edges_of(least.partner)


def take_over(
    warm: WarmStart, graph: Candidates, vertex: IndexArray, neighbours: int, stop: Stop
) -> Duals | None:
    """Give the graph the warm start's edges and scale, and return duals that fit it, if any can."""
    finder = graph.finder
    scale = warm.scale * finder.unit
    if finder.given:
        graph.deepest = -float(lengths_to(finder, nearest_of(finder, stop)).min(initial=0))
    if graph.count < 2 or not 0 < scale < np.inf or graph.deepest * scale > 2 * FULL_SCALE:
        return None
    duals, graph.a, graph.b, arrived = transfer(warm, finder, vertex)
    graph.set_scale(scale)
    a, b = edges_of(finder.nearest(arrived, neighbours, stop))
    # A new vertex starts low enough for all its edges, which may be below 0.
    np.minimum.at(duals.y, a, graph.add(a, b) - duals.y[b])
    return duals


def transfer(
    warm: WarmStart, index: Finder, vertex: IndexArray
) -> tuple[Duals, IndexArray, IndexArray, FlagArray]:
    """The duals and edges on the finder's vertices, and which of those vertices are new.

    `vertex` maps points to vertices. A vertex whose pair or ring is now forbidden starts anew.
    """
    count, duals = len(index.order), warm.duals
    new = vertex[warm.points]
    matched = indices(duals.mate > np.arange(len(new)))
    rings = duals.ring[duals.parent != NONE]
    a, b = np.append(matched, rings[:, 1]), np.append(duals.mate[matched], rings[:, 2])
    stays = (new[a] != NONE) & (new[b] != NONE)
    a, b = a[stays], b[stays]
    new[a[index.lengths(new[a], new[b]) == np.inf]] = NONE
    a, b = new.take(warm.a), new.take(warm.b)
    if (new == NONE).any():
        forest = load(duals)
        repair.detach(*forest, indices(new == NONE))
        duals = save(forest)
        stays = (a != NONE) & (b != NONE)
        a, b = a[stays], b[stays]
    arrived = np.ones(count + 1, np.uint8)
    arrived[new] = 0
    return renumber(duals, new, count), a, b, arrived[:-1]
