import csv
import io
import json
import subprocess
import sys
from math import inf, nan

import pytest
from shapely.geometry import shape

from steadymatch.core.stop import Stop, Stopped
from steadymatch.formats.render import render
from steadymatch.formats.shared.options import CSV, SVG, XLSX
from steadymatch.planning.problems import Problem
from steadymatch.planning.results import Skipped
from tests.formats.outcomes import outcome, reply, with_traits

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
    [
        ("coordinates", GEOJSON),
        ("location", "image/svg+xml"),
        ("clock", "image/png"),
        ("placeless", SVG),
    ],
)
def test_a_format_that_cannot_show_the_points_is_refused(form, media_type):
    with pytest.raises(Problem) as caught:
        render(outcome([0, 1], [(0, 1)], form), media_type)
    assert caught.value.code == "not_acceptable"


def test_traits_follow_the_columns_that_clients_count():
    result = with_traits(
        outcome([0, 60, 1.5], [(0, 1)], "instant", unpaired=[2], skipped=[Skipped(3, "Bad.")]),
        "Asia/Kolkata",
        "clock",
        name=["=Mill", None, "Quay"],
        side=["van", "job", "job"],
        window=[[60, inf], [nan, nan], [0, 120]],
        unpaired_cost=[nan, 1, 2],
    )
    header, *body = rows(result)
    assert ",".join(header[:9]) == "a,b,cost,status,a_time,b_time,reason,a_name,b_name"
    pair, waiting, _ = (dict(zip(header, row, strict=True)) for row in body)
    assert (pair["a_name"], pair["b_name"], pair["b_side"]) == ("'=Mill", "", "job")
    assert (pair["a_earliest"], pair["a_latest"], pair["b_earliest"]) == ("00:01:00", "", "")
    assert (waiting["a_name"], waiting["a_unpaired_cost"]) == ("Quay", "2.0")
    assert waiting["a_time"] == "1970-01-01T00:00:01.500Z"
    assert waiting["a_local_time"] == "1970-01-01T05:30:01.500+05:30"


def test_points_without_a_place_have_only_ids_and_costs():
    result = outcome([0, 0], [(0, 1)], "placeless", ["a", "b"], moved=[1])
    result.matching.cost[:] = -2.5
    header, pair = rows(result)
    assert header[4:] == ["a_was_with", "b_was_with", "a_moved", "b_moved"]
    assert pair == ["a", "b", "-2.5", "kept", "", "", "", "yes"]


def test_geojson_names_the_points_and_shows_who_moved():
    result = outcome([[0, 0], [1, 1], [2, 350]], [(0, 1)], "geo", unpaired=[2], moved=[1])
    result = with_traits(result, name=["Mill", "Quay", None], side=["van", "job", "job"])
    pair, waiting, moved = json.loads(render(result, GEOJSON))["features"]
    assert pair["properties"].items() >= {"a_name": "Mill", "b_side": "job"}.items()
    assert waiting["geometry"]["coordinates"] == [-10, 2]
    assert moved["properties"] == {"id": 1, "status": "moved", "name": "Quay", "side": "job"}


@pytest.mark.parametrize(
    "places",
    [
        [[5, 6], [5, 6]],
        [[5, 180], [5, -180]],
        [[5, 180], [6, -179]],
        [[5, 179], [6, -180]],
        [[5, 180], [6, -180]],
    ],
)
def test_geojson_is_valid_where_a_line_would_have_no_length(places):
    [feature] = json.loads(render(outcome(places, [(0, 1)], "geo"), GEOJSON))["features"]
    geometry = shape(feature["geometry"])
    assert geometry.is_valid
    assert geometry.length < 2


@pytest.mark.parametrize("media_type", [CSV, GEOJSON, SVG, XLSX])
def test_a_raised_stop_ends_each_writer(media_type):
    stop = Stop()
    stop.expire()
    with pytest.raises(Stopped):
        render(outcome([[0, 0], [1, 1]], [(0, 1)], "geo"), media_type, stop)


def test_the_formats_load_neither_numba_nor_openpyxl():
    modules = ", ".join(f"steadymatch.formats.{name}" for name in ("render", "own_rows", "frames"))
    code = f"import sys, {modules}; print([m for m in ('numba', 'openpyxl') if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
