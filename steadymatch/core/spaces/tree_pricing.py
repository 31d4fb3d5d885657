"""The pairs of least slack in a k-d tree, skipping only cells that provably hold none."""

import numpy as np

from steadymatch.core.arrays import (
    NONE,
    FlagArray,
    FloatArray,
    FloatGrid,
    IndexArray,
    IndexGrid,
    IntArray,
    IntGrid,
)
from steadymatch.core.jit import inlined, int64, kernel
from steadymatch.core.spaces.distance import (
    MANHATTAN,
    MATRIX,
    is_forbidden,
    least_length,
    length,
    span,
    span_between_boxes,
    span_to_box,
)
from steadymatch.core.spaces.finder import Prices, Shortlist, offer, scramble
from steadymatch.core.spaces.index import CHILD, END, LEAVES_A_PART, PARENT, START, Index
from steadymatch.core.spaces.planes import NO_PLANES, UNBOUNDED, floor_between, planes_over, rise
from steadymatch.core.spaces.pricing import shared_width, weight_of
from steadymatch.core.spaces.traits import may_meet
from steadymatch.core.stop import Stop
from steadymatch.core.threads import CORES

_SAFETY = 1 - 1e-14  # more than rounding can lengthen a distance
HIGHEST, FIRST_PLACE, LAST_PLACE = 0, 1, 2  # the columns of a cell's summary


def fill_shortlist(
    index: Index, scale: float, prices: Prices, out: Shortlist, margin: int, both: bool, stop: Stop
) -> None:
    """A key is a slack less `margin`. Unless `both`, a vertex looks only at later ones."""
    summary = np.empty((len(index.cells), 3), np.int64)
    _summarise(index.cells, prices, summary)
    planes = planes_over(index, scale, prices.y) if both else NO_PLANES

    def price(first: int, end: int) -> None:
        leaves, stack = index.leaves[first:end], np.empty((len(index.cells) + 1, 3), np.int64)
        _price_leaves(
            index, leaves, scale, prices, summary, planes, out, margin, both, stack, stop.flag
        )

    CORES.share(price, len(index.leaves), LEAVES_A_PART)
    stop.check()


@kernel
def _summarise(cells: IndexGrid, prices: Prices, summary: IntGrid) -> None:
    for cell in range(len(cells) - 1, -1, -1):
        child = cells[cell, CHILD]
        if child == NONE:
            highest, first, last = -(1 << 62), len(prices.y), 0
            for v in range(cells[cell, START], cells[cell, END]):
                highest = max(highest, prices.y[v])
                first, last = min(first, prices.place[v]), max(last, prices.place[v])
        else:
            highest = max(summary[child, HIGHEST], summary[child + 1, HIGHEST])
            first = min(summary[child, FIRST_PLACE], summary[child + 1, FIRST_PLACE])
            last = max(summary[child, LAST_PLACE], summary[child + 1, LAST_PLACE])
        summary[cell, HIGHEST], summary[cell, FIRST_PLACE] = highest, first
        summary[cell, LAST_PLACE] = last


@inlined
def _least_slack(
    index: Index, scale: float, prices: Prices, summary: IntArray, one: int, other: int, bar: int
) -> int:
    """A floor under each slack between two cells plus the potential of its end in `one`."""
    between = span_between_boxes(index.kind, index.boxes, one, other)
    if between >= index.too_far or not may_meet(index.cell_traits, one, index.cell_traits, other):
        return UNBOUNDED
    apart = least_length(index.kind, between)
    least: int = weight_of(apart * _SAFETY, scale) - summary[other, HIGHEST]
    if least < bar:
        low = min(summary[one, FIRST_PLACE], summary[other, FIRST_PLACE])
        high = max(summary[one, LAST_PLACE], summary[other, LAST_PLACE])
        least += 2 * shared_width(prices, low, high)
    return least


@inlined
def _span_for(kind: int, weight: int, per_weight: float) -> float:
    """No pair with a greater span weighs less than `weight`."""
    reach = max(weight + 2, 0) * per_weight
    return reach if kind in (MANHATTAN, MATRIX) else reach * reach


@inlined
def _price_against_leaf(
    index: Index,
    scale: float,
    prices: Prices,
    summary: IntArray,
    planes: FloatArray,
    out: Shortlist,
    margin: int,
    both: bool,
    u: int,
    cell: int,
) -> None:
    kind, points, last = index.kind, index.points, out.key.shape[1] - 1
    own, place, bar = prices.y[u], int64(prices.place[u]), out.key[u, last]
    per_weight = 1 / (scale * _SAFETY)
    apart = span_to_box(kind, points, index.boxes, u, cell) if kind != MATRIX else 0.0
    if apart >= _span_for(kind, bar + own + summary[cell, HIGHEST], per_weight):
        return
    low, high = min(place, summary[cell, FIRST_PLACE]), max(place, summary[cell, LAST_PLACE])
    alone = own - 2 * shared_width(prices, low, high)
    if apart >= _span_for(kind, bar + alone + summary[cell, HIGHEST], per_weight):
        return
    if len(planes) and floor_between(kind, scale, planes, points, u, cell) >= bar + own:
        return
    start, end = int64(index.cells[cell, START]), int64(index.cells[cell, END])
    start = start if both else max(start, u + 1)
    v = start + (scramble(u, cell) * (end - start) >> 12) if both else end
    for _ in range(end - start):
        v = v + 1 if v + 1 < end else start
        value = span(kind, points, index.matrix, u, v)
        if value >= _span_for(kind, bar + alone + prices.y[np.uint32(v)], per_weight):
            continue
        if value >= index.too_far or v == u or not may_meet(index.traits, u, index.traits, v):
            continue
        other = int64(prices.place[v])
        slack = weight_of(length(kind, points, value, u, v), scale) - own - prices.y[v]
        slack += 2 * shared_width(prices, min(place, other), max(place, other))
        if slack < bar and not is_forbidden(index.forbidden, u, v):
            offer(out, u, v, slack - margin)
            bar = out.key[u, last]


@kernel
def _price_leaves(
    index: Index,
    leaves: IndexArray,
    scale: float,
    prices: Prices,
    summary: IntGrid,
    planes: FloatGrid,
    out: Shortlist,
    margin: int,
    both: bool,
    stack: IntGrid,
    flag: FlagArray,
) -> None:
    """Price each leaf against itself, then against the siblings on its way to the root.

    A row of the stack holds a cell, its `_least_slack` and its `floor_between`. A pair is among the
    least only if the first is below `bar` and the second below `sloped_bar`.
    """
    cells, last, by = index.cells, out.key.shape[1] - 1, 2 if len(planes) else 1
    for own in leaves:
        leaf = int64(own)
        bar, sloped_bar = out.key[cells[leaf, START], 0] + summary[leaf, HIGHEST], UNBOUNDED
        climbed, depth = leaf, 1
        stack[0, 0], stack[0, 1], stack[0, 2] = leaf, -UNBOUNDED, -UNBOUNDED
        while depth or climbed:
            if depth:
                depth -= 1
                if stack[depth, 1] >= bar or stack[depth, 2] >= sloped_bar:
                    continue
                cell = stack[depth, 0]
                first, count = int64(cells[cell, CHILD]), 2
            else:
                cell = first = climbed + 1 if climbed & 1 else climbed - 1
                count, climbed = (climbed | both) & 1, cells[climbed, PARENT]
            if first != NONE:
                for cell in range(first, first + count):
                    least = _least_slack(index, scale, prices, summary, leaf, cell, bar)
                    stack[depth, 0], stack[depth, 1], stack[depth, 2] = cell, least, -UNBOUNDED
                    if len(planes) and least < bar:
                        sloped = floor_between(index.kind, scale, planes, planes, leaf, cell)
                        stack[depth, 2] = sloped
                    lean = margin * (2 * (scramble(leaf, cell) & 1) - 1)
                    if cell > first and stack[depth - 1, by] < stack[depth, by] + lean:
                        for d in range(3):  # the more promising goes on top
                            stack[depth - 1, d], stack[depth, d] = (
                                stack[depth, d],
                                stack[depth - 1, d],
                            )
                    depth += 1
                continue
            bar, highest = -UNBOUNDED, -np.inf
            for u in range(cells[leaf, START], cells[leaf, END]):
                if flag[0]:
                    return
                _price_against_leaf(
                    index, scale, prices, summary, planes, out, margin, both, u, cell
                )
                own_bar = out.key[u, last] + prices.y[u]
                bar = max(bar, own_bar)
                if len(planes):
                    highest = max(highest, own_bar - rise(index.points, scale, planes, leaf, u))
            if abs(highest) < UNBOUNDED / 2:
                sloped_bar = int(highest + 1e-14 * abs(highest)) + 1
