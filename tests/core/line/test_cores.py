from fractions import Fraction

import numpy as np
import pytest

from steadymatch.core.line.cores import cheapest_to_leave_out, core, core_costs
from tests.core.line import literal
from tests.core.line.samples import FAMILIES, draw


def cheapest_by_size(x):
    """The textbook recurrence: the last point is exposed, or paired with the one before."""
    before, last = [0], [0]
    for rank in range(1, len(x)):
        paired = [0] + [cost + x[rank] - x[rank - 1] for cost in before]
        before, last = last, [*map(min, paired, last), *paired[len(last) :]]
    return last


@pytest.mark.parametrize("family", FAMILIES)
def test_cores_are_the_cheapest_matchings_of_their_size(family):
    rng = np.random.default_rng(5)
    for count in rng.integers(0, 40, 120):
        x = draw(family, rng, count)
        expected = [float(cost) for cost in cheapest_by_size([*map(Fraction, x)])]
        assert core_costs(x) == pytest.approx(expected, rel=1e-14, abs=0)
        for pairs, cost in enumerate(expected):
            left = core(x, pairs)
            assert len(left) == pairs
            assert (np.diff(left) >= 2).all()
            assert (x[left + 1] - x[left]).sum() == pytest.approx(cost, rel=1e-14, abs=0)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_point_left_out_is_the_cheapest(family):
    rng = np.random.default_rng(6)
    for pairs in rng.integers(0, 12, 100):
        x = draw(family, rng, 2 * pairs + 1)
        points = literal.exact(x)
        least = literal.sorted_cost(points)
        del points[cheapest_to_leave_out(x)]
        assert (literal.sorted_cost(points) - least) * 10**14 <= least
