"""Chromium, and the service run from an unpacked wheel, behind nginx and a path prefix."""

import shutil
import subprocess
import sys
import zipfile
from importlib.util import find_spec

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.servers import ROOT, Server, Service, free_port, program
from tests.web.driving import shows

KEY = "a-key-for-the-playground-tests"
POLICY = "default-src 'self'"
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
]
FROM_WHEEL = """
import os, sys
os.chdir(folder := sys.argv.pop(1))
sys.path[0] = folder
import steadymatch.cli.main
assert steadymatch.cli.main.__file__.startswith(folder), steadymatch.cli.main.__file__
steadymatch.cli.main.main()
"""


@pytest.fixture(scope="package")
def installed(tmp_path_factory):
    """It needs `KEY`, so every test also shows that the page sends one."""
    folder = tmp_path_factory.mktemp("installed")
    offline = ["--no-isolation"] if find_spec("hatchling") else []
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", *offline, "-o", folder, ROOT], check=True
    )
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    service = Service(folder, api_keys=KEY)
    service.command[1:3] = ["-c", FROM_WHEEL, str(folder / "site")]
    service.http.headers["Authorization"] = f"Bearer {KEY}"
    with service:
        yield service


@pytest.fixture(scope="package")
def address(installed, tmp_path_factory):
    """Of the page, which nginx serves under a prefix and a strict policy."""
    folder, port = tmp_path_factory.mktemp("proxy"), free_port()
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(f"""
        daemon off; master_process off; pid {folder}/nginx.pid; events {{}}
        http {{
            access_log off; client_max_body_size 0; {paths}
            server {{
                listen 127.0.0.1:{port};
                add_header Content-Security-Policy "{POLICY}";
                location /dispatch/ {{ proxy_pass {installed.url}/; }}
            }}
        }}""")
    command = [program("nginx"), "-e", "stderr", "-c", folder / "nginx.conf"]
    with Server(command, port, folder / "nginx.log") as proxy:
        yield f"{proxy.url}/dispatch/"


@pytest.fixture(scope="package")
def browser():
    path = shutil.which("chromium-browser") or shutil.which("google-chrome") or program("chromium")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def new_tab(address, browser):
    """Opens the playground. A script error or a request outside the prefix fails the test."""
    pages, errors, requests = [], [], []

    def open_tab(fragment="", key=KEY, **options):
        page = browser.new_page(**{"viewport": {"width": 1280, "height": 900}} | options)
        pages.append(page)
        page.on("pageerror", errors.append)
        page.on("console", lambda line: "Security Policy" in line.text and errors.append(line.text))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address + fragment)
        if key:
            expect(page.get_by_label("API key")).to_be_focused()
            page.keyboard.type(f"{key}\n")
        return page

    yield open_tab
    for page in pages:
        page.close()
    assert not errors
    assert all(url.startswith((address, "blob:")) for url in requests)


@pytest.fixture
def page(new_tab):
    """The playground on its first example."""
    page = new_tab()
    shows(page, status="30 pairs")
    return page
