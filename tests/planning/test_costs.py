"""Each kind of cost: what it assumes, what it refuses, and what a commit keeps of it."""

import numpy as np
import pytest

from steadymatch.planning.inputs import Limits
from steadymatch.planning.problems import Problem
from tests.planning.helpers import opened, replied, response, stored

FULL = [[0, 9, 3, 8], [9, 0, 7, 4], [3, 7, 0, 9], [8, 4, 9, 0]]
TABLE = {"rows": ["v1", "v2"], "columns": ["j1", "j2"], "costs": [[1, 5], [6, 2]]}
CHAIN = [["a", "b", 5], ["b", "c", 1], ["c", "d", 7]]


def answer(**body):
    return response(opened(**body).outcome())


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


def pairs(answer):
    return sorted((pair["a"], pair["b"]) for pair in answer["matching"])


@pytest.mark.parametrize("blank", [0, None])
@pytest.mark.parametrize("upper", [True, False])
def test_half_a_matrix_is_mirrored(blank, upper):
    half = [[c if (i < j) == upper else blank for j, c in enumerate(r)] for i, r in enumerate(FULL)]
    found = answer(matrix=half, k=0)
    assert (found["cost"], codes(found)) == (7, ["triangular_matrix"])


def test_half_a_matrix_is_found_in_any_order_but_a_one_way_route_is_left_alone():
    order = [2, 0, 3, 1]
    assert answer(matrix=np.triu(FULL)[np.ix_(order, order)].tolist(), k=0)["cost"] == 7
    one_way = [row[:] for row in FULL]
    one_way[0][2] = None
    assert answer(matrix=one_way, k=0)["cost"] == 15


def test_labels_that_a_file_cannot_tell_apart_are_one_and_near_ones_are_pointed_out():
    assert answer(points=[at(0, side=1), at(1, side="1")])["unpaired"] == ["p0", "p1"]
    for one, other in (("Van", "van "), ("van", "van."), ("caf\u00e9", "cafe\u0301")):
        assert "similar_labels" in codes(answer(points=[at(0, side=one), at(1, side=other)]))
    assert "similar_labels" not in codes(answer(points=[at(0, side="1.5"), at(1, side="15")]))


def test_points_of_many_coordinates_can_have_ids():
    found = answer(points=[{"id": name, "coordinates": [x] * 4} for x, name in enumerate("ab")])
    assert found["matching"] == [{"a": "a", "b": "b", "cost": 2}]


def test_what_was_assumed_of_a_matrix_is_said_once():
    session = opened(matrix=(np.array(FULL) + np.eye(4)).tolist(), k=0)
    assert codes(response(session.outcome())) == ["nonzero_diagonal"]
    reply, committed = replied(session, commit=True)
    assert codes(reply) == codes(response(committed.outcome())) == []


@pytest.mark.parametrize("symmetrize", ["mean", "max", "min"])
def test_rows_and_columns_give_the_reply_of_the_whole_matrix(symmetrize):
    for seed in range(20):
        whole = np.random.default_rng(seed).integers(1, 99, (10, 10)) * (1 - np.eye(10))
        options = {"symmetrize": symmetrize, "k": 0}
        news = {"arrivals": [{"location": row} for row in range(6, 10)], "max_recourse": 3}
        points = [{"location": row} for row in range(6)]
        wanted, _ = replied(opened(matrix=whole.tolist(), points=points, **options), **news)
        session = opened(matrix=whole[:6, :6].tolist(), **options)
        news["matrix_rows"] = whole[6:].tolist()
        found, _ = replied(session, matrix_columns=whole[:6, 6:].T.tolist(), **news)
        assert (found["cost"], found["optimal_cost"]) == (wanted["cost"], wanted["optimal_cost"])
        assert "one_way_rows" not in codes(found)
        assert "one_way_rows" in codes(replied(session, **news)[0])


@pytest.mark.parametrize(("symmetrize", "cost"), [("mean", -3), ("max", -2), ("min", -4)])
def test_a_pair_listed_both_ways_is_symmetrized(symmetrize, cost):
    listed = [["a", "b", -2], ["a", "a", 0], ["b", "a", -4], ["a", "b", -2]]
    found = answer(costs=listed, symmetrize=symmetrize)
    assert found["cost"] == cost
    assert "asymmetric_matrix" in codes(found)
    assert "asymmetric_matrix" not in codes(answer(costs=[["a", "b", -2], ["b", "a", -2]]))


def test_a_table_takes_single_costs_either_way_round_and_lists_rows_first():
    costs = [["j3", "v1", 0], ["v3", "j1", 0], ["v1", "j1", None]]
    reply, _ = replied(opened(table=TABLE), costs=costs)
    assert pairs(reply) == [("v1", "j3"), ("v2", "j2"), ("v3", "j1")]


def test_a_list_takes_a_table():
    table = {"rows": ["x"], "columns": ["a", "y"], "costs": [[9, 1]]}
    assert ("x", "y") in pairs(replied(opened(costs=CHAIN), table=table)[0])


def test_an_empty_session_takes_any_costs_and_rules():
    empty = opened(points=[])
    assert replied(empty, table=TABLE)[0]["cost"] == 3
    drivers = [{"x": x, "side": "driver"} for x in range(3)]
    assert replied(empty, arrivals=drivers)[0]["unpaired"] == [0, 1, 2]


def test_the_pairs_of_a_skipped_point_go_with_it():
    found = answer(points=[{"id": "a", "unpaired_cost": -1}], costs=CHAIN, skip_invalid=True)
    assert (pairs(found), found["unpaired"]) == ([("b", "c")], ["d"])
    assert [entry["id"] for entry in found["skipped"]] == ["a"]


@pytest.mark.parametrize("field", ["costs", "table"])
def test_a_session_of_own_costs_does_not_grow_with_its_history(field):
    def news(n):
        row, column = f"r{n:03}", f"c{n:03}"
        table = {"rows": [row], "columns": [column], "costs": [[1]]}
        return {field: table if field == "table" else [[row, column, 1]]}

    session, sizes = opened(**news(0)), []
    for n in range(1, 40):
        leaving = [f"r{n - 1:03}", f"c{n - 1:03}"]
        _, session = replied(session, departures=leaving, commit=True, **news(n))
        sizes.append(len(stored(session)))
    assert sizes[-1] <= sizes[5] + 32


def test_only_what_needs_format_2_gets_it():
    def version(**body):
        return stored(opened(**body))[8]

    assert version(points=[[0, 0], [1, 1]]) == version(matrix=FULL, k=0) == 1
    for body in ({"max_cost": 9}, {"partial": False}, {"points": [{"x": 0, "name": "A"}, 1]}):
        assert version(**{"points": [0, 1]} | body) == 2
    assert version(costs=CHAIN) == version(table=TABLE) == 2


def at(x, **traits):
    return {"id": f"p{x}", "x": x} | traits


SIDES = [at(0, side="d"), at(1, side="o"), at(2, side="d"), at(3, side="o")]


@pytest.mark.parametrize(
    ("body", "path", "words"),
    [
        ({"points": [at(0, side="d"), at(1)]}, "/points/1", "'p1' has no `side`"),
        ({"points": [at(0), at(1, group=1)]}, "/points/0", "'p0' has no `group`"),
        ({"points": [at(0, side=[1])]}, "/points/0", "cannot be a point's `side`"),
        ({"points": [at(0, window=[9, 8])]}, "/points/0", "'p0' has a window that ends before"),
        ({"points": [at(0, window=[8, "09:00"])]}, "/points/0", "differ in kind"),
        ({"points": [at(0, window=[8, 9]), at(1, window=["08:00", None])]}, "/points/1", "clock"),
        ({"points": [at(0, unpaired_cost=-1)]}, "/points/0", "'p0' has an `unpaired_cost` of -1"),
        ({"points": [{"id": "a"}, {"id": "b"}]}, "/points", "give each a place"),
        (
            {"points": SIDES, "pinned": [["p0", "p2"]]},
            "/pinned",
            "'p0', 'p2' is in `pinned`, but both",
        ),
        ({"points": SIDES, "pinned": [["p0", "p3"]], "max_cost": 2}, "/pinned", "over `max_cost`"),
        ({"points": SIDES, "matching": [["p1", "p3"]]}, "/matching", "one `side`"),
        ({"costs": CHAIN, "pinned": [["a", "d"]]}, "/pinned", "no cost for the pair 'a', 'd'"),
        ({"costs": CHAIN, "points": [at(0)]}, "/points", "without a place"),
        ({"costs": CHAIN, "table": TABLE}, "/table", "not both"),
        ({"costs": [*CHAIN, ["a", "b", 6]]}, "/costs/3", "'a', 'b' is listed again"),
        ({"costs": [[1, 2, 4], [1, 1, 5]]}, "/costs/1", "ids of its own"),
        ({"costs": [["a", "b"]]}, "/costs/0", "send [a, b, cost]"),
        ({"costs": [["a", "b", "5"]]}, "/costs/0", "not a finite number"),
        ({"costs": [["a", "b", -1e300]]}, "/costs/0", "not within"),
        ({"table": TABLE | {"costs": [[1, 5], [6]]}}, "/table/costs/1", "'v2' has 1 costs, not 2"),
        ({"table": TABLE | {"costs": [[1, 5]]}}, "/table/costs/1", "'v2' has 0 costs"),
        ({"table": TABLE | {"rows": ["v1"]}}, "/table/costs/1", "more rows"),
        ({"table": TABLE | {"columns": ["j1", "v1"]}}, "/table/columns/1", "'v1' stands twice"),
        ({"table": {"rows": []}}, "/table", "columns"),
        ({"table": TABLE, "points": [{"id": "v1", "side": "van"}]}, "/points", "are its sides"),
        ({"table": TABLE, "points": [{"id": "v9"}]}, "/table", "no row or column for 'v9'"),
        ({"table": TABLE, "limits": Limits(table_cells=3)}, "/table", "the most is 3"),
        ({"costs": CHAIN, "limits": Limits(costs=2)}, "/costs", "2 entries allowed"),
    ],
)
def test_a_refusal_names_the_point_and_the_remedy(body, path, words):
    with pytest.raises(Problem) as refusal:
        opened(**body)
    assert refusal.value.errors[0].path == path
    assert words in refusal.value.detail


@pytest.mark.parametrize(
    ("first", "body", "path", "words"),
    [
        ({"points": SIDES}, {"arrivals": [at(9)]}, "/arrivals/0", "'p9' has no `side`"),
        ({"points": [0, 1]}, {"arrivals": SIDES}, "/arrivals", "the session's points have none"),
        ({"points": SIDES}, {"moves": [{"x": 1}]}, "/moves/0", "needs the `id`"),
        ({"points": SIDES}, {"moves": [at(9)]}, "/moves/0", "No point has the id 'p9'"),
        ({"points": SIDES}, {"moves": [at(1), at(1)]}, "/moves/1", "'p1' moves twice"),
        ({"points": SIDES}, {"moves": [at(1, y=2)]}, "/moves", "Send numbers on the line"),
        ({"points": SIDES}, {"moves": [at(1) | {"x": 1e200}]}, "/moves/0", "finite"),
        ({"points": SIDES}, {"moves": [at(1)], "departures": ["p1"]}, "/moves", "move and depart"),
        ({"points": SIDES}, {"costs": CHAIN}, "/costs", "this one's metric is line"),
        ({"points": SIDES}, {"change_cost": 1, "max_ratio": 2}, "/max_ratio", "Send one"),
        ({"points": SIDES}, {"change_cost": 1, "reply": "basic"}, "/reply", "own rule"),
        ({"table": TABLE}, {"costs": [["v1", "v2", 1]]}, "/costs", "both a row and a column"),
        ({"matrix": FULL}, {"matrix_columns": [[1] * 4]}, "/matrix_columns", "`matrix_rows` too"),
        (
            {"matrix": FULL},
            {"matrix_rows": [[1] * 5], "matrix_columns": [[1] * 5]},
            "/matrix_columns",
            "4 old ones",
        ),
        (
            {"points": [at(0, window=[8, 9])]},
            {"arrivals": [at(1, window=["08:00", "09:00"])]},
            "/arrivals",
            "the session's are numbers",
        ),
        (
            {"costs": CHAIN},
            {"costs": [["a", "d", 1]], "limits": Limits(costs=3)},
            "/costs",
            "would hold 4 pairs",
        ),
    ],
)
def test_a_stage2_refusal_names_the_point_and_the_remedy(first, body, path, words):
    with pytest.raises(Problem) as refusal:
        replied(opened(**first), **body)
    assert refusal.value.errors[0].path == path
    assert words in refusal.value.detail
