"""What the sizes of sides and groups say about a matching, before any search."""

import numpy as np

from steadymatch.core.arrays import BoolArray, IndexArray, IntArray
from steadymatch.core.spaces.rules import Rules


def fewest_left_out(rules: Rules, unpriced: BoolArray) -> int:
    """Every matching leaves out at least this many of the `unpriced` points."""
    if rules.side is None and rules.group is None:
        return len(unpriced) % 2 if unpriced.all() else 0
    group, team = _groups_and_teams(rules, len(unpriced))
    size = np.bincount(group)
    least = np.where(np.bincount(group, unpriced) == size, size % 2, 0)
    if rules.side is not None:
        partners = size[group] - np.bincount(team)[team]
        np.maximum.at(least, group, np.bincount(team, unpriced).astype(np.int64)[team] - partners)
    return int(least.sum())


def in_surplus(rules: Rules, count: int) -> BoolArray:
    """The points whose side is more than half of their group."""
    if rules.side is None:
        return np.zeros(count, np.bool_)
    group, team = _groups_and_teams(rules, count)
    surplus: BoolArray = 2 * np.bincount(team)[team] > np.bincount(group)[group]
    return surplus


def some_pairs(rules: Rules, points: IndexArray) -> tuple[IndexArray, IndexArray]:
    """As many pairs of these points as sides and groups allow. Other rules may forbid some."""
    if (rules.side is None and rules.group is None) or not len(points):
        return points[:-1:2].copy(), points[1::2].copy()
    group, team = _groups_and_teams(rules.take(points), len(points))
    team_size = np.bincount(team)[team]
    order = np.lexsort((team, -team_size, group))
    points, group, team_size = points[order], group[order], team_size[order]
    start, size = np.searchsorted(group, group), np.bincount(group)[group]
    place = np.arange(len(points)) - start
    if rules.side is None:
        step, leads = np.ones_like(size), place % 2 == 0
    else:  # no side reaches as far as this step
        step = np.maximum((size + 1) // 2, team_size[start])
        leads = place < step
    first = (leads & (place + step < size)).nonzero()[0]
    return points[first], points[first + step[first]]


def _groups_and_teams(rules: Rules, count: int) -> tuple[IntArray, IntArray]:
    """A team is one side of one group."""
    group = np.zeros(count, np.int64) if rules.group is None else rules.group.astype(np.int64)
    if rules.side is None:
        return group, group
    return group, np.unique(group << 32 | rules.side, return_inverse=True)[1]
