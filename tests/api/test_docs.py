"""The manual's code runs, and its tables leave nothing out."""

import json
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
    """Stands in for OSRM's table service: one street, on which driving east is slower."""

    def do_GET(self):
        url = urlsplit(self.path)
        places = url.path.removeprefix("/table/v1/driving/").split(";")
        lons = [float(place.split(",")[0]) for place in places]
        (sources,) = parse_qs(url.query)["sources"]
        starts = lons if sources == "all" else [lons[int(i)] for i in sources.split(";")]
        rows = [[abs(a - b) * (9000 if a < b else 8000) for b in lons] for a in starts]
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps({"code": "Ok", "durations": rows}).encode())


@pytest.fixture
def osrm():
    with HTTPServer(("127.0.0.1", 0), Table) as table:
        threading.Thread(target=table.serve_forever).start()
        yield f"http://127.0.0.1:{table.server_port}"
        table.shutdown()


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_the_dispatch_page_prints_what_it_says(server, osrm, monkeypatch, capsys):
    def blocks(language):
        return "".join(re.findall(rf"```{language}\n(.*?)```", page("dispatch.md"), re.DOTALL))

    monkeypatch.setenv("STEADYMATCH_URL", server)
    monkeypatch.setenv("OSRM_URL", osrm)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    exec(blocks("python") + "http.close()", {})
    assert capsys.readouterr().out == blocks("text")


def test_every_setting_is_on_the_operations_page():
    text = page("operations.md")
    assert PREFIX in text
    assert [name for name in Settings.model_fields if f"| `{name.upper()}` |" not in text] == []


def test_every_field_and_error_is_on_the_api_page():
    names = {code for codes in CODES.values() for code in codes} - {"client_gone"}
    for model in (schemas.Stage1Request, schemas.Stage2Request, schemas.Stage2Response):
        names |= model.model_fields.keys()
    assert [name for name in names if f"`{name}`" not in page("api.md")] == []
