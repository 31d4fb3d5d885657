"""Every request in tests/cases gives its expected answer over HTTP."""

import json
from functools import reduce
from operator import getitem

import pytest

from app.api import schemas
from tests.api.traffic import refused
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
    elif name == "unpaired":
        assert sorted(answer[name], key=repr) == sorted(wanted, key=repr)
    elif name == "warning":
        assert wanted in [warning["code"] for warning in answer["warnings"]]
    elif name in ("at_most", "at_least"):
        for path, bound in wanted.items():
            excess = reduce(getitem, path.split("."), answer) - bound
            assert (excess if name == "at_most" else -excess) <= TOLERANCE * abs(bound), path
    else:
        assert agrees(answer[name], wanted), (name, answer[name], wanted)


def answered(response):
    """Held to its schema, with no field to spare."""
    assert response.status_code == 200, response.text
    model = schemas.Stage1Response if response.url.path == "/stage1" else schemas.Stage2Response
    model.model_validate_json(response.content, strict=True, extra="forbid")
    return response.json()


def send(http, step, session):
    if "body" in step:
        return http.post(step["route"], json=session | step["body"])
    query, headers = session | step.get("query", {}), {"content-type": step["type"]}
    return http.post(step["route"], content=step["text"], params=query, headers=headers)


@pytest.mark.parametrize("steps", CASES)
def test_case(http, steps):
    session = {}
    for step in steps:
        expect = dict(step["expect"])
        response = send(http, step, session if step["route"] == "/stage2" else {})
        assert expect.pop("says", "") in response.text
        if (status := expect.pop("status", 200)) != 200:
            refused(response, status, expect.get("code") or response.json().get("code"))
            continue
        answer = answered(response)
        session = {"session_id": answer["session_id"]}
        for name, wanted in expect.items():
            check(answer, name, wanted)


@pytest.mark.parametrize("zone", [{}, {"timezone": "Europe/Paris"}])
def test_dated_arrivals_without_the_session_s_zone_are_pointed_out(http, zone):
    step = {"type": "text/csv", "text": "time\n2026-03-01 08:00\n2026-03-01 09:00\n"}
    first = send(http, step | {"route": "/stage1"}, {"timezone": "Europe/Paris"}).json()
    second = send(http, step | {"route": "/stage2"}, zone | {"session_id": first["session_id"]})
    assert ("assumed_utc" in second.text) == (not zone)
