"""The primal-dual search on a sparse graph. All trees grow together, one unit in a unit of time.

Weights are even and all roots start with potentials of one parity, so two trees always meet at a
whole time.
"""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, FlagArray, IndexArray
from steadymatch.core.blossom.adjacency import Adjacency, cap_of, is_unpriced
from steadymatch.core.blossom.agenda import (
    NEVER,
    QUEUE_READ,
    QUEUE_WRITE,
    Agenda,
    clear,
    dequeue,
    empty_agenda,
    schedule,
)
from steadymatch.core.blossom.forest import (
    FREE,
    INNER,
    OUTER,
    Forest,
    Nodes,
    Vertices,
    is_exposed_top,
    potential,
    top_of,
    width,
)
from steadymatch.core.blossom.trees import augment, expand, grow, join, leave, shrink, wake
from steadymatch.core.jit import inlined, int64, kernel
from steadymatch.core.stop import Stop

HORIZON = 1 << 57  # a search gives up at this time, which keeps every sum within 64 bits
EVERY_TREE = -1  # in place of a number to stay exposed: search until no tree is left


class Outcome(NamedTuple):
    left: int  # the unpriced vertices that are exposed
    overran: bool  # it gave up at the HORIZON: the scale is too fine
    labels: IndexArray  # by vertex: OUTER or INNER if it was in a tree at the end, else FREE


def search(
    forest: Forest, graph: Adjacency, cap: int, exposed: int, block: int, stop: Stop
) -> Outcome:
    """Augment until no more than `exposed` unpriced vertices are exposed.

    No potential passes its price, or else `cap`: a vertex that reaches it may stay exposed, and its
    tree ends. The search also ends when no tree is left or none can grow. Under a cap the order of
    the trees does not matter, so they can start `block` vertices at a time, to stay in the cache.
    """
    vertex, node, after = forest
    agenda, labels = empty_agenda(after, len(node)), np.empty(len(vertex), np.int32)
    left, stuck = _search(vertex, node, agenda, graph, cap, exposed, block, labels, stop.flag)
    stop.check()
    return Outcome(left, stuck and agenda.time[0] < NEVER, labels)


@inlined
def _next_edge(vertex: Vertices, graph: Adjacency, v: int, cap: int, now: int) -> tuple[int, ...]:
    """The other end of v's next tight edge (NONE: the cap), the wait for it, and for the next."""
    leader = vertex[v].leader
    label = vertex[leader].label
    own = potential(vertex, v, now)
    cap = cap_of(graph.caps, v, cap)
    soonest = cap - own if label == OUTER and cap != NEVER else NEVER
    second, found = NEVER, NONE
    for edge in range(np.uint32(graph.start[v]), np.uint32(graph.start[v + 1])):
        u = np.uint32(graph.other[edge])
        theirs = np.uint32(vertex[u].leader)
        if theirs == leader:
            continue
        their_label = vertex[theirs].label
        slack = graph.weight[edge] - own - vertex[u].y - vertex[theirs].lift - their_label * now
        speed = label + their_label
        wait = slack >> (speed == 2) if speed > 0 else NEVER
        second = min(second, max(soonest, wait))
        found = int(u) if wait < soonest else found
        soonest = min(soonest, wait)
    return found, soonest, second


@kernel
def _search(
    vertex: Vertices,
    node: Nodes,
    agenda: Agenda,
    graph: Adjacency,
    cap: int,
    target: int,
    block: int,
    labels: IndexArray,
    flag: FlagArray,
) -> tuple[int, bool]:
    exposed, now, caps = 0, int64(0), graph.caps
    for v in range(len(vertex)):
        if is_exposed_top(vertex, node, v):
            exposed += is_unpriced(caps, int64(node[top_of(vertex, v)].base))
    planted = trees = 0
    while exposed > target and not flag[0]:
        if trees == 0:
            if planted == len(vertex):
                break
            if agenda.counts[QUEUE_WRITE] > 8 * planted:
                block = len(vertex)  # ties let each block's trees flood all the earlier ones
            clear(agenda)
            now = int64(0)
            for v in range(planted, min(planted + block, len(vertex))):
                top = top_of(vertex, v)
                base = int64(node[top].base)
                exposed_top = is_exposed_top(vertex, node, v)
                if exposed_top and potential(vertex, base, int64(0)) < cap_of(caps, base, cap):
                    trees += 1
                    node[v].first = NONE
                    join(vertex, node, top, v, int64(OUTER), now)
                    wake(vertex, node, agenda, top)
                planted += 1
            continue
        if agenda.counts[QUEUE_READ] < agenda.counts[QUEUE_WRITE]:
            v = dequeue(agenda)
        else:
            if agenda.time[0] >= HORIZON:
                break
            now, v = agenda.time[0], int64(agenda.item[0])
        u, soonest, when = NONE, NEVER, NEVER
        if v >= len(vertex):
            leader = vertex[node[v].leader]
            if node[v].size and leader.top == v and leader.label == INNER:
                soonest = width(vertex, node, v, now)
        elif vertex[vertex[v].leader].label != INNER:
            u, soonest, when = _next_edge(vertex, graph, v, cap, now)
        # Only a warm start that no longer fits has negative waits; its certificate then fails.
        schedule(agenda, v, now + max(soonest if soonest > 0 else when, 0))
        if soonest > 0:
            continue
        if v >= len(vertex):
            expand(vertex, node, agenda, v, now)
            continue
        if vertex[vertex[v].leader].label == FREE:
            u, v = v, u
        if u == NONE:
            exposed += is_unpriced(caps, v)
        else:
            met = node[top_of(vertex, u)]
            if vertex[met.leader].label == OUTER:
                if met.tree == node[top_of(vertex, v)].tree:
                    shrink(vertex, node, agenda, u, v, now)
                    continue
                exposed -= is_unpriced(caps, augment(vertex, node, agenda, u, v, now))
                trees -= 1
            elif met.mate != NONE:
                grow(vertex, node, agenda, v, u, now)
                continue
            else:
                exposed -= is_unpriced(caps, int64(met.base))
                met.base, met.mate = u, v
        exposed -= is_unpriced(caps, augment(vertex, node, agenda, v, u, now))
        trees -= 1
    for v in range(len(vertex)):
        labels[v] = vertex[vertex[v].leader].label
    for v in range(len(vertex)):
        if vertex[v].leader == v and vertex[v].label != FREE:
            leave(vertex, node, top_of(vertex, v), now)
    return exposed, trees > 0 and exposed > target
