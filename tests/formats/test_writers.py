import csv
import io
import json

import pytest

from steadymatch.formats.render import render
from steadymatch.planning.problems import Problem
from steadymatch.planning.results import Skipped
from tests.formats.outcomes import outcome, reply

GEOJSON = "application/geo+json"


def rows(result):
    return list(csv.reader(io.StringIO(render(result, "text/csv").decode(), newline="")))


def test_csv_accounts_for_every_point():
    places, skipped = [[1, 2], [1, 5], [-3, 4]], [Skipped("d", "No place.")]
    assert rows(outcome(places, [(0, 1)], "geo", ["007", 'b,"\n', 3], [2], skipped)) == [
        ["a", "b", "cost", "status", "a_lat", "a_lon", "b_lat", "b_lon", "reason"],
        ["007", 'b,"\n', "3.0", "paired", "1.0", "2.0", "1.0", "5.0", ""],
        ["3", "", "", "unpaired", "-3.0", "4.0", "", "", ""],
        ["d", "", "", "skipped", "", "", "", "", "No place."],
    ]


def test_csv_of_a_reply_names_former_partners():
    assert rows(reply([60, 120, 180, 240, 0, 90000, 7], "clock")) == [
        ["a", "b", "cost", "status", "a_was_with", "a_time", "b_was_with", "b_time"],
        ["4", "0", "60.0", "added", "", "00:00:00", "3", "00:01:00"],
        ["1", "2", "60.0", "kept", "", "00:02:00", "", "00:03:00"],
        ["3", "5", "89760.0", "added", "0", "00:04:00", "", "25:00:00"],
    ]


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1+1", "@SUM(A1)", "\t=1", "\r=1", " =1"])
def test_csv_holds_no_formula(name):
    result = outcome([0, 1], [(0, 1)], ids=[name, "-5"], skipped=[Skipped(name, name)])
    _, pair, skipped = rows(result)
    assert pair[:2] == [f"'{name}", "-5"]
    assert skipped[0] == skipped[-1] == f"'{name}"


def test_a_long_csv_has_each_pair_once():
    pairs = [(at, at + 1) for at in range(0, 50_000, 2)]
    assert [(int(r[0]), int(r[1])) for r in rows(outcome(range(50_000), pairs))[1:]] == pairs


def test_geojson_is_longitude_first_and_shows_each_change():
    document = json.loads(render(reply([[at, 10 + at] for at in range(7)], "geo"), GEOJSON))
    found = [
        (f["properties"]["status"], f["geometry"]["coordinates"]) for f in document["features"]
    ]
    assert found == [
        ("kept", [[11, 1], [12, 2]]),
        ("added", [[14, 4], [10, 0]]),
        ("added", [[15, 5], [13, 3]]),
        ("removed", [[10, 0], [13, 3]]),
        ("arrival", [14, 4]),
        ("arrival", [15, 5]),
        ("departure", [16, 6]),
    ]
    assert (document["type"], document["recourse"]) == ("FeatureCollection", 1)


def test_geojson_cuts_a_pair_at_the_180th_meridian():
    [feature] = json.loads(render(outcome([[0, 179], [4, -177]], [(0, 1)], "geo"), GEOJSON))[
        "features"
    ]
    assert feature["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [[[179, 0], [180, 1]], [[-180, 1], [-177, 4]]],
    }


def test_no_points_can_be_written_in_every_format():
    empty = outcome([], [], None)
    assert rows(empty) == [["a", "b", "cost", "status"]]
    assert json.loads(render(empty, GEOJSON))["features"] == []
    assert b"There are no points." in render(empty, "image/svg+xml")


@pytest.mark.parametrize(
    ("form", "media_type"),
    [("coordinates", GEOJSON), ("location", "image/svg+xml"), ("clock", "image/png")],
)
def test_a_format_that_cannot_show_the_points_is_refused(form, media_type):
    with pytest.raises(Problem) as caught:
        render(outcome([0, 1], [(0, 1)], form), media_type)
    assert caught.value.code == "not_acceptable"
