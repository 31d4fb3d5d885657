"""The OpenAPI document is true: its examples replay, and no request gets an answer outside it."""

import copy
from itertools import product

import pytest
import schemathesis
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.specs.openapi import checks

from app.api import schemas
from app.api.openapi import load_examples
from steadymatch.formats.shared.options import XLSX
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


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_runs_as_a_plan_within_the_schema(http, document, name):
    def call(method, route, model, query="", point=""):
        operation = document["paths"][route][method]
        shown = operation.get("requestBody", {}).get("content", {}).get("application/json")
        path = route.format(name=f"example-{name}", id=point) + query
        response = http.request(method, path, json=shown and shown["examples"][name]["value"])
        assert operation["responses"][str(response.status_code)]["content"] == {
            "application/json": {"schema": {"$ref": f"#/components/schemas/{model.__name__}"}}
        }
        return model.model_validate_json(response.content, strict=True, extra="forbid")

    call("put", "/plans/{name}", schemas.Plan)
    assert call("post", "/plans/{name}/changes", schemas.PlanChangeResponse).version == 2
    point = call("get", "/plans/{name}", schemas.Plan, "?include_points=true").points[0]
    call("get", "/plans/{name}/points/{id}", schemas.PlanPoint, point=point.id)
    assert len(call("get", "/plans/{name}/changes", schemas.PlanHistory).changes) == 2
    assert call("get", "/plans", schemas.PlanList).plans
    assert http.delete(f"/plans/example-{name}").status_code == 204


@pytest.mark.parametrize("file", [b"id,x,y\na,1,2\nb,?,3\nc,4,5\n", b"p,q\nno,points\n"])
def test_a_preview_is_within_the_schema(http, document, file):
    assert "text/csv" in document["paths"]["/read"]["post"]["requestBody"]["content"]
    response = http.post("/read", content=file, headers={"Content-Type": "text/csv"})
    preview = schemas.Preview.model_validate_json(response.content, strict=True, extra="forbid")
    assert preview.problem or (len(preview.points), len(preview.skipped)) == (2, 1)


def test_json_comes_first_and_files_have_their_own_operations(document):
    paths = document["paths"]
    plain, for_files = paths["/stage1"]["post"], paths["/stage1/file"]["post"]
    assert list(paths).index("/stage1") < list(paths).index("/stage1/file")
    assert [parameter["in"] for parameter in plain["parameters"]] == ["header"]
    assert {"k", "delimiter", "sheet"} <= {entry["name"] for entry in for_files["parameters"]}
    assert XLSX in for_files["requestBody"]["content"]
    assert XLSX in for_files["responses"]["200"]["content"]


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
        ("POST /stage1/file", GenerationMode.POSITIVE),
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
        max_examples=100 if path in ("/stage1", "/stage2") else 15,
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(generation_mode=mode), st.sampled_from([*sessions, None]))
    def run(case, session):
        # A made-up session id would be refused before anything else.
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
