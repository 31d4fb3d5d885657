"""The finders for costs that are given one by one: in a table, or in a list."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import (
    NONE,
    FlagArray,
    FloatArray,
    FloatGrid,
    IndexArray,
    IntArray,
    renumbering,
)
from steadymatch.core.jit import inlined, int64, kernel
from steadymatch.core.spaces.distance import is_forbidden
from steadymatch.core.spaces.finder import (
    Finder,
    Prices,
    Shortlist,
    empty_shortlist,
    offer,
    plain_prices,
    scramble,
)
from steadymatch.core.spaces.index import forbidden_keys
from steadymatch.core.spaces.pricing import shared_width, weight_of
from steadymatch.core.spaces.space import ListedCosts, Space, pair_keys
from steadymatch.core.spaces.traits import may_meet, traits_of
from steadymatch.core.stop import Stop

_BY_LENGTH = 0.0  # in place of a scale: the keys are to rank lengths, not slacks
_ANY_KEY = (1 << 63) - 1
_TIE = 4096  # more than `scramble` takes off a key


class GivenFinder(Finder):
    """There is no geometry to skip pairs by, so each search looks at them all."""

    given = True

    def nearest(self, wanted: FlagArray, count: int, stop: Stop) -> IndexArray:
        unused = plain_prices(np.zeros(len(wanted), np.int64))
        found = self.least_slacks(unused, _BY_LENGTH, _ANY_KEY, 0, count, stop).partner
        found[wanted == 0] = NONE
        return found


@inlined
def _key(length: float, scale: float, potentials: int) -> int:
    if scale != _BY_LENGTH:
        return weight_of(length, scale) - potentials
    bits = int64(np.float64(length).view(np.int64))
    return bits ^ ((bits >> 63) & _ANY_KEY)  # integers in the order of the floats


@inlined
def _inside_blossoms(prices: Prices, u: int, v: int) -> int:
    """What the blossoms around both vertices add to their key."""
    one, other = int64(prices.place[u]), int64(prices.place[v])
    return 2 * shared_width(prices, min(one, other), max(one, other))


@inlined
def _offer_to_both(out: Shortlist, u: int, v: int, key: int) -> None:
    key -= scramble(u, v)
    offer(out, u, v, key)
    offer(out, v, u, key)


class _Table(NamedTuple):
    costs: FloatGrid
    rows: IndexArray  # of the first vertices
    columns: IndexArray  # of the others
    traits: FloatGrid
    forbidden: IntArray
    max_cost: float  # finite


class TableFinder(GivenFinder):
    def __init__(self, space: Space) -> None:
        self.space = space
        at = space.values[:, 0].astype(np.int32)
        self.order = np.lexsort((np.abs(at), at < 0)).astype(np.int32)
        at = at[self.order]
        self._table = _Table(
            np.require(space.matrix, np.float64, ["C", "W"]),
            at[at >= 0],
            ~at[at < 0],
            traits_of(space.rules.take(self.order), len(at)),
            forbidden_keys(space, self.order),
            float(min(space.rules.max_cost, np.finfo(float).max)),
        )

    def lengths(self, a: IndexArray, b: IndexArray) -> FloatArray:
        return self.space.cost(self.order[a], self.order[b])

    def least_slacks(
        self, prices: Prices, scale: float, limit: int, margin: int, count: int, stop: Stop
    ) -> Shortlist:
        found = empty_shortlist(len(prices.y), count, limit)
        bars = np.full(len(prices.y), limit, np.int64)
        _scan_table(self._table, scale, prices, limit, found, bars, stop.flag)
        stop.check()
        return found


@kernel
def _scan_table(
    table: _Table,
    scale: float,
    prices: Prices,
    limit: int,
    out: Shortlist,
    bars: IntArray,
    flag: FlagArray,
) -> None:
    """`bars` repeats each row's last key, side by side in memory."""
    y, rows, last = prices.y, len(table.rows), out.key.shape[1] - 1
    for u in range(rows):
        if flag[0]:
            return
        row, own, bar = np.uint32(table.rows[u]), y[u], bars[u]
        for column in range(np.uint32(len(table.columns))):
            at, length = (
                np.uint32(rows + column),
                table.costs[row, np.uint32(table.columns[column])],
            )
            key = _key(length, scale, own + y[at])
            if key - _TIE >= max(bar, bars[at]) or key >= limit or length > table.max_cost:
                continue
            v = int64(at)
            key += _inside_blossoms(prices, u, v)
            allowed = may_meet(table.traits, u, table.traits, v)
            if key < limit and allowed and not is_forbidden(table.forbidden, u, v):
                _offer_to_both(out, u, v, key)
                bar, bars[v] = out.key[u, last], out.key[v, last]


class ListFinder(GivenFinder):
    """The vertices are those of `order`, and `listed` has their allowed pairs."""

    def __init__(self, order: IndexArray, listed: ListedCosts) -> None:
        self.order, self._listed = order, listed

    def lengths(self, a: IndexArray, b: IndexArray) -> FloatArray:
        return self._listed.of(a, b)

    def least_slacks(
        self, prices: Prices, scale: float, limit: int, margin: int, count: int, stop: Stop
    ) -> Shortlist:
        found = empty_shortlist(len(prices.y), count, limit)
        _scan_list(self._listed, scale, prices, limit, found)
        stop.check()
        return found


def list_finder(space: Space) -> ListFinder:
    """Its work grows with the pairs that these points have, not with the whole list."""
    numbers = space.values[:, 0].astype(np.int64)
    order = np.argsort(numbers).astype(np.int32)  # so the keys rise for the vertices too
    numbers, keys = numbers[order], space.listed.keys
    first = np.searchsorted(keys, numbers << 32)
    sizes = np.searchsorted(keys, (numbers + 1) << 32) - first
    a = np.repeat(np.arange(len(order), dtype=np.int32), sizes)
    entries = np.arange(len(a)) + (first - sizes.cumsum() + sizes)[a]
    vertex = renumbering(int(numbers[-1]) + 1, numbers.astype(np.int32))
    b, cost = vertex.take(keys[entries] & 0xFFFFFFFF, mode="clip"), space.listed.cost[entries]
    keys = pair_keys(a, b)
    allowed = (b > a) & (cost < np.inf) & space.rules.allow(order[a], order[b], cost)
    if len(space.forbidden):
        allowed &= ~np.isin(keys, forbidden_keys(space, order))
    return ListFinder(order, ListedCosts(keys[allowed], cost[allowed]))


@kernel
def _scan_list(
    listed: ListedCosts, scale: float, prices: Prices, limit: int, out: Shortlist
) -> None:
    for entry in range(len(listed.keys)):
        u, v = listed.keys[entry] >> 32, listed.keys[entry] & 0xFFFFFFFF
        key = _key(listed.cost[entry], scale, prices.y[u] + prices.y[v])
        if key < limit:
            key += _inside_blossoms(prices, u, v)
        if key < limit:
            _offer_to_both(out, u, v, key)
