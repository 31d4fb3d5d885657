import numpy as np
import pytest

from steadymatch.core.stop import Stop
from steadymatch.planning.inputs import Graph, Limits, Points, Stage1Input, Stage2Input
from steadymatch.planning.problems import Problem
from steadymatch.planning.stage1 import stage1
from steadymatch.planning.stage2 import stage2
from tests.oracles import SHAPES, brute_force, scatter, table
from tests.planning.helpers import as_points, both, codes, first, named, second

SQUARE = [[0, 0], [1, 0], [0, 5], [1, 5]]


def with_ids(values, ids):
    return Points("coordinates", np.array(values, float)[:, None], ids)


def at_nodes(*nodes):
    return Points("node", np.zeros((len(nodes), 1)), nodes=nodes)


def roads(edges, directed):
    source, target, length = np.array(edges).T
    return Graph("pqrstu", source.astype(np.int32), target.astype(np.int32), length * 1.0, directed)


@pytest.mark.parametrize("dimensions", [1, 2])
@pytest.mark.parametrize("shape", SHAPES)
def test_known_k_keeps_the_cheapest_core_and_stays_within_three(shape, dimensions):
    random = np.random.default_rng(1)
    for _ in range(30):
        k = int(random.integers(1, 4))
        points = scatter(random, 10 + 2 * k, shape, dimensions)
        costs, session = table(points), first(points[:10], k=k)
        core = np.delete(session.pairs.cost, session.hedged).sum()
        assert core == pytest.approx(brute_force(costs, range(10), 2 * k), rel=1e-9)
        assert session.cost <= 3 * brute_force(costs, range(10)) * (1 + 1e-9)
        reply = second(session, points[10:], reply="basic")
        assert reply.cost <= 3 * brute_force(costs, range(len(points))) * (1 + 1e-9)
        assert reply.recourse <= k


@pytest.mark.parametrize(
    ("points", "options", "code", "words"),
    [
        ([0, np.nan], {}, "invalid_request", "finite"),
        ([[0, 0], [1e200, 0]], {}, "invalid_request", "1e150"),
        (Points("geo", np.array([[91.0, 0], [0, 0]])), {}, "invalid_request", "swapped"),
        (SQUARE, {"metric": "haversine"}, "invalid_request", "euclidean or manhattan"),
        (SQUARE, {"strategy": "known_k"}, "invalid_request", "`k`"),
        ([0, 1], {"strategy": "laminar", "forbidden": [(0, 1)]}, "strategy_not_applicable", "forb"),
        (with_ids([0, 1], [None, 0]), {}, "duplicate_id", "position"),
        (SQUARE, {"pinned": [(0, "1")]}, "unknown_id", "'1'"),
        (SQUARE, {"pinned": [(0, 10**30)]}, "unknown_id", "No point"),
        (SQUARE, {"pinned": [(0, 0)]}, "invalid_request", "itself"),
        (SQUARE, {"pinned": [(0, 1), (1, 2)]}, "invalid_request", "given two: 1"),
        (
            SQUARE,
            {"pinned": [(0, 1)], "forbidden": [(1, 0)]},
            "invalid_request",
            "also `forbidden`",
        ),
        (SQUARE, {"matching": [(0, 1)]}, "invalid_request", "partner: 2, 3"),
        (SQUARE, {"matching": [(0, 1), (2, 3)], "pinned": [(0, 2)]}, "invalid_request", "two"),
        (SQUARE, {"forbidden": [(3, 0), (3, 1), (3, 2)]}, "no_perfect_matching", "3"),
        (None, {"matrix": np.zeros((2, 3))}, "invalid_request", "needs 2"),
        (Points("location", np.array([[0.0], [2]])), {"matrix": np.eye(2)}, "invalid_request", "2"),
        (at_nodes("p", "z"), {"graph": roads([[0, 1, 1]], False)}, "invalid_request", "'z'"),
    ],
)
def test_a_refusal_names_its_cause(points, options, code, words):
    with pytest.raises(Problem) as refusal:
        first(points, **options)
    assert refusal.value.code == code
    assert words in refusal.value.detail


@pytest.mark.parametrize(
    ("arrivals", "options", "code", "words"),
    [
        ([1, 2], {}, "invalid_request", "points with 2 coordinates"),
        ([[1, 2]], {}, "odd_count", "allow_unpaired"),
        ([], {"departures": [0, 0]}, "duplicate_id", "twice"),
        ([], {"departures": [0, 1], "pinned": [(0, 2)]}, "invalid_request", "depart"),
        ([], {"forbidden": [(0, 1)], "max_recourse": 0}, "no_perfect_matching", "at least 2"),
        ([], {"forbidden": [(0, 1)], "max_recourse": 1}, "no_perfect_matching", "at least 2"),
        ([], {"matrix_rows": np.zeros((1, 5))}, "invalid_request", "made from `matrix`"),
    ],
)
def test_a_stage2_refusal_names_its_cause(arrivals, options, code, words):
    with pytest.raises(Problem) as refusal:
        second(first(SQUARE), as_points(arrivals), **options)
    assert refusal.value.code == code
    assert words in refusal.value.detail


@pytest.mark.parametrize("metric", [None, "line", "manhattan", "haversine"])
def test_a_session_may_start_and_stay_empty(metric):
    reply, committed = both(first([], metric=metric, k=0), commit=True, frontier=True)
    assert (reply.cost, reply.ratio, committed.size, committed.metric) == (0, 1, 0, metric)


def test_default_ids_count_on_past_skipped_and_departed_points():
    session = first([0, np.inf, 1], skip_invalid=True)
    assert [entry.id for entry in session.skipped] == [1]
    _, committed = both(session, [5, 6], departures=[0, 2], commit=True)
    assert named(second(committed, [9, 10])) == {(3, 4), (5, 6)}


def test_commits_cannot_grow_a_session_past_its_limit():
    limits = Limits(line_points=4)
    session = stage1(Stage1Input(as_points([0, 1])), Stop(), limits)
    more = Stage2Input(as_points([2, 3]), commit=True)
    _, session = stage2(session, more, Stop(), limits)
    with pytest.raises(Problem, match="6 points"):
        stage2(session, more, Stop(), limits)


@pytest.mark.parametrize("precision", [np.float64, np.float32])
def test_float_rounding_is_no_violation_of_the_triangle_inequality(precision):
    x = np.random.default_rng(2).random(60) * 0.1
    session = first(matrix=np.abs(x[:, None] - x).astype(precision).astype(float))
    assert (session.guarantee is not None, codes(session)) == (True, [])


def test_every_broken_triangle_is_found_also_among_added_rows():
    random = np.random.default_rng(3)
    for _ in range(100):
        costs = np.array(table(random.random((40, 2))))
        a, b = random.choice(40, 2, replace=False)
        costs[a, b] = costs[b, a] = costs[a, b] * random.choice([0.5, 1, 2])
        broken = (costs[:, None] > (costs[:, :, None] + costs) * (1 + 1e-6)).any()
        session = first(matrix=costs[:36, :36])
        arrivals = Points("location", np.arange(36.0, 40)[:, None])
        reply = second(session, arrivals, matrix_rows=costs[36:], reply="basic")
        assert (
            "not_a_metric" in codes(reply),
            reply.guarantee is None or reply.guarantee.stretch > 1,
        ) == (broken, broken)


@pytest.mark.parametrize(("rule", "cost"), [("mean", 4), ("max", 6), ("min", 2)])
def test_one_way_streets_are_symmetrized(rule, cost):
    ring = roads([[0, 1, 2], [0, 1, 9], [1, 2, 0], [2, 0, 6], [2, 2, 1]], directed=True)
    session = first(at_nodes("p", "q"), graph=ring, symmetrize=rule)
    assert (session.cost, codes(session)) == (cost, ["asymmetric_matrix"])


def test_separate_components_pair_within_themselves_and_lone_nodes_are_skipped():
    islands = roads([[0, 1, 2], [2, 3, 5]], directed=False)
    session = first(at_nodes(*"prtqs"), graph=islands, skip_invalid=True)
    assert (named(session.outcome()), session.skipped[0].id) == ({(0, 3), (1, 4)}, 2)
    with pytest.raises(Problem) as refusal:
        second(session, at_nodes("p", "r"))
    assert refusal.value.code == "no_perfect_matching"


def test_a_commit_on_a_graph_keeps_no_matrix():
    street = roads([[i, i + 1, 1] for i in range(5)], directed=False)
    session = first(at_nodes("p", "q"), graph=street)
    _, committed = both(session, at_nodes("s", "u"), departures=[0, 1], commit=True)
    assert (committed.cost, committed.costs.matrix.size) == (2, 0)


def test_a_large_input_with_forbidden_pairs_gets_a_floor_that_holds():
    random = np.random.default_rng(4)
    points = random.random((1410, 2))
    session = first(points[:1400])
    free = second(session, points[1400:])
    banned = sorted(named(free, free.added))[::2]
    reply = second(session, points[1400:], forbidden=banned)
    assert not named(reply) & set(banned)
    assert free.lower_bound <= reply.cost <= 1.02 * reply.lower_bound
    assert reply.lower_bound <= reply.cost
