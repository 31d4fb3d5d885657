"""Whatever state the kernel cache is in, kernels run, and a cache that can be mended is."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.servers import ROOT, program

KERNELS = """
from steadymatch.core.jit import kernel

@kernel
def double(x):
    return 2 * x

@kernel
def square(x):
    return x * x
"""
USE = """
from kernels import double, square
assert (double(5), square(5), square(0.5)) == (10, 25, 0.25)
print(sum(double.stats.cache_misses.values()) + sum(square.stats.cache_misses.values()))
"""
ALL = 3
UNSAVED = "Compiled kernels cannot be saved"


def run(folder, mounts=None):
    """How many kernels a new process compiles, and its log. It alone sees the `mounts`."""
    command = [sys.executable, "-c", USE]
    if mounts:
        private = [program("unshare"), "--map-root-user", "--mount"]
        command = [*private, "sh", "-ec", f'{mounts}; exec "$@"', "sh", *command]
    folders = {"STEADYMATCH_CACHE_DIR": folder / "cache", "XDG_CACHE_HOME": folder / "home"}
    env = os.environ | folders | {"PYTHONPATH": ROOT}
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return int(done.stdout), done.stderr


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compiled")
    (folder / "kernels").mkdir()
    (folder / "kernels/__init__.py").write_text(KERNELS)
    assert run(folder) == (ALL, "")
    return folder


@pytest.fixture
def folder(compiled, tmp_path):
    """The kernels and their cache, moved to another place."""
    return shutil.copytree(compiled, tmp_path / "moved", ignore=shutil.ignore_patterns("*.pyc"))


def files(folder):
    return sorted(path for path in (folder / "cache").rglob("*") if path.is_file())


def test_empty_truncated_and_garbled_files_are_rebuilt(folder):
    empty, truncated, garbled = files(folder)
    empty.write_bytes(b"")
    truncated.write_bytes(truncated.read_bytes()[:-100])
    data = bytearray(garbled.read_bytes())
    data[data.index(b"\x7fELF") + 70] ^= 0xFF  # in the machine code, where pickle sees no fault
    garbled.write_bytes(data)
    assert run(folder) == (ALL, "")
    assert run(folder) == (0, "")


def test_one_kernels_file_does_not_pass_for_anothers(folder):
    first, second, _ = files(folder)
    shutil.copy(first, second)
    assert run(folder) == (1, "")


def test_a_change_to_any_source_in_the_folder_compiles_again(folder):
    (folder / "kernels/neighbour.py").write_text("LIMIT = 1")
    assert run(folder) == (ALL, "")


def test_a_read_only_cache_is_read_and_its_damage_is_made_up_for_elsewhere(folder):
    files(folder)[0].write_bytes(b"")
    read_only = "mount --bind -o ro cache cache"
    assert run(folder, read_only) == (1, "")
    assert run(folder, read_only) == (0, "")


def test_a_full_cache_is_logged_once(folder):
    count, log = run(folder, "mount -t tmpfs -o size=4k tmpfs cache")
    assert (count, log.count(UNSAVED)) == (ALL, 1)


def test_kernels_run_with_nowhere_to_save_them(folder):
    shutil.rmtree(folder / "cache")
    for name in ("cache", "home"):
        (folder / name).write_text("a file where a folder should be")
    count, log = run(folder)
    assert (count, log.count(UNSAVED)) == (ALL, 1)


SHARED = """
import sys
from steadymatch.core import compiling
compiling.CORES.count = 2
sys.executable = sys.argv[1]
modules = ["steadymatch.core.line.nesting", "steadymatch.core.line.order"]
kernels = compiling._kernels(modules)
if sys.argv[2] == "wait":
    import time
    with compiling._second_process(modules):
        while not all(k._cache.holds(compiling.signature(k), k.targetctx) for k in kernels):
            time.sleep(0.1)
    for kernel in kernels:
        kernel.compile(compiling.signature(kernel))
else:
    compiling._compile(modules)
print([sum(kernel.stats.cache_misses.values()) for kernel in kernels])
"""


@pytest.mark.parametrize(
    ("python", "plan", "compiled_here"),
    [(sys.executable, "wait", "[0, 0]\n"), ("/no/python", "compile", "[1, 1]\n")],
    ids=["it runs", "it cannot start"],
)
def test_a_second_process_compiles_for_the_first(tmp_path, python, plan, compiled_here):
    env = os.environ | {"STEADYMATCH_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", SHARED, python, plan]
    done = subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True, timeout=120)
    assert done.stdout == compiled_here, done.stderr
