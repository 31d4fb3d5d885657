"""The least excess of each piece, in each state, for each number of pairs freed.

A *table* belongs to one piece in one state. Its entry r is the least excess with at most r pairs
freed, and it ends where freeing more stops helping. Choices are not stored: `freed_pairs` finds
them again from the tables of the parts.
"""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import (
    FlagArray,
    FloatArray,
    FloatGrid,
    IndexArray,
    IndexGrid,
    IntGrid,
)
from steadymatch.core.jit import helper, inlined, kernel
from steadymatch.core.line.cores import costs_without
from steadymatch.core.line.pieces import (
    AFTER,
    AHEAD,
    BEHIND,
    COVERS,
    FIRST,
    JOIN,
    KIND,
    LOOSE,
    PAIR,
    RANK,
    SECOND,
    SIZE,
    WITHIN,
    Pieces,
)
from steadymatch.core.stop import Stop

MAX_ENTRIES = 50_000_000  # 400 MB
_NOTHING = 0  # the table of the empty piece: a single 0


class Knapsack(NamedTuple):
    x: FloatArray
    mate: IndexArray
    rows: IndexGrid  # as in `Pieces`
    stretches: FloatGrid
    without: FloatArray  # c(O2) by the point left unpaired, charged there; empty if none is
    states: int  # a piece's tables are numbered from `states` times its own number
    start: IndexArray  # where each table starts in `entries`, and so where the one before ends
    entries: FloatArray

    def whole_line(self) -> int:
        """The table that answers the question."""
        return (len(self.rows) - 1) * self.states + (2 * WITHIN if len(self.without) else 0)

    def excess(self) -> FloatArray:
        """Entry r is the least excess with r pairs freed at most; the last holds from there on."""
        table = self.whole_line()
        least: FloatArray = self.entries[self.start[table] : self.start[table + 1]]
        return least + float(self.stretches[0, 0])

    def freed_pairs(self, recourse: int) -> IndexArray:
        """The left ends of a set that achieves entry `recourse`, in no order."""
        freed = np.empty(recourse, np.int32)
        waiting = np.empty((recourse + 1, 2), np.int64)
        return freed[: _trace(self, self.whole_line(), freed, waiting)]


def solve(
    x: FloatArray, mate: IndexArray, pieces: Pieces, budget: int, stop: Stop
) -> Knapsack | None:
    """None if the tables outgrow MAX_ENTRIES."""
    states, without = (6, costs_without(x)) if len(x) % 2 else (2, np.empty(0))
    room = states * int((np.minimum(pieces.rows[:, SIZE], budget) + 1).sum()) + budget + 1
    start = np.zeros(states * len(pieces.rows) + 1, np.int32)
    entries = np.empty(min(room, MAX_ENTRIES))
    knapsack = Knapsack(x, mate, pieces.rows, pieces.stretches, without, states, start, entries)
    fits = _fill(knapsack, budget, stop.flag)
    stop.check()
    return knapsack if fits else None


@inlined
def _ways(kind: int, state: int) -> int:
    """How many ways there are to make such a table from those of its parts."""
    return (2 if kind == PAIR else 1) * (2 if state >> 1 == WITHIN and kind != LOOSE else 1)


@inlined
def _way(sack: Knapsack, piece: int, state: int, way: int) -> tuple[int, int, float, int]:
    """Two tables that share the budget, the excess added to them, and the pairs freed here."""
    rows, side, cover = sack.rows, state >> 1, state & 1
    first = rows[piece, FIRST] * sack.states
    if rows[piece, KIND] == JOIN:
        second = rows[piece, SECOND] * sack.states
        if side != WITHIN:
            return first + state, second + state, 0.0, 0
        if way == 0:
            return first + state, second + 2 * BEHIND + cover, 0.0, 0
        return first + 2 * AHEAD + cover, second + state, 0.0, 0

    rank = rows[piece, RANK]
    excess = sack.stretches[rows[piece, AFTER], 2 * min(side, BEHIND) + cover]
    if rows[piece, KIND] == LOOSE:
        return _NOTHING, _NOTHING, excess + (sack.without[rank] if side == WITHIN else 0.0), 0
    if way == 0:  # keep the pair
        excess += 2 * cover * (sack.x[sack.mate[rank]] - sack.x[rank])
        cover = 1 - cover
    elif way == 2:  # free it and leave its left end unpaired
        excess += sack.without[rank]
        side = BEHIND
    elif way == 3:  # or its right end
        excess += sack.without[sack.mate[rank]]
        side = AHEAD
    excess += sack.stretches[rows[piece, SECOND], 2 * (AHEAD if side == WITHIN else side) + cover]
    return first + 2 * side + cover, _NOTHING, excess, min(way, 1)


@kernel
def _fill(sack: Knapsack, budget: int, flag: FlagArray) -> bool:
    start, entries = sack.start, sack.entries
    end = 0
    for state in range(sack.states):
        if state >> 1 != WITHIN:
            entries[end] = 0.0
            end += 1
        start[state + 1] = end
    for piece in range(1, len(sack.rows)):
        for state in range(sack.states):
            if flag[0] or end + budget >= len(entries):
                return False
            if state & 1 < sack.rows[piece, COVERS]:
                end += _fill_table(sack, piece, state, entries[end : end + budget + 1], flag)
            start[piece * sack.states + state + 1] = end
    return True


@inlined
def _fill_table(sack: Knapsack, piece: int, state: int, table: FloatArray, flag: FlagArray) -> int:
    """Returns the table's length."""
    start, entries = sack.start, sack.entries
    length = 0
    for way in range(_ways(sack.rows[piece, KIND], state)):
        one, other, excess, freed = _way(sack, piece, state, way)
        if start[one + 1] - start[one] > start[other + 1] - start[other]:
            one, other = other, one
        short, long = entries[start[one] : start[one + 1]], entries[start[other] : start[other + 1]]
        if len(short):
            reach = min(len(short) + len(long) - 1 + freed, len(table))
            while length < reach:
                table[length] = np.inf
                length += 1
            for spent in range(len(short)):
                if flag[0]:
                    break
                _lower(table[spent + freed :], long, short[spent] + excess)
    useful = min(length, 1)
    for recourse in range(1, length):
        if table[recourse] < table[recourse - 1]:
            useful = recourse + 1
        else:
            table[recourse] = table[recourse - 1]
    return useful


@helper
def _lower(table: FloatArray, offers: FloatArray, extra: float) -> None:
    """The inner loop, in a form that compiles to vector instructions."""
    for index in range(min(len(table), len(offers))):
        offer = offers[index] + extra
        table[index] = offer if offer < table[index] else table[index]


@kernel
def _trace(sack: Knapsack, whole: int, freed: IndexArray, waiting: IntGrid) -> int:
    """Fill `freed` and return the count. A row of `waiting` is a table and its budget, above 0."""
    start, entries = sack.start, sack.entries
    waiting[0, 0], waiting[0, 1] = whole, len(freed)
    size = 1 if len(freed) else 0
    count = 0
    while size:
        size -= 1
        table, budget = waiting[size, 0], waiting[size, 1]
        piece, state = table // sack.states, table % sack.states
        least = np.inf
        best = (0, 0, 0, 0, 0)
        for way in range(_ways(sack.rows[piece, KIND], state)):
            one, other, excess, here = _way(sack, piece, state, way)
            for spent in range(min(budget - here + 1, start[one + 1] - start[one])):
                rest = min(budget - here - spent, start[other + 1] - start[other] - 1)
                total = entries[start[one] + spent] + entries[start[other] + rest] + excess
                if total < least:
                    least = total
                    best = (one, spent, other, rest, here)
        one, spent, other, rest, here = best
        if here:
            freed[count] = sack.rows[piece, RANK]
            count += 1
        waiting[size, 0], waiting[size, 1] = one, spent
        size += spent > 0
        waiting[size, 0], waiting[size, 1] = other, rest
        size += rest > 0
    return count
