"""A hash table of the costs that searches have found, by pair of nodes."""

import numpy as np

from steadymatch.core.arrays import NONE, FloatArray, IntArray
from steadymatch.core.jit import kernel


class Memo:
    def __init__(self) -> None:
        self.keys: IntArray = np.full(1, NONE, np.int64)
        self.costs: FloatArray = np.full(1, np.nan)  # by slot; NaN until it is known
        self._used = 0

    def slots(self, keys: IntArray) -> IntArray:
        """The slot of each of these `pair_keys`. It holds until the next call."""
        needed = 3 * (self._used + len(keys)) // 2
        if needed >= len(self.keys):
            self._grow(1 << (needed + needed // 2).bit_length())
        slots = np.empty(len(keys), np.int64)
        self._used += _find_slots(self.keys, keys, slots)
        return slots

    def _grow(self, size: int) -> None:
        known = ~np.isnan(self.costs)
        keys, costs = self.keys[known], self.costs[known]
        self.keys, self.costs, self._used = np.full(size, NONE, np.int64), np.full(size, np.nan), 0
        self.costs[self.slots(keys)] = costs


@kernel
def _find_slots(table: IntArray, keys: IntArray, slots: IntArray) -> int:
    """Enters the keys that are new, and counts them."""
    added, mask = 0, len(table) - 1
    for at in range(len(keys)):
        slot = (keys[at] ^ (keys[at] >> 29)) * 0x2545F4914F6CDD1D >> 30 & mask
        while table[slot] != keys[at] and table[slot] != NONE:
            slot = (slot + 1) & mask
        added += table[slot] == NONE
        table[slot], slots[at] = keys[at], slot
    return added
