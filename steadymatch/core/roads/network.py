"""A road network, with what the searches need to know about it."""

from functools import cached_property

import numpy as np

from steadymatch.core.arrays import FloatArray, IndexArray
from steadymatch.core.spaces.roads import Roads, build_roads


class Network:
    """A pair costs the `mean`, `max` or `min` of the distances there and back, as `rule` says."""

    def __init__(self, roads: Roads, directed: bool, rule: str) -> None:
        self.roads, self.directed, self.rule = roads, directed, rule
        self.nodes = len(roads.start) - 1

    @cached_property
    def backwards(self) -> Roads:
        source, target, length = edges_of(self.roads)
        return build_roads(self.nodes, target, source, length, True)

    @cached_property
    def one_way(self) -> bool:
        """Whether some street is missing, or longer, in one direction."""
        if not self.directed:
            return False
        return not np.array_equal(edges_of(self.roads), edges_of(self.backwards))

    @property
    def is_metric(self) -> bool:
        """The mean and the greater of two directions are metrics; the lesser need not be."""
        return self.rule != "min" or not self.one_way

    @cached_property
    def component(self) -> IndexArray:
        """By node: a number that it shares with the nodes that it has a way to and back from."""
        return _components(self.roads)

    @cached_property
    def component_size(self) -> IndexArray:
        """By node."""
        return np.bincount(self.component).astype(np.int32)[self.component]

    @cached_property
    def island(self) -> IndexArray:
        """By node: a number that differs only for nodes that cannot pair."""
        return self.component if self.is_metric else _components(self.two_way)

    @cached_property
    def two_way(self) -> Roads:
        """Every street in both directions. No pair costs less than its distance here."""
        if not self.one_way:
            return self.roads
        source, target, length = edges_of(self.roads)
        if self.is_metric:  # a way there and back never leaves its component
            used = self.component[source] == self.component[target]
            source, target, length = source[used], target[used], length[used]
        return build_roads(self.nodes, source, target, length, False)

    @cached_property
    def streets(self) -> tuple[IndexArray, IndexArray, FloatArray]:
        """The two ends and the length of each edge of `two_way`, once."""
        source, target, length = edges_of(self.two_way)
        once = source < target
        return source[once], target[once], length[once]

    @cached_property
    def longest(self) -> float:
        """At least the cost of any pair that has a route."""
        return float(self.roads.length.sum())


def edges_of(roads: Roads) -> tuple[IndexArray, IndexArray, FloatArray]:
    source = np.arange(len(roads.start) - 1, dtype=np.int32).repeat(np.diff(roads.start))
    return source, roads.target, roads.length


def _components(roads: Roads) -> IndexArray:
    # Imported here because it adds a quarter of a second to every start.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    nodes = len(roads.start) - 1
    graph = csr_array((np.ones(len(roads.target)), roads.target, roads.start), (nodes, nodes))
    component: IndexArray = connected_components(graph, connection="strong")[1]
    return component
