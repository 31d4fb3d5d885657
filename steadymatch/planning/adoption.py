"""Proving a factor for pairs that are given: by the user, or by a reply that is committed."""

import numpy as np

from steadymatch.core.arrays import FloatArray, IndexArray, mates_of, pairs_of
from steadymatch.core.blossom.warm import WarmStart
from steadymatch.core.optimum import Matcher, matcher_for
from steadymatch.core.spaces.space import Space
from steadymatch.core.stop import Stop
from steadymatch.core.strategies import certified
from steadymatch.planning.choice import Choice, Wish, solved
from steadymatch.planning.coverage import common_price, is_covered

_QUICK_TO_SOLVE = 1_000  # points


def adopt(space: Space, mate: IndexArray, warm: WarmStart | None, stop: Stop) -> Choice:
    """Solve the optimum, and prove the factor from it. `space` includes the unpaired points."""
    matcher, covered = matcher_for(space, stop, warm), is_covered(space)
    if covered and warm is None and not space.rules.partial:
        certified.prepare(matcher)
    a, b = pairs_of(mate)
    choice = solved(matcher)[1]._replace(a=a, b=b)
    return proven_by(matcher, choice, stop) if covered else choice


def adopt_quickly(space: Space, mate: IndexArray, wish: Wish, stop: Stop) -> Choice:
    """As `adopt`, but from what the wish knows already, wherever that is enough."""
    choice = Choice(*pairs_of(mate), wish.optimum, np.inf, wish.warm)
    if space.is_line or (wish.solve and wish.optimum is None):
        return adopt(space, mate, wish.warm, stop)
    if not is_covered(space):
        return choice
    if wish.floors is not None:
        choice = _proven(space, choice, wish.floors[: len(space) // 2 + 1])
    if choice.stage2_factor <= certified.GOOD_FACTOR:
        return choice
    if len(space) <= _QUICK_TO_SOLVE:
        return adopt(space, mate, wish.warm, stop)
    fresh = matcher_for(space, stop, wish.warm).floors()  # from nearest neighbours
    known = fresh if choice.floors is None else np.maximum(fresh, choice.floors)
    return _proven(space, choice, known)


def proven_by(matcher: Matcher, choice: Choice, stop: Stop) -> Choice:
    """With the factor that a matcher proves, once it has solved the whole space."""
    space = matcher.space
    stop.doing = "proving the factor"
    if space.rules.price is not None:
        return _proven(space, choice, matcher.floors())
    factor = certified.prove(matcher, mates_of(len(space), choice.a, choice.b))
    return choice._replace(stage2_factor=factor, floors=matcher.floors())


def _proven(space: Space, choice: Choice, floors: FloatArray) -> Choice:
    """With the factor that these floors of the whole space prove."""
    under_optima = floors_under_optima(space, floors, len(space), len(choice.a))
    factor = certified.factor_over(under_optima, space.distance(choice.a, choice.b))
    return choice._replace(stage2_factor=factor, floors=floors)


def floors_under_optima(space: Space, floors: FloatArray, points: int, pairs: int) -> FloatArray:
    """For so many pairs among so many points: entry -1 - j is under any optimum after a change j.

    At a price, all points count as paired, but no pair need cost more than two prices.
    """
    price = common_price(space)
    if price == np.inf:
        return floors[: pairs + 1]
    rising = np.maximum.accumulate(floors[: points // 2 + 1])
    steps = np.diff(rising, prepend=0.0).clip(max=2 * price)
    return steps.cumsum()[-1 - pairs :]
