"""Carrying a proven solution over to nearly the same points."""

from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import NONE, FlagArray, IndexArray, indices
from steadymatch.core.blossom import repair
from steadymatch.core.blossom.duals import Duals, load, renumber, save
from steadymatch.core.spaces.index import Index
from steadymatch.core.spaces.space import pair_keys


class WarmStart(NamedTuple):
    """A proven solution, in the numbering of its own vertices."""

    points: IndexArray  # by vertex: its point in the space; NONE once that has left
    duals: Duals
    a: IndexArray  # the sparse graph's edges
    b: IndexArray
    scale: float  # weight for a true length of 1


def transfer(
    warm: WarmStart, index: Index, vertex: IndexArray
) -> tuple[Duals, IndexArray, IndexArray, FlagArray]:
    """The duals and edges on the index's vertices, and which of those vertices are new.

    `vertex` maps points to vertices. A vertex whose pair or ring is now forbidden starts anew.
    """
    count, duals = len(index.order), warm.duals
    new = vertex[warm.points]
    if len(index.forbidden):
        matched = indices(duals.mate != NONE)
        rings = duals.ring[duals.parent != NONE]
        a, b = np.append(matched, rings[:, 1]), np.append(duals.mate[matched], rings[:, 2])
        new[a[np.isin(pair_keys(new[a], new[b]), index.forbidden)]] = NONE
    a, b = new.take(warm.a), new.take(warm.b)
    if (new == NONE).any():
        forest = load(duals)
        repair.detach(*forest, indices(new == NONE))
        duals = save(forest)
        stays = (a != NONE) & (b != NONE)
        a, b = a[stays], b[stays]
    arrived = np.ones(count + 1, np.uint8)
    arrived[new] = 0
    return renumber(duals, new, count), a, b, arrived[:-1]
