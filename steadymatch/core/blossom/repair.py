"""Making a stopped search fit a changed graph, by lowering potentials and undoing pairs."""

import numpy as np

from steadymatch.core.arrays import NONE, IndexArray, IntArray
from steadymatch.core.blossom.adjacency import NO_CAPS, adjacency, cap_of, merged
from steadymatch.core.blossom.duals import cold, load
from steadymatch.core.blossom.forest import (
    Nodes,
    Vertices,
    is_exposed_top,
    potential,
    top_of,
    unnest,
    width,
)
from steadymatch.core.jit import helper, int64, kernel


@helper
def _unmatch(vertex: Vertices, node: Nodes, top: int) -> None:
    if node[top].mate != NONE:
        node[top_of(vertex, node[top].mate)].mate = NONE
        node[top].mate = NONE


@helper
def _lower(vertex: Vertices, node: Nodes, after: IndexArray, top: int, amount: int) -> None:
    """Lower a top by `amount`, or by its width if that is less, in which case it is opened."""
    room = amount if top < len(vertex) else width(vertex, node, top, 0)
    if min(room, amount) > 0:
        vertex[node[top].leader].lift -= min(room, amount)
        _unmatch(vertex, node, top)
    if room < amount:
        unnest(vertex, node, after, top)


@kernel
def admit(
    vertex: Vertices,
    node: Nodes,
    after: IndexArray,
    a: IndexArray,
    b: IndexArray,
    weight: IntArray,
) -> None:
    """Give each of these edges, whose slack was found negative, a slack of at least 0."""
    for edge in range(len(a)):
        u, v = a[edge], b[edge]
        while True:
            top = top_of(vertex, u)
            if top == top_of(vertex, v):
                # Narrowing a blossom around both ends leaves their slack as it is.
                _lower(vertex, node, after, top, width(vertex, node, top, 0) + 1)
                continue
            y_u, y_v = potential(vertex, u, 0), potential(vertex, v, 0)
            if y_u + y_v <= weight[edge]:
                break
            _lower(
                vertex,
                node,
                after,
                top if y_u >= y_v else top_of(vertex, v),
                y_u + y_v - weight[edge],
            )


@kernel
def detach(vertex: Vertices, node: Nodes, after: IndexArray, leaving: IndexArray) -> None:
    """Leave each of these vertices exposed and in no blossom."""
    for v in leaving:
        while top_of(vertex, v) != v:
            top = top_of(vertex, v)
            _lower(vertex, node, after, top, width(vertex, node, top, 0) + 1)
        _unmatch(vertex, node, int64(v))


@kernel
def level(vertex: Vertices, node: Nodes, after: IndexArray, cap: int, caps: IntArray) -> None:
    """Make the potential of each exposed vertex below its cap even, as a search needs."""
    for v in range(len(vertex)):
        if is_exposed_top(vertex, node, v):
            base = node[top_of(vertex, v)].base
            own_cap = cap_of(caps, int64(base), cap)
            while potential(vertex, base, 0) & 1 and potential(vertex, base, 0) < own_cap:
                _lower(vertex, node, after, top_of(vertex, base), potential(vertex, base, 0) & 1)


@kernel
def clip(vertex: Vertices, node: Nodes, after: IndexArray, cap: int, caps: IntArray) -> None:
    """Bring every potential down to its cap."""
    for v in range(len(vertex)):
        own_cap = cap_of(caps, v, cap)
        while potential(vertex, v, 0) > own_cap:
            _lower(vertex, node, after, top_of(vertex, v), potential(vertex, v, 0) - own_cap)


@kernel
def select(a: IndexArray, b: IndexArray, room: IndexArray) -> int:
    """Move to the front the edges that still find `room` at both ends, and count them."""
    count = 0
    for edge in range(len(a)):
        u, v = a[edge], b[edge]
        if room[u] and room[v]:
            room[u] -= 1
            room[v] -= 1
            a[count], b[count] = u, v
            count += 1
    return count


def warm_up() -> None:
    """Compile the kernels of a repair, which an input reaches only by chance."""
    forest, nobody = load(cold(2)), np.zeros(0, np.int32)
    admit(*forest, nobody, nobody, np.zeros(0, np.int64))
    detach(*forest, nobody)
    clip(*forest, 0, NO_CAPS)
    select(nobody, nobody, nobody)
    edges = adjacency(2, nobody, nobody, np.zeros(0, np.int64))
    merged(edges, edges)
