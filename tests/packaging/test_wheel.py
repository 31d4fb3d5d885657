"""An install takes nothing from a user's own `app`, and offers ours where there is none."""

import site
import subprocess
import sys
import tarfile
import venv
import zipfile

import httpx
import pytest

from tests.servers import ROOT, Server, environment, free_port

# What a FastAPI project may hold. The names are ours too, and `core` has no `__init__.py`.
PROJECT = ["app/main.py", "app/settings.py", "app/core/stop.py"]
THEIRS = """
import importlib.util, steadymatch.planning.stage1, steadymatch.service.settings
from app import main, settings
from app.core import stop
print(main.OWNER, settings.OWNER, stop.OWNER, importlib.util.find_spec("app.planning"))
"""
OURS = """
import app.core.stop, app.settings, steadymatch.core.stop, steadymatch.service.settings
print(app.core.stop.Stop is steadymatch.core.stop.Stop)
print(app.settings.Settings is steadymatch.service.settings.Settings)
"""


def build(source, folder, kind):
    code = f"from hatchling.build import build_{kind} as build; print(build({str(folder)!r}))"
    name = subprocess.check_output([sys.executable, "-c", code], cwd=source, text=True)
    return folder / name.strip()


@pytest.fixture(scope="module")
def wheels(tmp_path_factory):
    """The wheel is built from the sdist, so that both are tested."""
    folder = tmp_path_factory.mktemp("dist")
    with tarfile.open(build(ROOT, folder, "sdist")) as sdist:
        sdist.extractall(folder / "source", filter="data")
    (source,) = (folder / "source").iterdir()
    return {kind: build(source, folder / kind, kind) for kind in ("wheel", "editable")}


class Install:
    """An environment that has this wheel, and borrows the dependencies of the running one."""

    def __init__(self, wheel, folder):
        venv.create(folder / "venv", symlinks=True)
        self.python, self.work = folder / "venv/bin/python", folder / "work"
        (self.packages,) = folder.glob("venv/lib/*/site-packages")
        with zipfile.ZipFile(wheel) as files:
            files.extractall(self.packages)
        (self.packages / "zz-dependencies.pth").write_text("\n".join(site.getsitepackages()))
        self.work.mkdir()

    def run(self, *words):
        done = subprocess.run(
            [self.python, *words], cwd=self.work, env=environment(), capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def serve(self, *words):
        port = free_port()
        command = ["env", "-C", self.work, self.python, "-m", *words, "--port", port]
        return Server(command, port, self.work / "log")


@pytest.fixture(params=["wheel", "editable"])
def install(request, wheels, tmp_path):
    return Install(wheels[request.param], tmp_path)


def write_project(folder, *more):
    for name in (*PROJECT, *more):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("OWNER = 'theirs'")


def test_the_wheel_writes_only_under_our_name(wheels):
    with zipfile.ZipFile(wheels["wheel"]) as wheel:
        names = wheel.namelist()
    assert all(name.startswith(("steadymatch/", "steadymatch-")) for name in names)
    assert {"steadymatch/py.typed", "steadymatch/service/__init__.py"} <= set(names)


@pytest.mark.parametrize("init", [["app/__init__.py"], []], ids=["regular", "namespace"])
@pytest.mark.parametrize("place", ["working folder", "site-packages", "a later path"])
def test_a_users_app_wins(install, tmp_path, place, init):
    later = tmp_path / "later"
    (install.packages / "their-project.pth").write_text(str(later))
    folders = {"working folder": install.work, "site-packages": install.packages}
    write_project(folders.get(place, later), *init)
    assert install.run("-c", THEIRS) == "theirs theirs theirs None\n"


def test_a_users_app_wins_through_an_import_hook(install, tmp_path):
    """As setuptools installs an editable project."""
    write_project(tmp_path / "src", "app/__init__.py")
    hook = f"""
import sys, importlib.util
class Hook:
    def find_spec(name, path=None, target=None):
        if name == "app":
            return importlib.util.spec_from_file_location(name, "{tmp_path}/src/app/__init__.py")
sys.meta_path.append(Hook)
"""
    assert install.run("-c", hook + THEIRS) == "theirs theirs theirs None\n"


def test_without_one_the_old_names_are_ours(install):
    (install.work / "app").mkdir()
    (install.work / "app/page.js").touch()  # not a package
    assert install.run("-c", OURS) == "True\nTrue\n"
    assert "usage: steadymatch" in install.run("-m", "app.cli", "--help")


def test_the_old_names_are_ours_in_a_checkout(wheels, tmp_path):
    install = Install(wheels["wheel"], tmp_path)
    write_project(install.packages, "app/__init__.py")
    install.work = ROOT
    assert install.run("-c", OURS) == "True\nTrue\n"
    assert "usage: steadymatch" in install.run("-m", "app.cli", "--help")


@pytest.mark.parametrize(
    ("command", "beside_theirs"), [("uvicorn app.main:app", False), ("steadymatch serve", True)]
)
def test_the_wheel_serves(wheels, tmp_path, command, beside_theirs):
    install = Install(wheels["wheel"], tmp_path)
    if beside_theirs:
        write_project(install.work)
    with install.serve(*command.split()) as server:
        answer = httpx.post(
            f"{server.url}/stage1", json={"points": [0, 9]}, timeout=600, trust_env=False
        )
    assert answer.json()["cost"] == 9
