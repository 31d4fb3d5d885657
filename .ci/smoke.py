"""Check that an installed `steadymatch` serves: python .ci/smoke.py PATH_TO_THE_COMMAND"""

import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import httpx

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
LIBRARY = """
import sys, steadymatch
for match in (steadymatch.match, steadymatch.Client(sys.argv[1]).match):
    assert match([0, 9]).reply([1, 8]).cost == 2
"""


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def check(server: "subprocess.Popen[bytes]", port: int) -> None:
    """Wait until it is ready, then use each part that rests on another dependency."""
    started = time.monotonic()
    with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60, trust_env=False) as http:
        while True:
            assert server.poll() is None, "the server exited"
            assert time.monotonic() - started < 600, "the server never became ready"
            with suppress(httpx.ConnectError):
                if http.get("/ready").is_success:
                    break
            time.sleep(0.05)
        print(f"ready after {time.monotonic() - started:.1f} s")
        for points, arrivals in (([0, 9], [1, 8]), ([[0, 0], [9, 0]], [[0, 1], [9, 1]])):
            first = http.post("/stage1", json={"points": points}).raise_for_status().json()
            body = {"session_id": first["session_id"], "arrivals": arrivals}
            second = http.post("/stage2", json=body).raise_for_status().json()
            assert (first["cost"], second["cost"], second["recourse"]) == (9, 2, 1)
        csv = {"Content-Type": "text/csv", "Accept": XLSX}
        rows = "id,time\na,2026-03-01 08:00\nb,2026-03-01 08:01\n"
        book = http.put("/plans/smoke?timezone=Europe/Paris", content=rows, headers=csv)
        upload = {"Content-Type": XLSX}
        read = http.post("/read", content=book.raise_for_status().content, headers=upload)
        assert "Pairs" in read.raise_for_status().json()["sheets"]
        operation = http.get("/openapi.json").json()["paths"]["/stage1"]["post"]
        assert "figure_1" in operation["requestBody"]["content"]["application/json"]["examples"]
        for path in ("/", "/docs", "/static/main.js", "/metrics"):
            http.get(path).raise_for_status()


def main(command: str) -> None:
    port = free_port()
    with (
        tempfile.TemporaryDirectory() as elsewhere,
        subprocess.Popen([command, "serve", "--port", str(port)], cwd=elsewhere) as server,
    ):
        try:
            check(server, port)
            python, url = Path(command).with_name("python"), f"http://127.0.0.1:{port}"
            subprocess.run([python, "-c", LIBRARY, url], cwd=elsewhere, check=True)
        finally:
            server.terminate()


if __name__ == "__main__":
    main(sys.argv[1])
