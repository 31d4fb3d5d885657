import numpy as np
import pytest

from steadymatch.core.line.reply import deletion_set, find_requests
from steadymatch.core.line.tree import build_tree, chosen_order
from steadymatch.core.stop import Stop
from tests.core.line import literal
from tests.core.line.samples import FAMILIES, arrivals_for, draw, laminar_pairs


@pytest.mark.parametrize("family", FAMILIES)
def test_the_deletion_set_is_literal_and_meets_its_bounds(family):
    rng = np.random.default_rng(3)
    for _ in range(60):
        x = draw(family, rng, 2 * rng.integers(1, 30))
        tree = build_tree(x, Stop())
        order = chosen_order(tree)
        nodes = literal.algorithm_2_1(literal.exact(x))
        pairs = laminar_pairs(x)
        for k in rng.integers(0, 10, 6):
            arrivals = arrivals_for(x, rng, 2 * k)
            everything = literal.exact([*x, *arrivals])
            old, new = everything[: len(x)], everything[len(x) :]
            requests = [
                frozenset(range(*ends)) for ends in np.transpose(find_requests(x, arrivals))
            ]
            assert requests == literal.requests(old, new)
            assert len(requests) <= k
            z, improved_z = literal.algorithm_2_2(old, nodes, new)
            for improved, expected, factor in ((False, z, 19), (True, improved_z, 10)):
                freed = deletion_set(x, tree, arrivals, improved)
                assert freed.tolist() == sorted(order[list(expected)])
                assert len(freed) <= 2 * k
                cost = literal.reply_cost(old, pairs, {pairs[node] for node in freed}, new)
                assert cost <= factor * literal.sorted_cost(everything)


@pytest.mark.parametrize("family", FAMILIES)
def test_arrivals_that_remove_the_dearest_gaps_stay_within_factor_10(family):
    """Each arrival lands on the point that leaves the cheapest optimum, given the ones before."""
    rng = np.random.default_rng(4)
    for _ in range(12):
        x = draw(family, rng, 20)
        tree, pairs, old = build_tree(x, Stop()), laminar_pairs(x), literal.exact(x)
        chosen = []
        for _ in range(5):
            options = [[*chosen, a, b] for a in range(20) for b in range(a)]
            chosen = min(
                options, key=lambda ranks: literal.sorted_cost(old + [old[r] for r in ranks])
            )
            new = [old[rank] for rank in chosen]
            freed = {pairs[node] for node in deletion_set(x, tree, np.sort(x[chosen]))}
            assert literal.reply_cost(old, pairs, freed, new) <= 10 * literal.sorted_cost(old + new)


def test_an_empty_line_has_nothing_to_free():
    x = np.empty(0)
    assert len(deletion_set(x, build_tree(x, Stop()), np.array([1.0, 2.0]))) == 0
