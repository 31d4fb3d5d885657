"""Costs from a list of the only pairs allowed."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, IntArray, indices, renumbering
from steadymatch.core.spaces import matrix as matrices
from steadymatch.core.spaces.space import NO_LIST, Kind, ListedCosts, Space, pair_keys
from steadymatch.core.stop import Stop
from steadymatch.planning.costs.base import (
    Arrays,
    Connected,
    Header,
    Joining,
    Request,
    prefixed,
    with_prefix,
)
from steadymatch.planning.costs.given import GivenCosts, find_edges, find_entries, refuse_entry
from steadymatch.planning.inputs import CostList, Limits, Symmetrize
from steadymatch.planning.problems import refuse
from steadymatch.planning.results import IdArray


@dataclass(frozen=True)
class ListCosts(GivenCosts):
    """A point's value is its number in `listed`. The n points have the numbers below n."""

    listed: ListedCosts = NO_LIST

    def space(self, values: FloatArray) -> Space:
        return Space(Kind.LIST, values, triangular=False, listed=self.listed, stretch=np.inf)

    def connected(self, points: Joining, request: Request, limits: Limits, stop: Stop) -> Connected:
        ids, values, known, _ = points
        number = np.append(values[:known, 0], np.arange(known, len(ids))).astype(np.int32)
        values = number.astype(np.float64)[:, None]
        if request.costs is not None:
            a, b, cost, differ = settle_entries(ids, request.costs, self.symmetrize)
        elif request.table is not None:
            rows, columns = find_edges(ids, request.table)
            a, b = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
            usable = (a != NONE) & (b != NONE)
            a, b, cost, differ = a[usable], b[usable], request.table.costs.ravel()[usable], False
        else:
            return Connected(self, values)
        listed = _updated(self.listed, pair_keys(number[a], number[b]), cost)
        if len(listed.keys) > limits.costs:
            message = (
                f"The session would hold {len(listed.keys):,} pairs. The most is {limits.costs:,}."
            )
            raise refuse("too_large", "/costs", message)
        costs = replace(self, listed=listed, asymmetric=self.asymmetric or differ)
        old = indices((a < known) & (b < known))
        repriced = old[self.listed.of(number[a[old]], number[b[old]]) != cost[old]]
        return Connected(costs, values, np.unique(a[repriced]))

    def keeping(self, values: FloatArray, stop: Stop) -> tuple[Self, FloatArray]:
        number = values[:, 0].astype(np.int32)
        keys, cost = self.listed
        low, high = keys >> 32, keys & 0xFFFFFFFF
        count = max(number.max(initial=0), high.max(initial=0)) + 1
        new = renumbering(int(count), np.sort(number))  # it keeps the order, and so that of `keys`
        low, high = new[low], new[high]
        stays = (low != NONE) & (high != NONE)
        listed = ListedCosts(pair_keys(low[stays], high[stays]), cost[stays])
        return replace(self, listed=listed), new[number].astype(np.float64)[:, None]

    def to_record(self) -> tuple[Header, Arrays]:
        header, arrays = super().to_record()
        return header, arrays | prefixed("listed", self.listed._asdict())

    @classmethod
    def from_record(cls, header: Header, arrays: Arrays) -> Self:
        listed = ListedCosts(**with_prefix("listed", arrays))
        return replace(super().from_record(header, arrays), listed=listed)


def settle_entries(
    ids: IdArray, entries: CostList, rule: Symmetrize
) -> tuple[IndexArray, IndexArray, FloatArray, bool]:
    """Each listed pair once, as positions in `ids`, its cost, and whether two directions differ."""
    a, b = find_entries(ids, entries)
    at = indices((a != NONE) & (b != NONE) & (a != b))
    directed = pair_keys(a[at], b[at]) << 1 | (a[at] > b[at])
    order = np.argsort(directed, kind="stable")
    at, directed = at[order], directed[order]
    cost = entries.cost[at]
    again = directed[1:] == directed[:-1]
    for clash in at[1:][again & (cost[1:] != cost[:-1])][:1].tolist():
        raise refuse_entry(entries, clash, "is listed again with another cost. Keep one of them.")
    first, last = _runs(directed >> 1)
    there, back = cost[first], cost[last]
    both = matrices.symmetrize(there, back, rule)
    differ = not np.allclose(there, back, rtol=matrices.ROUNDING, atol=0)
    return a[at[first]], b[at[first]], both, differ


def _runs(keys: IntArray) -> tuple[IndexArray, IndexArray]:
    """The first and the last position of each run of equal keys, none of which is negative."""
    return indices(np.diff(keys, prepend=-1) != 0), indices(np.diff(keys, append=-1) != 0)


def _updated(listed: ListedCosts, keys: IntArray, cost: FloatArray) -> ListedCosts:
    keys, cost = np.append(listed.keys, keys), np.append(listed.cost, cost)
    order = np.argsort(keys, kind="stable")
    latest = order[_runs(keys[order])[1]]
    latest = latest[cost[latest] < np.inf]
    return ListedCosts(keys[latest], cost[latest])
