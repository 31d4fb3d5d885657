from math import inf

import pytest

from tests.formats.reading import matrix, refusal

SAVED = {
    "clean": ",01,b,c\n01,0,1.5,2\nb,3,0,null\nc,5,6,0\n",
    "columns in another order": "id,c,01,b\n01,2,0,1.5\nb,null,3,0\nc,0,5,6\n",
    "a header in capitals": "ID,01,B,C\n01,0,1.5,2\nb,3,0,null\nc,5,6,0\n",
    "no corner cell": "01,b,c\n01,0,1.5,2\nb,3,0,NA\nc,5,6,0\n",
    "empty cells": ",01,b,c\n01,,1.5,2\nb,3,,\nc,5,6,\n",
    "a title": "Minutes;;;\r\n\r\nfrom/to;01;b;c;\r\n01;0;1,5;2;\r\nb;3;0;-;\r\nc;5;6;0;",
    "utf-16": "\t01\tb\tc\n01\t0\t1.5\t2\nb\t3\t0\tinf\nc\t5\t6\t0\n".encode("utf-16"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_matrix_is_aligned_by_its_ids(form):
    points, costs = matrix(SAVED[form])
    assert (points.form, points.ids) == ("location", ["01", "b", "c"])
    assert points.values.tolist() == [[0], [1], [2]]
    assert costs.tolist() == [[0, 1.5, 2], [3, 0, inf], [5, 6, 0]]


def test_a_last_row_with_no_routes_does_not_make_the_title_a_header():
    _, costs = matrix("Costs,,\n,a,b\na,0,1\nb,,\n")
    assert costs.tolist() == [[0, 1], [inf, 0]]


def test_bare_costs_are_not_taken_for_ids():
    """Read with a header, a symmetric matrix would pass for a smaller one."""
    text = "0,5,7\n5,0,3\n7,3,0\n"
    assert "header=none" in refusal(matrix, text).detail
    points, costs = matrix(text, header="none")
    assert (points.ids, costs.tolist()) == (None, [[0, 5, 7], [5, 0, 3], [7, 3, 0]])


def test_ids_that_differ_only_in_case_stay_apart():
    points, costs = matrix(",A,a\na,1,0\nA,0,2\n")
    assert (points.ids, costs.tolist()) == (["a", "A"], [[0, 1], [2, 0]])


def test_a_later_row_settles_thousands():
    assert matrix(";a;b\na;0;1.200\nb;2,5;0\n")[1].tolist() == [[0, 1200], [2.5, 0]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",a,b\na,0,1\nb,far,0\n", "row 3, column a: 'far' is not a number"),
        (",a,b\na,0,-1\nb,1,0\n", "row 2, column b: A cost cannot be negative"),
        (",a,b\na,0,1\nb,1\n", "row 3: The row has 1 costs for 2 columns"),
        (",a,b\na,0,1\nc,1,0\n", "row 3: The header has no column 'c'"),
        (",a,b\na,0,1\na,1,0\n", "'a' is also row 2"),
        (",a,b\na,0,1\n", "no row: 'b'"),
        (",a,a\na,0,1\n", "2 columns have the id 'a'"),
        (",a,b\nc,0,1\nd,1,0\n", "metric=table"),
    ],
)
def test_refusals_name_the_place(text, words):
    assert words in refusal(matrix, text).detail
