"""The finder for each kind of space."""

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, indices
from steadymatch.core.roads.finder import road_finder
from steadymatch.core.spaces.finder import Finder
from steadymatch.core.spaces.given import ListFinder, TableFinder, list_finder
from steadymatch.core.spaces.space import NO_LIST, Kind, Space
from steadymatch.core.spaces.tree import TreeFinder
from steadymatch.core.stop import Stop


def finder_for(space: Space) -> Finder:
    if len(space) < 2:
        return ListFinder(np.arange(len(space), dtype=np.int32), NO_LIST)
    if space.kind == Kind.LIST:
        return list_finder(space)
    if space.kind == Kind.TABLE:
        return TableFinder(space)
    if space.kind == Kind.ROADS:
        return road_finder(space)
    return TreeFinder(space)


def nearest_of(finder: Finder, stop: Stop) -> IndexArray:
    """By vertex: its nearest allowed partner, or NONE."""
    return finder.nearest(np.ones(len(finder.order), np.uint8), 1, stop)[:, 0]


def lengths_to(finder: Finder, partner: IndexArray) -> FloatArray:
    """By vertex: the length to this partner, or infinity for NONE."""
    if partner.min(initial=0) != NONE:
        return finder.lengths(
            np.arange(len(partner), dtype=np.int32), np.ascontiguousarray(partner)
        )
    found, lengths = indices(partner != NONE), np.full(len(partner), np.inf)
    lengths[found] = finder.lengths(found, partner[found])
    return lengths
