"""The regions that a flood divides the network into, and where they touch."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, indices
from steadymatch.core.roads.network import Network
from steadymatch.core.roads.searches import flood
from steadymatch.core.spaces.space import pair_keys
from steadymatch.core.stop import Stop


class Borders(NamedTuple):
    """Streets from one source's region to another's. The first three have a row for each end.

    A source that stands in another's region borders on it by a street of length 0.
    """

    owner: IndexArray
    node: IndexArray
    level: FloatArray
    length: FloatArray

    @property
    def across(self) -> FloatArray:
        """At least the distance of the two owners, plus their offsets."""
        total: FloatArray = self.level[0] + self.level[1] + self.length
        return total


def borders(
    network: Network, nodes: IndexArray, offsets: FloatArray, until: float, stop: Stop
) -> tuple[Borders, FloatArray]:
    """The borders of a flood from these nodes, and its level by node."""
    level, owner, _ = flood(network.two_way, nodes, offsets, until, stop)
    tail, head, length = network.streets
    one, other = owner.take(tail), owner.take(head)
    streets = np.flatnonzero((one != other) & (np.minimum(one, other) != NONE))
    guests = indices((owner[nodes] != np.arange(len(nodes))) & (owner[nodes] != NONE))
    ends = np.stack([np.append(end[streets], nodes[guests]) for end in (tail, head)])
    owners, levels = owner.take(ends), level.take(ends)
    owners[0, len(streets) :], levels[0, len(streets) :] = guests, offsets[guests]
    return Borders(owners, ends, levels, np.append(length[streets], np.zeros(len(guests)))), level


def least_of_each(pairs: IndexArray, value: FloatArray) -> IndexArray:
    """For each distinct pair in these two rows, the column of its least value. The least first."""
    order = np.argsort(value, kind="stable").astype(np.int32)
    return order[np.sort(np.unique(pair_keys(*pairs)[order], return_index=True)[1])]


def tour(network: Network, sites: IndexArray, stop: Stop) -> tuple[IndexArray, IndexArray]:
    """Each site's rank in a walk round their shortest spanning forest, and its edges as two rows.

    Sites of adjacent rank are near, so few searches between them are long.
    """
    from scipy.sparse import coo_array  # late, as in `network`
    from scipy.sparse.csgraph import depth_first_order, minimum_spanning_tree

    count = len(sites)
    found, _ = borders(network, sites, np.zeros(count), np.inf, stop)
    edges = found.owner[:, least_of_each(found.owner, found.across)]
    # A chain through all sites joins the islands. Ranks serve as weights, which may not be 0.
    chain = np.stack([np.arange(count - 1), np.arange(1, count)])
    ends = np.hstack([np.sort(edges, axis=0), chain[::-1]]).astype(np.int32)
    weights = np.arange(1.0, ends.shape[1] + 1)
    tree = minimum_spanning_tree(coo_array((weights, tuple(ends)), (count, count)))
    rank = np.empty(count, np.int32)
    rank[depth_first_order(tree, 0, directed=False)[0]] = np.arange(count)
    return rank, edges[:, tree.data[tree.data <= edges.shape[1]].astype(np.intp) - 1]
