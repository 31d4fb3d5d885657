"""The solver's working state, and the two operations that nest and unnest blossoms.

A node is a vertex (0 to n - 1) or a blossom (n and up). A node that is in no blossom is a top.
All vertices of a top share a leader, the vertex reached by always stepping to the largest child.
Nesting or unnesting therefore touches only the vertices of the smaller children.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from steadymatch.core.arrays import NONE, IndexArray
from steadymatch.core.jit import helper, inlined, int64

Records = NDArray[Any]

OUTER, FREE, INNER = 1, 0, -1  # a top's label is also the rate at which its potentials move

VERTEX = np.dtype(
    [
        ("y", "i8"),  # the potential, less the leader's lift
        ("lift", "i8"),  # leaders only: the lift at time t is lift + label * t
        ("leader", "i4"),
        ("label", "i4"),  # leaders only
        ("top", "i4"),  # leaders only
    ],
    align=True,
)
NODE = np.dtype(
    [
        ("z", "i8"),  # a nested blossom's width; for a top, its width less its leader's lift
        ("leader", "i4"),
        ("size", "i4"),  # vertices inside; 0 marks an unused blossom
        ("head", "i4"),  # its vertices are `size` steps along `after`, from `head` to `tail`
        ("tail", "i4"),
        ("child", "i4"),  # blossoms only: the largest child
        ("next", "i4"),  # nested: its neighbours on its parent's odd ring; unused: the next unused
        ("previous", "i4"),
        ("ring_from", "i4"),  # nested: the tight edge to `next`, from this node's vertex
        ("ring_to", "i4"),
        ("base", "i4"),  # tops only: the one vertex that is not matched inside
        ("mate", "i4"),  # tops only: the base's partner, or NONE
        ("entry", "i4"),  # inner tops: the tree edge, from this node's vertex to its parent's
        ("source", "i4"),
        ("tree", "i4"),  # labelled tops: the tree, named by the vertex that it started from
        ("tree_next", "i4"),  # labelled tops: a list of the tree's tops, or NONE at its ends
        ("tree_previous", "i4"),
        ("first", "i4"),  # vertices only: the first top on the list of the tree of that name
        ("seen", "i4"),  # marks a path while two paths climb to their common ancestor
    ]
)
Vertices = Annotated[Records, VERTEX]
Nodes = Annotated[Records, NODE]


class Forest(NamedTuple):
    """Between searches every top is FREE, so a potential is y plus the leader's lift."""

    vertex: Vertices
    node: Nodes  # the last one is no blossom: its `next` starts the list of unused blossoms
    after: IndexArray  # by vertex: the next in its blossoms' run. Apart, so that it stays cached.


def allocate(count: int) -> Forest:
    nodes = count + count // 2 + 1
    return Forest(np.zeros(count, VERTEX), np.zeros(nodes, NODE), np.zeros(count, np.int32))


@inlined
def top_of(vertex: Vertices, v: int) -> int:
    top: int = int64(vertex[vertex[v].leader].top)
    return top


@inlined
def potential(vertex: Vertices, v: int, now: int) -> int:
    leader = vertex[vertex[v].leader]
    value: int = vertex[v].y + leader.lift + leader.label * now
    return value


@inlined
def width(vertex: Vertices, node: Nodes, top: int, now: int) -> int:
    leader = vertex[node[top].leader]
    value: int = node[top].z + leader.lift + leader.label * now
    return value


@inlined
def _move_vertices(
    vertex: Vertices, node: Nodes, after: IndexArray, child: int, leader: int, shift: int
) -> None:
    v = node[child].head
    for _ in range(node[child].size):
        vertex[v].leader = leader
        vertex[v].y += shift
        v = after[v]


@helper
def nest(vertex: Vertices, node: Nodes, after: IndexArray, start: int) -> int:
    """Make a blossom of width 0 from the ring of FREE tops that `next` leads round from `start`."""
    unused = node[len(node) - 1]
    blossom: int = int64(unused.next)
    unused.next = node[blossom].next
    largest = child = start
    size = 0
    while size == 0 or child != start:
        size += node[child].size
        if node[child].size > node[largest].size:
            largest = child
        node[node[child].next].previous = child
        child = node[child].next
    leader = node[largest].leader
    lift = vertex[leader].lift
    while True:
        own_lift = vertex[node[child].leader].lift
        node[child].z += own_lift
        if child != largest:
            _move_vertices(vertex, node, after, child, leader, own_lift - lift)
        following = node[child].next
        if following == start:
            break
        after[node[child].tail] = node[following].head
        child = following
    made = node[blossom]
    made.z, made.leader, made.size, made.child = -lift, leader, size, largest
    made.head, made.tail = node[start].head, node[child].tail
    made.base, made.mate = node[start].base, node[start].mate
    vertex[leader].top = blossom
    return blossom


@helper
def match_ring(node: Nodes, holder: int) -> None:
    """Pair up the children on a ring, all but `holder`, which has the base."""
    child = node[holder].next
    while child != holder:
        one = node[child]
        other = node[one.next]
        one.base, one.mate = one.ring_from, one.ring_to
        other.base, other.mate = one.ring_to, one.ring_from
        child = other.next


@helper
def unnest(vertex: Vertices, node: Nodes, after: IndexArray, blossom: int) -> None:
    """Replace a FREE top of width 0 by its children, matched round their ring."""
    old = node[blossom]
    lift = vertex[old.leader].lift
    child = int64(old.child)
    while True:
        leader = node[child].leader
        if child != old.child:
            _move_vertices(vertex, node, after, child, leader, 0)
        vertex[leader].lift, vertex[leader].label, vertex[leader].top = lift, FREE, child
        node[child].z -= lift
        child = node[child].next
        if child == old.child:
            break
    holder = top_of(vertex, old.base)
    node[holder].base, node[holder].mate = old.base, old.mate
    match_ring(node, holder)
    unused = node[len(node) - 1]
    old.size, old.next = 0, unused.next
    unused.next = blossom


@inlined
def is_exposed_top(vertex: Vertices, node: Nodes, v: int) -> bool:
    """Whether v leads a top that has no partner; true once for each such top."""
    exposed: bool = vertex[v].leader == v and node[vertex[v].top].mate == NONE
    return exposed
