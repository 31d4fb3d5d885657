"""Clients that openapi-typescript and openapi-python-client generate compile, and work."""

import json
import shutil
import subprocess
import sys
from importlib import import_module
from inspect import signature
from pathlib import Path

import pytest

from tests.servers import program

TOLD = {
    "costs": [9, 2, 7],
    "refusal": "odd_count",
    "uploaded": 4,
    "csv_lines": 2,
    "version": 2,
    "partner": "o2",
}


def run(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_typescript(http, server, tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("typescript"), tmp_path / "client")
    (folder / "openapi.json").write_bytes(http.get("/openapi.json").content)
    run(folder, program("npm"), "install", "--no-audit", "--no-fund", "--ignore-scripts")
    run(folder, "node_modules/.bin/openapi-typescript", "openapi.json", "-o", "steadymatch.ts")
    strictly = ["--strict", "--target", "es2022", "--module", "nodenext"]
    run(folder, "node_modules/.bin/tsc", *strictly, "use.ts")
    use = f"import('./use.js').then(m => m.use('{server}')).then(JSON.stringify).then(console.log)"
    assert json.loads(run(folder, program("node"), "--no-warnings", "-e", use)) == TOLD


@pytest.fixture(scope="module")
def generated(http, tmp_path_factory):
    """Imports a module of the generated Python package."""
    folder = tmp_path_factory.mktemp("client")
    (folder / "openapi.json").write_bytes(http.get("/openapi.json").content)
    config = {"content_type_overrides": {"text/csv": "application/octet-stream"}, "post_hooks": []}
    (folder / "config.json").write_text(json.dumps(config))
    generate = [sys.executable, "-m", "openapi_python_client", "generate", "--meta", "none"]
    log = run(folder, *generate, "--path", "openapi.json", "--config", "config.json")
    # It can upload one kind of bytes only, and here that is CSV.
    assert log.count("WARNING") == log.count("Unsupported content type application/vnd"), log
    run(folder, sys.executable, "-m", "compileall", "-q", "steadymatch_client")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield lambda name: import_module(f"steadymatch_client.{name}")


def test_python(generated, server):
    models = generated("models")

    def call(operation, *path, **arguments):
        return generated(f"api.{operation}").sync_detailed(*path, client=client, **arguments).parsed

    with generated("client").Client(server, httpx_args={"trust_env": False}) as client:
        first = call("default.stage1", body=models.Stage1Request(points=[0, 9]))
        question = models.Stage2Request(session_id=first.session_id, arrivals=[1, 8])
        reply = call("default.stage2", body=question)
        lone = models.LatLngPoint(id="a", lat=1, lng=2)
        odd = call("default.stage1", body=models.Stage1Request(points=[lone]))
        file = generated("types").File(b"id;x\na;0\nb;4\n")
        upload = call("files.stage1_file", body=file, delimiter="semicolon", k=0)

        table = models.Table(rows=["ann"], columns=["o1", "o2"], costs=[[3, None]])
        call("plans.create_plan", "python", body=models.Stage1Request(table=table))
        more = models.PlanChangeRequest(table=models.Table(["bob"], ["o2"], [[4]]))
        change = call("plans.change_plan", "python", body=more, if_match='"1"')
        point = call("plans.get_plan_point", "python", "bob")
        assert [entry.version for entry in call("plans.get_plan_changes", "python").changes] == [
            1,
            2,
        ]
        assert len(call("plans.get_plan", "python", include_points=True).points) == 4
        call("plans.delete_plan", "python")

    assert [first.cost, reply.cost, change.cost] == TOLD["costs"]
    assert (odd.code, upload.cost) == (TOLD["refusal"], TOLD["uploaded"])
    assert (change.version, point.partner) == (TOLD["version"], TOLD["partner"])


def test_python_offers_no_query_option_beside_json(generated):
    arguments = signature(generated("api.default.stage1").sync).parameters
    assert set(arguments) == {"client", "body", "idempotency_key"}


@pytest.mark.parametrize(
    "point",
    [
        {"x": 1},
        {"x": 1, "y": 2, "z": 3},
        {"coordinates": [1, 2, 3, 4]},
        {"lat": 1, "lon": 2},
        {"lat": 1, "lng": 2},
        {"latitude": 1, "longitude": 2},
        {"time": "08:15", "window": [1, None]},
        {"location": 0, "side": "driver"},
        {"node": 7, "unpaired_cost": 2},
        {"id": 7, "group": 1, "name": "seven"},
    ],
)
def test_python_keeps_every_field_of_a_point(generated, point):
    request = {"points": [point]}
    assert generated("models").Stage1Request.from_dict(request).to_dict() == request
