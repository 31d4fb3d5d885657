"""The manual's code runs, and its tables leave nothing out."""

import json
import os
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest

from app.api import schemas
from app.api.problems import CODES
from app.settings import PREFIX, Settings
from tests.servers import ROOT


class Table(BaseHTTPRequestHandler):
    """Stands in for OSRM's table service: one street at 51.5° N, where going east is slower."""

    def do_GET(self):
        url = urlsplit(self.path)
        places = url.path.removeprefix("/table/v1/driving/").split(";")
        places = [tuple(map(float, place.split(","))) for place in places]
        ends = {
            name: [places[int(at)] for at in positions.split(";")]
            for name, (positions,) in parse_qs(url.query).items()
        }
        reply = {
            name: [{"distance": abs(lat - 51.5) * 111e3} for _, lat in ends[name]] for name in ends
        }
        reply["durations"] = [
            [abs(a - b) * (9000 if a < b else 8000) for b, _ in ends["destinations"]]
            for a, _ in ends["sources"]
        ]
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps({"code": "Ok"} | reply).encode())


@pytest.fixture
def osrm():
    """A stand-in, unless OSRM_URL names a real server with the roads of central London."""
    if url := os.environ.get("OSRM_URL"):
        yield url
        return
    with HTTPServer(("127.0.0.1", 0), Table) as table:
        threading.Thread(target=table.serve_forever).start()
        yield f"http://127.0.0.1:{table.server_port}"
        table.shutdown()


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def run(name, capsys):
    """Run a page's blocks as one program, which must print what it says. Returns its names."""

    def blocks(language):
        return "".join(re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL))

    names = {}
    exec(blocks("python"), names)
    assert capsys.readouterr().out == blocks("text")
    return names


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def test_the_dispatch_page_prints_what_it_says(server, monkeypatch, capsys):
    monkeypatch.setenv("STEADYMATCH_URL", server)
    run("dispatch.md", capsys)


def test_the_readme_s_python_prints_what_it_says(capsys):
    run("../README.md", capsys)


def test_the_recipes_print_what_they_say(osrm, monkeypatch, capsys):
    monkeypatch.setenv("OSRM_URL", osrm)
    recipes = run("recipes.md", capsys)
    seconds = [[60, 300, None], [280, 0, None]]
    valhalla = {"sources_to_targets": [[{"time": time} for time in row] for row in seconds]}
    google = [
        {"originIndex": i, "destinationIndex": j, "status": {}}
        | (
            {"condition": "ROUTE_EXISTS", "duration": f"{time}s"}
            if time is not None
            else {"condition": "ROUTE_NOT_FOUND"}
        )
        for i, row in enumerate(seconds)
        for j, time in enumerate(row)
    ]
    assert recipes["from_valhalla"](valhalla) == recipes["from_google"](google[::-1]) == seconds
    assert recipes["steadymatch"].match(table=recipes["table"](seconds)).cost == 60
    with pytest.raises(RuntimeError):
        recipes["from_google"]([{"status": {"code": 8}}])


def test_every_link_leads_to_a_file_and_a_heading():
    for source in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for path, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", source.read_text("utf-8")
        ):
            target = source.parent / path if path else source
            assert target.exists(), (source.name, path)
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
                assert anchor in slugs, (source.name, path, anchor)


def test_every_setting_is_on_the_operations_page():
    text = page("operations.md")
    assert PREFIX in text
    assert [name for name in Settings.model_fields if f"| `{name.upper()}` |" not in text] == []


def test_every_field_and_error_is_on_the_api_page():
    names = {code for codes in CODES.values() for code in codes} - {"client_gone"}
    for model in (schemas.Stage1Request, schemas.Stage2Request, schemas.Stage2Response):
        names |= model.model_fields.keys()
    assert [name for name in names if f"`{name}`" not in page("api.md") + page("plans.md")] == []
