"""A solver state as plain arrays: the certificate of an answer, and a warm start for the next."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, IndexArray, IndexGrid, IntArray, filled
from steadymatch.core.blossom.forest import (
    Forest,
    Nodes,
    Vertices,
    allocate,
    match_ring,
    nest,
    potential,
    top_of,
    width,
)
from steadymatch.core.jit import int64, kernel


class Duals(NamedTuple):
    """Nodes are the n vertices and then the blossoms, each blossom before those inside it."""

    mate: IndexArray  # by vertex, or NONE
    y: IntArray  # by vertex
    z: IntArray  # by blossom
    parent: IndexArray  # by node: the blossom right around it, counted from 0, or NONE
    ring: IndexGrid  # by nested node: the next node round its parent, and the edge to it


def cold(count: int) -> Duals:
    nobody = filled(count, NONE)
    zeros = np.zeros(count, np.int64)
    return Duals(nobody, zeros, zeros[:0], nobody, np.zeros((count, 3), np.int32))


def renumber(duals: Duals, new: IndexArray, count: int) -> Duals:
    """Move vertex v to new[v] among `count`. Those sent to NONE must be exposed and unnested."""
    kept = np.flatnonzero(new != NONE)
    blossoms = np.arange(len(duals.z), dtype=np.int32)
    old_nodes = np.concatenate([kept, len(new) + blossoms])
    node = np.concatenate([new, count + blossoms, [NONE]]).astype(np.int32)  # node[NONE] is NONE
    mate, y = filled(count, NONE), np.zeros(count, np.int64)
    parent = filled(count + len(blossoms), NONE)
    ring = np.zeros((len(parent), 3), np.int32)
    mate[new[kept]], y[new[kept]] = node[duals.mate[kept]], duals.y[kept]
    parent[node[old_nodes]] = duals.parent[old_nodes]
    ring[node[old_nodes]] = node[duals.ring[old_nodes]]
    return Duals(mate, y, duals.z, parent, ring)


def save(forest: Forest) -> Duals:
    count, nodes = len(forest.vertex), len(forest.node)
    out = Duals(
        np.empty(count, np.int32),
        np.empty(count, np.int64),
        np.empty(nodes - count, np.int64),
        filled(nodes, NONE),
        np.zeros((nodes, 3), np.int32),
    )
    scratch = np.empty((3, nodes), np.int32)
    blossoms = _save(*forest, out, *scratch)
    used = count + blossoms
    return Duals(out.mate, out.y, out.z[:blossoms], out.parent[:used], out.ring[:used])


@kernel
def _save(
    vertex: Vertices,
    node: Nodes,
    after: IndexArray,
    out: Duals,
    stack: IndexArray,
    name: IndexArray,
    at: IndexArray,
) -> int:
    """`name` numbers the nodes, and `at` places each vertex in its run.

    The blossoms are opened depth first, which stays in one place and so in the cache.
    """
    count = len(vertex)
    blossoms = place = depth = 0
    for v in range(count):
        name[v], out.y[v] = v, potential(vertex, v, int64(0))
        if vertex[v].leader != v:
            continue
        top = top_of(vertex, v)
        out.mate[node[top].base] = node[top].mate
        if top >= count:
            stack[depth], name[top] = top, count + blossoms
            out.z[blossoms] = width(vertex, node, top, int64(0))
            blossoms, depth = blossoms + 1, depth + 1
            u = node[top].head
            for _ in range(node[top].size):
                at[u], u = place, after[u]
                place += 1
    while depth:
        depth -= 1
        blossom, number = node[stack[depth]], name[stack[depth]] - count
        child = holder = int64(blossom.child)
        while True:
            if 0 <= at[blossom.base] - at[node[child].head] < node[child].size:
                holder = child
            if child >= count:
                stack[depth], name[child], out.z[blossoms] = child, count + blossoms, node[child].z
                blossoms, depth = blossoms + 1, depth + 1
            child = node[child].next
            if child == blossom.child:
                break
        node[holder].base = blossom.base
        match_ring(node, holder)
        while True:
            own, row = node[child], name[child]
            out.parent[row] = number
            out.ring[row, 0], out.ring[row, 1] = name[own.next], own.ring_from
            out.ring[row, 2] = own.ring_to
            if child != holder:
                out.mate[own.base] = own.mate
            child = own.next
            if child == blossom.child:
                break
    return blossoms


def load(duals: Duals) -> Forest:
    forest = allocate(len(duals.y))
    _load(*forest, duals, np.empty(len(duals.z), np.int32))
    return forest


@kernel
def _load(
    vertex: Vertices, node: Nodes, after: IndexArray, duals: Duals, holder: IndexArray
) -> None:
    count, blossoms = len(vertex), len(duals.z)
    for v in range(count):
        vertex[v].y, vertex[v].leader, vertex[v].top = duals.y[v], v, v
        own = node[v]
        own.leader, own.size, own.head, own.tail = v, 1, v, v
        own.base, own.mate = v, duals.mate[v]
    # `nest` takes unused blossoms from a list; this order gives each its number in `duals`.
    for b in range(count, len(node) - 1):
        node[b].next = b + 1 if b >= count + blossoms else b - 1 if b > count else count + blossoms
    node[len(node) - 1].next = count + max(blossoms - 1, 0)
    for child in range(count + blossoms):
        if duals.parent[child] != NONE:
            holder[duals.parent[child]] = child
    for b in range(blossoms - 1, -1, -1):
        child = start = int64(holder[b])
        while True:
            own = node[child]
            own.next, own.ring_from = duals.ring[child, 0], duals.ring[child, 1]
            own.ring_to = duals.ring[child, 2]
            if own.mate == NONE or duals.parent[top_of(vertex, own.mate)] != b:
                start = child
            child = own.next
            if child == holder[b]:
                break
        node[nest(vertex, node, after, start)].z += duals.z[b]
