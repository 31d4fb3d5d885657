"""Sides, groups and windows as ranges, so that one test serves two points and two sets of them."""

import numpy as np

from steadymatch.core.arrays import FloatArray, IntArray
from steadymatch.core.jit import inlined
from steadymatch.core.spaces.rules import Rules

# A row of traits holds the least of each, and from column UPPER on the greatest.
SIDE, GROUP, TIME, UPPER = 0, 1, 2, 3
NO_TRAITS = np.zeros((0, 2 * UPPER))
_LEAST_PERIOD = 64  # points; fewer are quicker to search together than apart
_MOST_SIDES_APART = 8


def traits_of(rules: Rules, count: int) -> FloatArray:
    """A row for each point, or none at all if no rule depends on the point."""
    if rules.side is None and rules.group is None and rules.window is None:
        return NO_TRAITS
    traits = np.zeros((count, 2 * UPPER))
    if rules.side is None:
        traits[:, UPPER + SIDE] = 1
    else:
        traits[:, SIDE] = traits[:, UPPER + SIDE] = rules.side
    if rules.group is not None:
        traits[:, GROUP] = traits[:, UPPER + GROUP] = rules.group
    if rules.window is not None:
        traits[:, [TIME, UPPER + TIME]] = rules.window
    return traits


@inlined
def may_meet(ones: FloatArray, one: int, others: FloatArray, other: int) -> bool:
    """Whether two rows allow a pair. Without any rows, all pairs are allowed."""
    if len(ones) == 0:
        return True
    a, b = np.uint32(one), np.uint32(other)
    meet: bool = (
        ((ones[a, SIDE] < others[b, UPPER + SIDE]) | (others[b, SIDE] < ones[a, UPPER + SIDE]))
        & (ones[a, GROUP] <= others[b, UPPER + GROUP])
        & (others[b, GROUP] <= ones[a, UPPER + GROUP])
        & (ones[a, TIME] <= others[b, UPPER + TIME])
        & (others[b, TIME] <= ones[a, UPPER + TIME])
    )
    return meet


def compartments(rules: Rules, count: int) -> IntArray:
    """A number for each point, equal for points that may pair with much the same others.

    An index that keeps compartments apart can rule out whole cells. Only speed depends on this.
    """
    number = np.zeros(count, np.int64)
    if rules.group is not None:
        number += rules.group
    if rules.window is not None:
        period = _periods(rules.window)
        number = number * (period.max() + 1) + period
    if rules.side is not None:
        large = np.bincount(rules.side) * _MOST_SIDES_APART >= count
        number = number * (_MOST_SIDES_APART + 1) + (large.cumsum() * large)[rules.side]
    return number


def _periods(window: FloatArray) -> IntArray:
    """Periods, from 1, about two usual windows long. Far wider windows get 0."""
    starts = np.sort(window[:, 0])
    first = np.searchsorted(starts, window[:, 0])
    covered = np.searchsorted(starts, window[:, 1], side="right") - first
    bounded = covered[covered < len(window)]
    length = max(2 * int(np.median(bounded)) if len(bounded) else 0, _LEAST_PERIOD)
    return np.where(covered > min(2 * length, len(window) - 1), 0, 1 + first // length)
