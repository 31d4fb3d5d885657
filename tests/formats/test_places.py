"""The place is found however it is written, and a doubt is spoken."""

import pytest

from steadymatch.planning.inputs import Stage2Input
from tests.formats.reading import csv, refusal, sent, values, warned

PLACES = [[48.5, 2.25], [-33.75, -70.5]]


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("WKT", "POINT (2.25 48.5)", "Point(-70.5 -33.75)"),
        ("geom", "SRID=4326;POINT Z (2.25 48.5 30)", "MULTIPOINT ((-70.5 -33.75))"),
        ("Location", "(48.5, 2.25)", "(-33.75,-70.5)"),
        ("Address", "1 Mill Rd\nTown, 10001\n(48.5, 2.25)", "Quay 4 (rear) (-33.75°, -70.5°)"),
        ("Lat/Long", "48.5, 2.25", "-33.75 -70.5"),
        ("lat_lon", "48,5; 2,25", "-33,75, -70,5"),
        ("lon_lat", "[2.25, 48.5]", "(-70.5, -33.75)"),
        ("where", "48°30'N 2°15'E", "W 70.5, S 33.75"),
        ("link", "geo:48.5,2.25", "geo:-33.75,-70.5"),
        ("shape", '{"type": "Point", "coordinates": [2.25, 48.5]}', "POINT (-70.5 -33.75)"),
    ],
)
def test_a_place_in_one_column_beats_a_date(name, first, second):
    first, second = (cell.replace('"', '""') for cell in (first, second))
    points = csv(f'Stops\nid,date,{name}\na,2026-03-01,"{first}"\nb,2026-03-01,"{second}"\n')
    assert (points.form, values(points)) == ("geo", PLACES)
    assert (points.read_as, points.warnings) == ({"place": name, "id": "id"}, [])


@pytest.mark.parametrize("cell", ["(1,2,3)", "47,375", "Gate 4, 12", "POINT EMPTY", "(1.5 N, 2 S)"])
def test_what_is_no_place_is_a_bad_row(cell):
    assert list(csv(f"id;at\na;{cell}\nb;(1.5, 2)\nc;(3, 4.5)\n").faults) == [0]


def test_an_unstated_order_is_declared_or_refused_until_the_name_states_it():
    bare = "id;{}\na;48.5, 2.25\n"
    assert "lat_lon or lon_lat" in warned(csv(bare.format("point")))["assumed_order"]
    assert "lat_lon or lon_lat" in csv("id;point\na;[48.5, 2.25]\n").faults[0].message
    assert values(csv(bare.format("lon_lat"))) == [[2.25, 48.5]]


def test_two_place_columns_need_the_option_and_a_pair_of_columns_wins():
    text = "from;to\n(1.5, 2);(3.5, 4)\n"
    assert refusal(csv, text).faults[0].path == "place_column"
    assert values(csv(text, place_column="to")) == [[3.5, 4]]
    assert values(csv("lat;lon;WKT\n5;6;POINT (1 2)\n")) == [[5, 6]]


def test_whole_numbers_in_brackets_do_not_displace_a_time():
    assert csv("time;slot\n8:00;(8, 10)\n").form == "clock"


def test_projected_points_lie_in_a_plane_but_swapped_degrees_do_not():
    points = csv("WKT\nPOINT (530000 180000)\n")
    assert (points.form, values(points)) == ("coordinates", [[530000, 180000]])
    assert csv("WKT\nPOINT (35.7 139.7)\n").form == "geo"
    assert values(sent("WKT\nPOINT (3 4)\n", "euclidean")["points"]) == [[3, 4]]


@pytest.mark.parametrize(
    "header",
    [
        "Breite;Länge",
        "Geogr. Breite;Geogr. Laenge",
        "Breitengrad;Längengrad",
        "Breedtegraad;Lengtegraad",
        "breedte;lengte",
        "Latitude (°);Longitude (°)",
        "Ylat;Xlong",
        "LATITUD;LONGITUD",
        "Latitudine;Longitudine",
        "Y (Latitude);X (Longitude)",
        "LAT_Y;LONG_X",
        "lat_gps;lon_gps",
    ],
)
def test_degrees_in_six_languages(header):
    points = csv(f"{header};date\n48,5;2,25;2026-03-01\n-33,75;-70,5;2026-03-02\n")
    assert (points.form, values(points)) == ("geo", PLACES)


@pytest.mark.parametrize(
    "header",
    ["Rechtswert,Hochwert", "X-Koordinate,Y-Koordinate", "Coordonnée X,Coordonnée Y", "Este,Norte"],
)
def test_a_plane_in_other_languages(header):
    assert values(csv(f"{header},Datum\n500,600,13.03.2026\n")) == [[500, 600]]


def test_the_size_of_a_parcel_is_no_place():
    assert values(csv("Breite,Länge,lat,lon\n20,30,1,2\n")) == [[1, 2]]
    assert values(csv("Breite,Länge,x,y\n20,30,1,2\n")) == [[1, 2]]
    assert csv("Breite (cm),Länge (cm),time\n20,30,8:00\n").form == "clock"


def test_each_remedy_for_degrees_under_x_and_y_works():
    text = "X,Y\n10.5,60.25\n10.75,60.5\n"
    message = warned(csv(text))["looks_like_degrees"]
    for words, options, first in (
        ("metric=haversine", {"metric": "haversine"}, [60.25, 10.5]),
        ("lat_column=X and lon_column=Y", {"lat_column": "X", "lon_column": "Y"}, [10.5, 60.25]),
        ("metric=euclidean", {"metric": "euclidean"}, [10.5, 60.25]),
    ):
        points = sent(text, **options)["points"]
        assert words in message
        assert (values(points)[0], points.warnings) == (first, [])
    assert "assumed_order" in warned(sent(text, "haversine", stage=Stage2Input)["arrivals"])


def test_only_orders_that_fit_the_globe_are_suggested():
    assert "haversine" not in warned(csv("x,y\n35.7,139.7\n"))["looks_like_degrees"]
    assert "looks_like_degrees" in warned(csv("x,y\n" + "10.5,60\n" * 20 + "9999,9999\n"))
    for rows in "530000.5,180000\n", "3,4\n", "0.25,0.5\n":
        assert not csv("x,y\n" + rows).warnings


@pytest.mark.parametrize("header", ["day,time", "Datum,Uhrzeit", "fecha,hora", "date,heure"])
def test_a_day_is_joined_to_its_time(header):
    points = csv(f"{header}\n1970-01-02,00:01\n")
    assert (values(points), points.read_as) == ([[86460]], {"time": header.replace(",", "+")})


def test_a_day_that_is_no_date_is_offered_as_a_group():
    text = "day,time\nMon,8:00\nTue,8:05\n"
    assert "group_column=day" in warned(csv(text))["unused_column"]
    assert not csv(text, group_column="day").warnings


@pytest.mark.parametrize(("column", "cell"), [("date", "2026-03-01"), ("x", "5")])
def test_one_column_is_never_taken_in_silence_for_want_of_a_place(column, cell):
    text = f"id,Szerokość,Długość,{column}\na,52.2,21.0,{cell}\n"
    message = warned(csv(text))["unused_column"]
    option = "x_column" if column == "x" else "time_column"
    assert "'Szerokość', 'Długość'" in message
    assert f"{option}={column}" in message
    assert not csv(text, **{option: column}).warnings
    assert values(csv(text, lat_column="Szerokość", lon_column="Długość")) == [[52.2, 21]]


@pytest.mark.parametrize("row", ["Avenue X;(1.5, 2)", "Avenue X;", "West Point;unknown"])
def test_a_row_that_ends_like_a_name_is_not_taken_for_the_header(row):
    points = csv(f"Street;Standort\nMill;(1.5, 2)\n{row}\n" + "Quay;(3.5, 4)\n" * 3)
    assert (len(points), points.read_as) == (5, {"place": "Standort"})
