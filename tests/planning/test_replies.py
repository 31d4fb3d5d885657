import numpy as np
import pytest

from steadymatch.core.replies.priced import PricedReplies
from steadymatch.core.stop import Stop, Stopped
from steadymatch.planning.inputs import Stage2Input
from steadymatch.planning.stage2 import stage2
from tests.oracles import SHAPES, best_replies, brute_force, scatter, table
from tests.planning.helpers import as_points, codes, first, named, second

SLACK = 1 + 1e-9


def random_session(random, points, trial):
    if trial % 3 == 0:
        return first(points, matching=random.permutation(len(points)).reshape(-1, 2).tolist())
    return first(points, k=int(random.integers(3))) if trial % 3 == 1 else first(points)


@pytest.mark.parametrize("shape", SHAPES)
def test_best_lies_between_its_floor_and_basic_and_near_brute_force(shape):
    random = np.random.default_rng(1)
    excess = []
    for trial in range(90):
        points = scatter(random, 12 + 2 * int(random.integers(1, 3)), shape)
        session = random_session(random, points[:12], trial)
        budget = int(random.integers(4))
        pairs = sorted(named(session.outcome()))
        exact = best_replies(table(points), pairs, range(12, len(points)), budget)
        best = second(session, points[12:], max_recourse=budget)
        basic = second(session, points[12:], max_recourse=budget, reply="basic")
        assert max(best.recourse, basic.recourse) <= budget
        assert basic.lower_bound <= exact[-1] * SLACK
        assert best.lower_bound <= exact[-1] * (1 + 1e-8)
        assert exact[-1] <= best.cost * SLACK
        assert best.cost <= basic.cost * SLACK
        if best.recourse and best.lower_bound == best.cost:
            assert exact[best.recourse - 1] > best.cost * (1 + 1e-13)
        excess.append(best.cost / exact[-1] - 1 if exact[-1] else best.cost)
    assert np.mean(excess) < 0.005


@pytest.mark.parametrize("shape", ["uniform", "grid", "scales", "duplicates"])
def test_the_frontier_of_the_line_equals_brute_force(shape):
    random = np.random.default_rng(2)
    for trial in range(60):
        points = scatter(random, 10 + int(random.integers(1, 5)), shape, dimensions=1)
        session = first(points[:10], **[{}, {"k": 0}, {"strategy": "certified"}][trial % 3])
        pairs = sorted(named(session.outcome()))
        exact = best_replies(table(points), pairs, range(10, len(points)), 4)
        steps = [r for r in range(5) if r == 0 or exact[r] < exact[r - 1] * (1 - 1e-12)]
        reply = second(session, points[10:], max_recourse=4, frontier=True, allow_unpaired=True)
        assert [entry.recourse for entry in reply.frontier] == steps
        assert [entry.cost for entry in reply.frontier] == pytest.approx([exact[r] for r in steps])
        assert (reply.recourse, reply.lower_bound) == (steps[-1], reply.cost)


@pytest.mark.parametrize("dimensions", [1, 2])
def test_max_recourse_obtains_each_entry_of_the_frontier(dimensions):
    random = np.random.default_rng(3)
    for trial in range(9):
        points = scatter(random, 90, SHAPES[trial % 2], dimensions)
        session = random_session(random, points[:80], trial)
        frontier = second(session, points[80:], frontier=True).frontier
        assert frontier[0].recourse == 0
        assert (np.diff(frontier, axis=0) * [1, -1] > 0).all()
        for entry in frontier:
            reply = second(session, points[80:], max_recourse=entry.recourse)
            assert (reply.recourse, reply.cost) == pytest.approx(entry)


@pytest.mark.parametrize("dimensions", [1, 2])
def test_optimal_recourse_is_what_solving_again_breaks(dimensions):
    points = np.random.default_rng(7).random((106, dimensions))
    session = first(points[:100])
    broken = named(session.outcome()) - named(first(points, k=0).outcome())
    assert second(session, points[100:]).optimal_recourse == len(broken) > 0


def test_among_equal_costs_the_fewest_pairs_break():
    grid = [[x, y] for x in range(8) for y in range(8)]
    rows = [(i, i + 1) for i in range(0, 64, 2)]
    reply = second(first(grid, matching=rows), [[8, 0], [8, 1]], max_recourse=32)
    assert (reply.cost, reply.recourse) == (33, 0)


def adversaries(random, points, session):
    """Arrivals on top of, or just beside, old points: at random, and at the costliest pairs."""
    pairs = session.outcome().matching
    ends = session.ids[np.c_[pairs.a, pairs.b][np.argsort(-pairs.cost)].ravel()]
    for count in (2, 4, 6):
        yield points[ends[:count]]
        yield points[random.choice(len(points), count, replace=False)]
        yield points[random.choice(len(points), count)] + random.normal(size=points[:count].shape)


@pytest.mark.parametrize("dimensions", [1, 2])
@pytest.mark.parametrize("shape", SHAPES)
def test_no_arrivals_beat_a_reported_factor(shape, dimensions):
    random = np.random.default_rng(4)
    for trial in range(15):
        points = scatter(random, 10, shape, dimensions)
        session = random_session(random, points, trial)
        if session.guarantee is None:
            assert "no_finite_factor" in codes(session)
            continue
        optimum = brute_force(table(points), range(10))
        assert session.cost <= session.guarantee.stage1_factor * optimum * SLACK
        for arrivals in adversaries(random, points, session):
            reply = second(session, arrivals, reply="basic")
            j = len(arrivals) // 2
            if session.k is not None and j > session.k:
                assert (reply.guarantee, codes(reply)) == (None, ["more_than_k"])
                continue
            assert reply.guarantee == session.guarantee
            assert reply.cost <= reply.guarantee.stage2_factor * reply.optimal_cost * SLACK
            assert reply.recourse <= reply.guarantee.recourse_factor * (session.k or j)


@pytest.mark.parametrize("dimensions", [1, 2])
def test_certified_is_the_optimum_on_calm_points_even_when_they_share_places(dimensions):
    random = np.random.default_rng(5)
    places = random.random((1000, dimensions))
    for points in (places, places[random.integers(60, size=4000)]):
        outcome = first(points, strategy="certified").outcome()
        assert outcome.ratio == 1
        assert outcome.guarantee.stage2_factor <= 4


@pytest.mark.parametrize("how", ["expire", "cancel"])
def test_a_search_out_of_time_returns_the_reply_it_holds(how, monkeypatch):
    points = np.random.default_rng(6).random((220, 2))
    session, stop = first(points[:200]), Stop()
    solve = PricedReplies.solve

    def late(self, *arguments):
        getattr(stop, how)()
        return solve(self, *arguments)

    monkeypatch.setattr(PricedReplies, "solve", late)
    request = Stage2Input(as_points(points[200:]), max_recourse=5, commit=True)
    if how == "cancel":
        with pytest.raises(Stopped):
            stage2(session, request, stop)
        return
    reply, committed = stage2(session, request, stop)
    assert "time_limit_reached" in codes(reply)
    assert reply.cost <= second(session, points[200:], max_recourse=5, reply="basic").cost
    assert named(committed.outcome()) == named(reply)
