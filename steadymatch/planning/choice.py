"""What a strategy is asked for, and what it gives back."""

from typing import NamedTuple

from steadymatch.core.arrays import NONE, FloatArray, IndexArray, indices, pairs_of
from steadymatch.core.blossom.warm import WarmStart
from steadymatch.core.line.tree import LaminarTree
from steadymatch.core.optimum import Matcher
from steadymatch.core.spaces.space import Space
from steadymatch.planning.inputs import Strategy


class Optimum(NamedTuple):
    cost: float  # prices included
    left_out: int  # points with no price


class Wish(NamedTuple):
    """How the first matching is to be chosen. All after `k` is about an adopted one."""

    strategy: Strategy
    k: int | None = None
    adopted: IndexArray | None = None  # a partner for each point, or NONE
    warm: WarmStart | None = None
    solve: bool = True  # False adopts the matching without telling the optimum
    optimum: Optimum | None = None  # if a reply has found it already
    floors: FloatArray | None = None  # entry i is at most the cost of any i pairs


class Choice(NamedTuple):
    a: IndexArray
    b: IndexArray
    optimum: Optimum | None
    stage2_factor: float  # before any stretch; it holds only where the proofs cover the space
    warm: WarmStart | None = None
    hedged: IndexArray | None = None  # the positions of the pairs that `known_k` frees
    laminar: LaminarTree | None = None
    freed_at: IndexArray | None = None  # by pair: the least j at which `nested` frees it
    floors: FloatArray | None = None


def solved(matcher: Matcher) -> tuple[IndexArray, Choice]:
    """The optimum, as each point's partner and as a choice with no factor."""
    mate = matcher.best()
    a, b = pairs_of(mate)
    optimum = as_optimum(matcher.space, mate, a, b)
    return mate, Choice(a, b, optimum, float("inf"), matcher.warm_start())


def as_optimum(space: Space, mate: IndexArray, a: IndexArray, b: IndexArray) -> Optimum:
    """`a` and `b` are the pairs of `mate`."""
    left_out, prices = space.rules.leaving_out(indices(mate == NONE))
    return Optimum(float(space.distance(a, b).sum()) + prices, left_out)
