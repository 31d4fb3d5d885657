"""When a guarantee is given or withheld, and what is said."""

import numpy as np
import pytest

from steadymatch.core.optimum import BlossomMatcher
from steadymatch.core.stop import Stop
from steadymatch.planning.inputs import Stage2Input
from steadymatch.planning.stage2 import reply_to
from tests.guarantees.world import warned
from tests.planning.helpers import as_points, codes, first, opened, replied, response, second

FIGURE_1 = np.cumsum([0, *[99, 1] * 19, 99]).tolist()
FIGURE_2 = np.cumsum([0, 1e10, *([1e4, 1] * 20 + [1e4, 1e10]) * 3])


def figure_1(**traits):
    """Each trait's values repeat along the points."""
    return [
        {"x": x, "y": 0} | {name: values[at % len(values)] for name, values in traits.items()}
        for at, x in enumerate(FIGURE_1)
    ]


def message(answer, code):
    (found,) = (warning["message"] for warning in answer["warnings"] if warning["code"] == code)
    return found


@pytest.mark.parametrize("options", [{}, {"k": 1}, {"strategy": "nested"}])
@pytest.mark.parametrize(
    ("body", "named"),
    [
        ({"points": figure_1(group=[1])}, "`group`"),
        ({"points": figure_1(window=[[0, 1]])}, "`window`"),
        ({"points": figure_1(), "max_cost": 1e6}, "`max_cost`"),
        ({"points": figure_1(side="abc")}, "`side`"),
        ({"points": figure_1(side="ab"), "unpaired_cost": 1e6}, "`unpaired_cost`"),
        ({"points": figure_1(unpaired_cost=[1e5, 1e6])}, "`unpaired_cost`"),
        ({"costs": [[0, 1, 1], [1, 2, 1], [2, 3, 1]]}, "`costs`"),
        ({"table": {"rows": [0, 1], "columns": [2, 3], "costs": [[1, 1], [1, 7]]}}, "`table`"),
    ],
)
def test_a_rule_without_a_proof_is_named_and_the_pairs_are_the_optimum(body, named, options):
    session = opened(**body, **options)
    answer = response(session.outcome())
    assert answer["ratio"] == 1
    for each in (answer, replied(session, departures=[0, 1])[0]):
        assert each["guarantee"] is None
        assert named in message(each, "no_proof")


def test_an_arrival_can_bring_the_rule_that_ends_a_guarantee():
    session = opened(points=figure_1(), unpaired_cost=1e6)
    assert replied(session, arrivals=[[5, 5]])[0]["guarantee"]
    answer, _ = replied(session, arrivals=[{"x": 5, "y": 5, "unpaired_cost": 1}])
    assert answer["guarantee"] is None and "no_proof" in warned(answer)


@pytest.mark.parametrize("dimensions", [1, 2])
def test_certified_falls_back_on_nested_where_no_hedge_serves(dimensions):
    points = np.outer(FIGURE_2, np.ones(dimensions))
    session = first(points, strategy="certified")
    assert session.guarantee.stage2_factor == 9 and session.freed_at is not None
    for ends in ([0, -1], [0, 1, -2, -1]):
        assert second(session, points[ends], reply="basic").ratio <= 9


@pytest.mark.parametrize(
    ("options", "factor"),
    [({"k": 1}, lambda stretch: 1 + 2 * stretch), ({"strategy": "nested"}, lambda s: 9 * s)],
)
def test_stage_2_measures_the_stretch_again(options, factor):
    session = opened(matrix=[[0, 10, 21], [10, 0, 10], [21, 10, 0]], partial=True, **options)
    assert session.guarantee.stage2_factor == pytest.approx(factor(1.05))
    for far, stretch in ((30, 1.05), (45, 1.5), (61, None)):
        answer, _ = replied(session, arrivals=[{"location": 3}], matrix_rows=[[far, 20, 10, 0]])
        assert "not_a_metric" in warned(answer)
        if stretch is None:
            assert answer["guarantee"] is None
        else:
            assert answer["guarantee"]["stretch"] == pytest.approx(stretch)
            assert answer["guarantee"]["stage2_factor"] == pytest.approx(factor(stretch))


def test_a_cap_voids_the_guarantee_only_if_it_makes_the_reply_dearer():
    session, ends = opened(points=figure_1()), [[-1, 0], [FIGURE_1[-1] + 1, 0]]
    assert replied(session, arrivals=ends, max_recourse=1)[0]["guarantee"]
    answer, _ = replied(session, arrivals=ends, max_recourse=0)
    assert (answer["guarantee"], warned(answer)) == (None, ["budget_too_small"])


def test_a_price_that_keeps_ruinous_pairs_has_no_factor():
    session, ends = opened(points=figure_1()), [[-1, 0], [FIGURE_1[-1] + 1, 0]]
    assert replied(session, arrivals=ends, change_cost=1)[0]["guarantee"]
    answer, _ = replied(session, arrivals=ends, change_cost=1e9)
    assert answer["guarantee"] is None and "`change_cost`" in message(answer, "no_proof")


def test_a_pin_keeps_the_guarantee_only_on_a_present_pair():
    session = opened(points=[[0, 0], [1, 0], [5, 0], [6, 0]])
    assert replied(session, arrivals=[[2, 0], [3, 0]], pinned=[[0, 1]])[0]["guarantee"]
    answer, _ = replied(session, arrivals=[[2, 0], [3, 0]], pinned=[[1, 4]])
    assert (answer["guarantee"], warned(answer)) == (None, ["pinned_pairs"])


def test_a_matching_that_leaves_out_too_many_has_no_factor():
    session = opened(points=figure_1(side="ab"), matching=[[0, 1]])
    assert session.guarantee is None and {"fewer_pairs", "no_proof"} <= set(codes(session))


def test_a_premium_says_what_it_buys_and_how_to_avoid_it():
    points = [0, 20, 21, 41, 42, 62, 70, 90]
    said = message(response(opened(points=points).outcome()), "stage1_premium")
    assert all(words in said for words in ("% more", "10 times", "certified", "`k` = 0"))
    assert codes(opened(points=points, k=0)) == codes(opened(points=FIGURE_1)) == []


@pytest.mark.parametrize("include_optimum", [True, False])
def test_a_large_commit_proves_its_factor_without_solving(include_optimum, monkeypatch):
    points = np.random.default_rng(0).random((3020, 2))
    session = first(points[:3000])
    for at in range(3000, 3020, 2):
        arrivals = as_points(points[at : at + 2])
        request = Stage2Input(arrivals, commit=True, include_optimum=include_optimum)
        proposal = reply_to(session, request, Stop())
        with monkeypatch.context() as patch:
            patch.delattr(BlossomMatcher, "__init__")
            session = proposal.commit(Stop())
        assert session.guarantee.stage2_factor < 4
    assert session.cost <= session.guarantee.stage1_factor * first(points, k=0).cost * (1 + 1e-9)


def test_a_loop_that_breaks_one_pair_a_round_keeps_a_guarantee():
    session = opened(points=[[0, 0], [3, 0], [7, 5]], allow_unpaired=True)
    for news in (
        {"arrivals": [[8, 5]]},
        {"arrivals": [[-0.5, 0], [3.5, 0]]},
        {"departures": [1], "pinned": [[2, 3]]},
    ):
        answer, session = replied(session, **news, max_recourse=1, allow_unpaired=True, commit=True)
        assert answer["ratio"] <= answer["guarantee"]["stage2_factor"]
