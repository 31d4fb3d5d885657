"""Whatever a file holds, a reader gives sound points or a small Problem, in bounded memory."""

import csv as stdlib_csv
import io
import json
import random
import tracemalloc
from contextlib import suppress
from dataclasses import fields
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from steadymatch.core.stop import Stop, Stopped
from steadymatch.formats.files import FileOptions, read_matrix, read_points
from steadymatch.formats.shared.options import GEOJSON
from steadymatch.formats.shared.times import parse_time
from steadymatch.planning.inputs import Metric, Stage1Input, Stage2Input
from steadymatch.planning.problems import Problem
from tests.formats import test_cost_files, test_csv_matrix, test_csv_points, test_traits
from tests.formats.reading import as_bytes, csv, geojson, matrix, opened, refusal, values
from tests.formats.test_geojson_in import collection, feature

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)
CODES = {"malformed_body", "invalid_request", "too_large", "duplicate_id"}
LIMIT = 6

SAMPLES = {
    csv: [
        *test_csv_points.SAVED.values(),
        "id;x;y;z\na;1.234,5;2;3\nb;1,234;5e3;-6\n",
        "date,time\n13/01/26,8:15 pm\n2026-03-01,08:15:00+01:00\n9999-12-31,24:00\n",
        "time\n0001-01-01T00:00:00Z\n1 Mar 2026\n25:10:00\n",
    ],
    matrix: [*test_csv_matrix.SAVED.values(), "0,1\n1,0\n"],
    geojson: [
        collection(feature(id=1.5), feature([[1, 2]], "MultiPoint", properties={"id": "é"})),
        json.dumps(feature(properties={"ID": 1, "x": [None]}, crs=None)),
    ],
}
SPLINTERS = [
    *(bytes([byte]) for byte in b"\0\r\n\t ,;|\"'.-+:/019e[]{}\\\x81\xe9\xff"),
    *(b"null", b"1e999", b"\\ud800", b"\xed\xa0\x80", b"lat", b"id", b"9" * 5000, b"w" * 257),
    *(text.encode() for text in ("²", "٣", "°", "\u2028", "\ufeff", "😀" * 300)),
]
OPTIONS = {
    "encoding": ["utf-8", "utf-16", "utf-32", "cp1251", "shift_jis", "idna", "hex"],
    "delimiter": ["comma", ";", "space", '"'],
    "decimal": ["point", "comma"],
    "date_order": ["dmy", "mdy", "ymd"],
    "timezone": ["UTC", "Asia/Tokyo", "+99", "Europe", "/"],
    "header": ["none", "1", "2", "0"],
}
ANY_OPTION = ["1", "2", "none", "x", "id", "date+time", "+", "", "\0", "\ud800", "z" * 5000]


def check(reader, data, options):
    """Whether the file was read."""
    try:
        points = reader(data, limit=LIMIT, **options)
    except Problem as problem:
        assert problem.code in CODES
        assert len(problem.detail.encode()) < 6000
        assert all(len(f.path) < 200 and len(f.message) < 2000 for f in problem.faults)
        return False
    if reader is matrix:
        points, costs = points
        assert costs.shape == (len(points), len(points))
        assert (costs >= 0).all()
    assert len(points) <= LIMIT
    assert points.ids is None or len(points.ids) == len(points)
    assert all(len(str(name).encode().decode()) <= 256 for name in points.ids or ())
    assert all(0 <= at < len(points) for at in points.faults)
    assert all(len(f"{f.path}{f.message}".encode()) < 1000 for f in points.faults.values())
    assert points.form or len(points.faults) == len(points)
    return True


@pytest.mark.parametrize("reader", SAMPLES)
def test_damaged_files_raise_only_small_problems(reader):
    rng = random.Random(1)
    names = [option.name for option in fields(FileOptions)]
    read = 0
    for _ in range(4000):
        data = bytearray(as_bytes(rng.choice(SAMPLES[reader])))
        for _ in range(rng.randrange(4)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 0, 1, 3, 20])] = rng.choice([b"", *SPLINTERS])
        chosen = rng.sample(names, rng.choice([0, 0, 1, 2]))
        options = {name: rng.choice(OPTIONS.get(name, []) * 9 + ANY_OPTION) for name in chosen}
        read += check(reader, bytes(data), options)
    assert 400 < read < 3600  # the damage reaches both outcomes


def test_damaged_files_of_every_kind_raise_only_problems():
    rng, read = random.Random(2), 0
    names = [option.name for option in fields(FileOptions)]
    samples = [
        *((text.replace("|", "\n"), "matrix") for text in test_cost_files.LAYOUTS.values()),
        *((text, kind) for kind, text in test_cost_files.KINDS.items() for _ in range(3)),
        *((text, None) for text in ("id,at,day\na,(1.5 2),2026-03-01\n", "[[0,1],[1,0]]") * 3),
        (test_traits.FRAME.to_csv(), None),
        (test_traits.features(test_traits.FRAME), None),
    ]
    for _ in range(4000):
        text, metric = rng.choice(samples)
        data = bytearray(text.encode())
        for _ in range(rng.randrange(3)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 1, 3, 20])] = rng.choice([b"", *SPLINTERS])
        chosen = rng.sample(names, rng.choice([0, 0, 1, 2]))
        options = {
            name: rng.choice([*OPTIONS.get(name, []), "1", "2", "6", "2+3", "none"])
            for name in chosen
        }
        if rng.random() < 0.2:
            metric = rng.choice([None, *get_args(Metric)])
        with suppress(Problem):
            opened(bytes(data), metric, rng.choice([Stage1Input, Stage2Input]), **options)
            read += 1
    assert 400 < read < 3600


@seeded
@given(st.binary(max_size=60) | st.text(',;"\n\t xa01.', max_size=30).map(str.encode))
def test_arbitrary_bytes_raise_only_small_problems(data):
    for reader in SAMPLES:
        check(reader, data, {})


@seeded
@given(st.text("0123456789-/.:+ TZapm", max_size=30) | st.text(max_size=200))
def test_arbitrary_times_raise_only_short_value_errors(text):
    try:
        form, seconds = parse_time(text)
    except ValueError as error:
        assert len(str(error)) < 200
    else:
        assert form == "instant" or seconds >= 0


@seeded
@given(
    rows=st.lists(
        st.tuples(st.text('ab0é,;|"\t\n ', max_size=6), st.floats(-1e18, 1e18), st.floats(-9, 9)),
        min_size=1,
        max_size=5,
    ),
    delimiter=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    ending=st.sampled_from(["\n", "\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_what_a_csv_writer_saves_is_read_back_exactly(rows, delimiter, mark, ending, encoding):
    rows = [(f"<{name}>", x, y) for name, x, y in rows] + [("last", 0.5, 0.25)]
    text = io.StringIO()
    writer = stdlib_csv.writer(text, delimiter=delimiter, lineterminator=ending)
    writer.writerow(["id", "x", "y"])
    writer.writerows([name, *(repr(v).replace(".", mark) for v in xy)] for name, *xy in rows)
    points = csv(text.getvalue().encode(encoding))
    assert points.ids == [name for name, _, _ in rows]
    assert values(points) == [[x, y] for _, x, y in rows]


def test_ids_may_have_256_characters_and_no_more():
    most, over = "é" * 256, "é" * 257
    for points in (
        csv(f"id,x\n{most},1\n{over},2\n"),
        geojson(collection(feature(id=most), feature(id=over))),
    ):
        assert points.ids == [most, None]
        assert "longer than 256" in points.faults[1].message
    assert matrix(f",{most}\n{most},0\n")[0].ids == [most]
    assert "longer than 256" in refusal(matrix, f",{over}\n{over},0\n").detail


def test_the_limit_itself_is_allowed():
    for reader, text in (
        (csv, "x\n1\n\n2\n"),
        (geojson, collection(feature(), feature())),
        (matrix, ",a,b\na,0,1\nb,1,0"),
    ):
        reader(text, limit=2)
        assert refusal(reader, text, limit=1).code == "too_large"


def test_points_off_the_line_have_their_own_limit():
    assert len(read_points(b"x\n1\n2\n", "text/csv", FileOptions(), 2, 1)) == 2
    with pytest.raises(Problem, match="more than 1 points"):
        read_points(b"x,y\n1,1\n2,2\n", "text/csv", FileOptions(), 2, 1)


def test_a_raised_stop_ends_each_reader():
    stop, options = Stop(), FileOptions()
    stop.cancel()
    for data, kind in (b"x\n1\n", "text/csv"), (collection(feature()).encode(), GEOJSON):
        with pytest.raises(Stopped):
            read_points(data, kind, options, 9, stop=stop)
    with pytest.raises(Stopped):
        read_matrix(b",a\na,0\n", options, 9, stop)


SIZE = 16_000_000
OVERSIZED = {
    "rows": (csv, b"x\n", b"1\n", b""),
    "one endless row": (csv, b"x\n", b"1,", b""),
    "one row over many lines": (csv, b"x,y\n", b'"' + b"a" * 500 + b'\n",', b""),
    "one endless cell": (csv, b'x,y\n"', b"a" * 99 + b"\n", b""),
    "matrix columns": (matrix, b"", b"a," * 5000 + b"\n", b""),
    "matrix rows": (matrix, b",a\n", b"a,0\n", b""),
    "features": (geojson, b'{"features":[', b"{},", b"{}]}"),
    "features that are numbers": (geojson, b'{"features":[', b"0,", b"0]}"),
    "properties": (geojson, b'{"features":[{"properties":{', b'"a":0,', b'"a":0}}]}'),
}


@pytest.mark.parametrize("case", OVERSIZED)
def test_oversized_files_are_refused_in_a_fraction_of_their_own_size(case):
    reader, start, middle, end = OVERSIZED[case]
    data = start + middle * (SIZE // len(middle)) + end
    tracemalloc.start()
    try:
        problem = refusal(reader, data)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < SIZE / 3
    assert len(problem.detail) < 300


def test_a_file_of_nothing_but_bad_rows_is_refused_whole():
    problem = refusal(csv, "x,y\n" + "1,2,3\n" * 100_001, limit=2_000_000)
    assert (problem.code, len(problem.faults)) == ("invalid_request", 20)
