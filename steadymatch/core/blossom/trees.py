"""The steps that change alternating trees: grow, shrink, expand and augment."""

from steadymatch.core.arrays import NONE
from steadymatch.core.blossom.agenda import Agenda, enqueue, schedule
from steadymatch.core.blossom.forest import (
    FREE,
    INNER,
    OUTER,
    Nodes,
    Vertices,
    nest,
    top_of,
    unnest,
    width,
)
from steadymatch.core.jit import helper, inlined, int64


@helper
def wake(vertex: Vertices, node: Nodes, agenda: Agenda, top: int) -> None:
    """Have all of a top's edges looked at: their slack now falls faster than it did."""
    if node[top].size > len(vertex) // 32 > 32:  # in the order of memory, which is far quicker
        for v in range(len(vertex)):
            if vertex[v].leader == node[top].leader:
                enqueue(agenda, v)
        return
    v = node[top].head
    for _ in range(node[top].size):
        enqueue(agenda, v)
        v = agenda.after[v]


@helper
def join(vertex: Vertices, node: Nodes, top: int, tree: int, label: int, now: int) -> None:
    """Put a FREE top into a tree."""
    leader = vertex[node[top].leader]
    leader.lift -= label * now
    leader.label = label
    first = node[tree].first
    node[top].tree, node[top].tree_next, node[top].tree_previous = tree, first, NONE
    if first != NONE:
        node[first].tree_previous = top
    node[tree].first = top


@helper
def leave(vertex: Vertices, node: Nodes, top: int, now: int) -> int:
    """Make a top FREE, and return the label that it had."""
    own = node[top]
    leader = vertex[own.leader]
    label: int = int64(leader.label)
    leader.lift += label * now
    leader.label = FREE
    if own.tree_next != NONE:
        node[own.tree_next].tree_previous = own.tree_previous
    if own.tree_previous != NONE:
        node[own.tree_previous].tree_next = own.tree_next
    else:
        node[own.tree].first = own.tree_next
    return label


@helper
def grow(vertex: Vertices, node: Nodes, agenda: Agenda, source: int, entry: int, now: int) -> None:
    """Hang the FREE top of `entry`, and its partner, below the outer vertex `source`."""
    inner = top_of(vertex, entry)
    outer = top_of(vertex, node[inner].mate)
    hang(vertex, node, agenda, source, entry, now)
    join(vertex, node, outer, int64(node[inner].tree), int64(OUTER), now)
    wake(vertex, node, agenda, outer)


@helper
def hang(vertex: Vertices, node: Nodes, agenda: Agenda, source: int, entry: int, now: int) -> None:
    """Make the FREE top of `entry` an inner child of the outer vertex `source`."""
    inner = top_of(vertex, entry)
    join(vertex, node, inner, int64(node[top_of(vertex, source)].tree), int64(INNER), now)
    node[inner].entry, node[inner].source = entry, source
    if inner >= len(vertex):
        schedule(agenda, inner, now + width(vertex, node, inner, now))


@inlined
def _edge_up(vertex: Vertices, node: Nodes, top: int) -> tuple[int, int]:
    """The edge from a top towards its tree's root: its own vertex, then the other or NONE."""
    own = node[top]
    if vertex[own.leader].label == OUTER:
        return int64(own.base), int64(own.mate)
    return int64(own.entry), int64(own.source)


@helper
def _common_ancestor(vertex: Vertices, node: Nodes, one: int, other: int, mark: int) -> int:
    while True:
        if one != NONE:
            if node[one].seen == mark:
                return one
            node[one].seen = mark
            mate = node[one].mate
            one = NONE if mate == NONE else top_of(vertex, node[top_of(vertex, mate)].source)
        one, other = other, one


@helper
def shrink(vertex: Vertices, node: Nodes, agenda: Agenda, u: int, v: int, now: int) -> None:
    """Make a blossom of the odd cycle that the tight edge (u, v) closes in one tree."""
    marks = node[len(node) - 1]
    marks.seen += 1
    low, high = top_of(vertex, u), top_of(vertex, v)
    apex = _common_ancestor(vertex, node, low, high, int64(marks.seen))
    # The ring runs from the apex down to u, across to v, and up again.
    node[low].next, node[low].ring_from, node[low].ring_to = high, u, v
    while low != apex:
        own, other = _edge_up(vertex, node, low)
        above = top_of(vertex, other)
        node[above].next, node[above].ring_from, node[above].ring_to = low, other, own
        low = above
    while high != apex:
        own, other = _edge_up(vertex, node, high)
        above = top_of(vertex, other)
        node[high].next, node[high].ring_from, node[high].ring_to = above, own, other
        high = above
    while True:
        if leave(vertex, node, high, now) == INNER:
            wake(vertex, node, agenda, high)
        high = node[high].next
        if high == apex:
            break
    blossom = nest(vertex, node, agenda.after, apex)
    join(vertex, node, blossom, int64(node[apex].tree), int64(OUTER), now)


@helper
def expand(vertex: Vertices, node: Nodes, agenda: Agenda, blossom: int, now: int) -> None:
    """Open an inner blossom of width 0. The even way round its ring stays in the tree."""
    old = node[blossom]
    source, entry = int64(old.source), int64(old.entry)
    leave(vertex, node, blossom, now)
    unnest(vertex, node, agenda.after, blossom)
    last = top_of(vertex, old.base)
    child = first = top_of(vertex, entry)
    forward = node[first].mate == node[first].ring_to and node[first].base == node[first].ring_from
    while child != last:
        grow(vertex, node, agenda, source, entry, now)
        if forward:
            outer = node[node[child].next]
            child, source, entry = outer.next, outer.ring_from, outer.ring_to
        else:
            child = node[node[child].previous].previous
            source, entry = node[child].ring_to, node[child].ring_from
    hang(vertex, node, agenda, source, entry, now)
    child = node[last].next
    while child != last:
        if vertex[node[child].leader].label == FREE:
            wake(vertex, node, agenda, child)
        child = node[child].next


@helper
def augment(vertex: Vertices, node: Nodes, agenda: Agenda, v: int, mate: int, now: int) -> int:
    """Give the outer vertex v a new mate (or NONE), flip its path to the root, free its tree.

    Returns the vertex at the root, which was exposed.
    """
    top = top_of(vertex, v)
    tree = node[top].tree
    while True:
        root, old_mate = int64(node[top].base), node[top].mate
        node[top].base, node[top].mate = v, mate
        if old_mate == NONE:
            break
        inner = node[top_of(vertex, old_mate)]
        inner.base, inner.mate = inner.entry, inner.source
        v, mate = inner.source, inner.entry
        top = top_of(vertex, v)
    while node[tree].first != NONE:
        top = node[tree].first
        if leave(vertex, node, top, now) == INNER:
            wake(vertex, node, agenda, top)
    return root
