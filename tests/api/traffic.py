"""What the tests of the service share: requests, and checks on what comes back."""

import numpy as np
import pytest
from prometheus_client.parser import text_string_to_metric_families

from app.api import schemas

FIGURE_1 = [0, 99, 100, 199, 200, 299, 300, 399, 400, 499, 500, 599]
VARYING = ("session_id", "expires_at")


def post(http, route, **body):
    """The answer to a request that must succeed, held to its schema with no field to spare."""
    response = http.post(route, json=body)
    assert response.status_code == 200, response.text
    model = {"/stage1": schemas.Stage1Response, "/stage2": schemas.Stage2Response}[route]
    model.model_validate_json(response.content, strict=True, extra="forbid")
    return response.json()


def refused(response, status, code):
    """The problem in a response that must be this refusal."""
    assert (response.status_code, response.json().get("code")) == (status, code), response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert ("retry-after" in response.headers) == (status == 503)
    assert len(response.content) < 16_000
    schemas.Problem.model_validate_json(response.content, strict=True, extra="forbid")
    return response.json()


def steady(answer):
    """An answer without the fields that differ from run to run."""
    return {name: value for name, value in answer.items() if name not in VARYING}


def roughly(value):
    """What equals `value` if floats may differ in their last digits, at any depth."""
    if isinstance(value, dict):
        return {name: roughly(entry) for name, entry in value.items()}
    if isinstance(value, list):
        return [roughly(entry) for entry in value]
    return pytest.approx(value, rel=1e-9) if isinstance(value, float) else value


def metric(http, name, **labels):
    """The sum of a metric's samples that have these labels."""
    families = text_string_to_metric_families(http.get("/metrics").raise_for_status().text)
    return sum(
        sample.value
        for family in families
        for sample in family.samples
        if sample.name == f"steadymatch_{name}" and labels.items() <= sample.labels.items()
    )


def scattered(count, dimensions=2):
    return np.random.default_rng(count).integers(0, 10**6, (count, dimensions)).tolist()


def pairs(answer, field="matching"):
    return {frozenset((pair["a"], pair["b"])) for pair in answer[field]}


def replayed(history):
    """The pairs that a plan's whole history leads to. No point may ever have two partners."""
    matching = set()
    for entry in history:
        assert pairs(entry, "removed") <= matching
        matching = matching - pairs(entry, "removed") | pairs(entry, "added")
        assert len(set().union(*matching)) == 2 * len(matching)
    return matching
