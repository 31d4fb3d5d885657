"""Every way of writing an input gives the answer of the plain list, here and over HTTP."""

import copy
import io
from collections import namedtuple
from datetime import UTC, datetime, timedelta

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse
from shapely import LineString

import steadymatch
from steadymatch import Problem

XY = [[0, 0], [9, 0], [0, 3], [9, 4]]
CSV = "x,y\n" + "".join(f"{x},{y}\n" for x, y in XY)
BOARD = {
    "id": [10, 11, 20, 21, 22],
    "x": [0.0, 1.0, 3.0, 50.0, 4.0],
    "y": [0.0] * 5,
    "type": ["driver", "driver", "order", "order", "order"],
}
TIMES = [datetime(2026, 3, 1, 8, 0, 0, 250, UTC) + timedelta(seconds=s) for s in (0, 90, 3, 94)]
FRAMES = [pd.DataFrame, pl.DataFrame]


@pytest.fixture(params=["library", "client"])
def match(request):
    if request.param == "library":
        return steadymatch.match
    return request.getfixturevalue("client").match


def pairs(result):
    return {frozenset(pair) for pair in result.pairs}


def expect(*wanted):
    return {frozenset(pair) for pair in wanted}


@pytest.mark.parametrize(
    "write",
    [
        lambda: XY,
        lambda: (tuple(point) for point in XY),
        lambda: np.array(XY, np.uint8),
        lambda: np.asfortranarray(np.array(XY, np.float32)),
        lambda: list(np.array(XY)),
        lambda: np.array(XY, object),
        lambda: np.rec.fromrecords(XY, names="x,y"),
        lambda: [namedtuple("Place", "y x")(y, x) for x, y in XY],
        lambda: [{"x": np.int64(x), "y": np.float64(y), "side": pd.NA} for x, y in XY],
        lambda: pd.DataFrame(XY),
        lambda: pd.DataFrame(XY, columns=["x", "y"]),
        lambda: pl.DataFrame(XY, ["x", "y"], orient="row"),
        lambda: io.StringIO(CSV),
        lambda: TIMES,
        lambda: np.array([time.replace(tzinfo=None) for time in TIMES], "datetime64[ns]"),
        lambda: pd.Series(TIMES),
        lambda: pd.DataFrame({"time": TIMES}),
        lambda: pl.Series([0, 90, 3, 94]),
    ],
)
def test_ways_of_writing_points(match, write):
    session = match(write(), k=0)
    assert pairs(session) == expect((0, 2), (1, 3))
    assert session.cost == pytest.approx(7, abs=1e-6)
    assert {type(end) for pair in session.pairs for end in pair} == {int}


def test_a_path_with_options_that_no_query_string_could_hold(match, tmp_path):
    path = tmp_path / "stops.txt"
    path.write_text("stop;east\na;0\nb;1,5\nc;far\nd;7\ne;9\n")
    options = {"id_column": "stop", "x_column": 2, "pinned": [("a", "e")]}
    with pytest.raises(Problem) as caught:
        match(path, **options)
    assert "stops.txt, row 4" in caught.value.faults[0].path
    assert "'far'" in caught.value.detail
    session = match(str(path), skip_invalid=True, **options)
    assert (pairs(session), session.cost) == (expect("ae", "bd"), 14.5)
    assert session.read_as["x"] == "east"
    assert [(name, "'far'" in reason) for name, reason in session.skipped] == [("c", True)]


@pytest.mark.parametrize("frame", FRAMES)
def test_a_reply_reads_a_frame_as_the_match_did(match, frame):
    session = match(frame(BOARD), side_column="type", k=0)
    assert (session.cost, session.unpaired) == (6, [21])
    reply = session.reply(frame({"id": [12], "x": [49.0], "y": [0.0], "type": ["driver"]}))
    assert [{a, b} for a, b, _ in reply.added] == [{12, 21}]
    moves = frame({"id": [21], "x": [0.0], "y": [0.0]})
    assert session.reply(moves=moves).optimal_cost == 2
    with pytest.raises(Problem, match="no column 'tpye'"):
        session.reply(moves=moves, side_column="tpye")


@pytest.mark.parametrize("frame", FRAMES)
def test_a_frame_is_the_list_of_its_rows(match, frame):
    random = np.random.default_rng(3)
    starts = [TIMES[0] + timedelta(minutes=int(m)) for m in random.integers(0, 60, 30)]
    columns = {
        "id": [f"p{at}" for at in range(30)],
        "lat": random.uniform(51, 51.1, 30).tolist(),
        "lon": random.uniform(0, 0.1, 30).tolist(),
        "side": random.integers(0, 2, 30).tolist(),
        "group": ["north", "south", "east"] * 10,
        "unpaired_cost": [None, 900.0, 4000.0, 2500.0, 2500.0] * 6,
        "name": [f"Stop {at}" for at in range(30)],
    }
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    ends = [start + timedelta(minutes=25) for start in starts]
    for row, *window in zip(rows, starts, ends, strict=True):
        row["window"] = window
    wanted = steadymatch.match(rows, k=0)
    for given in (frame(columns | {"earliest": starts, "latest": ends}), frame(rows)):
        found = match(given, k=0)
        assert (found.matching, found.unpaired) == (wanted.matching, wanted.unpaired)
    for rule in ("side", "group", "window", "unpaired_cost"):
        without = [{name: row[name] for name in row if name != rule} for row in rows]
        assert steadymatch.match(without, k=0).cost != wanted.cost, rule


def test_a_pandas_index_names_the_rows_if_it_can(match):
    frame = pd.DataFrame(XY, columns=["x", "y"], index=[7, 5, 3, 1])
    assert pairs(match(frame)) == pairs(match(frame["y"] + frame["x"])) == expect((7, 3), (5, 1))
    assert pairs(match(frame.assign(id=list("abcd")))) == expect("ac", "bd")
    assert pairs(match(frame.set_axis([0, 1, 0, 1]))) == expect((0, 2), (1, 3))


COSTS = [(1, 2, 5), (2, 3, -1.5), (3, 4, 5), (1, 4, 9)]


@pytest.mark.parametrize(
    "costs",
    [
        COSTS,
        [*COSTS, (1, 3, None), (2, 4, np.inf)],
        np.array(COSTS),
        {(a, b): cost for a, b, cost in COSTS},
        nx.Graph((a, b, {"weight": cost}) for a, b, cost in COSTS),
        pd.DataFrame(COSTS),
        pd.DataFrame(COSTS, columns=["from", "to", "cost"]),
        pl.DataFrame(COSTS, ["a", "b", "cost"], orient="row"),
    ],
)
def test_ways_of_writing_costs(match, costs):
    for session in (match(costs=costs), match(costs, metric="costs")):
        assert (pairs(session), session.cost) == (expect((2, 3), (1, 4)), 7.5)


@pytest.mark.parametrize(
    "table",
    [
        {"rows": ["a", "b"], "columns": ["x", "y", "z"], "costs": [[1, 2, None], [2, 9, 8]]},
        {
            "rows": list("ab"),
            "columns": list("xyz"),
            "costs": np.array([[1, 2, np.inf], [2, 9, 8]]),
        },
        pd.DataFrame({"x": [1, 2], "y": [2, 9], "z": [None, 8]}, index=["a", "b"]),
        pd.DataFrame({"x": [1, 2], "y": [2, 9], "z": [None, 8]}, list("ab")).convert_dtypes(),
        pd.DataFrame({"who": ["a", "b"], "x": [1, 2], "y": [2, 9], "z": [None, 8]}),
        pl.DataFrame({"who": ["a", "b"], "x": [1, 2], "y": [2, 9], "z": [None, 8]}),
    ],
)
def test_ways_of_writing_a_table(match, table):
    session = match(table=table)
    assert (pairs(session), session.unpaired, session.cost) == (expect("ay", "bx"), ["z"], 4)


def test_a_bare_table_counts_through_rows_and_columns(match):
    rows = [[1, 2, 0], [2, 9, 8]]
    for table in (rows, np.array(rows), pd.DataFrame(rows)):
        assert pairs(match(table=table)) == expect((0, 4), (1, 2))
    assert pairs(match(table=np.ma.masked_equal(rows, 0))) == expect((0, 3), (1, 2))


def test_costs_and_tables_from_paths(match, tmp_path):
    (tmp_path / "list.csv").write_text("from,to,cost\na,x,1\na,y,2\nb,x,2\nb,y,9\n")
    (tmp_path / "table.csv").write_text(",x,y\na,1,2\nb,2,9\n")
    for session in (match(costs=tmp_path / "list.csv"), match(table=tmp_path / "table.csv")):
        assert pairs(session) == expect("ay", "bx")
    reply = session.reply(costs=[("b", "y", -5)], max_recourse=2)
    assert (pairs(reply), reply.cost) == (expect("ax", "by"), -4)


def test_a_frame_of_points_beside_costs_gives_their_prices(match):
    prices = pd.DataFrame({"id": [1, 4], "wait": [1.0, 2.0]})
    costs = pd.DataFrame(COSTS, [9, 8, 7, 6], ["from", "to", "cost"])
    session = match(prices, costs=costs, unpaired_cost_column="wait")
    assert (pairs(session), session.cost) == (expect((2, 3)), 1.5)
    assert session.reply(moves=prices.assign(wait=20.0)).cost == 7.5


def test_a_labelled_matrix_is_aligned_by_its_labels(match):
    distance = np.abs(np.subtract.outer([0, 9, 1, 7], [0, 9, 1, 7]))
    frame = pd.DataFrame(distance, list("abcd"), list("abcd"))[list("dcab")]
    session = match(matrix=frame)
    assert (pairs(session), session.cost) == (expect("ac", "bd"), 3)


def test_a_street_graph_as_osmnx_makes_it(match):
    streets = nx.MultiDiGraph(crs="epsg:4326")
    nodes = np.arange(6) + 2**40
    for a, b in nx.utils.pairwise(nodes):
        for ends in ((a, b), (b, a)):
            shape = LineString([(0, 0), (1, 1)])
            streets.add_edge(*ends, length=np.float32(10), geometry=shape, osmid=[a], ref=np.nan)
    session = match(nodes[[0, 5, 1, 3]], graph=streets, weight="length", k=0)
    assert (pairs(session), session.cost) == (expect(nodes[:2], nodes[3::2]), 30)
    assert session.reply([{"id": "new", "node": nodes[2]}, nodes[4]]).optimal_cost == 30
    late = io.StringIO(f"node\n{nodes[2]}\n{nodes[4]}\n")
    assert session.reply(late).optimal_cost == 30
    with pytest.raises(Problem, match=r"no 'weight'.*'length'"):
        match(nodes, graph=streets)


def test_a_graph_alone_has_its_nodes_paired(match):
    grid = nx.grid_2d_graph(2, 3)
    nx.set_edge_attributes(grid, 2, "weight")
    session = match(grid, k=0)
    assert session.cost == match(graph=grid, k=0).cost == 6
    assert {end for pair in session.pairs for end in pair} == set(map(str, grid))


def test_pairs_can_be_given_back_in_every_form(match, tmp_path):
    first = steadymatch.match(XY, pinned=[(0, 1)])
    paths = [tmp_path / f"pairs.{ending}" for ending in ("csv", "json", "xlsx")]
    for path in paths:
        first.write(path)
    frames = first.to_frame(), first.to_frame("polars")
    for matching in (
        first.pairs,
        first.matching,
        set(first.pairs),
        np.array(first.pairs),
        *frames,
        *paths,
    ):
        assert pairs(match(XY, matching=matching)) == expect((0, 1), (2, 3))


def test_a_users_arrays_are_neither_changed_nor_kept():
    matrix = np.array([[5.0, 1, 8, 9], [3, 5, 9, 9], [9, 9, 5, 2], [9, 9, 2, 5]])
    rows, points = np.array([[4.0, 4, 4, 4, 7, 1], [4, 4, 4, 4, 3, 7]]), np.array(XY, float)
    before = matrix.copy(), rows.copy()
    arrivals = [{"location": 4}, {"location": 5}]
    assert steadymatch.match(matrix=matrix).reply(arrivals, matrix_rows=rows).cost == 6
    assert all(map(np.array_equal, before, (matrix, rows)))
    session = steadymatch.match(points)
    points[:] = 0
    assert session.reply().cost == 7


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"points": XY, "max_cots": 1}, "did you mean `max_cost`"),
        ({"points": XY, "k": 1.5}, "`k` cannot be 1.5"),
        ({"points": XY, "side_column": "type"}, "for files and frames"),
        ({"points": pd.DataFrame(XY), "side_column": 2}, "for files and frames"),
        ({"points": [], "costs": io.StringIO("a,b,cost\n1,2,3"), "side_column": "a"}, "leave out"),
        ({"points": [object()]}, "cannot be read: it holds"),
        ({"points": 5}, "must be a list"),
        ({"points": "nowhere.csv"}, "nowhere.csv: No such file"),
        ({"points": np.zeros((2, 2, 2))}, "the shape (2, 2, 2)"),
        ({"points": np.array([1, np.nan])}, "skip_invalid"),
        ({"points": np.ma.masked_equal([1, 2], 2)}, "skip_invalid"),
        ({"points": [{"x": 1, "unpaired_cost": np.inf}]}, "cannot be infinite"),
        ({"points": pd.DataFrame({"p": [1, 2], "q": [3, 4]})}, "x_column"),
        ({"matrix": np.array([[0, np.nan], [1, 0]])}, "nan is not a cost"),
        ({"matrix": pd.DataFrame([[1.0]], ["a"], ["b"])}, "use `table`"),
        ({"costs": [(1, 2, -np.inf)]}, "-inf is not a cost"),
        ({"costs": np.array([[2.0**53, 1, 1]])}, "cannot be an id"),
        ({"table": scipy.sparse.eye_array(2)}, "cannot be read: it holds"),
        ({"points": "x\0"}, "No file can have this name"),
        ({"table": [[1, 2], [3]]}, "has 1 costs, not 2"),
        ({"table": pd.DataFrame({"driver": [7, 8], "o1": [1.0, 2.0]})}, "set_index('driver')"),
        ({"table": pd.DataFrame({"o1": ["far"]}, ["a"])}, "Not all costs are numbers"),
    ],
)
def test_bad_input_is_a_problem_that_names_the_cause(match, keywords, words):
    with pytest.raises(Problem) as caught:
        match(**copy.deepcopy(keywords))
    assert caught.value.code == "invalid_request"
    assert words in caught.value.detail
