"""Algorithm 2.1's choices, in near-linear time.

A *region* is a run of points that no chosen interval separates and that X still matches in
order. Choosing an interval splits its region into three that never interact: left, inside (where
X is flipped) and right. So regions may be worked in any order.

Each right end has one *candidate*, its best heavy interval. A choice leaves the candidates to its
left as they were. To its right it spoils only those that reached into it, and these end within
three times its gain, because a heavy interval is at most three times as long as its gain.
"""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import FlagArray, FloatArray, IndexArray
from steadymatch.core.jit import inlined, int64, kernel
from steadymatch.core.line.gains import gain_and_length, gain_of, is_heavy

_ROUNDING = 1e-13  # gains this close, relatively, are compared by where the intervals differ
_REACH = 3 + 1e-9


class _Work(NamedTuple):
    """The first three are indexed by half a right end's rank."""

    low: IndexArray  # the candidate's left end
    gain: FloatArray  # its gain
    better: IndexArray  # the next right end with a better candidate; past the region if none
    stack: IndexArray  # left ends during a scan; then right ends of ever better candidates
    regions: IndexArray  # waiting regions: first rank, last rank, last right end to scan anew


def left_ends(x: FloatArray, sums: FloatArray, flag: FlagArray) -> FlagArray:
    """1 at each rank that starts a chosen interval. They nest, so this determines them all."""
    pairs = len(x) // 2
    opens = np.zeros(len(x), np.uint8)
    low, better, stack = np.empty((3, pairs), np.int32)
    work = _Work(low, np.empty(pairs), better, stack, np.empty(3 * pairs + 3, np.int32))
    _choose_all(x, sums, work, opens, flag)
    return opens


@kernel
def _choose_all(
    x: FloatArray, sums: FloatArray, work: _Work, opens: FlagArray, flag: FlagArray
) -> None:
    regions, stack = work.regions, work.stack
    waiting = _add_region(x, opens, regions, len(x) & 1, len(x) & 1, len(x) - 1, len(x) - 1)
    while waiting and not flag[0]:
        waiting -= 3
        first, last = int64(regions[waiting]), int64(regions[waiting + 1])
        spoiled = int64(regions[waiting + 2])
        _find_candidates(x, sums, work, first, spoiled)
        _link_candidates(x, sums, work, first, spoiled, last)
        records = 0
        high = first + 1
        while high <= last:
            stack[records] = high
            records += 1
            high = work.better[high >> 1]
        # The last record is the region's best, and the last one left of that is the best there.
        for record in range(records - 1, -1, -1):
            high = int64(stack[record])
            if high > last:
                continue
            low = int64(work.low[high >> 1])
            opens[low] = 1
            reach = _REACH * work.gain[high >> 1]
            spoiled = high
            while spoiled < last and x[spoiled + 2] - x[high] <= reach:
                spoiled += 2
            waiting = _add_region(x, opens, regions, waiting, high + 1, last, spoiled)
            waiting = _add_region(x, opens, regions, waiting, low + 1, high - 1, high - 1)
            last = low - 1


@inlined
def _add_region(
    x: FloatArray,
    opens: FlagArray,
    regions: IndexArray,
    waiting: int,
    first: int,
    last: int,
    spoiled: int,
) -> int:
    """Settle a region at once if it is plain, else queue it. Returns the queue's new length."""
    if last < first:
        return waiting
    if last - first <= 3:
        opens[first] = 1
        if last - first == 3:
            outer = min(x[first + 1] - x[first], x[last] - x[last - 1])
            opens[first + 1 if outer >= x[first + 2] - x[first + 1] else first + 2] = 1
        return waiting
    if x[first] == x[last]:  # every gain is 0, so the most points win each time
        for rank in range(first, (first + last + 1) >> 1):
            opens[rank] = 1
        return waiting
    regions[waiting] = first
    regions[waiting + 1] = last
    regions[waiting + 2] = spoiled
    return waiting + 3


@inlined
def _find_candidates(x: FloatArray, sums: FloatArray, work: _Work, first: int, last: int) -> None:
    """Down the stack, left ends give more gain but are harder to keep heavy."""
    stack = work.stack
    size = 0
    for newest in range(first, last, 2):
        dominated = False
        while size:
            gain, length = gain_and_length(x, sums, int64(stack[size - 1]), newest)
            if gain >= 0:
                dominated = is_heavy(gain, length)
                break
            size -= 1
        stack[size] = newest
        size += not dominated

        high = newest + 1
        fails, holds, step = -1, size - 1, 1
        while holds - fails > 1:  # gallop down from the top, then bisect
            probe = max(holds - step, (holds + fails) >> 1)
            gain, length = gain_and_length(x, sums, int64(stack[probe]), high)
            if is_heavy(gain, length):
                holds = probe
                step += step
            else:
                fails = probe
        work.low[high >> 1] = stack[holds]
        work.gain[high >> 1] = gain_of(x, sums, int64(stack[holds]), high)


@inlined
def _link_candidates(
    x: FloatArray, sums: FloatArray, work: _Work, first: int, spoiled: int, last: int
) -> None:
    """Better means more gain, then more points. On a full tie the left one stands."""
    for high in range(spoiled, first, -2):
        low, gain = int64(work.low[high >> 1]), work.gain[high >> 1]
        rival = high + 2
        while rival <= last:
            lead = work.gain[rival >> 1] - gain
            if abs(lead) <= _ROUNDING * gain:
                rival_low = int64(work.low[rival >> 1])
                if rival_low < high:  # leave out what they share, which may dwarf the rest
                    lead = -gain_of(x, sums, high, rival) - gain_of(x, sums, low, rival_low)
                if lead == 0:
                    lead = (rival - rival_low) - (high - low)
            if lead > 0:
                break
            rival = work.better[rival >> 1]
        work.better[high >> 1] = rival
