from dataclasses import replace

import numpy as np
import pytest

from steadymatch.core.spaces.finder import plain_prices
from steadymatch.core.spaces.kinds import finder_for
from steadymatch.core.spaces.pricing import weigh
from steadymatch.core.spaces.space import Kind
from steadymatch.core.stop import Stop
from tests.core.blossom.samples import KINDS, cost_table, ruled_space


def all_lengths(finder):
    count = len(finder.order)
    a, b = np.indices((count, count), np.int32).reshape(2, -1)
    lengths = finder.lengths(a, b).reshape(count, count)
    np.fill_diagonal(lengths, np.inf)
    return lengths


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_lengths_and_nearest_partners_are_those_of_the_space(kind):
    random = np.random.default_rng(kind)
    for _ in range(15):
        space = ruled_space(random, kind, 200)
        finder = finder_for(space)
        lengths = all_lengths(finder)
        costs = cost_table(space)[np.ix_(finder.order, finder.order)]
        rounding = 1e-7 if kind == Kind.SPHERE else 1e-300
        np.testing.assert_allclose(lengths * finder.unit, costs, 1e-12, rounding)
        near = finder.nearest(np.ones(200, np.uint8), 4, Stop())
        found = np.where(near < 0, np.inf, np.take_along_axis(lengths, near, 1))
        np.testing.assert_allclose(found, np.sort(lengths)[:, :4], 1e-11)


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_no_pair_of_least_slack_is_skipped(kind):
    """Potentials are distances from one point, as for long pairs, so many slacks are near 0."""
    random = np.random.default_rng(10 + kind)
    for trial in range(30):
        space = ruled_space(random, kind, 300)
        side = space.rules.side if kind == Kind.TABLE else random.integers(2, size=300, dtype="i4")
        finder = finder_for(replace(space, rules=replace(space.rules, side=side)))
        lengths = all_lengths(finder)
        far = np.nan_to_num(space.distance(finder.order, 0 * finder.order), posinf=0) / finder.unit
        scale = 2.0**50 / max(np.abs(far).max(), np.abs(lengths[lengths < np.inf]).max(initial=1))
        y = weigh(far, scale) * (2 * side[finder.order] - 1)
        y += random.integers(1 << int(random.integers(1, 48)), size=300)
        slacks = weigh(lengths.ravel(), scale).reshape(300, 300) - y - y[:, None]
        limit = [0, 1 << 58][trial % 2]
        found = finder.least_slacks(plain_prices(y), scale, limit, 0, 3, Stop())
        least = np.sort(slacks)[:, :3]
        assert ((found.partner >= 0) == (least < limit)).all()
        got = np.take_along_axis(slacks, found.partner, 1)
        assert (np.abs(got - least)[least < limit] <= (4096 if finder.given else 0)).all()
