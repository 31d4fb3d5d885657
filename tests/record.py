"""Record what the service answers: python -m tests.record examples|sessions|plans

`examples` rewrites the responses in openapi_examples. `sessions` writes a stored session of each
kind that has none yet into tests/store/sessions. Those stand for what users have in their stores,
so a change that breaks one needs a new format version and a reader for the old, not a new fixture.
"""

import json
import re
import sqlite3
import sys
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from steadymatch.formats.stored import codec
from tests.api.traffic import FIGURE_1, post, steady
from tests.release.record import BROKEN_TRIANGLE, FORMS, LINE, NESTED, costs, network, scatter
from tests.servers import ROOT, Service

SESSIONS = ROOT / "tests/store/sessions"
NEVER = 4102444800  # the year 2100
PLACEHOLDERS = {"session_id": "the id from stage 1", "expires_at": "2026-03-02T08:15:00Z"}

PLANE = [[0, 0], [10, 1], [11, 0], [21, 3], [22, 1], [33, 0], [5, 40], [6, 47]]
NEAR = {"arrivals": [[-1, 0], [34, 2]]}
STOPS = [0, 10, 11, 23, -1, 25]
ROADS = {
    "directed": True,
    "nodes": [{"id": f"n{i}"} for i in range(6)],
    "edges": [
        {"source": f"n{a}", "target": f"n{b}", "weight": abs(STOPS[a] - STOPS[b]) + (a < b)}
        for a, b in [(4, 0), (0, 1), (1, 2), (2, 3), (3, 5), (5, 3), (3, 2), (2, 1), (1, 0), (0, 4)]
    ],
}
# For each kind: the stage 1 request, any commits, and the question that the test asks.
KINDS = {
    "laminar": [{"points": FIGURE_1}, {"arrivals": [-1, 600]}],
    "known_k": [{"points": PLANE, "k": 1}, NEAR],
    "certified": [{"points": PLANE, "metric": "manhattan"}, NEAR],
    "adopted": [{"points": PLANE, "matching": [[0, 5], [1, 2], [3, 4], [6, 7]]}, NEAR],
    "committed": [
        {"points": PLANE},
        NEAR | {"commit": True},
        {"arrivals": [[5, 41]], "departures": [7]},
    ],
    "sphere": [
        {"points": [{"lat": y, "lon": 150 + x * 0.9} for x, y in PLANE]},
        {"arrivals": [{"lat": 0, "lon": 149}, {"lat": 1, "lon": -179}]},
    ],
    "matrix": [
        {"matrix": [[abs(a - b) for b in STOPS[:4]] for a in STOPS[:4]]},
        {
            "arrivals": [{"location": 4}, {"location": 5}],
            "matrix_rows": [[abs(a - b) for b in STOPS] for a in STOPS[4:]],
        },
    ],
    "graph": [
        {"graph": ROADS, "points": [{"node": f"n{i}"} for i in range(4)]},
        {"arrivals": [{"node": "n4"}, {"node": "n5"}]},
    ],
    "string_ids": [
        {
            "points": [
                {"id": id, "time": f"08:{i * i:02}"} for i, id in enumerate(["é", "007", 7, 10**20])
            ]
        },
        {"arrivals": [{"id": "late", "time": "08:10"}], "departures": ["007"]},
    ],
    "constrained": [
        {
            "points": [*PLANE, [90, 90], None],
            "pinned": [[0, 6]],
            "forbidden": [[1, 2]],
            "allow_unpaired": True,
            "skip_invalid": True,
        },
        {"arrivals": [[91, 91]]},
    ],
    "empty": [{"points": []}, NEAR],
}
# These have no ties, and each has an answer that depends on some part of the stored format.
SPREAD = scatter(1, 14)
HEDGED = scatter(0, 12)  # its basic reply breaks more of the hedged pairs than the 2 costliest
ENDS = {"arrivals": [-1.5, 60.7]}
NODES = [{"node": 10 * n} for n in range(8)]
KINDS |= {
    "nested": [{"points": NESTED}, ENDS],
    "nested_twice": [
        {"points": [x + shift for shift in (0, 61.3, 123.9) for x in NESTED]},
        {"arrivals": [9.9, 184.2, 70.8], "departures": [17]},
    ],
    "hedged": [{"points": HEDGED[:10], "k": 4}, {"arrivals": HEDGED[10:]}],
    "known_k_line": [{"points": NESTED, "k": 1}, ENDS],
    "certified_line": [{"points": LINE[:8], "strategy": "certified", "k": 1}, ENDS],
    "adopted_line": [{"points": LINE[:6], "matching": [[0, 1], [2, 3], [4, 5]]}, ENDS],
    "dated": [{"points": FORMS["dated"][:8]}, {"arrivals": FORMS["dated"][8:10]}],
    "skipped": [
        {"points": [*LINE[:5], {"id": "lost"}, None], "skip_invalid": True, "allow_unpaired": True},
        {"arrivals": LINE[5:6]},
    ],
    "forbidden": [
        {"points": [[0, 0], [1.1, 0.2], [9.3, 4], [8.1, 6.5]], "forbidden": [[0, 1]]},
        {"arrivals": [[30, 1], [31, 3]]},
    ],
    "not_a_metric": [
        {"matrix": BROKEN_TRIANGLE},
        {"arrivals": [{"location": 4}], "departures": [0], "matrix_rows": [[3, 6.5, 1.75, 5.1, 0]]},
    ],
    "shortcut": [{"matrix": BROKEN_TRIANGLE}, {"departures": [0, 3]}],
    "asymmetric": [
        {"matrix": costs(SPREAD[:4], 3), "symmetrize": "max"},
        {"arrivals": [{"location": 4}, {"location": 5}], "matrix_rows": costs(SPREAD[:6])[4:]},
    ],
    "undirected": [
        {"graph": network(SPREAD[:8], lambda n: 10 * n), "points": NODES[2:]},
        {"arrivals": NODES[:2]},
    ],
    "one_way": [
        {
            "graph": network(SPREAD[:8], lambda n: 10 * n, True),
            "points": NODES[2:],
            "symmetrize": "max",
        },
        {"arrivals": NODES[:2]},
    ],
}
# Format 2.
NEARLY_METRIC = [[0, 3, 7.5, 9], [3, 0, 4, 7], [7.5, 4, 0, 3.25], [9, 7, 3.25, 0]]
PLAN_CHANGE = {"forbidden": [["p0", "p1"]], "pinned": [["p2", "p5"]], "max_recourse": 4}
BOARD = [
    {"id": f"p{n}", "x": x, "y": y, "side": ("driver", "order")[n % 2]}
    for n, (x, y) in enumerate(SPREAD)
]
LISTED = [
    [f"l{a}", f"l{b}", round(c, 2)]
    for a, row in enumerate(costs(SPREAD[:6]))
    for b, c in enumerate(row)
    if a < b != a + 2
]
KINDS |= {
    "sides": [{"points": BOARD[:9]}, {"arrivals": BOARD[9:12]}],
    "rules": [
        {
            "points": [
                point | {"group": n % 4 // 2, "window": [n, n + 5], "name": f"stop {n}"}
                for n, point in enumerate(BOARD[:12])
            ]
        },
        {"arrivals": [BOARD[13] | {"group": 0, "window": [0, 1]}], "departures": ["p5"]},
    ],
    "windows_in_time": [
        {
            "points": [
                {"x": x, "y": y, "window": ["08:00", f"09:{n}0"]}
                for n, (x, y) in enumerate(SPREAD[:4])
            ]
        },
        {"arrivals": [{"x": 0, "y": 0, "window": ["09:25", "10:00"]}]},
    ],
    "prices": [
        {
            "points": [
                {"x": x, "y": y} | ({"unpaired_cost": 0.01} if x == SPREAD[0][0] else {})
                for x, y in SPREAD[:9]
            ],
            "unpaired_cost": 30,
        },
        {"arrivals": [{"x": 500, "y": 0}, {"x": 0, "y": 500}]},
    ],
    "max_cost": [{"points": PLANE, "max_cost": 5}, {"arrivals": [[0, 4], [60, 60]]}],
    "partial": [{"points": SPREAD[:6], "partial": True}, {"arrivals": SPREAD[6:7]}],
    "listed": [{"costs": LISTED}, {"costs": [["new", "l0", 1.5], ["l1", "newer", 2.25]]}],
    "table": [
        {
            "table": {
                "rows": ["a", "b", "c"],
                "columns": [1, 2],
                "costs": [[3, 7.5], [4.25, 9], [8, 6]],
            }
        },
        {"table": {"rows": ["a", "b", "c"], "columns": [3], "costs": [[1.25], [20], [11]]}},
    ],
    "strategy_nested": [{"points": HEDGED[:10], "strategy": "nested"}, {"arrivals": HEDGED[10:]}],
    "stretched": [{"matrix": NEARLY_METRIC}, {"departures": [0, 3]}],
    "unsolved": [
        {"points": SPREAD[:8]},
        {"arrivals": SPREAD[8:10], "commit": True, "include_optimum": False},
        {"arrivals": SPREAD[10:12]},
    ],
    "roads": KINDS["one_way"],
}


def write(path, value):
    """JSON with each innermost list and object on one line."""
    text = json.dumps(value, indent=2, ensure_ascii=False)
    flat = re.sub(
        r"[\[{]\n[^\[\]{}]*[\]}]", lambda m: re.sub(r"\n *", "", m[0].replace(",\n", ", \n")), text
    )
    path.write_text(flat + "\n", encoding="utf-8")


def record_examples(http, _):
    for path in (ROOT / "openapi_examples").glob("*.json"):
        example, session = json.loads(path.read_bytes()), {}
        for stage in ("stage1", "stage2"):
            answer = post(http, f"/{stage}", **example[stage]["request"] | session)
            session = {"session_id": answer["session_id"]}
            example[stage]["response"] = answer | PLACEHOLDERS | {"session_id": "an opaque id"}
        write(path, example)


def record_sessions(http, database):
    SESSIONS.mkdir(exist_ok=True)
    for kind, (first, *commits, question) in KINDS.items():
        if (SESSIONS / f"{kind}.session").exists():
            continue
        session = post(http, "/stage1", **first)["session_id"]
        for commit in commits:
            session = post(http, "/stage2", session_id=session, **commit)["session_id"]
        with closing(sqlite3.connect(database)) as connection:
            newest = "SELECT record FROM sessions ORDER BY rowid DESC LIMIT 1"
            (blob,) = connection.execute(newest).fetchone()
        kept = replace(codec.decode(blob), expires_at=NEVER)
        (SESSIONS / f"{kind}.session").write_bytes(codec.encode(kept))
        answers = {"session": steady(http.get(f"/sessions/{session}").json()), "question": question}
        for reply in ("basic", "best"):
            answers[reply] = steady(
                post(http, "/stage2", session_id=session, reply=reply, **question)
            )
        if (tree := http.get(f"/sessions/{session}/tree")).is_success:
            answers["tree"] = tree.json()
        answers["csv"] = http.get(f"/sessions/{session}", headers={"accept": "text/csv"}).text
        write(SESSIONS / f"{kind}.json", answers)


def record_plans(http, database):
    """A whole SQLite store: a plan with a pin and a ban, its history, and an idempotency key."""
    if (SESSIONS / "plans.sql").exists():
        return
    http.put("/plans/board", json={"points": BOARD[:9]}).raise_for_status()
    change = http.post("/plans/board/changes", json=PLAN_CHANGE, headers={"Idempotency-Key": "k"})
    with closing(sqlite3.connect(database)) as connection:
        for table in ("plans", "receipts"):
            connection.execute(f"UPDATE {table} SET expires_at = ?", [NEVER])
        (SESSIONS / "plans.sql").write_text("\n".join(connection.iterdump()) + "\n")
    answers = {
        "change": change.raise_for_status().json(),
        "plan": steady(http.get("/plans/board").json()),
        "history": http.get("/plans/board/changes").json(),
    }
    write(SESSIONS / "plans.json", answers)


if __name__ == "__main__":
    record = globals()[f"record_{sys.argv[1]}"]
    with tempfile.TemporaryDirectory() as folder:
        database = Path(folder, "sessions.db")
        with Service(Path(folder), store=f"sqlite:///{database}") as service:
            record(service.http, database)
