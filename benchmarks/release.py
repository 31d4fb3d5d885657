"""The last release, installed beside us as a peer.

It is installed from this repository's history into build/release on first use. To use an install
that exists already, name its virtual environment in BENCHMARK_RELEASE_VENV.
"""

import os
import subprocess
import sys
import tempfile
from contextlib import AbstractContextManager
from functools import cache
from importlib.metadata import version
from pathlib import Path

from benchmarks import server
from benchmarks.pages import ROOT
from benchmarks.peers import PeerFailed

COMMIT, NAME = "ab3f0bc", "version 1.0"


@cache
def program() -> Path:
    """The release's `steadymatch` command."""
    named = os.environ.get("BENCHMARK_RELEASE_VENV")
    venv = Path(named or ROOT / "build/release").resolve()
    command = venv / "bin/steadymatch"
    if not command.exists():
        if named:
            raise PeerFailed(f"BENCHMARK_RELEASE_VENV names {venv}, which has no bin/steadymatch")
        _install(venv)
    return command


def serving(kernels: Path | None = None) -> AbstractContextManager[server.Server]:
    """The release's server, with its kernel cache in `kernels` if that is given."""
    return server.serving([str(program())], kernels)


def _install(venv: Path) -> None:
    """With our versions of the numerical libraries, so that only the two programs differ."""
    libraries = [f"{name}=={version(name)}" for name in ("numba", "numpy", "scipy")]
    with tempfile.TemporaryDirectory() as folder:
        source = f"{folder}/release.tar.gz"
        for step in (
            ["git", "archive", "--prefix=release/", f"--output={source}", COMMIT],
            [sys.executable, "-m", "venv", "--clear", str(venv)],
            [str(venv / "bin/python"), "-m", "pip", "install", "--quiet", source, *libraries],
        ):
            if subprocess.run(step, cwd=ROOT).returncode:
                raise PeerFailed(f"the release {COMMIT} could not be installed; see above")
