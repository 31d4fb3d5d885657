"""Algorithm 2.2: which pairs of the laminar matching to free for some arrivals.

Requests and heavy nodes run from an even rank to an odd one, light nodes from odd to even.
"""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, IndexGrid
from steadymatch.core.jit import helper, inlined, int64, kernel
from steadymatch.core.line.tree import ROOT, LaminarTree


class Requests(NamedTuple):
    """Disjoint intervals of ranks, from left to right."""

    low: IndexArray
    high: IndexArray


def find_requests(x: FloatArray, arrivals: FloatArray) -> Requests:
    """The maximal paths on the line in which O1 and O2 differ."""
    points_before = x.searchsorted(arrivals, side="right").astype(np.int32)
    low, high = points_before[::2] & ~1, (points_before[1::2] - 1) | 1
    low, high = low[low < high], high[low < high]
    apart = high[:-1] < low[1:]  # else two of them share an edge of O1
    return Requests(np.append(low[:1], low[1:][apart]), np.append(high[:-1][apart], high[-1:]))


def deletion_set(
    x: FloatArray, tree: LaminarTree, arrivals: FloatArray, improved: bool = True
) -> IndexArray:
    """The nodes to free, ascending: the paper's Z' (factor 10), or Z (19) if not `improved`.

    `arrivals` is sorted and of even length.
    """
    requests = find_requests(x, arrivals)
    count = len(requests.low)
    if count == 0:
        return np.empty(0, np.int32)
    tagged = np.full((3, count), NONE, np.int32)
    _tag(tree, requests, tagged, np.empty((count, 3), np.int32))
    nodes = np.unique(tagged[tagged != NONE])
    if improved:  # a light node under a kept parent gives its place to that parent
        parents = tree.parent[nodes]
        lifted = (tree.depth[nodes] % 2 == 0) & ~np.isin(parents, nodes)
        nodes = np.unique(np.where(lifted, parents, nodes))
    return nodes


# Rows of `tagged`: steps 1 to 3 of Algorithm 2.2 (i). Each has at most one node per request.
_OWNER, _FOR_REQUEST, _FOR_GAP = range(3)


@kernel
def _tag(tree: LaminarTree, requests: Requests, tagged: IndexGrid, waiting: IndexGrid) -> None:
    """Normalise the requests from the root down, and tag Z on the way.

    A row of `waiting` is a light node and the range of the requests that lie inside it.
    """
    waiting[0, 0], waiting[0, 1], waiting[0, 2] = ROOT, 0, len(requests.low)
    size = 1
    while size:
        size -= 1
        light, first, end = waiting[size, 0], int64(waiting[size, 1]), waiting[size, 2]
        for request in range(first, end):
            tagged[_FOR_REQUEST, request] = NONE
        heavy = int64(light + 1)
        while first < end:
            if tree.high[heavy] < requests.low[first]:
                heavy = _sibling_over(tree, heavy, int64(requests.low[first]))
            low, high = tree.low[heavy], tree.high[heavy]
            if requests.low[first] <= low and high < requests.high[first]:
                heavy = _tag_covered(tree, requests, tagged, heavy, first)
                continue
            past = first
            while past < end and requests.low[past] < high:
                if _chosen_before(tree, heavy, int64(tagged[_FOR_REQUEST, past])):
                    tagged[_FOR_REQUEST, past] = heavy
                past += 1
            requests.low[first] = min(requests.low[first], low)  # Rule 2, at both ends
            requests.high[past - 1] = max(requests.high[past - 1], high)
            if past - first > 1:
                size = _tag_children(tree, requests, tagged, waiting, size, heavy, first)
            first = past if requests.high[past - 1] == high else past - 1
            heavy = _next_sibling(tree, heavy)
        tagged[_OWNER, end - 1] = light  # its last request reaches a child's end, so stays its own


@helper
def _sibling_over(tree: LaminarTree, node: int, rank: int) -> int:
    """The later sibling of `node` that holds `rank`."""
    depth, past = tree.depth[node], len(tree.low)
    while past - node > 1:
        middle = (node + past) >> 1
        if tree.low[middle] <= rank:
            node = middle
        else:
            past = middle
    while tree.depth[node] > depth:
        node = int64(tree.parent[node])
    return node


@helper
def _tag_covered(
    tree: LaminarTree, requests: Requests, tagged: IndexArray, heavy: int, request: int
) -> int:
    """Pass over the siblings that `request` covers, up to the one it ends in, and return that.

    Their descendants are read too, since none was chosen before its parent: that is quicker than
    hopping from sibling to sibling.
    """
    last = _sibling_over(tree, heavy, int64(requests.high[request]))
    best = int64(tagged[_FOR_REQUEST, request])
    bar = -np.inf
    gains = tree.gain[heavy:last]
    for offset in range(len(gains)):
        if gains[offset] >= bar:
            bar = gains[offset]
            if _chosen_before(tree, heavy + offset, best):
                best = heavy + offset
    tagged[_FOR_REQUEST, request] = best
    return last


@helper
def _tag_children(
    tree: LaminarTree,
    requests: Requests,
    tagged: IndexArray,
    waiting: IndexArray,
    size: int,
    heavy: int,
    request: int,
) -> int:
    """Apply Rule 1 below `heavy`, tag a child in each gap, and queue those that hold requests.

    `request` covers the left end of `heavy`, and another covers its right end.
    """
    before_gap = request
    light, end = heavy + 1, _next_sibling(tree, heavy)
    while light < end:
        low, high = tree.low[light], tree.high[light]
        while requests.low[request] < low and requests.high[request] < high:
            requests.high[request] = min(requests.high[request], low)
            before_gap = request
            request += 1
        if requests.low[request] > low:  # else the request covers this child
            if _chosen_before(tree, light, int64(tagged[_FOR_GAP, before_gap])):
                tagged[_FOR_GAP, before_gap] = light
            first = request
            while requests.high[request] < high:
                request += 1
            requests.low[request] = max(requests.low[request], high)
            if request > first:
                waiting[size, 0], waiting[size, 1], waiting[size, 2] = light, first, request
                size += 1
        light = _next_sibling(tree, light)
    return size


@inlined
def _next_sibling(tree: LaminarTree, node: int) -> int:
    return node + (int64(tree.high[node] - tree.low[node] + 1) >> 1)


@inlined
def _chosen_before(tree: LaminarTree, node: int, left: int) -> bool:
    """Whether `node` was chosen before `left`, an earlier node or NONE."""
    if left == NONE or tree.gain[node] > tree.gain[left]:
        return True
    if tree.gain[node] < tree.gain[left]:
        return False
    return int64(tree.high[node] - tree.low[node]) > int64(tree.high[left] - tree.low[left])
