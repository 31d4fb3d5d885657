"""Compiling every kernel, and then using it once, which loads whatever else it needs."""

import numpy as np

from steadymatch.core.blossom import repair
from steadymatch.core.blossom.parts import FEWEST_POINTS
from steadymatch.core.compiling import compile_all
from steadymatch.core.optimum import optimum
from steadymatch.core.roads.finder import FEW
from steadymatch.core.spaces.rules import Rules
from steadymatch.core.spaces.space import Kind, Space
from steadymatch.core.stop import Stop
from steadymatch.planning.inputs import CostList, CostTable, Graph, Points, Stage1Input, Stage2Input
from steadymatch.planning.stage1 import stage1
from steadymatch.planning.stage2 import stage2


def warm_up() -> None:
    compile_all()
    random = np.random.default_rng(0)

    def points(count: int, dimensions: int) -> Points:
        return Points("coordinates", random.random((count, dimensions)))

    def both_stages(first: Stage1Input, arrivals: Points) -> None:
        session = stage1(first, Stop())
        if session.laminar is not None:
            session.tree()
        second = Stage2Input(arrivals, [0], frontier=True, commit=True, allow_unpaired=True)
        stage2(session, second, Stop())

    both_stages(Stage1Input(points(41, 1), allow_unpaired=True), points(3, 1))
    both_stages(Stage1Input(points(5000, 1), k=2), points(3, 1))
    # Two far clusters of odd size make the solver build a bridge, price, and repair what it has.
    clusters = points(102, 2)
    clusters.values[::2] += 100
    both_stages(Stage1Input(clusters, k=1), points(3, 2))
    repair.warm_up()
    stage1(Stage1Input(matrix=np.ones((4, 4))), Stop())
    stage1(Stage1Input(costs=CostList([0, 1], [1, 2], np.ones(2))), Stop())
    stage1(Stage1Input(table=CostTable([0, 1], [2, 3], np.ones((2, 2)))), Stop())
    ends = np.arange(FEW + 2, dtype=np.int32)
    street = Graph(ends.tolist(), ends[:-1], ends[1:], np.ones(FEW + 1), directed=False)
    for nodes in (street.nodes[:2], street.nodes):  # few points and many are searched differently
        stage1(
            Stage1Input(Points("node", np.zeros((len(nodes), 1)), nodes=nodes), graph=street),
            Stop(),
        )
    optimum(Space(Kind.EUCLIDEAN, random.random((FEWEST_POINTS, 2))), Stop())
    sides = Rules(side=np.arange(4, dtype=np.int32) % 2)
    optimum(Space(Kind.EUCLIDEAN, random.random((4, 2)), rules=sides), Stop())
