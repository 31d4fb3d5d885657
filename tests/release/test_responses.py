"""A program written against release 1.0.0 still gets the responses that it got then."""

import random

import pytest

from tests.release.compare import VOIDING, csv_holds, json_holds
from tests.release.replay import GUARDED, converse, recorded
from tests.servers import Service

OPEN, BEHIND_LIMITS = recorded("responses"), recorded("guarded_responses")


def replay(http, requests, responses):
    for request, now, then in zip(requests, converse(http, requests), responses, strict=True):
        print(request)  # the last one shown is the one that failed
        assert now["status"] == then["status"], now["body"]
        for name, value in then["headers"].items():
            assert _words(value) - VOIDING <= _words(now["headers"].get(name, "")), name
        if isinstance(then["body"], dict):
            best = request.get("json", {}).get("reply", "best") == "best"
            json_holds(now["body"], then["body"], best and request["url"] == "/stage2")
        elif "csv" in then["headers"].get("content-type", ""):
            csv_holds(now["body"], then["body"])
        else:
            assert now["body"] == then["body"]


def _words(header):
    return set(header.replace(",", " ").split())


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("guarded"), **GUARDED) as service:
        yield service.http


@pytest.mark.parametrize("case", OPEN)
def test_the_service_answers_as_it_did(http, case):
    replay(http, **OPEN[case])


@pytest.mark.parametrize("case", BEHIND_LIMITS)
def test_a_service_with_keys_and_limits_answers_as_it_did(guarded, case):
    replay(guarded, **BEHIND_LIMITS[case])


def test_a_passed_time_limit_is_refused_as_it_was(http):
    draw = random.Random(0).random
    points = [[draw(), draw()] for _ in range(50_000)]
    response = http.post("/stage1", json={"points": points, "time_limit": 0.001})
    assert (response.status_code, response.json()["code"]) == (504, "time_limit_exceeded")
