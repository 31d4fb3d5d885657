"""Keys, CORS, logs, metrics, and what the command refuses to start with."""

import json
import logging
import os
import subprocess
import sys

import httpx
import pytest

from app.api.logs import JsonFormatter
from tests.api.traffic import FIGURE_1, metric, post, refused
from tests.servers import ROOT, SERVE, Service, environment, free_port, wait_until

ORIGIN = "https://dispatch.example"


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    settings = {"api_keys": "first-secret, second-secret", "cors_origins": ORIGIN}
    with Service(tmp_path_factory.mktemp("keyed"), **settings) as service:
        service.http.headers["authorization"] = "Bearer first-secret"
        yield service


@pytest.mark.parametrize(
    "sent", ["", "Bearer", "Bearer first", "Basic first-secret", b"Bearer \xe9"]
)
def test_every_route_with_data_needs_a_key(keyed, sent):
    for route in (
        "POST /stage1",
        "POST /stage2",
        "GET /sessions/s",
        "GET /sessions/s/tree",
        "DELETE /sessions/s",
        "POST /read",
        "PUT /plans/p",
        "GET /plans/p",
        "DELETE /plans/p",
        "POST /plans/p/changes",
        "GET /plans/p/changes",
        "GET /plans/p/points/0",
        "GET /metrics",
    ):
        response = keyed.http.request(*route.split(), headers={"authorization": sent})
        refused(response, 401, "unauthorized")
        assert response.headers["www-authenticate"] == "Bearer"


def test_probes_and_pages_stay_open(keyed):
    for path in ("/health", "/ready", "/", "/docs", "/openapi.json"):
        assert keyed.http.get(path, headers={"authorization": ""}).status_code == 200


def test_a_session_belongs_to_the_key_that_made_it(keyed):
    session = post(keyed.http, "/stage1", points=FIGURE_1)["session_id"]
    path, other = f"/sessions/{session}", {"authorization": "bearer second-secret"}
    for response in (
        keyed.http.get(path, headers=other),
        keyed.http.get(f"{path}/tree", headers=other),
        keyed.http.delete(path, headers=other),
        keyed.http.post("/stage2", json={"session_id": session}, headers=other),
    ):
        refused(response, 404, "session_not_found")
    assert keyed.http.get(path).status_code == 200


def test_cors_is_off_unless_the_origin_is_listed(keyed, http):
    def allowed(client, origin):
        headers = {"origin": origin, "access-control-request-method": "POST"}
        return client.options("/stage1", headers=headers).headers.get("access-control-allow-origin")

    assert allowed(keyed.http, ORIGIN) == ORIGIN
    assert allowed(keyed.http, "https://other.example") is None
    assert allowed(http, ORIGIN) is None


def test_logs_are_json_with_a_request_id_and_no_secrets(keyed):
    session = post(keyed.http, "/stage1", points=[1234.56789, 2])["session_id"]
    keyed.http.post("/stage1", json={"points": ["1234.56789"]})
    keyed.http.get(f"/nowhere/{session}?session_id={session}")
    response = keyed.http.get(f"/sessions/{session}", headers={"x-request-id": "trace-1"})
    assert response.headers["x-request-id"] == "trace-1"
    wait_until(lambda: "trace-1" in keyed.log.read_text())
    text = keyed.log.read_text()
    entries = [json.loads(line) for line in text.splitlines()]
    assert (entries[-1]["route"], entries[-1]["status"]) == ("/sessions/{session_id}", 200)
    assert {"warming_up", "ready"} <= {entry["event"] for entry in entries}
    assert not any(secret in text for secret in (session, "first-secret", "1234.56789"))


def test_an_exceptions_message_is_not_logged():
    with pytest.raises(ValueError) as caught:
        float("51.5,-0.1")
    failure = (caught.type, caught.value, caught.tb)
    line = JsonFormatter().format(
        logging.makeLogRecord({"levelname": "ERROR", "exc_info": failure})
    )
    assert json.loads(line)["exception"] == "ValueError"
    assert "51.5," not in line


def test_metrics_add_up_over_workers(tmp_path):
    with Service(tmp_path, workers=2, store=f"sqlite:///{tmp_path}/sessions.db") as service:
        wait_until(lambda: service.log.read_text().count('"event":"ready"') == 2)
        fresh = httpx.Limits(max_keepalive_connections=0)  # so that both workers get requests
        with httpx.Client(base_url=service.url, limits=fresh, trust_env=False) as http:
            for _ in range(30):
                session = post(http, "/stage1", points=FIGURE_1)["session_id"]
                post(http, "/stage2", session_id=session, arrivals=[-1, 600])
            wait_until(lambda: metric(http, "requests_total", route="/stage2", status="200") == 30)
            for _ in range(5):
                assert metric(http, "solve_seconds_count", strategy="laminar") == 60
                assert metric(http, "ratio_sum", stage="1") == pytest.approx(30 * 604 / 594)
                assert metric(http, "recourse_sum") == metric(http, "sessions") == 30
        service.process.terminate()
        assert service.process.wait(30) == 0


UVICORN = (sys.executable, "-m", "uvicorn", "app.main:app")


@pytest.mark.parametrize(
    ("command", "settings", "reason"),
    [
        ([*SERVE, "--workers", "2"], {}, "cannot share the memory store"),
        ([*UVICORN, "--workers", "2"], {}, "cannot share the memory store"),
        (SERVE, {"store": "postgres://user:secret@db"}, "STEADYMATCH_STORE: use memory"),
        (SERVE, {"session_ttl": "a day"}, "STEADYMATCH_SESSION_TTL"),
        (SERVE, {"api_keys": " , "}, "STEADYMATCH_API_KEYS"),
        (SERVE, {"root_path": "/a b"}, "STEADYMATCH_ROOT_PATH"),
        (UVICORN, {"store": "redis://:secret/secret@127.0.0.1"}, "percent-encode"),
        ([*SERVE, "--workers", "2"], {"store": "sqlite:///no/folder.db"}, "No such file"),
    ],
)
def test_a_bad_setup_is_refused_at_start(command, settings, reason):
    result = failed_start(command, **settings)
    assert result.returncode != 0 or command[:4] == list(UVICORN)  # uvicorn picks its own status
    assert reason in result.stderr
    assert "Traceback" not in result.stderr and "secret" not in result.stderr


@pytest.mark.parametrize("workers", ["1", "2"])
def test_a_failed_warm_up_ends_the_server_with_its_cause(tmp_path, monkeypatch, workers):
    (tmp_path / "sitecustomize.py").write_text(
        "from steadymatch.planning import warmup\nwarmup.warm_up = lambda: open('no compiler')"
    )
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), str(ROOT)]))
    result = failed_start([*SERVE, "--workers", workers], store=f"sqlite:///{tmp_path}/s.db")
    assert result.returncode == 3 and "no compiler" in result.stderr


def failed_start(command, **settings):
    command, env = [*command, "--port", str(free_port())], environment(**settings)
    return subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True, timeout=120)
