"""Algorithm 1.1: the core, plus k pairs that Algorithm 1.2 gives up."""

from steadymatch.core.arrays import NONE, IndexArray, indices
from steadymatch.core.optimum import Matcher, optimum
from steadymatch.core.stop import Stop


def hedge(matcher: Matcher, k: int, stop: Stop) -> tuple[IndexArray, IndexArray]:
    """M1 for an even number of points, and the points that its core leaves exposed.

    Outside a metric the exposed points may have no matching, which raises NoMatching.
    """
    mate = matcher.cheapest(max(len(matcher.space) // 2 - k, 0))
    exposed = indices(mate == NONE)
    if len(exposed) == len(mate):
        return matcher.cheapest(len(mate) // 2), exposed
    if len(exposed):
        mate[exposed] = exposed[optimum(matcher.space.take(exposed), stop)]
    return mate, exposed
