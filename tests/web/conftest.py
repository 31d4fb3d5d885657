"""Chromium, and the service run from an unpacked wheel outside the checkout."""

import shutil
import subprocess
import sys
import zipfile
from importlib.util import find_spec

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.servers import ROOT, Service, program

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
    service = Service(folder, api_keys=KEY, cache_dir=folder / "kernels")
    service.command[1:3] = ["-c", FROM_WHEEL, str(folder / "site")]
    with service:
        yield service


@pytest.fixture(scope="package")
def browser():
    path = shutil.which("chromium-browser") or shutil.which("google-chrome") or program("chromium")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def locked_page(installed, browser):
    """The playground under a strict policy. A script error or an outside request fails the test."""

    def with_policy(route):
        response = route.fetch()
        route.fulfill(
            response=response, headers=response.headers | {"content-security-policy": POLICY}
        )

    page = browser.new_page(viewport={"width": 1280, "height": 900})
    errors, addresses = [], []
    page.on("pageerror", errors.append)
    page.on("console", lambda line: "Security Policy" in line.text and errors.append(line.text))
    page.on("request", lambda request: addresses.append(request.url.removeprefix("blob:")))
    page.route(f"{installed.url}/", with_policy)
    page.goto(installed.url)
    yield page
    page.close()
    assert not errors
    assert all(address.startswith(f"{installed.url}/") for address in addresses)


@pytest.fixture
def page(locked_page):
    """The playground once it has been given the key."""
    expect(locked_page.get_by_label("API key")).to_be_focused()
    locked_page.keyboard.type(f"{KEY}\n")
    expect(locked_page.locator("#status")).to_contain_text("110 pairs")
    locked_page.get_by_text("File options and API key").click()
    return locked_page
