"""Sending recorded requests and command lines, as a user would."""

import json
import re
import subprocess
import sys
from pathlib import Path

from tests.servers import ROOT, environment

HERE = Path(__file__).parent
GUARDED = {
    "api_keys": "first,second",
    "cors_origins": "https://example.org",
    "max_body_bytes": 4000,
    "max_line_points": 20,
    "store_max_bytes": 1,
}
HEADERS = ("content-type", "www-authenticate", "allow", "access-control-allow-origin", "x-warnings")
VARYING_HEADERS = ("x-session-id", "x-session-expires-at", "x-request-id", "retry-after")


def recorded(name):
    path = HERE / f"{name}.json"
    return json.loads(path.read_bytes()) if path.exists() else {}


def converse(http, requests):
    """The response to each request. $SESSION stands for the newest session's id."""
    session = ""
    for request in requests:
        request = json.loads(json.dumps(request).replace("$SESSION", session))
        if "content" in request:
            request["content"] = request["content"].encode(request.pop("encoding", "utf-8"))
        response = http.request(**request)
        kind = response.headers.get("content-type", "")
        body = response.json() if "json" in kind else response.text
        session = response.headers.get("x-session-id", session)
        if "json" in kind:
            session = body.get("session_id", session)
            body |= dict.fromkeys(body.keys() & {"session_id", "expires_at"}, "varies")
            assert response.json().get("session_id", "absent")
        elif "svg" in kind:
            body = "<svg" in body
        headers = {name: response.headers[name] for name in HEADERS if name in response.headers}
        headers |= {name: "varies" for name in VARYING_HEADERS if response.headers.get(name)}
        yield {"status": response.status_code, "headers": headers, "body": body}


def command(*words, stdin="", **settings):
    return subprocess.run(
        [sys.executable, "-m", "app.cli", *words],
        cwd=ROOT,
        env=environment(**settings),
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )


def run_match(folder, line, inputs):
    """What `steadymatch match` does. In `line`, @ stands for the folder, and <NAME for stdin."""
    for name, text in inputs.items():
        (folder / name).write_text(text, encoding="utf-8")
    line, _, piped = line.partition(" <")
    words = [word.replace("@", f"{folder}/") for word in line.split()]
    done = command("match", *words, stdin=inputs.get(piped, ""))
    files = {}
    for path in sorted(folder.glob("out.*")):
        text = path.read_text(encoding="utf-8")
        files[path.name] = "<svg" in text if path.suffix == ".svg" else text
    return {
        "status": done.returncode,
        "stdout": done.stdout.replace(f"{folder}/", "@"),
        "codes": re.findall(r"^(?:error|warning): .*\[(\w+)\]$", done.stderr, re.MULTILINE),
        "summary_on_stderr": "pairs (" in done.stderr,
        "files": files,
    }
