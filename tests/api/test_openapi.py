"""The OpenAPI document is true: its examples replay, and no request gets an answer outside it."""

import copy
from itertools import product

import pytest
import schemathesis
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.specs.openapi import checks

from app.api.openapi import load_examples
from tests.api.traffic import post, roughly, steady

EXAMPLES = load_examples()
CHECKS = [
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture(scope="module")
def document(http):
    return http.get("/openapi.json").json()


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_shown_and_replays(http, document, name):
    session = {}
    for stage in ("stage1", "stage2"):
        example, operation = EXAMPLES[name][stage], document["paths"][f"/{stage}"]["post"]
        shown = {"request": operation["requestBody"], "response": operation["responses"]["200"]}
        for side, body in shown.items():
            assert body["content"]["application/json"]["examples"][name]["value"] == example[side]
        answer = post(http, f"/{stage}", **example["request"] | session)
        assert steady(answer) == roughly(steady(example["response"]))
        session = {"session_id": answer["session_id"]}


def test_the_document_is_valid_openapi(document):
    schemathesis.openapi.from_dict(document).validate()


@pytest.fixture(scope="module")
def sessions(http):
    return [
        post(http, "/stage1", **e["stage1"]["request"])["session_id"] for e in EXAMPLES.values()
    ]


@pytest.mark.parametrize(
    ("route", "mode"),
    [
        *product(["POST /stage1", "POST /stage2", "GET /sessions/{session_id}"], GenerationMode),
        # Their only input is an id, and any text is one.
        ("GET /sessions/{session_id}/tree", GenerationMode.POSITIVE),
        ("DELETE /sessions/{session_id}", GenerationMode.POSITIVE),
    ],
)
def test_generated_requests_get_answers_within_the_schema(server, document, sessions, route, mode):
    method, path = route.split()
    operation = schemathesis.openapi.from_dict(copy.deepcopy(document))[path][method]

    @settings(
        derandomize=True,
        database=None,
        deadline=None,
        max_examples=150 if method == "POST" else 15,
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(generation_mode=mode), st.sampled_from([*sessions, None]))
    def run(case, session):
        # A made-up session id, or a query beside JSON, would be refused before anything else.
        if case.media_type == "application/json":
            case.query = {}
            if session and isinstance(case.body, dict) and "session_id" in case.body:
                case.body["session_id"] = session
        elif session and method == "GET":
            case.path_parameters = {"session_id": session}
        status = case.call_and_validate(base_url=server, checks=CHECKS).status_code
        assert status < 500 or status == 504  # a generated `time_limit` may be next to nothing

    run()


@pytest.mark.parametrize("path", ["/health", "/ready", "/metrics"])
def test_the_probes_answer_within_the_schema(server, document, path):
    case = schemathesis.openapi.from_dict(document)[path]["GET"].Case()
    assert case.call_and_validate(base_url=server, checks=CHECKS).status_code == 200
