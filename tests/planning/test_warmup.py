import subprocess
import sys

from tests.servers import ROOT

UNREADY = """
import gc
from numba.core.registry import CPUDispatcher
from steadymatch.core import compiling
from steadymatch.planning.warmup import warm_up

warm_up()
compiled = [item for item in gc.get_objects() if isinstance(item, CPUDispatcher)]
kernels = [item for item in compiled if item.targetoptions.get("nogil")]
assert len(kernels) > 20
print([k.__name__ for k in kernels if k.signatures != [compiling.signature(k)]])
print({k.__module__ for k in kernels} ^ set(compiling.MODULES))
"""


def test_every_kernel_is_listed_and_is_used_just_as_it_is_annotated():
    run = subprocess.run([sys.executable, "-c", UNREADY], cwd=ROOT, capture_output=True, text=True)
    assert run.stdout == "[]\nset()\n", run.stderr
