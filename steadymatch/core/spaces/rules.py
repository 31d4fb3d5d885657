"""Which pairs exist, beyond having a cost, and what it costs to leave a point out."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from steadymatch.core.arrays import BoolArray, FloatArray, IndexArray

_BY_POINT = ("side", "group", "window", "price")


@dataclass(frozen=True)
class Rules:
    """Each array has an entry for each point, or is None if that rule is not in use."""

    side: IndexArray | None = None  # from 0; points of one side never pair
    group: IndexArray | None = None  # from 0; only points of one group pair
    window: FloatArray | None = None  # earliest and latest, maybe infinite; a pair's must meet
    max_cost: float = np.inf
    partial: bool = False  # any points may stay unpaired; otherwise just one, of an odd count
    price: FloatArray | None = None  # of staying unpaired, if `partial`; infinite for no price

    @property
    def restrict(self) -> bool:
        """Whether some rule may take pairs away."""
        by_point = self.side is not None or self.group is not None or self.window is not None
        return by_point or self.max_cost < np.inf

    @property
    def plain(self) -> bool:
        """Whether no rule takes pairs away and no point has a price."""
        return not self.restrict and self.price is None

    def take(self, points: IndexArray) -> "Rules":
        arrays = {name: getattr(self, name) for name in _BY_POINT}
        taken: dict[str, Any] = {n: a.take(points, 0) for n, a in arrays.items() if a is not None}
        return replace(self, **taken) if taken else self

    def allow(self, a: IndexArray, b: IndexArray, distance: FloatArray) -> BoolArray:
        allowed = distance <= self.max_cost
        if self.side is not None:
            allowed &= self.side[a] != self.side[b]
        if self.group is not None:
            allowed &= self.group[a] == self.group[b]
        if self.window is not None:
            earliest, latest = self.window.T
            allowed &= (earliest[a] <= latest[b]) & (earliest[b] <= latest[a])
        return allowed

    def leaving_out(self, points: IndexArray) -> tuple[int, float]:
        """How many of these points have no price, and the sum of the others' prices."""
        if self.price is None:
            return len(points), 0.0
        prices = self.price[points]
        priced = prices < np.inf
        return len(points) - int(priced.sum()), float(prices[priced].sum())
