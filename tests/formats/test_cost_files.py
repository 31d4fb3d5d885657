"""Triangles, lists of costs and tables. Each that is sent as another is told the way."""

import re
from math import inf

import pytest

from steadymatch.core.stop import Stop
from steadymatch.planning.inputs import Stage1Input, Stage2Input
from steadymatch.planning.stage1 import stage1
from tests.formats.reading import matrix, refusal, sent, warned

FULL = [[0, 10, 3, 9], [10, 0, 8, 4], [3, 8, 0, 11], [9, 4, 11, 0]]
LAYOUTS = {
    "lower, zeros": ",A,B,C,D|A,0,0,0,0|B,10,0,0,0|C,3,8,0,0|D,9,4,11,0",
    "lower, ragged": ",A,B,C,D|A,0|B,10,0|C,3,8,0|D,9,4,11,0",
    "lower, no diagonal": ",A,B,C,D|A|B,10|C,3,8|D,9,4,11",
    "lower, no corner": "A,B,C,D|A,0|B,10,0|C,3,8,0|D,9,4,11,0",
    "lower, no labels": "A,B,C,D|0|10,0|3,8,0|9,4,11,0",
    "lower, as in an atlas": ",A,B,C|B,10|C,3,8|D,9,4,11",
    "lower, as in an atlas, zeros": ",A,B,C|B,10,0,0|C,3,8,0|D,9,4,11",
    "upper, dashes": ",A,B,C,D|A,x,10,3,9|B,-,x,8,4|C,-,-,x,11|D,-,-,-,x",
    "upper, ragged": ",A,B,C,D|A,0,10,3,9|B,0,8,4|C,0,11|D,0",
    "upper, pushed left": ",A,B,C,D|A,10,3,9,|B,8,4,,|C,11,,,|D,,,,",
    "upper, as in an atlas": ",B,C,D|A,10,3,9|B,,8,4|C,,,11",
    "upper, as in an atlas, ragged": ",B,C,D|A,10,3,9|B,8,4|C,11",
    "no labels": "A,B,C,D|0,10,3,9|10,0,8,4|3,8,0,11|9,4,11,0",
    "remarks": "id,name,A,B,C,D,Note|A,M,0,10,3,9,2 vans|B,Q,10,0,8,4,|C,,3,8,0,11|D,,9,4,11,0,x y",
    "no header": "A,0,10,3,9|B,10,0,8,4|C,3,8,0,11|D,9,4,11,0",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_costs(layout):
    options = {"header": "none"} if layout == "no header" else {}
    fields = sent(LAYOUTS[layout].replace("|", "\n"), "matrix", **options)
    assert fields["points"].ids == list("ABCD")
    session = stage1(Stage1Input(**fields, k=0), Stop())
    assert session.costs.matrix.tolist() == FULL
    codes = [code for code, _ in session.outcome().warnings]
    assert ("triangular_matrix" in codes) == layout.startswith(("lower", "upper"))
    assert ("unused_column" in codes) == (layout == "remarks")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",A,B,C|A,0,1,2|B,1,0|C,2", "row 3: The row has 2 costs"),
        (",A,B,C|A,0|B,1,0|C,2", "row 2: The row has 1 costs"),
        (",A,B,C|B,1,2,3|C,4,5,6|D,7,8,9", "no column 'D'"),
        (",A,B,Total|A,0,1,1|B,1,0,1", "no row: 'Total'"),
        ("9999,5,7|5,9999,3|7,3,9999", "header=none"),
    ],
)
def test_what_only_resembles_a_layout_is_refused(text, words):
    assert words in refusal(matrix, text.replace("|", "\n")).detail


def test_a_matrix_may_have_sides_beside_it():
    points, costs = matrix(",A,B,type\nA,0,1,van\nB,1,0,job\n", side_column="type")
    assert (points.traits.side.tolist(), points.warnings) == (["van", "job"], [])
    assert costs.tolist() == [[0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("driver,order,fuel|d,o,-1.5|d,p,", {}),
        ("Costs for March||Distance;TargetID;InputID|-1,5;o;d|0;d;d|null;p;d", {}),
        ("from_id,from_name,to_id,to_name,km|d,D,o,O,-1.5|d,D,p,P,NA", {}),
        ("from,to,distance,duration|d,o,9,-1.5|d,p,9,", {"cost_column": "duration"}),
        (",from,to,cost|0,d,o,-1.5|1,d,p,", {}),
        ("d,o,-1.5|d,p,-", {"header": "none"}),
    ],
)
def test_a_list_of_costs(text, options):
    text = text.replace("|", "\n")
    if options:
        assert all(option in refusal(sent, text, metric="costs").detail for option in options)
    fields = sent(text, "costs", **options)
    costs = fields["costs"]
    assert (costs.a, costs.b, costs.cost.tolist()) == (["d", "d"], ["o", "p"], [-1.5, inf])
    assert (len(fields["points"]), list(fields["points"].read_as)) == (0, ["from", "to", "cost"])
    assert costs.locate(1) == f"row {text.count(chr(10)) + 1}"


@pytest.mark.parametrize(
    ("metric", "text", "words"),
    [
        ("costs", "driver,order,km|1,1,5|1,2,3", "paired with itself"),
        ("costs", "from,to,cost|a,b,far", "row 2, column cost"),
        ("costs", "from,to,cost|a,,1", "The id is empty"),
        ("table", "1,2|3,4", "ids along both edges"),
        ("table", "v1,4,5|v2,3,4", "ids along both edges"),
        ("table", ",j1,j2|v1,1,2|v2,3", "row 3: The row has 1 costs"),
        ("table", ",j1,j2|v1,1,2|v2,3,far", "row 3, column j2"),
        ("table", ",j1,j2,Total|v1,1,2,3", "total"),
        ("table", ",j1,j2|v1,1,2|v1,3,4", "2 rows have the id 'v1'"),
    ],
)
def test_bad_costs_are_refused_by_place(metric, text, words):
    assert words in refusal(sent, text.replace("|", "\n"), metric=metric).detail


def test_a_table_with_a_title_remarks_and_no_corner():
    for text in "Minutes\nvan;j1;j2;Note\nv1;-1,5;;late\nv2;3;4;\n", "j1,j2\nv1,-1.5,x\nv2,3,4\n":
        table = sent(text, "table")["table"]
        assert (table.rows, table.columns) == (["v1", "v2"], ["j1", "j2"])
        assert table.costs.tolist() == [[-1.5, inf], [3, 4]]


def test_doubtful_costs_warn():
    assert "negate" in warned(sent("a,b,score\nx,y,3\n", "costs")["points"])["scores_as_costs"]
    assert not sent("a,b,score\nx,y,-3\n", "costs")["points"].warnings
    assert "assumed_ids" in warned(sent("A,B,C\n40,10,35\n25,12,1\n", "table")["points"])


KINDS = {
    "matrix": ",x,y,z\nx,0,1,2\ny,1,0,3\nz,2,3,0\n",
    "table": ",j1,j2\nv1,1,2\nv2,3,4\nv3,5,6\n",
    "costs": "origin,destination,cost\n1,2,10\n1,3,3\n2,4,4\n",
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("metric", [None, *KINDS])
def test_a_file_sent_as_another_kind_is_told_its_own(kind, metric):
    if metric == kind or (kind, metric) == ("matrix", "table"):  # planning refuses those ids
        assert metric in sent(KINDS[kind], metric)
    else:
        assert kind in re.findall(r"metric=(\w+)", refusal(sent, KINDS[kind], metric=metric).detail)


@pytest.mark.parametrize("session", ["costs", "table"])
@pytest.mark.parametrize("kind", ["costs", "table"])
def test_stage_2_tells_a_list_from_a_table_by_its_looks(session, kind):
    assert sent(KINDS[kind], session, stage=Stage2Input).keys() == {"arrivals", kind}


def test_an_option_that_would_do_nothing_is_refused():
    assert "metric=costs" in refusal(sent, "x,y,c\n1,2,3\n", cost_column="c").detail
    assert "leave out" in refusal(sent, KINDS["table"], metric="table", side_column="j1").detail


def test_lists_and_tables_have_limits():
    for kind, limit in ("costs", 3), ("table", 6):
        assert kind in sent(KINDS[kind], kind, limit=limit)
        assert refusal(sent, KINDS[kind], metric=kind, limit=limit - 1).code == "too_large"
