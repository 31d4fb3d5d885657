"""All that the solver asks about the pairs of a space. Each kind of space has its own `Finder`."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from steadymatch.core.arrays import (
    NONE,
    FlagArray,
    FloatArray,
    IndexArray,
    IndexGrid,
    IntArray,
    IntGrid,
    filled,
)
from steadymatch.core.jit import inlined
from steadymatch.core.stop import Stop


class Prices(NamedTuple):
    """Duals, laid out so that the blossoms around two vertices are found in constant time."""

    y: IntArray
    place: IndexArray  # by vertex; a blossom's vertices have consecutive places
    around: IndexGrid  # [r, p]: the innermost blossom around places p to p + 2^r, from 1; 0: none
    row: FlagArray  # by difference of places: the greatest r that fits
    shared: IntArray  # by blossom, from 1: its width plus those of all blossoms around it


def plain_prices(y: IntArray) -> Prices:
    """Potentials without any blossom."""
    place, around = np.zeros(len(y), np.int32), np.zeros((1, 1), np.int32)
    return Prices(y, place, around, np.zeros(1, np.uint8), np.zeros(1, np.int64))


class Shortlist(NamedTuple):
    """A row for each vertex: the partners with the least keys so far, the least first."""

    key: IntGrid
    partner: IndexGrid  # NONE where the row is not full


def empty_shortlist(vertices: int, length: int, limit: int) -> Shortlist:
    """Only keys below `limit` get onto it."""
    return Shortlist(np.full((vertices, length), limit, np.int64), filled((vertices, length), NONE))


@inlined
def offer(shortlist: Shortlist, u: int, v: int, key: int) -> None:
    keys, partners = shortlist
    at = keys.shape[1] - 1
    if key < keys[u, at]:
        while at and keys[u, at - 1] > key:
            keys[u, at], partners[u, at] = keys[u, at - 1], partners[u, at - 1]
            at -= 1
        keys[u, at], partners[u, at] = key, v


@inlined
def scramble(one: int, other: int) -> int:
    """12 bits that look random. They break ties, which would all go to the same few vertices."""
    mixed = (one * 0x2545F4914F6CDD1D + other) * 0x5851F42D4C957F2D
    return ((mixed ^ (mixed >> 29)) * 0x2545F4914F6CDD1D >> 40) & 4095


class Finder(ABC):
    """Searches among the allowed pairs. It numbers the points as it likes, as vertices."""

    order: IndexArray  # by vertex: its point in the space
    unit = 1.0  # the true cost of a length of 1
    given = False  # lengths are not computed, so they are free of rounding; and may be negative
    both_ends = True  # `least_slacks` offers a pair to both of its vertices, not just the first

    @abstractmethod
    def lengths(self, a: IndexArray, b: IndexArray) -> FloatArray:
        """The length of each pair; infinite exactly where the space's cost is."""

    @abstractmethod
    def nearest(self, wanted: FlagArray, count: int, stop: Stop) -> IndexArray:
        """A row for each vertex: its `count` nearest partners, nearest first, padded with NONE.

        Only the rows of `wanted` vertices are filled.
        """

    @abstractmethod
    def least_slacks(
        self, prices: Prices, scale: float, limit: int, margin: int, count: int, stop: Stop
    ) -> Shortlist:
        """Each vertex's `count` pairs of least slack, among all with a slack below `limit`.

        Slacks within `margin` may count as tied. A row's first key is at most any of its slacks.
        """

    def bridges(self, neighbours: IndexArray, stop: Stop) -> tuple[IndexArray, IndexArray]:
        """A guess at the long pairs that will be needed beside these nearest ones."""
        return self.order[:0], self.order[:0]
