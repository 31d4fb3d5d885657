"""Ids, names, sides, groups, windows and prices, from each kind of table."""

import datetime as dt
from math import inf, nan

import numpy as np
import pandas as pd
import pytest

from steadymatch.core.stop import Stop
from steadymatch.formats.frames import read_frame
from steadymatch.formats.shared.options import FileOptions
from steadymatch.planning.inputs import Limits, Stage1Input
from tests.formats.reading import csv, geojson, refusal, values, warned
from tests.formats.test_geojson_in import collection, feature

RULES = {
    "side_column": "type",
    "group_column": "zone",
    "earliest_column": "opens",
    "latest_column": "shuts",
    "unpaired_cost_column": "fee",
}
FRAME = pd.DataFrame(
    {
        "id": ["a", "b", "c"],
        "stop_name": ["Mill", None, "Quay"],
        "type": ["van", "job", "job"],
        "zone": [1, 1, 2],
        "opens": ["08:00", None, None],
        "shuts": ["09:30", "10:00", None],
        "fee": [None, 2.5, 0],
        "lat": [1.5, 2.5, 3.5],
        "lon": [4, 5, 6],
    }
)


def framed(frame, metric=None, **options):
    def column(at):
        return frame.iloc[:, at].tolist()

    names, options = list(frame.columns), FileOptions(**options)
    return read_frame(Stage1Input, names, column, options, metric, Limits(), Stop())


def features(frame):
    rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
    return collection(*(feature([row.pop("lon"), row.pop("lat")], properties=row) for row in rows))


@pytest.mark.parametrize(
    ("read", "groups"),
    [
        (lambda: csv(FRAME.to_csv(index=False), **RULES), ["1", "1", "2"]),
        (lambda: geojson(features(FRAME), **RULES), [1, 1, 2]),
        (lambda: framed(FRAME, **RULES)["points"], [1, 1, 2]),
    ],
    ids=["csv", "geojson", "frame"],
)
def test_every_trait(read, groups):
    points = read()
    traits = points.traits
    assert (points.ids, values(points)) == (["a", "b", "c"], [[1.5, 4], [2.5, 5], [3.5, 6]])
    assert traits.name.tolist() == ["Mill", None, "Quay"]
    assert (traits.side.tolist(), traits.group.tolist()) == (["van", "job", "job"], groups)
    np.testing.assert_equal(traits.window, [[28800, 34200], [-inf, 36000], [nan, nan]])
    np.testing.assert_equal(traits.unpaired_cost, [nan, 2.5, 0])
    assert (traits.window_form, points.warnings) == ("clock", [])
    wanted = {option.removesuffix("_column"): column for option, column in RULES.items()}
    assert points.read_as.items() >= (wanted | {"id": "id", "name": "stop_name"}).items()


def test_only_the_name_is_found_by_itself_and_it_spoils_no_row():
    points = csv(f"x,y,side,group,name\n1,2,a,c,{'n' * 300}\n3,4,b,d,\n")
    assert list(points.traits.given()) == ["name"]
    assert (len(points.traits.name[0]), points.faults) == (256, {})


def test_a_name_in_a_foreign_code_page_warns_where_an_id_is_refused():
    assert "assumed_encoding" in warned(csv("x,y,name\n1,2,Москва\n".encode("cp1251")))


def test_windows_of_dates_share_their_order_and_their_zone():
    text = "x,y,day,a,b\n1,2,02/01/1970,1:00,13/01/1970 1:00\n"
    points = csv(text, earliest_column="day+a", latest_column="b", timezone="+01:00")
    assert points.traits.window.tolist() == [[86400, 12 * 86400]]
    assert (points.traits.window_form, points.timezone) == ("instant", "+01:00")


def test_windows_of_numbers_and_prices_follow_the_files_decimal_mark():
    points = csv("x;y;a;fee\n1,5;2;1.200;3.000\n", earliest_column="a", unpaired_cost_column="fee")
    assert points.traits.window.tolist() == [[1200, inf]]
    assert points.traits.unpaired_cost.tolist() == [3000]


def test_bad_traits_are_bad_rows():
    text = "x,y,type,zone,opens,shuts,fee\n" + "\n".join(
        ["1,2,,z,,,", "1,2,a,z,soon,,", "1,2,a,z,8:00,9:00,dear", "1,2,a,z,8:00,,1"]
    )
    paths = [fault.path for fault in csv(text, **RULES).faults.values()]
    assert paths == ["row 2, column type", "row 3, column opens", "row 4, column fee"]
    points = geojson(features(FRAME.assign(type=["van", None, "job"])), **RULES)
    assert points.faults[1].path == "/features/1/properties/type"


@pytest.mark.parametrize(
    ("name", "cells", "option"),
    [
        ("vehicle type", "ab", "side_column"),
        ("Gruppe", "ab", "group_column"),
        ("pickup_time", ["8:00", "9:00"], "earliest_column"),
        ("unpaired_cost", "12", "unpaired_cost_column"),
    ],
)
def test_an_unused_rule_warns_until_it_is_used_or_declined(name, cells, option):
    def text(first, last):
        return f"lat,lon,{name}\n" + f"1,2,{first}\n" * 99 + f"1,2,{last}\n"

    assert option in warned(csv(text(*cells)))["unused_column"]
    assert csv(text(*cells), **{option: name}).traits.given()
    for value in name, "none":
        assert not csv(text(*cells), **{option: value}).warnings
    assert not csv(text(cells[0], cells[0])).warnings


@pytest.mark.parametrize("name", ["stop_id", "storenum", "StationID", "Nr.", "id_station", "code"])
def test_a_likely_id_is_named_and_auto_takes_it(name):
    text = f"zone_id,zipcode,amount_paid,{name},lat,lon\nz,10,3,7,1,2\nz,11,4,5,3,4\n"
    assert csv(text).ids is None
    assert f"id_column={name}" in warned(csv(text))["ids_are_positions"]
    for option, ids in (name, ["7", "5"]), ("auto", ["7", "5"]), ("none", None):
        points = csv(text, id_column=option)
        assert (points.ids, points.warnings) == (ids, [])


def test_auto_takes_no_column_that_is_in_doubt():
    for text in "van_id,job_id,x,y\n1,2,0,0\n3,4,0,0\n", "Halt,x,y\nMill,0,0\nQuay,0,0\n":
        points = csv(text, id_column="auto")
        assert (points.ids, list(warned(points))) == (None, ["ids_are_positions"])
    repeated = csv("stop_id,x,y\n5,0,0\n5,1,1\n", id_column="auto")
    assert "name_column=stop_id" in warned(repeated)["ids_are_positions"]
    assert csv("code,stop_id,x,y\na,1,0,0\nb,2,0,0\n", id_column="auto").ids == ["1", "2"]
    assert csv("auto,x,y\na,0,0\n", id_column="auto").ids == ["a"]
    assert not csv(",x,y\n0,5,5\n1,6,6\n").warnings


def test_auto_finds_a_property():
    text = features(FRAME.rename(columns={"id": "stop_code"}))
    assert "stop_code" in warned(geojson(text))["ids_are_positions"]
    assert geojson(text, id_column="auto").ids == ["a", "b", "c"]


def test_a_frame_keeps_its_types():
    times = pd.to_datetime(["1970-01-02 00:00", "1970-01-01 00:01", None])
    points = framed(pd.DataFrame({"id": [7.0, 8, 9], "time": times}))["points"]
    assert repr(points.ids) == "[7, 8, 9]"
    assert (points.values[:2, 0].tolist(), list(points.faults)) == ([86400, 60], [2])
    mixed = pd.DataFrame({"x": [1.234, "2,5"], "y": [dt.date.min, 1]})
    assert framed(mixed)["points"].values[:, 0].tolist() == [1.234, 2.5]
    gaps = framed(pd.DataFrame({"id": [2**63, 1], "lat": [1.5, nan], "lon": [2, 3]}))["points"]
    assert (gaps.ids, gaps.faults[1].path) == ([2**63, 1], "row 1, column lat")
    assert "no columns" in refusal(framed, pd.DataFrame()).detail


def test_a_frame_of_costs():
    square = pd.DataFrame({"": [7, 8], 8: [1.234, 0], 7: [0, None]})
    fields = framed(square, "matrix")
    assert (fields["points"].ids, fields["matrix"].tolist()) == ([7, 8], [[0, 1.234], [inf, 0]])
    table = framed(pd.DataFrame({"van": ["v"], 1: [-2], 2: [pd.NA]}), "table")["table"]
    assert (table.rows, table.columns, table.costs.tolist()) == (["v"], [1, 2], [[-2, inf]])
    costs = framed(pd.DataFrame({"a": [1], "b": ["x"], "cost": [0.5]}), "costs")["costs"]
    assert (costs.a, costs.b, costs.cost.tolist()) == ([1], ["x"], [0.5])
