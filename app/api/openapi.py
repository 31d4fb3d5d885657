"""The OpenAPI document: FastAPI's outline of the routes, filled in with bodies and examples."""

import dataclasses
import json
import re
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from steadymatch.formats.shared.options import CSV, GEOJSON, JSON, SVG, XLSX, FileOptions

from . import schemas
from .answers import ANSWER_HEADERS
from .idempotency import REPLAYED
from .operations import FILE_SUFFIX, KEY, OPERATIONS, VERSION, Operation
from .problems import CODES, PROBLEM

Json = dict[str, Any]

_TEXT: Json = {"schema": {"type": "string"}}
_BYTES: Json = {"schema": {"type": "string", "format": "binary"}}
_OBJECT: Json = {"schema": {"type": "object", "additionalProperties": True}}
_FILES_IN = {CSV: _BYTES, GEOJSON: _OBJECT, XLSX: _BYTES}
_FILES_OUT = {CSV: _TEXT, GEOJSON: _OBJECT, SVG: _TEXT, XLSX: _BYTES}
_REQUEST_HEADERS = {
    KEY: "A repeat with this key within a day gets the first answer again, and changes nothing.",
    VERSION: 'Only if the plan is still at this version, as in `"3"`.',
}


def load_examples() -> dict[str, Json]:
    """A wheel holds the examples inside the package; a checkout has them beside it."""
    package = Path(__file__).parent.parent
    folder = package / "openapi_examples"
    if not folder.is_dir():
        folder = package.parent / "openapi_examples"
    return {path.stem: json.loads(path.read_bytes()) for path in sorted(folder.glob("*.json"))}


def complete(document: Json) -> Json:
    key = {"type": "http", "scheme": "bearer", "description": "Needed if the server has API keys."}
    document["components"] = {"schemas": _definitions(), "securitySchemes": {"key": key}}
    for path, outlines in document["paths"].items():
        for outline in outlines.values():
            outline |= _describe(path, outline)
    return document


def _definitions() -> Json:
    bodies = [model for entry in OPERATIONS.values() for model in (entry.request, entry.response)]
    _, schema = models_json_schema(
        [(model, "validation") for model in (*bodies, schemas.Problem) if model],
        ref_template="#/components/schemas/{model}",
    )
    definitions: Json = schema["$defs"]
    for definition in definitions.values():
        for field in definition.get("properties", {}).values():
            _tidy(field)
    return definitions


def _tidy(field: Json) -> Json:
    """Tell a default in words. Given one, generators make the field required or always send it."""
    field.pop("title", None)
    if (default := field.pop("default", None)) not in (None, ""):
        words = f"{field.get('description', '')} The default is `{json.dumps(default)}`."
        field["description"] = words.lstrip()
    return field


def _describe(path: str, outline: Json) -> Json:
    name = outline["operationId"]
    for_files = name not in OPERATIONS  # then it is a twin
    operation = OPERATIONS[name.removesuffix(FILE_SUFFIX) if for_files else name]
    status = min(outline["responses"])  # FastAPI adds a 422 of its own
    success = {"description": "Success.", "headers": _headers(path, operation, for_files)}
    if content := _answers(name, operation):
        success["content"] = content | _FILES_OUT if for_files else content
    takes_file = operation.file_only or (for_files and operation.request is not None)
    details = {
        "parameters": _parameters(path, operation, takes_file),
        "responses": {status: success} | _refusals(operation.errors),
        "security": [{"key": []}, {}] if 401 in operation.errors else [],
    }
    if takes_file:
        details["requestBody"] = {"required": True, "content": _FILES_IN}
    elif operation.request:
        examples = _examples(operation.stage, "request", operation.request)
        content = {JSON: _body(operation.request) | {"examples": examples}}
        details["requestBody"] = {"required": True, "content": content}
    if for_files or takes_file:
        details["tags"] = ["files"]
    elif path.startswith("/plans"):
        details["tags"] = ["plans"]
    return details


def _answers(name: str, operation: Operation) -> Json:
    if operation.response is None:
        return {"text/plain": _TEXT} if name == "metrics" else {}
    body = _body(operation.response)
    if name == operation.stage:
        body["examples"] = _examples(name, "response", operation.response)
    return {JSON: body}


def _parameters(path: str, operation: Operation, takes_file: bool) -> list[Json]:
    parameters = [
        {"name": name, "in": "path", "required": True} | _TEXT
        for name in re.findall(r"{(\w+)}", path)
    ]
    if operation.options and (takes_file or not operation.request):
        parameters += _query(operation.options)
    if takes_file:
        parameters += [
            {"name": field.name, "in": "query", "description": field.metadata["help"]} | _TEXT
            for field in dataclasses.fields(FileOptions)
        ]
    return parameters + [
        {"name": name, "in": "header", "description": _REQUEST_HEADERS[name]} | _TEXT
        for name in operation.headers
    ]


def _query(options: type[BaseModel]) -> list[Json]:
    model = options.model_json_schema()
    return [
        {
            "name": name,
            "in": "query",
            "required": name in model.get("required", ()),
            "description": _tidy(field).pop("description"),
            "schema": field.get("anyOf", [field])[0],  # a query cannot say null
        }
        for name, field in model["properties"].items()
    ]


def _headers(path: str, operation: Operation, for_files: bool) -> Json:
    meanings = {}
    if path.startswith("/plans/") and operation.response:
        meanings["ETag"] = "The plan's version, in quotes."
    if KEY in operation.headers:
        meanings[REPLAYED] = f"`true` if this is the first answer to an `{KEY}`, given again."
    if for_files:
        for name, meaning in ANSWER_HEADERS.items():
            if "ETag" not in meanings or "Session" not in name:
                meanings[name] = f"{meaning} Not sent with JSON."
    return {name: {"description": meaning} | _TEXT for name, meaning in meanings.items()}


def _refusals(statuses: tuple[int, ...]) -> Json:
    refusals: Json = {}
    for status in sorted(statuses):
        codes = ", ".join(f"`{code}`" for code in CODES[status])
        refusals[str(status)] = {"description": codes, "content": {PROBLEM: _body(schemas.Problem)}}
    if 503 in statuses:
        wait = {"description": "Seconds to wait.", "schema": {"type": "integer"}}
        refusals["503"]["headers"] = {"Retry-After": wait}
    return refusals


def _examples(stage: str, side: str, model: type[BaseModel]) -> Json:
    """A change to a plan is a stage 2 less the fields that its model lacks."""
    return {
        name: {
            "summary": example["summary"],
            "description": example["description"],
            "value": {k: v for k, v in example[stage][side].items() if k in model.model_fields},
        }
        for name, example in load_examples().items()
    }


def _body(model: type[BaseModel]) -> Json:
    return {"schema": {"$ref": f"#/components/schemas/{model.__name__}"}}
