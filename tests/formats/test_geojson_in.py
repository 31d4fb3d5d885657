import json

import pytest

from tests.formats.reading import geojson, refusal, values, warned


def feature(coordinates=(8.5, 47.25), kind="Point", **members):
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, **members}


def collection(*features, **members):
    document = {"type": "FeatureCollection", "features": features, **members}
    return json.dumps(document, ensure_ascii=False)


@pytest.mark.parametrize(
    "text",
    [
        collection(feature()),
        collection(feature([8.5, 47.25, 408])),
        collection(feature(["8.5", "47.25"], properties=[])),
        collection(feature([[8.5, 47.25]], "MultiPoint")),
        collection(feature(), crs={"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}),
        json.dumps(feature()),
    ],
)
def test_longitude_comes_first(text):
    points = geojson(text)
    assert (points.form, points.ids, values(points)) == ("geo", None, [[47.25, 8.5]])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(encoding):
    points = geojson(collection(feature(id="Zürich")).encode(encoding))
    assert points.ids == ["Zürich"]
    assert bool(points.warnings) == (encoding == "cp1252")


def test_ids_come_from_the_feature_then_its_properties_and_keep_their_type():
    text = collection(
        feature(id=7, properties={"id": "other", "code": "A"}),
        feature(properties={"ID": "007", "code": "B"}),
        feature(properties={"id": 8.0, "Code": "C"}),
        feature(properties=None),
    )
    assert repr(geojson(text).ids) == "[7, '007', 8, None]"
    assert geojson(text, id_column="none").ids is None
    by_code = geojson(text, id_column="code")
    assert (by_code.ids[:3], list(by_code.faults)) == (["A", "B", "C"], [3])
    assert "'id', 'code'" in refusal(geojson, text, id_column="name").detail


def test_bad_features_keep_their_place_and_their_id():
    points = geojson(
        collection(
            {"type": "Feature", "id": "nowhere", "geometry": None},
            feature([[0, 0], [1, 1]], "LineString"),
            feature([35.7, 139.7]),
            feature([True, 1]),
            feature([1]),
            feature(id=True),
            feature(),
        )
    )
    assert list(points.faults) == [0, 1, 2, 3, 4, 5]
    assert (points.ids[0], points.faults[0].path) == ("nowhere", "/features/0/geometry")
    assert "LineString" in points.faults[1].message
    assert "longitude first" in points.faults[2].message
    assert points.values[6].tolist() == [47.25, 8.5]


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ('{"features": [', "malformed_body", "not valid JSON"),
        ('{"a":' + "[" * 200_000, "malformed_body", "nested too deeply"),
        ('{\n"a": NaN}', "malformed_body", "line 2, at 'NaN}'"),
        ("[1, 2]", "invalid_request", "FeatureCollection"),
        ('{"type": "Point"}', "invalid_request", "FeatureCollection"),
        (collection(crs={"properties": {"name": "EPSG:27700"}}), "invalid_request", "WGS 84"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_cause(text, code, words):
    problem = refusal(geojson, text)
    assert problem.code == code
    assert words in problem.detail


def under(name, coordinates=(8.5, 47.25)):
    return collection(feature(coordinates), crs={"type": "name", "properties": {"name": name}})


@pytest.mark.parametrize(
    ("name", "known"),
    [
        ("urn:ogc:def:crs:EPSG::4171", True),
        ("http://www.opengis.net/def/crs/EPSG/0/4612", True),
        ("urn:ogc:def:crs:EPSG:6.6:4230", True),
        ("urn:ogc:def:crs:OGC:1.3:CRS83", True),
        ("EPSG:9057", False),
        ("local", False),
    ],
)
def test_any_crs_in_degrees_is_read(name, known):
    points = geojson(under(name))
    assert values(points) == [[47.25, 8.5]]
    assert list(warned(points)) == ([] if known else ["assumed_degrees"])


@pytest.mark.parametrize(
    "text", [under("EPSG:3857"), under("EPSG:4807"), under("EPSG:4647", [32_500_000, 5_600_000])]
)
def test_metres_and_grads_are_refused(text):
    assert refusal(geojson, text).faults[0].path == "/crs"


def test_an_option_for_another_place_is_not_ignored_in_silence():
    text = collection(feature(properties={"at": "8:00"}))
    assert "time_column" in warned(geojson(text, time_column="at"))["unused_column"]
    assert not geojson(text, time_column="none").warnings
