"""Every request in tests/cases gives its expected answer over HTTP."""

import json
from functools import reduce
from operator import getitem

import pytest

from tests.api.traffic import post, refused
from tests.servers import ROOT

CASES = [
    pytest.param(case["steps"], id=f"{path.stem}: {case['name']}")
    for path in sorted((ROOT / "tests/cases").glob("*.json"))
    for case in json.loads(path.read_bytes())
]
TOLERANCE = 1e-7


def agrees(found, wanted):
    if isinstance(wanted, dict):
        return all(agrees(found[name], value) for name, value in wanted.items())
    if isinstance(wanted, list):
        return len(found) == len(wanted) and all(map(agrees, found, wanted))
    if isinstance(wanted, int | float):
        return found == pytest.approx(wanted, rel=TOLERANCE, abs=0)
    return found == wanted


def check(answer, name, wanted):
    if name == "matching":
        found = [(pair["a"], pair["b"]) for pair in answer["matching"]]
        assert sorted(map(sorted, found)) == sorted(map(sorted, wanted))
    elif name == "warning":
        assert wanted in [warning["code"] for warning in answer["warnings"]]
    elif name in ("at_most", "at_least"):
        for path, bound in wanted.items():
            excess = reduce(getitem, path.split("."), answer) - bound
            assert (excess if name == "at_most" else -excess) <= TOLERANCE * abs(bound), path
    else:
        assert agrees(answer[name], wanted), (name, answer[name], wanted)


@pytest.mark.parametrize("steps", CASES)
def test_case(http, steps):
    session = {}
    for step in steps:
        route, body, expect = step["route"], session | step["body"], step["expect"]
        if expect.get("status", 200) != 200:
            refused(http.post(route, json=body), expect["status"], expect["code"])
            continue
        answer = post(http, route, **body)
        session = {"session_id": answer["session_id"]}
        for name in expect.keys() - {"status"}:
            check(answer, name, expect[name])
