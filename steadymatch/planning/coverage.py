"""The costs and rules that the proofs cover. docs/algorithms.md has the list."""

from collections.abc import Iterator

import numpy as np

from steadymatch.core.arrays import IndexArray
from steadymatch.core.spaces.space import Kind, Space
from steadymatch.core.strategies.stretch import MOST_STRETCH


def is_covered(space: Space) -> bool:
    near_metric = space.stretch <= MOST_STRETCH
    return near_metric and not len(space.forbidden) and not any(rules_in_the_way(space))


def rules_in_the_way(space: Space) -> Iterator[str]:
    """In a user's words. Forbidden pairs and a matrix's stretch have warnings of their own."""
    rules = space.rules
    if space.kind == Kind.LIST:
        yield "a list of `costs`"
    if space.kind == Kind.TABLE and space.stretch > MOST_STRETCH:
        yield (
            "a `table` that has gaps or negative costs, is too large to measure, or has a pair "
            f"that costs over {MOST_STRETCH:g} times a route through other points"
        )
    if rules.group is not None:
        yield "`group`"
    if rules.window is not None:
        yield "`window`"
    if rules.max_cost < np.inf:
        yield "`max_cost`"
    if rules.side is not None and rules.side.max(initial=0) > 1:
        yield "more than two values of `side`"
    if rules.price is not None and rules.side is not None:
        yield "`unpaired_cost` on two sides"
    elif rules.price is not None and (rules.price != rules.price[:1]).any():
        yield "an `unpaired_cost` that is not the same for all points"


def common_price(space: Space) -> float:
    """In a covered space, what it costs to leave any point out. Infinite for no price."""
    price = space.rules.price
    return np.inf if price is None else float(price.min(initial=np.inf))


def most_pairs(space: Space, absent: IndexArray | None = None) -> int:
    """How many pairs the count of points allows, and that of the largest side."""
    count, side = len(space), space.rules.side
    if absent is not None:
        count, side = count - len(absent), None if side is None else np.delete(side, absent)
    largest = 0 if side is None else int(np.bincount(side).max(initial=0))
    return min(count // 2, count - largest)
