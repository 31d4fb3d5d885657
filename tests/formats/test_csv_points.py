import codecs

import pytest

from steadymatch.formats.files import FileOptions, read_points
from tests.formats.reading import csv, refusal, values

CLEAN = "id,lat,lon\n007,47.375,8.541\nZürich,-33.5,-70.25\n"
SEMICOLONS = CLEAN.replace(",", ";")
SAVED = {
    "clean": CLEAN,
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": CLEAN.encode("cp1252"),
    "semicolons": SEMICOLONS,
    "pipes": CLEAN.replace(",", "|"),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": 'id,lat,lon\n007,"47,375","8,541"\nZürich,"-33,5","-70,25"\n',
    "a sep line": "sep=;\n" + SEMICOLONS,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "a dos end mark": CLEAN + "\x1a",
    "case and spaces": CLEAN.replace("id,lat,lon", " ID ,Latitude\xa0,LNG").replace(",", " , "),
    "longer names": CLEAN.replace("lat,lon", "stop_lat,stopLongitude (deg)"),
    "a title": "Depots by lat, lon, region, and size\nDate,2026-03-01\n\n" + CLEAN,
    "a padded title": "Depots;;\n;;\n" + SEMICOLONS,
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,\n \n"),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "a repeated header": CLEAN.replace("Zü", "id,lat,lon\nZü"),
    "excel's text formula": CLEAN.replace("007", '"=""007"""'),
    "typeset minus": CLEAN.replace("-", "\u2212"),
    "hemispheres": "id,lat,lon\n007,47°22'30\"N,8.541° E\nZürich,S 33.5,70°15' W\n",
    "other columns": 'lon,note,lat,Date,id\n8.541,"a,\nb",47.375,1/2/3,007\n-70.25,x,-33.5,,Zürich',
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(form):
    points = csv(SAVED[form])
    assert (points.form, points.ids) == ("geo", ["007", "Zürich"])
    assert values(points) == [[47.375, 8.541], [-33.5, -70.25]]


def test_an_assumed_code_page_is_declared_only_where_it_matters():
    [(code, message)] = csv(CLEAN.encode("cp1252")).warnings
    assert code == "assumed_encoding"
    assert "Zürich" in message
    assert not csv(CLEAN.encode("cp1252"), encoding="windows-1252").warnings
    assert not csv("id,x,town\na,1,Москва\n".encode("cp1251"), x_column="x").warnings


@pytest.mark.parametrize(("name", "page"), [("Москва", "cp1251"), ("Łódź", "cp1250")])
def test_ids_in_another_code_page_need_the_option(name, page):
    data = f"id,x\n{name},1\n".encode(page)
    assert f"'{name}' in {page}" in refusal(csv, data).detail
    assert csv(data, encoding=page).ids == [name]
    assert read_points(data, f"text/csv; charset={page}", FileOptions(), 9).ids == [name]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x\n\uff11\uff0e\uff15\n", [1.5]),
        ("x\n-1.234\n7\n.125\n", [-1.234, 7, 0.125]),
        ("x\n1,5\n2\n", [1.5, 2]),
        ("x\n1.234\n2.345\n", [1.234, 2.345]),
        ("id;x\na;1.234\nb;2,5\n", [1234, 2.5]),
        ("id;x\na;1,234\nb;0,125\n", [1.234, 0.125]),
        ('id,x\na,"1,234"\nb,2.5\n', [1234, 2.5]),
        ('id,x\na,"1,234,567"\nb,"1,001"\n', [1234567, 1001]),
        ("id;x\na;1.234,5\nb;1\u202f234,5\nc;1'234.5\n", [1234.5] * 3),
        ("id;x\na;1,5E+03\nb;+2\n", [1500, 2]),
    ],
)
def test_the_file_shows_its_decimal_mark(text, expected):
    assert values(csv(text)) == [[x] for x in expected]


@pytest.mark.parametrize(
    ("cell", "point", "comma"), [("1.234", 1.234, 1234), ("1,234", 1234, 1.234)]
)
def test_an_open_decimal_mark_needs_the_option(cell, point, comma):
    text = f"id;x\na;{cell}\nb;7\n"
    assert f"'{cell}' in column x" in refusal(csv, text).detail
    assert values(csv(text, decimal="point")) == [[point], [7]]
    assert values(csv(text, decimal="comma")) == [[comma], [7]]


def test_a_late_row_settles_the_decimal_mark_of_early_ones():
    points = csv("id;x\n" + "a;1.234\n" * 5000 + "b;0,5\n", limit=9999)
    assert values(points) == [[1234]] * 5000 + [[0.5]]


@pytest.mark.parametrize(
    ("text", "words", "options", "expected"),
    [
        ("lat,Latitude,lon\n1,2,3", "Latitude (column 2)", {"lat_column": "latitude"}, [2, 3]),
        ("lat,lat,lon\n1,2,3", "lat (column 2)", {"lat_column": "2"}, [2, 3]),
        ("lat,lon,x,y\n1,2,3,4", "'lat', 'lon', 'x', 'y'", {"x_column": "x"}, [3, 4]),
        ("lat,east\n1,2", "'lat', 'east'", {"lon_column": "east"}, [1, 2]),
        ("a,b\n1,2", "'a', 'b'", {"x_column": "B"}, [2]),
        ("birth_date,time\n1990-01-01,0:01", "'birth_date', 'time'", {"time_column": "time"}, [60]),
        ("x,time\n1,0:01", "'x', 'time'", {"time_column": "time"}, [60]),
        ("in_time,out_time\n0:01,0:02", "out_time", {"time_column": "out_time"}, [120]),
        ("1,5;2,5", "no header", {"header": "none", "x_column": "2", "y_column": "1"}, [2.5, 1.5]),
    ],
)
def test_an_ambiguous_file_names_the_candidates_and_the_option(text, words, options, expected):
    detail = refusal(csv, text).detail
    assert words in detail
    assert all(option in detail for option in options)
    assert values(csv(text, **options)) == [expected]


def test_options_can_drop_a_column_or_name_the_header_row():
    points = csv("id,x,y,z\na,1,2,3\n", z_column="none", id_column="none")
    assert (points.ids, values(points)) == (None, [[1, 2]])
    assert values(csv("x,a,b\n1,2,3\n\nx\n4\n", header="4")) == [[4]]
    assert values(csv("x  y\n1  2\n", delimiter="space")) == [[1, 2]]


def test_bad_rows_keep_their_place_and_are_reported_by_number():
    points = csv(
        "Title\n\nid,x,y\na,1,2\n\nb,1_0,2\nc,3\nd,1,5,2,5\n,1,2\ne,nan,1\nf,5,6\nTotal,9,9\n"
    )
    assert {at: fault.path for at, fault in points.faults.items()} == {
        1: "row 6, column x",
        2: "row 7, column y",
        3: "row 8",
        4: "row 9, column id",
        5: "row 10, column x",
        7: "row 12",
    }
    assert (points.ids[6], points.values[6].tolist(), points.locate(6)) == ("f", [5, 6], "row 11")


@pytest.mark.parametrize("cell", ["8.5 E", "-8.5 S", "N 8 S", "8°61'", "1.234,5", "inf", "."])
def test_a_doubtful_latitude_is_a_fault(cell):
    assert list(csv(f"lat;lon\n{cell};1\n1;1\n").faults) == [0]


def test_a_header_alone_is_no_points():
    assert len(csv("id,lat,lon\n")) == 0


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (b"", {}, "empty"),
        (b"id,x\na,1\nb,2\n\nid,x,note\nc,3,\nd,4,\n", {}, "one table"),
        (b"PK\x03\x04...", {}, "workbook"),
        (b'{"type": "FeatureCollection"}', {}, "JSON"),
        (b'id,x\na,1\n"b,2\nc,3\n', {}, "Row 3 has a quote"),
        (b"x\n\xff\n", {"encoding": "utf-8"}, "not valid utf-8"),
        (b"x\n1\n", {"encoding": "zlib"}, "not a known encoding"),
        (b"x\n1\n", {"delimiter": "ab"}, "semicolon"),
        (b"x\n1\n", {"header": "9"}, "no row 9"),
        (b"x\n1\n", {"id_column": "name"}, "no column 'name'"),
        (b"x,t\n1,2\n", {"x_column": "x", "time_column": "t"}, "conflict"),
        (b"time\n1:00\n", {"timezone": "../etc"}, "not a known zone"),
    ],
)
def test_refusals_name_the_cause(data, options, words):
    assert words in refusal(csv, data, **options).detail
