"""The OpenAPI document: FastAPI's outline of the routes, filled in with bodies and examples."""

import dataclasses
import json
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from steadymatch.formats.shared.options import CSV, GEOJSON, JSON, SVG, FileOptions

from . import schemas
from .handlers import ANSWER_HEADERS
from .options import Stage1Options, Stage2Options, ViewOptions
from .problems import CODES, PROBLEM

Json = dict[str, Any]

_MODELS: list[type[BaseModel]] = [
    schemas.Stage1Request,
    schemas.Stage1Response,
    schemas.Stage2Request,
    schemas.Stage2Response,
    schemas.Tree,
    schemas.Status,
    schemas.Problem,
]
_TEXT: Json = {"schema": {"type": "string"}}
_FILES = {CSV: _TEXT, GEOJSON: {"schema": {"type": "object"}}}
_STAGE_ERRORS = (400, 401, 406, 408, 413, 415, 422, 503, 504)


def load_examples() -> dict[str, Json]:
    """A wheel holds the examples inside the package; a checkout has them beside it."""
    package = Path(__file__).parent.parent
    folder = package / "openapi_examples"
    if not folder.is_dir():
        folder = package.parent / "openapi_examples"
    return {path.stem: json.loads(path.read_bytes()) for path in sorted(folder.glob("*.json"))}


def complete(document: Json) -> Json:
    _, definitions = models_json_schema(
        [(model, "validation") for model in _MODELS], ref_template="#/components/schemas/{model}"
    )
    key = {"type": "http", "scheme": "bearer", "description": "Needed if the server has API keys."}
    document["components"] = {"schemas": definitions["$defs"], "securitySchemes": {"key": key}}
    session = [{"name": "session_id", "in": "path", "required": True} | _TEXT]
    details = {
        "stage1": _stage("stage1", Stage1Options, _STAGE_ERRORS),
        "stage2": _stage("stage2", Stage2Options, (*_STAGE_ERRORS, 404)),
        "get_session": _operation(
            _answer(_body("Stage1Response")),
            (401, 404, 406, 422, 503),
            session + _query(ViewOptions),
        ),
        "get_tree": _operation(_plain(JSON, _body("Tree")), (401, 404, 422, 503), session),
        "delete_session": _operation(
            {"204": {"description": "Deleted."}}, (401, 404, 503), session
        ),
        "health": _operation(_plain(JSON, _body("Status")), ()),
        "ready": _operation(_plain(JSON, _body("Status")), (503,)),
        "metrics": _operation(_plain("text/plain", _TEXT), (401,)),
    }
    for operations in document["paths"].values():
        for operation in operations.values():
            operation |= details[operation["operationId"]]
    return document


def _operation(
    success: Json, errors: tuple[int, ...], parameters: list[Json] | None = None
) -> Json:
    responses = dict(success)
    for status in sorted(errors):
        codes = ", ".join(f"`{code}`" for code in CODES[status])
        responses[str(status)] = {"description": codes, "content": {PROBLEM: _body("Problem")}}
    if 503 in errors:
        wait = {"description": "Seconds to wait.", "schema": {"type": "integer"}}
        responses["503"]["headers"] = {"Retry-After": wait}
    security: list[Json] = [{"key": []}, {}] if 401 in errors else []
    return {"parameters": parameters or [], "responses": responses, "security": security}


def _stage(stage: str, options: type[BaseModel], errors: tuple[int, ...]) -> Json:
    def body(side: str) -> Json:
        examples = {
            name: {
                "summary": e["summary"],
                "description": e["description"],
                "value": e[stage][side],
            }
            for name, e in load_examples().items()
            if stage in e
        }
        return _body(stage.title() + side.title()) | {"examples": examples}

    parameters = _query(options) + [
        {"name": field.name, "in": "query", "description": field.metadata["help"]} | _TEXT
        for field in dataclasses.fields(FileOptions)
    ]
    for parameter in parameters:
        parameter["description"] = "With a file body only. " + parameter["description"]
        # Swagger UI and generated clients would send a default, also beside a JSON body.
        parameter["schema"].pop("default", None)
    request = {"required": True, "content": {JSON: body("request"), **_FILES}}
    return _operation(_answer(body("response")), errors, parameters) | {"requestBody": request}


def _query(options: type[BaseModel]) -> list[Json]:
    return [
        {
            "name": name,
            "in": "query",
            "description": schema.pop("description"),
            "schema": schema.get("anyOf", [schema])[0],  # a query cannot say null
        }
        for name, schema in options.model_json_schema()["properties"].items()
    ]


def _body(model: str) -> Json:
    return {"schema": {"$ref": f"#/components/schemas/{model}"}}


def _plain(media_type: str, body: Json) -> Json:
    return {"200": {"description": "Success.", "content": {media_type: body}}}


def _answer(body: Json) -> Json:
    headers = {
        name: {"description": f"{meaning} Not sent with JSON."} | _TEXT
        for name, meaning in ANSWER_HEADERS.items()
    }
    content = {JSON: body, **_FILES, SVG: _TEXT}
    return {"200": {"description": "The matching.", "headers": headers, "content": content}}
