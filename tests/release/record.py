"""Record the cases that have no recording yet: python -m tests.release.record

A recording stands for programs written against a release, so it is never made again. Inputs are
random, so that no two matchings tie. Replies in CSV and GeoJSON are `basic` or on the line, where
no later search can find a cheaper one.
"""

import json
import math
import random
import tempfile
from pathlib import Path

from tests.release.replay import GUARDED, HERE, converse, recorded, run_match
from tests.servers import Service

CSV, GEOJSON, SVG = "text/csv", "application/geo+json", "image/svg+xml"


def scatter(seed, count, dimensions=2):
    draw = random.Random(seed).uniform
    return [[round(draw(0, 80), 3) for _ in range(dimensions)] for _ in range(count)]


def costs(places, skew=0):
    """Distances. With `skew`, one direction is dearer."""
    return [
        [round(math.dist(a, b) + 1 + skew * (a < b), 3) * (a != b) for b in places] for a in places
    ]


def network(places, name=int, directed=False, edges="edges", weight="weight"):
    """A ring with chords."""
    count, table = len(places), costs(places, 7 * directed)
    ends = [(a, (a + step) % count) for a in range(count) for step in (1, 3)]
    ends += [(b, a) for a, b in ends[::2]] * directed
    return {
        "directed": directed,
        "nodes": [{"id": name(a)} for a in range(count)],
        edges: [{"source": name(a), "target": name(b), weight: table[a][b]} for a, b in ends],
    }


def clock(x):
    seconds = round(x * 1000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def table(header, rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in [header.split(), *rows])


def features(places, first=0):
    found = [
        {"type": "Feature", "id": first + at, "geometry": {"type": "Point", "coordinates": place}}
        for at, place in enumerate(places)
    ]
    return json.dumps({"type": "FeatureCollection", "features": found})


def send(method, url, accept=None, headers=None, **rest):
    headers = (headers or {}) | ({"accept": accept} if accept else {})
    return {"method": method, "url": url} | ({"headers": headers} if headers else {}) | rest


def one(accept=None, headers=None, **body):
    return send("POST", "/stage1", accept, headers, json=body)


def two(accept=None, **body):
    return send("POST", "/stage2", accept, json={"session_id": "$SESSION"} | body)


def upload(url, content, kind=CSV, accept=None, **rest):
    return send("POST", url, accept, {"content-type": kind}, content=content, **rest)


def read(tail="", accept=None):
    return send("GET", f"/sessions/$SESSION{tail}", accept)


PLANE = scatter(1, 12)
LINE = [x for (x,) in scatter(2, 12, 1)]
NESTED = [0.1, 9.3, 10.2, 19.7, 20.1, 29.9, 30.6, 39.2, 40.4, 49.8, 50.3, 59.1]
GLOBE = [{"lat": y, "lon": x + 140} for x, y in PLANE]
NAMED = [[f"p{at}", *place] for at, place in enumerate(PLANE)]
MATRIX_CSV = table(
    "id a b c d", ([n, *r] for n, r in zip("abcd", costs(PLANE[:4], 3), strict=True))
)
BROKEN_TRIANGLE = [[0, 1.5, 90, 7.25], [1.5, 0, 2.125, None], [90, 2.125, 0, 4], [7.25, None, 4, 0]]
FORMS = {
    "numbers": LINE,
    "lists_of_one": [[x] for x in LINE],
    "x": [{"x": x, "id": f"é{at}"} for at, x in enumerate(LINE)],
    "clock": [{"time": clock(x + 15)} for x in LINE],
    "dated": [{"time": f"2026-03-01T{clock(x)}{'Z' if x < 40 else '+01:00'}"} for x in LINE],
    "plane": PLANE,
    "xy": [
        {"x": x, "y": y, "id": at * 7 if at % 2 else str(at)} for at, (x, y) in enumerate(PLANE)
    ],
    "xyz": [dict(zip("xyz", place, strict=True)) for place in scatter(3, 12, 3)],
    "globe": GLOBE,
}


def conversations():
    cases = {f"form_{n}": [one(points=p[:6]), two(arrivals=p[6:8])] for n, p in FORMS.items()}
    wide = scatter(4, 8, 7)
    cases["manhattan"] = [one(points=wide[:6], metric="manhattan"), two(arrivals=wide[6:])]
    for name, points in ("line", LINE), ("plane", PLANE):
        for strategy, options in {
            "known_k": {"strategy": "known_k", "k": 1},
            "optimum": {"k": 0},
            "certified": {"strategy": "certified", "k": 2},
            "adopted": {"matching": [[0, 1], {"a": 2, "b": 3, "cost": 1}, [4, 5], [6, 7]]},
        }.items():
            cases[f"{strategy}_{name}"] = [
                one(points=points[:8], **options),
                two(arrivals=points[8:10], reply="basic"),
                two(arrivals=points[8:11], departures=[2], frontier=True),
            ]
    for rule in ("mean", "max", "min"):
        cases[f"matrix_{rule}"] = [one(matrix=costs(PLANE[:4], 3), symmetrize=rule)]
    start, late, full = PLANE[:8], PLANE[8:10], costs(PLANE[:7])
    at = [{"location": row} for row in range(7)]
    nodes, streets = ([{"node": name(n)} for n in range(8)] for name in (int, str))
    stops, more = table("id lat lon", NAMED[:6]), table("id lat lon", NAMED[6:8])
    reply = "/stage2?session_id=$SESSION&reply=basic"
    return cases | {
        "laminar": [
            one(points=NESTED, strategy="laminar"),
            read("/tree"),
            read(),
            read("?include_matching=false"),
            two(arrivals=[-1.5, 60.7], reply="basic"),
            two(arrivals=[-1.5, 60.7], reply="best", frontier=True),
            two(CSV, departures=[0, 11], reply="basic"),
            send("DELETE", "/sessions/$SESSION"),
            read(),
        ],
        "reply_options": [
            one(points=start, include_matching=False, time_limit=60, k=None),
            two(),
            two(departures=[0, 3]),
            two(arrivals=late, max_recourse=0),
            two(arrivals=late, max_recourse=4, include_matching=False, time_limit=60),
            two(arrivals=late, pinned=[[8, 0]], max_recourse=4),
            two(arrivals=late, forbidden=[[8, 9]], max_recourse=4),
            two(arrivals=late[:1], allow_unpaired=True),
            two(arrivals=[*late, None], skip_invalid=True),
            two(arrivals=late, reply="basic", commit=True),
            read(),
            two(arrivals=PLANE[10:11], departures=[8]),
        ],
        "constraints": [
            one(
                points=[*PLANE[:9], "?"],
                pinned=[[0, 1]],
                forbidden=[[2, 7]],
                allow_unpaired=True,
                skip_invalid=True,
            ),
            two(arrivals=PLANE[9:10]),
            read(accept=CSV),
        ],
        "empty": [one(points=[]), two(arrivals=late)],
        "no_finite_factor": [one(points=[1, 1, 5, 5], matching=[[0, 2], [1, 3]])],
        "matrix_rows": [
            one(matrix=[row[:5] for row in full[:5]], points=at[:4]),
            two(arrivals=at[4:6], matrix_rows=full[5:]),
        ],
        "not_a_metric": [one(matrix=BROKEN_TRIANGLE), two(departures=[0, 3])],
        "graph": [one(graph=network(start), points=nodes[:6]), two(arrivals=nodes[6:])],
        "graph_directed": [
            one(
                graph=network(start, str, True, "links", "length"),
                weight="length",
                points=streets[:6],
            ),
            two(arrivals=streets[6:]),
        ],
        "csv": [
            upload("/stage1?k=1", stops, accept=CSV),
            upload(reply, more, accept=CSV),
            upload(reply, more, accept=GEOJSON),
            upload(reply + "&max_recourse=0", more, accept=CSV),
            read(accept=GEOJSON),
            read(accept=SVG),
        ],
        "geojson": [
            upload("/stage1", features(PLANE[:6]), GEOJSON),
            upload(reply, features(late, 6), GEOJSON, GEOJSON),
            two(GEOJSON, departures=[1], allow_unpaired=True, reply="basic"),
        ],
        "geojson_over_the_meridian": [one(GEOJSON, points=[GLOBE[0], GLOBE[1]])],
        "csv_columns": [
            upload(
                "/stage1?id_column=n&x_column=p&y_column=3&z_column=r&delimiter=semicolon"
                "&decimal=comma&header=2&encoding=cp1250",
                "Title\n"
                + table(
                    "n p q r", ([f"ř{n}", *p] for n, p in enumerate(scatter(5, 4, 3))), ";"
                ).replace(".", ","),
                accept=CSV,
                encoding="cp1250",
            ),
            upload("/stage1?lat_column=1&lon_column=2&header=none", table("1.5 2.5", PLANE[:3])),
        ],
        "csv_times": [
            upload(
                "/stage1?time_column=d%2Bt&date_order=dmy&timezone=Europe/Paris",
                table("d t", (["01/03/2026", clock(x)] for x in LINE[:4])),
                accept=CSV,
            ),
            upload("/stage1", table("time", ([clock(x)] for x in LINE[:4])), accept=CSV),
        ],
        "csv_untidy": [
            upload(
                "/stage1?skip_invalid=true&allow_unpaired=true",
                "id,x\né,1.5\n=1,2.75\n007,9.25\nbad,?\n",
                accept=accept,
                encoding="cp1252",
            )
            for accept in (None, CSV)
        ],
        "csv_matrix": [upload("/stage1?metric=matrix", MATRIX_CSV, accept=CSV), read(accept=SVG)],
        "probes": [send("GET", "/health"), send("GET", "/ready")],
        "refusals_stage1": [
            upload("/stage1", "{", "application/json"),
            upload("/stage1", "<a/>", "application/xml"),
            upload("/stage1", "x,y\n1,2\n3,?\n"),
            send("GET", "/nowhere"),
            send("GET", "/stage1"),
            send("POST", "/stage1?k=1", json={"points": late}),
            one("application/pdf", points=late),
            one(GEOJSON, points=late),
            one(points=late, stratgy="auto"),
            one(points=late, k=-1),
            one(points=late, strategy="known_k"),
            one(points=[{"lat": 91, "lon": 0}, GLOBE[0]]),
            one(points=LINE[:3]),
            one(points=[{"id": "a", "x": 1}, {"id": "a", "x": 2}]),
            one(points=late, pinned=[[0, 9]]),
            one(points=late, strategy="laminar"),
            one(points=late, forbidden=[[0, 1]]),
            one(matrix=[[0, None], [None, 0]]),
        ],
        "refusals_stage2": [
            one(points=PLANE[:4], matching=[[0, 1], [2, 3]]),
            read("/tree"),
            two(session_id="unknown"),
            two(arrivals=late[:1]),
            two(arrivals=LINE[:2]),
            two(departures=[0, 0]),
            two(departures=["0", 1]),
            two(reply="cheapest"),
            two(forbidden=[[0, 1]], max_recourse=0),
        ],
    }


def guarded_conversations():
    key = {"authorization": "Bearer second"}
    return {
        "unauthorized": [
            one(points=[1, 2]),
            one(None, {"authorization": "Bearer x"}, points=[1, 2]),
        ],
        "too_large": [one(None, key, points=list(range(22))), one(None, key, weight="w" * 4000)],
        "store_full": [one(None, key, points=[1, 2])],
        "open_probe": [send("GET", "/health", None, {"origin": "https://example.org"})],
    }


INPUTS = {
    "stops.csv": table("id lat lon", NAMED[:8]),
    "late.csv": table("id lat lon", NAMED[8:10]),
    "line.json": json.dumps(NESTED),
    "late.json": "[-1.5, 60.7]",
    "wide.json": json.dumps(scatter(4, 6, 7)),
    "places.geojson": features(PLANE[:6]),
    "matrix.csv": MATRIX_CSV,
    "untidy.csv": "n;p\na;1,5\nb;2,75\nc;9,25\nd;?\n",
}
COMMANDS = {
    "files": "@stops.csv --arrivals @late.csv --reply basic --time-limit 500 "
    "-o @out.json -o @out.csv --output @out.geojson -o @out.svg",
    "frontier": "@line.json --strategy laminar --arrivals @late.json --frontier -o @out.json",
    "departures": "@line.json --k 1 --departures 0 11 --max-recourse 0 -o @out.csv",
    "constraints": "@stops.csv --pin p0 p1 --forbid p2 p7 --format json",
    "stdin": "- --k 0 --format geojson <places.geojson",
    "manhattan": "@wide.json --metric manhattan --strategy certified",
    "matrix": "@matrix.csv --metric matrix --symmetrize max --format csv",
    "untidy": "@untidy.csv --id-column n --x-column p --delimiter semicolon --decimal comma "
    "--skip-invalid --allow-unpaired -o @out.csv",
    "odd_count": "@line.json --departures 0 -o @out.csv",
    "unknown_id": "@stops.csv --pin p0 nobody",
    "not_acceptable": "@line.json -o @out.geojson",
    "missing_file": "@absent.csv",
    "wrong_flag": "@line.json --k many",
}


def save(name, cases):
    """A line for each case."""
    lines = (
        f"{json.dumps(key)}:{json.dumps(case, separators=(',', ':'))}"
        for key, case in cases.items()
    )
    (HERE / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record_responses(name, cases, folder, **settings):
    kept = recorded(name)
    with Service(folder, **settings) as service:
        for case, requests in cases.items():
            if case not in kept:
                kept[case] = {
                    "requests": requests,
                    "responses": list(converse(service.http, requests)),
                }
    save(name, kept)


def record_commands(folder):
    kept = recorded("commands")
    for case, line in COMMANDS.items():
        if case not in kept:
            (folder / case).mkdir()
            inputs = {name: text for name, text in INPUTS.items() if name in line}
            kept[case] = {"line": line, "inputs": inputs} | run_match(folder / case, line, inputs)
    save("commands", kept)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record_responses("responses", conversations(), Path(scratch))
        record_responses("guarded_responses", guarded_conversations(), Path(scratch), **GUARDED)
        record_commands(Path(scratch))
