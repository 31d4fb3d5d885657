from contextlib import suppress
from itertools import product

import numpy as np
import pytest

from steadymatch.core.blossom.certificate import (
    CertificateError,
    check,
    check_exposed,
    check_largest,
)
from steadymatch.core.blossom.duals import cold
from steadymatch.core.blossom.solver import Solver
from steadymatch.core.spaces.kinds import finder_for
from steadymatch.core.spaces.rules import Rules
from steadymatch.core.spaces.space import Kind, Space
from steadymatch.core.stop import Stop
from tests.oracles import SHAPES, scatter


def solved(exposed=0, shape="clusters", count=120):
    solver = Solver(Space(Kind.EUCLIDEAN, scatter(np.random.default_rng(1), count, shape)), Stop())
    solver.solve(exposed)
    return solver.proof._make(array.copy() for array in solver.proof), solver.graph.weights


def swap_partners(duals):
    a, b = 0, len(duals.mate) - 1
    c, d = duals.mate[[a, b]]
    duals.mate[[a, b, c, d]] = b, a, d, c


def share_a_partner(duals):
    duals.mate[0] = duals.mate[-1]


def raise_a_potential(duals):
    duals.y[5] += 2


def make_a_width_negative(duals):
    duals.z[0] = -2


def pull_a_vertex_from_its_blossom(duals):
    duals.parent[np.argmax(duals.parent[: len(duals.y)])] = -1


def nest_a_blossom_in_itself(duals):
    duals.parent[len(duals.y)] = 0


def empty_a_blossom(duals):
    inside = np.flatnonzero(duals.parent[: len(duals.y)] >= 0)
    duals.mate[duals.mate[inside]] = -1
    duals.mate[inside] = -1


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (swap_partners, "not tight"),
        (share_a_partner, "no matching"),
        (raise_a_potential, "not tight"),
        (make_a_width_negative, "negative width"),
        (pull_a_vertex_from_its_blossom, "even"),
        (nest_a_blossom_in_itself, "not nested"),
        (empty_a_blossom, "not full"),
    ],
)
def test_a_broken_solution_is_rejected(damage, fault):
    duals, weights = solved()
    assert not len(check(duals, weights, 1 << 20, Stop()).a)
    damage(duals)
    with pytest.raises(CertificateError, match=fault):
        check(duals, weights, 1 << 20, Stop())


def test_the_wrong_vertices_left_out_are_rejected():
    duals, _ = solved(exposed=4)
    check_exposed(duals, 4)
    with pytest.raises(CertificateError, match="wrong size"):
        check_exposed(duals, 2)
    duals.y[np.argmin(duals.mate)] -= 2
    with pytest.raises(CertificateError, match="not the highest"):
        check_exposed(duals, 4)


def blossoms_around(duals, v):
    found, blossom = set(), duals.parent[v]
    while blossom >= 0:
        found.add(blossom)
        blossom = duals.parent[len(duals.y) + blossom]
    return found


@pytest.mark.parametrize("shape", SHAPES)
def test_pricing_reports_exactly_the_vertices_with_a_negative_slack(shape):
    duals, weights = solved(shape=shape, count=160)
    count, tolerance = len(duals.y), 1 << 20
    # Moving potential between partners keeps every pair tight, and spoils other slacks.
    for v in range(0, count, 9):
        shift = int(duals.y.max()) // (1 + v)
        duals.y[v] += shift
        duals.y[duals.mate[v]] -= shift
    a, b = (side.astype(np.int32) for side in np.triu_indices(count, 1))
    around = [blossoms_around(duals, v) for v in range(count)]
    shared = [
        sum(int(duals.z[z]) for z in around[u] & around[v]) for u, v in zip(a, b, strict=True)
    ]
    negative = weights.of(a, b) - duals.y[a] - duals.y[b] + 2 * np.array(shared) < -tolerance
    found = check(duals, weights, tolerance, Stop())
    assert negative.any()
    assert set(zip(found.a, found.b, strict=True)) <= set(
        zip(a[negative], b[negative], strict=True)
    )
    assert set(found.a) == set(a[negative])


def test_wrong_points_left_out_at_a_price_are_rejected():
    points = np.random.default_rng(2).random((60, 2))
    rules = Rules(partial=True, price=np.where(np.arange(60) < 40, 0.03, np.inf))
    solver = Solver(Space(Kind.EUCLIDEAN, points, rules=rules), Stop())
    solver.best(left_out=4)
    duals, caps = solver.proof, solver.graph.caps
    out = int(((duals.mate < 0) & solver.graph.unpriced).sum())
    check_exposed(duals, out, caps, 0)
    with pytest.raises(CertificateError, match="wrong size"):
        check_exposed(duals, out + 2, caps, 0)  # two more left out would be cheaper
    priced = ~solver.graph.unpriced
    with pytest.raises(CertificateError, match="above its price"):
        check_exposed(duals, out, caps - 2 * priced, 0)
    with pytest.raises(CertificateError, match="below its price"):
        check_exposed(duals, out, caps + 2 * priced, 0)


def test_a_claim_that_no_more_can_pair_is_rejected():
    """Of four points in a row only neighbours may pair, and just the middle two have."""
    space = Space(Kind.EUCLIDEAN, np.arange(4.0)[:, None], rules=Rules(max_cost=1))
    duals, unpriced = cold(4)._replace(mate=np.array([-1, 2, 1, -1], np.int32)), np.ones(4, bool)
    for labels in product((-1, 0, 1), repeat=4):
        with suppress(CertificateError):
            found = check_largest(duals, np.int32(labels), unpriced, finder_for(space), Stop())
            assert len(found.a)
    three, labels = finder_for(space.take(np.arange(3))), np.int32([1, -1, 1])
    duals = cold(3)._replace(mate=duals.mate[:3])
    assert not len(check_largest(duals, labels, unpriced[:3], three, Stop()).a)
