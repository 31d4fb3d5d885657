"""What the search has to look at, and when: a 4-ary heap with one entry for each node.

The entry of a vertex is no later than the time at which one of the edges it answers for turns
tight. The entry of a blossom is the time at which it shrinks to width 0. Work for the present
moment skips the heap and waits in a queue.
"""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, FlagArray, IndexArray, IntArray, filled
from steadymatch.core.jit import helper, inlined, int64

NEVER = 1 << 62
HEAP_SIZE, QUEUE_READ, QUEUE_WRITE = 0, 1, 2  # the entries of `counts`


class Agenda(NamedTuple):
    time: IntArray  # in heap order; NEVER past the end, so that every entry has four children
    item: IndexArray  # in heap order
    slot: IndexArray  # by node: its place in the heap, or NONE
    queue: IndexArray  # a ring buffer of vertices, whose length is a power of two
    queued: FlagArray  # by vertex
    counts: IntArray
    after: IndexArray  # the forest's, for queueing all vertices of a blossom


def empty_agenda(after: IndexArray, nodes: int) -> Agenda:
    vertices = len(after)
    return Agenda(
        np.full(nodes + 5, NEVER, np.int64),
        np.empty(nodes, np.int32),
        filled(nodes, NONE),
        np.empty(1 << vertices.bit_length(), np.int32),
        np.zeros(vertices, np.uint8),
        np.zeros(3, np.int64),
        after,
    )


@inlined
def enqueue(agenda: Agenda, v: int) -> None:
    if not agenda.queued[v]:
        agenda.queued[v] = 1
        agenda.queue[agenda.counts[QUEUE_WRITE] & (len(agenda.queue) - 1)] = v
        agenda.counts[QUEUE_WRITE] += 1


@inlined
def dequeue(agenda: Agenda) -> int:
    v: int = int64(agenda.queue[agenda.counts[QUEUE_READ] & (len(agenda.queue) - 1)])
    agenda.counts[QUEUE_READ] += 1
    agenda.queued[v] = 0
    return v


@inlined
def clear(agenda: Agenda) -> None:
    for at in range(agenda.counts[HEAP_SIZE]):
        agenda.time[at], agenda.slot[agenda.item[at]] = NEVER, NONE
    agenda.counts[HEAP_SIZE] = 0
    while agenda.counts[QUEUE_READ] < agenda.counts[QUEUE_WRITE]:
        dequeue(agenda)


@helper
def schedule(agenda: Agenda, node: int, when: int) -> None:
    """Set a node's entry to `when`; NEVER removes it."""
    time, item, slot = agenda.time, agenda.item, agenda.slot
    size = agenda.counts[HEAP_SIZE]
    at = int64(slot[node])
    if when >= NEVER:
        if at == NONE:
            return
        slot[node] = NONE
        size -= 1
        node, when = item[size], time[size]
        time[size] = NEVER
        agenda.counts[HEAP_SIZE] = size
        if at == size:
            return
    elif at == NONE:
        at = size
        size += 1
        agenda.counts[HEAP_SIZE] = size
    while at > 0 and time[(at - 1) >> 2] > when:
        above = (at - 1) >> 2
        time[at], item[at] = time[above], item[above]
        slot[item[at]] = at
        at = above
    while 4 * at + 1 < size:
        first = 4 * at + 1
        left = first + (time[first + 1] < time[first])
        right = first + 2 + (time[first + 3] < time[first + 2])
        below = right if time[right] < time[left] else left
        if time[below] >= when:
            break
        time[at], item[at] = time[below], item[below]
        slot[item[at]] = at
        at = below
    time[at], item[at], slot[node] = when, node, at
