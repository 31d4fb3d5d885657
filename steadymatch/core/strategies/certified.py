"""A stage 2 factor proven for one matching of one input, and the search for a good one.

With K_j the matching without its 2j costliest pairs, and L_j a floor under every matching with j
pairs fewer, the factor is the greatest 1 + 2 c(K_j) / L_j, before any stretch.
docs/algorithms.md has the proof.
"""

import numpy as np

from steadymatch.core.arrays import FloatArray, IndexArray, pairs_of
from steadymatch.core.jit import kernel
from steadymatch.core.optimum import LineMatcher, Matcher
from steadymatch.core.stop import Stop
from steadymatch.core.strategies.known_k import hedge

GOOD_FACTOR = 4.0
_MOST_REFINEMENTS = 4
_LEAST_TO_SURVEY = 8  # pairs short of the optimum; nearer than that, its own duals serve


def prepare(matcher: Matcher) -> None:
    """Pause on the way to the optimum: the duals there give much better floors than its own."""
    pairs = len(matcher.space) // 2
    for fewer in (pairs // 32, pairs // 256):
        if fewer >= _LEAST_TO_SURVEY:
            matcher.survey(pairs - fewer)


def prove(matcher: Matcher, mate: IndexArray) -> float:
    """The factor of this matching, which is infinite if a reply can be that bad."""
    costs = np.sort(matcher.space.distance(*pairs_of(mate)))
    solved: set[int] = set()
    # Beside the work of measuring a stretch, a few more solves are nothing.
    enough = GOOD_FACTOR if matcher.space.stretch == 1 else 1
    while True:
        floors = matcher.floors()[: len(costs) + 1]
        factor, j = _worst(costs, floors)
        exact = isinstance(matcher, LineMatcher) or j in solved
        if factor <= enough or exact or len(solved) == _MOST_REFINEMENTS:
            return factor
        # C_j costs no more than its share of the optimum, so solving it may be of no real use.
        tightness = floors[-1 - j] / (floors[-1] * (1 - j / len(costs)) or np.inf)
        if tightness > 0.98 and 1 + (factor - 1) * tightness > enough:
            return factor
        solved.add(j)
        matcher.cheapest(len(costs) - j)


def factor_over(floors: FloatArray, costs: FloatArray) -> float:
    """The factor of pairs with these costs, from floors that are known already."""
    return _worst(np.sort(costs), floors)[0]


@kernel
def _worst(costs: FloatArray, floors: FloatArray) -> tuple[float, int]:
    """The factor of pairs with these sorted costs, and the j at which it is reached."""
    factor, worst, kept = 1.0, 0, 0.0
    for count in range(1, len(costs) - 1):
        kept += costs[count - 1]
        j, odd = divmod(len(costs) - count, 2)
        if kept > 0 and not odd and 1 + 2 * kept / floors[len(costs) - j] >= factor:
            factor, worst = 1 + 2 * kept / floors[len(costs) - j], j
    return factor, worst


def steadiest(matcher: Matcher, best: IndexArray, stop: Stop) -> tuple[IndexArray, float]:
    """The first of the optimum and its hedges for k = 1, 2, 4, ... with a good factor.

    If none has one, the one with the least.
    """
    least = prove(matcher, best)
    k = 1
    while least > GOOD_FACTOR and k < len(best) // 2:
        stop.check()
        mate, _ = hedge(matcher, k, stop)
        factor = prove(matcher, mate)
        if factor < least:
            best, least = mate, factor
        k *= 2
    return best, least
